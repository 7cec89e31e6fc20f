//! The Findings panel: what is wrong in this order, and in any that a search found.

use lanewise::finding::Finding;
use lanewise::scenario::MemoryModel;
use lanewise::session::Session;
use yew::prelude::*;

use crate::playground::state::finding::{focus, key, lines, replay};
use crate::playground::state::{Action, Focus, State, Store, on, use_store};
use crate::ui::{Icon, Panel, count, icon, use_paging, with_code};

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Text,
    /// The order that the session follows, up to the present.
    Past,
    Future,
    Search,
}

#[derive(Properties, PartialEq)]
pub struct FindingsProps {
    /// Offer no edits.
    #[prop_or_default]
    pub readonly: bool,
}

#[function_component]
pub fn Findings(props: &FindingsProps) -> Html {
    let store = use_store();
    let paging = use_paging(store.scenario_version);
    let session = store.session();
    let findings = session
        .as_ref()
        .map_or_else(Vec::new, |session| gathered(&store, session));
    let errors = findings
        .iter()
        .filter(|(finding, _)| finding.is_error())
        .count();
    let tally = |number: usize, noun: &'static str| {
        (number > 0).then(
            || html!(<span class={classes!("badge", noun)}>{count(number as u64, noun)}</span>),
        )
    };
    let tools = html!(<>{tally(errors, "error")}{tally(findings.len() - errors, "warning")}</>);
    let items = findings
        .iter()
        .take(paging.shown())
        .map(|&(finding, origin)| item(&store, finding, origin, props.readonly));
    if findings.is_empty() && store.search.report.is_none() {
        let hint = session
            .as_ref()
            .map(|session| nothing_found(&store, session));
        return Panel::named("Findings")
            .with_tools(html!(<span class="hint">{hint}</span>))
            .folded();
    }
    Panel::named("Findings").with_tools(tools).around(html! {
        <>
            if !findings.is_empty() {
                <ul class="cards">{for items}</ul>
                {paging.more(findings.len())}
            } else if let Some(session) = &session {
                <p class="empty">{nothing_found(&store, session)}</p>
            }
        </>
    })
}

/// Errors first, in an order that stays put when a click changes the session.
fn gathered<'a>(state: &'a State, session: &'a Session) -> Vec<(&'a Finding, Origin)> {
    let origin = |finding: &Finding| match finding.step {
        0 if finding.schedule.is_empty() => Origin::Text,
        step if step <= session.steps() => Origin::Past,
        _ => Origin::Future,
    };
    let own = session
        .findings()
        .iter()
        .map(|finding| (finding, origin(finding)));
    let searched = state
        .search
        .report
        .iter()
        .flat_map(|report| &report.findings)
        .map(|finding| (finding, Origin::Search));
    let mut findings: Vec<_> = own.chain(searched).collect();
    findings.sort_by_key(|(finding, _)| (finding.severity, finding.kind, &finding.lines));
    findings.dedup_by(|later, earlier| later.0.same_as(earlier.0));
    findings
}

fn nothing_found(state: &State, session: &Session) -> &'static str {
    let setup = &session.scenario().setup;
    match &state.search.report {
        Some(report) if !report.complete => {
            "Nothing so far, but the search is not complete: a bug may lie in an order that it has not tried."
        }
        Some(_) if setup.memory == MemoryModel::Sequential => {
            "Nothing wrong in any order, at this wave size and under sequential memory."
        }
        Some(_) => "Nothing wrong in any order, at this wave size and under relaxed memory.",
        None if session.furthest() == 0 => "None yet.",
        None => "None so far, in this order.",
    }
}

fn item(store: &Store, finding: &Finding, origin: Origin, readonly: bool) -> Html {
    let actions = match origin {
        Origin::Text => vec![Action::Show(focus(finding))],
        Origin::Past | Origin::Future => {
            vec![Action::Seek(finding.step), Action::Show(focus(finding))]
        }
        Origin::Search => replay(finding),
    };
    let (tone, picture) = if finding.is_error() {
        ("error", Icon::Error)
    } else {
        ("warning", Icon::Warning)
    };
    let place = match origin {
        Origin::Text => String::new(),
        Origin::Past => format!("at step {}", finding.step),
        Origin::Future => format!("ahead, at step {}", finding.step),
        Origin::Search => "found by the search".to_owned(),
    };
    let chosen =
        store.selection.focus == focus(finding) && store.selection.focus != Focus::default();
    let onclick = on(store, Action::Several(actions));
    // The sentence stays outside the button, so that no button's name holds the words of the main ones.
    html! {
        <li key={key(finding)} class={classes!("card", format!("tone-{tone}"), chosen.then_some("chosen"))}>
            <div class="card-head">
                <button class="card-open" aria-current={chosen.then_some("true")} {onclick}>
                    <span class="badge">{icon(picture)}{finding.kind.name()}</span>
                    <span class="visually-hidden">{format!(" {tone} ")}</span>
                    {lines(&finding.lines)}
                </button>
                <span class="muted">{place}</span>
            </div>
            <p>{with_code(&finding.message)}</p>
            if !finding.fix.is_empty() {
                <p class="fix"><b>{"Fix: "}</b>{with_code(&finding.fix)}</p>
            }
            if let Some(edit) = finding.edit.clone().filter(|_| !readonly) {
                <button class="card-action" onclick={on(store, Action::Apply(edit))}>{"Make this edit"}</button>
            }
        </li>
    }
}
