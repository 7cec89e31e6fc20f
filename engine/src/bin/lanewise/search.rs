//! Drives a search to its end, with progress where standard error is a terminal.

use std::rc::Rc;

use indicatif::{ProgressBar, ProgressStyle};
use lanewise::coverage::Coverage;
use lanewise::explore::{Explorer, Options, Report};
use lanewise::remedy::{Analysis, Verdict};
use lanewise::scenario::{MemoryModel, Scenario};

use crate::print;

/// About a twentieth of a second.
const SLICE: u64 = 50_000;

fn options(max_states: u64) -> Options {
    Options {
        max_states,
        ..Options::default()
    }
}

/// Calls `slice` until it gives `None`, and shows what it says meanwhile.
fn with_progress(slice: &mut dyn FnMut() -> Option<String>) {
    let style = ProgressStyle::with_template("{spinner} {elapsed}  {wide_msg}")
        .unwrap_or(ProgressStyle::default_spinner());
    let bar = ProgressBar::new_spinner().with_style(style);
    while let Some(message) = slice() {
        bar.set_message(message);
    }
    bar.finish_and_clear();
}

pub fn explore(scenario: &Rc<Scenario>, max_states: u64) -> Report {
    explore_with_coverage(scenario, max_states).0
}

pub fn explore_with_coverage(scenario: &Rc<Scenario>, max_states: u64) -> (Report, Coverage) {
    let mut explorer = Explorer::new(scenario.clone(), options(max_states));
    with_progress(&mut || (!explorer.advance(SLICE)).then(|| so_far(explorer.report())));
    let coverage = explorer.coverage().clone();
    (explorer.finish(), coverage)
}

fn so_far(report: &Report) -> String {
    let (states, outcomes) = (
        print::count(report.states, "state"),
        print::count(report.outcomes.len() as u64, "outcome"),
    );
    let phase = if report.limit.is_some() {
        "At the limit, trying random orders"
    } else {
        "Exploring"
    };
    format!(
        "{phase}: {states}, {outcomes}, {} so far",
        print::tally(&report.findings)
    )
}

/// Which outcomes only relaxed memory allows, and what removes each.
pub fn remedies(
    scenario: &Rc<Scenario>,
    overrides: &[String],
    report: &Report,
    max_states: u64,
) -> Vec<Verdict> {
    if scenario.setup.memory == MemoryModel::Sequential {
        return Vec::new();
    }
    let mut analysis = Analysis::new(scenario.clone(), overrides, report, options(max_states));
    with_progress(&mut || (!analysis.advance(SLICE)).then(|| "Trying fences".to_owned()));
    analysis.verdicts().to_vec()
}
