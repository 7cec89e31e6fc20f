//! Holds the explorer, the two race detectors and the fast path to each other, on generated shaders.

mod generate;
mod independent_parts;
mod model_6;
pub(crate) mod naive;

use std::collections::BTreeSet;
use std::rc::Rc;

use generate::Flavour;
use naive::Verdict;

use super::{Explorer, Options, Report};
use crate::run::{Run, Status};
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::schedule::Schedule;
use lanewise_scenario::{Scenario, Source};

pub(crate) fn load(text: &str) -> Rc<Scenario> {
    Rc::new(
        Scenario::load(&Source::new(text)).unwrap_or_else(|errors| panic!("{errors:?}\n{text}")),
    )
}

fn explore(scenario: &Rc<Scenario>) -> Report {
    Explorer::new(scenario.clone(), Options::default()).finish()
}

fn errors(findings: &[Finding]) -> BTreeSet<Kind> {
    findings
        .iter()
        .filter(|finding| finding.is_error())
        .map(|finding| finding.kind)
        .collect()
}

pub(crate) fn verdict(report: &Report) -> Verdict {
    Verdict {
        outcomes: report
            .outcomes
            .iter()
            .map(|outcome| outcome.changes.clone())
            .collect(),
        errors: errors(&report.findings),
    }
}

fn replay(scenario: &Rc<Scenario>, schedule: &str, steps: u64) -> Run {
    let mut run = Run::new(scenario.clone(), schedule.parse().unwrap());
    run.advance(steps).unwrap();
    run
}

/// `LANEWISE_SEEDS=first..last` tries other shaders than the usual ones.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    let given = std::env::var("LANEWISE_SEEDS").ok();
    let range = given.as_deref().and_then(|given| given.split_once(".."));
    range.map_or(0..usual, |(first, last)| {
        first.parse().unwrap()..last.parse().unwrap()
    })
}

/// Returns the kinds of error among the shaders that were small enough to compare.
fn compare_with_naive(flavour: Flavour, count: u64) -> BTreeSet<Kind> {
    compare_shaders_with_naive(|seed| generate::shader(seed, flavour), count)
}

fn compare_shaders_with_naive(shader: impl Fn(u64) -> String, count: u64) -> BTreeSet<Kind> {
    let mut compared = 0;
    let mut kinds = BTreeSet::new();
    for seed in seeds(count) {
        let text = shader(seed);
        let scenario = load(&text);
        let Some(expected) = naive::explore(&scenario, 600) else {
            continue;
        };
        let report = explore(&scenario);
        assert!(report.complete, "seed {seed}\n{text}");
        assert_eq!(verdict(&report), expected, "seed {seed}\n{text}");
        for outcome in report.outcomes.iter().take(3) {
            assert_eq!(
                replay(&scenario, &outcome.schedule, 100_000).outcome(),
                *outcome,
                "seed {seed}\n{text}"
            );
        }
        for finding in report.findings.iter().filter(|finding| finding.is_error()) {
            let run = replay(&scenario, &finding.schedule, finding.step);
            assert_eq!(run.steps(), finding.step, "seed {seed}\n{text}");
            let shown = finding.kind == Kind::Hang
                || run.findings().iter().any(|shown| shown.same_as(finding));
            assert!(shown, "seed {seed}: {finding:?}\n{text}");
        }
        for base in 0..3 {
            let run = replay(&scenario, &Schedule::seeded(seed + base).to_string(), 2000);
            assert!(
                errors(run.findings()).is_subset(&expected.errors),
                "seed {seed}, base {base}\n{text}"
            );
            assert!(
                run.status() != Status::Finished
                    || expected.outcomes.contains(&run.outcome().changes),
                "seed {seed}\n{text}"
            );
        }
        compared += 1;
        kinds.extend(expected.errors);
    }
    assert!(
        compared * 4 >= seeds(count).count() * 3,
        "only {compared} were compared"
    );
    kinds
}

#[test]
fn the_explorer_agrees_with_a_naive_one() {
    let kinds = compare_with_naive(Flavour::Any, 3000);
    let every = [
        Kind::Race,
        Kind::Hang,
        Kind::DivergentBarrier,
        Kind::Undefined,
        Kind::OutOfBounds,
    ];
    assert!(kinds.is_superset(&every.into()), "{kinds:?}");
}

#[test]
fn the_explorer_agrees_with_a_naive_one_on_hand_overs() {
    assert!(compare_with_naive(Flavour::HandOvers, 1000).contains(&Kind::Race));
}

#[test]
fn the_explorer_agrees_with_a_naive_one_under_relaxed_memory() {
    assert!(compare_with_naive(Flavour::Relaxed, 800).contains(&Kind::Race));
}

#[test]
fn every_sequential_outcome_is_a_relaxed_one() {
    let mut gained = 0;
    for seed in seeds(400) {
        let text = generate::shader(seed, Flavour::Relaxed);
        let small = |text: &str| {
            Explorer::new(
                load(text),
                Options {
                    max_states: 1500,
                    samples: 0,
                    ..Options::default()
                },
            )
            .finish()
        };
        let relaxed = small(&text);
        let sequential = small(&text.replace("relaxed", "sequential"));
        if relaxed.complete {
            assert!(
                verdict(&sequential)
                    .outcomes
                    .is_subset(&verdict(&relaxed).outcomes),
                "seed {seed}\n{text}"
            );
            gained += u32::from(relaxed.outcomes.len() > sequential.outcomes.len());
        }
    }
    assert!(gained > 0, "no shader showed a weak outcome");
}

#[test]
fn a_shader_whose_accesses_are_all_ordered_gains_no_outcome() {
    for seed in seeds(200) {
        let text = generate::ordered_shader(seed);
        let sequential = explore(&load(&text));
        let relaxed = explore(&load(&format!("//! memory = \"relaxed\"\n{text}")));
        assert!(
            relaxed.complete && !errors(&sequential.findings).contains(&Kind::Race),
            "seed {seed}\n{text}"
        );
        assert_eq!(
            verdict(&relaxed),
            verdict(&sequential),
            "seed {seed}\n{text}"
        );
    }
}

#[test]
fn the_fast_path_agrees_with_the_stepper() {
    for seed in seeds(600) {
        let text = generate::shader(seed, Flavour::Wide);
        let scenario = load(&text);
        let fast = replay(&scenario, "v1d", 3000);
        let mut stepped = Run::new(scenario, Schedule::default());
        while stepped.steps() < 3000 && stepped.step().unwrap().is_some() {}
        let state = |run: &Run| {
            (
                run.status(),
                run.position(),
                run.next(),
                run.outcome(),
                run.findings().to_vec(),
            )
        };
        assert_eq!(state(&fast), state(&stepped), "seed {seed}\n{text}");
    }
}
