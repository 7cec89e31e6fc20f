//! What only HLSL brings to a scenario: names, entry points, macros and included files.

use lanewise::finding::{Address, Space};
use lanewise::scenario::{Language, edit};

use super::*;

const TABLE: &str = "
struct Slot { uint key; float weights[2]; int balance; };
struct Light { float3 color; bool lit; };
cbuffer Params { uint count; float scale = 1.5; Light light; double exact; };
RWStructuredBuffer<Slot> table;
RWTexture2D<float2> image;
RWByteAddressBuffer memory;
RWBuffer<uint> spare;
groupshared Slot tile[2][3];

[numthreads(2, 1, 1)]
void main(uint id : SV_GroupIndex) {
    tile[id][count].key = 1;
    table[id].key = tile[id][count].key;
    image[uint2(id, 0)] = scale * light.color.xy + (float)exact;
    memory.Store(0, 1);
}
";

fn table(header: &str) -> Scenario {
    load_text(&with_header(header, TABLE))
}

#[test]
fn resources_are_set_by_name_or_by_register() {
    let scenario =
        table("table = { len = 2, data = [7] }\nbind.memory = [1, 2]\nu1 = { size = [2, 3] }");
    assert_eq!(scenario.language, Language::Hlsl);
    assert_eq!(
        (
            words(&scenario, "u0").len(),
            words(&scenario, "u1").len(),
            words(&scenario, "u2")
        ),
        (8, 12, vec![1, 2])
    );
    let refusal = |header| refusal_of(&with_header(header, TABLE));
    assert_starts(
        &refusal("tabel = [1]"),
        "1:5 unknown key `tabel` (did you mean `table`?)",
    );
    assert_starts(
        &refusal("table = [1]\nu0 = [2]"),
        "2:5 `table` and `u0` are the same resource",
    );
}

#[test]
fn a_resource_that_the_entry_point_does_not_use_is_bound_only_if_the_header_speaks_of_it() {
    let uavs = |header| table(header).setup.uavs().len();
    assert_eq!(
        [
            uavs(""),
            uavs("spare = [1]"),
            uavs("expect = 'spare[0] == 0'")
        ],
        [3, 4, 4]
    );
}

#[test]
fn an_array_of_resources_is_set_by_element() {
    let shader = "Buffer<uint> inputs[2];\nRWBuffer<uint> sum;\n[numthreads(1, 1, 1)] void main() { sum[0] = inputs[1][0]; }";
    assert_eq!(
        words(&load_text(&with_header("'inputs[1]' = [7]", shader)), "t1"),
        [7]
    );
    assert_starts(
        &refusal_of(&with_header("inputs = [7]", shader)),
        "1:5 `inputs` is an array of resources",
    );
}

#[test]
fn a_constant_takes_the_type_of_its_variable() {
    let constants = |header| words(&table(header), "cb0")[..10].to_vec();
    let one = 1_f32.to_bits();
    let two = 2_f32.to_bits();
    assert_eq!(constants("count = 2")[..2], [2, 1.5_f32.to_bits()]);
    assert_eq!(
        constants("scale = 2\nlight = { color = [1, 2], lit = true }\nexact = 1"),
        [0, two, 0, 0, one, two, 0, 1, 0, 0x3ff0_0000]
    );
    assert_eq!(
        constants("Params = { count = 1, light.color.y = 1 }")[..6],
        [1, 1.5_f32.to_bits(), 0, 0, 0, one]
    );
    let refusal = |header| refusal_of(&with_header(header, TABLE));
    assert_starts(
        &refusal("count = 0.5"),
        "1:13 `count` takes a whole number, not a float",
    );
    assert_starts(
        &refusal("light.colour = 1"),
        "1:11 unknown key `colour` (did you mean `color`?)",
    );
    assert_starts(
        &refusal("light.color = [1, 2, 3, 4]"),
        "1:29 `light.color` has room for 3 of these 4 values",
    );
}

