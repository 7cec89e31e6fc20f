//! Writes one instruction: lists of components become masks and swizzles, and handles become resource registers.

use smallvec::SmallVec;

use super::{Emitter, opcode};
use crate::ir::{self, Base, Indexed, Instr, Op, Role};
use crate::report::{At, Fallible};
use lanewise_program::diagnostic::Span;
use lanewise_program::isa::Operation;
use lanewise_program::program::{
    Controls, File, Home, Index, Instruction, Operand, Register, Selection,
};

type Components = SmallVec<[u8; 4]>;

const IN_ORDER: [u8; 4] = [0, 1, 2, 3];

/// An instruction whose operands are being written.
struct Draft {
    opcode: Operation,
    operands: Vec<Operand>,
    controls: Controls,
}

fn operand(register: Register, selection: Selection, span: Span) -> Operand {
    Operand {
        register,
        selection,
        negate: false,
        absolute: false,
        span,
    }
}

fn unnumbered(file: File) -> Register {
    Register {
        file,
        indices: Vec::new(),
    }
}

fn mask(components: &[u8]) -> Selection {
    Selection::Mask(
        components
            .iter()
            .fold(0, |mask, component| mask | 1 << component),
    )
}

/// Puts each item at its position, and `filler` elsewhere.
fn spread<T: Copy>(items: &[T], positions: &[u8], filler: T) -> [T; 4] {
    let mut spread = [filler; 4];
    for (&item, &position) in items.iter().zip(positions) {
        spread[usize::from(position)] = item;
    }
    spread
}

fn selection(components: &[u8], positions: &[u8]) -> Selection {
    match components {
        [only] => Selection::One(*only),
        _ => Selection::Swizzle(spread(components, positions, components[0])),
    }
}

