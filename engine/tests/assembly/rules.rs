//! What the validator refuses, what it warns of, and what it lets by. `!` marks the line at fault, and `/` ends a line.

use lanewise::asm;
use lanewise::program::Profile;
use lanewise::scenario::Runtime;

use super::render;

const COMPUTE: &str = "cs_5_0/dcl_uav_raw u0/dcl_uav_structured u1, 8/dcl_uav_typed_buffer (uint,uint,uint,uint) u2/\
    dcl_uav_typed_texture2d (sint,sint,sint,sint) u3/dcl_uav_typed_buffer (unorm,unorm,unorm,unorm) u4/\
    dcl_resource_raw t0/dcl_resource_texture2d (float,float,float,float) t1/dcl_sampler s0, mode_default/\
    dcl_constantbuffer cb0[1], immediateIndexed/dcl_input vThreadID.x/dcl_temps 2/dcl_tgsm_raw g0, 16/\
    dcl_thread_group 4, 1, 1/";
const PIXEL: &str = "ps_5_0/dcl_uav_raw u1/dcl_resource_texture2d (float,float,float,float) t0/\
    dcl_sampler s0, mode_default/dcl_input_ps linear v0.xy/dcl_output o0.xyzw/dcl_temps 2/dcl_indexableTemp x0[2], 1/";

/// The listing, with a compute shader's declarations unless it has a profile, and its marked line.
fn expand(case: &str) -> (String, u32) {
    let has_profile = case
        .trim_start_matches('!')
        .get(..6)
        .and_then(Profile::from_name)
        .is_some();
    let text = format!("{}{case}", if has_profile { "" } else { COMPUTE });
    let line = text
        .split('/')
        .position(|line| line.starts_with('!'))
        .map_or(0, |at| at as u32 + 1);
    (text.replace('/', "\n").replace('!', ""), line)
}

#[track_caller]
fn refused_under(runtime: Runtime, case: &str, words: &str) {
    let (text, line) = expand(case);
    let errors = asm::load(&text, runtime).expect_err(case);
    let first = render(&errors[..1]);
    assert!(
        errors[0].span.line == line && first.contains(words) && errors[0].help.is_some(),
        "{case}: {first}"
    );
}

#[track_caller]
fn refused(case: &str, words: &str) {
    refused_under(Runtime::D3d11_1, case, words);
}

#[track_caller]
fn warnings(runtime: Runtime, case: &str) -> Vec<(u32, String)> {
    let loaded = asm::load(&expand(case).0, runtime)
        .unwrap_or_else(|errors| panic!("{case}: {}", render(&errors)));
    loaded
        .warnings
        .iter()
        .map(|warning| {
            (
                warning.lines[0],
                format!("{} {}", warning.message, warning.fix),
            )
        })
        .collect()
}

#[track_caller]
fn warns(case: &str, words: &str) {
    let found = warnings(Runtime::D3d11_1, case);
    assert!(
        matches!(&found[..], [(line, text)] if *line == expand(case).1 && text.contains(words)),
        "{case}: {found:?}"
    );
}

#[track_caller]
fn clean(case: &str) {
    assert_eq!(warnings(Runtime::D3d11_1, case), [], "{case}");
}

#[test]
fn every_register_is_declared() {
    for operand in [
        "r2.x",
        "x0[0].x",
        "icb[0].x",
        "cb1[0].x",
        "vThreadGroupID.x",
        "v0.x",
        "cb0[r2.x + 0].x",
    ] {
        refused(&format!("!mov r0.x, {operand}"), "is not declared");
    }
    refused("!atomic_or u9, l(0), l(1)", "add `dcl_uav_raw u9`");
    refused("!atomic_or g1, l(0), l(1)", "`g1` is not declared");
    refused(
        "!sample_l r0, l(0.0), t1, s1, l(0.0)",
        "`s1` is not declared",
    );
    refused("ps_5_0/!mov o0, l(0)", "add `dcl_output o0.xyzw`");
    refused(
        "cs_5_1/dcl_uav_raw U0[3:4], space=0/!atomic_or U0[5], l(0), l(1)",
        "starts at 3",
    );
    warns("!mov r0.xy, vThreadID.xyxx", "Declare `vThreadID.xy`");
    clean("mov r0.x, vThreadID.xyzw");
}

#[test]
fn nothing_is_declared_twice() {
    for declaration in [
        "dcl_uav_structured u0, 4",
        "dcl_tgsm_raw g0, 4",
        "dcl_thread_group 1, 1, 1",
    ] {
        refused(&format!("!{declaration}"), "already declared on line");
    }
    refused(
        "cs_5_0/dcl_indexableTemp x0[1], 1/!dcl_indexableTemp x0[2], 1",
        "already declared",
    );
    refused(
        "cs_5_1/dcl_uav_raw U0[0:*], space=1/!dcl_uav_raw U1[7:7], space=1",
        "`u7_space1` is already declared",
    );
    clean(
        "cs_5_1/dcl_uav_raw U0[0:*], space=1/dcl_uav_raw U1[7:7], space=2/dcl_thread_group 1, 1, 1",
    );
}

