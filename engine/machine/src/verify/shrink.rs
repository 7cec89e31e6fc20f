//! Shrinks a witness to few departures from the default order, by delta debugging (Zeller and Hildebrandt,
//! "Simplifying and isolating failure-inducing input", 2002).
//!
//! It leaves out ever smaller stretches of the departures, and keeps each shorter order that still shows the finding.
//! Unless its budget runs out, no single departure of the result can go.

use std::rc::Rc;

use super::work::{self, STEPS_A_MICROSECOND};
use crate::run::{Position, Run, Status};
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::{Base, Departure, Schedule};

/// An attempt is not interrupted, so longer witnesses are left as they are.
const LONGEST_WITNESS: u64 = 4_000_000;
/// One witness may take this much work, or this many attempts if that is more.
const BUDGET: u64 = 200_000;
const FEWEST_ATTEMPTS: u32 = 32;
/// A seed is short to write, so it gives way only to this few departures.
const DEPARTURES_WORTH_A_SEED: usize = 8;

/// The same finding with as short a schedule as about `work` microseconds can find.
pub fn shrink(scenario: &Rc<Scenario>, finding: &Finding, work: u64) -> Finding {
    if !Shrinker::applies_to(finding) {
        return finding.clone();
    }
    let start = Run::new(scenario.clone(), Schedule::default());
    let mut shrinker = Shrinker::new(start, finding.clone());
    shrinker.advance(work);
    shrinker.into_finding()
}

pub(super) struct Shrinker {
    /// The default order, before its first step.
    start: Run,
    best: Finding,
    /// How many departures an order may have, to take the place of `best`.
    most_departures: usize,
    /// The shortest list that is known to show the finding.
    departures: Vec<Departure>,
    /// The next attempt leaves out `stretch` departures, from `from` on.
    stretch: usize,
    from: usize,
    has_shrunk_in_round: bool,
    attempts: u32,
    work: u64,
}

impl Shrinker {
    /// A hang's cycle is exact as it is.
    pub fn applies_to(finding: &Finding) -> bool {
        let departs = finding
            .schedule
            .parse()
            .is_ok_and(|schedule: Schedule| schedule != Schedule::default());
        finding.is_error()
            && departs
            && finding.cycle_from.is_none()
            && finding.step <= LONGEST_WITNESS
    }

    pub fn new(start: Run, finding: Finding) -> Shrinker {
        let schedule: Schedule = finding.schedule.parse().unwrap_or_default();
        let most_departures = match schedule.base {
            Base::InTurn => schedule.departures.len(),
            Base::Seeded(_) => DEPARTURES_WORTH_A_SEED,
        };
        let departures = match schedule.base {
            Base::InTurn => schedule.departures,
            Base::Seeded(_) => every_choice(start.restart(schedule), finding.step),
        };
        Shrinker {
            start,
            best: finding,
            most_departures,
            stretch: departures.len(),
            departures,
            from: 0,
            has_shrunk_in_round: false,
            attempts: 0,
            work: 0,
        }
    }

    pub fn into_finding(self) -> Finding {
        self.best
    }

    /// Works for about `work` microseconds, and says whether it has ended.
    pub fn advance(&mut self, work: u64) -> bool {
        let until = self.work.saturating_add(work);
        while self.work < until {
            let is_spent = self.work >= BUDGET && self.attempts >= FEWEST_ATTEMPTS;
            if is_spent || self.departures.is_empty() {
                return true;
            }
            if self.from >= self.departures.len() {
                if self.stretch == 1 && !self.has_shrunk_in_round {
                    return true;
                }
                self.stretch = self.stretch.min(self.departures.len()).div_ceil(2);
                self.from = 0;
                self.has_shrunk_in_round = false;
            }
            self.attempt();
        }
        false
    }

    fn attempt(&mut self) {
        let end = self.departures.len().min(self.from + self.stretch);
        let wanted = [&self.departures[..self.from], &self.departures[end..]].concat();
        let run = self.follow(&wanted);
        self.attempts += 1;
        self.work += work::cost(&run) + 4 * wanted.len() as u64 / STEPS_A_MICROSECOND;
        let Some(shown) = run
            .findings()
            .iter()
            .find(|shown| shown.same_as(&self.best))
        else {
            self.from = end;
            return;
        };
        let taken = shown
            .schedule
            .parse::<Schedule>()
            .unwrap_or_default()
            .departures;
        if taken.len() <= self.most_departures {
            self.most_departures = taken.len();
            self.best = shown.clone();
        }
        self.departures = taken;
        self.has_shrunk_in_round = true;
    }

    /// The default order, with those of the departures that still fit.
    fn follow(&self, departures: &[Departure]) -> Run {
        let mut run = self.start.clone();
        let last_step = 2 * self.best.step + 10_000;
        for departure in departures.iter().filter(|departure| !departure.only_loads) {
            let before = Position {
                accesses: departure.access,
                steps_after: u64::MAX,
            };
            let fits = run
                .advance_to(before, last_step.saturating_sub(run.steps()))
                .is_ok();
            if !fits || run.status() != Status::Running || run.steps() >= last_step {
                return run;
            }
            if run.make(departure.choice, false).is_err() {
                run.forget_future();
            }
        }
        // No departure lies ahead, so nothing can be refused.
        let _ = run.advance(last_step.saturating_sub(run.steps()));
        run
    }
}

/// Each access of a run up to a step, as a departure.
fn every_choice(mut run: Run, last_step: u64) -> Vec<Departure> {
    let mut departures = Vec::new();
    while run.steps() < last_step {
        if let Some(choice) = run.next_choice() {
            departures.push(Departure {
                access: run.accesses(),
                choice,
                only_loads: false,
            });
        }
        if !matches!(run.step(), Ok(Some(_))) {
            break;
        }
    }
    departures
}
