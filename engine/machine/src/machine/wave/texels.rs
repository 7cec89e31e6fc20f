//! The micro-operations on typed views: converting a texel's channels, and reading a texture.
//!
//! [`lanewise_graphics::texture`] has the rules. An undefined coordinate makes the whole result undefined.

use smallvec::SmallVec;

use super::{Problem, Wave};
use crate::machine::bounds::Extent;
use crate::machine::code::{Code, Memory, Site, Src, TextureRead};
use crate::machine::event::{AccessKind, Fault};
use lanewise_graphics::texture;
use lanewise_program::program::Slot;
use lanewise_program::word::Word;

impl Wave {
    pub(super) fn convert(
        &self,
        code: &Code,
        site: &Site,
        from: [Src; 4],
        lane: u32,
        encode: bool,
    ) -> [Word; 4] {
        let words = from.map(|source| self.registers.get(code, source, lane));
        let (Extent::View(_, binding), address) = self.locate(code, site, lane) else {
            return [Word::ZERO; 4];
        };
        let Some(format) = binding.format else {
            return words;
        };
        let [x, y, z] = address.map(|part| part.bits);
        match address.iter().all(|part| part.is_defined()) {
            _ if encode => format.encode(words),
            false => [words[0]; 4],
            true if texture::texel_index(binding, [x, y, z, 0]).is_none() => format.outside(),
            true => format.decode(&words[..format.words() as usize]),
        }
    }

    pub(super) fn read_texture(
        &mut self,
        code: &Code,
        read: &TextureRead,
        lane: u32,
    ) -> Option<Problem> {
        let instruction = &code.program().code[self.pc as usize];
        let (binding, mut undefined_cause) = self.binding(code, read.bound, lane);
        let mut four = |sources: &[Src; 4], lane| {
            let words = sources.map(|source| self.registers.get(code, source, lane));
            undefined_cause = words.iter().fold(undefined_cause, |undefined_cause, word| {
                undefined_cause.or(word.cause)
            });
            words.map(|word| word.bits)
        };
        let sources: SmallVec<[[u32; 4]; 6]> = read
            .sources
            .iter()
            .map(|sources| four(sources, lane))
            .collect();
        let quad = read
            .across_quad
            .then(|| [0, 1, 2, 3].map(|place| four(&read.sources[1], lane & !3 | place)));
        let slot = read.sampler.map(|(first, index)| Slot {
            register: self.index(code, index, lane).bits,
            ..first
        });
        let sampler = code
            .setup()
            .samplers
            .iter()
            .find(|(key, _)| Some(*key) == slot)
            .map(|&(_, sampler)| sampler);
        let view = binding.map(|binding| &code.setup().bindings[usize::from(binding)]);
        let mut words = texture::read(
            instruction,
            view,
            &sampler.unwrap_or_default(),
            &sources,
            quad,
        );
        let fault = match view {
            _ if undefined_cause.is_some() => {
                words =
                    [Word::undefined(undefined_cause.through_address(instruction.span.line)); 4];
                Some(Fault::UndefinedAddress)
            }
            None => Some(Fault::Unbound).filter(|_| {
                instruction
                    .operands
                    .iter()
                    .any(|o| o.register.file.class().is_some())
            }),
            Some(view) => {
                texture::is_outside(instruction, view, &sources).then_some(Fault::OutOfBounds)
            }
        };
        self.set_four(read.to, lane, words);
        let address = [0, 1, 2].map(|axis| Word {
            bits: sources.get(1).map_or(0, |address| address[axis]),
            cause: undefined_cause,
        });
        let extent = code.extent(Memory::View(read.bound), binding);
        fault.map(|fault| Problem::address(fault, AccessKind::Load, extent, address, false))
    }
}
