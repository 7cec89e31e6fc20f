//! Turns files as people save and paste them into clean text.

mod encoding;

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
        encoding::decode(bytes)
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
