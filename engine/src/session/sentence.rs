//! An event in words, for screen readers, stories and tooltips.

use lanewise_machine::machine::{Access, AccessKind, Action, Event, Fault, lanes_of};
use lanewise_program::isa::AtomicOp;
use lanewise_program::program::{Stage, Sync};
use lanewise_program::prose::capitalised;
use lanewise_program::word::Word;
use lanewise_scenario::{Language, Scenario};

/// The most stretches of thread numbers that a sentence spells out.
const MAX_STRETCHES: usize = 4;

/// One sentence: "Thread 3 adds 1 to u0[0]: 4 becomes 5 (line 7)."
pub fn describe(scenario: &Scenario, event: &Event) -> String {
    let threads: Vec<u32> = lanes_of(event.lanes)
        .map(|lane| event.thread + lane)
        .collect();
    let wave = |verb: &str, ending: &str, rest: &str| match threads[..] {
        [] => format!("The wave of thread {} {verb}{ending}{rest}", event.thread),
        [_] => format!("{} {verb}{ending}{rest}", thread_list(&threads)),
        _ => format!("{} {verb}{rest}", thread_list(&threads)),
    };
    let thread = || capitalised(thread_name(scenario, event.pass, event.thread));
    let clause = match &event.action {
        Action::Local => wave("run", "s", &format!(" {}", instruction(scenario, event))),
        Action::Finish => wave("finish", "es", ""),
        Action::Fence(sync) => wave("pass", "es", &format!(" a fence on {}", covered(*sync))),
        Action::Arrive(_) => wave("wait", "s", " at the barrier"),
        Action::Release(_) => format!(
            "Group {} passes the barrier",
            event.thread / group_size(scenario, event.pass)
        ),
        Action::Access(access) => format!("{} {}", thread(), deed(scenario, event.pass, access)),
        Action::Suppressed(access) => {
            let cell = cell(scenario, event.pass, access);
            format!(
                "{} is a helper or discarded pixel, so it does not write {cell}",
                thread()
            )
        }
    };
    format!("{clause} (line {}).", event.line)
}

/// "thread 35", with its group where a dispatch has several.
pub fn thread_name(scenario: &Scenario, pass: usize, thread: u32) -> String {
    let of_pass = &scenario.passes[pass];
    if of_pass.program.profile.stage == Stage::Compute && of_pass.dispatch != [1, 1, 1] {
        format!(
            "thread {thread} (group {})",
            thread / group_size(scenario, pass)
        )
    } else {
        format!("thread {thread}")
    }
}

pub(crate) fn group_size(scenario: &Scenario, pass: usize) -> u32 {
    scenario.passes[pass]
        .program
        .thread_group
        .iter()
        .product::<u32>()
        .max(1)
}

/// "Threads 0 to 3, 8 and 9", for the start of a sentence.
pub(crate) fn thread_list(threads: &[u32]) -> String {
    let stretches = threads
        .chunk_by(|a, b| a + 1 == *b)
        .flat_map(|stretch| match stretch {
            [first, _, .., last] => vec![format!("{first} to {last}")],
            few => few.iter().map(u32::to_string).collect(),
        });
    let parts: Vec<String> = stretches.take(MAX_STRETCHES + 1).collect();
    match (&parts[..], threads) {
        (_, [one]) => format!("Thread {one}"),
        _ if parts.len() > MAX_STRETCHES => format!("{} threads", threads.len()),
        ([rest @ .., last], _) if !rest.is_empty() => {
            format!("Threads {} and {last}", rest.join(", "))
        }
        _ => format!("Threads {}", parts.concat()),
    }
}

fn instruction(scenario: &Scenario, event: &Event) -> String {
    match (
        scenario.passes[event.pass].program.code.get(event.pc),
        scenario.language,
    ) {
        (Some(instruction), Language::Assembly) => {
            format!("`{}`", instruction.operation().mnemonic())
        }
        (Some(instruction), Language::Hlsl) => {
            format!("the instruction `{}`", instruction.operation().mnemonic())
        }
        (None, _) => "to the end".to_owned(),
    }
}

