use std::collections::BTreeMap;

use lanewise::course::{Challenge, Lesson, Search, Shader, check, markdown_parser};
use lanewise::reference::Subject;
use lanewise::scenario::{Language, MemoryModel, Scenario, Source, edit};
use pulldown_cmark::{Event, Tag};

use crate::{explore, files, index, read};

fn lesson(file: &str) -> Lesson {
    Lesson::read(&read("lessons", file)).unwrap_or_else(|problem| panic!("{file}: {problem:?}"))
}

#[test]
fn every_lesson_is_true() {
    let mut problems = Vec::new();
    for file in files("lessons") {
        let checked = check(&read("lessons", &file), &mut explore);
        assert!(checked.blocks > 0, "{file}");
        problems.extend(
            checked
                .problems
                .iter()
                .map(|found| format!("{file}:{}: {}", found.span.line, found.message)),
        );
        problems.extend(
            checked
                .cut
                .iter()
                .map(|line| format!("{file}:{line}: the search was cut")),
        );
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn every_part_comes_in_both_languages_with_no_slip_of_usage() {
    let languages = |shaders: &[Shader]| {
        shaders
            .iter()
            .map(|shader| shader.language)
            .collect::<Vec<_>>()
    };
    for file in files("lessons") {
        for part in lesson(&file).parts {
            assert_eq!(
                languages(&part.shaders),
                [Language::Hlsl, Language::Assembly],
                "{file}: {}",
                part.title
            );
            for shader in part.shaders.iter().chain(&part.solutions) {
                let warnings = Scenario::load(&shader.source()).unwrap().warnings;
                let skips_barrier = shader.block.value("errors") == Some("divergent-barrier");
                assert!(
                    warnings.len() == usize::from(skips_barrier)
                        && warnings
                            .iter()
                            .all(|warning| warning.message.contains("X3663")),
                    "{file}:{}: {warnings:?}",
                    shader.block.line
                );
            }
        }
    }
}

#[test]
fn every_lesson_has_a_challenge_with_a_hint_and_a_solution() {
    for row in index("lessons") {
        let lesson = lesson(&format!("{}.md", row["name"]));
        assert_eq!(lesson.title, row["title"]);
        assert!(
            lesson.parts.iter().any(|part| part.is_challenge()),
            "{}",
            lesson.title
        );
        for part in lesson.parts.iter().filter(|part| part.is_challenge()) {
            assert!(
                !part.hints.is_empty() && !part.explanation.is_empty(),
                "{}",
                part.title
            );
            for shader in &part.shaders {
                let is_whole = match shader.challenge.as_ref().unwrap() {
                    Challenge::Predict { .. } => shader.block.value("answer").is_some(),
                    Challenge::Break => true,
                    Challenge::Fix { trials } => {
                        !trials.is_empty() && part.solution(shader).is_some()
                    }
                };
                assert!(is_whole, "{}", part.title);
            }
        }
    }
}

#[test]
fn the_index_lists_every_lesson() {
    let mut listed: Vec<_> = index("lessons")
        .iter()
        .map(|row| format!("{}.md", row["name"]))
        .collect();
    listed.push("litmus.md".to_owned());
    listed.sort();
    assert_eq!(listed, files("lessons"));
}

#[test]
fn every_link_leads_somewhere() {
    for file in files("lessons") {
        for event in markdown_parser(&read("lessons", &file)) {
            let Event::Start(Tag::Link { dest_url, .. }) = event else {
                continue;
            };
            let exists = match dest_url.split('/').collect::<Vec<_>>()[..] {
                ["#litmus" | "#reference"] => true,
                ["#reference", name] => Subject::find(name).is_some(),
                ["#lesson", name] => !lesson(&format!("{name}.md")).parts.is_empty(),
                ["#lesson", name, part] => {
                    lesson(&format!("{name}.md")).parts.len() >= part.parse().unwrap()
                }
                _ => false,
            };
            assert!(exists, "{file}: {dest_url}");
        }
    }
}

#[test]
fn no_interleaving_gives_a_litmus_tests_weak_outcome() {
    for shader in lesson("litmus.md")
        .parts
        .iter()
        .flat_map(|part| &part.shaders)
    {
        assert_eq!(
            Scenario::load(&shader.source()).unwrap().setup.memory,
            MemoryModel::Relaxed
        );
        let source = Source::new(edit::remove(&shader.block.text, "memory"));
        let report = explore(Search { source, wave: None });
        assert!(
            report.complete && report.findings.is_empty(),
            "line {}: {:?}",
            shader.block.line,
            report.findings
        );
    }
}

/// The parts of each lesson of the first release. Addresses and stored progress go by a lesson's name and a part's place.
const RELEASED_PARTS: [(&str, &str); 25] = [
    ("lanes", "- - predict"),
    ("branches", "- predict"),
    ("byte-offsets", "- fix"),
    ("lost-update", "- predict"),
    ("atomics", "- predict fix"),
    ("compare-exchange", "predict fix"),
    ("no-race", "break fix"),
    ("signs", "predict fix"),
    ("floats", "- - fix"),
    ("lockstep", "- break fix"),
    ("groupshared", "- fix"),
    ("skipped-barrier", "- fix"),
    ("which-barrier", "- break fix"),
    ("one-group", "break - fix"),
    ("spin-lock", "- - fix"),
    ("waiting-for-groups", "break - fix"),
    ("fences", "break fix"),
    ("coherence", "break fix"),
    ("last-group", "- fix"),
    ("append", "predict predict fix"),
    ("hash-table", "predict fix break -"),
    ("depth-and-payload", "break - fix"),
    ("helper-pixels", "predict predict fix"),
    ("pixel-lists", "- fix fix"),
    ("false-alarms", "- - fix"),
];

#[test]
fn released_lessons_keep_their_names_and_the_places_of_their_parts() {
    for (name, released) in RELEASED_PARTS {
        let parts = lesson(&format!("{name}.md")).parts;
        let kinds: Vec<_> = parts
            .iter()
            .map(|part| {
                part.shaders[0]
                    .challenge
                    .as_ref()
                    .map_or("-", Challenge::word)
            })
            .collect();
        assert_eq!(kinds.join(" "), released, "{name}");
    }
}

/// Each lesson's row of the index and its Markdown, in the order of the course.
fn course() -> Vec<(BTreeMap<String, String>, String)> {
    let with_text = |row: BTreeMap<String, String>| {
        let text = read("lessons", &format!("{}.md", row["name"]));
        (row, text)
    };
    index("lessons").into_iter().map(with_text).collect()
}

#[test]
fn a_race_comes_by_lesson_two_and_barriers_are_taught_before_they_are_used() {
    let course = course();
    let first_with = |words: &str| course.iter().position(|(_, text)| text.contains(words));
    assert_eq!(first_with("errors=race"), Some(1));
    let taught = first_with("A **barrier** is");
    assert_eq!(first_with("MemoryBarrier"), taught);
    assert_eq!(first_with("\nsync_"), taught);
}

#[test]
fn a_control_is_first_named_in_the_lesson_that_teaches_it() {
    let course = course();
    for (place, (row, _)) in course.iter().enumerate() {
        for control in row.get("teaches").iter().flat_map(|list| list.split(", ")) {
            let named = format!("**{control}**");
            let first = course.iter().position(|(_, text)| text.contains(&named));
            assert_eq!(first, Some(place), "{control}");
        }
    }
}
