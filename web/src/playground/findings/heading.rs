//! The panel's heading, which counts the findings, or says how much it means that there are none.

use lanewise::finding::Finding;
use lanewise::scenario::MemoryModel;
use lanewise::session::Session;
use yew::prelude::*;

use super::list::Origin;
use crate::playground::state::State;
use crate::ui::{Panel, count};

pub fn panel(state: &State, findings: &[(&Finding, Origin)], has_unreached: bool) -> Panel {
    let errors = findings
        .iter()
        .filter(|(finding, _)| finding.is_error())
        .count();
    let hint = state
        .session()
        .filter(|_| findings.is_empty() && state.search.hunt.is_none())
        .map(|session| hint(state, &session, has_unreached));
    Panel::named("Findings").with_tools(html! {
        <>
            {tally(errors, "error")}{tally(findings.len() - errors, "warning")}
            if let Some(hint) = hint { <span class="hint">{hint}</span> }
        </>
    })
}

fn tally(number: usize, noun: &'static str) -> Html {
    html!(if number > 0 { <span class={classes!("badge", noun)}>{count(number as u64, noun)}</span> })
}

fn hint(state: &State, session: &Session, has_unreached: bool) -> &'static str {
    let is_safe = state.search.found.as_ref().map(|found| found.is_safe);
    match (is_safe, session.scenario().setup.memory) {
        _ if has_unreached => "None, but some lines never ran.",
        (Some(false), _) => "None so far, but the search is not complete.",
        (Some(true), MemoryModel::Sequential) => "None in any order, under sequential memory.",
        (Some(true), MemoryModel::Relaxed) => "None in any order, under relaxed memory.",
        (None, _) if session.furthest() == 0 => "None yet.",
        (None, _) => "None so far, in this order.",
    }
}
