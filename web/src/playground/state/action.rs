//! Every way in which the state changes.

use std::rc::Rc;

use lanewise::finding::{Address, Edit};
use lanewise::run::Position;
use lanewise::scenario::{Language, Source, edit};
use lanewise::schedule::{Base, Choice};
use lanewise::session::Goal;
use yew::{Callback, Reducible};

use super::{Focus, Found, Hover, Motion, Opening, State};
use crate::ui::reading::Reading;

#[derive(Clone)]
pub enum Action {
    Open(Opening),
    /// Opens a text without loading it, as it may be what crashed the page.
    Recover(Source),
    /// The person typed in the scenario, or in an included file. Loading waits for a pause.
    Type {
        file: Option<String>,
        text: String,
    },
    Load,
    /// Whether a language's front end could be fetched.
    Fetched(Language, bool),
    /// Names who is to hear of each change of the text.
    OnEdit(Callback<Rc<Source>>),
    SetText(String),
    /// As `SetText`, but a text that loads is not given up for one that does not.
    TryText(String),
    Apply(Edit),
    /// Sets a key of the header to a TOML value, or removes it.
    SetHeader(&'static str, Option<String>),
    /// Adds or replaces an included file, or removes it.
    SetFile(String, Option<String>),

    /// Goes to the moment that a link names. An empty schedule stands for the header's order.
    Resume {
        schedule: String,
        position: Position,
    },
    Step,
    Back,
    NextAccess,
    /// One instruction of the wave that goes next, in all its lanes.
    StepWave,
    /// Until the watched thread's group passes a barrier.
    NextBarrier,
    Run,
    Play,
    Pause,
    Reset,
    Seek(u64),
    Choose(Choice),
    /// Follows another order up to a step, or to its end.
    Replay {
        schedule: String,
        step: Option<u64>,
    },
    /// Follows another order up to the moment when it has made that many accesses and is about to make the next.
    Visit {
        schedule: String,
        accesses: u64,
    },
    /// Follows another order to its end, then goes to the step at which it parts from one that it was compared with.
    ShowParting {
        schedule: String,
        step: Option<u64>,
    },
    SetOrder(Base),
    /// Time has come for the next slice of a run, or the next step of a play.
    Tick,

    Explore,
    /// What the search of this scenario version has found so far.
    Found(u32, Found),
    FindBugs,
    /// The lines that no trial of Find bugs has reached.
    Untried(Vec<u32>),
    /// Takes the text with one bug's settings in its header.
    OpenBug {
        text: String,
        settings: Vec<String>,
    },
    /// Takes those settings out again.
    ListBugs,

    Show(Focus),
    SelectThread(u32),
    FollowSteps,
    Hover(Option<Hover>),
    SelectCell(Address),
    ToggleBreakpoint(u32),
    SetBreakpoints(Vec<u32>),
    SetByLine(bool),
    SetSpeed(usize),
    SetReading(Option<Reading>),
    Notice(String),
    Several(Vec<Action>),
}

impl Action {
    fn needs_scenario(&self) -> bool {
        use Action::*;
        matches!(
            self,
            Resume { .. }
                | Step
                | Back
                | NextAccess
                | StepWave
                | NextBarrier
                | Run
                | Play
                | Reset
                | Seek(_)
                | Choose(_)
                | Explore
                | FindBugs
        ) || matches!(
            self,
            Replay { .. } | Visit { .. } | ShowParting { .. } | SetOrder(_)
        )
    }
}

impl Reducible for State {
    type Action = Action;

    fn reduce(self: Rc<State>, action: Action) -> Rc<State> {
        let mut state = Rc::unwrap_or_clone(self);
        state.apply(action);
        Rc::new(state)
    }
}

impl State {
    pub(super) fn apply(&mut self, action: Action) {
        let is_move = action.needs_scenario() || matches!(action, Action::Tick | Action::Hover(_));
        if action.needs_scenario() && self.must_wait() {
            self.text.deferred.push(action);
        } else {
            self.perform(action);
        }
        self.settled_revision += u64::from(!(is_move && self.is_running()));
    }

