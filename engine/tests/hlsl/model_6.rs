//! Shader Model 6: how it is chosen, its numbers, its short circuits, its heaps, and what is not simulated.

use crate::harness::*;

#[test]
fn a_source_is_shader_model_6_only_if_it_must_be() {
    let model = |declarations, body| compile(&kernel(declarations, body)).profile.model;
    assert_eq!(model("", "put(select(zero, 1u, 2u));"), (5, 0));
    assert_eq!(
        model("typedef uint2 uint64_t;", "uint64_t x = 1; put(x);"),
        (5, 0)
    );
    assert_eq!(model("uint64_t unused() { return 1; }", ""), (6, 8));
    assert_eq!(
        model("#if __SHADER_TARGET_MAJOR < 6\n#error too old\n#endif", ""),
        (6, 8)
    );
    let messages: Vec<_> = errors(&kernel("", "uint64_t x = y;"))
        .into_iter()
        .map(|error| error.message)
        .collect();
    assert_eq!(messages, ["unknown name `y`"]);
}

#[test]
fn wide_integers_carry_between_their_words() {
    check_each_6(&[
        ("uint64_t(0xffffffff + @) + 1", "0 1"),
        ("(1ull << 32) - (1 + @)", "-1 0"),
        ("uint64_t(0x10001 + @) * 0xffff0000", "0xffff0000 0xffff"),
        ("uint64_t(3 + @) << 33", "0 6"),
        ("int64_t(-8 + @) >> 1", "-4 -1"),
        ("uint64_t(-8 + @) >> 60", "15 0"),
        ("0x500000007 / (2 + @)", "0x80000003 2"),
        ("int64_t(-7 + @) / 2", "-3 -1"),
        ("int64_t(-7 + @) % 4", "-3 -1"),
        ("-int64_t(1 + @)", "-1 -1"),
        ("~uint64_t(@) ^ 0xff00000000", "-1 0xffffff00"),
        ("uint64_t(1 << 40) | @", "0 256"),
        ("0xffffffffffffffff + @", "-1 -1"),
        ("int64_t(-1 + @) < 0", "1"),
        ("uint64_t(-1 + @) < 1", "0"),
        ("(bool)(1ull << (32 + @))", "1"),
        ("!(1ull << (32 + @))", "0"),
        ("(uint64_t)(4294967296.0f + #)", "0 1"),
        ("(int64_t)(-2.5f + #)", "-2 -1"),
        ("(float)(int64_t(-3 + @) << 32)", "-12884901888.0"),
        ("(uint64_t3(1, 2, 3 + @) << 32).z", "0 3"),
        ("(int)sizeof(uint64_t2)", "16"),
    ]);
}

#[test]
fn intrinsics_take_wide_integers() {
    check_each_6(&[
        ("abs(int64_t(-5 + @) << 32)", "0 5"),
        ("min(int64_t(-1 + @), 1)", "-1 -1"),
        ("max(uint64_t(-1 + @), 1)", "-1 -1"),
        ("sign(int64_t(1 + @) << 40)", "1"),
        ("dot(uint64_t2(1ull << 32, 2), uint64_t2(3, 4 + @))", "8 3"),
        ("countbits(0x300000001 + @)", "3"),
        ("reversebits(uint64_t(1 + @))", "0 0x80000000"),
        ("firstbitlow(uint64_t3(0, 6, 1ull << 35) + @)", "-1 1 35"),
        ("firstbithigh(uint64_t3(0, 6, 0x800000001) + @)", "-1 2 35"),
        ("firstbithigh(int64_t2(-1, -5) + @)", "-1 2"),
    ]);
}

#[test]
fn sixteen_bits_wrap_and_round() {
    check_each_6(&[
        ("(uint)(uint16_t(65535 + @) + uint16_t(2))", "1"),
        ("(int)(int16_t(32767 + @) + int16_t(1))", "-32768"),
        ("(uint)~uint16_t(@)", "65535"),
        ("countbits(int16_t(-1 + @))", "16"),
        ("(uint)float16_t(2049 + #)", "2048"),
        ("(uint)float16_t(2051 + #)", "2052"),
        ("(int)(float16_t(-2048 + #) - float16_t(1))", "-2048"),
        ("isinf(float16_t(65520 + #))", "1"),
        ("(uint)asuint16(float16_t(1.5 + #))", "0x3e00"),
        ("(float)asfloat16(uint16_t(0xc000 + @))", "-2.0"),
    ]);
}

#[test]
fn bytes_pack_and_multiply() {
    check_each_6(&[
        ("dot4add_u8packed(0x01020304 + @, 0xff010101, 10)", "274"),
        ("dot4add_i8packed(0x01020304 + @, 0xff010101, -10)", "-2"),
        ("dot2add(half2(1, 2), half2(3, 4 + #), 0.5)", "11.5"),
        ("unpack_s8s32(0x80ff017f + @)", "127 1 -1 -128"),
        ("pack_u8(uint4(1, 2, 0x103, 4 + @))", "0x04030201"),
        ("pack_clamp_u8(int4(-1, 300, 3, @))", "0x0003ff00"),
        ("pack_clamp_s8(int4(-200, 300, -1, @))", "0x00ff7f80"),
        ("AddUint64(uint2(0xffffffff, 1), uint2(2 + @, 3))", "1 5"),
    ]);
}

