//! The result of a search.

use serde::{Deserialize, Serialize};

use super::limits::Limit;
use crate::run::Outcome;
use lanewise_program::finding::Finding;

/// What a search has found so far. Its lists only grow.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// Every order is accounted for.
    pub complete: bool,
    pub limit: Option<Limit>,
    pub states: u64,
    /// How many random orders were tried after the limit.
    pub sampled: u64,
    pub outcomes: Vec<Outcome>,
    pub findings: Vec<Finding>,
}
