//! Drives a search to its end, with progress where standard error is a terminal.

use std::io;
use std::rc::Rc;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use lanewise::explore::{Options, Report};
use lanewise::remedy::{Analysis, Verdict};
use lanewise::scenario::{MemoryModel, Scenario};
use lanewise::verify::{Goal, Verifier};

use crate::print;

/// About a fiftieth of a second.
pub const SLICE: u64 = 20_000;

pub fn options(max_states: u64) -> Options {
    Options {
        max_states,
        ..Options::default()
    }
}

/// A spinner, which is cleared when it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new() -> Progress {
        let style = ProgressStyle::with_template("{spinner} {elapsed}  {wide_msg}")
            .unwrap_or(ProgressStyle::default_spinner());
        Progress(ProgressBar::new_spinner().with_style(style))
    }

    pub fn show(&self, message: String) {
        self.0.set_message(message);
    }

    /// Takes the spinner off the screen while something is printed.
    pub fn hidden<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Calls `slice` until it gives `None`, and shows what it says meanwhile.
pub fn with_progress(slice: &mut dyn FnMut() -> Option<String>) {
    let progress = Progress::new();
    while let Some(message) = slice() {
        progress.show(message);
    }
}

pub fn explore(scenario: &Rc<Scenario>, max_states: u64) -> Report {
    let mut verifier = Verifier::new(scenario.clone(), options(max_states), Goal::Outcomes);
    with_progress(&mut || (!verifier.advance(SLICE)).then(|| so_far(verifier.report())));
    verifier.finish().1
}

/// Drives a verifier, and lets `watch` see it between slices. Says whether it was stopped at the deadline.
pub fn verify(
    verifier: &mut Verifier,
    deadline: Option<Instant>,
    watch: &mut dyn FnMut(&Verifier, &Progress) -> io::Result<()>,
) -> io::Result<bool> {
    let progress = Progress::new();
    while !verifier.advance(SLICE) {
        if is_past(deadline) {
            verifier.stop();
            return Ok(true);
        }
        watch(verifier, &progress)?;
        progress.show(so_far(verifier.report()));
    }
    Ok(false)
}

fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

fn so_far(report: &Report) -> String {
    let states = print::count(report.states, "state");
    let outcomes = print::count(report.outcomes.len() as u64, "outcome");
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
    deadline: Option<Instant>,
) -> Vec<Verdict> {
    if scenario.setup.memory == MemoryModel::Sequential {
        return Vec::new();
    }
    let mut analysis = Analysis::new(scenario.clone(), overrides, report, options(max_states));
    with_progress(&mut || {
        (!is_past(deadline) && !analysis.advance(SLICE)).then(|| "Trying fences".to_owned())
    });
    analysis.verdicts().to_vec()
}
