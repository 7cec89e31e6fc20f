use lanewise::finding::{Address, Space};
use lanewise::word::Word;

use super::*;

const MEMORY: &str = "u0 = [3, 1, 2, -1, -1, 0.5, \"undefined\"]\nu1 = { data = [0, 1, 2, 3], counter = 2 }\n\
                      u2 = { size = [10, 2], fill = \"index\" }\nt0 = [1, 2, 3]";

/// Checks the first condition against the initial memory.
pub fn check_first(scenario: &Scenario) -> Result<(), String> {
    scenario.setup.expect[0].check(&|Address { space, word }| match space {
        Space::Uav(index) => scenario.setup.bindings[usize::from(index)].words[word as usize],
        Space::Counter(index) => {
            Word::new(scenario.setup.bindings[usize::from(index)].counter.unwrap())
        }
        Space::Shared { .. } => unreachable!(),
    })
}

fn check(condition: &str) -> Result<(), String> {
    check_first(&load(&format!("expect = [\"{condition}\"]\n{MEMORY}")))
}

#[track_caller]
fn all_hold(conditions: &[&str]) {
    for condition in conditions {
        assert_eq!(check(condition), Ok(()), "{condition}");
        assert!(check(&format!("!({condition})")).is_err(), "{condition}");
    }
}

#[test]
fn operators_bind_as_in_c() {
    all_hold(&[
        "1 + 2 * 3 == 7",
        "10 - 4 - 3 == 3 && 24 / 4 / 2 == 3 && 7 % 4 * 2 == 6",
        "1 << 2 + 1 == 8",
        "(6 & 3 == 3) == 0",
        "(1 | 6 ^ 3 & 5) == 7",
        "1 < 2 == 1",
        "1 || 0 && 0",
        "(0 ? 1 : 0 ? 2 : 3) == 3",
        "-2 * -3 == +6 && !0 + 1 == 2 && ~5 == -6",
        "-7 / 2 == -3 && -7 % 2 == -1 && -8 >> 1 == -4",
    ]);
}

#[test]
fn words_are_unsigned_and_wrap() {
    all_hold(&[
        "u0[3] == 0xffffffff && u0[3] == 4294967295 && u0[3] == -1 && u0[3] == ~0",
        "u0[3] > 0 && int(u0[3]) < 0 && int(u0[3]) == -1",
        "u0[3] + 1 == 0 && u0[1] - 2 == 0xFFFFFFFF && -u0[1] == 0xffffffffu",
        "u0[3] >> 31 == 1 && int(u0[3]) >> 31 == -1 && u0[0] << 31 == 1 << 31",
        "~u0[3] == 0 && 65536 * 65536 == 4294967296",
    ]);
}

#[test]
fn a_sum_does_not_wrap() {
    all_hold(&[
        "sum(u0[3..5]) == 8589934590",
        "sum(u0[3..5]) * 2 == 17179869180",
        "sum(u0[0..5]) != 4 && uint(sum(u0[0..5])) == 4",
        "sum(int(u0[0..5])) == 4 && sum(u1) - 7 < 0",
        "sum(u0[0..0]) == 0 && sum(uint(t0)) == 6",
    ]);
}

#[test]
fn floats_compare_at_32_bits() {
    all_hold(&[
        "float(u0[5]) == 0.5",
        "float(0x3dcccccd) == 0.1",
        "abs(float(u0[5]) - 1) < 5.1e-1f",
        "float(u0[3]) != float(u0[3])",
    ]);
}

#[test]
fn slices_and_lists() {
    all_hold(&[
        "u0[0..3] == [3, 1, 2] && u0[:2] == [3, 1] && u1[2:] == [2, 3,] && u1[..] == u1",
        "u0[0..3] != [3, 1] && u0[0..3] != [3, 1, 4]",
        "u0[3..5] == -1 && u1 < 4 && !(u1 > 0)",
        "u1[0..u1.counter] == [0, 1] && u0[u0[1] + 1] == 2",
        "min(u0[0..3]) == 1 && max(u1) == 3 && max(u0[0], 7) == 7 && len(u1) == 4",
        "u2[3, 1] == 13",
    ]);
}

#[test]
fn sorted_and_distinct_are_truths_or_lists_as_needed() {
    all_hold(&[
        "sorted(u1) && !sorted(u0[0..3])",
        "sorted(u0[0..3]) == [1, 2, 3] && sorted(u0[0..3]) == sorted(u1[1..])",
        "sorted(int(u0[0..4])) == [-1, 1, 2, 3]",
        "distinct(u1) && !distinct(u0[0..5])",
        "distinct(u0[0..5]) == 4 && distinct(u0[3..5]) == [-1]",
    ]);
}

