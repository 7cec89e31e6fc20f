//! Stores to addresses that tickets pick: appends, also by group or by wave, and with a capacity.
//!
//! A store's word is the one for the lowest tickets, plus a stride times their shift. The stride is negative for slots
//! that are filled from the end. The stores that share a memory, a pool, a stride and a remainder make a *column*. They
//! cannot collide in any order if:
//!
//! - each lies within as many slots as its draw has taken from the pool, as draws tile the pool;
//! - where a ticket from groupshared memory is added, that whole pool fits in the group's draw, the store lies within
//!   its own inner draw, and all stores under the group's draw use that one pool; and
//! - no two are at the same place in the same draws.
//!
//! Nothing else may use a word that the column can reach, in this pass or a later one. If every slot is filled, with a
//! value that no order changes, the column holds the same values in every order.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::{ColumnId, Memory};
use super::obstacle::Obstacle;
use super::pools::{BatchId, Ledger};
use super::value::DrawId;
use crate::machine::code::Code;
use crate::machine::request::{Area, Place};
use lanewise_program::word::Word;

pub(super) struct SlotStore {
    /// Where it goes for the lowest tickets.
    pub place: Place,
    /// In words. It is negative if slots are filled from the end.
    pub stride: i64,
    pub outer: DrawId,
    pub inner: Option<DrawId>,
    /// The largest shift at which it is made, and lies inside its memory.
    pub last_shift: u32,
    pub can_be_dropped: bool,
    /// `None` if it depends on the order.
    pub value: Option<u32>,
    pub line: u32,
}

pub(super) struct Column {
    pub area: Area,
    pub slots: u32,
    /// It holds the same values in every order.
    pub is_permutation: bool,
    /// At least this many different contents.
    pub arrangements: u64,
}

/// Checks some stores, and claims the words that they can reach.
pub(super) fn check(
    code: &Code,
    stores: &[SlotStore],
    ledger: &Ledger,
    memory: &mut Memory,
    columns: &mut Vec<Column>,
) -> Result<(), Obstacle> {
    let mut by_column: BTreeMap<(Area, BatchId, i64, i64), Vec<&SlotStore>> = BTreeMap::new();
    for store in stores {
        let key = (
            store.place.area,
            ledger.draw(store.outer).batch,
            store.stride,
            i64::from(store.place.word) % store.stride,
        );
        by_column.entry(key).or_default().push(store);
    }
    for stores in by_column.values() {
        let id = ColumnId(columns.len() as u32);
        columns.push(check_column(code, stores, ledger, memory, id)?);
    }
    Ok(())
}

fn check_column(
    code: &Code,
    stores: &[&SlotStore],
    ledger: &Ledger,
    memory: &mut Memory,
    id: ColumnId,
) -> Result<Column, Obstacle> {
    let &SlotStore {
        place: Place { area, .. },
        stride,
        outer,
        line,
        ..
    } = stores[0];
    // Slots are counted the way that the tickets go.
    let word_of = |store: &SlotStore| i64::from(store.place.word);
    let words = stores.iter().copied().map(word_of);
    let first = words.min_by_key(|word| word * stride.signum()).unwrap_or(0);
    let offset = |store: &SlotStore| ((word_of(store) - first) / stride) as u32;
    let mut inner_pools = FxHashMap::default();
    let mut taken = FxHashSet::default();
    let mut slots = 0;
    for &store in stores {
        let outer = ledger.draw(store.outer);
        let inner = store.inner.map(|inner| ledger.draw(inner));
        let inner_pool = inner.map(|inner| inner.batch);
        let stays_in_own_draw = offset(store) < inner.unwrap_or(outer).size;
        let inner_pool_fits = inner.is_none_or(|inner| inner.pool.total <= outer.size);
        let has_one_inner_pool =
            *inner_pools.entry(store.outer).or_insert(inner_pool) == inner_pool;
        let is_only_store = taken.insert((store.outer, store.inner, offset(store)));
        if !(stays_in_own_draw && inner_pool_fits && has_one_inner_pool && is_only_store) {
            return Err(Obstacle::SlotsOverlap(store.line));
        }
        slots = slots.max(offset(store) + store.last_shift + 1);
    }
    let place_of = |slot: u32| Place {
        area,
        word: (first + i64::from(slot) * stride) as u32,
    };
    for slot in 0..slots {
        let cell = memory.cell_mut(code.setup(), place_of(slot))?;
        let is_unused = cell.accesses.batches == 0 && cell.column.is_none();
        if !is_unused {
            return Err(Obstacle::SlotsAreUsed(line));
        }
        cell.column = Some(id);
    }
    let total = ledger.draw(outer).pool.total;
    // No two stores collide, so as many stores as the pool has numbers leave no gap.
    let fills_every_slot =
        stores.len() == total as usize && stores.iter().all(|store| !store.can_be_dropped);
    let is_permutation = fills_every_slot && stores.iter().all(|store| store.value.is_some());
    for store in stores.iter().filter(|_| is_permutation) {
        let shift = ledger.draw(store.outer).shift
            + store.inner.map_or(0, |inner| ledger.draw(inner).shift);
        memory
            .cell_mut(code.setup(), place_of(offset(store) + shift))?
            .word = Word::new(store.value.unwrap_or(0));
    }
    let leading = stores.iter().copied().filter(|store| offset(store) == 0);
    Ok(Column {
        area,
        slots,
        is_permutation,
        arrangements: arrangements(leading, ledger, slots),
    })
}

/// In how many ways, at least, draws that can come in any order can place their different values.
fn arrangements<'a>(
    stores: impl Iterator<Item = &'a SlotStore>,
    ledger: &Ledger,
    slots: u32,
) -> u64 {
    let mut rivals: FxHashMap<_, FxHashSet<u32>> = FxHashMap::default();
    let mut largest_draw = 1;
    let mut openings = FxHashSet::default();
    for store in stores {
        let draw = ledger.draw(store.inner.unwrap_or(store.outer));
        largest_draw = largest_draw.max(draw.size);
        if draw.shift == 0 {
            openings.insert((draw.batch, draw.moment));
        }
        rivals
            .entry((draw.batch, draw.moment))
            .or_default()
            .extend(store.value);
    }
    // Later draws may never get the slots that survive a capacity.
    rivals.retain(|moment, _| openings.contains(moment));
    let values = rivals.values().map(FxHashSet::len).max().unwrap_or(0) as u64;
    let places = (slots / largest_draw) as usize;
    (1..=values).rev().take(places).fold(1, u64::saturating_mul)
}
