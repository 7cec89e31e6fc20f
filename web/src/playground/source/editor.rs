//! CodeMirror, which static/scripts/editor sets up, kept in step with the state.

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::{Object, Reflect};
use lanewise::diagnostic::Span;
use serde::Serialize;
use wasm_bindgen::prelude::*;
use web_sys::Element;
use yew::platform::spawn_local;
use yew::prelude::*;

use super::marks::Marks;
use super::{help, problems};
use crate::browser;
use crate::playground::state::{Action, Store, use_store};
use crate::ui::{highlight, use_after_render};

#[wasm_bindgen(raw_module = "scripts/editor")]
extern "C" {
    type View;

    #[wasm_bindgen(js_name = loadEditor, catch)]
    async fn load_editor() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = createEditor)]
    fn create_editor(parent: &Element, text: &str, readonly: bool, host: &Object) -> Option<View>;
    #[wasm_bindgen(method, js_name = setText)]
    fn set_text(this: &View, text: &str) -> Option<Vec<u32>>;
    #[wasm_bindgen(method, js_name = setMarks)]
    fn set_marks(this: &View, json: &str);
    #[wasm_bindgen(method, js_name = setProblems)]
    fn set_problems(this: &View, json: &str);
    #[wasm_bindgen(method)]
    fn reveal(this: &View, line: u32);
    #[wasm_bindgen(method, js_name = goTo)]
    fn go_to(this: &View, line: u32, column: u32);
    #[wasm_bindgen(method)]
    fn destroy(this: &View);
}

/// Fetches the editor once it is wanted, and tells whether it has come.
#[hook]
pub fn use_loaded(wanted: bool) -> bool {
    let loaded = use_state_eq(|| false);
    let setter = loaded.setter();
    let notice = use_store().callback(Action::Notice);
    use_effect_with(wanted, move |&wanted| {
        if wanted {
            spawn_local(async move {
                match load_editor().await {
                    Ok(_) => setter.set(true),
                    Err(_) => notice.emit(
                        "The editor could not be fetched. Check the connection, and reload.".into(),
                    ),
                }
            });
        }
    });
    *loaded
}

/// A request to put the cursor somewhere in one file of one document.
#[derive(Clone, PartialEq)]
pub struct Jump {
    document: u32,
    file: Option<String>,
    span: Span,
    /// Tells two requests for one place apart.
    asked_at: f64,
}

impl Jump {
    pub fn new(document: u32, file: Option<String>, span: Span) -> Jump {
        Jump {
            document,
            file,
            span,
            asked_at: browser::now(),
        }
    }
}

#[derive(Clone, Properties, PartialEq)]
pub struct EditorProps {
    /// An included file, or `None` for the scenario itself. Neither this nor `readonly` may change under one key.
    pub file: Option<String>,
    pub readonly: bool,
    pub marks: Rc<Marks>,
    pub jump: Option<Jump>,
    pub oncursor: Callback<u32>,
    /// Gives the line under the pointer, each time that it moves.
    pub onhover: Callback<Option<u32>>,
}

/// What the editor's callbacks need to know of the latest render.
#[derive(Default)]
struct Latest {
    oncursor: Callback<u32>,
    onhover: Callback<Option<u32>>,
    is_hlsl: bool,
}

/// A view that ends with its component.
struct Mounted(View);

impl Drop for Mounted {
    fn drop(&mut self) {
        self.0.destroy();
    }
}

type Shared = Rc<RefCell<Option<Mounted>>>;

/// Tells the view of each new `value`.
#[hook]
fn use_telling<Value, Tell>(view: &Shared, value: Value, tell: Tell)
where
    Value: Clone + PartialEq + 'static,
    Tell: Fn(&View, &Value) + 'static,
{
    let view = view.clone();
    use_after_render(value.clone(), move || {
        view.borrow().iter().for_each(|view| tell(&view.0, &value))
    });
}

