//! What the assembly and DXBC readers share, so that a listing and its binary give one program.

use super::{
    Controls, File, IndexableTemp, Instruction, Operand, Profile, Program, Register, Resource,
    ResourceKind, Selection, Setting, SharedMemory, Slot, Varying,
};
use crate::diagnostic::{Diagnostic, Span};
use crate::isa::{Operation, RoleKind};

pub const MAX_INSTRUCTIONS: usize = 250_000;
/// With those inside indices.
const MAX_OPERANDS: usize = 6 * MAX_INSTRUCTIONS;
pub const MAX_DECLARATIONS: usize = 2048;
/// How deep registers may nest inside indices, as in `x0[x1[r0.x].x]`.
pub const MAX_INDEX_DEPTH: u32 = 4;
/// In four-word rows (spec 22.3.3).
const MAX_IMMEDIATE_CONSTANTS: usize = 4096;

pub struct Builder {
    pub program: Program,
    phase: u32,
    declarations: usize,
    operands: usize,
}

impl Builder {
    pub fn new(profile: Profile, span: Span) -> Result<Builder, Diagnostic> {
        match profile.model {
            (4 | 5, 0 | 1) | (6, 0..=8) => {
                let program = Program {
                    profile,
                    profile_span: span,
                    thread_group: [1; 3],
                    ..Program::default()
                };
                Ok(Builder {
                    program,
                    phase: 0,
                    declarations: 0,
                    operands: 0,
                })
            }
            (6.., _) => {
                let latest = Profile {
                    model: Profile::LATEST_MODEL,
                    ..profile
                };
                let message = format!("`{profile}` is later than any profile that Lanewise knows");
                Err(Diagnostic::new(span, message).help(format!("use `{latest}`")))
            }
            _ => Err(Diagnostic::new(
                span,
                format!("`{profile}` is not a profile of Shader Model 4, 5 or 6"),
            )
            .help(format!(
                "use `{}`",
                Profile {
                    model: (5, 0),
                    ..profile
                }
            ))),
        }
    }

    /// Counts one more declaration against the limit.
    pub fn count_declaration(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.declarations += 1;
        within(self.declarations, MAX_DECLARATIONS, "declarations", span)
    }

    /// The phases of a hull shader each declare their own, and share the largest.
    pub fn declare_temps(&mut self, count: u32, span: Span) {
        if count > self.program.temps {
            self.program.temps = count;
            self.program.temps_span = span;
        }
    }

    pub fn declare_indexable(&mut self, temp: IndexableTemp) {
        match self
            .program
            .indexable_temps
            .iter_mut()
            .find(|known| known.register == temp.register)
        {
            Some(known) if self.phase > 0 => {
                known.len = known.len.max(temp.len);
                known.components = known.components.max(temp.components);
            }
            _ => self.program.indexable_temps.push(temp),
        }
    }

    /// `count` is of structures where there is a stride, and else of bytes.
    pub fn declare_shared(&mut self, register: u32, stride: Option<u32>, count: u32, span: Span) {
        let bytes = stride.unwrap_or(1).saturating_mul(count);
        let fields = Vec::new();
        let lengths = Vec::new();
        self.program.shared.push(SharedMemory {
            register,
            stride,
            bytes,
            name: None,
            fields,
            lengths,
            span,
        });
    }

    pub fn declare_constants(&mut self, words: &[u32], span: Span) -> Result<(), Diagnostic> {
        let rows = &mut self.program.immediate_constants;
        within(
            rows.len() + words.len().div_ceil(4),
            MAX_IMMEDIATE_CONSTANTS,
            "rows of immediate constants",
            span,
        )?;
        rows.extend(
            words
                .chunks(4)
                .map(|row| std::array::from_fn(|at| row.get(at).copied().unwrap_or(0))),
        );
        Ok(())
    }

    pub fn declare_setting(&mut self, keyword: &'static str, value: String) {
        self.program.settings.push(Setting {
            keyword,
            value,
            phase: self.phase,
        });
    }

    pub fn declare_varying(
        &mut self,
        operand: Operand,
        system_value: Option<&str>,
        interpolation: Option<&str>,
    ) {
        let file = operand.register.file;
        let varying = Varying {
            mask: if file.has_one_component() {
                1
            } else {
                operand.selection.mask()
            },
            register: operand.register,
            system_value: system_value.map(str::to_owned),
            interpolation: interpolation.map(str::to_owned),
            semantic: None,
            phase: self.phase,
            span: operand.span,
        };
        if file.is_stage_output() {
            &mut self.program.outputs
        } else {
            &mut self.program.inputs
        }
        .push(varying);
    }

    pub fn push(&mut self, mut instruction: Instruction) -> Result<(), Diagnostic> {
        within(
            self.program.code.len() + 1,
            MAX_INSTRUCTIONS,
            "instructions",
            instruction.span,
        )?;
        self.operands += instruction
            .arguments()
            .iter()
            .map(count_operands)
            .sum::<usize>();
        within(self.operands, MAX_OPERANDS, "operands", instruction.span)?;
        let operation = instruction.operation();
        for (operand, role) in instruction
            .arguments_mut()
            .iter_mut()
            .zip(operation.info().operands)
        {
            normalise(operand, operation, role.kind);
        }
        if operation == Operation::Label {
            self.end_routine();
        }
        self.phase += u32::from(operation.is_phase());
        self.program.code.push(instruction);
        Ok(())
    }

