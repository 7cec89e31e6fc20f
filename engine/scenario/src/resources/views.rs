//! That each typed view is bound in a format that the shader may use.
//!
//! - A UAV's format has the type that the shader declares (spec 22.3.42), and is not sRGB (18.6.8.9).
//! - A `t#` holds integers if and only if the shader declares them.
//! - Direct3D 11.0 loads from a typed UAV only if it is one 32-bit channel (5.3.9.5; fxc's X3676).

use std::collections::BTreeSet;

use super::catalog::slots_of;
use super::formats;
use crate::{Binding, Pass, Runtime, Setup, limits};
use lanewise_graphics::texture::{Encoding, Format};
use lanewise_program::finding::{Finding, Kind, Severity};
use lanewise_program::isa::Operation;
use lanewise_program::program::{Class, Instruction, Resource, ResourceKind, ReturnType};

/// A wrong format is reported once, at its declaration and its first use, and each wrong load on its own line.
pub fn check_views(pass: &Pass, setup: &Setup) -> Vec<Finding> {
    let mut warnings = Vec::new();
    let mut seen = BTreeSet::new();
    for instruction in &pass.program.code {
        let Some(memory) = instruction.operation().memory_operand() else {
            continue;
        };
        for declared in slots_of(&pass.program, &instruction.arguments()[memory]) {
            let Some(index) = setup.binding(declared.slot) else {
                continue;
            };
            let binding = &setup.bindings[index];
            let resource = declared.resource;
            if seen.insert(index)
                && let Some((message, fix)) = wrong_format(resource, binding)
            {
                let lines = vec![resource.span.line, instruction.span.line];
                warnings.push(Finding::new(
                    Kind::Usage,
                    Severity::Warning,
                    lines,
                    message,
                    fix,
                ));
            }
            if setup.runtime == Runtime::D3d11_0 && instruction.operation() == Operation::LdUavTyped
            {
                warnings.extend(wide_load(instruction, resource, binding));
            }
            if warnings.len() >= limits::ERRORS {
                return warnings;
            }
        }
    }
    warnings
}

/// The message and its fix.
fn wrong_format(resource: &Resource, binding: &Binding) -> Option<(String, String)> {
    let format = binding.format?;
    let ResourceKind::View { returns, .. } = resource.kind else {
        return None;
    };
    if Some(format) == formats::default(resource) {
        return None;
    }
    let label = binding.label();
    let name = format.name();
    let is_uav = binding.slot.class == Class::Uav;
    if is_uav && format.encoding() == Encoding::Srgb {
        return Some((
            format!("`{label}` is bound as {name}, but a UAV cannot have an sRGB format."),
            format!(
                "Bind it as {}, and convert in the shader.",
                name.trim_end_matches("_SRGB")
            ),
        ));
    }
    let (wanted, suffix) = match returns[0] {
        ReturnType::Uint => (Encoding::Uint, "UINT"),
        ReturnType::Sint => (Encoding::Sint, "SINT"),
        ReturnType::Float => (Encoding::Float, "FLOAT"),
        ReturnType::Unorm => (Encoding::Unorm, "UNORM"),
        ReturnType::Snorm => (Encoding::Snorm, "SNORM"),
        _ => return None,
    };
    let fits = if is_uav {
        format.encoding() == wanted
    } else {
        format.is_integer() == matches!(wanted, Encoding::Uint | Encoding::Sint)
    };
    if fits {
        return None;
    }
    let declared = returns[0].keyword();
    Some((
        format!(
            "`{label}` is declared `{declared}`, but is bound as {name}, which Direct3D does not allow."
        ),
        format!("Bind it in a {suffix} format, or declare it with the type of its format."),
    ))
}

fn wide_load(load: &Instruction, resource: &Resource, binding: &Binding) -> Option<Finding> {
    let format = binding.format?;
    let label = binding.label();
    let has_several_channels = match resource.channels {
        Some(channels) => channels > 1,
        None => reads_past_red(load),
    };
    let message = if has_several_channels {
        format!(
            "This loads several channels of `{label}`, which fxc would not compile for Direct3D 11.0 (X3676)."
        )
    } else if !is_one_32_bit_channel(format) {
        format!(
            "This loads from `{label}`, but Direct3D 11.0 cannot load from a UAV that is {} (X3676).",
            format.name()
        )
    } else {
        return None;
    };
    let fix = "Read it through a `t#` in another pass, or view it as R32_UINT and unpack it in the shader.";
    Some(Finding::usage(load.span.line, message, fix))
}

fn reads_past_red(load: &Instruction) -> bool {
    let written = load.arguments()[0].selection.mask();
    let channels = load.arguments()[2].selection.swizzle();
    (0..4).any(|position| written >> position & 1 == 1 && channels[position] > 0)
}

fn is_one_32_bit_channel(format: Format) -> bool {
    format.name().starts_with("R32_")
}
