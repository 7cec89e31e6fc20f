//! Runs the survey, the audit and any elections in turn.

use std::rc::Rc;

use super::access::Accounts;
use super::audit::Audit;
use super::election::Election;
use super::ending::{self, Ending};
use super::obstacle::Obstacle;
use super::pools::{BatchId, Survey};
use super::summary::Proof;
use crate::machine::code::Code;
use crate::run::Run;
use crate::verify::verdict::Method;
use crate::verify::work::STEPS_A_MICROSECOND;
use lanewise_program::finding::Space;
use lanewise_program::program::Stage;

/// All the cases of an election together may take this many steps, or as many as [`FEWEST_AUDITS`] do.
const MOST_STEPS: u64 = 200_000_000;
const FEWEST_AUDITS: u64 = 8;
/// How many counters are tried as the one that picks the last group.
const MOST_COUNTERS: usize = 2;

/// The cases of one election.
struct Cases {
    counter: BatchId,
    /// How many have been audited.
    audited: usize,
    first_winner: u32,
    waiting: Vec<u32>,
    a_loser_writes: bool,
    /// What those cases have in common.
    ending: Option<Ending>,
    endings_differ: bool,
}

pub(in crate::verify) struct Prover {
    codes: Rc<[Code]>,
    /// An audit that takes longer has a thread that waits for another.
    longest_audit: u64,
    steps: u64,
    audit: Audit,
    survey: Option<Rc<Survey>>,
    /// What stopped the audit with no election.
    obstacle: Option<Obstacle>,
    counters: Vec<BatchId>,
    cases: Option<Cases>,
}

impl Prover {
    /// `first` is a run that has finished.
    pub fn new(first: &Run) -> Prover {
        let codes = first.machine().codes().clone();
        Prover {
            audit: Audit::new(codes.clone(), None, None),
            codes,
            longest_audit: 4 * first.steps() + 10_000,
            steps: 0,
            survey: None,
            obstacle: None,
            counters: Vec::new(),
            cases: None,
        }
    }

    /// Works for about `work` microseconds. `None` while it has not ended.
    pub fn advance(&mut self, work: u64) -> Option<Result<Proof, Obstacle>> {
        let result = match self.audit.advance(
            work.saturating_mul(STEPS_A_MICROSECOND)
                .min(self.longest_audit),
        ) {
            Ok(false) if self.audit.steps < self.longest_audit => return None,
            Ok(false) => Err(Obstacle::TooLong),
            Ok(true) => self.conclude(),
            Err(obstacle) => Err(obstacle),
        };
        match result {
            Ok(proof) => proof.map(Ok),
            Err(obstacle) => {
                let obstacle = self.obstacle.get_or_insert(obstacle).clone();
                if self.begin_election() {
                    None
                } else {
                    Some(Err(obstacle))
                }
            }
        }
    }

    fn begin_audit(&mut self, election: Option<Election>) {
        self.steps += self.audit.steps;
        self.audit = Audit::new(self.codes.clone(), self.survey.clone(), election);
    }

    /// Draws the conclusion of a run that has ended, or begins the next.
    fn conclude(&mut self) -> Result<Option<Proof>, Obstacle> {
        let accounts = &mut self.audit.accounts;
        match &self.survey {
            Some(survey) => accounts.ledger.check(survey, &accounts.seen)?,
            // With nothing to mark, the survey was an audit already.
            None if accounts.seen.batches.is_empty() && accounts.seen.mixed_words.is_empty() => {
                if let Some(conflict) = accounts.conflict.take() {
                    return Err(conflict);
                }
            }
            None => {
                let survey = std::mem::take(&mut accounts.seen);
                self.counters = last_group_counters(&self.codes, &survey);
                self.survey = Some(Rc::new(survey));
                self.begin_audit(None);
                return Ok(None);
            }
        }
        let ending = ending::judge(self.codes[0].setup(), accounts)?;
        match accounts.election.take() {
            Some(election) => self.conclude_case(election, ending),
            None => Ok(Some(Proof::new(
                &self.codes[0].scenario,
                method(accounts),
                &ending,
                false,
            ))),
        }
    }

