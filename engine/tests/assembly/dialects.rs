//! Each printer's spelling gives the program that fxc's does.

use lanewise::asm;
use lanewise::program::{File, Program};
use lanewise::scenario::Runtime;

use super::{assert_reads_back, errors, program};

pub const FXC: &str = "cs_5_0
dcl_globalFlags refactoringAllowed | skipOptimization
dcl_immediateConstantBuffer { { 1.000000, 0, 0, 0},
                              { 0, -1, 0x10, 2.500000} }
dcl_constantbuffer cb0[2], immediateIndexed
dcl_sampler s0, mode_comparison
dcl_resource_texture2dms(4) (float,float,float,float) t0
dcl_resource_texture2d (float,float,float,float) t1
dcl_uav_structured_glc_opc u0, 8
dcl_uav_typed_texture2d (uint,uint,uint,uint) u1
dcl_uav_raw u2
dcl_input vThreadID.xy
dcl_temps 2
dcl_indexableTemp x0[8], 2
dcl_thread_group 4, 2, 1
mad [precise(xy)] r0.xy, -|cb0[1].xyxx|, icb[r1.x + 1].xyzw, l(1.000000, 1, 0, 0)
ldms_indexable(texture2dms)(float,float,float,float) r1.xyzw, vThreadID.xyxx, t0.xyzw, l(0)
ld_aoffimmi_indexable(1,-1,0)(texture2d)(float,float,float,float) r1.x, r0.xyzw, t1.xyzw
ld_raw_indexable(raw_buffer)(mixed,mixed,mixed,mixed) r0.x, l(0), u2.xxxx
resinfo_indexable(texture2d)(uint,uint,uint,uint)_uint r0.xy, l(0), u1.xyzw
loop
  breakc_nz x0[r0.x + 2].y
  atomic_iadd u0, r0.xyxx, l(1)
endloop
sync_sat_ugroup_t
retc_z r0.x
ret
";

fn nameless(mut program: Program) -> Program {
    program
        .resources
        .iter_mut()
        .for_each(|resource| resource.name = None);
    program
}

#[track_caller]
fn same_as_fxc(text: &str) {
    assert!(asm::looks_like(text));
    assert_eq!(nameless(program(text)), program(FXC));
}

fn respell(changes: &[(&str, &str)]) -> String {
    changes.iter().fold(FXC.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    })
}

/// Rewrites each instruction, given its number.
fn each_instruction(text: &str, rewrite: impl Fn(usize, &str) -> String) -> String {
    let (declarations, code) = text.split_at(text.find("\nmad").unwrap() + 1);
    declarations.to_owned()
        + &code
            .lines()
            .enumerate()
            .map(|(at, line)| rewrite(at, line) + "\n")
            .collect::<String>()
}

#[test]
fn canonical_text_is_fxc_s_with_exact_literals() {
    let expected = respell(&[
        ("1.000000", "1.0"),
        ("0, 0},", "0, 0 },"),
        ("0x10, 2.500000}", "16, 2.5 }"),
        ("l(1.0, 1, 0, 0)", "l(1.0, 1, 0.0, 0.0)"),
        ("sync_sat_", "sync_"),
    ]);
    assert_eq!(asm::print(&program(FXC)), expected);
    assert_eq!(asm::listing(&program(FXC)).1, (16..=27).collect::<Vec<_>>());
}

#[test]
fn fxc_with_numbers_offsets_and_debug_notes() {
    same_as_fxc(&each_instruction(FXC, |at, line| format!("{at:4}: {line}")));
    same_as_fxc(&each_instruction(FXC, |at, line| {
        format!("{:#010x}: {line}", at * 12)
    }));
    same_as_fxc(&each_instruction(FXC, |at, line| {
        format!("{at:4}  {:#010x}: {line}", at * 12)
    }));
    same_as_fxc(&each_instruction(FXC, |at, line| {
        format!("\n#line {at} \"C:\\a/*.hlsl\"\n{line}  // r0.x <- sum")
    }));
    same_as_fxc(&respell(&[
        (
            "l(1.000000, 1, 0, 0)",
            "l(0x3f800000,0x00000001,0x00000000,0x00000000) {def32 as min16f}",
        ),
        ("cb0[2]", "CB0[2]"),
        ("r0.xy, -|", "r0.xy {min16f}, -|"),
        (
            "ldms_indexable(",
            "undecipherable custom data\nerrorf \"%d; // oops\", r0.x\nldms_indexable(",
        ),
    ]));
}

#[test]
fn any_letter_case_and_spacing() {
    same_as_fxc(&FXC.to_uppercase());
    same_as_fxc(&FXC.to_lowercase());
    same_as_fxc(&FXC.replace(", ", ",").replace(' ', "\t"));
    same_as_fxc(&FXC.replace(',', " , ").replace('\n', " /* a\nb */\n\t "));
}

