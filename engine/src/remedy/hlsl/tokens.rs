//! The words, numbers and operators of HLSL text.

use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_name(&self) -> bool {
        self.text
            .starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }

    pub fn opens(&self) -> bool {
        matches!(self.text, "(" | "[" | "{")
    }

    pub fn closes(&self) -> bool {
        matches!(self.text, ")" | "]" | "}")
    }
}

const OPERATORS: [&str; 20] = [
    "<<=", ">>=", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<", ">>", "<=",
    ">=", "==", "!=", "&&", "||",
];

/// Without comments and preprocessor lines.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let is_code = |token: &Token| {
        token
            .text
            .starts_with(|c: char| c.is_ascii_graphic() && c != '#')
            && !is_comment(token)
    };
    pieces(text).filter(is_code).collect()
}

pub fn comments(text: &str) -> impl Iterator<Item = &str> {
    pieces(text).filter(is_comment).map(|token| token.text)
}

fn is_comment(token: &Token) -> bool {
    token.text.starts_with("//") || token.text.starts_with("/*")
}

fn pieces(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &text[start..];
        let token = Token {
            text: &rest[..piece_length(rest)?],
            start,
        };
        start = token.end();
        Some(token)
    })
}

fn piece_length(rest: &str) -> Option<usize> {
    let first = rest.chars().next()?;
    let through = |skip: usize, end: &str| rest[skip..].find(end).map(|at| skip + at + end.len());
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let length = match first {
        '/' if rest.starts_with("//") => rest.find('\n'),
        '/' if rest.starts_with("/*") => through(2, "*/"),
        '"' => through(1, "\""),
        '#' => rest
            .match_indices('\n')
            .map(|(at, _)| at)
            .find(|&at| !rest[..at].ends_with('\\')),
        '0'..='9' => rest.find(|c| !is_word(c) && c != '.'),
        _ if is_word(first) => rest.find(|c| !is_word(c)),
        _ => {
            let operator = OPERATORS
                .iter()
                .find(|&operator| rest.starts_with(operator));
            Some(operator.map_or(first.len_utf8(), |operator| operator.len()))
        }
    };
    Some(length.unwrap_or(rest.len()))
}

/// The index after the bracket that closes the one at `open`, or the count of tokens if none does.
pub fn after_group(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        depth += i32::from(token.opens()) - i32::from(token.closes());
        if depth <= 0 {
            return index + 1;
        }
    }
    tokens.len()
}

/// The indices of the tokens that are inside no bracket. An opening bracket stands for its whole group.
pub fn outermost<'a>(tokens: &'a [Token]) -> impl Iterator<Item = usize> + 'a {
    let first = (!tokens.is_empty()).then_some(0);
    std::iter::successors(first, |&index| {
        Some(after_group(tokens, index)).filter(|&next| next < tokens.len())
    })
}

/// The bytes from the first token to the last.
pub fn extent(tokens: &[Token]) -> Range<usize> {
    match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => first.start..last.end(),
        _ => 0..0,
    }
}

pub fn are_alike(a: &[Token], b: &[Token]) -> bool {
    a.iter()
        .map(|token| token.text)
        .eq(b.iter().map(|token| token.text))
}
