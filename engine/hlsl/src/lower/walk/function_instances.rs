//! The instances of function templates. Among overloads that fit equally, a plain function comes before one of these.

use super::Lowerer;
use super::instances::function_of;
use crate::ast::{self, Ident};
use crate::lower::data::place::Argument;
use crate::lower::names::functions::Function;
use crate::lower::names::templates::Meaning;
use crate::report::{At, Fallible, Reported};
use crate::types::Type;
use std::rc::Rc;

impl<'a> Lowerer<'a> {
    /// The instance of a function template for a call. `None` if the call rules the template out.
    pub(super) fn function_instance(
        &mut self,
        index: usize,
        given: &[Meaning],
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Option<Rc<Function<'a>>>> {
        let syntax = self.templates.declared[index].syntax;
        self.charge_instance(at)?;
        let written = function_of(syntax).ok_or(Reported)?;
        let mut deduction = self.deduction(&syntax.parameters, given);
        // A literal gives way to the other arguments, as it does in arithmetic.
        for takes_literals in [false, true] {
            for ((ty, declarator), argument) in written.parameters.iter().zip(arguments) {
                if argument.value.literal.is_some() == takes_literals {
                    deduction.match_type(ty, &declarator.lengths, &argument.value.ty);
                }
            }
        }
        let deduced = deduction.meanings;
        let errors = self.cx.report.count();
        let was_trying = std::mem::replace(&mut self.templates.is_trying, true);
        let instance = self.function_for(index, written, deduced, at);
        self.templates.is_trying = was_trying;
        match instance {
            Err(_) if self.cx.report.count() == errors && !self.cx.report.is_stopped() => Ok(None),
            other => other,
        }
    }

    fn function_for(
        &mut self,
        index: usize,
        written: &'a ast::Function,
        deduced: Vec<Option<Meaning>>,
        at: At,
    ) -> Fallible<Option<Rc<Function<'a>>>> {
        let parameters = &self.templates.declared[index].syntax.parameters;
        let Some(meanings) =
            self.on_trial(index, |this| this.bind_arguments(parameters, deduced))?
        else {
            return Ok(None);
        };
        let known = &self.templates.declared[index].functions;
        self.cx.spend(known.len(), at)?;
        if let Some((_, function)) = known.iter().find(|(other, _)| *other == meanings) {
            return Ok(Some(function.clone()));
        }
        let given = || meanings.iter().cloned().map(Some).collect();
        let owner = self.templates.declared[index].owner.clone();
        let general = self.on_trial(index, |this| {
            this.bind_arguments(parameters, given())?;
            this.signature(written, owner.as_ref())
        })?;
        let special = self.special_function(index, &general, &meanings, at)?;
        let view = self.in_instance(index, &meanings, at, |this, _| {
            if special.is_none() {
                this.bind_arguments(parameters, given())?;
            }
            Ok(this.scopes.viewpoint())
        })?;
        let is_parameter = |name: &Ident| {
            parameters
                .iter()
                .any(|parameter| parameter.name.name == name.name)
        };
        let bare = written
            .parameters
            .iter()
            .filter(|(ty, declarator)| is_parameter(&ty.name) && declarator.lengths.is_empty());
        let function = Rc::new(Function {
            view,
            genericity: 1 + bare.count(),
            ..special.unwrap_or(general)
        });
        self.templates.declared[index]
            .functions
            .push((meanings, function.clone()));
        Ok(Some(function))
    }

    /// The specialisation that has these arguments and this signature.
    fn special_function(
        &mut self,
        index: usize,
        general: &Function<'a>,
        meanings: &[Meaning],
        at: At,
    ) -> Fallible<Option<Function<'a>>> {
        let specialisations = self.templates.declared[index].specialisations.clone();
        self.cx.spend(64 * specialisations.len(), at)?;
        for written in specialisations
            .into_iter()
            .filter_map(function_of)
            .filter(|written| written.body.is_some())
        {
            let (stated, special) = self.on_trial(index, |this| -> Fallible<_> {
                let stated = this.meanings(written.arguments.as_deref().unwrap_or(&[]))?;
                Ok((stated, this.signature(written, general.owner.as_ref())?))
            })?;
            let types = |function: &Function| -> Vec<Type> {
                function
                    .parameters
                    .iter()
                    .map(|parameter| parameter.ty.clone())
                    .collect()
            };
            if meanings.starts_with(&stated)
                && special.returns == general.returns
                && types(&special) == types(general)
            {
                return Ok(Some(special));
            }
        }
        Ok(None)
    }
}
