//! Loads and stores at bad addresses. Those of atomics are in `atomics.rs`.

use crate::harness::{Ran, compute};

const DROPPED: &str = "warning out-of-bounds";
const SPOILED: &str = "error out-of-bounds, error undefined";

fn on(declaration: &str, code: &str) -> Ran {
    let slot = if declaration.contains("u0") {
        "u0"
    } else {
        "t0"
    };
    compute(
        1,
        &format!("{slot} = [1, 2, 3, 4]"),
        &format!("{declaration}; {code}"),
    )
    .run()
}

/// Loads are the same from a `u#` and a `t#`.
#[track_caller]
fn load(shape: &str, code: &str, expected: &str, findings: &str) {
    on(&format!("dcl_uav_{shape}"), code)
        .gives("r0.xy", expected)
        .leaves("u0", "1 2 3 4")
        .finds(findings);
    let as_texture = |text: &str| text.replace("u0", "t0");
    on(
        &as_texture(&format!("dcl_resource_{shape}")),
        &as_texture(code),
    )
    .gives("r0.xy", expected)
    .finds(findings);
}

#[test]
fn a_raw_load_gives_zero_for_each_word_outside() {
    load("raw u0", "ld_raw r0.xy, l(12), u0.xyxx", "4 0", DROPPED);
    load("raw u0", "ld_raw r0.xy, l(8), u0.wxxx", "0 3", DROPPED);
}

#[test]
fn only_the_words_that_a_load_uses_count() {
    load("raw u0", "ld_raw r0.xy, l(8), u0.yxzw", "4 3", "");
    load(
        "structured u0, 8",
        "ld_structured r0.xy, l(1), l(4), u0.xxzw",
        "4 4",
        "",
    );
}

#[test]
fn a_raw_store_writes_the_words_inside() {
    on("dcl_uav_raw u0", "store_raw u0.xyz, l(8), l(7, 8, 9, 0)")
        .leaves("u0", "1 2 7 8")
        .finds(DROPPED);
}

#[test]
fn addresses_never_wrap() {
    load(
        "raw u0",
        "ld_raw r0.xy, l(0xfffffffc), u0.xyxx",
        "0 0",
        DROPPED,
    );
    load(
        "structured u0, 8",
        "ld_structured r0.xy, l(0x80000000), l(0), u0.xyxx",
        "0 0",
        DROPPED,
    );
    load(
        "structured u0, 8",
        "ld_structured r0.xy, l(1), l(0xfffffffc), u0.yyyy",
        "? ?",
        DROPPED,
    );
    on(
        "dcl_uav_raw u0",
        "store_raw u0.xy, l(0xfffffffc), l(7, 8, 0, 0)",
    )
    .leaves("u0", "1 2 3 4")
    .finds(DROPPED);
    shared("store_structured g1.x, l(0x80000000), l(0), l(9)").gives("r1.xyzw", "? ? ? ?");
}

