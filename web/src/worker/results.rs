//! What is known of one job so far.

use std::collections::BTreeSet;
use std::rc::Rc;

use lanewise::explore::Report;
use lanewise::finding::Kind;
use lanewise::remedy::Verdict;

use super::protocol::{Card, Drawing, Message, Progress, Tally};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Phase {
    #[default]
    Waiting,
    Searching,
    /// The report is final; the graph and the verdicts are not.
    Explaining,
    Done,
    Stopped,
    /// With a sentence that says why.
    Failed(String),
}

#[derive(Clone, Default)]
pub struct Results {
    pub phase: Phase,
    pub report: Rc<Report>,
    pub tally: Tally,
    /// Sentences on how memory can end.
    pub endings: Vec<String>,
    /// One for each of the report's outcomes.
    pub cards: Rc<Vec<Card>>,
    pub graph: Option<Rc<Drawing>>,
    /// Ascending by outcome.
    pub verdicts: Rc<[Verdict]>,
}

impl Results {
    pub fn is_over(&self) -> bool {
        matches!(self.phase, Phase::Done | Phase::Stopped | Phase::Failed(_))
    }

    /// Every order was tried and none shows an error. Never true of a search that was cut.
    pub fn is_clean(&self) -> bool {
        self.report.complete && self.errors().is_empty()
    }

    pub fn errors(&self) -> BTreeSet<Kind> {
        self.report
            .findings
            .iter()
            .filter(|finding| finding.is_error())
            .map(|finding| finding.kind)
            .collect()
    }

    pub fn verdict(&self, card: &Card) -> Option<&Verdict> {
        self.verdicts.get(
            self.verdicts
                .binary_search_by_key(&card.index, |verdict| verdict.outcome)
                .ok()?,
        )
    }

    pub(super) fn take_in(&mut self, message: Message) {
        match message {
            Message::Progress(progress) => self.extend(progress),
            Message::Searched => self.phase = Phase::Explaining,
            Message::Graph(graph) => self.graph = Some(Rc::new(graph)),
            Message::Verdicts(verdicts) => self.verdicts = verdicts.into(),
            Message::Done => self.phase = Phase::Done,
        }
    }

    fn extend(&mut self, progress: Progress) {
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
            && Rc::ptr_eq(&self.report, &other.report)
            && Rc::ptr_eq(&self.verdicts, &other.verdicts)
            && self.graph.is_some() == other.graph.is_some()
    }
}
