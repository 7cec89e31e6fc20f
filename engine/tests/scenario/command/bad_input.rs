use super::*;

#[test]
fn shows_the_place_and_a_caret() {
    let path = file("typo.asm", &RACY.replace("wave", "wav"));
    for subcommand in ["run", "explore", "check", "asm", "link"] {
        let done = lanewise(&[subcommand, &path], "");
        done.says(
            2,
            &[
                &format!("{path}:1:5\n"),
                "1 | //! wav = 1\n  |     ^^^\n",
                "did you mean `wave`?",
            ],
        );
        assert_eq!(done.out, "");
    }
}

#[test]
fn a_very_long_line_is_cut_round_the_place() {
    let done = lanewise(
        &["check", "-"],
        with_header(&format!("u0 = [{}true]", "1, ".repeat(5000)), &RACY[26..]),
    );
    done.says(2, &["<stdin>:1:15011", "true]", "^^^^"]);
    assert!(done.err.len() < 600);
}

#[test]
fn names_the_override_or_the_included_file() {
    lanewise(
        &["run", "-", "--set", "wave = 1", "--set", "wave = 0"],
        RACY,
    )
    .says(2, &["--set:2:8", "wave = 0"]);
    let included = file("broken/common.h", "\n  nonsense here;\n");
    let path = file(
        "broken/main.hlsl",
        "#include \"common.h\"\n[numthreads(1, 1, 1)] void main() {}\n",
    );
    lanewise(&["check", &path], "").says(2, &[&format!("{included}:2:3"), "nonsense here;"]);
}

#[test]
fn a_schedule_must_fit() {
    lanewise(&["run", "-", "--schedule", "fast"], RACY).says(2, &["not a schedule", "--schedule"]);
    lanewise(&["run", "-", "--schedule", "v1d.0t9"], RACY).says(2, &["no such thread"]);
    lanewise(&["link", "-", "--schedule", "v1d.0t9"], RACY).says(2, &["no such thread"]);
    lanewise(&["run", "-"], with_header("schedule = 'v1d.0t9'", RACY))
        .says(2, &["<stdin>:1:16", "no such thread"]);
    lanewise(&["check", "-"], with_header("schedule = 'fast'", RACY)).says(2, &["<stdin>:1:16"]);
    lanewise(&["run", "-", "--seed", "1", "--schedule", "v1d"], RACY)
        .says(2, &["cannot be used with"]);
}

#[test]
fn what_is_no_shader_is_refused() {
    lanewise(&["run", "no-such-file.asm"], "").says(2, &["cannot read `no-such-file.asm`"]);
    lanewise(&["run", env!("CARGO_TARGET_TMPDIR")], "").says(2, &["cannot read"]);
    for bytes in [
        &b""[..],
        b"\n\n",
        b"DXBC",
        b"\xff\xfe\x00",
        b"\x89PNG\r\n\x1a\n\0\0\0",
        b"hello",
    ] {
        lanewise(&["run", "-"], bytes).says(2, &["<stdin>:"]);
    }
}

#[test]
fn a_file_has_a_limit() {
    lanewise(&["check", "-"], vec![b' '; (64 << 20) + 1]).says(2, &["limit of 64 MiB"]);
}

#[test]
fn a_bad_link_says_why() {
    let link = lanewise(&["link", "-"], RACY).out;
    lanewise(&["run", &link[..link.len() - 20]], "").says(2, &["damaged"]);
    lanewise(&["run", link.replace("#v1", "#v7").trim()], "").says(2, &["newer version"]);
    lanewise(&["run", "https://example.org/#course"], "").says(2, &["not a Lanewise link"]);
}

#[test]
fn an_included_file_that_is_too_large_is_not_called_missing() {
    let included = file("huge/table.h", "");
    std::fs::File::create(included)
        .unwrap()
        .set_len(65 << 20)
        .unwrap();
    let path = file(
        "huge/main.hlsl",
        "#include \"table.h\"\n[numthreads(1, 1, 1)] void main() {}\n",
    );
    lanewise(&["check", &path], "").says(
        2,
        &["main.hlsl:1:", "cannot read `table.h`", "limit of 64 MiB"],
    );
}
