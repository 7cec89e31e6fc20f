//! The findings of the session and of the latest search.

use lanewise::diagnosis::Diagnosis;
use lanewise::finding::Finding;
use lanewise::session::Session;
use yew::prelude::*;

use super::card::Card;
use crate::playground::state::finding::{focus, replay};
use crate::playground::state::{Action, Focus, State, Store, on};

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Text,
    /// The order that the session follows, up to the present.
    Past,
    Future,
    Search,
}

/// Errors first, in an order that stays put when a click changes the session.
pub fn gather<'a>(state: &'a State, session: Option<&'a Session>) -> Vec<(&'a Finding, Origin)> {
    let Some(session) = session else {
        return Vec::new();
    };
    let origin = |finding: &Finding| match finding.step {
        0 if finding.schedule.is_empty() => Origin::Text,
        step if step <= session.steps() => Origin::Past,
        _ => Origin::Future,
    };
    let own = session
        .findings()
        .iter()
        .map(|finding| (finding, origin(finding)));
    let searched = (state.search.found.iter())
        .flat_map(|found| &found.report.findings)
        .map(|finding| (finding, Origin::Search));
    let mut findings: Vec<_> = own.chain(searched).collect();
    findings.sort_by_key(|(finding, _)| (finding.severity, finding.kind, &finding.lines));
    findings.dedup_by(|later, earlier| later.0.same_as(earlier.0));
    findings
}

pub fn item(
    store: &Store,
    finding: &Finding,
    origin: Origin,
    diagnosis: Option<&Diagnosis>,
    fix: Option<Html>,
    readonly: bool,
) -> Html {
    let show = Action::Show(focus(finding));
    let (actions, place) = match origin {
        Origin::Text => (vec![show], String::new()),
        Origin::Past => (
            vec![Action::Seek(finding.step), show],
            format!("at step {}", finding.step),
        ),
        Origin::Future => (
            vec![Action::Seek(finding.step), show],
            format!("ahead, at step {}", finding.step),
        ),
        Origin::Search => (replay(finding), "found by the search".to_owned()),
    };
    // An error is offered only an edit that was checked.
    let edit = finding
        .edit
        .clone()
        .filter(|_| !readonly && !finding.is_error());
    let edit = edit.map(|edit| {
        html!(<button class="card-action" onclick={on(store, Action::Apply(edit))}>{"Make this edit"}</button>)
    });
    let chosen = &store.selection.focus;
    let card = Card {
        finding,
        diagnosis,
        place,
        is_chosen: *chosen == focus(finding) && *chosen != Focus::default(),
        onopen: on(store, Action::Several(actions)),
        extra: fix.or(edit).unwrap_or_default(),
    };
    card.view()
}
