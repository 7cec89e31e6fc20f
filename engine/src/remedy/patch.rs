//! Changes to a text that leave the rest of it as it was written.

use std::ops::Range;

use lanewise_program::diagnostic::Span;
use lanewise_program::finding::Edit;

/// A source text, with the way between its bytes and its lines.
pub struct Text<'a> {
    pub all: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Text<'a> {
    pub fn new(all: &'a str) -> Text<'a> {
        let later_starts = all.match_indices('\n').map(|(at, _)| at + 1);
        Text {
            all,
            line_starts: [0].into_iter().chain(later_starts).collect(),
        }
    }

    pub fn line_count(&self) -> u32 {
        self.line_starts.len() as u32
    }

    /// Counted from 1.
    pub fn line_of(&self, at: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= at) as u32
    }

    /// Without its line end. Empty past the end of the text.
    pub fn line(&self, number: u32) -> Range<usize> {
        let index = (number as usize).saturating_sub(1);
        let start = self.line_starts.get(index).copied();
        let next = self.line_starts.get(index + 1);
        start.unwrap_or(self.all.len())..next.map_or(self.all.len(), |next| next - 1)
    }

    pub fn range(&self, span: Span) -> Range<usize> {
        let line = self.line(span.line);
        let byte = |column: u32| {
            let mut characters = self.all[line.clone()].char_indices();
            let found = characters.nth(column.saturating_sub(1) as usize);
            found.map_or(line.end, |(at, _)| line.start + at)
        };
        byte(span.column)..byte(span.column.saturating_add(span.length))
    }

    /// What stands before this byte on its line.
    pub fn before(&self, at: usize) -> &'a str {
        &self.all[self.line(self.line_of(at)).start..at]
    }

    /// What stands from this byte to the end of its line.
    pub fn after(&self, at: usize) -> &'a str {
        &self.all[at..self.line(self.line_of(at)).end]
    }

    pub fn starts_line(&self, at: usize) -> bool {
        self.before(at).trim().is_empty()
    }

    pub fn indentation(&self, at: usize) -> &'a str {
        let line = &self.all[self.line(self.line_of(at))];
        &line[..line.len() - line.trim_start().len()]
    }

    /// What parts two statements that take the place of the one at this byte.
    pub fn separator(&self, at: usize) -> String {
        if self.starts_line(at) {
            format!("\n{}", self.indentation(at))
        } else {
            " ".to_owned()
        }
    }

    /// Removes a statement, and its line too unless something else stands there.
    pub fn removal(&self, statement: Range<usize>) -> Replacement {
        let rest = self.after(statement.end);
        let blanks = rest.len() - rest.trim_start().len();
        let mut range = statement.start..statement.end + blanks;
        if blanks == rest.len() && self.starts_line(statement.start) {
            range.start -= self.before(statement.start).len();
            range.end = self.all.len().min(range.end + 1);
        }
        Replacement::new(range, "")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub range: Range<usize>,
    pub text: String,
}

impl Replacement {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Replacement {
        Replacement {
            range,
            text: text.into(),
        }
    }

    pub fn insertion(at: usize, text: impl Into<String>) -> Replacement {
        Replacement::new(at..at, text)
    }

    /// For a replacement within one line.
    pub fn to_edit(&self, text: &Text) -> Edit {
        let column = text.before(self.range.start).chars().count() + 1;
        let length = text.all[self.range.clone()].chars().count();
        Edit {
            span: Span::new(text.line_of(self.range.start), column as u32, length as u32),
            replacement: self.text.clone(),
        }
    }
}

/// Replacements in the order of the text. Insertions at one byte keep the order in which they were given.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    replacements: Vec<Replacement>,
    /// Where each replacement's text begins in the new text.
    new_starts: Vec<usize>,
}

impl Patch {
    /// `None` if two of them overlap.
    pub fn new(mut replacements: Vec<Replacement>) -> Option<Patch> {
        replacements.sort_by_key(|replacement| (replacement.range.start, replacement.range.end));
        let mut new_starts = Vec::new();
        let mut old_end = 0;
        let mut new_end = 0;
        for replacement in &replacements {
            let new_start = new_end + replacement.range.start.checked_sub(old_end)?;
            new_starts.push(new_start);
            old_end = replacement.range.end;
            new_end = new_start + replacement.text.len();
        }
        Some(Patch {
            replacements,
            new_starts,
        })
    }

    pub fn replacements(&self) -> &[Replacement] {
        &self.replacements
    }

    pub fn apply(&self, old: &str) -> String {
        let mut new = String::new();
        let mut copied = 0;
        for replacement in &self.replacements {
            new += &old[copied..replacement.range.start];
            new += &replacement.text;
            copied = replacement.range.end;
        }
        new + &old[copied..]
    }

    /// The replacement that wrote a byte of the new text, if one did.
    pub fn writer_of(&self, new: usize) -> Option<&Replacement> {
        let (replacement, into) = self.last_up_to(new)?;
        (into < replacement.text.len()).then_some(replacement)
    }

    /// The byte of the old text that a byte of the new one came from, or took the place of.
    pub fn origin_of(&self, new: usize) -> usize {
        match self.last_up_to(new) {
            None => new,
            Some((replacement, into)) => match into.checked_sub(replacement.text.len()) {
                Some(past) => replacement.range.end + past,
                None => replacement.range.start,
            },
        }
    }

    /// The last replacement that begins at or before a byte of the new text, and how far before.
    fn last_up_to(&self, new: usize) -> Option<(&Replacement, usize)> {
        let count = self.new_starts.partition_point(|&start| start <= new);
        let index = count.checked_sub(1)?;
        Some((&self.replacements[index], new - self.new_starts[index]))
    }
}

/// One edit as a person counts them.
#[derive(Clone, Debug)]
pub struct Change {
    pub replacements: Vec<Replacement>,
    /// The edit in words, with [`LINE`] for the number: "`sync_g_t` before line {line}".
    pub words: String,
    /// A byte of that line.
    pub at: usize,
}

impl Change {
    /// `None` if two of them overlap. What two have in common, such as a pair of braces, is done once.
    pub fn patch(changes: &[Change]) -> Option<Patch> {
        let mut replacements: Vec<Replacement> = Vec::new();
        for replacement in changes.iter().flat_map(|change| &change.replacements) {
            replacements.push(replacement.clone());
        }
        let mut seen = rustc_hash::FxHashSet::default();
        replacements.reverse();
        replacements.retain(|it| seen.insert((it.range.clone(), it.text.clone())));
        replacements.reverse();
        Patch::new(replacements)
    }

    /// `line` numbers a line of the text that is changed.
    pub fn describe(&self, line: u32) -> String {
        self.words.replace(LINE, &line.to_string())
    }
}

/// Stands for the line's number in [`Change::words`].
pub const LINE: &str = "{line}";
