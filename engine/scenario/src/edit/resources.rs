//! Writes memory into the header: one word of it, or every default.

use super::document::{Document, join_key};
use super::quote;
use crate::header::{KEYS, Node, Value, find};
use crate::resources::{Requests, fields_under, parse_slot, variable_of};
use crate::setup::axes_of;
use crate::{Binding, Scenario};
use lanewise_program::program::{Class, Scalar, Stage};
use lanewise_program::word::Word;

/// The most words that are written out to reach an edited one, or to show a constant buffer.
const MOST_SPELLED: usize = 64;

/// The text with one initial word changed. `binding` is an index in `Setup::bindings`.
pub fn set_word(scenario: &Scenario, binding: usize, word: u32, bits: u32) -> String {
    let text = &scenario.source.text;
    let Some(binding) = scenario
        .setup
        .bindings
        .get(binding)
        .filter(|it| (word as usize) < it.words.len())
    else {
        return text.clone();
    };
    let document = Document::new(text);
    let requests = Requests::gather(
        &document.header,
        &scenario.passes,
        &scenario.unused,
        &mut Vec::new(),
    );
    if let Some(variable) = requests.variable(binding.slot, word) {
        return document.splice(variable.range.clone(), &spell_constant(binding, word, bits));
    }
    let value = spell(binding, word, Word::new(bits));
    let Some(entry) = requests.entry(binding.slot) else {
        let sized = document.set(&key_of(binding), &format!("{{ {} }}", size_entry(binding)));
        return add_word(
            &Document::new(&sized),
            &key_of(binding),
            binding,
            word,
            &value,
        );
    };
    let path = Document::path_of(&document.header, entry);
    let exception =
        find(entry.node.entries(), "at").and_then(|at| find(at.node.entries(), &word.to_string()));
    let data = data_of(&entry.node).map(Node::leaves).unwrap_or_default();
    if let Some(node) = exception
        .map(|entry| &entry.node)
        .or(data.get(word as usize).copied())
    {
        return document.splice(node.range.clone(), &value);
    }
    let has = |key| find(entry.node.entries(), key).is_some();
    if has("len") || has("size") || data_of(&entry.node).is_some() {
        return add_word(&document, &path, binding, word, &value);
    }
    // Giving `data` would otherwise shrink a resource of default size.
    let size = size_entry(binding);
    let (key, extents) = size.split_once(" = ").unwrap_or_default();
    let sized = document.set(&[&path[..], &[key.to_owned()]].concat(), extents);
    add_word(&Document::new(&sized), &path, binding, word, &value)
}

/// The text with the starting value of a UAV's counter changed.
pub fn set_counter(scenario: &Scenario, binding: &Binding, count: u32) -> String {
    let document = Document::new(&scenario.source.text);
    let requests = Requests::gather(
        &document.header,
        &scenario.passes,
        &scenario.unused,
        &mut Vec::new(),
    );
    let Some(entry) = requests.entry(binding.slot) else {
        return document.set(
            &key_of(binding),
            &format!("{{ {}, counter = {count} }}", size_entry(binding)),
        );
    };
    let mut path = Document::path_of(&document.header, entry);
    path.push("counter".to_owned());
    document.set(&path, &count.to_string())
}

/// Whether there are resources and the header describes none, so that every size is a default.
pub fn has_only_defaults(scenario: &Scenario) -> bool {
    let bindings = &scenario.setup.bindings;
    let document = Document::new(&scenario.source.text);
    let requests = Requests::gather(
        &document.header,
        &scenario.passes,
        &scenario.unused,
        &mut Vec::new(),
    );
    !bindings.is_empty()
        && !bindings
            .iter()
            .any(|binding| requests.describes(binding.slot))
}

fn data_of(node: &Node) -> Option<&Node> {
    if matches!(node.value, Value::List(_)) {
        Some(node)
    } else {
        Some(&find(node.entries(), "data")?.node)
    }
}

