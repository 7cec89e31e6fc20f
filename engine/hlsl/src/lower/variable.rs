//! Local variables and parameters: their first values, their registers, and the notes that let the page find them.

use std::rc::Rc;

use super::place::{Place, Root, Storage};
use super::scope::Symbol;
use super::{Lowerer, Value};
use crate::ast::{Declaration, Declarator, ExprId, ExprKind, Ident, Modifiers};
use crate::few::Four;
use crate::ir::Word;
use crate::limits;
use crate::report::{At, Fallible};
use crate::types::{Layout, Type};
use lanewise_program::prose::counted;

/// A larger variable is not shown by name.
const SHOWN_WORDS: u32 = 256;

impl<'a> Lowerer<'a> {
    pub(super) fn local_variables(&mut self, declaration: &'a Declaration) {
        if declaration.ty.is_inferred() {
            return declaration
                .declarators
                .iter()
                .for_each(|declarator| self.name_value(declarator));
        }
        let (base, modifiers) = (self.resolve(&declaration.ty), declaration.ty.modifiers);
        for declarator in &declaration.declarators {
            let symbol = base
                .clone()
                .and_then(|base| self.local_variable(declarator, base, modifiers));
            self.declare(&declarator.name, symbol.unwrap_or(Symbol::Broken));
        }
    }

    fn name_value(&mut self, declarator: &Declarator) {
        let value = declarator
            .initial
            .and_then(|initial| self.value(initial).ok());
        self.declare(
            &declarator.name,
            value.map_or(Symbol::Broken, |value| {
                Symbol::Variable(Rc::new(Place::named(value)))
            }),
        );
    }

    fn local_variable(
        &mut self,
        declarator: &'a Declarator,
        base: Type,
        modifiers: Modifiers,
    ) -> Fallible<Symbol> {
        let name = &declarator.name;
        if modifiers.has(Modifiers::GROUPSHARED) {
            self.error(
                name.at,
                format!("`{}` cannot be `groupshared` inside a function", name.name),
            );
            return Err(self.report.help("declare it outside, above the function"));
        }
        let ty = self.with_lengths(base, &declarator.lengths, name.at)?;
        if modifiers.has(Modifiers::STATIC)
            && !(modifiers.has(Modifiers::CONST) && declarator.initial.is_some())
        {
            return self.local_static(declarator, ty, modifiers);
        }
        // A wrong initial value leaves a variable of a known type, whose uses can still be checked.
        let (ty, value) = match self.initial_value(declarator, ty.clone()) {
            Err(_) if ty.numeric().is_some() && !modifiers.has(Modifiers::CONST) => (ty, None),
            outcome => outcome?,
        };
        if modifiers.has(Modifiers::CONST) && value.is_none() {
            return Err(self.error(
                name.at,
                format!("`{}` is `const`, so it needs an initial value", name.name),
            ));
        }
        self.locate(name.at);
        Ok(Symbol::Variable(Rc::new(
            self.variable(declarator, ty, modifiers, value)?,
        )))
    }

    fn local_static(
        &mut self,
        declarator: &'a Declarator,
        ty: Type,
        modifiers: Modifiers,
    ) -> Fallible<Symbol> {
        self.spend(self.statics.len() / 4, declarator.name.at)?;
        match self
            .statics
            .iter()
            .position(|known| known.declarator.number == declarator.number)
        {
            Some(index) => Ok(Symbol::Static(index)),
            None => self.static_variable(declarator, ty, modifiers),
        }
    }

    /// The declarator's value if it has one, and its type, with a `[]` filled in from that value.
    pub(super) fn initial_value(
        &mut self,
        declarator: &Declarator,
        ty: Type,
    ) -> Fallible<(Type, Option<Value>)> {
        self.value_for(declarator.initial, &declarator.name, ty)
    }

    pub(super) fn value_for(
        &mut self,
        initial: Option<ExprId>,
        name: &Ident,
        mut ty: Type,
    ) -> Fallible<(Type, Option<Value>)> {
        let Some(initial) = initial else {
            self.require_complete(&ty, name)?;
            return self.admit(&ty, name.at).map(|()| (ty, None));
        };
        let (mut parts, at) = (Vec::new(), self.ast[initial].at);
        let is_list = matches!(self.ast[initial].kind, ExprKind::List(_));
        if !is_list && ty.numeric().is_some() {
            let value = self.value(initial)?;
            return self.convert(value, &ty, at).map(|value| (ty, Some(value)));
        }
        self.list_parts(initial, &mut parts)?;
        let given: usize = parts.iter().map(|part| part.ty.kinds().len()).sum();
        if let Type::Array(array) = &ty
            && array.length == 0
        {
            self.admit(&array.element, at)?;
            let length = given.div_ceil(array.element.kinds().len().max(1));
            ty = self.bounded(Type::array(array.element.clone(), length as u32), at)?;
        }
        self.require_complete(&ty, name)?;
        self.admit(&ty, name.at)?;
        let value = match parts.pop_if(|_| !is_list) {
            Some(value) => self.convert(value, &ty, at)?,
            None => self.assemble(parts, &ty, at)?,
        };
        Ok((ty, Some(value)))
    }

