//! Races: two threads access one word, one writes, one is not atomic, and nothing orders them (spec 7.14).
//!
//! Order is judged for the word in question, by the syncs whose flags cover its memory. It is transitive, and comes
//! from program order, the end of a pass, a barrier that both threads pass, and a hand-over: fence, atomic on any word,
//! a later atomic on that word with no plain store between, fence. Between groups, both fences must be `_uglobal` and
//! the word's UAV `_glc`. Lockstep orders nothing.
//!
//! A run keeps this order as clocks ([`Order`], [`Shadow`]), at a constant cost for each access. A search keeps it as
//! sets ([`History`]), which repeat when the shader does. Tests hold the two to each other.

mod history;
mod knowledge;
mod order;
mod shadow;

pub(crate) use history::History;
pub(crate) use order::{GroupOrder, Order};
pub(crate) use shadow::{Shadow, Vantage};

use crate::machine::AccessKind;
use crate::machine::code::{Code, MemoryOp};
use crate::machine::request::Request;
use lanewise_program::finding::Severity;
use lanewise_program::program::Sync;

/// Which syncs can order a memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Reach {
    Shared,
    Uav,
    /// A `_glc` UAV, which alone can be ordered between groups.
    Coherent,
}

impl Reach {
    const ALL: [Reach; 3] = [Reach::Shared, Reach::Uav, Reach::Coherent];

    pub fn covered_by(self, sync: Sync) -> bool {
        if self == Reach::Shared {
            sync.shared
        } else {
            sync.ugroup || sync.uglobal
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Use {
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
pub(crate) struct Touch {
    pub how: Use,
    /// What a store writes; otherwise 0.
    pub value: u32,
    pub pc: u32,
}

impl Touch {
    /// What an instruction's accesses have in common, while their values are defined.
    #[inline]
    pub fn defined(memory: &MemoryOp, pc: u32) -> Touch {
        let how = match memory.kind {
            AccessKind::Store => Use::Store,
            AccessKind::Atomic(_) => Use::Atomic,
            AccessKind::Load if memory.guess => Use::Guess,
            AccessKind::Load => Use::Load,
        };
        Touch { how, value: 0, pc }
    }

    #[inline]
    pub fn of(code: &Code, request: &Request) -> Touch {
        let touch = Touch::defined(code.memory_op(request.pc), request.pc);
        match (touch.how, request.operand.value()) {
            (Use::Store, Some(value)) => Touch { value, ..touch },
            (Use::Store, None) => Touch {
                how: Use::StoreUndefined,
                ..touch
            },
            _ => touch,
        }
    }

    /// How bad it is if nothing orders the two.
    #[inline]
    pub fn clash(self, other: Touch) -> Option<Severity> {
        match (self.how.min(other.how), self.how.max(other.how)) {
            (Use::Store, Use::Store) if self.value == other.value => Some(Severity::Warning),
            (Use::Store | Use::StoreUndefined, _) | (Use::Load, Use::Atomic) => {
                Some(Severity::Error)
            }
            (Use::Guess, Use::Atomic) => Some(Severity::Warning),
            _ => None,
        }
    }
}

/// The earlier side of a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rival {
    pub thread: u32,
    pub touch: Touch,
    pub severity: Severity,
}
