//! Last-group counters: each group adds 1 to a counter, or takes 1, and the one that does so last finishes the job.
//!
//! The orders are split by which group draws last, the *winner*, and each case is audited by itself. The winner's ticket
//! is then fixed, and the others' are the rest. Every other draw comes before the winner's, so this one hand-over is no
//! luck. By the rule for races (spec 7.14), another group's access to a coherent UAV is ordered before the winner's if:
//!
//! - it is *released*: program order or a barrier puts it before a device fence of the thread that then draws; and
//! - the winner's is *acquired*: it comes likewise after a device fence that follows the winner's draw.
//!
//! The winner's later atomics on the counter itself follow all draws with no fence, and a word that only atomics use
//! need not be coherent. Neither kind of word may then have a plain access, which would race.
//!
//! Relaxed memory is not covered: there a draw can land before its wave has come to the fence, and a run then sees no
//! hand-over.
//!
//! Most cases need no audit of their own. A group is *alike* to the first winner if, as it draws, its waves are in the
//! same state, and so is each groupshared word that the winner goes on to use: its value, and the accesses to it since
//! the last barrier. As the winner it would do the same. If no loser writes to a UAV after its draw, the result is the
//! same too. Two such groups are audited, so that each is also seen as a loser: between them they check what every group
//! releases against what the winner does.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::memory::Memory;
use super::obstacle::Obstacle;
use super::pools::BatchId;
use super::registers::Marks;
use crate::machine::AccessKind;
use crate::machine::code::Code;
use crate::machine::request::{Area, Place};
use crate::machine::wave::{State, Wave};
use crate::race::MemoryClass;
use lanewise_program::program::Sync;

/// How all that other groups do to a word stands to one access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precedence {
    Unordered,
    /// It comes earlier in every order, but a plain access would still race with it.
    Earlier,
    HappensBefore,
}

/// A winner as it was about to draw.
pub(super) struct Model {
    waves: Vec<Wave>,
    shared: Memory,
    shared_phase: u32,
    /// The groupshared words that it went on to use, and whether it needed what they held.
    used: FxHashMap<Place, bool>,
}

/// When a thread last fenced for the device, and when the last barrier before that was.
#[derive(Clone, Copy, Default)]
struct Fenced {
    own: u64,
    group: u64,
}

/// The fences and the draw of the group that is running.
#[derive(Default)]
struct Ballot {
    is_winner: bool,
    /// Counts syncs.
    now: u64,
    last_barrier: u64,
    fenced: Vec<Fenced>,
    /// Its accesses to UAVs that are not yet released: where, by which thread, and when.
    unreleased: Vec<(Place, u32, u64)>,
    drawer: Option<u32>,
    drawer_has_acquired: bool,
    group_has_acquired: bool,
}

/// One case: an audit in which `winner` draws last.
pub(super) struct Election {
    pub counter: BatchId,
    pub winner: u32,
    /// An earlier case's winner, to compare groups with.
    earlier: Option<Rc<Model>>,
    pub model: Option<Model>,
    pub drawers: Vec<u32>,
    /// Ascending, but for the winner.
    pub alike: Vec<u32>,
    pub a_loser_writes: bool,
    ballot: Ballot,
}

impl Election {
    pub fn new(counter: BatchId, winner: u32, earlier: Option<Rc<Model>>) -> Election {
        Election {
            counter,
            winner,
            earlier,
            model: None,
            drawers: Vec::new(),
            alike: Vec::new(),
            a_loser_writes: false,
            ballot: Ballot::default(),
        }
    }

    fn is_counter(&self, place: Place) -> bool {
        (place.area, place.word)
            == (
                Area::of(self.counter.address.space),
                self.counter.address.word,
            )
    }

    pub fn begin_group(&mut self, code: &Code, group: u32) {
        let fenced = vec![Fenced::default(); code.layout.group_size as usize];
        self.ballot = Ballot {
            is_winner: group == self.winner,
            fenced,
            ..Ballot::default()
        };
    }

    /// Marks the words of the accesses that the group has not released.
    pub fn end_group(&mut self, code: &Code, memory: &mut Memory) -> Result<(), Obstacle> {
        // A safeguard: if no order changes who draws, as the audit shows, the winner does.
        if self.ballot.is_winner && self.ballot.drawer.is_none() {
            return Err(Obstacle::Unsteady);
        }
        for (place, ..) in self.ballot.unreleased.drain(..) {
            memory.cell_mut(code.setup(), place)?.has_unreleased_access = true;
        }
        Ok(())
    }

    /// Threads are numbered within their group.
    pub fn fence(&mut self, sync: Sync, threads: impl Iterator<Item = u32>) {
        let ballot = &mut self.ballot;
        ballot.now += 1;
        for thread in threads.filter(|_| sync.uglobal) {
            ballot.fenced[thread as usize] = Fenced {
                own: ballot.now,
                group: ballot.last_barrier,
            };
            ballot.drawer_has_acquired |= ballot.drawer == Some(thread);
        }
    }

