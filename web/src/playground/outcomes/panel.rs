//! Starts the search when Explore is pressed, and shows what it finds as it comes.

use std::rc::Rc;

use yew::prelude::*;

use super::cards::Cards;
use super::compare::Compare;
use super::graph::StateGraph;
use super::{OutcomesProps, invitation, summary, waves};
use crate::playground::state::{Action, Found, Store, use_store};
use crate::ui::{Dialog, Panel, use_fold};
use crate::worker::{Job, Request, SearchHandle, TaskHandle, WaveSizes, use_search, use_task};

pub fn view(readonly: bool) -> Html {
    html!(<Searching {readonly}/>)
}

#[derive(Clone, Copy, PartialEq)]
enum Opened {
    Graph,
    /// Two places in the results' cards.
    Comparison([usize; 2]),
}

#[function_component]
fn Searching(&OutcomesProps { readonly }: &OutcomesProps) -> Html {
    let store = use_store();
    let search = use_search();
    let sweep = use_task();
    let fold = use_fold(store.search.requests);
    let opened = use_state_eq(|| None);
    // Results are shown only beside the scenario that they are of.
    let current = use_searches(&store, &search, &sweep, opened.setter());
    let found = search
        .results()
        .first()
        .filter(|_| current)
        .zip(store.scenario());
    let Some((results, scenario)) = found else {
        return invitation();
    };

    let open = |what: Option<Opened>| {
        let opened = opened.setter();
        Callback::from(move |()| opened.set(what))
    };
    let running = search.is_running() || sweep.is_running();
    // One button does both, so that the focus is not lost when a search starts or stops.
    let onclick = {
        let search = search.clone();
        let sweep = sweep.clone();
        let scenario = scenario.clone();
        move |_| {
            if running {
                search.stop();
                sweep.stop();
            } else {
                sweep.start(&[Request::Sweep(scenario.source.clone())]);
            }
        }
    };
    let tools = html! {
        <>
            if results.graph.is_some() {
                <button onclick={open(Some(Opened::Graph)).reform(|_| ())}>{"Graph of states"}</button>
            }
            <button class={running.then_some("primary")} {onclick}>
                {if running { "Stop" } else { "Try wave sizes" }}
            </button>
        </>
    };
    let oncompare = {
        let opened = opened.setter();
        move |pair| opened.set(Some(Opened::Comparison(pair)))
    };
    Panel::named("Outcomes").with_tools(tools).foldable(fold).around(html! {
        <>
            if let Some(sweep) = sweep.progress() {
                {waves::view(&store, &sweep, readonly)}
            }
            {summary::summary(&store, &scenario, results)}
            <Cards results={results.clone()} {readonly} {oncompare}/>
            {summary::bounds(&scenario)}
            if let (Some(Opened::Graph), Some(_)) = (*opened, &results.graph) {
                <Dialog title="Graph of states" onclose={open(None)}><StateGraph results={results.clone()}/></Dialog>
            } else if let Some(Opened::Comparison(pair)) = *opened {
                <Dialog title="Two orders compared" onclose={open(None)}>
                    <Compare results={results.clone()} {pair}/>
                </Dialog>
            }
        </>
    })
}

/// Starts a search at each press of Explore, ends it when the text changes, and hands its report to the store.
/// Says whether the last search is of the scenario that is loaded.
#[hook]
fn use_searches(
    store: &Store,
    search: &SearchHandle,
    sweep: &TaskHandle<WaveSizes>,
    opened: UseStateSetter<Option<Opened>>,
) -> bool {
    let started = use_mut_ref(|| (None, 0));
    let current = *started.borrow() == (Some(store.scenario_version), store.search.requests);
    use_effect_with((store.scenario_version, store.search.requests), {
        let search = search.clone();
        let sweep = sweep.clone();
        let scenario = store.scenario();
        move |&(version, searches)| {
            opened.set(None);
            sweep.clear();
            match scenario.filter(|_| searches != started.borrow().1) {
                Some(scenario) => {
                    started.replace((Some(version), searches));
                    search.start(vec![Job {
                        abridge: true,
                        explain: true,
                        ..Job::new(scenario.source.clone())
                    }]);
                }
                None => search.clear(),
            }
        }
    });
    let results = search.results().first().filter(|_| current);
    let version = store.scenario_version;
    let publish = store.callback(move |found| Action::Found(version, found));
    use_effect_with(results.cloned(), move |results| {
        if let Some(results) = results {
            // While the search goes on, a line that it has not reached may still be reached.
            let is_settled = results.is_safe() || !results.is_searching();
            publish.emit(Found {
                report: results.report.clone(),
                is_safe: results.is_safe(),
                gaps: if is_settled {
                    results.gaps.clone()
                } else {
                    Rc::default()
                },
            });
        }
    });
    current
}
