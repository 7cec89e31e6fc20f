//! Runs a wave or quad operation over a wave's registers. [`lanewise_program::alu::wave`] has the rules.
//!
//! It is a local step: no other wave can see it, and it orders no access to memory.

use super::Wave;
use crate::machine::code::{Code, Micro, Src, WaveMicro};
use lanewise_program::alu::wave::{self, Lanes, Offer};
use lanewise_program::lanes::{MAX_LANES, PerLane, lanes_of};
use lanewise_program::word::{Cause, Word};

/// What each lane brought to one component of a wave operation, and what it got.
pub(crate) struct Exchanged {
    /// Which word of the combined value the component is.
    pub word: u8,
    pub offers: PerLane<Offer>,
    pub results: PerLane<Word>,
}

impl Wave {
    #[inline(never)]
    pub(super) fn exchange(&mut self, code: &Code, micro: &WaveMicro) {
        let results = self.compute_exchange(code, micro).results;
        for lane in lanes_of(self.active) {
            self.registers.set(micro.to, lane, results[lane as usize]);
        }
    }

    /// Runs the wave operation at the program counter, to show each component of it.
    pub fn trace_exchange(mut self, code: &Code) -> Vec<Exchanged> {
        let mut components = Vec::new();
        for micro in &code.op(self.pc).before {
            if let Micro::Wave(micro) = micro {
                components.push(self.compute_exchange(code, micro));
            }
            self.run(
                code,
                std::slice::from_ref(micro),
                self.active,
                &mut Vec::new(),
            );
        }
        components
    }

    fn compute_exchange(&self, code: &Code, micro: &WaveMicro) -> Exchanged {
        let mut offers = [Offer::default(); MAX_LANES];
        for lane in lanes_of(self.active) {
            offers[lane as usize] = self.offer(code, micro, lane);
        }
        let mut results = [Word::ZERO; MAX_LANES];
        let line = code.op(self.pc).line;
        wave::run(
            micro.op,
            micro.word,
            self.exchanging_lanes(code),
            &offers,
            line,
            &mut results,
        );
        Exchanged {
            word: micro.word,
            offers,
            results,
        }
    }

    pub fn exchanging_lanes(&self, code: &Code) -> Lanes {
        Lanes {
            active: self.active,
            helpers: self.inactive_pixels(),
            include_helpers: code.wave_ops_include_helpers,
            count: code.wave_size,
        }
    }

    fn offer(&self, code: &Code, micro: &WaveMicro, lane: u32) -> Offer {
        let (value, value_cause) = self.join_words(code, &micro.value, lane);
        let (selector, selector_cause) = self.join_words(code, &micro.selector, lane);
        Offer {
            value,
            value_cause,
            selector: selector as u64,
            selector_cause,
        }
    }

    /// Some words of a lane as one number, low word first, and why it is undefined if it is.
    fn join_words(&self, code: &Code, sources: &[Src], lane: u32) -> (u128, Cause) {
        let mut bits = 0;
        let mut cause = Cause::NONE;
        for (nth, &source) in sources.iter().enumerate() {
            let word = self.registers.get(code, source, lane);
            bits |= u128::from(word.bits) << (32 * nth);
            cause = cause.or(word.cause);
        }
        (bits, cause)
    }
}
