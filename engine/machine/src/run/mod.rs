//! One run: the machine, driven by a schedule.
//!
//! The base order picks each access, unless the schedule has a departure there. A run ends in one of three ways: every
//! pass finishes; no loaded group can change anything and no other can start, which is a hang; or the groups that would
//! have to be loaded do not fit in memory.

mod base;
mod decide;
mod livelock;
mod outcome;
mod schedule_error;
mod steer;

use std::rc::Rc;

use base::{Pick, Scheduler};
pub use outcome::Outcome;
pub use schedule_error::ScheduleError;
#[doc(hidden)]
pub use schedule_error::ScheduleError as Misfit;
use serde::{Deserialize, Serialize};

use crate::coverage::Coverage;
use crate::machine::code::Code;
use crate::machine::{Event, Machine, ThreadLocation};
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::{Base, Choice, Departure, Schedule};

pub const DEFAULT_MAX_STEPS: u64 = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Running,
    Finished,
    /// It can no longer change anything, or a group is stuck at a barrier.
    Hang,
    /// Every loaded group waits, and there is no room to load more.
    Limit,
}

/// A point in a run. It counts accesses first, so it outlives changes to the compiler.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Position {
    pub accesses: u64,
    pub steps_after: u64,
}

/// What the next step will be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Upcoming {
    /// For a local step, the wave's first thread.
    pub thread: u32,
    pub line: u32,
    pub is_access: bool,
}

/// A copy is a checkpoint: it shares memory pages until one side writes them.
#[derive(Clone)]
pub struct Run {
    machine: Machine,
    schedule: Rc<Schedule>,
    /// How many of the schedule's departures are behind.
    departed: usize,
    /// The next departure has had its group loaded.
    departure_loaded: bool,
    scheduler: Scheduler,
    /// The access that comes next, while the machine awaits a choice and the run goes on.
    pick: Option<Pick>,
    schedule_error: Option<ScheduleError>,
    status: Status,
    steps: u64,
    position: Position,
    /// After how many accesses to look for a livelock next.
    next_look: u64,
    /// How many findings have their schedule and step.
    stamped: usize,
}

impl Run {
    pub fn new(scenario: Rc<Scenario>, schedule: Schedule) -> Run {
        Run::of(Machine::new(Code::all(&scenario)), schedule)
    }

    /// A new run of the same scenario, which need not be made ready again.
    pub fn restart(&self, schedule: Schedule) -> Run {
        Run::of(self.machine.restart(), schedule)
    }

    pub(crate) fn of(machine: Machine, schedule: Schedule) -> Run {
        let mut run = Run {
            scheduler: Scheduler::new(machine.code()),
            stamped: machine.findings().len(),
            machine,
            schedule: Rc::new(schedule),
            departed: 0,
            departure_loaded: false,
            pick: None,
            schedule_error: None,
            status: Status::Running,
            steps: 0,
            next_look: livelock::FIRST_LOOK,
            position: Position::default(),
        };
        run.prepare();
        run
    }