    /// Says whether a counter was left to try.
    fn begin_election(&mut self) -> bool {
        let Some((counter, survey)) = self.counters.pop().zip(self.survey.as_ref()) else {
            return false;
        };
        let first_winner = survey.last_groups[&counter];
        self.cases = Some(Cases {
            counter,
            audited: 0,
            first_winner,
            waiting: Vec::new(),
            a_loser_writes: false,
            ending: None,
            endings_differ: false,
        });
        self.begin_audit(Some(Election::new(counter, first_winner, None)));
        true
    }

    fn conclude_case(
        &mut self,
        election: Election,
        ending: Ending,
    ) -> Result<Option<Proof>, Obstacle> {
        let cases = self.cases.as_mut().ok_or(Obstacle::Unsteady)?;
        cases.audited += 1;
        cases.a_loser_writes |= election.a_loser_writes;
        let common = cases.ending.get_or_insert_with(|| ending.clone());
        cases.endings_differ |= common.hash != ending.hash;
        common
            .contended
            .retain(|place, value| ending.contended.get(place) == Some(value));
        common.varying.extend(ending.varying);
        common
            .permuted
            .retain(|area| ending.permuted.contains(area));
        let mut model = None;
        if cases.audited == 1 {
            cases.waiting = election.drawers;
            cases.waiting.retain(|&group| group != cases.first_winner);
            model = election.model.map(Rc::new);
        } else if cases.audited == 2 && !cases.a_loser_writes {
            // Each group has now been seen as a loser, and compared with the first winner.
            let mut alike = election.alike;
            alike.sort_unstable();
            let is_alike = |group: &u32| alike.binary_search(group).is_ok();
            let second_of_its_kind = cases
                .waiting
                .iter()
                .copied()
                .find(is_alike)
                .filter(|_| !is_alike(&election.winner));
            cases.waiting.retain(|group| !is_alike(group));
            cases.waiting.extend(second_of_its_kind);
        }
        let steps_ahead = self.audit.steps * cases.waiting.len() as u64;
        if cases.audited >= 2
            && self.steps + steps_ahead > MOST_STEPS.max(FEWEST_AUDITS * self.audit.steps)
        {
            self.obstacle = Some(Obstacle::TooLong);
            return Err(Obstacle::TooLong);
        }
        let Some(winner) = cases.waiting.pop() else {
            return Ok(Some(Proof::new(
                &self.codes[0].scenario,
                Method::LastGroup,
                common,
                cases.endings_differ,
            )));
        };
        let next = Election::new(cases.counter, winner, model);
        self.begin_audit(Some(next));
        Ok(None)
    }
}

fn method(accounts: &Accounts) -> Method {
    if !accounts.columns.is_empty() {
        Method::Tickets
    } else if accounts.survey.is_some() {
        Method::UnusedOrder
    } else if accounts.has_contention {
        Method::CommutingAtomics
    } else {
        Method::OneRun
    }
}

/// The counters that may pick a last group, the likeliest last.
///
/// An election needs draws of one number each, and sequential memory. The other tests only save audits that would
/// fail at a group's second draw, and leave out the stages that have no groups.
fn last_group_counters(codes: &[Code], survey: &Survey) -> Vec<BatchId> {
    let mut counters = Vec::new();
    for (batch, pool) in &survey.batches {
        let code = &codes[batch.pass];
        let is_shared = matches!(batch.address.space, Space::Shared { .. });
        let has_one_draw_a_group =
            pool.is_some_and(|pool| pool.is_unit && pool.total <= code.layout.groups);
        let is_covered = code.program().profile.stage == Stage::Compute && !code.sharing.relaxed;
        if has_one_draw_a_group && !is_shared && is_covered {
            counters.push((pool.map(|pool| pool.total), *batch));
        }
    }
    counters.sort_unstable();
    let unlikely = counters.len().saturating_sub(MOST_COUNTERS);
    counters
        .into_iter()
        .skip(unlikely)
        .map(|(_, batch)| batch)
        .collect()
}
