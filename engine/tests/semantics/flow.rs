//! Control flow under a mask. A thread's result never depends on the wave size; the order of its wave's work does.

use crate::harness::compute;

/// Six threads, whose ids are in `r0.x`, each compute `r1.x` from 0.
#[track_caller]
fn computes(code: &str, expected: &str, findings: &str) {
    for wave in [1, 4, 64] {
        let body = format!("mov r0.x, vThreadID.x; mov r1.x, l(0); {code}");
        compute(6, &format!("wave = {wave}"), &body)
            .run()
            .gives("r1.x", expected)
            .finds(findings);
    }
}

/// Each `TICKET` gives a lane of one wave the next number, in `r1.x`.
#[track_caller]
fn tickets(code: &str, expected: &str) {
    let body = format!("dcl_uav_raw u0; mov r0.x, vThreadID.x; {code}")
        .replace("TICKET", "imm_atomic_iadd r1.x, u0, l(0), l(1)");
    compute(4, "u0 = [0]", &body)
        .run()
        .gives("r1.x", expected)
        .is_clean();
}

#[test]
fn if_tests_every_bit() {
    computes(
        "ishl r0.y, r0.x, l(31); if_z r0.y; mov r1.x, l(1); else; mov r1.x, l(2); endif",
        "1 2 1 2 1 2",
        "",
    );
}

#[test]
fn nested_ifs_restore_their_masks() {
    let code = "and r0.yz, r0.x, l(0, 1, 2, 0)
        if_nz r0.y; if_nz r0.z; mov r1.x, l(3); else; mov r1.x, l(1); endif; iadd r1.x, r1.x, l(10)
        else; if_nz r0.z; mov r1.x, l(2); endif; endif; iadd r1.x, r1.x, l(100)";
    computes(code, "100 111 102 113 100 111", "");
}

#[test]
fn else_takes_the_lanes_that_failed_the_test_when_it_was_made() {
    computes(
        "if_z r0.x; mov r0.x, l(1); mov r1.x, l(5); else; iadd r1.x, r1.x, l(1); endif",
        "5 1 1 1 1 1",
        "",
    );
}

#[test]
fn lanes_leave_a_loop_at_their_own_turn() {
    computes(
        "loop; breakc_z r0.x; iadd r1.x, r1.x, r0.x; iadd r0.x, r0.x, l(-1); endloop",
        "0 1 3 6 10 15",
        "",
    );
}

#[test]
fn break_and_continue_leave_the_ifs_around_them() {
    let code =
        "loop; if_z r0.x; break; else; and r0.y, r0.x, l(1); iadd r0.x, r0.x, l(-1); if_z r0.y; continue; endif; endif
        iadd r1.x, r1.x, l(1); endloop; iadd r1.x, r1.x, l(10)";
    computes(code, "10 11 11 12 12 13", "");
}

#[test]
fn break_leaves_only_the_inner_loop() {
    let code = "loop; breakc_z r0.x; mov r0.y, r0.x
        loop; iadd r1.x, r1.x, l(1); iadd r0.y, r0.y, l(-1); continuec_nz r0.y; break; endloop
        iadd r0.x, r0.x, l(-1); endloop";
    computes(code, "0 1 3 6 10 15", "");
}

#[test]
fn a_lane_that_returns_stays_finished() {
    let code = "loop; iadd r1.x, r1.x, l(1); if_z r0.x; ret; endif; ieq r0.y, r1.x, l(3); breakc_nz r0.y; iadd r0.x, r0.x, l(-1)
        endloop; ieq r0.y, r0.x, l(2); retc_nz r0.y; iadd r1.x, r1.x, l(10)";
    computes(code, "1 2 3 13 3 13", "");
}

#[test]
fn switch_picks_a_case_or_the_default_wherever_it_stands() {
    let code =
        "switch r0.x; case l(4); case l(1); mov r1.x, l(7); break; default; mov r1.x, l(8); break
        case l(0); mov r1.x, l(9); break; endswitch";
    computes(code, "9 7 8 8 7 8", "");
    computes(
        "switch r0.x; case l(2); mov r1.x, l(7); break; endswitch; iadd r1.x, r1.x, l(1)",
        "1 1 8 1 1 1",
        "",
    );
}

#[test]
fn switch_reads_its_value_once() {
    let code = "switch r0.x; case l(0); mov r0.x, l(1); mov r1.x, l(5); break; case l(1); iadd r1.x, r1.x, l(1); break; endswitch";
    computes(code, "5 1 0 0 0 0", "");
}

#[test]
fn a_case_without_break_warns_and_falls_through() {
    let code = "switch r0.x; case l(1); mov r1.x, l(10); case l(2); iadd r1.x, r1.x, l(1); break; endswitch";
    computes(code, "0 11 1 0 0 0", "warning usage");
}

#[test]
fn in_a_switch_break_leaves_the_switch_and_continue_goes_round_the_loop() {
    let code = "iadd r0.x, r0.x, l(1); loop; breakc_z r0.x; iadd r0.x, r0.x, l(-1)
        switch r0.x; case l(1); continue; case l(2); loop; break; endloop; iadd r1.x, r1.x, l(10); break; endswitch
        iadd r1.x, r1.x, l(1); endloop";
    computes(code, "1 1 12 13 14 15", "");
}

#[test]
fn subroutines_return_to_their_callers() {
    let code = "call l0; and r0.y, r0.x, l(1); callc_nz r0.y, l1; iadd r1.x, r1.x, l(100); ret
        label l0; iadd r1.x, r1.x, l(1); ret
        label l1; ieq r0.y, r0.x, l(3); retc_nz r0.y; call l0; iadd r1.x, r1.x, l(10)";
    computes(code, "101 112 101 101 101 112", "");
}

#[test]
fn ret_from_a_loop_in_a_subroutine_rejoins_the_callers_loop() {
    let code = "mov r0.z, l(2); loop; breakc_z r0.z; mov r0.y, r0.x; call l0; iadd r0.z, r0.z, l(-1); endloop; ret
        label l0; loop; if_z r0.y; ret; endif; iadd r0.y, r0.y, l(-1); iadd r1.x, r1.x, l(1); endloop";
    computes(code, "0 2 4 6 8 10", "");
}

#[test]
fn a_call_deeper_than_32_is_skipped() {
    let chain: Vec<String> = (0..40)
        .map(|n| format!("label l{n}; iadd r1.x, r1.x, l(1); call l{}; ret", n + 1))
        .collect();
    let body = format!(
        "mov r1.x, l(0); call l0; iadd r1.x, r1.x, l(100); ret; {}; label l40",
        chain.join("; ")
    );
    compute(1, "", &body).run().gives("r1.x", "132");
}

#[test]
fn a_split_if_runs_its_then_side_first() {
    tickets(
        "and r0.y, r0.x, l(1); if_nz r0.y; TICKET; else; TICKET; endif",
        "2 0 3 1",
    );
}

#[test]
fn lanes_rejoin_at_endif() {
    tickets("if_z r0.x; TICKET; endif; TICKET", "1 2 3 4");
}

#[test]
fn lanes_that_leave_a_loop_wait_at_endloop() {
    tickets(
        "loop; breakc_z r0.x; iadd r0.x, r0.x, l(-1); TICKET; endloop; TICKET",
        "6 7 8 9",
    );
}
