//! Cuts a growing report into messages of a size that the page can take without a pause.

use lanewise::explore::{Limit, Report};
use lanewise::run::Outcome;
use lanewise::scenario::Scenario;

use super::outcome::differences;
use super::protocol::{Card, Growth, MAX_ABRIDGED_CHANGES, MAX_DIFFERENCES, Tally};
use super::spread::Spread;

/// Of abridged outcomes, the page is sent this many that fail, and as many that do not.
const MAX_OUTCOMES: u64 = 2_000;
/// The most that the changes of whole outcomes may come to.
const MAX_WHOLE_BYTES: usize = 4 << 20;

pub struct Stream<'a> {
    scenario: &'a Scenario,
    spread: Spread,
    abridge: bool,
    tally: Tally,
    findings: usize,
    whole_bytes: usize,
    /// The indices of the outcomes sent, ascending.
    sent: Vec<usize>,
}

impl Stream<'_> {
    pub fn new(scenario: &Scenario, abridge: bool) -> Stream<'_> {
        Stream {
            scenario,
            spread: Spread::default(),
            abridge,
            tally: Tally::default(),
            findings: 0,
            whole_bytes: 0,
            sent: Vec::new(),
        }
    }

    pub fn has_sent(&self, outcome: usize) -> bool {
        self.sent.binary_search(&outcome).is_ok()
    }

    /// What the report has gained since the last call.
    pub fn progress(&mut self, report: &Report) -> Growth {
        let fresh = self.tally.outcomes as usize..report.outcomes.len();
        let outcomes = fresh
            .filter_map(|index| self.admit(index, &report.outcomes))
            .collect();
        let findings = report.findings
            [std::mem::replace(&mut self.findings, report.findings.len())..]
            .to_vec();
        let overflow =
            (self.whole_bytes > MAX_WHOLE_BYTES).then_some(Limit::Memory(MAX_WHOLE_BYTES as u64));
        let complete = report.complete && overflow.is_none();
        let endings = report
            .outcomes
            .first()
            .map(|first| self.spread.sentences(self.scenario, first, complete));
        Growth {
            endings: endings.unwrap_or_default(),
            complete,
            limit: report.limit.or(overflow),
            states: report.states,
            sampled: report.sampled,
            tally: self.tally,
            outcomes,
            findings,
        }
    }

    fn admit(&mut self, index: usize, outcomes: &[Outcome]) -> Option<(Outcome, Card)> {
        let outcome = &outcomes[index];
        let failing =
            !outcome.broken.is_empty() || outcome.changes.iter().any(|(_, value)| value.is_none());
        self.tally.outcomes += 1;
        self.tally.failing += u64::from(failing);
        self.spread.add(self.scenario, &outcomes[0], outcome);
        let changes = self.room_for(outcome, failing)?;
        self.sent.push(index);
        let mut differences = differences(&self.scenario.setup, &outcomes[0], outcome);
        let differing = differences.len();
        differences.truncate(MAX_DIFFERENCES);
        let schedule = outcome.schedule.clone();
        let broken = outcome.broken.clone();
        let outcome = Outcome {
            changes: outcome.changes.iter().take(changes).copied().collect(),
            schedule,
            broken,
        };
        Some((
            outcome,
            Card {
                index,
                failing,
                differences,
                differing,
                changed: outcomes[index].changes.len(),
            },
        ))
    }

    /// How many of an outcome's changes can be sent, if it can be.
    fn room_for(&mut self, outcome: &Outcome, failing: bool) -> Option<usize> {
        if self.abridge {
            let alike = if failing {
                self.tally.failing
            } else {
                self.tally.outcomes - self.tally.failing
            };
            return (alike <= MAX_OUTCOMES).then_some(MAX_ABRIDGED_CHANGES);
        }
        self.whole_bytes = self
            .whole_bytes
            .saturating_add(size_of_val(&outcome.changes[..]));
        (self.whole_bytes <= MAX_WHOLE_BYTES).then_some(outcome.changes.len())
    }
}

#[cfg(test)]
mod tests {
    use lanewise::finding::{Address, Space};
    use lanewise::scenario::Source;

    use super::*;

    fn outcome(changes: &[(u32, u32)], broken: &[u32]) -> Outcome {
        let changes = changes
            .iter()
            .map(|&(word, value)| {
                (
                    Address {
                        space: Space::Uav(0),
                        word,
                    },
                    Some(value),
                )
            })
            .collect();
        Outcome {
            changes,
            schedule: String::new(),
            broken: broken.to_vec(),
        }
    }

    fn scenario() -> Scenario {
        let text = "//! u0 = { len = 300000, fill = 7 }\ncs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\nret";
        Scenario::load(&Source::new(text)).unwrap()
    }

    #[test]
    fn a_word_that_one_outcome_leaves_alone_differs_by_its_first_value() {
        let found = differences(
            &scenario().setup,
            &outcome(&[(0, 1), (1, 2)], &[]),
            &outcome(&[(1, 2), (2, 3)], &[]),
        );
        let found: Vec<_> = found
            .iter()
            .map(|cell| (cell.address.word, cell.first, cell.here))
            .collect();
        assert_eq!(found, [(0, Some(1), Some(7)), (2, Some(7), Some(3))]);
    }

    #[test]
    fn a_failing_outcome_is_sent_however_many_passed_before_it() {
        let scenario = scenario();
        let mut report = Report::default();
        let mut stream = Stream::new(&scenario, true);
        report.outcomes = (0..3000).map(|value| outcome(&[(0, value)], &[])).collect();
        assert_eq!(stream.progress(&report).outcomes.len() as u64, MAX_OUTCOMES);
        report.outcomes.push(outcome(&[(1, 0)], &[0]));
        let progress = stream.progress(&report);
        assert_eq!(
            progress
                .outcomes
                .iter()
                .map(|(_, card)| card.index)
                .collect::<Vec<_>>(),
            [3000]
        );
        assert_eq!(
            progress.tally,
            Tally {
                outcomes: 3001,
                failing: 1
            }
        );
    }

    #[test]
    fn whole_outcomes_that_cannot_all_be_sent_make_a_search_incomplete() {
        let scenario = scenario();
        let mut report = Report {
            complete: true,
            ..Report::default()
        };
        let mut stream = Stream::new(&scenario, false);
        report.outcomes.push(outcome(
            &(0..100).map(|word| (word, 1)).collect::<Vec<_>>(),
            &[],
        ));
        let progress = stream.progress(&report);
        assert!(progress.complete && progress.outcomes[0].0 == report.outcomes[0]);
        report.outcomes.push(outcome(
            &(0..300_000).map(|word| (word, 1)).collect::<Vec<_>>(),
            &[],
        ));
        let progress = stream.progress(&report);
        assert!(!progress.complete && progress.limit.is_some() && progress.outcomes.is_empty());
    }
}
