//! How the code uses each input, which is what says which values are plausible. Names are never consulted.

use lanewise_program::isa::{Operation, RoleKind, ValueType};
use lanewise_program::program::{Class, File, Instruction, Operand};
use lanewise_scenario::Scenario;
use rustc_hash::FxHashMap;

use super::influence::{Influences, Input, Memory, Origins, memory_of};

/// How many of the literals that an input is compared with are kept.
const MOST_LITERALS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Int(u32),
    Float(f32),
}

#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// How the first instruction that cares reads it.
    pub is_float: Option<bool>,
    /// The ids of the first value that it is found to limit, which makes it a count or a width.
    pub limits: Option<Origins>,
    /// The ids of the first value that it multiplies or divides.
    pub scales: Option<Origins>,
    /// What it is compared with, or masked by, which makes it a mode.
    pub literals: Vec<Literal>,
    /// It is tested for equality with a ticket, as the number of groups is where the last one finishes the job.
    pub counts_arrivals: bool,
    pub is_shift: bool,
    pub ends_a_loop: bool,
    pub is_in_guard: bool,
    pub is_in_shared_address: bool,
    pub is_in_uav_address: bool,
    pub is_stored: bool,
    /// For contents: atomics change them, so they are counters or locks, which start at zero.
    pub has_atomics: bool,
    /// For contents: threads can load different elements. Otherwise they act as constants do.
    pub differs_by_thread: bool,
}

impl Usage {
    /// Whether its value can change what a run does to shared memory.
    pub fn matters(&self) -> bool {
        self.is_in_guard || self.is_in_address() || self.is_stored
    }

    pub fn is_in_address(&self) -> bool {
        self.is_in_shared_address || self.is_in_uav_address
    }
}

/// The influences on each instruction, and the usage of each of their inputs.
pub fn analyse(scenario: &Scenario) -> (Influences, Vec<Usage>) {
    let mut clues = Vec::new();
    let mut selectors = Vec::new();
    let influences = Influences::of(scenario, &mut |instruction, sources| {
        gather(instruction, sources, &mut clues);
        gather_cases(instruction, sources, &mut selectors, &mut clues);
    });
    let inputs = influences.inputs.all();
    let mut usages = vec![Usage::default(); inputs.len()];
    for (origins, clue) in clues {
        // A value that was loaded says nothing of the constants that chose its address.
        let has_loaded = origins.inputs().any(|id| is_loaded(inputs[id.0]));
        for id in origins
            .inputs()
            .filter(|id| is_loaded(inputs[id.0]) == has_loaded)
        {
            usages[id.0].add(clue);
        }
    }
    let ids: FxHashMap<Input, usize> = inputs.iter().copied().zip(0..).collect();
    // A constant buffer is among the contents only where it is indexed at run time.
    for (usage, input) in usages.iter_mut().zip(inputs) {
        usage.differs_by_thread =
            matches!(input, Input::Contents(slot) if slot.class == Class::ConstantBuffer);
    }
    for (pass, influences) in scenario.passes.iter().zip(&influences.passes) {
        for (instruction, influence) in pass.program.code.iter().zip(influences) {
            let memory = memory_of(&pass.program, instruction);
            if let Some(Memory::Resource(slot)) = memory
                && let Some(&id) = ids.get(&Input::Contents(slot))
            {
                let address = influence.address;
                usages[id].has_atomics |= instruction.operation().atomic().is_some();
                usages[id].differs_by_thread |= address.tells_threads_apart()
                    || address.inputs().any(|id| is_loaded(inputs[id.0]));
            }
            let mut mark = |origins: Origins, set: fn(&mut Usage)| {
                origins.inputs().for_each(|id| set(&mut usages[id.0]))
            };
            mark(influence.guard, |usage| usage.is_in_guard = true);
            mark(influence.loop_exits, |usage| usage.ends_a_loop = true);
            mark(influence.stored, |usage| usage.is_stored = true);
            match memory {
                Some(Memory::Shared(_)) => {
                    mark(influence.address, |usage| usage.is_in_shared_address = true)
                }
                Some(memory) if memory.is_uav() => {
                    mark(influence.address, |usage| usage.is_in_uav_address = true)
                }
                _ => {}
            }
        }
    }
    (influences, usages)
}

