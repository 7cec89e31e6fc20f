//! The words on a column, and the room that they take.

use crate::session::{Entry, value_at};
use lanewise_machine::machine::{Access, AccessKind, Action};
use lanewise_program::isa::AtomicOp;
use lanewise_program::word::Word;
use lanewise_scenario::Scenario;

const MAX_HEADING: usize = 20;

/// A run that fits is spelled out. A longer one has letters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wording {
    Words,
    Letters,
}

/// In a 12-pixel monospace font.
pub(super) fn text_width(text: &str) -> i32 {
    (text.chars().count() as i32 * 29 + 3) / 4
}

pub(super) fn mark_width(label: &str) -> i32 {
    text_width(label) + 12
}

pub(super) fn heading(scenario: &Scenario, entry: &Entry) -> String {
    let name = match (entry.event.action, entry.address()) {
        (_, Some(address)) => scenario.name(entry.event.pass, address),
        (Action::Fence(_), _) => "fence".to_owned(),
        (Action::Arrive(_), _) => "wait".to_owned(),
        (Action::Release(_), _) => "barrier".to_owned(),
        _ => "no word".to_owned(),
    };
    // The index at the end says more than the start of a long name.
    match name.chars().count().checked_sub(MAX_HEADING) {
        Some(excess @ 1..) => ['…']
            .into_iter()
            .chain(name.chars().skip(excess + 1))
            .collect(),
        _ => name,
    }
}

/// Empty for a fence or a barrier.
pub(super) fn label(scenario: &Scenario, entry: &Entry, wording: Wording) -> String {
    match &entry.event.action {
        Action::Access(access) if access.address.is_some() => {
            format!(
                "{} {}",
                verb(access, wording),
                values(scenario, entry, access)
            )
        }
        Action::Access(access) => format!("{} !", verb(access, wording)),
        Action::Suppressed(access) => format!("no {}", verb(access, wording)),
        _ => String::new(),
    }
}

fn values(scenario: &Scenario, entry: &Entry, access: &Access) -> String {
    let value = |word: Word| match word.value() {
        Some(_) => value_at(scenario, entry.event.pass, access.address, word),
        None => "?".to_owned(),
    };
    match access.kind {
        AccessKind::Load if access.stale => format!("{} stale", value(access.old)),
        AccessKind::Load => value(access.old),
        AccessKind::Store => value(access.new),
        AccessKind::Atomic(_) => format!("{}→{}", value(access.old), value(access.new)),
    }
}

pub(super) fn verb(access: &Access, wording: Wording) -> &'static str {
    let (letter, word) = match access.kind {
        AccessKind::Load => ("L", "load"),
        AccessKind::Store => ("S", "store"),
        AccessKind::Atomic(AtomicOp::And) => ("A", "and"),
        AccessKind::Atomic(AtomicOp::Or) => ("A", "or"),
        AccessKind::Atomic(AtomicOp::Xor) => ("A", "xor"),
        AccessKind::Atomic(AtomicOp::Iadd) => ("A", "add"),
        AccessKind::Atomic(AtomicOp::Imax | AtomicOp::Umax) => ("A", "max"),
        AccessKind::Atomic(AtomicOp::Imin | AtomicOp::Umin) => ("A", "min"),
        AccessKind::Atomic(AtomicOp::Exch) => ("A", "swap"),
        AccessKind::Atomic(AtomicOp::CmpExch) => ("A", "compare"),
        AccessKind::Atomic(AtomicOp::Alloc) => ("A", "alloc"),
        AccessKind::Atomic(AtomicOp::Consume) => ("A", "consume"),
    };
    if wording == Wording::Words {
        word
    } else {
        letter
    }
}
