//! The examples of the two atomics on a UAV's hidden counter (spec 5.3.10, 22.17.17, 22.17.18).

use super::cases::Threads;
use super::{Example, assembly, contention};
use lanewise_program::finding::{Kind, Severity};
use lanewise_program::isa::Opcode;

struct Count {
    name: &'static str,
    title: &'static str,
    threads: Threads,
    before: u32,
    text: &'static str,
}

const fn count(
    [name, title]: [&'static str; 2],
    threads: Threads,
    before: u32,
    text: &'static str,
) -> Count {
    Count {
        name,
        title,
        threads,
        before,
        text,
    }
}

const ITEMS: [u32; 3] = [10, 20, 30];

#[rustfmt::skip]
const INACTIVE: [Count; 2] = [
    count(["helper", "A helper pixel"], Threads::WithHelpers, 2,
        "One pixel of the quad is covered, so the counter moves by 1. The helpers get an undefined value."),
    count(["discarded", "A discarded pixel"], Threads::AfterDiscard, 2,
        "Three of the four pixels are discarded, so the counter moves by 1. Those three get an undefined value."),
];

#[rustfmt::skip]
const ALLOC: [Count; 3] = [
    count(["append", "Appending"], Threads::One, 2,
        "The counter goes from 2 to 3. The result is the old count, so the shader stores 7 in slot 2."),
    count(["full", "Past the last structure"], Threads::One, 3,
        "The buffer is full, and the counter still goes from 3 to 4. The store to slot 3 is dropped."),
    count(["wrap", "The counter wraps"], Threads::One, u32::MAX,
        "From 4294967295 the counter wraps to 0. The result is far out of bounds, so the store is dropped."),
];

#[rustfmt::skip]
const CONSUME: [Count; 3] = [
    count(["consume", "Consuming"], Threads::One, 3,
        "The counter goes from 3 to 2. The result is the new count, so the shader loads the 30 in slot 2."),
    count(["past-index", "Past the last structure"], Threads::One, 5,
        "The counter had run past the buffer, and goes from 5 to 4. A load from slot 4 gives 0."),
    count(["empty", "Nothing left"], Threads::One, 0,
        "From 0 the counter wraps to 4294967295. That slot is out of bounds, so the load gives 0."),
];

pub fn examples(opcode: Opcode) -> Vec<Example> {
    let allocates = opcode == Opcode::ImmAtomicAlloc;
    let own = if allocates { &ALLOC } else { &CONSUME };
    let mut examples = vec![contention::on_a_counter(opcode)];
    examples.extend(
        own.iter()
            .chain(&INACTIVE)
            .map(|count| example(allocates, count)),
    );
    examples
}

fn example(allocates: bool, count: &Count) -> Example {
    let after = if allocates {
        count.before.wrapping_add(1)
    } else {
        count.before.wrapping_sub(1)
    };
    let slot = if allocates { count.before } else { after } as usize;
    let mut header = format!(
        "{}//! u1 = {{ data = {ITEMS:?}, counter = {} }}\n",
        count.threads.header(),
        count.before
    );
    let mut memory = vec![ITEMS.map(Some).to_vec()];
    let (declarations, code) = if allocates {
        if let Some(word) = memory[0].get_mut(slot) {
            *word = Some(7);
        }
        (
            "dcl_uav_structured u1, 4\n",
            "imm_atomic_alloc r0.x, u1\nstore_structured u1.x, r0.x, l(0), l(7)\n",
        )
    } else {
        header += "//! u2 = [99]\n";
        memory.push(vec![Some(ITEMS.get(slot).copied().unwrap_or(0))]);
        (
            "dcl_uav_structured u1, 4\ndcl_uav_raw u2\n",
            "imm_atomic_consume r0.x, u1\nld_structured r0.y, r0.x, l(0), u1.xxxx\nstore_raw u2.x, l(0), r0.y\n",
        )
    };
    Example {
        name: count.name,
        title: count.title,
        text: count.text.to_owned(),
        source: header + &assembly::shader(count.threads, declarations, code),
        memory,
        counter: Some(after),
        findings: if slot < ITEMS.len() {
            Vec::new()
        } else {
            vec![(Kind::OutOfBounds, Severity::Warning)]
        },
    }
}
