//! Structured control flow over a mask stack (spec 22.7).
//!
//! A split `if` runs its then side, then its else side, and rejoins at `endif`; lanes that leave a loop wait at
//! `endloop`. Each unfinished lane is either active, or held by exactly one frame.

use super::{Problem, Signal, State, Wave};
use crate::machine::code::{Code, DISCARD_FENCE, Effect, Flow, Src, Structure, Test};
use lanewise_program::lanes::{LaneMask, MAX_LANES, lanes_of};
use lanewise_program::program::MAX_CALL_DEPTH;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    /// The `if`, `loop`, `switch` or `call` that opened it.
    pub pc: u32,
    /// Lanes that wait for the else side, the next turn or their case.
    pub later: LaneMask,
    /// Lanes that wait for the block to end.
    pub done: LaneMask,
}

impl Wave {
    /// The active lanes whose test holds.
    pub(super) fn test(
        &self,
        code: &Code,
        test: Option<Test>,
        signals: &mut Vec<Signal>,
    ) -> LaneMask {
        let Some(Test { value, nonzero }) = test else {
            return self.active;
        };
        self.check_branch(code, value, signals);
        let set = self.lanes_where(code, value, |bits| bits != 0);
        self.active & if nonzero { set } else { !set }
    }

    #[inline]
    fn lanes_where(&self, code: &Code, value: Src, holds: impl Fn(u32) -> bool) -> LaneMask {
        // Bytes first, which vectorises; then a multiplication gathers eight of them into eight bits.
        let mut flags = [0; MAX_LANES];
        let values = self.registers.bits(code, value);
        for (flag, &bits) in flags.iter_mut().zip(values) {
            *flag = u8::from(holds(bits));
        }
        let eights = flags.as_chunks::<8>().0[..values.len().div_ceil(8)]
            .iter()
            .rev();
        eights.fold(0, |lanes, &eight| {
            lanes << 8 | u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
        })
    }

    fn check_branch(&self, code: &Code, value: Src, signals: &mut Vec<Signal>) {
        let decides_loop = code.structure.links[self.pc as usize].decides_loop;
        for lane in lanes_of(self.registers.undefined(value) & self.active) {
            let cause = self.registers.get(code, value, lane).cause;
            if cause.is_in_flight() {
                signals.push(Signal::Stalled);
            } else if decides_loop || self.inactive_pixels() >> lane & 1 == 0 {
                signals.push(Signal::Problem {
                    pc: self.pc,
                    lane,
                    problem: Problem::Branch(cause),
                });
            }
        }
    }

    /// Runs the control instruction at the program counter, for the lanes that take it.
    pub(super) fn flow(
        &mut self,
        code: &Code,
        flow: Flow,
        taken: LaneMask,
        signals: &mut Vec<Signal>,
    ) {
        let pc = self.pc;
        let mut next = pc + 1;
        match flow {
            Flow::If => self.open(
                Block {
                    pc,
                    later: self.active & !taken,
                    done: 0,
                },
                taken,
            ),
            Flow::Loop => self.open(
                Block {
                    pc,
                    later: 0,
                    done: 0,
                },
                self.active,
            ),
            Flow::Switch(selector) => {
                self.check_branch(code, selector, signals);
                self.open(
                    Block {
                        pc,
                        later: self.active,
                        done: 0,
                    },
                    0,
                );
            }
            Flow::Else => {
                if let Some(block) = self.stack.last_mut() {
                    block.done = self.active;
                    self.active = std::mem::take(&mut block.later);
                }
            }
            Flow::Case(_) | Flow::Default => self.enter_case(code, flow, signals),
            Flow::EndIf | Flow::EndSwitch => self.close(),
            Flow::EndLoop => match self.stack.last_mut() {
                Some(block) if self.active | block.later != 0 => {
                    self.active |= std::mem::take(&mut block.later);
                    next = block.pc + 1;
                    signals.push(Signal::Lapped);
                }
                _ => self.close(),
            },
            Flow::Break => self.leave(
                code,
                taken,
                |open| matches!(open, Flow::Loop | Flow::Switch(_)),
                false,
            ),
            Flow::Continue => self.leave(code, taken, |open| open == Flow::Loop, true),
            Flow::Return | Flow::Boundary { .. } => {
                self.leave(code, taken, |open| matches!(open, Flow::Call { .. }), false)
            }
            Flow::Call { .. } => {
                let calls = self
                    .stack
                    .iter()
                    .filter(|block| matches!(code.op(block.pc).flow(), Some(Flow::Call { .. })));
                if taken != 0 && calls.count() < MAX_CALL_DEPTH {
                    self.open(
                        Block {
                            pc,
                            later: 0,
                            done: self.active & !taken,
                        },
                        taken,
                    );
                    next = code.structure.successors[pc as usize][0];
                }
            }
            Flow::Discard => {
                self.discarded |= taken & !self.helpers;
                signals.push(Signal::Fence {
                    sync: DISCARD_FENCE,
                    lanes: self.active,
                });
            }
        }
        self.pc = if matches!(flow, Flow::Boundary { .. }) {
            pc
        } else {
            next
        };
    }

