//! Waiting for the reader of a language, which is fetched when a text first needs it.

use lanewise::diagnostic::Diagnostic;
use lanewise::scenario::{Language, Scenario};

use super::{Action, State};
use crate::{browser, languages};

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
        self.text.wait != Wait::None && self.playback.session.is_none()
    }

    /// The language whose front end is on its way.
    pub fn awaited(&self) -> Option<Language> {
        if let Wait::Fetching(language) = self.text.wait {
            Some(language)
        } else {
            None
        }
    }

    /// `None` when the wait has begun.
    pub(super) fn load_or_wait(&mut self) -> Option<Result<Scenario, Vec<Diagnostic>>> {
        if let Err(error) = self.text.source.check_size() {
            self.text.wait = Wait::None;
            return Some(Err(vec![error]));
        }
        let (language, loaded) = browser::timed("load", || {
            let language = Language::of(&self.text.source.text);
            (
                language,
                languages::toolchain(language)
                    .get()
                    .map(|tools| Scenario::load_using(&self.text.source, tools.front_end)),
            )
        });
        self.text.wait = if loaded.is_some() {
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
        self.text.needs_load |= self.text.wait == Wait::Failed
            || (self.playback.session.is_none() && self.text.errors.is_empty());
        self.load();
        self.text.wait != Wait::None
    }

    pub(super) fn end_wait(&mut self, language: Language, has_come: bool) {
        if self.text.wait != Wait::Fetching(language) {
            return;
        }
        if has_come {
            self.text.needs_load = true;
            self.load();
            std::mem::take(&mut self.text.deferred)
                .into_iter()
                .for_each(|action| self.apply(action));
        } else {
            self.text.wait = Wait::Failed;
            self.text
                .deferred
                .retain(|action| matches!(action, Action::Resume { .. }));
            self.say(format!(
                "The {} could not be fetched. Check the connection and press Step, or reload.",
                name(language)
            ));
        }
    }
}

fn name(language: Language) -> &'static str {
    match language {
        Language::Assembly => "assembler",
        Language::Hlsl => "HLSL compiler",
    }
}
