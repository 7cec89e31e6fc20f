//! Names from a listing's tables, and their way through printed text.

use lanewise::asm;
use lanewise::program::{Field, Resource, Scalar};

use super::{assert_reads_back, program};

pub const LISTING: &str = "// Buffer Definitions:
//
// cbuffer Settings
// {
//   uint count;                        // Offset:    0 Size:     4
//      = 0x00000007
//   double scale;                      // Offset:    8 Size:     8 [unused]
//   float2x3 turn;                     // Offset:   16 Size:    40
//   row_major int2x2 flip;// Offset:   64 Size:    24
//   struct Light
//   {
//       bool on;                       // Offset:   96
//       float reach[2];                // Offset:  112
//   } lights[2];                       // Offset:   96 Size:    84
// }
//
// Resource bind info for table
// {
//   struct Entry
//   {
//       uint key;                      // Offset:    0
//       float2 at[2];                  // Offset:    4
//   } $Element;                        // Offset:    0 Size:    20
// }
//
// Resource Bindings:
//
// Name                                 Type  Format         Dim      HLSL Bind  Count
// ------------------------------ ---------- ------- ----------- -------------- ------
// images                            texture  unorm2          2d             t3      2
// table                                 UAV  struct     r/w+cnt             u1      1
// Settings                          cbuffer      NA          NA            cb0      1
//
// Input signature:
//
// Name                 Index   Mask Register SysValue  Format   Used
// -------------------- ----- ------ -------- -------- ------- ------
// TEXCOORD                 0   xy          1     NONE   float   xy
// COLOR                    2     zw        1     NONE   float     z
//
// Output signature:
// no Output
ps_5_0
dcl_constantbuffer cb0[12], immediateIndexed
dcl_resource_texture2d (unorm,unorm,unorm,unorm) t4
dcl_uav_structured_opc u1, 20
dcl_input_ps linear v1.xy
dcl_input_ps linear v1.z
";

pub fn fields(resource: &Resource) -> String {
    resource
        .fields
        .iter()
        .map(|field| format!("{}@{}", field.path, field.word))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn tables_name_resources_words_and_inputs() {
    let program = program(LISTING);
    let [settings, image, table] = &program.resources[..] else {
        panic!("three resources")
    };
    assert_eq!(
        fields(settings),
        ".count@0 .scale@2 .scale@3 .turn[0].x@4 .turn[1].x@5 .turn[0].y@8 .turn[1].y@9 .turn[0].z@12 .turn[1].z@13 \
         .flip[0].x@16 .flip[0].y@17 .flip[1].x@20 .flip[1].y@21 .lights[0].on@24 .lights[0].reach[0]@28 \
         .lights[0].reach[1]@32 .lights[1].on@36 .lights[1].reach[0]@40 .lights[1].reach[1]@44"
    );
    assert_eq!(
        (&settings.defaults[..], settings.fields[1].scalar),
        (&[7][..], Scalar::Double)
    );
    assert_eq!(
        (image.name.as_deref(), image.channels),
        (Some("images[1]"), Some(2))
    );
    assert_eq!(
        fields(table),
        ".key@0 .at[0].x@1 .at[0].y@2 .at[1].x@3 .at[1].y@4"
    );
    let semantics: Vec<_> = program
        .inputs
        .iter()
        .map(|input| input.semantic.as_deref().unwrap())
        .collect();
    assert_eq!(semantics, ["TEXCOORD0", "COLOR2"]);
    assert_eq!(
        super::program(&LISTING.to_uppercase()).resources[0].defaults,
        [7]
    );
}

#[test]
fn printed_names_fold_arrays_and_read_back() {
    let program = program(LISTING);
    let text = asm::print(&program);
    let expected = "
// Names (v1):
// cb0: name Settings; defaults 1
//   uint .count; word 0
//   double .scale; word 2
//   double .scale; word 3
//   float .turn[2].xyz; word 4; steps 1 4
//   int .flip[2].xy; word 16; steps 4 1
//   bool .lights[2].on; word 24; steps 12
//   float .lights[2].reach[2]; word 28; steps 12 4
//   default 0x00000007; word 0
// t4: name images[1]; channels 2
// u1: name table
//   uint .key; word 0
//   float .at[2].xy; word 1; steps 2 1
// v1.xy: name TEXCOORD0
// v1.z: name COLOR2
";
    assert_eq!(text.split_once("ret\n").unwrap().1, expected);
    assert_reads_back(&program);
}

#[test]
fn fields_that_do_not_fold_read_back_one_by_one() {
    let mut program = program("cs_5_0\ndcl_tgsm_structured g0, 32, 6");
    let paths = [
        "", ".a[1]", ".a[3]", ".b.y", ".b.x", ".c[0]", ".xy", ".c[1].w",
    ];
    let shared = &mut program.shared[0];
    shared.fields = paths
        .iter()
        .zip(0..)
        .map(|(&path, word)| Field {
            word,
            path: path.into(),
            scalar: Scalar::Int,
        })
        .collect();
    (shared.name, shared.lengths) = (Some("cache".into()), vec![2, 3]);
    assert_reads_back(&program);
}
