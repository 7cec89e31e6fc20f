//! The same edits in assembly.

use super::*;

fn shader(body: &str) -> String {
    format!(
        "//! wave = 1
cs_5_0
dcl_uav_raw u0
dcl_uav_structured u1, 8
dcl_uav_typed_buffer (uint,uint,uint,uint) u2
dcl_tgsm_raw g0, 8
dcl_input vThreadID.x
dcl_thread_group 2, 1, 1{body}
ret"
    )
}

#[test]
fn a_load_an_operation_and_a_store_become_one_atomic() {
    for name in ["iadd", "and", "or", "xor", "imax", "imin", "umax", "umin"] {
        assert_fixes(&shader(&format!(
            "
dcl_temps 1
-ld_raw r0.x, l(0), u0.xxxx // load
-{name} r0.y, vThreadID.x, r0.x
-store_raw u0.x, l(0), r0.y // store
+// load
+atomic_{name} u0, l(0), vThreadID.x // store"
        )));
    }
}

#[test]
fn each_kind_of_address_is_rewritten() {
    for body in [
        "
dcl_temps 1
-ld_structured r0.x, l(1), l(4), u1.xxxx
-iadd r0.x, r0.x, l(1)
-store_structured u1.x, l(1), l(4), r0.x
+atomic_iadd u1, l(1, 4, 0, 0), l(1)",
        "
-dcl_temps 1
+dcl_temps 3
ushr r0.y, vThreadID.x, l(1)
-ld_structured r0.x, r0.y, l(4), u1.xxxx
-iadd r0.x, r0.x, -vThreadID.x
-store_structured u1.x, r0.y, l(4), r0.x
+mov r1.x, r0.y
+mov r1.y, l(4)
+ineg r2.x, vThreadID.x
+atomic_iadd u1, r1.xyxx, r2.x",
        "
dcl_temps 1
-ld_uav_typed r0.x, l(0, 0, 0, 0), u2.xyzw
-iadd r0.x, r0.x, l(1)
-store_uav_typed u2.xyzw, l(0, 0, 0, 0), r0.xxxx
+atomic_iadd u2, l(0, 0, 0, 0), l(1)",
    ] {
        assert_fixes(&shader(body));
    }
}

#[test]
fn a_value_that_is_used_again_comes_from_the_atomic() {
    assert_fixes(&shader(
        "
dcl_temps 1
-ld_raw r0.x, l(0), u0.xxxx
+imm_atomic_iadd r0.x, u0, l(0), l(1)
iadd r0.y, r0.x, l(1)
-store_raw u0.x, l(0), r0.y
store_structured u1.x, vThreadID.x, l(0), r0.y",
    ));
}

#[test]
fn a_store_that_a_comparison_guards_becomes_an_extreme() {
    assert_fixes(&shader(
        "
dcl_temps 1
iadd r0.z, vThreadID.x, l(1)
-ld_raw r0.x, l(0), u0.xxxx
-ult r0.y, r0.x, r0.z
-if_nz r0.y
-  store_raw u0.x, l(0), r0.z
-endif
+atomic_umax u0, l(0), r0.z",
    ));
}

#[test]
fn a_store_to_a_free_word_becomes_a_compare_exchange() {
    assert_fixes(&shader(
        "
dcl_temps 1
iadd r0.y, vThreadID.x, l(1)
-ld_raw r0.x, l(0), u0.xxxx
+imm_atomic_cmp_exch r0.x, u0, l(0), l(0), r0.y
if_z r0.x
-  store_raw u0.x, l(0), r0.y
  atomic_iadd u2, l(0), l(1)
endif",
    ));
}

#[test]
fn a_branch_that_holds_both_accesses_is_split_around_its_barrier() {
    assert_fixes(&shader(
        "
dcl_temps 1
ishl r0.x, vThreadID.x, l(2)
xor r0.y, r0.x, l(4)
iadd r0.w, vThreadID.x, l(1)
if_nz r0.w
  store_raw g0.x, r0.x, vThreadID.x
+endif
+sync_g_t
+if_nz r0.w
  ld_raw r0.z, r0.y, g0.xxxx
  store_raw u0.x, r0.x, r0.z
endif",
    ));
}

#[test]
fn a_store_that_any_other_test_guards_gets_a_compare_exchange_loop() {
    let body = "
dcl_temps 1
ld_raw r0.x, l(0), u0.xxxx
ult r0.y, r0.x, l(3)
if_nz r0.y
  iadd r0.x, r0.x, l(2)
  store_raw u0.x, l(0), r0.x
endif";
    for (start, end) in [(0, 4), (2, 4), (3, 3)] {
        let text = format!("//! u0 = [{start}]\n{}", shader(body));
        let fixed = repair(&text).fix().map_or(text, |fix| fix.text.clone());
        assert!(
            outcomes(&fixed).iter().all(|words| words[0] == end),
            "{fixed}"
        );
    }
}

#[test]
fn floats_in_a_raw_buffer_get_a_compare_exchange_loop() {
    let body = "\ndcl_temps 1\nld_raw r0.x, l(0), u0.xxxx\nadd r0.x, r0.x, l(0.5)\nstore_raw u0.x, l(0), r0.x";
    let fixed = fix(&shader(body)).text;
    assert!(
        outcomes(&fixed)
            .iter()
            .all(|words| words[0] == 1_f32.to_bits()),
        "{fixed}"
    );
}

#[test]
fn a_sync_is_added_or_given_the_flags_that_it_lacks() {
    for sync in [
        "+sync_g_t",
        "-sync_g\n+sync_g_t",
        "-sync_ugroup_t\n+sync_ugroup_g_t",
    ] {
        assert_fixes(&shader(&format!(
            "
dcl_temps 1
ishl r0.x, vThreadID.x, l(2)
xor r0.y, r0.x, l(4)
store_raw g0.x, r0.x, vThreadID.x
{sync}
ld_raw r0.z, r0.y, g0.xxxx
store_raw u0.x, r0.x, r0.z"
        )));
    }
}
