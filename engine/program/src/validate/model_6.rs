//! The rules of the instructions that Shader Model 6 adds.
//!
//! - They need a profile of Shader Model 6. One that comes with a later minor version than the profile's gets a warning.
//! - A 64-bit atomic reads its values from the first two positions, and returns two components.
//! - A 64-bit integer takes no `-`, `|…|` or `_sat`, which would treat it as a double.

use super::Checker;
use crate::isa::{Combine, Number, Operation, OperationClass, RoleKind, ValueType, WaveOp};
use crate::program::{File, Instruction, Profile, Selection};

/// Whether its pairs of words are integers.
fn has_64_bit_integers(operation: Operation) -> bool {
    use Combine::{Max, Min, Product, Sum};
    match operation.class() {
        OperationClass::Atomic64(_) => true,
        OperationClass::Arithmetic => operation.opcode().is_none(),
        OperationClass::Wave(WaveOp::Exchange(
            _,
            Sum(number) | Product(number) | Min(number) | Max(number),
        )) => {
            matches!(number, Number::Int64 | Number::Uint64)
        }
        _ => false,
    }
}

impl Checker<'_> {
    pub(super) fn model_too_early(&mut self, instruction: &Instruction) {
        let profile = self.program.profile;
        let info = instruction.operation().info();
        let needed = Profile {
            model: info.model,
            ..profile
        };
        let message = format!("`{profile}` does not have `{}`", info.mnemonic);
        if profile.model < (6, 0) {
            self.refuse(
                instruction.span,
                message,
                format!("change the profile to `{needed}`"),
            );
        } else {
            self.warn(instruction.span, message + ".", format!("Use `{needed}`."));
        }
    }

    pub(super) fn model_6_operands(&mut self, instruction: &Instruction) {
        let operation = instruction.operation();
        let name = operation.mnemonic();
        let has_integers = has_64_bit_integers(operation);
        let gives_pairs = operation
            .info()
            .operands
            .first()
            .is_some_and(|role| role.value == ValueType::Double);
        if instruction.controls.saturate
            && (has_integers || (operation.wave().is_some() && gives_pairs))
        {
            self.refuse(
                instruction.span,
                format!("`{name}` cannot take `_sat`"),
                "remove it",
            );
        }
        if !has_integers {
            return;
        }
        for (operand, role) in instruction
            .arguments()
            .iter()
            .zip(operation.info().operands)
        {
            let register = &operand.register;
            let is_value = role.kind == RoleKind::Source && role.name != "address";
            let is_one_word = matches!(operand.selection, Selection::One(_))
                || matches!(register.file, File::Scalar(1..));
            let is_result = role.kind == RoleKind::Destination && register.file != File::Null;
            if is_value && (operand.negate || operand.absolute) {
                self.refuse(
                    operand.span,
                    format!("a source of `{name}` cannot have `-` or `|…|`"),
                    "compute it first, as with `isub64`",
                );
            } else if is_value && is_one_word {
                let message = format!(
                    "`{name}` takes two words here, so `{operand}` is both the low word and the high."
                );
                self.warn(
                    instruction.span,
                    message,
                    "Give both, low first, as in `r0.xyxy` or `l(1, 0, 0, 0)`.",
                );
            } else if is_result
                && operation.is_atomic_64()
                && operand.selection.mask().count_ones() != 2
            {
                let message =
                    format!("`{name}` returns two words, so its result is two components");
                self.refuse(operand.span, message, format!("write `{register}.xy`"));
            }
        }
    }
}
