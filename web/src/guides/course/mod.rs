//! The course: its index, lessons, challenges, the litmus gallery and the teacher's page.

mod catalogue;
mod challenge;
mod handout;
mod index;
mod lesson;
mod litmus;
mod part;
mod progress;
mod task;
mod teach;

use lesson::{LessonPage, Origin};
use yew::prelude::*;

/// The page at an address, if it is one of the course's. A lesson's address may end in the number of a part.
pub fn view(fragment: &str) -> Option<Html> {
    let pieces: Vec<&str> = fragment.trim_end_matches('/').split('/').collect();
    let (origin, part) = match pieces[..] {
        ["course" | "lesson"] => return Some(html!(<index::CourseIndex/>)),
        ["teach" | "challenge"] => return Some(html!(<teach::Teach/>)),
        ["litmus"] => return Some(html!(<litmus::Gallery/>)),
        ["litmus", part] => (Origin::Litmus, Some(part)),
        ["lesson", name, ref rest @ ..] => (Origin::Course(name.to_owned()), rest.first().copied()),
        ["challenge", link, ref rest @ ..] => {
            (Origin::Link(link.to_owned()), rest.first().copied())
        }
        _ => return None,
    };
    let part = part
        .and_then(|number| number.parse::<usize>().ok())
        .unwrap_or(1)
        .saturating_sub(1);
    Some(html!(<LessonPage {origin} {part}/>))
}
