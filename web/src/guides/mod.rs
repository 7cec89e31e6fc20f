//! The pages beside the playground, and the pieces that they share.

mod course;
mod reference;

use lanewise::scenario::Language;
use web_sys::HtmlElement;
use yew::prelude::*;

use crate::languages::{self, Toolchain};
use crate::ui::{Direction, Icon, Split, icon, markdown, with_code};

/// The guides bring both languages and Markdown with them, so a lesson's shader loads at once.
pub fn start() {
    languages::toolchain(Language::Assembly).provide(Toolchain::ASSEMBLY);
    languages::toolchain(Language::Hlsl).provide(Toolchain::HLSL);
    markdown::RENDERER.provide(markdown::render);
}

/// The page at an address for which [`names_guide`](crate::browser::names_guide) holds.
pub fn view(fragment: &str) -> Html {
    let missing = || {
        not_found(
            "No such page",
            "The guides have no page at this address.",
            ["#course", "The course"],
        )
    };
    course::view(fragment)
        .or_else(|| reference::view(fragment))
        .unwrap_or_else(missing)
}

#[derive(Properties, PartialEq)]
pub struct TitleProps {
    pub text: AttrValue,
}

/// A page's heading and the window's title. It takes the focus, so that a screen reader starts from it.
#[function_component]
pub fn Title(TitleProps { text }: &TitleProps) -> Html {
    let heading = use_node_ref();
    use_effect_with(text.clone(), {
        let heading = heading.clone();
        move |text| {
            gloo::utils::document().set_title(&format!("{text} · Lanewise"));
            heading.cast::<HtmlElement>().map(|heading| heading.focus());
        }
    });
    html!(<h1 class="guide-title" tabindex="-1" ref={heading}>{text}</h1>)
}

/// A column of text, and a playground that fills the rest of the window.
pub fn beside(text: Html, bench: Html) -> Html {
    html! {
        <Split name="guide-split" label="Between the text and its shader" direction={Direction::Columns}
            first={Some(html!(<div class="guide-text">{text}</div>))} second={Some(html!(<div class="guide-bench">{bench}</div>))}/>
    }
}

/// A sentence of good news or bad.
pub fn verdict(is_good: bool, sentence: &str) -> Html {
    let (tone, mark) = if is_good {
        ("tone-ok", Icon::Check)
    } else {
        ("tone-error", Icon::Error)
    };
    html!(<p class={classes!("guide-verdict", tone)}>{icon(mark)}<span>{with_code(sentence)}</span></p>)
}

/// `way_out` is an address and its label.
pub fn not_found(title: &'static str, why: &str, way_out: [&'static str; 2]) -> Html {
    html! {
        <div class="guide-page narrow">
            <Title text={title}/>
            <div role="alert">{verdict(false, why)}</div>
            <p><a href={way_out[0]}>{way_out[1]}</a></p>
        </div>
    }
}

/// Scrolls a text column to the end of something that has just grown in it.
pub fn show_end_of(node: &NodeRef) {
    let column = node
        .cast::<HtmlElement>()
        .and_then(|element| element.closest(".guide-scroll").ok()?);
    column
        .iter()
        .for_each(|column| column.set_scroll_top(column.scroll_height()));
}
