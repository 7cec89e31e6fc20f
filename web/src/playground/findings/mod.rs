//! The Findings panel: what is wrong in this order and in any that a search found, and what was left untested.
//!
//! `panel`, and with it the engine's diagnosis of causes, is fetched when there is first something to tell.

mod accesses;
mod card;
mod diagnoses;
mod fix;
mod gaps;
mod heading;
mod hunt;
mod list;
mod offer;
mod panel;

use lanewise::finding::Finding;
use lanewise::run::Status;
use wasm_split_helpers::wasm_split;
use yew::prelude::*;

use crate::browser::lazy::{Lazy, Loaded, Loading, use_lazy};
use crate::playground::state::{State, use_store};
use crate::ui::{Panel, with_code};

/// How many findings are told when the panel could not be fetched.
const MOST_TOLD_PLAINLY: usize = 20;

type PanelView = fn(FindingsProps) -> Html;

static PANEL: Lazy<PanelView> = Lazy::new(|| Box::pin(load_panel()));

#[wasm_split(findings, fallible)]
fn load_panel() -> Loaded<PanelView> {
    Ok(panel::view)
}

#[derive(Clone, Copy, Properties, PartialEq)]
pub struct FindingsProps {
    /// Offer no edits.
    pub readonly: bool,
    /// Look for a checked fix.
    pub fixes: bool,
    /// Offer Find bugs for a shader with no header.
    pub find_bugs: bool,
}

#[function_component]
pub fn Findings(&props: &FindingsProps) -> Html {
    let store = use_store();
    // Once the panel has come it looks for itself, so each step need not look twice.
    let is_wanted = PANEL.get().is_some() || has_something_to_tell(&store, props);
    let search = &store.search;
    let attempt = store.scenario_version + search.requests + search.hunt_requests;
    match use_lazy(&PANEL, is_wanted.then_some(attempt)) {
        Loading::Ready(view) => view(props),
        _ if !is_wanted => heading::panel(&store, &[], false).folded(),
        Loading::Pending => {
            let loading = html!(<span class="hint">{"Loading…"}</span>);
            Panel::named("Findings").with_tools(loading).folded()
        }
        Loading::Failed => without_causes(&store),
    }
}

fn has_something_to_tell(state: &State, props: FindingsProps) -> bool {
    // A run that has finished may have left lines untested.
    let has_result = state.session().is_some_and(|session| {
        !session.findings().is_empty() || session.run().status() == Status::Finished
    });
    let has_searched = state.search.requests > 0 || state.search.hunt.is_some();
    has_result || has_searched || offer::reason(state, props).is_some()
}

/// A lost connection must not hide an error, so the machine's own words stand in for the panel.
fn without_causes(state: &State) -> Html {
    let session = state.session();
    let findings = list::gather(state, session.as_deref());
    let sentence = |finding: &Finding| html!(<p class="note">{with_code(&finding.message)}</p>);
    let has_unreached = !state.unreached_lines().is_empty();
    heading::panel(state, &findings, has_unreached).around(html! {
        <>
            <p class="note" role="alert">
                {"The rest of this panel could not be fetched. Check the connection, and reload."}
            </p>
            {for findings.iter().take(MOST_TOLD_PLAINLY).map(|(finding, _)| sentence(finding))}
        </>
    })
}
