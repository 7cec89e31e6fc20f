//! Holds the explorer to the naive one on shaders with wave operations and 64-bit atomics.

use fastrand::Rng;

use super::compare_shaders_with_naive;
use super::generate::{self, Flavour};
use lanewise_program::finding::Kind;

/// Each reads and writes the registers that hold what the thread has read from memory.
const WAVE_OPERATIONS: [&str; 14] = [
    "wave_read_first r0.x, r0.x",
    "wave_read_first r0.y, r0.x",
    "wave_read_at r0.x, r0.y, l(1)",
    "wave_read_at r0.y, r0.x, r0.y",
    "wave_prefix_iadd r0.x, r0.y",
    "wave_prefix_countbits r0.y, r0.x",
    "wave_umax r0.x, r0.x",
    "wave_xor r0.y, r0.x",
    "wave_ballot r0.x, r0.x",
    "wave_match r0.x, r0.y",
    "wave_all_ieq r0.y, r0.x",
    "wave_lane_index r0.y",
    "wave_is_first_lane r0.x",
    "quad_read_x r0.x, r0.x",
];

/// Puts wave operations after some accesses.
pub fn with_wave_operations(text: &str, seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    rewrite(text, |line| {
        let is_access = line.starts_with("ld_") || line.contains("atomic_");
        if !is_access || random.bool() {
            return line.to_owned();
        }
        format!(
            "{line}\n{}",
            WAVE_OPERATIONS[random.usize(..WAVE_OPERATIONS.len())]
        )
    })
}

/// Widens some atomics, so that they meet narrow accesses to either of their words.
pub fn with_64_bit_atomics(text: &str, seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    rewrite(text, |line| {
        let Some((mnemonic, operands)) = line
            .split_once(' ')
            .filter(|parts| parts.0.contains("atomic_"))
        else {
            return line.to_owned();
        };
        let mut operands: Vec<&str> = operands.split(", ").collect();
        // Most addresses of 4 are left to the narrow atomics, as a wide one there is only unaligned.
        let is_unaligned = operands.contains(&"l(4)") || operands.contains(&"r2.x");
        if random.u32(..8) < if is_unaligned { 7 } else { 2 } {
            return line.to_owned();
        }
        // Only `r0` may take a second word: `r1` counts loops.
        match operands[0] {
            "r0.x" | "r0.y" => operands[0] = "r0.xy",
            "r1.y" | "r1.z" => operands[0] = "r1.yw",
            _ => {}
        }
        if random.bool() {
            let last = operands.len() - 1;
            operands[last] = ["l(-1, 0, 0, 0)", "l(1, 0, 0, 0)", "r0.xyxx"][random.usize(..3)];
        }
        format!("{mnemonic}64 {}", operands.join(", "))
    })
}

fn rewrite(text: &str, mut change: impl FnMut(&str) -> String) -> String {
    let text = text.replace("cs_5_0", "cs_6_6");
    text.lines().map(|line| change(line) + "\n").collect()
}

fn any_flavour(seed: u64) -> String {
    let flavours = [
        Flavour::Any,
        Flavour::Any,
        Flavour::HandOvers,
        Flavour::Relaxed,
    ];
    generate::shader(seed / 4, flavours[seed as usize % 4])
}

#[test]
fn the_explorer_agrees_with_a_naive_one_on_wave_operations() {
    let kinds =
        compare_shaders_with_naive(|seed| with_wave_operations(&any_flavour(seed), seed), 1600);
    assert!(
        kinds.is_superset(&[Kind::Race, Kind::Hang, Kind::Undefined].into()),
        "{kinds:?}"
    );
}

#[test]
fn the_explorer_agrees_with_a_naive_one_on_64_bit_atomics() {
    let kinds =
        compare_shaders_with_naive(|seed| with_64_bit_atomics(&any_flavour(seed), seed), 1600);
    assert!(
        kinds.is_superset(&[Kind::Race, Kind::Hang, Kind::Unaligned].into()),
        "{kinds:?}"
    );
}
