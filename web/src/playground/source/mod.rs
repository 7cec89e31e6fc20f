//! Source: Setup, the text and its included files, and the assembly that HLSL compiles to.

mod assembly;
mod compiled;
mod editor;
mod fold;
mod help;
mod listing;
mod marks;
mod problems;
mod setup;

use std::rc::Rc;

use assembly::Assembly;
use compiled::Compiled;
use editor::{Editor, EditorProps, Jump};
use lanewise::diagnostic::Span;
use listing::Listing;
use marks::{Marks, Unfolded};
use setup::Setup;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::languages;
use crate::playground::options::{Control, Hidden};
use crate::playground::state::{Action, Hover, Store, on, use_store};
use crate::ui::{FileButton, Icon, Panel, Select, icon};

#[derive(Properties, PartialEq)]
pub struct SourceProps {
    pub readonly: bool,
    /// Fetch the editor at once, and not when the person first asks to edit.
    pub eager: bool,
    pub hidden: Hidden,
}

#[function_component]
pub fn SourcePanel(
    &SourceProps {
        readonly,
        eager,
        hidden,
    }: &SourceProps,
) -> Html {
    let store = use_store();
    let chosen_file = use_state_eq(|| None::<String>);
    let jump = use_state_eq(|| None::<Jump>);
    let shows_assembly = use_state_eq(|| false);
    // The line that the cursor was put on, until the shader next moves.
    let picked = use_state_eq(|| (0, 0));
    let has_editor = editor::use_loaded(eager || jump.is_some());

    let file = (*chosen_file)
        .clone()
        .filter(|name| store.text.source.files.contains_key(name));
    let picked_line = Some(picked.0).filter(|&line| line > 0 && picked.1 == store.revision);
    let missing = setup::missing_macros(&store.text.errors);
    let (is_setup_open, toggle_setup) = use_setup_opening(store.text.document, !missing.is_empty());
    let folded = fold::use_folded_lines(
        &store,
        is_setup_open,
        picked_line.filter(|_| file.is_none()),
    );
    let compiled = compiled::use_compiled(&store).filter(|_| file.is_none());
    let listed = compiled.clone().filter(|_| *shows_assembly);
    let linked = picked_line.filter(|_| listed.is_some());
    let marks = Rc::new(match file {
        Some(_) => Marks::default(),
        None => Marks {
            folded,
            unfolded: compiled
                .filter(|_| listed.is_none())
                .and_then(|compiled| unfold(&store, &compiled)),
            ..Marks::of_source(&store, linked)
        },
    });
    let pick = {
        let picked = picked.setter();
        let revision = store.revision;
        Callback::from(move |line| picked.set((line, revision)))
    };
    let go_to = {
        let chosen_file = chosen_file.setter();
        let jump = jump.setter();
        let document = store.text.document;
        Callback::from(move |(file, span): (Option<String>, Span)| {
            chosen_file.set(file.clone());
            jump.set(Some(Jump::new(document, file, span)));
        })
    };

    let onhover = {
        let dispatch = store.dispatcher();
        let hovered = store.selection.hover;
        let is_main = file.is_none();
        Callback::from(move |line: Option<u32>| {
            let hover = line.filter(|_| is_main).map(Hover::Line);
            if hover != hovered {
                dispatch.emit(Action::Hover(hover));
            }
        })
    };

    let text = if has_editor {
        let editor = EditorProps {
            file: file.clone(),
            readonly,
            marks,
            jump: (*jump).clone(),
            oncursor: pick.clone(),
            onhover,
        };
        html!(<Editor key={format!("{} {readonly} {file:?}", store.text.document)} ..editor/>)
    } else {
        let text = file.as_ref().map_or(&store.text.source.text, |name| {
            &store.text.source.files[name]
        });
        let shown = file.clone();
        let edit = go_to.reform(move |line| (shown.clone(), Span::new(line, u32::MAX, 0)));
        html! {
            <Listing label="Shader text" text={AttrValue::from(text.clone())} {marks} {onhover}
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
            if store.is_hlsl() && !hidden.has(Control::Assembly) {
                {step_by(&store)}
                <button class="quiet" title="List every instruction that the shader compiles to" aria-pressed={shows_assembly.to_string()} onclick={toggle_assembly}>{"Assembly"}</button>
            }
            if !has_editor && !eager && !readonly {
                <button onclick={go_to.reform(move |_| (None, Span::new(folded + 1, 1, 0)))}>{"Edit"}</button>
            }
        </>
    };
    Panel::named("Source")
        .with_tools(tools)
        .flush()
        .around(html! {
            <>
                <Setup {readonly} is_open={is_setup_open} ontoggle={toggle_setup} {missing}/>
                <div class="texts" style={format!("--wave-digits: {}", wave_digits(&store))}>
                    <div class="text">{text}</div>
                    if let Some(compiled) = listed { <Assembly {compiled} {linked} onpick={pick}/> }
                </div>
                {problems::list(&store, readonly, &go_to).unwrap_or_default()}
            </>
        })
}

/// Whether Setup is open, and what toggles it. It is closed in a new document, and opens when a macro is first missed.
#[hook]
fn use_setup_opening(document: u32, lacks_macros: bool) -> (bool, Callback<()>) {
    let open_in = use_state_eq(|| None::<u32>);
    let setter = open_in.setter();
    use_effect_with((document, lacks_macros), move |_| {
        if lacks_macros {
            setter.set(Some(document));
        }
    });
    let is_open = *open_in == Some(document);
    let setter = open_in.setter();
    let toggle = use_callback((document, is_open), move |(), _| {
        setter.set((!is_open).then_some(document))
    });
    (is_open, toggle)
}

fn unfold(store: &Store, compiled: &Compiled) -> Option<Unfolded> {
    let session = store.session().filter(|_| store.is_current())?;
    if marks::is_editing(store, &session) {
        return None;
    }
    compiled.unfold(store, &session)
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
