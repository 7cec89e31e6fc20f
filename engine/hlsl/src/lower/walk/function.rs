//! Functions: declaring them, checking their bodies, and inlining them. Arguments are copied in and out.

use std::rc::Rc;

use super::{Lowerer, instances};
use crate::ast::{ExprId, Ident, Item, Modifiers, StmtKind};
use crate::ir::Word;
use crate::lower::arithmetic::convert;
use crate::lower::data::place::{Place, Root};
use crate::lower::data::value::Value;
use crate::lower::memory::{access, variables};
use crate::lower::names::functions::{Function, Parameter};
use crate::lower::names::scope::{Symbol, Viewpoint, Visibility};
use crate::lower::pipeline::semantics::Outputs;
use crate::report::{At, Fallible};
use crate::types::Type;
use crate::{ast, limits};
use lanewise_program::isa::Operation;

/// The function being walked.
#[derive(Default)]
pub struct Frame<'a> {
    pub function: Option<Rc<Function<'a>>>,
    pub this: Option<Rc<Place>>,
    /// Where its own loops and branches begin.
    pub breakables: usize,
    pub depth: usize,
    /// In the entry point, what a `return` writes.
    pub outputs: Option<Rc<Outputs>>,
    pub parameters: Vec<Rc<Place>>,

    pub has_returned: bool,
    /// The flag that is set by an early `return`.
    pub returned: Option<u32>,
    pub result: Option<Place>,
}

/// What to restore when a frame ends. It is boxed, as inlining nests deeply.
pub struct Caller<'a> {
    frame: Frame<'a>,
    visibility: Visibility,
}

/// What a call leaves: its result, and the last value of each `out` parameter.
pub type Results = (Value, Vec<Value>);

impl<'a> Lowerer<'a> {
    /// Each method can call all the others, wherever they stand in the struct.
    pub(super) fn declare_methods(&mut self, owner: &Type, members: &'a [Item]) {
        let first = self.functions.len();
        for member in members {
            if let Item::Template(template) = member
                && instances::function_of(template).is_some()
            {
                self.declare_template(template, Some(owner));
            }
            if let Item::Function(function) = member {
                self.declare_function(
                    function,
                    Some(owner).filter(|_| !function.returns.modifiers.has(Modifiers::STATIC)),
                );
            }
        }
        let view = self.scopes.viewpoint();
        self.functions.set_views(first, &view);
    }

