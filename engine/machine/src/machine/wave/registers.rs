//! A wave's registers, a row at a time, so that arithmetic runs on vector instructions.
//!
//! Each component is undefined until it is first written (spec 7.3). It still has bits, with which the run goes on.

use crate::machine::code::{Code, Row, Src};
use lanewise_program::lanes::{LaneMask, first_lanes, lanes_of};
use lanewise_program::word::{Cause, Origin, Word};

const NEVER_WRITTEN: Cause = Cause::new(Origin::Register, 0);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Registers {
    width: usize,
    bits: Vec<u32>,
    /// For each row, its undefined lanes.
    undefined: Vec<LaneMask>,
    /// Laid out as `bits`, and empty until something is undefined for another reason than never being written.
    causes: Vec<Cause>,
}

impl Registers {
    pub fn new(code: &Code) -> Registers {
        let rows = code.rows as usize;
        let width = code.layout.wave as usize;
        Registers {
            width,
            bits: vec![0; rows * width],
            undefined: vec![LaneMask::MAX; rows],
            causes: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn bits<'a>(&'a self, code: &'a Code, source: Src) -> &'a [u32] {
        match source {
            Src::Row(row) => &self.bits[row as usize * self.width..][..self.width],
            Src::Const(index) => &code.constants[index as usize * self.width..][..self.width],
        }
    }

    #[inline(always)]
    pub fn undefined(&self, source: Src) -> LaneMask {
        match source {
            Src::Row(row) => self.undefined[row as usize],
            Src::Const(_) => 0,
        }
    }

    #[inline(always)]
    pub fn get(&self, code: &Code, source: Src, lane: u32) -> Word {
        let bits = self.bits(code, source)[lane as usize];
        match source {
            Src::Row(row) if self.undefined[row as usize] >> lane & 1 == 1 => {
                let cause = self
                    .causes
                    .get(row as usize * self.width + lane as usize)
                    .filter(|cause| cause.is_some());
                Word {
                    bits,
                    cause: cause.copied().unwrap_or(NEVER_WRITTEN),
                }
            }
            _ => Word::new(bits),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, row: Row, lane: u32, word: Word) {
        self.bits[row as usize * self.width + lane as usize] = word.bits;
        self.undefined[row as usize] &= !(1 << lane);
        if !word.is_defined() {
            self.mark(row, lane, word.cause);
        }
    }

    /// Makes one component undefined, over the bits that it holds.
    #[cold]
    pub fn mark(&mut self, row: Row, lane: u32, cause: Cause) {
        self.undefined[row as usize] |= 1 << lane;
        self.causes.resize(self.bits.len(), Cause::NONE);
        self.causes[row as usize * self.width + lane as usize] = cause;
    }

    /// Writes defined values to the lanes of a mask.
    #[inline(always)]
    pub fn set_lanes(&mut self, row: Row, lanes: LaneMask, values: &[u32]) {
        let bits = &mut self.bits[row as usize * self.width..][..self.width];
        if lanes == first_lanes(bits.len() as u32) {
            bits.copy_from_slice(&values[..self.width]);
        } else {
            for lane in lanes_of(lanes) {
                bits[lane as usize] = values[lane as usize];
            }
        }
        self.undefined[row as usize] &= !lanes;
    }

    /// Puts lanes of a row back as they were before the first write.
    pub fn forget(&mut self, row: Row, lanes: LaneMask) {
        for lane in lanes_of(lanes) {
            self.bits[row as usize * self.width + lane as usize] = 0;
            if let Some(cause) = self
                .causes
                .get_mut(row as usize * self.width + lane as usize)
            {
                *cause = Cause::NONE;
            }
        }
        self.undefined[row as usize] |= lanes;
    }

    /// Drops what no read can see, so that equal registers compare equal.
    pub fn tidy(&mut self) {
        for (index, cause) in self.causes.iter_mut().enumerate() {
            if self.undefined[index / self.width] >> (index % self.width) & 1 == 0
                || *cause == NEVER_WRITTEN
            {
                *cause = Cause::NONE;
            }
        }
        if !self.causes.iter().any(|cause| cause.is_some()) {
            self.causes = Vec::new();
        }
    }

    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        self.bits.chunks(self.width).all(|row| row[a] == row[b])
            && self
                .undefined
                .iter()
                .all(|row| (row >> a ^ row >> b) & 1 == 0)
            && self.causes.chunks(self.width).all(|row| row[a] == row[b])
    }

    pub fn bytes(&self) -> usize {
        (self.bits.len() + self.causes.len()) * 4 + self.undefined.len() * 8
    }
}