fn is_loaded(input: Input) -> bool {
    !matches!(input, Input::Constant { .. })
}

/// What one instruction tells of the inputs in one of its sources.
#[derive(Clone, Copy)]
enum Clue {
    IsFloat(bool),
    Limits(Origins),
    Scales(Origins),
    Meets(Literal),
    Shifts,
    CountsArrivals,
}

impl Usage {
    fn add(&mut self, clue: Clue) {
        match clue {
            Clue::IsFloat(is_float) => self.is_float = self.is_float.or(Some(is_float)),
            Clue::Limits(ids) => self.limits = self.limits.or(Some(ids)),
            Clue::Scales(ids) => self.scales = self.scales.or(Some(ids)),
            Clue::Meets(literal)
                if self.literals.len() < MOST_LITERALS && !self.literals.contains(&literal) =>
            {
                self.literals.push(literal)
            }
            Clue::Meets(_) => {}
            Clue::Shifts => self.is_shift = true,
            Clue::CountsArrivals => self.counts_arrivals = true,
        }
    }
}

fn gather(instruction: &Instruction, sources: &[[Origins; 4]], clues: &mut Vec<(Origins, Clue)>) {
    use Operation::*;
    let operation = instruction.operation();
    let info = operation.info();
    let operands = instruction.arguments();
    let mask = match info.destinations {
        0 => 1,
        count => operands[..count]
            .iter()
            .filter(|it| it.register.file != File::Null)
            .fold(0, |mask, it| mask | it.selection.mask()),
    };
    for position in (0..4).filter(|position| mask >> position & 1 == 1) {
        let mut note = |operand: usize, clue| {
            let origins = sources[operand][position];
            if origins.inputs().next().is_some() {
                clues.push((origins, clue));
            }
        };
        for (operand, role) in info.operands.iter().enumerate() {
            if role.kind == RoleKind::Source && role.value != ValueType::Bits {
                note(operand, Clue::IsFloat(role.value == ValueType::Float));
            }
        }
        let first = info.destinations;
        for (this, other) in [(first, first + 1), (first + 1, first)] {
            let Some([ours, theirs]) = sources
                .get(this)
                .zip(sources.get(other))
                .map(|(a, b)| [a[position], b[position]])
            else {
                break;
            };
            let meets_ids = theirs.tells_threads_apart() && !ours.tells_threads_apart();
            let literal = literal(&operands[other], position, info.operands[other].value);
            let clue = match operation {
                Ult | Uge | Ilt | Ige | Lt | Ge | Umin | Imin | Min if meets_ids => {
                    Some(Clue::Limits(theirs))
                }
                Imul | Umul | Imad | Umad | Udiv | Mul | Mad | Div if meets_ids => {
                    Some(Clue::Scales(theirs))
                }
                Ieq | Ine if meets_ids && theirs.has_ticket => Some(Clue::CountsArrivals),
                Ult | Uge | Ilt | Ige | Lt | Ge | Ieq | Ine | Eq | Ne | And => {
                    literal.map(Clue::Meets)
                }
                Ishl | Ishr | Ushr if this > first => Some(Clue::Shifts),
                _ => None,
            };
            if let Some(clue) = clue {
                note(this, clue);
            }
        }
    }
}

/// `selectors` holds the origins of each open `switch`'s value.
fn gather_cases(
    instruction: &Instruction,
    sources: &[[Origins; 4]],
    selectors: &mut Vec<Origins>,
    clues: &mut Vec<(Origins, Clue)>,
) {
    match instruction.operation() {
        Operation::Switch => selectors.push(sources[0][0]),
        Operation::Endswitch => _ = selectors.pop(),
        Operation::Case => {
            let label = literal(&instruction.arguments()[0], 0, ValueType::Uint);
            clues.extend(selectors.last().copied().zip(label.map(Clue::Meets)));
        }
        _ => {}
    }
}

fn literal(operand: &Operand, position: usize, value: ValueType) -> Option<Literal> {
    let bits = match operand.register.file {
        File::Scalar(bits) => bits,
        File::Vector(words) => words[usize::from(operand.selection.swizzle()[position])],
        _ => return None,
    };
    match value {
        ValueType::Float => Some(f32::from_bits(bits))
            .filter(|float| float.is_finite())
            .map(Literal::Float),
        _ => Some(Literal::Int(bits)),
    }
}
