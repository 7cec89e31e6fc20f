//! Temporaries, constants, thread ids and Shader Model 5.1 ranges.

use crate::harness::{Shader, compute, shader};

#[test]
fn a_swizzle_feeds_the_components_that_the_mask_writes() {
    let body = "mov r0.xyzw, l(1, 2, 3, 4); mov r1.xyzw, l(9); mov r1.yw, r0.wzyx; iadd r2.xz, r0.y, l(10, 20, 30, 40)";
    compute(1, "", body)
        .run()
        .gives("r1.xyzw", "9 3 9 1")
        .gives("r2.xyzw", "12 ? 32 ?")
        .is_clean();
}

#[test]
fn an_instruction_reads_all_its_sources_before_it_writes() {
    for (code, expected) in [
        ("mov r0.xyzw, r0.wxyz", "7 20 3 1"),
        ("udiv r0.x, r0.y, r0.x, r0.y", "6 2 1 7"),
        ("swapc r0.xy, r0.zw, r0.zzzz, r0.xyxy, r0.wzwz", "7 1 20 3"),
        ("imul r0.x, r0.y, -r0.x, r0.y", "-1 -60 1 7"),
        ("imul null, r0.xy, r0.yxxx, r0.wwww", "21 140 1 7"),
    ] {
        compute(1, "", &format!("mov r0.xyzw, l(20, 3, 1, 7); {code}"))
            .run()
            .gives("r0.xyzw", expected)
            .is_clean();
    }
}

#[test]
fn a_wide_load_keeps_its_address_while_it_overwrites_it() {
    let body = "dcl_uav_raw u0; mov r0.x, l(4); ld_raw r0.xyz, r0.x, u0.zxyx";
    compute(2, "u0 = [0, 12, 8, 16]", body)
        .run()
        .gives("r0.xyz", "16 12 8 16 12 8")
        .is_clean();
}

#[test]
fn modifiers_saturation_and_doubles_reach_the_registers() {
    let body = "mov r0.xy, l(-0.25, 3.0, 0, 0); add_sat r1.xy, |r0.xyxx|, -r0.xxxx
        ftod r2.xyzw, r0.xyxx; dmul r2.xyzw, r2.zwxy, d(2.0, 8.0); dtof r1.zw, -r2.xyzw";
    compute(1, "", body)
        .run()
        .gives("r1.xyzw", "0.5 1.0 -6.0 2.0")
        .is_clean();
}

#[test]
fn thread_ids_count_x_fastest() {
    let body =
        "dcl_thread_group 2, 1, 2; mov r0.xyz, vThreadID.xyzx; mov r1.xyz, vThreadGroupID.xyzx
        mov r2.xz, vThreadIDInGroup.xxzz; mov r3.x, vThreadIDInGroupFlattened.x";
    shader("cs_5_0", "dispatch = [2, 2, 1]; wave = 3", body)
        .run()
        .gives("r0.x", "0 1 0 1  2 3 2 3  0 1 0 1  2 3 2 3")
        .gives("r0.y", "0 0 0 0  0 0 0 0  1 1 1 1  1 1 1 1")
        .gives("r0.z", &"0 0 1 1 ".repeat(4))
        .gives("r1.x", &"0 0 0 0 1 1 1 1 ".repeat(2))
        .gives("r2.xz", &"0 0 1 0 0 1 1 1 ".repeat(4))
        .gives("r3.x", &"0 1 2 3 ".repeat(4));
}

const ARRAYS: &str = "dcl_indexableTemp x0[2], 4; dcl_indexableTemp x1[1], 4; mov r0.x, vThreadID.x
    mov x0[0].x, l(1); mov x0[1].x, l(2); mov x1[0].x, l(3)";
const READ_ARRAYS: &str = "mov r1.x, x0[0].x; mov r1.y, x0[1].x; mov r1.z, x1[0].x";

#[test]
fn each_lane_indexes_its_own_temporary_array() {
    let body = format!(
        "{ARRAYS}; iadd x0[r0.x + 0].x, x0[r0.x + 0].x, l(10); {READ_ARRAYS}; mov r1.w, x0[1].y"
    );
    compute(2, "", &body)
        .run()
        .gives("r1.xyzw", "11 2 3 ?  1 12 3 ?")
        .is_clean();
}

#[test]
fn a_negative_index_can_be_brought_back_by_its_offset() {
    let body = format!("{ARRAYS}; mov r0.y, l(-1); mov r1.x, x0[r0.y + 2].x");
    compute(1, "", &body).run().gives("r1.x", "2").is_clean();
}

