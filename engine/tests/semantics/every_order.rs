//! Which outcomes and hangs the rules allow, found by the explorer: lockstep, progress and relaxed memory.

use std::collections::BTreeSet;

use lanewise::explore::{Explorer, Options, Report};
use lanewise::finding::Kind;

use crate::harness::{Shader, assert_findings, compute, pixel, words};

impl Shader {
    /// A complete search. Every witness is replayed, and must show what it is the witness of.
    #[track_caller]
    fn explore(&self) -> Report {
        let mut explorer = Explorer::new(self.load(), Options::default());
        while !explorer.advance(1_000_000) {}
        let report = explorer.report().clone();
        assert!(report.complete, "\n{}", self.0);
        for outcome in &report.outcomes {
            assert_eq!(
                self.run_in(outcome.schedule.parse().unwrap())
                    .0
                    .outcome()
                    .changes,
                outcome.changes
            );
        }
        for finding in report
            .findings
            .iter()
            .filter(|finding| finding.kind != Kind::Hang)
        {
            self.run_in(finding.schedule.parse().unwrap())
                .finding(finding.kind.name());
        }
        report
    }

    /// The words that the first UAV can end with.
    #[track_caller]
    fn outcomes(&self) -> BTreeSet<Vec<Option<u32>>> {
        let scenario = self.load();
        self.explore()
            .outcomes
            .iter()
            .map(|outcome| outcome.memory(&scenario.setup, 0))
            .collect()
    }

    #[track_caller]
    fn can_leave_only(&self, expected: &[&str]) {
        assert_eq!(
            self.outcomes(),
            expected.iter().map(|text| words(text)).collect(),
            "\n{}",
            self.0
        );
    }

    #[track_caller]
    fn can_find(&self, expected: &str) {
        assert_findings(&self.explore().findings, expected, &self.0);
    }
}

const LAST_WINS: &str = "imm_atomic_exch r0.x, u0, l(0), vThreadID.x";

#[test]
fn the_lanes_of_one_instruction_go_in_any_order() {
    compute(3, "u0 = [9]", &format!("dcl_uav_raw u0; {LAST_WINS}"))
        .can_leave_only(&["0", "1", "2"]);
}

#[test]
fn the_else_side_comes_last_only_inside_a_wave() {
    let body = format!("dcl_uav_raw u0; if_z vThreadID.x; {LAST_WINS}; else; {LAST_WINS}; endif");
    compute(2, "u0 = [9]; wave = 2", &body).can_leave_only(&["1"]);
    compute(2, "u0 = [9]; wave = 1", &body).can_leave_only(&["0", "1"]);
}

