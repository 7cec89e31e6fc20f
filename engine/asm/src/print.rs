//! Prints a program in fxc's spelling, as text that reads back to the same program, bit for bit.

use super::names;
use lanewise_program::isa::{Operation, ValueType};
use lanewise_program::program::display::{literal, return_types};
use lanewise_program::program::spelling::{is_generated, mask_letters};
use lanewise_program::program::{
    Class, Dimension, File, Program, Resource, ResourceKind, SharedMemory, Stage, Varying,
};
use lanewise_program::validate::MAX_NESTING;

pub fn print(program: &Program) -> String {
    listing(program).0
}

/// The text, and the line of it that each instruction is on.
pub fn listing(program: &Program) -> (String, Vec<u32>) {
    let mut lines = vec![program.profile.to_string()];
    let mut places = Vec::with_capacity(program.code.len());
    // A hull shader's declarations follow `hs_decls`.
    let has_marker = program
        .code
        .first()
        .is_some_and(|first| first.operation() == Operation::HsDecls);
    if !has_marker {
        declarations(program, &mut lines);
    }
    let mut depth = 0_usize;
    let mut phase = 0;
    for instruction in &program.code {
        use Operation::*;
        let operation = instruction.operation();
        depth = depth.saturating_sub(matches!(operation, Endif | Endloop | Endswitch).into());
        let indent = depth
            .saturating_sub(matches!(operation, Else | Case | Default).into())
            .min(MAX_NESTING);
        lines.push(format!("{}{instruction}", "  ".repeat(indent)));
        places.push(lines.len() as u32);
        depth += usize::from(matches!(operation, If | Loop | Switch));
        if has_marker && places.len() == 1 {
            declarations(program, &mut lines);
        } else if operation.is_phase() {
            phase += 1;
            settings(program, phase, &mut lines);
            varyings(program, phase, &mut lines);
        }
    }
    lines.extend(names::print(program));
    (lines.join("\n") + "\n", places)
}

fn declarations(program: &Program, lines: &mut Vec<String>) {
    settings(program, 0, lines);
    let rows = &program.immediate_constants;
    for (at, row) in rows.iter().enumerate() {
        let start = if at == 0 {
            "dcl_immediateConstantBuffer {"
        } else {
            ""
        };
        let end = if at + 1 == rows.len() { " }" } else { "," };
        lines.push(format!(
            "{start:29} {{ {} }}{end}",
            row.map(|word| literal(word, ValueType::Bits)).join(", ")
        ));
    }
    lines.extend(
        program
            .resources
            .iter()
            .map(|declared| resource(program, declared)),
    );
    varyings(program, 0, lines);
    if program.temps > 0 {
        lines.push(format!("dcl_temps {}", program.temps));
    }
    for temp in &program.indexable_temps {
        lines.push(format!(
            "dcl_indexableTemp x{}[{}], {}",
            temp.register, temp.len, temp.components
        ));
    }
    for &SharedMemory {
        register,
        stride,
        bytes,
        ..
    } in &program.shared
    {
        lines.push(match stride {
            Some(stride) => format!(
                "dcl_tgsm_structured g{register}, {stride}, {}",
                bytes / stride.max(1)
            ),
            None => format!("dcl_tgsm_raw g{register}, {bytes}"),
        });
    }
    if program.profile.stage == Stage::Compute {
        let [x, y, z] = program.thread_group;
        lines.push(format!("dcl_thread_group {x}, {y}, {z}"));
    }
}

fn settings(program: &Program, phase: u32, lines: &mut Vec<String>) {
    let settings = program
        .settings
        .iter()
        .filter(|setting| setting.phase == phase);
    lines.extend(settings.map(|setting| format!("{} {}", setting.keyword, setting.value)));
}

fn varyings(program: &Program, phase: u32, lines: &mut Vec<String>) {
    for varying in program
        .inputs
        .iter()
        .chain(&program.outputs)
        .filter(|varying| varying.phase == phase)
    {
        let keyword = match varying.register.file {
            File::Input if program.profile.stage == Stage::Pixel => "dcl_input_ps",
            file if file.is_stage_output() => "dcl_output",
            _ => "dcl_input",
        };
        let (suffix, system_value) = match &varying.system_value {
            Some(name) => (
                if is_generated(name) { "_sgv" } else { "_siv" },
                format!(", {name}"),
            ),
            None => ("", String::new()),
        };
        let mode = varying
            .interpolation
            .as_ref()
            .map(|mode| format!(" {mode}"))
            .unwrap_or_default();
        lines.push(format!(
            "{keyword}{suffix}{mode} {}{system_value}",
            varying_register(varying)
        ));
    }
}

/// `v1.xy`.
pub fn varying_register(varying: &Varying) -> String {
    if varying.register.file.has_one_component() {
        return varying.register.to_string();
    }
    format!("{}.{}", varying.register, mask_letters(varying.mask))
}

/// `u0`, or `U0` for a range of Shader Model 5.1.
pub fn resource_register(program: &Program, resource: &Resource) -> String {
    let name = format!("{}{}", resource.slot.class.file().name(), resource.id);
    if program.profile.model >= (5, 1) {
        name.to_ascii_uppercase()
    } else {
        name
    }
}

fn resource(program: &Program, resource: &Resource) -> String {
    let mut register = resource_register(program, resource);
    let mut space = String::new();
    if program.profile.model >= (5, 1) {
        let first = resource.slot.register;
        let last = resource.count.map_or("*".to_owned(), |count| {
            first.saturating_add(count.saturating_sub(1)).to_string()
        });
        register += &format!("[{first}:{last}]");
        space = format!(", space={}", resource.slot.space);
    }
    let line = match resource.kind {
        ResourceKind::Constants { rows, dynamic } => {
            format!(
                "dcl_constantbuffer {register}[{rows}], {}Indexed",
                if dynamic { "dynamic" } else { "immediate" }
            )
        }
        ResourceKind::Sampler { comparison } => {
            format!(
                "dcl_sampler {register}, mode_{}",
                if comparison { "comparison" } else { "default" }
            )
        }
        ResourceKind::View {
            dimension,
            returns,
            samples,
        } => {
            let is_uav = resource.slot.class == Class::Uav;
            let keyword = if is_uav { "dcl_uav" } else { "dcl_resource" };
            let flags = [
                (resource.coherent, "_glc"),
                (resource.ordered_counter, "_opc"),
                (resource.rasterizer_ordered, "_rov"),
            ];
            let flags: String = flags
                .iter()
                .filter(|flag| flag.0)
                .map(|flag| flag.1)
                .collect();
            match dimension {
                Dimension::Raw => format!("{keyword}_raw{flags} {register}"),
                Dimension::Structured(stride) => {
                    format!("{keyword}_structured{flags} {register}, {stride}")
                }
                _ => {
                    let typed = if is_uav { "_typed" } else { "" };
                    let kind = dimension.keyword();
                    let samples = if dimension.has_samples() {
                        format!("({samples})")
                    } else {
                        String::new()
                    };
                    format!(
                        "{keyword}{typed}_{kind}{flags}{samples} {} {register}",
                        return_types(returns)
                    )
                }
            }
        }
    };
    line + &space
}
