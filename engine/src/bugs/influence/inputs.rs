//! What a value can come from, and sets of such things.

use std::ops::{BitAnd, BitOr, BitOrAssign};

use lanewise_program::program::Slot;
use rustc_hash::FxHashMap;

/// How many inputs are told apart. Further ones are left at their defaults, and count as untraced.
const CAPACITY: usize = 256;
/// Constant buffers are many words each, so some room is kept from them for the other resources.
const ROOM_FOR_RESOURCES: usize = 48;

/// Something that the host gives a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Constant {
        slot: Slot,
        word: u32,
    },
    /// All of a buffer or texture, or of a constant buffer that is indexed at run time.
    Contents(Slot),
    /// Where a UAV's counter starts.
    Counter(Slot),
}

/// The ids of a thread, whether an atomic's result is among them, and any number of [`Input`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origins {
    /// A bit for each axis of the id within the group.
    pub thread_axes: u8,
    /// A bit for each axis of the group's id.
    pub group_axes: u8,
    pub has_ticket: bool,
    /// It may come from inputs that are not among these.
    pub has_untraced: bool,
    inputs: [u64; CAPACITY / 64],
}

impl Origins {
    pub fn ids(thread_axes: u8, group_axes: u8) -> Origins {
        Origins {
            thread_axes,
            group_axes,
            ..Origins::default()
        }
    }

    /// Whether threads can differ in it by their ids or tickets.
    pub fn tells_threads_apart(self) -> bool {
        self.thread_axes != 0 || self.group_axes != 0 || self.has_ticket
    }

    /// What is left once a value has been through memory, where it is no longer the reader's own id.
    pub fn without_ids(self) -> Origins {
        Origins {
            thread_axes: 0,
            group_axes: 0,
            ..self
        }
    }

    pub fn only_inputs(self) -> Origins {
        Origins {
            has_untraced: self.has_untraced,
            inputs: self.inputs,
            ..Origins::default()
        }
    }

    pub fn contains(self, InputId(index): InputId) -> bool {
        self.inputs[index / 64] >> (index % 64) & 1 == 1
    }

    pub fn inputs(self) -> impl Iterator<Item = InputId> {
        let is_empty = self.inputs == [0; CAPACITY / 64];
        let ids = (0..if is_empty { 0 } else { CAPACITY }).map(InputId);
        ids.filter(move |&id| self.contains(id))
    }
}

impl BitOrAssign for Origins {
    fn bitor_assign(&mut self, other: Origins) {
        self.thread_axes |= other.thread_axes;
        self.group_axes |= other.group_axes;
        self.has_ticket |= other.has_ticket;
        self.has_untraced |= other.has_untraced;
        for (ours, theirs) in self.inputs.iter_mut().zip(other.inputs) {
            *ours |= theirs;
        }
    }
}

impl BitOr for Origins {
    type Output = Origins;

    fn bitor(mut self, other: Origins) -> Origins {
        self |= other;
        self
    }
}

/// The inputs that both have.
impl BitAnd for Origins {
    type Output = Origins;

    fn bitand(self, other: Origins) -> Origins {
        let inputs = std::array::from_fn(|at| self.inputs[at] & other.inputs[at]);
        Origins {
            inputs,
            ..Origins::default()
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct InputId(pub usize);

/// Numbers the inputs as they are met.
#[derive(Default)]
pub struct InputTable {
    inputs: Vec<Input>,
    ids: FxHashMap<Input, InputId>,
}

impl InputTable {
    pub fn all(&self) -> &[Input] {
        &self.inputs
    }

    /// The set of just this input.
    pub fn origins(&mut self, input: Input) -> Origins {
        let room = match input {
            Input::Constant { .. } => CAPACITY - ROOM_FOR_RESOURCES,
            Input::Contents(_) | Input::Counter(_) => CAPACITY,
        };
        if !self.ids.contains_key(&input) && self.inputs.len() < room {
            self.ids.insert(input, InputId(self.inputs.len()));
            self.inputs.push(input);
        }
        let mut origins = Origins::default();
        match self.ids.get(&input) {
            Some(&InputId(index)) => origins.inputs[index / 64] = 1 << (index % 64),
            None => origins.has_untraced = true,
        }
        origins
    }
}
