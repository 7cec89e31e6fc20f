//! Where a texel lies among a binding's words: x fastest, then y, then depth, slice or cube face.

use crate::Binding;
use lanewise_program::coordinates::address_components;
use lanewise_program::word::Word;

/// The number of the texel at `address`, unless it is out of bounds along some component.
pub fn texel_index(binding: &Binding, address: [u32; 4]) -> Option<u32> {
    (0..usize::from(address_components(binding.dimension)))
        .rev()
        .try_fold(0u32, |index, axis| {
            let position = address[axis];
            let len = binding.size[axis];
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
