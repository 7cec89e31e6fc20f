//! Expectations that one order meets, and that another may break.

use fastrand::Rng;

use super::BUFFERS;

/// A condition that holds of one order's memory, given as the words of each of [`BUFFERS`].
pub fn expectation(seed: u64, memory: &[Vec<u32>]) -> String {
    let mut random = Rng::with_seed(!seed);
    let buffer = [0, 1, 1, 1, 2][random.usize(..5)];
    let name = BUFFERS[buffer];
    let words = &memory[buffer];
    let cut = random.usize(1..=words.len());
    let sum = |words: &[u32]| words.iter().map(|&word| u64::from(word)).sum::<u64>() as u32;
    let mut sorted = words.clone();
    sorted.sort_unstable();
    let is_sorted = *words == sorted;
    let is = ["==", "<=", ">="][random.usize(..3)];
    match random.u32(..8) {
        0 => format!("{name}[{}] == {}u", cut - 1, words[cut - 1]),
        1 => format!("{name} == {words:?}"),
        2 => format!(
            "{}sorted({name}[0..{cut}])",
            if words[..cut].is_sorted() { "" } else { "!" }
        ),
        3 => format!("sorted({name}) == {}", u32::from(is_sorted)),
        4 => format!("sorted({name}) == {sorted:?}"),
        5 => format!("uint(sum({name}[0..{cut}])) {is} {}u", sum(&words[..cut])),
        6 => format!("max({name}) {is} {}u", sorted[sorted.len() - 1]),
        _ => format!("uint(sum({name})) {is} {}u", sum(words)),
    }
}
