//! One instruction at a time: its stage and model, and that each operand suits its role.
//!
//! `sync` has ten legal forms, of which the graphics stages have only `sync_uglobal` (spec 22.17.7).

use super::Checker;
use crate::alu;
use crate::diagnostic::{Diagnostic, Span};
use crate::isa::{Operation, Role, RoleKind, ValueType};
use crate::program::spelling::mask_letters;
use crate::program::{File, Instruction, Operand, Selection, Stage, Sync};

pub fn wrong_operand_count(instruction: &Instruction) -> Option<Diagnostic> {
    let info = instruction.operation().info();
    let given = instruction.arguments().len();
    let wanted = match info.operands.len() {
        count if count == given => return None,
        0 => "no operands".to_owned(),
        1 => "1 operand".to_owned(),
        count => format!("{count} operands"),
    };
    let names: Vec<&str> = info.operands.iter().map(|role| role.name).collect();
    let test = match instruction.operation().is_conditional() {
        true if instruction.controls.nonzero => "_nz",
        true => "_z",
        false => "",
    };
    let form = format!("{}{test} {}", info.mnemonic, names.join(", "));
    let span = instruction
        .arguments()
        .get(names.len())
        .map_or(instruction.span, |extra| extra.span);
    let error = Diagnostic::new(
        span,
        format!("`{}` takes {wanted}, but has {given}", info.mnemonic),
    );
    Some(error.help(format!("write `{}`", form.trim_end())))
}

/// The positions of a source's swizzle that decide the result, where each component is computed alone.
pub fn componentwise_positions(instruction: &Instruction) -> Option<u8> {
    let operation = instruction.operation();
    let info = instruction.operation().info();
    let mixes_components = matches!(
        operation,
        Operation::Dp2
            | Operation::Dp3
            | Operation::Dp4
            | Operation::EvalSnapped
            | Operation::EvalSampleIndex
    );
    let has_doubles = info
        .operands
        .iter()
        .any(|role| role.value == ValueType::Double);
    let is_access = operation.memory_operand().is_some();
    let is_whole_wave_value = operation.wave().is_some_and(|op| !op.is_componentwise());
    if mixes_components || is_whole_wave_value || has_doubles || is_access || info.destinations == 0
    {
        return None;
    }
    let written = instruction.arguments()[..info.destinations]
        .iter()
        .filter(|operand| operand.register.file != File::Null);
    Some(written.fold(0, |mask, operand| mask | operand.selection.mask()))
}

/// The components that a source supplies at these positions.
pub fn components_at(selection: Selection, positions: u8) -> u8 {
    let used = selection
        .swizzle()
        .into_iter()
        .enumerate()
        .filter(|(position, _)| positions >> position & 1 == 1);
    used.fold(0, |mask, (_, component)| mask | 1 << component)
}

