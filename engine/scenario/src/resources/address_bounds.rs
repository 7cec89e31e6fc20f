//! Estimates how far a shader's addresses go, so that a resource with no header is as large as it needs and no larger.
//!
//! One walk down the code keeps an upper bound for each component of each temporary. It is a guess and decides nothing
//! but default sizes: what comes from memory, or changes round a loop, is unknown. An unknown address that is made
//! from a thread id still needs room for every value of that id, along whichever axis it stands.

use rustc_hash::FxHashMap;

use crate::setup::axes_of;
use crate::{Pass, Setup};
use lanewise_program::isa::{Operation, ValueType};
use lanewise_program::program::{
    Dimension, File, Instruction, Operand, Program, ResourceKind, Slot, Stage,
};

/// A larger number is a mask, a float or a negative number, and no address.
const LARGEST: u64 = 1 << 27;
/// A bound is believed up to so many elements, or so many for each thread, for a resource of one, two and three axes.
/// A looser one, as from `and` with 0xffffff, says nothing of the resource's size.
const PLAUSIBLE: [(u64, u64); 3] = [(1 << 16, 256), (256, 16), (64, 4)];
/// Bounds are also believed together, if they enclose at most so many elements for each thread.
const ELEMENTS_PER_THREAD: u64 = 16;
const UNKNOWN: u64 = u32::MAX as u64;

/// What is known of one component of a resource's addresses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Axis {
    /// Elements that hold every address with a known bound.
    pub known: u32,
    /// Whether some address has none.
    pub open: bool,
}

/// By the first slot of each declaration.
pub type AddressBounds = FxHashMap<Slot, [Axis; 3]>;

struct Walk<'a> {
    pass: &'a Pass,
    setup: &'a Setup,
    /// Threads along x, y and z.
    extent: [u64; 3],
    temps: Vec<[u64; 4]>,
    /// For each component of each temporary, the most values of any thread id that went into it.
    id_ranges: Vec<[u64; 4]>,
    loops: u32,
    branches: u32,
    /// How far the counters can have gone.
    allocated: u64,
}

/// Threads along x, y and z of a dispatch; pixels of a draw.
pub fn extent(pass: &Pass, setup: &Setup) -> [u64; 3] {
    match pass.program.profile.stage {
        Stage::Compute => [0, 1, 2]
            .map(|at| u64::from(pass.dispatch[at]) * u64::from(pass.program.thread_group[at])),
        Stage::Pixel => {
            let width = setup.draw.iter().flatten().map(Vec::len).max().unwrap_or(0);
            let height = setup.draw.iter().map(Vec::len).max().unwrap_or(0);
            [
                width.next_multiple_of(2) as u64,
                height.next_multiple_of(2) as u64,
                1,
            ]
        }
        _ => [u64::from(setup.invocations), 1, 1],
    }
}

/// `setup` holds the constant buffers, and no other binding yet.
pub fn estimate(passes: &[Pass], setup: &Setup) -> AddressBounds {
    let mut address_bounds = AddressBounds::default();
    let mut allocated = 0;
    for pass in passes {
        let temps = vec![[UNKNOWN; 4]; pass.program.temps as usize];
        let mut walk = Walk {
            pass,
            setup,
            extent: extent(pass, setup),
            id_ranges: vec![[0; 4]; temps.len()],
            temps,
            loops: 0,
            branches: 0,
            allocated,
        };
        for (pc, instruction) in pass.program.code.iter().enumerate() {
            walk.note_address(instruction, &mut address_bounds);
            walk.follow_ids(instruction);
            walk.follow(pc, instruction);
        }
        allocated = walk.allocated;
    }
    address_bounds
}

fn is_known(bound: u64) -> bool {
    bound < LARGEST
}

fn all_ones(bound: u64) -> u64 {
    (bound + 1).next_power_of_two() - 1
}

