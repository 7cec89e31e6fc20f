//! Turns each instruction of a validated program into an [`Op`], by its class in the instruction table.
//!
//! An instruction reads all its sources before it writes any destination, so `mov r0.xy, r0.yx` swaps. A load delivers
//! its words through the swizzle of its resource (spec 22.4.10).

use rustc_hash::FxHashMap;

use super::operands::{Operands, RowPlan};
use super::sharing::bindings_in;
use super::{
    Bound, Compute, Effect, Flow, Memory, MemoryOp, Micro, Op, Site, Src, Test, TextureRead,
    WaveMicro,
};
use crate::machine::bounds::texel_words;
use crate::machine::{AccessKind, lanes_of};
use lanewise_graphics::texture;
use lanewise_program::alu;
use lanewise_program::isa::{AtomicOp, Operation, OperationClass, RoleKind, WaveOp};
use lanewise_program::program::{Dimension, File, Instruction, Operand, Program, ResourceKind};
use lanewise_scenario::Setup;

pub(super) struct Lowered {
    pub ops: Vec<Op>,
    pub rows: RowPlan,
    /// Where each label stands.
    pub labels: FxHashMap<u32, u32>,
    /// For each op, the memory that its text names: whether it is a `g#`, and its number.
    pub resources: Vec<Option<(bool, u32)>>,
}

pub(super) fn lower(program: &Program, setup: &Setup, has_quads: bool) -> Lowered {
    let mut operands = Operands::new(program, setup, has_quads);
    let mut ops = Vec::new();
    let mut labels = FxHashMap::default();
    let mut resources = Vec::new();
    for (pc, instruction) in (0..).zip(&program.code) {
        operands.next_instruction();
        ops.push(operands.instruction(instruction));
        if instruction.operation() == Operation::Label {
            labels.insert(instruction.arguments()[0].register.number(), pc);
        }
        let memory = instruction
            .operation()
            .memory_operand()
            .map(|index| &instruction.arguments()[index].register);
        let counts = matches!(
            instruction.operation().atomic(),
            Some(AtomicOp::Alloc | AtomicOp::Consume)
        );
        resources.push(
            memory
                .filter(|_| !counts)
                .map(|memory| (memory.file == File::Shared, memory.number())),
        );
    }
    let line = ops.last().map_or(program.profile_span.line, |op| op.line);
    ops.push(Op {
        before: Vec::new(),
        effect: Effect::Flow(Flow::Boundary { phase: false }, None),
        line,
    });
    resources.push(None);
    Lowered {
        ops,
        rows: operands.rows,
        labels,
        resources,
    }
}

fn written(operand: &Operand) -> impl Iterator<Item = u8> + use<> {
    let mask = if operand.register.file == File::Null {
        0
    } else {
        operand.selection.mask()
    };
    lanes_of(mask.into()).map(|component| component as u8)
}

