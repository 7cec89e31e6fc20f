//! Finds the statement in each line: what is left without comments, numbering and the printers' notes.

use super::cursor::Cursor;
use super::instruction;
use super::operand::split_register;
use crate::{dxbc, paste};
use lanewise_program::program::Profile;

/// Whether a text is assembly rather than HLSL.
pub fn looks_like(text: &str) -> bool {
    let text = paste::clean(text);
    let code = blank_comments(&text);
    let opens_like_assembly = |line: Line| {
        let mut cursor = line.cursor;
        let word = cursor.word().to_ascii_lowercase();
        let has_operand = split_register(cursor.peek_word()).is_some();
        word.starts_with("dcl_")
            || (instruction::find(&word).is_some() && has_operand && cursor.rest().contains(','))
    };
    statements(&code).any(|line| line.profile().is_some() || line.is_dxil())
        || statements(&code).take(2).any(opens_like_assembly)
        || dxbc::embedded(&text).is_some()
}

/// Turns comments into spaces, so that lines and columns stay.
pub fn blank_comments(text: &str) -> String {
    #[derive(Clone, Copy, PartialEq)]
    enum In {
        Code,
        String,
        LineComment,
        BlockComment,
    }
    let bytes = text.as_bytes();
    let mut code = Vec::with_capacity(text.len());
    let mut state = In::Code;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        let before = state;
        state = match (state, byte, bytes.get(at)) {
            (In::BlockComment, b'*', Some(b'/')) | (In::Code, b'/', Some(b'*')) => {
                at += 1;
                code.push(b' ');
                if state == In::Code {
                    In::BlockComment
                } else {
                    In::Code
                }
            }
            (In::BlockComment, ..) => In::BlockComment,
            (_, b'\n', _) | (In::String, b'"', _) => In::Code,
            (In::Code, b'"', _) => In::String,
            (In::Code, b'/', Some(b'/')) | (In::Code, b';', _) => In::LineComment,
            // Not in `1.#INF`.
            (In::Code, b'#', _) if !code.ends_with(b"1.") => In::LineComment,
            _ => state,
        };
        let is_comment = |state| matches!(state, In::LineComment | In::BlockComment);
        match byte {
            _ if byte == b'\n' || !(is_comment(before) || is_comment(state)) => code.push(byte),
            // A character of several bytes is one space.
            0x80..0xc0 => {}
            _ => code.push(b' '),
        }
    }
    String::from_utf8(code).unwrap_or_default()
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// After any numbering.
    pub cursor: Cursor<'a>,
    /// Whether an instruction number or byte offset came first.
    pub numbered: bool,
}

/// The lines of a text without comments that hold anything.
pub fn statements(code: &str) -> impl Iterator<Item = Line<'_>> {
    let mut rest = code;
    let mut number = 0;
    let lines = std::iter::from_fn(move || {
        // Blank lines go by in one sweep, as a long header leaves a million of them.
        let bytes = rest.as_bytes();
        let mut start = 0;
        let mut at = 0;
        while let byte @ (b' ' | b'\n') = *bytes.get(at)? {
            at += 1;
            if byte == b'\n' {
                start = at;
                number += 1;
            }
        }
        let text;
        (text, rest) = rest[start..]
            .split_once('\n')
            .unwrap_or((&rest[start..], ""));
        number += 1;
        Some(Line::new(Cursor::new(text, number)))
    });
    lines.filter(|line| !line.cursor.at_end())
}

impl<'a> Line<'a> {
    /// Skips `3: `, `0x00000054: ` or `3  0x00000054: `.
    fn new(start: Cursor<'a>) -> Line<'a> {
        let mut cursor = start;
        for _ in 0..2 {
            if cursor.at(|letter| letter.is_ascii_digit())
                && !cursor.word().is_empty()
                && cursor.eat(':')
            {
                return Line {
                    cursor,
                    numbered: true,
                };
            }
        }
        Line {
            cursor: start,
            numbered: false,
        }
    }

    pub fn profile(&self) -> Option<Profile> {
        let mut cursor = self.cursor;
        matches!(cursor.rest().as_bytes(), [_, b's' | b'S', b'_', ..]).then_some(())?;
        let word = cursor.word().to_ascii_lowercase();
        // Feature level 9 adds `_level_9_1`, and has a second listing under `ps_2_x`.
        let name = word.split("_level_").next()?.replace("_2_x", "_2_1");
        Profile::from_name(&name).filter(|_| cursor.at_end())
    }

    pub fn is_dxil(&self) -> bool {
        self.cursor.rest().starts_with("target triple")
            || self.cursor.rest().starts_with("target datalayout")
    }

    pub fn is_renderdoc_heading(&self) -> bool {
        self.starts_with("shader hash")
    }

    /// Whether it is something that a printer adds, or a message for a debugger. Neither changes a run.
    pub fn is_note(&self) -> bool {
        const NOTES: [&str; 8] = [
            "undecipherable custom data",
            ".input",
            ".output",
            ".patch_constant",
            ".param",
            ".descriptor",
            ".text",
            "note: ",
        ];
        let mut cursor = self.cursor;
        let is_message = ["printf", "errorf", "error", "message"]
            .iter()
            .any(|word| cursor.eat_word(word));
        (is_message && cursor.eat('"')) || NOTES.iter().any(|note| self.starts_with(note))
    }

    pub fn starts_with(&self, prefix: &str) -> bool {
        self.cursor
            .rest()
            .get(..prefix.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    }
}
