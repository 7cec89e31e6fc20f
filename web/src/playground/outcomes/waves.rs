//! The same search at several wave sizes, and which of them hide a bug.

use std::collections::BTreeSet;
use std::rc::Rc;

use lanewise::finding::Kind;
use lanewise::scenario::Source;
use yew::prelude::*;

use super::then_explore;
use crate::playground::state::{Action, on, use_store};
use crate::ui::{Icon, grouped, icon};
use crate::worker::{Job, Phase, Results};

const SIZES: [u32; 4] = [1, 4, 32, 64];
/// For each size, so that one large search does not hold up the others for long.
const MAX_STATES: u64 = 2_000_000;

pub fn jobs(source: &Source) -> Vec<Job> {
    SIZES
        .map(|wave| Job {
            wave: Some(wave),
            max_states: MAX_STATES,
            abridge: true,
            ..Job::new(source.clone())
        })
        .into()
}

#[derive(Properties, PartialEq)]
pub struct WaveSizesProps {
    /// The results of [`jobs`].
    pub sweep: Rc<[Results]>,
    pub readonly: bool,
}

#[function_component]
pub fn WaveSizes(WaveSizesProps { sweep, readonly }: &WaveSizesProps) -> Html {
    let (store, node) = (use_store(), use_node_ref());
    // It appears at the top of a panel that may be scrolled down.
    use_effect_with((), {
        let node = node.clone();
        move |()| {
            node.get()
                .and_then(|table| table.parent_element())
                .iter()
                .for_each(|panel| panel.set_scroll_top(0))
        }
    });
    let row = |(&size, results): (&u32, &Results)| {
        let onclick = on(
            &store,
            then_explore(Action::SetHeader("wave", Some(size.to_string()))),
        );
        let label = format!("Use wave size {size}");
        html! {
            <tr>
                <th scope="row">
                    if *readonly {
                        {size}
                    } else {
                        <button class="link" aria-label={label.clone()} title={label} {onclick}>{size}</button>
                    }
                </th>
                <td>{grouped(results.tally.outcomes)}</td>
                <td>{standing(results, sweep)}</td>
            </tr>
        }
    };
    let heads = ["Wave", "Outcomes", "Errors"].map(|name| html!(<th scope="col">{name}</th>));
    html! {
        <div class="waves" ref={node}>
            <p role="status"><b>{conclusion(sweep)}</b></p>
            <table>
                <thead><tr>{for heads}</tr></thead>
                <tbody>{for SIZES.iter().zip(sweep.iter()).map(row)}</tbody>
            </table>
        </div>
    }
}

/// Whether another size shows what this one does not. Only a complete search can be said to hide anything.
fn hides(results: &Results, sweep: &[Results]) -> bool {
    let anywhere: BTreeSet<Kind> = sweep.iter().flat_map(Results::errors).collect();
    // A race is reported at every size, but lockstep can keep it from changing the result.
    let lucky = results.tally.outcomes == 1 && results.tally.failing == 0;
    let masked = anywhere.contains(&Kind::Race)
        && lucky
        && sweep.iter().any(|other| other.tally.outcomes > 1);
    results.report.complete && (masked || anywhere != results.errors())
}

fn standing(results: &Results, sweep: &[Results]) -> Html {
    let badge = |tone: &str, picture, text: &str| html!(<span class={format!("badge {tone}")}>{icon(picture)}{text}</span>);
    let errors: Vec<&str> = results.errors().iter().map(|kind| kind.name()).collect();
    html! {
        <>
            <span class="errors-found">{errors.join(", ")}</span>{" "}
            if hides(results, sweep) {
                {badge("warning", Icon::Warning, if errors.is_empty() { "hides the bug" } else { "hides more" })}
            } else if results.is_clean() {
                {badge("ok", Icon::Check, "none")}
            } else if !results.is_over() {
                <span class="muted">{if results.phase == Phase::Waiting { "waiting…" } else { "searching…" }}</span>
            } else if !results.report.complete {
                {badge("warning", Icon::Warning, "cut short")}
            }
        </>
    }
}

fn conclusion(sweep: &[Results]) -> String {
    if let Some(Phase::Failed(why)) = sweep.last().map(|results| &results.phase) {
        return why.clone();
    }
    let hiding = SIZES
        .iter()
        .zip(sweep)
        .filter(|(_, results)| hides(results, sweep));
    let hiding: Vec<String> = hiding.map(|(size, _)| size.to_string()).collect();
    match &hiding[..] {
        _ if !sweep.iter().all(Results::is_over) => "Trying each wave size…".to_owned(),
        [one] => format!("Wave size {one} hides a bug."),
        [rest @ .., last] => format!("Wave sizes {} and {last} hide a bug.", rest.join(", ")),
        [] if sweep.iter().all(Results::is_clean) => {
            "No error at any of these wave sizes.".to_owned()
        }
        [] if sweep.iter().all(|results| results.report.complete) => {
            "None of these wave sizes hides the bug.".to_owned()
        }
        [] => "Some searches were cut short, so they settle nothing about what they did not find."
            .to_owned(),
    }
}
