//! Going forward until something happens, in slices of a bounded number of steps.

use super::Session;
use lanewise_machine::machine::{Action, GroupState};
use lanewise_machine::run::{Position, ScheduleError, Status};

/// The most local steps taken on the way to a chosen access. The choice stands if it takes more.
pub(super) const CHOICE_STEPS: u64 = 100_000;
/// The most steps that going back by one source line undoes.
const LINE_STEPS: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    End,
    Step(u64),
    Position(Position),
    /// Until the next step is no longer at that place.
    Leave(Option<Place>),
}

/// A stretch of a run, such as one wave's time on one source line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place(Stretch);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stretch {
    /// One wave on one source line.
    Line { wave: WaveId, line: u32 },
    /// The accesses that one wave's lanes make at one instruction.
    Instruction { wave: WaveId, pc: Option<usize> },
    /// From a step until a group passes a barrier or finishes.
    Phase { pass: usize, group: u32, from: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct WaveId {
    group: u32,
    index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Arrived,
    /// The next step is a wave's first on a line with a breakpoint.
    Breakpoint,
    Ended,
    /// The run has taken as many steps as a run may.
    Limit,
    /// The slice is used up: pursue the same goal again.
    Budget,
}

impl Session {
    pub fn next_access(&self) -> Goal {
        Goal::Position(Position {
            accesses: self.run.accesses() + 1,
            steps_after: 0,
        })
    }

    /// Until another line or another wave is next.
    pub fn next_line(&self) -> Goal {
        Goal::Leave(self.next_place())
    }

    /// Until the wave that goes next has finished its instruction, in every lane.
    pub fn next_instruction(&self) -> Goal {
        match self.run.next() {
            Some(next) if next.is_access => {
                let wave = self.wave_of(next.thread);
                let pc = self.pc_of(wave);
                Goal::Leave(Some(Place(Stretch::Instruction { wave, pc })))
            }
            _ => Goal::Step(self.steps() + 1),
        }
    }

    /// Until that thread's group passes a barrier or finishes. If it has finished, the group that goes next.
    pub fn next_barrier(&self, thread: u32) -> Goal {
        let machine = self.run.machine();
        let Some(next) = self.run.next() else {
            return Goal::End;
        };
        let wanted = self.wave_of(thread).group;
        let group = match machine.group_state(wanted) {
            GroupState::Finished => self.wave_of(next.thread).group,
            GroupState::NotStarted | GroupState::UnderWay => wanted,
        };
        Goal::Leave(Some(Place(Stretch::Phase {
            pass: machine.pass(),
            group,
            from: self.steps(),
        })))
    }

    /// Goes back to where the last step's wave came to that step's line.
    pub fn back_line(&mut self) -> bool {
        let from = self.steps();
        let place = self.last_place();
        let earliest = from.saturating_sub(LINE_STEPS);
        self.seek(earliest);
        let mut arrival = earliest;
        while self.steps() < from && self.record_step().unwrap_or(false) {
            if self.last_place() != place {
                arrival = self.steps();
            }
        }
        self.seek(arrival);
        from > 0
    }

    /// Takes at most `budget` steps towards the goal. `breakpoints` are source lines.
    pub fn pursue(
        &mut self,
        goal: Goal,
        breakpoints: &[u32],
        budget: u64,
    ) -> Result<Stop, ScheduleError> {
        if let (Goal::Step(step), []) = (goal, breakpoints) {
            self.seek(step);
        }
        let stop = self.step_towards(goal, breakpoints, budget);
        self.refresh_findings();
        stop
    }

    fn step_towards(
        &mut self,
        goal: Goal,
        breakpoints: &[u32],
        budget: u64,
    ) -> Result<Stop, ScheduleError> {
        for _ in 0..budget {
            if let Some(stop) = self.reason_to_stop(goal) {
                return Ok(stop);
            }
            if !self.record_step()? {
                return Ok(Stop::Ended);
            }
            if !breakpoints.is_empty() && self.is_at(breakpoints) {
                return Ok(Stop::Breakpoint);
            }
        }
        Ok(self.reason_to_stop(goal).unwrap_or(Stop::Budget))
    }

    fn reason_to_stop(&self, goal: Goal) -> Option<Stop> {
        let arrived = match goal {
            Goal::End => false,
            Goal::Step(step) => self.steps() >= step,
            // A link may count more local steps than today's compiler makes.
            Goal::Position(wanted)
                if self.run.accesses() == wanted.accesses && self.run.position() < wanted =>
            {
                self.run.next().is_some_and(|next| next.is_access)
            }
            Goal::Position(wanted) => self.run.position() >= wanted,
            Goal::Leave(place) => self.has_left(place),
        };
        match self.run.status() {
            _ if arrived => Some(Stop::Arrived),
            Status::Running => (self.steps() >= self.max_steps).then_some(Stop::Limit),
            Status::Limit => Some(Stop::Limit),
            Status::Finished | Status::Hang => Some(Stop::Ended),
        }
    }

    fn has_left(&self, place: Option<Place>) -> bool {
        let machine = self.run.machine();
        match place.map(|place| place.0) {
            None | Some(Stretch::Line { .. }) => self.next_place() != place,
            Some(Stretch::Instruction { wave, pc }) => self.pc_of(wave) != pc,
            Some(Stretch::Phase { pass, group, from }) => {
                let has_passed = self.event.is_some_and(|event| {
                    matches!(event.action, Action::Release(_))
                        && self.wave_of(event.thread).group == group
                });
                let has_finished =
                    machine.pass() != pass || machine.group_state(group) == GroupState::Finished;
                self.steps() > from && (has_passed || has_finished)
            }
        }
    }

    fn is_at(&self, breakpoints: &[u32]) -> bool {
        let is_on_one = self
            .run
            .next()
            .is_some_and(|next| breakpoints.contains(&next.line));
        is_on_one && self.next_place() != self.last_place()
    }

    fn next_place(&self) -> Option<Place> {
        self.run
            .next()
            .map(|next| self.place(next.thread, next.line))
    }

    fn last_place(&self) -> Option<Place> {
        self.event.map(|event| self.place(event.thread, event.line))
    }

    fn place(&self, thread: u32, line: u32) -> Place {
        let wave = self.wave_of(thread);
        Place(Stretch::Line { wave, line })
    }

    fn wave_of(&self, thread: u32) -> WaveId {
        let location = self.run.machine().layout().locate(thread);
        WaveId {
            group: location.group,
            index: location.wave,
        }
    }

    /// `None` once the wave has finished.
    fn pc_of(&self, wave: WaveId) -> Option<usize> {
        let view = self.run.machine().wave(wave.group, wave.index)?;
        (!view.is_finished()).then(|| view.pc())
    }
}
