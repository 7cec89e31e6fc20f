//! The header's `title` and `about`.

use yew::prelude::*;

use super::state::use_outline;
use crate::browser::lazy::use_lazy;
use crate::ui::markdown;

#[function_component]
pub fn About() -> Html {
    let store = use_outline();
    let scenario = store.scenario();
    let about = scenario
        .as_ref()
        .and_then(|scenario| scenario.about.as_deref());
    let attempt = about.map(|_| store.scenario_version);
    let render = use_lazy(&markdown::RENDERER, attempt).ready();
    let card = use_memo((store.scenario_version, render.is_some()), |_| {
        let title = scenario.as_ref()?.title.as_deref();
        let prose = match (about, render) {
            (None, _) => {
                return title.map(|title| html!(<p class="about about-title">{title}</p>));
            }
            (Some(text), Some(render)) => render(text),
            (Some(text), None) => html!(<p>{text}</p>),
        };
        Some(html! {
            <details class="about" open=true>
                <summary class="about-title">{title.unwrap_or("About this shader")}</summary>
                <div class="prose" tabindex="0">{prose}</div>
            </details>
        })
    });
    (*card).clone().unwrap_or_default()
}
