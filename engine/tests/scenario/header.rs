use lanewise::scenario::{MemoryModel, OVERRIDES_FILE, Progress, Runtime, Scenario, Source};

use super::*;

fn overridden(header: &str, overrides: &[&str]) -> Result<Scenario, Vec<Diagnostic>> {
    let overrides: Vec<String> = overrides.iter().map(|&line| line.into()).collect();
    Scenario::load_with(
        &Source::new(with_header(header, SHADER)),
        &overrides,
        &|_| None,
    )
}

#[test]
fn every_key_has_a_default() {
    let scenario = load("");
    let setup = &scenario.setup;
    assert_eq!(
        (scenario.passes.len(), scenario.passes[0].dispatch),
        (1, [1, 1, 1])
    );
    assert_eq!(
        (setup.wave, setup.resident, setup.invocations),
        (32, None, 4)
    );
    assert_eq!(
        (setup.progress, setup.memory, setup.runtime),
        (Progress::Obe, MemoryModel::Sequential, Runtime::D3d11_1)
    );
    assert_eq!(setup.draw, [[[true, true], [true, true]]]);
    assert_eq!(
        (scenario.title, scenario.about, scenario.schedule),
        (None, None, None)
    );
}

#[test]
fn reads_the_settings() {
    let scenario = load(
        "title = 'T'\nabout = \"\"\"\nOne.\n\n    code\n\"\"\"\ndispatch = [2, 3]\nwave = 1 # lanes\nresident = 2\n\
         progress = \"hsa+obe\"\nmemory = \"relaxed\"\nruntime = \"11.0\"",
    );
    let setup = &scenario.setup;
    assert_eq!(
        (scenario.title.as_deref(), scenario.about.as_deref()),
        (Some("T"), Some("One.\n\n    code\n"))
    );
    assert_eq!(
        (scenario.passes[0].dispatch, setup.wave, setup.resident),
        ([2, 3, 1], 1, Some(2))
    );
    assert_eq!(
        (setup.progress, setup.memory, setup.runtime),
        (Progress::HsaObe, MemoryModel::Relaxed, Runtime::D3d11_0)
    );
}

#[test]
fn passes_take_what_they_leave_out_from_the_top() {
    let scenario = load("dispatch = [3, 1, 1]\npasses = [{}, { dispatch = [5, 1, 1] }]");
    assert_eq!(
        scenario
            .passes
            .iter()
            .map(|pass| pass.dispatch[0])
            .collect::<Vec<_>>(),
        [3, 5]
    );
}

#[test]
fn a_draw_is_rows_of_pixels() {
    let scenario = load_text(&with_header("draw = [\"#. .##\", \"#\"]", "ps_5_0\nret\n"));
    assert_eq!(
        scenario.setup.draw,
        [
            vec![vec![true, false, false], vec![false, true, true]],
            vec![vec![true]]
        ]
    );
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (header, wanted) in [
        ("wav = 1", "1:5 unknown key `wav` (did you mean `wave`?)"),
        (
            "wave = 1\n  dispacth = [1]",
            "2:7 unknown key `dispacth` (did you mean `dispatch`?)",
        ),
        (
            "u7 = [1]",
            "1:5 unknown key `u7`: the shader declares no such resource",
        ),
        (
            "u0 = { lne = 1 }",
            "1:12 unknown key `lne` (did you mean `len`?)",
        ),
        (
            "wave = 65",
            "1:12 `wave` takes a whole number from 1 to 64, not 65",
        ),
        (
            "title = \"é\"\nwave = \"1\"",
            "2:12 `wave` takes a whole number from 1 to 64, not text",
        ),
        (
            "resident = 0",
            "1:16 `resident` takes a whole number from 1",
        ),
        (
            "dispatch = [1, -1, 1]",
            "1:20 `dispatch` takes a whole number from 0 to 65535, not -1",
        ),
        (
            "dispatch = [1, 1, 1, 1]",
            "1:16 `dispatch` takes up to three numbers",
        ),
        (
            "progress = \"fare\"",
            "1:16 `progress` cannot be \"fare\" (did you mean `fair`?)",
        ),
        (
            "profile = \"cs_6_9\"",
            "1:15 \"cs_6_9\" is later than any profile",
        ),
        ("draw = [\"#x\"]", "1:13 `x` is not a pixel"),
        (
            "passes = [{ entyr = \"a\" }]",
            "1:17 unknown key `entyr` (did you mean `entry`?)",
        ),
        (
            "wave = 1\nwave = 2",
            "2:5 the header is not valid TOML: duplicate key",
        ),
        ("wave 1", "1:10 the header is not valid TOML"),
        ("wave = 1\nu0 = [1, 2", "2:15 the header is not valid TOML"),
        (
            "title = \"open\nwave = 1",
            "1:18 the header is not valid TOML",
        ),
    ] {
        assert_starts(&refusal(header), wanted);
    }
    for number in [".5", "1.", "1.0f", "-0x1", "1u"] {
        assert!(
            refusal(&format!("u0 = [{number}]")).contains("numbers are written as"),
            "{number}"
        );
    }
    assert!(refusal("wave = [0]").ends_with("write `bind.wave`)"));
    assert!(refusal("memory = relaxed").ends_with("(text needs quotes: `\"relaxed\"`)"));
    assert!(refusal("wave = 1 // one").contains("a comment inside the header begins with `#`"));
}

