//! The atomics that Shader Model 6.6 adds: on 64 bits, and the exchange of floats.

use std::collections::BTreeSet;

use lanewise::explore::{Explorer, Options};
use lanewise::machine::Action;
use lanewise::run::Run;
use lanewise::schedule::Schedule;

use crate::harness::{Shader, assert_findings, shader, words};

const RAW: &str = "dcl_uav_raw u0";

fn kernel(threads: u32, header: &str, body: &str) -> Shader {
    shader(
        "cs_6_6",
        header,
        &format!("dcl_thread_group {threads}, 1, 1; {body}"),
    )
}

/// Every order leaves one of these in `u0`, and each of them is left by some order.
#[track_caller]
fn assert_outcomes(shader: &Shader, expected: &[&str], findings: &str) {
    let scenario = shader.load();
    let report = Explorer::new(scenario.clone(), Options::default()).finish();
    let found: BTreeSet<_> = report
        .outcomes
        .iter()
        .map(|outcome| outcome.memory(&scenario.setup, 0))
        .collect();
    assert!(report.complete);
    assert_eq!(found, expected.iter().map(|text| words(text)).collect());
    assert_findings(&report.findings, findings, &shader.0);
}

#[test]
fn each_operation_treats_two_words_as_one_number_and_returns_the_old_one() {
    for (operation, operands, expected) in [
        ("iadd", "l(0x80000001, 1, 0, 0)", "1 7"),
        ("and", "l(-1, 4, 0, 0)", "0x80000000 4"),
        ("or", "l(1, 2, 0, 0)", "0x80000001 7"),
        ("xor", "l(-1, 4, 0, 0)", "0x7fffffff 1"),
        ("umax", "l(0, 6, 0, 0)", "0 6"),
        ("umax", "l(-1, 4, 0, 0)", "0x80000000 5"),
        ("umin", "l(1, 5, 0, 0)", "1 5"),
        ("umin", "l(0, -1, 0, 0)", "0x80000000 5"),
        ("imin", "l(0, -1, 0, 0)", "0 -1"),
        ("imax", "l(1, 5, 0, 0)", "0x80000000 5"),
        ("exch", "l(8, 9, 0, 0)", "8 9"),
        ("cmp_exch", "l(0x80000000, 5, 0, 0), l(8, 9, 0, 0)", "8 9"),
        (
            "cmp_exch",
            "l(0x80000000, 4, 0, 0), l(8, 9, 0, 0)",
            "0x80000000 5",
        ),
    ] {
        let body = format!("{RAW}; imm_atomic_{operation}64 r0.yw, u0, l(0), {operands}");
        let ran = kernel(1, "u0 = [0x80000000, 5]", &body).run();
        ran.leaves("u0", expected)
            .gives("r0.yw", "0x80000000 5")
            .is_clean();
        assert_eq!(ran.0.accesses(), 1);
    }
}

