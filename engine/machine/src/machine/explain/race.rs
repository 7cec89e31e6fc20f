//! A race names its word and both accesses, and leaves its cause to [`crate::diagnosis`].

use super::who;
use crate::machine::code::Code;
use crate::machine::request::{Area, Request};
use crate::race::{AccessRole, AccessSummary, ConflictingAccess, MemoryClass};
use lanewise_program::finding::{Address, Finding, Kind, Severity, Side};
use lanewise_program::prose::capitalised;

/// Advice that holds whatever the cause is.
const ANY_RACE: &str = "Give each thread a word of its own, make each update one atomic step, or put the accesses in a fixed order.";

fn verb(summary: AccessSummary, object: &str) -> String {
    match summary.role {
        AccessRole::Store | AccessRole::StoreUndefined => format!("writes {object}"),
        AccessRole::Load | AccessRole::Guess => format!("reads {object}"),
        AccessRole::Atomic => format!("updates {object} atomically"),
    }
}

pub(in crate::machine) fn race(
    code: &Code,
    address: Address,
    conflict: ConflictingAccess,
    thread: u32,
    request: &Request,
) -> Finding {
    let earlier = conflict.summary;
    let later = AccessSummary::of(code, request);
    let sides = [(conflict.thread, earlier), (thread, later)].map(|(thread, summary)| Side {
        thread,
        line: code.op(summary.pc).line,
    });
    let mut message = capitalised(format!(
        "{} {} (line {}) and {} {} (line {}), and nothing orders the two.",
        who(code, conflict.thread),
        verb(earlier, &code.scenario.name(code.pass, address)),
        sides[0].line,
        who(code, thread),
        verb(later, "it"),
        sides[1].line,
    ));
    let one_group = code.layout.order_group(conflict.thread) == code.layout.order_group(thread);
    let memory_class = code.sharing.memory_class(Area::of(address.space));
    let roles = (earlier.role.min(later.role), earlier.role.max(later.role));
    match (conflict.severity, roles) {
        (Severity::Warning, (AccessRole::Store, _)) => message += " Both write the same value.",
        (Severity::Warning, _) => message += " The read is only a guess for a compare-exchange.",
        (_, (AccessRole::Store | AccessRole::StoreUndefined, AccessRole::Atomic))
            if memory_class == MemoryClass::Shared =>
        {
            message += " Direct3D leaves the word undefined; the values shown follow this order.";
        }
        (_, (_, AccessRole::Load | AccessRole::Guess) | (AccessRole::Load, _))
            if memory_class == MemoryClass::Uav && !one_group =>
        {
            message +=
                " Direct3D leaves the value read undefined; the values shown follow this order.";
        }
        _ => {}
    }
    let lines = sides.iter().map(|side| side.line).collect();
    Finding {
        sides: sides.to_vec(),
        address: Some(address),
        ..Finding::new(Kind::Race, conflict.severity, lines, message, ANY_RACE)
    }
}