#[test]
fn operands_suit_their_roles() {
    refused("!mov l(1), r0.x", "cannot put its result");
    refused("!mov cb0[0].x, r0.x", "cannot put its result");
    refused("!mov -r0.x, l(1)", "only a value that is read");
    refused("!mov r0.x, u0.x", "load from it");
    refused("!mov r0.x, null", "cannot be read");
    refused("!mov r0.x, cb0.x", "wrong number of indices");
    refused("!mov r0.x, r[r1.x].x", "cannot depend on a register");
    refused("!call r0", "expected a label");
    refused("!dadd r0.yz, r1, r1", "two components");
    refused("!deq r0.xyz, r1, r1", "at most two results");
    refused("!imm_atomic_and r0.xy, u0, l(0), l(1)", "write `r0.x`");
    refused("!imm_atomic_alloc r0, u1", "one component");
    refused("!store_raw u0.y, l(0), l(1)", "write `u0.x`");
    refused("!store_structured u1.xz, l(0), l(0), l(1)", "write `u1.xy`");
    refused("!store_uav_typed u2.x, l(0), l(1)", "write `u2.xyzw`");
    warns("!atomic_iadd u0, l(0), r0.yz", "Write `r0.y`");
    warns("!store_raw u0, l(0), r0.x", "Write `u0.x` for one word");
    warns("!iadd_sat r0.x, r0.x, l(1)", "Remove `_sat`");
    warns("!mov r0.zw, r1.xy", "`r1.xy` stands for `r1.xyyy`");
    clean("mov r0.xy, r1.zw/imm_atomic_iadd null, u0, l(0), r0.yyyy");
}

#[test]
fn resources_are_of_the_kind_that_the_instruction_takes() {
    refused(
        "!atomic_iadd r0.x, l(0), l(1)",
        "no other thread can reach a register",
    );
    refused("!atomic_iadd t0, l(0), l(1)", "read-only");
    refused("!store_raw t0.x, l(0), l(1)", "read-only");
    refused("!atomic_iadd cb0[0], l(0), l(1)", "works on a `u#` or `g#`");
    refused("!imm_atomic_alloc r0.x, u0", "structured `u#`");
    refused("!imm_atomic_consume r0.x, g0", "structured `u#`");
    refused("!ld_raw r0.x, l(0), u1.xxxx", "use `ld_structured`");
    refused(
        "!store_structured g0.x, l(0), l(0), l(1)",
        "use `store_raw`",
    );
    refused("!ld r0.x, l(0), u2.xxxx", "use `ld_uav_typed`");
    refused("!bufinfo r0.x, t1.xxxx", "use `resinfo`");
    refused("!atomic_or u4, l(0), l(1)", "holds `unorm`");
    refused(
        "!dcl_uav_typed_texturecube (uint,uint,uint,uint) u5",
        "cannot be a `texturecube`",
    );
    warns(
        "!sample_c_lz r0.x, l(0.0), t1.xxxx, s0, l(0.0)",
        "mode_comparison",
    );
}

#[test]
fn a_minimum_or_maximum_of_the_other_sign_warns() {
    warns("!atomic_umax u3, l(0), l(1)", "Use `atomic_imax`");
    warns(
        "!imm_atomic_imin r0.x, u2, l(0), l(1)",
        "Use `imm_atomic_umin`",
    );
    clean(
        "atomic_imax u3, l(0), l(1)/atomic_umin u2, l(0), l(1)/atomic_imax u0, l(0), l(1)/atomic_iadd u2, l(0), l(1)",
    );
}

#[test]
fn counters_go_one_way_and_append_views_take_no_other_atomics() {
    refused(
        "imm_atomic_alloc r0.x, u1/!imm_atomic_consume r0.x, u1",
        "both add to and take from",
    );
    warns(
        "!atomic_iadd u1, l(0), l(1)/imm_atomic_alloc r0.x, u1",
        "Append view",
    );
    clean(
        "imm_atomic_alloc r0.x, u1/store_structured u1.x, r0.x, l(0), l(1)/atomic_iadd u0, l(0), l(1)",
    );
    clean("dcl_uav_structured_opc u5, 4/imm_atomic_alloc r0.x, u5/atomic_iadd u5, l(0), l(1)");
}

