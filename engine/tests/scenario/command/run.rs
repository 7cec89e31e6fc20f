use serde_json::json;

use super::*;

#[test]
fn json_has_the_promised_fields() {
    let done = lanewise(
        &[
            "run",
            "-",
            "--json",
            "--set",
            "u0 = { len = 4, data = [9, 9, 9], fill = 'undefined' }",
        ],
        TICKETS,
    );
    let report = done.json();
    assert_eq!(
        (done.status, &report["status"], &report["findings"]),
        (0, &json!("finished"), &json!([]))
    );
    assert_eq!(
        (&report["memory"], &report["counters"]),
        (&json!({ "u0": [0, 1, 2, null] }), &json!({ "u0": 3 }))
    );
    assert_eq!(
        (&report["schedule"], &report["steps"]),
        (&json!("v1d"), &json!(7))
    );
    assert_eq!(
        report["model"],
        json!({ "memory": "sequential", "wave": 32, "progress": "obe", "profiles": ["cs_5_0"] })
    );
}

#[test]
fn an_error_found_is_status_1() {
    let done = lanewise(&["run", "-", "--json"], RACY);
    let report = done.json();
    let race = done.json()["findings"][0].clone();
    assert_eq!((done.status, &report["counters"]), (1, &json!({})));
    assert_eq!(
        (&race["kind"], &race["severity"], &race["lines"]),
        (&json!("race"), &json!("error"), &json!([7, 9]))
    );
    let phrases = [
        "error[race]",
        "<stdin>:7:1",
        "store_raw u0.x, l(0), r0.x",
        "[0]  1",
        "Memory was sequential",
    ];
    lanewise(&["run", "-"], RACY).says(1, &phrases);
}

#[test]
fn a_limit_is_status_3_unless_there_is_an_error() {
    let done = lanewise(&["run", "-", "--json", "--max-steps", "2"], TICKETS);
    assert_eq!(
        (done.status, &done.json()["status"], &done.json()["steps"]),
        (3, &json!("limit"), &json!(2))
    );
    lanewise(&["run", "-", "--max-steps", "2"], TICKETS)
        .says(3, &["unfinished", "limit of 2 steps"]);
    lanewise(&["run", "-", "--max-steps", "7"], TICKETS).says(0, &["Finished"]);
    lanewise(&["run", "-", "--max-steps", "7"], RACY).says(1, &["unfinished"]);
}

#[test]
fn a_seeds_schedule_replays_from_the_command_line_or_the_header() {
    let mut memories = Vec::new();
    for seed in ["1", "2", "3", "4"] {
        let report = lanewise(&["run", "-", "--json", "--seed", seed], TICKETS).json();
        let schedule = report["schedule"].as_str().unwrap();
        assert_eq!(
            lanewise(&["run", "-", "--json", "--schedule", schedule], TICKETS).json(),
            report
        );
        assert_eq!(
            lanewise(
                &["run", "-", "--json"],
                with_header(&format!("schedule = '{schedule}'"), TICKETS)
            )
            .json(),
            report
        );
        memories.push(report["memory"].clone());
    }
    assert!(memories.iter().any(|memory| *memory != memories[0]));
}

#[test]
fn overrides_leave_the_lines_as_they_are() {
    let report = lanewise(
        &[
            "run",
            "-",
            "--json",
            "--set",
            "resident = 1",
            "--set",
            "expect = ['u0[0] == 2']",
        ],
        RACY,
    )
    .json();
    let lines: Vec<_> = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| &finding["lines"])
        .collect();
    assert_eq!(
        (lines[0], lines[lines.len() - 1]),
        (&json!([7, 9]), &json!([]))
    );
}

#[test]
fn a_relaxed_result_states_its_bounds() {
    let bound = format!("at most {} accesses", lanewise::machine::IN_FLIGHT);
    lanewise(&["run", "-", "--set", "memory=relaxed"], TICKETS)
        .says(0, &["Memory was relaxed", &bound]);
    let model =
        &lanewise(&["run", "-", "--json", "--set", "memory=relaxed"], TICKETS).json()["model"];
    assert_eq!(
        (&model["memory"], &model["in_flight"]),
        (&json!("relaxed"), &json!(lanewise::machine::IN_FLIGHT))
    );
}

#[test]
fn a_large_memory_is_folded_for_people() {
    let done = lanewise(&["run", "-", "--set", "u0 = { len = 10000 }"], TICKETS);
    done.says(
        0,
        &[
            "10,000 words, counter 3",
            "[0]  0  1  2  0",
            "and the same up to [9999]",
        ],
    );
    assert!(done.out.lines().count() < 10);
}

#[test]
fn nothing_that_a_terminal_obeys_gets_through() {
    let done = lanewise(
        &["run", "-"],
        with_header("title = \"a\\u001b[2J\\u0007b\"", TICKETS),
    );
    done.says(0, &["a\u{fffd}[2J\u{fffd}b"]);
}

#[test]
fn a_closed_pipe_keeps_the_status() {
    for format in ["--json", "--story"] {
        let mut child = command(&["run", "-", format]).spawn().unwrap();
        drop(child.stdout.take());
        child
            .stdin
            .take()
            .unwrap()
            .write_all(RACY.as_bytes())
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
    }
}

#[test]
fn check_does_not_run() {
    assert_eq!(
        lanewise(&["check", "-", "--json"], RACY).json(),
        json!({ "findings": [] })
    );
    lanewise(&["check", "-", "--set", "draw = '#'"], RACY)
        .says(0, &["warning[usage]", "valid cs_5_0", "It was not run"]);
}

#[test]
fn a_file_as_people_save_it_gives_the_same_result() {
    let run = |bytes: Vec<u8>| lanewise(&["run", "-", "--json"], bytes).json();
    let text = with_header("title = \"T\"", RACY);
    let utf16 = format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows_1252 = text
        .bytes()
        .map(|byte| {
            if byte == b'"' {
                0x94
            } else if byte == b' ' {
                0xa0
            } else {
                byte
            }
        })
        .collect();
    let coloured = text
        .replace("iadd", "\u{1b}[96;1miadd\u{1b}[m")
        .into_bytes();
    let wanted = run(text.into_bytes());
    assert_eq!(
        [run(utf16), run(windows_1252), run(coloured)],
        [wanted.clone(), wanted.clone(), wanted]
    );
}
