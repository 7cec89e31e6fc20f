//! Moves of the session. A long one goes in slices, between which the page draws and listens.

use std::cell::RefCell;
use std::rc::Rc;

use lanewise::run::{Run, Status};
use lanewise::scenario::Scenario;
use lanewise::schedule::{Base, Choice, Schedule};
use lanewise::session::{Goal, Session, Stop};

use super::State;
use crate::browser;

/// Steps a second.
pub const SPEEDS: [u32; 6] = [1, 2, 4, 10, 30, 60];
const USUAL_SPEED: usize = 1;
/// How long a slice goes on. Drawing may follow the last, and the two together must stay well under 50 ms.
const SLICE_MS: f64 = 10.0;
/// How often a long run is drawn, in place of a slice.
const REDRAW_MS: f64 = 100.0;
/// Steps between looks at the clock.
const STRIDE: u64 = 256;
/// A run of this many threads is taken to be long.
const MANY_THREADS: u32 = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Motion {
    #[default]
    Still,
    /// One step at a time, at the chosen speed.
    Playing,
    /// As fast as it can.
    Running { goal: Goal, heeds_breakpoints: bool },
}

/// The session, and how it moves.
#[derive(Clone, Default)]
pub struct Playback {
    pub motion: Motion,
    pub breakpoints: Vec<u32>,
    /// Step and Back go by source line.
    pub by_line: bool,
    /// The last move was a whole instruction of a wave.
    pub moved_a_wave: bool,
    /// The step at which the session's order parts from one that it was compared with.
    pub parting: Option<u64>,
    /// An index into [`SPEEDS`]; `None` until the person picks one.
    pub(super) speed: Option<usize>,
    /// The order that Reset returns to; `None` for the header's.
    pub(super) order: Option<Base>,
    /// When a long run next stands still to be drawn.
    next_redraw: f64,
    /// A session is too large to copy for each action, so states share it and `revision` tells them apart.
    pub(super) session: Option<Rc<RefCell<Session>>>,
}

impl Playback {
    /// What carries over to another document.
    pub(super) fn for_new_document(&self) -> Playback {
        Playback {
            speed: self.speed,
            ..Playback::default()
        }
    }
}

impl State {
    /// An index into [`SPEEDS`].
    pub fn speed(&self) -> usize {
        self.playback.speed.unwrap_or(USUAL_SPEED)
    }

    /// Milliseconds until the next [`Action::Tick`](super::Action::Tick) is due.
    pub(super) fn tick_delay(&self) -> Option<u32> {
        match self.playback.motion {
            Motion::Still => None,
            Motion::Playing => Some(1000 / SPEEDS[self.speed()]),
            Motion::Running { .. } => Some(0),
        }
    }

    pub(super) fn tick(&mut self) {
        match self.playback.motion {
            Motion::Still => {}
            Motion::Playing => self.play(),
            Motion::Running { .. } if browser::now() >= self.playback.next_redraw => {
                self.revision += 1;
                self.redraw_tick += 1;
                self.playback.next_redraw = browser::now() + REDRAW_MS;
            }
            Motion::Running {
                goal,
                heeds_breakpoints,
            } => {
                let before = self.session().map(|session| session.steps());
                let stop = self.travel(goal, heeds_breakpoints);
                // Judging a large memory and drawing the end each get a slice of their own.
                if stop == Some(Stop::Ended)
                    && before != self.session().map(|session| session.steps())
                {
                    self.playback.motion = Motion::Running {
                        goal,
                        heeds_breakpoints,
                    };
                }
            }
        }
    }

    pub(super) fn restart(&mut self, scenario: Rc<Scenario>) {
        let recorded = || {
            scenario
                .schedule
                .as_ref()
                .and_then(|text| text.parse().ok())
                .unwrap_or_default()
        };
        let schedule = self.playback.order.map_or_else(recorded, |base| {
            if let Base::Seeded(seed) = base {
                Schedule::seeded(seed)
            } else {
                Schedule::default()
            }
        });
        self.begin(Session::new(scenario, schedule));
    }

    fn begin(&mut self, session: Session) {
        self.playback.session = Some(Rc::new(RefCell::new(session)));
        self.playback.parting = None;
        self.stop();
    }

    /// Ends any motion, and clears what spoke of the moment before. A chosen cell stays chosen.
    fn stop(&mut self) {
        self.revision += 1;
        self.playback.next_redraw = browser::now() + REDRAW_MS;
        self.playback.motion = Motion::Still;
        self.notice = None;
        self.playback.moved_a_wave = false;
        self.selection.focus.lines.clear();
        self.selection.focus.threads.clear();
    }

    /// The session, once the text has loaded and any motion has stopped.
    fn take_control(&mut self) -> Option<Rc<RefCell<Session>>> {
        let session = self.prepare().then(|| self.playback.session.clone())??;
        self.stop();
        Some(session)
    }

