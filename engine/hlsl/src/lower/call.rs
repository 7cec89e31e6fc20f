//! Calls: choosing among overloads and intrinsics, and passing arguments from left to right.

use std::rc::Rc;

use super::function::{Frame, Function, Parameter, Results};
use super::place::Place;
use super::scope::{self, Symbol, Viewpoint};
use super::{Lowerer, Value, convert, operators};
use crate::ast::{self, ExprId, Ident};
use crate::ir::Words;
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Numeric, Struct, Type};
use lanewise_program::prose::counted;

pub struct Argument {
    /// Only its type, while `place` is waiting to be read.
    pub value: Value,
    /// Where it may be an `out` argument.
    pub place: Option<Box<Place>>,
    pub at: At,
}

impl Argument {
    pub fn to_place(&self) -> Place {
        self.place
            .as_deref()
            .cloned()
            .unwrap_or_else(|| Place::of(self.value.clone()))
    }
}

/// A function that fits a call, after how far its arguments stray.
type Fit<'a> = (u64, Rc<Function<'a>>);

impl<'a> Lowerer<'a> {
    /// Reads each argument in turn, but for those that `is_place` says may be written.
    pub(super) fn arguments(
        &mut self,
        ids: &[ExprId],
        is_place: &dyn Fn(&Self, usize) -> bool,
    ) -> Fallible<Vec<Argument>> {
        let (mut arguments, mut outcome) = (Vec::with_capacity(ids.len()), Ok(()));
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

    pub(super) fn argument_value(&mut self, argument: &Argument) -> Fallible<Value> {
        argument.place.as_ref().map_or_else(
            || Ok(argument.value.clone()),
            |place| self.load(place, argument.at),
        )
    }

    /// Writes an `out` argument.
    pub(super) fn give(&mut self, argument: &Argument, value: Value) -> Fallible<()> {
        let place = argument.to_place();
        self.assign(&place, value, argument.at).map(drop)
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
            }) => self.methods(owner, &name.name),
            _ => Vec::new(),
        };
        let mut candidates = Vec::new();
        let globals = self
            .find_globals(&name.name, scope::is_function)
            .filter(|_| methods.is_empty());
        for symbol in methods.iter().chain(globals) {
            candidates.push(scope::function_index(symbol).ok_or(Reported)?);
        }
        Ok((candidates, self.frame.this.clone()))
    }

    /// The methods of this name in a struct, or else in the nearest of its bases that has any.
    fn methods(&self, owner: &Rc<Struct>, name: &str) -> Vec<Symbol> {
        let owners = std::iter::successors(Some(owner), |owner| owner.base.as_ref());
        let own = |owner: &Rc<Struct>| -> Vec<Symbol> {
            self.scopes
                .qualified(&format!("{}::{name}", owner.name))
                .filter(|symbol| scope::is_function(symbol))
                .cloned()
                .collect()
        };
        owners
            .map(own)
            .find(|methods| !methods.is_empty())
            .unwrap_or_default()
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
            Type::Struct(owner) => self.methods(owner, &name.name),
            _ => Vec::new(),
        };
        if symbols.is_empty() {
            return Err(self.no_method(&object.ty, name));
        }
        let candidates: Vec<usize> = symbols
            .iter()
            .map(scope::function_index)
            .collect::<Option<_>>()
            .ok_or(Reported)?;
        self.note_change(&object);
        self.call_among(&candidates, name, Some(object), ids, at)
    }

    pub(super) fn no_method(&mut self, ty: &Type, name: &Ident) -> Reported {
        self.error(name.at, format!("`{ty}` has no method `{}`", name.name))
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
            }) || lowerer.intrinsic_writes(&name.name, position)
        };
        let arguments = self.arguments(ids, &may_be_out)?;
        match self.best_overload(candidates, name, &arguments, at)? {
            Some(function) => self.invoke(&function, this, &arguments, at),
            None => self.apply_intrinsic(name, &arguments, at),
        }
    }

    /// `None` where the intrinsic of the same name fits better.
    fn best_overload(
        &mut self,
        candidates: &[usize],
        name: &Ident,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Option<Rc<Function<'a>>>> {
        self.spend(
            candidates.len()
                * arguments
                    .iter()
                    .map(|argument| 1 + argument.value.ty.words() as usize / 8)
                    .sum::<usize>(),
            at,
        )?;
        let functions = candidates.iter().map(|&index| &self.functions[index]);
        let fits: Vec<Fit> = functions
            .filter_map(|function| Some((distance(function, arguments)?, function.clone())))
            .collect();
        let least = fits.iter().map(|fit| fit.0).min();
        // As in fxc, an overload of an intrinsic wins even by spreading a scalar, but never so as to call itself.
        let is_itself = |fit: &Fit| {
            self.frame
                .function
                .as_ref()
                .is_some_and(|caller| caller.syntax.body == fit.1.syntax.body)
        };
        let has_close_fit = fits
            .iter()
            .any(|fit| fit.0 < convert::CLOSE && (fit.0 == 0 || !is_itself(fit)));
        let is_numeric = arguments
            .iter()
            .all(|argument| argument.value.ty.numeric().is_some());
        let is_method = self.functions[candidates[0]].owner.is_some();
        if is_numeric
            && !is_method
            && !has_close_fit
            && self.intrinsic_takes(&name.name, arguments.len())
        {
            return Ok(None);
        }
        let mut best = fits
            .iter()
            .filter(|fit| Some(fit.0) == least)
            .map(|fit| &fit.1);
        match (best.next(), best.next()) {
            (None, _) => Err(self.no_overload(candidates, name, arguments, at)),
            (Some(only), None) => Ok(Some(only.clone())),
            (Some(first), Some(second)) => {
                self.error(
                    at,
                    format!(
                        "this call could mean `{}` or `{}`",
                        describe(first),
                        describe(second)
                    ),
                );
                Err(self.report.help("cast the arguments to choose"))
            }
        }
    }

    fn no_overload(
        &mut self,
        candidates: &[usize],
        name: &Ident,
        arguments: &[Argument],
        at: At,
    ) -> Reported {
        const LISTED: usize = 4;
        let first = self.functions[candidates[0]].clone();
        let misfit = first
            .parameters
            .iter()
            .zip(arguments)
            .find(|(parameter, argument)| fit(parameter, argument).is_none());
        match (candidates.len(), misfit) {
            (1, Some((parameter, argument))) if arguments.len() <= first.parameters.len() => {
                let (wanted, given) = (&parameter.ty, &argument.value.ty);
                self.error(
                    argument.at,
                    format!("`{}` takes a `{wanted}` here, not a `{given}`", name.name),
                )
            }
            (1, _) => self.wrong_count(
                name,
                &counted(first.parameters.len(), "argument"),
                arguments.len(),
                at,
            ),
            _ => {
                let types: Vec<String> = arguments
                    .iter()
                    .map(|argument| argument.value.ty.to_string())
                    .collect();
                self.error(
                    at,
                    format!(
                        "no overload of `{}` takes ({})",
                        name.name,
                        types.join(", ")
                    ),
                )
            }
        };
        let known: Vec<String> = candidates
            .iter()
            .take(LISTED)
            .map(|&index| describe(&self.functions[index]))
            .collect();
        self.report
            .help(format!("it is declared as `{}`", known.join("`, `")))
    }

    pub(super) fn wrong_count(
        &mut self,
        name: &Ident,
        wanted: &str,
        given: usize,
        at: At,
    ) -> Reported {
        self.error(at, format!("`{}` takes {wanted}, not {given}", name.name))
    }

    fn invoke(
        &mut self,
        function: &Rc<Function<'a>>,
        this: Option<Rc<Place>>,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        let inputs = self.inputs(function, arguments, at)?;
        let results = match function.syntax.body {
            _ if self.is_checking && function.syntax.name.at.file != At::BUILT_IN => {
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
        self.error(
            at,
            match function.syntax.body {
                Some(_) => format!("`{name}` calls itself, and HLSL has no recursion"),
                None => format!("`{name}` is declared, but has no body"),
            },
        )
    }

    fn inputs(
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
                    let value = self.argument_value(argument)?;
                    self.locate(argument.at);
                    Some(self.convert(value, &parameter.ty, argument.at)?)
                }
                Some(_) => None,
            });
        }
        self.locate(at);
        Ok(inputs)
    }

    /// A default is read where its function is declared, and sees none of the caller's names.
    fn default_argument(
        &mut self,
        function: &Function<'a>,
        parameter: &Parameter,
    ) -> Fallible<Option<Value>> {
        let frame = Frame {
            view: function.view.clone(),
            floor: self.scopes.local_count(),
            ..Frame::default()
        };
        let (caller, origin) = (std::mem::replace(&mut self.frame, frame), self.out.origin);
        let value = self.value_for(
            parameter.default,
            &parameter.declarator.name,
            parameter.ty.clone(),
        );
        (self.frame, self.out.origin) = (caller, origin);
        Ok(value?.1)
    }

    fn unknown_results(&mut self, function: &Function, at: At) -> Fallible<Results> {
        let outs = function
            .parameters
            .iter()
            .filter(|parameter| parameter.is_out());
        let outs = outs
            .map(|parameter| self.unknown(&parameter.ty, at))
            .collect::<Fallible<_>>()?;
        Ok((
            self.unknown(function.returns.as_ref().unwrap_or(&Type::Void), at)?,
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
        written
            .zip(outs)
            .try_for_each(|((_, argument), value)| self.give(argument, value))?;
        Ok(result)
    }

    pub(super) fn call_library(
        &mut self,
        name: &str,
        values: Vec<Value>,
        at: At,
    ) -> Fallible<Value> {
        let arguments: Vec<Argument> = values
            .into_iter()
            .map(|value| Argument {
                value,
                place: None,
                at,
            })
            .collect();
        self.apply_intrinsic(
            &Ident {
                name: name.into(),
                at,
            },
            &arguments,
            at,
        )
    }

    /// Calls a function of the built-in library, in which `T` stands for the floats that its arguments meet in, and
    /// `N` for numbers of any kind.
    pub(super) fn instantiate(
        &mut self,
        syntax: &'a ast::Function,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        self.locate(at);
        let meant = self.generic_meaning(syntax, arguments, at)?;
        let key = (
            std::ptr::from_ref(syntax),
            meant.map(|(_, numeric)| (numeric.kind, numeric.shape)),
        );
        let Some(function) = self.library.instances.get(&key).cloned() else {
            let function = Rc::new(self.generic_signature(syntax, meant)?);
            let value = self.invoke(&function, None, arguments, at)?;
            if self.report.count() == 0 {
                self.library.instances.insert(key, function);
            }
            return Ok(value);
        };
        // With no constant to fold and no code to keep, walking the body again would only tell its type.
        let is_opaque = !self.out.is_recording
            && meant.is_some()
            && arguments.iter().all(|argument| argument.place.is_none())
            && arguments[0]
                .value
                .words
                .iter()
                .all(|word| word.constant().is_none());
        match &function.returns {
            Some(ty @ Type::Numeric(_)) if is_opaque => {
                self.inputs(&function, arguments, at)?;
                self.unknown(ty, at)
            }
            _ => self.invoke(&function, None, arguments, at),
        }
    }

    /// The letter that a function's parameters use, and what it stands for in this call.
    fn generic_meaning(
        &mut self,
        syntax: &'a ast::Function,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Option<(&'a Ident, Numeric)>> {
        let (mut letter, mut values) = (None, Vec::with_capacity(arguments.len()));
        for ((ty, _), argument) in syntax.parameters.iter().zip(arguments) {
            if matches!(ty.name.name.as_bytes(), b"T" | b"N")
                && !ty.modifiers.has(ast::Modifiers::OUT)
            {
                letter = letter.or(Some(&ty.name));
                values.push(&argument.value);
            }
        }
        let Some(letter) = letter else {
            return Ok(None);
        };
        let common = self.common(&values, at)?;
        let needs_floats = &*letter.name == "T" && !common.kind.is_real();
        let kind = if needs_floats {
            Kind::Float
        } else {
            operators::arithmetic(common.kind)
        };
        Ok(Some((letter, Numeric::new(kind, common.shape))))
    }

    fn generic_signature(
        &mut self,
        syntax: &'a ast::Function,
        meant: Option<(&Ident, Numeric)>,
    ) -> Fallible<Function<'a>> {
        let view = Viewpoint {
            horizon: Some(0),
            ..Viewpoint::default()
        };
        let mut function = Function {
            syntax,
            head: syntax,
            returns: None,
            parameters: Vec::new(),
            owner: None,
            view: view.clone(),
        };
        let frame = Frame {
            function: Some(Rc::new(function.clone())),
            view,
            floor: self.scopes.local_count(),
            ..Frame::default()
        };
        let (caller, outer) = (
            std::mem::replace(&mut self.frame, frame),
            self.enter_block(),
        );
        meant.into_iter().for_each(|(letter, numeric)| {
            self.declare(letter, Symbol::Type(Type::Numeric(numeric)))
        });
        let signature = self.signature(syntax, None);
        self.leave_block(outer);
        self.frame = caller;
        function = Function {
            view: function.view,
            ..signature?
        };
        Ok(function)
    }
}

fn fit(parameter: &Parameter, argument: &Argument) -> Option<u64> {
    let inwards = if parameter.is_in() {
        convert::distance(&argument.value, &parameter.ty)?
    } else {
        0
    };
    let back = || {
        convert::distance(
            &Value::new(parameter.ty.clone(), Words::new()),
            &argument.value.ty,
        )
    };
    Some(inwards.max(if parameter.is_out() { back()? } else { 0 }))
}

fn distance(function: &Function, arguments: &[Argument]) -> Option<u64> {
    function
        .parameters
        .get(arguments.len()..)?
        .iter()
        .all(|parameter| parameter.default.is_some())
        .then_some(())?;
    function
        .parameters
        .iter()
        .zip(arguments)
        .map(|(parameter, argument)| fit(parameter, argument))
        .sum()
}

fn describe(function: &Function) -> String {
    let direction = |parameter: &Parameter| {
        ["", "out ", "inout "][usize::from(parameter.is_out()) << usize::from(parameter.is_in())]
    };
    let parameters: Vec<String> = function
        .parameters
        .iter()
        .map(|p| format!("{}{}", direction(p), p.ty))
        .collect();
    format!("{}({})", function.syntax.name.name, parameters.join(", "))
}