#[test]
fn renderdoc() {
    let text = respell(&[
        (
            "cs_5_0",
            "Shader hash 0a1b2c3d-00000000-ffffffff-12345678\n\ncs_5_0",
        ),
        (" | skip", ", skip"),
        ("Buffer { {", "Buffer {\n\t\t\t{"),
        ("cb0[2],", "cb0[2] (Settings),"),
        (
            "_glc_opc u0, 8",
            " data (u0), 8, hasOrderPreservingCounter, globallyCoherant",
        ),
        ("atomic_iadd u0", "atomic_iadd data"),
        ("dcl_uav_raw u2", "dcl_uav_raw data2 (u2)"),
        ("u2.xxxx", "data2.xxxx"),
        ("|cb0[1].xyxx|", "abs(cb0[1].xyxx)"),
        ("ldms_indexable", "ld_ms"),
        ("ld_aoffimmi_indexable", "ld_indexable"),
        ("ld_raw_indexable(raw_buffer)", "ld_raw(rawbuffer)"),
        ("sync_sat_", "sync_"),
    ]);
    same_as_fxc(&each_instruction(&text, |at, line| {
        format!("{at:4}: {line}")
    }));
    let quoted = "\n      shader.hlsl:12 - main()\n      total += data[i];\n\n      break;\n\n      if (done)\n\n      else\n\n      default:";
    same_as_fxc(&each_instruction(&text, |at, line| {
        format!("{quoted}\n{at:4}: {line}")
    }));
    assert_eq!(program(&text).resources[4].name.as_deref(), Some("data"));
}

#[test]
fn renderdoc_constants_by_name_are_packed_in_order_of_use() {
    let text =
        "cs_5_0\ndcl_constantbuffer cb2[1], immediateIndexed\ndcl_temps 1\ndcl_thread_group 1, 1, 1
        0: iadd r0.xy, count.x, light.size.xyxx\n1: dp4 r0.x, m[1].xyzw, t.x";
    let loaded = asm::load(text, Runtime::default()).unwrap();
    let code: Vec<String> = loaded
        .program
        .code
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        code,
        [
            "iadd r0.xy, cb2[0].x, cb2[0].yzyy",
            "dp4 r0.x, cb2[2].xyzw, cb2[3].x",
            "ret"
        ]
    );
    assert!(
        loaded.warnings[0]
            .message
            .contains("`count` at word 0, `light.size` at word 1, `m` at word 4")
    );
    assert_eq!(loaded.program.resources[0].fields[2].path, ".light.size.y");
    assert_reads_back(&loaded.program.without_spans());
    assert!(
        errors(&text.replace("0: ", "").replace("1: ", ""))[0]
            .message
            .contains("`count` is not a register")
    );
}

#[test]
fn vkd3d() {
    same_as_fxc(&respell(&[
        (
            "cs_5_0\n",
            "cs_5_0\n.input\n.param SV_Position.xyzw, v0.xy, float, POS\n.text\n",
        ),
        ("dcl_constantbuffer", "dcl_constantBuffer"),
        ("mode_comparison", "comparisonMode"),
        ("1.000000", "1.00000000e+00"),
        (
            "ldms_indexable(texture2dms)(float,float,float,float)",
            "ld2dms_indexable(texture2dms)",
        ),
        (
            "_aoffimmi_indexable(1,-1,0)(texture2d)(float,float,float,float)",
            "_indexable(texture2d)(1,-1,0)",
        ),
        (
            "resinfo_indexable(texture2d)(uint,uint,uint,uint)_uint",
            "resinfo_uint_indexable(texture2d)(uint,uint,uint,uint)",
        ),
        ("breakc_nz", "breakp_nz"),
        ("retc_z", "retp_z"),
    ]));
}

#[test]
fn reference_pages() {
    same_as_fxc(&respell(&[
        ("mode_comparison", "comparison ; a comment"),
        (
            "dcl_resource_texture2dms(4) (float,float,float,float) t0",
            "dcl_resource t0, Texture2DMS(4), FLOAT",
        ),
        (
            "dcl_uav_typed_texture2d (uint,uint,uint,uint) u1",
            "dcl_uav_typed u1, Texture2D, UINT",
        ),
        ("x0[8], 2", "x0[8].xy"),
        ("r1.xyzw, v", "r1, v"),
        ("[r0.x + 2].y", "[2 + r0.r].g"),
        ("retc_z r0.x\nret", "retc_z r0.x"),
    ]));
    let pixel = program("ps_4_0\ndcl_input_ps_siv linear noperspective v0.xy, position");
    assert_eq!(
        program("ps_4_0\ndcl_input_sv v0.xy, position, linearNoperspective"),
        pixel
    );
}

