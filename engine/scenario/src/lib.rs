//! A scenario is one text file: a shader, with TOML in its `//!` lines.

mod assumed;
mod attributes;
mod condition;
pub mod edit;
mod entries;
mod front_end;
mod header;
pub mod limits;
mod load;
mod names;
mod other_languages;
mod resources;
pub mod schedule;
mod settings;
mod setup;
pub mod text;
mod wave_size;

use std::collections::BTreeMap;

pub use assumed::Assumed;
pub use condition::Condition;
pub use entries::entries_to_choose;
pub use front_end::FrontEnd;
pub use load::rebind;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
pub use setup::*;

use header::Header;
use lanewise_asm as asm;
use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::finding::Finding;
use lanewise_program::program::{Program, Resource};

/// The `file` of an error in an override. Its line is that override's number, from 1.
pub const OVERRIDES_FILE: &str = "--set";

/// Everything that a person wrote.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub text: String,
    /// What `#include` can reach, by name.
    pub files: BTreeMap<String, String>,
}

impl Source {
    pub fn new(text: impl Into<String>) -> Source {
        Source {
            text: text.into(),
            files: BTreeMap::new(),
        }
    }

    /// A browser tells a page no folders, so a file added there is known by its last name alone.
    fn file_by_last_name(&self, path: &str) -> Option<String> {
        let last = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let found = self
            .files
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(last));
        found.map(|(_, text)| text.clone())
    }

    /// What counts towards [`limits::SOURCE_BYTES`].
    pub fn bytes(&self) -> usize {
        self.text.len()
            + self
                .files
                .iter()
                .map(|(name, text)| name.len() + text.len())
                .sum::<usize>()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Assembly,
    Hlsl,
}

impl Language {
    /// Tells the two apart by content.
    pub fn of(text: &str) -> Language {
        if asm::looks_like(text) {
            Language::Assembly
        } else {
            Language::Hlsl
        }
    }

    /// Whether the header's `entry`, `profile` and `defines` choose what is compiled.
    pub(crate) fn has_compiler_options(self) -> bool {
        match self {
            Language::Assembly => false,
            Language::Hlsl => true,
        }
    }

    /// Whether its authors also write documentation in `//!` lines.
    pub(crate) fn has_doc_comments(self) -> bool {
        match self {
            Language::Assembly => false,
            Language::Hlsl => true,
        }
    }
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
    /// With the included files that were read, and without the overrides.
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
    /// What the source declares and no pass uses. The header may still name it.
    unused: Vec<Resource>,
    assumed: Assumed,
}

impl Scenario {
    /// Which inputs the header leaves to their defaults.
    #[doc(hidden)]
    pub fn assumed(&self) -> &Assumed {
        &self.assumed
    }

    /// An error at the value of one of the header's keys, for a fault that only a run shows.
    pub fn error_at(
        &self,
        key: &str,
        overrides: &[String],
        message: impl Into<String>,
    ) -> Diagnostic {
        let header = Header::read(&self.source.text, overrides, &mut Vec::new());
        match header.get(key) {
            Some(node) => header.diagnostic(node.problem(message)),
            None => Diagnostic {
                message: message.into(),
                ..Diagnostic::default()
            },
        }
    }
}

/// The names and numbers in a text.
fn words_of(text: &str) -> FxHashSet<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .collect()
}
