//! The Findings panel: what is wrong in this order and in any that a search found, and what was left untested.

mod accesses;
mod card;
mod diagnoses;
mod fix;
mod gaps;
mod hunt;
mod list;

use std::rc::Rc;

use lanewise::diagnosis::Diagnosis;
use lanewise::scenario::MemoryModel;
use lanewise::session::Session;
use wasm_split_helpers::wasm_split;
use yew::prelude::*;

use crate::browser::lazy::{Lazy, Loaded, Loading, use_lazy};
use crate::playground::state::{Action, State, Store, on, use_store};
use crate::ui::{Panel, count, use_fold, use_paging};
use crate::worker::NOT_STARTED;

/// The parts that use a worker, which are fetched with the search.
#[derive(Clone, Copy)]
struct Searching {
    checked_fix: fn() -> Html,
    hunt: fn(readonly: bool) -> Html,
}

static SEARCHING: Lazy<Searching> = Lazy::new(|| Box::pin(load_searching()));

#[wasm_split(search, fallible)]
fn load_searching() -> Loaded<Searching> {
    Ok(Searching {
        checked_fix: fix::view,
        hunt: hunt::view,
    })
}

#[derive(Properties, PartialEq)]
pub struct FindingsProps {
    /// Offer no edits.
    pub readonly: bool,
    /// Look for a checked fix.
    pub fixes: bool,
    /// Offer Find bugs for a shader with no header.
    pub find_bugs: bool,
}

#[function_component]
pub fn Findings(props: &FindingsProps) -> Html {
    let store = use_store();
    let paging = use_paging(store.scenario_version);
    let fold = use_fold(store.search.hunt_requests + store.scenario_version);
    let gaps = gaps::use_gaps(&store);
    let session = store.session();
    let findings = session
        .as_ref()
        .map_or_else(Vec::new, |session| list::gather(&store, session));
    let shown = &findings[..findings.len().min(paging.shown())];
    let diagnoses =
        diagnoses::use_diagnoses(&store, shown.iter().map(|&(finding, _)| finding).collect());
    let errors = findings
        .iter()
        .filter(|(finding, _)| finding.is_error())
        .count();

    let has_hunt = store.search.hunt.is_some();
    let wants_fix =
        errors > 0 && props.fixes && !props.readonly && store.is_current() && !store.is_running();
    let attempt = store.search.hunt_requests + store.scenario_version;
    let searching = use_lazy(&SEARCHING, (has_hunt || wants_fix).then_some(attempt));
    let may_offer = props.find_bugs && !props.readonly && !has_hunt;
    let reason_to_hunt = reason_to_hunt(&store).filter(|_| may_offer);

    let nothing_found = session
        .as_ref()
        .filter(|_| findings.is_empty() && !has_hunt);
    let hint = nothing_found.map(|session| hint(&store, session, !gaps.unreached.is_empty()));
    let tools = html! {
        <>
            {tally(errors, "error")}{tally(findings.len() - errors, "warning")}
            if let Some(hint) = hint { <span class="hint">{hint}</span> }
        </>
    };
    let panel = Panel::named("Findings").with_tools(tools);
    // Outcomes tells of the gaps of a search.
    let gaps = Some(&*gaps)
        .filter(|_| store.search.found.is_none())
        .and_then(gaps::view);
    if findings.is_empty() && gaps.is_none() && !has_hunt && reason_to_hunt.is_none() {
        return panel.folded();
    }

    // One fix cures every error, and it is shown with the first.
    let mut fix = searching
        .ready()
        .filter(|_| wants_fix)
        .map(|it| (it.checked_fix)());
    let card = |(&(finding, origin), diagnosis): (_, &Option<Rc<Diagnosis>>)| {
        list::item(
            &store,
            finding,
            origin,
            diagnosis.as_deref(),
            fix.take(),
            props.readonly,
        )
    };
    let cards: Html = shown.iter().zip(&diagnoses).map(card).collect();
    let hunt = match searching {
        Loading::Ready(searching) => (searching.hunt)(props.readonly),
        Loading::Pending => html!(<p class="empty" role="status">{"Loading…"}</p>),
        Loading::Failed => html!(<p class="empty" role="alert">{NOT_STARTED}</p>),
    };
    panel.foldable(fold).around(html! {
        <>
            if has_hunt { {hunt} }
            if !findings.is_empty() {
                <ul class="cards">{cards}</ul>
                {paging.more(findings.len())}
            }
            if let Some(gaps) = gaps { {gaps} }
            if let Some(reason) = reason_to_hunt { {offer(&store, reason)} }
        </>
    })
}

fn tally(number: usize, noun: &'static str) -> Html {
    html!(if number > 0 { <span class={classes!("badge", noun)}>{count(number as u64, noun)}</span> })
}

/// Says how much it means that nothing was found.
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

/// Why Find bugs is worth pressing, for a shader with no header.
fn reason_to_hunt(state: &State) -> Option<&'static str> {
    let lacks_header = |text: &str| {
        !text
            .lines()
            .any(|line| line.trim_start().starts_with("//!"))
    };
    match &state.text.errors[..] {
        // The session's text changes only when typing pauses, so the offer does not flicker.
        [] => lacks_header(&state.scenario()?.source.text).then_some(
            "This shader has no header, so it runs on default inputs, which can hide a bug.",
        ),
        [error] if error.message.contains("several kernels") => {
            Some("This file has several kernels. Each can be tried, on inputs that suit it.")
        }
        _ => None,
    }
}

fn offer(store: &Store, reason: &str) -> Html {
    html! {
        <div class="offer">
            <p>{reason}</p>
            <button class="primary" onclick={on(store, Action::FindBugs)}>{"Try other inputs"}</button>
        </div>
    }
}
