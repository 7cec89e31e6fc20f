//! Finds the instructions of a load-modify-store, from its store, and what else depends on their registers.

use std::ops::Range;

use super::registers::{
    Component, components, destinations, is_same, reads, scalar, steers, writes,
};
use crate::remedy::stores::{Memory, Store};
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Instruction, Operand, Register, Selection};

/// How many instructions may lie between the load and the store.
const MAX_DISTANCE: usize = 256;

/// The sources of a load or store that pick its word.
fn address(instruction: &Instruction, typed_components: u8) -> Vec<Operand> {
    let arguments = instruction.arguments();
    let sources = &arguments[1..arguments.len() - 1];
    match instruction.operation() {
        Operation::LdUavTyped | Operation::StoreUavTyped => (0..typed_components)
            .map(|position| scalar(&sources[0], position))
            .collect(),
        _ => sources.iter().map(|source| scalar(source, 0)).collect(),
    }
}

/// An update that one atomic does.
pub struct Combination {
    /// What follows `atomic_` in its mnemonic.
    pub name: &'static str,
    pub operand: Operand,
    /// The first instruction that reads the operand.
    pub at: usize,
    /// Every instruction of the update, its load and store among them.
    pub parts: Vec<usize>,
}

pub struct Update<'a> {
    pub code: &'a [Instruction],
    pub load: usize,
    pub store: usize,
    /// The `if` that holds the store, where the load is outside it.
    pub guard: Option<usize>,
    loaded: Component,
}

