//! Which writes, atomics and barriers have been reached. A result says nothing of the others.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use lanewise_program::isa::Operation;
use lanewise_program::program::Instruction;
use lanewise_scenario::Scenario;

/// The accesses and barriers that some thread has come to, in one run or in many.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    /// For each pass, a bit for each instruction. Trailing words of zeros are left out.
    passes: Vec<Vec<u32>>,
}

impl Coverage {
    #[inline]
    pub(crate) fn reach(&mut self, pass: usize, pc: u32) {
        if !self.has_reached(pass, pc as usize) {
            self.add(pass, pc as usize / 32, 1 << (pc % 32));
        }
    }

    #[cold]
    fn add(&mut self, pass: usize, word: usize, bits: u32) {
        if self.passes.len() <= pass {
            self.passes.resize(pass + 1, Vec::new());
        }
        let words = &mut self.passes[pass];
        if words.len() <= word {
            words.resize(word + 1, 0);
        }
        words[word] |= bits;
    }

    #[inline]
    fn word(&self, pass: usize, word: usize) -> u32 {
        let words = self.passes.get(pass);
        words
            .and_then(|words| words.get(word))
            .copied()
            .unwrap_or(0)
    }

    /// `instruction` is an index in the pass's code. Only accesses to shared memory and barriers are tracked.
    #[inline]
    pub fn has_reached(&self, pass: usize, instruction: usize) -> bool {
        self.word(pass, instruction / 32) >> (instruction % 32) & 1 == 1
    }

    /// Adds the coverage of another run of the same programs, and says whether it reached anything new.
    pub fn merge(&mut self, other: &Coverage) -> bool {
        let mut has_grown = false;
        for (pass, words) in other.passes.iter().enumerate() {
            for (word, &bits) in words.iter().enumerate() {
                if bits & !self.word(pass, word) != 0 {
                    self.add(pass, word, bits);
                    has_grown = true;
                }
            }
        }
        has_grown
    }

    /// The pass and index of each write, atomic and barrier that was not reached.
    ///
    /// Inlining and passes make several instructions from one place in the source. One of them stands for all.
    pub fn missing(&self, scenario: &Scenario) -> Vec<(usize, usize)> {
        let mut reached = rustc_hash::FxHashSet::default();
        let mut missing = Vec::new();
        for (pass, program) in scenario.passes.iter().map(|it| &it.program).enumerate() {
            for (index, instruction) in program.code.iter().enumerate() {
                if !affects_other_threads(instruction) {
                    continue;
                }
                let span = instruction.span;
                let place = (span.line, span.column, instruction.operation());
                if self.has_reached(pass, index) {
                    reached.insert(place);
                } else {
                    missing.push((place, (pass, index)));
                }
            }
        }
        missing.retain(|(place, _)| !reached.contains(place));
        missing.into_iter().map(|(_, at)| at).collect()
    }

    /// The sorted lines that hold a write, an atomic or a barrier which no thread reached.
    pub fn unreached_lines(&self, scenario: &Scenario) -> Vec<u32> {
        let line =
            |(pass, index): (usize, usize)| scenario.passes[pass].program.code[index].span.line;
        let lines: BTreeSet<u32> = self.missing(scenario).into_iter().map(line).collect();
        lines.into_iter().collect()
    }
}

fn affects_other_threads(instruction: &Instruction) -> bool {
    let operation = instruction.operation();
    let is_barrier = operation == Operation::Sync && instruction.controls.sync.threads;
    is_barrier || operation.is_store() || operation.atomic().is_some()
}
