//! What a wave tells whoever drives it.

use crate::machine::bounds::Extent;
use crate::machine::event::{AccessKind, Fault};
use crate::machine::request::{Area, Request};
use lanewise_program::lanes::LaneMask;
use lanewise_program::program::Sync;
use lanewise_program::word::{Cause, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Fence {
        sync: Sync,
        lanes: LaneMask,
    },
    Problem {
        pc: u32,
        lane: u32,
        problem: Problem,
    },
    /// The wave has caught up with an access that landed early, perhaps ahead of a `sync`.
    Retired {
        lane: u32,
        request: Request,
        passed_sync: bool,
    },
    /// The wave went round a loop.
    Lapped,
    /// A branch needs the result of an access in flight.
    Stalled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// A bad address in a `u#`, `t#` or `g#`. A `t#` is named by its binding, as a UAV is.
    Address {
        fault: Fault,
        kind: AccessKind,
        area: Option<Area>,
        address: [Word; 3],
        spoils: bool,
    },
    /// A bad index into an `x#`, a constant buffer or an input.
    Index {
        fault: Fault,
        spoils: bool,
    },
    Branch(Cause),
}

impl Problem {
    pub fn address(
        fault: Fault,
        kind: AccessKind,
        extent: Extent,
        address: [Word; 3],
        spoils: bool,
    ) -> Problem {
        Problem::Address {
            fault,
            kind,
            area: extent.area(),
            address,
            spoils,
        }
    }

    pub fn fault(self) -> Option<Fault> {
        match self {
            Problem::Address { fault, .. } | Problem::Index { fault, .. } => Some(fault),
            Problem::Branch(_) => None,
        }
    }

    /// Whether it makes memory undefined.
    pub fn spoils(self) -> bool {
        matches!(
            self,
            Problem::Address { spoils: true, .. } | Problem::Index { spoils: true, .. }
        )
    }
}
