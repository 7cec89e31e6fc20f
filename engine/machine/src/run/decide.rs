//! What a run does when its machine awaits a choice: load a group, begin a pass, pick an access, or end.
//!
//! A departure that is due wins over the base order. A hang is declared only when no departure is left, and no group
//! that could still be loaded might change anything.

use super::base::{Scheduler, Turn};
use super::{Run, ScheduleError, Status, livelock, schedule_error};
use lanewise_scenario::Progress;
use lanewise_scenario::schedule::{Departure, Schedule};

impl Run {
    /// Loads groups and begins passes until there is a next step, or the run has ended.
    #[inline]
    pub(super) fn prepare(&mut self) {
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
        let needs_more_groups = idle && can_admit;
        let widened = needs_more_groups && self.scheduler.widen(&self.machine);
        let has_departures_left = self.departed < self.schedule.departures.len();
        match (self.due(), turn) {
            (_, Turn::Nobody) if widened => {}
            (Some(departure), _) => self.depart(departure),
            (None, Turn::Access(pick)) if !idle || widened || has_departures_left => {
                self.pick = Some(pick)
            }
            _ if has_departures_left => self.refuse("the run has ended before then"),
            _ if needs_more_groups && self.scenario().setup.progress == Progress::Fair => {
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
