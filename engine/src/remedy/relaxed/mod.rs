//! Which outcomes only relaxed memory allows, and the fewest fences and qualifiers that remove each.
//!
//! Nothing is inferred from the text. An outcome is relaxed-only when a search under sequential memory does not
//! reach it, and a remedy counts only when a complete search of the edited source does not reach it either, and
//! finds no race: to remove the outcome and leave the race would be no cure.

mod candidates;
#[cfg(test)]
mod tests;
mod verdict;

use std::rc::Rc;

use candidates::Candidates;
use rustc_hash::FxHashMap;
pub use verdict::{Remedy, Standing, Verdict};

use super::draft::Draft;
use super::smallest::{Answer, Set, Trials};
use super::{MAX_TRIALS, MAX_WORK};
use lanewise_machine::explore::{Explorer, Options, Report};
use lanewise_program::finding::{Address, Finding, Kind};
use lanewise_scenario::{MemoryModel, Scenario};

/// A search that ends within a slice is charged for all of it, so slices are short.
const SLICE: u64 = 2_000;

type Changes = Vec<(Address, Option<u32>)>;

/// The judging of one report's outcomes, which works in slices and can be resumed.
pub struct Analysis {
    options: Options,
    /// The index in the report of each outcome.
    outcomes: FxHashMap<Changes, usize>,
    search: Option<(Purpose, Explorer)>,
    candidates: Candidates,
    trials: Trials,
    work: u64,
    verdicts: Vec<Verdict>,
    /// How many of the verdicts are final.
    judged: usize,
}

#[derive(Clone, Copy)]
enum Purpose {
    Sequential,
    Trial(Set),
}

impl Analysis {
    /// `report` is from a search of `scenario`, which was loaded with `overrides`. Under sequential memory there is
    /// nothing to find.
    pub fn new(
        scenario: Rc<Scenario>,
        overrides: &[String],
        report: &Report,
        options: Options,
    ) -> Analysis {
        let options = Options {
            samples: 0,
            ..options
        };
        let search = (scenario.setup.memory == MemoryModel::Relaxed && !report.outcomes.is_empty())
            .then(|| {
                let mut sequential = Scenario::clone(&scenario);
                sequential.setup.memory = MemoryModel::Sequential;
                (
                    Purpose::Sequential,
                    Explorer::new(Rc::new(sequential), options.clone()),
                )
            });
        let listed = if search.is_some() {
            &report.outcomes[..]
        } else {
            &[]
        };
        let outcomes = listed
            .iter()
            .enumerate()
            .map(|(index, outcome)| (outcome.changes.clone(), index));
        Analysis {
            options,
            outcomes: outcomes.collect(),
            search,
            candidates: Candidates::none(Draft::new(scenario, overrides)),
            trials: Trials::default(),
            work: 0,
            verdicts: Vec::new(),
            judged: 0,
        }
    }

    /// One for each outcome that the sequential search did not reach, in the report's order.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// Does about that much work, and says whether the analysis is done.
    pub fn advance(&mut self, work: u64) -> bool {
        for _ in 0..work.div_ceil(SLICE) {
            if self.search.is_some() {
                self.advance_search();
            } else if self.judged < self.verdicts.len() {
                self.judge_next();
            } else {
                break;
            }
        }
        self.search.is_none() && self.judged == self.verdicts.len()
    }

    fn advance_search(&mut self) {
        let Some((purpose, mut explorer)) = self.search.take() else {
            return;
        };
        let done = explorer.advance(SLICE);
        if let Purpose::Trial(_) = purpose {
            self.work += SLICE;
        }
        if !done && self.work < MAX_WORK {
            self.search = Some((purpose, explorer));
            return;
        }
        let report = explorer.report();
        let mut reached = vec![false; self.outcomes.len()];
        for index in report
            .outcomes
            .iter()
            .filter_map(|outcome| self.outcomes.get(&outcome.changes))
        {
            reached[*index] = true;
        }
        match purpose {
            Purpose::Sequential => self.list_suspects(&reached, report.complete),
            Purpose::Trial(set) => {
                let is_race = |finding: &Finding| finding.kind == Kind::Race && finding.is_error();
                if report.findings.iter().any(is_race) {
                    reached.fill(true);
                }
                self.trials.record(set, reached, done && report.complete);
            }
        }
    }

    fn list_suspects(&mut self, sequential: &[bool], complete: bool) {
        let standing = if complete {
            Standing::Pending
        } else {
            Standing::Unsure
        };
        let suspects = (0..sequential.len()).filter(|&outcome| !sequential[outcome]);
        self.verdicts = suspects
            .map(|outcome| Verdict {
                outcome,
                standing: standing.clone(),
            })
            .collect();
        if !complete {
            self.judged = self.verdicts.len();
        } else if !self.verdicts.is_empty() {
            self.candidates.gather();
            self.trials.record(0, vec![true; sequential.len()], true);
        }
    }

    /// Settles the next verdict, or starts the search that it waits for.
    fn judge_next(&mut self) {
        let outcome = self.verdicts[self.judged].outcome;
        let answer = match self.trials.smallest(outcome, self.candidates.all()) {
            Ok(answer) => answer,
            Err(_) if self.trials.len() > MAX_TRIALS || self.work >= MAX_WORK => {
                self.trials.best_so_far(outcome)
            }
            Err(untried) => return self.try_out(untried),
        };
        self.verdicts[self.judged].standing = match answer {
            Answer::Set { set, smallest } => Standing::Removed(
                self.candidates
                    .remedy(set, smallest && self.candidates.is_whole()),
            ),
            Answer::Nothing if self.candidates.is_whole() => Standing::Remains,
            Answer::Nothing | Answer::Unknown => Standing::Unchecked,
        };
        self.judged += 1;
    }

    fn try_out(&mut self, set: Set) {
        match self.candidates.edited(set) {
            Some(edited) => {
                self.search = Some((
                    Purpose::Trial(set),
                    Explorer::new(edited.scenario, self.options.clone()),
                ))
            }
            None => self
                .trials
                .record(set, vec![false; self.outcomes.len()], false),
        }
    }
}
