//! Finds the fewest barriers, fences and qualifiers that leave a draft with no error.
//!
//! Every place first gets the strongest `sync` that the causes call for. If that cures the draft, [`Trials`] finds the
//! fewest of those places, and each is then weakened as far as it can be.

use super::repair::Check;
use super::search::{Depth, Problem, Searched, Searcher};
use crate::remedy::MAX_TRIALS;
use crate::remedy::draft::Draft;
use crate::remedy::smallest::{self, Answer, MAX_CANDIDATES, Set, Trials};
use crate::remedy::stores::Memory;
use crate::remedy::sync::{self, Candidate, Strategy, Survey};
use lanewise_machine::diagnosis::Cause;
use lanewise_program::finding::Kind;
use lanewise_program::program::{File, Resource};
use lanewise_scenario::{MemoryModel, Scenario};

/// [`Trials`] judges several outcomes at once. Here there is one: that some error remains.
const SOME_ERROR: usize = 0;

pub struct Cured {
    pub draft: Draft,
    pub check: Check,
    pub fewest: bool,
}

/// The cure, or else the problems that remain with every candidate in place.
pub async fn order(
    searcher: &Searcher,
    draft: &Draft,
    problems: &[Problem],
) -> Result<Cured, Vec<Problem>> {
    let mut known = problems.to_vec();
    let mut remaining = known.clone();
    searcher.budget.spend(2 * draft.load_cost()).await;
    let Some(survey) = Survey::of(draft) else {
        return Err(remaining);
    };
    let mut tried: Vec<Vec<Candidate>> = Vec::new();
    // One error can hide another, so each failure may call for more candidates.
    while !searcher.budget.is_exhausted() && tried.len() < MAX_TRIALS {
        let strategies = strategies(&draft.scenario, &known).into_iter();
        let mut lists = strategies.map(|strategy| candidates(draft, &survey, strategy, &known));
        let Some(list) = lists.find(|list| !list.is_empty() && !tried.contains(list)) else {
            break;
        };
        let mut attempt = Attempt {
            searcher,
            draft,
            candidates: &list[..list.len().min(MAX_CANDIDATES)],
            trials: Trials::default(),
        };
        match attempt.run().await {
            Ok(mut cured) => {
                cured.fewest &= list.len() <= MAX_CANDIDATES;
                return Ok(cured);
            }
            Err(left) => {
                known.extend(left.iter().cloned());
                if !left.is_empty() && (tried.is_empty() || left.len() < remaining.len()) {
                    remaining = left;
                }
            }
        }
        tried.push(list);
    }
    Err(remaining)
}

/// What the causes call for, the likeliest first.
fn strategies(scenario: &Scenario, problems: &[Problem]) -> Vec<Strategy> {
    let has = |cause| {
        problems
            .iter()
            .any(|problem| problem.cause() == Some(cause))
    };
    let has_race = problems.iter().any(|problem| problem.kind() == Kind::Race);
    let has_wrong_result = problems
        .iter()
        .any(|problem| problem.kind() == Kind::Expectation);
    let is_relaxed = scenario.setup.memory == MemoryModel::Relaxed;

    // A lost update comes this far only where threads take turns with an array, a round each.
    let lacks_barrier = has(Cause::MissingBarrier) || has(Cause::LostUpdate);
    let lacks_fence = has(Cause::MissingFence) || has(Cause::NotCoherent);
    // Fences order two groups only through a true hand-over, so trying them cannot silence a race.
    let may_lack_fence = lacks_fence || is_relaxed || has(Cause::AcrossGroups);
    let may_lack_barrier = lacks_barrier || lacks_fence || (has_wrong_result && !has_race);

    let mut strategies = Vec::new();
    if may_lack_fence && !lacks_barrier {
        strategies.push(Strategy::Fences);
    }
    if may_lack_barrier && !lacks_fence && !has(Cause::AcrossGroups) {
        strategies.extend([Strategy::Barriers, Strategy::BarriersTrustingMemory]);
    }
    // One thread may hand over for its whole group, which then needs a barrier as part of the hand-over.
    if may_lack_fence && (may_lack_barrier || has(Cause::AcrossGroups)) {
        strategies.push(Strategy::Both);
    }
    strategies
}