    /// Adds the form of a read that also reports whether the tiles of its resource were mapped.
    ///
    /// Every resource here is wholly mapped and has one level, so the status is all ones and the clamp on the level
    /// does nothing. `check_access_fully_mapped` is then a `mov`.
    pub fn push_with_status(&mut self, mut read: Instruction) -> Result<(), Diagnostic> {
        if read.operands.len() < 2 {
            return self.push(read);
        }
        let status = read.operands.remove(1);
        let span = read.span;
        read.operands
            .truncate(read.operation().info().operands.len());
        self.push(read)?;
        if status.register.file == File::Null {
            return Ok(());
        }
        let operands = vec![status, Operand::literal(u32::MAX, span)];
        self.push(Instruction::new(
            Operation::Mov,
            operands,
            Controls::default(),
            span,
        ))
    }

    /// Supplies the `ret` that a person left out.
    fn end_routine(&mut self) {
        let last = self.program.code.last();
        if last.is_none_or(|last| last.operation() != Operation::Ret) {
            let span = last.map_or(self.program.profile_span, |last| last.span);
            let ret = Instruction::new(Operation::Ret, Vec::new(), Controls::default(), span);
            self.program.code.push(ret);
        }
    }

    pub fn finish(mut self) -> Program {
        self.end_routine();
        self.program
    }
}

fn count_operands(operand: &Operand) -> usize {
    1 + operand
        .register
        .indices
        .iter()
        .filter_map(|index| index.relative.as_deref())
        .map(count_operands)
        .sum::<usize>()
}

/// Gives an operand the one selection that stands for all that mean the same.
fn normalise(operand: &mut Operand, operation: Operation, role: RoleKind) {
    use Operation::*;
    let file = operand.register.file;
    let selection = operand.selection;
    operand.selection = match role {
        _ if file.is_literal() || file == File::Null => Selection::Whole,
        RoleKind::Destination if file.has_one_component() => Selection::Mask(1),
        RoleKind::Destination => Selection::Mask(selection.mask()),
        RoleKind::Memory if operation.is_store() => Selection::Mask(selection.mask()),
        RoleKind::Memory if operation.atomic().is_some() => Selection::Whole,
        RoleKind::Source if file.has_one_component() => Selection::One(0),
        RoleKind::Source | RoleKind::Memory if matches!(selection, Selection::Mask(_)) => {
            Selection::Whole
        }
        RoleKind::Source | RoleKind::Memory => selection,
        RoleKind::Sampler if matches!(operation, Gather4 | Gather4C | Gather4Po | Gather4PoC) => {
            Selection::One(selection.swizzle()[0])
        }
        RoleKind::Sampler | RoleKind::Label | RoleKind::Stream => Selection::Whole,
    };
    normalise_indices(&mut operand.register);
}

fn normalise_indices(register: &mut Register) {
    for relative in register
        .indices
        .iter_mut()
        .filter_map(|index| index.relative.as_mut())
    {
        relative.selection = match relative.register.file {
            file if file.is_literal() => Selection::Whole,
            _ => Selection::One(relative.selection.swizzle()[0]),
        };
        normalise_indices(&mut relative.register);
    }
}

impl Resource {
    /// One register of space 0, with no flags and no names.
    pub fn plain(slot: Slot, kind: ResourceKind, span: Span) -> Resource {
        Resource {
            id: slot.register,
            slot,
            count: Some(1),
            kind,
            coherent: false,
            ordered_counter: false,
            rasterizer_ordered: false,
            name: None,
            channels: None,
            fields: Vec::new(),
            defaults: Vec::new(),
            span,
        }
    }

    /// Sets the registers of a Shader Model 5.1 range. A `last` of all ones means that it has no end.
    pub fn set_range(&mut self, first: u32, last: u32) -> Result<(), Diagnostic> {
        if last < first {
            return Err(Diagnostic::new(
                self.span,
                format!("this range ends at {last}, before its start at {first}"),
            )
            .help("write the first register, then the last"));
        }
        self.slot.register = first;
        self.count = (last != u32::MAX).then(|| last - first + 1);
        Ok(())
    }
}

pub fn within(count: usize, limit: usize, what: &str, span: Span) -> Result<(), Diagnostic> {
    if count <= limit {
        Ok(())
    } else {
        Err(past_limit(limit, what, span))
    }
}

pub fn past_limit(limit: usize, what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(
        span,
        format!("the shader is past the limit of {limit} {what}"),
    )
    .help("cut it down to the part that you want to study")
}

pub fn index_too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(
        span,
        format!("indices nest past the limit of {MAX_INDEX_DEPTH} deep"),
    )
    .help("compute the index into an `r#` first")
}

pub fn dxil(span: Span) -> Diagnostic {
    Diagnostic::new(
        span,
        "this is DXIL (Shader Model 6), which Lanewise does not simulate",
    )
    .help("open the HLSL instead, or compile it with fxc for Shader Model 5")
}

pub fn class_linkage(span: Span) -> Diagnostic {
    Diagnostic::new(
        span,
        "this shader uses class linkage (interfaces), which Lanewise does not simulate",
    )
    .help("compile it with one class in place of each interface")
}
