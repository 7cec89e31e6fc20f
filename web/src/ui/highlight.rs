//! One tokenizer for colouring the header, assembly and HLSL, in the editor and outside it.

use std::ops::Range;

use lanewise::isa::Operation;

/// In the order of `TOKEN_CLASSES` in static/scripts/editor/host.ts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Comment,
    Header,
    Key,
    String,
    Number,
    Keyword,
    Type,
    /// What touches or orders shared memory.
    Memory,
    Register,
    /// A long string of the header, which is shown in full elsewhere.
    Prose,
}

impl Token {
    pub fn class(self) -> &'static str {
        match self {
            Token::Comment => "token-comment",
            Token::Header => "token-header",
            Token::Key => "token-key",
            Token::String => "token-string",
            Token::Number => "token-number",
            Token::Keyword => "token-keyword",
            Token::Type => "token-type",
            Token::Memory => "token-memory",
            Token::Register => "token-register",
            Token::Prose => "token-prose",
        }
    }
}

const KEYWORDS: &str = "if else for while do switch case default break continue return discard struct cbuffer tbuffer \
    typedef namespace static const uniform in out inout inline groupshared globallycoherent volatile precise register \
    packoffset numthreads unroll loop branch flatten allow_uav_condition true false row_major column_major";
const SCALARS: &str = "void bool int uint dword half float double vector matrix unorm snorm";
const OBJECTS: &str = "RW Texture Buffer StructuredBuffer ByteAddressBuffer AppendStructured ConsumeStructured Sampler";
const REGISTER_FILES: &str = "r x v o u t g s cb";

/// Colours a text line by line, remembering the comment or string that one line leaves open.
#[derive(Default)]
pub struct Highlighter {
    in_comment: bool,
    in_long_string: bool,
}

impl Highlighter {
    /// The line's tokens in order, as ranges of bytes.
    pub fn line(&mut self, line: &str) -> Vec<(Range<usize>, Token)> {
        let indent = line.len() - line.trim_start().len();
        let is_header = !self.in_comment && line[indent..].starts_with("//!");
        let mut tokens = if is_header {
            vec![(indent..indent + 3, Token::Header)]
        } else {
            Vec::new()
        };
        let mut at = if is_header { indent + 3 } else { indent };
        while at < line.len() {
            let rest = &line[at..];
            let (length, token) = if is_header {
                self.in_header(rest)
            } else {
                self.in_code(rest, at == indent)
            };
            tokens.extend(token.map(|token| (at..at + length, token)));
            at += length;
        }
        tokens
    }

    fn in_header(&mut self, rest: &str) -> (usize, Option<Token>) {
        if self.in_long_string || rest.starts_with("\"\"\"") {
            let opening = if self.in_long_string { 0 } else { 3 };
            return (
                through(rest, opening, "\"\"\"", &mut self.in_long_string),
                Some(Token::Prose),
            );
        }
        if rest.starts_with('#') {
            return (rest.len(), Some(Token::Comment));
        }
        let (length, token) = literal_or_word(rest);
        let is_key =
            token.is_none() && is_word(rest) && rest[length..].trim_start().starts_with(['=', '.']);
        (length, if is_key { Some(Token::Key) } else { token })
    }

    fn in_code(&mut self, rest: &str, is_first: bool) -> (usize, Option<Token>) {
        if self.in_comment || rest.starts_with("/*") {
            let opening = if self.in_comment { 0 } else { 2 };
            return (
                through(rest, opening, "*/", &mut self.in_comment),
                Some(Token::Comment),
            );
        }
        if rest.starts_with("//") {
            return (rest.len(), Some(Token::Comment));
        }
        if is_first && rest.starts_with('#') {
            return (1 + word_length(&rest[1..]), Some(Token::Keyword));
        }
        let (length, token) = literal_or_word(rest);
        (
            length,
            token.or_else(|| {
                is_word(rest)
                    .then(|| classify(&rest[..length], &rest[length..]))
                    .flatten()
            }),
        )
    }
}

/// The length up to and including `closer`, or of the whole rest if it stays open.
fn through(rest: &str, opening: usize, closer: &str, open: &mut bool) -> usize {
    let end = rest[opening..].find(closer);
    *open = end.is_none();
    end.map_or(rest.len(), |end| opening + end + closer.len())
}

fn is_word(rest: &str) -> bool {
    rest.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}

fn word_length(rest: &str) -> usize {
    rest.find(|next: char| !next.is_ascii_alphanumeric() && next != '_')
        .unwrap_or(rest.len())
}

