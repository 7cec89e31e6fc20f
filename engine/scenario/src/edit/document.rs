//! A header as statements in their text, so that one can change while the rest stay as they were written.

use std::ops::Range;

use super::offset;
use crate::header::{Entry, Header, Node, Value, find};

/// A statement, by its bytes in the header's TOML.
struct Keyed {
    /// From the root, through its section.
    path: Vec<String>,
    range: Range<usize>,
    /// `None` for a `[section]`.
    value: Option<Range<usize>>,
}

pub struct Document<'a> {
    text: &'a str,
    pub header: Header,
    statements: Vec<Keyed>,
}

/// The parts of a dotted key.
pub fn split_key(key: &str) -> Vec<String> {
    let mut parts = Vec::new();
    let mut part = String::new();
    let mut quote = None;
    for c in key.chars() {
        match (c, quote) {
            ('"' | '\'', None) => quote = Some(c),
            (_, Some(mark)) if c == mark => quote = None,
            ('.', None) => parts.push(std::mem::take(&mut part)),
            (' ' | '\t' | '[' | ']', None) => {}
            _ => part.push(c),
        }
    }
    parts.push(part);
    parts
}

pub fn join_key(path: &[String]) -> String {
    let is_bare = |part: &str| {
        !part.is_empty()
            && part
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
    };
    path.iter()
        .map(|part| {
            if is_bare(part) {
                part.clone()
            } else {
                super::quote(part)
            }
        })
        .collect::<Vec<_>>()
        .join(".")
}

fn keyed(header: &Header) -> Vec<Keyed> {
    let mut statements = Vec::new();
    let mut section = Vec::new();
    for statement in &header.statements {
        let range = statement.range.clone();
        let written = &header.toml[range.clone()];
        if written.starts_with('[') {
            section = split_key(written);
            statements.push(Keyed {
                path: section.clone(),
                range,
                value: None,
            });
        } else if let Some(equals) = statement.equals {
            let path = [
                section.as_slice(),
                &split_key(&header.toml[range.start..equals]),
            ]
            .concat();
            let value =
                range.end - header.toml[equals + 1..range.end].trim_start().len()..range.end;
            statements.push(Keyed {
                path,
                range,
                value: Some(value),
            });
        }
    }
    statements
}

impl<'a> Document<'a> {
    pub fn new(text: &'a str) -> Document<'a> {
        let header = Header::read(text, &[], &mut Vec::new());
        Document {
            text,
            statements: keyed(&header),
            header,
        }
    }

    /// Each `key = value`, with the key's whole path.
    pub fn assignments(&self) -> impl Iterator<Item = (&[String], &str)> {
        self.statements
            .iter()
            .filter_map(|it| Some((it.path.as_slice(), &self.header.toml[it.value.clone()?])))
    }

    /// The key of an entry that sets a resource.
    pub fn path_of(header: &Header, entry: &Entry) -> Vec<String> {
        let is_top =
            find(&header.entries, &entry.key).is_some_and(|top| top.key_range == entry.key_range);
        (!is_top)
            .then(|| "bind".to_owned())
            .into_iter()
            .chain([entry.key.clone()])
            .collect()
    }

    fn line_end(&self) -> &'static str {
        if self.text.contains("\r\n") {
            "\r\n"
        } else {
            "\n"
        }
    }

    fn source_offset(&self, at: usize) -> usize {
        let span = self.header.span(&(at..at));
        offset(self.text, span.line, span.column)
    }

    /// The whole text, with some bytes of the TOML replaced.
    pub fn splice(&self, range: Range<usize>, toml: &str) -> String {
        let start = self.source_offset(range.start);
        let end = self.source_offset(range.end);
        let lines = toml.replace('\n', &format!("{}//! ", self.line_end()));
        format!("{}{lines}{}", &self.text[..start], &self.text[end..])
    }

    pub fn set(&self, path: &[String], value: &str) -> String {
        let holder = self
            .statements
            .iter()
            .find_map(|it| Some((it, it.value.clone().filter(|_| path.starts_with(&it.path))?)));
        match holder {
            Some((statement, old)) if statement.path.len() == path.len() => self.splice(
                old.clone(),
                &if old.is_empty() {
                    format!(" {value}")
                } else {
                    value.to_owned()
                },
            ),
            Some((statement, old)) => match self.node(&statement.path) {
                Some(node) => self.set_inside(node, &path[statement.path.len()..], value),
                None => self.splice(
                    old,
                    &format!(
                        "{{ {} = {value} }}",
                        join_key(&path[statement.path.len()..])
                    ),
                ),
            },
            None => Document::new(&self.remove(path)).add(path, value),
        }
    }

    pub fn node(&self, path: &[String]) -> Option<&Node> {
        let (first, rest) = path.split_first()?;
        rest.iter().try_fold(self.header.get(first)?, |node, key| {
            Some(&find(node.entries(), key)?.node)
        })
    }