impl Walk<'_> {
    fn program(&self) -> &Program {
        &self.pass.program
    }

    fn note_address(&self, instruction: &Instruction, address_bounds: &mut AddressBounds) {
        let Some(memory) = instruction.operation().memory_operand() else {
            return;
        };
        let Some(resource) = self
            .program()
            .resource(&instruction.arguments()[memory].register)
        else {
            return;
        };
        let ResourceKind::View { dimension, .. } = resource.kind else {
            return;
        };
        let axes = address_bounds.entry(resource.slot).or_default();
        let Some(address) = self.address(instruction, memory, dimension) else {
            return;
        };
        let count = axes_of(dimension);
        let threads = if count == 1 {
            [self.extent.iter().product(); 3]
        } else {
            self.extent
        };
        let (least, per_thread) = PLAUSIBLE[count - 1];
        let enclosed = address[..count]
            .iter()
            .fold(1_u64, |elements, bound| elements.saturating_mul(bound + 1));
        let is_snug = enclosed <= self.extent.iter().product::<u64>() * ELEMENTS_PER_THREAD;
        for (position, axis) in axes.iter_mut().enumerate().take(count) {
            let bound = address[position];
            let ids = address_operand(instruction, memory)
                .map_or(0, |operand| self.id_range(operand, position));
            let most = least.max(threads[position].max(ids) * per_thread);
            if is_known(bound) && (bound < most || is_snug) {
                axis.known = axis.known.max(bound as u32 + 1);
            } else {
                axis.known = axis.known.max(ids.min(LARGEST) as u32);
                axis.open = true;
            }
        }
    }

    fn id_range(&self, operand: &Operand, position: usize) -> u64 {
        match operand.register.file {
            File::Temp => {
                let component = usize::from(operand.selection.swizzle()[position]);
                let temp = self.id_ranges.get(operand.register.number() as usize);
                temp.map_or(0, |temp| temp[component])
            }
            File::ThreadId
            | File::ThreadGroupId
            | File::ThreadIdInGroup
            | File::ThreadIdInGroupFlattened
            | File::Input => {
                let bound = self.read(operand, position);
                if is_known(bound) { bound + 1 } else { 0 }
            }
            _ => 0,
        }
    }

    fn follow_ids(&mut self, instruction: &Instruction) {
        let (destinations, sources) = instruction
            .arguments()
            .split_at(instruction.operation().info().destinations);
        let is_loaded = instruction.operation().memory_operand().is_some();
        let ranges = [0, 1, 2, 3].map(|position| {
            let ranges = sources.iter().map(|source| self.id_range(source, position));
            if is_loaded {
                0
            } else {
                ranges.max().unwrap_or(0)
            }
        });
        for destination in destinations
            .iter()
            .filter(|it| it.register.file == File::Temp)
        {
            let Some(temp) = self
                .id_ranges
                .get_mut(destination.register.number() as usize)
            else {
                continue;
            };
            for component in
                (0..4).filter(|component| destination.selection.mask() >> component & 1 == 1)
            {
                temp[component] = ranges[component];
            }
        }
    }

    /// The last element that an instruction may touch, along each axis.
    fn address(
        &self,
        instruction: &Instruction,
        memory: usize,
        dimension: Dimension,
    ) -> Option<[u64; 3]> {
        let operands = instruction.arguments();
        let words = match instruction.operation() {
            Operation::ImmAtomicAlloc | Operation::ImmAtomicConsume => return None,
            Operation::LdRaw => words_loaded(&operands[0], &operands[memory]),
            Operation::StoreRaw => operands[0].selection.mask().count_ones(),
            operation if operation.is_atomic_64() => 2,
            _ => 1,
        };
        let Some(address) = address_operand(instruction, memory) else {
            return Some([UNKNOWN; 3]);
        };
        let mut bounds = [0, 1, 2].map(|position| self.read(address, position));
        if dimension == Dimension::Raw && is_known(bounds[0]) {
            bounds[0] = bounds[0] / 4 + u64::from(words.max(1) - 1);
        }
        for (bound, offset) in bounds.iter_mut().zip(instruction.controls.texel_offset) {
            *bound += offset.max(0) as u64;
        }
        Some(bounds)
    }

    fn follow(&mut self, pc: usize, instruction: &Instruction) {
        match instruction.operation() {
            Operation::If | Operation::Switch => self.branches += 1,
            Operation::Endif | Operation::Endswitch => {
                self.branches = self.branches.saturating_sub(1)
            }
            Operation::Loop => {
                if self.loops == 0 {
                    self.forget_loop(pc);
                }
                self.loops += 1;
            }
            Operation::Endloop => self.loops = self.loops.saturating_sub(1),
            Operation::ImmAtomicAlloc => {
                let more = if self.loops == 0 {
                    self.extent.iter().product()
                } else {
                    UNKNOWN
                };
                self.allocated = (self.allocated + more).min(UNKNOWN);
                self.write(
                    &instruction.arguments()[0],
                    [self.allocated.saturating_sub(1); 4],
                );
            }
            _ => self.assign(instruction),
        }
    }

    /// Whatever the outermost loop at `pc` writes may hold anything when a turn begins.
    fn forget_loop(&mut self, pc: usize) {
        let mut depth = 0;
        for instruction in &self.pass.program.code[pc..] {
            depth += i32::from(instruction.operation() == Operation::Loop)
                - i32::from(instruction.operation() == Operation::Endloop);
            if depth == 0 {
                break;
            }
            for destination in instruction
                .arguments()
                .iter()
                .take(instruction.operation().info().destinations)
            {
                self.write(destination, [UNKNOWN; 4]);
            }
        }
    }

    fn assign(&mut self, instruction: &Instruction) {
        let info = instruction.operation().info();
        let mut results = [[UNKNOWN; 4]; 2];
        let destinations = &instruction.arguments()[..info.destinations.min(2)];
        for (which, destination) in destinations.iter().enumerate() {
            let is_float = info.operands[which].value == ValueType::Float;
            if !is_float
                || matches!(
                    instruction.operation(),
                    Operation::Mov
                        | Operation::Movc
                        | Operation::Utof
                        | Operation::Itof
                        | Operation::RoundNi
                )
            {
                for position in
                    (0..4).filter(|position| destination.selection.mask() >> position & 1 == 1)
                {
                    results[which][position] = self.result(instruction, which, position);
                }
            }
        }
        for (destination, bounds) in destinations.iter().zip(results) {
            self.write(destination, bounds);
        }
    }

    fn write(&mut self, destination: &Operand, bounds: [u64; 4]) {
        let temp = self.temps.get_mut(destination.register.number() as usize);
        let Some(temp) = temp.filter(|_| destination.register.file == File::Temp) else {
            return;
        };
        let mask = destination.selection.mask();
        for component in (0..4).filter(|component| mask >> component & 1 == 1) {
            let may_remain = self.branches > 0 && is_known(temp[component]);
            temp[component] = bounds[component].max(if may_remain { temp[component] } else { 0 });
        }
    }

    fn result(&self, instruction: &Instruction, destination: usize, position: usize) -> u64 {
        let sources = &instruction.arguments()[instruction.operation().info().destinations..];
        let source = |at: usize| {
            sources
                .get(at)
                .map_or(UNKNOWN, |operand| self.read(operand, position))
        };
        let exact = |at: usize| {
            sources
                .get(at)
                .and_then(|operand| self.exactly(operand, position))
                .map(u64::from)
        };
        // Subtracting raises no bound.
        let subtracts = |at: usize| {
            sources[at].negate || exact(at).is_some_and(|value| value > UNKNOWN - LARGEST)
        };
        let term = |at: usize| if subtracts(at) { 0 } else { source(at) };
        let a = source(0);
        let b = source(1);
        let bound = match instruction.operation() {
            Operation::Mov
            | Operation::Ftou
            | Operation::Ftoi
            | Operation::Utof
            | Operation::Itof
            | Operation::RoundNi => a,
            Operation::Iadd => term(0) + term(1),
            Operation::Imad | Operation::Umad => (a * b).saturating_add(term(2)),
            Operation::Imul | Operation::Umul if destination == 1 => a * b,
            Operation::Ishl if b < 32 => a << b,
            Operation::Ushr | Operation::Ishr if is_known(a) => a >> (exact(1).unwrap_or(0) & 31),
            Operation::Udiv if destination == 1 => a.min(b.wrapping_sub(1)),
            Operation::Udiv if is_known(a) => a / exact(1).unwrap_or(1).max(1),
            Operation::And | Operation::Umin | Operation::Imin => a.min(b),
            Operation::Umax | Operation::Imax => a.max(b),
            Operation::Or | Operation::Xor => all_ones(a.max(b)),
            Operation::Movc => b.max(source(2)),
            Operation::Ubfe if a < 32 => (1 << a) - 1,
            Operation::Bfi if a < 32 && b < 32 => {
                all_ones((source(2).min((1 << a) - 1) << b).max(source(3)))
            }
            _ => UNKNOWN,
        };
        if is_known(bound) { bound } else { UNKNOWN }
    }

    /// The value of a literal, or of a constant at a fixed place.
    fn exactly(&self, operand: &Operand, position: usize) -> Option<u32> {
        let component = usize::from(operand.selection.swizzle()[position]);
        match operand.register.file {
            File::Scalar(bits) => Some(bits),
            File::Vector(bits) => Some(bits[component]),
            File::ConstantBuffer => {
                let row = operand
                    .register
                    .indices
                    .last()
                    .filter(|index| index.relative.is_none())?
                    .offset;
                let slot = self.program().resource(&operand.register)?.slot;
                let buffer = &self.setup.bindings[self.setup.binding(slot)?];
                buffer
                    .words
                    .get((row as usize).checked_mul(4)? + component)?
                    .value()
            }
            _ => None,
        }
    }

    fn read(&self, operand: &Operand, position: usize) -> u64 {
        let component = usize::from(operand.selection.swizzle()[position]);
        let group = self.program().thread_group.map(u64::from);
        let below = |counts: [u64; 3]| {
            counts
                .get(component)
                .map_or(0, |count| count.saturating_sub(1))
        };
        let bound = match operand.register.file {
            _ if operand.negate => UNKNOWN,
            File::Temp => self
                .temps
                .get(operand.register.number() as usize)
                .map_or(UNKNOWN, |temp| temp[component]),
            File::ThreadId => below(self.extent),
            File::ThreadGroupId => below(self.pass.dispatch.map(u64::from)),
            File::ThreadIdInGroup => below(group),
            File::ThreadIdInGroupFlattened => group.iter().product::<u64>().saturating_sub(1),
            File::Input => match self.system_value(operand, component) {
                Some("position") if component < 2 => below(self.extent),
                Some("vertex_id") => self.extent[0].saturating_sub(1),
                _ => UNKNOWN,
            },
            _ => self.exactly(operand, position).map_or(UNKNOWN, u64::from),
        };
        bound.min(UNKNOWN)
    }

    fn system_value(&self, operand: &Operand, component: usize) -> Option<&str> {
        let mut inputs = self
            .program()
            .inputs
            .iter()
            .filter(|input| input.register.file == File::Input);
        let number = operand.register.number();
        inputs
            .find(|it| it.register.number() == number && it.mask >> component & 1 == 1)?
            .system_value
            .as_deref()
    }
}

/// `None` where the address is not in whole elements, as a sampler's is not.
fn address_operand(instruction: &Instruction, memory: usize) -> Option<&Operand> {
    let operation = instruction.operation();
    match operation {
        Operation::LdRaw
        | Operation::Ld
        | Operation::LdMs
        | Operation::LdUavTyped
        | Operation::LdStructured => instruction.arguments().get(1),
        _ if operation.atomic().is_some() || operation.is_store() => {
            instruction.arguments().get(memory + 1)
        }
        _ => None,
    }
}

/// How far past its address a raw load reads.
fn words_loaded(destination: &Operand, memory: &Operand) -> u32 {
    let positions = (0..4).filter(|position| destination.selection.mask() >> position & 1 == 1);
    positions
        .map(|position| u32::from(memory.selection.swizzle()[position]) + 1)
        .max()
        .unwrap_or(1)
}
