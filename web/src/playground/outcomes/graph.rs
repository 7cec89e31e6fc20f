//! Every state of a small shader, with the orders fanning out from the top and merging on the way down.

use std::collections::BTreeSet;

use lanewise::explore::{Edge, Graph};
use lanewise::run::Outcome;
use web_sys::Element;
use yew::prelude::*;

use super::cards;
use super::graph_layout::{Detail, Place, lines, place};
use crate::playground::state::{Action, Store, on, use_store};
use crate::ui::{Icon, count, icon};
use crate::worker::{Drawing, MAX_ABRIDGED_CHANGES, Results, Standing};

const MAX_LABELLED_EDGES: usize = 40;
/// The styles that tell threads apart, by colour and by dashes.
const THREAD_STYLES: u32 = 4;

#[derive(Properties, PartialEq)]
pub struct StateGraphProps {
    pub results: Results,
}

#[function_component]
pub fn StateGraph(StateGraphProps { results }: &StateGraphProps) -> Html {
    let store = use_store();
    let scroller = use_node_ref();
    // The first state is in the middle, which a narrow screen has to scroll to once the dialog is open.
    use_effect_with((), {
        let scroller = scroller.clone();
        move |()| {
            let centre =
                |it: &Element| it.set_scroll_left((it.scroll_width() - it.client_width()) / 2);
            let timer = gloo::timers::callback::Timeout::new(0, move || {
                scroller.cast().iter().for_each(centre)
            });
            move || drop(timer)
        }
    });
    let Some(drawing) = &results.graph else {
        return Html::default();
    };
    let graph = &drawing.graph;
    let placement = place(drawing);
    let places = &placement.places;
    let width = placement.width;
    let height = placement.height;
    let edges = graph
        .edges
        .iter()
        .map(|edge| arrow(places, edge, graph.edges.len() <= MAX_LABELLED_EDGES));
    let states = places
        .iter()
        .enumerate()
        .map(|(index, place)| state(&store, results, drawing, index, place));
    html! {
        <>
            {key(graph)}
            <div class="graph-scroller" ref={scroller}>
                <div class="graph" style={format!("width:{width}px;height:{height}px")}>
                    <svg width={width.to_string()} height={height.to_string()} aria-hidden="true">{for edges}</svg>
                    {for states}
                </div>
            </div>
        </>
    }
}

fn key(graph: &Graph) -> Html {
    let threads: BTreeSet<u32> = graph.edges.iter().map(|edge| edge.thread).collect();
    let sample = |&thread: &u32| {
        html! {
            <span>
                <svg width="28" height="8" aria-hidden="true"><path class={style(thread)} d="M0 4H28"/></svg>
                {format!(" T{thread} ")}
            </span>
        }
    };
    html! {
        <p class="graph-key">
            {count(graph.nodes.len() as u64, "state")}
            {", of which a search needs only some. A line is one access, and a way down is one order. "}
            {"Each state shows memory, and what each thread does next. Choose one to go there. "}
            {for threads.iter().take(8).map(sample)}
        </p>
    }
}

fn style(thread: u32) -> String {
    format!("edge thread-{}", thread % THREAD_STYLES)
}

fn arrow(places: &[Place], edge: &Edge, labelled: bool) -> Html {
    let from = places[edge.from];
    let to = places[edge.to];
    let (path, label_at) = if to.y > from.y {
        let x1 = from.x;
        let y1 = from.y + from.height;
        let x2 = to.x;
        let y2 = to.y;
        let bend = (y1 + y2) / 2.0;
        (
            format!("M{x1} {y1}C{x1} {bend} {x2} {bend} {x2} {y2}"),
            (x1 + (x2 - x1) * 0.3, y1 + (y2 - y1) * 0.4),
        )
    } else {
        // A spin or a retry leads back, round the right-hand side, to an arrowhead.
        let x1 = from.x + from.width / 2.0;
        let y1 = from.y + from.height - 5.0;
        let x2 = to.x + to.width / 2.0;
        let y2 = to.y + 5.0;
        let out = x1.max(x2) + 26.0;
        (
            format!("M{x1} {y1}C{out} {y1} {out} {y2} {x2} {y2}m5 -4l-5 4l5 4"),
            (out + 2.0, (y1 + y2) / 2.0),
        )
    };
    html! {
        <g class={style(edge.thread)}>
            <title>{format!("Thread {}, line {}", edge.thread, edge.line)}</title>
            <path d={path}/>
            if labelled {
                <text x={label_at.0.to_string()} y={(label_at.1 + 4.0).to_string()}>{format!("T{}", edge.thread)}</text>
            }
        </g>
    }
}

