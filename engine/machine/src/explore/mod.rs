//! Tries every order: all outcomes and findings, each with a schedule that replays it.
//!
//! The search ([`search`]) walks a compact model of the machine ([`model`]). Whatever it comes upon is replayed as an
//! ordinary run ([`witness`]), and only what that run shows is reported.

mod footprint;
mod graph;
mod hang;
mod intern;
mod locals;
mod model;
mod search;
mod symmetry;
#[cfg(test)]
mod tests;
mod visited;
mod witness;

use std::fmt;
use std::rc::Rc;

pub use graph::{Edge, Graph, Node, graph};
use search::Search;
use serde::{Deserialize, Serialize};
use witness::Witnesses;

use crate::run::{DEFAULT_MAX_STEPS, Outcome, Run, Status};
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

pub const DEFAULT_MAX_STATES: u64 = 10_000_000;
/// The most waves in a pass that a search takes on.
pub const MOST_WAVES: u32 = 16_384;
/// The most instructions that a wave may run between two accesses in a search.
pub const MOST_LOCAL_STEPS: u64 = 10_000_000;
/// The most barriers that a group may pass between two accesses in a search.
const MOST_MEETINGS: u64 = MOST_LOCAL_STEPS / 64;
/// Sampling starts no new run after this many steps.
const SAMPLING_STEPS: u64 = 10_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub max_states: u64,
    /// About how much memory the search may take.
    pub max_bytes: usize,
    pub max_outcomes: usize,
    /// How many random orders to try after a limit.
    pub samples: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            max_states: DEFAULT_MAX_STATES,
            max_bytes: 640 << 20,
            max_outcomes: 500_000,
            samples: 1000,
        }
    }
}

/// What cut a search short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Limit {
    States(u64),
    /// In bytes.
    Memory(u64),
    Waves,
    LocalSteps,
    Outcomes(u64),
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Limit::States(states) => write!(out, "the limit of {states} states"),
            Limit::Memory(bytes) => write!(out, "the limit of {} MiB of memory", bytes >> 20),
            Limit::Waves => write!(out, "the limit of {MOST_WAVES} waves"),
            Limit::LocalSteps => {
                write!(
                    out,
                    "the limit of {MOST_LOCAL_STEPS} steps, or {MOST_MEETINGS} barriers, between two accesses"
                )
            }
            Limit::Outcomes(most) => write!(out, "the limit of {most} outcomes"),
        }
    }
}

/// What a search has found so far. Its lists only grow.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// Every order is accounted for.
    pub complete: bool,
    pub limit: Option<Limit>,
    pub states: u64,
    /// How many random orders were tried after the limit.
    pub sampled: u64,
    pub outcomes: Vec<Outcome>,
    pub findings: Vec<Finding>,
}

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

    /// Works for about `work` microseconds, and says whether the search is over.
    pub fn advance(&mut self, work: u64) -> bool {
        match &mut self.phase {
            Phase::Searching(search) => {
                let result = search.advance(work, &mut self.witnesses);
                let report = &mut self.witnesses.report;
                report.states = search.states();
                match result {
                    Ok(false) => {}
                    Ok(true) => (report.complete, self.phase) = (true, Phase::Done),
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
            let (before, most) = (
                run.steps(),
                if *steps == 0 {
                    DEFAULT_MAX_STEPS / 4
                } else {
                    SAMPLING_STEPS
                },
            );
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
