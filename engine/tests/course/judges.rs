use lanewise::course::{Attempt, Challenge, Draft, Lesson, Search, Verdict, check};
use lanewise::scenario::Source;

use crate::explore;

const RACY: &str = "//! wave = 1\n//! count = [0]\n//! expect = [\"count[0] == 3\"]\n\
                    RWStructuredBuffer<uint> count;\n\
                    [numthreads(3, 1, 1)] void main(uint me : SV_GroupIndex) { count[0] += 1; }\n";
const RACE: &str = "count[0] += 1;";
const ATOMIC: &str = "InterlockedAdd(count[0], 1);";
const TRIAL: &str = "count = [10]\nexpect = [\"count[0] == 13\"]";

fn predict(shader: &str, ask: &str, answer: &str) -> Verdict {
    let attempt = Attempt::Prediction(answer.to_owned());
    Challenge::Predict {
        ask: ask.to_owned(),
    }
    .judge(&Source::new(shader), &attempt, &mut explore)
}

fn fix(start: &str, attempt: &str) -> Verdict {
    let challenge = Challenge::Fix {
        trials: vec![TRIAL.to_owned()],
    };
    challenge.judge(
        &Source::new(start),
        &Attempt::Shader(Source::new(attempt)),
        &mut explore,
    )
}

#[track_caller]
fn assert_fails(verdict: Verdict, why: &str) {
    assert!(
        !verdict.passed && verdict.message.contains(why),
        "{verdict:?}"
    );
}

#[test]
fn a_prediction_is_a_set_of_values_however_it_is_written() {
    for answer in ["1,2,3", "3 2 1 1", "0x1, 2 or 3"] {
        assert!(
            predict(RACY, "count[0]", answer).passed && predict(RACY, "u0[0]", answer).passed,
            "{answer}"
        );
    }
    assert_fails(predict(RACY, "count[0]", "1, 3"), "one more");
    assert_fails(predict(RACY, "count[0]", "0, 1, 2, 3"), "`0`");
    assert_fails(predict(RACY, "count[0]", "three"), "not a number");
    assert_fails(predict(RACY, "count[0]", " "), "Type a value");
    assert_fails(predict(RACY, "count[1]", "1"), "no UAV cell");
}

#[test]
fn a_prediction_can_be_signed_float_undefined_or_a_hang() {
    let with = |statement| RACY.replace(RACE, statement);
    assert!(predict(&with("count[0] = -2;"), "count[0]", "−2").passed);
    assert!(predict(&with("count[0] = -2;"), "count[0]", "4294967294").passed);
    assert!(predict(&with("count[0] = asuint(1.5);"), "count[0]", "1.5").passed);
    assert!(
        predict(
            &with("count[0] = shared_word;")
                .replace("[numt", "groupshared uint shared_word; [numt"),
            "count[0]",
            "undefined"
        )
        .passed
    );
    assert!(predict(&with("while (count[0] == 0) {}"), "count[0]", "hang").passed);
}

#[test]
fn a_cut_search_judges_nothing() {
    let start = Source::new(RACY);
    let cut = &mut |search: Search| search.explore(0);
    let verdict = Challenge::Predict {
        ask: "u0[0]".into(),
    }
    .judge(&start, &Attempt::Prediction("1 2 3".into()), cut);
    assert_fails(verdict, "too many orders");
    let attempt = Attempt::Shader(Source::new(RACY.replace(
        RACE,
        "uint old; InterlockedAdd(count[0], 1, old); if (old * old == 81) count[0] = 0;",
    )));
    assert_fails(
        Challenge::Fix { trials: vec![] }.judge(&start, &attempt, cut),
        "proves nothing",
    );
}

#[test]
fn a_proof_passes_a_fix_whose_search_was_cut() {
    let cut = &mut |_: Search| Default::default();
    let attempt = Attempt::Shader(Source::new(RACY.replace(RACE, ATOMIC)));
    let verdict = Challenge::Fix { trials: vec![] }.judge(&Source::new(RACY), &attempt, cut);
    assert!(verdict.passed, "{verdict:?}");
}

#[test]
fn an_order_must_break_the_result_and_not_only_race() {
    let start = Source::new(RACY.replace(
        RACE,
        "if (me == 0) count[0] = 0; InterlockedAdd(count[0], 1);",
    ));
    let judge = |attempt: &Attempt| Challenge::Break.judge(&start, attempt, &mut explore);
    assert_fails(judge(&Attempt::Order(String::new())), "ends as expected");
    assert!(!judge(&Attempt::Order("not a schedule".into())).passed);
    assert_fails(judge(&Attempt::Prediction("1".into())), "another kind");
    assert!(judge(&Challenge::Break.solve(&start, &mut explore).unwrap()).passed);
}

#[test]
fn any_true_fix_passes() {
    let retry = "uint seen = 0, guess; do { guess = seen; InterlockedCompareExchange(count[0], guess, guess + 1, seen); } \
                 while (seen != guess);";
    for statement in [ATOMIC, retry] {
        let verdict = fix(RACY, &RACY.replace(RACE, statement).replace("== 3", "==3"));
        assert!(verdict.passed, "{verdict:?}");
    }
}

