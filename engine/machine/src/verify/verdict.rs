//! What a verifier concludes.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Answer {
    /// Some order has an error, and the report holds its witness.
    Error,
    /// No order has an error.
    Safe,
    /// Neither is known, or not yet.
    #[default]
    Unknown,
}

impl Answer {
    pub fn name(self) -> &'static str {
        match self {
            Answer::Error => "error",
            Answer::Safe => "safe",
            Answer::Unknown => "unknown",
        }
    }
}

/// How a shader was shown to be safe. Later ones rest on more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Every conflicting pair of accesses is ordered, so one run stands for all.
    OneRun,
    /// Those that are not ordered are atomics that commute.
    CommutingAtomics,
    /// The order of some atomics matters, but only to values that decide nothing.
    UnusedOrder,
    /// The order of some adds only decides who fills which slot.
    Tickets,
    /// A counter picks the group that finishes last, and each choice was checked.
    LastGroup,
    /// The exhaustive search ended.
    Exhaustive,
}

/// Its sentences have code in backticks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    pub answer: Answer,
    /// Only where the answer is [`Answer::Safe`].
    pub method: Option<Method>,
    /// Why the answer is what it is.
    pub reason: String,
    /// Clauses that hold in every order, such as "`count[0]` is always 512".
    pub facts: Vec<String>,
    /// The lines with a write, an atomic or a barrier that no order tried has reached. The answer does not cover them.
    pub unreached: Vec<u32>,
    /// How many whole orders were run, apart from the exhaustive search's states.
    pub orders_tried: u64,
}
