//! Who touches each word, and how. It says which accesses commute with everyone else's, and which can never race.
//!
//! Addresses are not known from the text, so this is learnt as the search goes, starting from the hope that nothing is
//! shared. When news undoes a hope that the search has relied on, the search starts again, knowing more. A search that
//! ends with its hopes intact is exact: the first access of any order to undo one would have been met.

use rustc_hash::FxHashMap;

use crate::machine::AccessKind;
use crate::machine::code::Code;
use crate::machine::request::{Area, Place, Request, Target};
use crate::race::AccessSummary;
use lanewise_program::isa::AtomicOp;
use lanewise_program::word::Word;

/// A word with more kinds of access than this is given up on.
const MOST_PRINTS: usize = 20_000;

/// Past this many barriers, a group's phases are no longer told apart: a loop must come back to the same state.
pub(super) fn last_phase(code: &Code) -> u8 {
    if code.layout.group_size > 1 { 40 } else { 0 }
}

/// Accesses of one sort give the same memory and results in either order.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Sort {
    Load,
    /// An atomic whose result is unused, by its operation.
    Blind(u8),
    /// A store, or an exchange whose result is unused, by its value.
    Put(bool, Word),
    Other,
}

impl Sort {
    pub fn of(code: &Code, request: &Request, result_matters: bool) -> Sort {
        // The order of atomics decides what they hand over, and what stale values they leave.
        let stale = request
            .place()
            .is_some_and(|place| code.sharing.can_be_stale(place.area));
        match request.kind {
            AccessKind::Load => Sort::Load,
            _ if stale => Sort::Other,
            AccessKind::Store => Sort::Put(false, request.operand),
            _ if result_matters
                || code.sharing.release_acquire
                || !request.operand.is_defined() =>
            {
                Sort::Other
            }
            AccessKind::Atomic(AtomicOp::CmpExch) => Sort::Other,
            AccessKind::Atomic(AtomicOp::Exch) => Sort::Put(true, request.operand),
            AccessKind::Atomic(op) => Sort::Blind(op as u8),
        }
    }

    pub fn commutes_with(self, other: Sort) -> bool {
        self == other && self != Sort::Other
    }
}

/// Waves that begin alike, in groups that begin alike.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Kin {
    pub wave_class: u32,
    pub group_class: u32,
    pub several_in_group: bool,
    pub several_groups: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    place: Place,
    kin: Kin,
    /// How many barriers that cover the word its group had passed.
    phase: u8,
    sort: Sort,
    summary: AccessSummary,
}

/// One kind of access to one word.
#[derive(Clone, Copy, Default)]
pub(super) struct Print {
    /// Another wave may access the word at the same time, in a way that does not commute.
    pub conflicts: bool,
    /// It may race, so the history must see it.
    pub tracked: bool,
    /// The search has acted on the two flags above.
    pub relied_on: bool,
    lanes: u64,
}

impl Print {
    fn is_worst(self) -> bool {
        self.conflicts && self.tracked
    }
}

pub(super) struct Footprints {
    pub prints: Vec<Print>,
    numbers: FxHashMap<Key, u32>,
    /// A `g#` word is listed apart for each class of group.
    by_word: FxHashMap<(Place, u32), Vec<(Key, u32)>>,
    /// `None` stands for every `g#`.
    spoiled: Vec<Option<Area>>,
    /// A hope that the search relied on has been undone.
    pub outdated: bool,
}

/// The print of an access that reaches no word.
const HARMLESS: u32 = 0;
/// The print that hopes for nothing.
const WORST: u32 = 1;

impl Footprints {
    pub fn new() -> Footprints {
        let prints = vec![
            Print::default(),
            Print {
                conflicts: true,
                tracked: true,
                ..Print::default()
            },
        ];
        Footprints {
            prints,
            numbers: FxHashMap::default(),
            by_word: FxHashMap::default(),
            spoiled: Vec::new(),
            outdated: false,
        }
    }

    pub fn bytes(&self) -> usize {
        self.prints.len() * 300
    }

    pub fn start_again(&mut self) {
        self.prints
            .iter_mut()
            .for_each(|print| print.relied_on = false);
        self.outdated = false;
    }

