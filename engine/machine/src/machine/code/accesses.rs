//! Lowers the instructions that name a resource: loads, stores, atomics and texture reads.
//!
//! A load delivers its words through the swizzle of its resource (spec 22.4.10). A `t#` never changes, so reading one
//! is no access: it is a micro-operation like any other.

use super::op::{Bound, Effect, Memory, MemoryOp, Micro, Site, Src, TextureRead};
use super::operands::{Operands, written};
use super::sharing::bindings_in;
use crate::machine::bounds::texel_words;
use crate::machine::event::AccessKind;
use lanewise_graphics::texture;
use lanewise_program::alu;
use lanewise_program::isa::{AtomicOp, Operation, RoleKind};
use lanewise_program::lanes::lanes_of;
use lanewise_program::program::{Dimension, File, Instruction, Operand, ResourceKind};

impl Operands<'_> {
    fn dimension(&self, memory: &Operand) -> Dimension {
        match self
            .program
            .resource(&memory.register)
            .map(|resource| resource.kind)
        {
            Some(ResourceKind::View { dimension, .. }) => dimension,
            _ => {
                let shared = self
                    .program
                    .shared
                    .iter()
                    .find(|shared| shared.register == memory.register.number());
                shared
                    .and_then(|shared| shared.stride)
                    .map_or(Dimension::Raw, Dimension::Structured)
            }
        }
    }

    /// Writes what a load found to its destination, through the resource's swizzle.
    fn deliver(&mut self, instruction: &Instruction, memory: &Operand, found: [Src; 4]) {
        let destination = &instruction.arguments()[0];
        let swizzle = memory.selection.swizzle();
        let saturate = instruction.controls.saturate.then_some(alu::SATURATE);
        let value = |component: u8| found[usize::from(swizzle[usize::from(component)])];
        let values: Vec<_> = written(destination)
            .map(|c| (destination, c, self.modified(value(c), saturate)))
            .collect();
        self.assign(&values);
    }

    pub(super) fn texture(&mut self, instruction: &Instruction, memory_index: usize) -> Effect {
        let memory = &instruction.arguments()[memory_index];
        let dimension = self.dimension(memory);
        let zero = self.constant(0);
        let mut sources = Vec::new();
        let mut sampler = None;
        for (index, (operand, role)) in instruction
            .arguments()
            .iter()
            .zip(instruction.operation().info().operands)
            .enumerate()
        {
            let mut positions = [zero; 4];
            match role.kind {
                RoleKind::Sampler => {
                    sampler = self
                        .slot(&operand.register)
                        .map(|(first, _, index)| (first, index))
                }
                RoleKind::Source => {
                    for position in
                        lanes_of(texture::positions_read(instruction, dimension, index).into())
                    {
                        positions[position as usize] =
                            self.read(instruction, index, position as u8);
                    }
                }
                _ => {}
            }
            sources.push(positions);
        }
        let bound = self.bound(&memory.register);
        let to = [(); 4].map(|()| self.scratch());
        let across_quad =
            self.has_quads && instruction.operation().differentiated_operand().is_some();
        self.micros.push(Micro::Texture(Box::new(TextureRead {
            bound,
            sampler,
            sources,
            across_quad,
            to,
        })));
        self.deliver(instruction, memory, to.map(Src::Row));
        Effect::None
    }

    fn site(&mut self, instruction: &Instruction, memory_index: usize, kind: AccessKind) -> Site {
        let operands = instruction.arguments();
        let operand = &instruction.arguments()[memory_index];
        let dimension = self.dimension(operand);
        let memory = match (operand.register.file, kind) {
            (File::Shared, _) => {
                let index = self
                    .program
                    .shared
                    .iter()
                    .position(|shared| shared.register == operand.register.number());
                Memory::Shared(index.unwrap_or(0) as u16)
            }
            (_, AccessKind::Atomic(AtomicOp::Alloc | AtomicOp::Consume)) => {
                Memory::Counter(self.bound(&operand.register))
            }
            _ => Memory::View(self.bound(&operand.register)),
        };
        let first = if kind == AccessKind::Load {
            1
        } else {
            memory_index + 1
        };
        let mut address = [self.constant(0); 3];
        match (memory, dimension, kind) {
            (Memory::Counter(_), ..) => {}
            (_, Dimension::Structured(_), AccessKind::Load | AccessKind::Store) => {
                address[0] = self.read(instruction, first, 0);
                address[1] = self.read(instruction, first + 1, 0);
            }
            _ => {
                let structured = matches!(dimension, Dimension::Structured(_));
                let parts = if structured {
                    2
                } else {
                    texture::address_components(dimension)
                };
                for part in 0..parts {
                    address[usize::from(part)] = self.read(instruction, first, part);
                }
            }
        }
        let swizzle = operand.selection.swizzle();
        let words = match (kind, memory) {
            (AccessKind::Atomic(_), _) => 1,
            (_, Memory::View(bound)) if is_typed(instruction) => {
                (1 << self.widest_texel(bound)) - 1
            }
            (AccessKind::Store, _) => operand.selection.mask(),
            (AccessKind::Load, _) => {
                written(&operands[0]).fold(0, |words, c| words | 1 << swizzle[usize::from(c)])
            }
        };
        Site {
            memory,
            address,
            words,
            is_64_bit: instruction.operation().is_atomic_64(),
        }
    }

    fn widest_texel(&self, bound: Bound) -> u32 {
        let words = |binding: usize| texel_words(&self.setup.bindings[binding]);
        match bound {
            Bound::Fixed(binding) => binding.map(|binding| words(binding.into())),
            Bound::Indexed { first, count, .. } => {
                bindings_in(self.setup, first, count).map(words).max()
            }
        }
        .unwrap_or(1)
    }

    pub(super) fn memory(
        &mut self,
        instruction: &Instruction,
        memory_index: usize,
        kind: AccessKind,
    ) -> Effect {
        let operation = instruction.operation();
        let operands = instruction.arguments();
        let operand = &instruction.arguments()[memory_index];

        let site = self.site(instruction, memory_index, kind);
        let returns = operation.info().destinations > 0;
        let covered = if site.is_64_bit { 0b11 } else { site.words };
        let results =
            [0, 1, 2, 3].map(|word| (returns && covered >> word & 1 == 1).then(|| self.scratch()));
        let zero = self.constant(0);
        let mut found = results.map(|row| row.map_or(zero, Src::Row));
        if operand.register.file == File::Texture {
            let reads = (0..).zip(results).filter_map(|(word, to)| {
                Some(Micro::Read {
                    site,
                    word,
                    to: to?,
                })
            });
            self.micros.extend(reads);
            self.deliver(instruction, operand, found);
            return Effect::None;
        }
        let mut values = [zero; 4];
        let mut compare = [zero; 2];
        if kind != AccessKind::Load && !matches!(site.memory, Memory::Counter(_)) {
            let positions = if is_typed(instruction) {
                0b1111
            } else {
                covered
            };
            for position in lanes_of(positions.into()) {
                values[position as usize] =
                    self.read(instruction, operands.len() - 1, position as u8);
            }
        }
        if kind == AccessKind::Atomic(AtomicOp::CmpExch) {
            for position in site.covered_by(0) {
                compare[position] = self.read(instruction, operands.len() - 2, position as u8);
            }
        }
        if operation == Operation::StoreUavTyped {
            let to = [(); 4].map(|()| self.scratch());
            self.micros.push(Micro::Encode {
                site,
                from: values,
                to,
            });
            values = to.map(Src::Row);
        }
        let before = std::mem::take(&mut self.micros);
        if operation == Operation::LdUavTyped {
            let to = [(); 4].map(|()| self.scratch());
            self.micros.push(Micro::Decode {
                site,
                from: found,
                to,
            });
            found = to.map(Src::Row);
        }
        if returns && kind == AccessKind::Load {
            self.deliver(instruction, operand, found);
        } else if returns {
            // The components that are written take the atomic's words in order.
            let mut by_component = [found[0]; 4];
            for (component, word) in written(&operands[0]).zip(site.covered_by(0)) {
                by_component[usize::from(component)] = found[word];
            }
            self.deliver(instruction, operand, by_component);
        }
        let after = std::mem::replace(&mut self.micros, before);
        Effect::Memory(Box::new(MemoryOp {
            kind,
            site,
            values,
            compare,
            results,
            after,
            guess: false,
        }))
    }
}

fn is_typed(instruction: &Instruction) -> bool {
    matches!(
        instruction.operation(),
        Operation::LdUavTyped | Operation::StoreUavTyped
    )
}
