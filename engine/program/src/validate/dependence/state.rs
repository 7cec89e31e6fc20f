//! What the analysis knows at one place: each register's value, and which threads are elsewhere.

use std::hash::{BuildHasher, Hash};
use std::ops::{BitOr, BitOrAssign};

use rustc_hash::FxBuildHasher;

use crate::program::Program;

/// What a value depends on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Taint {
    /// It can differ between the threads of a group.
    pub varies: bool,
    /// It is computed from a UAV's data.
    pub uav_data: bool,
    /// A branch on a UAV's data chose it.
    pub uav_control: bool,
}

impl Taint {
    /// What a branch on such a value passes on to the values that it chooses between.
    pub fn as_control(self) -> Taint {
        Taint {
            varies: self.varies,
            uav_data: false,
            uav_control: self.uav_data || self.uav_control,
        }
    }
}

impl BitOr for Taint {
    type Output = Taint;

    fn bitor(self, other: Taint) -> Taint {
        Taint {
            varies: self.varies || other.varies,
            uav_data: self.uav_data || other.uav_data,
            uav_control: self.uav_control || other.uav_control,
        }
    }
}

impl BitOrAssign for Taint {
    fn bitor_assign(&mut self, other: Taint) {
        *self = *self | other;
    }
}

/// A value number: two values with one identity were computed alike, whichever path computed them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identity {
    Literal(u32),
    /// A thread's index within its group along one axis, or flattened, which stays below `count`.
    ThreadIndex {
        axis: u8,
        count: u32,
    },
    Computed(u64),
}

pub fn number(recipe: impl Hash) -> u64 {
    FxBuildHasher.hash_one(recipe)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value {
    pub identity: Identity,
    pub taint: Taint,
}

impl Value {
    pub fn literal(bits: u32) -> Value {
        Value {
            identity: Identity::Literal(bits),
            taint: Taint::default(),
        }
    }

    pub fn computed(recipe: impl Hash, taint: Taint) -> Value {
        Value {
            identity: Identity::Computed(number(recipe)),
            taint,
        }
    }
}

/// Some of the group's threads went another way, and come back at the end of a block.
#[derive(Clone, Copy)]
pub struct Split {
    /// The block's index among those that are open.
    pub until: usize,
    /// The line of the branch that parted them.
    pub line: u32,
}

#[derive(Clone)]
pub struct State {
    /// One for each `x#` as a whole, then one for each component of each `r#`.
    pub values: Vec<Value>,
    /// Empty in uniform flow. At most one for each block, outermost first.
    pub splits: Vec<Split>,
}

impl State {
    pub fn new(program: &Program) -> State {
        let count = program.indexable_temps.len() + program.temps as usize * 4;
        State {
            values: vec![Value::computed("unwritten", Taint::default()); count],
            splits: Vec::new(),
        }
    }

    pub fn parted_at(&self) -> Option<u32> {
        self.splits.first().map(|split| split.line)
    }

    /// Says whether the split is new.
    pub fn add_split(&mut self, split: Split) -> bool {
        let place = (self.splits).binary_search_by_key(&split.until, |known| known.until);
        if let Err(index) = place {
            self.splits.insert(index, split);
        }
        place.is_err()
    }

    /// Joins another path to this one at `site`. `choice` is what decided between them.
    pub fn join(&mut self, other: &State, site: u64, choice: Taint) {
        for (slot, (ours, theirs)) in self.values.iter_mut().zip(&other.values).enumerate() {
            ours.taint |= theirs.taint;
            if ours.identity != theirs.identity {
                *ours = Value::computed((site, slot), ours.taint | choice);
            }
        }
        for &split in &other.splits {
            self.add_split(split);
        }
    }
}
