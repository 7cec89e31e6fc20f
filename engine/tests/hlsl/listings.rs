//! What the listing looks like: every access is there, and little else.

use lanewise::program::{Home, Program};

use crate::harness::*;

#[track_caller]
fn assert_code(declarations: &str, body: &str, expected: &str) {
    let code = code(&format!(
        "{declarations}\n[numthreads(4, 1, 1)] void main(uint3 id : SV_DispatchThreadID) {{ {body} }}"
    ));
    assert_eq!(
        code.lines().collect::<Vec<_>>(),
        expected.lines().map(str::trim).collect::<Vec<_>>(),
        "\n{code}"
    );
}

#[test]
fn no_access_is_merged_dropped_or_moved() {
    assert_code(
        "RWStructuredBuffer<uint> b; groupshared uint g;",
        "b[0]; uint unused = b[1] * 0; g = 1; g = 1; b[2] += g + g; uint old; InterlockedAdd(g, 0, old);",
        "ld_structured r0.y, l(0), l(0), u0.xxxx
        ld_structured r0.y, l(1), l(0), u0.xxxx
        store_raw g0.x, l(0), l(1)
        store_raw g0.x, l(0), l(1)
        ld_raw r0.y, l(0), g0.xxxx
        ld_raw r0.z, l(0), g0.xxxx
        iadd r0.y, r0.y, r0.z
        ld_structured r0.z, l(2), l(0), u0.xxxx
        iadd r0.y, r0.z, r0.y
        store_structured u0.x, l(2), l(0), r0.y
        imm_atomic_iadd r0.x, g0, l(0), l(0)
        ret",
    );
}

#[test]
fn only_the_words_named_are_touched() {
    assert_code(
        "struct Entry { uint key; uint3 counts; }; RWStructuredBuffer<Entry> table;",
        "table[id.x].counts.xz = table[id.y].key;",
        "ld_structured r0.x, vThreadID.y, l(0), u0.xxxx
        store_structured u0.x, vThreadID.x, l(4), r0.x
        store_structured u0.x, vThreadID.x, l(12), r0.x
        ret",
    );
}

#[test]
fn vectors_stay_whole_and_modifiers_fold() {
    assert_code(
        "RWBuffer<float4> b; float4 scale; float4x4 m; float4 shade(float4 x) { sqrt(x); return saturate(x * scale - abs(x)); }",
        "float4 x = shade(b[id.x]); b[id.x] = mul(m, x).xyxy;",
        "ld_uav_typed r0.xyzw, vThreadID.xxxx, u0.xyzw
        mad_sat r1.xyzw, r0.xyzw, cb0[0].xyzw, -|r0.xyzw|
        mul r0.xy, r1.xxxx, cb0[1].xyxx
        mad r0.xy, r1.yyyy, cb0[2].xyxx, r0.xyxx
        mad r0.xy, r1.zzzz, cb0[3].xyxx, r0.xyxx
        mad r0.xy, r1.wwww, cb0[4].xyxx, r0.xyxx
        store_uav_typed u0.xyzw, vThreadID.xxxx, r0.xyxy
        ret",
    );
}

#[test]
fn a_loop_keeps_its_variables_in_place() {
    assert_code(
        "RWByteAddressBuffer b;",
        "uint sum = 0; for (uint i = 0; i < id.x; i++) { if (i & 1) sum += i / 4; } b.Store(0, sum);",
        "mov r0.x, l(0)
        mov r0.y, l(0)
        loop
        ult r0.z, r0.y, vThreadID.x
        breakc_z r0.z
        and r0.z, r0.y, l(1)
        if_nz r0.z
        ushr r0.z, r0.y, l(2)
        iadd r0.x, r0.x, r0.z
        endif
        iadd r0.y, r0.y, l(1)
        endloop
        store_raw u0.x, l(0), r0.x
        ret",
    );
}

