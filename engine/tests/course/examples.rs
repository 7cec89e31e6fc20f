use lanewise::course::Search;
use lanewise::explore::{Explorer, Options};
use lanewise::scenario::{Scenario, Source};

use crate::{explore, files, index, read};

/// Each example's number of outcomes, and its kinds of error.
const VERDICTS: [(&str, usize, &[&str]); 19] = [
    ("atomic-add.asm", 1, &[]),
    ("brightest-texel.asm", 1, &[]),
    ("compaction.hlsl", 6, &[]),
    ("discard.asm", 1, &[]),
    ("first-wins.asm", 4, &[]),
    ("float-add.hlsl", 1, &[]),
    ("hash-table.hlsl", 2, &[]),
    ("histogram.hlsl", 1, &[]),
    ("last-one-out.asm", 4, &[]),
    ("lost-update.asm", 3, &["expectation", "race"]),
    ("missing-barrier.hlsl", 1, &["race"]),
    ("out-of-bounds.asm", 1, &["out-of-bounds", "undefined"]),
    ("overdraw.hlsl", 1, &[]),
    ("plus-one.hlsl", 3, &["expectation", "race"]),
    ("reordering.asm", 4, &["expectation"]),
    ("skipped-barrier.hlsl", 0, &["divergent-barrier"]),
    ("spin-lock.asm", 0, &["hang"]),
    ("stale-read.hlsl", 3, &["expectation", "race"]),
    ("two-pass-sum.hlsl", 1, &[]),
];

fn verdict(text: String, wave: Option<u32>) -> (usize, Vec<&'static str>) {
    let source = Source::new(text);
    Scenario::load(&source).unwrap_or_else(|errors| panic!("{errors:?} in\n{}", source.text));
    let report = explore(Search {
        source: source.clone(),
        wave,
    });
    assert!(report.complete, "the search was cut in\n{}", source.text);
    let mut kinds: Vec<_> = report
        .findings
        .iter()
        .filter(|found| found.is_error())
        .map(|found| found.kind.name())
        .collect();
    kinds.sort_unstable();
    kinds.dedup();
    (report.outcomes.len(), kinds)
}

#[test]
fn each_example_has_its_verdict() {
    assert_eq!(files("examples"), VERDICTS.map(|row| row.0));
    for (file, outcomes, errors) in VERDICTS {
        assert_eq!(
            verdict(read("examples", file), None),
            (outcomes, errors.to_vec()),
            "{file}"
        );
    }
}

#[test]
fn the_changes_that_examples_suggest_do_what_they_say() {
    let mended = [
        ("missing-barrier.hlsl", "// GroupMemory", "GroupMemory"),
        ("reordering.asm", "// sync", "sync"),
        (
            "stale-read.hlsl",
            "RWStructuredBuffer<uint> message",
            "globallycoherent RWStructuredBuffer<uint> message",
        ),
        ("spin-lock.asm", "cs_5_0", "//! wave = 1\ncs_5_0"),
    ];
    for (file, from, to) in mended {
        assert_eq!(
            verdict(read("examples", file).replace(from, to), Some(1)).1,
            [""; 0],
            "{file}"
        );
    }
    assert!(
        verdict(read("examples", "missing-barrier.hlsl"), Some(2))
            .1
            .contains(&"expectation")
    );
}

#[test]
fn the_index_lists_each_example_by_its_title() {
    let mut listed = Vec::new();
    for row in index("examples") {
        let scenario = Scenario::load(&Source::new(read("examples", &row["file"]))).unwrap();
        assert_eq!(scenario.title.as_ref(), Some(&row["title"]));
        assert_eq!(row["file"].split('.').next(), Some(row["name"].as_str()));
        let would_not_compile = row["name"] == "skipped-barrier";
        assert!(
            scenario.about.is_some() && scenario.warnings.len() == usize::from(would_not_compile),
            "{}: {:?}",
            row["file"],
            scenario.warnings
        );
        listed.push(row["file"].clone());
    }
    listed.sort();
    assert_eq!(listed, files("examples"));
}

/// A change to a reduction shows here, and is then either meant or a fault.
#[test]
fn each_example_has_its_count_of_states() {
    let counts = [
        ("atomic-add.asm", 1),
        ("brightest-texel.asm", 1),
        ("compaction.hlsl", 4),
        ("discard.asm", 1),
        ("first-wins.asm", 17),
        ("float-add.hlsl", 13),
        ("hash-table.hlsl", 6),
        ("histogram.hlsl", 1),
        ("last-one-out.asm", 17),
        ("lost-update.asm", 10),
        ("missing-barrier.hlsl", 1),
        ("out-of-bounds.asm", 1),
        ("overdraw.hlsl", 1),
        ("reordering.asm", 32),
        ("skipped-barrier.hlsl", 1),
        ("spin-lock.asm", 1),
        ("stale-read.hlsl", 3),
        ("two-pass-sum.hlsl", 1),
    ];
    for (file, states) in counts {
        let scenario = Scenario::load(&Source::new(read("examples", file))).unwrap();
        let report = Explorer::new(scenario.into(), Options::default()).finish();
        assert_eq!(report.states, states, "{file}");
    }
}