impl<'a> Update<'a> {
    pub fn find(store: &Store<'a>) -> Option<Update<'a>> {
        let code = &store.program.code[..];
        let instruction = store.instruction();
        let is_typed = instruction.operation() == Operation::StoreUavTyped;
        if !is_typed && instruction.arguments()[0].selection.mask() != 1 {
            return None;
        }
        let last_branch = (0..store.pc)
            .rev()
            .take(MAX_DISTANCE)
            .find(|&pc| steers(&code[pc]));
        let place = address(instruction, store.address_components());
        let loads_it = |&pc: &usize| {
            let is_load =
                code[pc].operation().atomic().is_none() && !code[pc].operation().is_store();
            Memory::of(&code[pc]) == Some(store.memory)
                && is_load
                && address(&code[pc], store.address_components())
                    .iter()
                    .zip(&place)
                    .all(|(a, b)| is_same(a, b))
        };
        let load_before = |end: usize| {
            let earlier = (0..end).rev().take(MAX_DISTANCE);
            earlier.take_while(|&pc| !steers(&code[pc])).find(loads_it)
        };
        let (load, guard) = match load_before(store.pc) {
            Some(load) => (load, None),
            None => {
                let guard = last_branch.filter(|&pc| code[pc].operation() == Operation::If)?;
                (load_before(guard)?, Some(guard))
            }
        };
        let [loaded] = writes(&code[load])[..] else {
            return None;
        };
        let update = Update {
            code,
            load,
            store: store.pc,
            guard,
            loaded,
        };
        let word = code[load].arguments().last()?.selection.swizzle()[usize::from(loaded.index)];
        let is_address_steady = place
            .iter()
            .all(|part| update.is_steady(part, load..store.pc, &[]));
        (word == 0 && is_address_steady).then_some(update)
    }

    pub fn stored_value(&self) -> Operand {
        let arguments = self.code[self.store].arguments();
        scalar(&arguments[arguments.len() - 1], 0)
    }

    fn is_alone_in_guard(&self) -> bool {
        self.guard == Some(self.store - 1) && self.ends_guard()
    }

    fn ends_guard(&self) -> bool {
        let next = self.code.get(self.store + 1);
        next.is_some_and(|it| it.operation() == Operation::Endif)
    }

    /// The value that the word must have for the store to be made, if that is all that its guard asks.
    pub fn claimed_value(&self) -> Option<Operand> {
        let guard = self.guard.filter(|guard| guard + 1 == self.store)?;
        let test = scalar(&self.code[guard].arguments()[0], 0);
        let when = self.code[guard].controls.nonzero;
        let parts = &mut Vec::new();
        let free = if !when && self.is_old(&test, guard, parts) {
            Operand {
                register: Register {
                    file: File::Scalar(0),
                    indices: Vec::new(),
                },
                selection: Selection::Whole,
                ..test
            }
        } else {
            let (compare, sources) = self.definition(&test, guard, parts)?;
            let asks_equal = if when { Operation::Ieq } else { Operation::Ine };
            let old = sources
                .iter()
                .position(|it| self.is_old(it, compare, parts))?;
            (self.code[compare].operation() == asks_equal).then(|| sources[1 - old].clone())?
        };
        let is_ready = |operand: &Operand| {
            !operand.negate
                && !operand.absolute
                && self.is_steady(operand, self.load..self.store, &[])
        };
        (is_ready(&free) && is_ready(&self.stored_value())).then_some(free)
    }

    /// The instructions that go when the store does.
    pub fn store_with_guard(&self) -> Range<usize> {
        match self.guard {
            Some(guard) if self.is_alone_in_guard() => guard..self.store + 2,
            _ => self.store..self.store + 1,
        }
    }

    pub fn combination(&self) -> Option<Combination> {
        let mut parts = vec![self.load];
        parts.extend(self.store_with_guard());
        let (name, operand, at) = match self.guard {
            Some(_) if !self.is_alone_in_guard() => return None,
            Some(guard) => {
                let test = scalar(&self.code[guard].arguments()[0], 0);
                let when = self.code[guard].controls.nonzero;
                self.extreme(&test, guard, when, &self.stored_value(), &mut parts)?
            }
            None => self.arithmetic(&mut parts)?,
        };
        let is_independent = components(&operand, 1)
            .iter()
            .all(|&it| !self.is_derived(it, at));
        is_independent.then_some(Combination {
            name,
            operand,
            at,
            parts,
        })
    }

    fn arithmetic(&self, parts: &mut Vec<usize>) -> Option<(&'static str, Operand, usize)> {
        use Operation::*;
        let (pc, sources) = self.definition(&self.stored_value(), self.store, parts)?;
        let operation = self.code[pc].operation();
        let mut is_old = |operand: &Operand| self.is_old(operand, pc, parts);
        match (operation, &sources[..]) {
            (Iadd | And | Or | Xor | Imax | Imin | Umax | Umin, [a, b]) => {
                let other = if is_old(a) {
                    b
                } else {
                    is_old(b).then_some(a)?
                };
                Some((operation.mnemonic(), other.clone(), pc))
            }
            (Movc, [test, yes, no]) => {
                let takes_new_when = is_old(no);
                let new = if takes_new_when {
                    yes
                } else {
                    is_old(yes).then_some(no)?
                };
                self.extreme(test, pc, takes_new_when, new, parts)
            }
            _ => None,
        }
    }

    /// For a choice at `pc` that takes `new` if `test` is as `when` says, and that otherwise keeps the old value.
    fn extreme(
        &self,
        test: &Operand,
        pc: usize,
        when: bool,
        new: &Operand,
        parts: &mut Vec<usize>,
    ) -> Option<(&'static str, Operand, usize)> {
        let (compare, sources) = self.definition(test, pc, parts)?;
        let (names, asks_less) = match self.code[compare].operation() {
            Operation::Ult => (["umin", "umax"], true),
            Operation::Uge => (["umin", "umax"], false),
            Operation::Ilt => (["imin", "imax"], true),
            Operation::Ige => (["imin", "imax"], false),
            _ => return None,
        };
        let is_new_first = is_same(&sources[0], new);
        let old = &sources[usize::from(is_new_first)];
        let other = &sources[usize::from(!is_new_first)];
        if !is_same(other, new)
            || !self.is_old(old, compare, parts)
            || !self.is_steady(new, compare..pc, &[])
        {
            return None;
        }
        let takes_new_if_first_is_less = asks_less == when;
        let [smaller, larger] = names;
        let name = if takes_new_if_first_is_less == is_new_first {
            smaller
        } else {
            larger
        };
        Some((name, new.clone(), compare))
    }

    /// The instruction after the load that last wrote what `operand` holds at `pc`, and its sources. Copies are followed.
    fn definition(
        &self,
        operand: &Operand,
        pc: usize,
        parts: &mut Vec<usize>,
    ) -> Option<(usize, Vec<Operand>)> {
        let [component] = components(operand, 1)[..] else {
            return None;
        };
        let writer = (self.load..pc).rfind(|&pc| writes(&self.code[pc]).contains(&component))?;
        let instruction = &self.code[writer];
        let is_modified = operand.negate || operand.absolute || instruction.controls.saturate;
        if is_modified || operand.register.file != File::Temp {
            return None;
        }
        parts.push(writer);
        let sources = &instruction.arguments()[destinations(instruction).len()..];
        let sources: Vec<Operand> = sources
            .iter()
            .map(|it| scalar(it, component.index))
            .collect();
        match instruction.operation() {
            Operation::Mov => self.definition(&sources[0], writer, parts),
            _ => Some((writer, sources)),
        }
    }

    /// Whether an operand holds the loaded value at `pc`. If so, the copies that it came by join `parts`.
    fn is_old(&self, operand: &Operand, pc: usize, parts: &mut Vec<usize>) -> bool {
        let mut copies = Vec::new();
        let is_old = self
            .definition(operand, pc, &mut copies)
            .is_some_and(|(writer, _)| writer == self.load);
        if is_old {
            parts.extend(copies);
        }
        is_old
    }

    /// Whether a component may hold something made from the loaded value at `pc`.
    fn is_derived(&self, component: Component, pc: usize) -> bool {
        let mut derived = vec![self.loaded];
        for instruction in &self.code[self.load + 1..pc] {
            let is_derived = reads(instruction).iter().any(|it| derived.contains(it));
            let written = writes(instruction);
            derived.retain(|it| !written.contains(it));
            derived.extend(written.into_iter().filter(|_| is_derived));
        }
        derived.contains(&component)
    }

    /// Whether a scalar operand keeps its value through these instructions, once those of `removed` are gone.
    pub fn is_steady(&self, operand: &Operand, through: Range<usize>, removed: &[usize]) -> bool {
        let read = components(operand, 1);
        through.filter(|pc| !removed.contains(pc)).all(|pc| {
            let writes_array = |it: &Operand| it.register.file == File::IndexableTemp;
            let changes_array =
                writes_array(operand) && destinations(&self.code[pc]).iter().any(writes_array);
            !changes_array && !writes(&self.code[pc]).iter().any(|it| read.contains(it))
        })
    }

    pub fn can_delay_load_to(&self, pc: usize) -> bool {
        let mut between = self.code[self.load + 1..pc].iter();
        between.all(|it| !reads(it).contains(&self.loaded) && !writes(it).contains(&self.loaded))
    }

    /// Whether an instruction outside `parts` may read what the one at `pc` writes.
    pub fn is_read_outside(&self, pc: usize, parts: &[usize]) -> bool {
        let mut live = writes(&self.code[pc]);
        let reads_any = |at: usize, live: &[Component]| {
            !parts.contains(&at) && reads(&self.code[at]).iter().any(|it| live.contains(it))
        };
        for at in pc + 1..self.code.len() {
            if reads_any(at, &live) {
                return true;
            }
            if steers(&self.code[at]) && !parts.contains(&at) {
                // Past a branch any later instruction may run, and in a loop or a subroutine an earlier one.
                let goes_back =
                    |it: &Instruction| matches!(it.operation(), Operation::Loop | Operation::Label);
                let first = if self.code[..pc].iter().any(goes_back) {
                    0
                } else {
                    at
                };
                return (first..self.code.len()).any(|at| reads_any(at, &live));
            }
            let written = writes(&self.code[at]);
            live.retain(|it| !written.contains(it));
        }
        false
    }

    /// Whether the instructions from the load to the store give the same result when they run again.
    pub fn can_repeat(&self) -> bool {
        if let Some(guard) = self.guard {
            // A turn that failed may leave values there which the last turn does not replace.
            let own: Vec<usize> = (self.load..self.store + 2).collect();
            if !self.ends_guard() || (guard..self.store).any(|pc| self.is_read_outside(pc, &own)) {
                return false;
            }
        }
        let between = &self.code[self.load + 1..self.store];
        let all_written: Vec<Component> = between.iter().flat_map(writes).collect();
        let mut written = vec![self.loaded];
        for instruction in between {
            let results = destinations(instruction);
            let only_computes = !results.is_empty()
                && instruction.operation().atomic().is_none()
                && instruction.operation().wave().is_none()
                && results
                    .iter()
                    .all(|it| matches!(it.register.file, File::Temp | File::Null));
            let reads_last_turn = reads(instruction)
                .iter()
                .any(|it| all_written.contains(it) && !written.contains(it));
            let is_guard = instruction.operation() == Operation::If;
            if !(only_computes || is_guard) || reads_last_turn {
                return false;
            }
            written.extend(writes(instruction));
        }
        let stored = components(&self.stored_value(), 1);
        let tested = |guard: usize| {
            reads(&self.code[guard])
                .iter()
                .any(|&it| self.is_derived(it, guard))
        };
        stored.iter().any(|&it| self.is_derived(it, self.store)) || self.guard.is_some_and(tested)
    }
}
