//! Functions: declaring them, checking their bodies, and inlining them. Arguments are copied in and out.

use std::rc::Rc;

use super::place::{Place, Root};
use super::scope::{self, Symbol, Viewpoint};
use super::semantics::Outputs;
use super::{Lowerer, Value};
use crate::ast::{self, Declarator, ExprId, Ident, Item, Modifiers, StmtKind};
use crate::ir::Word;
use crate::limits;
use crate::report::{At, Fallible};
use crate::types::Type;
use lanewise_program::isa::Opcode;

#[derive(Clone)]
pub struct Function<'a> {
    /// Its definition once that is seen, else its prototype.
    pub syntax: &'a ast::Function,
    /// Where its attributes are: as in fxc, a prototype's come before the definition's.
    pub head: &'a ast::Function,
    /// `None` for a built-in function that gives whatever its `return` does.
    pub returns: Option<Type>,
    pub parameters: Vec<Parameter<'a>>,
    /// The struct of which it is a method.
    pub owner: Option<Type>,
    pub view: Viewpoint,
}

#[derive(Clone)]
pub struct Parameter<'a> {
    pub ty: Type,
    pub modifiers: Modifiers,
    pub declarator: &'a Declarator,
    pub default: Option<ExprId>,
}

impl Parameter<'_> {
    pub fn is_in(&self) -> bool {
        self.modifiers.has(Modifiers::IN) || !self.modifiers.has(Modifiers::OUT)
    }

    /// An `inout` resource is the same resource afterwards.
    pub fn is_out(&self) -> bool {
        self.modifiers.has(Modifiers::OUT)
            && !(self.is_in() && matches!(self.ty.peeled().0, Type::Object(_)))
    }
}

/// The function being walked.
#[derive(Default)]
pub struct Frame<'a> {
    pub function: Option<Rc<Function<'a>>>,
    pub view: Viewpoint,
    pub this: Option<Rc<Place>>,
    /// Where its own locals, loops and branches begin.
    pub floor: usize,
    pub breakables: usize,
    pub depth: usize,
    /// In the entry point, what a `return` writes.
    pub outputs: Option<Rc<Outputs>>,
    pub parameters: Vec<Rc<Place>>,
    pub is_in_loop_head: bool,
    pub has_returned: bool,
    /// The flag that is set by an early `return`.
    pub returned: Option<u32>,
    pub result: Option<Place>,
}

/// What a call leaves: its result, and the last value of each `out` parameter.
pub type Results = (Value, Vec<Value>);

impl<'a> Lowerer<'a> {
    /// Each method can call all the others, wherever they stand in the struct.
    pub(super) fn declare_methods(&mut self, owner: &Type, members: &'a [Item]) {
        let first = self.functions.len();
        for member in members {
            if let Item::Function(function) = member {
                self.declare_function(
                    function,
                    Some(owner).filter(|_| !function.returns.modifiers.has(Modifiers::STATIC)),
                );
            }
        }
        let view = self.viewpoint();
        self.functions[first..]
            .iter_mut()
            .for_each(|method| Rc::make_mut(method).view = view.clone());
    }

    pub(super) fn declare_function(&mut self, syntax: &'a ast::Function, owner: Option<&Type>) {
        // `void S::method() { … }` is declared as if inside `S`.
        let split = syntax.name.name.rfind("::").map_or(0, |end| end + 2);
        let name = Ident {
            name: syntax.name.name[split..].into(),
            at: syntax.name.at,
        };
        let inner = self.qualify(&syntax.name.name[..split].trim_start_matches("::").into());
        let outer = std::mem::replace(&mut self.frame.view.namespace, inner);
        if self
            .signature(syntax, owner)
            .and_then(|function| self.add_overload(&name, function))
            .is_err()
        {
            self.declare_global(&name, Symbol::Broken);
        }
        self.frame.view.namespace = outer;
    }

