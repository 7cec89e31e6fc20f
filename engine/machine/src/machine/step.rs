//! The machine's two kinds of step: a wave's local instruction, and a lane's access.
//!
//! A local step runs one instruction for all the wave's active lanes. An access is one lane's load, store or atomic on
//! one word, or its 64-bit atomic on two. Direct3D promises no order among the accesses of different threads, not even
//! those of one instruction (spec 7.14), so each is a step of its own.

use super::code::Code;
use super::perform::{Performed, WordChange};
use super::relaxed::{Landing, Window, is_hidden_from, landings};
use super::request::{Place, Request, Target};
use super::wave::{Signal, State};
use super::{Access, Action, Event, Machine, Work, explain};
use crate::race::ConflictingAccess;
use lanewise_program::lanes::{LaneMask, lanes_of};

impl Machine {
    /// The thread and instruction of the local step that comes next, unless the machine awaits a choice.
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
        let first = code.layout.first_thread(group.id, index);
        let wave = &mut group.waves[index as usize];
        let pc = wave.pc;
        let lanes = wave.active;
        if code.op(pc).exchanges_values() {
            self.before_exchange = Some((first, wave.clone().into()));
        }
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
        let (pc, sync) = group.waves[0].whole_at_barrier(code)?;
        let lanes = group.waves[0].lanes;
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
        let code = self.code();
        let group = &self.groups[at];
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
        let code = self.code();
        let waves = &self.groups[at].waves;
        let wave = &waves[index as usize];
        let can_hide = code.sharing.relaxed && code.sharing.group_fences;
        lanes_of(wave.pending()).filter(move |&lane| {
            let request = || wave.request(code, lane, wave.next_word(lane));
            !(can_hide && is_hidden_from(waves.iter(), (index, lane), &request()))
        })
    }

    /// A lane makes its next access in order.
    pub(crate) fn access(&mut self, code: &Code, at: usize, index: u32, lane: u32) -> Event {
        self.start(at, index);
        let group = &mut *self.groups[at];
        let thread = code.layout.first_thread(group.id, index) + lane;
        let wave = &group.waves[index as usize];
        let word = wave.next_word(lane);
        let request = wave.request(code, lane, word);
        let performed = self.device.land(code, group, thread, &request, None);
        let access = self.describe_access(at, &request, &performed);
        self.check(code, at, thread, &request);
        self.groups[at].waves[index as usize].complete(
            code,
            lane,
            word,
            &request,
            performed.returned(),
            &mut self.signals,
        );
        self.moved(code, at, index);
        self.find_work(code, at, index, false);
        event(code, request.pc, thread, 1 << lane, Action::Access(access))
    }

    /// An access in flight lands, in order or not.
    pub(crate) fn land(&mut self, code: &Code, at: usize, landing: &Landing) -> Event {
        let index = landing.wave;
        let lane = landing.flight.lane;
        let request = &landing.flight.request;
        self.start(at, index);
        let group = &mut *self.groups[at];
        let thread = code.layout.first_thread(group.id, index) + lane;
        let performed = self
            .device
            .land(code, group, thread, request, landing.stale);
        // The wave may pass this instruction without stopping at it.
        self.coverage.reach(code.pass, request.pc);
        let current = landing.flight.is_current(&group.waves[index as usize]);
        let access = Access {
            overtaken: landing.overtaken,
            stale: landing.stale.is_some(),
            ..self.describe_access(at, request, &performed)
        };
        if current {
            self.check(code, at, thread, request);
        }
        let wave = &mut self.groups[at].waves[index as usize];
        landing.flight.deliver(
            wave,
            code,
            performed.returned(),
            landing.hidden,
            &mut self.signals,
        );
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

    /// What an access did to its first word. What a 64-bit atomic did to its second is kept for [`Machine::high_word`].
    #[inline]
    fn describe_access(&mut self, at: usize, request: &Request, performed: &Performed) -> Access {
        let group = self.groups[at].id;
        let describe = |place: Option<Place>, operand, compare, change: WordChange| Access {
            kind: request.kind,
            address: place.map(|place| place.address(group)),
            old: change.old,
            operand,
            compare,
            new: change.new,
            result: change.result,
            fault: request.fault,
            overtaken: 0,
            stale: false,
        };
        let high = request.high.zip(performed.high);
        self.high_word = high.map(|(high, change)| {
            describe(
                request.place().map(Place::next),
                high.operand,
                high.compare,
                change,
            )
        });
        describe(
            request.place(),
            request.operand,
            request.compare,
            performed.low,
        )
    }

    fn check(&mut self, code: &Code, at: usize, thread: u32, request: &Request) {
        for place in request.places() {
            let group = &mut self.groups[at];
            if let Some(conflict) = self.device.check(code, group, thread, request, place) {
                let at_place = Request {
                    target: Target::Word(place),
                    ..*request
                };
                self.report_race(code, at, thread, &at_place, conflict);
            }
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
        if let Some(place) = request.place()
            && self.log.is_new_race(code.pass, request.pc, conflict)
        {
            let address = place.address(self.groups[at].id);
            self.log
                .add(explain::race(code, address, conflict, thread, request));
        }
    }

    /// Handles a wave's signals after it has moved.
    #[inline]
    pub(super) fn moved(&mut self, code: &Code, at: usize, wave: u32) {
        if !self.signals.is_empty() {
            let mut signals = std::mem::take(&mut self.signals);
            for signal in signals.drain(..) {
                self.handle_signal(code, at, wave, signal);
            }
            self.signals = signals;
        }
        let group = &mut self.groups[at];
        group.note(wave);
        let wave = &group.waves[wave as usize];
        if wave.has_reached_shared_step() {
            self.coverage.reach(code.pass, wave.pc);
        }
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
                let wave = &mut group.waves[index as usize];
                let watch = &mut group.watches[index as usize];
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
fn event(code: &Code, pc: u32, thread: u32, lanes: LaneMask, action: Action) -> Event {
    Event {
        pass: code.pass,
        pc: pc as usize,
        line: code.op(pc).line,
        thread,
        lanes,
        action,
    }
}
