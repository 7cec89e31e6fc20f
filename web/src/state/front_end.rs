//! Waiting for the reader of a language, which is fetched when a text first needs it.

use lanewise::diagnostic::Diagnostic;
use lanewise::scenario::{Language, Scenario};

use super::{Action, State};
use crate::{browser, parts};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Wait {
    #[default]
    None,
    Fetching(Language),
    /// The next move tries again.
    Failed,
}

impl State {
    /// Whether a document that has just been opened is still without its scenario.
    pub fn awaits_first_load(&self) -> bool {
        self.wait != Wait::None && self.session.is_none()
    }

    /// The language whose front end is on its way.
    pub fn awaited(&self) -> Option<Language> {
        if let Wait::Fetching(language) = self.wait {
            Some(language)
        } else {
            None
        }
    }

    /// `None` when the wait has begun.
    pub(super) fn load_or_wait(&mut self) -> Option<Result<Scenario, Vec<Diagnostic>>> {
        if let Err(error) = self.source.check_size() {
            self.wait = Wait::None;
            return Some(Err(vec![error]));
        }
        let (language, loaded) = browser::timed("load", || {
            let language = Language::of(&self.source.text);
            (
                language,
                parts::front_end(language)
                    .get()
                    .map(|front_end| Scenario::load_using(&self.source, front_end)),
            )
        });
        self.wait = if loaded.is_some() {
            Wait::None
        } else {
            Wait::Fetching(language)
        };
        if loaded.is_none() {
            self.say(format!("Loading the {}…", name(language)));
        }
        loaded
    }

    /// Loads what was just typed, and tells whether that needs a front end first.
    pub(super) fn must_wait(&mut self) -> bool {
        self.unloaded |=
            self.wait == Wait::Failed || (self.session.is_none() && self.errors.is_empty());
        self.load();
        self.wait != Wait::None
    }

    pub(super) fn end_wait(&mut self, language: Language, has_come: bool) {
        if self.wait != Wait::Fetching(language) {
            return;
        }
        if has_come {
            self.unloaded = true;
            self.load();
            std::mem::take(&mut self.deferred)
                .into_iter()
                .for_each(|action| self.apply(action));
        } else {
            self.wait = Wait::Failed;
            self.deferred
                .retain(|action| matches!(action, Action::Resume { .. }));
            self.say(format!(
                "The {} could not be fetched. Check the connection and press Step, or reload.",
                name(language)
            ));
        }
    }
}

fn name(language: Language) -> &'static str {
    if language == Language::Hlsl {
        "HLSL compiler"
    } else {
        "assembler"
    }
}