#[test]
fn sync_has_ten_forms_in_compute_and_one_elsewhere() {
    for memory in ["_g", "_ugroup", "_uglobal", "_ugroup_g", "_uglobal_g"] {
        clean(&format!("sync{memory}/sync{memory}_t"));
    }
    refused("!sync", "`sync_g` for group shared memory");
    refused("!sync_t", "`sync_ugroup_t` for UAVs");
    warns("!sync_uglobal_ugroup_t", "Write `sync_uglobal_t`");
    clean("ps_5_0/sync_uglobal");
    for form in ["sync_ugroup", "sync_uglobal_t", "sync_uglobal_g", "sync"] {
        refused(
            &format!("vs_5_0/!{form}"),
            "the only form here is `sync_uglobal`",
        );
    }
}

#[test]
fn stages_and_runtimes() {
    for stage in ["vs", "hs", "ds", "gs"] {
        refused_under(
            Runtime::D3d11_0,
            &format!("{stage}_5_0/!dcl_uav_raw u0"),
            "Direct3D 11.0 has no UAVs",
        );
        clean(&format!(
            "{stage}_5_0/dcl_uav_raw u63/atomic_or u63, l(0), l(1)"
        ));
    }
    assert_eq!(
        warnings(Runtime::D3d11_0, "ps_5_0/dcl_uav_raw u7/dcl_uav_raw u8")[0].0,
        3
    );
    warns("ps_5_0/!dcl_uav_raw u64", "no slot `u64`");
    warns("ps_5_0/!dcl_uav_raw u0/dcl_output o0.xyzw", "from `u1`");
    warns(
        "ps_5_0/!dcl_uav_raw_rov u0",
        "Rasterizer order is not simulated",
    );
    warns("ps_5_0/!dcl_input vThreadID.x", "has no `vThreadID`");
    warns("ps_5_0/!dcl_thread_group 1, 1, 1", "does nothing");
    warns("!discard_nz r0.x", "only in a pixel shader");
    warns("!cs_5_0/ret", "each has one thread");
    warns("nop/!dcl_uav_raw u5", "Move this line up");
    refused("ps_5_0/!dcl_tgsm_raw g0, 4", "only a compute shader");
    refused("!hs_fork_phase", "only a hull shader");
    refused(
        "cs_5_0/!dcl_uav_raw U0[0:0], space=1",
        "need Shader Model 5.1",
    );
}

#[test]
fn shader_model_4_compute() {
    let with = |lines: &str| {
        format!(
            "cs_4_0/dcl_uav_raw u0/dcl_input vThreadIDInGroupFlattened/dcl_temps 1/dcl_thread_group 2, 1, 1/{lines}"
        )
    };
    refused(
        &with("!atomic_iadd u0, l(0), l(1)"),
        "change the profile to `cs_5_0`",
    );
    warns(&with("!dcl_uav_raw u1"), "one UAV");
    warns(&with("!dcl_tgsm_raw g0, 8"), "only structured");
    warns(&with("!dcl_tgsm_structured g0, 4, 4097"), "16384 bytes");
    warns(&with("!countbits r0.x, l(3)"), "does not have `countbits`");
    warns(
        &with("dcl_tgsm_structured g0, 4, 2/!store_structured g0.x, l(0), l(0), l(1)"),
        "its own structure",
    );
    clean(&with(
        "dcl_tgsm_structured g0, 4, 2/store_structured g0.x, vThreadIDInGroupFlattened.x, l(0), l(1)",
    ));
    warns("cs_4_1/!dcl_thread_group 769, 1, 1", "768 threads");
    warns("ps_4_0/!dcl_uav_raw u0", "no UAVs");
}

#[test]
fn sizes_of_shader_model_5() {
    clean(
        "cs_5_0/dcl_thread_group 16, 1, 64/dcl_tgsm_structured g0, 4, 8192/dcl_temps 4000/dcl_indexableTemp x0[96], 4",
    );
    for size in [
        "1025, 1, 1",
        "33, 32, 1",
        "1, 1, 65",
        "65536, 65536, 1",
        "4294967295, 4294967295, 4294967295",
    ] {
        refused(
            &format!("cs_5_0/!dcl_thread_group {size}"),
            "past the limit",
        );
    }
    refused("cs_5_0/!dcl_thread_group 4, 0, 1", "size of 0");
    refused(
        "cs_5_0/dcl_tgsm_raw g0, 32768/!dcl_tgsm_raw g1, 4",
        "limit of 32768",
    );
    refused(
        "cs_5_0/!dcl_tgsm_structured g0, 65536, 65536",
        "limit of 32768",
    );
    refused("cs_5_0/!dcl_tgsm_raw g0, 6", "multiple of 4");
    refused("cs_5_0/!dcl_uav_structured u0, 0", "multiple of 4");
    refused("cs_5_0/!dcl_temps 4097", "limit of 4096");
    refused(
        "cs_5_0/dcl_indexableTemp x0[97], 4/!dcl_temps 4000",
        "limit of 4096",
    );
    refused(
        "cs_5_0/!dcl_constantbuffer cb0[4097], dynamicIndexed",
        "limit of 4096",
    );
    refused("vs_5_0/!dcl_input v32.x", "limit of 32");
    refused("vs_5_0/!dcl_output o32.x", "limit of 32");
    clean(&("loop/".repeat(64) + &"endloop/".repeat(64)));
    refused(&("loop/".repeat(64) + "!loop"), "limit of 64");
}

