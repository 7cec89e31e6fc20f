//! Which pairs of accesses race, and how a race is reported.

use lanewise::diagnosis::Diagnoser;

use crate::harness::{Ran, compute};

const LOAD: &str = "ld_raw r0.x, l(0), u0.xxxx";
const STORE: &str = "store_raw u0.x, l(0), l(5)";
const ADD: &str = "atomic_iadd u0, l(0), l(1)";
const EXCHANGE: &str = "imm_atomic_cmp_exch r1.x, u0, l(0), l(77), l(1)";

/// Two threads, which run `first` and then `second`.
fn pair(first: &str, second: &str) -> Ran {
    let body =
        format!("dcl_uav_raw u0; dcl_uav_raw u1; if_z vThreadID.x; {first}; else; {second}; endif");
    compute(2, "u0 = [0, 0]; u1 = [0]", &body).run()
}

#[track_caller]
fn in_both_orders(first: &str, second: &str, findings: &str) {
    pair(first, second).finds(findings);
    pair(second, first).finds(findings);
}

#[test]
fn a_race_needs_a_write_and_a_plain_access() {
    in_both_orders(LOAD, LOAD, "");
    in_both_orders(ADD, EXCHANGE, "");
    in_both_orders(LOAD, STORE, "error race");
    in_both_orders(LOAD, ADD, "error race");
    in_both_orders(STORE, ADD, "error race");
    in_both_orders(STORE, "store_raw u0.x, l(0), l(6)", "error race");
}

#[test]
fn an_atomic_that_changes_nothing_still_writes() {
    in_both_orders(LOAD, EXCHANGE, "error race");
    in_both_orders(LOAD, "atomic_or u0, l(0), l(0)", "error race");
}

#[test]
fn a_race_needs_one_word_and_two_threads() {
    in_both_orders(
        STORE,
        "store_raw u0.x, l(4), l(6); store_raw u1.x, l(0), l(6)",
        "",
    );
    in_both_orders(&format!("{LOAD}; {STORE}; {ADD}; {LOAD}"), "nop", "");
    in_both_orders(STORE, "ld_raw r0.x, l(0), u0.yyyy", "");
    in_both_orders(
        "store_raw u0.xy, l(0), l(1, 2, 0, 0)",
        "ld_raw r0.x, l(4), u0.xxxx",
        "error race",
    );
}

#[test]
fn groups_have_their_own_shared_memory() {
    let body = "dcl_tgsm_raw g0, 4; store_raw g0.x, l(0), vThreadID.x; ld_raw r0.x, l(0), g0.xxxx";
    compute(1, "dispatch = [2, 1, 1]", body)
        .run()
        .gives("r0.x", "0 1")
        .is_clean();
    compute(2, "", body)
        .run()
        .gives("r0.x", "1 1")
        .finds("error race");
}

#[test]
fn an_access_that_is_dropped_races_with_nothing() {
    compute(
        2,
        "u0 = [0]",
        "dcl_uav_raw u0; store_raw u0.x, l(4), vThreadID.x",
    )
    .run()
    .finds("warning out-of-bounds");
}

#[test]
fn storing_the_same_value_is_a_warning() {
    pair(STORE, STORE).leaves("u0", "5 0").finds("warning race");
}

#[test]
fn a_word_reports_its_worst_race() {
    for (first, second) in [
        (
            format!("store_raw u0.x, l(0), l(4); {STORE}"),
            STORE.to_owned(),
        ),
        (STORE.to_owned(), format!("{STORE}; {LOAD}")),
        (
            STORE.to_owned(),
            format!("{STORE}; store_raw u0.x, l(0), l(6)"),
        ),
        (format!("{LOAD}; {STORE}"), STORE.to_owned()),
        (format!("{LOAD}; {ADD}"), ADD.to_owned()),
        (ADD.to_owned(), format!("{ADD}; {LOAD}")),
        (format!("{STORE}; {ADD}"), ADD.to_owned()),
        (format!("{STORE}; {LOAD}; {EXCHANGE}"), EXCHANGE.to_owned()),
    ] {
        let ran = pair(&first, &second);
        assert!(
            ran.0.findings().iter().any(|finding| finding.is_error()),
            "{first} against {second}"
        );
    }
}

#[test]
fn a_load_that_only_guesses_for_a_compare_exchange_is_a_warning() {
    in_both_orders(&format!("{LOAD}; {EXCHANGE}"), ADD, "warning race");
    in_both_orders(
        &format!("{LOAD}; store_raw u1.x, l(0), l(1); if_z r0.x; {EXCHANGE}; endif"),
        ADD,
        "warning race",
    );
}

