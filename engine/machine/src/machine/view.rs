//! What the machine shows of itself.

use std::hash::{Hash, Hasher};

use super::code::{Code, Flow, Src};
use super::group::{FRESH_SHARED, Group};
use super::request::{Area, Place};
use super::wave::{State, Wave};
use super::{Access, AccessKind, Layout, Machine, ThreadLocation};
use crate::launch::Launch;
use lanewise_program::finding::{Address, Space};
use lanewise_program::isa::Opcode;
use lanewise_program::lanes::{LaneMask, has_lane};
use lanewise_program::program::{Home, Program};
use lanewise_program::word::{Cause, Origin, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupState {
    NotStarted,
    UnderWay,
    Finished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaneState {
    Active,
    /// Its wave runs code that it skips.
    Masked,
    /// At a barrier.
    Waiting,
    Finished,
}

/// One open block of a wave's mask stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub opcode: Opcode,
    pub line: u32,
    /// The lanes that it holds back.
    pub lanes: LaneMask,
}

/// One access that a thread has in flight, with one value that it may see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alternative {
    /// For a [`Choice`](lanewise_scenario::schedule::Choice).
    pub alternative: u32,
    pub line: u32,
    pub kind: AccessKind,
    /// `None` while it depends on an earlier result, or when it is bad.
    pub address: Option<Address>,
    /// The older value that this load would see.
    pub stale: Option<Word>,
    /// Whether it may land now.
    pub allowed: bool,
}

#[derive(Clone, Copy)]
pub struct WaveView<'a> {
    code: &'a Code,
    wave: &'a Wave,
    first_thread: u32,
}

impl WaveView<'_> {
    /// The instruction that it runs next; the last one, once it has finished.
    pub fn pc(&self) -> usize {
        let ran_last = self.wave.pc as usize
            - usize::from(self.wave.state == State::Finished && self.wave.pc > 0);
        ran_last.min(self.code.program().code.len().saturating_sub(1))
    }

    pub fn line(&self) -> u32 {
        self.code.ops[self.pc()].line
    }

    pub fn is_finished(&self) -> bool {
        self.wave.state == State::Finished
    }

    pub fn lane(&self, lane: u32) -> LaneState {
        match (has_lane(self.wave.active, lane), self.wave.state) {
            (true, State::Barrier) => LaneState::Waiting,
            (true, _) => LaneState::Active,
            _ if has_lane(self.wave.unfinished(), lane) => LaneState::Masked,
            _ => LaneState::Finished,
        }
    }

    pub fn is_helper(&self, lane: u32) -> bool {
        has_lane(self.wave.helpers, lane)
    }

    pub fn is_discarded(&self, lane: u32) -> bool {
        has_lane(self.wave.discarded, lane)
    }

    pub fn has_pending_access(&self, lane: u32) -> bool {
        has_lane(self.wave.pending(), lane)
    }

    /// Outermost first.
    pub fn stack(&self) -> Vec<Frame> {
        let frame = |block: &super::wave::Block| {
            let op = self.code.op(block.pc);
            let opcode = match op.flow() {
                Some(Flow::If) => Opcode::If,
                Some(Flow::Loop) => Opcode::Loop,
                Some(Flow::Switch(_)) => Opcode::Switch,
                _ => Opcode::Call,
            };
            Frame {
                opcode,
                line: op.line,
                lanes: block.later | block.done,
            }
        };
        self.wave.stack.iter().map(frame).collect()
    }

    pub fn register(&self, lane: u32, home: Home) -> Word {
        let code = self.code;
        let program = self.code.program();
        let row = match home {
            Home::Constant(bits) => return Word::new(bits),
            Home::Input {
                file,
                register,
                component,
            } => {
                return Word::new(code.launch.input(
                    self.first_thread + lane,
                    file,
                    [register, 0],
                    component,
                ));
            }
            Home::Temp {
                register,
                component,
            } => (register < program.temps && component < 4)
                .then(|| code.first_temp + register * 4 + u32::from(component)),
            Home::Indexable {
                register,
                element,
                component,
            } => {
                let index = program
                    .indexable_temps
                    .iter()
                    .position(|temp| temp.register == register);
                index.and_then(|index| code.arrays[index].row(element, component))
            }
        };
        match row.filter(|_| has_lane(self.wave.lanes, lane)) {
            Some(row) => self.wave.registers.get(code, Src::Row(row), lane),
            None => Word::undefined(Cause::new(Origin::Register, 0)),
        }
    }
}

