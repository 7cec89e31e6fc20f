//! Near misses that need instructions or stages which the HLSL of the generator does not give.

use super::near_miss;

/// Three threads draw a ticket into `r0.x`, and `r0.y` tells whether it is below 1. `u1[3]` must stay 0.
fn with_ticket(body: &str) -> String {
    format!(
        "//! u0 = [0]
//! u1 = {{ len = 4 }}
//! expect = \"u1[3] == 0\"
cs_6_6
dcl_uav_raw U0[0:0], space=0
dcl_uav_structured U1[1:1], 4, space=0
dcl_uav_raw U2[2:2], space=0
dcl_input vThreadIDInGroupFlattened
dcl_temps 2
dcl_thread_group 3, 1, 1
imm_atomic_iadd r0.x, U0[0], l(0), l(1)
ult r0.y, r0.x, l(1)
{body}"
    )
}

/// Stores 1 to `u1[2 + ticket]`.
const FILL: &str = "iadd r0.z, r0.x, l(2)\nstore_structured U1[1].x, r0.z, l(0), l(1)";

#[test]
fn a_return_guards_what_follows_only_if_the_lowest_ticket_stays() {
    let shader = with_ticket(&format!("HOLE r0.y\n{FILL}\nret"));
    near_miss(&shader, "retc_z", "retc_nz");
}

#[test]
fn a_return_from_a_call_does_not_guard_the_caller() {
    let shader = with_ticket(&format!("HOLE\n{FILL}\nret\nlabel l0\nretc_z r0.y\nret"));
    near_miss(&shader, "retc_z r0.y", "call l0");
}

#[test]
fn a_return_from_a_phase_does_not_guard_the_next() {
    let shader = "//! invocations = 2
//! u0 = [0]
//! u1 = [0, 0]
//! expect = \"u1[1] == 0\"
hs_5_0
hs_decls
dcl_uav_raw u0
dcl_uav_structured u1, 4
hs_fork_phase
dcl_temps 1
imm_atomic_iadd r0.x, u0, l(0), l(1)
ult r0.y, r0.x, l(1)
HOLE";
    let fill = "store_structured u1.x, r0.x, l(0), l(1)";
    near_miss(
        shader,
        &format!("if_nz r0.y\n{fill}\nendif"),
        &format!("retc_z r0.y\nret\nhs_join_phase\ndcl_temps 1\n{fill}"),
    );
}

#[test]
fn the_high_half_of_a_product_is_not_linear() {
    let shader = with_ticket(
        "umul HOLE, r0.x, l(0x80000000)
        ishl r0.z, r0.z, l(1)
        atomic_or U1[1], l(3, 0, 0, 0), r0.z",
    );
    near_miss(&shader, "null, r0.z", "r0.z, null");
}

#[test]
fn only_a_plain_minus_keeps_a_ticket_linear() {
    let shader = with_ticket(
        "iadd r0.z, r0.x, l(-1)
        iadd r0.z, HOLE, l(1)
        store_structured U1[1].x, r0.z, l(0), vThreadIDInGroupFlattened.x",
    );
    near_miss(&shader, "-r0.z", "-|r0.z|");
}

#[test]
fn a_move_that_negates_is_no_copy() {
    let shader = with_ticket(
        "movc r0.z, r0.y, l(0), l(0x80000000)
        mov r0.z, HOLE
        if_z r0.z
          atomic_or U1[1], l(3, 0, 0, 0), l(1)
        endif",
    );
    let first_thread_only = shader.replace("movc", "retc_nz vThreadIDInGroupFlattened.x\nmovc");
    near_miss(&first_thread_only, "l(1)", "-r0.z");
}

#[test]
fn the_high_word_of_an_operand_can_vary() {
    let shader = with_ticket(
        "mov r1.x, l(0)
        mov r1.y, HOLE
        atomic_iadd64 U2[2], l(0), r1.xyxx
        sync_uglobal_t
        ld_raw r1.x, l(4), U2[2].xxxx
        ult r1.x, l(9), r1.x
        atomic_or U1[1], l(3, 0, 0, 0), r1.x",
    );
    let product = "r0.x\nimul null, r1.y, r1.y, vThreadIDInGroupFlattened.x\nieq r1.y, r1.y, l(1)";
    near_miss(&shader, "l(1)", product);
}

#[test]
fn a_ticket_can_pick_an_input() {
    let shader = "//! invocations = 2
//! v0 = [0]
//! v1 = [1]
//! u0 = [0]
//! u1 = [0, 0]
//! expect = \"u1[0] == 0\"
gs_5_0
dcl_uav_raw u0
dcl_uav_structured u1, 4
dcl_inputprimitive point
dcl_input v[1][0].x
dcl_input v[1][1].x
dcl_indexrange v[1][0].x, 2
dcl_input vPrim
dcl_temps 1
imm_atomic_iadd r0.x, u0, l(0), l(1)
mov r0.y, vPrim
mov r0.z, v[0][HOLE + 0].x
store_structured u1.x, r0.y, l(0), r0.z
ret";
    near_miss(shader, "r0.y", "r0.x");
}

/// Two groups of two. Thread 1 writes, and thread 0 draws. Thread 1 of the last group reads what group 0 wrote.
fn hand_over(release: &str, acquire: &str) -> String {
    format!(
        "//! dispatch = [2, 1, 1]
//! u0 = [0]
//! u1 = [0, 0]
cs_5_0
dcl_uav_raw u0
dcl_uav_structured_glc u1, 4
dcl_tgsm_raw g0, 4
dcl_input vThreadIDInGroupFlattened
dcl_input vThreadGroupID.x
dcl_temps 1
dcl_thread_group 2, 1, 1
if_nz vThreadIDInGroupFlattened.x
  store_structured u1.x, vThreadGroupID.x, l(0), l(1)
endif
{release}
if_z vThreadIDInGroupFlattened.x
  imm_atomic_iadd r0.x, u0, l(0), l(1)
  store_raw g0.x, l(0), r0.x
endif
{acquire}
ld_raw r0.x, l(0), g0.xxxx
if_nz r0.x
  ld_structured r0.x, l(0), l(0), u1.xxxx
endif
ret"
    )
}

#[test]
fn a_barrier_for_the_group_must_come_before_the_releasing_fence() {
    near_miss(
        &hand_over("HOLE", "sync_uglobal_g_t"),
        "sync_ugroup_t\nsync_uglobal",
        "sync_uglobal\nsync_ugroup_t",
    );
}

#[test]
fn a_barrier_for_the_group_must_come_after_the_acquiring_fence() {
    near_miss(
        &hand_over("sync_uglobal_t", "HOLE"),
        "sync_uglobal\nsync_ugroup_g_t",
        "sync_ugroup_g_t",
    );
}
