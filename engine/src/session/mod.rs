//! A run with a past: it steps, goes back, and starts a new future from any point.
//!
//! The machine is deterministic, so the past is not stored step by step. Going back restores the nearest
//! checkpoint and replays from there. Only accesses, fences and barriers are logged.

mod checkpoints;
mod goal;
mod log;
mod model_6;
mod recent;
mod sentence;

use std::borrow::Cow;
use std::rc::Rc;

use checkpoints::Checkpoints;
pub use goal::{Goal, Place, Stop};
use log::Log;
pub use log::{Entry, MAX_LOG_ENTRIES};
pub use recent::Update;
pub use sentence::{describe, thread_name};
pub(crate) use sentence::{group_size, thread_list, value_at};

use lanewise_machine::coverage::Coverage;
use lanewise_machine::machine::Event;
use lanewise_machine::run::{Run, ScheduleError};
use lanewise_program::finding::{Address, Finding, Kind, Side, Space};
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::{Choice, Schedule};

/// How far behind the present a jump leaves a checkpoint, so that the next steps back are quick.
const NEARBY_STEPS: u64 = 256;

pub struct Session {
    scenario: Rc<Scenario>,
    run: Run,
    event: Option<Event>,
    furthest: u64,
    max_steps: u64,
    /// The run and its event as they were at the furthest step, while the present is before it.
    frontier: Option<(Run, Option<Event>)>,
    findings: Vec<Finding>,
    coverage: Coverage,
    checkpoints: Checkpoints,
    log: Log,
}

/// Who read and wrote one word.
pub struct Touches {
    pub total: usize,
    /// Those nearest to the present, in order.
    pub entries: Vec<Entry>,
}

impl Session {
    pub fn new(scenario: Rc<Scenario>, schedule: Schedule) -> Session {
        Session::with_log(scenario, schedule, MAX_LOG_ENTRIES)
    }

    fn with_log(scenario: Rc<Scenario>, schedule: Schedule, entries: usize) -> Session {
        let run = Run::new(scenario.clone(), schedule);
        let findings = run.findings().to_vec();
        let checkpoints = Checkpoints::new(run.clone(), checkpoints::MAX_BYTES);
        Session {
            coverage: run.coverage().clone(),
            scenario,
            run,
            event: None,
            furthest: 0,
            max_steps: lanewise_machine::run::DEFAULT_MAX_STEPS,
            frontier: None,
            findings,
            checkpoints,
            log: Log::new(entries),
        }
    }

    pub fn scenario(&self) -> &Rc<Scenario> {
        &self.scenario
    }

    /// The present.
    pub fn run(&self) -> &Run {
        &self.run
    }

    pub fn steps(&self) -> u64 {
        self.run.steps()
    }

    /// The last step of the known future.
    pub fn furthest(&self) -> u64 {
        self.furthest
    }

    /// The step that led to the present.
    pub fn event(&self) -> Option<&Event> {
        self.event.as_ref()
    }

    /// The findings of the whole known run, which may lie ahead of the present.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// What the whole known run has reached, which may lie ahead of the present.
    pub fn coverage(&self) -> &Coverage {
        &self.coverage
    }

    /// Takes one step, unless the run has ended. In the past it follows the known future.
    pub fn step(&mut self) -> Result<bool, ScheduleError> {
        let moved = self.record_step();
        self.refresh_findings();
        moved
    }

    pub fn back(&mut self) -> bool {
        let steps = self.steps();
        self.seek(steps.saturating_sub(1));
        steps > 0
    }

    /// Goes to any step up to [`Session::furthest`].
    pub fn seek(&mut self, step: u64) {
        // These steps were taken before, so they fit the schedule.
        let replayed = self.replay_to(step.min(self.furthest));
        debug_assert!(replayed.is_ok());
        self.refresh_findings();
    }

    /// Makes that thread's access the next one, and forgets the future that the old order had.
    pub fn choose(&mut self, choice: Choice) -> Result<(), ScheduleError> {
        self.run.choose(choice)?;
        (self.furthest, self.frontier) = (self.steps(), None);
        self.checkpoints.forget_after(self.furthest);
        self.log.forget_after(self.furthest);
        self.pursue(self.next_access(), &[], goal::CHOICE_STEPS)?;
        Ok(())
    }

