//! The header's `title` and `about`.

use yew::prelude::*;

use super::simple_markdown;
use crate::parts;
use crate::state::use_outline;

#[function_component]
pub fn About() -> Html {
    let store = use_outline();
    let scenario = store.scenario();
    let about = scenario
        .as_ref()
        .and_then(|scenario| scenario.about.as_deref());
    let simple = use_memo(store.edition, |_| about.map(simple_markdown::read));
    let markdown = parts::use_part(
        &parts::MARKDOWN,
        matches!(*simple, Some(None)).then_some(store.edition),
    )
    .ready();
    let card = use_memo((store.edition, markdown.is_some()), |_| {
        let title = scenario.as_ref()?.title.as_deref();
        let prose = match (about, &*simple, markdown) {
            (None, ..) => {
                return title.map(|title| html!(<p class="about about-title">{title}</p>));
            }
            (_, Some(Some(paragraphs)), _) => {
                paragraphs.iter().map(simple_markdown::draw).collect()
            }
            (Some(text), _, Some(render)) => render(text),
            (Some(text), _, None) => html!(<p>{text}</p>),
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