impl Machine {
    pub fn pass(&self) -> usize {
        self.pass
    }

    pub fn program(&self) -> &Program {
        self.code().program()
    }

    pub fn launch(&self) -> &Launch {
        &self.code().launch
    }

    pub fn layout(&self) -> Layout {
        self.code().layout
    }

    pub(crate) fn group(&self, id: u32) -> Option<&Group> {
        self.position(id).map_or_else(
            |_| {
                self.kept
                    .iter()
                    .find(|group| group.id == id)
                    .map(|group| &**group)
            },
            |at| Some(&self.groups[at]),
        )
    }

    pub fn group_state(&self, group: u32) -> GroupState {
        match self.position(group) {
            Ok(at) if self.groups[at].started => GroupState::UnderWay,
            Err(_) if group < self.layout().groups && self.was_loaded(group) => {
                GroupState::Finished
            }
            _ => GroupState::NotStarted,
        }
    }

    /// `None` before the group is loaded, and after it has finished in a dispatch of many groups.
    pub fn wave(&self, group: u32, wave: u32) -> Option<WaveView<'_>> {
        let code = self.code();
        let state = self.group(group)?.waves.get(wave as usize)?;
        Some(WaveView {
            code,
            wave: state,
            first_thread: code.layout.first_thread(group, wave),
        })
    }

    fn bank(&self, space: Space) -> Option<&super::Bank> {
        match space {
            Space::Uav(binding) => self.device.uavs.get(usize::from(binding)),
            Space::Counter(binding) => self.device.counters.get(usize::from(binding)),
            Space::Shared { group, index } => self
                .group(group)
                .map_or(&self.fresh_shared, |group| &group.shared)
                .get(usize::from(index)),
        }
    }

    /// If the latest access that [`Run::step`](crate::run::Run::step) made was a 64-bit atomic, what that did to its
    /// high word. Its [`Event`](super::Event) shows the low word.
    pub fn high_word(&self) -> Option<&Access> {
        self.high_word.as_ref()
    }

    pub fn words_in(&self, space: Space) -> u32 {
        self.bank(space).map_or(0, |bank| bank.store.len())
    }

    /// Undefined where there is no such word.
    pub fn word(&self, address: Address) -> Word {
        let bank = self
            .bank(address.space)
            .filter(|bank| address.word < bank.store.len());
        bank.map_or(FRESH_SHARED, |bank| bank.store.get(address.word))
    }

    /// Fills `words` from an address on.
    pub(crate) fn read(&self, first: Address, words: &mut [Word]) {
        let store = self.bank(first.space).map(|bank| &bank.store);
        for (word, index) in words.iter_mut().zip(first.word..) {
            *word = store
                .filter(|store| index < store.len())
                .map_or(FRESH_SHARED, |store| store.get(index));
        }
    }

    /// Every word of a UAV, and every counter, whose value is not the one that it began with. Sorted.
    pub(crate) fn changes(&self) -> impl Iterator<Item = (Address, Word)> {
        self.changes_in(|_| true)
    }

    /// Those of [`Machine::changes`] that are undefined.
    pub(crate) fn left_undefined(&self) -> impl Iterator<Item = (Address, Word)> {
        self.changes_in(|page| page.iter().any(|word| !word.is_defined()))
            .filter(|(_, word)| !word.is_defined())
    }

    fn changes_in(&self, pages: fn(&[Word]) -> bool) -> impl Iterator<Item = (Address, Word)> {
        let uavs = (0..)
            .zip(self.device.uavs.iter().zip(&self.initial.uavs))
            .map(|(index, banks)| (Space::Uav(index), banks));
        let counters = (0..).zip(self.device.counters.iter().zip(&self.initial.counters));
        uavs.chain(counters.map(|(index, banks)| (Space::Counter(index), banks)))
            .flat_map(move |(space, (now, initial))| {
                let changes = now.store.changes_in(&initial.store, pages);
                changes
                    .filter(|&(word, value)| value.value() != initial.store.get(word).value())
                    .map(move |(word, value)| (Address { space, word }, value))
            })
    }

    /// Hashes all that decides what the machine can do next, which leaves out the race detector.
    ///
    /// Only the words that differ from those of `since` are read: an earlier copy with the same groups, or else the start.
    #[inline(never)]
    pub(crate) fn hash_state(
        &self,
        mut hasher: &mut dyn Hasher,
        forget_dead: bool,
        since: Option<&Machine>,
    ) {
        let hasher = &mut hasher;
        let mut hash_banks = |banks: &[super::Bank], originals: &[super::Bank]| {
            for (index, (bank, original)) in banks.iter().zip(originals).enumerate() {
                for change in bank.store.changes_from(&original.store) {
                    (index, change).hash(hasher);
                }
            }
            hasher.write_u8(0xff);
        };
        let original = since.map_or(&*self.initial, |since| &since.device);
        hash_banks(&self.device.uavs, &original.uavs);
        hash_banks(&self.device.counters, &original.counters);
        for (at, group) in self.groups.iter().enumerate() {
            hash_banks(
                &group.shared,
                since.map_or(&self.fresh_shared, |since| &since.groups[at].shared),
            );
        }
        for group in self.kept.iter() {
            (group.id, group.started).hash(hasher);
        }
        for group in &self.groups {
            for mut wave in group.waves.iter().cloned() {
                if forget_dead {
                    wave.forget_dead(self.code());
                }
                (group.id, group.started, wave).hash(hasher);
            }
        }
        self.device
            .views
            .hash_changes(since.map(|since| &since.device.views), hasher);
    }

    /// The accesses that a thread has in flight, in program order. Without relaxed memory that is one at most.
    pub fn alternatives(&self, thread: u32) -> Vec<Alternative> {
        let code = self.code();
        let ThreadLocation { group, wave, lane } = self.layout().locate(thread);
        let Ok(at) = self.position(group) else {
            return Vec::new();
        };
        let describe =
            |alternative, request: &super::request::Request, stale, allowed| Alternative {
                alternative,
                line: code.op(request.pc).line,
                kind: request.kind,
                address: request.place().map(|place| place.address(group)),
                stale,
                allowed: allowed && self.can_go(&self.groups[at]),
            };
        if !code.sharing.relaxed {
            let state = &self.groups[at].waves[wave as usize];
            let next = has_lane(state.pending(), lane)
                .then(|| state.request(code, lane, state.next_word(lane)));
            return next
                .iter()
                .map(|request| describe(0, request, None, true))
                .collect();
        }
        let own = self
            .landings(at, wave)
            .into_iter()
            .filter(|landing| landing.flight.lane == lane);
        own.map(|landing| {
            let older = |place| {
                self.device
                    .views
                    .stale(place, code.layout.order_group(thread))
            };
            let stale = landing
                .flight
                .request
                .place()
                .zip(landing.stale)
                .map(|(place, nth)| older(place)[nth]);
            describe(
                landing.alternative,
                &landing.flight.request,
                stale,
                landing.allowed,
            )
        })
        .collect()
    }

    /// The first unfinished groups that may still load an older value of a word, each with the oldest such value.
    /// Outside compute, a group is one thread.
    pub fn stale_views(&self, address: Address) -> Vec<(u32, Word)> {
        if !self.code().sharing.relaxed {
            return Vec::new();
        }
        let layout = self.layout();
        let place = Place {
            area: Area::of(address.space),
            word: address.word,
        };
        let groups = 0..layout
            .threads
            .div_ceil(layout.order_size)
            .min(super::GROUPS_KEPT);
        let unfinished = groups.filter(|group| {
            self.group_state(layout.locate(group * layout.order_size).group) != GroupState::Finished
        });
        let differs = |word: &&Word| word.value() != self.word(address).value();
        unfinished
            .filter_map(|group| {
                Some((
                    group,
                    *self.device.views.stale(place, group).iter().find(differs)?,
                ))
            })
            .collect()
    }
}