/// Lengthens `data` up to a near word, and lists a far one under `at`.
fn add_word(
    document: &Document,
    path: &[String],
    binding: &Binding,
    word: u32,
    value: &str,
) -> String {
    let data = document.node(path).and_then(data_of);
    let given = data.map(Node::leaves).unwrap_or_default();
    let under = |keys: &[&str]| {
        path.iter()
            .cloned()
            .chain(keys.iter().map(|&key| key.to_owned()))
            .collect::<Vec<_>>()
    };
    if word as usize > given.len() + MOST_SPELLED {
        let has_at = document.node(&under(&["at"])).is_some();
        return match has_at {
            true => document.set(&under(&["at", &word.to_string()]), value),
            false => document.set(&under(&["at"]), &format!("{{ {word} = {value} }}")),
        };
    }
    let between = (given.len() as u32..word)
        .map(|index| spell(binding, index, binding.words[index as usize]));
    let added = between
        .chain([value.to_owned()])
        .collect::<Vec<_>>()
        .join(", ");
    match data.map(|data| (data, data.items().last())) {
        Some((
            Node {
                value: Value::List(_),
                ..
            },
            Some(last),
        )) => document.splice(last.range.end..last.range.end, &format!(", {added}")),
        Some((data, Some(_))) => document.splice(
            data.range.clone(),
            &format!("[{}, {added}]", &document.header.toml[data.range.clone()]),
        ),
        _ => document.set(&under(&["data"]), &format!("[{added}]")),
    }
}

/// A word as its type would be written, where that reads back to the same bits.
fn spell(binding: &Binding, index: u32, word: Word) -> String {
    let Some(bits) = word.value() else {
        return quote("undefined");
    };
    let float = f32::from_bits(bits);
    let reads_back = || {
        format!("{float:?}")
            .parse()
            .is_ok_and(|read: f64| (read as f32).to_bits() == bits)
    };
    match binding.field(index).map(|field| field.scalar) {
        Some(Scalar::Float) if !float.is_nan() && reads_back() => format!("{float:?}"),
        Some(Scalar::Int) => (bits as i32).to_string(),
        _ if bits >= 1 << 24 => format!("{bits:#010x}"),
        _ => bits.to_string(),
    }
}

/// A constant's value takes the type of its variable, so it cannot be given as bits.
fn spell_constant(binding: &Binding, index: u32, bits: u32) -> String {
    let written = match binding.field(index).map(|field| field.scalar) {
        Some(Scalar::Float) => format!("{:?}", f32::from_bits(bits)),
        Some(Scalar::Double) => {
            let half = |at: u32| {
                if at == index {
                    bits
                } else {
                    binding.words.get(at as usize).map_or(0, |it| it.bits)
                }
            };
            format!(
                "{:?}",
                f64::from_bits(u64::from(half(index | 1)) << 32 | u64::from(half(index & !1)))
            )
        }
        _ => spell(binding, index, Word::new(bits)),
    };
    written.to_ascii_lowercase()
}

pub(super) fn path_of_name(name: &str) -> Vec<String> {
    let is_taken = KEYS.contains(&name)
        || parse_slot(name).is_some()
        || name.trim_end_matches(char::is_numeric) == "v";
    is_taken
        .then(|| "bind".to_owned())
        .into_iter()
        .chain([name.to_owned()])
        .collect()
}

/// Its name where that is a plain word, else its register.
pub(super) fn key_of(binding: &Binding) -> Vec<String> {
    let is_plain = |name: &&String| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let by_name = binding
        .name
        .as_ref()
        .filter(is_plain)
        .map(|name| path_of_name(name));
    by_name
        .filter(|path| path.len() == 1)
        .unwrap_or_else(|| vec![binding.slot.to_string()])
}

pub(super) fn size_entry(binding: &Binding) -> String {
    if axes_of(binding.dimension) == 1 {
        format!("len = {}", binding.size[0])
    } else {
        format!("size = {:?}", binding.size)
    }
}

