//! How far a search may go.

use std::fmt;

use serde::{Deserialize, Serialize};

pub const DEFAULT_MAX_STATES: u64 = 10_000_000;
/// The most waves in a pass that a search takes on.
pub const MOST_WAVES: u32 = 16_384;
/// The most instructions that a wave may run between two accesses in a search.
pub const MOST_LOCAL_STEPS: u64 = 10_000_000;
/// The most barriers that a group may pass between two accesses in a search.
pub(super) const MOST_BARRIERS: u64 = MOST_LOCAL_STEPS / 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub max_states: u64,
    /// About how much memory the search may take.
    pub max_bytes: usize,
    pub max_outcomes: usize,
    /// How many random orders to try after a limit.
    pub samples: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            max_states: DEFAULT_MAX_STATES,
            max_bytes: 640 << 20,
            max_outcomes: 500_000,
            samples: 1000,
        }
    }
}

/// What cut a search short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Limit {
    States(u64),
    /// In bytes.
    Memory(u64),
    Waves,
    LocalSteps,
    Outcomes(u64),
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Limit::States(states) => write!(out, "the limit of {states} states"),
            Limit::Memory(bytes) => write!(out, "the limit of {} MiB of memory", bytes >> 20),
            Limit::Waves => write!(out, "the limit of {MOST_WAVES} waves"),
            Limit::LocalSteps => {
                write!(
                    out,
                    "the limit of {MOST_LOCAL_STEPS} steps, or {MOST_BARRIERS} barriers, between two accesses"
                )
            }
            Limit::Outcomes(most) => write!(out, "the limit of {most} outcomes"),
        }
    }
}
