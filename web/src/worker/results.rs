//! What is known of one job so far.

use std::collections::BTreeSet;
use std::rc::Rc;

use lanewise::coverage::Gaps;
use lanewise::explore::Report;
use lanewise::finding::Kind;
use lanewise::remedy;
use lanewise::verify::{Answer, Verdict};

use super::protocol::{Card, Drawing, Growth, Message, Tally};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Phase {
    #[default]
    Waiting,
    Searching,
    /// The report is final; the graph and the remedies are not.
    Explaining,
    Done,
    Stopped,
    /// With a sentence that says why.
    Failed(String),
}

impl Phase {
    pub fn is_over(&self) -> bool {
        matches!(self, Phase::Done | Phase::Stopped | Phase::Failed(_))
    }
}

#[derive(Clone, Default)]
pub struct Results {
    pub phase: Phase,
    pub report: Rc<Report>,
    pub verdict: Verdict,
    pub gaps: Rc<Gaps>,
    pub tally: Tally,
    /// Sentences on how memory can end.
    pub endings: Vec<String>,
    /// One for each of the report's outcomes.
    pub cards: Rc<Vec<Card>>,
    pub graph: Option<Rc<Drawing>>,
    /// Ascending by outcome.
    pub remedies: Rc<[remedy::Verdict]>,
}

impl Results {
    pub fn is_over(&self) -> bool {
        self.phase.is_over()
    }

    /// Whether the report may still grow.
    pub fn is_searching(&self) -> bool {
        matches!(self.phase, Phase::Waiting | Phase::Searching) && !self.report.complete
    }

    /// It is proved that no order has an error.
    pub fn is_safe(&self) -> bool {
        self.verdict.answer == Answer::Safe
    }

    pub fn errors(&self) -> BTreeSet<Kind> {
        self.report
            .findings
            .iter()
            .filter(|finding| finding.is_error())
            .map(|finding| finding.kind)
            .collect()
    }

    pub fn remedy(&self, card: &Card) -> Option<&remedy::Verdict> {
        self.remedies.get(
            self.remedies
                .binary_search_by_key(&card.index, |verdict| verdict.outcome)
                .ok()?,
        )
    }

    pub(super) fn take_in(&mut self, message: Message) {
        match message {
            Message::Progress(progress) => self.extend(progress),
            Message::Searched => self.phase = Phase::Explaining,
            Message::Graph(graph) => self.graph = Some(Rc::new(graph)),
            Message::Remedies(remedies) => self.remedies = remedies.into(),
            Message::Verdict(verdict, gaps) => {
                self.verdict = verdict;
                self.gaps = Rc::new(gaps);
            }
            Message::Done => self.phase = Phase::Done,
        }
    }

    fn extend(&mut self, progress: Growth) {
        self.phase = Phase::Searching;
        self.tally = progress.tally;
        self.endings = progress.endings;
        let report = Rc::make_mut(&mut self.report);
        report.complete = progress.complete;
        report.limit = progress.limit;
        report.states = progress.states;
        report.sampled = progress.sampled;
        report.findings.extend(progress.findings);
        for (outcome, card) in progress.outcomes {
            report.outcomes.push(outcome);
            Rc::make_mut(&mut self.cards).push(card);
        }
    }
}

/// By identity, as the parts are large and only ever replaced.
impl PartialEq for Results {
    fn eq(&self, other: &Results) -> bool {
        self.phase == other.phase
            && self.verdict == other.verdict
            && self.gaps == other.gaps
            && Rc::ptr_eq(&self.report, &other.report)
            && Rc::ptr_eq(&self.remedies, &other.remedies)
            && self.graph.is_some() == other.graph.is_some()
    }
}
