//! The machine's two kinds of step: a wave's local instruction, and a lane's access.

use super::code::Code;
use super::relaxed::{Landing, Window, is_hidden_from, landings};
use super::request::Request;
use super::wave::{Signal, State};
use super::{Action, Event, Machine, Work, explain, lanes_of};
use crate::race::ConflictingAccess;

impl Machine {
    /// The thread and instruction of the local step that comes next, unless the machine is settled.
    pub(crate) fn next_local(&self) -> Option<(u32, u32)> {
        let (at, wave) = match self.work? {
            Work::Wave { at, wave, .. } => (at, wave),
            Work::Release { at } => (at, 0),
        };
        let group = &self.groups[at];
        Some((
            self.code().layout.first_thread(group.id, wave),
            group.waves[wave as usize].pc,
        ))
    }

    /// Takes the local step that is in hand.
    #[inline]
    pub(crate) fn step_locally(&mut self, code: &Code) -> Option<Event> {
        let (at, index, rest) = match self.work? {
            Work::Wave { at, wave, rest } => (at, wave, rest),
            Work::Release { at } => return self.release(code, at),
        };
        let group = &mut self.groups[at];
        let (first, wave) = (
            code.layout.first_thread(group.id, index),
            &mut group.waves[index as usize],
        );
        let (pc, lanes) = (wave.pc, wave.active);
        let (mut action, lane) = wave.step(code, &mut self.signals);
        if let Action::Suppressed(access) = &mut action {
            access.old = access
                .address
                .map_or(access.old, |address| self.word(address));
            access.new = access.old;
        }
        self.moved(code, at, index);
        self.find_work(code, at, index, rest);
        let lanes = if matches!(action, Action::Suppressed(_)) {
            1 << lane
        } else {
            lanes
        };
        Some(event(code, pc, first + lane, lanes, action))
    }

    fn release(&mut self, code: &Code, at: usize) -> Option<Event> {
        let group = &mut self.groups[at];
        let ((pc, sync), lanes) = (group.waves[0].whole_at_barrier(code)?, group.waves[0].lanes);
        let first = code.layout.first_thread(group.id, 0);
        self.device
            .order
            .pass_barrier(&mut group.order, group.id, sync);
        group.end_wait();
        for wave in 0..code.layout.waves_per_group {
            let group = &mut self.groups[at];
            group.watches[wave as usize].met = true;
            group.waves[wave as usize].pass_barrier(code, &mut self.signals);
            self.moved(code, at, wave);
        }
        self.find_work(code, at, 0, true);
        Some(event(code, pc, first, lanes, Action::Release(sync)))
    }

    /// Every access in flight in a wave, under relaxed memory.
    pub(crate) fn landings(&self, at: usize, wave: u32) -> Vec<Landing> {
        let (code, group) = (self.code(), &self.groups[at]);
        let own = Window::of(&group.waves[wave as usize], code);
        // What the other waves have in flight matters only past a sync.
        let window = |(index, mate)| match index == wave {
            true => own.clone(),
            false if own.crosses_sync() => Window::of(mate, code),
            false => Window::default(),
        };
        let windows: Vec<_> = (0..).zip(&group.waves).map(window).collect();
        let waves: Vec<_> = group.waves.iter().zip(&windows).collect();
        landings(
            code,
            &waves,
            wave,
            code.layout.first_thread(group.id, wave),
            &self.device.views,
        )
    }

    /// The lanes of a wave that can make their next access in order.
    pub(crate) fn lanes_in_order(&self, at: usize, index: u32) -> impl Iterator<Item = u32> {
        let (code, waves) = (self.code(), &self.groups[at].waves);
        let wave = &waves[index as usize];
        lanes_of(wave.pending()).filter(move |&lane| {
            let place = || wave.request(code, lane, wave.next_word(lane)).place();
            !(code.sharing.relaxed
                && code.sharing.group_fences
                && is_hidden_from(waves.iter(), (index, lane), place()))
        })
    }

