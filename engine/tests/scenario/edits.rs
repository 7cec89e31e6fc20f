use lanewise::diagnostic::Span;
use lanewise::finding::Edit;
use lanewise::scenario::edit;

use super::*;

fn header_of(text: &str) -> String {
    text.lines()
        .filter_map(|line| line.strip_prefix("//! "))
        .collect::<Vec<_>>()
        .join("\n")
}

fn set(header: &str, key: &str, value: &str) -> String {
    header_of(&edit::set(&with_header(header, SHADER), key, value))
}

fn set_word(header: &str, binding: usize, word: u32, bits: u32) -> String {
    header_of(&edit::set_word(&load(header), binding, word, bits))
}

#[test]
fn set_changes_the_value_and_nothing_else() {
    let text = "// é\r\n\t//!wave   =  4 # “lanes”\r\n//! title = “é”\r\ncs_5_0\r\n";
    assert_eq!(edit::set(text, "wave", "16"), text.replace('4', "16"));
    assert_eq!(edit::set(text, "title", "'x'"), text.replace("“é”", "'x'"));
    assert_eq!(
        edit::set(text, "resident", "1"),
        text.replace("cs_5", "//! resident = 1\r\ncs_5")
    );
    assert_eq!(
        set("u0 = [\n  1,\n] # one\nwave = 1", "u0", "[2]"),
        "u0 = [2] # one\nwave = 1"
    );
}

#[test]
fn a_new_key_goes_where_it_is_read() {
    assert_eq!(edit::set("cs_5_0", "wave", "1"), "//! wave = 1\ncs_5_0");
    assert_eq!(
        edit::set("\u{feff}cs_5_0", "wave", "1"),
        "\u{feff}//! wave = 1\ncs_5_0"
    );
    assert_eq!(
        edit::set("```asm\ncs_5_0\n```", "wave", "1"),
        "```asm\n//! wave = 1\ncs_5_0\n```"
    );
    assert_eq!(
        edit::set("cs_5_0\n//! resident = 1", "wave", "1"),
        "cs_5_0\n//! resident = 1\n//! wave = 1\n"
    );
    assert_eq!(set("[u0]\nlen = 1", "wave", "1"), "wave = 1\n[u0]\nlen = 1");
    assert_eq!(
        set("about = '''\nwave = 2\n'''", "wave", "1"),
        "about = '''\nwave = 2\n'''\nwave = 1"
    );
}

#[test]
fn a_dotted_key_is_set_in_whichever_form_holds_it() {
    assert_eq!(
        set("u0 = {len=1}", "u0.fill", "2"),
        "u0 = {len=1, fill = 2}"
    );
    assert_eq!(
        set("u0 = { len = 1, fill = 0x1 }", "u0.len", "2"),
        "u0 = { len = 2, fill = 0x1 }"
    );
    assert_eq!(
        set("u0 = [1]", "u0.len", "2"),
        "u0 = { data = [1], len = 2 }"
    );
    assert_eq!(set("u0.len = 1", "u0.fill", "2"), "u0.len = 1\nu0.fill = 2");
    assert_eq!(
        set("[u0]\nlen = 1", "u0.fill", "2"),
        "[u0]\nfill = 2\nlen = 1"
    );
    assert_eq!(
        set("u0 = { at.1 = 1 }", "u0.at.2", "2"),
        "u0 = { at = { 1 = 1, 2 = 2 } }"
    );
    assert_eq!(
        set("u0.len = 1\nwave = 1\nu0.fill = 2", "u0", "[3]"),
        "wave = 1\nu0 = [3]"
    );
}

#[test]
fn set_works_below_a_line_that_is_half_typed() {
    assert_eq!(
        set("resident =\nwave = 2", "wave", "1"),
        "resident =\nwave = 1"
    );
    assert_eq!(set("wave =", "wave", "1"), "wave = 1");
}

#[test]
fn remove_takes_out_whole_statements() {
    let remove = |header, key| header_of(&edit::remove(&with_header(header, SHADER), key));
    assert_eq!(
        remove("wave = 1\nu0 = [\n1]\nresident = 1", "u0"),
        "wave = 1\nresident = 1"
    );
    assert_eq!(
        remove("wave = 1\n[[passes]]\ndispatch = [1]\n[[passes]]", "passes"),
        "wave = 1"
    );
    assert_eq!(
        remove("u0 = { len = 1, fill = 2 }", "u0.len"),
        "u0 = { fill = 2 }"
    );
    assert_eq!(edit::remove(SHADER, "wave"), SHADER);
}

