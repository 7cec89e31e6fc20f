//! The header's values, each with its place, and the readers that say what was expected there.

use std::ops::{Range, RangeInclusive};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::limits;
use lanewise_program::diagnostic::nearest;

/// Something wrong at some bytes of the header's TOML.
#[derive(Clone, Debug)]
pub struct Problem {
    pub range: Range<usize>,
    pub message: String,
    pub help: Option<String>,
}

pub type Read<T> = Result<T, Problem>;

impl Problem {
    pub fn new(range: Range<usize>, message: impl Into<String>) -> Problem {
        Problem {
            range,
            message: message.into(),
            help: None,
        }
    }

    pub fn too_deep(at: usize) -> Problem {
        Problem::new(
            at..at + 1,
            format!(
                "the header nests deeper than the limit of {} levels",
                limits::HEADER_NESTING
            ),
        )
    }

    pub fn help(mut self, help: impl Into<String>) -> Problem {
        self.help = Some(help.into());
        self
    }

    /// Suggests the nearest of `known`, or else lists them.
    pub fn suggest(self, typed: &str, known: &[&str]) -> Problem {
        match nearest(typed, known.iter().copied()) {
            Some(word) => self.help(format!("did you mean `{word}`?")),
            None if known.is_empty() => self,
            None => {
                let more = if known.len() > 24 { ", …" } else { "" };
                self.help(format!(
                    "use one of {}{more}",
                    known[..known.len().min(24)].join(", ")
                ))
            }
        }
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Integer(i64),
    Float(f64),
    Text(String),
    Bool(bool),
    List(Vec<Node>),
    /// In the order written.
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub range: Range<usize>,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub key_range: Range<usize>,
    pub node: Node,
}

impl Entry {
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.key_range.clone(), message)
    }

    pub fn unknown(&self, known: &[&str]) -> Problem {
        self.problem(format!("unknown key `{}`", self.key))
            .suggest(&self.key, known)
    }
}

pub fn find<'a>(entries: &'a [Entry], key: &str) -> Option<&'a Entry> {
    entries.iter().find(|entry| entry.key == key)
}

/// Reads `toml[range]` as a document of its own.
pub fn parse(toml: &str, range: Range<usize>) -> Read<Vec<Entry>> {
    let base = range.start;
    match DeTable::parse(&toml[range]) {
        Ok(table) => entries(table.into_inner(), base, 0),
        Err(error) => Err(match error.span() {
            Some(span) if error.message().contains("recursion") => {
                Problem::too_deep(base + span.start)
            }
            Some(span) => syntax_problem(toml, moved(span, base), error.message()),
            None => Problem::too_deep(base),
        }),
    }
}

fn syntax_problem(toml: &str, range: Range<usize>, message: &str) -> Problem {
    let found = toml.get(range.clone()).unwrap_or_default();
    let rest = toml.get(range.start..).unwrap_or_default();
    let line = rest.lines().next().unwrap_or_default();
    let before = toml.get(..range.start).unwrap_or_default();
    let value_start = before
        .rfind([' ', ',', '[', '=', '\n'])
        .map_or(0, |at| at + 1);
    let is_in_number = toml[value_start..]
        .starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '.')
        && !message.contains("unclosed")
        && !message.contains("key");
    let reason = message.trim_end_matches(", expected literal string");
    let problem = Problem::new(range, format!("the header is not valid TOML: {reason}"));
    if line.contains("//") && !line.contains(['"', '\'']) {
        problem.help("a comment inside the header begins with `#`")
    } else if is_in_number {
        problem.help("numbers are written as `7`, `-1`, `0xff`, `0.5` or `1.0e-3`, with no suffix")
    } else if found.starts_with(char::is_alphabetic)
        && found.len() < 40
        && message.contains("expected")
    {
        let bare_value = message.contains("string") || message.starts_with("invalid");
        if bare_value {
            problem.help(format!("text needs quotes: `\"{found}\"`"))
        } else {
            problem
        }
    } else {
        problem
    }
}

fn moved(range: Range<usize>, base: usize) -> Range<usize> {
    range.start + base..range.end + base
}

fn entries(table: DeTable, base: usize, depth: usize) -> Read<Vec<Entry>> {
    let mut entries = Vec::with_capacity(table.len());
    for (key, value) in table {
        let key_range = moved(key.span(), base);
        entries.push(Entry {
            key: key.into_inner().into_owned(),
            key_range,
            node: node(value, base, depth)?,
        });
    }
    entries.sort_by_key(|entry| entry.key_range.start);
    Ok(entries)
}

