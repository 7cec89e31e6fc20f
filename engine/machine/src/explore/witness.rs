//! Replays what the search comes upon as an ordinary run, and reports what that run shows.

use std::hash::BuildHasher;
use std::rc::Rc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::replay::{Replayer, go_on, load};
use super::report::Report;
use crate::coverage::Coverage;
use crate::machine::code::Code;
use crate::run::{Outcome, Run, Status};
use lanewise_program::finding::{Distinct, Finding, Kind};
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::{Choice, Schedule};

/// Sampling keeps no more outcomes than fit in this.
const OUTCOME_BYTES: usize = 256 << 20;

pub(super) struct Witnesses {
    pub report: Report,
    pub coverage: Coverage,
    distinct: Distinct,
    replayer: Replayer,
    /// The outcomes of the report, by their changes.
    outcomes: HashTable<(u64, usize)>,
    outcome_bytes: usize,
}

impl Witnesses {
    pub fn new(scenario: Rc<Scenario>) -> Witnesses {
        let report = Report {
            findings: scenario.warnings.clone(),
            ..Report::default()
        };
        Witnesses {
            distinct: Distinct::of(&report.findings),
            coverage: Coverage::default(),
            report,
            replayer: Replayer::new(Run::new(scenario, Schedule::default())),
            outcomes: HashTable::new(),
            outcome_bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.outcome_bytes + self.replayer.bytes()
    }

    pub fn codes(&self) -> Rc<[Code]> {
        self.replayer.first.machine().codes().clone()
    }

    pub fn start(&self, schedule: Schedule) -> Run {
        self.replayer.first.restart(schedule)
    }

    /// The run in which these threads make the first accesses, up to where the next one would be chosen.
    pub fn replay(&mut self, choices: Vec<Choice>) -> Run {
        self.replayer.replay(choices)
    }

    /// Reports a run's findings, and its outcome if it has finished. Returns how many words that outcome changed.
    pub fn collect(&mut self, run: &Run) -> u64 {
        self.coverage.merge(run.coverage());
        for finding in run.findings() {
            self.add(finding);
        }
        if run.status() != Status::Finished {
            return 0;
        }
        let outcome = run.outcome();
        let words = outcome.changes.len();
        let has_room = self.report.limit.is_none() || self.outcome_bytes < OUTCOME_BYTES;
        if has_room && !self.has_outcome(&outcome) {
            let outcomes = &mut self.report.outcomes;
            let hash = FxBuildHasher.hash_one(&outcome.changes);
            self.outcome_bytes += 200 + size_of_val(&outcome.changes[..]) + outcome.schedule.len();
            self.outcomes
                .insert_unique(hash, (hash, outcomes.len()), |&(hash, _)| hash);
            outcomes.push(outcome);
        }
        words as u64
    }

    /// Whether the report has an outcome with the same memory.
    pub fn has_outcome(&self, outcome: &Outcome) -> bool {
        let hash = FxBuildHasher.hash_one(&outcome.changes);
        let same =
            |&(_, index): &(u64, usize)| self.report.outcomes[index].changes == outcome.changes;
        self.outcomes.find(hash, same).is_some()
    }

    /// Reports what a run shows by itself, short of a hang: the search judges those.
    pub fn collect_findings(&mut self, run: &Run) {
        for finding in run.findings() {
            if finding.kind != Kind::Hang {
                self.add(finding);
            }
        }
    }

    /// Reports a hang: a lead-in, and one turn of a cycle in which the given waves go round.
    pub fn hang(&mut self, lead_in: Vec<Choice>, cycle: &[Choice], spinners: &[(u32, u32)]) {
        let mut run = self.replay(lead_in);
        for &(group, _) in spinners {
            let thread = run.machine().layout().first_thread(group, 0);
            load(&mut run, thread);
        }
        let finding = run.machine().hang(spinners);
        let cycle_from = Some(run.steps());
        go_on(&mut run, cycle, true);
        self.add(&Finding {
            schedule: run.schedule().to_string(),
            step: run.steps(),
            cycle_from,
            ..finding
        });
    }

    /// Reports a finding, unless it is known.
    pub fn add(&mut self, finding: &Finding) {
        if self.distinct.is_new(finding) {
            self.report.findings.push(finding.clone());
        }
    }
}
