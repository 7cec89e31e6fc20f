//! The dependence relation for partial-order reduction: who accesses each word, and how.
//!
//! Two accesses are *independent* if they reach different words, cannot be pending at once, or commute (Godefroid,
//! "Partial-Order Methods for the Verification of Concurrent Systems", 1996). Accesses of one group cannot be pending
//! at once if a barrier that covers their memory lies between them (spec 22.17.7).
//!
//! The text does not give addresses, so footprints are learnt during the search. It assumes no conflicts, and restarts
//! when a new footprint contradicts an assumption that it has used. A search that ends with its assumptions intact is
//! exact: in any order, the first access to contradict one would have been met.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::ids::FootprintId;

use crate::machine::AccessKind;
use crate::machine::code::Code;
use crate::machine::request::{Area, Place, Request, Target};
use crate::race::{AccessRole, AccessSummary};
use lanewise_program::isa::AtomicOp;
use lanewise_program::word::Word;

/// A word with more kinds of access than this is given up on.
const MOST_FOOTPRINTS: usize = 20_000;

/// Past this many barriers, a group's phases are no longer told apart: a loop must come back to the same state.
pub(super) fn last_phase(code: &Code) -> u8 {
    if code.layout.group_size > 1 { 40 } else { 0 }
}

/// Accesses of one class give the same memory and results in either order.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum CommutativityClass {
    Load,
    /// An atomic whose result is unused, by its operation.
    UnusedAtomic(u8),
    /// Likewise in 64 bits, which does not commute with the same operation on one of its words.
    UnusedAtomic64(u8),
    /// A store, or an exchange whose result is unused, by its value.
    Write(bool, Word),
    Other,
}

impl CommutativityClass {
    pub fn of(code: &Code, request: &Request, result_matters: bool) -> CommutativityClass {
        // The order of atomics decides what they hand over, and what stale values they leave.
        let stale = request
            .place()
            .is_some_and(|place| code.sharing.can_be_stale(place.area));
        match request.kind {
            AccessKind::Load => CommutativityClass::Load,
            _ if stale => CommutativityClass::Other,
            AccessKind::Store => CommutativityClass::Write(false, request.operand),
            _ if result_matters
                || code.sharing.release_acquire
                || !request.operand.is_defined() =>
            {
                CommutativityClass::Other
            }
            AccessKind::Atomic(AtomicOp::CmpExch) => CommutativityClass::Other,
            AccessKind::Atomic(op) if request.high.is_some() => {
                let is_defined = request.high.is_some_and(|high| high.operand.is_defined());
                if is_defined && op != AtomicOp::Exch {
                    CommutativityClass::UnusedAtomic64(op as u8)
                } else {
                    CommutativityClass::Other
                }
            }
            AccessKind::Atomic(AtomicOp::Exch) => CommutativityClass::Write(true, request.operand),
            AccessKind::Atomic(op) => CommutativityClass::UnusedAtomic(op as u8),
        }
    }

    pub fn commutes_with(self, other: CommutativityClass) -> bool {
        self == other && self != CommutativityClass::Other
    }
}

/// Waves that begin alike, in groups that begin alike.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct SymmetryClass {
    pub wave_class: u32,
    pub group_class: u32,
    pub several_in_group: bool,
    pub several_groups: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    place: Place,
    symmetry: SymmetryClass,
    /// How many barriers that cover the word its group had passed.
    phase: u8,
    class: CommutativityClass,
    summary: AccessSummary,
}

/// One kind of access to one word.
#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    /// Another wave may access the word at the same time, in a way that does not commute.
    pub conflicts: bool,
    /// It may race, so the history must see it.
    pub tracked: bool,
    /// An atomic reaches its word, so it may pass a release on, or end one. The history must see that too.
    pub synchronizes: bool,
    /// Two waves may be at this UAV word at once, and not only to load it. It is not worth a group's claim.
    pub is_common: bool,
    /// The search has acted on the flags above.
    pub relied_on: bool,
    lanes: u64,
}

impl Footprint {
    fn is_worst(self) -> bool {
        self.conflicts && self.tracked
    }
}

pub(super) struct Footprints {
    all: Vec<Footprint>,
    numbers: FxHashMap<Key, FootprintId>,
    /// A `g#` word is listed apart for each class of group.
    by_word: FxHashMap<(Place, u32), Vec<(Key, FootprintId)>>,
    /// `None` stands for every `g#`.
    spoiled: Vec<Option<Area>>,
    /// An assumption that the search relied on has turned out false.
    pub outdated: bool,
}

/// What two kinds of access to one word can do to each other.
#[derive(Clone, Copy, Default)]
struct Interference {
    conflicts: bool,
    may_race: bool,
    synchronizes: bool,
    is_common: bool,
}

impl Index<FootprintId> for Footprints {
    type Output = Footprint;

    #[inline]
    fn index(&self, id: FootprintId) -> &Footprint {
        &self.all[id.index()]
    }
}

impl IndexMut<FootprintId> for Footprints {
    #[inline]
    fn index_mut(&mut self, id: FootprintId) -> &mut Footprint {
        &mut self.all[id.index()]
    }
}

impl Footprints {
    pub fn new() -> Footprints {
        let all = vec![
            Footprint::default(),
            Footprint {
                conflicts: true,
                tracked: true,
                ..Footprint::default()
            },
        ];
        Footprints {
            all,
            numbers: FxHashMap::default(),
            by_word: FxHashMap::default(),
            spoiled: Vec::new(),
            outdated: false,
        }
    }

