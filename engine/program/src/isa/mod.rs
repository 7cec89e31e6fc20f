//! The one instruction table: every instruction, with its operands, stages, class and meaning.
//!
//! Declarations are not instructions: they become the fields of a [`Program`](crate::program::Program).

mod atomic;
mod operation;
mod signature;
mod table;
mod wave;

pub use atomic::AtomicOp;
#[doc(hidden)]
pub use operation::OperationClass;
pub use table::{Opcode, Operation};
#[doc(hidden)]
pub use wave::{Combine, Number, Sources, WaveOp};

use crate::program::Stage;

/// One row of the table.
#[derive(Debug)]
pub struct Info {
    /// As fxc spells it, without suffixes such as `_sat` and `_nz`.
    pub mnemonic: &'static str,
    /// Its number in DXBC.
    pub token: u16,
    pub operands: &'static [Role],
    /// How many leading operands are written registers.
    pub destinations: usize,
    /// The first shader model that has it.
    pub model: (u8, u8),
    pub stages: Stages,
    /// A sentence for hover help, in the names of the operands.
    pub summary: &'static str,
}

/// What an instruction does with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role {
    pub name: &'static str,
    pub kind: RoleKind,
    pub value: ValueType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoleKind {
    Destination,
    Source,
    /// A `u#`, `t#` or `g#`, or the `rasterizer` of `sampleinfo` and `samplepos`.
    Memory,
    Sampler,
    Label,
    Stream,
}

/// How an instruction reads an operand's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    Float,
    Int,
    Uint,
    /// Words that are moved, tested or combined bit by bit.
    Bits,
    /// A pair of words, low first: a double, or in Shader Model 6 a 64-bit integer.
    Double,
}

/// A set of stages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stages(u8);

impl Stages {
    pub const ALL: Stages = Stages(0b11_1111);

    const fn only(stage: Stage) -> Stages {
        Stages(1 << stage as u8)
    }

    pub fn contains(self, stage: Stage) -> bool {
        self.0 & Stages::only(stage).0 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Stage> {
        Stage::ALL
            .into_iter()
            .filter(move |&stage| self.contains(stage))
    }
}

/// An opcode answers as its [`Operation`] does.
impl Opcode {
    /// The opcode with exactly this lower-case mnemonic.
    pub fn from_mnemonic(mnemonic: &str) -> Option<Opcode> {
        Operation::from_mnemonic(mnemonic)?.opcode()
    }

    pub fn from_token(token: u32) -> Option<Opcode> {
        let mut all = Opcode::ALL.iter().copied();
        all.find(|opcode| u32::from(opcode.info().token) == token)
    }

    pub fn info(self) -> &'static Info {
        Operation::from(self).info()
    }

    pub fn mnemonic(self) -> &'static str {
        Operation::from(self).mnemonic()
    }

    pub fn atomic(self) -> Option<AtomicOp> {
        Operation::from(self).atomic()
    }

    pub fn is_conditional(self) -> bool {
        Operation::from(self).is_conditional()
    }

    pub fn is_phase(self) -> bool {
        Operation::from(self).is_phase()
    }

    pub fn memory_operand(self) -> Option<usize> {
        Operation::from(self).memory_operand()
    }

    pub fn is_store(self) -> bool {
        Operation::from(self).is_store()
    }

    pub fn reads_texture(self) -> bool {
        Operation::from(self).reads_texture()
    }

    pub fn differentiated_operand(self) -> Option<usize> {
        Operation::from(self).differentiated_operand()
    }
}
