//! Numbers for values, so that a state can hold one word in place of each.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(super) struct Interned<T> {
    values: Vec<T>,
    hashes: Vec<u64>,
    numbers: HashTable<u32>,
}

impl<T> Default for Interned<T> {
    fn default() -> Self {
        Interned {
            values: Vec::new(),
            hashes: Vec::new(),
            numbers: HashTable::new(),
        }
    }
}

impl<T: Hash + Eq> Interned<T> {
    /// Starts with a value whose number is 0.
    pub fn starting_with(zero: T) -> Interned<T> {
        let mut interned = Interned::default();
        interned.number(zero);
        interned
    }

    /// The value's number, and whether it is new.
    pub fn number(&mut self, value: T) -> (u32, bool) {
        let hash = FxBuildHasher.hash_one(&value);
        if let Some(&number) = self
            .numbers
            .find(hash, |&number| self.values[number as usize] == value)
        {
            return (number, false);
        }
        let number = self.values.len() as u32;
        self.values.push(value);
        self.hashes.push(hash);
        self.numbers
            .insert_unique(hash, number, |&number| self.hashes[number as usize]);
        (number, true)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }
}

impl<T> Index<u32> for Interned<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
