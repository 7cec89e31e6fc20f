//! A challenge's question, verdict, hints and solution.

use std::rc::Rc;

use lanewise::course::{Attempt, Challenge, Part, Shader, Verdict, Witness};
use yew::prelude::*;

use super::lesson::Opened;
use super::task::{Task, use_task};
use crate::playground::state::{Action, Store, on, use_store};
use crate::ui::markdown;
use crate::ui::{Icon, icon, with_code};
use crate::{browser, guides};

#[derive(Properties, PartialEq)]
pub struct ChallengeProps {
    pub opened: Rc<Opened>,
    pub part: usize,
    pub shader: usize,
    pub solved: bool,
    pub on_solved: Callback<()>,
    /// Whether the solution is shown.
    pub revealed: bool,
    pub on_reveal: Callback<()>,
}

#[function_component]
pub fn ChallengeCard(props: &ChallengeProps) -> Html {
    let store = use_store();
    let task = use_task();
    let card = use_node_ref();
    let prediction = use_state_eq(String::new);
    let hints = use_state_eq(|| 0);
    let verdict = use_state_eq(|| None::<Verdict>);
    use_effect_with(((*verdict).clone(), *hints, props.revealed), {
        let card = card.clone();
        move |(verdict, hints, revealed)| {
            if verdict.is_some() || *hints > 0 || *revealed {
                guides::show_end_of(&card);
            }
        }
    });
    let part = &props.opened.lesson.parts[props.part];
    let shader = &part.shaders[props.shader];
    let Some(challenge) = &shader.challenge else {
        return Html::default();
    };

    let onsubmit = {
        let store = store.clone();
        let task = task.clone();
        let challenge = challenge.clone();
        let start = shader.source();
        let prediction = prediction.clone();
        let verdict = verdict.setter();
        let on_solved = props.on_solved.clone();
        let show_ending = (challenge == Challenge::Break).then(|| on(&store, Action::Run));
        let done = Callback::from(move |judged: Verdict| {
            if judged.passed {
                on_solved.emit(());
                show_ending.iter().for_each(|show| show.emit(()));
            }
            verdict.set(Some(judged));
        });
        move |event: SubmitEvent| {
            event.prevent_default();
            let attempt = attempt(&challenge, &store, &prediction);
            let challenge = challenge.clone();
            let start = start.clone();
            task.start(
                move |searcher| challenge.judge(&start, &attempt, searcher),
                done.clone(),
            );
        }
    };
    let (name, goal, check) = wording(challenge);
    // Both buttons stay when used up, so that the focus is kept and a second click does not land on the solution.
    let next_hint = part.hints.len().min(*hints + 1);
    let more_hints = {
        let hints = hints.clone();
        move |_| hints.set(next_hint)
    };
    html! {
        <section class="challenge" aria-label="Challenge" ref={card}>
            <h2>{name}if props.solved { <span class="badge ok">{icon(Icon::Check)}{"Solved"}</span> }</h2>
            <form {onsubmit}>
                if let Challenge::Predict { ask } = challenge {
                    <label>
                        <span>{"What can "}<code>{ask}</code>{" hold at the end?"}</span>
                        <input type="text" autocomplete="off" spellcheck="false" value={(*prediction).clone()}
                            oninput={move |event: InputEvent| prediction.set(browser::value_of(&event))}/>
                    </label>
                }
                <p class="muted">{with_code(goal)}</p>
                <div class="guide-actions">
                    <button class="primary" type="submit">{check}</button>
                    if next_hint > 0 {
                        <button type="button" aria-disabled={(*hints == next_hint).to_string()} onclick={more_hints}>
                            {if next_hint == 1 { "Hint".to_owned() } else { format!("Hint {next_hint}") }}
                        </button>
                    }
                    if has_solution(part, shader) {
                        <button type="button" aria-disabled={props.revealed.to_string()} onclick={props.on_reveal.reform(drop)}>
                            {"Solution"}
                        </button>
                    }
                </div>
            </form>
            <div aria-live="polite">
                {for part.hints.iter().take(*hints).map(|hint| html! {
                    <div class="challenge-note prose"><h3>{"Hint"}</h3>{markdown::render(hint)}</div>
                })}
            </div>
            <div role="status">{task.notice().or_else(|| verdict.as_ref().map(|verdict| outcome(verdict, &store)))}</div>
            <div aria-live="polite">
                if props.revealed || verdict.as_ref().is_some_and(|verdict| verdict.passed) {
                    <Solution opened={props.opened.clone()} part={props.part} shader={props.shader} whole={props.revealed}/>
                }
            </div>
        </section>
    }
}

