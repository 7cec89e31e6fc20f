//! The rows of Setup for what the shader is given: macros, constants and buffers.

use lanewise::diagnostic::Diagnostic;
use lanewise::scenario::edit::form::{self, Buffer, Constant, Form};
use yew::prelude::*;

use super::row;
use crate::playground::state::{Action, Store};
use crate::ui::{TextField, count};

/// The names that the compiler did not know, and takes for macros.
pub fn missing_macros(errors: &[Diagnostic]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for name in errors.iter().filter_map(lanewise::hlsl::missing_macro) {
        if !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    names
}

/// A field whose `edit` makes a new text of the text and what was typed. Emptying it changes nothing.
fn field(
    store: &Store,
    label: String,
    value: &str,
    disabled: bool,
    edit: impl Fn(&str, &str) -> String + 'static,
) -> Html {
    let source = store.text.source.clone();
    let refusal = format!("{label} needs a value.");
    let oncommit = store.callback(move |typed: String| {
        if typed.is_empty() {
            Action::Notice(refusal.clone())
        } else {
            Action::TryText(edit(&source.text, &typed))
        }
    });
    html!(<TextField {label} value={value.to_owned()} {oncommit} {disabled}/>)
}

fn section(heading: &'static str, rows: Vec<Html>) -> Html {
    html!(if !rows.is_empty() { <h3>{heading}</h3><div class="setup-values">{for rows}</div> })
}

pub fn macros(store: &Store, missing: &[String], readonly: bool) -> Html {
    let defined = form::macros(&store.text.source.text);
    let undefined = missing.iter().map(|name| (name.clone(), String::new()));
    let rows = defined.into_iter().chain(undefined).map(|(name, body)| {
        let is_missing = missing.contains(&name);
        let caption = name.clone();
        let field = field(
            store,
            format!("Macro {name}"),
            &body,
            readonly,
            move |text, typed| form::set_macro(text, &name, typed),
        );
        row(
            &caption,
            false,
            html!(<>{field}if is_missing { <span class="badge error">{"missing"}</span> }</>),
        )
    });
    section("Macros", rows.collect())
}

pub fn rows(store: &Store, form: &Form, readonly: bool) -> Html {
    let constants = form
        .constants
        .iter()
        .map(|it| constant(store, it, readonly));
    let buffers = form.buffers.iter().map(|it| buffer(store, it, readonly));
    html! {
        <>
            {section("Constants", constants.collect())}
            {section("Buffers", buffers.collect())}
            if !form.buffers.is_empty() && !readonly {
                <p class="muted">{"A buffer starts as a list of words, or is filled with one word, with "}<code>{"index"}</code>
                    {" or with "}<code>{"undefined"}</code>{"."}</p>
            }
            if form.left_out > 0 {
                <p class="muted">{format!("{} more can be set only in the header's text.", count(form.left_out as u64, "value"))}</p>
            }
        </>
    }
}

fn constant(store: &Store, constant: &Constant, readonly: bool) -> Html {
    let edited = constant.clone();
    let label = format!("Value of {}", constant.name);
    let field = field(
        store,
        label,
        &constant.value.text,
        readonly,
        move |text, typed| edited.set(text, typed),
    );
    row(&constant.name, constant.value.is_assumed, field)
}

fn buffer(store: &Store, buffer: &Buffer, readonly: bool) -> Html {
    let edited = buffer.clone();
    let label = format!("Size of {}", buffer.name);
    let size = field(
        store,
        label,
        &buffer.size.text,
        readonly,
        move |text, typed| edited.set_size(text, typed),
    );
    let edited = buffer.clone();
    let label = format!("Contents of {}", buffer.name);
    let contents = field(
        store,
        label,
        &buffer.contents.text,
        readonly,
        move |text, typed| edited.set_contents(text, typed),
    );
    let fields = html!(<><small>{"size"}</small><span class="short">{size}</span><small>{"holds"}</small>{contents}</>);
    row(&buffer.name, buffer.size.is_assumed, fields)
}
