//! The searches that judging and checking ask for.

use std::rc::Rc;

use lanewise_machine::explore::{Options, Report};
use lanewise_machine::verify::{Goal, Verifier, is_proved_safe};
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::{Scenario, Source};

/// About how many microseconds a judge gives a proof.
const PROOF_WORK: u64 = 2_000_000;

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
        let Some(scenario) = self.load() else {
            return Rc::default();
        };
        let options = Options {
            max_states,
            ..Options::default()
        };
        let (_, report) = Verifier::new(Rc::new(scenario), options, Goal::Outcomes).finish();
        Rc::new(report)
    }

    pub(super) fn load(&self) -> Option<Scenario> {
        let mut scenario = Scenario::load(&self.source).ok()?;
        scenario.setup.wave = self.wave.unwrap_or(scenario.setup.wave);
        Some(scenario)
    }
}

/// Whether a report holds every error that its scenario has. A report cannot carry a proof, so one that is cut short is
/// given one here if it can be.
pub(super) fn has_every_error(
    report: &Report,
    scenario: impl FnOnce() -> Option<Scenario>,
) -> bool {
    report.complete
        || scenario().is_some_and(|scenario| is_proved_safe(Rc::new(scenario), PROOF_WORK))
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
