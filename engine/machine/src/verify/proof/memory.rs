//! The audit's memory: each word with its accesses, and how it depends on the order.

use rustc_hash::FxHashMap;

use super::obstacle::Obstacle;
use super::ordering::Accesses;
use super::pools::Tally;
use super::value::Value;
use crate::machine::code::Code;
use crate::machine::group::FRESH_SHARED;
use crate::machine::request::{Area, Place};
use lanewise_program::word::Word;
use lanewise_scenario::Setup;

const PAGE: u32 = 128;
/// The most words that an audit follows: about 300 MB of them.
const MOST_WORDS: u32 = 1 << 22;

/// The slots that one counter's tickets pick in one memory, or one field of each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ColumnId(pub u32);

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub word: Word,
    /// In this pass.
    pub accesses: Accesses,
    /// Of the latest batch, if that is of atomics.
    pub tally: Tally,
    pub column: Option<ColumnId>,
    pub has_atomics: bool,
    pub has_plain_accesses: bool,
    /// Other groups' atomics come before the last group's with no hand-over, so a plain access would race with them.
    pub allows_only_atomics: bool,
    pub was_contended: bool,
    /// Some group has made an access that it has not released to the last group.
    pub has_unreleased_access: bool,
}

#[derive(Clone, Default)]
struct Bank {
    /// A page is made when it is first used.
    pages: Vec<Option<Box<[Cell]>>>,
}

#[derive(Clone, Default)]
pub(super) struct Memory {
    uavs: Vec<Bank>,
    counters: Vec<Bank>,
    /// Of the group that is running.
    shared: Vec<Bank>,
    /// The words that are not fixed.
    device_values: FxHashMap<Place, Value>,
    shared_values: FxHashMap<Place, Value>,
    device_words: u32,
}

pub(super) fn initial(setup: &Setup, place: Place) -> Word {
    match place.area {
        Area::Uav(index) => {
            let words = &setup.bindings[usize::from(index)].words;
            words.get(place.word as usize).copied().unwrap_or_default()
        }
        Area::Counter(index) => Word::new(setup.bindings[usize::from(index)].counter.unwrap_or(0)),
        Area::Shared(_) => FRESH_SHARED,
    }
}

impl Memory {
    pub fn new(setup: &Setup) -> Memory {
        let banks = vec![Bank::default(); setup.uavs().len()];
        Memory {
            uavs: banks.clone(),
            counters: banks,
            ..Memory::default()
        }
    }

    pub fn begin_group(&mut self, code: &Code) {
        self.shared = vec![Bank::default(); code.program().shared.len()];
        self.shared_values.clear();
    }

    /// The end of a pass orders everything before it.
    pub fn end_pass(&mut self) {
        let banks = self.uavs.iter_mut().chain(&mut self.counters);
        for cell in banks.flat_map(|bank| bank.pages.iter_mut().flatten().flatten()) {
            *cell = Cell {
                word: cell.word,
                column: cell.column,
                was_contended: cell.was_contended,
                ..Cell::default()
            };
        }
    }

    /// A copy of the running group's memory alone.
    pub fn shared_copy(&self) -> Memory {
        Memory {
            shared: self.shared.clone(),
            shared_values: self.shared_values.clone(),
            ..Memory::default()
        }
    }

    /// `None` if nothing has come near the word.
    pub fn cell(&self, place: Place) -> Option<&Cell> {
        let bank = match place.area {
            Area::Uav(index) => &self.uavs[usize::from(index)],
            Area::Counter(index) => &self.counters[usize::from(index)],
            Area::Shared(index) => &self.shared[usize::from(index)],
        };
        let page = bank.pages.get((place.word / PAGE) as usize)?.as_ref()?;
        Some(&page[(place.word % PAGE) as usize])
    }

    pub fn cell_mut(&mut self, setup: &Setup, place: Place) -> Result<&mut Cell, Obstacle> {
        let bank = match place.area {
            Area::Uav(index) => &mut self.uavs[usize::from(index)],
            Area::Counter(index) => &mut self.counters[usize::from(index)],
            Area::Shared(index) => &mut self.shared[usize::from(index)],
        };
        let number = place.word / PAGE;
        if bank.pages.len() <= number as usize {
            bank.pages.resize(number as usize + 1, None);
        }
        let page = &mut bank.pages[number as usize];
        if page.is_none() && !place.area.is_shared() {
            self.device_words += PAGE;
            if self.device_words > MOST_WORDS {
                return Err(Obstacle::TooLarge);
            }
        }
        let fresh = |word| Cell {
            word: initial(setup, Place { word, ..place }),
            ..Cell::default()
        };
        let page =
            page.get_or_insert_with(|| (number * PAGE..(number + 1) * PAGE).map(fresh).collect());
        Ok(&mut page[(place.word % PAGE) as usize])
    }

    pub fn word(&self, setup: &Setup, place: Place) -> Word {
        self.cell(place)
            .map_or_else(|| initial(setup, place), |cell| cell.word)
    }

    pub fn value(&self, place: Place) -> Value {
        let values = if place.area.is_shared() {
            &self.shared_values
        } else {
            &self.device_values
        };
        values.get(&place).copied().unwrap_or_default()
    }

    pub fn set_value(&mut self, place: Place, value: Value) {
        let values = if place.area.is_shared() {
            &mut self.shared_values
        } else {
            &mut self.device_values
        };
        if !value.is_fixed() {
            values.insert(place, value);
        } else if !values.is_empty() {
            values.remove(&place);
        }
    }

    /// The words of UAVs and counters that may have been used, ascending.
    pub fn device_cells(&self) -> impl Iterator<Item = (Place, &Cell)> {
        let uavs = (0..).map(Area::Uav).zip(&self.uavs);
        let counters = (0..).map(Area::Counter).zip(&self.counters);
        uavs.chain(counters).flat_map(|(area, bank)| {
            let pages = (0..)
                .zip(&bank.pages)
                .filter_map(|(number, page)| Some((number * PAGE, page.as_ref()?)));
            pages.flat_map(move |(first, page)| {
                (first..)
                    .map(move |word| Place { area, word })
                    .zip(page.iter())
            })
        })
    }
}
