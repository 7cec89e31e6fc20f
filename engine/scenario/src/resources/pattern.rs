//! `fill = { int, float, step, seed }`: many words from one short line.
//!
//! Links hold these, so the words that a pattern gives must never change.

use lanewise_program::program::{Field, Scalar};
use lanewise_program::word::Word;

use crate::header::{Node, Read, Value};
use crate::schedule::SplitMix64;

const KEYS: [&str; 4] = ["int", "float", "step", "seed"];
/// How many different floats a range gives.
const FLOAT_STEPS: u32 = 1 << 24;

/// Each range has its least and its greatest value.
#[derive(Clone, Copy, Default)]
pub struct Pattern {
    ints: Option<[u32; 2]>,
    floats: Option<[f64; 2]>,
    /// Added once for each element before a word's own.
    step: u32,
    seed: u32,
}

/// A number, or `[least, greatest]`.
fn range<T>(node: &Node, key: &str, read: impl Fn(&Node) -> Read<T>) -> Read<[T; 2]> {
    let (least, greatest) = match node.items() {
        [only] => (only, only),
        [least, greatest] => (least, greatest),
        _ => return Err(node.expected(key, "a number, or a range such as `[0, 9]`")),
    };
    if least.real(key)? > greatest.real(key)? {
        return Err(node.problem("the range must give its least value first"));
    }
    Ok([read(least)?, read(greatest)?])
}

impl Pattern {
    pub fn read(table: &Node) -> Read<Pattern> {
        let mut pattern = Pattern::default();
        for entry in table.entries() {
            let key = entry.key.as_str();
            let node = &entry.node;
            let whole = |item: &Node| match item.value {
                Value::Integer(_) => item.bits(key),
                _ => Err(item.expected(key, "whole numbers")),
            };
            match key {
                "int" => pattern.ints = Some(range(node, key, whole)?),
                "float" => pattern.floats = Some(range(node, key, |item| item.real(key))?),
                "step" => pattern.step = whole(node)?,
                "seed" => pattern.seed = node.count(key, 0..=u32::MAX)?,
                _ => return Err(entry.unknown(&KEYS)),
            }
        }
        Ok(pattern)
    }

    /// Fills `words` up to `count`. With both kinds of range, a word takes the one of its declared type.
    pub fn fill(self, words: &mut Vec<Word>, count: usize, element_words: usize, fields: &[Field]) {
        let mut is_float = vec![false; element_words.max(1)];
        for field in fields.iter().filter(|field| field.scalar == Scalar::Float) {
            if let Some(slot) = is_float.get_mut(field.word as usize) {
                *slot = true;
            }
        }
        let mut random = SplitMix64::new(self.seed.into(), 0);
        for index in words.len()..count {
            let offset = self.step.wrapping_mul((index / is_float.len()) as u32);
            let bits = match self.floats {
                Some([least, greatest])
                    if self.ints.is_none() || is_float[index % is_float.len()] =>
                {
                    let share = f64::from(random.below(FLOAT_STEPS)) / f64::from(FLOAT_STEPS - 1);
                    ((least + share * (greatest - least) + f64::from(offset as i32)) as f32)
                        .to_bits()
                }
                _ => {
                    let [least, greatest] = self.ints.unwrap_or_default();
                    let values = greatest.wrapping_sub(least).saturating_add(1);
                    least
                        .wrapping_add(random.below(values))
                        .wrapping_add(offset)
                }
            };
            words.push(Word::new(bits));
        }
    }
}