#[test]
fn changing_the_problem_is_no_fix() {
    let fixed = RACY.replace(RACE, ATOMIC);
    let cheats = [
        (
            fixed.replace("//! expect", "// expect"),
            "`expect` must keep",
        ),
        (fixed.replace("== 3", "== 3 || 1"), "`expect` must keep"),
        (
            RACY.replace("numthreads(3", "numthreads(1")
                .replace("+= 1", "+= 3"),
            "number of threads",
        ),
        (
            format!("//! dispatch = [0, 1, 1]\n{RACY}"),
            "number of threads",
        ),
        (
            RACY.replace("count = [0]", "count = [3]")
                .replace(RACE, "InterlockedAdd(count[0], 0);"),
            "`count` must start",
        ),
        (
            format!("//! progress = \"fair\"\n{fixed}"),
            "`progress` must stay",
        ),
        (
            RACY.replace(RACE, "if (me == 0) count[0] = 3;"),
            "not with `count = [10]`",
        ),
        (RACY.replace(RACE, "count[0] +="), "does not load"),
    ];
    for (attempt, why) in cheats {
        assert_fails(fix(RACY, &attempt), why);
    }
    assert_fails(
        fix(&format!("//! memory = \"relaxed\"\n{RACY}"), &fixed),
        "`memory` must stay",
    );
}

#[test]
fn a_fix_must_hold_at_every_wave_size() {
    let lock = "uint held; do { InterlockedCompareExchange(count[1], 0, 1, held); } while (held); \
                DeviceMemoryBarrier(); count[0] += 1; DeviceMemoryBarrier(); InterlockedAnd(count[1], 0);";
    let start = RACY.replace("count = [0]", "count = [0, 0]");
    let verdict = fix(&start, &start.replace(RACE, lock));
    assert_eq!(
        verdict.witness.as_ref().map(|witness| witness.wave),
        Some(2)
    );
    assert_fails(verdict, "At wave size 2");
}

fn draft() -> Draft {
    Draft {
        title: "A *plain* <title> #".to_owned(),
        text: "Mend it.".to_owned(),
        challenge: Challenge::Fix {
            trials: vec![TRIAL.to_owned()],
        },
        shader: format!("{RACY}// ``` in a comment\n"),
        hints: vec!["One".to_owned(), "Two".to_owned()],
        explanation: String::new(),
        solution: RACY.replace(RACE, ATOMIC),
        shows_solution: true,
    }
}

#[test]
fn a_teachers_draft_reads_back_as_a_true_lesson() {
    let (draft, markdown) = (draft(), draft().publish(&mut explore).unwrap());
    let lesson = Lesson::read(&markdown).unwrap();
    let part = &lesson.parts[0];
    assert_eq!(
        (&lesson.title, &part.text, &part.hints),
        (&draft.title, &draft.text, &draft.hints)
    );
    assert_eq!(
        (&part.shaders[0].block.text, &part.solutions[0].block.text),
        (&draft.shader, &draft.solution)
    );
    assert_eq!(
        part.shaders[0].challenge,
        Some(Challenge::Fix {
            trials: vec![format!("{TRIAL}\n")]
        })
    );
    assert_eq!(check(&markdown, &mut explore).problems, []);
    let hidden = Draft {
        shows_solution: false,
        ..draft
    }
    .publish(&mut explore)
    .unwrap();
    assert!(!hidden.contains(ATOMIC));
}

#[test]
fn an_unsound_draft_is_refused() {
    let unsound = [
        (
            Draft {
                solution: RACY.to_owned(),
                ..draft()
            },
            "solution does not pass",
        ),
        (
            Draft {
                solution: String::new(),
                ..draft()
            },
            "Give a fixed shader",
        ),
        (
            Draft {
                shader: RACY.replace(RACE, ATOMIC),
                ..draft()
            },
            "nothing to fix",
        ),
        (
            Draft {
                challenge: Challenge::Break,
                ..draft()
            },
            "nothing to find",
        ),
        (
            Draft {
                challenge: Challenge::Break,
                shader: RACY.replace(RACE, ATOMIC),
                ..draft()
            },
            "No order was found",
        ),
        (
            Draft {
                challenge: Challenge::Predict {
                    ask: "total[0]".into(),
                },
                ..draft()
            },
            "no UAV cell",
        ),
        (
            Draft {
                shader: "void main(".to_owned(),
                ..draft()
            },
            "does not load",
        ),
        (
            Draft {
                text: "~~~\nleft open".to_owned(),
                ..draft()
            },
            "no shader",
        ),
    ];
    for (draft, why) in unsound {
        let refusal = draft.publish(&mut explore).unwrap_err();
        assert!(refusal.contains(why), "{refusal}");
    }
}

#[test]
fn a_prediction_asks_about_the_first_words_only() {
    let long = RACY.replace("count = [0]", "count = { len = 4097 }");
    assert!(predict(&long, "count[4095]", "0").passed);
    assert_fails(predict(&long, "count[4096]", "0"), "no UAV cell");
}

#[test]
fn an_order_that_is_too_long_does_not_pass() {
    let long =
        Source::new(RACY.replace(RACE, &format!("for (uint i = 0; i < 100000; i++) {ATOMIC}")));
    assert_fails(
        Challenge::Break.judge(&long, &Attempt::Order(String::new()), &mut explore),
        "limit of 200000 steps",
    );
}
