//! A pass as a scenario of its own: canonical assembly, under what of the header still applies to it.

use super::document::{Document, join_key};
use super::quote;
use crate::header::{Entry, Header, KEYS, Node, Value};
use crate::resources::Requests;
use crate::{Scenario, Source};
use lanewise_asm as asm;
use lanewise_program::program::Stage;

/// `overrides` are those that the scenario was loaded with. Unless HLSL has several passes, the text runs as it does.
pub fn listing(scenario: &Scenario, overrides: &[String], pass: usize) -> String {
    let header = Header::read(&scenario.source.text, overrides, &mut Vec::new());
    let passes = &scenario.passes[pass..=pass];
    let program = &scenario.passes[pass].program;
    let splits_passes = scenario.language.has_compiler_options() && header.get("passes").is_some();
    let applies = |entry: &&Entry| match entry.key.as_str() {
        "entry" | "defines" | "profile" | "bind" => false,
        "passes" | "dispatch" => !splits_passes,
        "expect" | "schedule" => !splits_passes || scenario.passes.len() == 1,
        key => KEYS.contains(&key),
    };
    let requests = Requests::gather(&header, passes, &[], &mut Vec::new());
    let mut entries: Vec<&Entry> = header
        .entries
        .iter()
        .filter(applies)
        .chain(requests.taken())
        .collect();
    entries.sort_by_key(|entry| entry.key_range.start);
    let mut text = String::new();
    if splits_passes && program.profile.stage == Stage::Compute {
        text = format!("//! dispatch = {:?}\n", passes[0].dispatch);
    }
    for entry in entries {
        text += &format!(
            "//! {} = {}\n",
            join_key(&Document::path_of(&header, entry)),
            canonical(&header, &entry.node)
        );
    }
    text += &asm::print(program);
    // A condition may speak of a resource that the source declares and the program does not.
    let may_fail = !scenario.unused.is_empty() && !scenario.setup.expect.is_empty();
    if may_fail && Scenario::load(&Source::new(&text)).is_err() {
        super::remove(&text, "expect")
    } else {
        text
    }
}

fn canonical(header: &Header, node: &Node) -> String {
    let entry = |entry: &Entry| {
        format!(
            "{} = {}",
            join_key(std::slice::from_ref(&entry.key)),
            canonical(header, &entry.node)
        )
    };
    match &node.value {
        Value::Text(text) => quote(text),
        Value::List(items) => {
            format!(
                "[{}]",
                items
                    .iter()
                    .map(|item| canonical(header, item))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        Value::Table(entries) if entries.is_empty() => "{}".into(),
        Value::Table(entries) => format!(
            "{{ {} }}",
            entries.iter().map(entry).collect::<Vec<_>>().join(", ")
        ),
        _ => header.toml[node.range.clone()].to_owned(),
    }
}