#[test]
fn atomics_take_64_bits_and_floats() {
    check_6(
        "//! wide = { len = 2 }\n//! raw = { len = 4 }
        RWStructuredBuffer<uint64_t> wide; RWByteAddressBuffer raw; groupshared int64_t lowest; groupshared float real;",
        "uint64_t old; float before;
        wide[1] = 0xffffffff; InterlockedAdd(wide[1], 1, old); put(old); put(wide[1]);
        InterlockedCompareExchange(wide[1], 0, 7, old); put(wide[1]);
        lowest = 1; InterlockedMin(lowest, -2); put(lowest);
        raw.InterlockedMax64(8, 5ull << 32); raw.InterlockedExchange64(8, 1, old); put(old);
        real = 1.5; InterlockedExchange(real, 2.5, before); put(before);
        InterlockedCompareStoreFloatBitwise(real, 2.5, 3); put(real);
        raw.InterlockedCompareExchangeFloatBitwise(0, 0, 4, before); put(asfloat(raw.Load(0)));",
        "-1 0  0 1  0 1  -2 -1  0 5  1.5 3.0 4.0",
    );
}

#[test]
fn scalar_tests_short_circuit() {
    check_6(
        "static uint calls; bool yes(uint mark) { calls = calls * 10 + mark; return true; }",
        "put(zero && yes(1)); put(!zero || yes(2)); put(!zero && yes(3)); put(false && yes(4));
        put(zero ? yes(5) : yes(6) + 1.5); put(true ? 1u : yes(7)); put(and(zero, yes(8)));
        uint n = 0; bool both = zero == 0 && ++n > 0 && zero > 0 && ++n > 0; put(both); put(n);
        uint never; put(zero && never > 0);
        put(calls);",
        "0 1 1 0 2.5 1 0 0 1 0 368",
    );
}

#[test]
fn sizeof_does_not_evaluate_its_operand() {
    check_6(
        "static const float2 table[3] = (float2[3])0;",
        "uint n = 0; put(sizeof(table) / sizeof(table[n++])); put(n);",
        "3 0",
    );
}

#[test]
fn a_store_to_part_of_a_texel_keeps_the_rest() {
    check_6(
        "//! pairs = [1, 2]\nRWBuffer<uint2> pairs;",
        "pairs[0].y = 5; put(pairs[0]);",
        "1 5",
    );
}

#[test]
fn a_counter_ends_with_its_loop() {
    let body = "int i = 7; { for (int i = 0; i < 2; i++) {} put(i); }";
    check_6("", body, "7");
    check("", body, "2");
}

#[test]
fn a_descriptor_heap_is_a_range_for_each_type() {
    let program = compile(&kernel(
        "void clear(RWByteAddressBuffer buffer) { buffer.Store(0, 0); }",
        "globallycoherent RWStructuredBuffer<uint> counts = ResourceDescriptorHeap[zero];
        Texture2D image = ResourceDescriptorHeap[3]; SamplerState smooth = SamplerDescriptorHeap[0];
        counts[0] = image.SampleLevel(smooth, 0, 0).x; clear(ResourceDescriptorHeap[zero + 1]);",
    ));
    let heaps = program
        .resources
        .iter()
        .filter(|resource| resource.count.is_none());
    let found: Vec<_> = heaps
        .map(|it| (it.name.as_deref().unwrap(), it.slot.space, it.coherent))
        .collect();
    assert_eq!(
        found,
        [
            ("heap_SamplerState", 5002, false),
            ("heap_Texture2D_float4", 5001, false),
            ("heap_RWStructuredBuffer_uint", 5000, true),
            ("heap_RWByteAddressBuffer", 5003, false)
        ]
    );
}

#[test]
fn what_is_not_simulated_is_refused_only_where_it_is_reached() {
    let header = "RaytracingAccelerationStructure scene; struct Small { float16_t x; }; StructuredBuffer<Small> smalls;
        static const uint FLAGS = RAY_FLAG_FORCE_OPAQUE; static const bool TRACES = false;
        bool hits() { RayDesc ray = (RayDesc)0; RayQuery<FLAGS | RAY_FLAG_CULL_OPAQUE> query; query.TraceRayInline(scene, 0, 255, ray); return query.Proceed(); }
        float first() { float x = smalls[0].x; return x; }
        GlobalRootSignature signature = { \"UAV(u0)\" };
        void meshes() { SetMeshOutputCounts(1, 1); }
        [outputtopology(\"triangle\")] void mesh(out vertices float4 places[3], out indices uint3 faces[1]) { meshes(); }";
    check_6(
        header,
        "if (TRACES) put(hits()); put(TRACES && hits()); put(FLAGS);",
        "0 1",
    );
    let cases = [
        ("put(hits());", "`RayQuery`"),
        ("put(zero && hits());", "`RayQuery`"),
        (
            "put(first());",
            "16-bit numbers in a buffer, such as this `Small`",
        ),
        ("meshes();", "`SetMeshOutputCounts` (mesh shaders)"),
    ];
    for (body, what) in cases {
        assert_eq!(
            errors(&kernel(header, body))[0].message,
            format!("Lanewise does not simulate {what}")
        );
    }
}
