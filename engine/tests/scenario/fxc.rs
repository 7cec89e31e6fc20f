//! What fxc would refuse: each line that ends in `// !` gets a warning with the given words, and no other line does.

use lanewise::scenario::{Scenario, Source};

#[track_caller]
fn assert_warns(words: &str, text: &str) {
    let scenario =
        Scenario::load(&Source::new(text)).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
    let warnings = scenario.warnings.iter();
    let mut warned: Vec<u32> = warnings
        .filter(|warning| warning.message.contains(words))
        .flat_map(|warning| warning.lines.clone())
        .collect();
    warned.sort();
    let marked: Vec<u32> = (1..)
        .zip(text.lines())
        .filter_map(|(number, line)| line.ends_with("// !").then_some(number))
        .collect();
    assert_eq!(warned, marked, "{text}\n{:#?}", scenario.warnings);
}

/// `SYNC` is a barrier.
fn hlsl(functions: &str, body: &str) -> String {
    format!(
        "RWStructuredBuffer<uint> data; StructuredBuffer<uint> input; groupshared uint tile[8]; uint n;
{functions}
[numthreads(8, 1, 1)]
void main(uint me : SV_GroupIndex, uint3 id : SV_DispatchThreadID, uint3 group : SV_GroupID) {{
uint k = 0;
{body}
data[me] = k + tile[me];
}}"
    )
    .replace("SYNC", "GroupMemoryBarrierWithGroupSync()")
}

fn assembly(body: &str) -> String {
    format!(
        "cs_5_0\ndcl_constantbuffer cb0[1], immediateIndexed\ndcl_uav_raw u0\ndcl_input vThreadID.xy\ndcl_temps 2\n\
         dcl_indexableTemp x0[2], 1\ndcl_thread_group 4, 1, 1\n{}\n",
        body.replace("; ", "\n")
    )
}

#[test]
fn a_barrier_warns_where_flow_can_vary() {
    for body in [
        "if (me < 4)\nSYNC; // !",
        "if (id.x >= n) return;\nSYNC; // !",
        "if (n) { if (me) return; }\nSYNC; // !",
        "for (k = 0; k < me; k++)\nSYNC; // !",
        "for (k = 0; k < n; k++) {\nSYNC; // !\nif (k == me) break; }\nSYNC;",
        "for (k = 0; k < n; k++) {\nSYNC; // !\nif (k == me) return; }\nSYNC; // !",
        "for (k = 0; k < n; k++) {\nSYNC;\nif (k == me) continue;\nSYNC; // !\n}",
        "for (uint i = 0; i < n; i++) { if (k)\nSYNC; // !\nk = me; }",
        "while (k < me) k++;\nif (k)\nSYNC; // !",
        "while (k < n) { if (k == me) break; if (input[0]) return; k++; }\nSYNC; // !",
        "if (me) k = 1;\nif (k)\nSYNC; // !",
        "if (tile[me])\nSYNC; // !\nif (input[id.x])\nSYNC; // !",
        "switch (me) { case 0:\nSYNC; // !\nbreak; default: k = 1; break; }\nSYNC;",
        "InterlockedAdd(data[0], 1, k); if (k == 0)\nSYNC; // !",
        "uint list[2] = { 0, 0 }; list[me & 1] = 1; if (list[n])\nSYNC; // !",
    ] {
        assert_warns("X3663", &hlsl("", body));
    }
}

#[test]
fn a_barrier_in_uniform_flow_does_not_warn() {
    for body in [
        "if (group.x >= n) return; SYNC;",
        "if (me) k = 1; SYNC;",
        "if (me == 0) tile[0] = data[0]; SYNC; if (tile[0]) SYNC; if (data[group.x]) SYNC;",
        "for (k = 4; k > 0; k >>= 1) { if (me < k) tile[me] += tile[me + k]; SYNC; }",
        "for (k = me; k < n; k += 8) data[k] = 1; SYNC; k = n; if (k) SYNC;",
        "if (n) { if (me) return; data[0] = 1; return; } SYNC;",
        "if (n) { if (me) return; } else SYNC;",
        "if (id.y >= n) return; SYNC;",
        "if (me < 8) SYNC;",
        "if (me) GroupMemoryBarrier();",
        "InterlockedOr(data[0], 0, k); if (k) SYNC;",
    ] {
        assert_warns("X3663", &hlsl("", body));
    }
}

#[test]
fn a_barrier_in_a_function_warns_on_its_own_line() {
    assert_warns(
        "X3663",
        &hlsl("void wait() {\nSYNC; // !\n}", "wait();\nif (me) wait();"),
    );
    let returns_early = "uint pick(uint a) { if (a) return 1; return 2; }";
    assert_warns(
        "X3663",
        &hlsl(
            returns_early,
            "k = pick(me);\nSYNC;\nif (pick(n)) SYNC;\nif (k == 1)\nSYNC; // !",
        ),
    );
}

