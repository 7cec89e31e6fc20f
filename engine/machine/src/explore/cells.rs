//! Where a state keeps memory. A word is kept as its difference from what it began with, so 0 means unchanged.
//!
//! Each group has two [`Arrays`]: its `g#`, and the UAV words that it has claimed as its own. A state holds only their
//! numbers, so states share all of these that they have in common. Any other word stands in the state itself, where it
//! is quickest to reach. It gets room there once some order has changed it, so a large buffer costs nothing.
//!
//! A claim only says where a word is kept. Any group can still read and write it.

use rustc_hash::FxHashMap;

use super::arrays::Arrays;
use super::ids::{ArrayId, CellId};
use crate::machine::code::Code;
use crate::machine::group::FRESH_SHARED;
use crate::machine::request::{Area, Place};
use lanewise_program::word::{Cause, Word};

/// A position past the end of every state.
const NO_ROOM: u32 = u32::MAX;

/// The arrays that each group has.
#[derive(Clone, Copy)]
pub(super) enum GroupMemory {
    Shared,
    Claimed,
}

#[derive(Clone, Copy)]
enum Home {
    /// No order has changed it, and no group has claimed it.
    Nowhere,
    /// Its bits and its cause stand at this position of a state.
    Inline(u32),
    /// At this index of each group's `g#`.
    Shared(u32),
    Claimed {
        owner: u32,
        index: u32,
    },
}

struct Cell {
    initial: Word,
    home: Home,
}

pub(super) struct Cells {
    cells: Vec<Cell>,
    /// Each pass has its own `g#`.
    numbers: FxHashMap<(Place, usize), CellId>,
    arrays: Arrays,
    /// For each [`GroupMemory`], where the groups' arrays stand in a state.
    arrays_at: [u32; 2],
    shared_words: u32,
    /// For each group.
    claimed_words: Vec<u32>,
    /// Where memory begins in a state.
    start: usize,
    /// How long a state is that has room for everything.
    pub end: usize,
}

impl Cells {
    /// `groups` is the most that any pass has.
    pub fn new(start: usize, groups: usize) -> Cells {
        Cells {
            cells: Vec::new(),
            numbers: FxHashMap::default(),
            arrays: Arrays::new(),
            arrays_at: [NO_ROOM; 2],
            shared_words: 0,
            claimed_words: vec![0; groups],
            start,
            end: start,
        }
    }

    pub fn bytes(&self) -> usize {
        self.cells.len() * 100 + self.end * 16 + self.arrays.bytes()
    }

    /// Takes back all room and all claims. Earlier states then mean nothing.
    pub fn start_again(&mut self) {
        for cell in &mut self.cells {
            if !matches!(cell.home, Home::Shared(_)) {
                cell.home = Home::Nowhere;
            }
        }
        self.arrays = Arrays::new();
        self.arrays_at = [NO_ROOM; 2];
        self.claimed_words.fill(0);
        self.end = self.start;
    }

    pub fn number(&mut self, code: &Code, place: Place) -> CellId {
        let pass = if place.area.is_shared() { code.pass } else { 0 };
        *self.numbers.entry((place, pass)).or_insert_with(|| {
            let binding = |index: u16| &code.setup().bindings[usize::from(index)];
            let initial = match place.area {
                Area::Uav(index) => binding(index).words[place.word as usize],
                Area::Counter(index) => Word::new(binding(index).counter.unwrap_or(0)),
                Area::Shared(_) => FRESH_SHARED,
            };
            let mut home = Home::Nowhere;
            if place.area.is_shared() {
                home = Home::Shared(self.shared_words);
                self.shared_words += 1;
            }
            self.cells.push(Cell { initial, home });
            CellId(self.cells.len() as u32 - 1)
        })
    }

    /// Gives a word to a group, unless it has a home already. Says whether it is in one of that group's arrays.
    pub fn claim(&mut self, cell: CellId, group: u32) -> bool {
        let home = &mut self.cells[cell.index()].home;
        match *home {
            Home::Nowhere => {
                let count = &mut self.claimed_words[group as usize];
                *home = Home::Claimed {
                    owner: group,
                    index: *count,
                };
                *count += 1;
                true
            }
            Home::Inline(_) => false,
            Home::Shared(_) => true,
            Home::Claimed { owner, .. } => owner == group,
        }
    }

    #[inline(always)]
    pub fn read(&self, state: &[u32], cell: CellId, group: u32) -> Word {
        let Cell { initial, home } = self.cells[cell.index()];
        let in_array = |memory, group, index| {
            self.arrays
                .get(self.array(state, memory, group), index as usize)
        };
        let [bits, cause] = match home {
            Home::Nowhere => [0; 2],
            Home::Inline(at) => match state.get(at as usize..) {
                Some(&[bits, cause, ..]) => [bits, cause],
                _ => [0; 2],
            },
            Home::Shared(index) => in_array(GroupMemory::Shared, group, index),
            Home::Claimed { owner, index } => in_array(GroupMemory::Claimed, owner, index),
        };
        Word {
            bits: initial.bits ^ bits,
            cause: Cause(initial.cause.0 ^ cause),
        }
    }

    #[inline(always)]
    pub fn write(&mut self, state: &mut Vec<u32>, cell: CellId, group: u32, word: Word) {
        let Cell { initial, home } = self.cells[cell.index()];
        let difference = [word.bits ^ initial.bits, word.cause.0 ^ initial.cause.0];
        let at = match home {
            Home::Inline(at) => at,
            Home::Nowhere => {
                let at = self.make_room(difference.len());
                self.cells[cell.index()].home = Home::Inline(at);
                at
            }
            Home::Shared(index) => {
                return self.write_array(state, GroupMemory::Shared, group, index, difference);
            }
            Home::Claimed { owner, index } => {
                return self.write_array(state, GroupMemory::Claimed, owner, index, difference);
            }
        };
        self.lengthen(state);
        state[at as usize..][..2].copy_from_slice(&difference);
    }

    fn write_array(
        &mut self,
        state: &mut Vec<u32>,
        memory: GroupMemory,
        group: u32,
        index: u32,
        difference: [u32; 2],
    ) {
        let old = self.array(state, memory, group);
        let new = self.arrays.with(old, index as usize, difference);
        self.set_array(state, memory, group, new);
    }

    /// Where a word's pair stands in a state; past the end of every state unless it has room there.
    pub fn position(&self, cell: CellId) -> u32 {
        match self.cells[cell.index()].home {
            Home::Inline(at) => at,
            _ => NO_ROOM,
        }
    }

    #[inline]
    pub fn array(&self, state: &[u32], memory: GroupMemory, group: u32) -> ArrayId {
        let at = self.arrays_at[memory as usize].saturating_add(group);
        state
            .get(at as usize)
            .map_or(ArrayId::ZEROS, |&array| ArrayId(array))
    }

    #[inline]
    pub fn set_array(
        &mut self,
        state: &mut Vec<u32>,
        memory: GroupMemory,
        group: u32,
        array: ArrayId,
    ) {
        if self.array(state, memory, group) == array {
            return;
        }
        if self.arrays_at[memory as usize] == NO_ROOM {
            self.arrays_at[memory as usize] = self.make_room(self.claimed_words.len());
        }
        self.lengthen(state);
        state[(self.arrays_at[memory as usize] + group) as usize] = array.0;
    }

    fn make_room(&mut self, numbers: usize) -> u32 {
        self.end += numbers;
        (self.end - numbers) as u32
    }

    #[inline]
    fn lengthen(&self, state: &mut Vec<u32>) {
        if state.len() < self.end {
            state.resize(self.end, 0);
        }
    }
}
