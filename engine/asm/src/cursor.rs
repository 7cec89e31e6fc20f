//! A place in one line of a listing.

use lanewise_program::diagnostic::{Diagnostic, Span};

pub type Parsed<T> = Result<T, Diagnostic>;

/// It always rests on something other than white space, or at the end. A copy is a place to come back to.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    rest: &'a str,
    line: u32,
    column: u32,
    /// The column after the last thing taken.
    taken_to: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, line: u32) -> Cursor<'a> {
        let mut cursor = Cursor {
            rest: text.trim_ascii_end().trim_end(),
            line,
            column: 1,
            taken_to: 1,
        };
        cursor.take(0);
        cursor
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn at(&self, test: impl Fn(char) -> bool) -> bool {
        self.rest.starts_with(test)
    }

    /// Whether no white space lies between the last thing taken and the next.
    pub fn is_touching(&self) -> bool {
        self.column == self.taken_to
    }

    pub fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, after) = self.rest.split_at(bytes);
        self.rest = after.trim_ascii_start().trim_start();
        if bytes > 0 {
            self.column += taken.chars().count() as u32;
            self.taken_to = self.column;
        }
        self.column += after[..after.len() - self.rest.len()].chars().count() as u32;
        taken
    }

    pub fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        self.take(
            self.rest
                .find(|letter| !test(letter))
                .unwrap_or(self.rest.len()),
        )
    }

    /// Letters, digits and underscores; empty if none come next.
    pub fn word(&mut self) -> &'a str {
        self.take_while(is_word_letter)
    }

    pub fn peek_word(&self) -> &'a str {
        { *self }.word()
    }

    pub fn eat(&mut self, symbol: char) -> bool {
        self.rest.starts_with(symbol) && !self.take(symbol.len_utf8()).is_empty()
    }

    /// Takes this word, in any letter case.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word().eq_ignore_ascii_case(word) && !self.word().is_empty()
    }

    pub fn expect(&mut self, symbol: char) -> Parsed<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self
                .expected(&format!("`{symbol}`"))
                .help(format!("add `{symbol}`")))
        }
    }

    pub fn expect_end(&self) -> Parsed<()> {
        if self.at_end() {
            return Ok(());
        }
        Err(self
            .expected("the end of the line")
            .help("remove it, or start a comment with `//`"))
    }

    /// From an earlier copy of this cursor to the end of the last thing taken.
    pub fn since(&self, start: Cursor) -> Span {
        Span::new(
            self.line,
            start.column,
            self.taken_to.saturating_sub(start.column).max(1),
        )
    }

    /// From here to the end of the line.
    pub fn rest_span(&self) -> Span {
        Span::new(
            self.line,
            self.column,
            self.rest.chars().count().max(1) as u32,
        )
    }

    /// The next word or symbol.
    fn next_thing(&self) -> &'a str {
        match self.peek_word() {
            "" => &self.rest[..self.rest.chars().next().map_or(0, char::len_utf8)],
            word => word,
        }
    }

    /// An error about the next word or symbol.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        let length = self.next_thing().chars().count().max(1) as u32;
        Diagnostic::new(Span::new(self.line, self.column, length), message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.next_thing() {
            "" => self.error(format!("expected {what}, but the line ends")),
            thing => self.error(format!("expected {what}, found `{}`", shorten(thing))),
        }
    }
}

pub fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '$'
}

/// Whether it can be in the name of a resource or constant, such as `lights[2].colour`.
pub fn is_name_letter(letter: char) -> bool {
    is_word_letter(letter) || ".[]:".contains(letter)
}

/// As much of a person's word as a message should quote.
pub fn shorten(word: &str) -> &str {
    word.char_indices()
        .nth(60)
        .map_or(word, |(end, _)| &word[..end])
}
