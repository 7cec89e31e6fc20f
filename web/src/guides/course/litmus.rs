//! The gallery of litmus tests: the topics of one lesson, side by side.

use lanewise::course::{Intent, Part};
use yew::prelude::*;

use super::lesson::{Origin, use_lesson};
use crate::guides::{self, Title};
use crate::ui::markdown;

#[function_component]
pub fn Gallery() -> Html {
    let opened = match use_lesson(&Origin::Litmus) {
        None => return html!(<p class="guide-page muted">{"Loading the gallery…"}</p>),
        Some(Err(why)) => {
            return guides::not_found("The gallery did not open", &why, ["#course", "All lessons"]);
        }
        Some(Ok(opened)) => opened,
    };
    let parts: Vec<_> = opened.lesson.parts.iter().enumerate().collect();
    html! {
        <div class="guide-page">
            <p class="guide-crumb"><a href="#course">{"Course"}</a></p>
            <Title text={opened.lesson.title.clone()}/>
            <div class="guide-lead prose">{markdown::render(&opened.lesson.introduction)}</div>
            <ul class="guide-cards litmus">{for parts.chunk_by(|a, b| a.1.topic == b.1.topic).filter_map(card)}</ul>
        </div>
    }
}

fn card(variants: &[(usize, &Part)]) -> Option<Html> {
    let topic = variants[0].1.topic.as_ref()?;
    let rows = variants.iter().map(|&(index, part)| {
        // The fence says whether the `expect` can fail, and a test holds it to that.
        let intent = part
            .shaders
            .first()
            .and_then(|shader| shader.block.intent().ok());
        let is_allowed = matches!(intent, Some(Intent::Errors(kinds)) if !kinds.is_empty());
        let (tone, verdict) = if is_allowed {
            ("error", "can happen")
        } else {
            ("ok", "cannot happen")
        };
        html! {
            <a href={Origin::Litmus.address(index)}>
                <span><span class="visually-hidden">{&topic.title}{": "}</span>{&part.title}</span>
                <span class={classes!("badge", tone)}>{verdict}</span>
            </a>
        }
    });
    Some(html! {
        <li class="guide-card">
            <h2>{&topic.title}</h2>
            <div class="prose">{markdown::render(&topic.text)}</div>
            {for rows}
        </li>
    })
}
