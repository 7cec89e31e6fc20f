//! The reference: an index, and for each entry its facts beside a live example.

use lanewise::reference::{Entry, Example, Subject};
use yew::prelude::*;

use crate::guides::{self, Title};
use crate::playground::state::{Opening, StoreProvider};
use crate::playground::{Layout, Panels, Playground};
use crate::ui::{Code, with_code};

/// The page at `reference`, `reference/NAME` or `reference/NAME/EXAMPLE`.
pub fn view(fragment: &str) -> Option<Html> {
    let mut pieces = fragment.trim_end_matches('/').split('/');
    pieces.next().filter(|&first| first == "reference")?;
    let Some(name) = pieces.next() else {
        return Some(index());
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
    let (entry, wanted) = (subject.entry(), pieces.next());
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

fn index() -> Html {
    let subjects: Vec<_> = Subject::all().collect();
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
    html! {
        <div class="guide-page">
            <Title text="Reference"/>
            <p class="guide-lead">
                {"Every atomic and barrier of Shader Model 5. Each entry has an example to step through for the normal \
                  case, and one for each edge: out of bounds, unaligned, and in a pixel that is not drawn."}
            </p>
            {for families}
        </div>
    }
}

fn page(subject: Subject, entry: &Entry, shown: &Example) -> Html {
    let examples = entry.examples.iter().map(|example| {
        let (href, current) = (format!("{}/{}", address(subject), example.name), example.name == shown.name);
        html!(<a class="guide-chip" {href} aria-current={current.then_some("page")}>{example.title}</a>)
    });
    html! {
        <div class="guide-split reference">
            <div class="guide-text">
                <div class="guide-scroll">
                    <p class="guide-crumb"><a href="#reference">{"Reference"}</a>{" · "}{subject.family()}</p>
                    <Title text={subject.name()}/>
                    <div class="prose">
                        <p>{with_code(subject.summary())}</p>
                        <Code text={entry.syntax.clone()}/>
                        {facts(entry)}
                    </div>
                </div>
            </div>
            <div class="guide-bench">
                <section class="reference-examples" aria-label="Examples">
                    <nav class="guide-chips" aria-label="Cases">{for examples}</nav>
                    <p class="prose" aria-live="polite"><strong>{shown.title}{". "}</strong>{with_code(&shown.text)}</p>
                </section>
                <StoreProvider opening={Opening::text(shown.source.clone())}>
                    <Playground layout={Layout::Fill} panels={Panels::EMBED} settings={false} assembly={guides::is_roomy()}/>
                </StoreProvider>
            </div>
        </div>
    }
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
            <h2>{"Destinations"}</h2>{list(&entry.destinations)}
            <h2>{"Stages"}</h2><p>{with_code(&entry.stages)}</p>
            <h2>{"Shader models"}</h2><p>{&entry.models}</p>
            if !entry.notes.is_empty() { <h2>{"Notes"}</h2>{list(&entry.notes)} }
            if !entry.related.is_empty() { <h2>{"In the other language"}</h2><p class="guide-chips">{for related}</p> }
        </>
    }
}
