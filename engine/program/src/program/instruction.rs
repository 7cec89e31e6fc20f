//! Instructions and their operands.

use super::{Class, Dimension, ReturnType};
use crate::diagnostic::Span;
use crate::isa::{Opcode, Operation};

/// Read it through [`Instruction::operation`] and [`Instruction::arguments`]. Its fields hold an instruction of Shader
/// Model 6 much as DXIL does: as a `nop` whose first operand is its number.
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub opcode: Opcode,
    /// In the order of the listing.
    pub operands: Vec<Operand>,
    pub controls: Controls,
    /// Always in the scenario's own file: code from an included file takes the place that calls it.
    pub span: Span,
}

impl Instruction {
    pub fn new(
        operation: Operation,
        mut operands: Vec<Operand>,
        controls: Controls,
        span: Span,
    ) -> Instruction {
        if operation.opcode().is_none() {
            operands.insert(0, Operand::literal(operation as u32, span));
        }
        Instruction {
            opcode: operation.opcode().unwrap_or(Opcode::Nop),
            operands,
            controls,
            span,
        }
    }

    pub fn operation(&self) -> Operation {
        self.numbered_operation().unwrap_or(self.opcode.into())
    }

    /// The operands of [`Instruction::operation`], in the order of the listing.
    pub fn arguments(&self) -> &[Operand] {
        &self.operands[self.first_argument()..]
    }

    pub fn arguments_mut(&mut self) -> &mut [Operand] {
        let first = self.first_argument();
        &mut self.operands[first..]
    }

    fn first_argument(&self) -> usize {
        self.numbered_operation().is_some().into()
    }

    fn numbered_operation(&self) -> Option<Operation> {
        if self.opcode != Opcode::Nop {
            return None;
        }
        let File::Scalar(number) = self.operands.first()?.register.file else {
            return None;
        };
        let operation = *Operation::ALL.get(number as usize)?;
        operation.opcode().is_none().then_some(operation)
    }
}

/// What a listing writes as suffixes of the mnemonic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Controls {
    pub saturate: bool,
    /// `_nz` rather than `_z`.
    pub nonzero: bool,
    pub sync: Sync,
    /// `_aoffimmi`.
    pub texel_offset: [i8; 3],
    pub info_type: InfoType,
    /// The mask of `[precise]`.
    pub precise: u8,
    /// `_indexable(…)(…)`: repeats the declaration, and changes nothing.
    pub indexable: Option<(Dimension, [ReturnType; 4])>,
}

/// The flags of `sync`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sync {
    pub uglobal: bool,
    pub ugroup: bool,
    /// `_g`.
    pub shared: bool,
    /// `_t`.
    pub threads: bool,
}

/// The result type of `resinfo` and `sample_info`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InfoType {
    #[default]
    Float,
    RcpFloat,
    Uint,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operand {
    pub register: Register,
    pub selection: Selection,
    pub negate: bool,
    pub absolute: bool,
    pub span: Span,
}

impl Operand {
    /// `l(word)`.
    #[doc(hidden)]
    pub fn literal(word: u32, span: Span) -> Operand {
        let register = Register {
            file: File::Scalar(word),
            indices: Vec::new(),
        };
        Operand {
            register,
            selection: Selection::Whole,
            negate: false,
            absolute: false,
            span,
        }
    }
}

/// Which components an operand names. Components count from 0 for x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// None written: `null`, `s0`, an atomic's `u0`, a literal.
    Whole,
    /// A destination, or the memory of a store. Bit 0 is x.
    Mask(u8),
    Swizzle([u8; 4]),
    One(u8),
}

impl Selection {
    /// The component that a source supplies at each of the four positions.
    pub fn swizzle(self) -> [u8; 4] {
        match self {
            Selection::Whole | Selection::Mask(_) => [0, 1, 2, 3],
            Selection::Swizzle(swizzle) => swizzle,
            Selection::One(component) => [component; 4],
        }
    }

    /// The components that a destination writes.
    pub fn mask(self) -> u8 {
        match self {
            Selection::Whole => 0b1111,
            Selection::Mask(mask) => mask,
            Selection::Swizzle(swizzle) => swizzle
                .iter()
                .fold(0, |mask, component| mask | 1 << component),
            Selection::One(component) => 1 << component,
        }
    }
}

/// A register file and its indices, outermost first, as DXBC has them: `x0[3]` and `cb0[3]` have two.
///
/// In Shader Model 5.1 a resource has a range id and then an absolute register, so `CB0[2][5]` has three.
#[derive(Clone, Debug, PartialEq)]
pub struct Register {
    pub file: File,
    pub indices: Vec<Index>,
}

impl Register {
    pub fn numbered(file: File, number: u32) -> Register {
        Register {
            file,
            indices: vec![Index {
                offset: number,
                relative: None,
            }],
        }
    }

    /// The 3 of `r3`.
    pub fn number(&self) -> u32 {
        self.indices.first().map_or(0, |index| index.offset)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Index {
    pub offset: u32,
    pub relative: Option<Box<Operand>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum File {
    Null,
    /// `l(1)`: one word, the same in every component.
    Scalar(u32),
    /// `l(1, 2, 3, 4)`.
    Vector([u32; 4]),
    /// `d(1.0, 2.0)`: the low and high word of each double.
    Doubles([u32; 4]),
    Temp,
    IndexableTemp,
    Input,
    Output,
    ConstantBuffer,
    ImmediateConstants,
    Texture,
    Sampler,
    Uav,
    Shared,
    Label,
    Stream,
    Rasterizer,
    ThreadId,
    ThreadGroupId,
    ThreadIdInGroup,
    ThreadIdInGroupFlattened,
    PrimitiveId,
    InputCoverage,
    InnerCoverage,
    GsInstanceId,
    OutputControlPointId,
    ForkInstanceId,
    JoinInstanceId,
    DomainPoint,
    InputControlPoint,
    OutputControlPoint,
    PatchConstant,
    CycleCounter,
    OutputDepth,
    OutputDepthGreaterEqual,
    OutputDepthLessEqual,
    OutputCoverage,
    OutputStencilRef,
}

impl File {
    /// The kind of binding that this file's registers name.
    pub fn class(self) -> Option<Class> {
        match self {
            File::Uav => Some(Class::Uav),
            File::Texture => Some(Class::Texture),
            File::ConstantBuffer => Some(Class::ConstantBuffer),
            File::Sampler => Some(Class::Sampler),
            _ => None,
        }
    }
}
