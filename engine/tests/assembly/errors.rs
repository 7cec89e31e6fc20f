//! The text, place and order of errors.

use super::{errors, render};

const START: &str =
    "cs_5_0\ndcl_uav_raw u0\ndcl_input vThreadID.x\ndcl_temps 1\ndcl_thread_group 4, 1, 1\n";

#[track_caller]
fn says(body: &str, expected: &str) {
    assert_eq!(render(&errors(&format!("{START}{body}"))), expected);
}

#[test]
fn slips_get_a_suggestion() {
    says(
        "atomic_umx u0, l(0), l(1)",
        "6:1+10: unknown instruction `atomic_umx` (did you mean `atomic_umax`?)",
    );
    says(
        "atomic_add u0, l(0), l(1)",
        "6:1+10: unknown instruction `atomic_add` (did you mean `atomic_iadd`?)",
    );
    says(
        "sync_gt",
        "6:1+7: unknown instruction `sync_gt` (did you mean `sync_g_t`?)",
    );
    says(
        "dcl_temp 2",
        "6:1+8: unknown declaration `dcl_temp` (did you mean `dcl_temps`?)",
    );
    says(
        "mov r0.x, vThredID.x",
        "6:11+8: `vThredID` is not a register (did you mean `vThreadID`?)",
    );
    says(
        "mov r0.x, -12",
        "6:12+2: a number in an operand goes inside `l(…)` (write `l(-12)`)",
    );
    says(
        "  if r0.x",
        "6:3+2: `if` needs to say what it tests (write `if_nz` for not zero, or `if_z` for zero)",
    );
    says("mov r0.x l(1)", "6:10+1: expected `,`, found `l` (add `,`)");
    says(
        "mov r0.x, l(1",
        "6:14+1: expected `)`, but the line ends (add `)`)",
    );
    says(
        "mov r0.q, l(1)",
        "6:8+1: expected components, found `q` (write one to four of `x`, `y`, `z` and `w`)",
    );
    says(
        "mov r0.yx, l(1)",
        "6:8+2: `.yx` is not a mask: a mask names each component once, in the order xyzw (write `.xy`)",
    );
    says(
        "mov r0.x, l(4294967296)",
        "6:13+10: `4294967296` does not fit in 32 bits (integers go from -2147483648 to 4294967295; for a float, add `.0`)",
    );
    says(
        "atomic_cmp_store u0, l(0), l(1)",
        "6:1+31: `atomic_cmp_store` takes 4 operands, but has 3 (write `atomic_cmp_store memory, address, compare, value`)",
    );
    says(
        "mov r1.x, l(1)",
        "6:5+4: `r1` is not declared (change `dcl_temps 1` to `dcl_temps 2`)",
    );
}

#[test]
fn columns_count_characters() {
    says(
        "/* größer */\tmov r0.x, é",
        "6:24+1: expected an operand, found `é` (operands look like `r0.x`, `u0`, `cb0[1].y` or `l(5)`)",
    );
}

#[test]
fn errors_of_syntax_and_of_rules_come_together_in_order() {
    let found = errors(&format!(
        "{START}atomic_or u1, l(0), l(1)\nmvo r0.x, l(1)\nmov r7.x, l(1)\nret ret"
    ));
    assert_eq!(
        found
            .iter()
            .map(|error| error.span.line)
            .collect::<Vec<_>>(),
        [6, 7, 8, 9]
    );
}

#[test]
fn a_line_that_does_not_read_causes_no_other_errors() {
    for text in [
        "cs_5_0\ndcl_uav_rwa u0\natomic_or u0, l(0), l(1)",
        "cs_5_0\nif_nz l(1\nelse\nendif",
        "cs_5_0\nloop\nendlop",
        "cs_5_0\ncall l0\nret\nlable l0",
        "cs_5_0\ndcl_immediateConstantBuffer { { 1, q, 3, 4 },\n{ 1, 2, 3, 4 } }",
    ] {
        assert_eq!(errors(text).len(), 1, "{}", render(&errors(text)));
    }
}

#[test]
fn an_open_block_is_shown_at_both_ends() {
    says(
        "loop\nnop\nret",
        "6:1+4: this `loop` is never closed (add `endloop`)\n8:1+3: the shader ends inside the `loop` of line 6 (add `endloop`)",
    );
    says(
        "loop\nif_z l(0)\nendloop\nendif",
        "8:1+7: `endloop` does not belong to the `if` of line 7, which is still open (close that with `endif` first)",
    );
}

#[test]
fn the_profile_comes_first_and_once() {
    let first = |text: &str| render(&errors(text)[..1]);
    assert_eq!(
        first("// nothing"),
        "1:1+1: there is no shader here (start with `cs_5_0`)"
    );
    assert_eq!(
        first("cs5_0\nret"),
        "1:1+5: expected the profile, such as `cs_5_0`, found `cs5_0` (write `cs_5_0` on a line of its own)"
    );
    assert!(first("\ndcl_temps 1\nret").starts_with("2:1+9: expected the profile"));
    assert!(first("wave = 1\ncs_5_0").contains("header lines (`//!`)"));
    assert!(first("cs_5_0\nret\nps_5_0\nret").starts_with("3:1+6: a second shader"));
    assert!(
        first("ps_3_0\nmov oC0, c0")
            .contains("`ps_3_0` is not a profile of Shader Model 4, 5 or 6")
    );
}

#[test]
fn what_is_not_simulated_is_refused_by_name() {
    for (text, name) in [
        ("cs_6_9\nret", "later than any profile"),
        (
            "; shader hash: 12\ntarget triple = \"dxil-ms-dx\"\ndefine void @main() {",
            "DXIL",
        ),
        ("ps_5_0\ndcl_function_body fb0", "class linkage"),
        ("ps_5_0\ndcl_interface fp0[1][1] = {ft0}", "class linkage"),
        ("ps_5_0\nfcall fp0[0][0]", "class linkage"),
        ("ps_5_0\ndcl_temps 1\nmov r0.x, this[0].y", "class linkage"),
    ] {
        assert!(
            lanewise::asm::looks_like(text) && errors(text)[0].message.contains(name),
            "{text}"
        );
    }
}
