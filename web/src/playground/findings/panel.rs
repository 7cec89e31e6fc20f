//! The panel in full: a card for each finding, with its cause and its fix.

use std::rc::Rc;

use lanewise::diagnosis::Diagnosis;
use wasm_split_helpers::wasm_split;
use yew::prelude::*;

use super::{FindingsProps, diagnoses, fix, gaps, heading, hunt, list, offer};
use crate::browser::lazy::{Lazy, Loaded, Loading, use_lazy};
use crate::playground::state::use_store;
use crate::ui::{use_fold, use_paging};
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

pub fn view(props: FindingsProps) -> Html {
    html!(<FindingsPanel ..props/>)
}

#[function_component]
fn FindingsPanel(&props: &FindingsProps) -> Html {
    let store = use_store();
    let paging = use_paging(store.scenario_version);
    let fold = use_fold(store.search.hunt_requests + store.scenario_version);
    let gaps = gaps::use_gaps(&store);
    let session = store.session();
    let findings = list::gather(&store, session.as_deref());
    let shown = &findings[..findings.len().min(paging.shown())];
    let diagnoses =
        diagnoses::use_diagnoses(&store, shown.iter().map(|&(finding, _)| finding).collect());

    let has_error = findings.iter().any(|(finding, _)| finding.is_error());
    let has_hunt = store.search.hunt.is_some();
    let wants_fix =
        has_error && props.fixes && !props.readonly && store.is_current() && !store.is_running();
    let attempt = store.search.hunt_requests + store.scenario_version;
    let searching = use_lazy(&SEARCHING, (has_hunt || wants_fix).then_some(attempt));
    let reason_to_hunt = offer::reason(&store, props);

    let panel = heading::panel(&store, &findings, !gaps.unreached.is_empty());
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
            if let Some(reason) = reason_to_hunt { {offer::view(&store, reason)} }
        </>
    })
}
