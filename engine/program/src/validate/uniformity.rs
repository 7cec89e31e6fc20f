//! What fxc refuses in flow that can vary within a group.
//!
//! - A barrier with group sync (X3663, X4026; spec 18.6.7).
//! - A loop whose end depends on UAV data (X3671; 18.6.11.4), unless it has `[allow_uav_condition]`.
//!
//! fxc does not compile Shader Model 6, so neither is reported there. [`super::dependence`] says what varies.

use super::dependence::{Dependence, reads_uav};
use super::{Checker, MAX_ERRORS};
use crate::diagnostic::Span;
use crate::finding::Finding;
use crate::isa::Operation;
use crate::program::{Instruction, Program, Stage};

/// Which instructions of a validated program the threads of a group reach all together or not at all.
pub struct Uniformity(Dependence);

impl Uniformity {
    pub fn of(program: &Program) -> Uniformity {
        Uniformity(Dependence::of(program))
    }

    /// As [`Uniformity::of`], but a branch on a value from a UAV or group shared memory always counts as varying.
    pub fn distrusting_memory(program: &Program) -> Uniformity {
        Uniformity(Dependence::distrusting_memory(program))
    }

    /// Whether a barrier could stand before the instruction with this index. False where that is not known.
    pub fn is_uniform(&self, pc: usize) -> bool {
        let facts = &self.0.facts[pc];
        self.0.is_complete && facts.is_reached && facts.parted_at.is_none()
    }

    /// The line of a branch at which the threads can part on their way to the instruction with this index.
    pub fn parted_at(&self, pc: usize) -> Option<u32> {
        self.0.facts[pc].parted_at
    }
}

fn is_compute_for_fxc(program: &Program) -> bool {
    program.profile.stage == Stage::Compute && program.profile.model < (6, 0)
}

fn is_barrier(instruction: &Instruction) -> bool {
    instruction.operation() == Operation::Sync && instruction.controls.sync.threads
}

impl Checker<'_> {
    pub(super) fn barriers(&mut self) {
        let program = self.program;
        if !is_compute_for_fxc(program) || !program.code.iter().any(is_barrier) {
            return;
        }
        let uniformity = Uniformity::of(program);
        for (pc, instruction) in program.code.iter().enumerate() {
            if let Some(line) = uniformity.parted_at(pc).filter(|_| is_barrier(instruction)) {
                let message = format!(
                    "The branch on line {line} can keep some of a group's threads from this barrier, so fxc would not compile it (X3663, X4026)."
                );
                let fix = "Let every thread reach the barrier, and put the condition around the work before and after it.";
                self.warn(instruction.span, message, fix);
            }
        }
    }
}

/// The warnings for loops that end on UAV data inside flow that varies.
///
/// Instructions keep no trace of `[allow_uav_condition]`, so `is_allowed` says whether the loop at a place has it.
pub fn uav_loops(program: &Program, is_allowed: &dyn Fn(Span) -> bool) -> Vec<Finding> {
    let is_loop = |instruction: &Instruction| instruction.operation() == Operation::Loop;
    let code = &program.code;
    if !is_compute_for_fxc(program) || !code.iter().any(is_loop) || !code.iter().any(reads_uav) {
        return Vec::new();
    }
    let facts = Dependence::of(program).facts;
    let loops = code.iter().zip(facts);
    loops
        .filter_map(|(instruction, facts)| Some((instruction.span, facts.uav_loop_parted_at?)))
        .take(MAX_ERRORS)
        .filter(|&(span, _)| !is_allowed(span))
        .map(|(span, line)| {
            let message = format!(
                "This loop ends on data from a UAV, and the branch on line {line} can keep some of a group's threads out of it, so fxc would not compile it (X3671)."
            );
            let fix = "If it never waits for a thread of its own group, mark it `[allow_uav_condition]`: before the loop in HLSL, or in a comment on its line in assembly.";
            Finding::usage(span.line, message, fix)
        })
        .collect()
}
