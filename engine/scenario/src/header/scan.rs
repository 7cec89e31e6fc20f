//! Finds the statements of a header, and straightens what a word processor did to it, character for character.

use std::ops::Range;

use super::Problem;
use crate::limits;

/// A `key = value` or a `[section]`, by its bytes in the header's TOML.
#[derive(Clone, Debug, Default)]
pub struct Statement {
    /// Without the blanks and the comment around it.
    pub range: Range<usize>,
    pub equals: Option<usize>,
}

#[derive(Clone, Copy)]
struct Quote {
    mark: char,
    triple: bool,
    /// Whether a curly quote ends it.
    loose: bool,
}

/// Takes the header a line at a time.
#[derive(Default)]
pub struct Scanner {
    pub toml: String,
    pub statements: Vec<Statement>,
    /// The first limit that was passed.
    pub excess: Option<Problem>,
    keys: usize,
    quote: Option<Quote>,
    depth: usize,
    inside: bool,
}

fn straight(c: char) -> char {
    match c {
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => '"',
        '‘' | '’' | '‚' | '‛' | '′' => '\'',
        '−' | '–' => '-',
        other => other,
    }
}

fn plain_blank(c: char) -> char {
    if c != '\t' && (c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}' | '\u{1a}')) {
        ' '
    } else {
        c
    }
}

impl Scanner {
    /// Whether the last statement goes on past its line.
    pub fn is_inside(&self) -> bool {
        self.inside
    }

    pub fn line(&mut self, line: &str) {
        if self.toml.len() + line.len() > limits::HEADER_BYTES {
            let message = || {
                format!(
                    "the header is larger than the limit of {} MiB",
                    limits::HEADER_BYTES >> 20
                )
            };
            let start = self.toml.len();
            let help = "`len` and `fill` describe a large resource in a few words";
            self.excess
                .get_or_insert_with(|| Problem::new(start..start, message()).help(help));
            return self.toml.push('\n');
        }
        let chars: Vec<char> = line.chars().map(plain_blank).collect();
        let mut at = 0;
        while at < chars.len() {
            let rest = &chars[at..];
            at += match self.quote {
                Some(quote) => self.quoted(rest, quote),
                None if rest[0] == '#' => {
                    self.toml.extend(rest);
                    rest.len()
                }
                None => self.bare(rest),
            };
        }
        self.toml.push('\n');
        self.quote = self.quote.filter(|quote| quote.triple);
        self.inside &= self.quote.is_some() || self.depth > 0;
    }

    fn push(&mut self, c: char) {
        let start = self.toml.len();
        self.toml.push(c);
        if c == ' ' || c == '\t' {
            return;
        }
        if !self.inside {
            self.inside = true;
            self.statements.push(Statement {
                range: start..start,
                equals: None,
            });
        }
        if let Some(statement) = self.statements.last_mut() {
            statement.range.end = self.toml.len();
        }
    }

    fn push_marks(&mut self, mark: char, count: usize) -> usize {
        (0..count).for_each(|_| self.push(mark));
        count
    }

    /// Takes the next thing outside a string, and says how many characters it was.
    fn bare(&mut self, rest: &[char]) -> usize {
        let c = straight(rest[0]);
        let start = self.toml.len();
        if c == '"' || c == '\'' {
            let triple = rest.len() >= 3 && rest[..3].iter().all(|&next| straight(next) == c);
            let loose = rest[0] != c || (!triple && !rest[1..].contains(&c));
            self.quote = Some(Quote {
                mark: c,
                triple,
                loose,
            });
            return self.push_marks(c, if triple { 3 } else { 1 });
        }
        self.push(c);
        match c {
            '[' | '{' => self.depth += 1,
            ']' | '}' => self.depth = self.depth.saturating_sub(1),
            '=' => self.keys += 1,
            _ => {}
        }
        if let ('=', Some(statement)) = (c, self.statements.last_mut()) {
            statement.equals.get_or_insert(start);
        }
        if self.depth > limits::HEADER_NESTING {
            self.excess.get_or_insert_with(|| Problem::too_deep(start));
        } else if self.keys > limits::HEADER_KEYS {
            let message = || {
                format!(
                    "the header has more keys than the limit of {}",
                    limits::HEADER_KEYS
                )
            };
            self.excess
                .get_or_insert_with(|| Problem::new(start..start + 1, message()));
        }
        1
    }

    /// Takes the next thing inside a string.
    fn quoted(&mut self, rest: &[char], quote: Quote) -> usize {
        if rest[0] == '\\' && quote.mark == '"' && rest.len() > 1 {
            self.push('\\');
            self.push(if quote.loose {
                straight(rest[1])
            } else {
                rest[1]
            });
            return 2;
        }
        let closes = |c: &&char| **c == quote.mark || (quote.loose && straight(**c) == quote.mark);
        let (marks, needed) = if quote.triple { (5, 3) } else { (1, 1) };
        let found = rest.iter().take(marks).take_while(closes).count();
        if found < needed {
            self.push(rest[0]);
            return 1;
        }
        self.quote = None;
        self.push_marks(quote.mark, found)
    }
}
