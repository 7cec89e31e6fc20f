//! Texel formats, samplers and the instructions that read textures.
//!
//! - A texture has one mip level, and a multisampled texel has one value that all its samples share.
//! - `ld` out of bounds, a level above 0 included, gives zeros and the format's defaults (22.4.6).
//! - A slot with nothing bound gives zeros (7.18.17).

mod cube;
mod filter;
mod format;
mod layout;
mod picture;
mod query;
mod sampler;
#[cfg(test)]
mod tests;

use filter::Lookup;
pub use format::{Encoding, Format};
pub use lanewise_program::coordinates::{address_components, positions_read};
pub use layout::texel_index;
pub use picture::Palette;
pub use sampler::Sampler;

use crate::Binding;
use lanewise_program::coordinates;
use lanewise_program::isa::Opcode::{self, *};
use lanewise_program::program::Instruction;
use lanewise_program::word::{Cause, Origin, Word};

/// Whether [`read`] does the work of this instruction.
pub fn is_read(opcode: Opcode) -> bool {
    opcode.reads_texture()
}

fn is_gather(opcode: Opcode) -> bool {
    matches!(opcode, Gather4 | Gather4C | Gather4Po | Gather4PoC)
}

/// What a read gives one lane, before the resource's swizzle.
///
/// `sources` goes by operand index, swizzled and with modifiers applied. `quad` has the addresses of the lane's quad;
/// only `lod` uses it.
pub fn read(
    instruction: &Instruction,
    binding: Option<&Binding>,
    sampler: &Sampler,
    sources: &[[u32; 4]],
    quad: Option<[[u32; 4]; 4]>,
) -> [Word; 4] {
    let source = |operand: usize| sources.get(operand).copied().unwrap_or_default();
    match (instruction.opcode, binding) {
        (Resinfo, _) => query::size(instruction, binding, source(1)[0]),
        (SampleInfo, _) => query::sample_count(instruction, binding),
        (_, None) => [Word::ZERO; 4],
        (Bufinfo, Some(binding)) => [Word::new(query::length(binding)); 4],
        (SamplePos, Some(binding)) => query::sample_position(binding, source(2)[0]),
        (Lod, Some(binding)) => query::level_of_detail(binding, quad.unwrap_or([source(1); 4])),
        (LdMs, Some(binding)) if lacks_sample(binding, source(3)[0]) => {
            [Word::undefined(Cause::new(Origin::OutOfBounds, instruction.span.line)); 4]
        }
        (Ld | LdMs, Some(binding)) => {
            layout::fetch(binding, loaded_texel(instruction, binding, source(1)))
        }
        (opcode, Some(binding)) => {
            let offset = match opcode {
                Gather4Po | Gather4PoC => {
                    [source(2)[0], source(2)[1], 0].map(|offset| (offset as i32) << 26 >> 26)
                }
                _ => instruction.controls.texel_offset.map(i32::from),
            };
            let sampler_operand = opcode.memory_operand().map_or(0, |texture| texture + 1);
            let compares = matches!(opcode, SampleC | SampleCLz | Gather4C | Gather4PoC);
            let reference = compares.then(|| source(sampler_operand + 1)[0]);
            let lookup = Lookup::new(binding, sampler, source(1), offset, reference);
            if is_gather(opcode) {
                let channel = instruction
                    .operands
                    .get(sampler_operand)
                    .map_or(0, |s| s.selection.swizzle()[0]);
                lookup.gather(usize::from(channel & 3))
            } else {
                lookup.sample()
            }
        }
    }
}

/// Whether this is an `ld` or `ldms` that [`read`] finds out of bounds.
pub fn is_outside(instruction: &Instruction, binding: &Binding, sources: &[[u32; 4]]) -> bool {
    let source = |operand: usize| sources.get(operand).copied().unwrap_or_default();
    match instruction.opcode {
        LdMs if lacks_sample(binding, source(3)[0]) => true,
        Ld | LdMs => loaded_texel(instruction, binding, source(1)).is_none(),
        _ => false,
    }
}

/// A texture that does not declare its number of samples has as many as are asked for.
fn lacks_sample(binding: &Binding, sample: u32) -> bool {
    binding.samples > 0 && sample >= binding.samples
}

fn loaded_texel(
    instruction: &Instruction,
    binding: &Binding,
    mut address: [u32; 4],
) -> Option<u32> {
    let axes = coordinates::axes(binding.dimension);
    if instruction.opcode == Ld && axes > 0 && address[3] != 0 {
        return None;
    }
    for (position, offset) in address
        .iter_mut()
        .zip(instruction.controls.texel_offset)
        .take(axes)
    {
        *position = position.wrapping_add_signed(offset.into());
    }
    texel_index(binding, address)
}
