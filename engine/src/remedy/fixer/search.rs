//! Searches a draft for errors, and says what they are.

use std::rc::Rc;

use super::budget::Budget;
use super::repair::{Check, name_lines};
use crate::remedy::draft::Draft;
use crate::remedy::patch::{Patch, Text};
use crate::remedy::stores::Memory;
use lanewise_machine::diagnosis::{Cause, Diagnoser, Diagnosis};
use lanewise_machine::explore::Options;
use lanewise_machine::run::{Run, Status};
use lanewise_machine::verify::{Answer, Goal, Verifier};
use lanewise_program::finding::{Finding, Kind};
use lanewise_program::isa::Operation;
use lanewise_program::prose::counted;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

/// The work of the search that decides whether an edit is offered, beyond its first run.
pub const CHECK_WORK: u64 = 3_000_000;
/// The work of the search that only weeds out a set of candidates.
const SCREEN_WORK: u64 = 10_000;
/// The most work of one run.
const RUN_WORK: u64 = 3_000_000;
const SLICE: u64 = 2_000;
const STEPS_PER_WORK: u64 = 8;
/// What a diagnosis is charged.
const DIAGNOSIS_WORK: u64 = 5_000;
/// How many findings of one search are diagnosed. The rest show once these are cured.
const MAX_PROBLEMS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Enough to find most errors.
    Screen,
    Thorough,
}

pub enum Searched {
    Clean(Check),
    /// Errors, and updates that are lost without one.
    Faulty(Vec<Finding>),
    /// Not even one order ran to its end.
    Cut,
}

/// One side of a race, by its place in the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Access {
    pub at: usize,
    pub operation: Operation,
    pub memory: Memory,
}

/// A finding that a fix has to cure.
#[derive(Clone)]
pub struct Problem {
    pub diagnosis: Diagnosis,
    /// For a lost update, its stores; for another race, its two sides.
    pub accesses: Vec<Access>,
}

impl Problem {
    pub fn cause(&self) -> Option<Cause> {
        self.diagnosis.cause
    }

    pub fn kind(&self) -> Kind {
        self.diagnosis.finding.kind
    }

    /// The same problem in the text as it was before a patch.
    pub fn before(mut self, patch: &Patch) -> Problem {
        for access in &mut self.accesses {
            access.at = patch.origin_of(access.at);
        }
        self
    }
}

pub struct Searcher {
    pub budget: Rc<Budget>,
    pub options: Options,
}

impl Searcher {
    pub async fn search(&self, draft: &Draft, depth: Depth) -> Searched {
        let scenario = &draft.scenario;
        self.budget.spend(draft.load_cost()).await;
        // A race shows in nearly every order, so most drafts fail here, at the cost of one run.
        let (run, run_work) = self.run_once(scenario).await;
        let faults = self.faults(scenario, run.findings()).await;
        if !faults.is_empty() {
            return Searched::Faulty(faults);
        }
        if run.status() != Status::Finished {
            return Searched::Cut;
        }

        let allowed = match depth {
            Depth::Screen => SCREEN_WORK,
            Depth::Thorough => CHECK_WORK + 4 * run_work,
        };
        let mut verifier = Verifier::new(scenario.clone(), self.options.clone(), Goal::Verdict);
        for _ in 0..allowed / SLICE {
            if self.budget.is_stopped() || verifier.advance(SLICE) {
                break;
            }
            self.budget.spend(SLICE).await;
        }
        // This also brings out an error whose witness is still being shrunk.
        verifier.stop();
        let faults = self.faults(scenario, &verifier.report().findings).await;
        if !faults.is_empty() {
            return Searched::Faulty(faults);
        }
        let verdict = verifier.verdict();
        let proved = verdict.answer == Answer::Safe;
        let mut sentence = if proved {
            "covered every order and found no error.".to_owned()
        } else {
            let orders = counted(verdict.orders_tried.max(1), "order");
            format!("found no error in the {orders} that it tried, but could not cover them all.")
        };
        sentence += " Other inputs were not tried.";
        let unreached = draft.first_lines(&verdict.unreached);
        if !unreached.is_empty() {
            sentence += &format!(
                " No thread reached {}, so the search says nothing of that code.",
                name_lines(&unreached)
            );
        }
        let subject = if draft.changes().is_empty() {
            "shader"
        } else {
            "edited shader"
        };
        Searched::Clean(Check {
            proved,
            sentence: format!("A search of the {subject} {sentence}"),
            unreached,
        })
    }

    async fn run_once(&self, scenario: &Rc<Scenario>) -> (Run, u64) {
        let mut run = Run::new(scenario.clone(), Schedule::default());
        let mut work = 0;
        while run.status() == Status::Running && work < RUN_WORK && !self.budget.is_stopped() {
            if run.advance(SLICE * STEPS_PER_WORK).is_err() {
                break;
            }
            let done = (run.steps() / STEPS_PER_WORK).max(work + 1);
            self.budget.spend(done - work).await;
            work = done;
        }
        (run, work)
    }

    /// Stores of one value are only a warning, but an edit that leaves a lost update as one has cured nothing.
    async fn faults(&self, scenario: &Rc<Scenario>, findings: &[Finding]) -> Vec<Finding> {
        let is_suspect = |finding: &&Finding| finding.is_error() || finding.kind == Kind::Race;
        let suspects: Vec<Finding> = findings.iter().filter(is_suspect).cloned().collect();
        if suspects.iter().any(Finding::is_error) {
            return suspects;
        }
        let losses = self.problems(scenario, &suspects).await;
        losses
            .into_iter()
            .map(|loss| loss.diagnosis.finding)
            .collect()
    }

    /// The errors and lost updates among some findings, with their causes.
    pub async fn problems(&self, scenario: &Rc<Scenario>, findings: &[Finding]) -> Vec<Problem> {
        let diagnoser = Diagnoser::new(scenario.clone());
        let text = Text::new(&scenario.source.text);
        let mut findings: Vec<&Finding> = findings.iter().collect();
        findings.sort_by_key(|finding| finding.severity);
        let mut problems = Vec::new();
        for finding in findings.into_iter().take(MAX_PROBLEMS) {
            let diagnosis = diagnoser.diagnose(finding);
            self.budget.spend(DIAGNOSIS_WORK).await;
            if finding.is_error() || diagnosis.cause == Some(Cause::LostUpdate) {
                let accesses = accesses(scenario, &text, &diagnosis);
                problems.push(Problem {
                    diagnosis,
                    accesses,
                });
            }
        }
        problems
    }
}

fn accesses(scenario: &Scenario, text: &Text, diagnosis: &Diagnosis) -> Vec<Access> {
    let places: Vec<(usize, usize)> = match &diagnosis.updates[..] {
        [] => diagnosis
            .accesses
            .iter()
            .map(|it| (it.pass, it.instruction))
            .collect(),
        updates => updates.iter().map(|it| (it.pass, it.store)).collect(),
    };
    let access = |(pass, pc): (usize, usize)| {
        let instruction = &scenario.passes[pass].program.code[pc];
        Some(Access {
            at: text.range(instruction.span).start,
            operation: instruction.operation(),
            memory: Memory::of(instruction)?,
        })
    };
    places.into_iter().filter_map(access).collect()
}