    pub fn barrier(&mut self, code: &Code, sync: Sync) {
        if MemoryClass::Uav.covered_by(sync) {
            self.ballot.now += 1;
            self.ballot.last_barrier = self.ballot.now;
            self.fence(sync, 0..code.layout.group_size);
            self.ballot.group_has_acquired |= self.ballot.drawer_has_acquired;
        }
    }

    /// Whether all that a wave has to do next is its group's draw.
    pub fn is_about_to_draw(&self, code: &Code, wave: &Wave) -> bool {
        if self.ballot.drawer.is_some() || wave.state != State::Access || wave.accesses_left() != 1
        {
            return false;
        }
        let lane = wave.pending().trailing_zeros();
        let request = wave.request(code, lane, wave.next_word(lane));
        matches!(request.kind, AccessKind::Atomic(_))
            && request.place().is_some_and(|place| self.is_counter(place))
    }

    /// Looks at a group whose draw comes next, and whose other waves have gone as far as they can.
    pub fn compare(
        &mut self,
        code: &Code,
        group: u32,
        (waves, marks): (&[Wave], &[Marks]),
        memory: &Memory,
        shared_phase: u32,
    ) {
        if !marks.iter().all(Marks::is_clean) {
            return;
        }
        let mut waves = waves.to_vec();
        for wave in &mut waves {
            wave.forget_dead(code);
        }
        let Some(model) = &self.earlier else {
            if self.ballot.is_winner {
                self.model = Some(Model {
                    waves,
                    shared: memory.shared_copy(),
                    shared_phase,
                    used: FxHashMap::default(),
                });
            }
            return;
        };
        let is_same_word = |(&place, &is_read): (&Place, &bool)| {
            // The winner's atomics can join an open batch, and then change the results of those before the draw.
            let open = |memory: &Memory, phase| {
                let cell = memory.cell(place)?;
                Some((cell.accesses.open_accesses(phase)?, cell.tally))
            };
            // A safeguard: today a groupshared word can vary only through a register, and the marks are clean.
            let fixed = |memory: &Memory| {
                memory
                    .value(place)
                    .is_fixed()
                    .then(|| memory.word(code.setup(), place))
            };
            let holds_the_same =
                !is_read || (fixed(memory).is_some() && fixed(memory) == fixed(&model.shared));
            holds_the_same && open(memory, shared_phase) == open(&model.shared, model.shared_phase)
        };
        if waves == model.waves && model.used.iter().all(is_same_word) {
            self.alike.push(group);
        }
    }

    /// For an access that a thread makes now.
    pub fn precedence(
        &self,
        code: &Code,
        memory: &Memory,
        place: Place,
        kind: AccessKind,
        thread: u32,
    ) -> Precedence {
        let ballot = &self.ballot;
        if !ballot.is_winner || ballot.drawer.is_none() {
            return Precedence::Unordered;
        }
        let cell = memory.cell(place);
        let has_acquired = ballot.group_has_acquired
            || (ballot.drawer_has_acquired && ballot.drawer == Some(thread));
        let all_is_released = cell.is_none_or(|cell| !cell.has_unreleased_access);
        let is_handed_over = has_acquired && all_is_released;
        let is_coherent = code.sharing.memory_class(place.area) == MemoryClass::Coherent;
        // Atomics cannot race, and always see the latest value.
        let all_are_atomic = matches!(kind, AccessKind::Atomic(_))
            && cell.is_none_or(|cell| !cell.has_plain_accesses);
        if is_handed_over && is_coherent {
            Precedence::HappensBefore
        } else if all_are_atomic && (is_handed_over || self.is_counter(place)) {
            Precedence::Earlier
        } else {
            Precedence::Unordered
        }
    }

    /// Notes an access at an address that no order changes.
    pub fn note_access(&mut self, place: Place, kind: AccessKind, thread: u32) {
        if place.area.is_shared() {
            if let Some(model) = &mut self.model {
                model.used.entry(place).or_insert(kind != AccessKind::Store);
            }
        } else if !self.ballot.is_winner {
            self.a_loser_writes |= self.ballot.drawer.is_some() && kind != AccessKind::Load;
            self.ballot
                .unreleased
                .push((place, thread, self.ballot.now));
        }
    }

    /// Notes a store to a slot. Groups' slots are not compared, so no group stands for another if it comes after any
    /// group's draw, even the winner's.
    pub fn note_slot_store(&mut self) {
        self.a_loser_writes |= self.ballot.drawer.is_some();
    }

    /// Notes a group's draw, and says whether it wins.
    pub fn draw(&mut self, group: u32, thread: u32) -> Result<bool, Obstacle> {
        let ballot = &mut self.ballot;
        let draws_twice = ballot.drawer.replace(thread).is_some();
        if draws_twice {
            return Err(Obstacle::Unsteady);
        }
        let fenced = ballot.fenced[thread as usize];
        let is_released =
            |by: u32, when: u64| when < fenced.group || (by == thread && when < fenced.own);
        ballot
            .unreleased
            .retain(|&(_, by, when)| !is_released(by, when));
        self.drawers.push(group);
        Ok(ballot.is_winner)
    }
}
