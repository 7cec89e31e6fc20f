//! The findings of the session and of the latest search, each with its diagnosis.

use std::cell::RefCell;
use std::rc::Rc;

use lanewise::diagnosis::{Diagnoser, Diagnosis};
use lanewise::finding::Finding;
use lanewise::session::Session;
use yew::prelude::*;

use super::card::Card;
use crate::playground::state::finding::{focus, replay};
use crate::playground::state::{Action, Focus, State, Store, on};

/// Past this many, the diagnoses that were kept are forgotten.
const MAX_KEPT: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Text,
    /// The order that the session follows, up to the present.
    Past,
    Future,
    Search,
}

/// Errors first, in an order that stays put when a click changes the session.
pub fn gather<'a>(state: &'a State, session: &'a Session) -> Vec<(&'a Finding, Origin)> {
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

/// A diagnosis replays some orders, so each is made once.
pub struct Diagnoses {
    diagnoser: Option<Diagnoser>,
    kept: RefCell<Vec<(Finding, Rc<Diagnosis>)>>,
}

#[hook]
pub fn use_diagnoses(state: &State) -> Rc<Diagnoses> {
    use_memo(state.scenario_version, |_| Diagnoses {
        diagnoser: state.scenario().map(Diagnoser::new),
        kept: RefCell::default(),
    })
}

impl Diagnoses {
    /// A long run has no time to spare, so a new finding waits for its diagnosis until the run rests.
    pub fn of(&self, finding: &Finding, is_running: bool) -> Option<Rc<Diagnosis>> {
        let mut kept = self.kept.borrow_mut();
        if let Some((_, diagnosis)) = kept.iter().find(|(known, _)| known == finding) {
            return Some(diagnosis.clone());
        }
        let diagnoser = self.diagnoser.as_ref().filter(|_| !is_running)?;
        if kept.len() == MAX_KEPT {
            kept.clear();
        }
        let diagnosis = Rc::new(diagnoser.diagnose(finding));
        kept.push((finding.clone(), diagnosis.clone()));
        Some(diagnosis)
    }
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