impl Operands<'_> {
    fn instruction(&mut self, instruction: &Instruction) -> Op {
        let memory_index = || {
            let index = instruction.operation().memory_operand();
            index.expect("the table gives an access a memory operand")
        };
        let effect = match instruction.operation().class() {
            OperationClass::Arithmetic | OperationClass::Derivative => self.arithmetic(instruction),
            OperationClass::Load => self.memory(instruction, memory_index(), AccessKind::Load),
            OperationClass::Store => self.memory(instruction, memory_index(), AccessKind::Store),
            OperationClass::Atomic(op) | OperationClass::Atomic64(op) => {
                self.memory(instruction, memory_index(), AccessKind::Atomic(op))
            }
            OperationClass::Sync => Effect::Sync(instruction.controls.sync),
            OperationClass::Flow => Effect::Flow(self.flow(instruction), None),
            OperationClass::Test => {
                let test = Test {
                    value: self.read(instruction, 0, 0),
                    nonzero: instruction.controls.nonzero,
                };
                Effect::Flow(self.flow(instruction), Some(test))
            }
            OperationClass::Phase => Effect::Flow(Flow::Boundary { phase: true }, None),
            OperationClass::Texture | OperationClass::TextureWithDerivative => {
                self.texture(instruction, memory_index())
            }
            OperationClass::Wave(op) => self.wave(instruction, op),
            OperationClass::Inert => Effect::None,
        };
        Op {
            before: std::mem::take(&mut self.micros),
            effect,
            line: instruction.span.line,
        }
    }

    fn flow(&mut self, instruction: &Instruction) -> Flow {
        let operands = instruction.arguments();
        match instruction.operation() {
            Operation::If => Flow::If,
            Operation::Else => Flow::Else,
            Operation::Endif => Flow::EndIf,
            Operation::Loop => Flow::Loop,
            Operation::Endloop => Flow::EndLoop,
            Operation::Break | Operation::Breakc => Flow::Break,
            Operation::Continue | Operation::Continuec => Flow::Continue,
            Operation::Switch => Flow::Switch(self.read(instruction, 0, 0)),
            Operation::Case => match operands[0].register.file {
                File::Scalar(value) | File::Vector([value, ..]) => Flow::Case(value),
                _ => Flow::Case(0),
            },
            Operation::Default => Flow::Default,
            Operation::Endswitch => Flow::EndSwitch,
            Operation::Call | Operation::Callc => Flow::Call {
                label: operands[operands.len() - 1].register.number(),
            },
            Operation::Ret | Operation::Retc => Flow::Return,
            Operation::Discard => Flow::Discard,
            Operation::Label => Flow::Boundary { phase: false },
            other => unreachable!("`{}` is not control flow", other.mnemonic()),
        }
    }

    fn arithmetic(&mut self, instruction: &Instruction) -> Effect {
        let mut parts = Vec::new();
        for (index, destination) in instruction
            .arguments()
            .iter()
            .enumerate()
            .take(instruction.operation().info().destinations)
        {
            for component in written(destination) {
                let mut recipe = alu::recipe(instruction, index, component)
                    .expect("validation refuses arithmetic that has no kernel");
                // With no neighbours, a derivative is 0.
                if !self.has_quads && recipe.across_quad.take().is_some() {
                    recipe.kernel = |out, _| out.fill(0);
                }
                let inputs = recipe.inputs.iter().map(|input| {
                    let source =
                        self.source(&instruction.arguments()[input.operand], input.position);
                    self.modified(source, input.modifier)
                });
                let kernel = recipe.kernel;
                let needs = recipe.needs;
                let across_quad = recipe.across_quad;
                let compute = Compute {
                    kernel,
                    inputs: inputs.collect(),
                    needs,
                    across_quad,
                    to: 0,
                };
                parts.push((destination, component, compute, recipe.saturate));
            }
        }
        let indexed = parts.iter().any(|part| {
            part.0
                .register
                .indices
                .iter()
                .any(|index| index.relative.is_some())
        });
        let mut held = Vec::new();
        let mut parts = parts.into_iter();
        while let Some((destination, component, compute, saturate)) = parts.next() {
            // Every source is read before anything is written, so a row that is still to be read waits in scratch.
            let unread = |row: &u32| {
                !parts
                    .as_slice()
                    .iter()
                    .any(|later| later.2.inputs.contains(&Src::Row(*row)))
            };
            let direct = self
                .fixed_row(destination, component)
                .filter(unread)
                .filter(|_| saturate.is_none() && !indexed);
            let to = direct.unwrap_or_else(|| self.scratch());
            self.micros.push(Micro::Compute(Compute { to, ..compute }));
            if direct.is_none() {
                held.push((
                    destination,
                    component,
                    self.modified(Src::Row(to), saturate),
                ));
            }
        }
        self.assign(&held);
        Effect::None
    }

    /// Each component goes to a scratch row first, as the other lanes have yet to read the sources.
    fn wave(&mut self, instruction: &Instruction, op: WaveOp) -> Effect {
        let destination = &instruction.arguments()[0];
        let last = instruction.arguments().len() - 1;
        let saturate = instruction.controls.saturate.then_some(alu::SATURATE);
        let mut results = Vec::new();
        for component in written(destination) {
            let plan = alu::wave::plan(instruction, op, component);
            let value = plan
                .value
                .map(|position| self.read(instruction, 1, position))
                .collect();
            let selector = plan
                .selector
                .map(|position| self.read(instruction, last, position))
                .collect();
            let to = self.scratch();
            self.micros.push(Micro::Wave(Box::new(WaveMicro {
                op,
                word: plan.word,
                value,
                selector,
                to,
            })));
            results.push((
                destination,
                component,
                self.modified(Src::Row(to), saturate),
            ));
        }
        self.assign(&results);
        Effect::None
    }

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

    fn texture(&mut self, instruction: &Instruction, memory_index: usize) -> Effect {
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
                for part in 0..2 {
                    address[part] = self.read(instruction, first + part, 0);
                }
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

    fn memory(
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