    fn perform(&mut self, action: Action) {
        match action {
            Action::Open(opening) => self.open(opening),
            Action::Recover(source) => self.recover(source),
            Action::Type { file, text } => self.change(|source| match file {
                Some(name) => drop(source.files.insert(name, text)),
                None => source.text = text,
            }),
            Action::Load => self.load(),
            Action::Fetched(language, has_come) => self.end_wait(language, has_come),
            Action::OnEdit(listener) => self.text.on_edit = listener,
            Action::SetText(text) => self.set_text(text),
            Action::TryText(text) => self.try_text(text),
            Action::Apply(change) => self.apply_edit(&change),
            Action::SetHeader(key, Some(value)) => {
                self.set_text(edit::set(&self.text.source.text, key, &value))
            }
            Action::SetHeader(key, None) => {
                self.set_text(edit::remove(&self.text.source.text, key))
            }
            Action::SetFile(name, text) => self.set_file(name, text),

            Action::Resume { schedule, position } => self.resume(&schedule, position),
            Action::Step => self.step(),
            Action::Back => self.back(),
            Action::NextAccess => self.advance(|session| session.next_access(), true),
            Action::StepWave => self.step_wave(),
            Action::NextBarrier => {
                let thread = self.watched_thread();
                self.advance(|session| session.next_barrier(thread), true);
            }
            Action::Run => self.run(),
            Action::Play => self.play(),
            Action::Pause => self.playback.motion = Motion::Still,
            Action::Reset => self.reset(),
            Action::Seek(step) => self.seek(step),
            Action::Choose(choice) => self.choose(choice),
            Action::Replay { schedule, step } => {
                self.replay(&schedule, step.map_or(Goal::End, Goal::Step))
            }
            Action::Visit { schedule, accesses } => {
                self.replay(
                    &schedule,
                    Goal::Position(Position {
                        accesses,
                        steps_after: u64::MAX,
                    }),
                );
            }
            Action::ShowParting { schedule, step } => {
                self.replay(&schedule, Goal::End);
                if let Some(step) = step {
                    self.seek(step);
                }
                self.playback.parting = step;
            }
            Action::SetOrder(base) => {
                self.playback.order = Some(base);
                self.reset();
            }
            Action::Tick => self.tick(),

            Action::Explore => self.search.requests += u32::from(self.prepare()),
            Action::Found(version, found) => {
                self.search.found = Some(found).filter(|_| version == self.scenario_version)
            }
            Action::FindBugs => self.find_bugs(),
            Action::Untried(lines) => {
                if let Some(hunt) = &mut self.search.hunt {
                    hunt.untried = lines;
                }
            }
            Action::OpenBug { text, settings } => self.open_bug(text, Some(settings)),
            Action::ListBugs => self.list_bugs(),

            Action::Show(focus) => {
                self.selection.focus = focus;
                self.selection.has_chosen_cell = false;
                self.selection.thread = None;
            }
            Action::SelectThread(thread) => self.selection.thread = Some(thread),
            Action::Hover(hover) => self.selection.hover = hover,
            Action::FollowSteps => self.selection.thread = None,
            Action::SelectCell(address) => {
                self.selection.has_chosen_cell = true;
                self.selection.focus = Focus {
                    address: Some(address),
                    ..Focus::default()
                }
            }
            Action::ToggleBreakpoint(line) => self.toggle_breakpoint(line),
            Action::SetBreakpoints(lines) => self.playback.breakpoints = lines,
            Action::SetByLine(by_line) => self.playback.by_line = by_line,
            Action::SetSpeed(speed) => self.playback.speed = Some(speed),
            Action::SetReading(reading) => self.selection.reading = reading,
            Action::Notice(notice) => self.say(notice),
            Action::Several(actions) => {
                for action in actions {
                    self.apply(action);
                }
            }
        }
    }
}
