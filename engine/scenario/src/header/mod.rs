//! The TOML in a scenario's `//!` lines, and the way back from it to lines and columns.

mod scan;
mod tree;

use std::cell::LazyCell;
use std::ops::Range;

use scan::Scanner;
pub use scan::Statement;
pub use tree::{Entry, Node, Problem, Read, Value, find};

use super::{Language, OVERRIDES_FILE};
use lanewise_program::diagnostic::{Diagnostic, Span};

/// The keys that do not name a resource.
pub const KEYS: [&str; 17] = [
    "title",
    "about",
    "dispatch",
    "wave",
    "resident",
    "progress",
    "memory",
    "runtime",
    "expect",
    "draw",
    "invocations",
    "entry",
    "defines",
    "profile",
    "passes",
    "schedule",
    "bind",
];

/// One line of the TOML, which has a character for each character of its source.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    /// Its first byte in the TOML.
    pub start: usize,
    /// Its line in the scenario, or its number among the overrides.
    pub number: u32,
    /// The column of its first character.
    pub column: u32,
}

#[derive(Default)]
pub struct Header {
    pub toml: String,
    pub lines: Vec<Line>,
    /// Those of the scenario's own text.
    pub statements: Vec<Statement>,
    /// As far as they could be read, with the overrides applied.
    pub entries: Vec<Entry>,
    /// The byte of the TOML at which the overrides begin.
    overrides_start: usize,
    excess: Option<Problem>,
}

/// What follows `//!`, where the line is such a line.
fn content(line: &str) -> Option<&str> {
    line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
        .strip_prefix("//!")
}

/// Whether a run of `//!` lines is a documentation comment, which HLSL authors write the same way.
fn is_prose<'a>(block: impl Iterator<Item = &'a str>) -> bool {
    let lines = block
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    !lines.enumerate().any(|(index, line)| {
        let rest =
            line.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_-.\"'“”".contains(c));
        let known = KEYS.contains(&&line[..line.len() - rest.len()]);
        let next = rest.trim_start();
        let assigns = next.starts_with('=') && rest.len() < line.len();
        let is_section = line.starts_with('[')
            && line
                .split('#')
                .next()
                .is_some_and(|it| it.trim().ends_with(']'));
        let lacks_equals =
            rest.len() < line.len() && next.trim_start_matches([':', ' ']).starts_with(['[', '{']);
        if index == 0 {
            known || assigns || is_section || lacks_equals
        } else {
            known && assigns
        }
    })
}

/// A shell takes the quotes off `--set memory="relaxed"`, so a bare word is text.
fn requote(line: &str) -> String {
    match line.split_once('=').map(|(key, value)| (key, value.trim())) {
        Some((key, value))
            if value.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
                && value
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "_+".contains(c))
                && !["true", "false", "inf", "nan"].contains(&value) =>
        {
            format!("{key}= \"{value}\"")
        }
        _ => line.to_owned(),
    }
}

/// An override as the header line that it stands for.
pub fn override_line(line: &str) -> String {
    requote(content(line).unwrap_or(line))
}

/// A dotted key changes one entry of a table; any other key replaces the whole value.
fn merge(entries: &mut Vec<Entry>, change: Entry) {
    let is_dotted = change.node.range == change.key_range;
    let Some(at) = entries.iter().position(|entry| entry.key == change.key) else {
        return entries.push(change);
    };
    match (&mut entries[at].node.value, change.node.value) {
        (Value::Table(old), Value::Table(new)) if is_dotted => {
            new.into_iter().for_each(|entry| merge(old, entry))
        }
        (_, value) => {
            entries.remove(at);
            entries.push(Entry {
                node: Node {
                    value,
                    ..change.node
                },
                ..change
            });
        }
    }
}

impl Header {
    /// Finds the lines and statements, and reads no values.
    pub fn scan(text: &str) -> Header {
        let language = LazyCell::new(|| Language::of(text));
        let mut scanner = Scanner::default();
        let mut lines = Vec::new();
        let mut rest = text.split('\n');
        let mut number = 0;
        let mut prose = None;
        loop {
            let block = rest.clone().map_while(content);
            let Some(line) = rest.next() else { break };
            number += 1;
            let Some(toml) = content(line) else {
                prose = None;
                continue;
            };
            if !*prose.get_or_insert_with(|| {
                !scanner.is_inside() && is_prose(block) && language.has_doc_comments()
            }) {
                // One blank belongs to the marker, so that it stays out of text of several lines.
                let toml = toml.strip_prefix([' ', '\u{a0}']).unwrap_or(toml);
                let column = line[..line.len() - toml.len()].chars().count() as u32 + 1;
                lines.push(Line {
                    start: scanner.toml.len(),
                    number,
                    column,
                });
                scanner.line(toml.trim_end_matches('\r'));
            }
        }
        let Scanner {
            toml,
            statements,
            excess,
            ..
        } = scanner;
        Header {
            overrides_start: toml.len(),
            toml,
            lines,
            statements,
            entries: Vec::new(),
            excess,
        }
    }