#[test]
fn words_have_the_names_of_the_source() {
    let scenario = table("image = { size = [4, 2] }");
    let name = |space, word| scenario.name(0, Address { space, word });
    assert_eq!(name(Space::Uav(0), 12), "table[3].key");
    assert_eq!(name(Space::Uav(0), 6), "table[1].weights[1]");
    assert_eq!(name(Space::Uav(1), 13), "image[2, 1].y");
    assert_eq!(name(Space::Uav(2), 3), "memory[3]");
    assert_eq!(
        name(Space::Shared { group: 0, index: 0 }, 19),
        "tile[1][1].balance"
    );
    assert_eq!(
        scenario.flat_name(
            0,
            Address {
                space: Space::Uav(0),
                word: 12
            }
        ),
        "u0[12]"
    );
}

#[test]
fn conditions_speak_in_those_names_and_types() {
    for condition in [
        "table[1].key == 2 && u0[4] == 2",
        "table[0].weights[1] == 0.25 && table[0].weights == [0.5, 0.25]",
        "table[1].balance < 0 && u0[7] > 0",
        "table.key == [1, 2] && sum(table[0..count].balance) == 2",
        "image[1, 0].x == 3 && image[1] == [3, 4]",
        "Params.scale == 1.5 && light.color.x == 0",
    ] {
        let memory =
            "table = [1, 0.5, 0.25, 3, 2, 0, 0, -1]\nimage = [1.0, 2.0, 3.0, 4.0]\ncount = 2";
        assert_eq!(
            conditions::check_first(&table(&format!("{memory}\nexpect = '{condition}'"))),
            Ok(()),
            "{condition}"
        );
    }
    let wrong = refusal_of(&with_header("expect = 'table[0].kye == 1'", TABLE));
    assert_eq!(
        wrong,
        "1:15 `table` has no member `.kye` (did you mean `.key`?)"
    );
}

#[test]
fn edits_use_those_names() {
    let scenario = table("scale = 2 # twice");
    assert_starts(
        &edit::set_word(&scenario, 3, 1, 0.5_f32.to_bits()),
        "//! scale = 0.5 # twice\n\n",
    );
    let text = edit::write_header(&table(""));
    for line in [
        "//! table = { len = 4 }\n",
        "//! u2 = { len = 16 }\n",
        "//! scale = 1.5\n",
        "//! light = [0.0, 0.0, 0.0, 0]\n",
    ] {
        assert!(text.contains(line), "{text}");
    }
    assert_eq!(load_text(&text).setup.bindings, table("").setup.bindings);
}

#[test]
fn a_listing_keeps_the_header() {
    let scenario = table(
        "entry = 'main'\ndispatch = [2]\ntable={len=3}\nlight.color = [1, 2]\nexpect = 'table[0].key == 1'",
    );
    let listing = edit::listing(&scenario, &[], 0);
    let again = load_text(&listing);
    assert_eq!(
        (
            again.language,
            again.passes[0].dispatch,
            again.setup.expect.len()
        ),
        (Language::Assembly, [2, 1, 1], 1)
    );
    assert_eq!(
        (&again.setup.bindings, &again.warnings),
        (&scenario.setup.bindings, &scenario.warnings)
    );
    assert_eq!(edit::listing(&again, &[], 0), listing);
    assert_eq!(
        load_text(&edit::listing(
            &table("spare = [1]\nexpect = 'spare[0]'"),
            &[],
            0
        ))
        .setup
        .uavs()
        .len(),
        3
    );
}

