//! The exhaustive search: all outcomes and findings, each with a schedule that replays it.
//!
//! It is an explicit-state model checker. `search` walks the states of `model`, a compact form of the machine, with
//! partial-order reduction (`footprint`, `search::ample`) and symmetry reduction (`symmetry`). What a group does in its
//! own memory is worked out once (`model::macro_steps`). Whatever the search comes upon is replayed as an ordinary run
//! (`replay`), and only what that run shows is reported (`witness`).

mod arrays;
mod cells;
mod footprint;
mod graph;
mod hang;
mod ids;
mod intern;
mod limits;
mod model;
mod polls;
mod replay;
mod report;
mod search;
mod symmetry;
#[cfg(test)]
pub(crate) mod tests;
mod visited;
mod wave_states;
mod witness;

use std::rc::Rc;

pub use graph::{Edge, Graph, Node, graph};
pub use limits::{DEFAULT_MAX_STATES, Limit, MOST_LOCAL_STEPS, MOST_WAVES, Options};
pub use report::Report;
use search::Search;
use witness::Witnesses;

use crate::coverage::Coverage;
use crate::machine::code::Code;
use crate::run::{DEFAULT_MAX_STEPS, Run, Status};

use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

/// Sampling starts no new run after this many steps.
const SAMPLING_STEPS: u64 = 10_000_000;

enum Phase {
    Searching(Box<Search>),
    Sampling { run: Box<Run>, steps: u64 },
    Done,
}

pub struct Explorer {
    options: Options,
    witnesses: Witnesses,
    phase: Phase,
}

impl Explorer {
    pub fn new(scenario: Rc<Scenario>, options: Options) -> Explorer {
        let witnesses = Witnesses::new(scenario);
        let search = Search::new(witnesses.codes(), &options);
        Explorer {
            options,
            witnesses,
            phase: Phase::Searching(Box::new(search)),
        }
    }

    pub fn report(&self) -> &Report {
        &self.witnesses.report
    }

    /// What any order that was tried has reached.
    pub fn coverage(&self) -> &Coverage {
        &self.witnesses.coverage
    }

    /// Works for about `work` microseconds, and says whether the search is over.
    pub fn advance(&mut self, work: u64) -> bool {
        match &mut self.phase {
            Phase::Searching(search) => {
                let result = search.advance(work, &mut self.witnesses);
                search.add_coverage_to(&mut self.witnesses.coverage);
                let report = &mut self.witnesses.report;
                report.states = search.states();
                match result {
                    Ok(false) => {}
                    Ok(true) => {
                        report.complete = true;
                        self.phase = Phase::Done;
                    }
                    Err(limit) => {
                        report.limit = Some(limit);
                        self.phase = self.next_sample(0);
                    }
                }
            }
            Phase::Sampling { .. } => self.sample(work.saturating_mul(8)),
            Phase::Done => {}
        }
        matches!(self.phase, Phase::Done)
    }

    /// Runs to the end.
    pub fn finish(mut self) -> Report {
        while !self.advance(u64::MAX) {}
        self.witnesses.report
    }

    pub(crate) fn codes(&self) -> Rc<[Code]> {
        self.witnesses.codes()
    }

    /// A new run of the scenario.
    pub(crate) fn start(&self, schedule: Schedule) -> Run {
        self.witnesses.start(schedule)
    }

    pub(crate) fn report_mut(&mut self) -> &mut Report {
        &mut self.witnesses.report
    }

    /// Reports the findings of a run that was made elsewhere, and its outcome if it has finished.
    pub(crate) fn add_run(&mut self, run: &Run) {
        self.witnesses.collect(run);
    }

    /// Reports only its findings and its coverage.
    pub(crate) fn add_findings(&mut self, run: &Run) {
        self.witnesses.coverage.merge(run.coverage());
        for finding in run.findings() {
            self.witnesses.add(finding);
        }
    }

    /// The default order comes first, then seeds from 1.
    fn next_sample(&self, steps: u64) -> Phase {
        let schedule = match self.report().sampled {
            sampled if sampled >= self.options.samples || steps >= SAMPLING_STEPS => {
                return Phase::Done;
            }
            0 => Schedule::default(),
            seed => Schedule::seeded(seed),
        };
        Phase::Sampling {
            run: Box::new(self.witnesses.start(schedule)),
            steps,
        }
    }

    fn sample(&mut self, mut budget: u64) {
        while let Phase::Sampling { run, steps } = &mut self.phase
            && budget > 0
        {
            let before = run.steps();
            let most = if *steps == 0 {
                DEFAULT_MAX_STEPS / 4
            } else {
                SAMPLING_STEPS
            };
            let fits = run.advance(budget.min(most - before)).is_ok();
            budget = budget.saturating_sub(run.steps() - before + 100);
            if !fits || run.status() != Status::Running || run.steps() >= most {
                // Judging a large memory takes as long as many steps.
                let steps = *steps + run.steps() + self.witnesses.collect(run) + 1;
                self.witnesses.report.sampled += 1;
                self.phase = self.next_sample(steps);
            }
        }
    }
}