fn candidates(
    draft: &Draft,
    survey: &Survey,
    strategy: Strategy,
    problems: &[Problem],
) -> Vec<Candidate> {
    let scenario = &draft.scenario;
    let accesses = problems.iter().flat_map(|problem| &problem.accesses);
    let mut memories: Vec<Memory> = accesses.map(|access| access.memory).collect();
    let is_relaxed_fence = strategy.has_fences() && scenario.setup.memory == MemoryModel::Relaxed;
    if memories.is_empty() || is_relaxed_fence {
        // Atomics can be out of order with no race at all.
        for instruction in scenario.passes.iter().flat_map(|pass| &pass.program.code) {
            memories.extend(Memory::of(instruction).filter(|memory| !memories.contains(memory)));
        }
    }
    let mut candidates = Vec::new();
    if strategy.has_fences() {
        let is_involved = |uav: &Resource| {
            memories.contains(&Memory {
                file: File::Uav,
                number: uav.id,
            })
        };
        candidates = sync::coherence(scenario, &draft.text(), is_involved);
    }
    candidates.extend(survey.candidates(strategy, &memories));
    candidates
}

struct Attempt<'a> {
    searcher: &'a Searcher,
    draft: &'a Draft,
    candidates: &'a [Candidate],
    trials: Trials,
}

impl Attempt<'_> {
    async fn run(&mut self) -> Result<Cured, Vec<Problem>> {
        let all = smallest::first(self.candidates.len());
        self.trials.record(0, vec![true], true);
        let mut depth = Depth::Screen;
        let mut set = all;
        loop {
            let chosen = sync::chosen(self.candidates, set);
            let edited = self.edited(&chosen).ok_or_else(Vec::new)?;
            match (self.searcher.search(&edited, depth).await, depth) {
                (Searched::Clean(check), Depth::Thorough) => {
                    let fewest = self.trials.smallest(SOME_ERROR, all)
                        == Ok(Answer::Set {
                            set,
                            smallest: true,
                        });
                    let strong = Cured {
                        draft: edited,
                        check,
                        fewest,
                    };
                    return Ok(self.weaken(chosen, strong).await);
                }
                (Searched::Clean(_), Depth::Screen) => self.trials.record(set, vec![false], true),
                (Searched::Faulty(findings), _) if set == all => {
                    let left = self.searcher.problems(&edited.scenario, &findings).await;
                    return Err(left
                        .into_iter()
                        .map(|it| it.before(&edited.last_patch))
                        .collect());
                }
                (Searched::Faulty(_), _) => self.trials.refute(set),
                (Searched::Cut, _) => return Err(Vec::new()),
            }
            (set, depth) = self.next_trial(all).ok_or_else(Vec::new)?;
        }
    }

    /// The set to screen next, or the one to search thoroughly once no smaller is left to try.
    fn next_trial(&self, all: Set) -> Option<(Set, Depth)> {
        let is_over = self.searcher.budget.is_exhausted() || self.trials.len() > MAX_TRIALS;
        let answer = match self.trials.smallest(SOME_ERROR, all) {
            Ok(answer) => answer,
            Err(_) if is_over => self.trials.best_so_far(SOME_ERROR),
            Err(untried) => return Some((untried, Depth::Screen)),
        };
        match answer {
            Answer::Set { set, .. } => Some((set, Depth::Thorough)),
            Answer::Nothing | Answer::Unknown => None,
        }
    }

    /// Asks of each `sync` only what is needed: fewer memories, or a fence in place of a barrier.
    async fn weaken(&self, mut chosen: Vec<Candidate>, strong: Cured) -> Cured {
        let mut weakest = None;
        for index in 0..chosen.len() {
            let mut options = chosen[index].weaker();
            while !options.is_empty() && !self.searcher.budget.is_exhausted() {
                let mut trial = chosen.clone();
                trial[index] = options.remove(0);
                let Some(edited) = self.edited(&trial) else {
                    continue;
                };
                if let Searched::Clean(_) = self.searcher.search(&edited, Depth::Screen).await {
                    chosen = trial;
                    options = chosen[index].weaker();
                    weakest = Some(edited);
                }
            }
        }
        let is_new = |weak: &Draft| weak.scenario.source.text != strong.draft.scenario.source.text;
        let Some(draft) = weakest.filter(is_new) else {
            return strong;
        };
        match self.searcher.search(&draft, Depth::Thorough).await {
            Searched::Clean(check) if check.proved || !strong.check.proved => Cured {
                draft,
                check,
                ..strong
            },
            _ => strong,
        }
    }

    fn edited(&self, chosen: &[Candidate]) -> Option<Draft> {
        self.draft
            .with(&sync::changes(&self.draft.scenario, chosen))
    }
}