    /// Reads the statements above the first that is not TOML, and applies the overrides.
    pub fn read(text: &str, overrides: &[String], problems: &mut Vec<Problem>) -> Header {
        let mut header = Header::scan(text);
        problems.extend(header.read_own());
        for (number, line) in (1..).zip(overrides) {
            problems.extend(header.apply(number, line).err());
        }
        header
    }

    /// Whether it is too long, too deep or has too many keys.
    pub fn is_past_a_limit(&self) -> bool {
        self.excess.is_some()
    }

    fn read_own(&mut self) -> Option<Problem> {
        let mut problem = self.excess.clone();
        // The reader reports syntax first, then repeated keys, then values, so a few rounds find the topmost fault.
        for _ in 0..8 {
            let end = problem.as_ref().map_or(self.toml.len(), |problem| {
                self.statement_start(problem.range.start)
            });
            match tree::parse(&self.toml, 0..end) {
                Ok(entries) => {
                    self.entries = entries;
                    break;
                }
                Err(earlier) => problem = Some(self.within(earlier, end)),
            }
        }
        problem
    }

    /// Moves a problem at the very end onto the last line.
    fn within(&self, mut problem: Problem, end: usize) -> Problem {
        problem.range.start = problem.range.start.min(end.saturating_sub(1));
        problem
    }

    fn statement_start(&self, at: usize) -> usize {
        let before = self
            .statements
            .partition_point(|statement| statement.range.start <= at);
        self.statements[..before]
            .last()
            .map_or(0, |statement| statement.range.start)
    }

    fn apply(&mut self, number: u32, line: &str) -> Read<()> {
        let start = self.toml.len();
        let mut scanner = Scanner::default();
        for line in override_line(line).split('\n') {
            self.lines.push(Line {
                start: start + scanner.toml.len(),
                number,
                column: 1,
            });
            scanner.line(line);
        }
        self.toml += &scanner.toml;
        if let Some(problem) = scanner.excess {
            return Err(Problem {
                range: start..start + 1,
                ..problem
            });
        }
        let end = self.toml.len();
        let changes =
            tree::parse(&self.toml, start..end).map_err(|problem| self.within(problem, end))?;
        changes
            .into_iter()
            .for_each(|change| merge(&mut self.entries, change));
        Ok(())
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        find(&self.entries, key).map(|entry| &entry.node)
    }

    /// The entries that set a resource, a constant or an input, in the order written, and whether each is under `bind`.
    pub fn bound(&self) -> Vec<(&Entry, bool)> {
        let plain = self
            .entries
            .iter()
            .filter(|entry| !KEYS.contains(&entry.key.as_str()))
            .map(|entry| (entry, false));
        let under_bind = self
            .get("bind")
            .map_or(&[][..], Node::entries)
            .iter()
            .map(|entry| (entry, true));
        let mut entries: Vec<_> = plain.chain(under_bind).collect();
        entries.sort_by_key(|(entry, _)| entry.key_range.start);
        entries
    }

    pub fn is_override(&self, at: usize) -> bool {
        at >= self.overrides_start
    }

    pub fn line_at(&self, at: usize) -> Line {
        self.lines[..self.lines.partition_point(|line| line.start <= at)]
            .last()
            .copied()
            .unwrap_or_default()
    }

    /// The scenario's line that holds a byte of the TOML; 0 for an override.
    pub fn line_number(&self, at: usize) -> u32 {
        if self.is_override(at) {
            0
        } else {
            self.line_at(at).number
        }
    }

    /// The part of `range` that is on its first line.
    pub fn span(&self, range: &Range<usize>) -> Span {
        let line = self.line_at(range.start);
        let width = |range: Range<usize>| {
            self.toml
                .get(range)
                .unwrap_or_default()
                .chars()
                .take_while(|&c| c != '\n')
                .count() as u32
        };
        Span::new(
            line.number,
            line.column + width(line.start..range.start),
            width(range.clone()).max(1),
        )
    }

    pub fn diagnostic(&self, problem: Problem) -> Diagnostic {
        let file = self
            .is_override(problem.range.start)
            .then(|| OVERRIDES_FILE.to_owned());
        Diagnostic {
            file,
            span: self.span(&problem.range),
            message: problem.message,
            help: problem.help,
        }
    }
}
