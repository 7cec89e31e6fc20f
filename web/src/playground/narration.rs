//! The line that says what just happened. It is also the live region, so a screen reader hears each step.

use lanewise::run::{DEFAULT_MAX_STEPS, Status};
use lanewise::session::Session;
use yew::prelude::*;

use crate::playground::state::{State, use_store};
use crate::ui::{Icon, count, grouped, icon, with_code};

#[function_component]
pub fn Narration() -> Html {
    let store = use_store();
    let steps = store.session().map_or(0, |session| session.steps());
    let running = store.is_running();
    let ending = store
        .session()
        .filter(|_| store.text.errors.is_empty() && !running)
        .and_then(|session| ending(&session));
    // A count that changes with every slice of a run would drown a screen reader.
    let counter = html!(<span class="counter">{"Step "}<b>{grouped(steps)}</b>{" "}</span>);
    html! {
        <div class="narration">
            if running { {counter.clone()} }
            <div role="status">
                if !running { {counter} }
                <span class={classes!("sentence", store.notice.is_some().then_some("notice"))}>{sentence(&store)}{" "}</span>
                {ending.unwrap_or_default()}
            </div>
        </div>
    }
}

fn sentence(state: &State) -> Html {
    if let Some(notice) = &state.notice {
        return with_code(notice);
    }
    match (state.session(), state.text.errors.len() as u64) {
        (None, 0) => Html::default(),
        (None, errors) => html!({
            format!(
                "The text has {}, listed under Source.",
                count(errors, "error")
            )
        }),
        (Some(_), 0) if state.is_running() => html!("Running… Press Pause to stop here."),
        (Some(session), 0) => match narrate(state, &session) {
            Some(sentence) => with_code(&sentence),
            None => {
                html!(<>{"Press "}<b>{"Step"}</b>{" to begin, or click a lane to make it go first."}</>)
            }
        },
        (Some(_), errors) => {
            html!({
                format!(
                    "The text has {}. The panels show the last version that loaded.",
                    count(errors, "error")
                )
            })
        }
    }
}

fn narrate(state: &State, session: &Session) -> Option<String> {
    if state.playback.moved_a_wave {
        session.narrate_instruction()
    } else {
        session.narrate()
    }
}

fn ending(session: &Session) -> Option<Html> {
    let run = session.run();
    let errors = run
        .findings()
        .iter()
        .filter(|finding| finding.is_error())
        .count() as u64;
    let (tone, picture, text) = match run.status() {
        Status::Running if run.steps() < DEFAULT_MAX_STEPS => return None,
        Status::Running => (
            "warning",
            Icon::Warning,
            format!(
                "Stopped at the limit of {}",
                count(DEFAULT_MAX_STEPS, "step")
            ),
        ),
        Status::Limit => (
            "warning",
            Icon::Warning,
            "Stopped at the limit on groups under way".to_owned(),
        ),
        Status::Hang => (
            "error",
            Icon::Error,
            "Stuck: it can never finish".to_owned(),
        ),
        Status::Finished if errors > 0 => (
            "error",
            Icon::Error,
            format!("Finished with {}", count(errors, "error")),
        ),
        Status::Finished if !run.coverage().missing(session.scenario()).is_empty() => (
            "warning",
            Icon::Warning,
            "Finished, but some lines never ran".to_owned(),
        ),
        Status::Finished => (
            "ok",
            Icon::Check,
            "Finished, with no error in this order".to_owned(),
        ),
    };
    Some(html!(<span class={classes!("badge", "ending", tone)}>{icon(picture)}{text}</span>))
}
