//! Finds the fewest edits that cure a shader's errors.
//!
//! The edits follow from the causes, in this order:
//!
//! 1. A lost update becomes an atomic, or a compare-exchange loop ([`rewrite`]). If it cannot, there is no fix.
//! 2. What is still unordered gets barriers, fences and coherence ([`order`]).
//! 3. If those are not enough, a statement or a branch that holds both sides of a race is split,
//!    and step 2 is tried again.
//!
//! An edit is offered only when a search of the edited shader finds no error and no lost update ([`search`]).

mod budget;
mod order;
mod repair;
mod rewrite;
mod search;

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::draft::Draft;
use budget::Budget;
use lanewise_machine::explore::Options;
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;
use order::Cured;
pub use repair::{Check, Fix, Refusal, Repair};
use search::{Depth, Problem, Searched, Searcher};

/// How many statements one fix may rewrite.
const MAX_REWRITES: usize = 64;

/// The search for a fix, which works in slices and can be resumed.
///
/// ```
/// use std::rc::Rc;
/// use lanewise::remedy::Fixer;
/// use lanewise::scenario::{Scenario, Source};
///
/// let text = "RWBuffer<uint> hits; [numthreads(4, 1, 1)] void main() { hits[0] += 1; }";
/// let scenario = Rc::new(Scenario::load(&Source::new(text)).unwrap());
/// let repair = Fixer::new(scenario, &[], Default::default()).finish();
/// assert!(repair.fix().unwrap().text.contains("InterlockedAdd(hits[0], 1);"));
/// ```
pub struct Fixer {
    budget: Rc<Budget>,
    task: Pin<Box<dyn Future<Output = Repair>>>,
    repair: Option<Repair>,
}

impl Fixer {
    /// `overrides` are those that `scenario` was loaded with. They hold for the edited shader too.
    pub fn new(scenario: Rc<Scenario>, overrides: &[String], options: Options) -> Fixer {
        let budget = Rc::new(Budget::default());
        let searcher = Searcher {
            budget: budget.clone(),
            options,
        };
        Fixer {
            budget,
            task: Box::pin(repair(searcher, Draft::new(scenario, overrides))),
            repair: None,
        }
    }

    /// Works for about `work` microseconds, and says whether it is done.
    pub fn advance(&mut self, work: u64) -> bool {
        if self.repair.is_none() {
            self.budget.grant(work);
            if let Poll::Ready(repair) = self
                .task
                .as_mut()
                .poll(&mut Context::from_waker(Waker::noop()))
            {
                self.repair = Some(repair);
            }
        }
        self.repair.is_some()
    }

    /// Ends the search now. A fix is still given if its last check had begun, and says how far that got.
    pub fn stop(&mut self) {
        self.budget.stop();
        self.advance(0);
    }

    /// `Some` once it is done.
    pub fn repair(&self) -> Option<&Repair> {
        self.repair.as_ref()
    }

    pub fn finish(mut self) -> Repair {
        loop {
            self.advance(u64::MAX);
            if let Some(repair) = self.repair {
                return repair;
            }
        }
    }
}

async fn repair(searcher: Searcher, original: Draft) -> Repair {
    let findings = match searcher.search(&original, Depth::Thorough).await {
        Searched::Clean(check) => return Repair::NothingToCure(check),
        Searched::Faulty(findings) => findings,
        Searched::Cut => return refusal(CUT, &[], &[]),
    };
    let problems = searcher.problems(&original.scenario, &findings).await;
    match cure(&searcher, original.clone(), problems.clone()).await {
        Ok(Cured {
            draft,
            check,
            fewest,
        }) => {
            let text = draft.scenario.source.text.clone();
            Repair::Fixed(Fix {
                diff: repair::diff(&original.scenario.source.text, &text),
                text,
                changes: draft.changes(),
                fewest,
                check,
            })
        }
        Err(left) if left.is_empty() || searcher.budget.is_exhausted() => {
            refusal(CUT, &problems, &left)
        }
        Err(left) => refusal(NO_LOCAL_EDIT, &problems, &left),
    }
}

/// The cure, or else the problems that no edit cured.
async fn cure(
    searcher: &Searcher,
    mut draft: Draft,
    mut problems: Vec<Problem>,
) -> Result<Cured, Vec<Problem>> {
    // A barrier that is taken out has to go back in somewhere: other inputs may need it even if these do not.
    let mut owes_barrier = false;
    for _ in 0..MAX_REWRITES {
        if searcher.budget.is_exhausted() {
            break;
        }
        let rewrite = |problems: &[Problem], how: &dyn Fn(&Draft, &Problem) -> Option<Draft>| {
            problems.iter().find_map(|problem| how(&draft, problem))
        };
        let is_for_atomic = |problem: &&Problem| rewrite::suits_atomic(&draft, problem);
        let for_atomics: Vec<Problem> = problems.iter().filter(is_for_atomic).cloned().collect();
        let next = if let Some(edited) = rewrite(&for_atomics, &rewrite::make_atomic) {
            edited
        } else if problems
            .iter()
            .any(|problem| rewrite::needs_atomic(&draft, problem))
        {
            problems.retain(|problem| rewrite::needs_atomic(&draft, problem));
            break;
        } else if let Some(edited) = rewrite(&problems, &rewrite::remove_barrier) {
            owes_barrier = true;
            edited
        } else {
            let left = match order::order(searcher, &draft, &problems).await {
                Ok(cured) => return Ok(cured),
                Err(left) => left,
            };
            let edited = rewrite(&left, &rewrite::make_atomic)
                .or_else(|| rewrite(&left, &rewrite::split_statement))
                .or_else(|| rewrite(&left, &rewrite::split_branch));
            edited.ok_or(left)?
        };
        draft = next;
        match searcher.search(&draft, Depth::Thorough).await {
            Searched::Clean(_) if owes_barrier => break,
            Searched::Clean(check) => {
                return Ok(Cured {
                    draft,
                    check,
                    fewest: true,
                });
            }
            Searched::Faulty(findings) => {
                problems = searcher.problems(&draft.scenario, &findings).await
            }
            Searched::Cut => return Err(Vec::new()),
        }
    }
    Err(problems)
}

const NO_LOCAL_EDIT: &str =
    "No atomic, barrier, fence or qualifier that Lanewise can add cures every error.";
const CUT: &str = "The search reached its limit before it could confirm an edit.";

/// The advice is that of the first problems, whose line numbers the person knows, as far as their like is `left`.
fn refusal(reason: &str, first: &[Problem], left: &[Problem]) -> Repair {
    let is_left = |problem: &Problem| {
        left.iter()
            .any(|it| (it.kind(), it.cause()) == (problem.kind(), problem.cause()))
    };
    let is_any_left = first.iter().any(is_left);
    let mut advice = Vec::new();
    for problem in first
        .iter()
        .filter(|problem| is_left(problem) || !is_any_left)
    {
        let sentence = advice_on(&problem.diagnosis.title, &problem.diagnosis.finding);
        if !advice.contains(&sentence) {
            advice.push(sentence);
        }
    }
    Repair::Declined(Refusal {
        reason: reason.to_owned(),
        advice,
    })
}

fn advice_on(title: &str, finding: &Finding) -> String {
    let place = match &finding.lines[..] {
        [] => String::new(),
        lines => format!(" ({})", repair::name_lines(lines)),
    };
    format!("{title}{place}. {}", finding.fix)
}
