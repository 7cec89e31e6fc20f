//! Every broken shader of the lessons and the examples.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use lanewise::course::scenario_blocks;

use super::*;

/// Each shader, with the name of its file.
fn shaders(folder: &str) -> BTreeSet<(String, String)> {
    let mut shaders = BTreeSet::new();
    for entry in fs::read_dir(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../static")
            .join(folder),
    )
    .unwrap()
    {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let text = fs::read_to_string(&path).unwrap();
        match path.extension().unwrap().to_str().unwrap() {
            "md" => shaders.extend(
                scenario_blocks(&text)
                    .into_iter()
                    .map(|block| (name.clone(), block.text)),
            ),
            "asm" | "hlsl" => _ = shaders.insert((name, text)),
            _ => {}
        }
    }
    shaders
}

/// The files in which some shader gets a fix.
fn fixed_in(folder: &str) -> BTreeSet<String> {
    let mut fixed = BTreeSet::new();
    for (name, text) in shaders(folder) {
        if let Repair::Fixed(fix) = repair(&text) {
            outcomes(&fix.text);
            assert_eq!(load(&fix.text).warnings, [], "{}", fix.text);
            fixed.insert(name);
        }
    }
    fixed
}

#[test]
fn what_is_offered_for_a_lesson_leaves_no_error() {
    let fixed = fixed_in("lessons");
    for name in [
        "atomics",
        "barriers",
        "coherence",
        "fences",
        "last-group",
        "litmus",
        "lockstep",
        "lost-update",
        "which-barrier",
    ] {
        assert!(fixed.contains(name), "{name} is not among {fixed:?}");
    }
    assert!(!fixed.contains("one-group"), "no edit orders two groups");
}

#[test]
fn what_is_offered_for_an_example_leaves_no_error() {
    let fixed = fixed_in("examples");
    for name in [
        "lost-update",
        "missing-barrier",
        "plus-one",
        "reordering",
        "stale-read",
    ] {
        assert!(fixed.contains(name), "{name} is not among {fixed:?}");
    }
}
