//! Form controls that always show the page's state, whatever was last typed or picked in them.

use web_sys::{HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

use super::use_after_render;
use crate::browser::{self, files};

/// A listener that calls `callback` with whatever `pick` makes of an event, and ignores the other events.
pub fn sift<Event, Value: 'static>(
    callback: &Callback<Value>,
    pick: impl Fn(Event) -> Option<Value> + 'static,
) -> Callback<Event> {
    let callback = callback.clone();
    Callback::from(move |event| {
        pick(event)
            .into_iter()
            .for_each(|value| callback.emit(value))
    })
}

#[derive(Properties, PartialEq)]
pub struct SelectProps {
    pub label: &'static str,
    pub options: Vec<AttrValue>,
    pub chosen: usize,
    pub onchoose: Callback<usize>,
    #[prop_or_default]
    pub disabled: bool,
}

#[function_component]
pub fn Select(props: &SelectProps) -> Html {
    let node = use_node_ref();
    // The `selected` attribute stops counting once a person has picked an option.
    use_effect({
        let node = node.clone();
        let chosen = props.chosen;
        move || {
            let astray = node
                .cast::<HtmlSelectElement>()
                .filter(|select| select.selected_index() != chosen as i32);
            astray
                .iter()
                .for_each(|select| select.set_selected_index(chosen as i32));
        }
    });
    let index = |event: Event| {
        event
            .target_unchecked_into::<HtmlSelectElement>()
            .selected_index() as usize
    };
    html! {
        <select ref={node} aria-label={props.label} disabled={props.disabled} onchange={props.onchoose.reform(index)}>
            {for props.options.iter().map(|option| html!(<option>{option}</option>))}
        </select>
    }
}

#[derive(Properties, PartialEq)]
pub struct TextFieldProps {
    pub label: AttrValue,
    pub value: AttrValue,
    /// Called on Enter or on leaving the field, if its text has changed.
    pub oncommit: Callback<String>,
    /// The least value, in a field for whole numbers.
    #[prop_or_default]
    pub min: Option<&'static str>,
    #[prop_or_default]
    pub disabled: bool,
}

#[function_component]
pub fn TextField(props: &TextFieldProps) -> Html {
    let node = use_node_ref();
    let commits = use_state(|| 0_u32);
    // Only a new value or a commit overwrites the text, so that a playing shader does not disturb typing.
    use_after_render((props.value.clone(), *commits), {
        let node = node.clone();
        let value = props.value.clone();
        move || {
            node.cast::<HtmlInputElement>()
                .iter()
                .for_each(|input| input.set_value(&value))
        }
    });
    let onchange = props.oncommit.reform(move |event: Event| {
        commits.set(*commits + 1);
        browser::value_of(&event).trim().to_owned()
    });
    let kind = if props.min.is_some() {
        "number"
    } else {
        "text"
    };
    html! {
        <input ref={node} type={kind} min={props.min} aria-label={props.label.clone()} disabled={props.disabled}
            autocomplete="off" spellcheck="false" {onchange}/>
    }
}

#[derive(Properties, PartialEq)]
pub struct FileButtonProps {
    pub title: &'static str,
    pub onpick: Callback<Vec<gloo::file::File>>,
    pub children: Html,
}

#[function_component]
pub fn FileButton(props: &FileButtonProps) -> Html {
    let onchange = props.onpick.reform(|event: Event| {
        let input = event.target_unchecked_into::<HtmlInputElement>();
        let picked = files::list(input.files());
        // Without this, picking the same file again is no change.
        input.set_value("");
        picked
    });
    html! {
        <label class="button quiet file-button" title={props.title}>
            {props.children.clone()}
            <input type="file" multiple=true class="visually-hidden" {onchange}/>
        </label>
    }
}
