//! What an access asks of memory, and what it does to the word that it reaches.
//!
//! An immediate atomic returns the old word, bar `imm_atomic_consume`, which returns the new count (spec 22.17.8-28).

use super::{AccessKind, Fault};
use lanewise_program::finding::{Address, Space};
use lanewise_program::isa::AtomicOp;
use lanewise_program::word::{Cause, Word};

/// A shared memory as a thread names it: a `g#` is that of its own group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Area {
    Uav(u16),
    Counter(u16),
    Shared(u16),
}

impl Area {
    pub fn is_shared(self) -> bool {
        matches!(self, Area::Shared(_))
    }

    pub fn space(self, group: u32) -> Space {
        match self {
            Area::Uav(binding) => Space::Uav(binding),
            Area::Counter(binding) => Space::Counter(binding),
            Area::Shared(index) => Space::Shared { group, index },
        }
    }

    pub fn of(space: Space) -> Area {
        match space {
            Space::Uav(binding) => Area::Uav(binding),
            Space::Counter(binding) => Area::Counter(binding),
            Space::Shared { index, .. } => Area::Shared(index),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Place {
    pub area: Area,
    pub word: u32,
}

impl Place {
    pub fn address(self, group: u32) -> Address {
        Address {
            space: self.area.space(group),
            word: self.word,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Word(Place),
    /// Memory is left alone, and the thread gets this.
    Miss(Word),
    /// The area becomes undefined; `None` stands for all of the group's `g#`.
    Spoil(Option<Area>, Cause),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    pub pc: u32,
    pub kind: AccessKind,
    pub target: Target,
    pub operand: Word,
    pub compare: Word,
    pub fault: Option<Fault>,
}

impl Request {
    pub fn place(&self) -> Option<Place> {
        match self.target {
            Target::Word(place) => Some(place),
            _ => None,
        }
    }
}

/// The word that an access leaves, and what it returns.
#[inline(always)]
pub(crate) fn effect(kind: AccessKind, old: Word, operand: Word, compare: Word) -> (Word, Word) {
    let op = match kind {
        AccessKind::Load => return (old, old),
        AccessKind::Store => return (operand, Word::ZERO),
        AccessKind::Atomic(op) => op,
    };
    let (a, b) = (old.bits, operand.bits);
    let bits = match op {
        AtomicOp::And => a & b,
        AtomicOp::Or => a | b,
        AtomicOp::Xor => a ^ b,
        AtomicOp::Iadd => a.wrapping_add(b),
        AtomicOp::Imax => (a as i32).max(b as i32) as u32,
        AtomicOp::Imin => (a as i32).min(b as i32) as u32,
        AtomicOp::Umax => a.max(b),
        AtomicOp::Umin => a.min(b),
        AtomicOp::Exch => return (operand, old),
        AtomicOp::CmpExch => return (compare_exchange(old, operand, compare), old),
        AtomicOp::Alloc => return (Word::new(a.wrapping_add(1)), old),
        AtomicOp::Consume => return (Word::new(a.wrapping_sub(1)), Word::new(a.wrapping_sub(1))),
    };
    let cause = if old.is_defined() && operand.is_defined() {
        Cause::NONE
    } else {
        spread(op, old, operand)
    };
    (Word { bits, cause }, old)
}

#[inline]
fn compare_exchange(old: Word, operand: Word, compare: Word) -> Word {
    let chosen = if old.bits == compare.bits {
        operand
    } else {
        old
    };
    let undefined_cause = old.cause.or(compare.cause);
    // Writing back the word that is there gives the same result whichever way the comparison goes.
    if undefined_cause.is_some() && old != operand {
        Word {
            bits: chosen.bits,
            cause: undefined_cause,
        }
    } else {
        chosen
    }
}

/// An undefined side spreads, unless the other side decides the result alone.
#[cold]
fn spread(op: AtomicOp, old: Word, operand: Word) -> Cause {
    let decisive = match op {
        AtomicOp::And | AtomicOp::Umin => Some(0),
        AtomicOp::Or | AtomicOp::Umax => Some(u32::MAX),
        AtomicOp::Imax => Some(i32::MAX as u32),
        AtomicOp::Imin => Some(i32::MIN as u32),
        _ => None,
    };
    let decided = decisive.is_some() && (old.value() == decisive || operand.value() == decisive);
    if decided {
        Cause::NONE
    } else {
        old.cause.or(operand.cause)
    }
}
