//! Influence through arithmetic and memory.

use lanewise_program::coordinates::address_components;
use lanewise_program::isa::{AtomicOp, Operation, OperationClass, ValueType};
use lanewise_program::program::{
    Class, Dimension, File, Instruction, Operand, Program, Register, Resource, ResourceKind, Slot,
};

use super::{Input, Origins, Walker, grow};

/// The memory that an instruction names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    Resource(Slot),
    /// A `g#`, by its number.
    Shared(u32),
}

impl Memory {
    pub fn is_uav(self) -> bool {
        matches!(self, Memory::Resource(slot) if slot.class == Class::Uav)
    }
}

pub fn memory_of(program: &Program, instruction: &Instruction) -> Option<Memory> {
    let register = &instruction.arguments()[instruction.operation().memory_operand()?].register;
    match register.file {
        File::Shared => Some(Memory::Shared(register.number())),
        _ => slot_of(program, register).map(Memory::Resource),
    }
}

/// A range that is indexed at run time is taken as its first slot.
fn slot_of(program: &Program, register: &Register) -> Option<Slot> {
    let resource = program.resource(register)?;
    let within_range = register
        .indices
        .get(1)
        .filter(|_| resource.count != Some(1));
    let register = within_range
        .map_or(0, |index| index.offset)
        .max(resource.slot.register);
    Some(Slot {
        register,
        ..resource.slot
    })
}

fn union(sets: impl IntoIterator<Item = Origins>) -> Origins {
    sets.into_iter()
        .fold(Origins::default(), |all, set| all | set)
}

