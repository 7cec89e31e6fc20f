//! An event in words, for screen readers, stories and tooltips.

use lanewise_machine::machine::{Access, AccessKind, Action, Event, Fault, lanes_of};
use lanewise_program::finding::{Address, Space};
use lanewise_program::isa::AtomicOp;
use lanewise_program::program::{Scalar, Stage, Sync};
use lanewise_program::prose::capitalised;
use lanewise_program::word::Word;
use lanewise_scenario::{Language, Scenario};

use super::Entry;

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
        Action::Access(access) if access.address.is_some() && is_atomic_64(scenario, event) => {
            format!(
                "{} updates all 64 bits of {} in one atomic step",
                thread(),
                cell_64(scenario, event.pass, access)
            )
        }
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

/// One sentence for a wave's accesses at one instruction, given latest first. `None` if any missed its word.
pub(super) fn describe_together(scenario: &Scenario, entries: &[Entry]) -> Option<String> {
    let addresses: Option<Vec<Address>> = entries.iter().map(Entry::address).collect();
    let mut addresses = addresses?;
    addresses.sort_by_key(|address| address.word);
    addresses.dedup();
    let mut threads: Vec<u32> = entries.iter().map(|entry| entry.event.thread).collect();
    threads.sort();
    threads.dedup();

    let event = entries.first()?.event;
    let name = |address: &Address| {
        let name = scenario.name(event.pass, *address);
        let whole = name
            .strip_suffix(".lo32")
            .filter(|_| is_atomic_64(scenario, &event));
        whole.map_or(name.clone(), str::to_owned)
    };
    let cells = match &addresses[..] {
        [] => return None,
        [only] => name(only),
        [first, second] => format!("{} and {}", name(first), name(second)),
        [first, .., last] if (last.word - first.word) as usize + 1 == addresses.len() => {
            format!("{} to {}", name(first), name(last))
        }
        [first, .., last] => format!(
            "{} words between {} and {}",
            addresses.len(),
            name(first),
            name(last)
        ),
    };
    let ending = if threads.len() == 1 { "s" } else { "" };
    let deed = match entries.first()?.access()?.kind {
        AccessKind::Load => format!("read{ending} {cells}"),
        AccessKind::Store => format!("write{ending} {cells}"),
        AccessKind::Atomic(_) => format!("update{ending} {cells} atomically, one at a time"),
    };
    let who = thread_list(&threads);
    Some(format!("{who} {deed} (line {}).", event.line))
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

fn is_atomic_64(scenario: &Scenario, event: &Event) -> bool {
    let instruction = scenario.passes[event.pass].program.code.get(event.pc);
    instruction.is_some_and(|instruction| instruction.operation().is_atomic_64())
}

/// The name of the 64 bits whose low word an access reached.
pub(super) fn cell_64(scenario: &Scenario, pass: usize, low: &Access) -> String {
    let name = cell(scenario, pass, low);
    match (name.strip_suffix(".lo32"), low.address) {
        (Some(whole), _) => whole.to_owned(),
        (None, Some(address)) => {
            let high = Address {
                word: address.word + 1,
                ..address
            };
            format!("{name} and {}", scenario.name(pass, high))
        }
        (None, None) => name,
    }
}

fn deed(scenario: &Scenario, pass: usize, access: &Access) -> String {
    let mut deed = match access.address {
        Some(_) => effect(scenario, pass, access),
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

fn effect(scenario: &Scenario, pass: usize, access: &Access) -> String {
    let cell = cell(scenario, pass, access);
    let show = |word: Word| match access.kind {
        AccessKind::Atomic(AtomicOp::Imax | AtomicOp::Imin) => value(word, Scalar::Int),
        AccessKind::Load
        | AccessKind::Store
        | AccessKind::Atomic(AtomicOp::Exch | AtomicOp::CmpExch) => {
            value_at(scenario, pass, access.address, word)
        }
        AccessKind::Atomic(_) => value(word, Scalar::Uint),
    };
    let [old, operand, compare, new] =
        [access.old, access.operand, access.compare, access.new].map(show);
    let operation = match access.kind {
        AccessKind::Load => return format!("reads {old} from {cell}"),
        AccessKind::Store => return format!("writes {new} to {cell}"),
        AccessKind::Atomic(operation) => operation,
    };
    let changes = old != new;
    let deed = match (operation, access.operand.value()) {
        (AtomicOp::CmpExch, _) if access.old.bits != access.compare.bits => {
            return format!("finds {old} in {cell}, not {compare}, so its compare writes nothing");
        }
        (AtomicOp::CmpExch, _) => {
            return format!("finds {old} in {cell}, as it expected, and sets it to {new}");
        }
        (AtomicOp::Iadd | AtomicOp::Or | AtomicOp::Xor, Some(0)) => {
            return format!("reads {old} from {cell} with an atomic");
        }
        (AtomicOp::Iadd, Some(bits)) if (-0xffff..0).contains(&bits.cast_signed()) => {
            format!("subtracts {} from {cell}", -bits.cast_signed())
        }
        (AtomicOp::Iadd, _) => format!("adds {operand} to {cell}"),
        (AtomicOp::Or, Some(1)) if access.new.value() == Some(1) => format!("sets {cell}"),
        (AtomicOp::Or, _) => format!("sets {} of {cell}", bits(access.operand.value())),
        (AtomicOp::And, Some(0)) => format!("clears {cell}"),
        (AtomicOp::And, Some(kept)) if kept.count_zeros() == 1 => {
            format!("clears {} of {cell}", bits(Some(!kept)))
        }
        (AtomicOp::And, kept) => format!("keeps only {} of {cell}", bits(kept)),
        (AtomicOp::Xor, flipped) => format!("flips {} of {cell}", bits(flipped)),
        (AtomicOp::Imax | AtomicOp::Umax, _) if changes => format!("raises {cell}"),
        (AtomicOp::Imax | AtomicOp::Umax, _) => format!("tries to raise {cell} to {operand}"),
        (AtomicOp::Imin | AtomicOp::Umin, _) if changes => format!("lowers {cell}"),
        (AtomicOp::Imin | AtomicOp::Umin, _) => format!("tries to lower {cell} to {operand}"),
        (AtomicOp::Exch, _) => format!("swaps {operand} into {cell}"),
        (AtomicOp::Alloc, _) => format!("adds 1 to {cell}"),
        (AtomicOp::Consume, _) => format!("subtracts 1 from {cell}"),
    };
    if changes {
        format!("{deed}: {old} becomes {new}")
    } else {
        format!("{deed}: it stays {old}")
    }
}

/// "bit 3", or "the bits 0xf0".
fn bits(mask: Option<u32>) -> String {
    match mask {
        Some(mask) if mask.is_power_of_two() => format!("bit {}", mask.ilog2()),
        Some(mask) => format!("the bits {mask:#x}"),
        None => "undefined bits".to_owned(),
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
        AccessKind::Load => format!(
            "reads {place} and gets {}",
            value(access.result, Scalar::Uint)
        ),
        AccessKind::Store => format!("writes {place}"),
        AccessKind::Atomic(_) => format!("makes an atomic access {place}"),
    }
}

fn value(word: Word, scalar: Scalar) -> String {
    match (word.value(), scalar) {
        (None, _) => "undefined".to_owned(),
        (Some(bits), Scalar::Int) => bits.cast_signed().to_string(),
        (Some(bits), Scalar::Float) => format!("{:?}", f32::from_bits(bits)),
        (Some(bits), Scalar::Uint | Scalar::Bool | Scalar::Double) => bits.to_string(),
    }
}

/// A value of a word, read as the type that the source declares for it.
pub(crate) fn value_at(
    scenario: &Scenario,
    pass: usize,
    address: Option<Address>,
    word: Word,
) -> String {
    let declared = address.and_then(|address| declared_type(scenario, pass, address));
    value(word, declared.unwrap_or(Scalar::Uint))
}

pub(super) fn declared_type(scenario: &Scenario, pass: usize, address: Address) -> Option<Scalar> {
    let (fields, element_words) = match address.space {
        Space::Uav(index) => {
            let binding = scenario.setup.bindings.get(usize::from(index))?;
            if let Some(format) = binding.format {
                let holds_floats =
                    format.name().starts_with("R32") && format.name().ends_with("FLOAT");
                return holds_floats.then_some(Scalar::Float);
            }
            (&binding.fields, binding.element_words())
        }
        Space::Shared { index, .. } => {
            let shared = scenario.passes[pass]
                .program
                .shared
                .get(usize::from(index))?;
            let stride = shared.stride.map(|bytes| bytes / 4);
            (&shared.fields, stride.unwrap_or(shared.fields.len() as u32))
        }
        Space::Counter(_) => return None,
    };
    let word = address.word.checked_rem(element_words)?;
    let field = fields.iter().find(|field| field.word == word)?;
    Some(field.scalar)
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