    fn open(&mut self, block: Block, active: LaneMask) {
        self.stack.push(block);
        self.active = active;
    }

    fn close(&mut self) {
        if let Some(block) = self.stack.pop() {
            self.active |= block.later | block.done;
        }
    }

    /// Hands lanes to the innermost block of a kind. With none, they have finished.
    fn leave(
        &mut self,
        code: &Code,
        lanes: LaneMask,
        wanted: impl Fn(Flow) -> bool,
        for_next_turn: bool,
    ) {
        self.active &= !lanes;
        if let Some(block) = self
            .stack
            .iter_mut()
            .rfind(|block| code.op(block.pc).flow().is_some_and(&wanted))
        {
            if for_next_turn {
                block.later |= lanes;
            } else {
                block.done |= lanes;
            }
        }
    }

    fn enter_case(&mut self, code: &Code, arm: Flow, signals: &mut Vec<Signal>) {
        let Some(&Block {
            pc: switch, later, ..
        }) = self.stack.last()
        else {
            return;
        };
        let Effect::Flow(Flow::Switch(selector), _) = code.op(switch).effect else {
            return;
        };
        // The waiting lanes' registers are as the `switch` left them, so their selector can be read again.
        self.pc = switch;
        self.run(code, &code.op(switch).before, later, signals);
        let matching = |arm| match arm {
            Some(Flow::Case(value)) => self.lanes_where(code, selector, |bits| bits == value),
            _ => 0,
        };
        let entering = later
            & match arm {
                Flow::Default => !Structure::arms(&code.structure.links, switch)
                    .fold(0, |any, pc| any | matching(code.op(pc).flow())),
                _ => matching(Some(arm)),
            };
        self.active |= entering;
        if let Some(block) = self.stack.last_mut() {
            block.later &= !entering;
        }
    }

    /// Moves on to the next instruction that some lane runs, or finishes.
    #[inline]
    pub(super) fn rejoin(&mut self, code: &Code, signals: &mut Vec<Signal>) {
        loop {
            if self.active != 0 {
                match code.op(self.pc).flow() {
                    Some(boundary @ Flow::Boundary { .. }) => {
                        self.flow(code, boundary, self.active, signals)
                    }
                    _ => return,
                }
            }
            match self
                .stack
                .last()
                .map(|block| (block.pc, code.op(block.pc).flow()))
            {
                Some((call, Some(Flow::Call { .. }))) => {
                    self.close();
                    self.pc = call + 1;
                }
                Some(_) => {
                    self.pc = code.structure.links[self.pc as usize].rejoin;
                    self.flow(
                        code,
                        code.op(self.pc).flow().unwrap_or(Flow::EndIf),
                        0,
                        signals,
                    );
                }
                None => match self.next_phase(code) {
                    Some(phase) => (self.pc, self.active) = (phase + 1, self.lanes),
                    None => {
                        self.state = State::Finished;
                        return;
                    }
                },
            }
        }
    }

    fn next_phase(&self, code: &Code) -> Option<u32> {
        if !code.has_phases {
            return None;
        }
        let mut rest = self.pc..code.ops.len() as u32;
        rest.find(|&pc| code.op(pc).flow() == Some(Flow::Boundary { phase: true }))
    }

    /// Each set of held lanes, with the instruction at which it goes on.
    pub fn held(&self, code: &Code) -> impl Iterator<Item = (LaneMask, u32)> {
        self.stack.iter().flat_map(|block| {
            let end = code.structure.links[block.pc as usize].partner;
            let (later, done) = match code.op(block.pc).flow() {
                Some(Flow::If) => (code.structure.successors[block.pc as usize][0], end),
                Some(Flow::Loop) => (end, end + 1),
                Some(Flow::Switch(_)) => (block.pc, end),
                _ => (block.pc, block.pc + 1),
            };
            [(block.later, later), (block.done, done)]
        })
    }
}
