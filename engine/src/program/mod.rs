//! A shader as every front end leaves it: declarations and instructions, close to the DXBC token format.

mod declaration;
mod instruction;
mod names;

pub use declaration::*;
pub use instruction::*;
pub use names::*;

use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stage {
    Pixel,
    Vertex,
    Geometry,
    Hull,
    Domain,
    #[default]
    Compute,
}

/// A stage and a shader model, as in `cs_5_0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub stage: Stage,
    pub model: (u8, u8),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub profile: Profile,
    pub profile_span: Span,
    /// `[1, 1, 1]` outside compute.
    pub thread_group: [u32; 3],
    pub temps: u32,
    pub indexable_temps: Vec<IndexableTemp>,
    pub immediate_constants: Vec<[u32; 4]>,
    /// Every `u#`, `t#`, `cb#` and `s#`.
    pub resources: Vec<Resource>,
    pub shared: Vec<SharedMemory>,
    pub inputs: Vec<Varying>,
    pub outputs: Vec<Varying>,
    /// The main body, then each subroutine from its `label`. A hull shader's phases follow their markers.
    pub code: Vec<Instruction>,
    /// The source's variables, where it is HLSL.
    pub variables: Vec<Variable>,
}

impl Program {
    /// The declaration that a `u#`, `t#`, `cb#` or `s#` operand refers to.
    pub fn resource(&self, register: &Register) -> Option<&Resource> {
        let (class, id) = (register.file.class()?, register.number());
        self.resources.iter().find(|resource| resource.slot.class == class && resource.id == id)
    }
}