#[test]
fn ranges_and_spaces() {
    let fxc = program(
        "cs_5_1\ndcl_constantbuffer CB0[2:2][8], dynamicIndexed, space=0\ndcl_resource_raw T0[4:*], space=2
        dcl_uav_raw U0[3:3], space=1\ndcl_temps 1\ndcl_thread_group 1, 1, 1
        ld_raw r0.x, CB0[2][5].x, T0[r0.x + 4].xxxx { nonuniform }\natomic_or U0[3], l(0), r0.x",
    );
    let renderdoc = program(
        "cs_5_1\ndcl_constantbuffer CB0[8], dynamicIndexed space=0,reg=2\ndcl_resource_raw T0[4:unbound] space=2,regs=4:4294967295
        dcl_uav_raw U0 space=1,reg=3\ndcl_temps 1\ndcl_thread_group 1, 1, 1
        0: ld_raw r0.x, CB0[5].x, T0[r0.x + 4].xxxx\n1: atomic_or U0, l(0), r0.x",
    );
    assert_eq!(renderdoc, fxc);
    let slots: Vec<_> = fxc
        .resources
        .iter()
        .map(|range| (range.slot.to_string(), range.count))
        .collect();
    assert_eq!(
        slots,
        [
            ("cb2".into(), Some(1)),
            ("t4_space2".into(), None),
            ("u3_space1".into(), Some(1))
        ]
    );
    assert_reads_back(&fxc);
}

#[test]
fn a_literal_has_the_type_of_its_text() {
    let literal = |text: &str| {
        program(&format!("vs_5_0\ndcl_temps 1\nmov r0, {text}")).code[0].operands[1]
            .register
            .file
    };
    assert_eq!(
        literal("l(1.000000,1,-0.000000,-1)"),
        File::Vector([0x3f80_0000, 1, 0x8000_0000, u32::MAX])
    );
    assert_eq!(
        literal("l(1.#INF00, -1.#INF0000, -1.#IND00, 1.#QNAN0)"),
        File::Vector([0x7f80_0000, 0xff80_0000, 0xffc0_0000, 0x7fc0_0000])
    );
    assert_eq!(
        literal("l(1.5E-008, .5f, 4294967295)"),
        File::Vector([1.5e-8_f32.to_bits(), 0x3f00_0000, u32::MAX, 0])
    );
    assert_eq!(literal("l(0x1e)"), File::Scalar(30));
    assert_eq!(
        literal("d(1.000000l, -2)"),
        File::Doubles([0, 0x3ff0_0000, 0, 0xc000_0000])
    );
}

#[test]
fn hull_phases_keep_their_own_declarations() {
    let text = "hs_5_0\nhs_decls\ndcl_input_control_point_count 3\ndcl_tessellator_domain domain_tri\ndcl_temps 2
hs_fork_phase\ndcl_hs_fork_phase_instance_count 3\ndcl_indexrange o0.x 3\ndcl_input vForkInstanceID
dcl_output_siv o0.x, finalTriUeq0EdgeTessFactor\nmov r1.x, vForkInstanceID.x\nmov o[r1.x + 0].x, l(1.0)\nret
hs_join_phase\ndcl_input vicp[3][0].x\ndcl_input vpc0.x\ndcl_output o3.x\nadd o3.x, vicp[2][0].x, vpc0.x\nret\n";
    assert_eq!(asm::print(&program(text)), text);
    let each = text
        .replace("dcl_temps 2\n", "")
        .replace("mov r1.x", "dcl_temps 2\nmov r1.x")
        .replace("add ", "dcl_temps 1\nadd ");
    assert_eq!(program(&each), program(text));
}

#[test]
fn every_tile_is_mapped() {
    let with = |code: &str| {
        program(&format!(
            "ps_5_0\ndcl_resource_texture2d (float) t0\ndcl_sampler s0\ndcl_temps 2\n{code}"
        ))
    };
    assert_eq!(
        with(
            "sample_cl_s r0, r1.x, r0, t0, s0, l(1.0)\ncheck_access_fully_mapped r1.y, r1.x\nld_s r0, null, r0, t0"
        ),
        with("sample r0, r0, t0, s0\nmov r1.x, l(-1)\nmov r1.y, r1.x\nld r0, r0, t0")
    );
}

#[test]
fn a_feature_level_9_listing_is_read_from_its_second_profile() {
    assert_eq!(
        program("ps_2_x\ndef c0, 1, 0, 0, 0\nmov oC0, c0\nps_4_0\nret"),
        program("ps_4_0\nret")
    );
}