    /// A lane makes its next access in order.
    pub(crate) fn access(&mut self, code: &Code, at: usize, index: u32, lane: u32) -> Event {
        self.start(at, index);
        let group = &mut *self.groups[at];
        let (thread, wave) = (
            code.layout.first_thread(group.id, index) + lane,
            &group.waves[index as usize],
        );
        let word = wave.next_word(lane);
        let request = wave.request(code, lane, word);
        let access = self.device.land(code, group, thread, &request, None);
        self.check(code, at, thread, &request);
        self.groups[at].waves[index as usize].complete(
            code,
            lane,
            word,
            &request,
            access.result,
            &mut self.signals,
        );
        self.moved(code, at, index);
        self.find_work(code, at, index, false);
        event(code, request.pc, thread, 1 << lane, Action::Access(access))
    }

    /// An access in flight lands, in order or not.
    pub(crate) fn land(&mut self, code: &Code, at: usize, landing: &Landing) -> Event {
        let (index, lane, request) = (landing.wave, landing.flight.lane, &landing.flight.request);
        self.start(at, index);
        let group = &mut *self.groups[at];
        let thread = code.layout.first_thread(group.id, index) + lane;
        let mut access = self
            .device
            .land(code, group, thread, request, landing.stale);
        access.overtaken = landing.overtaken;
        let current = landing.flight.is_current(&group.waves[index as usize]);
        if current {
            self.check(code, at, thread, request);
        }
        let wave = &mut self.groups[at].waves[index as usize];
        landing
            .flight
            .deliver(wave, code, access.result, landing.hidden, &mut self.signals);
        if current {
            self.moved(code, at, index);
            self.find_work(code, at, index, false);
        }
        event(code, request.pc, thread, 1 << lane, Action::Access(access))
    }

    #[inline]
    pub(super) fn start(&mut self, at: usize, wave: u32) {
        let group = &mut self.groups[at];
        self.under_way += u32::from(!std::mem::replace(&mut group.started, true));
        group.watches[wave as usize].accessed = true;
    }

    fn check(&mut self, code: &Code, at: usize, thread: u32, request: &Request) {
        if let Some(conflict) = self
            .device
            .check(code, &mut self.groups[at], thread, request)
        {
            self.report_race(code, at, thread, request, conflict);
        }
    }

    #[cold]
    pub(super) fn report_race(
        &mut self,
        code: &Code,
        at: usize,
        thread: u32,
        request: &Request,
        conflict: ConflictingAccess,
    ) {
        if let Some(place) = request
            .place()
            .filter(|_| self.log.is_new_race(code.pass, request.pc, conflict))
        {
            self.log.add(explain::race(
                code,
                place.address(self.groups[at].id),
                conflict,
                thread,
                request,
            ));
        }
    }

    /// Hears what a wave has to tell after it has moved.
    #[inline]
    pub(super) fn moved(&mut self, code: &Code, at: usize, wave: u32) {
        if !self.signals.is_empty() {
            let mut signals = std::mem::take(&mut self.signals);
            signals
                .drain(..)
                .for_each(|signal| self.handle_signal(code, at, wave, signal));
            self.signals = signals;
        }
        self.groups[at].note(wave);
    }

    fn handle_signal(&mut self, code: &Code, at: usize, index: u32, signal: Signal) {
        let group = &mut *self.groups[at];
        let first = code.layout.first_thread(group.id, index);
        match signal {
            Signal::Fence { sync, lanes } => self.device.order.fence(
                &mut group.order,
                lanes_of(lanes).map(|lane| first + lane),
                sync,
            ),
            Signal::Problem { pc, lane, problem } => {
                if self.log.is_new_problem(code.pass, pc, problem) {
                    self.log
                        .add(explain::problem(code, pc, first + lane, problem));
                }
            }
            Signal::Retired {
                lane,
                request,
                passed_sync,
            } => {
                if passed_sync {
                    self.device
                        .acquire_and_release(code, group, first + lane, &request);
                }
                self.check(code, at, first + lane, &request);
            }
            Signal::Lapped => {
                let (wave, watch) = (
                    &mut group.waves[index as usize],
                    &mut group.watches[index as usize],
                );
                watch.lap(wave, code, self.device.changes);
                if watch.repeats(self.device.changes) {
                    self.may_be_spinning = true;
                    if !watch.accessed && !watch.met {
                        wave.state = State::Spinning;
                    }
                }
            }
            Signal::Stalled => {}
        }
    }
}

#[inline]
fn event(code: &Code, pc: u32, thread: u32, lanes: u64, action: Action) -> Event {
    Event {
        pass: code.pass,
        pc: pc as usize,
        line: code.op(pc).line,
        thread,
        lanes,
        action,
    }
}
