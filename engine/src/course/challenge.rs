//! The three kinds of challenge, and how an attempt at one is judged: by running it, never by its text.

use std::rc::Rc;

use super::blocks::Block;
use super::search::{Search, Searcher};
use super::{fix, predict};
use lanewise_machine::diagnosis::Diagnoser;
use lanewise_machine::run::{Run, Status};
use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::schedule::Schedule;
use lanewise_scenario::{Scenario, Source};

/// How long one order of a lesson's shader may run. It is replayed without yielding, so this is kept short.
pub(super) const MAX_STEPS: u64 = 200_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Challenge {
    /// List every value that the cell named `ask` can end with.
    Predict { ask: String },
    /// Choose an order that breaks an `expect` or never ends.
    Break,
    /// Edit the shader until no order shows an error. A trial is header lines with other inputs to pass on too.
    Fix { trials: Vec<String> },
}

/// What a student hands in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Attempt {
    Prediction(String),
    /// A schedule.
    Order(String),
    Shader(Source),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub passed: bool,
    /// A sentence or two, with code in backticks.
    pub message: String,
    pub witness: Option<Witness>,
}

/// An order in which an attempted fix still fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub wave: u32,
    pub schedule: String,
    pub step: u64,
}

impl Verdict {
    pub(super) fn pass(message: impl Into<String>) -> Verdict {
        Verdict {
            passed: true,
            message: message.into(),
            witness: None,
        }
    }

    pub(super) fn fail(message: impl Into<String>) -> Verdict {
        Verdict {
            passed: false,
            message: message.into(),
            witness: None,
        }
    }
}

impl Challenge {
    /// The challenge that a block's fence sets, if any.
    pub(super) fn of(block: &Block) -> Result<Option<Challenge>, Diagnostic> {
        let refuse = |message: &str| Err(Diagnostic::new(block.fence(), message));
        match (
            block.has("predict"),
            block.has("break"),
            block.has("fix"),
            block.value("ask"),
        ) {
            (false, false, false, _) => Ok(None),
            (true, false, false, Some(ask)) => Ok(Some(Challenge::Predict {
                ask: ask.to_owned(),
            })),
            (true, false, false, None) => {
                refuse("`predict` needs a cell to ask about, as in `ask=u0[0]`")
            }
            (false, true, false, _) => Ok(Some(Challenge::Break)),
            (false, false, true, _) => Ok(Some(Challenge::Fix { trials: Vec::new() })),
            _ => refuse("a block can be only one of `predict`, `break` and `fix`"),
        }
    }

    /// The word that sets it on a fence.
    pub fn word(&self) -> &'static str {
        match self {
            Challenge::Predict { .. } => "predict",
            Challenge::Break => "break",
            Challenge::Fix { .. } => "fix",
        }
    }

    /// Judges an attempt at this challenge on the shader `start`.
    pub fn judge(&self, start: &Source, attempt: &Attempt, searcher: Searcher) -> Verdict {
        let judged = load(start).and_then(|start| match (self, attempt) {
            (Challenge::Predict { ask }, Attempt::Prediction(text)) => {
                predict::judge(&start, ask, text, searcher)
            }
            (Challenge::Break, Attempt::Order(schedule)) => judge_order(start, schedule),
            (Challenge::Fix { trials }, Attempt::Shader(source)) => {
                fix::judge(&start, trials, source, searcher)
            }
            _ => Err("That is an answer to another kind of challenge.".to_owned()),
        });
        judged.unwrap_or_else(Verdict::fail)
    }

    /// The right prediction, or an order that breaks the shader. A fix has to come from the lesson's author.
    pub fn solve(&self, start: &Source, searcher: Searcher) -> Result<Attempt, String> {
        match self {
            Challenge::Predict { ask } => {
                predict::solve(&load(start)?, ask, searcher).map(Attempt::Prediction)
            }
            Challenge::Break => {
                let report = searcher(Search::of(start));
                let failure = report.findings.iter().find(|finding| is_failure(finding));
                let failure =
                    failure.ok_or("No order was found that breaks an `expect` or hangs.")?;
                Ok(Attempt::Order(failure.schedule.clone()))
            }
            Challenge::Fix { .. } => Err("This challenge comes without a solution.".to_owned()),
        }
    }
}

/// Loads a shader, or gives its first error as a sentence.
pub(super) fn load(source: &Source) -> Result<Scenario, String> {
    Scenario::load(source)
        .map_err(|errors| format!("The shader does not load: {}.", first_error(&errors)))
}

pub(super) fn first_error(errors: &[Diagnostic]) -> String {
    match errors.first() {
        Some(error) if error.span.line > 0 => {
            format!("{} (line {})", error.message, error.span.line)
        }
        error => error.map(|error| error.message.clone()).unwrap_or_default(),
    }
}

/// A race is there in every order, so only a wrong result or a run that never ends counts as breaking a shader.
fn is_failure(finding: &Finding) -> bool {
    matches!(
        finding.kind,
        Kind::Expectation | Kind::Hang | Kind::DivergentBarrier
    )
}

/// Follows a schedule to its end, or for `MAX_STEPS`.
pub(super) fn replay(scenario: Scenario, schedule: &str) -> Result<Run, String> {
    let mut run = Run::new(Rc::new(scenario), schedule.parse::<Schedule>()?);
    run.advance(MAX_STEPS)
        .map_err(|error| format!("That order does not fit the shader: {error}."))?;
    Ok(run)
}

fn judge_order(start: Scenario, schedule: &str) -> Result<Verdict, String> {
    let run = replay(start, schedule)?;
    if let Some(failure) = run.findings().iter().find(|finding| is_failure(finding)) {
        let diagnosis = Diagnoser::new(run.scenario().clone()).diagnose(failure);
        return Ok(Verdict::pass(format!(
            "You broke it. {}",
            diagnosis.finding.message
        )));
    }
    if run.status() == Status::Finished {
        return Ok(Verdict::fail(
            "In this order the shader ends as expected. Press Reset and try another.",
        ));
    }
    Ok(Verdict::fail(format!(
        "This order had neither ended nor hung at the limit of {MAX_STEPS} steps."
    )))
}
