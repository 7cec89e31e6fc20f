//! Hands a checked lesson out: as a link that holds all of it, or as a file.

use gloo::file::File;
use lanewise::course::{Lesson, Searcher, check};
use lanewise::diagnostic::Diagnostic;
use lanewise::link::{self, Link};
use yew::platform::spawn_local;
use yew::prelude::*;

use super::task::use_task;
use crate::guides;
use crate::ui::{FileButton, Icon, icon};
use crate::{browser, languages};

/// A problem with a lesson, as a sentence.
pub fn describe(problem: &Diagnostic) -> String {
    let place = if problem.span.line > 0 {
        format!("Line {}: ", problem.span.line)
    } else {
        String::new()
    };
    let help = problem
        .help
        .as_ref()
        .map(|help| format!(" ({help})"))
        .unwrap_or_default();
    format!("{place}{}{help}.", problem.message.trim_end_matches('.'))
}

#[derive(Properties, PartialEq)]
pub struct HandoutProps {
    pub markdown: AttrValue,
}

#[function_component]
pub fn Handout(HandoutProps { markdown }: &HandoutProps) -> Html {
    let copied = use_state_eq(|| "");
    let fragment = use_memo(markdown.clone(), |markdown| {
        copied.set("");
        format!(
            "#challenge/{}",
            link::encode(&Link {
                challenge: Some(markdown.to_string()),
                ..Link::default()
            })
        )
    });
    let address = format!("{}{fragment}", browser::site());
    let copy = {
        let address = address.clone();
        let copied = copied.setter();
        move |_| {
            let address = address.clone();
            let copied = copied.clone();
            spawn_local(async move {
                copied.set(if browser::copy(&address).await {
                    "Copied."
                } else {
                    "Select the link and copy it."
                });
            });
        }
    };
    let markdown = markdown.clone();
    html! {
        <div class="guide-form">
            <label><span>{"Link for your students"}</span><input type="text" readonly=true value={address}/></label>
            <p class="guide-actions">
                <button type="button" class="primary" onclick={copy}>{"Copy the link"}</button>
                <a class="button" href={(*fragment).clone()}>{"Open it as a student"}</a>
                <button type="button" onclick={move |_| browser::download("lesson.md", "text/markdown", &markdown)}>
                    {"Download as Markdown"}
                </button>
                <span role="status">{*copied}</span>
            </p>
        </div>
    }
}

/// What came of a lesson file: the Markdown, if it reads as a lesson, and what is wrong with it.
#[derive(Default, PartialEq)]
struct Review {
    markdown: Option<String>,
    problems: Vec<String>,
}

/// The first few are enough to go on with.
const MOST_PROBLEMS: usize = 10;

fn review(markdown: &str, searcher: Searcher) -> Review {
    if let Err(problem) = Lesson::read(markdown) {
        return Review {
            markdown: None,
            problems: vec![describe(&problem)],
        };
    }
    let checked = check(markdown, searcher);
    let cut = checked
        .cut
        .iter()
        .map(|line| format!("Line {line}: the search stopped before it had tried every order."));
    let problems = checked
        .problems
        .iter()
        .map(describe)
        .chain(cut)
        .take(MOST_PROBLEMS)
        .collect();
    Review {
        markdown: Some(markdown.to_owned()),
        problems,
    }
}

#[function_component]
pub fn LessonFile() -> Html {
    let task = use_task();
    let reviewed = use_state(Review::default);
    let onpick = {
        let task = task.clone();
        let reviewed = reviewed.setter();
        move |picked: Vec<File>| {
            let task = task.clone();
            let reviewed = reviewed.clone();
            spawn_local(async move {
                let done = Callback::from(move |review| reviewed.set(review));
                match languages::read_files(picked)
                    .await
                    .map(|files| files.into_iter().next())
                {
                    Ok(Some(file)) => {
                        task.start(move |searcher| review(&file.text, searcher), done)
                    }
                    Ok(None) => {}
                    Err(why) => done.emit(Review {
                        markdown: None,
                        problems: vec![why],
                    }),
                }
            });
        }
    };
    let notice = task.notice();
    let markdown = reviewed.markdown.clone().filter(|_| notice.is_none());
    let verdicts = || match &reviewed.problems[..] {
        [] if markdown.is_some() => guides::verdict(
            true,
            "Every shader and challenge does what the lesson says.",
        ),
        problems => problems
            .iter()
            .map(|problem| guides::verdict(false, problem))
            .collect(),
    };
    html! {
        <>
            <FileButton title="Open a lesson file" {onpick}>{icon(Icon::Open)}{"Open a lesson file"}</FileButton>
            <div role="status">{notice.unwrap_or_else(verdicts)}</div>
            if let Some(markdown) = markdown { <Handout {markdown}/> }
        </>
    }
}
