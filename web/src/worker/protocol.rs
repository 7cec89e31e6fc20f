//! What the page and its worker say to each other, as JSON.

use lanewise::coverage::Gaps;
use lanewise::diagnosis::Diagnosis;
use lanewise::explore::{Graph, Limit};
use lanewise::finding::{Address, Finding};
use lanewise::remedy;
use lanewise::run::Outcome;
use lanewise::scenario::Source;
use lanewise::verify::{SweepRow, Verdict};
use serde::{Deserialize, Serialize};

pub const MAX_ABRIDGED_CHANGES: usize = 32;
pub const MAX_DIFFERENCES: usize = 32;

/// The page sends one of these, and the worker then only replies.
#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Jobs to run in turn. Each reply is a [`Message`].
    Search(Vec<Job>),
    /// Each reply is a [`Snapshot`] of [`WaveSizes`].
    Sweep(Source),
    /// The one reply is a [`Snapshot`] of [`Diagnosed`].
    Diagnose(Source, Vec<Finding>),
    /// The one reply is a [`Snapshot`] of a [`Repair`](lanewise::remedy::Repair).
    Fix(Source),
    /// One worker's share of the trials. Each reply is a [`Snapshot`] of [`Findings`](lanewise::bugs::Findings).
    FindBugs {
        source: Source,
        shard: usize,
        shards: usize,
    },
}

/// After an error, which is a sentence, the worker does nothing more.
pub type Reply<T> = Result<T, String>;

/// All that is known so far.
#[derive(Serialize, Deserialize)]
pub struct Snapshot<T> {
    pub value: T,
    pub is_last: bool,
}

pub type Diagnosed = Vec<(Finding, Diagnosis)>;

#[derive(Serialize, Deserialize)]
pub struct WaveSizes {
    pub rows: Vec<SweepRow>,
    /// `None` until every size is settled.
    pub conclusion: Option<String>,
}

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
    Progress(Growth),
    /// As it stands.
    Verdict(Verdict, Gaps),
    /// The search is over, and explaining begins.
    Searched,
    Graph(Drawing),
    Remedies(Vec<remedy::Verdict>),
    Done,
}

/// What a report has gained since the last message.
#[derive(Serialize, Deserialize)]
pub struct Growth {
    /// Sentences on how memory can end, over all outcomes so far.
    pub endings: Vec<String>,
    pub complete: bool,
    pub limit: Option<Limit>,
    pub states: u64,
    pub sampled: u64,
    pub tally: Tally,
    /// Those found since the last message. An abridged one has only the first of its changes.
    pub outcomes: Vec<(Outcome, Card)>,
    pub findings: Vec<Finding>,
}

/// The graph of states, and where the threads stand in each of its nodes.
#[derive(Serialize, Deserialize)]
pub struct Drawing {
    pub graph: Graph,
    pub standings: Vec<Vec<Standing>>,
}

/// What a thread does next, or several that stand alike.
#[derive(Serialize, Deserialize)]
pub struct Standing {
    /// Ascending.
    pub threads: Vec<u32>,
    /// Such as "store 1" or "done".
    pub doing: String,
    /// The line of the next access.
    pub line: Option<u32>,
}

impl Standing {
    /// Such as "T0 store 1" or "3 × done".
    pub fn label(&self) -> String {
        match self.threads[..] {
            [thread] => format!("T{thread} {}", self.doing),
            _ => format!("{} × {}", self.threads.len(), self.doing),
        }
    }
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
    /// How many words it changes in all.
    pub changed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    pub address: Address,
    pub here: Option<u32>,
    pub first: Option<u32>,
}