    pub(super) fn reset(&mut self) {
        if let Some(scenario) = self.prepare().then(|| self.scenario()).flatten() {
            self.selection.thread = None;
            self.restart(scenario);
        }
    }

    pub(super) fn replay(&mut self, schedule: &str, goal: Goal) {
        let Some(scenario) = self.prepare().then(|| self.scenario()).flatten() else {
            return;
        };
        match schedule.parse() {
            Ok(schedule) => {
                self.begin(Session::new(scenario, schedule));
                self.travel(goal, false);
            }
            Err(why) => self.say(format!("That order cannot be replayed: {why}.")),
        }
    }

    pub(super) fn seek(&mut self, step: u64) {
        if self.take_control().is_some() {
            self.travel(Goal::Step(step), false);
        }
    }

    fn one_step(&self) -> fn(&Session) -> Goal {
        if self.playback.by_line {
            Session::next_line
        } else {
            |session| Goal::Step(session.steps() + 1)
        }
    }

    pub(super) fn step(&mut self) {
        self.advance(self.one_step(), false);
    }

    pub(super) fn step_wave(&mut self) {
        self.advance(Session::next_instruction, false);
        self.playback.moved_a_wave = true;
    }

    pub(super) fn back(&mut self) {
        let Some(session) = self.take_control() else {
            return;
        };
        let back = if self.playback.by_line {
            Session::back_line
        } else {
            Session::back
        };
        if !back(&mut session.borrow_mut()) {
            self.say("This is the start: nothing has happened yet.");
        }
    }

    /// Takes a step and goes on playing, unless that met a breakpoint or the end.
    pub(super) fn play(&mut self) {
        if self
            .session()
            .is_some_and(|session| session.run().status() != Status::Running)
        {
            self.seek(0);
        }
        let Some(session) = self.take_control() else {
            return;
        };
        let goal = self.one_step()(&session.borrow());
        if self.travel(goal, true) == Some(Stop::Arrived)
            && session.borrow().run().status() == Status::Running
        {
            self.playback.motion = Motion::Playing;
        }
    }

    /// A long run is drawn before it starts. Just after, the browser is busy optimising the engine, and draws slowly.
    pub(super) fn run(&mut self) {
        let Some(session) = self.take_control() else {
            return;
        };
        let is_long = |run: &Run| {
            run.status() == Status::Running && run.machine().layout().threads >= MANY_THREADS
        };
        if is_long(session.borrow().run()) {
            self.playback.motion = Motion::Running {
                goal: Goal::End,
                heeds_breakpoints: true,
            };
            self.redraw_tick += 1;
            self.playback.next_redraw = browser::now() + 3.0 * REDRAW_MS;
        } else {
            self.travel(Goal::End, true);
        }
    }

    pub(super) fn advance(&mut self, goal: impl Fn(&Session) -> Goal, heeds_breakpoints: bool) {
        if let Some(session) = self.take_control() {
            let goal = goal(&session.borrow());
            self.travel(goal, heeds_breakpoints);
        }
    }

    pub(super) fn choose(&mut self, choice: Choice) {
        let Some(session) = self.take_control() else {
            return;
        };
        let chosen = session.borrow_mut().choose(choice);
        self.playback.parting = self.playback.parting.filter(|_| chosen.is_err());
        self.selection.thread = chosen.is_err().then_some(choice.thread);
        if let Err(error) = chosen {
            self.say(format!("Nothing moved: {error}."));
        }
    }

    /// Goes towards the goal for one slice. `None` when the order does not fit the shader.
    pub(super) fn travel(&mut self, goal: Goal, heeds_breakpoints: bool) -> Option<Stop> {
        let session = self.playback.session.clone()?;
        let mut session = session.borrow_mut();
        let breakpoints = if heeds_breakpoints {
            self.playback.breakpoints.as_slice()
        } else {
            &[]
        };
        let deadline = browser::now() + SLICE_MS;
        let mut stop = session.pursue(goal, breakpoints, STRIDE);
        while matches!(stop, Ok(Stop::Budget)) && browser::now() < deadline {
            stop = session.pursue(goal, breakpoints, STRIDE);
        }
        self.revision += 1;
        self.playback.motion = Motion::Still;
        match &stop {
            Ok(Stop::Budget) => {
                self.playback.motion = Motion::Running {
                    goal,
                    heeds_breakpoints,
                }
            }
            Ok(Stop::Breakpoint) => {
                let line = session.run().next().map_or(0, |next| next.line);
                self.say(format!("Stopped at the breakpoint on line {line}."));
            }
            Ok(Stop::Arrived | Stop::Ended | Stop::Limit) => {}
            Err(error) => self.say(format!(
                "The recorded order does not fit this shader: {error}."
            )),
        }
        stop.ok()
    }
}
