//! One screen of a lesson: its text and challenge, beside a playground that holds its shader.

use std::rc::Rc;

use lanewise::course::{Challenge, Part, Shader};
use lanewise::scenario::Language;
use yew::prelude::*;

use super::challenge::ChallengeCard;
use super::lesson::Opened;
use super::progress;
use crate::guides;
use crate::playground::state::{Action, Opening, StoreProvider, use_store};
use crate::playground::{Control, Hidden, Layout, Panels, Playground};
use crate::ui::markdown;

#[derive(Clone, Properties, PartialEq)]
pub struct PartProps {
    pub opened: Rc<Opened>,
    pub part: usize,
    pub head: Html,
    pub foot: Html,
    pub shows_introduction: bool,
    /// The names of the controls and panels that later lessons teach.
    pub untaught: Vec<String>,
    pub solved: bool,
    pub on_solved: Callback<()>,
}

impl PartProps {
    fn part(&self) -> &Part {
        &self.opened.lesson.parts[self.part]
    }

    /// Where the student's edits to a shader are kept. If the lesson's shader changes, they are left behind.
    fn work_key(&self, shader: &Shader) -> String {
        format!(
            "work.{}",
            progress::fingerprint(&format!(
                "{}/{}/{}",
                self.opened.name, self.part, shader.block.text
            ))
        )
    }
}

#[function_component]
pub fn PartView(props: &PartProps) -> Html {
    let language = use_state_eq(progress::language);
    let shaders = &props.part().shaders;
    let shader = shaders
        .iter()
        .position(|shader| shader.language == *language)
        .unwrap_or(0);
    let opening = use_memo(shader, |&index| {
        let shader = shaders.get(index)?;
        Some(Opening::text(
            progress::recall(&props.work_key(shader)).unwrap_or_else(|| shader.block.text.clone()),
        ))
    });
    let prose = use_memo((), |()| prose(props));
    let on_language = use_callback(language.setter(), |chosen, language| {
        progress::choose_language(chosen);
        language.set(chosen);
    });
    let Some(opening) = (*opening).clone() else {
        return html!(<div class="guide-page">{props.head.clone()}{(*prose).clone()}{props.foot.clone()}</div>);
    };
    html! {
        <StoreProvider {opening}>
            <Bench part={props.clone()} {shader} prose={(*prose).clone()} {on_language}/>
        </StoreProvider>
    }
}

fn prose(props: &PartProps) -> Html {
    let part = props.part();
    html! {
        <div class="prose lesson-prose">
            if props.shows_introduction { {markdown::render(&props.opened.lesson.introduction)} }
            if let Some(topic) = &part.topic { {markdown::render(&topic.text)} }
            if !part.title.is_empty() { <h2>{&part.title}</h2> }
            {markdown::render(&part.text)}
        </div>
    }
}

#[derive(Properties, PartialEq)]
struct BenchProps {
    part: PartProps,
    shader: usize,
    prose: Html,
    on_language: Callback<Language>,
}

#[function_component]
fn Bench(
    BenchProps {
        part: props,
        shader: index,
        prose,
        on_language,
    }: &BenchProps,
) -> Html {
    let store = use_store();
    let revealed = use_state_eq(|| false);
    let shader = &props.part().shaders[*index];
    let is_edited = store.text.source.text != shader.block.text;
    // It depends on the text alone, since the store holds the other language's for a moment after a switch.
    use_effect_with(store.text.source.clone(), {
        let key = props.work_key(shader);
        let edited = store.text.edited;
        move |source| match (edited, is_edited) {
            (true, true) => progress::keep(&key, &source.text),
            (true, false) => progress::forget(&key),
            (false, _) => {}
        }
    });
    let is_unsolved = shader.challenge.is_some() && !props.solved && !*revealed;
    // The explorer or an edit would give these two kinds away.
    let is_locked = is_unsolved
        && matches!(
            shader.challenge,
            Some(Challenge::Predict { .. } | Challenge::Break)
        );
    let start_over = store.callback({
        let text = shader.block.text.clone();
        move |_| Action::SetText(text.clone())
    });
    let languages = props.part().shaders.iter().map(|other| {
        let language = other.language;
let is_chosen = other.language == shader.language;
        html! {
            <button aria-pressed={is_chosen.to_string()} onclick={on_language.reform(move |_| language)}>
                {match language { Language::Assembly => "In assembly", Language::Hlsl => "In HLSL" }}
            </button>
        }
    });
    let text = html! {
        <>
            <div class="guide-scroll" tabindex="0">
                {props.head.clone()}
                {prose.clone()}
                if shader.challenge.is_some() {
                    <ChallengeCard key={*index} opened={props.opened.clone()} part={props.part} shader={*index}
                        solved={props.solved} on_solved={props.on_solved.clone()}
                        revealed={*revealed} on_reveal={let revealed = revealed.setter(); move |()| revealed.set(true)}/>
                }
            </div>
            <div class="guide-options">
                if props.part().shaders.len() > 1 {
                    <div class="guide-switch" role="group" aria-label="Language">{for languages}</div>
                }
                if is_edited { <button class="link" onclick={start_over}>{"Restore the shader"}</button> }
            </div>
            {props.foot.clone()}
        </>
    };
    let is_taught = |name: &str| !props.untaught.iter().any(|untaught| untaught == name);
    let panels = Panels {
        timeline: is_taught("Timeline"),
        // An edit can bring an error into any lesson.
        findings: is_taught("Findings") || is_edited,
        outcomes: false,
        ..Panels::ALL
    };
    let untaught = props
        .untaught
        .iter()
        .filter_map(|name| Control::named(name));
    let mut hidden = untaught.fold(Hidden::default(), Hidden::with);
    if is_locked {
        hidden = hidden.with(Control::Explore).with(Control::FindBugs);
    }
    if is_unsolved {
        hidden = hidden.with(Control::Fixes);
    }
    guides::beside(
        text,
        html!(<Playground layout={Layout::Fill} readonly={is_locked} {panels} {hidden}/>),
    )
}
