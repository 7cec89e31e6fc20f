//! Reading DXBC.

use lanewise::scenario::Runtime;
use lanewise::{asm, dxbc, text};

use super::containers::{CS_5_0, TEMP_X, code, container, definitions, named_shader, shader_code};
use super::names::fields;
use super::program;

const LISTING: &str = "cs_5_0
dcl_globalFlags refactoringAllowed
dcl_immediateConstantBuffer { { 1, 2, 3, 4 } }
dcl_uav_structured_glc_opc u1, 12
dcl_input vThreadID.x
dcl_temps 1
dcl_tgsm_structured g0, 4, 8
dcl_thread_group 8, 2, 1
mul_sat r0.x, -|icb[vThreadID.x + 1].y|, l(0.003921569)
ld_structured_indexable(structured_buffer, stride=12)(mixed,mixed,mixed,mixed) r0.x, l(0), l(4), u1.yxxx
if_nz r0.x
  atomic_umax u1, l(1, 4, 0, 0), r0.x
endif
sync_ugroup_t
ret
";

#[test]
fn a_binary_is_the_program_of_its_listing() {
    let bytes = container(&[(b"SHEX", &shader_code())]);
    assert_eq!(dxbc::read(&bytes).unwrap(), program(LISTING));
    assert_eq!(text::read(&bytes).unwrap(), LISTING);
}

#[test]
fn names_come_from_rdef_and_stay_in_the_listing() {
    let read = dxbc::read(&named_shader()).unwrap();
    assert_eq!(
        (
            read.resources[0].name.as_deref(),
            fields(&read.resources[0]).as_str()
        ),
        (Some("tab"), ".key@0 .at.x@1 .at.y@2")
    );
    assert_eq!(program(&text::read(&named_shader()).unwrap()), read);
}

#[test]
fn a_name_cannot_add_lines_to_the_listing() {
    let mut names = definitions();
    names[49] = u32::from_le_bytes(*b"\n;!\0");
    let read = dxbc::read(&container(&[(b"SHEX", &shader_code()), (b"RDEF", &names)])).unwrap();
    assert_eq!(read.resources[0].name.as_deref(), Some("___"));
}

#[test]
fn signatures_and_ranges() {
    let declarations: [&[u32]; 3] = [
        &[100 | 4 << 11, 0x10_1032, 0, 1],
        &[157, 0x31_ee46, 0, 3, u32::MAX, 2],
        &[89, 0x30_8e46, 1, 5, 5, 16, 0],
    ];
    let signature = [1, 8, 32, 0, 1, 3, 0, 0x030f, u32::from_le_bytes(*b"POS\0")];
    let read = dxbc::read(&container(&[
        (b"ISGN", &signature),
        (b"SHDR", &code(0x51, &declarations)),
    ]))
    .unwrap();
    let listing = "ps_5_1\ndcl_uav_raw U0[3:*], space=2\ndcl_constantbuffer CB1[5:5][16], immediateIndexed, space=0\n\
        dcl_input_ps_siv linear noperspective v0.xy, position\nret\n\n// Names (v1):\n// v0.xy: name POS0\n";
    assert_eq!(asm::print(&read), listing);
}

#[test]
fn refusals_name_their_cause() {
    let refusal = |bytes: &[u8]| text::read(bytes).unwrap_err().message;
    let of_code =
        |statements: &[&[u32]]| refusal(&container(&[(b"SHEX", &code(CS_5_0, statements))]));
    assert!(refusal(&container(&[(b"DXIL", &[0x5_0060])])).contains("DXIL (Shader Model 6)"));
    assert!(refusal(&container(&[(b"RTS0", &[])])).contains("no shader code"));
    assert!(refusal(&named_shader()[..100]).contains("but has 100"));
    assert!(of_code(&[&[144, 0]]).contains("class linkage"));
    assert!(
        of_code(&[&[62], &[999]]).ends_with("at word 3 of its code has an unknown opcode, 999")
    );
    assert!(of_code(&[&[54, TEMP_X, 0]]).contains("cut short"));
    assert!(of_code(&[&[53, 0]]).contains("wrong length"));
    assert!(of_code(&[&[[54].as_slice(), &[0x90_000a; 9]].concat()]).contains("limit of 4 deep"));
}

/// As `fxc /Fh` writes it.
pub fn c_header(listing: &str) -> String {
    let rows: Vec<String> = named_shader()
        .chunks(6)
        .map(|row| row.iter().map(|byte| format!("{byte:4},")).collect())
        .collect();
    format!(
        "//! wave = 1\n#if 0\n{listing}#endif\n\nconst BYTE g_main[] =\n{{\n{}\n}};\n",
        rows.join("\n")
    )
}

#[test]
fn a_c_header_keeps_its_lines_and_takes_exact_floats_from_its_bytes() {
    let header = c_header(&LISTING.replace("0.003921569", "0.003922"));
    assert_eq!(text::read(header.as_bytes()).unwrap(), header);
    assert_eq!(program(&header), program(LISTING));
    assert_eq!(asm::parse(&header).unwrap().code[0].span.line, 11);
}

#[test]
fn the_bytes_of_a_c_header_win_over_its_listing() {
    let binary = dxbc::read(&named_shader()).unwrap();
    let edited = c_header(&LISTING.replace("atomic_umax", "atomic_umin"));
    let bare = c_header("");
    for header in [&edited, &bare] {
        assert!(asm::looks_like(header));
        assert_eq!(program(header), binary);
        assert_eq!(
            text::read(header.as_bytes()).unwrap(),
            format!("//! wave = 1\n{}", asm::print(&binary))
        );
    }
    let warnings = asm::load(&edited, Runtime::default()).unwrap().warnings;
    assert!(
        warnings[0]
            .message
            .contains("the listing has `atomic_umin u1, l(1, 4, 0, 0), r0.x` where the binary has")
    );
}