#[test]
fn a_typed_load_gives_zero_and_the_defaults_of_missing_channels() {
    on(
        "dcl_uav_typed_buffer (uint,uint,uint,uint) u0",
        "ld_uav_typed r0.xyzw, l(4, 4, 4, 4), u0.xyzw",
    )
    .gives("r0.xyzw", "0 0 0 1")
    .finds(DROPPED);
    on(
        "dcl_resource_buffer (float,float,float,float) t0",
        "ld r0.xyzw, l(4, 4, 4, 4), t0.xyzw",
    )
    .gives("r0.xyzw", "0 0 0 1.0")
    .finds(DROPPED);
    let body = "dcl_uav_typed_buffer (uint,uint,uint,uint) u0; ld_uav_typed r0.xyzw, l(1, 0, 0, 0), u0.xyzw";
    compute(1, r#"u0 = { format = "R8G8B8A8_UINT", data = [-1] }"#, body)
        .run()
        .gives("r0.xyzw", "0 0 0 0");
}

#[test]
fn a_typed_store_is_dropped_outside_any_axis() {
    for address in ["2, 0, 0", "0, 1, 0", "0, 0, 2", "-1, 0, 1"] {
        let body = format!(
            "dcl_uav_typed_texture3d (uint,uint,uint,uint) u0; store_uav_typed u0.xyzw, l({address}, 0), l(9)"
        );
        compute(1, "u0 = { size = [2, 1, 2] }", &body)
            .run()
            .leaves("u0", "0 0 0 0")
            .finds(DROPPED);
    }
}

#[test]
fn a_bad_structure_index_loads_zero_and_drops_a_store() {
    load(
        "structured u0, 8",
        "ld_structured r0.xy, l(2), l(0), u0.xyxx",
        "0 0",
        DROPPED,
    );
    on(
        "dcl_uav_structured u0, 8",
        "store_structured u0.x, l(2), l(0), l(9)",
    )
    .leaves("u0", "1 2 3 4")
    .finds(DROPPED);
}

#[test]
fn the_counter_keeps_counting_past_the_last_structure() {
    let body = "dcl_uav_structured u0, 4; imm_atomic_alloc r0.x, u0; store_structured u0.x, r0.x, l(0), l(9)";
    compute(3, "u0 = { len = 1 }", body)
        .run()
        .leaves("u0", "9")
        .counts("u0", "3")
        .finds(DROPPED);
}

#[test]
fn a_word_past_the_stride_makes_every_component_of_a_load_undefined() {
    load(
        "structured u0, 8",
        "ld_structured r0.xy, l(0), l(4), u0.xyxx",
        "? ?",
        DROPPED,
    );
    load(
        "structured u0, 8",
        "ld_structured r0.xy, l(9), l(8), u0.xxxx",
        "? ?",
        DROPPED,
    );
}

#[test]
fn a_store_past_the_stride_spoils_the_uav_even_if_the_index_is_bad_too() {
    for index in [0, 9] {
        on(
            "dcl_uav_structured u0, 8",
            &format!("store_structured u0.xy, l({index}), l(4), l(7, 8, 0, 0)"),
        )
        .leaves("u0", "? ? ? ?")
        .finds(SPOILED)
        .blames("out-of-bounds", &["store_structured"]);
    }
}

#[test]
fn spoiling_spares_the_counter_and_a_later_store_mends_its_word() {
    let code = "imm_atomic_alloc r0.x, u0; store_structured u0.x, l(0), l(8), l(9); imm_atomic_alloc r0.x, u0
        store_structured u0.x, r0.x, l(0), l(5)";
    on("dcl_uav_structured u0, 8", code)
        .leaves("u0", "? ? 5 ?")
        .counts("u0", "2")
        .finds(SPOILED);
}

#[test]
fn an_unaligned_load_is_undefined() {
    load(
        "raw u0",
        "ld_raw r0.xy, l(2), u0.xyxx",
        "? ?",
        "warning unaligned",
    );
    load(
        "structured u0, 16",
        "ld_structured r0.xy, l(0), l(1), u0.xyxx",
        "? ?",
        "warning unaligned",
    );
    shared("ld_raw r0.x, l(1), g0.xxxx")
        .gives("r0.x", "?")
        .gives("r1.xyzw", "1 2 3 4")
        .finds("warning unaligned");
}

#[test]
fn an_unaligned_store_spoils_the_uav_or_all_shared_memory() {
    let findings = "error unaligned, error undefined";
    on("dcl_uav_raw u0", "store_raw u0.x, l(3), l(9)")
        .leaves("u0", "? ? ? ?")
        .finds(findings);
    on(
        "dcl_uav_structured u0, 16",
        "store_structured u0.x, l(0), l(2), l(9)",
    )
    .leaves("u0", "? ? ? ?")
    .finds(findings);
    shared("store_raw g0.x, l(1), l(9)")
        .gives("r1.xyzw", "? ? ? ?")
        .finds("error unaligned");
    shared("imm_atomic_or r0.x, g0, l(1), l(9)")
        .gives("r0.x", "?")
        .gives("r1.xyzw", "? ? ? ?")
        .finds("error unaligned");
}

/// `g0` holds 1 and 2, and the two structures of `g1` start with 3 and 4. `r1` reads them back after `code`.
fn shared(code: &str) -> Ran {
    let body = format!(
        "dcl_tgsm_raw g0, 8; dcl_tgsm_structured g1, 8, 2; store_raw g0.xy, l(0), l(1, 2, 0, 0)
        store_structured g1.xy, l(0), l(0), l(3, 0, 0, 0); store_structured g1.xy, l(1), l(0), l(4, 0, 0, 0); {code}
        ld_raw r1.xy, l(0), g0.xyxx; ld_structured r1.z, l(0), l(0), g1.xxxx; ld_structured r1.w, l(1), l(0), g1.xxxx"
    );
    compute(1, "", &body).run()
}

#[test]
fn a_shared_load_is_undefined_for_each_word_outside_its_own_bounds() {
    shared("ld_raw r0.xy, l(4), g0.xyxx")
        .gives("r0.xy", "2 ?")
        .gives("r1.xyzw", "1 2 3 4")
        .finds(DROPPED);
    shared("ld_structured r0.x, l(2), l(0), g1.xxxx")
        .gives("r0.x", "?")
        .finds(DROPPED);
}

#[test]
fn a_shared_store_outside_its_own_bounds_spoils_all_shared_memory() {
    for store in [
        "store_raw g0.x, l(8), l(9)",
        "store_raw g0.xy, l(4), l(9, 9, 0, 0)",
        "store_structured g1.x, l(2), l(0), l(9)",
    ] {
        shared(store)
            .gives("r1.xyzw", "? ? ? ?")
            .finds("error out-of-bounds");
    }
}

#[test]
fn a_shared_word_past_the_stride_only_warns_while_inside() {
    shared("store_structured g1.x, l(0), l(8), l(9)")
        .gives("r1.xyzw", "1 2 3 9")
        .finds("warning usage");
    shared("atomic_iadd g1, l(0, 8, 0, 0), l(1)")
        .gives("r1.xyzw", "1 2 3 5")
        .finds("warning usage");
    shared("ld_structured r0.x, l(0), l(8), g1.xxxx")
        .gives("r0.x", "4")
        .finds("warning usage");
    shared("store_structured g1.x, l(1), l(8), l(9)")
        .gives("r1.xyzw", "? ? ? ?")
        .finding("out-of-bounds");
}

#[test]
fn one_group_cannot_spoil_the_shared_memory_of_another() {
    let body = "dcl_tgsm_raw g0, 4; store_raw g0.x, l(0), l(1); ishl r0.x, vThreadGroupID.x, l(2)
        atomic_iadd g0, r0.x, l(1); ld_raw r1.x, l(0), g0.xxxx";
    compute(1, "dispatch = [2, 1, 1]", body)
        .run()
        .gives("r1.x", "2 ?")
        .finds("error out-of-bounds");
}
