//! A race names its word and both accesses, and what would order them.

use super::{spelled, who};
use crate::machine::code::Code;
use crate::machine::request::{Area, Request};
use crate::race::{Reach, Rival, Touch, Use};
use lanewise_program::finding::{Address, Finding, Kind, Severity, Side};
use lanewise_program::program::Stage;
use lanewise_program::prose::capitalised;

fn verb(touch: Touch, object: &str) -> String {
    match touch.how {
        Use::Store | Use::StoreUndefined => format!("writes {object}"),
        Use::Load | Use::Guess => format!("reads {object}"),
        Use::Atomic => format!("updates {object} atomically"),
    }
}

pub(in crate::machine) fn race(
    code: &Code,
    address: Address,
    rival: Rival,
    thread: u32,
    request: &Request,
) -> Finding {
    let (earlier, later) = (rival.touch, Touch::of(code, request));
    let sides = [(rival.thread, earlier), (thread, later)].map(|(thread, touch)| Side {
        thread,
        line: code.op(touch.pc).line,
    });
    let mut message = capitalised(format!(
        "{} {} (line {}) and {} {} (line {}), and nothing orders the two.",
        who(code, rival.thread),
        verb(earlier, &code.scenario.name(code.pass, address)),
        sides[0].line,
        who(code, thread),
        verb(later, "it"),
        sides[1].line,
    ));
    let [first, second] = [rival.thread, thread].map(|thread| code.layout.seat(thread));
    let one_group = code.layout.order_group(rival.thread) == code.layout.order_group(thread);
    let reach = code.sharing.reach(Area::of(address.space));
    let uses = (earlier.how.min(later.how), earlier.how.max(later.how));
    let mut fix = ordering(code, reach, one_group);
    match (rival.severity, uses) {
        (Severity::Warning, (Use::Store, _)) => {
            message += " Both write the same value, so the result is the same either way.";
            fix = "Nothing needs to change while the values agree; or let one thread write it."
                .to_owned();
        }
        (Severity::Warning, _) => {
            message += " The read is only a guess for a compare-exchange, which fails if the guess was wrong.";
            fix = "Nothing needs to change, as long as a failed compare-exchange is tried again."
                .to_owned();
        }
        (_, (Use::Store | Use::StoreUndefined, Use::Atomic)) if reach == Reach::Shared => {
            message += " Direct3D leaves the word undefined; the values shown follow this order.";
        }
        (_, (_, Use::Load | Use::Guess) | (Use::Load, _)) if reach == Reach::Uav && !one_group => {
            let qualifier = spelled(code, "_glc", "globallycoherent");
            message += &format!(
                " Without `{qualifier}`, what a load sees of another group's write is undefined."
            );
        }
        _ => {}
    }
    if rival.severity == Severity::Error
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
        ..Finding::new(Kind::Race, rival.severity, lines, message, fix)
    }
}

fn ordering(code: &Code, reach: Reach, one_group: bool) -> String {
    let atomic = spelled(code, "an atomic instruction", "an Interlocked function");
    let barrier = match reach {
        Reach::Shared => spelled(code, "sync_g_t", "GroupMemoryBarrierWithGroupSync()"),
        _ => spelled(code, "sync_ugroup_t", "DeviceMemoryBarrierWithGroupSync()"),
    };
    if one_group {
        return format!(
            "Update the word with {atomic}, or put `{barrier}` between the two accesses."
        );
    }
    let fence = spelled(code, "sync_uglobal", "DeviceMemoryBarrier()");
    let coherent = match reach {
        Reach::Coherent => String::new(),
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
