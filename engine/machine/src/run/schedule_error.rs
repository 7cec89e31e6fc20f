//! Why a thread cannot make the next access.

use std::fmt;

use super::base::Pick;
use crate::machine::{LaneState, Machine, ThreadLocation};
use lanewise_scenario::schedule::Choice;

/// A choice, or a departure of a schedule, that does not fit the shader.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScheduleError {
    /// How many accesses come before it.
    pub access: u64,
    pub thread: u32,
    pub(super) reason: &'static str,
}

impl fmt::Display for ScheduleError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "thread {} cannot make access {}: {}",
            self.thread,
            self.access + 1,
            self.reason
        )
    }
}

impl std::error::Error for ScheduleError {}

/// Finds a choice in a machine that awaits one, and has loaded its group.
pub(super) fn fit(machine: &Machine, choice: Choice) -> Result<Pick, &'static str> {
    let ThreadLocation { group, wave, lane } = machine.layout().locate(choice.thread);
    let at = machine.position(group).map_err(|_| "it has finished")?;
    let possible = match choice.alternative {
        0 => machine.lanes_in_order(at, wave).any(|ready| ready == lane),
        wanted => machine
            .alternatives(choice.thread)
            .iter()
            .any(|found| found.alternative == wanted && found.allowed),
    };
    let Some(view) = machine.wave(group, wave) else {
        return Err("it has finished");
    };
    Err(match view.lane(lane) {
        _ if !machine.can_go(&machine.groups[at]) => {
            "its group cannot start, as every resident slot is taken"
        }
        _ if possible => {
            return Ok(Pick {
                at,
                wave,
                lane,
                alternative: choice.alternative,
            });
        }
        LaneState::Finished => "it has finished",
        _ if choice.alternative > 0 => "it has no such access in flight that may land now",
        LaneState::Masked => "it is masked off until the other lanes of its wave rejoin it",
        LaneState::Waiting => "it waits at a barrier",
        _ if view.has_pending_access(lane) => "a fence of its group holds its access back",
        _ if view.is_helper(lane) || view.is_discarded(lane) => {
            "helper and discarded pixels write nothing"
        }
        _ if machine.groups[at].waves[wave as usize].pending() == 0 => {
            "it loops for ever without an access"
        }
        _ => "its wave moves in lockstep, so the other lanes make their accesses first",
    })
}
