//! What an atomic instruction does to its word, or to its pair of words (spec 22.17.8 to 22.17.28).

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