fn covered(sync: Sync) -> &'static str {
    match (sync.uglobal, sync.ugroup, sync.shared) {
        (true, _, true) => "UAVs and groupshared memory",
        (true, _, false) => "UAVs",
        (false, true, true) => "UAVs and groupshared memory, for the group only",
        (false, true, false) => "UAVs, for the group only",
        (false, false, _) => "groupshared memory",
    }
}

fn cell(scenario: &Scenario, pass: usize, access: &Access) -> String {
    access.address.map_or_else(
        || "memory".to_owned(),
        |address| scenario.name(pass, address),
    )
}

fn deed(scenario: &Scenario, pass: usize, access: &Access) -> String {
    let mut deed = match access.address {
        Some(_) => effect(&cell(scenario, pass, access), access),
        None => miss(access),
    };
    if access.stale {
        deed += ", an older value than memory holds";
    }
    match access.overtaken {
        0 => deed,
        1 => deed + ", ahead of an earlier access of its own",
        many => format!("{deed}, ahead of {many} earlier accesses of its own"),
    }
}

fn effect(cell: &str, access: &Access) -> String {
    let signed = matches!(
        access.kind,
        AccessKind::Atomic(AtomicOp::Imax | AtomicOp::Imin)
    );
    let [old, operand, compare, new] =
        [access.old, access.operand, access.compare, access.new].map(|w| value(w, signed));
    let operation = match access.kind {
        AccessKind::Load => return format!("reads {old} from {cell}"),
        AccessKind::Store => return format!("writes {new} to {cell}"),
        AccessKind::Atomic(AtomicOp::CmpExch) if access.old.bits != access.compare.bits => {
            return format!("finds {old} in {cell}, not {compare}, so its compare writes nothing");
        }
        AccessKind::Atomic(op) => match op {
            AtomicOp::Iadd => match access.operand.value().map(u32::cast_signed) {
                Some(amount @ -0xffff..0) => format!("subtracts {} from {cell}", -amount),
                _ => format!("adds {operand} to {cell}"),
            },
            AtomicOp::And => format!("ANDs {cell} with {operand}"),
            AtomicOp::Or => format!("ORs {cell} with {operand}"),
            AtomicOp::Xor => format!("XORs {cell} with {operand}"),
            AtomicOp::Imax | AtomicOp::Umax => format!("takes the maximum of {cell} and {operand}"),
            AtomicOp::Imin | AtomicOp::Umin => format!("takes the minimum of {cell} and {operand}"),
            AtomicOp::Exch => format!("swaps {operand} into {cell}"),
            AtomicOp::CmpExch => format!("compares {cell} with {compare} and swaps in {operand}"),
            AtomicOp::Alloc => format!("increments {cell}"),
            AtomicOp::Consume => format!("decrements {cell}"),
        },
    };
    if old == new {
        format!("{operation}: it stays {old}")
    } else {
        format!("{operation}: {old} becomes {new}")
    }
}

fn miss(access: &Access) -> String {
    let place = match access.fault {
        Some(Fault::OutOfBounds) => "out of bounds",
        Some(Fault::PastStride) => "past the end of a structure",
        Some(Fault::Unaligned) => "at an unaligned byte offset",
        Some(Fault::UndefinedAddress) => "through an undefined address",
        Some(Fault::Unbound) => "at a slot with nothing bound",
        None => "in a channel that the format lacks",
    };
    match access.kind {
        AccessKind::Load => format!("reads {place} and gets {}", value(access.result, false)),
        AccessKind::Store => format!("writes {place}"),
        AccessKind::Atomic(_) => format!("makes an atomic access {place}"),
    }
}

fn value(word: Word, signed: bool) -> String {
    match word.value() {
        Some(bits) if signed => bits.cast_signed().to_string(),
        Some(bits) => bits.to_string(),
        None => "undefined".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::thread_list;

    #[test]
    fn threads_are_listed_in_stretches() {
        assert_eq!(thread_list(&[3]), "Thread 3");
        assert_eq!(thread_list(&[0, 1]), "Threads 0 and 1");
        assert_eq!(thread_list(&[0, 1, 2, 3]), "Threads 0 to 3");
        assert_eq!(thread_list(&[0, 1, 2, 3, 8, 9]), "Threads 0 to 3, 8 and 9");
        assert_eq!(thread_list(&[0, 2, 4, 6, 8, 10]), "6 threads");
    }
}
