//! What the header decides, with every default filled in.

use super::Condition;
use crate::program::{Class, Dimension, Field, Slot};
use crate::stage::Input;
use crate::texture::{self, Format, Sampler};
use crate::word::Word;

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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Runtime {
    D3d11_0,
    #[default]
    D3d11_1,
}

/// The contents of one `u#`, `t#` or `cb#` before the first step.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub slot: Slot,
    pub name: Option<String>,
    /// `Raw` for a constant buffer.
    pub dimension: Dimension,
    /// `Some` for a typed view.
    pub format: Option<Format>,
    /// Elements along each component of an address; 1 where it has none. A raw element is a word.
    pub size: [u32; 3],
    /// As a multisampled texture declares it, else 0. A texel's samples all hold its one value.
    pub samples: u32,
    pub words: Vec<Word>,
    /// `Some` where an instruction uses the counter.
    pub counter: Option<u32>,
    /// The words of one element, or of a constant buffer, where their names are known. A typed view's follow its format.
    pub fields: Vec<Field>,
}

impl Binding {
    /// Its name in the source, else its register.
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.slot.to_string())
    }

    /// The words of one structure or texel; 1 when raw.
    pub fn element_words(&self) -> u32 {
        match self.dimension {
            Dimension::Structured(stride) => stride.div_ceil(4).max(1),
            _ => self.format.map_or(1, Format::words),
        }
    }

    /// What is known of the word at a flat index.
    pub fn field(&self, word: u32) -> Option<&Field> {
        let within = if self.slot.class == Class::ConstantBuffer {
            word
        } else {
            word % self.element_words()
        };
        self.fields.iter().find(|field| field.word == within)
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
