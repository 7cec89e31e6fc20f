//! Turns files as people save and paste them into clean text.

use lanewise_asm::dxbc;
pub use lanewise_asm::paste::clean;
use lanewise_asm::paste::unify_line_ends;
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::program::builder::dxil;

/// Any file as text with `\n` line ends. DXBC becomes a listing that keeps its names.
///
/// A `/Fh` header stays as it is where its listing matches its bytes, so that line numbers hold. Otherwise it becomes
/// a listing of the bytes.
pub fn read(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.starts_with(b"DXBC") {
        return dxbc::read(bytes).map(|program| lanewise_asm::print(&program));
    }
    refuse_other_binaries(bytes)?;
    let text = unify_line_ends(
        decode(bytes)
            .trim_start_matches('\u{feff}')
            .trim_end_matches(['\0', '\u{1a}']),
    );
    let text = without_colours(&text);
    let is_control = |letter: &char| letter.is_ascii_control() && !letter.is_whitespace();
    if text.chars().take(1024).filter(is_control).count() > 16 {
        return Err(not_a_shader("neither text nor DXBC"));
    }
    lanewise_asm::follow_embedded_bytes(text)
}

fn refuse_other_binaries(bytes: &[u8]) -> Result<(), Diagnostic> {
    match bytes {
        [0x03, 0x02, 0x23, 0x07, ..] => Err(not_a_shader("SPIR-V")),
        [0..=1, 1..=3, 0xfe..=0xff, 0xff, ..] => Err(not_a_shader("Direct3D 9 bytecode")),
        [b'B', b'C', 0xc0, 0xde, ..] => Err(dxil(Span::default())),
        _ => Ok(()),
    }
}

fn not_a_shader(what: &str) -> Diagnostic {
    Diagnostic::new(Span::default(), format!("this file is {what}"))
        .help("Lanewise reads HLSL, and Shader Model 4 and 5 as assembly or DXBC")
}

/// UTF-16 or UTF-32 by its mark or its zeros; otherwise UTF-8, with Windows-1252 for the bytes that are not.
fn decode(bytes: &[u8]) -> String {
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => (2, true),
        _ => {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text += chunk.valid();
                text.extend(chunk.invalid().iter().map(|&byte| windows_1252(byte)));
            }
            return text;
        }
    };
    let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks_exact(width).map(|unit| {
        if big_endian {
            unit.iter().fold(0, push)
        } else {
            unit.iter().rfold(0, push)
        }
    });
    if width == 4 {
        return units
            .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect();
    }
    char::decode_utf16(units.map(|unit| unit as u16))
        .map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    FROM_0X80
        .chars()
        .nth(usize::from(byte.wrapping_sub(0x80)))
        .unwrap_or(char::from(byte))
}

/// Drops the colour codes of a listing that was captured from a terminal.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |plain, piece| {
        match piece
            .trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ';')
            .strip_prefix(['m', 'K'])
        {
            Some(rest) => plain + rest,
            None => plain + "\u{1b}[" + piece,
        }
    })
}
