//! The header as the fields of a form: what each says, or what was assumed where it says nothing.
//!
//! A field's text is TOML without the brackets of a list, so that `1, 2, 3` can be typed as it is.

use super::document::{Document, join_key};
use super::resources::{key_of, size_entry, spell_constant_buffer, variable_value};
use super::{quote, set};
use crate::header::{Entry, Node, Value, find};
use crate::resources::{Requests, variable_of};
use crate::setup::axes_of;
use crate::{Binding, Scenario};
use lanewise_program::program::Class;

/// How many constants, and how many buffers, get a field. The rest are set in the text.
pub const MOST_FIELDS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    pub text: String,
    /// The header does not say, so this is a default.
    pub is_assumed: bool,
}

/// A variable of a constant buffer, or a whole constant buffer whose variables cannot be set by name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constant {
    pub name: String,
    pub value: Field,
    key: String,
    /// The header must give it as a list, even of one word.
    is_list: bool,
}

/// A buffer or texture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Buffer {
    pub name: String,
    /// Elements along each axis.
    pub size: Field,
    /// Its first words, or the one word, `index` or `undefined` that fills it.
    pub contents: Field,
    key: String,
    /// Each key of its table with its value. `len` or `size` is missing only where `data` gives the size.
    entries: Vec<(String, String)>,
    /// `len` or `size`, with the size that it has now.
    size_entry: (String, String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Form {
    pub constants: Vec<Constant>,
    pub buffers: Vec<Buffer>,
    /// How many constants and buffers are past [`MOST_FIELDS`].
    pub left_out: usize,
    stated_keys: Vec<String>,
}

impl Form {
    pub fn of(scenario: &Scenario) -> Form {
        let document = Document::new(&scenario.source.text);
        let header = &document.header;
        let requests =
            Requests::gather(header, &scenario.passes, &scenario.unused, &mut Vec::new());
        let mut form = Form {
            stated_keys: header.entries.iter().map(|it| it.key.clone()).collect(),
            ..Form::default()
        };
        for binding in &scenario.setup.bindings {
            let entry = requests.entry(binding.slot);
            if binding.slot.class == Class::ConstantBuffer {
                form.add_constants(scenario, &document, &requests, binding);
            } else if form.buffers.len() < MOST_FIELDS {
                form.buffers.push(Buffer::new(&document, binding, entry));
            } else {
                form.left_out += 1;
            }
        }
        form
    }

    /// Whether the header has this key, such as `wave`.
    pub fn states(&self, key: &str) -> bool {
        self.stated_keys.iter().any(|stated| stated == key)
    }

    fn add_constants(
        &mut self,
        scenario: &Scenario,
        document: &Document,
        requests: &Requests,
        binding: &Binding,
    ) {
        let entry = requests.entry(binding.slot);
        if entry.is_some() || binding.fields.is_empty() {
            self.add_constant(Constant::whole(document, binding, entry));
            return;
        }
        let mut starts: Vec<(&str, u32)> = binding
            .fields
            .iter()
            .map(|field| (variable_of(&field.path), field.word))
            .collect();
        starts.dedup_by_key(|(name, _)| *name);
        for (name, first_word) in starts {
            let has_room = self.constants.len() < MOST_FIELDS;
            let value = has_room.then(|| variable_value(scenario, binding, name));
            let Some((key, value)) = value.flatten() else {
                self.left_out += 1;
                continue;
            };
            self.constants.push(Constant {
                name: name.to_owned(),
                value: Field {
                    text: without_brackets(&value),
                    is_assumed: requests.variable(binding.slot, first_word).is_none(),
                },
                key,
                is_list: value.starts_with('['),
            });
        }
    }

    fn add_constant(&mut self, constant: Option<Constant>) {
        match constant.filter(|_| self.constants.len() < MOST_FIELDS) {
            Some(constant) => self.constants.push(constant),
            None => self.left_out += 1,
        }
    }
}

impl Constant {
    /// `None` for one that the header leaves out and that is too long to spell.
    fn whole(document: &Document, binding: &Binding, entry: Option<&Entry>) -> Option<Constant> {
        let value = match entry {
            Some(entry) => written(document, &entry.node),
            None => spell_constant_buffer(binding)?,
        };
        Some(Constant {
            name: binding.label(),
            value: Field {
                text: without_brackets(&value),
                is_assumed: entry.is_none(),
            },
            key: key_for(document, binding, entry),
            is_list: true,
        })
    }

    /// The scenario's text with this value typed in.
    pub fn set(&self, text: &str, typed: &str) -> String {
        let is_table = typed.starts_with('{');
        if !is_table && (self.is_list || typed.contains(',')) {
            set(text, &self.key, &list(typed))
        } else {
            set(text, &self.key, typed)
        }
    }
}

impl Buffer {
    fn new(document: &Document, binding: &Binding, entry: Option<&Entry>) -> Buffer {
        let node = entry.map(|entry| &entry.node);
        let mut entries: Vec<(String, String)> = match node {
            Some(node) if matches!(node.value, Value::List(_)) => {
                vec![("data".to_owned(), written(document, node))]
            }
            Some(node) => node
                .entries()
                .iter()
                .map(|entry| (entry.key.clone(), written(document, &entry.node)))
                .collect(),
            None => Vec::new(),
        };
        let value_of = |key: &str| {
            let found = entries.iter().find(|(name, _)| name == key);
            found.map(|(_, value)| value.as_str())
        };
        let contents = value_of("data").or(value_of("fill"));
        let contents = Field {
            text: without_brackets(contents.unwrap_or("0")).replace('"', ""),
            is_assumed: contents.is_none() && value_of("at").is_none(),
        };
        let extents = &binding.size[..axes_of(binding.dimension).clamp(1, 3)];
        let size = Field {
            text: without_brackets(&format!("{extents:?}")),
            is_assumed: ["len", "size", "data"].map(value_of) == [None; 3],
        };
        let spelled = size_entry(binding);
        let (size_key, size_value) = spelled.split_once(" = ").unwrap_or_default();
        let size_entry = (size_key.to_owned(), size_value.to_owned());
        if size.is_assumed {
            entries.insert(0, size_entry.clone());
        }
        Buffer {
            name: binding.label(),
            size,
            contents,
            key: key_for(document, binding, entry),
            entries,
            size_entry,
        }
    }

    /// The scenario's text with this size typed in.
    pub fn set_size(&self, text: &str, typed: &str) -> String {
        let mut entries = self.entries_without(&["len", "size"]);
        let entry = if typed.contains(',') {
            ("size".to_owned(), list(typed))
        } else {
            ("len".to_owned(), typed.to_owned())
        };
        entries.insert(0, entry);
        self.write(text, &entries)
    }

    /// The scenario's text with these contents typed in. A list gives the first words, and anything else fills it.
    pub fn set_contents(&self, text: &str, typed: &str) -> String {
        let is_one_word = self.size.text == "1" && self.is_sized_by_data();
        if typed.contains(',') || (is_one_word && typed != "index") {
            let mut entries = self.entries_without(&["data", "at"]);
            entries.push(("data".to_owned(), list(typed)));
            return self.write(text, &entries);
        }
        let mut entries = self.entries_without(&["data", "at", "fill"]);
        if self.is_sized_by_data() {
            entries.insert(0, self.size_entry.clone());
        }
        entries.push(("fill".to_owned(), word(typed)));
        self.write(text, &entries)
    }

    fn is_sized_by_data(&self) -> bool {
        self.entries_without(&["len", "size"]).len() == self.entries.len()
    }

    fn entries_without(&self, keys: &[&str]) -> Vec<(String, String)> {
        let mut entries = self.entries.clone();
        entries.retain(|(key, _)| !keys.contains(&key.as_str()));
        entries
    }

    fn write(&self, text: &str, entries: &[(String, String)]) -> String {
        match entries {
            [(key, data)] if key == "data" => set(text, &self.key, data),
            _ => set(text, &self.key, &table(entries.iter().cloned())),
        }
    }
}

/// The macros that the header defines, each with its body. The text need not load.
pub fn macros(text: &str) -> Vec<(String, String)> {
    let document = Document::new(text);
    let defines = find(&document.header.entries, "defines");
    let entries = defines.map_or(&[][..], |defines| defines.node.entries());
    let body = |node: &Node| match &node.value {
        Value::Text(body) => body.clone(),
        _ => written(&document, node),
    };
    entries
        .iter()
        .take(MOST_FIELDS)
        .map(|entry| (entry.key.clone(), body(&entry.node)))
        .collect()
}

/// The text with a macro defined.
pub fn set_macro(text: &str, name: &str, body: &str) -> String {
    let is_number = body.parse::<i32>().is_ok_and(|n| n.to_string() == body);
    let value = if is_number {
        body.to_owned()
    } else {
        quote(body)
    };
    Document::new(text).set(&["defines".to_owned(), name.to_owned()], &value)
}

/// How many lines at the top of a text are its header. The text need not load.
pub fn leading_lines(text: &str) -> u32 {
    let lines = Document::new(text).header.lines;
    let from_the_top = lines.iter().zip(1..);
    from_the_top
        .take_while(|(line, number)| line.number == *number)
        .count() as u32
}

fn key_for(document: &Document, binding: &Binding, entry: Option<&Entry>) -> String {
    join_key(&match entry {
        Some(entry) => Document::path_of(&document.header, entry),
        None => key_of(binding),
    })
}

/// A value on one line, without the comments and dotted keys that it may be written with.
fn written(document: &Document, node: &Node) -> String {
    match &node.value {
        Value::List(items) => {
            let items: Vec<_> = items.iter().map(|item| written(document, item)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Table(entries) => table(
            entries
                .iter()
                .map(|entry| (entry.key.clone(), written(document, &entry.node))),
        ),
        _ => document.header.toml[node.range.clone()].to_owned(),
    }
}

fn table(entries: impl Iterator<Item = (String, String)>) -> String {
    let entries: Vec<_> = entries
        .map(|(key, value)| format!("{} = {value}", join_key(&[key])))
        .collect();
    format!("{{ {} }}", entries.join(", "))
}

fn without_brackets(value: &str) -> String {
    let inner = value.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    inner.unwrap_or(value).to_owned()
}

fn list(typed: &str) -> String {
    let words: Vec<_> = typed.split(',').map(|item| word(item.trim())).collect();
    format!("[{}]", words.join(", "))
}

/// The two words that are not numbers are typed without their quotes.
fn word(typed: &str) -> String {
    let bare = typed.trim_matches(['[', ']']);
    match bare {
        "index" | "undefined" => typed.replace(bare, &quote(bare)),
        _ => typed.to_owned(),
    }
}
