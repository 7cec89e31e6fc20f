//! The playground's one state, and the actions that change it.

mod action;
mod front_end;
mod motion;
mod outline;
mod store;
mod text;

use std::cell::{Ref, RefCell};
use std::rc::Rc;

pub use action::Action;
use front_end::Wait;
use lanewise::diagnostic::Diagnostic;
use lanewise::explore::Report;
use lanewise::finding::Address;
use lanewise::link::Link;
use lanewise::run::Position;
use lanewise::scenario::{Language, Scenario, Source};
use lanewise::schedule::Base;
use lanewise::session::Session;
pub use motion::{Motion, SPEEDS};
pub use outline::use_outline;
pub use store::{AtRest, Store, StoreProvider, on, use_has_started, use_store};
use yew::Callback;

use crate::ui::reading::Reading;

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

/// What Source, Lanes and Memory mark: the parts of a finding, or a chosen cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Focus {
    pub lines: Vec<u32>,
    pub threads: Vec<u32>,
    pub address: Option<Address>,
}

#[derive(Clone, Default)]
pub struct State {
    /// The text as typed.
    pub source: Rc<Source>,
    /// Why the text does not load. The session is then that of the last text that did.
    pub errors: Rc<[Diagnostic]>,
    /// The text has changed since it was last loaded.
    pub unloaded: bool,
    /// The text has changed since it was opened.
    pub edited: bool,
    /// Counts the documents opened.
    pub document: u32,
    /// Counts the scenarios loaded.
    pub edition: u32,
    /// Counts the moves of the session.
    pub revision: u64,
    /// Counts the actions, but for those that only carry a long run on.
    rests: u64,
    /// Counts the times that a long run has stood still to be drawn, and says when it next does.
    beats: u64,
    next_beat: f64,
    /// Counts the presses of Explore.
    pub searches: u32,
    /// What the latest search of this edition has found.
    pub report: Option<Rc<Report>>,
    /// The step at which the session's order parts from one that it was compared with.
    pub parting: Option<u64>,
    pub motion: Motion,
    pub focus: Focus,
    /// The lane that the person chose to watch; `None` follows the steps.
    pub thread: Option<u32>,
    pub breakpoints: Vec<u32>,
    /// A sentence that stands in for the narration until the next move.
    pub notice: Option<Rc<str>>,
    /// Step and Back go by source line.
    pub by_line: bool,
    /// An index into [`SPEEDS`]; `None` until the person picks one.
    speed: Option<usize>,
    /// How words are shown; `None` follows their declared types.
    pub reading: Option<Reading>,
    /// Hears each change of the text as it is made. Drawing may lag, and the page may close before it.
    on_edit: Callback<Rc<Source>>,
    /// Whether the text needs a front end that has not come.
    wait: Wait,
    /// The moves asked for meanwhile.
    deferred: Vec<Action>,
    /// The order that Reset returns to; `None` for the header's.
    order: Option<Base>,
    /// A session is too large to copy for each action, so states share it and `revision` tells them apart.
    session: Option<Rc<RefCell<Session>>>,
}

impl State {
    /// To be dropped before any action is dispatched.
    pub fn session(&self) -> Option<Ref<'_, Session>> {
        self.session.as_ref().map(|session| session.borrow())
    }

    pub fn scenario(&self) -> Option<Rc<Scenario>> {
        self.session().map(|session| session.scenario().clone())
    }

    pub fn is_hlsl(&self) -> bool {
        self.session()
            .is_some_and(|session| session.scenario().language == Language::Hlsl)
    }

    pub fn is_moving(&self) -> bool {
        self.motion != Motion::Still
    }

    /// Whether it is going as fast as it can, so that drawing should be cheap.
    pub fn is_running(&self) -> bool {
        matches!(self.motion, Motion::Running { .. })
    }

    /// Whether the session is that of the text as it now stands.
    pub fn is_current(&self) -> bool {
        !self.unloaded && self.wait == Wait::None && self.errors.is_empty()
    }

    /// The thread whose registers are shown: the chosen one, a finding's, or the one that moved last or moves next.
    pub fn watched_thread(&self) -> u32 {
        let Some(session) = self.session() else {
            return 0;
        };
        let (run, pass) = (session.run(), session.run().machine().pass());
        let moved = session
            .event()
            .filter(|event| event.pass == pass)
            .map(|event| event.thread);
        let thread = self
            .thread
            .or(self.focus.threads.last().copied())
            .or(moved)
            .or(run.next().map(|next| next.thread));
        thread
            .unwrap_or(0)
            .min(run.machine().layout().threads.saturating_sub(1))
    }

    /// The text and this moment of it.
    pub fn link(&self) -> Link {
        let mut link = Link {
            source: (*self.source).clone(),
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
