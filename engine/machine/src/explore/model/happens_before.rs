//! The happens-before history of a state, by number, with each change to it worked out once.
//!
//! The rules are those of [`crate::race`] (spec 7.14). The history is part of the state, so two orders merge only if
//! the same races lie ahead of both. It sees only accesses whose footprint says that they may race.

use rustc_hash::FxHashMap;

use crate::explore::ids::{HistoryId, MoveId, NotesId};
use crate::explore::intern::Interned;
use crate::explore::wave_states::{Note, WaveStates};
use crate::machine::code::Code;
use crate::machine::request::Request;
use crate::machine::{AccessKind, lanes_of};
use crate::race::{AccessSummary, History};
use lanewise_program::finding::Severity;
use lanewise_program::program::Sync;

/// A race between two instructions.
pub(super) type Race = (u32, u32, Severity);

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A wave makes a move (unless it was only released), does what the notes say, and perhaps finishes.
    Wave {
        wave: u32,
        made: Option<MoveId>,
        tracked: bool,
        notes: NotesId,
        finishes: bool,
        ends_group: bool,
    },
    Barrier {
        group: u32,
        sync: Sync,
    },
}

impl Change {
    /// Whether it can give an empty history something to hold. Under relaxed memory, notes retire accesses.
    #[inline(always)]
    pub fn may_add_access(self, code: &Code) -> bool {
        match self {
            Change::Wave { tracked, notes, .. } => {
                tracked || (code.sharing.relaxed && notes != NotesId::NONE)
            }
            Change::Barrier { .. } => false,
        }
    }

    /// Two words that tell this change to this history from every other, and are quick to hash.
    #[inline(always)]
    fn key(self, from: HistoryId) -> (u64, u64) {
        let bits = |flags: [bool; 4]| {
            flags
                .into_iter()
                .fold(0, |bits, flag| bits << 1 | u32::from(flag))
        };
        let (who, flags, made, notes) = match self {
            Change::Wave {
                wave,
                made,
                tracked,
                notes,
                finishes,
                ends_group,
            } => (
                wave,
                bits([made.is_some(), tracked, finishes, ends_group]),
                made.map_or(0, |made| made.0),
                notes.0,
            ),
            Change::Barrier { group, sync } => (
                group,
                16 | bits([sync.uglobal, sync.ugroup, sync.shared, false]),
                0,
                0,
            ),
        };
        (
            u64::from(from.0) << 32 | u64::from(who << 5 | flags),
            u64::from(made) << 32 | u64::from(notes),
        )
    }
}

pub(in crate::explore) struct Histories {
    known: Interned<History>,
    changes: FxHashMap<(u64, u64), HistoryId>,
    swaps: FxHashMap<(HistoryId, u32, u32), bool>,
    /// By the new order of the waves, followed by the history's number.
    renamings: FxHashMap<Vec<u32>, HistoryId>,
    renaming_key: Vec<u32>,
    wave_hashes: FxHashMap<HistoryId, Vec<u64>>,
    bytes: usize,
    pub work: u64,
}

