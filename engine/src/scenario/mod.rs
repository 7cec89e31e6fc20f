//! A scenario is one text file: a shader, with TOML in its `//!` lines.

mod setup;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
pub use setup::*;

use crate::finding::Finding;
use crate::program::Program;

/// Everything that a person wrote.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub text: String,
    /// What `#include` can reach, by name.
    pub files: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Assembly,
    Hlsl,
}

/// One dispatch or draw.
#[derive(Clone, Debug)]
pub struct Pass {
    pub program: Program,
    pub dispatch: [u32; 3],
}

/// A scenario that was read and validated, ready to run.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub source: Source,
    pub language: Language,
    pub title: Option<String>,
    pub about: Option<String>,
    /// At least one. They run in turn on the same memory.
    pub passes: Vec<Pass>,
    pub setup: Setup,
    pub schedule: Option<String>,
    /// The `usage` findings that the text alone shows.
    pub warnings: Vec<Finding>,
}