#[test]
fn quoted_text_reads_back() {
    let title = "a \"b\" “c” \\ \n\t\u{a0}\u{1b} # é";
    assert_eq!(
        load_text(&edit::set(SHADER, "title", &edit::quote(title)))
            .title
            .unwrap(),
        title
    );
}

#[test]
fn set_word_writes_as_little_as_it_can() {
    assert_eq!(
        set_word("u0 = [0x10,  2, 0.5]", 0, 1, 7),
        "u0 = [0x10,  7, 0.5]"
    );
    assert_eq!(set_word("", 0, 1, 7), "u0 = { len = 16, data = [0, 7] }");
    assert_eq!(
        set_word("u0 = { len = 9, data = [5], fill = \"index\" }", 0, 2, 7),
        "u0 = { len = 9, data = [5, 1, 7], fill = \"index\" }"
    );
    assert_eq!(
        set_word("u0 = { len = 5000 }", 0, 4000, 7),
        "u0 = { len = 5000, at = { 4000 = 7 } }"
    );
    assert_eq!(
        set_word("t0 = [1.5]", 3, 0, 2.5_f32.to_bits()),
        "t0 = [2.5]"
    );
}

#[test]
fn set_word_changes_that_word_alone() {
    let mut random = Rng::with_seed(3);
    for header in [
        "",
        "u0 = { fill = \"undefined\" }\nu1 = [1, 2, 3]\nu2 = { size = [20, 20], data = [] }\ncb0 = [1]\nt0.format = \"R32G32_FLOAT\"",
        "bind = { u0.len = 300, u1 = { data = 4, counter = 1 } }\n[t0]\nfill = \"index\"\n[u2.at]\n3 = 4",
    ] {
        let mut scenario = load(header);
        for _ in 0..60 {
            let mut wanted = scenario.setup.bindings.clone();
            let index = random.usize(..wanted.len());
            let word = random.usize(..wanted[index].words.len());
            let bits = pick(
                &mut random,
                &[0, 1, 0x3dcc_cccd, 0x7fc0_0001, 0xff80_0000, u32::MAX],
            );
            wanted[index].words[word] = lanewise::word::Word::new(bits);
            scenario = load_text(&edit::set_word(&scenario, index, word as u32, bits));
            assert!(
                scenario.setup.bindings == wanted,
                "{}",
                scenario.source.text
            );
        }
    }
}

#[test]
fn write_header_spells_out_the_defaults() {
    let scenario = load("u0 = [1]");
    let text = edit::write_header(&scenario);
    let wanted = "u0 = [1]\ndispatch = [1, 1, 1]\nwave = 32\nu1 = { len = 8, counter = 0 }\n\
                  u2 = { size = [4, 4, 1], format = \"R32_UINT\" }\nt0 = { size = [4, 4, 1], format = \"R32_FLOAT\" }\n\
                  cb0 = [0, 0, 0, 0, 0, 0, 0, 0]\ns0 = { filter = \"linear\", address = \"clamp\" }";
    assert_eq!(header_of(&text), wanted);
    let again = load_text(&text);
    assert_eq!(
        (&again.setup.bindings, &again.setup.samplers),
        (&scenario.setup.bindings, &scenario.setup.samplers)
    );
    assert_eq!(edit::write_header(&again), text);
}

#[test]
fn overrides_can_be_written_in() {
    let overrides = [
        "wave=2".to_owned(),
        "memory=relaxed".into(),
        "u0 = [2]".into(),
        "u1.fill = 1".into(),
    ];
    let source = Source::new(with_header(
        "wave = 1\nbind.u0 = [1]\nu1 = { len = 1 }",
        SHADER,
    ));
    let text = edit::write_overrides(
        &Scenario::load_with(&source, &overrides, &|_| None).unwrap(),
        &overrides,
    );
    assert_eq!(
        header_of(&text),
        "wave = 2\nu1 = { len = 1, fill = 1 }\nmemory = \"relaxed\"\nu0 = [2]"
    );
}

#[test]
fn apply_counts_characters() {
    let apply = |line, column, length| {
        edit::apply(
            "é1\né2é\n",
            &Edit {
                span: Span::new(line, column, length),
                replacement: "x".into(),
            },
        )
    };
    assert_eq!(
        [
            apply(2, 2, 1),
            apply(2, 1, 0),
            apply(1, 9, 9),
            apply(9, 1, 1)
        ],
        ["é1\néxé\n", "é1\nxé2é\n", "é1x\né2é\n", "é1\né2é\nx"]
    );
}
