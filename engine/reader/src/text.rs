//! Turns files as people save and paste them into clean text.

use std::borrow::Cow;
use std::ops::Range;

use crate::diagnostic::{Diagnostic, Span};
use crate::program::Profile;
use crate::program::builder::dxil;
use crate::{asm, dxbc};

/// Any file as text with `\n` line ends. DXBC becomes a listing that keeps its names.
///
/// A `/Fh` header stays as it is where its listing matches its bytes, so that line numbers hold. Otherwise it becomes
/// a listing of the bytes.
pub fn read(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.starts_with(b"DXBC") {
        return dxbc::read(bytes).map(|program| asm::print(&program));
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
    let Some(array) = dxbc::embedded(&text) else {
        return Ok(text);
    };
    let binary = dxbc::read(&array.bytes).map_err(|error| Diagnostic {
        span: array.span,
        ..error
    })?;
    if asm::lists(&text[..array.start], &binary) {
        return Ok(text);
    }
    let header = text
        .split_inclusive('\n')
        .filter(|line| line.trim_start().starts_with("//!"));
    Ok(header
        .flat_map(|line| [line.trim_end(), "\n"])
        .collect::<String>()
        + &asm::print(&binary))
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

fn unify_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Blanks what is not shader, and keeps the line and column of all that is.
pub fn clean(text: &str) -> String {
    let is_blank = |letter: char| match letter {
        ' ' | '\n' | '\t' => false,
        '\0' | '\u{1a}' | '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => true,
        _ => letter.is_whitespace(),
    };
    let (mut is_plain, mut has_fences) = (true, false);
    for byte in text.bytes() {
        is_plain &= matches!(byte, b' '..=b'~' | b'\n' | b'\t');
        has_fences |= matches!(byte, b'`' | b'~');
    }
    let text = if is_plain {
        Cow::Borrowed(text)
    } else {
        unify_line_ends(text).replace(is_blank, " ").into()
    };
    let mut lines: Vec<&str> = text.split('\n').collect();
    for find in [fenced, commented_listing]
        .into_iter()
        .filter(|_| has_fences)
    {
        if let Some(shader) = find(&lines) {
            keep_only(&mut lines, shader);
        }
    }
    for line in lines
        .iter_mut()
        .filter(|line| (has_fences && is_fence(line)) || is_banner(line))
    {
        *line = "";
    }
    lines.join("\n")
}

/// Header lines stay wherever they are.
fn keep_only(lines: &mut [&str], shader: Range<usize>) {
    for (_, line) in lines
        .iter_mut()
        .enumerate()
        .filter(|(at, line)| !shader.contains(at) && !line.trim_start().starts_with("//!"))
    {
        *line = "";
    }
}

fn is_fence(line: &str) -> bool {
    let line = line.trim_ascii();
    (line.starts_with("```") || line.starts_with("~~~")) && !line.contains("*/")
}

fn is_profile(line: &str) -> bool {
    Profile::from_name(line.trim_ascii()).is_some()
}

/// The lines inside a Markdown fence that has only prose around it.
fn fenced(lines: &[&str]) -> Option<Range<usize>> {
    let start = lines.iter().position(|line| is_fence(line))? + 1;
    let end = start + lines[start..].iter().position(|line| is_fence(line))?;
    let is_code = |line: &&str| {
        line.trim_end().ends_with([';', '{', '}']) || line.contains("/*") || is_profile(line)
    };
    let mut outside = lines[..start - 1]
        .iter()
        .chain(&lines[end + 1..])
        .filter(|line| !line.trim_start().starts_with("//"));
    (!outside.any(is_code)).then_some(start..end)
}

/// 3Dmigoto keeps the original listing between `/*~~~` and `~~~*/`, below its decompiled HLSL. That is the shader
/// when there is no HLSL, or when it is a compute shader's and still lacks the `numthreads` that it needs to compile.
fn commented_listing(lines: &[&str]) -> Option<Range<usize>> {
    let profile = lines.iter().position(|line| is_profile(line))?;
    let start = lines[..profile]
        .iter()
        .rposition(|line| line.trim_start().starts_with("/*~"))?
        + 1;
    let end = start
        + lines[start..]
            .iter()
            .position(|line| line.trim_end().ends_with("~*/"))?;
    let is_compute = lines[profile].trim_start().starts_with(['c', 'C']);
    let is_hlsl = |line: &&str| {
        if is_compute {
            line.to_ascii_lowercase().contains("numthreads")
        } else {
            line.contains('{')
        }
    };
    let mut outside = lines[..start]
        .iter()
        .chain(&lines[end..])
        .filter(|line| !line.trim_start().starts_with("//"));
    (profile < end && !outside.any(|line| is_hlsl(line) || is_profile(line))).then_some(start..end)
}

/// What fxc writes to the console around a listing.
fn is_banner(line: &str) -> bool {
    const STARTS: [&str; 3] = ["microsoft (r) ", "copyright (c) ", "compilation "];
    let line = line.trim_ascii();
    if matches!(line.as_bytes(), [] | [.., b';' | b'{' | b',']) {
        return false;
    }
    let starts = |start: &&str| {
        line.get(..start.len())
            .is_some_and(|text| text.eq_ignore_ascii_case(start))
    };
    let is_warning = line.contains('X')
        && line.contains(": warning X")
        && !line.contains("//")
        && !line.contains("/*");
    (STARTS.iter().any(starts) || is_warning) && !line.contains("*/")
}
