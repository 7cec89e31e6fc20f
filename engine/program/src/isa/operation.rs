//! What the table says of one instruction. Every question here is answered from its row.

use super::{AtomicOp, Info, Opcode, Operation, RoleKind, WaveOp, table};
use crate::program::{Profile, Stage};

/// Which part of the machine does an instruction's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperationClass {
    /// Computes registers from registers, with a kernel of [`crate::alu`].
    Arithmetic,
    /// Arithmetic that subtracts the values of neighbouring pixels.
    Derivative,
    Load,
    Store,
    Atomic(AtomicOp),
    /// One access to two words.
    Atomic64(AtomicOp),
    Sync,
    Flow,
    /// Control flow that takes `_z` or `_nz`, and tests its first operand.
    Test,
    /// Starts a phase of a hull shader.
    Phase,
    /// Fetches, samples or asks about a view, which no other thread can notice.
    Texture,
    /// Likewise, at a level of detail that comes from the neighbouring pixels.
    TextureWithDerivative,
    Wave(WaveOp),
    /// Changes nothing that a run shows.
    Inert,
}

impl From<Opcode> for Operation {
    fn from(opcode: Opcode) -> Operation {
        Operation::ALL[opcode as usize]
    }
}

impl Operation {
    /// `None` for an instruction of Shader Model 6.
    pub fn opcode(self) -> Option<Opcode> {
        Opcode::ALL.get(self as usize).copied()
    }

    pub fn info(self) -> &'static Info {
        &table::TABLE[self as usize]
    }

    #[doc(hidden)]
    pub fn class(self) -> OperationClass {
        table::CLASSES[self as usize]
    }

    pub fn mnemonic(self) -> &'static str {
        self.info().mnemonic
    }

    /// The operation with exactly this lower-case mnemonic.
    pub fn from_mnemonic(mnemonic: &str) -> Option<Operation> {
        let mut all = Operation::ALL.iter().copied();
        all.find(|operation| operation.mnemonic() == mnemonic)
    }

    /// What it does to memory, if it is an atomic of either width.
    pub fn atomic(self) -> Option<AtomicOp> {
        match self.class() {
            OperationClass::Atomic(op) | OperationClass::Atomic64(op) => Some(op),
            _ => None,
        }
    }

    pub fn is_atomic_64(self) -> bool {
        matches!(self.class(), OperationClass::Atomic64(_))
    }

    #[doc(hidden)]
    pub fn wave(self) -> Option<WaveOp> {
        match self.class() {
            OperationClass::Wave(op) => Some(op),
            _ => None,
        }
    }

    /// Whether it takes `_z` or `_nz`, and tests its first operand.
    pub fn is_conditional(self) -> bool {
        self.class() == OperationClass::Test
    }

    /// Whether it starts a phase of a hull shader.
    pub fn is_phase(self) -> bool {
        self.class() == OperationClass::Phase
    }

    /// The index of its `u#`, `t#` or `g#` operand.
    pub fn memory_operand(self) -> Option<usize> {
        let mut roles = self.info().operands.iter();
        roles.position(|role| role.kind == RoleKind::Memory)
    }

    pub fn is_store(self) -> bool {
        self.class() == OperationClass::Store
    }

    /// Whether it fetches, samples or asks about a view, which no other thread can notice.
    pub fn reads_texture(self) -> bool {
        matches!(
            self.class(),
            OperationClass::Texture | OperationClass::TextureWithDerivative
        )
    }

    /// The index of the operand whose values at neighbouring pixels it subtracts.
    pub fn differentiated_operand(self) -> Option<usize> {
        matches!(
            self.class(),
            OperationClass::Derivative | OperationClass::TextureWithDerivative
        )
        .then_some(1)
    }

    /// Whether its result depends on the quad that a lane is in.
    pub fn uses_quads(self) -> bool {
        let exchanges =
            matches!(self.wave(), Some(WaveOp::Exchange(sources, _)) if sources.is_quad());
        exchanges || self.differentiated_operand().is_some()
    }

    /// Whether the profile's stage has it. From Shader Model 6.6, a compute shader can take derivatives.
    pub fn suits_stage(self, profile: Profile) -> bool {
        let is_compute_derivative = self.differentiated_operand().is_some()
            && profile.stage == Stage::Compute
            && profile.model >= (6, 6);
        self.info().stages.contains(profile.stage) || is_compute_derivative
    }
}
