//! The one instruction table: every instruction of Shader Model 4 and 5, with its operands, stages and meaning.
//!
//! Declarations are not instructions: they become the fields of a [`Program`](crate::program::Program).

mod atomic;
mod signature;
mod table;

pub use atomic::AtomicOp;
pub use table::Opcode;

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

impl Opcode {
    pub fn info(self) -> &'static Info {
        &table::TABLE[self as usize]
    }

    pub fn mnemonic(self) -> &'static str {
        self.info().mnemonic
    }

    /// The opcode with exactly this lower-case mnemonic.
    pub fn from_mnemonic(mnemonic: &str) -> Option<Opcode> {
        Opcode::ALL
            .iter()
            .copied()
            .find(|opcode| opcode.mnemonic() == mnemonic)
    }

    pub fn from_token(token: u32) -> Option<Opcode> {
        Opcode::ALL
            .iter()
            .copied()
            .find(|opcode| u32::from(opcode.info().token) == token)
    }

    /// Whether it takes `_z` or `_nz`, and tests its first operand.
    pub fn is_conditional(self) -> bool {
        use Opcode::*;
        matches!(self, If | Breakc | Continuec | Retc | Callc | Discard)
    }

    /// Whether it starts a phase of a hull shader.
    pub fn is_phase(self) -> bool {
        matches!(
            self,
            Opcode::HsControlPointPhase | Opcode::HsForkPhase | Opcode::HsJoinPhase
        )
    }

    /// The index of its `u#`, `t#` or `g#` operand.
    pub fn memory_operand(self) -> Option<usize> {
        self.info()
            .operands
            .iter()
            .position(|role| role.kind == RoleKind::Memory)
    }

    pub fn is_store(self) -> bool {
        matches!(
            self,
            Opcode::StoreRaw | Opcode::StoreStructured | Opcode::StoreUavTyped
        )
    }

    /// Whether it fetches, samples or asks about a view, which no other thread can notice.
    pub fn reads_texture(self) -> bool {
        use Opcode::*;
        matches!(self, Gather4 | Gather4C | Gather4Po | Gather4PoC)
            || matches!(
                self,
                Ld | LdMs | Sample | SampleB | SampleL | SampleD | SampleC | SampleCLz
            )
            || matches!(self, Lod | Resinfo | Bufinfo | SampleInfo | SamplePos)
    }

    /// The index of the operand whose values at neighbouring pixels it subtracts.
    pub fn differentiated_operand(self) -> Option<usize> {
        use Opcode::*;
        let derivative = matches!(
            self,
            DerivRtx | DerivRty | DerivRtxCoarse | DerivRtxFine | DerivRtyCoarse | DerivRtyFine
        );
        (derivative || matches!(self, Sample | SampleB | SampleC | Lod)).then_some(1)
    }
}
