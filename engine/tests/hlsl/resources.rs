//! Buffers, textures, their layouts and their slots.

use lanewise::hlsl::{self, Options};
use lanewise::program::{Program, Resource};

use crate::harness::*;

fn fields(resource: &Resource) -> String {
    resource
        .fields
        .iter()
        .map(|field| format!("{}@{}", field.path, field.word))
        .collect::<Vec<_>>()
        .join(" ")
}

fn slots(program: &Program) -> String {
    let slot = |resource: &Resource| {
        format!(
            "{}={}",
            resource.name.as_deref().unwrap_or(""),
            resource.slot
        )
    };
    program
        .resources
        .iter()
        .map(slot)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn constant_buffers_pack_into_rows() {
    let declarations = "//! cb0 = { len = 64, fill = \"index\" }
        struct Pair { uint first; uint2 second; };
        cbuffer Packed : register(b0) {
            uint3 a; uint2 b; uint c; uint list[2]; uint tail; Pair pair; uint after;
            uint2x3 columns; row_major uint2x3 rows; bool flag;
        };";
    let body = "put(uint4(a.z, b.x, c, list[0])); put(uint4(list[zero + 1], tail, pair.second.y, after));
        put(columns[1]); put(rows[1]); put(columns[zero + 1]); put(rows[zero + 1][zero + 1]); put(flag);";
    check(
        declarations,
        body,
        "2 4 6 8  12 13 18 19  21 25 29  36 37 38  21 25 29  37 1",
    );
}

#[test]
fn packoffset_pragmas_and_blocks_of_constants() {
    let declarations = "//! cb0 = { len = 32, fill = \"index\" }\n//! cb1 = { len = 8, fill = \"index\" }\n//! t0 = { len = 2, fill = \"index\" }
        cbuffer Placed : register(b0) { uint late : packoffset(c2.z); uint2 early : packoffset(c0.y); };
        #pragma pack_matrix(row_major)
        struct Block { uint2x2 m; };
        ConstantBuffer<Block> block : register(b1);
        tbuffer Texels : register(t0) { uint4 first; uint second; };";
    check(
        declarations,
        "put(late); put(early); put(block.m[1]); put(second + first.z);",
        "10 1 2  4 5  6",
    );
}

#[test]
fn bare_globals_start_with_their_initial_values() {
    let declarations = "//! given = 7\nfloat2 scale = float2(1.5, 2); const int given = 1; uniform bool on = true; uint unset;";
    check(
        declarations,
        "put(scale); put(given); put(on); put(unset);",
        "1.5 2.0 7 1 0",
    );
}

#[test]
fn structured_buffers_are_packed_with_matrices_by_column() {
    let declarations = "//! items = { len = 2, fill = \"index\" }\n//! copies = { len = 1 }
        struct Item { uint id; uint3 place; uint2x2 m; bool flag; };
        StructuredBuffer<Item> items; RWStructuredBuffer<Item> copies;";
    let body =
        "put(items[1].place.zx); put(items.Load(1).m[0]); put(items[0].m[zero + 1]); put(items[1].place[zero + 1]);
        copies[0] = items[1]; copies[0].place.xz = uint2(50, 60);
        uint count, stride; items.GetDimensions(count, stride); put(uint2(count, stride));";
    let run = run(&kernel(declarations, body));
    assert_memory(&run, 0, "12 10  13 15  5 7  11  2 36");
    assert_memory(&run, 1, "9 50 11 60 13 14 15 16 1");
}

#[test]
fn shared_arrays_are_flat_and_can_be_copied_whole() {
    let declarations = "groupshared int2 grid[2][3]; int last(int2 row[3]) { return row[2].y; }";
    let body = "for (int i = 0; i < 6; i++) grid[i / 3][i % 3] = int2(i, -i); put(grid[1][zero]); put(last(grid[zero + 1]));";
    check(declarations, body, "3 -3 -5");
    let shared = &compile(&kernel(declarations, body)).shared[0];
    assert_eq!(
        (shared.name.as_deref(), shared.stride, shared.bytes),
        (Some("grid"), Some(8), 48)
    );
    assert_eq!(
        (&shared.lengths[..], &*shared.fields[1].path),
        (&[2, 3][..], ".y")
    );
}

#[test]
fn textures_load_sample_and_gather() {
    let declarations = "//! image = { size = [2, 2], data = [1.0, 2.0, 3.0, 4.0] }\n//! layers = { size = [1, 1, 2], data = [5, 6, 7, 8] }
        //! near = { filter = \"point\" }\n//! shadow = { compare = \"less\" }\n//! target = { size = [2, 1] }
        Texture2D<float> image; Texture2DArray<uint2> layers; RWTexture2D<float2> target;
        SamplerState near, smooth; SamplerComparisonState shadow;";
    let body = "put(image[uint2(1, 0)]); put(image.Load(int3(0, 0, 0), int2(0, 1))); put(image.mips[0][uint2(1, 1)]);
        put(layers[uint3(0, 0, 1)]);
        put(image.SampleLevel(smooth, 0.5, 0)); put(image.SampleLevel(near, 0.25, 0, int2(1, 0)));
        put(image.SampleGrad(near, 0.75, 0, 0)); put(image.SampleCmpLevelZero(shadow, 0.5, 1.5));
        put(image.Gather(near, 0.5)); put(image.GatherRed(near, 0.5, int2(zero + 1, 0)));
        uint w, h, slices, levels; layers.GetDimensions(0, w, h, slices, levels); put(uint4(w, h, slices, levels));
        target[uint2(1, 0)] = float2(8, 9); target[uint2(1, 0)].yx += float2(1, 2); put(target[uint2(1, 0)]); put(target.Length);";
    check(
        declarations,
        body,
        "2.0 3.0 4.0  7 8  2.5 2.0 4.0 0.75  3.0 4.0 2.0 1.0  4.0 4.0 2.0 2.0  1 1 2 1  10.0 10.0 2 1",
    );
}

#[test]
fn resources_pass_through_parameters_locals_and_structs() {
    let declarations = "//! t0 = [1, 2]\n//! t1 = [10, 20]
        Buffer<uint> sources[2];
        struct View { Buffer<uint> source; uint at; uint read() { return source[at]; } };
        Buffer<uint> pick(bool second) { if (second) return sources[1]; return sources[0]; }
        static const Buffer<uint> alias = sources[1];";
    let body = "View view; view.source = pick(true); view.at = zero + 1; put(view.read());
        Buffer<uint> local = pick(false); put(local[0]); put(alias[0]);
        for (int i = 0; i < 2; i++) put(sources[i][1]);";
    check(declarations, body, "20 1 10 2 20");
    assert_eq!(
        compile(&kernel(declarations, body)).profile.to_string(),
        "cs_5_0"
    );
}

#[test]
fn a_space_or_a_run_time_index_raises_the_model() {
    let declarations =
        "//! t2_space1 = [1]\n//! t3_space1 = [2]\nBuffer<uint> sources[] : register(t2, space1);";
    let body = "put(sources[NonUniformResourceIndex(zero + 1)][0]); put(sources[0][0]);";
    check(declarations, body, "2 1");
    assert_eq!(
        compile(&kernel(declarations, body)).profile.to_string(),
        "cs_5_1"
    );
}

#[test]
fn a_loop_is_unrolled_where_an_offset_must_be_constant() {
    let declarations = "//! row = { size = [3, 1], data = [4, 5, 6] }\nTexture2D<uint> row;";
    check(
        declarations,
        "for (int i = -1; i <= 1; i++) { put(row.Load(int3(1, 0, 0), int2(i, 0))); if (i == zero) break; }",
        "4 5 0",
    );
}

#[test]
fn free_slots_are_the_lowest_and_the_same_for_every_entry_point() {
    let text = "RWBuffer<uint> idle, first; RWBuffer<uint> fixed : register(u1); globallycoherent RWBuffer<uint> second; uint count;
        [numthreads(1, 1, 1)] void a() { first[0] = fixed[0]; }
        [numthreads(1, 1, 1)] void b() { second[0] = count; }";
    let compile = |entry| {
        hlsl::compile(
            text,
            &Options {
                entry: Some(entry),
                ..Options::default()
            },
        )
        .unwrap()
    };
    assert_eq!(slots(&compile("a").program), "first=u0 fixed=u1");
    assert_eq!(slots(&compile("b").program), "$Globals=cb0 second=u2");
    assert!(compile("b").program.resources[1].coherent);
    let unused: Vec<String> = compile("b")
        .unused
        .iter()
        .map(|resource| resource.slot.to_string())
        .collect();
    assert_eq!(unused, ["u3", "u0", "u1"]);
}

#[test]
fn words_have_the_sources_names() {
    let program = compile(
        "struct Entry { uint key; float2 at; int counts[2]; };
        RWStructuredBuffer<Entry> table; RWBuffer<float3> colours; cbuffer Settings { float scale; Entry seed; };
        [numthreads(1, 1, 1)] void main() { table[0] = seed; colours[0] = scale; }",
    );
    assert_eq!(
        fields(&program.resources[0]),
        ".scale@0 .seed.key@4 .seed.at.x@5 .seed.at.y@6 .seed.counts[0]@8 .seed.counts[1]@12"
    );
    assert_eq!(
        fields(&program.resources[1]),
        ".key@0 .at.x@1 .at.y@2 .counts[0]@3 .counts[1]@4"
    );
    assert_eq!(program.resources[2].channels, Some(3));
}

#[test]
fn what_only_effects_read_is_skipped() {
    let declarations = "float gain < string UIName = \"Gain\"; float UIMax = 4; > = 2;
        SamplerState wrap { Filter = MIN_MAG_MIP_LINEAR; AddressU = Wrap; };
        BlendState opaque { BlendEnable[0] = FALSE; };
        technique11 Main < int order = 1; > { pass P0 { SetComputeShader(CompileShader(cs_5_0, main())); } }";
    check(declarations, "put(gain);", "2.0");
}
