//! Waiting for the HLSL compiler, which is fetched when a text first needs it.

use lanewise::diagnostic::Diagnostic;
use lanewise::hlsl::Compiler;
use lanewise::scenario::{Language, Scenario};

use super::{Action, State};
use crate::{browser, parts};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Wait {
    #[default]
    None,
    Fetching,
    /// The next move tries again.
    Failed,
}

impl State {
    /// Whether a document that has just been opened is still without its scenario.
    pub fn awaits_first_load(&self) -> bool {
        self.wait != Wait::None && self.session.is_none()
    }

    /// `None` when the wait has begun.
    pub(super) fn load_or_wait(&mut self) -> Option<Result<Scenario, Vec<Diagnostic>>> {
        let compiler = parts::COMPILER.get();
        if compiler.is_none() && Language::of(&self.source.text) == Language::Hlsl {
            self.wait = Wait::Fetching;
            self.say("Loading the HLSL compiler…");
            return None;
        }
        self.wait = Wait::None;
        let for_assembly: Compiler = |_, _| Err(vec![Diagnostic::new(Default::default(), "this is not assembly")]);
        Some(browser::timed("load", || Scenario::load_using(&self.source, compiler.unwrap_or(for_assembly))))
    }

    /// Loads what was just typed, and tells whether that needs the compiler first.
    pub(super) fn must_wait(&mut self) -> bool {
        self.unloaded |= self.wait == Wait::Failed || (self.session.is_none() && self.errors.is_empty());
        self.load();
        self.wait != Wait::None
    }

    pub(super) fn end_wait(&mut self, has_come: bool) {
        if self.wait != Wait::Fetching {
            return;
        }
        if has_come {
            self.unloaded = true;
            self.load();
            std::mem::take(&mut self.deferred).into_iter().for_each(|action| self.apply(action));
        } else {
            self.wait = Wait::Failed;
            self.deferred.retain(|action| matches!(action, Action::Resume { .. }));
            self.say("The HLSL compiler could not be fetched. Check the connection, then press Step.");
        }
    }
}
