//! How an instruction's results follow from its sources.

use super::Walker;
use super::state::{Identity, Taint, Value};
use crate::coordinates;
use crate::isa::{AtomicOp, Operation, RoleKind};
use crate::program::{Dimension, File, Instruction, Operand, ResourceKind, Stage};
use crate::validate::instruction::componentwise_positions;

/// Whether it gives data from a UAV, and not just the UAV's size.
pub fn reads_uav(instruction: &Instruction) -> bool {
    let operation = instruction.operation();
    let names_uav = operation
        .memory_operand()
        .is_some_and(|at| instruction.arguments()[at].register.file == File::Uav);
    let asks_size = matches!(operation, Operation::Bufinfo | Operation::Resinfo);
    names_uav && operation.info().destinations > 0 && !asks_size
}

fn members(mask: u8) -> impl Iterator<Item = usize> {
    (0..4).filter(move |position| mask >> position & 1 == 1)
}

impl Walker<'_> {
    /// Notes what the instruction differentiates, and writes its results.
    pub(super) fn compute(&mut self, instruction: &Instruction, pc: usize) {
        let info = instruction.operation().info();
        let componentwise = componentwise_positions(instruction);
        if let Some(at) = instruction.operation().differentiated_operand() {
            let positions = componentwise.unwrap_or_else(|| self.positions_read(instruction, at));
            let operand = &instruction.arguments()[at];
            let is_fed = members(positions).any(|at| self.read(operand, at).taint.uav_data);
            self.facts[pc].differentiates_uav_data |= is_fed;
        }

        // Every source is read before any result is written, as one register may be both.
        let mut results = Vec::new();
        for (at, destination) in instruction.arguments()[..info.destinations]
            .iter()
            .enumerate()
        {
            for component in members(destination.selection.mask()) {
                let value = match componentwise.filter(|_| instruction.operation().wave().is_none())
                {
                    Some(_) => self.componentwise_result(instruction, at, component),
                    None => self.mixed_result(instruction, pc, at, component),
                };
                results.push((destination, component, value));
            }
        }
        self.work += results.len();
        for (destination, component, value) in results {
            self.write(destination, component, value);
        }
    }

    fn componentwise_result(&self, instruction: &Instruction, at: usize, position: usize) -> Value {
        let operation = instruction.operation();
        let sources = self.sources(instruction, |_| 1 << position);
        match (operation, &sources[..]) {
            (Operation::Mov, &[source]) if !instruction.controls.saturate => return source,
            (Operation::Ult | Operation::Ilt, &[a, b]) if is_always_less(a, b) => {
                return Value::literal(u32::MAX);
            }
            (Operation::Uge | Operation::Ige, &[a, b]) if is_always_less(a, b) => {
                return Value::literal(0);
            }
            _ => {}
        }
        let operation = (operation.mnemonic(), instruction.controls.saturate, at);
        combine(operation, &sources, Taint::default())
    }

    /// The result of an access, of a wave operation, or of arithmetic that mixes components.
    fn mixed_result(
        &self,
        instruction: &Instruction,
        pc: usize,
        at: usize,
        component: usize,
    ) -> Value {
        let mut sources = self.sources(instruction, |at| self.positions_read(instruction, at));
        let reads_shared = instruction
            .arguments()
            .iter()
            .any(|operand| operand.register.file == File::Shared);
        let is_distrusted = self.memory_varies && (reads_shared || reads_uav(instruction));
        let differs_by_itself = is_distrusted
            || self.gives_ticket(instruction)
            || instruction.operation().wave().is_some();
        let own = Taint {
            varies: self.has_several_threads() && differs_by_itself,
            uav_data: reads_uav(instruction),
            uav_control: false,
        };
        if let Some(memory) = instruction.operation().memory_operand() {
            if instruction.operation().atomic().is_some() {
                // What an atomic returns was there before its operands were.
                let address_words = self.positions_read(instruction, memory + 1).count_ones();
                sources.truncate(address_words as usize);
            }
            sources.extend(self.indices(&instruction.arguments()[memory]));
        }
        combine((self.site(pc), at, component), &sources, own)
    }

    /// Whether threads that run it on one word must expect different results.
    fn gives_ticket(&self, instruction: &Instruction) -> bool {
        let from_end = |back: usize| {
            let operand = &instruction.arguments()[instruction.arguments().len() - back];
            self.read(operand, 0).identity
        };
        match instruction.operation().atomic() {
            Some(AtomicOp::Alloc | AtomicOp::Consume | AtomicOp::Exch) => true,
            Some(AtomicOp::Iadd | AtomicOp::Xor) => from_end(1) != Identity::Literal(0),
            Some(AtomicOp::CmpExch) => from_end(1) != from_end(2),
            _ => false,
        }
    }

    fn has_several_threads(&self) -> bool {
        self.program.profile.stage != Stage::Compute || self.program.thread_group != [1; 3]
    }

    fn sources(&self, instruction: &Instruction, positions: impl Fn(usize) -> u8) -> Vec<Value> {
        let mut sources = Vec::new();
        for (at, role) in instruction.operation().info().operands.iter().enumerate() {
            if role.kind == RoleKind::Source {
                let operand = &instruction.arguments()[at];
                sources.extend(members(positions(at)).map(|position| self.read(operand, position)));
            }
        }
        sources
    }

    /// The positions of a source that an instruction reads, where it does not work component by component.
    fn positions_read(&self, instruction: &Instruction, at: usize) -> u8 {
        let operation = instruction.operation();
        match (operation, self.dimension(instruction)) {
            (Operation::Dp2, _) => 0b11,
            (Operation::Dp3, _) => 0b111,
            (_, None) => 0b1111,
            (_, Some(dimension)) if operation.reads_texture() => {
                coordinates::positions_read(instruction, dimension, at)
            }
            (Operation::LdStructured, _) => 0b1,
            (_, Some(Dimension::Structured(_))) => 0b11,
            (_, Some(dimension)) => (1 << coordinates::address_components(dimension)) - 1,
        }
    }

    fn dimension(&self, instruction: &Instruction) -> Option<Dimension> {
        let register = &instruction.arguments()[instruction.operation().memory_operand()?].register;
        if register.file == File::Shared {
            let shared = &self.program.shared[self.declared.place(register)?];
            return Some(shared.stride.map_or(Dimension::Raw, Dimension::Structured));
        }
        match self.declared.resource(register)?.kind {
            ResourceKind::View { dimension, .. } => Some(dimension),
            _ => None,
        }
    }

    /// What a source supplies at one position of its swizzle.
    pub(super) fn read(&self, operand: &Operand, position: usize) -> Value {
        let component = usize::from(operand.selection.swizzle()[position]);
        let plain = self.register_value(operand, component);
        if operand.negate || operand.absolute {
            return combine(
                (operand.negate, operand.absolute),
                &[plain],
                Taint::default(),
            );
        }
        plain
    }

    fn register_value(&self, operand: &Operand, component: usize) -> Value {
        let file = operand.register.file;
        let size = self.program.thread_group;
        let along = size.get(component).copied().unwrap_or(1);
        let held = self.now.as_ref().zip(self.slot(operand, component));
        let held = held.map(|(state, slot)| state.values[slot]);
        let varies = match (file, held) {
            (File::Temp, Some(value)) => return value,
            (File::Scalar(bits), _) => return Value::literal(bits),
            (File::Vector(words) | File::Doubles(words), _) => {
                return Value::literal(words[component]);
            }
            (File::ThreadIdInGroup, _) => return thread_index(component as u8, along),
            (File::ThreadIdInGroupFlattened, _) => return thread_index(3, size.iter().product()),
            (File::ThreadId, _) => along > 1,
            (File::ThreadGroupId, _) => false,
            _ => file.is_stage_input(),
        };
        let mut parts = self.indices(operand);
        parts.extend(held);
        let own = Taint {
            varies,
            ..Taint::default()
        };
        combine((file, component), &parts, own)
    }

    fn indices(&self, operand: &Operand) -> Vec<Value> {
        let mut values = Vec::new();
        for index in &operand.register.indices {
            values.push(Value::literal(index.offset));
            values.extend(index.relative.iter().map(|relative| self.read(relative, 0)));
        }
        values
    }

    /// Where a register's value is in the state.
    fn slot(&self, operand: &Operand, component: usize) -> Option<usize> {
        let register = &operand.register;
        let arrays = self.program.indexable_temps.len();
        match register.file {
            File::IndexableTemp => self.declared.place(register),
            File::Temp => Some(arrays + register.number() as usize * 4 + component),
            _ => None,
        }
    }

    fn write(&mut self, destination: &Operand, component: usize, mut value: Value) {
        let Some(slot) = self.slot(destination, component) else {
            return;
        };
        if destination.register.file == File::IndexableTemp {
            // One element of an array does not replace the rest.
            let before = self.register_value(destination, component);
            value = combine("element", &[before, value], Taint::default());
        }
        if let Some(state) = &mut self.now {
            state.values[slot] = value;
        }
    }
}

fn combine(operation: impl std::hash::Hash, sources: &[Value], own: Taint) -> Value {
    let identities: Vec<Identity> = sources.iter().map(|source| source.identity).collect();
    let taint = sources
        .iter()
        .fold(own, |taint, source| taint | source.taint);
    Value::computed((operation, identities), taint)
}

fn thread_index(axis: u8, count: u32) -> Value {
    Value {
        identity: Identity::ThreadIndex { axis, count },
        taint: Taint {
            varies: count > 1,
            ..Taint::default()
        },
    }
}

/// Whether `a` is a thread's index, and `b` a number that no thread's index reaches, signed or not.
fn is_always_less(a: Value, b: Value) -> bool {
    match (a.identity, b.identity) {
        (Identity::ThreadIndex { count, .. }, Identity::Literal(bound)) => {
            (count..=i32::MAX as u32).contains(&bound)
        }
        _ => false,
    }
}
