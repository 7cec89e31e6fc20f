//! A shader as every front end leaves it: declarations and instructions, close to the DXBC token format.

#[doc(hidden)]
pub mod builder;
mod compare;
mod declaration;
#[doc(hidden)]
pub mod display;
mod instruction;
mod names;
#[doc(hidden)]
pub mod reflection;
#[doc(hidden)]
pub mod spelling;
mod waves;

pub use declaration::*;
pub use instruction::*;
pub use names::*;
pub use waves::WaveSize;

use std::fmt;

use crate::diagnostic::Span;

/// A deeper call is skipped (spec 22.7.10).
pub const MAX_CALL_DEPTH: usize = 32;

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

impl Stage {
    /// In the order of their numbers in DXBC.
    pub const ALL: [Stage; 6] = [
        Stage::Pixel,
        Stage::Vertex,
        Stage::Geometry,
        Stage::Hull,
        Stage::Domain,
        Stage::Compute,
    ];

    /// `pixel`, `compute` and so on.
    pub fn name(self) -> &'static str {
        ["pixel", "vertex", "geometry", "hull", "domain", "compute"][self as usize]
    }
}

/// A stage and a shader model, as in `cs_5_0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub stage: Stage,
    pub model: (u8, u8),
}

impl Profile {
    /// The latest shader model that Lanewise runs.
    pub const LATEST_MODEL: (u8, u8) = (6, 8);

    /// Reads a name such as `cs_5_0`, of any model, in any letter case.
    pub fn from_name(name: &str) -> Option<Profile> {
        let [
            letter,
            b's' | b'S',
            b'_',
            major @ b'0'..=b'9',
            b'_',
            minor @ b'0'..=b'9',
        ] = *name.as_bytes()
        else {
            return None;
        };
        let stage = Stage::ALL
            .into_iter()
            .find(|stage| stage.name().as_bytes()[0] == letter.to_ascii_lowercase())?;
        Some(Profile {
            stage,
            model: (major - b'0', minor - b'0'),
        })
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{}s_{}_{}",
            &self.stage.name()[..1],
            self.model.0,
            self.model.1
        )
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub profile: Profile,
    pub profile_span: Span,
    /// `[1, 1, 1]` outside compute.
    pub thread_group: [u32; 3],
    pub thread_group_span: Span,
    pub temps: u32,
    pub temps_span: Span,
    pub indexable_temps: Vec<IndexableTemp>,
    pub immediate_constants: Vec<[u32; 4]>,
    /// Every `u#`, `t#`, `cb#` and `s#`.
    pub resources: Vec<Resource>,
    pub shared: Vec<SharedMemory>,
    pub inputs: Vec<Varying>,
    pub outputs: Vec<Varying>,
    /// The other declarations, as fxc spells them (`dcl_maxout 3`), each with its hull phase. Of these, a run heeds
    /// only [`Program::wave_size`] and [`Program::wave_ops_include_helper_lanes`].
    pub settings: Vec<Setting>,
    /// The main body, then each subroutine from its `label`. A hull shader's phases follow their markers.
    pub code: Vec<Instruction>,
    /// The source's variables, where it is HLSL.
    pub variables: Vec<Variable>,
}

impl Program {
    /// The declaration that a `u#`, `t#`, `cb#` or `s#` operand refers to.
    pub fn resource(&self, register: &Register) -> Option<&Resource> {
        let class = register.file.class()?;
        let id = register.number();
        self.resources
            .iter()
            .find(|resource| resource.slot.class == class && resource.id == id)
    }
}
