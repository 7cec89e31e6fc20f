//! Updates: a load, and a store to the same word that follows from it. Also which atomic would do the same.

use rustc_hash::FxHashMap;

use super::model::Update;
use super::suspects::Suspects;
use super::trace::{Step, StepKind};
use crate::machine::AccessKind;
use crate::machine::code::Follow;
use lanewise_program::finding::{Address, Severity};
use lanewise_program::isa::{AtomicOp, Operation, ValueType};
use lanewise_program::program::{File, Instruction, Operand};

/// How many instructions may lie between the load and the store for an atomic to be named.
const LONGEST_CHAIN: u32 = 6;

/// One thread's load of a word and its next store to that word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rewrite {
    /// The store follows from the load.
    Update(Update),
    /// It does not: the thread takes the old value and leaves one of its own.
    Swap { load: u32, store: u32 },
}

/// The steps of a trace that are halves of a rewrite, by index.
pub(super) fn in_trace(
    suspects: &Suspects,
    steps: &[Step],
    severity: Severity,
) -> FxHashMap<usize, Rewrite> {
    let mut rewrites = FxHashMap::default();
    // For each thread and word, the latest step of each load.
    let mut loads: FxHashMap<(u32, Address), Vec<usize>> = FxHashMap::default();
    for (index, step) in steps.iter().enumerate() {
        let StepKind::Access(address, _) = step.kind else {
            continue;
        };
        if suspects.loads.contains(&step.pc) {
            let latest = loads.entry((step.thread, address)).or_default();
            latest.retain(|&at| steps[at].pc != step.pc);
            latest.push(index);
        } else if let Some(sources) = suspects.sources.get(&step.pc) {
            // Equal stores lose nothing when the loads only decided that they were needed.
            let sources = match severity {
                Severity::Error => &sources.decision,
                Severity::Warning => &sources.value,
            };
            for at in loads.remove(&(step.thread, address)).unwrap_or_default() {
                let load = steps[at].pc;
                let store = step.pc;
                if sources.contains(&load) {
                    let rewrite = Rewrite::Update(update(suspects, load, store));
                    rewrites.extend([(at, rewrite), (index, rewrite)]);
                } else {
                    let rewrite = Rewrite::Swap { load, store };
                    rewrites.insert(at, rewrite);
                    rewrites.entry(index).or_insert(rewrite);
                }
            }
        }
    }
    rewrites
}

/// The update that all of a line's accesses belong to, going by the text: a load and a store with the same address operands.
pub(super) fn apparent(suspects: &Suspects, on_line: &[u32]) -> Option<Update> {
    let address = |pc: u32| suspects.code.memory_op(pc).site.address;
    let stores = suspects.sources.iter();
    let pairs = stores.flat_map(|(&store, it)| it.decision.iter().map(move |&load| (load, store)));
    let (load, store) = pairs
        .filter(|&(load, store)| address(load) == address(store))
        .filter(|&(load, store)| on_line.iter().all(|&pc| pc == load || pc == store))
        .min()?;
    Some(update(suspects, load, store))
}

fn update(suspects: &Suspects, load: u32, store: u32) -> Update {
    Update {
        pass: suspects.code.pass,
        load: load as usize,
        store: store as usize,
    }
}

/// What an update does to its word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    /// One atomic does the same.
    Atomic(AtomicOp),
    /// It keeps the larger or the smaller value, by a comparison.
    Extreme,
    /// It writes only if the word holds some value.
    Claim,
    FloatSum,
    OtherFloat,
    Other,
}

