//! Races: two threads access one word, one writes, one is not atomic, and nothing orders them (spec 7.14).
//!
//! Order is judged for the word in question, by the syncs whose flags cover its memory. It is transitive, and comes
//! from program order, the end of a pass, a barrier that both threads pass, and release and acquire: fence, atomic on any word,
//! a later atomic on that word with no plain store between, fence. Between groups, both fences must be `_uglobal` and
//! the word's UAV `_glc`. Lockstep orders nothing.
//!
//! A run keeps this order as clocks ([`Order`], [`Shadow`]), at a constant cost for each access. A search keeps it as
//! sets ([`History`]), which repeat when the shader does. Tests hold the two to each other.

mod history;
mod order;
mod shadow;
mod vector_clock;

pub(crate) use history::History;
pub(crate) use order::{GroupOrder, Order};
pub(crate) use shadow::{RaceContext, Shadow};

use lanewise_program::finding::Severity;
use lanewise_program::program::Sync;

/// Which syncs can order a memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum MemoryClass {
    Shared,
    Uav,
    /// A `_glc` UAV, which alone can be ordered between groups.
    Coherent,
}

impl MemoryClass {
    const ALL: [MemoryClass; 3] = [MemoryClass::Shared, MemoryClass::Uav, MemoryClass::Coherent];

    pub fn covered_by(self, sync: Sync) -> bool {
        if self == MemoryClass::Shared {
            sync.shared
        } else {
            sync.ugroup || sync.uglobal
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum AccessRole {
    Store,
    /// A store of an undefined value, which equals no other.
    StoreUndefined,
    /// A load that only guesses at what a compare-exchange will find.
    Guess,
    Load,
    Atomic,
}

/// As much of an access as decides whether, and how badly, it races.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct AccessSummary {
    pub role: AccessRole,
    /// What a store writes; otherwise 0.
    pub value: u32,
    pub pc: u32,
}

impl AccessSummary {
    /// How bad it is if nothing orders the two.
    #[inline]
    pub fn conflicts_with(self, other: AccessSummary) -> Option<Severity> {
        match (self.role.min(other.role), self.role.max(other.role)) {
            (AccessRole::Store, AccessRole::Store) if self.value == other.value => {
                Some(Severity::Warning)
            }
            (AccessRole::Store | AccessRole::StoreUndefined, _)
            | (AccessRole::Load, AccessRole::Atomic) => Some(Severity::Error),
            (AccessRole::Guess, AccessRole::Atomic) => Some(Severity::Warning),
            _ => None,
        }
    }
}

/// The earlier side of a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ConflictingAccess {
    pub thread: u32,
    pub summary: AccessSummary,
    pub severity: Severity,
}
