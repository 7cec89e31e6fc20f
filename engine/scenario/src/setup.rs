//! What the header decides, with every default filled in.

use super::Condition;
pub use lanewise_graphics::Binding;
use lanewise_graphics::stage::Input;
use lanewise_graphics::texture::{self, Sampler};
use lanewise_program::program::{Class, Dimension, Slot};
pub use lanewise_program::validate::Runtime;

/// Which groups are promised to keep running.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Progress {
    Fair,
    #[default]
    Obe,
    Hsa,
    HsaObe,
    Lobe,
}

impl Progress {
    pub const ALL: [Progress; 5] = [
        Progress::Fair,
        Progress::Obe,
        Progress::Hsa,
        Progress::HsaObe,
        Progress::Lobe,
    ];

    /// As the header spells it.
    pub fn name(self) -> &'static str {
        ["fair", "obe", "hsa", "hsa+obe", "lobe"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MemoryModel {
    #[default]
    Sequential,
    Relaxed,
}

impl MemoryModel {
    pub const ALL: [MemoryModel; 2] = [MemoryModel::Sequential, MemoryModel::Relaxed];

    /// As the header spells it.
    pub fn name(self) -> &'static str {
        ["sequential", "relaxed"][self as usize]
    }
}

/// How many of a binding's three sizes mean something.
pub(super) fn axes_of(dimension: Dimension) -> usize {
    texture::address_components(dimension).into()
}

#[derive(Clone, Debug)]
pub struct Setup {
    pub wave: u32,
    pub resident: Option<u32>,
    pub progress: Progress,
    pub memory: MemoryModel,
    pub runtime: Runtime,
    /// Sorted by slot, so UAVs come first. Shared by all passes.
    pub bindings: Vec<Binding>,
    pub samplers: Vec<(Slot, Sampler)>,
    /// For each primitive, its rows of pixels: whether each is covered.
    pub draw: Vec<Vec<Vec<bool>>>,
    pub invocations: u32,
    /// The `v#` that the header sets.
    pub inputs: Vec<Input>,
    pub expect: Vec<Condition>,
}

impl Default for Setup {
    fn default() -> Setup {
        Setup {
            wave: 32,
            resident: None,
            progress: Progress::default(),
            memory: MemoryModel::default(),
            runtime: Runtime::default(),
            bindings: Vec::new(),
            samplers: Vec::new(),
            draw: vec![vec![vec![true; 2]; 2]],
            invocations: 4,
            inputs: Vec::new(),
            expect: Vec::new(),
        }
    }
}

impl Setup {
    /// The index in `bindings` of what is bound to a slot.
    pub fn binding(&self, slot: Slot) -> Option<usize> {
        self.bindings
            .binary_search_by_key(&slot, |binding| binding.slot)
            .ok()
    }

    /// The leading bindings, so an index among them is one in `bindings` too.
    pub fn uavs(&self) -> &[Binding] {
        &self.bindings[..self
            .bindings
            .partition_point(|binding| binding.slot.class == Class::Uav)]
    }
}
