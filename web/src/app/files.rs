//! Opening, dropping and saving files.

use std::rc::Rc;

use gloo::events::{EventListener, EventListenerOptions};
use gloo::file::File;
use lanewise::scenario::{Language, Source};
use wasm_bindgen::JsCast;
use yew::platform::spawn_local;
use yew::prelude::*;

use super::Desk;
use super::drafts::Draft;
use crate::browser;
use crate::browser::files;
use crate::languages::{self, TextFile};
use crate::playground::state::{Action, Store};

/// Whether the text has an `#include` that names the file, in whatever folder.
fn includes(text: &str, name: &str) -> bool {
    let paths = text.lines().filter_map(|line| {
        line.trim()
            .strip_prefix('#')?
            .trim()
            .strip_prefix("include")
    });
    paths
        .filter_map(|path| {
            path.split(['"', '<', '>'])
                .nth(1)?
                .rsplit(['/', '\\'])
                .next()
        })
        .any(|file| file.eq_ignore_ascii_case(name))
}

/// Takes out the file to open: the first that nothing includes. `None` when all belong to the open shader.
fn take_main(files: &mut Vec<TextFile>, open: &Source) -> Option<TextFile> {
    let texts = || {
        std::iter::once(&open.text)
            .chain(open.files.values())
            .chain(files.iter().map(|file| &file.text))
    };
    let main = files
        .iter()
        .position(|file| !texts().any(|text| includes(text, &file.name)))?;
    Some(files.remove(main))
}

pub fn open(desk: &Desk, open: Rc<Source>, picked: Vec<File>) {
    let desk = desk.clone();
    spawn_local(async move {
        let mut files = match languages::read_files(picked).await {
            Ok(files) => files,
            Err(why) => return desk.report_error.set(Some(why)),
        };
        let Some(main) = take_main(&mut files, &open) else {
            return files.into_iter().for_each(|file| {
                desk.dispatch
                    .emit(Action::SetFile(file.name, Some(file.text)))
            });
        };
        let mut source = Source::new(main.text);
        for file in files {
            source.files.insert(file.name, file.text);
        }
        if let Err(error) = source.check_size() {
            return desk.report_error.set(Some(format!(
                "{} was not opened: {}.",
                main.name, error.message
            )));
        }
        // No address leads back to a file, so it is a draft from the start.
        let mut draft = Draft::default();
        draft.save(&source);
        desk.open_draft(draft, source);
    });
}

pub fn save(source: &Source, title: &str) {
    // The browser has the tables of letter case, which would add 14 kB to the download.
    let title = String::from(js_sys::JsString::from(title).to_lower_case());
    let words: Vec<_> = title
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(8)
        .collect();
    let name = if words.is_empty() {
        "shader".to_owned()
    } else {
        words.join("-")
    };
    let extension = match Language::of(&source.text) {
        Language::Assembly => "asm",
        Language::Hlsl => "hlsl",
    };
    browser::download(&format!("{name}.{extension}"), "text/plain", &source.text);
    for (path, text) in &source.files {
        browser::download(
            path.rsplit(['/', '\\']).next().unwrap_or(path),
            "text/plain",
            text,
        );
    }
}

/// Opens files dropped anywhere on the page, and tells whether some are being dragged over it.
#[hook]
pub fn use_drop(store: &Store, desk: &Desk, enabled: bool) -> bool {
    let dragging = use_state_eq(|| false);
    let desk = desk.clone();
    let setter = dragging.setter();
    use_effect_with(
        (store.text.source.clone(), enabled),
        move |(source, enabled)| {
            let source = source.clone();
            let handle = move |event: &Event| {
                let Some(drag) = event.dyn_ref::<DragEvent>() else {
                    return;
                };
                let Some(transfer) = drag
                    .data_transfer()
                    .filter(|transfer| transfer.types().includes(&"Files".into(), 0))
                else {
                    return;
                };
                event.prevent_default();
                setter.set(event.type_() == "dragover" || drag.related_target().is_some());
                if event.type_() == "drop" {
                    open(&desk, source.clone(), files::list(transfer.files()));
                }
            };
            let options = EventListenerOptions::enable_prevent_default();
            let listen = |name| {
                EventListener::new_with_options(
                    &gloo::utils::window(),
                    name,
                    options,
                    handle.clone(),
                )
            };
            let listeners = enabled.then(|| ["dragover", "dragleave", "drop"].map(listen));
            move || drop(listeners)
        },
    );
    *dragging
}

#[cfg(test)]
mod tests {
    use super::*;

    fn files(list: &[(&str, &str)]) -> Vec<TextFile> {
        list.iter()
            .map(|&(name, text)| TextFile {
                name: name.into(),
                text: text.into(),
            })
            .collect()
    }

    #[test]
    fn the_file_that_nothing_includes_is_opened() {
        let mut dropped = files(&[
            ("common.h", ""),
            ("blur.hlsl", "  # include \"../lib/Common.h\""),
        ]);
        assert_eq!(
            take_main(&mut dropped, &Source::default())
                .map(|main| main.name)
                .as_deref(),
            Some("blur.hlsl")
        );
        assert_eq!(dropped.len(), 1);
    }

    #[test]
    fn a_file_that_the_open_shader_includes_joins_it() {
        let open = Source::new("#include <common.h>".to_owned());
        assert!(take_main(&mut files(&[("common.h", "")]), &open).is_none());
    }
}
