//! Changing a run's schedule as it goes: by hand, or to follow a search's path.

use std::rc::Rc;

use super::{DEFAULT_MAX_STEPS, Position, Run, ScheduleError, Status};
use lanewise_program::finding::Kind;
use lanewise_scenario::schedule::{Choice, Departure, Schedule};

impl Run {
    /// Swaps in a schedule that agrees with the steps taken so far.
    pub fn follow(&mut self, schedule: Schedule) -> Result<(), ScheduleError> {
        self.schedule = Rc::new(schedule);
        self.departed = self.departed.min(self.schedule.departures.len());
        self.departure_loaded &= self.due().is_some_and(|departure| !departure.only_loads);
        self.reconsider();
        self.check_fit()
    }

    /// Drops the departures that lie ahead, so that the base order goes on from here.
    pub fn forget_future(&mut self) {
        self.drop_departures();
        self.reconsider();
    }

    fn drop_departures(&mut self) {
        let departures = &mut Rc::make_mut(&mut self.schedule).departures;
        if std::mem::take(&mut self.departure_loaded) {
            let departure = &mut departures[self.departed];
            departure.only_loads = true;
            departure.choice.alternative = 0;
            self.departed += 1;
        }
        departures.truncate(self.departed);
    }

    /// Decides again what comes next. A hang is taken back if there is now a departure to follow.
    fn reconsider(&mut self) {
        self.pick = None;
        self.schedule_error = None;
        if matches!(self.status, Status::Hang | Status::Limit)
            && self.departed < self.schedule.departures.len()
        {
            self.status = Status::Running;
            self.machine
                .findings_mut()
                .retain(|finding| finding.kind != Kind::Hang);
            self.stamped = self.findings().len();
        }
        self.prepare();
    }

    /// Lets a thread make the next shared access, and drops later departures. On an error nothing has changed.
    pub fn choose(&mut self, choice: Choice) -> Result<(), ScheduleError> {
        /// Local work longer than this is not worth trying out first; a choice that does not fit then shows when the run gets there.
        const TRIAL_STEPS: u64 = 1_000_000;
        let mut trial = self.clone();
        trial.steer(choice, false)?;
        trial.advance_until(self.steps + TRIAL_STEPS, self.accesses() + 1)?;
        self.steer(choice, false)
    }

    /// [`Run::choose`] without the trial. Unless `pinned`, a choice that the base order makes anyway is not recorded.
    fn steer(&mut self, choice: Choice, pinned: bool) -> Result<(), ScheduleError> {
        if self.status == Status::Finished {
            return Err(ScheduleError {
                access: self.accesses(),
                thread: choice.thread,
                reason: "it has finished",
            });
        }
        if self.departed < self.schedule.departures.len() {
            self.forget_future();
        }
        if pinned || self.pick.map(|pick| self.choice_of(pick)) != Some(choice) {
            let departure = Departure {
                access: self.accesses(),
                choice,
                only_loads: false,
            };
            Rc::make_mut(&mut self.schedule).departures.push(departure);
            self.reconsider();
        }
        self.check_fit()
    }

    /// The access that comes next, if the next step is one.
    pub(crate) fn next_choice(&self) -> Option<Choice> {
        self.pick.map(|pick| self.choice_of(pick))
    }

    /// Has a thread make the next access, and takes the local steps that follow.
    pub(crate) fn make(&mut self, choice: Choice, pinned: bool) -> Result<(), ScheduleError> {
        self.steer(choice, pinned)?;
        self.advance_to(
            Position {
                accesses: self.accesses() + 1,
                steps_after: u64::MAX,
            },
            DEFAULT_MAX_STEPS,
        )
    }

    /// Has a thread's group loaded before the next access, if it is not yet.
    pub(crate) fn load_group_of(&mut self, thread: u32) {
        let layout = self.machine.layout();
        if thread < layout.threads && !self.machine.was_loaded(layout.locate(thread).group) {
            let departure = Departure {
                access: self.accesses(),
                choice: Choice {
                    thread,
                    alternative: 0,
                },
                only_loads: true,
            };
            Rc::make_mut(&mut self.schedule).departures.push(departure);
            self.reconsider();
        }
    }

    /// Takes local steps until the next access, or the end, in at most `max_steps`.
    pub(crate) fn advance_to_next_access(&mut self, max_steps: u64) -> Result<(), ScheduleError> {
        self.advance_to(
            Position {
                accesses: self.accesses(),
                steps_after: u64::MAX,
            },
            max_steps,
        )
    }
}
