//! Changes to the text, which is the one truth: each ends in a new scenario and a new session.

use std::rc::Rc;

use lanewise::finding::Edit;
use lanewise::run::Position;
use lanewise::scenario::{Language, Source, edit};
use lanewise::schedule::{Base, Schedule};
use lanewise::session::Goal;

use super::{Action, Focus, Motion, Opening, State};
use crate::browser::crash;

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
        self.unloaded = true;
        self.apply(Action::Resume { schedule, position });
    }

    pub(super) fn resume(&mut self, schedule: &str, position: Position) {
        if self.session.is_none() {
            return;
        }
        if schedule.is_empty() {
            self.travel(Goal::Position(position), false);
        } else {
            self.order = schedule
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
            source: Rc::new(source),
            document: self.document + 1,
            edition: self.edition + 1,
            revision: self.revision + 1,
            rests: self.rests,
            searches: self.searches,
            speed: self.speed,
            on_edit: self.on_edit.clone(),
            ..State::default()
        };
    }

    pub(super) fn change(&mut self, change: impl FnOnce(&mut Source)) {
        change(Rc::make_mut(&mut self.source));
        crash::keep(&self.source);
        self.on_edit.emit(self.source.clone());
        self.deferred.clear();
        (self.unloaded, self.edited, self.motion) = (true, true, Motion::Still);
    }

    pub(super) fn set_text(&mut self, text: String) {
        self.change(|source| source.text = text);
        self.load();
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
            self.set_text(edit::apply(&self.source.text, change));
        } else {
            self.say("That edit was made for the text before your last change.");
        }
    }

    pub(super) fn load(&mut self) {
        if !std::mem::take(&mut self.unloaded) {
            return;
        }
        self.notice = None;
        match self.load_or_wait() {
            None => {}
            Some(Ok(scenario)) => {
                self.by_line &= scenario.language == Language::Hlsl;
                (self.errors, self.thread, self.focus) = (Rc::default(), None, Focus::default());
                self.edition += 1;
                self.report = None;
                self.restart(Rc::new(scenario));
            }
            Some(Err(errors)) => self.errors = errors.into(),
        }
    }

    /// Loads what was just typed, and tells whether there is a scenario to run.
    pub(super) fn prepare(&mut self) -> bool {
        if self.must_wait() {
            return false;
        }
        if !self.errors.is_empty() {
            self.say("The text has to load before it can run: mend what Source lists.");
        }
        self.errors.is_empty()
    }

    pub(super) fn toggle_breakpoint(&mut self, line: u32) {
        match self.breakpoints.iter().position(|&set| set == line) {
            Some(index) => {
                self.breakpoints.remove(index);
                self.say(format!("Breakpoint removed from line {line}."));
            }
            None => {
                self.breakpoints.push(line);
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
