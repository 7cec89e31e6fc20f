//! The searches that judging and checking ask for.

use std::rc::Rc;

use lanewise_machine::explore::{Explorer, Options, Report};
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::{Scenario, Source};

/// One scenario to explore.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Search {
    pub source: Source,
    /// A wave size in place of the header's.
    pub wave: Option<u32>,
}

/// Answers a search. One that has no answer yet may give a complete, empty report, to learn what else will be asked.
pub type Searcher<'a> = &'a mut dyn FnMut(Search) -> Rc<Report>;

impl Search {
    pub(super) fn of(source: &Source) -> Search {
        Search {
            source: source.clone(),
            wave: None,
        }
    }

    /// Searches on the spot. A source that does not load gives an incomplete report.
    pub fn explore(&self, max_states: u64) -> Rc<Report> {
        let Ok(mut scenario) = Scenario::load(&self.source) else {
            return Rc::default();
        };
        scenario.setup.wave = self.wave.unwrap_or(scenario.setup.wave);
        Rc::new(
            Explorer::new(
                Rc::new(scenario),
                Options {
                    max_states,
                    ..Options::default()
                },
            )
            .finish(),
        )
    }
}

/// The kinds of error among some findings, sorted.
pub(super) fn error_kinds(findings: &[Finding]) -> Vec<Kind> {
    let mut kinds: Vec<Kind> = findings
        .iter()
        .filter(|found| found.is_error())
        .map(|found| found.kind)
        .collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}