#[test]
fn only_single_words_are_indivisible() {
    let body = "dcl_uav_raw u0; store_raw u0.xy, l(0), vThreadID.xxxx";
    compute(2, "u0 = [9, 9]", body).can_leave_only(&["0 0", "0 1", "1 0", "1 1"]);
    let body = "dcl_uav_typed_buffer (uint,uint,uint,uint) u0; store_uav_typed u0.xyzw, l(0), vThreadID.xxxx";
    compute(2, r#"u0 = { len = 1, format = "R16G16_UINT" }"#, body)
        .can_leave_only(&["0", "0x10001"]);
}

const INCREMENT: &str =
    "dcl_uav_raw u0; ld_raw r0.x, l(0), u0.xxxx; iadd r0.x, r0.x, l(1); store_raw u0.x, l(0), r0.x";

#[test]
fn other_waves_come_between_the_accesses_of_a_wave() {
    compute(3, "u0 = [0]; wave = 3", INCREMENT).can_leave_only(&["1"]);
    compute(3, "u0 = [0]; wave = 2", INCREMENT).can_leave_only(&["1", "2"]);
    compute(3, "u0 = [0]; wave = 1", INCREMENT).can_leave_only(&["1", "2", "3"]);
}

#[test]
fn one_slot_hides_the_lost_update_but_not_its_race() {
    let shader = compute(1, "u0 = [0]; dispatch = [3, 1, 1]; resident = 1", INCREMENT);
    shader.can_leave_only(&["3"]);
    shader.can_find("error race");
}

#[test]
fn primitives_reach_a_pixel_in_any_order() {
    let body = "dcl_uav_raw u1; dcl_input_ps_sgv constant v1.x, primitive_id; imm_atomic_exch r0.x, u1, l(0), v1.x";
    pixel(r##"draw = ["#", "#"]; u1 = [9]; wave = 4"##, body).can_leave_only(&["0", "1"]);
}

#[test]
fn an_error_in_one_order_is_found() {
    let ticket =
        "dcl_uav_raw u0; imm_atomic_iadd r0.x, u0, l(0), l(1); ine r0.x, r0.x, vThreadID.x";
    for (code, from_text, findings) in [
        (
            "if_nz r0.x; store_raw u0.x, l(1), l(0); endif",
            "",
            "error unaligned, error undefined",
        ),
        ("and r0.x, r0.x, r7.x; retc_z r0.x", "", "error undefined"),
        (
            "and r0.x, r0.x, vThreadID.x; retc_nz r0.x; sync_g_t",
            "warning usage",
            "error divergent-barrier, warning usage",
        ),
    ] {
        let shader = compute(2, "u0 = [0]", &format!("{ticket}; {code}"));
        shader.run().finds(from_text);
        shader.can_find(findings);
    }
}

/// Groups of one thread, each with its own code. `hangs` lists the models under which it can run for ever.
#[track_caller]
fn hangs_under(groups: &[&str], hangs: &[&str]) {
    let cases: Vec<String> = (0..)
        .zip(groups)
        .map(|(id, code)| format!("case l({id}); {code}; break"))
        .collect();
    let body = format!(
        "dcl_uav_raw u0; switch vThreadGroupID.x; {}; endswitch",
        cases.join("; ")
    );
    for model in ["fair", "obe", "hsa", "hsa+obe", "lobe"] {
        let header = format!(
            r#"u0 = [0, 0]; dispatch = [{}, 1, 1]; progress = "{model}""#,
            groups.len()
        );
        compute(1, &header, &body).can_find(if hangs.contains(&model) {
            "error hang"
        } else {
            ""
        });
    }
}

const RAISE: &str = "atomic_or u0, l(0), l(1)";
const WAIT: &str =
    "loop // [allow_uav_condition]\n imm_atomic_or r0.x, u0, l(0), l(0); breakc_nz r0.x; endloop";

#[test]
fn waiting_for_a_lower_group_needs_it_to_be_promised() {
    hangs_under(&[RAISE, WAIT], &["obe"]);
}

#[test]
fn waiting_for_a_higher_group_needs_fairness() {
    hangs_under(&[WAIT, RAISE], &["obe", "hsa", "hsa+obe", "lobe"]);
}

#[test]
fn a_lock_needs_its_holder_to_be_promised() {
    let lock = "loop; imm_atomic_exch r0.x, u0, l(0), l(1); breakc_z r0.x; endloop; atomic_and u0, l(0), l(0)";
    hangs_under(&[lock, lock], &["hsa"]);
}

#[test]
fn lobe_promises_the_groups_below_one_that_has_finished() {
    let wait_if_the_last_has_run =
        format!("imm_atomic_or r0.y, u0, l(4), l(0); if_nz r0.y; {WAIT}; endif");
    hangs_under(
        &[&wait_if_the_last_has_run, RAISE, "atomic_or u0, l(4), l(1)"],
        &["obe", "hsa", "hsa+obe"],
    );
}

#[test]
fn a_group_starts_at_an_access_that_changes_nothing() {
    let wait_if_it_has_begun =
        format!("imm_atomic_or r0.y, u0, l(4), l(0); if_nz r0.y; {WAIT}; endif");
    hangs_under(
        &[
            &wait_if_it_has_begun,
            &format!("atomic_or u0, l(4), l(1); {RAISE}"),
        ],
        &["hsa"],
    );
    hangs_under(
        &[WAIT, &format!("atomic_or u0, l(4), l(0); {RAISE}")],
        &["obe", "hsa", "hsa+obe", "lobe"],
    );
}

#[test]
fn a_cycle_that_keeps_changing_memory_is_a_hang() {
    let every_model = ["fair", "obe", "hsa", "hsa+obe", "lobe"];
    hangs_under(&["loop; atomic_xor u0, l(0), l(1); endloop"], &every_model);
    // Each backs off when it sees the other, and both can do so for ever.
    let polite = |own: u32| {
        format!("loop; imm_atomic_or r0.x, u0, l(0), l({own}); atomic_or u0, l(4), l(0); imm_atomic_and r0.x, u0, l(0), l({0})
            and r0.x, r0.x, l({0}); breakc_z r0.x; endloop", 3 - own)
    };
    hangs_under(&[&polite(1), &polite(2)], &every_model);
}

#[test]
fn every_wave_of_a_promised_group_keeps_running() {
    for model in ["obe", "hsa"] {
        let body = format!("dcl_uav_raw u0; if_z vThreadID.x; {WAIT}; else; {RAISE}; endif");
        compute(2, &format!(r#"wave = 1; progress = "{model}""#), &body).can_find("");
        compute(2, &format!(r#"wave = 2; progress = "{model}""#), &body).can_find("error hang");
    }
}

/// Whether, under relaxed memory, a reader can see the flag `u1[1]` and miss the data `u1[0]`.
/// It leaves them in `r0.y` and `r0.x`.
fn can_miss_the_data(groups: u32, uav: &str, writer: &str, reader: &str) -> bool {
    let header = format!(
        r#"memory = "relaxed"; wave = 1; dispatch = [{groups}, 1, 1]; u0 = [0, 0]; u1 = [0, 0]"#
    );
    let body = format!(
        "dcl_uav_raw u0; {uav} u1; if_z vThreadID.x; {writer}; else; {reader}; store_raw u0.xy, l(0), r0.xyxx; endif"
    );
    let outcomes = compute(2 / groups, &header, &body).outcomes();
    assert!(outcomes.contains(&words("1 1")));
    outcomes.contains(&words("0 1"))
}

fn writer(fence: &str) -> String {
    format!("store_raw u1.x, l(0), l(1); {fence}; atomic_or u1, l(4), l(1)")
}

fn reader(between: &str, offset: &str) -> String {
    format!("imm_atomic_or r0.y, u1, l(4), l(0); {between}; ld_raw r0.x, {offset}, u1.xxxx")
}

const COHERENT: &str = "dcl_uav_raw_glc";

#[test]
fn a_fence_holds_accesses_in_order_for_those_that_it_covers() {
    for (fence, in_a_group, between_groups) in [
        ("nop", false, false),
        ("sync_g", false, false),
        ("sync_ugroup", true, false),
        ("sync_uglobal", true, true),
    ] {
        for (groups, holds) in [(1, in_a_group), (2, between_groups)] {
            assert_eq!(
                can_miss_the_data(
                    groups,
                    COHERENT,
                    &writer(fence),
                    &reader("sync_uglobal", "l(0)")
                ),
                !holds
            );
            assert_eq!(
                can_miss_the_data(
                    groups,
                    COHERENT,
                    &writer("sync_uglobal"),
                    &reader(fence, "l(0)")
                ),
                !holds
            );
        }
    }
}

#[test]
fn an_access_waits_for_the_result_that_its_address_or_branch_depends_on() {
    let by_address = reader("iadd r1.x, r0.y, -r0.y", "r1.x");
    let by_branch = format!("mov r0.x, l(0); {}; endif", reader("if_nz r0.y", "l(0)"));
    for reader in [by_address, by_branch] {
        assert!(
            !can_miss_the_data(2, COHERENT, &writer("sync_uglobal"), &reader),
            "{reader}"
        );
    }
}

#[test]
fn only_another_groups_plain_load_of_an_incoherent_uav_is_stale() {
    let writer = writer("sync_uglobal");
    let plain = reader("sync_uglobal", "l(0)");
    assert!(can_miss_the_data(2, "dcl_uav_raw", &writer, &plain));
    assert!(!can_miss_the_data(1, "dcl_uav_raw", &writer, &plain));
    let after_its_own_atomic = reader("sync_uglobal; atomic_or u1, l(0), l(0)", "l(0)");
    assert!(!can_miss_the_data(
        2,
        "dcl_uav_raw",
        &writer,
        &after_its_own_atomic
    ));
}

#[test]
fn a_view_of_one_word_only_moves_forward() {
    let loads = "ld_raw r0.y, l(0), u1.xxxx; ld_raw r0.x, l(0), u1.xxxx";
    assert!(!can_miss_the_data(2, "dcl_uav_raw", &writer("nop"), loads));
}

#[test]
fn no_hang_rests_on_an_access_that_never_lands() {
    let body = format!(
        "dcl_uav_raw u0; if_z vThreadID.x; {RAISE}; {0}; else; {WAIT}; {1}; endif",
        WAIT.replace("u0, l(0)", "u0, l(4)"),
        RAISE.replace("l(0)", "l(4)")
    );
    compute(2, r#"memory = "relaxed"; wave = 1; u0 = [0, 0]"#, &body).can_find("");
}

#[test]
fn a_discard_is_a_fence_for_the_pixels_that_it_spares() {
    for (between, is_weak) in [
        ("nop", true),
        ("discard_nz l(0)", false),
        ("sync_uglobal", false),
    ] {
        let body = format!(
            "dcl_uav_raw u1; dcl_uav_raw_glc u2; dcl_input_ps_sgv constant v1.x, primitive_id; if_z v1.x; {}
            else; {}; store_raw u1.xy, l(0), r0.xyxx; endif",
            writer(between).replace("u1", "u2"),
            reader("sync_uglobal", "l(0)").replace("u1", "u2")
        );
        let shader = pixel(
            r##"memory = "relaxed"; wave = 4; draw = ["#", "#"]; u1 = [0, 0]; u2 = [0, 0]"##,
            &body,
        );
        assert_eq!(shader.outcomes().contains(&words("0 1")), is_weak);
    }
}
