//! What the header decides, with every default filled in.

use crate::program::{Dimension, Field, Slot};
use crate::stage::Input;
use crate::texture::{Format, Sampler};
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MemoryModel {
    #[default]
    Sequential,
    Relaxed,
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
    pub fields: Vec<Field>,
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
}
