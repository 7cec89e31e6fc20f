//! Where a state keeps memory. A word gets room only once some order has changed it, and 0 stands for what it began
//! with, so a large buffer costs nothing.

use rustc_hash::FxHashMap;

use super::ids::CellId;
use crate::machine::code::Code;
use crate::machine::group::FRESH_SHARED;
use crate::machine::request::{Area, Place};
use lanewise_program::word::{Cause, Word};

const NO_ROOM: u32 = u32::MAX;

struct Cell {
    place: Place,
    initial: Word,
    /// Where its bits and its cause stand in a state. A `g#` word has such a pair for each group.
    at: u32,
    columns: u32,
}

pub(super) struct Cells {
    cells: Vec<Cell>,
    /// Each pass has its own `g#`.
    numbers: FxHashMap<(Place, usize), CellId>,
    /// Where the `g#` words of each pass stand.
    pub shared: Vec<Vec<u32>>,
    /// How long a state is that has every cell.
    pub end: usize,
}

impl Cells {
    pub fn new(start: usize, passes: usize) -> Cells {
        Cells {
            cells: Vec::new(),
            numbers: FxHashMap::default(),
            shared: vec![Vec::new(); passes],
            end: start,
        }
    }

    pub fn bytes(&self) -> usize {
        self.cells.len() * 100 + self.end * 16
    }

    pub fn number(&mut self, code: &Code, place: Place) -> CellId {
        let pass = if place.area.is_shared() { code.pass } else { 0 };
        *self.numbers.entry((place, pass)).or_insert_with(|| {
            let binding = |index: u16| &code.setup().bindings[usize::from(index)];
            let (initial, columns) = match place.area {
                Area::Uav(index) => (binding(index).words[place.word as usize], 1),
                Area::Counter(index) => (Word::new(binding(index).counter.unwrap_or(0)), 1),
                Area::Shared(_) => (FRESH_SHARED, code.layout.groups),
            };
            self.cells.push(Cell {
                place,
                initial,
                at: NO_ROOM,
                columns,
            });
            CellId(self.cells.len() as u32 - 1)
        })
    }

    #[inline]
    pub fn read(&self, state: &[u32], cell: CellId, group: u32) -> Word {
        let Cell {
            initial,
            at,
            columns,
            ..
        } = self.cells[cell.index()];
        let at = (at as usize).saturating_add(if columns > 1 { 2 * group as usize } else { 0 });
        match state.get(at..) {
            Some([bits, cause, ..]) => Word {
                bits: initial.bits ^ bits,
                cause: Cause(initial.cause.0 ^ cause),
            },
            _ => initial,
        }
    }

    #[inline]
    pub fn write(
        &mut self,
        state: &mut Vec<u32>,
        pass: usize,
        cell: CellId,
        group: u32,
        word: Word,
    ) {
        let cell = &mut self.cells[cell.index()];
        if cell.at == NO_ROOM {
            cell.at = self.end as u32;
            self.end += 2 * cell.columns as usize;
            if cell.place.area.is_shared() {
                self.shared[pass].push(cell.at);
            }
        }
        if state.len() < self.end {
            state.resize(self.end, 0);
        }
        let at = cell.at as usize
            + if cell.columns > 1 {
                2 * group as usize
            } else {
                0
            };
        state[at] = word.bits ^ cell.initial.bits;
        state[at + 1] = word.cause.0 ^ cell.initial.cause.0;
    }

    /// Where a UAV word's pair stands in a state; past the end of every state while it has no room.
    pub fn position(&self, cell: CellId) -> u32 {
        self.cells[cell.index()].at
    }

    /// A finished group's `g#` no longer matters.
    pub fn clear_shared(&self, state: &mut [u32], pass: usize, group: u32) {
        for at in self.shared[pass]
            .iter()
            .map(|&at| at as usize + 2 * group as usize)
        {
            if let Some(pair) = state.get_mut(at..at + 2) {
                pair.fill(0);
            }
        }
    }
}
