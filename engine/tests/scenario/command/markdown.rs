use serde_json::json;

use super::*;

fn document(blocks: &[(&str, &str)]) -> String {
    let fenced = blocks
        .iter()
        .map(|(words, text)| format!("Some prose.\n\n```lanewise {words}\n{text}```\n\n"));
    "# Title\n\n".to_owned() + &fenced.collect::<String>()
}

fn check(blocks: &[(&str, &str)]) -> Done {
    lanewise(&["check", "-"], document(blocks))
}

#[test]
fn blocks_that_do_what_they_say_pass() {
    let blocks = [
        ("", TICKETS),
        ("errors=race", RACY),
        ("run errors=race", RACY),
        ("refused", "cs_5_0\nrett\n"),
        ("ignore", "…\n"),
    ];
    check(&blocks).says(0, &["4 scenarios"]);
}

#[test]
fn prose_is_not_read_as_a_shader_even_where_it_quotes_one() {
    let check = |text: &str| lanewise(&["check", &file("prose.md", text)], "");
    for text in ["# No shaders\n", "Start with:\n\n    cs_5_0\n"] {
        check(text).says(0, &["no `lanewise` blocks"]);
    }
    check("// A listing\ncs_5_0\nrett\n").says(2, &["rett"]);
}

#[test]
fn an_error_that_is_not_meant_is_reported_in_the_files_lines() {
    let done = lanewise(
        &["check", "-", "--json"],
        document(&[("", TICKETS), ("", RACY)]),
    );
    let race = &done.json()["findings"][0];
    assert_eq!(
        (done.status, &race["kind"], &race["lines"]),
        (1, &json!("race"), &json!([26, 28]))
    );
    check(&[("", RACY)]).says(
        1,
        &["<stdin>:12:1", "(line 12)", "list `race` in its `errors=`"],
    );
}

#[test]
fn an_error_that_is_meant_must_show() {
    check(&[("errors=hang", TICKETS)]).says(1, &["<stdin>:5:1", "does not show"]);
    check(&[("refused", TICKETS)]).says(1, &["<stdin>:5:1", "but loads"]);
}

#[test]
fn a_block_that_does_not_load_is_bad_input() {
    check(&[("", TICKETS), ("", &RACY.replace("wave", "wav"))]).says(2, &["<stdin>:20:5"]);
    check(&[("errors=rase", RACY)]).says(2, &["<stdin>:5:1", "did you mean `race`?"]);
    lanewise(
        &["check", "-"],
        "- item\n\n  ```lanewise\n  //! wave = 0\n  vs_5_0\n  ```\n",
    )
    .says(2, &["<stdin>:4:14"]);
}

#[test]
fn a_cut_search_is_status_3() {
    lanewise(
        &["check", "-", "--max-states", "2"],
        document(&[("", explore::UNPROVABLE)]),
    )
    .says(3, &["<stdin>:6", "limit"]);
}

#[test]
fn a_document_has_a_limit() {
    check(&[("", "vs_5_0\n"); 501]).says(2, &["limit of 500 scenarios"]);
    lanewise(
        &["check", "-"],
        "\n".repeat(20_000) + &document(&[("", RACY)]),
    )
    .says(2, &["first 20000 lines"]);
}

#[test]
fn overrides_apply_to_each_block() {
    lanewise(
        &["check", "-", "--set", "expect = 'u0 == [0, 1, 2]'"],
        document(&[("", TICKETS)]),
    )
    .says(1, &["expectation"]);
}

#[test]
fn a_lone_shader_in_a_fence_is_that_shader() {
    for language in ["", "asm", "lanewise"] {
        let path = file(
            &format!("lone-{language}.md"),
            &format!("\n```{language}\n{RACY}```\n"),
        );
        assert_eq!(
            lanewise(&["check", &path, "--json"], "").json(),
            json!({ "findings": [] })
        );
        assert_eq!(
            lanewise(&["run", &path, "--json"], "").json()["findings"][0]["lines"],
            json!([9, 11])
        );
    }
}

#[test]
fn other_subcommands_take_a_documents_only_block() {
    assert_eq!(
        lanewise(&["run", "-", "--json"], document(&[("", RACY)])).json()["findings"][0]["lines"],
        json!([12, 14])
    );
    lanewise(&["run", "-"], document(&[("", RACY), ("", RACY)]))
        .says(2, &["more than one scenario"]);
}

#[test]
fn an_included_shader_is_checked_and_reported_in_its_own_file() {
    file("book/shaders/racy.asm", RACY);
    let include = "{{#include shaders/racy.asm}}\n";
    let check =
        |name: &str, text: &str| lanewise(&["check", &file(&format!("book/{name}"), text)], "");
    check("meant.md", &document(&[("errors=race", include)])).says(0, &["1 scenario"]);
    check("unmeant.md", &document(&[("", include)])).says(1, &["racy.asm:7:1", "(line 7)"]);
    check("missing.md", &document(&[("", "{{#include gone.asm}}\n")]))
        .says(2, &["missing.md:6:1", "cannot include `gone.asm`"]);
    let myst = "# T\n\n```{literalinclude} shaders/racy.asm\n:language: lanewise\n:class: errors-race\n```\n";
    check("myst.md", myst).says(0, &["1 scenario"]);
}
