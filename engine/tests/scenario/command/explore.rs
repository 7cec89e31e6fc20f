use serde_json::json;

use super::*;

/// Each thread raises its flag and then reads the other's.
const FLAGS: &str = "//! memory = \"relaxed\"
//! wave = 1
//! u0 = [0, 0]
//! u1 = [0, 0]
//! expect = [\"sum(u1) > 0\"]
cs_5_0
dcl_uav_raw_glc u0
dcl_uav_raw u1
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 2, 1, 1
ishl r0.x, vThreadID.x, l(2)
xor r0.y, r0.x, l(4)
atomic_or u0, r0.x, l(1)
imm_atomic_or r0.z, u0, r0.y, l(0)
store_raw u1.x, r0.x, r0.z
ret
";

/// No proof covers a branch on what an exchange returns.
pub(super) const UNPROVABLE: &str = "RWStructuredBuffer<uint> owner;
[numthreads(3, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    uint before;
    InterlockedExchange(owner[0], id + 1, before);
    if (before == 0) InterlockedAdd(owner[1], 1);
}
";

/// [`TICKETS`] at a size whose outcomes cannot be listed.
fn many_tickets() -> String {
    TICKETS
        .replace("len = 3", "len = 1024")
        .replace("group 3,", "group 1024,")
}

#[test]
fn a_proof_is_safe_without_being_complete() {
    lanewise(&["explore", "-"], many_tickets()).says(
        0,
        &[
            "Safe",
            "`u0.counter` is always 1024",
            "same values in any order",
            "Not every outcome is listed",
        ],
    );
    let report = lanewise(
        &["explore", "-", "--json", "--verdict-only"],
        many_tickets(),
    )
    .json();
    assert_eq!(
        [&report["verdict"], &report["method"], &report["complete"]],
        [&json!("safe"), &json!("tickets"), &json!(false)]
    );
}

#[test]
fn a_proof_with_unreached_lines_is_not_bare() {
    let idle = many_tickets().replace("imm_atomic_alloc", "retc_z l(0)\nimm_atomic_alloc");
    lanewise(&["explore", "-"], &idle).says(
        0,
        &[
            "no order has an error in the lines that ran",
            "No thread reached lines 8 and 9",
        ],
    );
    assert_eq!(
        lanewise(&["explore", "-", "--json"], &idle).json()["unreached"],
        json!([8, 9])
    );
}

#[test]
fn a_proof_passes_a_markdown_check() {
    let page = file(
        "proved.md",
        &format!("# Proved\n\n```lanewise\n{}```\n", many_tickets()),
    );
    lanewise(&["check", &page], "").says(0, &["each as its fence says"]);
}

#[test]
fn a_rare_order_has_a_short_witness_and_a_short_story() {
    let done = lanewise(
        &[
            "explore",
            "-",
            "--verdict-only",
            "--set",
            "expect = 'u0[0] != 777'",
        ],
        many_tickets(),
    );
    done.says(
        1,
        &["--schedule v1d.0t777", "Only what matters", "Thread 777"],
    );
    assert!(!done.out.contains("  5. "), "{}", done.out);
}

#[test]
fn an_error_is_printed_while_the_search_goes_on() {
    let mut child = command(&["explore", "-", "--set", "expect = 'u0[0] != 777'"])
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(many_tickets().as_bytes())
        .unwrap();
    let mut first_line = String::new();
    let mut out = std::io::BufReader::new(child.stdout.take().unwrap());
    std::io::BufRead::read_line(&mut out, &mut first_line).unwrap();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(
        first_line.contains("error[expectation]") && is_running,
        "{first_line}"
    );
}

#[test]
fn a_time_limit_ends_in_unknown() {
    let large = UNPROVABLE.replace("(3,", "(1024,");
    lanewise(&["explore", "-", "--time-limit", "0.01"], &large).says(
        3,
        &["the time limit of 0.01 s", "unknown", "no order has a race"],
    );
    lanewise(&["explore", "-", "--time-limit", "soon"], &large).says(2, &["a number of seconds"]);
}

#[test]
fn the_wave_sizes_that_hide_a_bug_are_named() {
    lanewise(&["explore", "-", "--wave-sizes"], RACY).says(
        1,
        &[
            "wave = 1 ",
            "race, 2 outcomes",
            "Wave sizes 4, 32 and 64 hide a bug.",
        ],
    );
    let report = lanewise(&["explore", "-", "--wave-sizes", "--json"], TICKETS).json();
    assert_eq!(
        [&report["verdict"], &report["wave_sizes"][3]["wave"]],
        [&json!("safe"), &json!(64)]
    );
}

#[test]
fn every_outcome_has_a_schedule_that_replays_it() {
    let done = lanewise(&["explore", "-", "--json"], TICKETS);
    let report = done.json();
    let outcomes = report["outcomes"].as_array().unwrap();
    assert_eq!(
        (
            done.status,
            &report["complete"],
            &report["limit"],
            outcomes.len()
        ),
        (0, &json!(true), &json!(null), 6)
    );
    for outcome in outcomes {
        let run = lanewise(
            &[
                "run",
                "-",
                "--json",
                "--schedule",
                outcome["schedule"].as_str().unwrap(),
            ],
            TICKETS,
        )
        .json();
        assert_eq!(
            (&run["memory"], &run["counters"]),
            (&outcome["memory"], &outcome["counters"])
        );
    }
}

#[test]
fn tells_a_witness_and_puts_failing_outcomes_first() {
    let done = lanewise(&["explore", "-", "--set", "expect = 'u0[0] == 2'"], RACY);
    done.says(
        1,
        &[
            "error[race]",
            "Witness",
            "Thread 1",
            " 1. u0[0] = 1",
            "breaks u0[0] == 2",
            " 2. u0[0] = 2",
            "complete",
        ],
    );
    assert_eq!(done.err, "");
}

#[test]
fn a_cut_search_never_reads_as_clean() {
    let done = lanewise(&["explore", "-", "--max-states", "2"], UNPROVABLE);
    done.says(3, &["cut short", "random order", "The result is unknown"]);
    assert!(
        !done.out.contains("no errors") && !done.out.contains("complete"),
        "{}",
        done.out
    );
    let report = lanewise(&["explore", "-", "--max-states", "2", "--json"], UNPROVABLE).json();
    assert!(
        report["complete"] == false
            && report["limit"].is_string()
            && report["sampled"].as_u64() > Some(0)
    );
}

#[test]
fn a_relaxed_outcome_comes_with_its_remedy() {
    lanewise(&["explore", "-"], FLAGS).says(1, &["relaxed:", "sync_u", "Memory was relaxed"]);
    let report = lanewise(&["explore", "-", "--json", "--remedies"], FLAGS).json();
    let weak: Vec<_> = report["outcomes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["relaxed"].is_object())
        .collect();
    assert_eq!(
        (weak.len(), &weak[0]["memory"]["u1"], &weak[0]["broken"]),
        (1, &json!([0, 0]), &json!(["sum(u1) > 0"]))
    );
    lanewise(&["explore", "-", "--set", "memory=sequential"], FLAGS).says(0, &["complete"]);
}