impl Emitter<'_> {
    pub(super) fn instruction(&mut self, instr: &Instr) -> Fallible<()> {
        let opcode = opcode(instr);
        let span = instr.origin.span;
        if instr.op == Op::EndOnce
            && self
                .program
                .code
                .last()
                .is_none_or(|last| last.operation() != Operation::Break)
        {
            self.program.code.push(Instruction::new(
                Operation::Break,
                Vec::new(),
                Controls::default(),
                span,
            ));
        }
        let operands = Vec::with_capacity(opcode.info().operands.len());
        let mut written = Draft {
            opcode,
            operands,
            controls: instr.controls,
        };
        let mut positions = Components::default();
        if let Some(dest) = &instr.dest {
            let (register, components) = self.register(dest, instr.origin.at)?;
            let null = || operand(unnumbered(File::Null), Selection::Whole, span);
            written
                .operands
                .resize_with(opcode.info().destinations, null);
            let result = if let Op::Componentwise(_, result) = instr.op {
                result
            } else {
                0
            };
            written.operands[usize::from(result)] = operand(register, mask(&components), span);
            positions = components;
        }
        match instr.op {
            Op::Fetch { from, row } => self.fetch(instr, from, row, &positions, &mut written)?,
            Op::Put { array, row } => {
                let positions = &instr.picks[..instr.sources[0].components().len()];
                let mut register =
                    Register::numbered(File::IndexableTemp, self.registers.array(array));
                register
                    .indices
                    .push(self.index(&instr.sources[1], row, instr)?);
                written.operands = vec![
                    operand(register, mask(positions), span),
                    self.source(&instr.sources[0], positions, instr)?,
                ];
            }
            Op::Effect(Operation::EmitStream | Operation::CutStream) => {
                let stream =
                    Register::numbered(File::Stream, instr.sources[0].uniform().unwrap_or(0));
                written
                    .operands
                    .push(operand(stream, Selection::Whole, span));
            }
            _ => self.sources(instr, &positions, &mut written)?,
        }
        self.check_stage(&written, instr.origin.at)?;
        if !is_idle(&written) {
            self.program.code.push(Instruction::new(
                opcode,
                written.operands,
                written.controls,
                span,
            ));
        }
        Ok(())
    }

    /// Only now is it known that the instruction is reached from the entry point.
    fn check_stage(&mut self, written: &Draft, at: At) -> Fallible<()> {
        let info = written.opcode.info();
        let profile = self.program.profile;
        if !written.opcode.suits_stage(profile)
            && let Some(stage) = info.stages.iter().next()
        {
            let wanted = stage.name();
            let actual = profile.stage.name();
            self.report.error(
                at,
                format!(
                    "only a {wanted} shader can do this (`{}`), and this is a {actual} shader",
                    info.mnemonic
                ),
            );
            let is_sample = matches!(
                written.opcode,
                Operation::Sample | Operation::SampleB | Operation::SampleC
            );
            return Err(self.report.help(if is_sample {
                "`SampleLevel` and `SampleCmpLevelZero` work in every stage"
            } else {
                "the header's `profile` chooses the stage"
            }));
        }
        Ok(())
    }

    /// The register of an operand that is no literal, and the component at each position.
    fn register(&mut self, source: &ir::Operand, at: At) -> Fallible<(Register, Components)> {
        let mut components: Components = source
            .components()
            .iter()
            .map(|&component| component as u8)
            .collect();
        let mut register = unnumbered(File::Null);
        match source.base {
            Base::Port(port) => {
                let port = &self.shader.ports[port as usize];
                self.varyings_used[port.varying] |= source.mask();
                register = port.register.clone();
            }
            Base::Row {
                binding,
                element,
                row,
            } => {
                register = self.resources.register(
                    binding.into(),
                    Index {
                        offset: element,
                        relative: None,
                    },
                    at,
                    self.report,
                )?;
                register.indices.push(Index {
                    offset: row.into(),
                    relative: None,
                });
            }
            _ => {}
        }
        let mut last = None;
        for (position, slot) in source.slots().enumerate() {
            last = self.registers.home(slot).or(last);
            if let Some(Home::Temp { component, .. }) = self.registers.home(slot) {
                components[position] = component;
            }
        }
        match last {
            Some(Home::Temp {
                register: number, ..
            }) => register = Register::numbered(File::Temp, number),
            Some(Home::Indexable {
                register: number,
                element,
                ..
            }) => {
                register = Register::numbered(File::IndexableTemp, number);
                register.indices.push(Index {
                    offset: element,
                    relative: None,
                });
            }
            _ => {}
        }
        Ok((register, components))
    }

    /// `written` holds the components that the instruction writes.
    fn source(&mut self, source: &ir::Operand, written: &[u8], instr: &Instr) -> Fallible<Operand> {
        let positions = if source.role == Role::PerComponent {
            written
        } else {
            &IN_ORDER
        };
        let (register, selection) = match (source.base, source.components()) {
            (Base::Literal, components) if source.role == Role::Doubles => (
                unnumbered(File::Doubles(spread(components, positions, 0))),
                Selection::Whole,
            ),
            (Base::Literal, &[bits]) if source.role == Role::Vector => {
                (unnumbered(File::Vector([bits; 4])), Selection::Whole)
            }
            (Base::Literal, [bits]) => (unnumbered(File::Scalar(*bits)), Selection::Whole),
            (Base::Literal, components) => (
                unnumbered(File::Vector(spread(components, positions, 0))),
                Selection::Whole,
            ),
            _ => {
                let (register, components) = self.register(source, instr.origin.at)?;
                let selection = match (source.role, &components[..]) {
                    _ if register.file.has_one_component() => Selection::One(0),
                    (Role::Vector, &[only]) => Selection::Swizzle([only; 4]),
                    (Role::Doubles, &[low, high]) => Selection::Swizzle([low, high, low, high]),
                    _ => selection(&components, positions),
                };
                (register, selection)
            }
        };
        Ok(Operand {
            register,
            selection,
            negate: source.negate,
            absolute: source.absolute,
            span: instr.origin.span,
        })
    }

    fn index(&mut self, source: &ir::Operand, offset: u32, instr: &Instr) -> Fallible<Index> {
        Ok(match source.uniform() {
            Some(more) => Index {
                offset: offset.wrapping_add(more),
                relative: None,
            },
            None => Index {
                offset,
                relative: Some(Box::new(self.source(source, &[], instr)?)),
            },
        })
    }

    fn sources(&mut self, instr: &Instr, positions: &[u8], written: &mut Draft) -> Fallible<()> {
        let span = instr.origin.span;
        for (index, source) in instr.sources.iter().enumerate() {
            let selection = match source.role {
                Role::Element => continue,
                Role::Offset => {
                    written.controls.texel_offset = self.texel_offset(source, instr.origin.at)?;
                    continue;
                }
                Role::Sampler(channel) => channel.map_or(Selection::Whole, Selection::One),
                Role::Resource => resource_selection(instr, written.opcode, positions),
                _ => {
                    written
                        .operands
                        .push(self.source(source, positions, instr)?);
                    continue;
                }
            };
            let register = self.resource(&instr.sources[index..], instr, written)?;
            written.operands.push(operand(register, selection, span));
        }
        if matches!(
            instr.op,
            Op::Query(Operation::SampleInfo | Operation::SamplePos)
        ) && written.operands.len() < written.opcode.info().operands.len()
        {
            let selection = resource_selection(instr, written.opcode, positions);
            written
                .operands
                .insert(1, operand(unnumbered(File::Rasterizer), selection, span));
        }
        Ok(())
    }

    /// The register that a handle names.
    fn resource(
        &mut self,
        handle: &[ir::Operand],
        instr: &Instr,
        written: &mut Draft,
    ) -> Fallible<Register> {
        let at = instr.origin.at;
        let is_real = |&id: &u32| {
            (id as usize) < self.shader.bindings.len()
                && (id != ir::Binding::GLOBALS || matches!(instr.op, Op::Fetch { .. }))
        };
        let Some(binding) = handle[0].uniform().filter(is_real) else {
            self.report
                .error(at, "the compiler cannot tell which resource this is");
            return Err(self.report.help(
                "a resource cannot be left unset or chosen at run time: use each in its own branch",
            ));
        };
        let element = self.index(&handle[1], 0, instr)?;
        let register = self.resources.register(binding, element, at, self.report)?;
        if handle[0].role == Role::Resource {
            self.resources
                .note_use(binding, written.opcode, &mut written.controls);
        }
        Ok(register)
    }

    fn texel_offset(&mut self, source: &ir::Operand, at: At) -> Fallible<[i8; 3]> {
        let mut offset = [0; 3];
        for (texels, &bits) in offset.iter_mut().zip(source.components()) {
            if source.base != Base::Literal || !(-8..8).contains(&(bits as i32)) {
                return Err(self
                    .report
                    .error(at, "a texel offset must be a constant from -8 to 7"));
            }
            *texels = bits as i8;
        }
        Ok(offset)
    }

    fn fetch(
        &mut self,
        instr: &Instr,
        from: Indexed,
        row: u32,
        positions: &[u8],
        written: &mut Draft,
    ) -> Fallible<()> {
        let span = instr.origin.span;
        let last = &instr.sources[instr.sources.len() - 1];
        let mut register = match from {
            Indexed::Array(array) => {
                Register::numbered(File::IndexableTemp, self.registers.array(array))
            }
            Indexed::Constants => self.resource(&instr.sources, instr, written)?,
            Indexed::Table => {
                if self.program.immediate_constants.is_empty() {
                    self.program
                        .immediate_constants
                        .clone_from(&self.shader.table);
                }
                unnumbered(File::ImmediateConstants)
            }
        };
        register.indices.push(self.index(last, row, instr)?);
        written.operands.push(operand(
            register,
            selection(&instr.picks[..positions.len()], positions),
            span,
        ));
        Ok(())
    }
}

fn resource_selection(instr: &Instr, opcode: Operation, positions: &[u8]) -> Selection {
    match opcode {
        Operation::StoreUavTyped => mask(&IN_ORDER),
        _ if opcode.is_store() => mask(
            &IN_ORDER[..instr
                .sources
                .last()
                .map_or(1, |value| value.components().len())],
        ),
        _ if opcode.atomic().is_some() => Selection::Whole,
        _ => Selection::Swizzle(spread(
            &instr.picks[..positions.len()],
            positions,
            instr.picks[0],
        )),
    }
}

/// A `mov` of components to themselves.
fn is_idle(instruction: &Draft) -> bool {
    let [dest, source] = &instruction.operands[..] else {
        return false;
    };
    let stays = |component: u8| {
        dest.selection.mask() >> component & 1 == 0
            || source.selection.swizzle()[usize::from(component)] == component
    };
    instruction.opcode == Operation::Mov
        && !(instruction.controls.saturate || source.negate || source.absolute)
        && dest.register == source.register
        && IN_ORDER.into_iter().all(stays)
}