#[test]
fn the_first_wrong_line_comes_first() {
    let lines = |text: &str| {
        refusals(text)
            .iter()
            .map(|error| error.span.line)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        lines(&with_header("wave = 0\nwav = 1\nu0 = [", SHADER)),
        [1, 2, 3]
    );
    assert_eq!(
        lines(&with_header(
            "wav = 1",
            "cs_5_0\ndcl_thread_group 1, 1, 1\nrett\n"
        )),
        [1, 4]
    );
    assert_eq!(
        lines("cs_5_0\ndcl_thread_group 1, 1, 1\nrett\n//! wave = 0\n"),
        [3, 4]
    );
}

#[test]
fn a_word_processor_changes_nothing() {
    let scenario = load(
        "title = “It’s # one”\nprogress\u{a0}= ‘fair’\nexpect = [„u0[0] == 1“, \"u0[1] == 2”]\nu0 = [–1, 2]",
    );
    assert_eq!(
        (scenario.title.as_deref(), scenario.setup.progress),
        (Some("It’s # one"), Progress::Fair)
    );
    assert_eq!(
        (scenario.setup.expect.len(), words(&scenario, "u0")),
        (2, vec![u32::MAX, 2])
    );
    assert_eq!(
        load("title = \"a “quoted” word\"").title.unwrap(),
        "a “quoted” word"
    );
    assert_starts(&refusal("title = “é” 1"), "1:17 ");
}

#[test]
fn header_lines_may_be_indented_and_anywhere_with_any_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let scenario = load_text(
            &format!("\u{feff}\t//!wave = 2\n{SHADER}  //! resident = 3").replace('\n', end),
        );
        assert_eq!((scenario.setup.wave, scenario.setup.resident), (2, Some(3)));
    }
}

#[test]
fn an_override_replaces_a_key_and_a_dotted_one_a_part() {
    let scenario = overridden(
        "wave = 4\nu0 = { len = 2, fill = 7 }\nu1 = { len = 3 }",
        &["wave=1", "u0.len = 3", "u1 = [1, 2]"],
    );
    let scenario = scenario.unwrap();
    assert_eq!(
        (
            scenario.setup.wave,
            words(&scenario, "u0"),
            words(&scenario, "u1")
        ),
        (1, vec![7; 3], vec![1, 2])
    );
    assert_eq!(
        overridden("", &["memory=relaxed"]).unwrap().setup.memory,
        MemoryModel::Relaxed
    );
    assert_eq!(
        words(
            &overridden("bind.u0 = [1]", &["u0 = [2]", "u0 = [3]"]).unwrap(),
            "u0"
        ),
        [3]
    );
    assert_eq!(
        overridden("wave = 99", &["wave = 2"]).unwrap().setup.wave,
        2
    );
}

#[test]
fn an_error_in_an_override_is_placed_in_it() {
    let error = overridden("wave = 4", &["wave = 1", "resident = -2"])
        .unwrap_err()
        .remove(0);
    assert_eq!(
        (error.file.as_deref(), error.span.line, error.span.column),
        (Some(OVERRIDES_FILE), 2, 12)
    );
}

#[test]
fn a_key_for_another_stage_or_language_warns() {
    let scenario = load("draw = [\"#\"]\nentry = \"main\"");
    let warned: Vec<_> = scenario
        .warnings
        .iter()
        .filter(|it| it.message.contains("no effect"))
        .map(|it| it.lines[0])
        .collect();
    assert_eq!(warned, [1, 2]);
}

#[test]
fn no_jumble_of_header_pieces_panics() {
    let pieces = [
        "u0",
        "u1",
        "cb0",
        "s0",
        "wave",
        "expect",
        "bind",
        "len",
        "data",
        "at",
        " = ",
        " = ",
        "[",
        "]",
        "{",
        "}",
        ".",
        ",",
        "\"",
        "'",
        "“",
        "”",
        "\"\"\"",
        "\\",
        "#",
        "\n",
        "\n",
        "1",
        "-",
        "0x",
        "1.5",
        "é",
        " ",
        "u0[0]",
        "\"index\"",
    ];
    let mut random = Rng::with_seed(1);
    for _ in 0..1500 {
        let header: String = (0..random.usize(..12))
            .map(|_| pick(&mut random, &pieces))
            .collect();
        let text = with_header(
            &header,
            "cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\nret\n",
        );
        for error in Scenario::load(&Source::new(&text))
            .err()
            .unwrap_or_default()
        {
            let line = text.lines().nth(error.span.line as usize - 1).unwrap();
            assert!(
                line.starts_with("//!") && error.span.column as usize <= line.chars().count() + 1,
                "{text}{error:?}"
            );
        }
        let key = pick(&mut random, &["u0", "u0.len", "u0.at.1", "bind.u0", "wave"]);
        assert!(
            lanewise::scenario::edit::set(&text, key, "12345").contains("12345"),
            "{text}"
        );
        assert!(lanewise::scenario::edit::remove(&text, key).ends_with("ret\n"));
    }
}
