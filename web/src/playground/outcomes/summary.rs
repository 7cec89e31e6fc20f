//! How far a search got, and what that does and does not prove.

use lanewise::machine::{IN_FLIGHT, STALE_DEPTH};
use lanewise::scenario::{MemoryModel, Scenario};
use yew::prelude::*;

use super::then_explore;
use crate::playground::state::{Action, Store, on};
use crate::ui::{Icon, count, grouped, icon, with_code};
use crate::worker::{Phase, Results};

pub fn summary(store: &Store, scenario: &Scenario, results: &Results) -> Html {
    let report = &results.report;
    let searching = matches!(results.phase, Phase::Waiting | Phase::Searching) && !report.complete;
    let sequential = scenario.setup.memory == MemoryModel::Sequential;
    let relax = then_explore(Action::SetHeader("memory", Some("\"relaxed\"".to_owned())));
    let effort = match report.sampled {
        0 => count(report.states, "state"),
        sampled => format!(
            "{} and {}",
            count(report.states, "state"),
            count(sampled, "random order")
        ),
    };
    html! {
        <div class="search-summary">
            // Counts that change several times a second stay out of what a screen reader is told.
            <span role="status">
                if searching { <span class="badge busy">{"Searching"}</span> } else { {verdict(results)} }
            </span>
            if searching {
                {format!(" {} so far.", tally(results))}
                if let Some(limit) = &report.limit { {format!(" It reached {limit}, and is now sampling at random.")} }
            }
            <p class="endings">{with_code(&results.endings.join(" "))}</p>
            <div class="muted search-terms">
                {format!("{effort}, wave size {}, {} memory. ", scenario.setup.wave, scenario.setup.memory.name())}
                if sequential {
                    <button class="link" onclick={on(store, relax)}>{"Try relaxed memory"}</button>
                } else if results.phase == Phase::Explaining {
                    {"Checking which fences matter…"}
                } else if results.phase == Phase::Stopped {
                    {"Not every outcome was compared with sequential memory."}
                }
            </div>
        </div>
    }
}

fn verdict(results: &Results) -> Html {
    let kinds: Vec<&str> = results.errors().iter().map(|kind| kind.name()).collect();
    let (tone, picture, word) = match (results.report.complete, kinds.is_empty()) {
        (true, true) => ("ok", Icon::Check, "Complete"),
        (true, false) => ("tone-accent", Icon::Check, "Complete"),
        (false, _) => ("warning", Icon::Warning, "Cut short"),
    };
    let errors = match kinds.join(", ") {
        _ if results.is_clean() => html!(" No error in any order."),
        kinds if kinds.is_empty() => Html::default(),
        kinds => html!(<span class="errors-found">{format!(" Found: {kinds}.")}</span>),
    };
    html! {
        <>
            <span class={classes!("badge", tone)}>{icon(picture)}{word}</span>{" "}
            <b>{tally(results)}{"."}</b>{errors}{caveat(results)}
        </>
    }
}

fn tally(results: &Results) -> String {
    let outcomes = count(results.tally.outcomes, "outcome");
    match results.tally.failing {
        0 if results.tally.outcomes == 0 && results.report.complete => {
            "No order finishes".to_owned()
        }
        0 => outcomes,
        failing => format!("{outcomes}, {} failing", grouped(failing)),
    }
}

fn caveat(results: &Results) -> String {
    let report = &results.report;
    let cause = match (&results.phase, &report.limit) {
        (Phase::Failed(why), _) if report.complete => return format!(" {why}"),
        _ if report.complete => return String::new(),
        (Phase::Failed(why), _) => why.clone(),
        (_, Some(limit)) if report.sampled > 0 => {
            format!("The search reached {limit}, then sampled orders at random.")
        }
        (_, Some(limit)) => format!("The search reached {limit}."),
        (_, None) => "You stopped the search.".to_owned(),
    };
    format!(" {cause} Orders that it did not try may hold other outcomes and bugs.")
}

pub fn bounds(scenario: &Scenario) -> Html {
    let terms = match scenario.setup.memory {
        MemoryModel::Sequential => {
            "Sequential memory only interleaves the threads. Direct3D also lets accesses pass \
            each other and loads be stale, which the relaxed search adds."
                .to_owned()
        }
        MemoryModel::Relaxed => format!(
            "Bounds of relaxed memory: a thread has at most {IN_FLIGHT} accesses in flight, and a stale load is at \
             most {STALE_DEPTH} values behind."
        ),
    };
    html!(<p class="muted search-terms">{terms}</p>)
}