/// The text with a line for each thing that was left to its default, ready to be edited. It runs as before.
pub fn write_header(scenario: &Scenario) -> String {
    let setup = &scenario.setup;
    let document = Document::new(&scenario.source.text);
    let header = &document.header;
    let requests = Requests::gather(header, &scenario.passes, &scenario.unused, &mut Vec::new());
    let launch = match scenario.passes[0].program.profile.stage {
        Stage::Compute => ("dispatch", "[1, 1, 1]".to_owned()),
        Stage::Pixel => ("draw", "[\"## ##\"]".to_owned()),
        _ => ("invocations", setup.invocations.to_string()),
    };
    let settings = [launch, ("wave", setup.wave.to_string())].into_iter();
    let is_open = |key: &str| {
        header.get(key).is_none() && (key != "dispatch" || header.get("passes").is_none())
    };
    let mut lines: Vec<_> = settings
        .filter(|it| is_open(it.0))
        .map(|(key, value)| format!("{key} = {value}"))
        .collect();
    for binding in setup
        .bindings
        .iter()
        .filter(|binding| !requests.describes(binding.slot))
    {
        lines.extend(variables(scenario, binding).unwrap_or_else(|| vec![description(binding)]));
    }
    for (slot, _) in setup
        .samplers
        .iter()
        .filter(|(slot, _)| !requests.describes(*slot))
    {
        lines.push(format!(
            "{slot} = {{ filter = \"linear\", address = \"clamp\" }}"
        ));
    }
    if lines.is_empty() {
        scenario.source.text.clone()
    } else {
        document.append(&lines.join("\n"))
    }
}

fn list(values: impl Iterator<Item = String>) -> String {
    format!("[{}]", values.collect::<Vec<_>>().join(", "))
}

fn description(binding: &Binding) -> String {
    let key = join_key(&key_of(binding));
    if let Some(words) = spell_constant_buffer(binding) {
        return format!("{key} = {words}");
    }
    let format = binding
        .format
        .map(|format| format!(", format = \"{}\"", format.name()));
    let counter = binding
        .counter
        .map(|counter| format!(", counter = {counter}"));
    format!(
        "{key} = {{ {}{} }}",
        size_entry(binding),
        format.or(counter).unwrap_or_default()
    )
}

/// A line for each variable of a small constant buffer whose names are known, and are its own.
fn variables(scenario: &Scenario, binding: &Binding) -> Option<Vec<String>> {
    let is_small = (1..=MOST_SPELLED).contains(&binding.fields.len());
    if binding.slot.class != Class::ConstantBuffer || !is_small {
        return None;
    }
    let mut names: Vec<&str> = binding
        .fields
        .iter()
        .map(|field| variable_of(&field.path))
        .collect();
    names.dedup();
    let line = |name: &str| {
        let (key, value) = variable_value(scenario, binding, name)?;
        Some(format!("{key} = {value}"))
    };
    names.into_iter().map(line).collect()
}

/// The words of a small constant buffer, as a list.
pub(super) fn spell_constant_buffer(binding: &Binding) -> Option<String> {
    let is_small = binding.words.len() <= MOST_SPELLED;
    let words = (0..).zip(&binding.words);
    (binding.slot.class == Class::ConstantBuffer && is_small)
        .then(|| list(words.map(|(at, &word)| spell(binding, at, word))))
}

/// The key that sets a variable of a constant buffer, and its value. `None` where its name is not its own.
pub(super) fn variable_value(
    scenario: &Scenario,
    binding: &Binding,
    name: &str,
) -> Option<(String, String)> {
    let is_rival = |other: &Binding| {
        let has_variable = other.slot.class == Class::ConstantBuffer
            && !fields_under(&other.fields, name).is_empty();
        other.name.as_deref() == Some(name) || (other.slot != binding.slot && has_variable)
    };
    let path = path_of_name(name);
    if name.is_empty() || path.len() > 1 || scenario.setup.bindings.iter().any(is_rival) {
        return None;
    }
    let mut values = Vec::new();
    for field in fields_under(&binding.fields, name) {
        let is_high_half = field.scalar == Scalar::Double && field.word % 2 == 1;
        if !is_high_half {
            let bits = binding.words.get(field.word as usize)?.bits;
            values.push(spell_constant(binding, field.word, bits));
        }
    }
    let value = if values.len() == 1 {
        values.concat()
    } else {
        list(values.into_iter())
    };
    Some((join_key(&path), value))
}