#[test]
fn a_load_is_no_guess_if_its_next_write_can_be_anything_else() {
    in_both_orders(&format!("{LOAD}; {ADD}; {EXCHANGE}"), ADD, "error race");
    in_both_orders(
        &format!("{LOAD}; if_nz l(0); {ADD}; endif; {EXCHANGE}"),
        ADD,
        "error race",
    );
    in_both_orders(
        &format!("{LOAD}; imm_atomic_cmp_exch r1.x, u1, l(0), l(0), l(1)"),
        ADD,
        "error race",
    );
    in_both_orders(&format!("{EXCHANGE}; {LOAD}"), ADD, "error race");
    // A compare-store does not tell its thread that the guess was stale.
    in_both_orders(
        &format!("{LOAD}; atomic_cmp_store u0, l(0), r0.x, l(1)"),
        ADD,
        "error race",
    );
}

#[test]
fn a_load_that_is_published_is_no_guess() {
    const PUBLISH: &str = "store_raw u1.x, l(0), r0.x";
    const CHECK: &str = "imm_atomic_cmp_exch r1.x, u0, l(0), r0.x, l(1)";
    for published in [
        format!("{LOAD}; {PUBLISH}; {EXCHANGE}"),
        format!("{LOAD}; {EXCHANGE}; {PUBLISH}"),
        format!("{LOAD}; {PUBLISH}; {CHECK}"),
        format!("{LOAD}; and r0.y, r0.x, l(0); atomic_iadd u1, r0.y, l(1); {EXCHANGE}"),
        format!("{LOAD}; imm_atomic_cmp_exch r1.x, u0, l(0), l(77), r0.x"),
    ] {
        in_both_orders(&published, ADD, "error race");
    }
    // The exchange has confirmed the value, or the write is made again when it fails.
    let retry = "ieq r1.y, r1.x, r0.x; breakc_nz r1.y; mov r0.x, r1.x; endloop";
    for checked in [
        format!("{LOAD}; loop // [allow_uav_condition]; {CHECK}; {retry}; {PUBLISH}"),
        format!("{LOAD}; loop // [allow_uav_condition]; {PUBLISH}; {CHECK}; {retry}"),
    ] {
        in_both_orders(&checked, ADD, "warning race");
    }
}

#[test]
fn a_race_keeps_the_values_of_the_order_taken() {
    let body = format!("dcl_uav_raw u0; {LOAD}; iadd r0.x, r0.x, l(1); store_raw u0.x, l(0), r0.x");
    compute(4, "u0 = [0]", &body).run().leaves("u0", "1");
    let body = "dcl_tgsm_raw g0, 4; if_z vThreadID.x; store_raw g0.x, l(0), l(5); else; imm_atomic_iadd r0.x, g0, l(0), l(1); endif";
    let ran = compute(2, "", body).run();
    assert!(
        ran.gives("r0.x", "? 5")
            .finds("error race")
            .finding("race")
            .message
            .contains("undefined")
    );
}

#[test]
fn a_race_names_both_lines_both_threads_and_the_word() {
    let ran = pair("store_raw u0.x, l(4), l(5)", "ld_raw r0.x, l(4), u0.xxxx");
    let race = ran.blames("race", &["store_raw", "ld_raw"]).finding("race");
    assert_eq!(
        race.sides
            .iter()
            .map(|side| side.thread)
            .collect::<Vec<_>>(),
        [0, 1]
    );
    assert_eq!(race.address.map(|address| address.word), Some(1));
    assert!(
        race.message.contains("u0[1]") && !race.fix.is_empty(),
        "{race:?}"
    );
}

#[test]
fn a_race_that_lockstep_hides_is_reported_and_says_so() {
    let body = "dcl_uav_raw u0; ishl r0.x, vThreadID.x, l(2); store_raw u0.x, r0.x, l(1); xor r0.x, r0.x, l(4)
        ld_raw r1.x, r0.x, u0.xxxx";
    let says_so = |header| {
        let ran = compute(2, header, body).run();
        let race = ran.finds("error race").finding("race");
        let diagnosis = Diagnoser::new(ran.0.scenario().clone()).diagnose(race);
        diagnosis.finding.message.contains("lockstep")
    };
    assert_eq!(["wave = 2", "wave = 1"].map(says_so), [true, false]);
}

#[test]
fn races_on_the_same_lines_are_one_finding() {
    let body = "dcl_uav_raw u0; and r0.x, vThreadID.x, l(12); store_raw u0.x, r0.x, vThreadID.x";
    assert_eq!(
        compute(16, "", body)
            .run()
            .blames("race", &["store_raw"])
            .0
            .findings()
            .len(),
        1
    );
}

#[test]
fn a_group_that_finished_long_ago_still_races() {
    let body = "dcl_uav_raw u0; udiv null, r0.x, vThreadID.x, l(199); ishl r0.x, r0.x, l(2); store_raw u0.x, r0.x, vThreadID.x";
    compute(1, "dispatch = [200, 1, 1]; u0 = { len = 200 }", body)
        .run()
        .finds("error race");
}
