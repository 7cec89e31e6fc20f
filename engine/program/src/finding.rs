//! What is wrong with a shader that was accepted, as data that each face renders.

use serde::{Deserialize, Serialize};

use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Race,
    Hang,
    DivergentBarrier,
    OutOfBounds,
    Unaligned,
    Undefined,
    Expectation,
    Usage,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Race => "race",
            Kind::Hang => "hang",
            Kind::DivergentBarrier => "divergent-barrier",
            Kind::OutOfBounds => "out-of-bounds",
            Kind::Unaligned => "unaligned",
            Kind::Undefined => "undefined",
            Kind::Expectation => "expectation",
            Kind::Usage => "usage",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Error,
    Warning,
}

/// A memory that threads share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Space {
    /// The words of a UAV, by its index in `Setup::bindings`.
    Uav(u16),
    /// The hidden counter of that UAV: one word.
    Counter(u16),
    /// One group's copy of a `g#`, by its index in `Program::shared`.
    Shared { group: u32, index: u16 },
}

/// One word of shared memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Address {
    pub space: Space,
    pub word: u32,
}

/// A change to the source that the page can apply in one click.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

/// One thread's part in a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Side {
    pub thread: u32,
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub kind: Kind,
    pub severity: Severity,
    /// Ascending, without repeats. Findings of one kind, severity and lines are one finding.
    pub lines: Vec<u32>,
    pub message: String,
    /// How to mend it, in a sentence.
    pub fix: String,
    pub edit: Option<Edit>,
    /// For a race: the earlier access, then the later.
    pub sides: Vec<Side>,
    pub address: Option<Address>,
    /// An order that shows it; empty when the text alone does.
    pub schedule: String,
    /// How many steps of that order it takes to show.
    pub step: u64,
    /// For a hang: the step at which the cycle that ends at `step` begins.
    pub cycle_from: Option<u64>,
}

impl Finding {
    pub fn new(
        kind: Kind,
        severity: Severity,
        mut lines: Vec<u32>,
        message: String,
        fix: impl Into<String>,
    ) -> Finding {
        lines.sort();
        lines.dedup();
        Finding {
            kind,
            severity,
            lines,
            message,
            fix: fix.into(),
            edit: None,
            sides: Vec::new(),
            address: None,
            schedule: String::new(),
            step: 0,
            cycle_from: None,
        }
    }

    /// A breach of the rules that still runs.
    pub fn usage(line: u32, message: impl Into<String>, fix: impl Into<String>) -> Finding {
        Finding::new(
            Kind::Usage,
            Severity::Warning,
            vec![line],
            message.into(),
            fix,
        )
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether the two count as one finding.
    pub fn same_as(&self, other: &Finding) -> bool {
        (self.kind, self.severity, &self.lines) == (other.kind, other.severity, &other.lines)
    }
}

/// The findings met so far, as far as they differ.
#[derive(Clone, Default)]
pub struct Distinct(rustc_hash::FxHashSet<(Kind, Severity, Vec<u32>)>);

impl Distinct {
    pub fn of(findings: &[Finding]) -> Distinct {
        Distinct(
            findings
                .iter()
                .map(|finding| (finding.kind, finding.severity, finding.lines.clone()))
                .collect(),
        )
    }

    pub fn is_new(&mut self, finding: &Finding) -> bool {
        self.0
            .insert((finding.kind, finding.severity, finding.lines.clone()))
    }
}
