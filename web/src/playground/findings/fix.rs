//! The checked fix: a worker looks for edits that cure every error, and they are shown as a diff.

use lanewise::remedy::{Fix, Repair};
use yew::prelude::*;

use crate::playground::state::{Action, Store, on, use_outline};
use crate::ui::with_code;
use crate::worker::{Phase, Request, use_task};

/// A longer diff is cut, and its edits are still made.
const MAX_DIFF_LINES: usize = 40;

pub fn view() -> Html {
    html!(<CheckedFix/>)
}

#[function_component]
fn CheckedFix() -> Html {
    let store = use_outline();
    let task = use_task::<Repair>();
    use_effect_with(store.scenario_version, {
        let task = task.clone();
        let source = store.text.source.clone();
        move |_| task.start(&[Request::Fix((*source).clone())])
    });
    let progress = task.progress();
    let repair = progress
        .as_ref()
        .and_then(|progress| progress.values().next());
    let content = match (repair, progress.as_ref().map(|progress| &progress.phase)) {
        (Some(Repair::Fixed(fix)), _) => offer(&store, fix),
        (Some(Repair::Declined(refusal)), _) => {
            html!(<p class="muted">{with_code(&refusal.reason)}</p>)
        }
        (Some(_), _) => {
            html!(<p class="muted">{"No edit is offered: the search for one did not meet this error."}</p>)
        }
        (None, Some(Phase::Failed(why))) => {
            html!(<p class="muted">{"No fix could be checked. "}{why}</p>)
        }
        (None, _) => html!(<p><span class="badge busy">{"Looking for a fix"}</span></p>),
    };
    html!(<div class="checked-fix">{content}</div>)
}

fn offer(store: &Store, fix: &Fix) -> Html {
    let heading = if fix.check.proved {
        "Fix, checked in every order"
    } else {
        "Fix, checked in part"
    };
    let notice = format!("The edit is made. {}", fix.check.sentence.replace('`', ""));
    let apply = Action::Several(vec![
        Action::SetText(fix.text.clone()),
        Action::Notice(notice),
    ]);
    html! {
        <>
            <div class="fix-head">
                <b>{heading}</b>
                <button class="card-action primary" onclick={on(store, apply)}>{"Make this edit"}</button>
            </div>
            {diff(&fix.diff)}
            <p class="muted checked">{with_code(&format!("Edits: {}. {}", fix.changes.join("; "), fix.check.sentence))}</p>
        </>
    }
}

/// The changed lines of a unified diff, without the indent that they share.
fn diff(unified: &str) -> Html {
    let changed: Vec<&str> = unified
        .lines()
        .filter(|line| line.starts_with(['-', '+']))
        .collect();
    let indent_of = |line: &&str| line[1..].len() - line[1..].trim_start_matches([' ', '\t']).len();
    let indent = changed.iter().map(indent_of).min().unwrap_or(0);
    let row = |line: &&str| {
        let code = &line[1 + indent..];
        if line.starts_with('-') {
            html!(<del class="tone-error">{"- "}{code}</del>)
        } else {
            html!(<ins class="tone-ok">{"+ "}{code}</ins>)
        }
    };
    html! {
        <div class="diff">
            {for changed.iter().take(MAX_DIFF_LINES).map(row)}
            if changed.len() > MAX_DIFF_LINES { <span class="muted">{"and more"}</span> }
        </div>
    }
}
