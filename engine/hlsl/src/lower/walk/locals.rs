//! Declares local variables, and reads initial values.

use crate::lower::arithmetic::bit_fields;
use std::rc::Rc;

use super::Lowerer;
use crate::ast::{Declaration, Declarator, ExprId, ExprKind, Ident, Modifiers};
use crate::lower::arithmetic::convert;
use crate::lower::data::place::Place;
use crate::lower::data::value::Value;
use crate::lower::memory::variables;
use crate::lower::names::scope::Symbol;
use crate::report::Fallible;
use crate::types::Type;

impl<'a> Lowerer<'a> {
    pub(super) fn local_variables(&mut self, declaration: &'a Declaration) {
        if declaration.ty.is_inferred() {
            for declarator in &declaration.declarators {
                self.name_value(declarator);
            }
            return;
        }
        let base = self.resolve(&declaration.ty);
        let modifiers = declaration.ty.modifiers;
        for declarator in &declaration.declarators {
            let symbol = base
                .clone()
                .and_then(|base| self.local_variable(declarator, base, modifiers));
            self.scopes.declare(
                &mut self.cx,
                &declarator.name,
                symbol.unwrap_or(Symbol::Broken),
            );
        }
    }

    fn name_value(&mut self, declarator: &Declarator) {
        let value = declarator
            .initial
            .and_then(|initial| self.value(initial).ok());
        self.scopes.declare(
            &mut self.cx,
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
            self.cx.error(
                name.at,
                format!("`{}` cannot be `groupshared` inside a function", name.name),
            );
            return Err(self
                .cx
                .report
                .help("declare it outside, above the function"));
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
            return Err(self.cx.error(
                name.at,
                format!("`{}` is `const`, so it needs an initial value", name.name),
            ));
        }
        self.cx.locate(name.at);
        Ok(Symbol::Variable(Rc::new(variables::variable(
            &mut self.cx,
            declarator,
            ty,
            modifiers,
            value,
        )?)))
    }

    fn local_static(
        &mut self,
        declarator: &'a Declarator,
        ty: Type,
        modifiers: Modifiers,
    ) -> Fallible<Symbol> {
        self.cx.spend(self.statics.len() / 4, declarator.name.at)?;
        match self.statics.iter().position(|known| {
            known.declarator.number == declarator.number
                && known.view.namespace == self.scopes.visibility.view.namespace
        }) {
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
            return self.cx.charge_value(&ty, name.at).map(|()| (ty, None));
        };
        let mut parts = Vec::new();
        let at = self.ast[initial].at;
        let is_list = matches!(self.ast[initial].kind, ExprKind::List(_));
        if !is_list && ty.numeric().is_some() {
            let value = self.value(initial)?;
            return convert::convert(&mut self.cx, value, &ty, at).map(|value| (ty, Some(value)));
        }
        self.list_parts(initial, &mut parts)?;
        let given: usize = parts
            .iter()
            .map(|part| bit_fields::list_length(&part.ty))
            .sum();
        if let Type::Array(array) = &ty
            && array.length == 0
        {
            self.cx.charge_value(&array.element, at)?;
            let length = given.div_ceil(bit_fields::list_length(&array.element).max(1));
            ty = self.bounded(Type::array(array.element.clone(), length as u32), at)?;
        }
        self.require_complete(&ty, name)?;
        self.cx.charge_value(&ty, name.at)?;
        let value = match parts.pop_if(|_| !is_list) {
            Some(value) => convert::convert(&mut self.cx, value, &ty, at)?,
            None if ty.summary().has_bit_fields
                || parts.iter().any(|part| part.ty.summary().has_bit_fields) =>
            {
                bit_fields::assemble(&mut self.cx, &parts, &ty, at)?
            }
            None => convert::assemble(&mut self.cx, parts, &ty, at)?,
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
}