fn node(value: Spanned<DeValue>, base: usize, depth: usize) -> Read<Node> {
    let range = moved(value.span(), base);
    if depth > limits::HEADER_NESTING {
        return Err(Problem::too_deep(range.start));
    }
    let too_large = || Problem::new(range.clone(), "this number is too large");
    let value = match value.into_inner() {
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Integer(n) => {
            Value::Integer(i64::from_str_radix(n.as_str(), n.radix()).map_err(|_| too_large())?)
        }
        DeValue::Float(n) => {
            let parsed = n
                .as_str()
                .parse()
                .ok()
                .filter(|x: &f64| !x.is_infinite() || n.as_str().contains("inf"));
            Value::Float(parsed.ok_or_else(too_large)?)
        }
        DeValue::Boolean(truth) => Value::Bool(truth),
        DeValue::Datetime(_) => {
            return Err(Problem::new(
                range,
                "no key of the header takes a date or a time",
            ));
        }
        DeValue::Array(items) => Value::List(
            items
                .into_iter()
                .map(|item| node(item, base, depth + 1))
                .collect::<Read<_>>()?,
        ),
        DeValue::Table(table) => Value::Table(entries(table, base, depth + 1)?),
    };
    Ok(Node { range, value })
}

impl Node {
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.range.clone(), message)
    }

    pub fn expected(&self, subject: &str, wanted: &str) -> Problem {
        let found = match &self.value {
            Value::Integer(n) => n.to_string(),
            Value::Float(_) => "a float".into(),
            Value::Text(_) => "text".into(),
            Value::Bool(truth) => truth.to_string(),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
        };
        self.problem(format!("`{subject}` takes {wanted}, not {found}"))
    }

    pub fn text(&self, subject: &str) -> Read<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected(subject, "text in quotes")),
        }
    }

    pub fn is_text(&self, wanted: &str) -> bool {
        matches!(&self.value, Value::Text(text) if text.eq_ignore_ascii_case(wanted))
    }

    pub fn count(&self, subject: &str, allowed: RangeInclusive<u32>) -> Read<u32> {
        match self.value {
            Value::Integer(n) if u32::try_from(n).is_ok_and(|n| allowed.contains(&n)) => {
                Ok(n as u32)
            }
            _ => Err(self.expected(
                subject,
                &format!(
                    "a whole number from {} to {}",
                    allowed.start(),
                    allowed.end()
                ),
            )),
        }
    }

    /// Up to three counts, and 1 for those left out.
    pub fn extents(&self, subject: &str, allowed: RangeInclusive<u32>) -> Read<[u32; 3]> {
        if !(1..=3).contains(&self.items().len()) {
            return Err(self.expected(subject, "up to three numbers, as in `[4, 1, 1]`"));
        }
        let mut extents = [1; 3];
        for (extent, item) in extents.iter_mut().zip(self.items()) {
            *extent = item.count(subject, allowed.clone())?;
        }
        Ok(extents)
    }

    /// A list's items. Any other value counts as a list of itself.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The values inside lists of any depth.
    pub fn leaves(&self) -> Vec<&Node> {
        fn gather<'a>(node: &'a Node, leaves: &mut Vec<&'a Node>) {
            match &node.value {
                Value::List(items) => items.iter().for_each(|item| gather(item, leaves)),
                _ => leaves.push(node),
            }
        }
        let mut leaves = Vec::new();
        gather(self, &mut leaves);
        leaves
    }

    /// A table's entries; none for any other value.
    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    pub fn table(&self, subject: &str, example: &str) -> Read<&[Entry]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected(subject, &format!("a table such as `{example}`"))),
        }
    }

    pub fn choice<T: Copy>(&self, subject: &str, choices: &[(&str, T)]) -> Read<T> {
        let text = self.text(subject)?;
        let chosen = choices
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(text));
        chosen.map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            self.problem(format!("`{subject}` cannot be \"{text}\""))
                .suggest(text, &names)
        })
    }

    /// The 32 bits of an integer or a float.
    pub fn bits(&self, subject: &str) -> Read<u32> {
        match self.value {
            Value::Integer(n) if (i64::from(i32::MIN)..=i64::from(u32::MAX)).contains(&n) => {
                Ok(n as u32)
            }
            Value::Integer(n) => {
                Err(self.problem(format!("{n} does not fit in a word of 32 bits")))
            }
            Value::Float(x) if x.is_nan() => Ok(if x.is_sign_negative() {
                0xffc0_0000
            } else {
                0x7fc0_0000
            }),
            Value::Float(x) if x.is_finite() && (x as f32).is_infinite() => {
                Err(self.problem("this number is too large for a float of 32 bits"))
            }
            Value::Float(x) => Ok((x as f32).to_bits()),
            _ => Err(self.expected(subject, "words, each an integer or a float")),
        }
    }

    pub fn real(&self, subject: &str) -> Read<f64> {
        match self.value {
            Value::Integer(n) => Ok(n as f64),
            Value::Float(x) => Ok(x),
            _ => Err(self.expected(subject, "a number")),
        }
    }
}
