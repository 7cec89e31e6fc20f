//! What a wave or quad instruction does: which lanes each lane reads, and how it combines their values.
//! [`crate::alu::wave`] has the rules.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaveOp {
    LaneIndex,
    LaneCount,
    IsFirstLane,
    IsHelperLane,
    /// Values pass between lanes.
    Exchange(Sources, Combine),
}

/// The lanes whose values one lane reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sources {
    Active,
    /// The active lanes below it.
    Lower,
    /// Those of them that its last operand, a mask, names.
    LowerInMask,
    /// The lowest active lane.
    First,
    /// The lane that its last operand numbers.
    Indexed,
    /// All four lanes of its quad.
    Quad,
    /// The lane whose place in the quad differs from its own in these bits.
    QuadAcross(u8),
    /// The lane of its quad whose place its last operand gives.
    QuadIndexed,
}

/// What a lane makes of the values that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combine {
    Copy,
    Any,
    All,
    /// How many are not zero.
    Count,
    /// The mask of the lanes where it is not zero.
    Ballot,
    /// The mask of the lanes where it equals the lane's own.
    Match,
    AllEqual(Number),
    Sum(Number),
    Product(Number),
    Min(Number),
    Max(Number),
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Int,
    Uint,
    Float,
    Int64,
    Uint64,
    Double,
}

impl Sources {
    pub fn is_quad(self) -> bool {
        matches!(
            self,
            Sources::Quad | Sources::QuadAcross(_) | Sources::QuadIndexed
        )
    }

    /// How many positions of the last operand choose the lanes.
    pub fn selector_words(self) -> u8 {
        match self {
            Sources::LowerInMask => 2,
            Sources::Indexed | Sources::QuadIndexed => 1,
            _ => 0,
        }
    }
}

impl WaveOp {
    /// Whether each component of the result comes from that position of the sources, and from no other.
    pub fn is_componentwise(self) -> bool {
        match self {
            WaveOp::Exchange(_, Combine::Ballot | Combine::Match) => false,
            WaveOp::Exchange(sources, _) => sources.selector_words() == 0,
            _ => true,
        }
    }
}
