//! The coordinates that address each shape of resource, and which of them an instruction reads.

use crate::isa::Operation::*;
use crate::program::{Dimension, Instruction};

/// How many integers address a texel, the slice included (22.4.6). A cube's faces count as slices.
pub fn address_components(dimension: Dimension) -> u8 {
    use Dimension::*;
    match dimension {
        Raw | Structured(_) | Buffer | Texture1d => 1,
        Texture1dArray | Texture2d | Texture2dMs => 2,
        Texture2dArray | Texture2dMsArray | Texture3d | TextureCube | TextureCubeArray => 3,
    }
}

/// How many of an address's components are positions in space, which offsets move and filters blend.
pub fn axes(dimension: Dimension) -> usize {
    use Dimension::*;
    match dimension {
        Raw | Structured(_) | Buffer => 0,
        Texture1d | Texture1dArray => 1,
        Texture2d | Texture2dArray | Texture2dMs | Texture2dMsArray | TextureCube
        | TextureCubeArray => 2,
        Texture3d => 3,
    }
}

pub fn is_cube(dimension: Dimension) -> bool {
    matches!(
        dimension,
        Dimension::TextureCube | Dimension::TextureCubeArray
    )
}

/// The mask of the positions of a numeric source on which the result depends.
pub fn positions_read(instruction: &Instruction, dimension: Dimension, operand: usize) -> u8 {
    let first = |count: u8| (1 << count) - 1;
    let address = first(address_components(dimension));
    match (instruction.operation(), operand) {
        (Ld, 1) if dimension != Dimension::Buffer => address | 0b1000,
        (Ld | LdMs, 1) => address,
        (LdMs, 3) | (Resinfo, 1) | (SamplePos, 2) => 1,
        (Bufinfo | SampleInfo | SamplePos, _) => 0,
        (Lod, 1) if !is_cube(dimension) => first(axes(dimension) as u8),
        (Lod, 1) => 0b0111,
        (_, 1) if dimension == Dimension::TextureCubeArray => 0b1111,
        (_, 1) => address,
        (Gather4Po | Gather4PoC, 2) => 0b0011,
        (SampleC | SampleCLz | Gather4C, 4) | (Gather4PoC, 5) => 1,
        // With one level, the bias, the level and the derivatives change nothing.
        _ => 0,
    }
}
