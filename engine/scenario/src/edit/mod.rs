//! Changes to a scenario's text. Each gives the whole new text, with everything else as it was written.

mod document;
#[doc(hidden)]
pub mod form;
mod listing;
mod resources;
mod unstated;

use document::{Document, split_key};
pub use listing::listing;
pub use resources::{has_only_defaults, set_counter, set_word, write_header};
#[doc(hidden)]
pub use unstated::Unstated;

use super::Scenario;
use super::header::{Header, override_line};
use super::resources::Requests;
use lanewise_program::finding::Edit;

/// Sets a key, which may be dotted (`defines.N`), to a value written in TOML.
pub fn set(text: &str, key: &str, value: &str) -> String {
    Document::new(text).set(&split_key(key), value)
}

pub fn remove(text: &str, key: &str) -> String {
    Document::new(text).remove(&split_key(key))
}

/// A text as a TOML value.
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted += "\\n",
            _ if c.is_control() || (c.is_whitespace() && c != ' ') => {
                quoted += &format!("\\u{:04x}", u32::from(c))
            }
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// Makes the change that a finding offers.
pub fn apply(text: &str, edit: &Edit) -> String {
    let start = offset(text, edit.span.line, edit.span.column);
    let end = offset(
        text,
        edit.span.line,
        edit.span.column.saturating_add(edit.span.length),
    );
    format!("{}{}{}", &text[..start], edit.replacement, &text[end..])
}

/// Writes header lines into the text, as `--set` would apply them.
pub fn set_lines(text: &str, settings: &[String]) -> String {
    let mut text = text.to_owned();
    for setting in settings {
        let lines: String = override_line(setting)
            .lines()
            .flat_map(|line| ["//! ", line, "\n"])
            .collect();
        for (path, value) in Document::new(&lines).assignments() {
            text = Document::new(&text).set(path, value);
        }
    }
    text
}

/// The text of a scenario that was loaded with `overrides`, with those written into its header.
pub fn write_overrides(scenario: &Scenario, overrides: &[String]) -> String {
    let mut text = set_lines(&scenario.source.text, overrides);
    let header = Header::read(&scenario.source.text, overrides, &mut Vec::new());
    for entry in
        Requests::gather(&header, &scenario.passes, &scenario.unused, &mut Vec::new()).superseded
    {
        text = Document::new(&text).remove(&Document::path_of(&header, entry));
    }
    text
}

/// The byte at a line and column, or the nearest that exists.
fn offset(text: &str, line: u32, column: u32) -> usize {
    let start: usize = text
        .split_inclusive('\n')
        .take(line.saturating_sub(1) as usize)
        .map(str::len)
        .sum();
    let rest = text[start..].lines().next().unwrap_or_default();
    start
        + rest
            .char_indices()
            .nth(column.saturating_sub(1) as usize)
            .map_or(rest.len(), |(at, _)| at)
}
