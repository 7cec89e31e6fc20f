//! Declarations that a shader gets only if it uses them.

pub(super) struct Resource {
    pub name: &'static str,
    /// Lines of the header.
    pub contents: &'static [&'static str],
    pub declaration: &'static str,
}

pub(super) const RESOURCES: &[Resource] = &[
    Resource {
        name: "nothing",
        contents: &["nothing_buffer = { len = 1, fill = \"undefined\" }"],
        declaration: "StructuredBuffer<uint> nothing_buffer;\n#define nothing nothing_buffer[0]",
    },
    Resource {
        name: "wide",
        contents: &["wide = { len = 16 }"],
        declaration: "RWByteAddressBuffer wide : register(u3);",
    },
    Resource {
        name: "typed",
        contents: &["typed = { len = 4, format = \"R16_UINT\" }"],
        declaration: "RWBuffer<uint> typed : register(u3);",
    },
    Resource {
        name: "image",
        contents: &["image = { size = [3, 3] }"],
        declaration: "RWTexture2D<uint> image : register(u3);",
    },
    Resource {
        name: "pairs",
        contents: &["pairs = { len = 4 }"],
        declaration: "RWStructuredBuffer<uint2> pairs : register(u3);",
    },
    Resource {
        name: "shared_pairs",
        contents: &[],
        declaration: "groupshared uint2 shared_pairs[4];",
    },
    Resource {
        name: "tally",
        contents: &[],
        declaration: "groupshared uint tally[2];",
    },
    Resource {
        name: "shades",
        contents: &["shades = [2.0, 6.0]"],
        declaration: "Texture2D<float> shades;",
    },
    Resource {
        name: "samplers",
        contents: &[
            "s0 = { address = \"wrap\" }",
            "s1 = { address = \"clamp\" }",
        ],
        declaration: "SamplerState samplers[2] : register(s0);",
    },
    Resource {
        name: "lists",
        contents: &["u3 = { len = 4 }", "u4 = { len = 4 }"],
        declaration: "RWStructuredBuffer<uint> lists[2] : register(u3);",
    },
    Resource {
        name: "rows",
        contents: &["cb0 = [1, 2, 3, 4, 5, 6, 7, 8]"],
        declaration: "cbuffer Constants : register(b0) { uint4 rows[2]; };",
    },
    Resource {
        name: "blocks",
        contents: &["cb0 = [1]", "cb1 = [2]"],
        declaration: "struct Block { uint first; };\nConstantBuffer<Block> blocks[2] : register(b0);",
    },
    Resource {
        name: "source",
        contents: &["source = [3, 1, 4, 2]"],
        declaration: "StructuredBuffer<uint> source;",
    },
    Resource {
        name: "sources",
        contents: &["t0 = [1]", "t1 = [2]"],
        declaration: "StructuredBuffer<uint> sources[2] : register(t0);",
    },
    Resource {
        name: "picture",
        contents: &["picture = [3, 1, 4, 2]"],
        declaration: "Texture2D<uint> picture;",
    },
    Resource {
        name: "pictures",
        contents: &["t0 = [1]", "t1 = [2]"],
        declaration: "Texture2D<uint> pictures[2] : register(t0);",
    },
];