    /// Sets a key inside a value that is written in one piece. A list becomes the `data` of a table.
    fn set_inside(&self, node: &Node, path: &[String], value: &str) -> String {
        let Some((key, rest)) = path.split_first() else {
            return self.splice(node.range.clone(), value);
        };
        let addition = format!("{} = {value}", join_key(path));
        let is_in_braces = |node: &Node| self.header.toml[node.range.clone()].starts_with('{');
        match (
            &node.value,
            find(node.entries(), key),
            node.entries().iter().map(last_byte).max(),
        ) {
            (_, Some(entry), _) if entry.node.entries().is_empty() || is_in_braces(&entry.node) => {
                self.set_inside(&entry.node, rest, value)
            }
            (_, Some(_), _) => {
                let plain = self.splice(node.range.clone(), &self.render(node, &[]));
                Document::new(&plain).set(&[&self.path_to(node), path].concat(), value)
            }
            (_, None, Some(end)) => self.splice(end..end, &format!(", {addition}")),
            (Value::List(_), ..) if key != "data" => self.splice(
                node.range.clone(),
                &format!("{{ data = {}, {addition} }}", self.render(node, &[])),
            ),
            _ => self.splice(node.range.clone(), &format!("{{ {addition} }}")),
        }
    }

    fn path_to(&self, node: &Node) -> Vec<String> {
        let mut path = Vec::new();
        let mut entries = self.header.entries.as_slice();
        while let Some(entry) = entries.iter().find(|entry| holds(&entry.node, node)) {
            path.push(entry.key.clone());
            entries = entry.node.entries();
        }
        path
    }

    /// A value in one piece, with no dotted keys, and without the key at `omit`.
    fn render(&self, node: &Node, omit: &[String]) -> String {
        let Value::Table(entries) = &node.value else {
            return self.header.toml[node.range.clone()].to_owned();
        };
        let part = |entry: &Entry| {
            let omit = omit
                .split_first()
                .filter(|(key, _)| **key == entry.key)
                .map(|(_, rest)| rest);
            let key = join_key(std::slice::from_ref(&entry.key));
            (omit != Some(&[])).then(|| {
                format!(
                    "{key} = {}",
                    self.render(&entry.node, omit.unwrap_or_default())
                )
            })
        };
        format!(
            "{{ {} }}",
            entries
                .iter()
                .filter_map(part)
                .collect::<Vec<_>>()
                .join(", ")
        )
    }

    pub fn remove(&self, path: &[String]) -> String {
        let holds_it = |it: &&Keyed| {
            it.value.is_some() && it.path.len() < path.len() && path.starts_with(&it.path)
        };
        if let Some(holder) = self
            .statements
            .iter()
            .find(holds_it)
            .filter(|_| self.node(path).is_some())
        {
            let rewrite = |node: &Node| {
                self.splice(
                    node.range.clone(),
                    &self.render(node, &path[holder.path.len()..]),
                )
            };
            return self
                .node(&holder.path)
                .map_or_else(|| self.text.to_owned(), rewrite);
        }
        let mut doomed = Vec::new();
        for statement in self
            .statements
            .iter()
            .filter(|statement| statement.path.starts_with(path))
        {
            let first = self
                .header
                .lines
                .partition_point(|line| line.start <= statement.range.start)
                - 1;
            let lines = self.header.lines[first..]
                .iter()
                .take_while(|line| line.start < statement.range.end);
            doomed.extend(lines.map(|line| line.number));
        }
        let lines = self.text.split_inclusive('\n').zip(1..);
        lines
            .filter(|(_, number)| doomed.binary_search(number).is_err())
            .map(|(line, _)| line)
            .collect()
    }

    /// Adds a key that is not there, under its section if it has one.
    fn add(&self, path: &[String], value: &str) -> String {
        let sections = self
            .statements
            .iter()
            .filter(|it| it.value.is_none() && path.starts_with(&it.path));
        match sections.max_by_key(|section| section.path.len()) {
            Some(section) => {
                let line = format!("{} = {value}", join_key(&path[section.path.len()..]));
                self.insert(self.header.line_at(section.range.start).number + 1, &line)
            }
            None => self.append(&format!("{} = {value}", join_key(path))),
        }
    }

    /// Adds lines of TOML after the last key that is in no section.
    pub fn append(&self, toml: &str) -> String {
        let first_section = self
            .statements
            .iter()
            .find(|statement| statement.value.is_none());
        let line = match (first_section, self.header.lines.last()) {
            (Some(section), _) => self.header.line_at(section.range.start).number,
            (None, Some(last)) => last.number + 1,
            (None, None) => self.first_line_of_shader(),
        };
        self.insert(line, toml)
    }

    /// Inside the Markdown fence, where the text has one round it.
    fn first_line_of_shader(&self) -> u32 {
        let mut lines = self
            .text
            .lines()
            .map(|line| line.trim_start_matches('\u{feff}').trim())
            .zip(1..);
        let fence = lines
            .find(|(line, _)| !line.is_empty())
            .filter(|(line, _)| line.starts_with(['`', '~']));
        fence.map_or(1, |(_, number)| number + 1)
    }

    fn insert(&self, line: u32, toml: &str) -> String {
        let start = offset(self.text, line, 1);
        let has_mark = start == 0 && self.text.starts_with('\u{feff}');
        let (before, after) = self.text.split_at(if has_mark {
            '\u{feff}'.len_utf8()
        } else {
            start
        });
        let end = self.line_end();
        let mut text = before.to_owned();
        if start > 0 && !before.ends_with('\n') {
            text += end;
        }
        text.extend(toml.lines().flat_map(|line| ["//! ", line, end]));
        text + after
    }
}

fn holds(outer: &Node, inner: &Node) -> bool {
    std::ptr::eq(outer, inner)
        || outer
            .entries()
            .iter()
            .any(|entry| holds(&entry.node, inner))
}

fn last_byte(entry: &Entry) -> usize {
    entry
        .node
        .entries()
        .iter()
        .map(last_byte)
        .fold(entry.node.range.end, usize::max)
}
