//! The format of a typed view: its default, and what atomics need of it (22.17.8 to 22.17.28).

use super::catalog::slots_of;
use crate::header::{Node, Read};
use crate::{Binding, Pass, Setup, limits};
use lanewise_graphics::texture::Format;
use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::finding::Finding;
use lanewise_program::isa::AtomicOp;
use lanewise_program::program::{
    Class, Dimension, Field, Instruction, Resource, ResourceKind, ReturnType, Scalar,
};

pub fn read(node: &Node) -> Read<Format> {
    let name = node.text("format")?.to_ascii_uppercase();
    let name = name.trim_start_matches("DXGI_FORMAT_");
    Format::from_name(name).ok_or_else(|| {
        let known: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
        node.problem(format!("the format \"{name}\" is not simulated"))
            .suggest(name, &known)
    })
}

/// 32 bits a channel; `None` unless the resource is a typed view.
pub fn default(resource: &Resource) -> Option<Format> {
    let ResourceKind::View {
        dimension, returns, ..
    } = resource.kind
    else {
        return None;
    };
    if matches!(dimension, Dimension::Raw | Dimension::Structured(_)) {
        return None;
    }
    let plain = Format::plain(returns[0], resource.channels.unwrap_or(1));
    // A `unorm` or `snorm` UAV must be bound as one, so its stores clamp (22.3.42).
    let normalised = |kind| Format::from_name(&plain.name().replace("FLOAT", kind));
    match (resource.slot.class, returns[0]) {
        (Class::Uav, ReturnType::Unorm) => normalised("UNORM"),
        (Class::Uav, ReturnType::Snorm) => normalised("SNORM"),
        _ => Some(plain),
    }
}

/// A field for each word of a texel. Packed channels are best read as plain bits.
pub fn fields(format: Format) -> Vec<Field> {
    let words = format.words();
    let name = format.name();
    let is_whole = words == format.channels() && name.contains("32");
    let scalar = match name.rsplit('_').next() {
        Some("FLOAT" | "UNORM" | "SNORM") if is_whole => Scalar::Float,
        Some("SINT") if is_whole => Scalar::Int,
        _ => Scalar::Uint,
    };
    let path = |word: u32| match (words, is_whole) {
        (1, _) => String::new(),
        (_, true) => format!(".{}", &"xyzw"[word as usize..][..1]),
        (_, false) => format!(".word{word}"),
    };
    (0..words)
        .map(|word| Field {
            word,
            path: path(word),
            scalar,
        })
        .collect()
}

/// Refuses each atomic on a view that is not one integer of its width, and warns where the header flips its sign.
pub fn check_atomics(pass: &Pass, setup: &Setup, warnings: &mut Vec<Finding>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for instruction in &pass.program.code {
        let (Some(op), Some(memory)) = (
            instruction.operation().atomic(),
            instruction.operation().memory_operand(),
        ) else {
            continue;
        };
        let operand = &instruction.arguments()[memory];
        for declared in slots_of(&pass.program, operand) {
            let Some(binding) = setup
                .binding(declared.slot)
                .map(|index| &setup.bindings[index])
            else {
                continue;
            };
            let Some(format) = binding.format else {
                continue;
            };
            if errors.len() == limits::ERRORS {
                return errors;
            } else if let Some((needed, help)) = missing_format(pass, instruction, op, format) {
                let message = format!("{needed}, but `{}` is {}", binding.label(), format.name());
                errors.push(Diagnostic::new(operand.span, message).help(help));
            } else if Some(format) != default(declared.resource) && format.takes_atomics() {
                warnings.extend(sign_mismatch(instruction, op, binding, format));
            }
        }
    }
    errors
}

/// What an atomic needs of a typed view, and how to give it that, if this format will not do.
fn missing_format(
    pass: &Pass,
    instruction: &Instruction,
    op: AtomicOp,
    format: Format,
) -> Option<(&'static str, &'static str)> {
    if instruction.operation().is_atomic_64() {
        let needed = "a 64-bit atomic needs R32G32_UINT";
        let help = "it works on a pair of 32-bit integers: set `format = \"R32G32_UINT\"`, or use a raw view";
        return (!["R32G32_UINT", "R32G32_SINT"].contains(&format.name()))
            .then_some((needed, help));
    }
    // Shader Model 6.6 exchanges floats, and compares their bits.
    let takes_floats =
        pass.program.profile.model >= (6, 6) && matches!(op, AtomicOp::Exch | AtomicOp::CmpExch);
    let suits = format.takes_atomics() || (takes_floats && format.name() == "R32_FLOAT");
    let needed = "an atomic needs R32_UINT or R32_SINT";
    let help = "atomics work on one 32-bit integer: set `format = \"R32_UINT\"`, or use a raw view";
    (!suits).then_some((needed, help))
}

fn sign_mismatch(
    instruction: &Instruction,
    op: AtomicOp,
    binding: &Binding,
    format: Format,
) -> Option<Finding> {
    let (wanted, reading) = match op {
        AtomicOp::Imax | AtomicOp::Imin => ("R32_SINT", "signed"),
        AtomicOp::Umax | AtomicOp::Umin => ("R32_UINT", "unsigned"),
        _ => return None,
    };
    (format.name() != wanted).then(|| {
        let mnemonic = instruction.operation().mnemonic();
        let label = binding.label();
        let message = format!(
            "`{mnemonic}` compares as {reading}, but `{label}` is bound as {}.",
            format.name()
        );
        Finding::usage(
            instruction.span.line,
            message,
            format!("Bind it as {wanted}."),
        )
    })
}
