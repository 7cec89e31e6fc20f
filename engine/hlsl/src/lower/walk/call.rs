//! Calls: finding what a name means, and passing arguments from left to right.

use std::rc::Rc;

use super::function::{Frame, Results};
use super::{Lowerer, instances};
use crate::ast::{Callee, ExprId, Ident, Modifiers};
use crate::ir::Words;
use crate::lower::arithmetic::convert;
use crate::lower::data::place::{Argument, Place};
use crate::lower::data::value::Value;
use crate::lower::memory::{access, variables};
use crate::lower::names::functions::{Function, Parameter};
use crate::lower::names::scope::{Symbol, Symbols};
use crate::lower::names::templates::Meaning;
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
        callee: &'a Callee,
        ids: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let name = &callee.name;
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
        if let Some(written) = &callee.arguments {
            match &self.meanings(written)?[..] {
                [Meaning::Type(ty)] => buffers::typed_access(&mut self.cx, &call, ty),
                _ => Err(self.cx.error(
                    name.at,
                    format!("`{}` takes one type in angle brackets", name.name),
                )),
            }
        } else if let Family::Stream(_) = object.family {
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

    pub(super) fn call(&mut self, callee: &'a Callee, ids: &[ExprId], at: At) -> Fallible<Value> {
        let name = &callee.name;
        let symbols = match &callee.scope {
            Some(written) => {
                let owner = self.resolve(written)?;
                let symbols = self.static_members(&owner, &name.name, scope::is_function);
                if symbols.is_empty() {
                    return Err(self.cx.no_method(&owner, name));
                }
                symbols
            }
            None => self.functions_named(&name.name),
        };
        if !symbols.is_empty() {
            return self.call_among(&symbols, callee, self.frame.this.clone(), ids, at);
        }
        if let Some((object, symbols)) = self.callable_variable(name)? {
            return self.call_among(&symbols, callee, Some(object), ids, at);
        }
        self.intrinsic(name, ids, at)
    }

    /// The methods of the struct being walked come before other functions.
    fn functions_named(&self, name: &str) -> Symbols {
        let this = self.frame.this.as_ref();
        let methods = this.map(|this| self.static_members(&this.ty, name, scope::is_function));
        methods
            .filter(|methods| !methods.is_empty())
            .unwrap_or_else(|| self.scopes.find_globals(name, scope::is_function))
    }

    /// The variable of this name and its `operator()`, if it has one.
    fn callable_variable(&mut self, name: &Ident) -> Fallible<Option<(Rc<Place>, Symbols)>> {
        if !self.cx.is_model_6() || self.library.has(&name.name) || !self.is_variable(&name.name) {
            return Ok(None);
        }
        let object = self.named_place(&name.name, name.at)?;
        let symbols = self.static_members(&object.ty, "operator()", scope::is_function);
        access::note_change(&mut self.cx, &object);
        Ok((!symbols.is_empty()).then(|| (Rc::new(object), symbols)))
    }

    pub(super) fn method(
        &mut self,
        object: ExprId,
        callee: &'a Callee,
        ids: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let object = Rc::new(self.place(object)?);
        if let Type::Object(_) = object.ty {
            return self.resource_method(&object, callee, ids, at);
        }
        let symbols = self.static_members(&object.ty, &callee.name.name, scope::is_function);
        if symbols.is_empty() {
            return Err(self.cx.no_method(&object.ty, &callee.name));
        }
        access::note_change(&mut self.cx, &object);
        self.call_among(&symbols, callee, Some(object), ids, at)
    }

    /// Calls a struct's `operator+` or its like. `None` if it has no such method.
    pub(super) fn overloaded_operator(
        &mut self,
        symbol: &str,
        object: &Place,
        operand: Option<&Value>,
        at: At,
    ) -> Option<Fallible<Value>> {
        let name = Ident {
            name: format!("operator{symbol}").into(),
            at,
        };
        let symbols = self.static_members(&object.ty, &name.name, scope::is_function);
        if symbols.is_empty() {
            return None;
        }
        let argument = operand.map(|value| Argument {
            value: value.clone(),
            place: None,
            at,
        });
        access::note_change(&mut self.cx, object);
        Some(self.call_with(
            &symbols,
            &name,
            None,
            Some(Rc::new(object.clone())),
            argument.as_slice(),
            at,
        ))
    }

    fn call_among(
        &mut self,
        symbols: &[Symbol],
        callee: &'a Callee,
        this: Option<Rc<Place>>,
        ids: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let name = &callee.name;
        if symbols
            .iter()
            .any(|symbol| matches!(symbol, Symbol::Broken))
        {
            return Err(Reported);
        }
        let given = callee
            .arguments
            .as_ref()
            .map(|written| self.meanings(written))
            .transpose()?;
        let may_be_out = |lowerer: &Self, position: usize| {
            symbols
                .iter()
                .any(|symbol| lowerer.writes(symbol, position))
                || lowerer.library.writes(&name.name, position)
        };
        let arguments = self.arguments(ids, &may_be_out)?;
        self.call_with(symbols, name, given.as_deref(), this, &arguments, at)
    }

    /// Whether a function or a template writes its argument at this position.
    fn writes(&self, symbol: &Symbol, position: usize) -> bool {
        match *symbol {
            Symbol::Function(index) => self.functions[index]
                .parameters
                .get(position)
                .is_some_and(Parameter::is_out),
            Symbol::FunctionTemplate(index) => {
                let function = instances::function_of(self.templates.declared[index].syntax);
                let parameter = function.and_then(|function| function.parameters.get(position));
                parameter.is_some_and(|(ty, _)| ty.modifiers.has(Modifiers::OUT))
            }
            _ => false,
        }
    }

    /// `given` holds what the call has in angle brackets.
    fn call_with(
        &mut self,
        symbols: &[Symbol],
        name: &Ident,
        given: Option<&[Meaning]>,
        this: Option<Rc<Place>>,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        let mut candidates = Vec::new();
        for symbol in symbols {
            match *symbol {
                Symbol::Function(index) if given.is_none() => {
                    candidates.push(self.functions[index].clone())
                }
                Symbol::Function(_) => {}
                Symbol::FunctionTemplate(index) => candidates.extend(self.function_instance(
                    index,
                    given.unwrap_or(&[]),
                    arguments,
                    at,
                )?),
                _ => return Err(Reported),
            }
        }
        if candidates.is_empty() && self.library.takes(&name.name, arguments.len()) {
            return self.apply_intrinsic(name, arguments, at);
        }
        if candidates.is_empty() {
            self.cx.error(
                at,
                format!("no instance of the template `{}` fits this call", name.name),
            );
            return Err(self.cx.report.help(format!(
                "give what cannot be deduced in angle brackets, as in `{}<uint>(…)`",
                name.name
            )));
        }
        let caller = self.frame.function.clone();
        let has_intrinsic = self.library.takes(&name.name, arguments.len());
        match overloads::best_overload(
            &mut self.cx,
            &candidates,
            name,
            arguments,
            caller.as_deref(),
            has_intrinsic,
            at,
        )? {
            Some(function) => self.invoke(&function, this, arguments, at),
            None => self.apply_intrinsic(name, arguments, at),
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
        let results = match function.body() {
            _ if self.cx.is_checking && function.syntax.name.at.file != At::BUILT_IN => {
                self.functions.note_call(function);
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