    pub fn bytes(&self) -> usize {
        self.all.len() * 300
    }

    pub fn start_again(&mut self) {
        for footprint in &mut self.all {
            footprint.relied_on = false;
        }
        self.outdated = false;
    }

    fn raise(&mut self, id: FootprintId, found: Interference) {
        let footprint = &mut self.all[id.index()];
        for (flag, is_found) in [
            (&mut footprint.conflicts, found.conflicts),
            (&mut footprint.tracked, found.may_race),
            (&mut footprint.synchronizes, found.synchronizes),
            (&mut footprint.is_common, found.is_common),
        ] {
            self.outdated |= footprint.relied_on && is_found && !*flag;
            *flag |= is_found;
        }
    }

    fn is_spoiled(&self, area: Area) -> bool {
        self.spoiled.contains(&Some(area)) || (area.is_shared() && self.spoiled.contains(&None))
    }

    /// Notes an access that a lane is about to make, and returns its footprint.
    pub fn note(
        &mut self,
        code: &Code,
        request: &Request,
        class: CommutativityClass,
        symmetry: SymmetryClass,
        phases: [u8; 2],
        lane: u32,
    ) -> FootprintId {
        let place = match request.target {
            Target::Word(place) => place,
            Target::Miss(_) => return FootprintId::HARMLESS,
            Target::Spoil(area, _) => {
                self.spoil(area);
                return FootprintId::WORST;
            }
        };
        let phase = phases[usize::from(!place.area.is_shared())];
        let key = Key {
            place,
            symmetry,
            phase,
            class,
            summary: AccessSummary {
                pc: 0,
                ..AccessSummary::of(code, request)
            },
        };
        let group_class = if place.area.is_shared() {
            symmetry.group_class
        } else {
            0
        };
        let word = (place, group_class);
        let known = self.numbers.get(&key).copied();
        if let Some(id) = known
            && self[id].lanes >> lane & 1 == 1
        {
            return id;
        }
        let mut others = self.by_word.remove(&word).unwrap_or_default();
        let id = match known {
            Some(id) => id,
            None if others.len() > MOST_FOOTPRINTS => FootprintId::WORST,
            None => {
                let id = FootprintId(self.all.len() as u32);
                self.all.push(Footprint {
                    conflicts: self.is_spoiled(place.area),
                    ..Footprint::default()
                });
                self.numbers.insert(key, id);
                others.push((key, id));
                id
            }
        };
        self[id].lanes |= 1 << lane;
        // A further lane of a known footprint matters only to its own wave.
        let is_affected = |other: &Key| {
            id != FootprintId::WORST && (known.is_none() || other.symmetry == symmetry)
        };
        for &(other, other_id) in others.iter().filter(|(other, _)| is_affected(other)) {
            if self[id].is_worst() && self[other_id].is_worst() {
                continue;
            }
            let other_lanes = self[other_id].lanes & !(1 << lane) != 0;
            let found = if others.len() > MOST_FOOTPRINTS {
                Interference {
                    conflicts: true,
                    may_race: true,
                    ..Interference::default()
                }
            } else {
                interference(code, &key, &other, other_lanes)
            };
            self.raise(id, found);
            self.raise(other_id, found);
        }
        self.by_word.insert(word, others);
        id
    }

    /// A write that makes a whole area undefined conflicts with every access to it.
    fn spoil(&mut self, area: Option<Area>) {
        if self.spoiled.contains(&area) {
            return;
        }
        self.spoiled.push(area);
        let spoiled = self
            .numbers
            .iter()
            .filter(|(key, _)| self.is_spoiled(key.place.area));
        let spoiled: Vec<_> = spoiled.map(|(_, &id)| id).collect();
        for id in spoiled {
            self.raise(
                id,
                Interference {
                    conflicts: true,
                    ..Interference::default()
                },
            );
        }
    }
}

/// `other_lanes` says whether `b` is also made by a lane other than that of `a`.
fn interference(code: &Code, a: &Key, b: &Key, other_lanes: bool) -> Interference {
    let one_class = a.symmetry.group_class == b.symmetry.group_class;
    let two_groups = !a.place.area.is_shared() && (!one_class || a.symmetry.several_groups);
    let no_barrier_between = one_class && a.phase == b.phase;
    let two_waves_of_a_group =
        a.symmetry.wave_class != b.symmetry.wave_class || a.symmetry.several_in_group;
    let two_waves = two_groups || (no_barrier_between && two_waves_of_a_group);
    let two_threads = two_waves || (no_barrier_between && other_lanes);
    // Lockstep keeps one wave's instructions apart, unless memory is relaxed.
    let pending_at_once = if code.sharing.relaxed {
        two_threads
    } else {
        two_waves
    };
    let only_loads = a.class == CommutativityClass::Load && b.class == CommutativityClass::Load;
    let has_atomic = a.summary.role == AccessRole::Atomic || b.summary.role == AccessRole::Atomic;
    Interference {
        synchronizes: has_atomic && code.sharing.release_acquire,
        is_common: two_waves && !only_loads && !a.place.area.is_shared(),
        conflicts: pending_at_once && !a.class.commutes_with(b.class),
        may_race: two_threads && a.summary.conflicts_with(b.summary).is_some(),
    }
}
