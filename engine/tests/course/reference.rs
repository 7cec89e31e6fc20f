use std::rc::Rc;

use lanewise::machine::{AccessKind, Action};
use lanewise::reference::{Example, Subject};
use lanewise::run::Run;
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;

/// Runs an example to its end, and counts the writes of inactive pixels.
fn run(example: &Example) -> (Run, usize) {
    let scenario = Scenario::load(&Source::new(example.source.clone()));
    let scenario = scenario.unwrap_or_else(|errors| panic!("{errors:?} in\n{}", example.source));
    let mut run = Run::new(Rc::new(scenario), Schedule::default());
    let mut suppressed = 0;
    while let Some(event) = run.step().unwrap() {
        if let Action::Suppressed(access) = event.action {
            suppressed += 1;
            let is_atomic = matches!(access.kind, AccessKind::Atomic(_));
            assert!(
                !is_atomic || !example.text.contains("undefined") || !access.result.is_defined()
            );
        }
    }
    (run, suppressed)
}

#[test]
fn each_example_shows_what_it_says() {
    for subject in Subject::all() {
        for example in subject.entry().examples {
            let place = format!("{}/{}\n{}", subject.name(), example.name, example.source);
            let (run, suppressed) = run(&example);
            let mut findings: Vec<_> = run
                .findings()
                .iter()
                .map(|found| (found.kind, found.severity))
                .collect();
            findings.sort();
            findings.dedup();
            assert_eq!(findings, example.findings, "{place}");
            let outcome = run.outcome();
            let setup = &run.scenario().setup;
            let memory: Vec<_> = (0..setup.uavs().len())
                .map(|uav| outcome.memory(setup, uav))
                .collect();
            assert_eq!(
                (memory, outcome.counter(setup, 0)),
                (example.memory, example.counter),
                "{place}"
            );
            assert_eq!(
                suppressed > 0,
                ["helper", "discarded"].contains(&example.name),
                "{place}"
            );
        }
    }
}

#[test]
fn each_example_uses_its_subject_and_has_an_address_of_its_own() {
    for subject in Subject::all() {
        let examples = subject.entry().examples;
        for (index, example) in examples.iter().enumerate() {
            assert!(
                example.source.contains(subject.name()),
                "{}/{}",
                subject.name(),
                example.name
            );
            assert!(
                examples[..index]
                    .iter()
                    .all(|other| other.name != example.name)
            );
        }
    }
}

#[test]
fn covers_every_atomic_and_every_edge() {
    let count = |part: &str| {
        Subject::all()
            .filter(|subject| subject.name().contains(part))
            .count()
    };
    assert_eq!(
        [
            count("atomic_"),
            count("sync"),
            count("Interlocked"),
            count("Barrier")
        ],
        [21 + 19, 1, 9 + 12, 6]
    );
    let edges = [
        "past-raw",
        "past-texture",
        "past-index",
        "past-offset",
        "past-groupshared",
        "unaligned",
        "helper",
    ];
    for name in [
        "atomic_cmp_store",
        "atomic_umax",
        "imm_atomic_and",
        "InterlockedCompareExchange",
    ] {
        let examples = Subject::find(name).unwrap().entry().examples;
        assert!(
            edges
                .iter()
                .all(|&edge| examples.iter().any(|example| example.name == edge)),
            "{name}"
        );
    }
}

#[test]
fn an_entry_comes_from_the_tables() {
    let entry = Subject::find("IMM_atomic_umax").unwrap().entry();
    assert_eq!(entry.operands.len(), 4);
    assert_eq!(entry.models, "5.0 and later.");
    assert_eq!(entry.related, [Subject::find("InterlockedMax").unwrap()]);
    let related: Vec<_> = entry.related[0]
        .entry()
        .related
        .into_iter()
        .map(Subject::name)
        .collect();
    assert_eq!(
        related,
        [
            "atomic_imax",
            "atomic_umax",
            "imm_atomic_imax",
            "imm_atomic_umax"
        ]
    );
}

#[test]
fn each_entry_for_memory_opens_on_threads_that_meet_on_a_word() {
    for subject in Subject::all().filter(|subject| !subject.entry().destinations.is_empty()) {
        let source = Source::new(subject.entry().examples.remove(0).source);
        let scenario = Rc::new(Scenario::load(&source).unwrap());
        let mut run = Run::new(scenario, Schedule::default());
        let mut touches = Vec::new();
        while let Some(event) = run.step().unwrap() {
            if let Action::Access(access) = event.action {
                touches.push((access.address, event.thread));
            }
        }
        let is_shared = |(address, thread): &(_, u32)| {
            touches
                .iter()
                .any(|other| other.0 == *address && other.1 != *thread)
        };
        assert!(touches.iter().any(is_shared), "{}", subject.name());
    }
}

#[test]
fn a_search_finds_an_operation_in_both_languages() {
    let found = |query: &str| -> Vec<&str> {
        let subjects = Subject::all().filter(|subject| subject.matches(query));
        subjects.map(Subject::name).collect()
    };
    assert_eq!(
        found("interlockedXOR"),
        [
            "InterlockedXor",
            "atomic_xor",
            "imm_atomic_xor",
            "InterlockedXor64"
        ]
    );
    assert_eq!(found("hlsl  imm_atomic_umin"), ["InterlockedMin"]);
    assert_eq!(found("").len(), Subject::all().count());
    assert!(found("no such thing").is_empty());
}

#[test]
fn each_wave_intrinsic_is_shown_with_all_lanes_and_with_one_masked() {
    for function in lanewise::hlsl::WAVE_FUNCTIONS {
        let examples = Subject::find(function.name).unwrap().entry().examples;
        let names: Vec<_> = examples.iter().map(|example| example.name).collect();
        assert!(names.ends_with(&["wave", "masked"]), "{}", function.name);
    }
}
