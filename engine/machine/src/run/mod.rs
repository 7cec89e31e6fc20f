//! One run: the machine, driven by a schedule.
//!
//! The base order picks each access, unless the schedule has a departure there. A run ends in one of three ways: every
//! pass finishes; no loaded group can change anything and no other can start, which is a hang; or the groups that would
//! have to be loaded do not fit in memory.

mod base;
mod livelock;
mod outcome;
mod schedule_error;
mod steer;

use std::rc::Rc;

use base::{Pick, Scheduler, Turn};
pub use outcome::Outcome;
pub use schedule_error::ScheduleError;
#[doc(hidden)]
pub use schedule_error::ScheduleError as Misfit;
use serde::{Deserialize, Serialize};

use crate::coverage::Coverage;
use crate::machine::code::Code;
use crate::machine::{Event, Machine, ThreadLocation};
use lanewise_program::finding::Finding;
use lanewise_scenario::schedule::{Base, Choice, Departure, Schedule};
use lanewise_scenario::{Progress, Scenario};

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

    /// Loads groups and begins passes until there is a next step, or the run has ended.
    #[inline]
    fn prepare(&mut self) {
        while self.machine.awaits_choice()
            && self.pick.is_none()
            && self.schedule_error.is_none()
            && self.status == Status::Running
        {
            self.decide();
        }
        if self.stamped < self.findings().len() {
            self.stamp();
        }
    }

    fn decide(&mut self) {
        if self.machine.groups.is_empty() && self.machine.next_unloaded().is_none() {
            return self.end_pass();
        }
        let turn = self
            .scheduler
            .pick(&self.machine, self.schedule.base, self.accesses());
        let can_admit = self.machine.next_unloaded().is_some() && self.machine.has_free_slot();
        let idle = match turn {
            Turn::Load(group) => return self.machine.load(group),
            Turn::Access(_) if can_admit && self.scheduler.has_room(&self.machine) => false,
            Turn::Access(pick) if self.machine.may_be_spinning && self.machine.is_idle(pick.at) => {
                true
            }
            Turn::Access(_) => !can_admit && self.is_livelocked(),
            Turn::Stuck => false,
            Turn::Nobody => true,
        };
        self.machine.may_be_spinning = idle;
        let more = idle && can_admit;
        let widened = more && self.scheduler.widen(&self.machine);
        match (self.due(), turn) {
            (_, Turn::Nobody) if widened => {}
            (Some(departure), _) => self.depart(departure),
            (None, Turn::Access(pick))
                if !idle || widened || self.departed < self.schedule.departures.len() =>
            {
                self.pick = Some(pick)
            }
            _ if self.departed < self.schedule.departures.len() => {
                self.refuse("the run has ended before then")
            }
            _ if more && self.scenario().setup.progress == Progress::Fair => {
                self.status = Status::Limit
            }
            _ => {
                self.status = Status::Hang;
                if turn != Turn::Stuck {
                    let finding = self.machine.hang(&self.machine.movers());
                    self.machine.findings_mut().push(finding);
                }
            }
        }
    }

    #[inline]
    fn is_livelocked(&mut self) -> bool {
        if self.accesses() < self.next_look || !self.scheduler.is_between_instructions() {
            return false;
        }
        self.next_look = self.accesses().saturating_mul(4);
        livelock::is_trapped(&self.machine, &self.scheduler, self.schedule.base)
    }

    fn depart(&mut self, departure: Departure) {
        let thread = departure.choice.thread;
        let layout = self.machine.layout();
        if thread >= layout.threads {
            return self.refuse("there is no such thread");
        }
        let group = layout.locate(thread).group;
        if !self.machine.was_loaded(group) {
            if self.machine.groups.len() >= Scheduler::most_groups(self.machine.code()) {
                return self.refuse("there is no room to load its group");
            }
            self.departure_loaded = !departure.only_loads;
            self.machine.load(group);
        }
        if departure.only_loads {
            self.departed += 1;
        } else if self.machine.awaits_choice() {
            match schedule_error::fit(&self.machine, departure.choice) {
                Ok(pick) => self.pick = Some(pick),
                Err(reason) => self.refuse(reason),
            }
        }
    }

    /// The next departure does not fit.
    fn refuse(&mut self, reason: &'static str) {
        let next = self.schedule.departures.get(self.departed);
        self.schedule_error = next.map(|next| ScheduleError {
            access: next.access,
            thread: next.choice.thread,
            reason,
        });
    }

    fn end_pass(&mut self) {
        if self.machine.next_pass() {
            self.scheduler = Scheduler::new(self.machine.code());
        } else if self.departed < self.schedule.departures.len() {
            self.refuse("the run has finished before then");
        } else {
            self.status = Status::Finished;
            self.machine.judge_ending();
        }
    }

    /// Gives new findings the order that shows them.
    #[cold]
    fn stamp(&mut self) {
        let past = self.departed + usize::from(self.departure_loaded);
        let schedule = Schedule {
            base: self.schedule.base,
            departures: self.schedule.departures[..past].to_vec(),
        }
        .to_string();
        for finding in &mut self.machine.findings_mut()[self.stamped..] {
            finding.schedule = schedule.clone();
            finding.step = self.steps;
        }
        self.stamped = self.findings().len();
    }
}
