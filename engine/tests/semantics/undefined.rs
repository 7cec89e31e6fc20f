//! How undefined values start, spread and are reported.

use lanewise::word::Origin;

use crate::harness::{Ran, compute};

/// `r7` is never written.
fn with_uav(code: &str) -> Ran {
    compute(1, "u0 = [1, 2]", &format!("dcl_uav_raw u0; {code}")).run()
}

#[test]
fn registers_and_shared_memory_start_undefined_and_say_why() {
    let body =
        "dcl_tgsm_raw g0, 4; dcl_indexableTemp x0[1], 4; dcl_uav_raw u0; iadd r0.x, r7.x, l(1); mov r0.y, x0[0].x
        ld_raw r0.z, l(0), g0.xxxx; ld_raw r0.w, l(0), u0.xxxx";
    let ran = compute(1, r#"u0 = { len = 1, fill = "undefined" }"#, body).run();
    let origins: Vec<_> = ran
        .is_clean()
        .registers("r0.xyzw")
        .iter()
        .filter_map(|word| word.cause.origin())
        .collect();
    assert_eq!(
        origins,
        [
            Origin::Register,
            Origin::Register,
            Origin::SharedMemory,
            Origin::Header
        ]
    );
}

#[test]
fn a_later_group_does_not_inherit_shared_memory_or_registers() {
    let body = "dcl_tgsm_raw g0, 4; mov r0.y, r1.x; mov r1.x, l(1); ld_raw r0.x, l(0), g0.xxxx; store_raw g0.x, l(0), l(5)";
    compute(1, "dispatch = [3, 1, 1]; resident = 1", body)
        .run()
        .gives("r0.xy", "? ? ? ? ? ?")
        .is_clean();
}

#[test]
fn it_spreads_by_component_and_by_lane() {
    let body = "mov r0.x, l(1); if_nz vThreadID.x; mov r0.y, l(2); endif; iadd r1.xy, r0.xyxx, l(1); dp2 r1.z, r0.xyxx, l(0)";
    compute(2, "", body)
        .run()
        .gives("r1.xyz", "2 ? ?  2 3 0")
        .is_clean();
}

#[test]
fn it_stops_where_the_result_cannot_depend_on_it() {
    let body = "and r0.x, r7.x, vThreadID.x; movc r0.y, vThreadID.x, r7.x, l(5); imul null, r0.z, vThreadID.x, r7.x";
    compute(2, "", body)
        .run()
        .gives("r0.xyz", "0 5 0  ? ? ?")
        .is_clean();
}

#[test]
fn writing_a_defined_value_clears_it() {
    with_uav("store_raw u0.x, l(0), r7.x; store_raw u0.x, l(0), l(3)")
        .leaves("u0", "3 2")
        .is_clean();
    with_uav("store_raw u0.x, l(0), r7.x; imm_atomic_exch r0.x, u0, l(0), l(3)")
        .gives("r0.x", "?")
        .leaves("u0", "3 2")
        .is_clean();
}

#[test]
fn it_is_an_error_when_left_in_a_uav() {
    with_uav("store_raw u0.x, l(4), r7.x")
        .leaves("u0", "1 ?")
        .finds("error undefined");
}

#[test]
fn it_is_no_error_in_a_uav_that_started_so() {
    let body = "dcl_uav_raw u0; store_raw u0.x, l(0), l(1); atomic_iadd u0, l(4), l(1)";
    compute(1, r#"u0 = { len = 3, fill = "undefined" }"#, body)
        .run()
        .leaves("u0", "1 ? ?")
        .is_clean();
}

#[test]
fn it_spreads_through_atomics() {
    with_uav("imm_atomic_iadd r0.x, u0, l(0), r7.x")
        .gives("r0.x", "1")
        .leaves("u0", "? 2");
    with_uav("atomic_cmp_store u0, l(0), r7.x, l(5)").leaves("u0", "? 2");
    with_uav("atomic_cmp_store u0, l(0), l(1), r7.x").leaves("u0", "? 2");
    with_uav("store_raw u0.x, l(0), r7.x; atomic_cmp_store u0, l(0), l(0), l(5)")
        .leaves("u0", "? 2");
}

#[test]
fn it_stops_in_an_atomic_that_cannot_depend_on_it() {
    with_uav("atomic_cmp_store u0, l(0), l(9), r7.x")
        .leaves("u0", "1 2")
        .is_clean();
    with_uav("store_raw u0.x, l(0), r7.x; atomic_and u0, l(0), l(0)")
        .leaves("u0", "0 2")
        .is_clean();
}

#[test]
fn a_branch_on_it_is_an_error_and_follows_the_bits_beneath() {
    for (code, blamed) in [
        ("if_z r7.x; mov r0.x, l(1); endif", "if_z"),
        (
            "iadd r1.x, r7.x, l(4); if_nz r1.x; mov r0.x, l(1); endif",
            "if_nz",
        ),
        ("loop; breakc_z r7.x; endloop; mov r0.x, l(1)", "breakc_z"),
        (
            "loop; continuec_nz r7.x; break; endloop; mov r0.x, l(1)",
            "continuec_nz",
        ),
        ("retc_nz r7.x; mov r0.x, l(1)", "retc_nz"),
        (
            "switch r7.x; case l(0); mov r0.x, l(1); break; endswitch",
            "switch",
        ),
        ("callc_z r7.x, l0; ret; label l0; mov r0.x, l(1)", "callc_z"),
    ] {
        compute(1, "", code)
            .run()
            .gives("r0.x", "1")
            .finds("error undefined")
            .blames("undefined", &[blamed]);
    }
}

#[test]
fn a_masked_lane_does_not_branch_on_it() {
    let body = "if_nz vThreadID.x; mov r0.x, l(1); if_nz r0.x; mov r0.y, l(2); endif; endif";
    compute(2, "", body).run().gives("r0.y", "? 2").is_clean();
}

#[test]
fn spoiled_memory_keeps_its_bits_beneath() {
    let ran = with_uav("store_raw u0.x, l(1), l(9)");
    assert_eq!(
        ran.leaves("u0", "? ?")
            .memory("u0")
            .iter()
            .map(|word| word.bits)
            .collect::<Vec<_>>(),
        [1, 2]
    );
}

#[test]
fn a_load_through_it_is_undefined() {
    with_uav("ld_raw r0.x, r7.x, u0.xxxx")
        .gives("r0.x", "?")
        .leaves("u0", "1 2")
        .finds("error undefined");
    for body in [
        "dcl_resource_raw t0; ld_raw r0.x, r7.x, t0.xxxx",
        "dcl_resource_buffer (uint,uint,uint,uint) t0; ld r0.x, r7.xxxx, t0.xxxx",
        "dcl_constantbuffer cb0[2], dynamicIndexed; mov r0.x, cb0[r7.x + 0].x",
        "dcl_indexableTemp x0[1], 4; mov x0[0].x, l(1); mov r0.x, x0[r7.x + 0].x",
    ] {
        compute(1, "", body)
            .run()
            .gives("r0.x", "?")
            .finds("error undefined");
    }
}

#[test]
fn a_write_through_it_spoils_the_whole_resource() {
    with_uav("store_raw u0.x, r7.x, l(9)")
        .leaves("u0", "? ?")
        .finds("error undefined");
    with_uav("imm_atomic_or r0.x, u0, r7.x, l(9)")
        .gives("r0.x", "?")
        .leaves("u0", "? ?")
        .finds("error undefined");
    let body = "dcl_tgsm_raw g0, 8; store_raw g0.x, l(4), l(1); store_raw g0.x, r7.x, l(1); ld_raw r0.x, l(4), g0.xxxx";
    compute(1, "", body)
        .run()
        .gives("r0.x", "?")
        .finds("error undefined");
    let body = "dcl_indexableTemp x0[2], 4; mov x0[1].x, l(1); mov x0[r7.x + 0].x, l(1); mov r0.x, x0[1].x";
    compute(1, "", body)
        .run()
        .gives("r0.x", "?")
        .finds("error undefined");
}

#[test]
fn unused_components_of_an_address_or_a_value_do_not_count() {
    let body = "dcl_uav_typed_texture2d (uint,uint,uint,uint) u0; mov r0.xy, l(1, 0, 0, 0); mov r1.x, l(4)
        store_uav_typed u0.xyzw, r0.xyzw, r1.xyzw; atomic_iadd u0, r0.xyzw, r1.x; ld_uav_typed r2.x, r0.xyzw, u0.xyzw";
    compute(1, "u0 = { size = [2, 1, 1] }", body)
        .run()
        .leaves("u0", "0 8")
        .gives("r2.x", "8")
        .is_clean();
}
