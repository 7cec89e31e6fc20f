//! The part of the state that most steps leave alone, so that what surrounds the panels is not drawn with each.

use std::rc::Rc;

use lanewise::run::Status;
use lanewise::schedule::Base;
use yew::prelude::*;

use super::front_end::Wait;
use super::{Motion, State, Store};
use crate::ui::reading::Reading;

/// What a user of [`use_outline`] may rely on.
#[derive(PartialEq)]
pub(super) struct Outline {
    /// The text and the session, by their addresses.
    shared: (usize, Option<usize>),
    scenario_version: u32,
    wait: Wait,
    is_current: bool,
    searches: u32,
    has_hunt: bool,
    motion: Motion,
    speed: usize,
    reading: Option<Reading>,
    /// Whether the run is at its start, its status, its pass and its order.
    run: Option<(bool, Status, usize, Base)>,
}

impl Outline {
    pub(super) fn of(state: &State) -> Outline {
        let run = state.session().map(|session| {
            let run = session.run();
            (
                session.steps() == 0,
                run.status(),
                run.machine().pass(),
                run.schedule().base,
            )
        });
        Outline {
            shared: (
                Rc::as_ptr(&state.text.source).addr(),
                state
                    .playback
                    .session
                    .as_ref()
                    .map(|it| Rc::as_ptr(it).addr()),
            ),
            scenario_version: state.scenario_version,
            wait: state.text.wait,
            is_current: state.is_current(),
            searches: state.search.requests,
            has_hunt: state.search.hunt.is_some(),
            motion: state.playback.motion,
            speed: state.speed(),
            reading: state.selection.reading,
            run,
        }
    }
}

/// The store as it was when its [`Outline`] last changed.
#[derive(Clone, PartialEq)]
pub(super) struct Outlined(pub Store);

/// Like `use_store`, but the component draws again only when the [`Outline`] changes. Other fields may be stale.
#[hook]
pub fn use_outline() -> Store {
    use_context::<Outlined>()
        .expect("a panel is inside a StoreProvider")
        .0
}
