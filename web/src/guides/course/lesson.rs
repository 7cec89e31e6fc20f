//! Opens a lesson from the site or from a link, and leads through its parts.

use std::rc::Rc;

use lanewise::course::Lesson;
use lanewise::link;
use yew::prelude::*;

use super::catalogue::{Fetch, Listing, use_catalogue, use_lesson_file};
use super::part::PartView;
use super::progress::{self, Progress};
use crate::browser;
use crate::guides::{self, Title};
use crate::ui::{Icon, icon};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Course(String),
    Litmus,
    /// The fragment of a link that holds the lesson.
    Link(String),
}

impl Origin {
    fn file(&self) -> Option<String> {
        let is_plain = |name: &str| {
            name.chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
        };
        match self {
            Origin::Course(name) => is_plain(name).then(|| format!("{name}.md")),
            Origin::Litmus => Some("litmus.md".to_owned()),
            Origin::Link(_) => None,
        }
    }

    pub fn address(&self, part: usize) -> String {
        match self {
            Origin::Course(name) => format!("#lesson/{name}/{}", part + 1),
            Origin::Litmus => format!("#litmus/{}", part + 1),
            Origin::Link(link) => format!("#challenge/{link}/{}", part + 1),
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Opened {
    /// What its progress is kept under.
    pub name: String,
    pub markdown: Rc<str>,
    pub lesson: Lesson,
}

/// The lesson or why there is none; `None` while it is on its way.
#[hook]
pub fn use_lesson(origin: &Origin) -> Option<Result<Rc<Opened>, String>> {
    let fetched = use_lesson_file(origin.file());
    (*use_memo((origin.clone(), fetched), |(origin, fetched)| {
        let (name, markdown) = match (origin, fetched) {
            (Origin::Link(link), _) => match link::decode(link).map(|link| link.challenge) {
                Ok(Some(markdown)) => (progress::fingerprint(&markdown), markdown.into()),
                Ok(None) => {
                    return Some(Err("This link holds a shader, and no challenge.".to_owned()));
                }
                Err(why) => return Some(Err(why.to_string())),
            },
            (_, Fetch::Waiting) => return None,
            (_, Fetch::Missing) => {
                return Some(Err(
                    "There is no such lesson, or it could not be fetched.".to_owned()
                ));
            }
            (Origin::Course(name), Fetch::Text(text)) => (name.clone(), text.clone()),
            (Origin::Litmus, Fetch::Text(text)) => ("litmus".to_owned(), text.clone()),
        };
        let lesson = Lesson::read(&markdown).map_err(|problem| super::handout::describe(&problem));
        Some(lesson.map(|lesson| {
            Rc::new(Opened {
                name,
                markdown,
                lesson,
            })
        }))
    }))
    .clone()
}

#[derive(Properties, PartialEq)]
pub struct LessonPageProps {
    pub origin: Origin,
    pub part: usize,
}

#[function_component]
pub fn LessonPage(LessonPageProps { origin, part }: &LessonPageProps) -> Html {
    let catalogue = use_catalogue();
    let redraw = use_force_update();
    // The list says which controls a lesson of the course shows, so the lesson waits for it.
    let is_listed = catalogue.is_some() || !matches!(origin, Origin::Course(_));
    let opened = match use_lesson(origin).filter(|_| is_listed) {
        None => return html!(<p class="guide-page muted">{"Loading the lesson…"}</p>),
        Some(Err(why)) => {
            return guides::not_found("The lesson did not open", &why, ["#course", "All lessons"]);
        }
        Some(Ok(opened)) => opened,
    };
    let lessons = catalogue.as_deref().unwrap_or_default();
    let part = (*part).min(opened.lesson.parts.len() - 1);
    let place = lessons
        .iter()
        .position(|listing| matches!(origin, Origin::Course(name) if *name == listing.name));
    let on_solved = {
        let opened = opened.clone();
        Callback::from(move |()| {
            Progress::solve(&opened.name, &opened.lesson, part);
            redraw.force_update();
        })
    };
    let progress = Progress::of(&opened.name);
    let topic = opened.lesson.parts[part].topic.as_ref();
    let head = html! {
        <>
            <p class="guide-crumb">
                {match (origin, place) {
                    (Origin::Litmus, _) => html!(<a href="#litmus">{"Litmus gallery"}</a>),
                    (Origin::Link(_), _) => html!({ "From a link" }),
                    (_, None) => html!(<a href="#course">{"Course"}</a>),
                    (_, Some(place)) => html! {
                        <><a href="#course">{"Course"}</a>{format!(" · Lesson {} of {}", place + 1, lessons.len())}</>
                    },
                }}
            </p>
            <Title text={topic.map_or(&opened.lesson.title, |topic| &topic.title).clone()}/>
            {part_list(origin, &opened.lesson, part, &progress)}
        </>
    };
    let foot = foot(
        origin,
        &opened,
        part,
        place.map(|place| lessons.get(place + 1)),
    );
    let shows_introduction = part == 0 && *origin != Origin::Litmus;
    let later = place.map_or(&[][..], |place| &lessons[place + 1..]);
    let untaught: Vec<String> = later
        .iter()
        .flat_map(|listing| listing.teaches.split_terminator(','))
        .map(|name| name.trim().to_owned())
        .collect();
    let key = format!("{}/{part}", opened.name);
    html! {
        <>
            <PartView {key} {opened} {part} {head} {foot} {shows_introduction} {untaught}
                solved={progress.is_solved(part)} {on_solved}/>
        </>
    }
}

/// Links to the parts that share the present one's topic.
fn part_list(origin: &Origin, lesson: &Lesson, present: usize, progress: &Progress) -> Html {
    let topic = &lesson.parts[present].topic;
    let siblings = lesson
        .parts
        .iter()
        .enumerate()
        .filter(|(_, part)| part.topic == *topic);
    let links = siblings.map(|(index, part)| {
        let solved = progress.is_solved(index);
        let number = index + 1;
let state = if solved { ", solved" } else { "" };
        let label = topic.is_none().then(|| format!("Part {number}: {}{state}", part.title));
        html! {
            <a class="guide-chip" href={origin.address(index)} aria-current={(index == present).then_some("page")}
                aria-label={label} title={part.title.clone()}>
                if topic.is_some() { {&part.title} } else { {format!("Part {number}")} }
                if solved { {icon(Icon::Check)} }
            </a>
        }
    });
    html!(if lesson.parts.len() > 1 { <nav class="guide-chips" aria-label="Parts">{for links}</nav> })
}

/// `following` is the next lesson, where this one is in the course.
fn foot(
    origin: &Origin,
    opened: &Rc<Opened>,
    part: usize,
    following: Option<Option<&Listing>>,
) -> Html {
    let next = match following {
        _ if part + 1 < opened.lesson.parts.len() => Some((origin.address(part + 1), "Next")),
        Some(Some(listing)) => Some((format!("#lesson/{}", listing.name), "Next lesson")),
        Some(None) => Some(("#course".to_owned(), "Finish")),
        None => None,
    };
    let opened = opened.clone();
    let download = move |_| {
        browser::download(
            &format!("{}.md", opened.name),
            "text/markdown",
            &opened.markdown,
        )
    };
    html! {
        <nav class="guide-foot" aria-label="Lesson">
            if part > 0 { <a class="button" href={origin.address(part - 1)}>{icon(Icon::Left)}{"Previous"}</a> }
            <button class="quiet" aria-label="Download this lesson" title="Download this lesson as Markdown"
                onclick={download}>{icon(Icon::Save)}</button>
            if let Some((href, label)) = next { <a class="button guide-next" {href}>{label}{icon(Icon::Right)}</a> }
        </nav>
    }
}
