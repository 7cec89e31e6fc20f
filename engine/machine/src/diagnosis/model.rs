//! What a diagnosis holds.

use serde::{Deserialize, Serialize};

use lanewise_program::finding::{Finding, Space};

/// Why two accesses race. Where several causes fit, the first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// A fenced hand-over between groups, through a UAV that is not coherent.
    NotCoherent,
    /// A lock, flag or ticket puts the two in order whoever goes first, but a fence is missing.
    MissingFence,
    /// Both threads load the word, and each stores to it a value made from its load.
    LostUpdate,
    /// The threads are in different groups.
    AcrossGroups,
    /// In one group: a store and a load, or a plain access and an atomic.
    MissingBarrier,
    /// In one group: two stores.
    ConflictingWrites,
}

impl Cause {
    /// As JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Cause::NotCoherent => "not-coherent",
            Cause::MissingFence => "missing-fence",
            Cause::LostUpdate => "lost-update",
            Cause::AcrossGroups => "across-groups",
            Cause::MissingBarrier => "missing-barrier",
            Cause::ConflictingWrites => "conflicting-writes",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RaceAccessKind {
    Load,
    Store,
    Atomic,
}

/// One side of a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RaceAccess {
    pub thread: u32,
    pub pass: usize,
    /// An index in that pass's code.
    pub instruction: usize,
    pub line: u32,
    pub kind: RaceAccessKind,
    pub space: Space,
}

/// A load, and a store to the same word that follows from it. Both are indices in the pass's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Update {
    pub pass: usize,
    pub load: usize,
    pub store: usize,
}

/// A finding as it is told to the user.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The finding, with the message and the advice that follow from its cause.
    pub finding: Finding,
    /// Every race has one, and no other finding does.
    pub cause: Option<Cause>,
    /// A few words, such as "Lost update".
    pub title: String,
    /// The earlier and the later access of a race that shows the cause. Its threads may differ from the finding's.
    pub accesses: Vec<RaceAccess>,
    /// For a lost update, the updates that the two threads make.
    pub updates: Vec<Update>,
    /// Header lines that it takes to show it, beyond the scenario's own.
    pub settings: Vec<String>,
}
