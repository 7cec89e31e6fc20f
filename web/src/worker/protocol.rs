//! What the page and its worker say to each other, as JSON.

use lanewise::explore::{Graph, Limit};
use lanewise::finding::{Address, Finding};
use lanewise::remedy::Verdict;
use lanewise::run::Outcome;
use lanewise::scenario::Source;
use serde::{Deserialize, Serialize};

pub const MAX_ABRIDGED_CHANGES: usize = 32;

/// The page sends one list of these.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub source: Source,
    /// Overrides the header.
    pub wave: Option<u32>,
    pub max_states: u64,
    /// Send only what cards show. Otherwise outcomes come whole, and too many of them make the search count as cut.
    pub abridge: bool,
    /// Also draw the graph of states, and find the remedies of relaxed outcomes.
    pub explain: bool,
}

/// Each is about the first job that is not yet done.
#[derive(Serialize, Deserialize)]
pub enum Message {
    Progress(Progress),
    /// The search is over, and explaining begins.
    Searched,
    Graph(Graph),
    Verdicts(Vec<Verdict>),
    Done,
    /// The worker does nothing more.
    Failed(String),
}

#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub complete: bool,
    pub limit: Option<Limit>,
    pub states: u64,
    pub sampled: u64,
    pub tally: Tally,
    /// Those found since the last message. An abridged one has only the first of its changes.
    pub outcomes: Vec<(Outcome, Card)>,
    pub findings: Vec<Finding>,
}

/// Counts of all outcomes, also those too many to send.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub outcomes: u64,
    pub failing: u64,
}

/// How an outcome differs from the first one found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Card {
    /// Counts the outcomes from 0, in the order in which they were found.
    pub index: usize,
    /// It breaks an `expect`, or leaves a word undefined.
    pub failing: bool,
    /// The first few, by address.
    pub differences: Vec<Difference>,
    pub differing: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    pub address: Address,
    pub here: Option<u32>,
    pub first: Option<u32>,
}
