//! The reference: an index, and for each entry its facts beside a live example.

use lanewise::reference::{Entry, Example, Subject};
use yew::prelude::*;

use crate::browser;
use crate::guides::{self, Title};
use crate::playground::state::{Opening, StoreProvider};
use crate::playground::{Control, Hidden, Layout, Panels, Playground};
use crate::ui::{Code, with_code};

/// The page at `reference`, `reference/NAME` or `reference/NAME/EXAMPLE`.
pub fn view(fragment: &str) -> Option<Html> {
    let mut pieces = fragment.trim_end_matches('/').split('/');
    pieces.next().filter(|&first| first == "reference")?;
    let Some(name) = pieces.next() else {
        return Some(html!(<Index/>));
    };
    let missing = |why: String| {
        guides::not_found("Not in the reference", &why, ["#reference", "All entries"])
    };
    let Some(subject) = Subject::find(name) else {
        let nearest = lanewise::diagnostic::nearest(name, Subject::all().map(Subject::name));
        let hint = nearest
            .map(|nearest| format!(" Did you mean `{nearest}`?"))
            .unwrap_or_default();
        return Some(missing(format!("There is no entry `{name}`.{hint}")));
    };
    let entry = subject.entry();
    let wanted = pieces.next();
    Some(
        match entry
            .examples
            .iter()
            .find(|example| wanted.is_none_or(|name| example.name == name))
        {
            Some(example) => page(subject, &entry, example),
            None => missing(format!(
                "`{name}` has no example `{}`.",
                wanted.unwrap_or_default()
            )),
        },
    )
}

fn address(subject: Subject) -> String {
    format!("#reference/{}", subject.name())
}

#[function_component]
fn Index() -> Html {
    let query = use_state_eq(String::new);
    let subjects: Vec<_> = Subject::all()
        .filter(|subject| subject.matches(&query))
        .collect();
    let families = subjects
        .chunk_by(|a, b| a.family() == b.family())
        .map(|family| {
            let cards = family.iter().map(|&subject| {
                html! {
                    <li><a class="guide-card" href={address(subject)}>
                        <strong class="mono">{subject.name()}</strong>
                        <span class="muted">{with_code(subject.summary())}</span>
                    </a></li>
                }
            });
            html!(<><h2>{family[0].family()}</h2><ul class="guide-cards">{for cards}</ul></>)
        });
    let found = match subjects.len() {
        _ if query.trim().is_empty() => String::new(),
        0 => "No entry has all of those words.".to_owned(),
        1 => "1 entry".to_owned(),
        entries => format!("{entries} entries"),
    };
    let oninput = move |event: InputEvent| query.set(browser::value_of(&event));
    html! {
        <div class="guide-page">
            <Title text="Reference"/>
            <p class="guide-lead">
                {"Every atomic and barrier of Shader Model 5. Each entry opens on threads that contend, and has an example \
                  for each edge: out of bounds, unaligned, and in a pixel that is not drawn. The wave intrinsics and \
                  64-bit atomics of Shader Model 6 come last."}
            </p>
            <div class="guide-search" role="search">
                <input type="search" aria-label="Search the reference" placeholder="Search: max, compare, groupshared…" {oninput}/>
                <span class="muted" role="status">{found}</span>
            </div>
            <div>{for families}</div>
        </div>
    }
}

fn page(subject: Subject, entry: &Entry, shown: &Example) -> Html {
    let examples = entry.examples.iter().map(|example| {
        let href = format!("{}/{}", address(subject), example.name);
let current = example.name == shown.name;
        html!(<a class="guide-chip" {href} aria-current={current.then_some("page")}>{example.title}</a>)
    });
    let text = html! {
        <div class="guide-scroll reference" tabindex="0">
            <p class="guide-crumb"><a href="#reference">{"Reference"}</a>{" · "}{subject.family()}</p>
            <Title text={subject.name()}/>
            <div class="prose">
                <p>{with_code(subject.summary())}</p>
                <Code text={entry.syntax.clone()}/>
                <h2>{"Examples"}</h2>
                <nav class="guide-chips" aria-label="Cases">{for examples}</nav>
                {facts(entry)}
            </div>
        </div>
    };
    // An example says all of its setup, so there is nothing for Find bugs to vary.
    let hidden = Hidden::default().with(Control::FindBugs);
    let bench = html! {
        <>
            <p class="reference-example prose" aria-live="polite"><strong>{shown.title}{". "}</strong>{with_code(&shown.text)}</p>
            <StoreProvider opening={Opening::text(shown.source.clone())}>
                <Playground layout={Layout::Fill} panels={Panels::EMBED} {hidden}/>
            </StoreProvider>
        </>
    };
    guides::beside(text, bench)
}

fn facts(entry: &Entry) -> Html {
    let list = |items: &[&str]| html!(<ul>{for items.iter().map(|item| html!(<li>{with_code(item)}</li>))}</ul>);
    let operands = entry.operands.iter().map(
        |&(name, meaning)| html!(<><dt><code>{name}</code></dt><dd>{with_code(meaning)}</dd></>),
    );
    let related = entry.related.iter().map(
        |&subject| html!(<a class="guide-chip mono" href={address(subject)}>{subject.name()}</a>),
    );
    html! {
        <>
            if !entry.operands.is_empty() { <h2>{"Operands"}</h2><dl>{for operands}</dl> }
            if !entry.destinations.is_empty() { <h2>{"Destinations"}</h2>{list(&entry.destinations)} }
            <h2>{"Stages"}</h2><p>{with_code(&entry.stages)}</p>
            <h2>{"Shader models"}</h2><p>{&entry.models}</p>
            if !entry.notes.is_empty() { <h2>{"Notes"}</h2>{list(&entry.notes)} }
            if !entry.related.is_empty() { <h2>{"In the other language"}</h2><p class="guide-chips">{for related}</p> }
        </>
    }
}
