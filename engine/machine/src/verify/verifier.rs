//! Takes the steps towards a verdict in turn, and gathers what they find into one report.

use std::collections::VecDeque;
use std::rc::Rc;

use super::hostile::HostileOrders;
use super::proof::{Obstacle, Outcomes, Proof, Prover, race_free_memory};
use super::shrink::Shrinker;
use super::verdict::{Answer, Method, Verdict};
use super::work::{STEPS_A_MICROSECOND, TURN};
use crate::coverage::Coverage;
use crate::explore::{Explorer, Limit, Options, Report};
use crate::run::{DEFAULT_MAX_STEPS, Run, Status};
use lanewise_program::finding::Finding;
use lanewise_program::prose::counted;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

/// Up to this many threads, the exhaustive search has the first turns: it often ends at once, and says the most.
const FEW_THREADS: u32 = 64;
const QUICK_SEARCH_TURNS: u32 = 10;
/// Hostile orders get this many turns for each one of the exhaustive search, whose memory grows with its time.
const HOSTILE_TURNS: u32 = 8;
/// Where that search may well list every outcome, it gets this many turns for each one of theirs.
const LISTING_TURNS: u32 = 128;
/// Otherwise this many hostile orders come before it gets a turn.
const OPENING_ORDERS: u64 = 32;
/// A first run that has shown an error goes on for this long, to show any others.
const STEPS_AFTER_AN_ERROR: u64 = 10_000_000;
const MOST_SHRUNK: usize = 16;

/// When a verifier stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// At the first error or proof.
    Verdict,
    /// When the outcomes are listed too, as far as the limits allow.
    Outcomes,
}

enum Stage {
    QuickSearch {
        turns: u32,
    },
    FirstRun(Box<Run>),
    Proving(Box<Prover>),
    /// Counts its turns.
    Searching {
        turns: u32,
    },
    Done,
}

/// Whether a proof shows, in about `work` microseconds, that no order has an error. It searches nothing.
pub fn is_proved_safe(scenario: Rc<Scenario>, work: u64) -> bool {
    let mut verifier = Verifier::new(scenario, Options::default(), Goal::Verdict);
    verifier.stage = Stage::QuickSearch { turns: 0 };
    for _ in 0..work.div_ceil(TURN) {
        if matches!(verifier.stage, Stage::Searching { .. } | Stage::Done) {
            break;
        }
        verifier.take_turn();
    }
    verifier.proof().is_some()
}

/// A search for a verdict, which can be put down and taken up.
pub struct Verifier {
    goal: Goal,
    max_outcomes: u64,
    is_small: bool,
    stage: Stage,
    /// Its report is the verifier's.
    explorer: Explorer,
    search_is_over: bool,
    hostile: Option<HostileOrders>,
    proof: Option<Result<Proof, Obstacle>>,
    /// Errors that are kept out of the report until their witnesses are shrunk.
    shrinking: VecDeque<Shrinker>,
    shrunk: usize,
    /// How many of the report's findings have been seen to.
    published: usize,
    orders_tried: u64,
}

impl Verifier {
    pub fn new(scenario: Rc<Scenario>, options: Options, goal: Goal) -> Verifier {
        let max_outcomes = options.max_outcomes as u64;
        let explorer = Explorer::new(scenario, options);
        let is_small = explorer
            .codes()
            .iter()
            .all(|code| code.layout.threads <= FEW_THREADS);
        let turns = if is_small { QUICK_SEARCH_TURNS } else { 0 };
        Verifier {
            goal,
            max_outcomes,
            is_small,
            stage: Stage::QuickSearch { turns },
            published: explorer.report().findings.len(),
            explorer,
            search_is_over: false,
            hostile: None,
            proof: None,
            shrinking: VecDeque::new(),
            shrunk: 0,
            orders_tried: 0,
        }
    }

    /// What has been found so far. Its lists only grow.
    pub fn report(&self) -> &Report {
        self.explorer.report()
    }

