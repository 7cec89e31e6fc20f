//! A wave at a memory instruction: its active lanes make their accesses one at a time, a word at a time, and the
//! results reach their destination when all have.
//!
//! A helper or discarded pixel loads as usual, but writes nothing, and its atomics return undefined (spec 16.13).

use super::{Problem, Signal, State, Wave};
use crate::machine::code::{Code, MemoryOp};
use crate::machine::event::{Access, AccessKind, Action};
use crate::machine::request::{Area, HighWords, Request, Returned, Target};
use lanewise_program::lanes::{LaneMask, lanes_of};
use lanewise_program::word::{Cause, Origin, Word};

/// An access that has landed before the wave came to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Early {
    /// How many memory instructions the wave has to finish first.
    pub ahead: u32,
    pub lane: u32,
    pub word: u32,
    pub request: Request,
    pub result: Returned,
    pub passed_sync: bool,
    /// It passed a fence that holds for its own group, which must not see it until it retires.
    pub hidden: bool,
}

impl Wave {
    /// The lanes with an access left to make at this instruction.
    #[inline]
    pub fn pending(&self) -> LaneMask {
        self.left[0] | self.left[1] | self.left[2] | self.left[3]
    }

    #[inline]
    pub fn accesses_left(&self) -> u64 {
        self.left
            .iter()
            .filter(|&&lanes| lanes != 0)
            .map(|lanes| u64::from(lanes.count_ones()))
            .sum()
    }

    /// The mask of the words that a lane has yet to access.
    #[inline]
    pub fn words_left(&self, lane: u32) -> u8 {
        self.left
            .iter()
            .rev()
            .fold(0, |words, left| words << 1 | (left >> lane & 1) as u8)
    }

    #[inline]
    pub fn next_word(&self, lane: u32) -> u32 {
        self.words_left(lane).trailing_zeros()
    }

    pub(super) fn begin_accesses(
        &mut self,
        code: &Code,
        memory: &MemoryOp,
        signals: &mut Vec<Signal>,
    ) {
        self.run(code, &code.op(self.pc).before, self.active, signals);
        self.suppressed_writes = if memory.kind == AccessKind::Load {
            0
        } else {
            self.active & self.inactive_pixels()
        };
        let lanes = self.active & !self.suppressed_writes;
        self.left = [0, 1, 2, 3].map(|word| {
            if memory.site.words >> word & 1 == 1 {
                lanes
            } else {
                0
            }
        });
        while let Some(index) = self.early.iter().position(|early| early.ahead == 0) {
            let Early {
                lane,
                word,
                request,
                result,
                passed_sync,
                ..
            } = self.early.remove(index);
            self.take_result(memory, lane, word, result);
            signals.push(Signal::Retired {
                lane,
                request,
                passed_sync,
            });
        }
        if self.suppressed_writes == 0 && self.pending() != 0 {
            self.state = State::Access;
        }
    }

    /// A step at a memory instruction that is no access: a write that is only shown, or nothing left to do.
    pub(super) fn pass_memory(
        &mut self,
        code: &Code,
        memory: &MemoryOp,
        signals: &mut Vec<Signal>,
    ) -> (Action, u32) {
        let mut step = (Action::Local, 0);
        if let Some(lane) = lanes_of(self.suppressed_writes).next() {
            self.suppressed_writes &= !(1 << lane);
            let request = self.request(code, lane, 0);
            let result = Word::undefined(Cause::new(Origin::InactivePixel, code.op(self.pc).line));
            self.take_result(
                memory,
                lane,
                0,
                Returned {
                    low: result,
                    high: result,
                },
            );
            // Only pixels have writes suppressed, and they have no `g#`, so the group does not matter.
            let address = request.place().map(|place| place.address(0));
            let access = Access {
                kind: request.kind,
                address,
                old: Word::ZERO,
                operand: request.operand,
                compare: request.compare,
                new: Word::ZERO,
                result,
                fault: None,
                overtaken: 0,
                stale: false,
            };
            step = (Action::Suppressed(access), lane);
        }
        if self.suppressed_writes == 0 {
            self.state = State::Access;
            self.finish_accesses(code, signals);
        }
        step
    }

    /// Whether the next local step takes the wave past a memory instruction.
    pub fn next_step_ends_accesses(&self, code: &Code) -> bool {
        code.op(self.pc).memory().is_some()
            && self.pending() == 0
            && self.suppressed_writes.count_ones() <= 1
    }

    /// The memory that a lane's access goes to.
    pub fn area(&self, code: &Code, lane: u32) -> Option<Area> {
        self.locate(code, &code.op(self.pc).memory()?.site, lane)
            .0
            .area()
    }

    /// What a lane's access to one word asks of memory.
    #[inline]
    pub fn request(&self, code: &Code, lane: u32, word: u32) -> Request {
        let op = code.op(self.pc);
        let memory = code.memory_op(self.pc);
        let (extent, address) = self.locate(code, &memory.site, lane);
        let (target, fault) =
            extent.target(memory.kind, address, word, memory.site.last_word(), op.line);
        let read = |source| {
            self.registers
                .get(code, source, lane)
                .first_used_at(op.line)
        };
        let operand = read(memory.values[word as usize]);
        let compare = read(memory.compare[0]);
        let high = memory.site.is_64_bit.then(|| HighWords {
            operand: read(memory.values[1]),
            compare: read(memory.compare[1]),
        });
        Request {
            pc: self.pc,
            kind: memory.kind,
            target,
            operand,
            compare,
            high,
            fault,
        }
    }

    /// Takes the result of one access, and moves on if it was the wave's last.
    #[inline]
    pub fn complete(
        &mut self,
        code: &Code,
        lane: u32,
        word: u32,
        request: &Request,
        result: Returned,
        signals: &mut Vec<Signal>,
    ) {
        let op = code.op(self.pc);
        let memory = code.memory_op(self.pc);
        if let Some(fault) = request.fault {
            let (extent, address) = self.locate(code, &memory.site, lane);
            let spoils = matches!(request.target, Target::Spoil(..));
            self.report(
                lane,
                Problem::address(fault, request.kind, extent, address, spoils),
                signals,
            );
        }
        self.take_result(memory, lane, word, result.first_used_at(op.line));
        self.finish_accesses(code, signals);
    }

    #[inline]
    pub fn take_result(&mut self, memory: &MemoryOp, lane: u32, word: u32, result: Returned) {
        self.left[word as usize] &= !(1 << lane);
        if let Some(row) = memory.results[word as usize] {
            self.registers.set(row, lane, result.low);
        }
        if memory.site.is_64_bit
            && let Some(row) = memory.results[1]
        {
            self.registers.set(row, lane, result.high);
        }
    }

    /// Moves on, if no access is left.
    #[inline]
    pub fn finish_accesses(&mut self, code: &Code, signals: &mut Vec<Signal>) {
        let Some(memory) = code.op(self.pc).memory().filter(|_| self.pending() == 0) else {
            return;
        };
        self.run(code, &memory.after, self.active, signals);
        for early in self.early.iter_mut() {
            early.ahead -= 1;
        }
        self.pc += 1;
        self.arrive(code, signals);
    }
}
