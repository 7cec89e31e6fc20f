//! The answer of a search: its verdict, how memory can end, and what that does and does not cover.

use lanewise::machine::{IN_FLIGHT, STALE_DEPTH};
use lanewise::scenario::{MemoryModel, Scenario};
use lanewise::verify::{Answer, Method};
use yew::prelude::*;

use super::then_explore;
use crate::playground::state::{Action, Store, on};
use crate::ui::{Icon, count, grouped, icon, with_code};
use crate::worker::{Phase, Results};

pub fn summary(store: &Store, scenario: &Scenario, results: &Results) -> Html {
    let is_searching = results.is_searching();
    let is_settled = results.is_safe() || !is_searching;
    let gaps = results.gaps.sentences().join(" ");
    let has_unreached = !results.gaps.unreached.is_empty();
    html! {
        <div class="search-summary">
            <p>
                // Counts that change several times a second stay out of what a screen reader is told.
                <span role="status">
                    {answer(results)}
                    if !is_searching { {" "}<b>{tally(scenario, results)}</b> }
                </span>
                {" "}{with_code(&endings(results))}
            </p>
            if is_settled && has_unreached { <p class="untested">{with_code(&gaps)}</p> }
            if let Some(reason) = reason(results) { <p>{with_code(reason)}</p> }
            <p class="muted search-terms">{extent(results)}{" "}{terms(store, scenario, results)}</p>
            // Beside an error, a lesser gap would only distract.
            if is_settled && !has_unreached && results.verdict.answer != Answer::Error {
                <p class="muted search-terms">{with_code(&gaps)}</p>
            }
        </div>
    }
}

fn answer(results: &Results) -> Html {
    let badge = |tone: &'static str, picture, word: &str| html!(<span class={classes!("badge", tone)}>{icon(picture)}{word}</span>);
    match results.verdict.answer {
        Answer::Error => {
            let kinds: Vec<&str> = results.errors().iter().map(|kind| kind.name()).collect();
            badge(
                "error",
                Icon::Error,
                &format!("Found: {}", kinds.join(", ")),
            )
        }
        Answer::Safe if results.gaps.unreached.is_empty() => {
            html!(<>{badge("ok", Icon::Check, "Safe")}{" No error in any order."}</>)
        }
        Answer::Safe => {
            html!(<>{badge("warning", Icon::Warning, "Partly tested")}{" No error in the lines that ran."}</>)
        }
        _ if results.is_searching() => html!(<span class="badge busy">{"Searching"}</span>),
        _ => html!(<>{badge("warning", Icon::Warning, "Unknown")}{" "}{why_cut(results)}</>),
    }
}

fn tally(scenario: &Scenario, results: &Results) -> String {
    let total = results.tally.outcomes;
    let failing = results.tally.failing;
    let outcomes = count(total, "outcome");
    let is_judged = !scenario.setup.expect.is_empty();
    match (total, failing) {
        (0, _) if results.report.complete => "No order finishes.".to_owned(),
        (_, 0) if !results.report.complete => String::new(),
        _ if !results.report.complete => {
            format!("{} of the {outcomes} seen failed.", grouped(failing))
        }
        (1, 0) if is_judged => "The one outcome passes.".to_owned(),
        (_, 0) if is_judged => format!("All {outcomes} pass."),
        (_, 0) => format!("{outcomes}."),
        (1, _) => "The one outcome fails.".to_owned(),
        _ if failing == total => format!("All {outcomes} fail."),
        (_, 1) => format!("1 of {outcomes} fails."),
        _ => format!("{} of {outcomes} fail.", grouped(failing)),
    }
}

/// What was proved of every order says more than a sample of the outcomes does.
fn endings(results: &Results) -> String {
    let facts = results.verdict.facts.join("; ");
    match results.verdict.answer {
        _ if results.report.complete || facts.is_empty() => results.endings.join(" "),
        Answer::Safe => format!("In every order: {facts}."),
        _ => format!("{} Proved: {facts}.", results.endings.join(" ")),
    }
}

/// The badge says all that there is to say of an error, and the terms of a search that simply ended.
fn reason(results: &Results) -> Option<&str> {
    let is_worth_saying = match results.verdict.answer {
        Answer::Error => false,
        Answer::Safe => results.verdict.method != Some(Method::Exhaustive),
        _ => !results.is_searching(),
    };
    Some(results.verdict.reason.as_str()).filter(|reason| is_worth_saying && !reason.is_empty())
}

fn why_cut(results: &Results) -> String {
    match (&results.phase, &results.report.limit) {
        (Phase::Failed(why), _) => why.clone(),
        (Phase::Stopped, _) | (_, None) => "You stopped the search.".to_owned(),
        (_, Some(limit)) => format!("The search reached {limit}."),
    }
}

/// How far the list of outcomes goes.
fn extent(results: &Results) -> Html {
    let listed = count(results.tally.outcomes, "outcome");
    match (&results.phase, results.verdict.answer) {
        (Phase::Failed(why), _) if results.report.complete => html!({ format!("Complete. {why}") }),
        _ if results.report.complete => html!("Complete:"),
        (_, Answer::Unknown) if results.is_searching() => html!({ format!("{listed} so far:") }),
        _ if results.is_searching() => {
            html!(<><span class="badge busy">{"Listing outcomes"}</span>{format!(" {listed} so far:")}</>)
        }
        (Phase::Explaining | Phase::Done, Answer::Safe) => {
            html!("There are too many outcomes to list them all.")
        }
        (_, Answer::Safe) => {
            html!({ format!("Cut short at {listed}, which does not weaken the proof.") })
        }
        (_, Answer::Error) => html!({
            format!(
                "Cut short at {listed}. {} Other orders may hold other outcomes and bugs.",
                why_cut(results)
            )
        }),
        _ => html!({ format!("Cut short at {listed}.") }),
    }
}

/// The work that was done, and the settings that the answer holds for.
fn terms(store: &Store, scenario: &Scenario, results: &Results) -> Html {
    let mut terms = Vec::new();
    for (number, noun) in [
        (results.report.states, "state"),
        (results.verdict.orders_tried, "whole order"),
    ] {
        terms.extend((number > 0).then(|| count(number, noun)));
    }
    // A source with no profile is compiled as Shader Model 6 only if it needs to be, which changes some meanings.
    let (major, minor) = scenario.passes[0].program.profile.model;
    terms.extend((major >= 6).then(|| format!("Shader Model {major}.{minor}")));
    terms.push(format!("wave size {}", scenario.setup.wave));
    terms.push(format!("{} memory. ", scenario.setup.memory.name()));
    let relax = then_explore(Action::SetHeader("memory", Some("\"relaxed\"".to_owned())));
    html! {
        <>
            {terms.join(", ")}
            if scenario.setup.memory == MemoryModel::Sequential {
                <button class="link" onclick={on(store, relax)}>{"Try relaxed memory"}</button>
            } else if results.phase == Phase::Explaining {
                {"Checking which fences matter…"}
            } else if results.phase == Phase::Stopped {
                {"Not every outcome was compared with sequential memory."}
            }
        </>
    }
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
