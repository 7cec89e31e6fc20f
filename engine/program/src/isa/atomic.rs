//! What each of the 21 atomic instructions does to its word (spec 22.17.8 to 22.17.28).

use super::Opcode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicOp {
    And,
    Or,
    Xor,
    Iadd,
    Imax,
    Imin,
    Umax,
    Umin,
    Exch,
    /// Also `atomic_cmp_store`, which differs only in returning nothing.
    CmpExch,
    Alloc,
    Consume,
}

impl Opcode {
    pub fn atomic(self) -> Option<AtomicOp> {
        use Opcode::*;
        Some(match self {
            AtomicAnd | ImmAtomicAnd => AtomicOp::And,
            AtomicOr | ImmAtomicOr => AtomicOp::Or,
            AtomicXor | ImmAtomicXor => AtomicOp::Xor,
            AtomicIadd | ImmAtomicIadd => AtomicOp::Iadd,
            AtomicImax | ImmAtomicImax => AtomicOp::Imax,
            AtomicImin | ImmAtomicImin => AtomicOp::Imin,
            AtomicUmax | ImmAtomicUmax => AtomicOp::Umax,
            AtomicUmin | ImmAtomicUmin => AtomicOp::Umin,
            ImmAtomicExch => AtomicOp::Exch,
            AtomicCmpStore | ImmAtomicCmpExch => AtomicOp::CmpExch,
            ImmAtomicAlloc => AtomicOp::Alloc,
            ImmAtomicConsume => AtomicOp::Consume,
            _ => return None,
        })
    }
}