fn state(store: &Store, results: &Results, drawing: &Drawing, index: usize, place: &Place) -> Html {
    let graph = &drawing.graph;
    let node = &graph.nodes[index];
    let ends_as = |outcome: &Outcome| {
        results
            .report
            .outcomes
            .iter()
            .position(|known| matches(known, outcome))
    };
    let card = node
        .outcome
        .as_ref()
        .and_then(ends_as)
        .map(|found| &results.cards[found]);
    let ways = graph.edges.iter().filter(|edge| edge.from == index);
    let ways: Vec<String> = ways
        .map(|edge| format!("thread {} leads to state {}", edge.thread, edge.to + 1))
        .collect();
    let visit = match node.outcome {
        Some(_) => Action::Replay {
            schedule: node.schedule.clone(),
            step: None,
        },
        None => Action::Visit {
            schedule: node.schedule.clone(),
            accesses: node.depth.into(),
        },
    };
    let &Place {
        x,
        y,
        width,
        height,
        detail,
    } = place;
    let labelled = detail == Detail::Full;
    let style = format!(
        "left:{}px;top:{y}px;width:{width}px;height:{height}px",
        x - width / 2.0
    );
    let class = classes!(
        "state",
        card.map(|card| if card.failing {
            "final tone-error"
        } else {
            "final tone-ok"
        })
    );
    let hidden = (!labelled).then_some("visually-hidden");
    let standings = &drawing.standings[index];
    let mut title = node.label.clone();
    for standing in standings {
        let line = standing.line.map(|line| format!(", line {line}"));
        title += &format!("\n{}{}", standing.label(), line.unwrap_or_default());
    }
    html! {
        <button {class} {style} {title} data-closes="" onclick={on(store, visit)}>
            <span class="visually-hidden">{format!("State {}: ", index + 1)}</span>
            {for lines(node).into_iter().map(|line| html!(<b class={hidden}>{line}{" "}</b>))}
            {for standings.iter().map(|it| html!(<span class={classes!("muted", hidden)}>{it.label()}{" "}</span>))}
            if let Some((card, scenario)) = card.zip(store.scenario()) {
                <span class={classes!("state-outcome", hidden)}>{cards::title(&scenario, card)}</span>
                if !labelled { {icon(if card.failing { Icon::Error } else { Icon::Check })} }
            } else if !labelled {
                <b aria-hidden="true">{lone_value(graph, index).unwrap_or("…")}</b>
            }
            if detail == Detail::Brief { {for standings.iter().map(brief)} }
            <span class="visually-hidden">{ways.join(", ")}</span>
        </button>
    }
}

fn brief(standing: &Standing) -> Html {
    html!(<span class={style(standing.threads[0])} aria-hidden="true">{&standing.doing}</span>)
}

/// The worker abridges the changes of a large outcome, but keeps the first of them.
fn matches(known: &Outcome, whole: &Outcome) -> bool {
    known.broken == whole.broken
        && known.changes[..] == whole.changes[..whole.changes.len().min(MAX_ABRIDGED_CHANGES)]
}

/// Where only one word ever changes, a short value can stand for the label.
fn lone_value(graph: &Graph, index: usize) -> Option<&str> {
    let (name, value) = graph.nodes[index].label.split_once(" = ")?;
    let names_no_other = |line: &str| {
        line.split_once(" = ")
            .is_none_or(|(other, _)| other == name)
    };
    (value.len() <= 3 && graph.nodes.iter().flat_map(lines).all(names_no_other)).then_some(value)
}
