//! Entry points and system values of every stage.

use crate::harness::*;

#[test]
fn compute_ids_in_any_case_type_or_struct() {
    let run = run("//! dispatch = [1, 2, 1]\n//! u0 = { len = 4 }
        RWStructuredBuffer<uint4> results;
        struct Ids { uint2 group : sv_groupid; float local : SV_GroupThreadID; };
        [numthreads(2, 1, 1)] void kernel(int3 id : SV_DispatchThreadID, Ids ids, uint flat : SV_GroupIndex) {
            results[id.y * 2 + id.x] = uint4(ids.group, ids.local * 10, flat);
        }");
    assert_memory(&run, 0, "0 0 0 0  0 0 10 1  0 1 0 0  0 1 10 1");
}

#[test]
fn pixels_discard_clip_and_differentiate() {
    let run = run("//! draw = [\"## ##\"]\n//! marks = { size = [2, 2] }\n//! TEXCOORD1 = [3.0]
        RWTexture2D<float> marks;
        float4 main(float4 at : SV_Position, float given : TEXCOORD1, bool front : SV_IsFrontFace) : SV_Target {
            float slope = ddx(at.x * 2) + ddy_fine(at.y);
            if (at.x < 1 && at.y < 1) discard;
            clip(float2(1, 2.5 - at.x - at.y));
            marks[at.xy] = slope * given + front;
            return 0;
        }");
    assert_memory(&run, 0, "0 10.0 10.0 0");
    assert_eq!(run.scenario().setup.bindings[0].slot.to_string(), "u1");
    assert_clean(&run);
}

/// Each of four invocations adds to `total`.
#[track_caller]
fn check_total(text: &str, profile: &str, expected: &str) {
    let run = run(&format!(
        "//! total = [0]\nRWBuffer<uint> total; struct Vertex {{ float4 at : SV_Position; }};\n{text}"
    ));
    assert_eq!(
        run.scenario().passes[0].program.profile.to_string(),
        profile
    );
    assert_memory(&run, 0, expected);
    assert_clean(&run);
}

#[test]
fn vertex_shaders() {
    let text = "//! profile = \"vs_5_0\"
        void main(uint id : SV_VertexID, out Vertex vertex) { InterlockedAdd(total[0], id); vertex.at = id; }";
    check_total(text, "vs_5_0", "6");
}

#[test]
fn geometry_shaders() {
    let text = "void send(inout TriangleStream<Vertex> stream, Vertex vertex) { stream.Append(vertex); InterlockedAdd(total[0], 1); }
        [maxvertexcount(3)] void main(triangle Vertex corners[3], uint id : SV_PrimitiveID, inout TriangleStream<Vertex> stream) {
            for (uint i = 0; i < min(id, 3); i++) send(stream, corners[i]);
            stream.RestartStrip();
        }";
    check_total(text, "gs_5_0", "6");
}

#[test]
fn hull_and_domain_shaders() {
    let patch =
        "struct Patch { float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; };";
    let hull = "Patch factors(InputPatch<Vertex, 3> points) { InterlockedAdd(total[0], 10); return (Patch)points[1].at.x; }
        [domain(\"tri\")] [partitioning(\"integer\")] [outputtopology(\"triangle_cw\")] [outputcontrolpoints(3)]
        [patchconstantfunc(\"factors\")]
        Vertex main(InputPatch<Vertex, 3> points, uint i : SV_OutputControlPointID) { InterlockedAdd(total[0], 1); return points[i]; }";
    check_total(&format!("{patch}{hull}"), "hs_5_0", "44");
    let domain = "[domain(\"tri\")] Vertex main(Patch patch, float3 at : SV_DomainLocation, const OutputPatch<Vertex, 3> points) {
            InterlockedAdd(total[0], round(at.x + at.y + patch.inside)); return points[2];
        }";
    check_total(&format!("{patch}{domain}"), "ds_5_0", "4");
}
