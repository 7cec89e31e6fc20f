//! Splits a condition into names, numbers and signs.

use super::code::Place;
use super::number::Number;
use crate::header::{Problem, Read};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    Number(Number),
    Sign(&'static str),
    End,
}

/// The longer of two that start alike comes first.
const SIGNS: [&str; 30] = [
    "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "..", "<", ">", "+", "-", "*", "/", "%", "&",
    "|", "^", "~", "!", "?", ":", "(", ")", "[", "]", ",", ".", "=",
];

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// The token that starts at or after a byte.
pub fn next(text: &str, from: usize) -> Read<(Token<'_>, Place)> {
    let rest = text[from..].trim_start();
    let start = text.len() - rest.len();
    let Some(first) = rest.chars().next() else {
        return Ok((Token::End, start..start));
    };
    let starts_fraction = first == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit());
    let (token, len) = if first.is_ascii_digit() || starts_fraction {
        let len = number_len(rest);
        let wrong = || {
            Problem::new(
                start..start + len,
                format!("`{}` is not a number", &rest[..len]),
            )
        };
        (Token::Number(number(&rest[..len]).ok_or_else(wrong)?), len)
    } else if is_word_character(first) {
        let len = rest.find(|c| !is_word_character(c)).unwrap_or(rest.len());
        (Token::Name(&rest[..len]), len)
    } else if let Some(sign) = SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
        (Token::Sign(sign), sign.len())
    } else {
        return Err(Problem::new(
            start..start + first.len_utf8(),
            format!("`{first}` means nothing in a condition"),
        ));
    };
    Ok((token, start..start + len))
}

fn number_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_hex = text.starts_with("0x") || text.starts_with("0X");
    let belongs = |at: &usize| match bytes[*at] {
        b'.' => !is_hex && bytes.get(at + 1) != Some(&b'.'),
        b'+' | b'-' => !is_hex && bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        other => is_word_character(other.into()),
    };
    (0..bytes.len()).take_while(belongs).count()
}

/// Typed as in C: the first of int, unsigned (if it is not decimal, or ends in `u`) and wide that holds it.
fn number(text: &str) -> Option<Number> {
    let text = text.to_ascii_lowercase().replace('_', "");
    let (digits, radix) = match text.get(..2) {
        Some("0x") => (&text[2..], 16),
        Some("0b") => (&text[2..], 2),
        _ if text.contains(['.', 'e', 'f']) => {
            return text.trim_end_matches('f').parse().ok().map(Number::Float);
        }
        _ => (text.as_str(), 10),
    };
    let bits = u64::from_str_radix(digits.strip_suffix('u').unwrap_or(digits), radix).ok()?;
    let Ok(value) = i64::try_from(bits) else {
        return Some(Number::UnsignedWide(bits));
    };
    Some(match (u32::try_from(value), Number::signed(value)) {
        (Ok(word), _) if digits.ends_with('u') => Number::Uint(word),
        (Ok(word), Number::Wide(_)) if radix != 10 => Number::Uint(word),
        (_, signed) => signed,
    })
}
