//! Opens and closes branches and loops, and notes where paths join that the variables written on the way are back
//! in their own registers.

use smallvec::SmallVec;

use super::Context;
use crate::ast::{ExprId, Loop};
use crate::ir::{Base, Op, Word};
use crate::lower::data::place::Storage;
use crate::lower::data::runs;
use crate::lower::data::value::Value;
use crate::report::At;
use crate::types::{Layout, Type};
use lanewise_program::diagnostic::Span;
use lanewise_program::isa::Operation;

#[derive(Default)]
pub struct Flow<'a> {
    /// For each construct that is open, how long `written` and the code were when it began.
    open: Vec<(usize, usize)>,
    /// The loops and switches that are open, through every inlined call.
    pub breakables: Vec<Breakable<'a>>,
    /// The variables in scope that have registers and notes, in the order of their numbers.
    variables: Vec<(Storage, Type)>,
    written: Vec<u32>,
}

pub struct Breakable<'a> {
    /// `None` for a switch.
    pub repeats: Option<&'a Loop>,
    pub at: At,
    /// Its place in the scenario's own file.
    pub span: Span,
    /// How many locals there were outside its body.
    pub locals: usize,
    pub is_broken: bool,
    /// The step of a `for`, unless that runs at the top of the next turn.
    pub step: Option<ExprId>,
}

impl Flow<'_> {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn add_variable(&mut self, storage: Storage, ty: &Type) {
        self.variables
            .extend(storage.variable.map(|_| (storage, ty.clone())));
    }

    pub fn forget_variables(&mut self, first: u32) {
        self.variables.truncate(
            self.variables
                .partition_point(|(storage, _)| storage.variable < Some(first)),
        );
    }

    pub fn note_write(&mut self, storage: Storage) {
        self.written
            .extend(storage.variable.filter(|_| !self.open.is_empty()));
    }
}

impl Context<'_> {
    /// Marks the start of the construct whose first instruction has just been made.
    pub fn open(&mut self) {
        self.flow
            .open
            .push((self.flow.written.len(), self.out.shader.code.len()));
    }

    pub fn begin_if(&mut self, test: Word, when: bool) {
        self.out.branch(Op::Flow(Operation::If), test, when);
        self.open();
    }

    pub fn begin_else(&mut self) {
        self.out.flow(Operation::Else);
        self.note_join();
    }

    /// Ends the constructs that are open beyond `depth`, all of which are `if`s.
    pub fn end_ifs(&mut self, depth: usize) {
        while self.flow.depth() > depth {
            self.close(Operation::Endif);
        }
    }

    pub fn close(&mut self, end: Operation) {
        self.out.flow(end);
        let first_note = self.out.shader.code.len();
        self.note_join();
        if let (Some((_, start)), Operation::Endloop) = (self.flow.open.pop(), end) {
            let notes = self.out.shader.code[first_note..].to_vec();
            self.out.shader.code.splice(start..start, notes);
        }
    }

    /// Notes each variable that has been written in the innermost construct.
    pub fn note_join(&mut self) {
        let mut written = self
            .flow
            .written
            .split_off(self.flow.open.last().map_or(0, |&(mark, _)| mark));
        written.sort();
        written.dedup();
        for variable in written {
            if self.note_variable(variable) {
                self.flow.written.push(variable);
            }
        }
    }

    /// Notes the whole of a variable, and says whether it is still in scope.
    pub fn note_variable(&mut self, variable: u32) -> bool {
        let found = self
            .flow
            .variables
            .binary_search_by_key(&Some(variable), |(storage, _)| storage.variable);
        let Ok((storage, ty)) = found.map(|index| self.flow.variables[index].clone()) else {
            return false;
        };
        self.note_storage(storage, &ty);
        true
    }

    /// A flag is a temporary that the compiler keeps for itself.
    pub fn set_flag(&mut self, flag: u32, value: Word) {
        self.out.write(Base::Temp(flag), &[0], &[value]);
    }

    pub fn flag(&mut self, flag: u32) -> Word {
        self.out.read(Base::Temp(flag), &[0])[0]
    }

    pub fn note_value(&mut self, variable: u32, value: &Value) {
        for run in runs::runs(
            &value.ty.leaves(Layout::Registers, 0),
            Layout::Registers,
            false,
        ) {
            self.out.note(
                variable,
                run.start / 4,
                &run.components,
                &run.words(&value.words),
            );
        }
    }

    /// Notes that the whole of a variable is in its own registers.
    pub fn note_storage(&mut self, storage: Storage, ty: &Type) {
        let Some(variable) = storage.variable else {
            return;
        };
        for run in runs::runs(&ty.leaves(Layout::Registers, 0), Layout::Registers, false) {
            self.note_row(variable, storage, run.start / 4, &run.components);
        }
    }

    pub fn note_row(&mut self, variable: u32, storage: Storage, row: u32, components: &[u32]) {
        let words: SmallVec<[Word; 4]> = components
            .iter()
            .map(|&component| Word::Temp(storage.first + row, component as u8))
            .collect();
        self.out.note(variable, row, components, &words);
    }
}