impl Walker<'_> {
    /// The origins of each operand at each position. Destinations have none.
    pub(super) fn sources(&mut self, instruction: &Instruction) -> Vec<[Origins; 4]> {
        let destinations = instruction.operation().info().destinations;
        let mut sources = vec![[Origins::default(); 4]; destinations];
        for operand in &instruction.arguments()[destinations..] {
            sources.push([0, 1, 2, 3].map(|position| self.read(operand, position)));
        }
        sources
    }

    fn indices(&mut self, register: &Register) -> Origins {
        let relative = register
            .indices
            .iter()
            .filter_map(|index| index.relative.as_deref());
        union(relative.map(|index| self.read(index, 0)))
    }

    fn read(&mut self, operand: &Operand, position: usize) -> Origins {
        let register = &operand.register;
        let component = operand.selection.swizzle()[position];
        let axis = 1 << component & 0b111;
        let own = match register.file {
            File::Temp => {
                let index = 4 * register.number() as usize + usize::from(component);
                let found = self
                    .registers
                    .as_ref()
                    .and_then(|registers| registers.get(index));
                found.map(|component| component.origins).unwrap_or_default()
            }
            File::IndexableTemp => self
                .stored_in_arrays
                .get(&register.number())
                .copied()
                .unwrap_or_default(),
            File::ThreadId => Origins::ids(axis, axis),
            File::ThreadGroupId => Origins::ids(0, axis),
            File::ThreadIdInGroup | File::Input => Origins::ids(axis, 0),
            File::ThreadIdInGroupFlattened => Origins::ids(0b111, 0),
            File::ConstantBuffer => return self.constant(register, component),
            _ => Origins::default(),
        };
        own | self.indices(register)
    }

    fn constant(&mut self, register: &Register, component: u8) -> Origins {
        let (Some(slot), Some(row)) = (slot_of(self.program, register), register.indices.last())
        else {
            return Origins::default();
        };
        let input = match row.relative {
            Some(_) => Input::Contents(slot),
            None => Input::Constant {
                slot,
                word: row.offset.saturating_mul(4) | u32::from(component),
            },
        };
        self.inputs.origins(input) | self.indices(register).only_inputs()
    }

    pub(super) fn compute(
        &mut self,
        pc: usize,
        instruction: &Instruction,
        sources: &[[Origins; 4]],
    ) {
        let operation = instruction.operation();
        let results = match memory_of(self.program, instruction) {
            Some(memory) => [self.access(pc, instruction, memory, sources); 4],
            None if mixes_components(operation) => [union(sources.iter().flatten().copied()); 4],
            None => {
                [0, 1, 2, 3].map(|position| union(sources.iter().map(|source| source[position])))
            }
        };
        for destination in &instruction.arguments()[..operation.info().destinations] {
            self.write(pc, destination, results);
        }
    }

    fn write(&mut self, pc: usize, destination: &Operand, results: [Origins; 4]) {
        let register = &destination.register;
        let mask = destination.selection.mask();
        for position in (0..4).filter(|position| mask >> position & 1 == 1) {
            if register.file == File::IndexableTemp {
                let stored = results[position]
                    | (self.indices(register) | self.influences[pc].guard).only_inputs();
                self.has_grown |= grow(
                    self.stored_in_arrays.entry(register.number()).or_default(),
                    stored,
                );
            } else if let (File::Temp, Some(registers)) = (register.file, &mut self.registers) {
                let component = &mut registers[4 * register.number() as usize + position];
                component.origins = results[position];
                component.written_at = self.clock;
            }
        }
    }

    /// Notes the access, and gives the origins of what it returns.
    fn access(
        &mut self,
        pc: usize,
        instruction: &Instruction,
        memory: Memory,
        sources: &[[Origins; 4]],
    ) -> Origins {
        let operation = instruction.operation();
        let [address, stored] = self.address_and_value(instruction, sources);
        self.influences[pc].address |= address;
        self.influences[pc].stored |= stored;
        let (contents, kept) = match memory {
            Memory::Shared(register) => (
                Origins::default(),
                self.stored_in_shared.entry(register).or_default(),
            ),
            Memory::Resource(_)
                if matches!(
                    operation,
                    Operation::Bufinfo | Operation::Resinfo | Operation::SampleInfo
                ) =>
            {
                return Origins::default();
            }
            Memory::Resource(slot) => match operation.atomic() {
                Some(AtomicOp::Alloc) => return ticket(),
                Some(AtomicOp::Consume) => {
                    return ticket() | self.inputs.origins(Input::Counter(slot));
                }
                _ => (
                    self.inputs.origins(Input::Contents(slot)),
                    self.stored_in_uavs.entry(slot).or_default(),
                ),
            },
        };
        let mut found = contents | *kept | address.only_inputs();
        if operation.atomic().is_some() {
            // A sum also depends on which threads add to it.
            self.has_grown |= grow(
                kept,
                stored.without_ids() | (address | self.influences[pc].guard).only_inputs(),
            );
            found |= ticket();
        } else if operation.is_store() {
            self.has_grown |= grow(kept, stored.without_ids() | address.only_inputs());
        }
        found
    }

    /// Only the positions that the instruction uses count, as the rest of a register may hold anything.
    fn address_and_value(
        &self,
        instruction: &Instruction,
        sources: &[[Origins; 4]],
    ) -> [Origins; 2] {
        let operation = instruction.operation();
        let [mut address, mut stored] = [Origins::default(); 2];
        let Some(memory) = operation.memory_operand() else {
            return [address, stored];
        };
        let coordinates = self
            .program
            .resource(&instruction.arguments()[memory].register)
            .map_or(2, coordinate_count);
        let stored_mask = match operation.class() {
            OperationClass::Store => instruction.arguments()[memory].selection.mask(),
            OperationClass::Atomic64(_) => 0b11,
            _ => 0b1,
        };
        let writes = operation.is_store() || operation.atomic().is_some();
        for (role, source) in operation.info().operands.iter().zip(sources) {
            if writes && matches!(role.name, "value" | "compare") {
                stored |= union(
                    (0..4)
                        .filter(|at| stored_mask >> at & 1 == 1)
                        .map(|at| source[at]),
                );
            } else if role.name == "address" {
                address |= union(source.iter().copied().take(coordinates));
            } else {
                address |= source[0];
            }
        }
        [address, stored]
    }
}

fn ticket() -> Origins {
    let mut origins = Origins::default();
    origins.has_ticket = true;
    origins
}

fn coordinate_count(resource: &Resource) -> usize {
    match resource.kind {
        ResourceKind::View {
            dimension: Dimension::Structured(_),
            ..
        } => 2,
        ResourceKind::View { dimension, .. } => address_components(dimension).into(),
        _ => 1,
    }
}

/// Whether a component of the result can come from other positions of the sources than its own.
fn mixes_components(operation: Operation) -> bool {
    let has_pairs = operation
        .info()
        .operands
        .iter()
        .any(|role| role.value == ValueType::Double);
    has_pairs
        || operation.wave().is_some()
        || matches!(operation, Operation::Dp2 | Operation::Dp3 | Operation::Dp4)
}