impl Histories {
    pub fn new() -> Histories {
        Histories {
            known: Interned::starting_with(History::default()),
            changes: FxHashMap::default(),
            swaps: FxHashMap::default(),
            renamings: FxHashMap::default(),
            renaming_key: Vec::new(),
            wave_hashes: FxHashMap::default(),
            bytes: 0,
            work: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.changes.capacity() * 40 + self.swaps.capacity() * 20
    }

    fn number(&mut self, mut history: History) -> HistoryId {
        history.tidy();
        let bytes = history.bytes();
        let (number, is_new) = self.known.number(history);
        self.bytes += if is_new { bytes } else { 0 };
        self.work += 1 + bytes as u64 / 200;
        HistoryId(number)
    }

    /// The history after a change, if that has been worked out.
    #[inline(always)]
    pub(super) fn known_after(&self, from: HistoryId, change: Change) -> Option<HistoryId> {
        self.changes.get(&change.key(from)).copied()
    }

    /// Works out the history after a change, and its races. A `quiet` caller passes none on, so then it stays unknown.
    pub(super) fn after(
        &mut self,
        code: &Code,
        wave_states: &WaveStates,
        from: HistoryId,
        change: Change,
        races: &mut Vec<Race>,
        quiet: bool,
    ) -> HistoryId {
        let mut history = self.known[from.0].clone();
        apply(&mut history, code, wave_states, change, races);
        let to = self.number(history);
        if !quiet || races.is_empty() {
            self.changes.insert(change.key(from), to);
        }
        to
    }

    /// Whether the history treats two threads of one wave alike.
    pub fn is_symmetric(&mut self, code: &Code, history: HistoryId, a: u32, b: u32) -> bool {
        let swap = |thread| {
            if thread == a {
                b
            } else if thread == b {
                a
            } else {
                thread
            }
        };
        let known = &self.known[history.0];
        let check = || known.renamed(swap, |group| group, code.layout.order_size) == *known;
        history == HistoryId::EMPTY || *self.swaps.entry((history, a, b)).or_insert_with(check)
    }

    /// For each wave, a hash of what the history says of it. Empty where it says nothing.
    pub fn wave_hashes(&mut self, code: &Code, history: HistoryId) -> &[u64] {
        let layout = &code.layout;
        self.wave_hashes.entry(history).or_insert_with(|| {
            let mut wave_hashes = vec![
                0u64;
                if history == HistoryId::EMPTY {
                    0
                } else {
                    (layout.groups * layout.waves_per_group) as usize
                }
            ];
            for (thread, hash) in self.known[history.0].thread_hashes() {
                let location = layout.locate(thread);
                let sum = &mut wave_hashes
                    [(location.group * layout.waves_per_group + location.wave) as usize];
                *sum = sum.wrapping_add(hash.rotate_left(location.lane));
            }
            self.bytes += 64 + wave_hashes.len() * 8;
            wave_hashes
        })
    }

    /// The history when the wave `order[n]` is called `n`.
    pub fn renamed(&mut self, code: &Code, history: HistoryId, order: &[u32]) -> HistoryId {
        if history == HistoryId::EMPTY {
            return HistoryId::EMPTY;
        }
        self.renaming_key.clear();
        self.renaming_key.extend_from_slice(order);
        self.renaming_key.push(history.0);
        let layout = &code.layout;
        if let Some(&known) = self.renamings.get(&self.renaming_key) {
            return known;
        }
        let mut names = vec![0; order.len()];
        let per_group = layout.waves_per_group;
        for (name, &wave) in (0..).zip(order) {
            names[wave as usize] = name;
        }
        let thread = |thread| {
            let location = layout.locate(thread);
            let name = names[(location.group * per_group + location.wave) as usize];
            layout.first_thread(name / per_group, name % per_group) + location.lane
        };
        let group = |group: u32| names[(group * per_group) as usize] / per_group;
        let renamed = self.number(self.known[history.0].renamed(thread, group, layout.order_size));
        self.bytes += 100 + order.len() * 4;
        self.renamings.insert(self.renaming_key.clone(), renamed);
        renamed
    }
}

fn apply(
    history: &mut History,
    code: &Code,
    wave_states: &WaveStates,
    change: Change,
    races: &mut Vec<Race>,
) {
    let layout = &code.layout;
    let threads_of = |group: u32| {
        layout.first_thread(group, 0)..layout.threads.min(layout.first_thread(group + 1, 0))
    };
    let (wave, made, tracked, notes, finishes, ends_group) = match change {
        Change::Wave {
            wave,
            made,
            tracked,
            notes,
            finishes,
            ends_group,
        } => (wave, made, tracked, notes, finishes, ends_group),
        Change::Barrier { group, sync } => {
            return history.pass_barrier(
                group,
                threads_of(group),
                sync,
                layout.groups == 1,
                code.sharing.release_acquire,
            );
        }
    };
    let group = wave / layout.waves_per_group;
    let index = wave % layout.waves_per_group;
    let first = layout.first_thread(group, index);
    let mut show =
        |history: &mut History, lane: u32, request: &Request, releases: bool, checks: bool| {
            let thread = first + lane;
            for place in request.places() {
                let address = place.address(group);
                match request.kind {
                    _ if !(releases && code.sharing.release_acquire) => {}
                    AccessKind::Atomic(_) => {
                        history.acquire_and_release(thread, layout.order_group(thread), address)
                    }
                    AccessKind::Store => history.end_release_sequence(address),
                    AccessKind::Load => {}
                }
                if checks && code.sharing.usage(place.area).can_race() {
                    let conflicts = history.access(
                        thread,
                        address,
                        code.sharing.memory_class(place.area),
                        AccessSummary::of(code, request),
                    );
                    races.extend(
                        conflicts.into_iter().map(|(pc, severity)| {
                            (pc.min(request.pc), pc.max(request.pc), severity)
                        }),
                    );
                }
            }
        };
    if let Some(made) = made.map(|made| &wave_states.moves[made.index()]) {
        show(
            history,
            made.flight.lane,
            &made.flight.request,
            true,
            tracked && made.is_current,
        );
    }
    for note in &wave_states.notes[notes.0] {
        match *note {
            Note::Fence(sync, lanes) => {
                for lane in lanes_of(lanes) {
                    history.fence(first + lane, sync);
                }
            }
            Note::Retired {
                lane,
                request,
                passed_sync,
            } => show(history, lane, &request, passed_sync, true),
            Note::Problem(..) => {}
        }
    }
    if finishes {
        history.finish_threads(first..first + layout.lanes(group, index));
    }
    if ends_group {
        let threads = threads_of(group);
        history.finish_group(
            group,
            layout.order_group(threads.start)..layout.order_group(threads.end - 1) + 1,
        );
    }
}
