//! Which inputs the header leaves to their defaults.

use rustc_hash::FxHashSet;

use lanewise_program::program::Slot;

/// It records what the header and its overrides state, and answers for the rest.
#[derive(Clone, Debug, Default)]
pub struct Assumed {
    pub(crate) passes_with_dispatch: Vec<bool>,
    pub(crate) described: FxHashSet<Slot>,
    pub(crate) filled: FxHashSet<Slot>,
    /// Words of constant buffers that are set by their variables' names.
    pub(crate) constants: FxHashSet<(Slot, u32)>,
}

impl Assumed {
    pub fn dispatch(&self, pass: usize) -> bool {
        self.passes_with_dispatch.get(pass) != Some(&true)
    }

    pub fn size(&self, slot: Slot) -> bool {
        !self.described.contains(&slot)
    }

    pub fn contents(&self, slot: Slot) -> bool {
        !self.filled.contains(&slot)
    }

    pub fn constant(&self, slot: Slot, word: u32) -> bool {
        self.contents(slot) && !self.constants.contains(&(slot, word))
    }
}