#[test]
fn registers_are_reused() {
    let body: String = (0..200)
        .map(|n| format!("float4 v{n} = zerof + {n}; put(dot(v{n}, sqrt(v{n})));\n"))
        .collect();
    assert!(compile(&kernel("", &body)).temps <= 2);
}

#[test]
fn instructions_and_variables_speak_of_the_source() {
    let program = compile(
        "RWByteAddressBuffer b;
        [numthreads(1, 1, 1)] void main(uint i : SV_GroupIndex) {
            const uint step = 4;
            uint2 pair = b.Load2(i * step);
            b.Store(0, pair.x + pair.y);
        }",
    );
    assert_eq!(
        program
            .code
            .iter()
            .map(|it| it.span.line)
            .collect::<Vec<_>>(),
        [4, 4, 5, 5, 6]
    );
    let before_the_sum = program
        .variables
        .iter()
        .filter(|variable| variable.visible.contains(&2));
    let shown: Vec<_> = before_the_sum
        .map(|it| (&*it.name, &*it.type_name, it.words[it.words.len() - 1].1))
        .collect();
    let input = Home::Input {
        file: lanewise::program::File::ThreadIdInGroupFlattened,
        register: 0,
        component: 0,
    };
    let last = Home::Temp {
        register: 0,
        component: 1,
    };
    assert_eq!(
        shown,
        [
            ("i", "uint", input),
            ("step", "uint", Home::Constant(4)),
            ("pair", "uint2", last)
        ]
    );
}

/// The variables that are whole in view before the first instruction of a line.
fn in_view(program: &Program, line: u32) -> Vec<&str> {
    let pc = program
        .code
        .iter()
        .position(|it| it.span.line == line)
        .unwrap();
    let visible = program
        .variables
        .iter()
        .filter(|it| it.visible.contains(&pc));
    let mut names: Vec<&str> = visible.map(|it| &*it.name).collect();
    names.sort();
    names
}

#[test]
fn a_variable_is_in_view_for_all_of_its_scope() {
    let program = compile(
        "RWByteAddressBuffer b; uint count; uint helper(uint given) { b.Store(0, given);
            b.Store(4, b.Load(8) + 1); return 0; }
        [numthreads(1, 1, 1)] void main(uint i : SV_GroupIndex) {
            uint loaded = b.Load(0), unused = i * 3, constant = count, changed = loaded + constant;
            uint before = changed; changed *= 2; helper(changed + before);
            for (uint k = 0; k < i; k++) { uint inner = b.Load(k); unused = inner;
                b.Store(4, b.Load(8) + 1); }
            b.Store(4, b.Load(8) + 1);
        }",
    );
    let outer = ["before", "changed", "constant", "i", "loaded", "unused"];
    for (line, own) in [(2, &["given"][..]), (7, &["inner", "k"]), (8, &["k"])] {
        let mut expected = [&outer[..], own].concat();
        expected.sort();
        assert_eq!(in_view(&program, line), expected, "line {line}");
    }
}

#[test]
fn an_unused_variable_brings_in_no_resource_and_no_fault() {
    let text = "RWByteAddressBuffer b; Texture2D image; SamplerState smooth; uint count;
        [numthreads(1, 1, 1)] void main(uint i : SV_GroupIndex) {
            uint table[2] = { i, i }; uint outside = table[i + 5] + 1, constant = count, kept = i + 1;
            float sampled = image.Sample(smooth, 0).x;
            b.Store(0, 1);
        }";
    let program = compile(text);
    assert_eq!(program.resources.len(), 1);
    assert_eq!(program.code.len(), 3, "{}", code(text));
    assert!(in_view(&program, 5).contains(&"kept"));
}

#[test]
fn variables_are_held_only_while_they_are_few() {
    let registers = |count: usize| {
        let body: String = (0..count)
            .map(|n| format!("uint4 v{n} = b.Load4(0);"))
            .collect();
        compile(&format!(
            "ByteAddressBuffer b; void main() {{ {body} b.Load(0); }}"
        ))
        .temps
    };
    assert_eq!((registers(128), registers(129)), (129, 1));
}
