//! Calls: finding what a name means, and passing arguments from left to right.

use std::rc::Rc;

use super::Lowerer;
use super::function::{Frame, Results};
use crate::ast::{ExprId, Ident};
use crate::ir::Words;
use crate::lower::arithmetic::convert;
use crate::lower::data::place::{Argument, Place};
use crate::lower::data::value::Value;
use crate::lower::memory::{access, variables};
use crate::lower::names::functions::{Function, Parameter};
use crate::lower::names::{overloads, scope};
use crate::lower::resources::buffers::first_out;
use crate::lower::resources::method::Call;
use crate::lower::resources::{buffers, textures};
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Type};

impl<'a> Lowerer<'a> {
    fn resource_method(
        &mut self,
        base: &Place,
        name: &Ident,
        ids: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let Type::Object(object) = &base.ty else {
            return Err(self.cx.no_method(&base.ty, name));
        };
        buffers::require_method(&mut self.cx, object, name)?;
        let handle = access::handle(&mut self.cx, base, at)?;
        let first_out = first_out(object, &name.name, ids.len());
        let arguments = self.arguments(ids, &|_, position| position >= first_out)?;
        self.cx.locate(at);
        let call = Call {
            object,
            handle,
            name,
            arguments: &arguments,
            at,
        };
        if let Family::Stream(_) = object.family {
            self.pipeline.stream_method(&mut self.cx, &call)
        } else if object.family.is_typed() {
            textures::texture_method(&mut self.cx, &call)
        } else {
            buffers::buffer_method(&mut self.cx, &call)
        }
    }

    /// Reads each argument in turn, but for those that `is_place` says may be written.
    pub(super) fn arguments(
        &mut self,
        ids: &[ExprId],
        is_place: &dyn Fn(&Self, usize) -> bool,
    ) -> Fallible<Vec<Argument>> {
        let mut arguments = Vec::with_capacity(ids.len());
        let mut outcome = Ok(());
        for (position, &id) in ids.iter().enumerate() {
            let at = self.ast[id].at;
            let argument = match is_place(self, position) {
                true => self.place_argument(id),
                false => self.value(id).map(|value| Argument {
                    value,
                    place: None,
                    at,
                }),
            };
            outcome = argument
                .map(|argument| arguments.push(argument))
                .and(outcome);
        }
        outcome.map(|()| arguments)
    }

    fn place_argument(&mut self, id: ExprId) -> Fallible<Argument> {
        let place = self.place(id)?;
        Ok(Argument {
            value: Value::new(place.ty.clone(), Words::new()),
            place: Some(Box::new(place)),
            at: self.ast[id].at,
        })
    }

    pub(super) fn call(&mut self, name: &Ident, ids: &[ExprId], at: At) -> Fallible<Value> {
        let (candidates, this) = self.candidates(name)?;
        if candidates.is_empty() {
            return self.intrinsic(name, ids, at);
        }
        self.call_among(&candidates, name, this, ids, at)
    }

    /// The functions that a name may mean, and the object if they are methods of the struct being walked.
    fn candidates(&mut self, name: &Ident) -> Fallible<(Vec<usize>, Option<Rc<Place>>)> {
        let methods = match self.frame.this.as_deref() {
            Some(Place {
                ty: Type::Struct(owner),
                ..
            }) => self.scopes.methods(owner, &name.name),
            _ => Vec::new(),
        };
        let mut candidates = Vec::new();
        let globals = self
            .scopes
            .find_globals(&name.name, scope::is_function)
            .filter(|_| methods.is_empty());
        for symbol in methods.iter().chain(globals) {
            candidates.push(scope::function_index(symbol).ok_or(Reported)?);
        }
        Ok((candidates, self.frame.this.clone()))
    }

    pub(super) fn method(
        &mut self,
        object: ExprId,
        name: &Ident,
        ids: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let object = Rc::new(self.place(object)?);
        let symbols = match &object.ty {
            Type::Object(_) => return self.resource_method(&object, name, ids, at),
            Type::Struct(owner) => self.scopes.methods(owner, &name.name),
            _ => Vec::new(),
        };
        if symbols.is_empty() {
            return Err(self.cx.no_method(&object.ty, name));
        }
        let candidates: Vec<usize> = symbols
            .iter()
            .map(scope::function_index)
            .collect::<Option<_>>()
            .ok_or(Reported)?;
        access::note_change(&mut self.cx, &object);
        self.call_among(&candidates, name, Some(object), ids, at)
    }

