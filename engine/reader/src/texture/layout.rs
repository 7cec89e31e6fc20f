//! Where a texel lies among a binding's words: x fastest, then y, then depth, slice or cube face.

use crate::program::Dimension;
use crate::scenario::Binding;
use crate::word::Word;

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
pub(super) fn axes(dimension: Dimension) -> usize {
    use Dimension::*;
    match dimension {
        Raw | Structured(_) | Buffer => 0,
        Texture1d | Texture1dArray => 1,
        Texture2d | Texture2dArray | Texture2dMs | Texture2dMsArray | TextureCube
        | TextureCubeArray => 2,
        Texture3d => 3,
    }
}

pub(super) fn is_cube(dimension: Dimension) -> bool {
    matches!(
        dimension,
        Dimension::TextureCube | Dimension::TextureCubeArray
    )
}

/// The number of the texel at `address`, unless it is out of bounds along some component.
pub fn texel_index(binding: &Binding, address: [u32; 4]) -> Option<u32> {
    (0..usize::from(address_components(binding.dimension)))
        .rev()
        .try_fold(0u32, |index, axis| {
            let (position, len) = (address[axis], binding.size[axis]);
            if position < len {
                index.checked_mul(len)?.checked_add(position)
            } else {
                None
            }
        })
}

/// A texel's channels; `None` stands for one that is out of bounds.
pub(super) fn fetch(binding: &Binding, index: Option<u32>) -> [Word; 4] {
    let Some(format) = binding.format else {
        return [Word::ZERO; 4];
    };
    let start = index.and_then(|index| index.checked_mul(format.words()));
    format.decode(
        start
            .and_then(|start| binding.words.get(start as usize..))
            .unwrap_or_default(),
    )
}
