//! The whole graph of a small shader's states, with no reduction, so that a learner sees orders fan out and merge.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::ids::StateId;
use super::model::{Model, Step};
use super::visited::Visited;
use super::witness::Witnesses;
use crate::run::{Outcome, Run, Status};
use lanewise_scenario::Scenario;

const MOST_BYTES: usize = 32 << 20;
const WORDS_IN_A_LABEL: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    /// The fewest accesses that lead to it: those of `schedule`.
    pub depth: u32,
    /// The words that have changed.
    pub label: String,
    pub outcome: Option<Outcome>,
    pub schedule: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub thread: u32,
    pub line: u32,
}

/// The first node is the state before any access. Nodes come in order of depth.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

/// `None` if the shader has more states than `max_states`.
pub fn graph(scenario: Rc<Scenario>, max_states: usize) -> Option<Graph> {
    let mut witnesses = Witnesses::new(scenario);
    let codes = witnesses.codes();
    let mut model = Model::new(codes.clone(), MOST_BYTES);
    model.watches_races = false;
    let mut visited = Visited::default();
    let mut edges = Vec::new();
    let mut paths = vec![Vec::<Step>::new()];
    visited.insert(&model.first_state().ok()?);
    let mut from = 0;
    while from < visited.len() {
        let state = visited.get(StateId(from as u32), model.cells.end);
        for step in model.steps(&state, None, false) {
            let mut next = state.clone();
            if model.idle_on(&state, step).ok()?.is_none() {
                model
                    .apply(&codes[usize::from(step.pass)], &mut next, step)
                    .ok()?;
            }
            let (to, is_new) = visited.insert(&next);
            if is_new {
                paths.push([&paths[from][..], &[step]].concat());
            }
            edges.push(Edge {
                from,
                to: to.index(),
                thread: model.choice(step).thread,
                line: model.line(step),
            });
            if visited.len() > max_states || model.bytes() > MOST_BYTES {
                return None;
            }
        }
        from += 1;
    }
    let node = |path: &Vec<Step>| {
        let run = witnesses.replay(path.iter().map(|&step| model.choice(step)).collect());
        let outcome = (run.status() == Status::Finished).then(|| run.outcome());
        Node {
            depth: path.len() as u32,
            label: label(&run),
            outcome,
            schedule: run.schedule().to_string(),
        }
    };
    Some(Graph {
        nodes: paths.iter().map(node).collect(),
        edges,
    })
}

fn label(run: &Run) -> String {
    let machine = run.machine();
    let mut words: Vec<_> = (machine.changes().take(WORDS_IN_A_LABEL + 1))
        .map(|(address, word)| {
            let value = word
                .value()
                .map_or("undefined".to_owned(), |bits| bits.to_string());
            format!("{} = {value}", run.scenario().name(machine.pass(), address))
        })
        .collect();
    if let Some(more) = words.get_mut(WORDS_IN_A_LABEL) {
        "…".clone_into(more);
    }
    if words.is_empty() {
        "as at the start".to_owned()
    } else {
        words.join(", ")
    }
}
