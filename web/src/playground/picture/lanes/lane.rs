//! What is true of each lane at this moment, and the button that shows it at any scale.

use lanewise::machine::{Action, Event, LaneState, Machine};
use lanewise::session::Session;
use yew::prelude::*;

use crate::playground::picture::access::kind_look;
use crate::playground::state::State;
use crate::playground::state::waves::Wave;

/// What every lane is drawn against.
pub struct Scene<'a> {
    pub machine: &'a Machine,
    pub watched: u32,
    /// The step that led here, if it was in this pass.
    pub event: Option<&'a Event>,
    /// The thread whose access is the next step.
    next: Option<u32>,
    involved: &'a [u32],
    /// Ascending.
    lit: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Lane {
    pub thread: u32,
    /// Its place in the wave.
    pub index: u32,
    pub state: LaneState,
    pub pixel: Option<[u32; 2]>,
    /// The tone of what it did in the last step.
    pub acted: Option<&'static str>,
    pub is_watched: bool,
    is_lit: bool,
    remarks: Remarks,
}

#[derive(Clone, Copy, PartialEq)]
struct Remarks {
    has_access: bool,
    goes_next: bool,
    is_helper: bool,
    is_discarded: bool,
    is_suppressed: bool,
    is_involved: bool,
}

impl Remarks {
    /// Those that apply, each as a class and in words.
    fn listed(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let all = [
            (self.has_access, "pending", "has an access to make"),
            (self.goes_next, "next", "goes next"),
            (self.is_helper, "helper", "helper"),
            (self.is_discarded, "discarded", "discarded"),
            (self.is_suppressed, "suppressed", "its write was not made"),
            (self.is_involved, "involved", "part of the chosen finding"),
        ];
        all.into_iter()
            .filter_map(|(applies, class, words)| applies.then_some((class, words)))
    }
}

impl<'a> Scene<'a> {
    pub fn new(state: &'a State, session: &'a Session) -> Scene<'a> {
        let machine = session.run().machine();
        let mut lit: Vec<u32> = state
            .hovered_links()
            .iter()
            .map(|link| link.thread)
            .collect();
        lit.sort();
        Scene {
            machine,
            watched: state.watched_thread(),
            event: session.event().filter(|event| event.pass == machine.pass()),
            next: session
                .run()
                .next()
                .filter(|next| next.is_access)
                .map(|next| next.thread),
            involved: &state.selection.focus.threads,
            lit,
        }
    }

    pub fn lanes(&self, wave: Wave) -> impl Iterator<Item = Lane> {
        let view = self.machine.wave(wave.group, wave.index);
        wave.threads().zip(0..).map(move |(thread, index)| {
            let pixel = self.machine.launch().pixel(thread);
            let is_helper = pixel.is_some_and(|pixel| pixel.helper);
            let was_suppressed = |event: &Event| {
                event.thread == thread && matches!(event.action, Action::Suppressed(_))
            };
            Lane {
                thread,
                index,
                state: wave.lane(self.machine, index),
                pixel: pixel.map(|pixel| [pixel.x, pixel.y]),
                acted: self.event.and_then(|event| acted(event, wave, index)),
                is_watched: thread == self.watched,
                is_lit: self.lit.binary_search(&thread).is_ok(),
                remarks: Remarks {
                    has_access: view.is_some_and(|view| view.has_pending_access(index)),
                    goes_next: self.next == Some(thread),
                    is_helper,
                    is_discarded: !is_helper && view.is_some_and(|view| view.is_discarded(index)),
                    is_suppressed: self.event.is_some_and(was_suppressed),
                    is_involved: self.involved.contains(&thread),
                },
            }
        })
    }
}

fn acted(event: &Event, wave: Wave, lane: u32) -> Option<&'static str> {
    match event.action {
        Action::Access(access) => {
            (event.thread == wave.first_thread + lane).then(|| kind_look(access.kind).1)
        }
        Action::Local | Action::Fence(_) => {
            let took_part = event.thread == wave.first_thread && event.lanes >> lane & 1 == 1;
            took_part.then_some("tone-local")
        }
        Action::Suppressed(_) | Action::Arrive(_) | Action::Release(_) | Action::Finish => None,
    }
}

/// A lane's state, as a class and a word.
pub fn state_name(state: LaneState) -> &'static str {
    match state {
        LaneState::Active => "active",
        LaneState::Masked => "masked",
        LaneState::Waiting => "waiting",
        LaneState::Finished => "finished",
    }
}

impl Lane {
    pub fn class(&self) -> String {
        let mut names = vec!["lane", state_name(self.state)];
        names.extend(self.remarks.listed().map(|(class, _)| class));
        names.extend(self.acted.iter().flat_map(|tone| ["acted", tone]));
        names.extend(self.is_watched.then_some("watched"));
        names.extend(self.is_lit.then_some("lit"));
        names.join(" ")
    }

    /// A click makes it go next. Only the watched lane is a tab stop, and the arrow keys reach the others.
    pub fn button(&self, description: Option<String>, inside: Html) -> Html {
        let Lane { thread, index, .. } = *self;
        let state = state_name(self.state);
        let mut label = match self.pixel {
            Some([x, y]) => format!("Thread {thread}, pixel ({x}, {y}): {state}"),
            None => format!("Thread {thread}, lane {index}: {state}"),
        };
        for (_, words) in self.remarks.listed() {
            label.extend([", ", words]);
        }
        html! {
            <button class={self.class()} data-thread={thread.to_string()} tabindex={if self.is_watched { "0" } else { "-1" }}
                title={description.is_none().then(|| label.clone())} aria-label={label} aria-description={description}>
                {inside}
            </button>
        }
    }
}