#[test]
fn a_failure_gives_the_values() {
    for (condition, why) in [
        ("u0[0] == 8", "u0[0] is 3"),
        (
            "u0[0] == u0[1] || u0[0] == u1.counter",
            "u0[0] is 3, u0[1] is 1 and u1.counter is 2",
        ),
        ("sum(u1) == 5", "sum(u1) is 6"),
        (
            "distinct(u0[2..5])",
            "u0[2..5] is [2, 4294967295, 4294967295]",
        ),
        (
            "u0[u0[0] * 3] == 0",
            "u0[u0[0] * 3] is outside `u0`, which has 7 words",
        ),
        ("1 / u1[0] == 0", "1 / u1[0] divides by zero"),
    ] {
        assert_eq!(check(condition), Err(why.into()));
    }
    assert!(
        check("u2 < 18")
            .unwrap_err()
            .ends_with("… 20 in all] and item 18 fails first, with 18 against 18")
    );
}

#[test]
fn an_undefined_word_fails_unless_it_is_not_evaluated() {
    for condition in [
        "u0[6] == 0",
        "u0[6] != 0",
        "!(u0[6] == 0)",
        "sum(u0) > 0",
        "u0[6] == 0 || 1",
    ] {
        assert_starts(
            &check(condition).unwrap_err(),
            "u0[6] is undefined: the header fills it",
        );
    }
    all_hold(&["1 || u0[6]", "!(0 && u0[6])", "u0[1] ? 1 : u0[6]"]);
}

#[test]
fn a_wrong_condition_is_refused_at_its_place() {
    for (condition, wanted) in [
        (
            "u0[0] = 1",
            "1:22 expected an operator in this condition, not `=` (compare with `==`)",
        ),
        (
            "u0[0] == ",
            "1:25 the condition ends where a value should follow",
        ),
        (
            "u0[7] == 0",
            "1:16 `u0[7]` is outside `u0`, which has 7 words",
        ),
        ("u0[-1] == 0", "1:16 `u0[-1]` is outside"),
        ("1 == u9[0]", "1:21 no resource is named `u9`"),
        (
            "summ(u0) == 0",
            "1:16 unknown function `summ` (did you mean `sum`?)",
        ),
        (
            "1 + u0 == 0",
            "1:20 `u0` is a list, where a number is needed",
        ),
        ("u0", "1:16 `u0` is a list"),
        (
            "u0.counter == 0",
            "1:16 no instruction uses a counter of `u0`",
        ),
        ("u0[0] == 1x", "1:25 `1x` is not a number"),
        ("u0[0] ≤ 1", "1:22 `≤` means nothing"),
    ] {
        assert_starts(
            &refusal(&format!("expect = [\"{condition}\"]\n{MEMORY}")),
            wanted,
        );
    }
}

#[test]
fn a_condition_knows_its_line() {
    let scenario = load("expect = [\n  \"1\",\n  \"2\",\n]");
    assert_eq!(
        scenario
            .setup
            .expect
            .iter()
            .map(|it| (it.line, it.text.as_str()))
            .collect::<Vec<_>>(),
        [(2, "1"), (3, "2")]
    );
}

#[test]
fn no_jumble_of_tokens_panics() {
    let pieces = [
        "u0",
        "u1",
        "u2",
        "u0[0]",
        "u1.counter",
        "[",
        "]",
        "(",
        ")",
        "..",
        ",",
        ".",
        "?",
        ":",
        "==",
        "<",
        "&&",
        "-",
        "*",
        "/",
        "%",
        "<<",
        "~",
        "sum(",
        "sorted(",
        "distinct(",
        "float(",
        "min(",
        "0",
        "1",
        "0.5",
        "9223372036854775807",
        "[]",
        "é",
    ];
    let mut random = Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..600 {
        let condition = (0..=random.usize(..6))
            .map(|_| pick(&mut random, &pieces))
            .collect::<Vec<_>>()
            .join(" ");
        if let Ok(scenario) = Scenario::load(&Source::new(with_header(
            &format!("expect = '{condition}'\n{MEMORY}"),
            SHADER,
        ))) {
            accepted += 1;
            assert_ne!(check_first(&scenario), Err(String::new()));
        }
    }
    assert!(accepted > 10);
}
