//! Text to tokens. Comments and line splices go; nothing is an error yet, as `#if` may skip it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::limits;
use super::report::At;
use lanewise_program::diagnostic::Span;

pub type Name = Rc<str>;

/// A name as written, with any `::` in it.
#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub at: At,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Word,
    Number,
    /// With its quotes.
    Quoted,
    Symbol,
    /// A character that HLSL has no use for, or a comment or string that never ends.
    Stray,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub lexeme: Lexeme,
    pub text: Name,
    pub at: At,
    pub starts_line: bool,
    pub follows_space: bool,
    /// It comes from a macro's body, and `at` is where the macro is used.
    pub expanded: bool,
    /// It names the macro that it came from, so it never expands.
    pub inert: bool,
}

impl Token {
    pub fn new(lexeme: Lexeme, text: Name, at: At) -> Token {
        Token {
            lexeme,
            text,
            at,
            starts_line: false,
            follows_space: false,
            expanded: false,
            inert: false,
        }
    }

    pub fn is(&self, text: &str) -> bool {
        is_same(&self.text, text)
    }

    pub fn is_word(&self) -> bool {
        self.lexeme == Lexeme::Word
    }
}

/// `==`, without its call where the texts are one character long or differ in the first, as most do.
pub fn is_same(a: &str, b: &str) -> bool {
    let a = a.as_bytes();
    let b = b.as_bytes();
    a.len() == b.len() && a.first() == b.first() && (a.len() == 1 || a == b)
}

/// About, in real shaders.
const BYTES_OF_A_TOKEN: usize = 3;

struct Lexer<'a> {
    rest: &'a str,
    line: u32,
    column: u32,
}

/// Stops one token past the limit on tokens.
pub fn tokens(text: &str, file: u32) -> Vec<Token> {
    let mut lexer = Lexer {
        rest: text,
        line: 1,
        column: 1,
    };
    let mut names = FxHashSet::<Name>::default();
    let mut single_letters: [Option<Name>; 128] = [const { None }; 128];
    let mut tokens = Vec::with_capacity((text.len() / BYTES_OF_A_TOKEN).min(limits::TOKENS));
    while tokens.len() <= limits::TOKENS {
        let before = lexer.rest.len();
        let starts_line = lexer.skip_blanks() || tokens.is_empty();
        let follows_space = lexer.rest.len() != before;
        let Some((lexeme, length)) = measure(lexer.rest) else {
            break;
        };
        let line = lexer.line;
        let column = lexer.column;
        let text = if matches!(lexeme, Lexeme::Quoted | Lexeme::Stray) {
            lexer.take(length)
        } else {
            lexer.take_ascii(length)
        };
        let at = At {
            file,
            span: Span::new(
                line,
                column,
                if lexer.line == line {
                    lexer.column - column
                } else {
                    1
                },
            ),
        };
        let name = match text.as_bytes() {
            &[letter] => single_letters[usize::from(letter)]
                .get_or_insert_with(|| text.into())
                .clone(),
            _ => names.get(text).cloned().unwrap_or_else(|| {
                let name = Name::from(text);
                names.insert(name.clone());
                name
            }),
        };
        tokens.push(Token {
            starts_line,
            follows_space,
            ..Token::new(lexeme, name, at)
        });
        if lexeme == Lexeme::Stray && text == "/*" {
            break;
        }
    }
    tokens
}

impl<'a> Lexer<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for byte in taken.bytes() {
            let starts_character = !(0x80..0xc0).contains(&byte);
            (self.line, self.column) = if byte == b'\n' {
                (self.line + 1, 1)
            } else {
                (self.line, self.column + u32::from(starts_character))
            };
        }
        self.rest = rest;
        taken
    }

    /// [`Lexer::take`] within one line of ASCII.
    fn take_ascii(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.column += bytes as u32;
        taken
    }

    /// Says whether a line ended.
    fn skip_blanks(&mut self) -> bool {
        let mut ended = false;
        loop {
            let length = match self.rest.as_bytes() {
                [b'\n', ..] => {
                    ended = true;
                    1
                }
                spaces @ [b' ' | b'\t', ..] => {
                    self.take_ascii(
                        spaces
                            .iter()
                            .take_while(|&&byte| byte == b' ' || byte == b'\t')
                            .count(),
                    );
                    continue;
                }
                [b'/', b'/', ..] => line_comment_length(self.rest),
                [b'/', b'*', ..] => self.rest[2..].find("*/").map_or(0, |end| end + 4),
                [b'\\', ..] => splice_length(self.rest),
                [b'!'..=b'~', ..] => 0,
                _ => self
                    .rest
                    .chars()
                    .next()
                    .filter(|&next| is_blank(next))
                    .map_or(0, char::len_utf8),
            };
            if length == 0 {
                return ended;
            }
            self.take(length);
        }
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\x1a' | '\u{feff}' | '\u{200b}')
}

