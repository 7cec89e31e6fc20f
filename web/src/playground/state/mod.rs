//! The playground's one state, and the actions that change it.

mod action;
pub mod finding;
mod front_end;
mod hover;
mod outline;
mod playback;
mod search;
mod selection;
mod store;
mod text;
pub mod waves;

use std::cell::Ref;
use std::rc::Rc;

pub use action::Action;
use front_end::Wait;
pub use hover::Hover;
use lanewise::link::Link;
use lanewise::run::Position;
use lanewise::scenario::{Language, Scenario, Source};
use lanewise::session::Session;
pub use outline::use_outline;
pub use playback::{Motion, Playback, SPEEDS};
pub use search::{Found, Hunt, Search};
pub use selection::{Focus, Selection};
pub use store::{AtRest, Store, StoreProvider, on, use_has_started, use_store};
pub use text::Text;

/// What a playground starts from: a text, and a moment in one order of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Opening {
    pub source: Source,
    /// Empty for the header's order, or else the default one.
    pub schedule: String,
    pub position: Position,
}

impl Opening {
    pub fn text(text: impl Into<String>) -> Opening {
        Opening {
            source: Source::new(text.into()),
            ..Opening::default()
        }
    }
}

impl From<Link> for Opening {
    fn from(
        Link {
            source,
            schedule,
            position,
            ..
        }: Link,
    ) -> Opening {
        Opening {
            source,
            schedule,
            position,
        }
    }
}

#[derive(Clone, Default)]
pub struct State {
    pub text: Text,
    pub playback: Playback,
    pub selection: Selection,
    pub search: Search,
    /// A sentence that stands in for the narration until the next move.
    pub notice: Option<Rc<str>>,
    /// Counts the scenarios loaded.
    pub scenario_version: u32,
    /// Counts the moves of the session.
    pub revision: u64,
    /// Counts the actions, but for those that only carry a long run on.
    settled_revision: u64,
    /// Counts the times that a long run has stood still to be drawn.
    redraw_tick: u64,
}

impl State {
    /// To be dropped before any action is dispatched.
    pub fn session(&self) -> Option<Ref<'_, Session>> {
        self.playback
            .session
            .as_ref()
            .map(|session| session.borrow())
    }

    pub fn scenario(&self) -> Option<Rc<Scenario>> {
        self.session().map(|session| session.scenario().clone())
    }

    pub fn is_hlsl(&self) -> bool {
        self.session()
            .is_some_and(|session| match session.scenario().language {
                Language::Assembly => false,
                Language::Hlsl => true,
            })
    }

    pub fn is_moving(&self) -> bool {
        self.playback.motion != Motion::Still
    }

    /// Whether it is going as fast as it can, so that drawing should be cheap.
    pub fn is_running(&self) -> bool {
        matches!(self.playback.motion, Motion::Running { .. })
    }

    /// Whether the session is that of the text as it now stands.
    pub fn is_current(&self) -> bool {
        !self.text.needs_load && self.text.wait == Wait::None && self.text.errors.is_empty()
    }

    /// The text and this moment of it.
    pub fn link(&self) -> Link {
        let mut link = Link {
            source: (*self.text.source).clone(),
            ..Link::default()
        };
        if let Some(session) = self.session().filter(|_| self.is_current()) {
            link.schedule = session.run().schedule().to_string();
            link.position = session.run().position();
        }
        link
    }

    fn say(&mut self, notice: impl Into<Rc<str>>) {
        self.notice = Some(notice.into());
    }
}
