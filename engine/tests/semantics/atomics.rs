//! All 21 atomics, on every kind of memory.

use crate::harness::compute;

/// What each operation makes of −6, given its operands.
const OPERATIONS: [(&str, &str, i32); 9] = [
    ("and", "l(19)", 18),
    ("or", "l(19)", -5),
    ("xor", "l(19)", -23),
    ("iadd", "l(19)", 13),
    ("imax", "l(19)", 19),
    ("imin", "l(-9)", -9),
    ("umax", "l(-2)", -2),
    ("umin", "l(19)", 19),
    ("exch", "l(19)", 19),
];

/// The 19 atomics that take an address, written for `memory` and `address`, and the word that each leaves.
fn atomics(memory: &str, address: &str) -> Vec<(String, i32)> {
    let mut all = vec![
        (
            format!("atomic_cmp_store {memory}, {address}, l(-6), l(19)"),
            19,
        ),
        (
            format!("imm_atomic_cmp_exch r0.y, {memory}, {address}, l(-6), l(19)"),
            19,
        ),
    ];
    for (name, operand, result) in OPERATIONS {
        all.push((
            format!("imm_atomic_{name} r0.y, {memory}, {address}, {operand}"),
            result,
        ));
        all.extend((name != "exch").then(|| {
            (
                format!("atomic_{name} {memory}, {address}, {operand}"),
                result,
            )
        }));
    }
    assert_eq!(all.len(), 19);
    all
}

fn old_value(atomic: &str) -> &'static str {
    if atomic.starts_with("imm_") {
        "? -6 ? ?"
    } else {
        "? ? ? ?"
    }
}

/// Twelve words of −6, of which `address` names the one at `target`.
fn on_uav(declaration: &str, shape: &str, address: &str, target: usize) {
    for (atomic, result) in atomics("u0", address) {
        let kind = if atomic.contains("_im") {
            "sint"
        } else {
            "uint"
        };
        let declaration = declaration.replace("TYPE", &format!("({kind},{kind},{kind},{kind})"));
        let mut expected = vec!["-6".to_owned(); 12];
        expected[target] = result.to_string();
        compute(
            1,
            &format!("u0 = {{ {shape}, fill = -6 }}"),
            &format!("{declaration}; {atomic}"),
        )
        .run()
        .leaves("u0", &expected.join(" "))
        .gives("r0.xyzw", old_value(&atomic))
        .is_clean();
    }
}

fn on_shared(declaration: &str, fill: &str, address: &str, read: &str) {
    for (atomic, result) in atomics("g0", address) {
        compute(1, "", &format!("{declaration}; {fill}; {atomic}; {read}"))
            .run()
            .gives("r1.xyzw", &format!("-6 -6 {result} -6"))
            .gives("r0.xyzw", old_value(&atomic))
            .is_clean();
    }
}

#[test]
fn on_a_raw_buffer_by_byte_offset() {
    on_uav("dcl_uav_raw u0", "len = 12", "l(20)", 5);
}

#[test]
fn on_a_structured_buffer_by_index_and_byte_offset() {
    on_uav("dcl_uav_structured u0, 12", "len = 4", "l(2, 4, 99, 99)", 7);
}

#[test]
fn on_a_typed_buffer() {
    on_uav(
        "dcl_uav_typed_buffer TYPE u0",
        "len = 12",
        "l(5, 99, 99, 99)",
        5,
    );
}

#[test]
fn on_a_1d_texture() {
    on_uav(
        "dcl_uav_typed_texture1d TYPE u0",
        "size = [12, 1, 1]",
        "l(11, 99, 99, 99)",
        11,
    );
}

#[test]
fn on_a_1d_array_by_x_and_slice() {
    on_uav(
        "dcl_uav_typed_texture1darray TYPE u0",
        "size = [4, 3, 1]",
        "l(1, 2, 99, 99)",
        9,
    );
}

#[test]
fn on_a_2d_texture() {
    on_uav(
        "dcl_uav_typed_texture2d TYPE u0",
        "size = [3, 4, 1]",
        "l(1, 2, 99, 99)",
        7,
    );
}

#[test]
fn on_a_2d_array_by_x_y_and_slice() {
    on_uav(
        "dcl_uav_typed_texture2darray TYPE u0",
        "size = [3, 2, 2]",
        "l(2, 0, 1, 99)",
        8,
    );
}

#[test]
fn on_a_3d_texture() {
    on_uav(
        "dcl_uav_typed_texture3d TYPE u0",
        "size = [2, 2, 3]",
        "l(0, 1, 2, 99)",
        10,
    );
}

#[test]
fn on_raw_shared_memory() {
    let fill = "store_raw g0.xyzw, l(16), l(-6, -6, -6, -6)";
    on_shared(
        "dcl_tgsm_raw g0, 32",
        fill,
        "l(24)",
        "ld_raw r1.xyzw, l(16), g0.xyzw",
    );
}

#[test]
fn on_structured_shared_memory() {
    let fill = "store_structured g0.xyzw, l(2), l(0), l(-6, -6, -6, -6)";
    on_shared(
        "dcl_tgsm_structured g0, 16, 3",
        fill,
        "l(2, 8, 0, 0)",
        "ld_structured r1.xyzw, l(2), l(0), g0.xyzw",
    );
}

#[test]
fn min_and_max_keep_the_word_when_it_wins() {
    for atomic in [
        "imax u0, l(0), l(-9)",
        "imin u0, l(0), l(19)",
        "umax u0, l(0), l(19)",
        "umin u0, l(0), l(-2)",
    ] {
        compute(1, "u0 = [-6]", &format!("dcl_uav_raw u0; atomic_{atomic}"))
            .run()
            .leaves("u0", "-6");
    }
}