impl Checker<'_> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) {
        if let Some(error) = wrong_operand_count(instruction) {
            return self.errors.push(error);
        }
        if alu::lacks_kernel(instruction) {
            let message = format!(
                "Lanewise has no kernel for `{}`",
                instruction.operation().mnemonic()
            );
            return self.refuse(
                instruction.span,
                message,
                "this is a fault in Lanewise: please report it",
            );
        }
        self.profile_has(instruction);
        self.model_6_operands(instruction);
        if instruction.operation() == Operation::Sync {
            self.sync(instruction.controls.sync, instruction.span);
        }
        for (operand, role) in instruction
            .arguments()
            .iter()
            .zip(instruction.operation().info().operands)
        {
            if role.kind != RoleKind::Source && (operand.negate || operand.absolute) {
                self.refuse(
                    operand.span,
                    "only a value that is read can have `-` or `|…|`",
                    "remove it",
                );
            }
            match role.kind {
                RoleKind::Destination => self.destination(instruction, operand, role),
                RoleKind::Source => self.source(instruction, operand, role),
                RoleKind::Memory => self.memory(instruction, operand),
                RoleKind::Sampler => self.sampler(instruction, operand),
                RoleKind::Label => _ = self.is_of_file(operand, File::Label, "a label"),
                RoleKind::Stream => _ = self.is_of_file(operand, File::Stream, "a stream"),
            }
        }
    }

    pub(super) fn is_of_file(&mut self, operand: &Operand, file: File, what: &str) -> bool {
        if operand.register.file != file {
            self.refuse(
                operand.span,
                format!("expected {what}, found `{operand}`"),
                format!("write one such as `{}0`", file.name()),
            );
            return false;
        }
        self.register(operand)
    }

    fn profile_has(&mut self, instruction: &Instruction) {
        let operation = instruction.operation();
        let span = instruction.span;
        let profile = self.program.profile;
        let info = operation.info();
        let name = operation.mnemonic();
        if operation.atomic().is_some() && self.is_below_model_5() {
            let message =
                format!("`{profile}` has no atomic instructions: they need Shader Model 5");
            self.refuse(
                span,
                message,
                format!("change the profile to `{}`", self.profile_5()),
            );
        } else if !operation.suits_stage(profile) {
            let stage = info.stages.iter().next().unwrap_or_default().name();
            if operation.is_phase() {
                self.refuse(
                    span,
                    "only a hull shader has phases",
                    "remove this line, or use the profile `hs_5_0`",
                );
            } else {
                let fix = if operation.memory_operand().is_some() {
                    "Use `sample_l`, which is given its level."
                } else {
                    "Remove it, or change the profile."
                };
                self.warn(
                    span,
                    format!("Direct3D allows `{name}` only in a {stage} shader."),
                    fix,
                );
            }
        } else if info.model >= (6, 0) && info.model > profile.model {
            self.model_too_early(instruction);
        } else if info.model > profile.model {
            self.warn(
                span,
                format!("`{profile}` does not have `{name}`."),
                format!("Use `{}`.", self.profile_5()),
            );
        }
    }

    fn sync(&mut self, sync: Sync, span: Span) {
        let stage = self.program.profile.stage;
        if stage != Stage::Compute && (!sync.uglobal || sync.shared || sync.threads) {
            let message = format!(
                "`{sync}` is not allowed in a {} shader, which has no thread groups",
                stage.name()
            );
            self.refuse(span, message, "the only form here is `sync_uglobal`");
        } else if !sync.uglobal && !sync.ugroup && !sync.shared {
            let shared = Sync {
                shared: true,
                ..sync
            };
            let uavs = Sync {
                ugroup: true,
                ..sync
            };
            let help = format!("write `{shared}` for group shared memory, or `{uavs}` for UAVs");
            self.refuse(
                span,
                format!("`{sync}` does not say which memory it orders"),
                help,
            );
        } else if sync.uglobal && sync.ugroup {
            let fix = format!(
                "Write `{}`, which is how it runs.",
                Sync {
                    ugroup: false,
                    ..sync
                }
            );
            self.warn(
                span,
                "A `sync` cannot have both `_uglobal` and `_ugroup`.",
                fix,
            );
        }
    }

    fn destination(&mut self, instruction: &Instruction, operand: &Operand, role: &Role) {
        let operation = instruction.operation();
        let file = operand.register.file;
        let mask = operand.selection.mask();
        if !matches!(file, File::Null | File::Temp | File::IndexableTemp) && !file.is_stage_output()
        {
            let help = match file {
                File::Uav | File::Shared => {
                    "write memory with a store, as in `store_raw u0.x, l(0), r0.x`"
                }
                _ => "the result comes first, and goes in an `r#`",
            };
            return self.refuse(
                operand.span,
                format!(
                    "`{}` cannot put its result in `{operand}`",
                    operation.mnemonic()
                ),
                help,
            );
        }
        if !self.register(operand) || file == File::Null {
            return;
        }
        let register = &operand.register;
        let from_doubles = operation
            .info()
            .operands
            .iter()
            .any(|role| role.value == ValueType::Double);
        if operation.atomic().is_some()
            && !operation.is_atomic_64()
            && mask.count_ones() != 1
            && !file.has_one_component()
        {
            let message = format!(
                "`{}` returns one word, so its result is one component",
                operation.mnemonic()
            );
            self.refuse(
                operand.span,
                message,
                format!(
                    "write `{register}.{}`",
                    mask_letters(mask & mask.wrapping_neg())
                ),
            );
        } else if role.value == ValueType::Double && ![0b0011, 0b1100, 0b1111].contains(&mask) {
            self.refuse(
                operand.span,
                "a double takes two components",
                "write the mask `.xy`, `.zw` or `.xyzw`",
            );
        } else if role.value != ValueType::Double && from_doubles && mask.count_ones() > 2 {
            self.refuse(
                operand.span,
                "a register holds two doubles, so there are at most two results",
                "name one or two components",
            );
        }
        let is_move = matches!(
            operation,
            Operation::Mov | Operation::Movc | Operation::Swapc
        ) || operation.memory_operand().is_some();
        if instruction.controls.saturate
            && !is_move
            && !matches!(role.value, ValueType::Float | ValueType::Double)
        {
            self.warn(
                instruction.span,
                format!(
                    "`_sat` is for floats, which `{}` does not give.",
                    operation.mnemonic()
                ),
                "Remove `_sat`.",
            );
        }
    }

    fn source(&mut self, instruction: &Instruction, operand: &Operand, role: &Role) {
        if !self.is_readable(operand) || !self.register(operand) {
            return;
        }
        let operation = instruction.operation();
        let register = &operand.register;
        if operation == Operation::Case
            && (!register.file.is_literal() || operand.negate || operand.absolute)
        {
            self.refuse(
                operand.span,
                "a `case` takes a literal",
                "write one such as `l(3)`",
            );
        }
        let is_one_word = operation.is_conditional()
            || operation == Operation::Switch
            || (operation.atomic().is_some()
                && !operation.is_atomic_64()
                && role.name != "address");
        if is_one_word
            && matches!(operand.selection, Selection::Swizzle(_))
            && operand.selection.mask().count_ones() > 1
        {
            let first = mask_letters(components_at(operand.selection, 1));
            let message = format!(
                "`{}` takes one component here, so it uses only the first of `{operand}`.",
                operation.mnemonic()
            );
            self.warn(
                instruction.span,
                message,
                format!("Write `{register}.{first}`."),
            );
        }
        if register.file.is_stage_input() && !register.file.has_one_component() {
            let used = components_at(
                operand.selection,
                componentwise_positions(instruction).unwrap_or(1),
            );
            let declared = self.declared.mask(register);
            if used & !declared != 0 {
                let message = format!(
                    "`{register}.{}` is read, but its declaration leaves it out.",
                    mask_letters(used & !declared)
                );
                self.warn(
                    instruction.span,
                    message,
                    format!("Declare `{register}.{}`.", mask_letters(used | declared)),
                );
            }
        }
    }
}
