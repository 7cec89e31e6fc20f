//! A race names its word and both accesses, and what would order them.

use super::{spelled, who};
use crate::machine::code::Code;
use crate::machine::request::{Area, Request};
use crate::race::{AccessRole, AccessSummary, ConflictingAccess, MemoryClass};
use lanewise_program::finding::{Address, Finding, Kind, Severity, Side};
use lanewise_program::program::Stage;
use lanewise_program::prose::capitalised;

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
    let (earlier, later) = (conflict.summary, AccessSummary::of(code, request));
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
    let [first, second] = [conflict.thread, thread].map(|thread| code.layout.locate(thread));
    let one_group = code.layout.order_group(conflict.thread) == code.layout.order_group(thread);
    let memory_class = code.sharing.memory_class(Area::of(address.space));
    let uses = (earlier.role.min(later.role), earlier.role.max(later.role));
    let mut fix = ordering(code, memory_class, one_group);
    match (conflict.severity, uses) {
        (Severity::Warning, (AccessRole::Store, _)) => {
            message += " Both write the same value, so the result is the same either way.";
            fix = "Nothing needs to change while the values agree; or let one thread write it."
                .to_owned();
        }
        (Severity::Warning, _) => {
            message += " The read is only a guess for a compare-exchange, which fails if the guess was wrong.";
            fix = "Nothing needs to change, as long as a failed compare-exchange is tried again."
                .to_owned();
        }
        (_, (AccessRole::Store | AccessRole::StoreUndefined, AccessRole::Atomic))
            if memory_class == MemoryClass::Shared =>
        {
            message += " Direct3D leaves the word undefined; the values shown follow this order.";
        }
        (_, (_, AccessRole::Load | AccessRole::Guess) | (AccessRole::Load, _))
            if memory_class == MemoryClass::Uav && !one_group =>
        {
            let qualifier = spelled(code, "_glc", "globallycoherent");
            message += &format!(
                " Without `{qualifier}`, what a load sees of another group's write is undefined."
            );
        }
        _ => {}
    }
    if conflict.severity == Severity::Error
        && (first.group, first.wave) == (second.group, second.wave)
        && earlier.pc != later.pc
    {
        let wave = code.setup().wave;
        message += &format!(
            " At wave size {wave} lockstep hides the other order; with smaller waves it can happen."
        );
    }
    let lines = sides.iter().map(|side| side.line).collect();
    Finding {
        sides: sides.to_vec(),
        address: Some(address),
        ..Finding::new(Kind::Race, conflict.severity, lines, message, fix)
    }
}

fn ordering(code: &Code, memory_class: MemoryClass, one_group: bool) -> String {
    let atomic = spelled(code, "an atomic instruction", "an Interlocked function");
    let barrier = match memory_class {
        MemoryClass::Shared => spelled(code, "sync_g_t", "GroupMemoryBarrierWithGroupSync()"),
        _ => spelled(code, "sync_ugroup_t", "DeviceMemoryBarrierWithGroupSync()"),
    };
    if one_group {
        return format!(
            "Update the word with {atomic}, or put `{barrier}` between the two accesses."
        );
    }
    let fence = spelled(code, "sync_uglobal", "DeviceMemoryBarrier()");
    let coherent = match memory_class {
        MemoryClass::Coherent => String::new(),
        _ => format!(
            "declare the UAV `{}` and ",
            spelled(code, "_glc", "globallycoherent")
        ),
    };
    let later = if code.program().profile.stage == Stage::Compute {
        "dispatch"
    } else {
        "draw"
    };
    format!(
        "Use {atomic}, or a later {later}; or {coherent}hand over through an atomic flag with `{fence}` on both sides."
    )
}