    pub(super) fn declare_function(&mut self, syntax: &'a ast::Function, owner: Option<&Type>) {
        // `void S::method() { … }` is declared as if inside `S`.
        let split = syntax.name.name.rfind("::").map_or(0, |end| end + 2);
        let name = Ident {
            name: syntax.name.name[split..].into(),
            at: syntax.name.at,
        };
        let inner = self
            .scopes
            .qualify(&syntax.name.name[..split].trim_start_matches("::").into());
        let outer = std::mem::replace(&mut self.scopes.visibility.view.namespace, inner);
        if self
            .signature(syntax, owner)
            .and_then(|function| self.add_overload(&name, function))
            .is_err()
        {
            self.scopes
                .declare_global(&mut self.cx, &name, Symbol::Broken);
        }
        self.scopes.visibility.view.namespace = outer;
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
            genericity: 0,
            view: Viewpoint::default(),
        })
    }

    fn add_overload(&mut self, name: &Ident, mut function: Function<'a>) -> Fallible<()> {
        let overloads = self.scopes.overloads(&self.scopes.qualify(&name.name));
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
        match earlier.map(|index| self.functions[index].clone()) {
            Some(_) if function.syntax.body.is_none() => return Ok(()),
            Some(first) if first.syntax.body.is_some() => {
                return Err(self.cx.declared_twice(name, first.syntax.name.at));
            }
            Some(prototype) => {
                function.owner.clone_from(&prototype.owner);
                if !prototype.head.attributes.is_empty() {
                    function.head = prototype.head;
                }
                for (own, first) in function.parameters.iter_mut().zip(&prototype.parameters) {
                    own.default = own.default.or(first.default);
                }
            }
            None if overloads.len() == limits::PARAMETERS => {
                return Err(self.cx.limit(
                    name.at,
                    "this function has too many overloads",
                    limits::PARAMETERS,
                ));
            }
            None => self
                .scopes
                .declare_global(&mut self.cx, name, Symbol::Function(index)),
        }
        let view = self.scopes.viewpoint();
        self.functions.set(index, Function { view, ..function });
        Ok(())
    }

    pub(super) fn check_functions(&mut self) {
        while let Some(function) = self.functions.next_unchecked() {
            let temps = self.cx.out.shader.temps;
            let arrays = self.cx.out.shader.arrays.len();
            let statics = self.statics.len();
            self.cx.is_in_unreached_code = true;
            let _ = self.check_function(function);
            self.cx.is_in_unreached_code = false;
            if self.statics.len() == statics {
                self.cx.out.shader.temps = temps;
                self.cx.out.shader.arrays.truncate(arrays);
            }
        }
    }

    fn check_function(&mut self, function: Rc<Function<'a>>) -> Fallible<()> {
        let at = function.syntax.name.at;
        let this = function.owner.clone().map(|owner| {
            variables::registers_for(&mut self.cx, &owner, at)
                .map(|storage| Place::new(owner, Root::Variable(storage)))
        });
        let arguments = function
            .parameters
            .iter()
            .map(|parameter| variables::unknown(&mut self.cx, &parameter.ty, at).map(Some))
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
        let frame = Frame {
            function: Some(function.clone()),
            breakables: self.cx.flow.breakables.len(),
            depth: self.cx.flow.depth(),
            ..frame
        };
        let caller = self.enter_frame(frame, function.view.clone());
        let origin = self.cx.out.origin;
        let outer = self.scopes.enter_block(&mut self.cx);
        let results = self
            .bind_parameters(function, arguments)
            .and_then(|()| self.body(function));
        self.scopes.leave_block(&mut self.cx, outer);
        self.leave_frame(caller);
        self.cx.out.origin = origin;
        results
    }

    /// Starts on code that sees the globals of `view` and none of the locals so far.
    pub(super) fn enter_frame(&mut self, frame: Frame<'a>, view: Viewpoint) -> Box<Caller<'a>> {
        let visibility = Visibility {
            view,
            floor: self.scopes.local_count(),
            is_in_function: frame.function.is_some(),
            is_in_loop_head: false,
        };
        Box::new(Caller {
            frame: std::mem::replace(&mut self.frame, frame),
            visibility: std::mem::replace(&mut self.scopes.visibility, visibility),
        })
    }

    #[allow(
        clippy::boxed_local,
        reason = "the box keeps the frames of a deep recursion small"
    )]
    pub(super) fn leave_frame(&mut self, caller: Box<Caller<'a>>) {
        self.frame = caller.frame;
        self.scopes.visibility = caller.visibility;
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
            let mut place = variables::variable(
                &mut self.cx,
                parameter.declarator,
                parameter.ty.clone(),
                modifiers,
                value,
            )?;
            if let Root::Variable(storage) = &mut place.root {
                storage.is_parameter = true;
            }
            let place = Rc::new(place);
            self.frame.parameters.push(place.clone());
            self.scopes.declare(
                &mut self.cx,
                &parameter.declarator.name,
                Symbol::Variable(place),
            );
        }
        Ok(())
    }

    fn body(&mut self, function: &Function<'a>) -> Fallible<Results> {
        let Some(StmtKind::Block(statements)) =
            function.syntax.body.map(|body| &self.ast[body].kind)
        else {
            return Ok((Value::void(), Vec::new()));
        };
        let start = self.cx.out.shader.code.len();
        let ends = self.statements(statements).ends;
        if self.frame.outputs.is_some() {
            self.cx.locate(function.syntax.end);
            self.finish_entry(None, function.syntax.end)?;
        }
        self.results(function, start, ends)
    }

    fn results(&mut self, function: &Function<'a>, start: usize, ends: bool) -> Fallible<Results> {
        let Ident { name, at } = &function.syntax.name;
        let origin = self.cx.out.origin;
        let end = self.cx.out.shader.code.len();
        self.cx.locate(*at);
        if let Some(flag) = self.frame.returned {
            self.cx.set_flag(flag, Word::ZERO);
        }
        // Where every path returns, a first value spares the result a register from the start of the shader.
        if let Some(
            place @ Place {
                root: Root::Variable(storage),
                ..
            },
        ) = &self.frame.result.clone().filter(|_| !ends)
        {
            access::write_variable(
                &mut self.cx,
                place,
                *storage,
                &Word::ZERO.times(place.ty.words() as usize),
            );
        }
        let added = self.cx.out.shader.code.len() - end;
        if added > 0 {
            self.cx.out.shader.code[start..].rotate_right(added);
        }
        self.cx.out.origin = origin;
        let result = match (self.frame.result.take(), &function.returns) {
            (Some(place), _) => access::load(&mut self.cx, &place, function.syntax.end)?,
            (None, None | Some(Type::Void)) => Value::void(),
            (None, Some(ty)) if ends && self.cx.is_checking && !self.frame.has_returned => {
                return Err(self.cx.error(
                    function.syntax.end,
                    format!("`{name}` must return a `{ty}`, but has no `return`"),
                ));
            }
            (None, Some(ty)) => variables::unknown(&mut self.cx, ty, *at)?,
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
                let at = self.cx.out.origin.at;
                values.push(access::load(&mut self.cx, &place, at)?);
            }
        }
        Ok(values)
    }

    pub(super) fn has_returned(&mut self) -> Word {
        self.frame
            .returned
            .map_or(Word::ZERO, |flag| self.cx.flag(flag))
    }

    pub(super) fn return_statement(&mut self, expression: Option<ExprId>, at: At) -> Fallible<()> {
        let is_first = !std::mem::replace(&mut self.frame.has_returned, true);
        let value = expression.map_or(Ok(Value::void()), |expression| self.value(expression))?;
        self.return_value(
            value,
            is_first,
            expression.map_or(at, |expression| self.ast[expression].at),
        )
    }

    fn return_value(&mut self, value: Value, is_first: bool, at: At) -> Fallible<()> {
        let Some(function) = self.frame.function.clone() else {
            return Ok(());
        };
        let name = &function.syntax.name.name;
        let ty = function.returns.clone().unwrap_or(value.ty.clone());
        let value = match (&ty, &value.ty) {
            (Type::Void, Type::Void) => value,
            (Type::Void, _) => {
                return Err(self.cx.error(
                    at,
                    format!("`{name}` is `void`, so it cannot return a value"),
                ));
            }
            (_, Type::Void) => {
                return Err(self.cx.error(at, format!("`{name}` must return a `{ty}`")));
            }
            _ => convert::convert(&mut self.cx, value, &ty, at)?,
        };
        self.cx.locate(at);
        if self.frame.outputs.is_some() {
            return self.finish_entry(Some(value), at);
        }
        if is_first && self.cx.flow.depth() == self.frame.depth {
            self.frame.result = Some(Place::of(value));
            return Ok(());
        }
        if self.frame.result.is_none() {
            self.frame.result = Some(Place::new(
                ty.clone(),
                Root::Variable(variables::registers_for(&mut self.cx, &ty, at)?),
            ));
        }
        if let Some(
            place @ Place {
                root: Root::Variable(storage),
                ..
            },
        ) = &self.frame.result.clone()
        {
            access::write_variable(&mut self.cx, place, *storage, &value.words);
        }
        let flag = *self
            .frame
            .returned
            .get_or_insert_with(|| self.cx.out.temps(1));
        self.cx.set_flag(flag, Word::TRUE);
        if self.cx.flow.breakables.len() > self.frame.breakables {
            self.cx.out.flow(Operation::Break);
        }
        Ok(())
    }
}