pub(super) fn change(suspects: &Suspects, update: Update) -> Change {
    let chain = Chain {
        suspects,
        load: update.load as u32,
    };
    let store = update.store as u32;
    let access = suspects.code.memory_op(store);
    let is_computed = suspects.sources[&store].value.contains(&chain.load);
    let mut slice = suspects.slicer.slice(Follow::Branches);
    slice.add_operands(store, &access.values);
    slice.add_guards(store);
    slice.add_waits(store);
    let users: Vec<Operation> = slice
        .finish()
        .into_iter()
        .filter_map(|pc| chain.user(pc))
        .collect();
    let reads_floats = |operation: &Operation| {
        operation
            .info()
            .operands
            .last()
            .is_some_and(|it| it.value == ValueType::Float)
    };

    if users.iter().any(reads_floats) {
        let sums = |operation: &Operation| matches!(operation, Operation::Add | Operation::Mad);
        return if users.iter().all(sums) {
            Change::FloatSum
        } else {
            Change::OtherFloat
        };
    }
    if is_computed && users.len() == 1 && access.kind == AccessKind::Store {
        let value = chain.instruction(store).arguments().last();
        let op = value.and_then(|value| chain.atomic_for(store, value, 0, LONGEST_CHAIN));
        return op.map_or(Change::Other, Change::Atomic);
    }
    match users[..] {
        [Operation::Ult | Operation::Uge | Operation::Ilt | Operation::Ige]
        | [
            Operation::Ult | Operation::Uge | Operation::Ilt | Operation::Ige,
            Operation::Movc,
        ] => Change::Extreme,
        [] | [Operation::Ieq | Operation::Ine] if !is_computed => Change::Claim,
        _ => Change::Other,
    }
}

/// Follows registers back to a load.
struct Chain<'a> {
    suspects: &'a Suspects<'a>,
    load: u32,
}

impl Chain<'_> {
    fn instruction(&self, pc: u32) -> &Instruction {
        &self.suspects.code.program().code[pc as usize]
    }

    /// The one instruction that computes what an operand supplies at a position, past any moves, and its component.
    fn origin(&self, pc: u32, operand: &Operand, position: u8, moves: u32) -> Option<(u32, u8)> {
        if operand.register.file != File::Temp {
            return None;
        }
        let component = operand.selection.swizzle()[usize::from(position)];
        let row =
            self.suspects.code.first_temp + operand.register.number() * 4 + u32::from(component);
        let mut definitions = self.suspects.slicer.slice(Follow::Definitions);
        definitions.add_row(pc, row);
        let definitions = definitions.finish();
        let origin = *definitions.first().filter(|_| definitions.len() == 1)?;
        match (
            self.instruction(origin).operation(),
            self.instruction(origin).arguments(),
        ) {
            (Operation::Mov, [_, source]) if !source.negate => {
                self.origin(origin, source, component, moves.checked_sub(1)?)
            }
            _ => Some((origin, component)),
        }
    }

    fn is_loaded(&self, pc: u32, operand: &Operand, position: u8) -> bool {
        self.origin(pc, operand, position, LONGEST_CHAIN)
            .is_some_and(|(origin, _)| origin == self.load)
    }

    /// The operation of an instruction that computes with the loaded value itself.
    fn user(&self, pc: u32) -> Option<Operation> {
        let instruction = self.instruction(pc);
        let operation = instruction.operation();
        let (destinations, sources) = instruction
            .arguments()
            .split_at_checked(operation.info().destinations)?;
        let position = destinations
            .last()?
            .selection
            .mask()
            .trailing_zeros()
            .min(3) as u8;
        let uses_load = sources
            .iter()
            .any(|source| self.is_loaded(pc, source, position));
        (operation != Operation::Mov && uses_load).then_some(operation)
    }

    /// The atomic that makes an operand's value from the loaded one.
    fn atomic_for(&self, pc: u32, operand: &Operand, position: u8, depth: u32) -> Option<AtomicOp> {
        let (origin, component) = self.origin(pc, operand, position, LONGEST_CHAIN)?;
        let instruction = self.instruction(origin);
        let (op, first_term) = match instruction.operation() {
            Operation::Iadd => (AtomicOp::Iadd, 1),
            Operation::Imad | Operation::Umad => (AtomicOp::Iadd, 3),
            Operation::And => (AtomicOp::And, 1),
            Operation::Or => (AtomicOp::Or, 1),
            Operation::Xor => (AtomicOp::Xor, 1),
            Operation::Imax => (AtomicOp::Imax, 1),
            Operation::Imin => (AtomicOp::Imin, 1),
            Operation::Umax => (AtomicOp::Umax, 1),
            Operation::Umin => (AtomicOp::Umin, 1),
            _ => return None,
        };
        let depth = depth.checked_sub(1)?;
        let terms = instruction.arguments()[first_term..].iter();
        let carries_load = |term: &&Operand| {
            self.is_loaded(origin, term, component)
                || self.atomic_for(origin, term, component, depth) == Some(op)
        };
        let carriers: Vec<_> = terms.filter(carries_load).collect();
        matches!(carriers[..], [term] if !term.negate).then_some(op)
    }
}
