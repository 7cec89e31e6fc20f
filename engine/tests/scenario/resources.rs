use lanewise::finding::{Address, Space};
use lanewise::word::Origin;

use super::*;

/// The default size of `u0`, declared so, under this code.
fn default_size(header: &str, declaration: &str, code: &str) -> [u32; 3] {
    let shader = format!(
        "cs_5_0\ndcl_constantbuffer cb0[1], immediateIndexed\n{declaration}\ndcl_input vThreadID.xy\ndcl_temps 2\n\
         dcl_thread_group 8, 8, 1\n{code}\nret\n"
    );
    binding(&load_text(&with_header(header, &shader)), "u0").size
}

#[test]
fn a_word_is_an_integer_or_a_float() {
    let scenario = load("u0 = [1, -1, 0xfffffffe, 4294967295, 0.5, -2147483648, -inf, nan]");
    assert_eq!(
        words(&scenario, "u0"),
        [
            1,
            !0,
            !1,
            !0,
            0x3f00_0000,
            1 << 31,
            0xff80_0000,
            0x7fc0_0000
        ]
    );
    assert_starts(
        &refusal("u0 = [1, 4294967296]"),
        "1:14 4294967296 does not fit",
    );
    assert_starts(&refusal("u0 = [1e39]"), "1:11 this number is too large");
}

#[test]
fn len_counts_elements_and_fill_gives_the_rest() {
    assert_eq!(
        words(
            &load("u1 = { len = 2, data = [9], fill = \"index\" }"),
            "u1"
        ),
        [9, 1, 2, 3]
    );
    assert_eq!(words(&load("u1 = [1, 2, 3]"), "u1"), [1, 2, 3, 0]);
    assert_eq!(words(&load("u1 = [[1, 2], [3, 4]]"), "u1"), [1, 2, 3, 4]);
    assert_eq!(
        words(&load("u0 = { len = 3, fill = -1, at = { 1 = 5 } }"), "u0"),
        [!0, 5, !0]
    );
    assert_eq!(words(&load("[bind.u0]\nlen = 0"), "u0"), [0; 0]);
    let scenario = load("u0 = { len = 2, data = [1], fill = \"undefined\" }");
    let origins: Vec<_> = binding(&scenario, "u0")
        .words
        .iter()
        .map(|word| word.cause.origin())
        .collect();
    assert_eq!(origins, [None, Some(Origin::Header)]);
}

#[test]
fn a_texture_has_a_size_and_a_format() {
    let scenario = load("t0 = { size = [3, 2], format = \"R32G32_FLOAT\" }\nu2 = [1, 2, 3]");
    assert_eq!(
        (binding(&scenario, "t0").size, words(&scenario, "t0").len()),
        ([3, 2, 1], 12)
    );
    assert_eq!(
        (
            binding(&scenario, "u2").size,
            binding(&scenario, "u2").format.unwrap().name()
        ),
        ([3, 1, 1], "R32_UINT")
    );
    assert_eq!(binding(&load(""), "t0").format.unwrap().name(), "R32_FLOAT");
}

