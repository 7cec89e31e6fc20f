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
    let done = lanewise(&["explore", "-", "--max-states", "2"], TICKETS);
    done.says(3, &["cut short", "random order", "The result is unknown"]);
    assert!(
        !done.out.contains("no errors") && !done.out.contains("complete"),
        "{}",
        done.out
    );
    let report = lanewise(&["explore", "-", "--max-states", "2", "--json"], TICKETS).json();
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
