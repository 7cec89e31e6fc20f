//! Work is counted in rough microseconds, as the library has no clock.

use crate::run::Run;

pub(super) const STEPS_A_MICROSECOND: u64 = 16;
/// Work is done in turns of this length, so that a result does not depend on how the caller slices its budget.
pub(super) const TURN: u64 = 2000;

/// What a run has cost so far, with setting up its memory and judging it.
pub(super) fn cost(run: &Run) -> u64 {
    let uavs = run.scenario().setup.uavs();
    let words: usize = uavs.iter().map(|uav| uav.words.len()).sum();
    5 + run.steps() / STEPS_A_MICROSECOND + words as u64 / 256
}
