//! The words that may stand before a type.

/// The words before a type that matter, as a set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers(pub u32);

impl Modifiers {
    pub const CONST: u32 = 1;
    pub const STATIC: u32 = 1 << 1;
    pub const UNIFORM: u32 = 1 << 2;
    pub const GROUPSHARED: u32 = 1 << 3;
    pub const COHERENT: u32 = 1 << 4;
    pub const IN: u32 = 1 << 5;
    pub const OUT: u32 = 1 << 6;
    pub const ROW_MAJOR: u32 = 1 << 7;
    pub const COLUMN_MAJOR: u32 = 1 << 8;
    /// `#pragma pack_matrix(row_major)` holds here.
    pub const ROWS_BY_DEFAULT: u32 = 1 << 9;
    pub const UNORM: u32 = 1 << 10;
    pub const SNORM: u32 = 1 << 11;
    pub const FLAT: u32 = 1 << 12;
    pub const NO_PERSPECTIVE: u32 = 1 << 13;
    pub const CENTROID: u32 = 1 << 14;
    pub const SAMPLE: u32 = 1 << 15;
    /// `point`, `line`, `triangle`, `lineadj` or `triangleadj`: the array's length says which.
    pub const PRIMITIVE: u32 = 1 << 16;

    pub fn has(self, any: u32) -> bool {
        self.0 & any != 0
    }
}
