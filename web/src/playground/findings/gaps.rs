//! What a finished run has left untested.

use std::rc::Rc;

use lanewise::coverage::Gaps;
use lanewise::run::Status;
use yew::prelude::*;

use crate::playground::state::State;
use crate::ui::{Icon, icon, with_code};

/// Those of the latest search, or else of the run once it has finished.
#[hook]
pub fn use_gaps(state: &State) -> Rc<Gaps> {
    let finished = state
        .session()
        .filter(|session| session.run().status() == Status::Finished);
    let coverage = finished.map(|session| session.coverage().clone());
    let of_run = use_memo((state.scenario_version, coverage), |(_, coverage)| {
        let known = state.scenario().zip(coverage.as_ref());
        known.map_or_else(Gaps::default, |(scenario, coverage)| {
            Gaps::of(&scenario, coverage)
        })
    });
    state
        .search
        .found
        .as_ref()
        .map_or(of_run, |found| found.gaps.clone())
}

/// `None` if there is no gap.
pub fn view(gaps: &Gaps) -> Option<Html> {
    let sentences = Some(gaps.sentences().join(" ")).filter(|text| !text.is_empty())?;
    Some(if gaps.unreached.is_empty() {
        html!(<p class="note muted">{with_code(&sentences)}</p>)
    } else {
        html! {
            <p class="note">
                <span class="badge warning">{icon(Icon::Warning)}{"Not tested"}</span>{" "}{with_code(&sentences)}
            </p>
        }
    })
}
