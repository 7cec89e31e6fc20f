//! Variables that each thread sets when the shader starts: statics, and its own copies of uniforms.

use super::Lowerer;
use super::function::Frame;
use crate::ast::{Declarator, Modifiers};
use crate::ir::{Word, Words};
use crate::lower::data::place::Place;
use crate::lower::data::value::Value;
use crate::lower::memory::{access, variables};
use crate::lower::names::scope::{Symbol, Viewpoint};
use crate::report::{At, Fallible};
use crate::types::{Layout, Type};
use std::rc::Rc;

/// A variable that is set when the shader starts.
pub struct Static<'a> {
    pub declarator: &'a Declarator,
    modifiers: Modifiers,
    pub view: Viewpoint,
    initial: Initial,
    pub place: Rc<Place>,
}

#[derive(Clone)]
pub enum Initial {
    Known(Value),
    /// The declarator's expression, which is not a constant.
    Computed,
    /// A uniform struct that holds resources: its numbers lie in a constant buffer, and these are its handles.
    Mixed(Place, Vec<u32>),
    /// A bare global that a Unity kernel writes. Each thread starts with a copy of this constant.
    Copied(Rc<Place>),
}

impl<'a> Lowerer<'a> {
    pub(super) fn static_variable(
        &mut self,
        declarator: &'a Declarator,
        ty: Type,
        modifiers: Modifiers,
    ) -> Fallible<Symbol> {
        let (ty, value) = self.initial_value(declarator, ty)?;
        let value =
            value.unwrap_or_else(|| Value::new(ty.clone(), Word::ZERO.times(ty.words() as usize)));
        if modifiers.has(Modifiers::CONST) && value.is_constant() {
            return Ok(Symbol::Variable(Rc::new(Place::named(value))));
        }
        self.add_static(
            declarator,
            ty,
            modifiers,
            if value.is_constant() {
                Initial::Known(value)
            } else {
                Initial::Computed
            },
        )
    }

    pub(super) fn add_static(
        &mut self,
        declarator: &'a Declarator,
        ty: Type,
        modifiers: Modifiers,
        initial: Initial,
    ) -> Fallible<Symbol> {
        let place = Rc::new(variables::storage(&mut self.cx, declarator, ty, modifiers)?);
        self.statics.push(Static {
            declarator,
            modifiers,
            view: self.scopes.viewpoint(),
            initial,
            place,
        });
        Ok(Symbol::Static(self.statics.len() - 1))
    }

    /// Unity lets a kernel write a bare global, which then behaves as a `static` that starts as the constant.
    pub(super) fn copy_written_globals(&mut self) {
        let written = self.cx.written_globals.take().unwrap_or_default();
        for (declarator, constant) in std::mem::take(&mut self.bare_globals) {
            let words = constant.start..constant.start + constant.ty.size(Layout::Constants);
            if written.range(words).next().is_none() {
                continue;
            }
            self.cx.changes[declarator.number as usize] = true;
            let initial = Initial::Copied(constant.clone());
            if let Ok(copy) = self.add_static(
                declarator,
                constant.ty.clone(),
                Modifiers::default(),
                initial,
            ) {
                self.scopes.redirect(&constant, &copy);
            }
        }
    }

    /// Gives the statics from `first` on their first values, in the order of the file.
    pub(super) fn start_statics(&mut self, first: usize) -> Fallible<()> {
        let mut order: Vec<usize> = (first..self.statics.len()).collect();
        // Copies of constants come first, as other statics may read them.
        order.sort_by_key(|&index| !matches!(self.statics[index].initial, Initial::Copied(_)));
        for index in order {
            let caller = self.enter_frame(Frame::default(), self.statics[index].view.clone());
            let outcome = self.start_static(index);
            self.leave_frame(caller);
            outcome?;
        }
        Ok(())
    }

    fn start_static(&mut self, index: usize) -> Fallible<()> {
        let Static {
            declarator,
            modifiers,
            initial,
            place,
            ..
        } = &self.statics[index];
        let declarator = *declarator;
        let modifiers = *modifiers;
        let initial = initial.clone();
        let ty = place.ty.clone();

        self.cx.locate(declarator.name.at);
        let value = match initial {
            Initial::Known(value) => Some(value),
            Initial::Copied(constant) => {
                Some(access::load(&mut self.cx, &constant, declarator.name.at)?)
            }
            Initial::Computed => self.initial_value(declarator, ty.clone())?.1,
            Initial::Mixed(numbers, handles) => {
                Some(self.with_handles(&numbers, &handles, declarator.name.at)?)
            }
        };
        self.statics[index].place = Rc::new(variables::variable(
            &mut self.cx,
            declarator,
            ty,
            modifiers,
            value,
        )?);
        Ok(())
    }

    fn with_handles(&mut self, numbers: &Place, handles: &[u32], at: At) -> Fallible<Value> {
        let loaded = access::load(&mut self.cx, numbers, at)?;
        let mut rest = loaded.words.into_iter();
        let mut handles = handles.iter();
        let mut words = Words::new();
        numbers
            .ty
            .walk(Layout::Value, 0, None, &mut |ty, _, _| match ty {
                Type::Object(_) => words.extend(
                    handles
                        .next()
                        .into_iter()
                        .flat_map(|&id| [Word::Constant(id), Word::ZERO]),
                ),
                _ => words.extend(rest.by_ref().take(ty.words() as usize)),
            });
        Ok(Value::new(loaded.ty, words))
    }
}
