//! The one machine: groups of waves over shared memory. It is deterministic, and has no order of its own.
//!
//! After an access its wave runs on, a step at a time, until its next access, a barrier or its end. Then the machine
//! awaits a choice: whoever drives it chooses the next access. So its state depends only on the order of accesses.

pub(crate) mod bounds;
mod burst;
pub(crate) mod code;
mod device;
pub(crate) mod effect;
mod event;
mod exchange;
pub(crate) mod explain;
pub(crate) mod group;
pub(crate) mod perform;
pub(crate) mod relaxed;
pub(crate) mod request;
pub(crate) mod spin;
mod step;
mod store;
mod view;
pub(crate) mod wave;

use std::collections::VecDeque;
use std::rc::Rc;

#[doc(hidden)]
pub use crate::layout::ThreadLocation as Seat;
pub use crate::layout::{Layout, ThreadLocation};
use code::Code;
use device::Device;
pub use event::{Access, AccessKind, Action, Event, Fault};
pub use exchange::{Exchange, LaneExchange, Pattern};
pub(crate) use explain::HangCause;
use explain::Log;
use group::Group;
pub use lanewise_program::lanes::{LaneMask, MAX_LANES, lanes_of};
pub use relaxed::{IN_FLIGHT, STALE_DEPTH};
use store::{Bank, Paged};
pub use view::{Alternative, Frame, GroupState, LaneState, WaveView};
use wave::{Signal, State, Wave};

use crate::coverage::Coverage;
use lanewise_program::finding::Finding;

/// Up to this many groups, finished ones are kept to be looked at.
const GROUPS_KEPT: u32 = 64;

/// The local work that is in hand. It is always within one group.
#[derive(Clone, Copy)]
enum Work {
    /// The wave takes local steps; then, if `rest`, each later wave of its group does.
    Wave {
        at: usize,
        wave: u32,
        rest: bool,
    },
    Release {
        at: usize,
    },
}

#[derive(Clone)]
pub struct Machine {
    codes: Rc<[Code]>,
    pass: usize,
    device: Device,
    /// The memory before the first step, whose pages `device` shares until it writes them.
    initial: Rc<Device>,
    fresh_shared: Vec<Bank>,
    /// Loaded and unfinished, by ascending id.
    pub(crate) groups: VecDeque<Box<Group>>,
    /// Finished, by ascending id.
    kept: Vec<Rc<Group>>,
    /// A bit for each group that has been loaded.
    loaded: Paged<u64>,
    first_unloaded: u32,
    under_way: u32,
    work: Option<Work>,
    signals: Vec<Signal>,
    /// A wave has gone round a loop in vain, so a hang is worth looking for.
    pub(crate) may_be_spinning: bool,
    /// What the latest access did to its second word, if it had one.
    high_word: Option<Access>,
    /// The first thread of the wave that last took a single step of a wave operation, and that wave just before.
    before_exchange: Option<(u32, Rc<Wave>)>,
    log: Log,
    pub(crate) coverage: Coverage,
}

impl Machine {
    pub(crate) fn new(codes: Rc<[Code]>) -> Machine {
        let initial = Rc::new(Device::new(codes[0].setup()));
        Machine::from(codes, initial)
    }

    pub(crate) fn restart(&self) -> Machine {
        Machine::from(self.codes.clone(), self.initial.clone())
    }

    fn from(codes: Rc<[Code]>, initial: Rc<Device>) -> Machine {
        let mut machine = Machine {
            log: Log::new(&codes[0].scenario.warnings),
            codes,
            pass: 0,
            device: Device::clone(&initial),
            initial,
            fresh_shared: Vec::new(),
            groups: VecDeque::new(),
            kept: Vec::new(),
            loaded: Paged::filled(0, 0),
            first_unloaded: 0,
            under_way: 0,
            work: None,
            signals: Vec::new(),
            may_be_spinning: false,
            high_word: None,
            coverage: Coverage::default(),
            before_exchange: None,
        };
        machine.begin_pass();
        machine
    }

    pub(crate) fn codes(&self) -> &Rc<[Code]> {
        &self.codes
    }

    #[inline]
    pub(crate) fn code(&self) -> &Code {
        &self.codes[self.pass]
    }

    fn begin_pass(&mut self) {
        self.fresh_shared = Group::fresh_shared(self.code());
        self.loaded = Paged::filled(self.code().layout.groups.div_ceil(64) as usize, 0);
        self.first_unloaded = 0;
        self.kept.clear();
    }

    /// Goes on to the next pass, if there is one.
    pub(crate) fn next_pass(&mut self) -> bool {
        let more = self.pass + 1 < self.codes.len();
        if more {
            self.pass += 1;
            self.device.end_pass();
            self.begin_pass();
        }
        more
    }