    fn raise(&mut self, number: u32, conflicts: bool, tracked: bool) {
        let print = &mut self.prints[number as usize];
        self.outdated |=
            print.relied_on && ((conflicts && !print.conflicts) || (tracked && !print.tracked));
        print.conflicts |= conflicts;
        print.tracked |= tracked;
    }

    fn is_spoiled(&self, area: Area) -> bool {
        self.spoiled.contains(&Some(area)) || (area.is_shared() && self.spoiled.contains(&None))
    }

    /// Notes an access that a lane is about to make, and returns its print.
    pub fn note(
        &mut self,
        code: &Code,
        request: &Request,
        sort: Sort,
        kin: Kin,
        phases: [u8; 2],
        lane: u32,
    ) -> u32 {
        let place = match request.target {
            Target::Word(place) => place,
            Target::Miss(_) => return HARMLESS,
            Target::Spoil(area, _) => {
                self.spoil(area);
                return WORST;
            }
        };
        let phase = phases[usize::from(!place.area.is_shared())];
        let key = Key {
            place,
            kin,
            phase,
            sort,
            summary: AccessSummary {
                pc: 0,
                ..AccessSummary::of(code, request)
            },
        };
        let word = (
            place,
            if place.area.is_shared() {
                kin.group_class
            } else {
                0
            },
        );
        let known = self.numbers.get(&key).copied();
        if let Some(number) =
            known.filter(|&number| self.prints[number as usize].lanes >> lane & 1 == 1)
        {
            return number;
        }
        let mut others = self.by_word.remove(&word).unwrap_or_default();
        let number = known.unwrap_or(if others.len() > MOST_PRINTS {
            WORST
        } else {
            self.prints.len() as u32
        });
        if number as usize == self.prints.len() {
            self.prints.push(Print {
                conflicts: self.is_spoiled(place.area),
                ..Print::default()
            });
            self.numbers.insert(key, number);
            others.push((key, number));
        }
        self.prints[number as usize].lanes |= 1 << lane;
        // A further lane is news only to its own wave.
        let is_news = |other: &Key| number != WORST && (known.is_none() || other.kin == kin);
        for &(other, other_number) in others.iter().filter(|(other, _)| is_news(other)) {
            if [number, other_number]
                .iter()
                .all(|&number| self.prints[number as usize].is_worst())
            {
                continue;
            }
            let other_lanes = self.prints[other_number as usize].lanes & !(1 << lane) != 0;
            let (conflicts, tracked) = if others.len() > MOST_PRINTS {
                (true, true)
            } else {
                meet(code, &key, &other, other_lanes)
            };
            self.raise(number, conflicts, tracked);
            self.raise(other_number, conflicts, tracked);
        }
        self.by_word.insert(word, others);
        number
    }

    fn spoil(&mut self, area: Option<Area>) {
        if !self.spoiled.contains(&area) {
            self.spoiled.push(area);
            let hit = self
                .numbers
                .iter()
                .filter(|(key, _)| self.is_spoiled(key.place.area));
            hit.map(|(_, &number)| number)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|number| self.raise(number, true, false));
        }
    }
}

/// Whether two kinds of access to one word can conflict, and whether they can race.
fn meet(code: &Code, a: &Key, b: &Key, other_lanes: bool) -> (bool, bool) {
    let one_class = a.kin.group_class == b.kin.group_class;
    let two_groups = !a.place.area.is_shared() && (!one_class || a.kin.several_groups);
    let one_phase = one_class && a.phase == b.phase;
    let two_waves = two_groups
        || (one_phase && (a.kin.wave_class != b.kin.wave_class || a.kin.several_in_group));
    let two_threads = two_waves || (one_phase && other_lanes);
    // Lockstep keeps one wave's instructions apart, unless memory is relaxed.
    let at_once = if code.sharing.relaxed {
        two_threads
    } else {
        two_waves
    };
    (
        at_once && !a.sort.commutes_with(b.sort),
        two_threads && a.summary.conflicts_with(b.summary).is_some(),
    )
}
