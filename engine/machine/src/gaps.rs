//! What a result does not cover, and the inputs that are likely to be the reason.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::coverage::Coverage;
use crate::machine::code::{Code, Follow};
use crate::machine::lanes_of;
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Index, Instruction, Operand, Stage};
use lanewise_program::prose::listed;
use lanewise_scenario::{Pass, Scenario};

/// A sentence names this many lines or inputs, and counts the rest.
const MOST_NAMED: usize = 8;

/// The parts of a shader that a run or a search has not tested.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gaps {
    /// The sorted lines that hold a write, an atomic or a barrier which no thread reached.
    pub unreached: Vec<u32>,
    /// The constants and buffers that guard those lines, and that the header left at their defaults.
    pub defaults: Vec<String>,
    /// The shader writes memory that groups share, but only one group ran, because no dispatch was given.
    pub one_group: bool,
}

impl Gaps {
    pub fn of(scenario: &Rc<Scenario>, coverage: &Coverage) -> Gaps {
        let missing = coverage.missing(scenario);
        let mut defaults = Vec::new();
        for in_pass in missing.chunk_by(|a, b| a.0 == b.0) {
            let code = Code::new(scenario, in_pass[0].0);
            let slicer = code.slicer();
            let mut guards = slicer.slice(Follow::Memory);
            for &(_, index) in in_pass {
                guards.add_guards(index as u32);
            }
            // Constants come first, as one that is 0 is the usual reason.
            let mut guards = Vec::from_iter(guards.finish());
            guards.sort_by_key(|&pc| {
                code.program().code[pc as usize]
                    .operation()
                    .memory_operand()
                    .is_some()
            });
            for pc in guards {
                add_defaults(&code, &code.program().code[pc as usize], &mut defaults);
            }
        }
        let lacks_dispatch = |(index, pass): (usize, &Pass)| {
            pass.program.profile.stage == Stage::Compute
                && scenario.assumed().dispatch(index)
                && pass.program.code.iter().any(writes_uav)
        };
        Gaps {
            unreached: coverage.unreached_lines(scenario),
            defaults,
            one_group: scenario.passes.iter().enumerate().any(lacks_dispatch),
        }
    }

    /// What to tell the user, with code in backticks. It is empty if there is no gap.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        let (noun, them, were) = match self.unreached.len() {
            1 => ("line", "it", "was"),
            _ => ("lines", "them", "were"),
        };
        if !self.unreached.is_empty() {
            let lines = listed(&self.unreached, MOST_NAMED);
            let they = if them == "it" { them } else { "they" };
            sentences.push(format!(
                "No thread reached {noun} {lines}, so {they} {were} not tested."
            ));
        }
        if !self.defaults.is_empty() {
            let names: Vec<_> = self
                .defaults
                .iter()
                .map(|name| format!("`{name}`"))
                .collect();
            let which = match names.len() {
                1 => "which was left at its default: set it",
                _ => "which were left at their defaults: set them",
            };
            let names = listed(&names, MOST_NAMED);
            sentences.push(format!(
                "Reaching {them} depends on {names}, {which} in the header."
            ));
        }
        if self.one_group {
            sentences.push(
                "Only one group ran, because no `dispatch` was given, so races between groups could not show."
                    .to_owned(),
            );
        }
        sentences
    }
}

fn writes_uav(instruction: &Instruction) -> bool {
    let operation = instruction.operation();
    let is_uav = |index: usize| instruction.arguments()[index].register.file == File::Uav;
    (operation.is_store() || operation.atomic().is_some())
        && operation.memory_operand().is_some_and(is_uav)
}

/// Adds the names of the inputs that an instruction reads, as far as the header leaves them unsaid.
fn add_defaults(code: &Code, instruction: &Instruction, names: &mut Vec<String>) {
    let assumed = code.scenario.assumed();
    for operand in instruction.arguments() {
        let resource = code.program().resource(&operand.register);
        let Some(index) = resource.and_then(|resource| code.setup().binding(resource.slot)) else {
            continue;
        };
        let binding = &code.setup().bindings[index];
        let mut found = Vec::new();
        if operand.register.file == File::ConstantBuffer {
            for word in constant_words(instruction, operand) {
                if assumed.constant(binding.slot, word) {
                    let field = binding.field(word);
                    found.push(field.map_or_else(|| binding.label(), |it| variable(&it.path)));
                }
            }
        } else {
            let is_assumed = match instruction.operation() {
                Operation::Resinfo | Operation::Bufinfo => assumed.size(binding.slot),
                _ => assumed.contents(binding.slot),
            };
            found.extend(is_assumed.then(|| binding.label()));
        }
        for name in found {
            // Past the names that are shown, only the count matters, and a long list is slow to search.
            if names.len() < 1000 && !names.contains(&name) {
                names.push(name);
            }
        }
    }
}

/// The words of a constant buffer that an operand reads. Of an array, those of its first element.
fn constant_words(instruction: &Instruction, operand: &Operand) -> impl Iterator<Item = u32> {
    let row = operand
        .register
        .indices
        .last()
        .map_or(0, |it: &Index| it.offset);
    let positions = match instruction.operation() {
        Operation::Dp2 => 0b11,
        Operation::Dp3 => 0b111,
        Operation::Dp4 => 0b1111,
        operation if operation.info().destinations == 1 && operation.memory_operand().is_none() => {
            instruction.arguments()[0].selection.mask()
        }
        _ => 1,
    };
    let swizzle = operand.selection.swizzle();
    lanes_of(positions.into())
        .map(move |at| row.saturating_mul(4) | u32::from(swizzle[at as usize]))
}

/// The `light` of `.light.color.x`.
fn variable(path: &str) -> String {
    let mut parts = path.trim_start_matches('.').split(['.', '[']);
    parts.next().unwrap_or_default().to_owned()
}
