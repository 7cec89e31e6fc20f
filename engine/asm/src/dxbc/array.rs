//! A container written out as a C array, as in the header that `fxc /Fh` makes.

use lanewise_program::diagnostic::Span;

pub struct Embedded {
    pub bytes: Vec<u8>,
    /// Where in the text the array's declaration starts.
    pub start: usize,
    pub span: Span,
}

/// The first array in the text whose bytes or words begin with `DXBC`.
pub fn embedded(text: &str) -> Option<Embedded> {
    let (brace, bytes) = text
        .match_indices('{')
        .find_map(|(at, _)| Some((at, values(&text[at + 1..])?)))?;
    let start = text[..brace]
        .trim_end()
        .rfind('\n')
        .map_or(0, |end| end + 1);
    let length = text[start..]
        .lines()
        .next()
        .map_or(1, |line| line.chars().count());
    let span = Span::new(
        text[..start].matches('\n').count() as u32 + 1,
        1,
        length as u32,
    );
    (!text[start..].trim_start().starts_with("//")).then_some(Embedded { bytes, start, span })
}

fn values(text: &str) -> Option<Vec<u8>> {
    if !text.trim_start().starts_with(['0', '6']) {
        return None;
    }
    let number = |digits: &str| match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hex) => u32::from_str_radix(hex, 16).ok(),
        None => digits.parse().ok(),
    };
    let list = text.split(['{', '}']).next()?;
    let mut numbers = list
        .split(',')
        .map_while(|item| number(item.trim()))
        .peekable();
    let bytes: Vec<u8> = if numbers.peek()?.to_le_bytes() == *b"DXBC" {
        numbers.flat_map(u32::to_le_bytes).collect()
    } else {
        numbers
            .map_while(|number| u8::try_from(number).ok())
            .collect()
    };
    (bytes.len() >= 32 && bytes.starts_with(b"DXBC")).then_some(bytes)
}