#[test]
fn a_read_outside_a_temporary_array_is_undefined() {
    let body = format!("{ARRAYS}; mov r2.x, x0[r0.x + 1].x; {READ_ARRAYS}");
    compute(2, "", &body)
        .run()
        .gives("r2.x", "2 ?")
        .gives("r1.xyz", "1 2 3 1 2 3")
        .finds("warning out-of-bounds");
}

#[test]
fn a_write_outside_a_temporary_array_spoils_all_of_that_threads_arrays() {
    let body = format!("{ARRAYS}; mov x0[r0.x + 1].x, l(9); {READ_ARRAYS}");
    compute(2, "", &body)
        .run()
        .gives("r1.xyz", "1 9 3 ? ? ?")
        .finding("out-of-bounds");
}

#[test]
fn immediate_constants_are_zero_past_their_end() {
    let body =
        "dcl_immediateConstantBuffer { { 1, 2.0, 0, 0 }, { 3, 4.0, 0, 0 } }; mov r0.x, vThreadID.x
        mov r1.xy, icb[r0.x + 0].yxxx";
    compute(3, "", body)
        .run()
        .gives("r1.xy", "2.0 1 4.0 3 0 0")
        .finds("warning out-of-bounds");
}

#[test]
fn constants_past_the_declared_size_are_undefined_and_past_the_buffer_zero() {
    let body = "dcl_constantbuffer cb0[1], dynamicIndexed; mov r0.x, vThreadID.x; mov r1.x, cb0[r0.x + 0].y";
    let ran = compute(3, "cb0 = [1, 2, 3, 4, 5, 6, 7, 8]", body).run();
    assert_eq!(ran.gives("r1.x", "2 ? 0").registers("r1.x")[1].bits, 6);
}

#[test]
fn constants_that_the_header_leaves_out_are_zero() {
    let body =
        "dcl_constantbuffer cb0[2], immediateIndexed; mov r0.xy, cb0[0].xwxx; mov r0.z, cb0[1].x";
    compute(1, "cb0 = [7]", body).run().gives("r0.xyz", "7 0 0");
    compute(1, "", body)
        .run()
        .gives("r0.xyz", "0 0 0")
        .is_clean();
}

fn model_5_1(threads: u32, header: &str, body: &str) -> Shader {
    shader(
        "cs_5_1",
        header,
        &format!("dcl_thread_group {threads}, 1, 1; {body}"),
    )
}

#[test]
fn a_range_is_indexed_by_absolute_register() {
    let body = "dcl_uav_raw U0[2:3], space=1; dcl_uav_raw U1[2:2], space=0; mov r0.x, vThreadID.x
        atomic_iadd U0[r0.x + 2], l(0), r0.x; atomic_iadd U1[2], l(0), l(5)";
    let ran = model_5_1(2, "u2_space1 = [10]; u3_space1 = [20]; u2 = [0]", body).run();
    ran.leaves("u2_space1", "10")
        .leaves("u3_space1", "21")
        .leaves("u2", "10")
        .is_clean();
}

#[test]
fn ranges_of_constants_and_textures() {
    let body = "dcl_constantbuffer CB0[4:5][2], immediateIndexed, space=0; dcl_resource_raw T0[1:*], space=0
        mov r0.x, vThreadID.x; mov r1.x, CB0[r0.x + 4][1].y; ld_raw r1.y, l(0), T0[r0.x + 1].xxxx";
    let header = "cb4 = [0, 0, 0, 0, 0, 4]; cb5 = [0, 0, 0, 0, 0, 5]; t1 = [11]; t2 = [22]";
    model_5_1(2, header, body)
        .run()
        .gives("r1.xy", "4 11 5 22")
        .is_clean();
}

#[test]
fn an_unbound_slot_loads_zeros_loses_writes_and_returns_undefined() {
    let body = "dcl_uav_typed_buffer (uint,uint,uint,uint) U0[0:*], space=0; dcl_uav_structured U1[0:*], 4, space=1
        mov r0.x, l(5000); store_uav_typed U0[r0.x + 0].xyzw, l(0), l(9); ld_uav_typed r1.xyzw, l(0), U0[r0.x + 0].xyzw
        imm_atomic_iadd r2.x, U0[r0.x + 0], l(0), l(1); imm_atomic_alloc r2.y, U1[r0.x + 0]";
    model_5_1(1, "u0 = [3]", body)
        .run()
        .gives("r1.xyzw", "0 0 0 0")
        .gives("r2.xy", "? ?")
        .leaves("u0", "3")
        .finds("warning usage");
}
