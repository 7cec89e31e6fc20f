//! Checked fixes. Each fix that a test gets is also held to the exhaustive search, which took no part in finding it.

mod assembly;
mod barriers;
#[cfg(feature = "cli")]
mod command;
mod course;
mod generated;
mod updates;

use std::rc::Rc;

use lanewise::explore::{Explorer, Options};
use lanewise::finding::Finding;
use lanewise::remedy::{Fix, Fixer, Repair};
use lanewise::scenario::{Scenario, Source};

#[track_caller]
fn load(text: &str) -> Rc<Scenario> {
    Rc::new(
        Scenario::load(&Source::new(text)).unwrap_or_else(|errors| panic!("{errors:?}\n{text}")),
    )
}

fn repair(text: &str) -> Repair {
    Fixer::new(load(text), &[], Options::default()).finish()
}

/// The words of the UAVs in each outcome, for a shader that must have no error.
#[track_caller]
fn outcomes(text: &str) -> Vec<Vec<u32>> {
    let scenario = load(text);
    let report = Explorer::new(scenario.clone(), Options::default()).finish();
    assert!(report.complete, "{text}");
    assert!(
        !report.findings.iter().any(Finding::is_error),
        "{text}\n{:#?}",
        report.findings
    );
    let uavs = 0..scenario.setup.uavs().len();
    let mut outcomes: Vec<Vec<u32>> = Vec::new();
    for outcome in &report.outcomes {
        let words = uavs
            .clone()
            .flat_map(|uav| outcome.memory(&scenario.setup, uav));
        outcomes.push(words.map(|word| word.unwrap_or(u32::MAX)).collect());
    }
    outcomes.sort();
    outcomes
}

/// A fix that brings no new warning, and keeps every comment.
#[track_caller]
fn fix(text: &str) -> Fix {
    let repair = repair(text);
    let fix = repair
        .fix()
        .unwrap_or_else(|| panic!("{repair:#?}\n{text}"));
    assert!(
        load(&fix.text).warnings.len() <= load(text).warnings.len(),
        "{}",
        fix.text
    );
    for (_, comment) in text.lines().filter_map(|line| line.split_once("//")) {
        assert!(fix.text.contains(comment), "{}", fix.text);
    }
    fix.clone()
}

/// Takes a text in the form of a diff, whose lines start with `-` before the fix and with `+` after it.
#[track_caller]
fn assert_fixes(diff: &str) {
    let side = |own: char, other: char| -> String {
        let lines = diff.lines().filter(|line| !line.starts_with(other));
        lines
            .flat_map(|line| [line.strip_prefix(own).unwrap_or(line), "\n"])
            .collect()
    };
    let fix = fix(&side('-', '+'));
    assert!(
        fix.text == side('+', '-'),
        "wanted\n{diff}\ngot\n{}",
        fix.diff
    );
    assert!(fix.check.proved && fix.fewest, "{fix:?}");
    outcomes(&fix.text);
}

#[track_caller]
fn assert_declines(text: &str, advice: &str) {
    let repair = repair(text);
    let Repair::Declined(refusal) = &repair else {
        panic!("{repair:#?}\n{text}");
    };
    assert!(refusal.advice.concat().contains(advice), "{refusal:#?}");
}

#[test]
fn a_shader_with_no_error_has_nothing_to_cure() {
    let text = "RWBuffer<uint> hits; uint n;\n[numthreads(4, 1, 1)] void main() {\nif (n) hits[0] += 1;\n}";
    let Repair::NothingToCure(check) = repair(text) else {
        panic!("it has no error");
    };
    assert!(
        check.proved && check.sentence.contains("No thread reached line 3"),
        "{check:?}"
    );
}

#[test]
fn slices_give_the_same_fix_and_a_stop_gives_none_unchecked() {
    let text = "//! a = [0]\n//! b = [0, 0, 0, 0]\nRWBuffer<uint> a, b; [numthreads(4, 1, 1)] void main(uint i : SV_GroupIndex) { a[0] += 1; b[i] = a[0]; }";
    let mut fixer = Fixer::new(load(text), &[], Options::default());
    let mut slices = 0;
    while !fixer.advance(1) {
        slices += 1;
    }
    assert!(slices > 3 && fixer.repair().unwrap().fix().is_some());
    assert_eq!(fixer.repair(), Some(&repair(text)));

    for before_stop in 0..slices {
        let mut fixer = Fixer::new(load(text), &[], Options::default());
        for _ in 0..before_stop {
            fixer.advance(1);
        }
        fixer.stop();
        match fixer.repair().expect("a stop ends it") {
            Repair::Fixed(fix) => assert_eq!(outcomes(&fix.text), [[4; 5]]),
            other => assert!(matches!(other, Repair::Declined(_)), "{other:?}"),
        }
    }
}

#[test]
fn a_check_that_cannot_finish_says_how_far_it_got() {
    let text = "//! wave = 1\n//! product = [1]\nRWBuffer<uint> product;
        [numthreads(12, 1, 1)] void main(uint i : SV_GroupIndex) { product[0] = product[0] * 3 + i; }";
    let options = Options {
        max_states: 100,
        samples: 5,
        ..Options::default()
    };
    let repair = Fixer::new(load(text), &[], options).finish();
    let check = &repair.fix().unwrap().check;
    assert!(
        !check.proved && check.sentence.contains("could not cover them all"),
        "{check:?}"
    );
}
