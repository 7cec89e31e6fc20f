//! The same search at several wave sizes, and which of them hide a bug.

use lanewise::verify::{Answer, SweepRow};
use yew::prelude::*;

use super::then_explore;
use crate::playground::state::{Action, Store, on};
use crate::ui::{Icon, grouped, icon};
use crate::worker::{Phase, Progress, WaveSizes};

pub fn view(store: &Store, sweep: &Progress<WaveSizes>, readonly: bool) -> Html {
    let sizes = sweep.values().next();
    let rows = sizes.map_or(&[][..], |sizes| &sizes.rows);
    let conclusion = match &sweep.phase {
        Phase::Failed(why) => why,
        Phase::Stopped => "You stopped it before every wave size was settled.",
        _ => sizes
            .and_then(|sizes| sizes.conclusion.as_deref())
            .unwrap_or("Trying each wave size…"),
    };
    let row = |row: &SweepRow| {
        let size = row.wave;
        let onclick = on(
            store,
            then_explore(Action::SetHeader("wave", Some(size.to_string()))),
        );
        let label = format!("Use wave size {size}");
        html! {
            <tr>
                <th scope="row">
                    if readonly {
                        {size}
                    } else {
                        <button class="link" aria-label={label.clone()} title={label} {onclick}>{size}</button>
                    }
                </th>
                <td>{grouped(row.outcomes)}{if row.complete || row.outcomes == 0 { "" } else { " or more" }}</td>
                <td>{standing(row, sweep.phase.is_over())}</td>
            </tr>
        }
    };
    let heads = ["Wave", "Outcomes", "Errors"].map(|name| html!(<th scope="col">{name}</th>));
    html! {
        <AtTop>
            <p role="status"><b>{conclusion}</b></p>
            if !rows.is_empty() {
                <table>
                    <thead><tr>{for heads}</tr></thead>
                    <tbody>{for rows.iter().map(row)}</tbody>
                </table>
            }
        </AtTop>
    }
}

#[derive(Properties, PartialEq)]
struct AtTopProps {
    children: Html,
}

/// It appears at the top of a panel that may be scrolled down, so it scrolls the panel up.
#[function_component]
fn AtTop(props: &AtTopProps) -> Html {
    let node = use_node_ref();
    use_effect_with(node.clone(), |node| {
        if let Some(panel) = node.get().and_then(|table| table.parent_element()) {
            panel.set_scroll_top(0);
        }
    });
    html!(<div class="waves" ref={node}>{props.children.clone()}</div>)
}

fn standing(row: &SweepRow, is_sweep_over: bool) -> Html {
    let badge = |tone: &str, picture, text: &str| html!(<span class={format!("badge {tone}")}>{icon(picture)}{text}</span>);
    let errors: Vec<&str> = row.errors.iter().map(|kind| kind.name()).collect();
    html! {
        <>
            <span class="errors-found">{errors.join(", ")}</span>{" "}
            if row.hides {
                {badge("warning", Icon::Warning, if errors.is_empty() { "hides the bug" } else { "hides more" })}
            } else if row.answer == Answer::Safe {
                <span>{if row.unreached.is_empty() { "none" } else { "none in the lines that ran" }}</span>
            } else if !row.is_over && !is_sweep_over {
                <span class="muted">{"searching…"}</span>
            } else if !row.complete {
                {badge("warning", Icon::Warning, "cut short")}
            }
        </>
    }
}
