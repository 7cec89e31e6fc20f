//! How the parts of the picture speak of an access.

use lanewise::finding::Space;
use lanewise::isa::AtomicOp;
use lanewise::machine::{Access, AccessKind, Event};
use lanewise::session::Session;

/// A kind of access as a word or two, and its tone.
pub fn kind_look(kind: AccessKind) -> (&'static str, &'static str) {
    let operation = match kind {
        AccessKind::Load => return ("load", "tone-load"),
        AccessKind::Store => return ("store", "tone-store"),
        AccessKind::Atomic(operation) => operation,
    };
    let name = match operation {
        AtomicOp::And => "atomic and",
        AtomicOp::Or => "atomic or",
        AtomicOp::Xor => "atomic xor",
        AtomicOp::Iadd => "atomic add",
        AtomicOp::Imax => "atomic imax",
        AtomicOp::Imin => "atomic imin",
        AtomicOp::Umax => "atomic umax",
        AtomicOp::Umin => "atomic umin",
        AtomicOp::Exch => "exchange",
        AtomicOp::CmpExch => "compare-exchange",
        AtomicOp::Alloc => "alloc",
        AtomicOp::Consume => "consume",
    };
    (name, "tone-atomic")
}

/// The latest access that was made, unless it was to groupshared memory that an earlier pass has taken with it.
pub fn latest(session: &Session) -> Option<(Event, Access)> {
    let entry = session.last_access()?;
    let access = *entry.access()?;
    let is_shared = access
        .address
        .is_some_and(|address| matches!(address.space, Space::Shared { .. }));
    (!is_shared || entry.event.pass == session.run().machine().pass())
        .then_some((entry.event, access))
}

/// A 64-bit compare fails if either word differs.
pub fn has_failed_compare(session: &Session, step: u64, access: &Access) -> bool {
    let differs = |word: &Access| word.old.bits != word.compare.bits;
    access.kind == AccessKind::Atomic(AtomicOp::CmpExch)
        && (differs(access) || session.high_word(step).as_ref().is_some_and(differs))
}

/// What a grid's `data-space` holds, by which an arrow finds it.
pub fn space_key(space: Space) -> String {
    match space {
        Space::Uav(index) => format!("uav-{index}"),
        Space::Counter(index) => format!("counter-{index}"),
        Space::Shared { group, index } => format!("shared-{group}-{index}"),
    }
}