#[function_component]
pub fn Editor(props: &EditorProps) -> Html {
    let store = use_store();
    let parent = use_node_ref();
    let view: Shared = use_mut_ref(|| None);
    let latest = use_mut_ref(Latest::default);
    latest.replace(Latest {
        oncursor: props.oncursor.clone(),
        onhover: props.onhover.clone(),
        is_hlsl: store.is_hlsl(),
    });

    use_after_render((), {
        let view = view.clone();
        let store = store.clone();
        let parent = parent.clone();
        let file = props.file.clone();
        let readonly = props.readonly;
        move || {
            let host = host(&store, file.clone(), latest);
            let made = parent
                .cast()
                .and_then(|parent| create_editor(&parent, text(&store, &file), readonly, &host));
            view.replace(made.map(Mounted));
        }
    });
    use_telling(&view, store.text.source.clone(), {
        let store = store.clone();
        let file = props.file.clone();
        // Text that is not yet loaded came from the editor, which may be a keystroke ahead of it.
        move |view, _| match (!store.text.needs_load)
            .then(|| view.set_text(text(&store, &file)))
            .flatten()
        {
            Some(moved) if file.is_none() => store.dispatch(Action::SetBreakpoints(moved)),
            _ => {}
        }
    });
    use_telling(
        &view,
        (json(&*props.marks), store.scenario_version),
        |view, (marks, _)| view.set_marks(marks),
    );
    // While the person types, the editor moves the old underlines along with the text.
    let problems = (!store.text.needs_load)
        .then(|| json(&problems::underlined(&store, props.file.as_deref())));
    use_telling(&view, problems, |view, problems| {
        problems
            .iter()
            .for_each(|problems| view.set_problems(problems))
    });
    use_telling(&view, props.marks.reveal, |view, reveal| {
        reveal.iter().for_each(|&(line, _)| view.reveal(line))
    });
    let jump = props
        .jump
        .clone()
        .filter(|jump| jump.document == store.text.document && jump.file == props.file);
    use_telling(&view, jump, |view, jump| {
        jump.iter()
            .for_each(|jump| view.go_to(jump.span.line, jump.span.column))
    });
    html!(<div class="editor" ref={parent}/>)
}

fn text<'a>(store: &'a Store, file: &Option<String>) -> &'a str {
    file.as_ref()
        .and_then(|name| store.text.source.files.get(name))
        .unwrap_or(&store.text.source.text)
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

/// The `Host` of static/scripts/editor/host.ts.
fn host(store: &Store, file: Option<String>, latest: Rc<RefCell<Latest>>) -> Object {
    let is_main = file.is_none();
    let dispatch = store.dispatcher();
    let typed = move |text: String, breakpoints: Vec<u32>| {
        dispatch.emit(Action::Type {
            file: file.clone(),
            text,
        });
        if is_main {
            dispatch.emit(Action::SetBreakpoints(breakpoints));
        }
    };
    let refusal =
        || Action::Notice("Code from an included file stops at the line that calls it.".into());
    let toggle = store.callback(move |line| {
        if is_main {
            Action::ToggleBreakpoint(line)
        } else {
            refusal()
        }
    });
    let cursor = latest.clone();
    let cursor_moved = move |line: u32| cursor.borrow().oncursor.clone().emit(line);
    let pointer = latest.clone();
    let hovered = move |line: Option<u32>| {
        let onhover = pointer.borrow().onhover.clone();
        onhover.emit(line);
    };
    let help = move |word: String| {
        let instruction = || help::for_instruction(&word).filter(|_| !latest.borrow().is_hlsl);
        help::for_function(&word)
            .or_else(instruction)
            .map(|help| json(&help))
    };
    let host = Object::new();
    for (name, function) in [
        (
            "typed",
            Closure::<dyn Fn(String, Vec<u32>)>::new(typed).into_js_value(),
        ),
        (
            "toggleBreakpoint",
            Closure::<dyn Fn(u32)>::new(move |line| toggle.emit(line)).into_js_value(),
        ),
        (
            "cursorMoved",
            Closure::<dyn Fn(u32)>::new(cursor_moved).into_js_value(),
        ),
        (
            "hovered",
            Closure::<dyn Fn(Option<u32>)>::new(hovered).into_js_value(),
        ),
        (
            "highlight",
            Closure::<dyn Fn(String) -> Vec<u32>>::new(|text: String| highlight::for_editor(&text))
                .into_js_value(),
        ),
        (
            "help",
            Closure::<dyn Fn(String) -> Option<String>>::new(help).into_js_value(),
        ),
    ] {
        let _ = Reflect::set(&host, &name.into(), &function);
    }
    host
}
