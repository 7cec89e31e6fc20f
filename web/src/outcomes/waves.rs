//! The same search at several wave sizes, and which of them hide a bug.

use std::collections::BTreeSet;

use lanewise::finding::Kind;
use lanewise::scenario::Source;
use yew::prelude::*;

use super::then_explore;
use crate::search::{Job, Phase, Results};
use crate::state::{Action, Store, on};
use crate::ui::{Icon, grouped, icon};

const SIZES: [u32; 4] = [1, 4, 32, 64];
/// For each size, so that one large search does not hold up the others for long.
const MAX_STATES: u64 = 2_000_000;

pub fn jobs(source: &Source) -> Vec<Job> {
    SIZES.map(|wave| Job { wave: Some(wave), max_states: MAX_STATES, ..Job::new(source.clone()) }).into()
}

pub fn table(store: &Store, sweep: &[Results], readonly: bool) -> Option<Html> {
    sweep.first()?;
    let row = |(&size, results): (&u32, &Results)| {
        let choose = then_explore(Action::SetHeader("wave", Some(size.to_string())));
        let label = format!("Use wave size {size}");
        html! {
            <tr>
                <th scope="row">
                    if readonly {
                        {size}
                    } else {
                        <button class="link" aria-label={label.clone()} title={label} onclick={on(store, choose)}>{size}</button>
                    }
                </th>
                <td>{grouped(results.tally.outcomes)}</td>
                <td>{standing(results, sweep)}</td>
            </tr>
        }
    };
    Some(html! {
        <div class="waves">
            <p role="status"><b>{conclusion(sweep)}</b></p>
            <table>
                <thead><tr><th scope="col">{"Wave"}</th><th scope="col">{"Endings"}</th><th scope="col">{"Errors"}</th></tr></thead>
                <tbody>{for SIZES.iter().zip(sweep).map(row)}</tbody>
            </table>
        </div>
    })
}

/// What other sizes show and this one does not. Only a complete search can be said to hide anything.
fn hidden(results: &Results, sweep: &[Results]) -> Vec<&'static str> {
    let anywhere: BTreeSet<Kind> = sweep.iter().flat_map(Results::errors).collect();
    if !results.report.complete || anywhere.is_empty() {
        return Vec::new();
    }
    let kinds: Vec<&str> = anywhere.difference(&results.errors()).map(|kind| kind.name()).collect();
    // A race is reported at every size, but lockstep can keep it from changing the result.
    let masked =
        results.tally.outcomes == 1 && results.tally.failing == 0 && sweep.iter().any(|other| other.tally.outcomes > 1);
    if kinds.is_empty() && masked { vec!["its effect"] } else { kinds }
}

fn standing(results: &Results, sweep: &[Results]) -> Html {
    let badge = |tone: &'static str, picture, text: &str| html!(<><span class={classes!("badge", tone)}>{icon(picture)}{text}</span>{" "}</>);
    let hidden = hidden(results, sweep);
    html! {
        <>
            {for results.errors().iter().map(|kind| badge("error", Icon::Error, kind.name()))}
            if !hidden.is_empty() {
                {badge("warning", Icon::Warning, &format!("hides {}", hidden.join(", ")))}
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
    let hiding = SIZES.iter().zip(sweep).filter(|(_, results)| !hidden(results, sweep).is_empty());
    let hiding: Vec<String> = hiding.map(|(size, _)| size.to_string()).collect();
    match &hiding[..] {
        _ if !sweep.iter().all(Results::is_over) => "Trying each wave size…".to_owned(),
        [one] => format!("Wave size {one} hides a bug that another size shows."),
        [rest @ .., last] => format!("Wave sizes {} and {last} hide a bug that another size shows.", rest.join(", ")),
        [] if sweep.iter().all(Results::is_clean) => "No error at any of these wave sizes.".to_owned(),
        [] if sweep.iter().all(|results| results.report.complete) => {
            "None of these wave sizes hides the bug.".to_owned()
        }
        [] => "Some searches were cut short, so they settle nothing about what they did not find.".to_owned(),
    }
}
