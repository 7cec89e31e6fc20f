//! Tests of a capacity: `if (slot < capacity) list[slot] = item`.
//!
//! A branch on a ticket goes either way, by the order. It is allowed if the way for the lowest ticket, which the audit
//! takes, is the only one that does anything: the other is empty, or returns at once. The lane is then *guarded* up to the
//! end of the `if`, or to its own end. What a guarded lane does in another order is all or none of what it does in the
//! audit, so it must leave no trace but its own slots:
//!
//! - it may load, compute, and store to the slots of the ticket that was tested;
//! - it may not pass a barrier or fence, make an atomic, discard, or be seen by another lane;
//! - it may not jump out of the `if`, and the registers that it writes there are unusable afterwards.

use super::value::Test;
use crate::machine::code::{Code, Effect, Flow};
use crate::machine::wave::Wave;

#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub test: Test,
    /// It holds while the mask stack is at least this deep. 0 is to the lane's end.
    pub depth: usize,
}

impl Guard {
    /// The guard for a lane that tests a ticket at the wave's instruction. `is_taken` is for the lowest ticket.
    pub fn new(code: &Code, wave: &Wave, test: Test, is_taken: bool) -> Option<Guard> {
        let is_in_call = wave
            .stack
            .iter()
            .any(|block| matches!(code.op(block.pc).flow(), Some(Flow::Call { .. })));
        let return_ends_lane = !is_in_call && !code.has_phases;
        let depth = match code.op(wave.pc).flow()? {
            Flow::Return if !is_taken && return_ends_lane => 0,
            Flow::If => {
                let [then_side, else_side] = sides(code, wave.pc)?;
                let other_side = if is_taken { else_side } else { then_side };
                match &code.ops[other_side] {
                    [] => wave.stack.len() + 1,
                    [only]
                        if return_ends_lane
                            && matches!(only.effect, Effect::Flow(Flow::Return, None)) =>
                    {
                        0
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(Guard { test, depth })
    }

    /// Whether a guarded lane may run a control instruction.
    pub fn allows(self, code: &Code, wave: &Wave, flow: Flow) -> bool {
        let inner_blocks = wave.stack.get(self.depth..).unwrap_or_default();
        let is_in_inner_loop = inner_blocks
            .iter()
            .any(|block| code.op(block.pc).flow() == Some(Flow::Loop));
        match flow {
            Flow::If | Flow::Else | Flow::EndIf | Flow::Loop | Flow::EndLoop => true,
            Flow::Switch(_) | Flow::Case(_) | Flow::Default | Flow::EndSwitch => true,
            Flow::Break | Flow::Continue => self.depth == 0 || is_in_inner_loop,
            Flow::Call { .. } | Flow::Return | Flow::Boundary { .. } => self.depth == 0,
            Flow::Discard => false,
        }
    }
}

/// The instructions of the two sides of an `if`.
fn sides(code: &Code, pc: u32) -> Option<[std::ops::Range<usize>; 2]> {
    let first = pc as usize + 1;
    let mut depth = 0;
    let mut middle = None;
    for (at, op) in code.ops.iter().enumerate().skip(first) {
        match op.flow() {
            Some(Flow::If) => depth += 1,
            Some(Flow::Else) if depth == 0 => middle = Some(at),
            Some(Flow::EndIf) if depth == 0 => {
                return Some([
                    first..middle.unwrap_or(at),
                    middle.map_or(at, |middle| middle + 1)..at,
                ]);
            }
            Some(Flow::EndIf) => depth -= 1,
            _ => {}
        }
    }
    None
}
