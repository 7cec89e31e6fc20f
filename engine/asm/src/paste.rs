//! Finds the shader in a pasted text, among fences, banners and odd spaces.

use std::borrow::Cow;
use std::ops::Range;

use lanewise_program::program::Profile;

pub fn unify_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Blanks what is not shader, and keeps the line and column of all that is.
pub fn clean(text: &str) -> String {
    let is_blank = |letter: char| match letter {
        ' ' | '\n' | '\t' => false,
        '\0' | '\u{1a}' | '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => true,
        _ => letter.is_whitespace(),
    };
    let mut is_plain = true;
    let mut has_fences = false;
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
