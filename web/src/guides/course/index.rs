//! The list of lessons, with the student's progress.

use yew::prelude::*;

use super::catalogue::{Listing, use_catalogue};
use super::progress::Progress;
use crate::guides::Title;
use crate::ui::{Icon, icon};

#[function_component]
pub fn CourseIndex() -> Html {
    let catalogue = use_catalogue();
    let redraw = use_force_update();
    let lessons = catalogue.as_deref().unwrap_or_default();
    let is_begun = lessons
        .iter()
        .any(|lesson| Progress::of(&lesson.name).score().0 > 0);
    let open: Vec<_> = lessons
        .iter()
        .filter(|lesson| !Progress::of(&lesson.name).is_complete())
        .collect();
    let clear = {
        let names: Vec<_> = lessons.iter().map(|lesson| lesson.name.clone()).collect();
        move |_| {
            if gloo::dialogs::confirm("Forget which challenges you have solved?") {
                names.iter().for_each(|name| Progress::clear(name));
                redraw.force_update();
            }
        }
    };
    let mut numbers = 1..;
    let topics = lessons.chunk_by(|a, b| a.topic == b.topic).map(|topic| {
        let cards = topic
            .iter()
            .zip(&mut numbers)
            .map(|(lesson, number)| card(lesson, number));
        html!(<><h2>{&topic[0].topic}</h2><ol class="guide-cards">{for cards}</ol></>)
    });
    html! {
        <div class="guide-page">
            <Title text="The course"/>
            <p class="guide-lead">
                {"Short lessons on what GPU threads do to the memory that they share. Each has shaders to step \
                  through, in HLSL and in assembly, and challenges: predict the outcome, break it, or fix it. \
                  You need to know only variables, if and loops."}
            </p>
            <p class="guide-actions">
                if let Some(next) = open.first() {
                    <a class="button primary" href={format!("#lesson/{}", next.name)}>
                        {if is_begun { format!("Continue: {}", next.title) } else { "Begin the first lesson".to_owned() }}
                    </a>
                }
                <a class="button" href="#litmus">{"Litmus gallery"}</a>
                <a class="button" href="#teach">{"For teachers"}</a>
            </p>
            if catalogue.is_none() {
                <p class="muted">{"Loading the lessons…"}</p>
            } else if lessons.is_empty() {
                <p role="alert">{"The list of lessons could not be read. Check your connection, and reload."}</p>
            }
            {topics.collect::<Html>()}
            if is_begun {
                <p class="guide-actions muted">
                    {format!("{} of {} lessons done. ", lessons.len() - open.len(), lessons.len())}
                    {"Progress is kept in this browser only."}
                    <button class="link" onclick={clear}>{"Forget my progress"}</button>
                </p>
            }
        </div>
    }
}

fn card(lesson: &Listing, number: usize) -> Html {
    let progress = Progress::of(&lesson.name);
    let (solved, of) = progress.score();
    html! {
        <li>
            <a class="guide-card" href={format!("#lesson/{}", lesson.name)}>
                <strong>{format!("{number}. {}", lesson.title)}</strong>
                <span class="muted">{&lesson.summary}</span>
                if progress.is_complete() {
                    <span class="badge ok">{icon(Icon::Check)}{"Done"}</span>
                } else if solved > 0 {
                    <span class="badge">{format!("{solved} of {of} solved")}</span>
                }
            </a>
        </li>
    }
}