#[test]
fn they_work_on_structured_typed_and_groupshared_memory() {
    let add = "l(-1, 0, 0, 0)";
    let structured = format!("dcl_uav_structured u0, 16; atomic_iadd64 u0, l(1, 8, 0, 0), {add}");
    kernel(2, "u0 = { len = 2 }", &structured)
        .run()
        .leaves("u0", "0 0 0 0  0 0 -2 1")
        .is_clean();
    let typed =
        format!("dcl_uav_typed_buffer (uint,uint,uint,uint) u0; atomic_iadd64 u0, l(1), {add}");
    kernel(2, r#"u0 = { len = 2, format = "R32G32_UINT" }"#, &typed)
        .run()
        .leaves("u0", "0 0 -2 1")
        .is_clean();
    kernel(2, r#"u0 = { format = "R32_UINT" }"#, &typed).is_refused_at("atomic_iadd64");
    let shared = format!(
        "dcl_tgsm_raw g0, 8; store_raw g0.xy, l(0), l(1, 0, 0, 0); atomic_iadd64 g0, l(0), {add}; ld_raw r0.xy, l(0), g0.xyxx"
    );
    kernel(1, "", &shared)
        .run()
        .gives("r0.xy", "0 1")
        .is_clean();
}

#[test]
fn both_words_must_be_in_bounds_and_aligned_to_eight_bytes() {
    let at = |offset| {
        kernel(
            1,
            "u0 = [1, 2, 3]",
            &format!("{RAW}; imm_atomic_or64 r0.xy, u0, l({offset}), l(8, 8, 0, 0)"),
        )
        .run()
    };
    at(8)
        .leaves("u0", "1 2 3")
        .gives("r0.xy", "? ?")
        .finds("warning out-of-bounds");
    let unaligned = at(4);
    assert!(
        unaligned
            .leaves("u0", "? ? ?")
            .finding("unaligned")
            .message
            .contains("multiple of 8")
    );
    kernel(
        1,
        "",
        &format!("{RAW}; imm_atomic_or64 r0.x, u0, l(0), r0.xyxx"),
    )
    .is_refused_at("imm_atomic_or64");
}

#[test]
fn an_undefined_word_spreads_as_far_as_the_operation_carries_it() {
    for (operation, defined, expected) in [
        ("iadd", "x", "6 ?"),
        ("iadd", "y", "? ?"),
        ("xor", "y", "? 7"),
        ("umax", "x", "? ?"),
        ("exch", "x", "5 ?"),
    ] {
        let body = format!(
            "{RAW}; mov r0.{defined}, l(5); imm_atomic_{operation}64 null, u0, l(0), r0.xyxx"
        );
        kernel(1, "u0 = [1, 2]", &body).run().leaves("u0", expected);
    }
    let body =
        "dcl_tgsm_raw g0, 8; atomic_umin64 g0, l(0), l(0, 0, 0, 0); ld_raw r0.xy, l(0), g0.xyxx";
    kernel(1, "", body).run().gives("r0.xy", "0 0");
}

#[test]
fn the_two_words_never_come_from_two_threads() {
    let pair = "iadd r0.x, l(10), -vThreadID.x; iadd r0.y, vThreadID.x, l(1)";
    for model in ["sequential", "relaxed"] {
        let header = format!("memory = \"{model}\"; dispatch = [2, 1, 1]; u0 = [0, 0]");
        let with = |access: &str| kernel(1, &header, &format!("{RAW}; {pair}; {access}"));
        assert_outcomes(&with("atomic_umax64 u0, l(0), r0.xyxx"), &["9 2"], "");
        assert_outcomes(
            &with("imm_atomic_exch64 null, u0, l(0), r0.xyxx"),
            &["10 1", "9 2"],
            "",
        );
        assert_outcomes(
            &with("store_raw u0.xy, l(0), r0.xyxx"),
            &["10 1", "9 2", "10 2", "9 1"],
            "error race",
        );
    }
}

#[test]
fn a_plain_access_to_either_word_races() {
    for offset in [0, 4] {
        let body = format!(
            "{RAW}; if_z vThreadID.x; atomic_iadd64 u0, l(0), l(1, 0, 0, 0); else; ld_raw r0.x, l({offset}), u0.xxxx; endif"
        );
        let shader = kernel(2, "wave = 1; u0 = [0, 0]", &body);
        assert_eq!(
            shader.run().finding("race").address.unwrap().word,
            offset / 4
        );
        assert_outcomes(&shader, &["1 0"], "error race");
    }
}

#[test]
fn a_carry_does_not_commute_with_a_sum_of_the_low_word_alone() {
    let body = format!(
        "{RAW}; if_z vThreadID.x; atomic_iadd64 u0, l(0), l(1, 0, 0, 0); else; atomic_iadd u0, l(0), l(1); endif"
    );
    assert_outcomes(
        &kernel(2, "wave = 1; u0 = [-1, 0]", &body),
        &["1 1", "1 0"],
        "",
    );
}

#[test]
fn an_event_shows_the_low_word_and_the_machine_the_high() {
    let scenario = kernel(
        1,
        "u0 = [-1, 4]",
        &format!("{RAW}; atomic_iadd64 u0, l(0), l(1, 0, 0, 0)"),
    )
    .load();
    let mut run = Run::new(scenario, Schedule::default());
    let Action::Access(low) = run.step().unwrap().unwrap().action else {
        panic!("the first step is the access")
    };
    let high = run.machine().high_word().unwrap();
    assert_eq!((low.old.bits, low.new.bits), (u32::MAX, 0));
    assert_eq!(
        (high.address.unwrap().word, high.old.bits, high.new.bits),
        (1, 4, 5)
    );
}

#[test]
fn a_view_of_floats_allows_only_exchanges_and_they_compare_bits() {
    let with = |profile, access: &str| {
        let body = format!(
            "dcl_thread_group 1, 1, 1; dcl_uav_typed_buffer (float,float,float,float) u0; {access}"
        );
        shader(profile, "u0 = [0.0]", &body)
    };
    let exchange = "imm_atomic_exch r0.x, u0, l(0), l(2.5)";
    with("cs_6_6", exchange)
        .run()
        .leaves("u0", "2.5")
        .is_clean();
    with("cs_6_6", "atomic_cmp_store u0, l(0), l(-0.0), l(2.5)")
        .run()
        .leaves("u0", "0.0");
    with("cs_6_6", "atomic_iadd u0, l(0), l(1)").is_refused_at("atomic_iadd");
    with("cs_5_0", exchange).is_refused_at("imm_atomic_exch");
}
