//! Optimised code to a `Program`: chooses registers and slots, and writes instructions, declarations and names.

mod instructions;
mod registers;
mod resources;
mod variables;

use super::ir::{Base, Instr, Op, Operand, Role, Shader};
use super::optimize::Liveness;
use super::report::{At, Fallible, Report};
use lanewise_program::isa::Operation;
use lanewise_program::program::{Profile, Program, Resource, Setting};
use registers::Registers;
use resources::Resources;
use variables::Variables;

struct Emitter<'a> {
    shader: &'a Shader,
    registers: Registers,
    resources: Resources<'a>,
    /// For each varying, the components that the code names.
    varyings_used: Vec<u8>,
    report: &'a mut Report,
    program: Program,
}

/// The program, and the resources that it does not use. Unless the profile `is_given`, its model rises to 5.1 at need.
pub fn run(
    shader: &Shader,
    liveness: &Liveness,
    (mut profile, is_given): (Profile, bool),
    entry: At,
    report: &mut Report,
) -> Fallible<(Program, Vec<Resource>)> {
    let registers = Registers::choose(shader, liveness, entry, report)?;
    if !is_given && needs_ranges(shader) {
        profile.model = profile.model.max((5, 1));
    }
    let program = Program {
        profile,
        profile_span: report.main_span(entry),
        thread_group_span: report.main_span(entry),
        temps_span: report.main_span(entry),
        thread_group: shader.thread_group,
        temps: registers.count,
        indexable_temps: registers.arrays.clone(),
        settings: [global_flags(shader)]
            .into_iter()
            .chain(shader.settings.iter().cloned())
            .collect(),
        code: Vec::with_capacity(shader.code.len()),
        ..Program::default()
    };
    let resources = Resources::assign(shader, profile);
    let varyings_used = vec![0; shader.varyings.len()];
    let mut emitter = Emitter {
        shader,
        registers,
        resources,
        varyings_used,
        report,
        program,
    };
    let mut variables = Variables::new(shader, liveness, emitter.registers.count);
    for (index, instr) in shader.code.iter().enumerate() {
        let first = emitter.program.code.len();
        variables.before(index, first, &emitter.registers);
        if !instr.is_note() && emitter.instruction(instr).is_ok() {
            variables.after(instr, &emitter.registers);
        }
    }
    let Emitter {
        resources,
        varyings_used,
        report,
        mut program,
        ..
    } = emitter;
    program.variables = variables.finish(program.code.len());
    declare_varyings(shader, &varyings_used, &mut program);
    let unused = resources.declare(&mut program, report)?;
    Ok((program, unused))
}

/// Whether the code uses what only Shader Model 5.1 has: a space, an unbounded array, or a run-time choice from one.
fn needs_ranges(shader: &Shader) -> bool {
    let is_ranged = |id: u32| {
        shader
            .bindings
            .get(id as usize)
            .is_some_and(|b| b.space > 0 || b.count().is_none())
    };
    let needs_range = |source: &Operand| match (source.role, source.base) {
        (Role::Resource | Role::Sampler(_), _) => source.uniform().is_some_and(is_ranged),
        (Role::Element, base) => base != Base::Literal,
        (_, Base::Row { binding, .. }) => is_ranged(binding.into()),
        _ => false,
    };
    shader
        .code
        .iter()
        .any(|instr| !instr.is_note() && instr.sources.iter().any(needs_range))
}

fn global_flags(shader: &Shader) -> Setting {
    let has_doubles = shader
        .code
        .iter()
        .any(|instr| matches!(instr.op, Op::Doubles(operation) if operation.info().model.0 < 6));
    let value = if has_doubles {
        "refactoringAllowed | enableDoublePrecisionFloatOps"
    } else {
        "refactoringAllowed"
    };
    let early = if shader.tests_depth_early {
        " | forceEarlyDepthStencil"
    } else {
        ""
    };
    let mut value = [value, early].concat();
    if shader.wave_ops_include_helpers {
        value = format!("{value} | {}", Program::HELPER_LANES_FLAG);
    }
    Setting {
        keyword: "dcl_globalFlags",
        value,
        phase: 0,
    }
}

/// Declares every output, and the inputs that are read.
fn declare_varyings(shader: &Shader, used: &[u8], program: &mut Program) {
    for ((varying, is_output), &used) in shader.varyings.iter().zip(used) {
        if *is_output {
            program.outputs.push(varying.clone());
        } else if used != 0 {
            program.inputs.push(lanewise_program::program::Varying {
                mask: varying.mask & used,
                ..varying.clone()
            });
        }
    }
}

fn opcode(instr: &Instr) -> Operation {
    match instr.op {
        Op::Componentwise(opcode, _) | Op::Dot(opcode) | Op::Doubles(opcode) => opcode,
        Op::Query(opcode) | Op::Effect(opcode) | Op::Flow(opcode) => opcode,
        Op::Wave(operation) | Op::WholeWave(operation) => operation,
        Op::Once => Operation::Loop,
        Op::EndOnce => Operation::Endloop,
        Op::Fetch { .. } | Op::Put { .. } | Op::Note { .. } | Op::Leave(_) => Operation::Mov,
    }
}