    fn call_among(
        &mut self,
        candidates: &[usize],
        name: &Ident,
        this: Option<Rc<Place>>,
        ids: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let may_be_out = |lowerer: &Self, position: usize| {
            candidates.iter().any(|&index| {
                lowerer.functions[index]
                    .parameters
                    .get(position)
                    .is_some_and(Parameter::is_out)
            }) || lowerer.library.writes(&name.name, position)
        };
        let arguments = self.arguments(ids, &may_be_out)?;
        let candidates: Vec<_> = candidates
            .iter()
            .map(|&index| self.functions[index].clone())
            .collect();
        let caller = self.frame.function.clone();
        let has_intrinsic = self.library.takes(&name.name, arguments.len());
        match overloads::best_overload(
            &mut self.cx,
            &candidates,
            name,
            &arguments,
            caller.as_deref(),
            has_intrinsic,
            at,
        )? {
            Some(function) => self.invoke(&function, this, &arguments, at),
            None => self.apply_intrinsic(name, &arguments, at),
        }
    }

    pub(super) fn invoke(
        &mut self,
        function: &Rc<Function<'a>>,
        this: Option<Rc<Place>>,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        let inputs = self.inputs(function, arguments, at)?;
        let results = match function.syntax.body {
            _ if self.cx.is_checking && function.syntax.name.at.file != At::BUILT_IN => {
                self.unknown_results(function, at)
            }
            Some(body) if !self.callers.contains(&body) => {
                self.callers.push(body);
                let frame = Frame {
                    this: this.filter(|_| function.owner.is_some()),
                    ..Frame::default()
                };
                let results = self.inline(function, frame, inputs);
                self.callers.pop();
                results
            }
            _ => Err(self.cannot_inline(function, at)),
        };
        self.copy_out(function, results?, arguments)
    }

    fn cannot_inline(&mut self, function: &Function, at: At) -> Reported {
        let name = &function.syntax.name.name;
        self.cx.error(
            at,
            match function.syntax.body {
                Some(_) => format!("`{name}` calls itself, and HLSL has no recursion"),
                None => format!("`{name}` is declared, but has no body"),
            },
        )
    }

    pub(super) fn inputs(
        &mut self,
        function: &Function<'a>,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Vec<Option<Value>>> {
        let mut inputs = Vec::with_capacity(function.parameters.len());
        for (position, parameter) in function.parameters.iter().enumerate() {
            inputs.push(match arguments.get(position) {
                None => self.default_argument(function, parameter)?,
                Some(argument) if parameter.is_in() => {
                    let value = access::argument_value(&mut self.cx, argument)?;
                    self.cx.locate(argument.at);
                    Some(convert::convert(
                        &mut self.cx,
                        value,
                        &parameter.ty,
                        argument.at,
                    )?)
                }
                Some(_) => None,
            });
        }
        self.cx.locate(at);
        Ok(inputs)
    }

    /// A default is read where its function is declared, and sees none of the caller's names.
    fn default_argument(
        &mut self,
        function: &Function<'a>,
        parameter: &Parameter,
    ) -> Fallible<Option<Value>> {
        let caller = self.enter_frame(Frame::default(), function.view.clone());
        let origin = self.cx.out.origin;
        let value = self.value_for(
            parameter.default,
            &parameter.declarator.name,
            parameter.ty.clone(),
        );
        self.leave_frame(caller);
        self.cx.out.origin = origin;
        Ok(value?.1)
    }

    fn unknown_results(&mut self, function: &Function, at: At) -> Fallible<Results> {
        let outs = function
            .parameters
            .iter()
            .filter(|parameter| parameter.is_out());
        let outs = outs
            .map(|parameter| variables::unknown(&mut self.cx, &parameter.ty, at))
            .collect::<Fallible<_>>()?;
        Ok((
            variables::unknown(
                &mut self.cx,
                function.returns.as_ref().unwrap_or(&Type::Void),
                at,
            )?,
            outs,
        ))
    }

    fn copy_out(
        &mut self,
        function: &Function,
        (result, outs): Results,
        arguments: &[Argument],
    ) -> Fallible<Value> {
        let written = function
            .parameters
            .iter()
            .zip(arguments)
            .filter(|(parameter, _)| parameter.is_out());
        written.zip(outs).try_for_each(|((_, argument), value)| {
            access::write_argument(&mut self.cx, argument, value)
        })?;
        Ok(result)
    }
}