    #[inline]
    pub(crate) fn awaits_choice(&self) -> bool {
        self.work.is_none()
    }

    pub(crate) fn was_loaded(&self, group: u32) -> bool {
        self.loaded.get(group / 64) >> (group % 64) & 1 == 1
    }

    /// The lowest group that has not been loaded.
    #[inline]
    pub(crate) fn next_unloaded(&self) -> Option<u32> {
        Some(self.first_unloaded).filter(|&group| group < self.code().layout.groups)
    }

    /// Where a group stands in `groups`, or else where it would.
    #[inline]
    pub(crate) fn position(&self, group: u32) -> Result<usize, usize> {
        let guess = self
            .groups
            .front()
            .map_or(0, |first| group.wrapping_sub(first.id) as usize);
        match self.groups.get(guess) {
            Some(found) if found.id == group => Ok(guess),
            _ => self.groups.binary_search_by_key(&group, |loaded| loaded.id),
        }
    }

    #[inline]
    pub(crate) fn has_free_slot(&self) -> bool {
        self.under_way < self.code().resident
    }

    #[inline]
    pub(crate) fn can_go(&self, group: &Group) -> bool {
        group.started || self.has_free_slot()
    }

    /// Whether no loaded group can change anything any more.
    pub(crate) fn is_idle(&self, from: usize) -> bool {
        let from = from.min(self.groups.len());
        // The newest group, and then those whose turn is still to come, are the likeliest to be busy.
        let mut groups = self
            .groups
            .back()
            .into_iter()
            .chain(self.groups.range(from..))
            .chain(self.groups.range(..from));
        groups
            .all(|group| group.is_idle(self.device.changes) || !(self.can_go(group) || group.stuck))
    }

    /// Makes a group's waves, which then run up to their first accesses. That does not start the group.
    pub(crate) fn load(&mut self, id: u32) {
        *self.loaded.get_mut(id / 64) |= 1 << (id % 64);
        while self
            .next_unloaded()
            .is_some_and(|group| self.was_loaded(group))
        {
            self.first_unloaded += 1;
        }
        let codes = self.codes.clone();
        let at = self.position(id).unwrap_or_else(|at| at);
        let code = &codes[self.pass];
        self.groups.insert(
            at,
            Box::new(Group::new(code, id, self.fresh_shared.clone())),
        );
        for wave in 0..code.layout.waves_per_group {
            self.groups[at]
                .waves
                .push(Wave::new(code, id, wave, &mut self.signals));
            self.moved(code, at, wave);
        }
        self.find_work(code, at, 0, true);
    }

    /// Decides what is in hand after a wave has moved: it, a later wave, the group's barrier, or nothing.
    #[inline]
    fn find_work(&mut self, code: &Code, at: usize, from: u32, rest: bool) {
        let group = &mut self.groups[at];
        let until = if rest {
            group.waves.len() as u32
        } else {
            from + 1
        };
        if let Some(wave) =
            (from..until).find(|&wave| group.waves[wave as usize].state == State::Local)
        {
            self.work = Some(Work::Wave { at, wave, rest });
            return;
        }
        self.work = None;
        if group.is_finished() {
            self.retire(at);
        } else if group.all_wait() {
            self.judge_barrier(code, at);
        }
    }

    fn judge_barrier(&mut self, code: &Code, at: usize) {
        let group = &mut self.groups[at];
        let changes = self.device.changes;
        if group::common_barrier(code, group.waves.iter()).is_none() {
            group.stuck = true;
            self.log.add(explain::divergence(code, group));
        } else if group
            .watches
            .iter()
            .all(|watch| watch.repeats(changes) && !watch.accessed)
        {
            for wave in group.waves.iter_mut() {
                wave.state = State::Spinning;
            }
            group.end_wait();
        } else {
            self.work = Some(Work::Release { at });
        }
    }

    fn retire(&mut self, at: usize) {
        let Some(group) = self.groups.remove(at) else {
            return;
        };
        self.under_way -= u32::from(group.started);
        if self.code().layout.groups <= GROUPS_KEPT {
            self.kept.insert(
                self.kept.partition_point(|kept| kept.id < group.id),
                group.into(),
            );
        }
    }

    pub(crate) fn findings(&self) -> &[Finding] {
        &self.log.findings
    }

    pub(crate) fn findings_mut(&mut self) -> &mut Vec<Finding> {
        &mut self.log.findings
    }

    /// About how much memory a copy of the machine comes to own.
    pub(crate) fn bytes(&self) -> usize {
        self.device.own_bytes() + self.groups.iter().map(|group| group.bytes()).sum::<usize>()
    }
}
