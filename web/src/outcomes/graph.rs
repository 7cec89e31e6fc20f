//! Every state of a small shader, with the orders fanning out from the top and merging on the way down.

use lanewise::explore::{Edge, Graph, Node};
use yew::prelude::*;

use super::cards;
use super::graph_layout::{Placement, place};
use crate::search::Results;
use crate::state::{Action, Store, on, use_store};
use crate::ui::count;

/// With more states abreast, only the endings are labelled.
const MAX_LABELLED_COLUMNS: usize = 14;
const MAX_LABELLED_EDGES: usize = 40;
const LINE_HEIGHT: f32 = 16.0;
/// The styles that tell threads apart, by colour and by dashes.
const THREAD_STYLES: u32 = 4;

#[derive(Properties, PartialEq)]
pub struct StateGraphProps {
    pub results: Results,
}

/// Sizes in pixels.
struct Grid {
    placement: Placement,
    labelled: bool,
    column: f32,
    row: f32,
    node_height: f32,
    /// Endings are labelled even where other states are not.
    ending_height: f32,
}

impl Grid {
    fn of(graph: &Graph) -> Grid {
        let placement = place(graph);
        let labelled = placement.columns <= MAX_LABELLED_COLUMNS;
        let lines = || graph.nodes.iter().map(words);
        let longest = lines().flatten().map(|word| word.chars().count()).max().unwrap_or(0).clamp(10, 24);
        let text_height = lines().map(|words| words.len()).max().unwrap_or(1) as f32 * LINE_HEIGHT + 8.0;
        let (column, node_height) = if labelled { (longest as f32 * 7.25 + 16.0, text_height) } else { (30.0, 24.0) };
        let ending_height = if labelled { node_height + 22.0 } else { node_height };
        Grid { placement, labelled, column, row: node_height + 48.0, node_height, ending_height }
    }

    /// The middle of a state's top edge.
    fn top(&self, node: usize) -> (f32, f32) {
        let (across, row) = self.placement.places[node];
        (across * self.column + 16.0, row as f32 * self.row + 4.0)
    }

    fn size(&self) -> (f32, f32) {
        let rows = self.placement.rows.saturating_sub(1) as f32;
        (self.placement.columns as f32 * self.column + 48.0, rows * self.row + self.ending_height + 8.0)
    }
}

fn words(node: &Node) -> Vec<&str> {
    if node.label.contains(" = ") { split_label(&node.label) } else { vec!["unchanged"] }
}

/// A name such as `image[2, 1]` has a comma of its own.
fn split_label(label: &str) -> Vec<&str> {
    let mut inside = false;
    let between = |c: char| {
        inside = c == '[' || (inside && c != ']');
        c == ',' && !inside
    };
    label.split(between).map(str::trim).collect()
}

#[function_component]
pub fn StateGraph(StateGraphProps { results }: &StateGraphProps) -> Html {
    let store = use_store();
    let Some(graph) = &results.graph else { return Html::default() };
    let grid = Grid::of(graph);
    let (width, height) = grid.size();
    let threads: std::collections::BTreeSet<u32> = graph.edges.iter().map(|edge| edge.thread).collect();
    let key = |&thread: &u32| html!(<span><svg width="28" height="8" aria-hidden="true"><path class={style(thread)} d="M0 4H28"/></svg>{format!(" T{thread} ")}</span>);
    let edges = graph.edges.iter().map(|edge| arrow(&grid, edge, graph.edges.len() <= MAX_LABELLED_EDGES));
    let nodes = (0..graph.nodes.len()).map(|node| state(&store, results, graph, &grid, node));
    html! {
        <>
            <p class="graph-key">
                {format!("{}. Each line is one access; each way down is one order. Choose a state to go there. ", count(graph.nodes.len() as u64, "state"))}
                {for threads.iter().take(8).map(key)}
            </p>
            <div class={classes!("graph", (!grid.labelled).then_some("dots"))} style={format!("width:{width}px;height:{height}px")}>
                <svg width={width.to_string()} height={height.to_string()} aria-hidden="true">{for edges}</svg>
                {for nodes}
            </div>
        </>
    }
}

fn style(thread: u32) -> String {
    format!("edge thread-{}", thread % THREAD_STYLES)
}

fn arrow(grid: &Grid, edge: &Edge, labelled: bool) -> Html {
    let ((x1, top), (x2, y2)) = (grid.top(edge.from), grid.top(edge.to));
    let (y1, side) = (top + grid.node_height, grid.column / 2.0 - 4.0);
    let (path, label_at) = if y2 > top {
        let bend = (y1 + y2) / 2.0;
        (format!("M{x1} {y1}C{x1} {bend} {x2} {bend} {x2} {y2}"), (x1 + (x2 - x1) * 0.3, y1 + (y2 - y1) * 0.4))
    } else {
        // A spin or a retry leads back, round the right-hand side, to an arrowhead.
        let (x1, y1, x2, y2) = (x1 + side, y1 - 5.0, x2 + side, y2 + 5.0);
        let out = x1.max(x2) + 26.0;
        (format!("M{x1} {y1}C{out} {y1} {out} {y2} {x2} {y2}m5 -4l-5 4l5 4"), (out + 2.0, (y1 + y2) / 2.0))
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

fn state(store: &Store, results: &Results, graph: &Graph, grid: &Grid, index: usize) -> Html {
    let node = &graph.nodes[index];
    let ends_as = |outcome: &lanewise::run::Outcome| {
        results.report.outcomes.iter().position(|known| known.changes == outcome.changes)
    };
    let card = node.outcome.as_ref().and_then(ends_as).map(|place| &results.cards[place]);
    let ways = graph.edges.iter().filter(|edge| edge.from == index);
    let ways: Vec<String> = ways.map(|edge| format!("thread {} leads to state {}", edge.thread, edge.to + 1)).collect();
    let visit = match node.outcome {
        Some(_) => Action::Replay { schedule: node.schedule.clone(), step: None },
        None => Action::Visit { schedule: node.schedule.clone(), accesses: node.depth.into() },
    };
    let ((x, y), width) = (grid.top(index), grid.column - 6.0);
    let place = format!("left:{}px;top:{y}px;width:{width}px;min-height:{}px", x - width / 2.0, grid.node_height);
    let class = classes!("state", card.map(|card| if card.failing { "ending tone-error" } else { "ending tone-ok" }));
    let hidden = (!grid.labelled).then_some("visually-hidden");
    html! {
        <button {class} style={place} title={node.label.clone()} data-closes="" onclick={on(store, visit)}>
            <span class="visually-hidden">{format!("State {}: ", index + 1)}</span>
            {for words(node).into_iter().map(|word| html!(<span class={hidden}>{word}{" "}</span>))}
            if let Some((card, scenario)) = card.zip(store.scenario()) {
                <span class={classes!("state-ending", hidden)}>{cards::title(&scenario, card)}</span>
                if !grid.labelled { <span aria-hidden="true">{card.index + 1}</span> }
            }
            <span class="visually-hidden">{ways.join(", ")}</span>
        </button>
    }
}