/// A backslash that ends its line, or 0.
fn splice_length(text: &str) -> usize {
    let rest = text[1..].trim_start_matches([' ', '\t', '\r']);
    if rest.starts_with('\n') {
        text.len() - rest.len() + 1
    } else {
        0
    }
}

fn line_comment_length(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|(end, _)| end);
    ends.find(|&end| !text[..end].trim_end_matches('\r').ends_with('\\'))
        .unwrap_or(text.len())
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The kind and length in bytes of the first token.
fn measure(text: &str) -> Option<(Lexeme, usize)> {
    let bytes = text.as_bytes();
    Some(match bytes {
        [] => return None,
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Lexeme::Number, number_length(bytes)),
        [first, ..] if is_word_byte(*first) => (
            Lexeme::Word,
            bytes.iter().take_while(|&&b| is_word_byte(b)).count(),
        ),
        [b'"' | b'\'', ..] => quoted(bytes),
        [b'/', b'*', ..] => (Lexeme::Stray, 2),
        [
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b';' | b',' | b'?' | b'~',
            ..,
        ] => (Lexeme::Symbol, 1),
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] | [b'.', b'.', b'.', ..] => {
            (Lexeme::Symbol, 3)
        }
        [
            b'<' | b'>' | b'=' | b'!' | b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^',
            b'=',
            ..,
        ] => (Lexeme::Symbol, 2),
        [
            first @ (b'<' | b'>' | b'&' | b'|' | b'+' | b'-' | b':' | b'#'),
            second,
            ..,
        ] if first == second => (Lexeme::Symbol, 2),
        [
            b'+' | b'-' | b'*' | b'/' | b'%' | b'=' | b'<' | b'>' | b'!' | b'&' | b'|' | b'^'
            | b':' | b'.' | b'#',
            ..,
        ] => (Lexeme::Symbol, 1),
        _ => (Lexeme::Stray, text.chars().next()?.len_utf8()),
    })
}

/// A number with whatever letters follow it. It ends before a swizzle, as in `0.xxx` and `1.0.xx`.
fn number_length(bytes: &[u8]) -> usize {
    let hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let mut has_point = false;
    let mut length = 0;
    loop {
        length += match bytes[length..] {
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] if !hexadecimal => 3,
            [b'.', b'#', b'I', b'N', b'F', ..] => 5,
            [b'.', b'x' | b'r', ..] => return length,
            [b'.', ..] if !has_point && !hexadecimal => {
                has_point = true;
                1
            }
            [byte, ..] if is_word_byte(byte) => 1,
            _ => return length,
        };
    }
}

/// A string that is not closed is stray to the end of its line, and an apostrophe is stray alone.
fn quoted(bytes: &[u8]) -> (Lexeme, usize) {
    const LONGEST_CHARACTER: usize = 8;
    let most = if bytes[0] == b'"' {
        bytes.len()
    } else {
        bytes.len().min(LONGEST_CHARACTER)
    };
    let mut length = 1;
    while length < most && bytes[length] != b'\n' {
        if bytes[length] == bytes[0] {
            return (Lexeme::Quoted, length + 1);
        }
        length += if bytes[length..].starts_with(b"\\\r\n") {
            3
        } else {
            1 + usize::from(bytes[length] == b'\\')
        };
    }
    (
        Lexeme::Stray,
        if bytes[0] == b'"' {
            length.min(most)
        } else {
            1
        },
    )
}

/// The digits of an integer as C reads them, and its suffix.
pub fn integer(text: &str) -> Option<(u64, &str)> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let value = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => u64::from_str_radix(&digits[2..], 2),
        [b'0', _, ..] => u64::from_str_radix(digits, 8),
        _ => digits.parse(),
    };
    Some((value.ok()?, &text[digits.len()..]))
}
