//! The limits of the readers themselves. Those of Shader Model 5 are with the rules.

use lanewise::{asm, dxbc};

use super::containers::{CS_5_0, code, container, definitions, shader_code};
use super::{errors, program};

#[track_caller]
fn past(text: &str, limit: &str) {
    let found = errors(text);
    assert!(
        found[0]
            .message
            .contains(&format!("past the limit of {limit}")),
        "{:?}",
        found[0]
    );
}

#[test]
fn instructions() {
    let nops = vec![&[58][..]; 250_001];
    let error = dxbc::read(&container(&[(b"SHEX", &code(CS_5_0, &nops))])).unwrap_err();
    assert_eq!(
        error.message,
        "the shader is past the limit of 250000 instructions"
    );
    let listing = |nops: usize| format!("vs_5_0\n\n{}ret", "nop\n".repeat(nops));
    assert_eq!(program(&listing(249_999)).code.len(), 250_000);
    past(&listing(250_000), "250000 instructions");
    assert_eq!(errors(&listing(300_000))[0].span.line, 250_003);
}

#[test]
fn operands() {
    // An input with three indices, each an input with three indices that are thread ids: 13 operands.
    let nest = |inner: &[u32]| [&[0x24b0_1002], inner, inner, inner].concat();
    let operand = nest(&nest(&[0x2_0001]));
    let bfi = [&[140], &operand.repeat(5)[..]].concat();
    let error = dxbc::read(&container(&[(
        b"SHEX",
        &code(CS_5_0, &vec![&bfi[..]; 23_077]),
    )]))
    .unwrap_err();
    assert_eq!(
        error.message,
        "the shader is past the limit of 1500000 operands"
    );
}

#[test]
fn declarations_constants_and_indices() {
    past(
        &format!("vs_5_0\n{}", "dcl_temps 1\n".repeat(2049)),
        "2048 declarations",
    );
    past(
        &format!(
            "vs_5_0\ndcl_immediateConstantBuffer {{ {} }}",
            "{ 1, 2, 3, 4 },\n".repeat(4097)
        ),
        "4096 rows",
    );
    past(
        &format!("vs_5_0\nmov r0, {}", "x0[".repeat(100_000)),
        "4 deep",
    );
    past(
        "vs_5_0\ndcl_constantbuffer cb0[1]\n0: mov r0, big[4096].x",
        "16384 words",
    );
}

#[test]
fn errors_stop_at_a_hundred() {
    assert_eq!(
        errors(&format!("vs_5_0\n{}", "?\n".repeat(1000))).len(),
        100
    );
    assert_eq!(
        errors(&format!("vs_5_0\n{}", "mov r0, r1\n".repeat(1000))).len(),
        100
    );
}

#[test]
fn names_past_their_limits_are_left_out() {
    let fields = |lines: &str| {
        program(&format!("vs_5_0\ndcl_constantbuffer cb0[1]\n{lines}")).resources[0]
            .fields
            .len()
    };
    assert_eq!(
        fields("// Names (v1):\n// cb0:\n// uint [4294967295][4294967295]; word 0; steps 1 1"),
        131_072
    );
    assert_eq!(
        fields(&format!(
            "// Names (v1):\n// cb0:\n// uint .{}; word 0",
            "a".repeat(256)
        )),
        0
    );
    let nested = |depth: usize| {
        let open = "// struct\n".repeat(depth);
        let close = "// } s; // Offset: 0\n".repeat(depth);
        let layout =
            format!("// Buffer Definitions:\n// cbuffer c\n{open}// uint a; // Offset: 0\n{close}");
        fields(&format!(
            "{layout}// Resource Bindings:\n// c cbuffer NA NA 0 1"
        ))
    };
    assert_eq!((nested(16), nested(17)), (1, 0));
}

#[test]
fn warnings_stop_at_a_hundred() {
    let strides: String = (0..150)
        .map(|register| format!("dcl_uav_structured u{register}, 4096\n"))
        .collect();
    let loaded = asm::load(
        &format!("cs_5_0\n{strides}dcl_thread_group 1, 1, 1"),
        Default::default(),
    );
    assert_eq!(loaded.unwrap().warnings.len(), 100);
}

#[test]
fn names_from_a_binary_have_the_same_limits() {
    let fields = |change: &dyn Fn(&mut Vec<u32>)| {
        let mut names = definitions();
        change(&mut names);
        let mut read =
            dxbc::read(&container(&[(b"SHEX", &shader_code()), (b"RDEF", &names)])).unwrap();
        read.resources.remove(0).fields
    };
    let first_member_is_the_struct = fields(&|names| (names[36], names[37]) = (124, 12));
    assert_eq!(first_member_is_the_struct.len(), 16 * 2);

    let doubled = |times: u32| {
        fields(&|names| {
            let mut inner = 164;
            for level in 0..times {
                let at = 4 * names.len() as u32;
                names.extend([
                    5,
                    0,
                    2 << 16,
                    at + 16,
                    200,
                    inner,
                    0,
                    204,
                    inner,
                    4 << level,
                ]);
                inner = at;
            }
            names[25] = inner;
        })
    };
    assert_eq!((doubled(8).len(), doubled(15).len()), (256, 0));

    let arrays_of_arrays = fields(&|names| (names[43], names[33]) = (0xffff, names[33] | 3));
    assert_eq!(arrays_of_arrays.len(), 512);

    let first_name_is_long = fields(&|names| {
        names[35] = 4 * names.len() as u32;
        names.extend([u32::from_le_bytes(*b"long"); 75].into_iter().chain([0]));
    });
    assert_eq!(
        first_name_is_long
            .iter()
            .map(|field| field.word)
            .collect::<Vec<_>>(),
        [1, 2]
    );
}
