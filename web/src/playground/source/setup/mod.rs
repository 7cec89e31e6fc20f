//! Setup: the header as one line, which opens into a form. Each field edits the text.

mod summary;
mod threads;
mod values;

use lanewise::scenario::edit::form::Form;
pub use values::missing_macros;
use yew::prelude::*;

use crate::playground::state::use_outline;
use crate::ui::count;

#[derive(Properties, PartialEq)]
pub struct SetupProps {
    pub readonly: bool,
    pub is_open: bool,
    pub ontoggle: Callback<()>,
    /// The macros that the text uses and nothing defines.
    pub missing: Vec<String>,
}

#[function_component]
pub fn Setup(props: &SetupProps) -> Html {
    let store = use_outline();
    let scenario = store.scenario();
    let form = use_memo(store.scenario_version, |_| {
        scenario.as_deref().map(Form::of)
    });
    // What last loaded may be quite another shader than the one that lacks its macros.
    let loaded = scenario
        .as_deref()
        .zip(form.as_ref().as_ref())
        .filter(|_| props.missing.is_empty());
    let sentence = match loaded {
        Some((scenario, _)) => summary::sentence(scenario),
        None if props.missing.is_empty() => "waiting for the text to load".to_owned(),
        None => format!("{} to define", count(props.missing.len() as u64, "macro")),
    };
    let assumed = loaded.map_or(0, |(scenario, form)| {
        summary::assumed_values(scenario, form)
    });
    let onclick = props
        .ontoggle
        .reform(|event: MouseEvent| event.prevent_default());
    html! {
        <details class="setup" open={props.is_open}>
            <summary {onclick} title={sentence.clone()}>
                <span><b>{"Setup: "}</b>{sentence}</span>
                if assumed > 0 { <span class="badge warning">{format!("{} assumed", count(assumed, "value"))}</span> }
            </summary>
            if props.is_open {
                <div class="setup-form" role="group" aria-label="Setup" tabindex="0">
                    {values::macros(&store, &props.missing, props.readonly)}
                    if let Some((scenario, form)) = loaded {
                        {threads::rows(&store, scenario, form, props.readonly)}
                        {values::rows(&store, form, props.readonly)}
                    }
                </div>
            }
        </details>
    }
}

/// The controls carry their own names, so the caption is for the eye alone.
fn row(caption: &str, is_assumed: bool, controls: Html) -> Html {
    html! {
        <div class="setup-row">
            <span aria-hidden="true">{caption}</span>
            <div>
                {controls}
                if is_assumed { <span class="badge warning" title="The header does not say, so this is a default">{"assumed"}</span> }
            </div>
        </div>
    }
}
