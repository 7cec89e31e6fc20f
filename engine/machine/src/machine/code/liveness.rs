//! Which rows can still affect what a thread does. States that differ only in other rows are one state.
//!
//! This is backward liveness analysis, over the paths that one thread can take. An address is always live, as it can
//! make a finding. There is no analysis where a lane's registers can matter after the lane has done with them: to a
//! derivative, or to a later phase.

use super::structure::solve_backward;
use super::{
    Bound, Code, Effect, Flow, Memory, MemoryOp, Micro, Offset, Op, Row, Site, Src, Table,
};
use lanewise_program::lanes::lanes_of;

/// Above this many bits, every row counts as live.
const MOST_BITS: usize = 1 << 28;

/// A set of rows. Those of `x#` lie below `first` and are always in it.
#[derive(Clone, PartialEq)]
pub(crate) struct Rows {
    first: Row,
    bits: Vec<u64>,
}

impl Rows {
    pub fn contains(&self, row: Row) -> bool {
        row.checked_sub(self.first)
            .is_none_or(|bit| self.bits[bit as usize / 64] >> (bit % 64) & 1 == 1)
    }

    /// Takes a written row out, and says whether it was live.
    fn write(&mut self, row: Row) -> bool {
        let live = self.contains(row);
        if let Some(bit) = row.checked_sub(self.first) {
            self.bits[bit as usize / 64] &= !(1 << (bit % 64));
        }
        live
    }

    fn write_all(&mut self, rows: &[Row; 4]) -> bool {
        rows.iter().filter(|&&row| self.write(row)).count() > 0
    }

    fn read(&mut self, source: Src) {
        if let Src::Row(row) = source
            && let Some(bit) = row.checked_sub(self.first)
        {
            self.bits[bit as usize / 64] |= 1 << (bit % 64);
        }
    }

    fn read_all<'a>(&mut self, sources: impl IntoIterator<Item = &'a Src>) {
        for &source in sources {
            self.read(source);
        }
    }

    fn read_bound(&mut self, bound: Bound) {
        if let Bound::Indexed { index, .. } = bound {
            self.read(index.base);
        }
    }

    fn read_site(&mut self, site: &Site) {
        self.read_all(&site.address);
        if let Memory::View(bound) | Memory::Counter(bound) = site.memory {
            self.read_bound(bound);
        }
    }

    /// Goes back over micro-operations. An address is live even when the result is not: it can be a finding.
    fn undo(&mut self, micros: &[Micro]) {
        for micro in micros.iter().rev() {
            match micro {
                Micro::Compute(compute) if self.write(compute.to) => self.read_all(&compute.inputs),
                Micro::Copy { from, to } if self.write(*to) => self.read(*from),
                // It reads only lanes that run it, and the same rows are live in all of those.
                Micro::Wave(wave) if self.write(wave.to) => {
                    self.read_all(wave.value.iter().chain(&wave.selector))
                }
                Micro::Compute(_) | Micro::Copy { .. } | Micro::Wave(_) => {}
                Micro::Fetch {
                    table, index, to, ..
                } => {
                    self.write(*to);
                    self.read(index.base);
                    match *table {
                        Table::Constants { bound, .. } => self.read_bound(bound),
                        Table::Input { thread, inner, .. } => {
                            self.read_all(&[Src::Row(thread), inner.base])
                        }
                        Table::Immediate | Table::Indexable(_) => {}
                    }
                }
                Micro::Put { index, from, .. } => self.read_all(&[index.base, *from]),
                Micro::Read { site, to, .. } => {
                    self.write(*to);
                    self.read_site(site);
                }
                Micro::Texture(read) => {
                    self.write_all(&read.to);
                    self.read_all(read.sources.iter().flatten());
                    self.read_all(read.sampler.iter().map(|(_, Offset { base, .. })| base));
                    self.read_bound(read.bound);
                }
                Micro::Encode { site, from, to } | Micro::Decode { site, from, to } => {
                    if self.write_all(to) {
                        self.read_all(from);
                        self.read_site(site);
                    }
                }
            }
        }
    }

    /// Goes back over the accesses to the words in the mask.
    fn undo_accesses(&mut self, memory: &MemoryOp, words: u8) {
        let accesses = lanes_of(words.into());
        for word in accesses.flat_map(|word| memory.site.covered_by(word)) {
            if let Some(row) = memory.results[word] {
                self.write(row);
            }
            self.read(memory.values[word]);
            self.read_all(&memory.compare);
            self.read_site(&memory.site);
        }
    }

    fn undo_op(&mut self, op: &Op) {
        match &op.effect {
            Effect::Memory(memory) => {
                self.undo(&memory.after);
                self.undo_accesses(memory, memory.site.words);
            }
            Effect::Flow(Flow::Switch(selector), _) => self.read(*selector),
            Effect::Flow(_, Some(test)) => self.read(test.value),
            _ => {}
        }
        self.undo(&op.before);
    }
}

pub(crate) struct Liveness {
    before: Vec<Rows>,
}

impl Liveness {
    /// `None` where it cannot be told lane by lane, or would be too large.
    pub fn new(code: &Code) -> Option<Liveness> {
        let tracked = (code.rows - code.first_temp) as usize;
        let outlives_its_lane = code.reads_inactive_lanes || code.has_phases;
        if outlives_its_lane || tracked.saturating_mul(code.ops.len()) > MOST_BITS {
            return None;
        }
        let empty = Rows {
            first: code.first_temp,
            bits: vec![0; tracked.div_ceil(64)],
        };
        let mut before = vec![empty.clone(); code.ops.len()];
        solve_backward(&code.structure.successors, |pc| {
            let mut live = empty.clone();
            for &next in &code.structure.successors[pc] {
                for (bits, more) in live.bits.iter_mut().zip(&before[next as usize].bits) {
                    *bits |= more;
                }
            }
            live.undo_op(&code.ops[pc]);
            std::mem::replace(&mut before[pc], live) != before[pc]
        });
        Some(Liveness { before })
    }

    pub fn before(&self, pc: u32) -> &Rows {
        &self.before[pc as usize]
    }

    /// For a lane part of the way through a memory instruction, with the words of the mask still to access.
    pub fn during(&self, pc: u32, memory: &MemoryOp, words_left: u8) -> Rows {
        let mut live = self.before(pc + 1).clone();
        live.undo(&memory.after);
        live.undo_accesses(memory, words_left);
        live
    }
}