    /// The latest access at or before the present.
    pub fn last_access(&self) -> Option<Entry> {
        self.entries_before(self.steps())
            .find(|entry| entry.access().is_some())
    }

    /// The logged accesses to one word, those of the known future too.
    pub fn touches(&self, address: Address, most: usize) -> Touches {
        let found = self.log.touching(address);
        let now = self.log.count_through(self.steps());
        let past = found.partition_point(|&index| index < now);
        let end = (past + most / 4).max(most).min(found.len());
        let entries = found[end.saturating_sub(most)..end]
            .iter()
            .map(|&index| self.log.entry(index))
            .collect();
        Touches {
            total: found.len(),
            entries,
        }
    }

    /// How often each word was accessed, as far as the log reaches back. Words past the end never were.
    pub fn contention(&self, space: Space) -> Cow<'_, [u32]> {
        Cow::Owned(self.log.contention(space, self.steps()))
    }

    /// The steps of a race's earlier and later access, if the log holds both.
    pub fn race_steps(&self, race: &Finding) -> Option<[u64; 2]> {
        let (Kind::Race, &[earlier, later], Some(address)) =
            (race.kind, &race.sides[..], race.address)
        else {
            return None;
        };
        let find = |side: Side, through| self.log.latest(address, side, through);
        let second = find(later, race.step)?;
        Some([find(earlier, second - 1)?, second])
    }

    /// The logged entries from that step on.
    pub fn entries_from(&self, step: u64) -> impl Iterator<Item = Entry> {
        (self.log.count_through(step.saturating_sub(1))..self.log.len())
            .filter_map(|index| self.log.event_entry(index))
    }

    /// The logged entries up to and including that step, latest first.
    pub fn entries_before(&self, step: u64) -> impl Iterator<Item = Entry> {
        (0..self.log.count_through(step))
            .rev()
            .filter_map(|index| self.log.event_entry(index))
    }

    /// How many steps came before the log's first: 0 until it has overflowed.
    pub fn unlogged_steps(&self) -> u64 {
        self.log.start()
    }

    fn record_step(&mut self) -> Result<bool, ScheduleError> {
        let Some(event) = self.run.step()? else {
            return Ok(false);
        };
        let step = self.run.steps();
        self.log
            .record(step, &event, self.run.machine().high_word());
        self.event = Some(event);
        if step > self.furthest {
            (self.furthest, self.frontier) = (step, None);
            self.checkpoints.offer(&self.run);
        }
        Ok(true)
    }

    fn replay_to(&mut self, target: u64) -> Result<(), ScheduleError> {
        if target == self.steps() {
            return Ok(());
        }
        let is_logged = target <= self.log.end();
        if let Some(frontier) = self
            .frontier
            .take_if(|(run, _)| run.steps() == target && is_logged)
        {
            (self.run, self.event) = frontier;
            return Ok(());
        }
        let checkpoint = self.checkpoints.before(target);
        if !(checkpoint.steps()..target).contains(&self.run.steps()) {
            let mut restored = checkpoint.clone();
            restored.follow(self.run.schedule().clone())?;
            let left = (
                std::mem::replace(&mut self.run, restored),
                self.event.take(),
            );
            if left.0.steps() == self.furthest {
                self.frontier = Some(left);
            }
        }
        if target < self.log.start() || self.steps() > self.log.end() {
            self.log.restart(self.steps());
        }
        // What is logged already can be skipped without events. The last step is taken for its event.
        let skip_to = self.log.end().min(target.saturating_sub(1));
        if skip_to > self.steps() + 2 * NEARBY_STEPS {
            self.run.advance(skip_to - NEARBY_STEPS - self.steps())?;
            self.checkpoints.keep_nearby(self.run.clone());
        }
        self.run.advance(skip_to.saturating_sub(self.steps()))?;
        while self.steps() < target && self.record_step()? {}
        Ok(())
    }

    /// Brings what is derived from the present up to date, once after each move.
    fn refresh_findings(&mut self) {
        if self.steps() == self.furthest && self.findings != self.run.findings() {
            self.findings = self.run.findings().to_vec();
        }
        if self.steps() == self.furthest {
            self.coverage.clone_from(self.run.coverage());
        }
    }
}

#[cfg(test)]
mod tests;