fn literal_or_word(rest: &str) -> (usize, Option<Token>) {
    match rest.chars().next().unwrap_or(' ') {
        '"' => (through(rest, 1, "\"", &mut false), Some(Token::String)),
        '0'..='9' => {
            let end = rest.find(|next: char| !next.is_ascii_alphanumeric() && next != '.');
            (end.unwrap_or(rest.len()), Some(Token::Number))
        }
        other => (word_length(rest).max(other.len_utf8()), None),
    }
}

fn classify(word: &str, after: &str) -> Option<Token> {
    let among = |list: &str, word: &str| list.split_ascii_whitespace().any(|entry| entry == word);
    let stem = word.trim_end_matches(|last: char| last.is_ascii_digit());
    if word.starts_with("Interlocked") || word.contains("MemoryBarrier") {
        Some(Token::Memory)
    } else if among(KEYWORDS, word) {
        Some(Token::Keyword)
    } else if (stem.len() < word.len() && among(REGISTER_FILES, stem))
        || word.starts_with("vThread")
    {
        Some(Token::Register)
    } else if among(SCALARS, word.trim_end_matches(['1', '2', '3', '4', 'x']))
        || OBJECTS.split(' ').any(|start| word.starts_with(start))
        || word.starts_with("SV_")
        || word.starts_with("dcl_")
        || matches!(word.as_bytes(), [_, b's', b'_', b'4'..=b'6', b'_', _])
    {
        Some(Token::Type)
    } else {
        // An HLSL variable may be called `add` or `sample`; an instruction is never followed by these.
        let operation = operation(word).filter(|_| {
            !after
                .trim_start()
                .starts_with(['=', ';', ',', ')', '.', '['])
        })?;
        Some(
            if operation.memory_operand().is_some() || operation == Operation::Sync {
                Token::Memory
            } else {
                Token::Keyword
            },
        )
    }
}

/// The instruction that a word spells, with any suffixes: `if_nz`, `sync_g_t`.
pub fn operation(word: &str) -> Option<Operation> {
    let word = word.get(..64).unwrap_or(word).to_ascii_lowercase();
    let mut stems =
        std::iter::successors(Some(word.as_str()), |stem| Some(stem.rsplit_once('_')?.0));
    stems.find_map(Operation::from_mnemonic)
}

/// Triples of start, end and token, counted in UTF-16 units as the editor counts.
pub fn for_editor(text: &str) -> Vec<u32> {
    let mut highlighter = Highlighter::default();
    let mut triples = Vec::new();
    let mut units = 0;
    for line in text.split('\n') {
        let mut byte = 0;
        let mut reach = |end: usize| {
            units += line[byte..end].encode_utf16().count() as u32;
            byte = end;
            units
        };
        for (range, token) in highlighter.line(line) {
            triples.extend([reach(range.start), reach(range.end), token as u32]);
        }
        units = reach(line.len()) + 1;
    }
    triples
}

#[cfg(test)]
mod tests {
    use super::Token::*;
    use super::*;

    fn tokens(text: &str) -> Vec<(&str, Token)> {
        let mut highlighter = Highlighter::default();
        let lines = text.lines().map(|line| (line, highlighter.line(line)));
        lines
            .flat_map(|(line, tokens)| {
                tokens
                    .into_iter()
                    .map(move |(range, token)| (&line[range], token))
            })
            .collect()
    }

    #[test]
    fn colours_assembly() {
        let expected = [
            ("sync_g_t", Memory),
            ("IADD", Keyword),
            ("r0", Register),
            ("0x1f", Number),
            ("// é", Comment),
        ];
        assert_eq!(tokens("sync_g_t\n  IADD r0.x, l(0x1f) // é"), expected);
    }

    #[test]
    fn colours_hlsl_but_not_a_variable_named_like_an_instruction() {
        let expected = [
            ("uint3", Type),
            ("/* a", Comment),
            ("b */", Comment),
            ("InterlockedAdd", Memory),
        ];
        assert_eq!(
            tokens("uint3 add; /* a\nb */ InterlockedAdd(add)"),
            expected
        );
    }

    #[test]
    fn a_long_string_in_the_header_spans_lines() {
        let expected = [
            ("//!", Header),
            ("about", Key),
            ("\"\"\"a", Prose),
            ("//!", Header),
            (" b = \"\"\"", Prose),
        ];
        assert_eq!(tokens("//! about = \"\"\"a\n//! b = \"\"\""), expected);
    }

    #[test]
    fn the_editor_gets_utf16_offsets() {
        assert_eq!(
            for_editor("😀 1\nr0"),
            [3, 4, Number as u32, 5, 7, Register as u32]
        );
    }
}
