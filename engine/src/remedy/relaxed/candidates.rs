//! The fences and qualifiers that could be added to a source: a fence before each statement that accesses shared
//! memory, and coherence for each UAV that lacks it.

use super::Remedy;
use crate::remedy::draft::Draft;
use crate::remedy::patch::Change;
use crate::remedy::smallest::{self, MAX_CANDIDATES, Set};
use crate::remedy::sync::{self, Candidate, Survey};

pub(super) struct Candidates {
    source: Draft,
    /// The qualifiers, then the fences in the order of the text.
    list: Vec<Candidate>,
    is_whole: bool,
}

impl Candidates {
    pub fn none(source: Draft) -> Candidates {
        Candidates {
            source,
            list: Vec::new(),
            is_whole: true,
        }
    }

    pub fn gather(&mut self) {
        let scenario = &self.source.scenario;
        self.list = sync::coherence(scenario, &self.source.text(), |_| true);
        let survey = Survey::of(&self.source);
        self.list
            .extend(survey.iter().flat_map(Survey::fences_before_accesses));
        self.is_whole = survey.is_some() && self.list.len() <= MAX_CANDIDATES;
        self.list.truncate(MAX_CANDIDATES);
    }

    pub fn all(&self) -> Set {
        smallest::first(self.list.len())
    }

    /// Whether none had to be left out.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    pub fn edited(&self, set: Set) -> Option<Draft> {
        self.source.with(&self.changes(set))
    }

    pub fn remedy(&self, set: Set, smallest: bool) -> Remedy {
        let text = self.source.text();
        let changes = self.changes(set);
        let patch = Change::patch(&changes).unwrap_or_default();
        Remedy {
            edits: patch
                .replacements()
                .iter()
                .map(|it| it.to_edit(&text))
                .collect(),
            changes: changes
                .iter()
                .map(|it| it.describe(text.line_of(it.at)))
                .collect(),
            smallest,
        }
    }

    fn changes(&self, set: Set) -> Vec<Change> {
        sync::changes(&self.source.scenario, &sync::chosen(&self.list, set))
    }
}
