//! A store that takes part in a race, as the compiled shader has it.

use super::patch::{Change, Text};
use lanewise_program::coordinates::address_components;
use lanewise_program::isa::{AtomicOp, Operation};
use lanewise_program::program::{
    Field, File, Instruction, Operand, Program, ResourceKind, ReturnType, Scalar,
};
use lanewise_scenario::Scenario;

/// A `u#` or `g#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Memory {
    pub file: File,
    pub number: u32,
}

impl Memory {
    /// The memory that an instruction accesses, if threads share it.
    pub fn of(instruction: &Instruction) -> Option<Memory> {
        let operation = instruction.operation();
        let register = &instruction.arguments()[operation.memory_operand()?].register;
        let is_access =
            matches!(register.file, File::Uav | File::Shared) && !operation.reads_texture();
        is_access.then(|| Memory {
            file: register.file,
            number: register.number(),
        })
    }
}

/// The ways to make an update atomic. The first is the better.
pub struct Rewrites {
    pub atomic: Option<Change>,
    pub retry_loop: Option<Change>,
}

pub struct Store<'a> {
    pub program: &'a Program,
    pub pc: usize,
    /// Its first byte in the text.
    pub at: usize,
    pub memory: Memory,
    /// The memory's name in the source, or nothing.
    pub resource: String,
}

impl<'a> Store<'a> {
    pub fn at(scenario: &'a Scenario, text: &Text, at: usize) -> Option<Store<'a>> {
        let line = text.line_of(at);
        let is_it = |instruction: &Instruction| {
            instruction.span.line == line
                && instruction.operation().is_store()
                && text.range(instruction.span).start == at
        };
        let mut programs = scenario.passes.iter().map(|pass| &pass.program);
        let (program, pc) =
            programs.find_map(|program| Some((program, program.code.iter().position(is_it)?)))?;
        let memory = Memory::of(&program.code[pc])?;
        let name = match memory.file {
            File::Shared => {
                &program
                    .shared
                    .iter()
                    .find(|it| it.register == memory.number)?
                    .name
            }
            _ => {
                &program
                    .resource(&program.code[pc].arguments()[0].register)?
                    .name
            }
        };
        Some(Store {
            program,
            pc,
            at,
            memory,
            resource: name.clone().unwrap_or_default(),
        })
    }

    pub fn instruction(&self) -> &'a Instruction {
        &self.program.code[self.pc]
    }

    fn destination(&self) -> &'a Operand {
        &self.instruction().arguments()[0]
    }

    /// How many integers pick an element of a typed view.
    pub fn address_components(&self) -> u8 {
        match self
            .program
            .resource(&self.destination().register)
            .map(|it| it.kind)
        {
            Some(ResourceKind::View { dimension, .. }) => address_components(dimension),
            _ => 1,
        }
    }

    /// How HLSL names the type of what is stored: `uint`, `float3`.
    pub fn type_name(&self) -> Option<String> {
        let (scalar, width) = self.stored_type()?;
        Some(match width {
            1 => scalar.to_owned(),
            _ => format!("{scalar}{width}"),
        })
    }

    /// The type of one component, and how many there are.
    pub fn stored_type(&self) -> Option<(&'static str, u32)> {
        let width = self.destination().selection.mask().count_ones();
        if self.memory.file == File::Shared {
            let mut all = self.program.shared.iter();
            let shared = all.find(|it| it.register == self.memory.number)?;
            return self.field_type(&shared.fields, width);
        }
        let resource = self.program.resource(&self.destination().register)?;
        let channels = u32::from(resource.channels.unwrap_or(1));
        match resource.kind {
            ResourceKind::View { returns, .. }
                if self.instruction().operation() == Operation::StoreUavTyped =>
            {
                let scalar = match returns[0] {
                    ReturnType::Uint => "uint",
                    ReturnType::Sint => "int",
                    _ => "float",
                };
                Some((scalar, channels))
            }
            _ => self.field_type(&resource.fields, width),
        }
    }

    fn field_type(&self, fields: &[Field], width: u32) -> Option<(&'static str, u32)> {
        let arguments = self.instruction().arguments();
        let first_word = match arguments[arguments.len() - 2].register.file {
            File::Scalar(offset) if !fields.is_empty() => Some(offset / 4),
            _ => None,
        };
        let is_stored = |field: &&Field| {
            first_word.is_none_or(|first| (first..first + width).contains(&field.word))
        };
        let stored: Vec<&Field> = fields.iter().filter(is_stored).collect();
        if let [low, high] = stored[..]
            && low.is_low_word_of(high)
        {
            return Some((
                if high.scalar == Scalar::Int {
                    "int64_t"
                } else {
                    "uint64_t"
                },
                1,
            ));
        }
        let scalar = stored.first().map_or(Scalar::Uint, |field| field.scalar);
        if stored.iter().any(|field| field.scalar != scalar) {
            return None;
        }
        match scalar {
            Scalar::Uint => Some(("uint", width)),
            Scalar::Int => Some(("int", width)),
            Scalar::Float => Some(("float", width)),
            Scalar::Bool | Scalar::Double => None,
        }
    }

    /// Whether threads pass values to each other through this memory, as in a scan or a sort: some store to it follows
    /// two loads from it. Two threads may then update one word in different rounds, and what they lack is a barrier.
    pub fn is_to_exchange_array(&self) -> bool {
        let mut loads = 0;
        for instruction in &self.program.code {
            let operation = instruction.operation();
            if matches!(
                operation,
                Operation::Loop | Operation::Endloop | Operation::Sync
            ) {
                loads = 0;
            } else if Memory::of(instruction) == Some(self.memory) && operation.atomic().is_none() {
                if operation.is_store() && loads >= 2 {
                    return true;
                }
                loads = if operation.is_store() { 0 } else { loads + 1 };
            }
        }
        false
    }

    /// Whether the arithmetic before the store is of the atomic's type: integers, and for an extreme, of its sign.
    pub fn computes_like(&self, atomic: AtomicOp) -> bool {
        use Operation::*;
        let signed = [Imax, Imin, Ilt, Ige, Imax64, Imin64, Ilt64, Ige64];
        let unsigned = [Umax, Umin, Ult, Uge, Umax64, Umin64, Ult64, Uge64];
        let float = [Max, Min, Lt, Ge];
        let earlier = || self.program.code[..self.pc].iter().rev();
        let compares =
            |it: &Operation| signed.contains(it) || unsigned.contains(it) || float.contains(it);
        let comparison = earlier().map(Instruction::operation).find(compares);
        let is_load =
            |it: &Instruction| Memory::of(it) == Some(self.memory) && !it.operation().is_store();
        let mut since_load = earlier().take_while(|it| !is_load(it));
        match atomic {
            AtomicOp::Imax | AtomicOp::Imin => comparison.is_some_and(|it| signed.contains(&it)),
            AtomicOp::Umax | AtomicOp::Umin => comparison.is_some_and(|it| unsigned.contains(&it)),
            AtomicOp::Iadd => {
                since_load.any(|it| matches!(it.operation(), Iadd | Imad | Umad | Iadd64 | Isub64))
            }
            _ => true,
        }
    }
}
