//! Files as people save and paste them.

use lanewise::scenario::Runtime;
use lanewise::{asm, text};

use super::program;

const PLAIN: &str = "//! title = \"Café – 1\"\ncs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\natomic_or u0, l(0), l(1)\nret\n";
const HLSL: &str = "#define cmp -\nRWByteAddressBuffer u0;\n[numthreads(1, 1, 1)]\nvoid main() {\n  u0.Store(0, 1);\n}\n";

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for end in ["\n", "\r\n", "\r"] {
        let text = PLAIN.replace('\n', end) + "\0";
        let marked = format!("\u{feff}{text}");
        let windows = |letter| if letter == '–' { 0x96 } else { letter as u8 };
        let encodings: [Vec<u8>; 8] = [
            text.bytes().collect(),
            marked.bytes().collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked
                .chars()
                .flat_map(|letter| u32::from(letter).to_le_bytes())
                .collect(),
            text.chars().map(windows).collect(),
        ];
        for bytes in encodings {
            assert_eq!(text::read(&bytes).unwrap(), PLAIN);
        }
    }
}

#[test]
fn other_binaries_are_named() {
    let refusal = |bytes: &[u8]| text::read(bytes).unwrap_err().message;
    assert_eq!(refusal(&[3, 2, 0x23, 7, 0, 0, 1, 0]), "this file is SPIR-V");
    assert_eq!(
        refusal(&[0, 3, 0xff, 0xff]),
        "this file is Direct3D 9 bytecode"
    );
    assert_eq!(
        refusal(&(0..=255).collect::<Vec<u8>>()),
        "this file is neither text nor DXBC"
    );
}

#[test]
fn junk_around_a_listing_changes_nothing_but_its_lines() {
    let banner = "Microsoft (R) Direct3D Shader Compiler 10.1\nCopyright (C) 2013 Microsoft. All rights reserved.\n\
        C:\\a.hlsl(3,9): warning X3206: implicit truncation of vector type\n";
    let unfinished = HLSL.replace("[numthreads(1, 1, 1)]", "// Needs manual fix: numthreads");
    for (before, after) in [
        ("\u{feff}", "\0"),
        ("```asm\n", "```\n"),
        ("Why does this race?\n\n~~~\n", "~~~\nThanks, all."),
        ("", "```"),
        (banner, "compilation succeeded; no code produced"),
        ("/*~~~~~~ Original ASM ~~~~~~\n", "~~~~~~~~*/"),
        (&format!("{unfinished}/*~~~~~~\n"), "~~~~~~~~*/"),
    ] {
        let text = format!("{before}{PLAIN}{after}");
        assert!(asm::looks_like(&text), "{text}");
        assert_eq!(program(&text), program(PLAIN));
        let line = asm::load(&text, Runtime::default()).unwrap().program.code[0]
            .span
            .line;
        assert_eq!(line as usize, 5 + before.matches('\n').count());
    }
    assert_eq!(
        program(
            &PLAIN
                .replace(' ', "\u{a0}")
                .replace('\n', "\u{200b}\r\n\u{2003}")
        ),
        program(PLAIN)
    );
}

#[test]
fn hlsl_is_not_taken_for_assembly() {
    let listing_in_comments = [
        format!("{HLSL}/*~~~~~~\n{PLAIN}~~~~~~*/"),
        format!("/*\n{PLAIN}*/{HLSL}"),
    ];
    for text in
        listing_in_comments
            .iter()
            .map(String::as_str)
            .chain([HLSL, "sample float4 a, b;", ""])
    {
        assert!(!asm::looks_like(text), "{text}");
    }
    let documented = format!("/* Use:\n```\nmain()\n```\n*/\n{HLSL}");
    assert!(text::clean(&documented).ends_with(HLSL));
    assert_eq!(
        text::clean(&format!("```hlsl\n{HLSL}```")),
        format!("\n{HLSL}")
    );
    assert!(asm::looks_like("dcl_temps 1") && asm::looks_like("mov r0.x, l(1)"));
}