    /// The values in a list in braces. Inner braces mean nothing.
    fn list_parts(&mut self, expression: ExprId, parts: &mut Vec<Value>) -> Fallible<()> {
        match &self.ast[expression].kind {
            ExprKind::List(items) => items
                .iter()
                .try_for_each(|&item| self.list_parts(item, parts)),
            _ => self.value(expression).map(|value| parts.push(value)),
        }
    }

    /// Joins the components of several values into one, as a constructor or a list does.
    pub(super) fn assemble(&mut self, parts: Vec<Value>, ty: &Type, at: At) -> Fallible<Value> {
        let (given, wanted) = (
            parts
                .iter()
                .map(|part| part.ty.kinds().len())
                .sum::<usize>(),
            ty.kinds().len(),
        );
        if given != wanted {
            let (wanted, verb) = (
                counted(wanted, "component"),
                if given == 1 { "is" } else { "are" },
            );
            return Err(self.error(
                at,
                format!("a `{ty}` has {wanted}, but {given} {verb} given"),
            ));
        }
        self.locate(at);
        self.recast(&parts, ty, at)
    }

    /// Makes a variable. One that never changes is only a name for its value, unless it may be indexed at run time.
    pub(super) fn variable(
        &mut self,
        declarator: &Declarator,
        ty: Type,
        modifiers: Modifiers,
        value: Option<Value>,
    ) -> Fallible<Place> {
        let (at, is_const) = (declarator.name.at, modifiers.has(Modifiers::CONST));
        let is_judged = !self.is_checking || at.file == At::BUILT_IN;
        let stays = is_const
            || is_judged
                && !self.changes[declarator.number as usize]
                && !modifiers.has(Modifiers::OUT);
        match value {
            Some(value) if stays && (value.is_constant() || !ty.summary().has_arrays) => {
                if let Some(variable) = self.show(declarator, &ty) {
                    self.note_value(variable, &value);
                }
                Ok(Place::named(Value { ty, ..value }))
            }
            value => {
                let place = self.storage(declarator, ty, modifiers)?;
                if let Root::Variable(storage) = place.root {
                    self.flow.add_variable(storage, &place.ty);
                    match value {
                        Some(value) => self.write_variable(&place, storage, &value.words),
                        None => self.note_storage(storage, &place.ty),
                    }
                }
                Ok(place)
            }
        }
    }

    pub(super) fn storage(
        &mut self,
        declarator: &Declarator,
        ty: Type,
        modifiers: Modifiers,
    ) -> Fallible<Place> {
        let storage = self.registers_for(&ty, declarator.name.at)?;
        let storage = Storage {
            declarator: Some(declarator.number),
            variable: self.show(declarator, &ty),
            ..storage
        };
        let place = Place::new(ty, Root::Variable(storage));
        Ok(if modifiers.has(Modifiers::CONST) {
            place.fixed("it is `const`")
        } else {
            place
        })
    }

    /// Registers with no name.
    pub(super) fn registers_for(&mut self, ty: &Type, at: At) -> Fallible<Storage> {
        let rows = ty.size(Layout::Registers).div_ceil(4).max(1);
        if rows > limits::REGISTERS {
            return Err(self.limit(
                at,
                &format!("a `{ty}` needs too many registers"),
                limits::REGISTERS as usize,
            ));
        }
        self.spend(rows as usize, at)?;
        let first = self.out.temps(rows);
        self.out.shader.arrays.push(first..first + rows);
        Ok(Storage {
            first,
            array: self.out.shader.arrays.len() as u32 - 1,
            declarator: None,
            variable: None,
        })
    }

    /// A value that the first walk cannot know.
    pub(super) fn unknown(&mut self, ty: &Type, at: At) -> Fallible<Value> {
        self.admit(ty, at)?;
        Ok(Value::new(ty.clone(), self.out.unknown(ty.words())))
    }

    /// Numbers a variable for notes, if the page can show it.
    fn show(&mut self, declarator: &Declarator, ty: &Type) -> Option<u32> {
        let is_shown = declarator.name.at.file == At::MAIN
            && !ty.summary().has_objects
            && ty.words() <= SHOWN_WORDS;
        (is_shown && !self.is_checking).then(|| {
            self.out
                .shader
                .variables
                .push((declarator.name.name.clone(), ty.clone()));
            self.out.shader.variables.len() as u32 - 1
        })
    }

    fn note_value(&mut self, variable: u32, value: &Value) {
        for run in super::memory::runs(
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
    pub(super) fn note_storage(&mut self, storage: Storage, ty: &Type) {
        let Some(variable) = storage.variable else {
            return;
        };
        for run in super::memory::runs(&ty.leaves(Layout::Registers, 0), Layout::Registers, false) {
            self.note_row(variable, storage, run.start / 4, &run.components);
        }
    }

    pub(super) fn note_row(
        &mut self,
        variable: u32,
        storage: Storage,
        row: u32,
        components: &[u32],
    ) {
        let words: Four<Word> = components
            .iter()
            .map(|&component| Word::Temp(storage.first + row, component as u8))
            .collect();
        self.out.note(variable, row, components, &words);
    }
}
