//! Holds the memory that an audit leaves to the expectations, for every order that the audit stands for.
//!
//! The audit's memory is that of one real order, but for the words that vary. An expectation has the same result in all
//! orders if it reads no such word, and takes each column of slots whole, in a way that is blind to its order.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;

use super::access::Accounts;
use super::memory::initial;
use super::obstacle::Obstacle;
use crate::machine::request::{Area, Place};
use lanewise_program::finding::Address;
use lanewise_scenario::{Condition, Setup};

/// What the orders that an audit stands for have in common.
#[derive(Clone)]
pub(super) struct Ending {
    /// Of the words that no order changes, and of the values in each memory's slots.
    pub hash: u64,
    /// The words that atomics contended for, and that no order changes.
    pub contended: BTreeMap<Place, u32>,
    /// The memories in which the order only moves values about, and those in which it changes them.
    pub permuted: BTreeSet<Area>,
    pub varying: BTreeSet<Area>,
    pub arrangements: u64,
}

fn place_of(address: Address) -> Place {
    Place {
        area: Area::of(address.space),
        word: address.word,
    }
}

pub(super) fn judge(setup: &Setup, accounts: &Accounts) -> Result<Ending, Obstacle> {
    let memory = &accounts.memory;
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let mut hash = 0u64;
    let mut contended = BTreeMap::new();
    let mut varying = BTreeSet::new();
    for (place, cell) in memory.device_cells() {
        if !memory.value(place).is_fixed() {
            varying.insert(place.area);
            continue;
        }
        if cell.word.value() != initial(setup, place).value() {
            let value = cell.word.value().ok_or(Obstacle::BadEnding)?;
            if cell.column.is_none() {
                hash = hash.wrapping_add(hasher.hash_one((place, value)));
            }
        }
        if cell.column.is_some() {
            hash = hash.wrapping_add(hasher.hash_one((place.area, cell.word.value())));
        }
        if cell.was_contended && cell.column.is_none() {
            contended.extend(cell.word.value().map(|value| (place, value)));
        }
    }
    let columns = || {
        accounts
            .columns
            .iter()
            .filter(|column| !column.area.is_shared())
    };
    varying.extend(
        columns()
            .filter(|column| !column.is_permutation)
            .map(|column| column.area),
    );
    let permuted: BTreeSet<Area> = columns()
        .map(|column| column.area)
        .filter(|area| !varying.contains(area))
        .collect();
    for condition in &setup.expect {
        let nothing_varies = varying.is_empty() && permuted.is_empty();
        if !nothing_varies && !is_blind(setup, accounts, condition) {
            return Err(Obstacle::Expectation(condition.text.clone()));
        }
        if condition
            .check(&|address| memory.word(setup, place_of(address)))
            .is_err()
        {
            return Err(Obstacle::BadEnding);
        }
    }
    let arrangements = columns()
        .map(|column| column.arrangements)
        .max()
        .unwrap_or(1);
    Ok(Ending {
        hash,
        contended,
        permuted,
        varying,
        arrangements,
    })
}

fn is_blind(setup: &Setup, accounts: &Accounts, condition: &Condition) -> bool {
    let memory = &accounts.memory;
    let readings = condition.readings(&|address| memory.word(setup, place_of(address)));
    readings.iter().all(|reading| {
        let mut slots_read = FxHashMap::default();
        for place in reading.addresses().map(place_of) {
            if !memory.value(place).is_fixed() {
                return false;
            }
            if let Some(column) = memory.cell(place).and_then(|cell| cell.column) {
                *slots_read.entry(column).or_insert(0) += 1;
            }
        }
        slots_read.iter().all(|(column, &count)| {
            let column = &accounts.columns[column.0 as usize];
            column.is_permutation && count == column.slots && reading.ignores_order
        })
    })
}
