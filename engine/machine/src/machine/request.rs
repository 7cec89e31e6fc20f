//! What one access asks of memory, and what it gives its thread. [`super::perform`] carries it out.

use super::event::{AccessKind, Fault};
use lanewise_program::finding::{Address, Space};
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
    /// The high word of the 64 bits that start here.
    pub fn next(self) -> Place {
        Place {
            word: self.word + 1,
            ..self
        }
    }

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
    /// Only a 64-bit atomic has these. Its target, operand and comparand above are then the low words.
    pub high: Option<HighWords>,
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HighWords {
    pub operand: Word,
    pub compare: Word,
}

/// What an access gives its thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Returned {
    pub low: Word,
    /// 0, unless it is a 64-bit atomic.
    pub high: Word,
}

impl Returned {
    /// Blames `line` for each undefined word that blames none yet.
    #[inline]
    pub fn first_used_at(self, line: u32) -> Returned {
        Returned {
            low: self.low.first_used_at(line),
            high: self.high.first_used_at(line),
        }
    }
}

impl Request {
    /// The first word that it reaches.
    #[inline]
    pub fn place(&self) -> Option<Place> {
        match self.target {
            Target::Word(place) => Some(place),
            _ => None,
        }
    }

    /// Every word that it reaches: none, one, or the two of a 64-bit atomic.
    #[inline]
    pub fn places(&self) -> impl Iterator<Item = Place> + use<> {
        let first = self.place();
        let second = first.filter(|_| self.high.is_some()).map(Place::next);
        first.into_iter().chain(second)
    }

    pub fn overlaps(&self, other: &Request) -> bool {
        self.places()
            .any(|own| other.places().any(|place| place == own))
    }

    /// Whether a value that it needs is the result of an access in flight.
    pub fn awaits_operands(&self) -> bool {
        let high = self
            .high
            .iter()
            .flat_map(|high| [high.operand, high.compare]);
        let mut words = high.chain([self.operand, self.compare]);
        words.any(|word| word.cause.is_in_flight())
    }
}