#[test]
fn assembly_is_followed_through_calls_and_components() {
    for body in [
        "retc_z vThreadID.x; sync_g_t // !",
        "retc_z vThreadID.y; retc_z cb0[0].x; sync_g_t",
        "mov r0.xy, vThreadID.yxxx; retc_z r0.x; sync_g_t; retc_z r0.y; sync_g_t // !",
        "callc_z vThreadID.x, l0; sync_g_t; ret; label l0; sync_g_t // !; ret",
        "call l0; sync_g_t; ret; label l0; retc_z vThreadID.x; sync_g_t // !; ret",
        "mov r0.x, vThreadID.x; call l0; mov r0.x, l(1); call l0; retc_z r0.y; sync_g_t; ret; label l0; iadd r0.y, r0.x, l(1); ret",
        "call l0; retc_z r0.x; sync_g_t // !; ret; label l0; mov r0.x, l(0); retc_z vThreadID.x; mov r0.x, l(1); ret",
        "mov x0[0].x, vThreadID.x; mov x0[1].x, l(1); retc_z x0[0].x; sync_g_t // !",
    ] {
        assert_warns("X3663", &assembly(body));
    }
}

#[test]
fn a_loop_that_ends_on_uav_data_warns_where_flow_can_vary() {
    for body in [
        "if (me)\nwhile (data[0] == 0) k++; // !",
        "if (me) return;\ndo InterlockedOr(data[0], 0, k); while (k == 0); // !",
        "bool done = false; if (me)\nwhile (!done) { if (data[0]) done = true; } // !",
        "if (me)\nfor (;;) { if (data[0]) return; } // !",
        "while (data[me] == 0) k++;",
        "if (n) while (data[0] == 0) k++;",
        "if (me) for (uint i = 0; i < n; i++) { if (data[i]) k++; }",
        "if (me) while (tile[0] == input[0]) k++;",
        "if (me) [allow_uav_condition]\nwhile (data[0] == 0) k++;\nif (me)\nwhile (data[1] == 0) k++; // !",
    ] {
        assert_warns("X3671", &hlsl("", body));
    }
    let waits = "ld_raw r0.x, l(0), u0.xxxx; breakc_nz r0.x; endloop; endif";
    for start in [
        "if_nz vThreadID.x; loop // !",
        "if_nz vThreadID.x; loop // [allow_uav_condition]",
        "dcl_globalFlags refactoringAllowed; if_nz vThreadID.x; loop",
        "if_nz cb0[0].x; loop",
    ] {
        assert_warns("X3671", &assembly(&format!("{start}; {waits}")));
    }
}

#[test]
fn direct3d_11_0_loads_only_one_32_bit_channel() {
    for (header, element, mark) in [
        ("runtime = '11.0'", "float2", "// !"),
        (
            "runtime = '11.0'\n//! image = { format = 'R16_FLOAT' }",
            "float",
            "// !",
        ),
        ("runtime = '11.0'", "float", ""),
        ("runtime = '11.1'", "float4", ""),
    ] {
        let text = format!(
            "//! {header}\nRWTexture2D<{element}> image;\n[numthreads(1, 1, 1)] void main(uint2 id : SV_DispatchThreadID) {{\n\
             image[id] = 1;\nimage[id] *= 2; {mark}\n}}"
        );
        assert_warns("X3676", &text);
    }
    assert_warns(
        "X3676",
        "//! runtime = '11.0'\ncs_5_0\ndcl_uav_typed_buffer (float,float,float,float) u0\ndcl_temps 1\ndcl_thread_group 1, 1, 1\n\
         ld_uav_typed r0.y, l(0), u0.yxzw\nld_uav_typed r0.xy, l(0), u0.xyzw // !\n",
    );
}

#[test]
fn a_view_has_the_type_that_is_declared() {
    for (view, format, mark) in [
        ("RWBuffer<float4>", "R8G8B8A8_UNORM", "// !"),
        ("RWBuffer<uint>", "R32_FLOAT", "// !"),
        ("RWBuffer<unorm float4>", "R8G8B8A8_UNORM_SRGB", "// !"),
        ("Buffer<uint>", "R32_FLOAT", "// !"),
        ("RWBuffer<unorm float4>", "R8G8B8A8_UNORM", ""),
        ("RWBuffer<float2>", "R16G16_FLOAT", ""),
        ("Buffer<float4>", "R8G8B8A8_UNORM_SRGB", ""),
    ] {
        let text = format!(
            "//! view = {{ format = '{format}' }}\n{view} view; {mark}\nRWStructuredBuffer<float> result;\n\
             [numthreads(1, 1, 1)] void main() {{\nresult[0] = view[0].x; {mark}\nresult[0] += view[0].x;\n}}"
        );
        assert_warns("bound as", &text);
    }
}

#[test]
fn constant_buffers_end_at_b13() {
    for (register, profile, mark) in [
        ("b14", "cs_5_0", "// !"),
        ("b13", "cs_5_0", ""),
        ("b14", "cs_5_1", ""),
    ] {
        let text = format!(
            "//! profile = '{profile}'\ncbuffer Late : register({register}) {{ uint n; }} {mark}\nRWStructuredBuffer<uint> result;\n\
             [numthreads(1, 1, 1)] void main() {{\nresult[0] = n; {mark}\n}}"
        );
        assert_warns("X4567", &text);
    }
}

#[test]
fn shader_model_4_gives_each_thread_one_small_structure() {
    for (threads, declarations) in [
        (4, "dcl_tgsm_structured g0, 4, 8 // !"),
        (
            4,
            "dcl_tgsm_structured g0, 256, 4\ndcl_tgsm_structured g1, 4, 4 // !",
        ),
        (300, "dcl_tgsm_structured g0, 52, 300 // !"),
        (300, "dcl_tgsm_structured g0, 48, 300"),
    ] {
        assert_warns(
            "allows",
            &format!("cs_4_0\n{declarations}\ndcl_thread_group {threads}, 1, 1\nret\n"),
        );
    }
}