#[test]
fn blocks_nest() {
    refused("!else", "no open `if`");
    refused("if_z r0.x/else/!else/endif", "already has an `else`");
    refused("!break", "not inside a `loop` or `switch`");
    refused(
        "switch r0.x/default/!continue/endswitch",
        "not inside a `loop`",
    );
    refused("!case l(1)", "no open `switch`");
    refused("switch r0.x/!nop/endswitch", "no `case` leads");
    refused("switch r0.x/!case r0.y/endswitch", "takes a literal");
    refused(
        "switch r0.x/case l(1)/!case l(1)/break/endswitch",
        "already has `case l(1)`",
    );
    refused("loop/!label l0/endloop", "cannot be inside");
}

#[test]
fn only_an_empty_case_falls_through() {
    warns(
        "switch r0.x/!case l(0)/nop/case l(1)/break/endswitch",
        "no `break`",
    );
    warns(
        "switch r0.x/!case l(0)/breakc_z r0.y/default/break/endswitch",
        "no `break`",
    );
    warns(
        "switch r0.x/!case l(0)/if_z r0.y/break/endif/default/break/endswitch",
        "no `break`",
    );
    warns(
        "switch r0.x/!case l(0)/loop/break/endloop/default/break/endswitch",
        "no `break`",
    );
    clean(
        "switch r0.x/case l(0)/case l(1)/ret/default/if_z r0.y/break/else/ret/endif/case l(2)/break/endswitch",
    );
}

#[test]
fn subroutines_exist_and_do_not_recurse() {
    refused("!call l3", "no subroutine `l3`");
    refused("label l0/!label l0", "already a subroutine");
    refused("label l0/!call l0", "recursive");
    refused(
        "call l0/label l0/call l1/label l1/call l2/!callc_z r0.x, l0/label l2/call l1",
        "recursive",
    );
    clean("call l0/call l1/label l0/call l1/label l1");
    let chain = |calls: u32| {
        (0..calls)
            .map(|label| format!("call l{label}/label l{label}/"))
            .collect::<String>()
    };
    clean(&chain(32));
    warns(
        &format!("{}!call l99/label l99", chain(32)),
        "more than 32 deep",
    );
}

#[test]
fn uav_data_in_a_derivative_warns() {
    const LOAD: &str = "ld_raw r0.x, l(0), u1.xxxx";
    for path in [
        "LOAD/!deriv_rtx r1.x, r0.x",
        "imm_atomic_iadd r0.x, u1, l(0), l(1)/utof r1.y, r0.x/!sample o0, r1.xyxx, t0, s0",
        "if_z v0.x/LOAD/else/mov r0.x, l(0)/endif/!deriv_rty_fine r1.x, r0.x",
        "loop/!deriv_rtx r1.y, r1.x/mov r1.x, r0.x/LOAD/breakc_z v0.x/endloop",
        "loop/LOAD/breakc_z v0.x/mov r0.x, l(0)/endloop/!deriv_rtx r1.x, r0.x",
        "switch v0.x/case l(0)/LOAD/break/default/break/endswitch/!deriv_rtx r1.x, r0.x",
        "LOAD/mov x0[0].x, r0.x/mov x0[1].x, l(0)/!deriv_rtx r1.x, x0[0].x",
        "call l0/!deriv_rtx r1.x, r0.x/ret/label l0/LOAD",
        "LOAD/call l0/ret/label l0/!lod r1.x, r0.xxxx, t0, s0",
    ] {
        warns(
            &format!("{PIXEL}{}", path.replace("LOAD", LOAD)),
            "comes from a UAV",
        );
    }
    for path in [
        "LOAD/mov r0.x, v0.x/deriv_rtx r1.x, r0.x",
        "LOAD/mov r1.xy, r0.xyxx/deriv_rtx r1.x, r1.y",
        "LOAD/sample_l o0, r0.xxxx, t0, s0, l(0.0)",
        "LOAD/sample o0, r0.yzxx, t0, s0",
        "if_z v0.x/LOAD/else/deriv_rtx r1.x, r0.x/endif",
    ] {
        clean(&format!("{PIXEL}{}", path.replace("LOAD", LOAD)));
    }
}