#[test]
fn entry_defines_and_passes_reach_the_compiler() {
    let shader = "[numthreads(N, 1, 1)] void a() {}\n[numthreads(M, 1, 1)] void b() {}\n";
    let groups = |header: &str| -> Vec<u32> {
        let scenario = load_text(&with_header(
            &format!("defines = {{ N = 4, M = \"N * 2\" }}\n{header}"),
            shader,
        ));
        scenario
            .passes
            .iter()
            .map(|pass| pass.program.thread_group[0])
            .collect()
    };
    assert_eq!(groups("entry = 'b'"), [8]);
    assert_eq!(
        groups("passes = [{ entry = 'a' }, { entry = 'b' }, { entry = 'a' }]"),
        [4, 8, 4]
    );
    assert_starts(
        &refusal_of(&with_header(
            "defines = { N = 1, M = 1 }\nentry = 'c'",
            shader,
        )),
        "2:13 ",
    );
}

#[test]
fn included_files_join_the_source() {
    let source = Source::new("#include \"a.h\"\n[numthreads(N, 1, 1)] void main() {}\n");
    let disk = |name: &str| match name {
        "a.h" => Some("#include \"b.h\"\n".to_owned()),
        "b.h" => Some("#define N 3\n".to_owned()),
        _ => None,
    };
    let gathered = Scenario::load_with(&source, &[], &disk).unwrap().source;
    assert_eq!(gathered.files.keys().collect::<Vec<_>>(), ["a.h", "b.h"]);
    assert_eq!(
        Scenario::load(&gathered).unwrap().passes[0]
            .program
            .thread_group,
        [3, 1, 1]
    );
    assert_eq!(Scenario::load(&source).unwrap_err()[0].span.line, 1);
}

#[test]
fn documentation_comments_are_not_the_header() {
    let shader = "//! Adds things up.\n//! x = the sum, isn't it\n[numthreads(1, 1, 1)] void main() {} //!< entry\n";
    assert_eq!(
        load_text(&format!("//! wave = 2\n\n{shader}")).setup.wave,
        2
    );
    assert_starts(&refusal_of(&format!("//! wave 2\n\n{shader}")), "1:10 ");
    assert_starts(&refusal_of(&format!("//! sums: [0]\n\n{shader}")), "1:");
    assert_eq!(
        load_text(&format!("//! [in] the sum\n\n{shader}"))
            .setup
            .wave,
        32
    );
    assert_starts(&refusal("Adds things up."), "1:10 ");
}

#[test]
fn another_language_is_named_and_set_beside_hlsl() {
    for (name, text, counterpart) in [
        (
            "WGSL",
            "// sums\n@compute @workgroup_size(8)\nfn f() { atomicMax(&m, 1u); }",
            "`atomicMax` is InterlockedMax",
        ),
        (
            "GLSL",
            "\n#version 450\nshared uint t;\nvoid main() { barrier(); }",
            "`shared` is groupshared",
        ),
        (
            "CUDA",
            "/* k */\n__global__ void k(int *n) { atomicExch(n, 1); }",
            "`atomicExch` is InterlockedExchange",
        ),
        (
            "Metal",
            "\n#include <metal_stdlib>\nkernel void k() {}",
            "`threadgroup_barrier` is GroupMemoryBarrierWithGroupSync()",
        ),
        (
            "OpenCL C",
            "\n__kernel void k(__global int *n) { atomic_inc(n); }",
            "`atomic_inc` is InterlockedAdd of 1",
        ),
    ] {
        let errors = refusals(text);
        assert_eq!((errors.len(), errors[0].span.line), (1, 2), "{name}");
        assert_starts(&errors[0].message, &format!("this is {name},"));
        assert!(
            errors[0].help.as_ref().unwrap().contains(counterpart),
            "{errors:?}"
        );
    }
}

#[test]
fn broken_hlsl_is_not_taken_for_another_language() {
    for text in [
        "// ported from a __global__ kernel\nvoid main() { missing(); }",
        "[numthreads(1, 1, 1)]\nvoid main(uint threadIdx : SV_GroupIndex) { missing(); }",
    ] {
        assert!(refusals(text)[0].message.contains("missing"), "{text}");
    }
}