    pub(super) fn signature(
        &mut self,
        syntax: &'a ast::Function,
        owner: Option<&Type>,
    ) -> Fallible<Function<'a>> {
        let returns = (!syntax.returns.is_inferred())
            .then(|| self.resolve(&syntax.returns))
            .transpose();
        let mut parameters = Vec::new();
        for (written, declarator) in &syntax.parameters {
            let ty = self
                .resolve(written)
                .and_then(|ty| self.with_lengths(ty, &declarator.lengths, declarator.name.at));
            let ty = ty.and_then(|ty| self.require_complete(&ty, &declarator.name).map(|()| ty));
            parameters.push(ty.map(|ty| Parameter {
                ty,
                modifiers: written.modifiers,
                declarator,
                default: declarator.initial,
            }));
        }
        let parameters = parameters.into_iter().collect::<Fallible<_>>()?;
        Ok(Function {
            syntax,
            head: syntax,
            returns: returns?,
            parameters,
            owner: owner.cloned(),
            view: Viewpoint::default(),
        })
    }

    fn add_overload(&mut self, name: &Ident, mut function: Function<'a>) -> Fallible<()> {
        let overloads = self.overloads(&self.qualify(&name.name));
        let is_same = |a: &Parameter, b: &Parameter| a.ty == b.ty && a.is_out() == b.is_out();
        let earlier = overloads.iter().copied().find(|&index| {
            let others = &self.functions[index].parameters;
            others.len() == function.parameters.len()
                && others
                    .iter()
                    .zip(&function.parameters)
                    .all(|(a, b)| is_same(a, b))
        });
        let index = earlier.unwrap_or(self.functions.len());
        match self.functions.get(index).cloned() {
            Some(_) if function.syntax.body.is_none() => return Ok(()),
            Some(first) if first.syntax.body.is_some() => {
                return Err(self.declared_twice(name, first.syntax.name.at));
            }
            Some(prototype) => {
                function.owner.clone_from(&prototype.owner);
                if !prototype.head.attributes.is_empty() {
                    function.head = prototype.head;
                }
                function
                    .parameters
                    .iter_mut()
                    .zip(&prototype.parameters)
                    .for_each(|(own, first)| own.default = own.default.or(first.default));
            }
            None if overloads.len() == limits::PARAMETERS => {
                return Err(self.limit(
                    name.at,
                    "this function has too many overloads",
                    limits::PARAMETERS,
                ));
            }
            None => self.declare_global(name, Symbol::Function(index)),
        }
        self.unchecked.extend(function.syntax.body.map(|_| index));
        let function = Rc::new(Function {
            view: self.viewpoint(),
            ..function
        });
        self.functions
            .resize(self.functions.len().max(index + 1), function.clone());
        self.functions[index] = function;
        Ok(())
    }

    /// The functions of a name with its namespaces.
    pub(super) fn overloads(&self, name: &str) -> Vec<usize> {
        self.scopes
            .qualified(name)
            .filter_map(scope::function_index)
            .collect()
    }

    pub(super) fn check_functions(&mut self) {
        while let Some(index) = self.unchecked.pop() {
            let (temps, arrays, statics) = (
                self.out.shader.temps,
                self.out.shader.arrays.len(),
                self.statics.len(),
            );
            let _ = self.check_function(self.functions[index].clone());
            if self.statics.len() == statics {
                self.out.shader.temps = temps;
                self.out.shader.arrays.truncate(arrays);
            }
        }
    }

    fn check_function(&mut self, function: Rc<Function<'a>>) -> Fallible<()> {
        let at = function.syntax.name.at;
        let this = function.owner.clone().map(|owner| {
            self.registers_for(&owner, at)
                .map(|storage| Place::new(owner, Root::Variable(storage)))
        });
        let arguments = function
            .parameters
            .iter()
            .map(|parameter| self.unknown(&parameter.ty, at).map(Some))
            .collect::<Fallible<_>>()?;
        self.inline(
            &function,
            Frame {
                this: this.transpose()?.map(Rc::new),
                ..Frame::default()
            },
            arguments,
        )
        .map(drop)
    }

    /// Walks a function's body. `frame` gives `this` and the entry point's outputs; an `out` parameter has no argument.
    pub(super) fn inline(
        &mut self,
        function: &Rc<Function<'a>>,
        frame: Frame<'a>,
        arguments: Vec<Option<Value>>,
    ) -> Fallible<Results> {
        let (floor, breakables, depth) = (
            self.scopes.local_count(),
            self.flow.breakables.len(),
            self.flow.depth(),
        );
        let frame = Frame {
            function: Some(function.clone()),
            view: function.view.clone(),
            floor,
            breakables,
            depth,
            ..frame
        };
        let (caller, origin) = (
            Box::new(std::mem::replace(&mut self.frame, frame)),
            self.out.origin,
        );
        let outer = self.enter_block();
        let results = self
            .bind_parameters(function, arguments)
            .and_then(|()| self.body(function));
        self.leave_block(outer);
        (self.frame, self.out.origin) = (*caller, origin);
        results
    }

    fn bind_parameters(
        &mut self,
        function: &Function<'a>,
        arguments: Vec<Option<Value>>,
    ) -> Fallible<()> {
        for (parameter, value) in function.parameters.iter().zip(arguments) {
            let modifiers = Modifiers(
                parameter.modifiers.0
                    & !if parameter.is_out() {
                        0
                    } else {
                        Modifiers::OUT
                    },
            );
            let place = Rc::new(self.variable(
                parameter.declarator,
                parameter.ty.clone(),
                modifiers,
                value,
            )?);
            self.frame.parameters.push(place.clone());
            self.declare(&parameter.declarator.name, Symbol::Variable(place));
        }
        Ok(())
    }

    fn body(&mut self, function: &Function<'a>) -> Fallible<Results> {
        let Some(StmtKind::Block(statements)) =
            function.syntax.body.map(|body| &self.ast[body].kind)
        else {
            return Ok((Value::void(), Vec::new()));
        };
        let start = self.out.shader.code.len();
        let ends = self.statements(statements).ends;
        if self.frame.outputs.is_some() {
            self.locate(function.syntax.end);
            self.finish_entry(None, function.syntax.end)?;
        }
        self.results(function, start, ends)
    }

    fn results(&mut self, function: &Function<'a>, start: usize, ends: bool) -> Fallible<Results> {
        let Ident { name, at } = &function.syntax.name;
        let (origin, end) = (self.out.origin, self.out.shader.code.len());
        self.locate(*at);
        self.frame
            .returned
            .into_iter()
            .for_each(|flag| self.set_flag(flag, Word::ZERO));
        // Where every path returns, a first value spares the result a register from the start of the shader.
        if let Some(
            place @ Place {
                root: Root::Variable(storage),
                ..
            },
        ) = &self.frame.result.clone().filter(|_| !ends)
        {
            self.write_variable(
                place,
                *storage,
                &Word::ZERO.times(place.ty.words() as usize),
            );
        }
        let added = self.out.shader.code.len() - end;
        if added > 0 {
            self.out.shader.code[start..].rotate_right(added);
        }
        self.out.origin = origin;
        let result = match (self.frame.result.take(), &function.returns) {
            (Some(place), _) => self.load(&place, function.syntax.end)?,
            (None, None | Some(Type::Void)) => Value::void(),
            (None, Some(ty)) if ends && self.is_checking && !self.frame.has_returned => {
                return Err(self.error(
                    function.syntax.end,
                    format!("`{name}` must return a `{ty}`, but has no `return`"),
                ));
            }
            (None, Some(ty)) => self.unknown(ty, *at)?,
        };
        Ok((result, self.out_values(function)?))
    }

    pub(super) fn out_values(&mut self, function: &Function) -> Fallible<Vec<Value>> {
        let mut values = Vec::new();
        for (position, parameter) in function.parameters.iter().enumerate() {
            if let Some(place) = self
                .frame
                .parameters
                .get(position)
                .filter(|_| parameter.is_out())
                .cloned()
            {
                values.push(self.load(&place, self.out.origin.at)?);
            }
        }
        Ok(values)
    }

    pub(super) fn has_returned(&mut self) -> Word {
        self.frame
            .returned
            .map_or(Word::ZERO, |flag| self.flag(flag))
    }

    pub(super) fn return_statement(&mut self, expression: Option<ExprId>, at: At) -> Fallible<()> {
        let is_first = !std::mem::replace(&mut self.frame.has_returned, true);
        let value = expression.map_or(Ok(Value::void()), |expression| self.value(expression))?;
        self.give_back(
            value,
            is_first,
            expression.map_or(at, |expression| self.ast[expression].at),
        )
    }

    fn give_back(&mut self, value: Value, is_first: bool, at: At) -> Fallible<()> {
        let Some(function) = self.frame.function.clone() else {
            return Ok(());
        };
        let (name, ty) = (
            &function.syntax.name.name,
            function.returns.clone().unwrap_or(value.ty.clone()),
        );
        let value = match (&ty, &value.ty) {
            (Type::Void, Type::Void) => value,
            (Type::Void, _) => {
                return Err(self.error(
                    at,
                    format!("`{name}` is `void`, so it cannot return a value"),
                ));
            }
            (_, Type::Void) => return Err(self.error(at, format!("`{name}` must return a `{ty}`"))),
            _ => self.convert(value, &ty, at)?,
        };
        self.locate(at);
        if self.frame.outputs.is_some() {
            return self.finish_entry(Some(value), at);
        }
        if is_first && self.flow.depth() == self.frame.depth {
            self.frame.result = Some(Place::of(value));
            return Ok(());
        }
        if self.frame.result.is_none() {
            self.frame.result = Some(Place::new(
                ty.clone(),
                Root::Variable(self.registers_for(&ty, at)?),
            ));
        }
        if let Some(
            place @ Place {
                root: Root::Variable(storage),
                ..
            },
        ) = &self.frame.result.clone()
        {
            self.write_variable(place, *storage, &value.words);
        }
        let flag = *self.frame.returned.get_or_insert_with(|| self.out.temps(1));
        self.set_flag(flag, Word::TRUE);
        if self.flow.breakables.len() > self.frame.breakables {
            self.out.flow(Opcode::Break);
        }
        Ok(())
    }
}