#[test]
fn a_failed_exchange_still_returns_the_old_word() {
    let body = "dcl_uav_raw u0; imm_atomic_cmp_exch r0.x, u0, l(0), l(4), l(9)";
    compute(1, "u0 = [5]", body)
        .run()
        .leaves("u0", "5")
        .gives("r0.x", "5")
        .is_clean();
}

#[test]
fn a_negated_operand_subtracts() {
    let body = "dcl_uav_raw u0; mov r0.xyzw, l(1, 2, 3, 4); atomic_iadd u0, l(0), -r0.z";
    compute(2, "u0 = [5]", body)
        .run()
        .leaves("u0", "-1")
        .is_clean();
}

#[test]
fn the_destination_may_be_the_address_and_the_operand() {
    let body = "dcl_uav_raw u0; mov r0.x, l(4); imm_atomic_iadd r0.x, u0, r0.x, r0.x";
    compute(3, "u0 = [0, 100]", body)
        .run()
        .leaves("u0", "0 112")
        .gives("r0.x", "100 104 108")
        .is_clean();
}

#[test]
fn the_destination_may_be_null_or_an_indexable_temporary() {
    let body = "dcl_uav_raw u0; dcl_indexableTemp x0[2], 4; imm_atomic_iadd null, u0, l(0), l(1)
        mov r1.x, vThreadID.x; imm_atomic_iadd x0[r1.x + 0].z, u0, l(0), l(1); mov r0.x, x0[r1.x + 0].z";
    compute(2, "u0 = [0]", body)
        .run()
        .gives("r0.x", "2 3")
        .is_clean();
}

#[test]
fn an_address_is_read_through_its_swizzle() {
    let body = "dcl_uav_structured u0, 8; mov r0.xyzw, l(4, 9, 9, 1); atomic_or u0, r0.wxyy, l(7)";
    compute(1, "u0 = { len = 2 }", body)
        .run()
        .leaves("u0", "0 0 0 7")
        .is_clean();
}

#[test]
fn alloc_returns_the_old_count_and_wraps() {
    let body = "dcl_uav_structured u0, 4; imm_atomic_alloc r0.x, u0";
    compute(3, "u0 = { len = 1, counter = 0xfffffffe }", body)
        .run()
        .gives("r0.x", "-2 -1 0")
        .counts("u0", "1")
        .is_clean();
}

#[test]
fn consume_returns_the_new_count_and_wraps() {
    let body = "dcl_uav_structured_opc u0, 4; imm_atomic_consume r0.x, u0";
    compute(3, "u0 = { len = 1, counter = 2 }", body)
        .run()
        .gives("r0.x", "1 0 -1")
        .counts("u0", "-1")
        .is_clean();
}

#[test]
fn each_view_has_its_own_counter() {
    let body =
        "dcl_uav_structured u0, 4; dcl_uav_structured u1, 4; imm_atomic_consume r0.x, u0; imm_atomic_alloc r0.y, u1
        ld_structured r0.z, r0.x, l(0), u0.xxxx; store_structured u1.x, r0.y, l(0), r0.z";
    let ran = compute(
        2,
        "u0 = { data = [7, 8, 9], counter = 3 }; u1 = { len = 3 }",
        body,
    )
    .run();
    ran.counts("u0", "1")
        .counts("u1", "2")
        .leaves("u1", "9 8 0")
        .is_clean();
}

#[test]
fn an_append_view_takes_no_other_atomics_but_a_count_view_does() {
    let body = |suffix| {
        format!(
            "dcl_uav_structured{suffix} u0, 4; imm_atomic_alloc r0.x, u0; atomic_or u0, l(0, 0, 0, 0), l(1)"
        )
    };
    compute(1, "u0 = [0]", &body(""))
        .run()
        .leaves("u0", "1")
        .finds("warning usage");
    compute(1, "u0 = [0]", &body("_opc"))
        .run()
        .leaves("u0", "1")
        .is_clean();
}

#[test]
fn a_min_or_max_of_the_other_signedness_warns_and_keeps_its_own() {
    for (kind, atomic, result) in [
        ("sint", "atomic_umin", "3"),
        ("sint", "imm_atomic_umax r0.x,", "-6"),
        ("uint", "atomic_imax", "3"),
        ("uint", "imm_atomic_imin r0.x,", "-6"),
    ] {
        let body = format!(
            "dcl_uav_typed_buffer ({kind},{kind},{kind},{kind}) u0; {atomic} u0, l(0), l(3)"
        );
        compute(1, "u0 = [-6]", &body)
            .run()
            .leaves("u0", result)
            .finds("warning usage");
    }
}

#[test]
fn every_atomic_follows_the_rules_of_bad_addresses() {
    for (declaration, address, left, findings) in [
        ("dcl_uav_raw u0", "l(8)", "1 2", "warning out-of-bounds"),
        (
            "dcl_uav_raw u0",
            "l(1)",
            "? ?",
            "error unaligned, error undefined",
        ),
        (
            "dcl_uav_structured u0, 4",
            "l(2, 0, 0, 0)",
            "1 2",
            "warning out-of-bounds",
        ),
        (
            "dcl_uav_structured u0, 4",
            "l(0, 4, 0, 0)",
            "? ?",
            "error out-of-bounds, error undefined",
        ),
    ] {
        for (atomic, _) in atomics("u0", address) {
            let body = format!("{declaration}; mov r0.y, l(7); {atomic}");
            let result = if atomic.starts_with("imm_") { "?" } else { "7" };
            compute(1, "u0 = [1, 2]", &body)
                .run()
                .leaves("u0", left)
                .gives("r0.y", result)
                .finds(findings);
        }
    }
}
