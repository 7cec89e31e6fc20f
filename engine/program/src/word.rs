//! A 32-bit value that may be undefined, and remembers why.

use serde::{Deserialize, Serialize};

/// One component of a register, or one word of memory.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Word {
    /// A run goes on with these bits even when the word is undefined.
    pub bits: u32,
    pub cause: Cause,
}

impl Word {
    pub const ZERO: Word = Word::new(0);

    #[inline]
    pub const fn new(bits: u32) -> Word {
        Word {
            bits,
            cause: Cause::NONE,
        }
    }

    pub const fn undefined(cause: Cause) -> Word {
        Word { bits: 0, cause }
    }

    #[inline]
    pub const fn is_defined(self) -> bool {
        !self.cause.is_some()
    }

    /// Blames `line`, unless the word is defined or a line is blamed already.
    #[doc(hidden)]
    #[inline]
    pub fn first_used_at(self, line: u32) -> Word {
        Word {
            cause: self.cause.first_used_at(line),
            ..self
        }
    }

    /// The bits, unless the word is undefined.
    pub fn value(self) -> Option<u32> {
        self.is_defined().then_some(self.bits)
    }
}

/// Where an undefined value came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Register,
    SharedMemory,
    Header,
    OutOfBounds,
    Unaligned,
    Spoiled,
    UndefinedAddress,
    InactivePixel,
    Unbound,
    /// Not a fault: under relaxed memory, the result of an access that has not landed.
    InFlight,
}

/// In the order of [`Origin`], and then the finer causes, each under the origin that is nearest to it.
const ORIGINS: [(Origin, &str); 12] = [
    (
        Origin::Register,
        "it comes from a register that was never written",
    ),
    (
        Origin::SharedMemory,
        "groupshared memory starts undefined, and nothing was stored here first",
    ),
    (Origin::Header, "the header fills it with \"undefined\""),
    (Origin::OutOfBounds, "it comes from an out-of-bounds access"),
    (
        Origin::Unaligned,
        "it comes from a byte offset that is not a multiple of 4",
    ),
    (
        Origin::Spoiled,
        "the whole memory was spoiled by a write to a bad address",
    ),
    (
        Origin::UndefinedAddress,
        "it comes from an access through an undefined address",
    ),
    (
        Origin::InactivePixel,
        "it is what an atomic returns to a helper or discarded pixel",
    ),
    (Origin::Unbound, "it comes from a slot with nothing bound"),
    (Origin::InFlight, "it waits for an access in flight"),
    (
        Origin::Register,
        "it was read from a lane that is masked off, a helper or not in the wave",
    ),
    (
        Origin::InactivePixel,
        "it is what a wave operation gives to a helper or discarded pixel",
    ),
];

/// Why a word is undefined: an [`Origin`] and a source line, packed so that a word stays small.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Cause(pub u32);

impl Cause {
    /// The word is defined.
    pub const NONE: Cause = Cause(0);

    /// `line` is 0 where no instruction is to blame.
    pub const fn new(origin: Origin, line: u32) -> Cause {
        Cause(line << 4 | (origin as u32 + 1))
    }

    /// A wave operation read a lane that takes no part in it.
    #[doc(hidden)]
    pub const fn inactive_lane(line: u32) -> Cause {
        Cause(line << 4 | 11)
    }

    /// A wave operation ran in a helper lane.
    #[doc(hidden)]
    pub const fn helper_lane(line: u32) -> Cause {
        Cause(line << 4 | 12)
    }

    #[inline]
    pub const fn is_some(self) -> bool {
        self.0 != 0
    }

    fn entry(self) -> Option<(Origin, &'static str)> {
        ORIGINS.get((self.0 as usize & 15).checked_sub(1)?).copied()
    }

    pub fn origin(self) -> Option<Origin> {
        self.entry().map(|(origin, _)| origin)
    }

    pub fn line(self) -> Option<u32> {
        Some(self.0 >> 4).filter(|&line| line > 0)
    }

    /// The cause of a value made from both. Waiting wins, so that a dependency is never lost.
    pub fn or(self, other: Cause) -> Cause {
        if !self.is_some() || other.is_in_flight() {
            other
        } else {
            self
        }
    }

    pub fn is_in_flight(self) -> bool {
        self.origin() == Some(Origin::InFlight)
    }

    /// The cause of what an access finds or leaves, when its address has this cause.
    pub fn through_address(self, line: u32) -> Cause {
        if self.is_in_flight() {
            self
        } else {
            Cause::new(Origin::UndefinedAddress, line)
        }
    }

    /// Blames `line`, unless the word is defined or a line is blamed already.
    #[inline]
    pub fn first_used_at(self, line: u32) -> Cause {
        if self.is_some() && self.line().is_none() {
            Cause(self.0 | line << 4)
        } else {
            self
        }
    }

    /// A clause that can follow "undefined: ". Empty for a defined word.
    pub fn explain(self) -> String {
        let why = self.entry().map_or("", |(_, why)| why);
        self.line()
            .map_or_else(|| why.to_owned(), |line| format!("{why} (line {line})"))
    }
}