/// The kind's name, what it asks for, and its button.
fn wording(challenge: &Challenge) -> (&'static str, &'static str, &'static str) {
    match challenge {
        Challenge::Predict { .. } => (
            "Predict",
            "List every possible value, with commas between.",
            "Check my answer",
        ),
        Challenge::Break => (
            "Break it",
            "Click lanes to choose who goes next. Find an order that breaks an `expect`, or hangs.",
            "Check my order",
        ),
        Challenge::Fix { .. } => (
            "Fix it",
            "Edit the shader until no order shows an error. Keep its threads, inputs and `expect`.",
            "Check my fix",
        ),
    }
}

fn attempt(challenge: &Challenge, store: &Store, prediction: &str) -> Attempt {
    match challenge {
        Challenge::Predict { .. } => Attempt::Prediction(prediction.to_owned()),
        Challenge::Break => Attempt::Order(store.link().schedule),
        Challenge::Fix { .. } => Attempt::Shader((*store.text.source).clone()),
    }
}

fn has_solution(part: &Part, shader: &Shader) -> bool {
    let needs_author = matches!(shader.challenge, Some(Challenge::Fix { .. }));
    !needs_author || part.solution(shader).is_some() || !part.explanation.is_empty()
}

fn outcome(verdict: &Verdict, store: &Store) -> Html {
    let replay = verdict.witness.clone().map(
        |Witness {
             wave,
             schedule,
             step,
         }| {
            let store = store.clone();
            move |_| {
                if store
                    .scenario()
                    .is_some_and(|scenario| scenario.setup.wave != wave)
                {
                    store.dispatch(Action::SetHeader("wave", Some(wave.to_string())));
                }
                store.dispatch(Action::Replay {
                    schedule: schedule.clone(),
                    step: Some(step),
                });
            }
        },
    );
    html! {
        <>
            {guides::verdict(verdict.passed, &verdict.message)}
            if let Some(onclick) = replay { <button {onclick}>{"Show me that order"}</button> }
        </>
    }
}

#[derive(Properties, PartialEq)]
struct SolutionProps {
    opened: Rc<Opened>,
    part: usize,
    shader: usize,
    /// With the answer itself, and not only why it is right.
    whole: bool,
}

#[function_component]
fn Solution(props: &SolutionProps) -> Html {
    let store = use_store();
    let task = use_task();
    let answer = use_state_eq(|| None);
    let part = &props.opened.lesson.parts[props.part];
    let shader = &part.shaders[props.shader];
    use_effect_with(props.whole, {
        let (task, answer, shader, written) = (
            task.clone(),
            answer.setter(),
            shader.clone(),
            part.solution(shader).cloned(),
        );
        move |&whole| {
            if whole {
                find_answer(
                    &task,
                    shader,
                    written,
                    Callback::from(move |found| answer.set(Some(found))),
                );
            }
        }
    });
    let answer = answer.clone().as_ref().map(|answer| match answer.clone() {
        Err(why) => html!(<p>{with_code(&why)}</p>),
        Ok(Attempt::Prediction(values)) => html!(<p>{"The answer: "}<code>{values}</code></p>),
        Ok(Attempt::Order(schedule)) => {
            let start = shader.block.text.clone();
            let onclick = move |_| {
                if store.text.source.text != start {
                    store.dispatch(Action::SetText(start.clone()));
                }
                store.dispatch(Action::Replay {
                    schedule: schedule.clone(),
                    step: None,
                });
            };
            html!(<p><button {onclick}>{"Show an order that fails"}</button></p>)
        }
        Ok(Attempt::Shader(source)) => {
            let onclick = store.callback(move |_| Action::SetText(source.text.clone()));
            html!(<p><button {onclick}>{"Put the solution in the editor"}</button></p>)
        }
    });
    html! {
        if props.whole || !part.explanation.is_empty() {
            <div class="challenge-note prose">
                <h3>{if props.whole { "Solution" } else { "Why" }}</h3>
                {markdown::render(&part.explanation)}
                {task.notice().or(answer)}
            </div>
        }
    }
}

fn find_answer(
    task: &Task,
    shader: Shader,
    written: Option<Shader>,
    found: Callback<Result<Attempt, String>>,
) {
    match (shader.challenge.clone(), written) {
        (Some(Challenge::Fix { .. }), Some(written)) => {
            found.emit(Ok(Attempt::Shader(written.source())))
        }
        (Some(Challenge::Fix { .. }) | None, _) => {}
        (Some(challenge), _) => task.start(
            move |searcher| challenge.solve(&shader.source(), searcher),
            found,
        ),
    }
}
