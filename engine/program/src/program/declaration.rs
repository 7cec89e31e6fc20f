//! What `dcl_*` lines declare.

use std::fmt;

use super::{Field, Register};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    Uav,
    Texture,
    ConstantBuffer,
    Sampler,
}

/// A place to bind a resource. It prints as its header key: `u0`, `t1_space2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot {
    pub class: Class,
    pub space: u32,
    pub register: u32,
}

impl fmt::Display for Slot {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let prefix = ["u", "t", "cb", "s"][self.class as usize];
        write!(out, "{prefix}{}", self.register)?;
        if self.space > 0 {
            write!(out, "_space{}", self.space)
        } else {
            Ok(())
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    Raw,
    /// The stride is in bytes.
    Structured(u32),
    Buffer,
    Texture1d,
    Texture1dArray,
    Texture2d,
    Texture2dArray,
    Texture2dMs,
    Texture2dMsArray,
    Texture3d,
    TextureCube,
    TextureCubeArray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReturnType {
    Unorm,
    Snorm,
    Sint,
    Uint,
    Float,
    Mixed,
    Double,
    Continued,
    Unused,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResourceKind {
    /// A `u#` or `t#`. Raw and structured ones return `Mixed`.
    View {
        dimension: Dimension,
        returns: [ReturnType; 4],
        samples: u32,
    },
    /// `rows` counts four-word registers.
    Constants {
        rows: u32,
        dynamic: bool,
    },
    Sampler {
        comparison: bool,
    },
}

/// A declared `u#`, `t#`, `cb#` or `s#`, or a Shader Model 5.1 range of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    /// An operand's first index: the register, or in Shader Model 5.1 the range id.
    pub id: u32,
    /// The first slot of the range.
    pub slot: Slot,
    /// How many slots; `None` for an unbounded range.
    pub count: Option<u32>,
    pub kind: ResourceKind,
    /// `_glc`.
    pub coherent: bool,
    /// `_opc`.
    pub ordered_counter: bool,
    /// `_rov`.
    pub rasterizer_ordered: bool,
    pub name: Option<String>,
    /// A typed view's channels, where HLSL or RDEF says.
    pub channels: Option<u8>,
    /// The words of one element, or of a constant buffer, where their names are known.
    pub fields: Vec<Field>,
    /// A constant buffer's starting words, where the source gives initial values.
    pub defaults: Vec<u32>,
    pub span: Span,
}

/// A `g#`.
#[derive(Clone, Debug, PartialEq)]
pub struct SharedMemory {
    pub register: u32,
    /// In bytes; `None` when raw.
    pub stride: Option<u32>,
    pub bytes: u32,
    pub name: Option<String>,
    /// The words of one element, where their names are known.
    pub fields: Vec<Field>,
    /// The array lengths in the source, outermost first; empty for a lone variable or where unknown.
    pub lengths: Vec<u32>,
    pub span: Span,
}

/// An `x#`.
#[derive(Clone, Debug, PartialEq)]
pub struct IndexableTemp {
    pub register: u32,
    pub len: u32,
    pub components: u8,
    pub span: Span,
}

/// A declared input or output.
#[derive(Clone, Debug, PartialEq)]
pub struct Varying {
    pub register: Register,
    pub mask: u8,
    /// As fxc spells it in a declaration: `position`, `vertex_id`, `is_front_face`.
    pub system_value: Option<String>,
    /// As fxc spells it: `linear noperspective`, `constant`.
    pub interpolation: Option<String>,
    /// From a signature or the source: `TEXCOORD0`.
    pub semantic: Option<String>,
    /// How many phases of a hull shader have begun where it is declared; 0 in other stages.
    pub phase: u32,
    pub span: Span,
}

/// A declaration that only the fixed parts of the pipeline read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    /// As fxc spells it: `dcl_globalFlags`, `dcl_output_control_point_count`.
    pub keyword: &'static str,
    /// What follows the keyword.
    pub value: String,
    /// As [`Varying::phase`].
    pub phase: u32,
}
