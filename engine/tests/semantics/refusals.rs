//! What is refused at load, and which breaches only warn.

use crate::harness::{compute, pixel, shader};

const RESOURCES: &str =
    "dcl_uav_raw u0; dcl_uav_structured u1, 16; dcl_uav_typed_buffer (uint,uint,uint,uint) u2
    dcl_resource_raw t0; dcl_tgsm_raw g0, 16";

/// The last line is the one at fault.
#[track_caller]
fn refused(code: &str) {
    compute(1, "", &format!("{RESOURCES}; {code}"))
        .is_refused_at(code.rsplit("; ").next().unwrap());
}

#[test]
fn unknown_instructions_and_wrong_operand_counts() {
    for code in [
        "atomic_imul u0, l(0), l(1)",
        "atomic_exch u0, l(0), l(1)",
        "iadd r0.x, l(1)",
        "atomic_cmp_store u0, l(0), l(1)",
    ] {
        refused(code);
    }
}

#[test]
fn undeclared_registers() {
    for source in ["r8.x", "x0[0].x", "cb0[0].x", "icb[0].x", "v0.x"] {
        refused(&format!("mov r0.x, {source}"));
    }
    for code in [
        "atomic_or u3, l(0), l(1)",
        "atomic_or g1, l(0), l(1)",
        "ld_raw r0.x, l(0), t1.xxxx",
        "call l0",
    ] {
        refused(code);
    }
}

#[test]
fn a_store_mask_must_start_at_x_and_have_no_gap() {
    for mask in ["y", "xz", "yzw", "xyw"] {
        refused(&format!("store_raw u0.{mask}, l(0), l(1)"));
        refused(&format!("store_structured u1.{mask}, l(0), l(0), l(1)"));
    }
}

#[test]
fn the_wrong_kind_of_resource() {
    for code in [
        "store_raw t0.x, l(0), l(1)",
        "imm_atomic_alloc r0.x, u0",
        "imm_atomic_consume r0.x, u2",
        "imm_atomic_alloc r0.x, g0",
        "ld_raw r0.x, l(0), u1.xxxx",
        "ld_structured r0.x, l(0), l(0), u0.xxxx",
        "store_uav_typed u0.xyzw, l(0), l(1)",
        "ld_uav_typed r0.x, l(0), g0.xxxx",
    ] {
        refused(code);
    }
}

#[test]
fn alloc_with_consume_on_one_uav() {
    refused("imm_atomic_alloc r0.x, u1; imm_atomic_consume r0.x, u1");
}

#[test]
fn illegal_syncs() {
    refused("sync");
    refused("sync_t");
    for sync in ["sync_g", "sync_ugroup", "sync_uglobal_t", "sync_uglobal_g"] {
        pixel("", sync).is_refused_at(sync);
    }
    pixel("", "sync_uglobal").run().is_clean();
}

#[test]
fn shared_memory_outside_compute() {
    pixel("", "dcl_tgsm_raw g0, 4; atomic_or g0, l(0), l(1)").is_refused_at("g0");
}

#[test]
fn recursion() {
    compute(1, "", "call l0; ret; label l0; callc_z l(1), l0").is_refused_at("callc_z");
    compute(
        1,
        "",
        "call l0; ret; label l0; call l1; ret; label l1; callc_z l(1), l0",
    )
    .is_refused_at("call");
}

#[test]
fn thread_groups_beyond_the_limits() {
    for size in ["1024, 1, 1", "1, 1024, 1", "4, 4, 64"] {
        shader("cs_5_0", "", &format!("dcl_thread_group {size}"))
            .run()
            .is_clean();
    }
    for size in [
        "1025, 1, 1",
        "1, 1, 65",
        "32, 33, 1",
        "0, 1, 1",
        "65536, 65536, 1",
    ] {
        shader("cs_5_0", "", &format!("dcl_thread_group {size}")).is_refused_at("dcl_thread_group");
    }
}

#[test]
fn shared_memory_beyond_32_kb() {
    compute(
        1,
        "",
        "dcl_tgsm_raw g0, 16384; dcl_tgsm_structured g1, 16, 1024",
    )
    .run()
    .is_clean();
    compute(
        1,
        "",
        "dcl_tgsm_raw g0, 16388; dcl_tgsm_structured g1, 16, 1024",
    )
    .is_refused_at("g1");
}

#[test]
fn a_dispatch_beyond_65535() {
    compute(1, "dispatch = [1, 65535, 1]", "").load();
    compute(1, "dispatch = [1, 65536, 1]", "").is_refused_at("dispatch");
}

#[test]
fn more_than_4096_registers() {
    compute(1, "", "dcl_temps 96; dcl_indexableTemp x0[4000], 4")
        .run()
        .is_clean();
    compute(1, "", "dcl_temps 97; dcl_indexableTemp x0[4000], 4")
        .is_refused_at("dcl_indexableTemp");
}

#[test]
fn nesting_beyond_64_in_one_subroutine() {
    let nest = |depth, inner: &str| {
        format!(
            "{}{inner}; {}",
            "if_z l(0); ".repeat(depth),
            "endif; ".repeat(depth)
        )
    };
    let body = format!(
        "{}ret; label l0; {}",
        nest(64, "call l0"),
        nest(64, "mov r0.x, l(1)")
    );
    compute(1, "", &body).run().gives("r0.x", "1").is_clean();
    compute(1, "", &nest(64, "loop; break; endloop")).is_refused_at("loop");
}

#[test]
fn breaches_of_the_rules_of_cs_4_warn_and_run() {
    for (header, body) in [
        ("", "dcl_thread_group 769, 1, 1"),
        (
            "",
            "dcl_tgsm_structured g0, 4, 4097; dcl_thread_group 1, 1, 1",
        ),
        ("", "dcl_tgsm_raw g0, 4; dcl_thread_group 1, 1, 1"),
        (
            "",
            "dcl_uav_raw u0; dcl_uav_raw u1; dcl_thread_group 1, 1, 1",
        ),
        (
            "",
            "dcl_uav_typed_buffer (uint,uint,uint,uint) u0; dcl_thread_group 1, 1, 1",
        ),
        ("dispatch = [1, 1, 2]", "dcl_thread_group 1, 1, 1"),
        (
            "",
            "dcl_tgsm_structured g0, 4, 2; dcl_thread_group 1, 1, 1; store_structured g0.x, l(1), l(0), l(1)",
        ),
    ] {
        shader("cs_4_0", header, body).run().finds("warning usage");
        shader("cs_5_0", header, body).run().is_clean();
    }
}

#[test]
fn a_ninth_uav_slot_warns_under_11_0() {
    let body = "dcl_uav_raw u8; atomic_or u8, l(0), l(1)";
    compute(1, "", body).run().is_clean();
    compute(1, r#"runtime = "11.0""#, body)
        .run()
        .finds("warning usage");
}
