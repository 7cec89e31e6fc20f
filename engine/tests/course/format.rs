use lanewise::course::{Challenge, Lesson, MAX_LESSON_BYTES, check};

use crate::explore;

const RACY: &str = "//! wave = 1\n//! u0 = [0]\ncs_5_0\ndcl_uav_raw u0\ndcl_input vThreadID.x\ndcl_thread_group 2, 1, 1\n\
                    store_raw u0.x, l(0), vThreadID.x\nret\n";

fn block(words: &str) -> String {
    format!("```lanewise {words}\n{RACY}```\n\n")
}

fn refusal(markdown: &str) -> String {
    Lesson::read(markdown).unwrap_err().message
}

#[test]
fn headings_make_parts_hints_and_topics() {
    let markdown = format!(
        "# The `title`\n\nIntro.\n\n## One\n\nBefore.\n\n{}After.\n\n> ## Quoted\n\n### Hint 1\n\nA\n\n### hint\n\nB\n\n\
         ### Solution\n\nWhy.\n\n## Topic\n\nShared.\n\n### Two\n\n{}### Hint\n\nNo challenge.\n\n## Three\n\n{}",
        block("predict ask=u0[0]"),
        block(""),
        block("ignore"),
    );
    let lesson = Lesson::read(&markdown.replace('\n', "\r\n")).unwrap();
    assert_eq!(
        (lesson.title.as_str(), lesson.introduction.as_str()),
        ("The title", "Intro.")
    );
    let outline = lesson.parts.iter().map(|part| {
        (
            &*part.title,
            part.topic.as_ref().map(|t| &*t.text),
            part.shaders.len(),
        )
    });
    let expected = [
        ("One", None, 1),
        ("Two", Some("Shared."), 1),
        ("Hint", Some("Shared."), 0),
        ("Three", None, 0),
    ];
    assert_eq!(outline.collect::<Vec<_>>(), expected);
    let first = &lesson.parts[0];
    assert_eq!(
        first.text.split_whitespace().collect::<Vec<_>>(),
        ["Before.", "After.", ">", "##", "Quoted"]
    );
    assert_eq!(
        (first.hints.join(""), &*first.explanation),
        ("AB".to_owned(), "Why.")
    );
    assert_eq!(
        first.shaders[0].challenge,
        Some(Challenge::Predict {
            ask: "u0[0]".to_owned()
        })
    );
    assert!(lesson.parts[3].text.contains("store_raw"));
}

#[test]
fn a_lesson_that_makes_no_sense_is_refused_by_cause() {
    let cases = [
        ("# Only words".to_owned(), "no shader"),
        (block("") + &block(""), "one shader in each language"),
        (block("predict"), "needs a cell"),
        (block("fix break"), "only one of"),
        (
            block("break") + "```toml trial\nu0 = [1]\n```",
            "must follow",
        ),
        (
            block("fix") + "### Hint\n" + &block(""),
            "a hint cannot hold",
        ),
    ];
    for (markdown, why) in cases {
        assert!(refusal(&markdown).contains(why), "{}", refusal(&markdown));
    }
}

#[test]
fn each_limit_is_named() {
    assert!(refusal(&"x".repeat(MAX_LESSON_BYTES + 1)).contains("limit of 1 MiB"));
    assert!(refusal(&"## Part\n".repeat(101)).contains("100 parts"));
    assert!(refusal(&(block("fix") + &"### Hint\n".repeat(21))).contains("20 hints"));
    assert!(refusal(&(block("fix") + &"```toml trial\n```\n".repeat(21))).contains("20 trials"));
    assert!(Lesson::read(&(block("") + &"> ".repeat(50_000))).is_ok());
}

#[test]
fn check_holds_a_block_to_its_fence() {
    let problems = |words: &str| {
        let found = check(&format!("Text.\n\n{}", block(words)), &mut explore).problems;
        found
            .into_iter()
            .map(|problem| problem.span.line)
            .collect::<Vec<_>>()
    };
    for sound in [
        "errors=race",
        "run errors=race",
        "ignore",
        "predict ask=u0[0] answer=0,1 errors=race",
    ] {
        assert_eq!(problems(sound), [0; 0], "{sound}");
    }
    assert_eq!(problems(""), [10]);
    for unsound in [
        "errors=race,hang",
        "refused",
        "predict ask=u0[0] answer=1 errors=race",
        "break errors=race",
    ] {
        assert_eq!(problems(unsound), [3], "{unsound}");
    }
    assert_eq!(
        check(&block("errors=race"), &mut |search| search.explore(0)).cut,
        [2]
    );
}