    pub fn scenario(&self) -> &Rc<Scenario> {
        &self.machine.code().scenario
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn accesses(&self) -> u64 {
        self.position.accesses
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// The scenario's warnings, then what the run has shown so far.
    pub fn findings(&self) -> &[Finding] {
        self.machine.findings()
    }

    /// The accesses and barriers that the run has reached so far.
    pub fn coverage(&self) -> &Coverage {
        &self.machine.coverage
    }

    /// Memory as it stands. Expectations are judged only once the run has finished.
    pub fn outcome(&self) -> Outcome {
        let broken = if self.status == Status::Finished {
            self.machine.broken()
        } else {
            Vec::new()
        };
        Outcome {
            changes: self
                .machine
                .changes()
                .map(|(address, word)| (address, word.value()))
                .collect(),
            schedule: self.schedule.to_string(),
            broken: broken.into_iter().map(|(index, _)| index).collect(),
        }
    }

    /// About how much memory a copy comes to own.
    pub fn bytes(&self) -> usize {
        self.machine.bytes()
    }

    pub fn next(&self) -> Option<Upcoming> {
        if let Some((thread, pc)) = self.machine.next_local() {
            return Some(Upcoming {
                thread,
                line: self.machine.code().op(pc).line,
                is_access: false,
            });
        }
        let choice = self.choice_of(self.pick?);
        let found = self
            .machine
            .alternatives(choice.thread)
            .into_iter()
            .find(|found| found.alternative == choice.alternative)?;
        Some(Upcoming {
            thread: choice.thread,
            line: found.line,
            is_access: true,
        })
    }

    /// Takes one step; `None` once the run has ended.
    pub fn step(&mut self) -> Result<Option<Event>, ScheduleError> {
        self.check_fit()?;
        let codes = self.machine.codes().clone();
        Ok(self.take_step(&codes[self.machine.pass()]))
    }

    /// Takes this many steps, or as many as are left, without events.
    pub fn advance(&mut self, steps: u64) -> Result<(), ScheduleError> {
        self.advance_until(self.steps.saturating_add(steps), u64::MAX)
    }

    /// Goes on to a position, or as near as the run has one, in at most `max_steps` more steps.
    pub fn advance_to(&mut self, position: Position, max_steps: u64) -> Result<(), ScheduleError> {
        let last_step = self.steps.saturating_add(max_steps);
        self.advance_until(last_step, position.accesses)?;
        let codes = self.machine.codes().clone();
        while self.accesses() == position.accesses
            && self.position < position
            && self.steps < last_step
            && !self.machine.awaits_choice()
        {
            let most = position.steps_after - self.position.steps_after;
            self.take_local_steps(
                &codes[self.machine.pass()],
                most.min(last_step - self.steps),
            );
        }
        Ok(())
    }

    fn advance_until(&mut self, last_step: u64, accesses: u64) -> Result<(), ScheduleError> {
        let codes = self.machine.codes().clone();
        while self.status == Status::Running && self.steps < last_step && self.accesses() < accesses
        {
            self.check_fit()?;
            let code = &codes[self.machine.pass()];
            if !self.machine.awaits_choice() {
                self.take_local_steps(code, last_step - self.steps);
            } else if !self.burst(
                code,
                (last_step - self.steps).min(accesses - self.accesses()),
            ) {
                self.take_step(code);
            }
        }
        Ok(())
    }

    #[inline]
    fn check_fit(&self) -> Result<(), ScheduleError> {
        self.schedule_error.clone().map_or(Ok(()), Err)
    }

    #[inline]
    fn take_step(&mut self, code: &Code) -> Option<Event> {
        let Some(pick) = self.pick.take() else {
            let event = self.machine.step_locally(code)?;
            self.stepped(1);
            return Some(event);
        };
        let group = &self.machine.groups[pick.at];
        let location = ThreadLocation {
            group: group.id,
            wave: pick.wave,
            lane: pick.lane,
        };
        let wave = &group.waves[pick.wave as usize];
        let left = wave.accesses_left();
        let (event, unfinished) = if pick.alternative == 0 {
            (
                self.machine.access(code, pick.at, pick.wave, pick.lane),
                left > 1,
            )
        } else {
            let mut landings = self.machine.landings(pick.at, pick.wave).into_iter();
            let landing = landings.find(|found| {
                (found.flight.lane, found.alternative) == (pick.lane, pick.alternative)
            })?;
            let unfinished = left > u64::from(landing.flight.is_current(wave));
            (self.machine.land(code, pick.at, &landing), unfinished)
        };
        self.departed += usize::from(self.due().is_some());
        self.accessed(1, location, unfinished);
        Some(event)
    }

    /// Takes at least one step, and at most `most`, of a machine that has local work in hand.
    #[inline]
    fn take_local_steps(&mut self, code: &Code, most: u64) {
        match self.machine.run_locally(code, most) {
            0 => _ = self.take_step(code),
            steps => self.stepped(steps),
        }
    }

    /// Makes all of a wave's accesses at once, where the default order would make them one by one.
    #[inline]
    fn burst(&mut self, code: &Code, most: u64) -> bool {
        let Some(Pick { at, wave, .. }) = self.pick.filter(|_| self.schedule.base == Base::InTurn)
        else {
            return false;
        };
        let free = self
            .schedule
            .departures
            .get(self.departed)
            .map_or(u64::MAX, |next| next.access - self.accesses());
        let group = &self.machine.groups[at];
        let id = group.id;
        let left = group.waves[wave as usize].accesses_left();
        let Some((made, lane)) = self.machine.burst(code, at, wave, most.min(free)) else {
            return false;
        };
        self.pick = None;
        self.accessed(
            made,
            ThreadLocation {
                group: id,
                wave,
                lane,
            },
            made < left,
        );
        true
    }

    #[inline]
    fn stepped(&mut self, count: u64) {
        self.steps += count;
        self.position.steps_after += count;
        self.prepare();
    }

    #[inline]
    fn accessed(&mut self, count: u64, location: ThreadLocation, unfinished: bool) {
        self.scheduler.note(location, unfinished);
        self.steps += count;
        self.position = Position {
            accesses: self.accesses() + count,
            steps_after: 0,
        };
        self.departure_loaded = false;
        self.prepare();
    }

    /// The departure that concerns the next access.
    #[inline]
    fn due(&self) -> Option<Departure> {
        self.schedule
            .departures
            .get(self.departed)
            .filter(|next| next.access <= self.accesses())
            .copied()
    }

    fn choice_of(&self, pick: Pick) -> Choice {
        let first = self
            .machine
            .layout()
            .first_thread(self.machine.groups[pick.at].id, pick.wave);
        Choice {
            thread: first + pick.lane,
            alternative: pick.alternative,
        }
    }
}
