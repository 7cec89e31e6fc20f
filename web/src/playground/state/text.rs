//! Changes to the text, which is the one truth: each ends in a new scenario and a new session.

use std::rc::Rc;

use lanewise::diagnostic::Diagnostic;
use lanewise::finding::Edit;
use lanewise::run::Position;
use lanewise::scenario::{Language, Source, edit};
use lanewise::schedule::{Base, Schedule};
use lanewise::session::Goal;
use yew::Callback;

use super::front_end::Wait;
use super::{Action, Focus, Motion, Opening, State};
use crate::browser::crash;

/// The text, and how far it is from being loaded.
#[derive(Clone, Default)]
pub struct Text {
    /// The text as typed.
    pub source: Rc<Source>,
    /// Why the text does not load. The session is then that of the last text that did.
    pub errors: Rc<[Diagnostic]>,
    /// The text has changed since it was last loaded.
    pub needs_load: bool,
    /// The text has changed since it was opened.
    pub edited: bool,
    /// Counts the documents opened.
    pub document: u32,
    /// Hears each change of the text as it is made. Drawing may lag, and the page may close before it.
    pub(super) on_edit: Callback<Rc<Source>>,
    /// Whether the text needs a front end that has not come.
    pub(super) wait: Wait,
    /// The moves asked for meanwhile.
    pub(super) deferred: Vec<Action>,
}

impl State {
    pub(super) fn open(
        &mut self,
        Opening {
            source,
            schedule,
            position,
        }: Opening,
    ) {
        self.start_document(source);
        self.text.needs_load = true;
        self.apply(Action::Resume { schedule, position });
    }

    pub(super) fn resume(&mut self, schedule: &str, position: Position) {
        if self.playback.session.is_none() {
            return;
        }
        if schedule.is_empty() {
            self.travel(Goal::Position(position), false);
        } else {
            self.playback.order = schedule
                .parse::<Schedule>()
                .ok()
                .map(|order| order.base)
                .filter(|&base| base != Base::InTurn);
            self.replay(schedule, Goal::Position(position));
        }
    }

    pub(super) fn recover(&mut self, source: Source) {
        self.start_document(source);
        self.say("Lanewise restarted after a fault, and kept your text. Edit it, or press Step to try it again.");
    }

    /// The counters go on, so that no panel takes the new document for the old.
    fn start_document(&mut self, source: Source) {
        crash::keep(&source);
        *self = State {
            text: Text {
                source: Rc::new(source),
                document: self.text.document + 1,
                on_edit: self.text.on_edit.clone(),
                ..Text::default()
            },
            playback: self.playback.for_new_document(),
            search: self.search.cleared(),
            scenario_version: self.scenario_version + 1,
            revision: self.revision + 1,
            settled_revision: self.settled_revision,
            ..State::default()
        };
    }

    pub(super) fn change(&mut self, change: impl FnOnce(&mut Source)) {
        change(Rc::make_mut(&mut self.text.source));
        crash::keep(&self.text.source);
        self.text.on_edit.emit(self.text.source.clone());
        self.text.deferred.clear();
        self.search.hunt = None;
        self.text.needs_load = true;
        self.text.edited = true;
        self.playback.motion = Motion::Still;
    }

    pub(super) fn set_text(&mut self, text: String) {
        self.change(|source| source.text = text);
        self.load();
    }

    pub(super) fn try_text(&mut self, text: String) {
        let before = self.is_current().then(|| self.text.source.text.clone());
        self.set_text(text);
        let error = self.text.errors.first().map(|error| error.message.clone());
        if let (Some(before), Some(error)) = (before, error) {
            self.set_text(before);
            self.say(format!("Nothing changed: {error}."));
        }
    }

    pub(super) fn set_file(&mut self, name: String, text: Option<String>) {
        self.change(|source| match text {
            Some(text) => drop(source.files.insert(name, text)),
            None => drop(source.files.remove(&name)),
        });
        self.load();
    }

    pub(super) fn apply_edit(&mut self, change: &Edit) {
        if self.is_current() {
            self.set_text(edit::apply(&self.text.source.text, change));
        } else {
            self.say("That edit was made for the text before your last change.");
        }
    }

    pub(super) fn load(&mut self) {
        if !std::mem::take(&mut self.text.needs_load) {
            return;
        }
        self.notice = None;
        match self.load_or_wait() {
            None => {}
            Some(Ok(scenario)) => {
                match scenario.language {
                    Language::Assembly => self.playback.by_line = false,
                    Language::Hlsl => {}
                }
                self.text.errors = Rc::default();
                self.selection.thread = None;
                self.selection.focus = Focus::default();
                self.scenario_version += 1;
                self.search.found = None;
                self.restart(Rc::new(scenario));
            }
            Some(Err(errors)) => self.text.errors = errors.into(),
        }
    }

    /// Loads what was just typed, and tells whether there is a scenario to run.
    pub(super) fn prepare(&mut self) -> bool {
        if self.must_wait() {
            return false;
        }
        if !self.text.errors.is_empty() {
            self.say("The text has to load before it can run: mend what Source lists.");
        }
        self.text.errors.is_empty()
    }

    pub(super) fn toggle_breakpoint(&mut self, line: u32) {
        match self
            .playback
            .breakpoints
            .iter()
            .position(|&set| set == line)
        {
            Some(index) => {
                self.playback.breakpoints.remove(index);
                self.say(format!("Breakpoint removed from line {line}."));
            }
            None => {
                self.playback.breakpoints.push(line);
                let runs = self.scenario().is_none_or(|scenario| {
                    scenario
                        .passes
                        .iter()
                        .flat_map(|pass| &pass.program.code)
                        .any(|code| code.span.line == line)
                });
                let effect = if runs {
                    "Run stops before it"
                } else {
                    "it holds no instruction, so nothing stops there"
                };
                self.say(format!("Breakpoint set on line {line}: {effect}."));
            }
        }
    }
}