    /// What any order that was tried has reached.
    pub fn coverage(&self) -> &Coverage {
        self.explorer.coverage()
    }

    /// Works for about `work` microseconds, and says whether it is over. It returns early when it has an error or a proof.
    pub fn advance(&mut self, work: u64) -> bool {
        let progress = |verifier: &Verifier| (verifier.errors(), verifier.is_decided());
        let before = progress(self);
        for _ in 0..work.div_ceil(TURN).max(1) {
            if self.is_over() || progress(self) != before {
                break;
            }
            self.take_turn();
        }
        self.is_over()
    }

    /// Ends the work where it stands, as at a time limit.
    pub fn stop(&mut self) {
        self.stage = Stage::Done;
        while let Some(shrinker) = self.shrinking.pop_front() {
            self.publish(shrinker.into_finding());
        }
    }

    /// Runs to the end.
    pub fn finish(mut self) -> (Verdict, Report) {
        while !self.advance(u64::MAX) {}
        (self.verdict(), std::mem::take(self.explorer.report_mut()))
    }

    /// Whether the answer is known, though outcomes may still be coming.
    pub fn is_decided(&self) -> bool {
        self.errors() > 0
            || self.proof().is_some()
            || (self.report().complete && self.shrinking.is_empty())
    }

    /// The verdict as it stands.
    pub fn verdict(&self) -> Verdict {
        let orders_tried = self.orders_tried + self.report().sampled;
        let unreached = self
            .coverage()
            .unreached_lines(&self.explorer.codes()[0].scenario);
        let base = Verdict {
            unreached,
            orders_tried,
            ..Verdict::default()
        };
        if self.errors() > 0 {
            let reason = "At least one order has an error.".to_owned();
            return Verdict {
                answer: Answer::Error,
                reason,
                ..base
            };
        }
        if let Some(proof) = self.proof() {
            return Verdict {
                answer: Answer::Safe,
                method: Some(proof.method),
                reason: proof.reason.clone(),
                facts: proof.facts.clone(),
                ..base
            };
        }
        if self.is_decided() {
            return Verdict {
                answer: Answer::Safe,
                method: Some(Method::Exhaustive),
                reason: "The search covered every order.".to_owned(),
                ..base
            };
        }
        let mut reason = match orders_tried {
            0 => "No order has run to its end.".to_owned(),
            _ => format!(
                "No error showed in {}, but another order may have one.",
                counted(orders_tried, "order")
            ),
        };
        if let Some(Err(obstacle)) = &self.proof {
            reason += &format!(" No proof applies: {obstacle}.");
        }
        Verdict {
            reason,
            facts: race_free_memory(&self.explorer.codes()),
            ..base
        }
    }

    fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()?.as_ref().ok()
    }

    fn errors(&self) -> usize {
        let findings = self.report().findings.iter();
        findings.filter(|finding| finding.is_error()).count()
    }

    fn has_met_error(&self) -> bool {
        self.errors() > 0 || !self.shrinking.is_empty()
    }

    fn is_over(&self) -> bool {
        matches!(self.stage, Stage::Done) && self.shrinking.is_empty()
    }

    fn take_turn(&mut self) {
        if let Some(mut shrinker) = self.shrinking.pop_front() {
            if shrinker.advance(TURN) {
                self.publish(shrinker.into_finding());
            } else {
                self.shrinking.push_front(shrinker);
            }
            return;
        }
        self.stage = match std::mem::replace(&mut self.stage, Stage::Done) {
            Stage::QuickSearch { turns } => self.search_quickly(turns),
            Stage::FirstRun(run) => self.run_first(run),
            Stage::Proving(prover) => self.prove(prover),
            Stage::Searching { turns } => self.search(turns),
            Stage::Done => Stage::Done,
        };
        self.hold_back_new_errors();
        if self.goal == Goal::Verdict && (self.has_met_error() || self.proof().is_some()) {
            self.stage = Stage::Done;
        }
    }

    fn search_quickly(&mut self, turns: u32) -> Stage {
        if turns == 0 || self.report().limit.is_some() {
            return Stage::FirstRun(Box::new(self.explorer.start(Schedule::default())));
        }
        self.search_is_over = self.explorer.advance(TURN);
        if self.report().complete {
            Stage::Done
        } else {
            Stage::QuickSearch { turns: turns - 1 }
        }
    }

    fn run_first(&mut self, mut run: Box<Run>) -> Stage {
        let fits = run.advance(TURN * STEPS_A_MICROSECOND).is_ok();
        let most_steps = if self.has_met_error() {
            STEPS_AFTER_AN_ERROR
        } else {
            DEFAULT_MAX_STEPS
        };
        if fits && run.status() == Status::Running && run.steps() < most_steps {
            self.explorer.add_findings(&run);
            return Stage::FirstRun(run);
        }
        self.explorer.add_run(&run);
        if run.status() == Status::Running {
            self.proof = Some(Err(Obstacle::TooLong));
            return Stage::Searching { turns: 0 };
        }
        self.orders_tried += 1;
        if run.status() != Status::Finished || self.has_met_error() {
            return Stage::Searching { turns: 0 };
        }
        self.hostile = Some(HostileOrders::after(&run));
        Stage::Proving(Box::new(Prover::new(&run)))
    }

    fn prove(&mut self, mut prover: Box<Prover>) -> Stage {
        self.proof = prover.advance(TURN);
        let outcomes = match &self.proof {
            None => return Stage::Proving(prover),
            Some(Err(_)) => return Stage::Searching { turns: 0 },
            Some(Ok(proof)) => proof.outcomes,
        };
        self.hostile = None;
        let report = self.explorer.report_mut();
        match outcomes {
            Outcomes::One => {
                report.complete = true;
                report.limit = None;
            }
            Outcomes::AtLeast(count) if count > self.max_outcomes => {
                report.limit = Some(Limit::Outcomes(self.max_outcomes));
            }
            Outcomes::AtLeast(_) => return Stage::Searching { turns: 0 },
        }
        Stage::Done
    }

    fn search(&mut self, turns: u32) -> Stage {
        if self.has_met_error() || self.hostile.as_ref().is_some_and(HostileOrders::is_done) {
            self.hostile = None;
        }
        let is_hostile_turn = if self.search_is_over {
            true
        } else if self.is_small && self.goal == Goal::Outcomes {
            turns.is_multiple_of(LISTING_TURNS + 1)
        } else {
            self.orders_tried < OPENING_ORDERS || !turns.is_multiple_of(HOSTILE_TURNS + 1)
        };
        let next = Stage::Searching {
            turns: turns.wrapping_add(1),
        };
        match &mut self.hostile {
            Some(hostile) if is_hostile_turn => {
                let before = hostile.work();
                while hostile.work() - before < TURN && !hostile.is_done() {
                    let Some(run) = hostile.advance(TURN) else {
                        continue;
                    };
                    self.orders_tried += 1;
                    self.explorer.add_findings(&run);
                    if run.findings().iter().any(Finding::is_error) {
                        break;
                    }
                }
                next
            }
            None if self.search_is_over => Stage::Done,
            _ => {
                self.search_is_over = self.explorer.advance(TURN);
                if self.report().complete {
                    Stage::Done
                } else {
                    next
                }
            }
        }
    }

    fn hold_back_new_errors(&mut self) {
        let found = self
            .explorer
            .report_mut()
            .findings
            .split_off(self.published);
        for finding in found {
            if self.shrunk < MOST_SHRUNK && Shrinker::applies_to(&finding) {
                self.shrunk += 1;
                let start = self.explorer.start(Schedule::default());
                self.shrinking.push_back(Shrinker::new(start, finding));
            } else {
                self.publish(finding);
            }
        }
    }

    fn publish(&mut self, finding: Finding) {
        self.explorer.report_mut().findings.push(finding);
        self.published += 1;
    }
}