#[test]
fn a_constant_buffer_is_as_long_as_declared_unless_len_says() {
    assert_eq!(words(&load("cb0 = [7]"), "cb0"), [7, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(
        words(&load("b0 = { len = 4, data = [7] }"), "cb0"),
        [7, 0, 0, 0]
    );
}

#[test]
fn only_a_counter_that_is_used_is_kept() {
    assert_eq!(
        binding(&load("u1 = { counter = -1 }"), "u1").counter,
        Some(u32::MAX)
    );
    assert_eq!(
        (
            binding(&load(""), "u1").counter,
            binding(&load(""), "u0").counter
        ),
        (Some(0), None)
    );
    let idle = with_header(
        "u1 = { counter = 3 }",
        &SHADER.replace("imm_atomic_alloc r0.x, u1\n", ""),
    );
    assert_eq!(binding(&load_text(&idle), "u1").counter, None);
}

#[test]
fn a_slot_can_be_left_unbound() {
    assert_eq!(
        load("u0 = \"unbound\"")
            .setup
            .uavs()
            .iter()
            .map(Binding::label)
            .collect::<Vec<_>>(),
        ["u1", "u2"]
    );
}

#[test]
fn contradictions_are_refused() {
    for (header, wanted) in [
        (
            "u0 = { len = 1, data = [1, 2] }",
            "1:28 `data` has 2 words, but there is room for 1",
        ),
        ("u0 = 4", "1:10 `u0` takes a list of words or a table"),
        (
            "u0 = { format = \"R32_UINT\" }",
            "1:21 only a typed buffer or a texture has a format",
        ),
        (
            "u0 = { counter = 1 }",
            "1:22 only a structured UAV has a counter",
        ),
        (
            "u0 = { len = 2, at = { 2 = 1 } }",
            "1:28 word 2 is past the end",
        ),
        (
            "u0 = { fill = \"indx\" }",
            "1:19 `fill` takes a word, \"index\" or \"undefined\", not \"indx\" (did you mean `index`?)",
        ),
        (
            "u2 = { size = [2, 2, 2] }",
            "1:19 this resource has two axes",
        ),
        (
            "u2 = { size = [2, 2], len = 3 }",
            "1:33 `len` is 3, but `size` makes 4 texels",
        ),
        (
            "t0 = { format = \"R32_FLAOT\" }",
            "1:21 the format \"R32_FLAOT\" is not simulated (did you mean `R32_FLOAT`?)",
        ),
        (
            "u0 = [1]\nbind.u0 = [2]",
            "2:10 `u0` and `u0` are the same resource",
        ),
        (
            "s0 = { filtre = \"point\" }",
            "1:12 unknown key `filtre` (did you mean `filter`?)",
        ),
        (
            "u2 = { format = \"R8G8B8A8_UINT\" }",
            "12:13 an atomic needs R32_UINT or R32_SINT, but `u2` is R8G8B8A8_UINT",
        ),
    ] {
        assert_starts(&refusal(header), wanted);
    }
}

#[test]
fn an_unsigned_maximum_on_a_signed_format_warns() {
    let scenario = load("u2 = { format = \"R32_SINT\" }");
    assert!(
        scenario
            .warnings
            .iter()
            .any(|warning| warning.lines == [12] && warning.message.contains("R32_SINT"))
    );
}

#[test]
fn sets_samplers_and_inputs() {
    let scenario = load("s0 = { filter = \"point\", border = [1, 0.5] }");
    assert_eq!(scenario.setup.samplers[0].1.border, [1.0, 0.5, 0.0, 0.0]);
    assert_ne!(
        load("s0 = { filter = \"point\" }").setup.samplers,
        load("").setup.samplers
    );
    let shader = "ps_5_0\ndcl_input_ps_siv linear noperspective v0.xy, position\ndcl_input_ps linear v1.xy\nret\n";
    let input = |header| {
        load_text(&with_header(header, shader))
            .setup
            .inputs
            .remove(0)
    };
    assert_eq!(input("v1 = [1, 1.0]").values, [[1, 0x3f80_0000, 0, 0]]);
    assert_eq!(
        input("v1 = [[1], [2, 3]]").values,
        [[1, 0, 0, 0], [2, 3, 0, 0]]
    );
    assert_eq!(input("v1 = { ddx = [1, 0.5] }").ddx, [1.0, 0.5, 0.0, 0.0]);
    assert_starts(
        &refusal_of(&with_header("v0 = [1.0]", shader)),
        "1:5 `v0` is the system value `position`",
    );
}

#[test]
fn a_default_size_holds_the_addresses_that_can_be_foreseen() {
    let raw = |header, code| default_size(header, "dcl_uav_raw u0", code)[0];
    assert_eq!(raw("", "atomic_iadd u0, l(0), l(1)"), 16);
    assert_eq!(raw("", "store_raw u0.xyzw, l(500), l(1, 1, 1, 1)"), 256);
    assert_eq!(
        raw(
            "dispatch = [100]",
            "ishl r0.x, vThreadID.x, l(4)\nstore_raw u0.x, r0.x, l(1)"
        ),
        3200
    );
    assert_eq!(
        raw(
            "",
            "ld_raw r0.x, l(0), u0.x\nand r0.x, r0.x, l(4092)\natomic_iadd u0, r0.x, l(1)"
        ),
        1024
    );
    assert_eq!(
        raw(
            "cb0 = [1000]",
            "imad r0.x, vThreadID.y, cb0[0].x, l(-4)\natomic_iadd u0, r0.x, l(1)"
        ),
        1792
    );
    let doubled =
        "ishl r0.xy, vThreadID.xyxx, l(1)\niadd r0.x, r0.x, l(2)\natomic_iadd u0, r0.xyxx, l(1)";
    assert_eq!(
        default_size(
            "",
            "dcl_uav_typed_texture2d (uint,uint,uint,uint) u0",
            doubled
        ),
        [32, 16, 1]
    );
    let append = "imm_atomic_alloc r0.x, u0\nstore_structured u0.x, r0.x, l(0), l(1)";
    assert_eq!(
        default_size("", "dcl_uav_structured u0, 4", append),
        [64, 1, 1]
    );
}

#[test]
fn a_default_size_is_roomy_where_addresses_cannot_be_foreseen() {
    let raw = |header, code| default_size(header, "dcl_uav_raw u0", code)[0];
    let walk = "mov r0.x, l(0)\nloop\natomic_iadd u0, r0.x, l(1)\niadd r0.x, r0.x, l(4)\nbreakc_z r0.x\nendloop";
    assert_eq!((raw("", walk), raw("dispatch = [64]", walk)), (256, 4096));
    assert_eq!(
        raw(
            "",
            "ld_raw r0.x, l(0), u0.x\nand r0.x, r0.x, l(0xfffffc)\natomic_iadd u0, r0.x, l(1)"
        ),
        256
    );
    assert!(raw("dispatch = [4096, 4096]", walk) <= 1 << 24);
}

#[test]
fn a_range_gets_a_binding_for_each_slot_that_is_used_or_named() {
    let shader = "cs_5_1\ndcl_uav_raw U0[2:*], space=1\ndcl_uav_raw U1[0:1], space=0\ndcl_input vThreadID.x\n\
                  dcl_temps 1\ndcl_thread_group 2, 1, 1\nmov r0.x, vThreadID.x\natomic_iadd U0[5], l(0), l(1)\n\
                  atomic_iadd U1[r0.x + 0], l(0), l(1)\nret\n";
    let scenario = load_text(&with_header("u900_space1 = [4]", shader));
    assert_eq!(
        scenario
            .setup
            .uavs()
            .iter()
            .map(Binding::label)
            .collect::<Vec<_>>(),
        ["u0", "u1", "u5_space1", "u900_space1"]
    );
    assert_starts(
        &refusal_of(&with_header("u1_space1 = [4]", shader)),
        "1:5 unknown key `u1_space1`",
    );
}

#[test]
fn assembly_names_words_by_register() {
    let scenario = load_text(&SHADER.replace("dcl_temps", "dcl_tgsm_raw g3, 16\ndcl_temps"));
    let name = |space, word| scenario.name(0, Address { space, word });
    assert_eq!(name(Space::Uav(1), 3), "u1[3]");
    assert_eq!(name(Space::Counter(1), 0), "u1.counter");
    assert_eq!(name(Space::Shared { group: 0, index: 0 }, 1), "g3[1]");
}

#[test]
fn a_default_size_follows_a_thread_id_along_any_axis() {
    let size = |kind: &str, body: &str| {
        let text = format!(
            "RW{kind}<float> image;\nuint turns;\n[numthreads(256, 1, 1)]\n\
             void main(uint3 id : SV_DispatchThreadID) {{ {body} }}"
        );
        binding(&load_text(&text), "u0").size
    };
    assert_eq!(
        size("Texture2DArray", "image[uint3(0, id.x, 0)] = 1;"),
        [4, 256, 1]
    );
    assert_eq!(
        size("Texture2DArray", "image[uint3(0, 0, id.x)] = 1;"),
        [4, 4, 256]
    );
    assert_eq!(
        size("Texture3D", "image[uint3(0, 0, 2 * id.x)] = 1;"),
        [4, 4, 512]
    );
    assert_eq!(
        size("Texture2D", "image[uint2(0, 2 * id.x)] = 1;"),
        [4, 512, 1]
    );
    let in_a_loop = "for (uint i = 0; i < turns; i++) image[uint2(0, id.x + i)] = 1;";
    assert_eq!(size("Texture2D", in_a_loop), [4, 256, 1]);
}

#[test]
fn a_unorm_or_snorm_uav_clamps_what_is_stored() {
    let stored = |kind: &str| {
        let text = format!(
            "//! image = {{ size = [1, 1] }}\nRWTexture2D<{kind} float4> image;\n[numthreads(1, 1, 1)]\n\
             void main() {{ image[uint2(0, 0)] = float4(2.5, -3, 0.25, asfloat(0x7fc00000)); }}"
        );
        let scenario = std::rc::Rc::new(load_text(&text));
        let mut run = lanewise::run::Run::new(scenario.clone(), Default::default());
        run.advance(100).unwrap();
        let words = run.outcome().memory(&scenario.setup, 0);
        words
            .into_iter()
            .map(|word| f32::from_bits(word.unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(stored("unorm"), [1.0, 0.0, 0.25, 0.0]);
    assert_eq!(stored("snorm"), [1.0, -1.0, 0.25, 0.0]);
    assert_eq!(stored("")[..3], [2.5, -3.0, 0.25]);
}

#[test]
fn a_pattern_fills_each_word_by_its_type() {
    let filled = |fill: &str| {
        let text = format!(
            "//! items = {{ len = 3, fill = {fill} }}\nstruct Item {{ int key; float weight; }};\n\
             RWStructuredBuffer<Item> items;\n[numthreads(1, 1, 1)]\nvoid main() {{ items[0].key = 1; }}"
        );
        words(&load_text(&text), "u0")
    };
    let float = f32::to_bits;
    assert_eq!(
        filled("{ int = -1, float = 0.5, step = 2 }"),
        [u32::MAX, float(0.5), 1, float(2.5), 3, float(4.5)]
    );
    assert_eq!(filled("{ float = 2 }"), [float(2.0); 6]);
    let random = filled("{ int = [5, 7], float = [1, 2], seed = 1 }");
    for item in random.chunks(2) {
        assert!((5..=7).contains(&item[0]) && (1.0..=2.0).contains(&f32::from_bits(item[1])));
    }
    assert_ne!(random, filled("{ int = [5, 7], float = [1, 2], seed = 2 }"));
    assert!(refusal("u0 = { fill = { int = [3, 1] } }").contains("least value first"));
    assert!(refusal("u0 = { fill = { ints = 1 } }").contains("did you mean `int`?"));
}
