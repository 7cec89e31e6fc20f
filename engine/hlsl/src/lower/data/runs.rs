//! Cuts the words of a place into runs, each of which one instruction can reach.

use smallvec::SmallVec;

use crate::ir::{Word, Words};
use crate::types::{Kind, Layout, Leaf};

/// Words that one instruction can reach.
pub struct Run {
    /// The offset of the row, or of the first word.
    pub start: u32,
    /// Each word's distance from there, and its position in the value.
    pub components: SmallVec<[u32; 4]>,
    pub positions: SmallVec<[usize; 4]>,
    pub is_bool: bool,
}

impl Run {
    pub fn words(&self, value: &[Word]) -> Words {
        self.positions
            .iter()
            .map(|&position| value[position])
            .collect()
    }

    pub fn picks(&self) -> [u8; 4] {
        std::array::from_fn(|component| {
            self.components
                .get(component)
                .map_or(0, |&component| component as u8)
        })
    }
}

/// A store to packed memory cannot skip a word.
pub fn runs(leaves: &[Leaf], layout: Layout, is_store: bool) -> SmallVec<[Run; 1]> {
    let mut runs = SmallVec::<[Run; 1]>::new();
    let mut first_position = 0;
    for leaf in leaves {
        let mut words: SmallVec<[(u32, usize); 4]> =
            leaf.offsets.iter().copied().zip(first_position..).collect();
        if !leaf.offsets.is_sorted() {
            words.sort();
        }
        let first_run = runs.len();
        for &(offset, position) in &words {
            let reaches = |run: &Run| match layout {
                Layout::Packed if is_store && offset != run.start + run.components.len() as u32 => {
                    false
                }
                Layout::Packed => offset < run.start + leaf.run.min(4),
                _ => offset < run.start + 4,
            };
            if !runs[first_run..]
                .last()
                .is_some_and(|run| run.components.len() < 4 && reaches(run))
            {
                let start = if layout == Layout::Packed {
                    offset
                } else {
                    offset / 4 * 4
                };
                runs.push(Run {
                    start,
                    components: SmallVec::new(),
                    positions: SmallVec::new(),
                    is_bool: leaf.kind == Kind::Bool,
                });
            }
            if let Some(run) = runs.last_mut() {
                run.components.push(offset - run.start);
                run.positions.push(position);
            }
        }
        first_position += leaf.offsets.len();
    }
    runs
}
