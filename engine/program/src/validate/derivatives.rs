//! Values read from a UAV must not feed a derivative (spec 16.13), since helper pixels do not get them right.

use super::Checker;
use super::dependence::{Dependence, reads_uav};
use crate::program::Stage;

impl Checker<'_> {
    pub(super) fn derivatives(&mut self) {
        let program = self.program;
        if program.profile.stage != Stage::Pixel || !program.code.iter().any(reads_uav) {
            return;
        }
        for (instruction, facts) in program.code.iter().zip(Dependence::of(program).facts) {
            if facts.differentiates_uav_data {
                let message = format!(
                    "`{}` takes a derivative of a value that comes from a UAV, which Direct3D does not allow.",
                    instruction.operation().mnemonic()
                );
                let fix = "Read the value from a `t#`, or sample with `sample_l`, which needs no derivative.";
                self.warn(instruction.span, message, fix);
            }
        }
    }
}
