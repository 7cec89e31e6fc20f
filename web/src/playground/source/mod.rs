//! Source: the text and its included files, with HLSL's assembly beside it.

mod assembly;
mod editor;
mod help;
mod listing;
mod marks;
mod problems;

use std::rc::Rc;

use assembly::Assembly;
use editor::{Editor, EditorProps, Jump};
use lanewise::diagnostic::Span;
use listing::Listing;
use marks::Marks;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::languages;
use crate::playground::state::{Action, Store, on, use_store};
use crate::ui::{FileButton, Icon, Panel, Select, icon};

#[derive(Properties, PartialEq)]
pub struct SourceProps {
    pub readonly: bool,
    /// Fetch the editor at once, and not when the person first asks to edit.
    pub eager: bool,
    /// Whether HLSL starts with its assembly beside it.
    pub assembly: bool,
}

#[function_component]
pub fn SourcePanel(
    &SourceProps {
        readonly,
        eager,
        assembly,
    }: &SourceProps,
) -> Html {
    let store = use_store();
    let chosen_file = use_state_eq(|| None::<String>);
    let jump = use_state_eq(|| None::<Jump>);
    let shows_assembly = use_state_eq(|| assembly);
    // The line that the cursor was put on, until the shader next moves.
    let picked = use_state_eq(|| (0, 0));
    let has_editor = editor::use_loaded(eager || jump.is_some());

    let file = (*chosen_file)
        .clone()
        .filter(|name| store.text.source.files.contains_key(name));
    let is_hlsl = store.is_hlsl();
    let beside = is_hlsl && *shows_assembly && file.is_none();
    let linked = Some(picked.0).filter(|&line| beside && line > 0 && picked.1 == store.revision);
    let marks = Rc::new(if file.is_none() {
        Marks::of_source(&store, linked)
    } else {
        Marks::default()
    });
    let pick = {
        let (picked, revision) = (picked.setter(), store.revision);
        Callback::from(move |line| picked.set((line, revision)))
    };
    let go_to = {
        let (chosen_file, jump, document) =
            (chosen_file.setter(), jump.setter(), store.text.document);
        Callback::from(move |(file, span): (Option<String>, Span)| {
            chosen_file.set(file.clone());
            jump.set(Some(Jump::new(document, file, span)));
        })
    };

    let text = if has_editor {
        let editor = EditorProps {
            file: file.clone(),
            readonly,
            marks,
            jump: (*jump).clone(),
            oncursor: pick.clone(),
        };
        html!(<Editor key={format!("{} {readonly} {file:?}", store.text.document)} ..editor/>)
    } else {
        let text = file.as_ref().map_or(&store.text.source.text, |name| {
            &store.text.source.files[name]
        });
        let shown = file.clone();
        let edit = go_to.reform(move |line| (shown.clone(), Span::new(line, u32::MAX, 0)));
        html! {
            <Listing label="Shader text" text={AttrValue::from(text.clone())} {marks}
                onpick={if readonly { pick.clone() } else { edit }} onbreakpoint={file.is_none().then(|| store.callback(Action::ToggleBreakpoint))}/>
        }
    };
    let toggle_assembly = {
        let shows_assembly = shows_assembly.clone();
        move |_| shows_assembly.set(!*shows_assembly)
    };
    let tools = html! {
        <>
            {file_tools(&store, file.as_deref(), readonly, chosen_file.setter())}
            if is_hlsl {
                {step_by(&store)}
                <button aria-pressed={shows_assembly.to_string()} onclick={toggle_assembly}>{"Assembly"}</button>
            }
            if !has_editor && !eager && !readonly {
                <button onclick={go_to.reform(|_| (None, Span::new(1, 1, 0)))}>{"Edit"}</button>
            }
        </>
    };
    Panel::named("Source")
        .with_tools(tools)
        .flush()
        .around(html! {
            <>
                <div class="texts" style={format!("--wave-digits: {}", wave_digits(&store))}>
                    <div class="text">{text}</div>
                    if beside { <Assembly {linked} onpick={pick}/> }
                </div>
                {problems::list(&store, readonly, &go_to).unwrap_or_default()}
            </>
        })
}

/// The gutter has room for the last wave's marker, so that the text does not shift as markers come and go.
fn wave_digits(store: &Store) -> u32 {
    let layout = store
        .session()
        .map(|session| session.run().machine().layout());
    layout
        .map_or(0, |layout| {
            (layout.groups * layout.waves_per_group).saturating_sub(1)
        })
        .max(1)
        .ilog10()
        + 1
}

fn step_by(store: &Store) -> Html {
    let options = vec![
        AttrValue::from("By instruction"),
        AttrValue::from("By HLSL line"),
    ];
    let onchoose = store.callback(|index| Action::SetByLine(index == 1));
    html!(<Select label="Stride" {options} chosen={usize::from(store.playback.by_line)} {onchoose}/>)
}

/// Chooses among the included files, and adds and removes them.
fn file_tools(
    store: &Store,
    file: Option<&str>,
    readonly: bool,
    choose: UseStateSetter<Option<String>>,
) -> Html {
    let names: Vec<String> = store.text.source.files.keys().cloned().collect();
    let chosen = names
        .iter()
        .position(|name| Some(name.as_str()) == file)
        .map_or(0, |index| index + 1);
    let options: Vec<AttrValue> = std::iter::once("Main file".into())
        .chain(names.iter().cloned().map(Into::into))
        .collect();
    let has_files = !names.is_empty();
    let onchoose =
        move |index: usize| choose.set(index.checked_sub(1).map(|index| names[index].clone()));
    let dispatch = store.dispatcher();
    let add = move |picked| {
        let dispatch = dispatch.clone();
        spawn_local(async move {
            match languages::read_files(picked).await {
                Ok(files) => files
                    .into_iter()
                    .for_each(|file| dispatch.emit(Action::SetFile(file.name, Some(file.text)))),
                Err(why) => dispatch.emit(Action::Notice(why)),
            }
        });
    };
    html! {
        <>
            if has_files { <Select label="File" {options} {chosen} {onchoose}/> }
            if let Some(name) = file.filter(|_| !readonly) {
                <button class="quiet" onclick={on(store, Action::SetFile(name.to_owned(), None))}>{"Remove file"}</button>
            }
            if !readonly && (has_files || store.text.source.text.contains("#include")) {
                <FileButton title="Add files for #include to find" onpick={add}>{icon(Icon::Plus)}{"Add include"}</FileButton>
            }
        </>
    }
}
