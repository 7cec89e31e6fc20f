//! Expressions, from left to right. `&&`, `||` and `?:` evaluate every operand, as they do in Shader Model 5.

use super::place::{Place, Root};
use super::scope::{self, Symbol};
use super::{Lowerer, Value, convert};
use crate::ast::{Binary, ExprId, ExprKind, Ident, TypeName};
use crate::few::Few;
use crate::ir::{Content, Word};
use crate::lexer::Name;
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Kind, Layout, Type};

impl Value {
    /// A number as written. With no suffix, a whole number is an `int` if it fits.
    pub(super) fn number(number: f64, suffix: Option<Kind>, is_whole: bool) -> Value {
        let plain = match is_whole {
            true if number > f64::from(i32::MAX) => Kind::Uint,
            true => Kind::Int,
            false => Kind::Float,
        };
        let words = match suffix.unwrap_or(plain) {
            Kind::Double => convert::double(number),
            _ if is_whole => Word::Constant(number as i64 as u32).times(1),
            _ => Word::float(number as f32).times(1),
        };
        Value {
            ty: Type::scalar(suffix.unwrap_or(plain)),
            words,
            literal: suffix.is_none().then_some(number),
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, id: ExprId) -> Fallible<Value> {
        self.descend(self.ast[id].at)?;
        let value = self.value_within_limit(id);
        self.depth -= 1;
        value
    }

    fn value_within_limit(&mut self, id: ExprId) -> Fallible<Value> {
        let at = self.ast[id].at;
        match &self.ast[id].kind {
            ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..) => self.read(id),
            ExprKind::Unary(operator, operand) => self.unary(*operator, *operand, at),
            ExprKind::Binary(..) => self.chain(id),
            ExprKind::Step {
                operator,
                target,
                gives_old,
            } => self.step(*operator, *target, *gives_old, at),
            ExprKind::Assign(operator, target, source) => {
                self.assignment(*operator, *target, *source, at)
            }
            ExprKind::Choose(operands) => self.conditional_value(operands, at),
            ExprKind::Cast(ty, operand) => self.cast_expression(ty, *operand, at),
            ExprKind::Construct(ty, arguments) => self.construct(ty, arguments, at),
            ExprKind::Call(name, arguments) => self.call(name, arguments, at),
            ExprKind::Method(object, name, arguments) => self.method(*object, name, arguments, at),
            simple => self.simple_value(simple, at),
        }
    }

    fn simple_value(&mut self, kind: &'a ExprKind, at: At) -> Fallible<Value> {
        Ok(match kind {
            ExprKind::Integer(number, _) if *number > u32::MAX.into() => Value {
                words: Word::Constant(*number as u32).times(1),
                ..Value::number(*number as f64, None, true)
            },
            ExprKind::Integer(number, Some(Kind::Int)) => {
                Value::number(f64::from(*number as i32), None, true)
            }
            ExprKind::Integer(number, suffix) => Value::number(*number as f64, *suffix, true),
            ExprKind::Real(number, suffix) => Value::number(*number, *suffix, false),
            ExprKind::Truth(truth) => {
                Value::scalar(Kind::Bool, if *truth { Word::TRUE } else { Word::ZERO })
            }
            ExprKind::SizeOf(ty) => Value::scalar(
                Kind::Uint,
                Word::Constant(self.resolve(ty)?.size(Layout::Packed) * 4),
            ),
            ExprKind::Text(_) => return Err(self.error(at, "a string cannot be used here")),
            _ => {
                return Err(self.error(
                    at,
                    "a list in braces can only be a variable's initial value",
                ));
            }
        })
    }

    fn read(&mut self, id: ExprId) -> Fallible<Value> {
        if let ExprKind::Name(name) = &self.ast[id].kind
            && let Some(Symbol::Variable(place)) = self.find_local(name, scope::is_variable)
            && matches!(place.root, Root::Values(_) | Root::Variable(_))
        {
            return self.load(&place, self.ast[id].at);
        }
        let place = self.place(id)?;
        self.load(&place, self.ast[id].at)
    }

    /// Members and indices are followed in a loop, outwards from what they start on.
    pub(super) fn place(&mut self, id: ExprId) -> Fallible<Place> {
        let ast = self.ast;
        let inner = |id: &ExprId| {
            if let ExprKind::Member(base, _) | ExprKind::Index(base, _) = ast[*id].kind {
                Some(base)
            } else {
                None
            }
        };
        let (mut first, mut steps) = (id, Few::new());
        while let Some(base) = inner(&first) {
            steps.push(std::mem::replace(&mut first, base));
        }
        let mut place = match &ast[first].kind {
            ExprKind::Name(name) => self.named_place(name, ast[first].at),
            ExprKind::Cast(ty, operand) => self.cast_place(ty, *operand, ast[first].at),
            _ => self.value(first).map(Place::of),
        };
        for &step in steps.iter().rev() {
            place = self.follow(place, step);
        }
        place
    }

    /// As in fxc, a cast that changes no bits can be written through: `(float2)v = …` writes `v.xy`.
    fn cast_place(&mut self, written: &'a TypeName, operand: ExprId, at: At) -> Fallible<Place> {
        self.descend(at)?;
        let (ty, place) = (self.resolve(written), self.place(operand));
        self.depth -= 1;
        let (ty, place) = (ty?, place?);
        if let Some(view) = place.viewed_as(&ty) {
            return Ok(view);
        }
        let value = self.load(&place, at)?;
        self.cast(value, &ty, at).map(Place::of)
    }

    fn follow(&mut self, base: Fallible<Place>, step: ExprId) -> Fallible<Place> {
        let at = self.ast[step].at;
        self.spend(4, at)?;
        match &self.ast[step].kind {
            ExprKind::Index(_, index) => {
                let index = self.value(*index)?;
                self.index(base?, index, at)
            }
            ExprKind::Member(_, name) => self.member(base?, name),
            _ => base,
        }
    }

    fn named_place(&mut self, name: &Name, at: At) -> Fallible<Place> {
        let local = self.find_local(name, scope::is_variable);
        if let (None, Some(this)) = (&local, &self.frame.this) {
            let is_member = matches!(&this.ty, Type::Struct(owner) if owner.members.iter().any(|member| member.name.name == *name));
            match Place::clone(this) {
                this if is_member => {
                    return self.member(
                        this,
                        &Ident {
                            name: name.clone(),
                            at,
                        },
                    );
                }
                this if &**name == "this" => return Ok(this),
                _ => {}
            }
        }
        match local.or_else(|| self.find_global(name, scope::is_variable)) {
            Some(symbol) => self.symbol_place(&symbol),
            None => Err(self.unknown_variable(name, at)),
        }
    }

    pub(super) fn symbol_place(&mut self, symbol: &Symbol) -> Fallible<Place> {
        let place = match symbol {
            Symbol::Variable(place) => Place::clone(place),
            Symbol::Static(index) => Place::clone(&self.statics[*index].place),
            _ => return Err(Reported),
        };
        if let Root::Resources(id) | Root::Constants([Word::Constant(id), _]) = place.root {
            let bindings = &mut self.out.shader.bindings[id as usize..];
            let has_sampler = matches!(&bindings[0].content, Content::Object(object) if matches!(object.family, Family::Combined(_)));
            bindings
                .iter_mut()
                .take(1 + usize::from(has_sampler))
                .for_each(|binding| binding.mentioned = true);
        }
        Ok(place)
    }

    fn unknown_variable(&mut self, name: &str, at: At) -> Reported {
        if matches!(name, "ResourceDescriptorHeap" | "SamplerDescriptorHeap") {
            return self.report.shader_model_6(at, &format!("`{name}`"));
        }
        if self.is_intrinsic(name) || self.find(name, scope::is_function).is_some() {
            self.error(at, format!("`{name}` is a function, not a variable"));
            return self.report.help(format!("call it with `{name}(…)`"));
        }
        self.error(at, format!("unknown name `{name}`"));
        self.suggest_name(
            name,
            scope::is_variable,
            &["true", "false", "break", "continue", "return", "discard"],
        )
    }

    /// `a + b + c …` leans left however long it is, so its left edge is followed in a loop.
    fn chain(&mut self, id: ExprId) -> Fallible<Value> {
        let (mut first, mut steps) = (id, Few::new());
        while let ExprKind::Binary(_, left, _) = self.ast[first].kind {
            steps.push(std::mem::replace(&mut first, left));
        }
        let mut left = self.value(first);
        for &step in steps.iter().rev() {
            let ExprKind::Binary(operator, _, right) = self.ast[step].kind else {
                continue;
            };
            let (right, at) = (self.value(right), self.ast[step].at);
            left = left.and_then(|left| self.binary(operator, left, right?, at));
        }
        left
    }

    fn step(
        &mut self,
        operator: Binary,
        target: ExprId,
        gives_old: bool,
        at: At,
    ) -> Fallible<Value> {
        let place = self.place(target)?;
        self.require_writable(&place, self.ast[target].at)?;
        let old = self.load(&place, at)?;
        let new = self.binary(operator, old.clone(), Value::number(1.0, None, true), at)?;
        let new = self.assign(&place, new, at)?;
        Ok(if gives_old { old } else { new })
    }

    fn assignment(
        &mut self,
        operator: Option<Binary>,
        target: ExprId,
        source: ExprId,
        at: At,
    ) -> Fallible<Value> {
        let (place, value) = (self.place(target), self.value(source));
        let (place, mut value) = (place?, value?);
        self.require_writable(&place, self.ast[target].at)?;
        if let Some(operator) = operator {
            let old = self.load(&place, self.ast[target].at)?;
            value = self.binary(operator, old, value, at)?;
        }
        self.assign(&place, value, at)
    }

    pub(super) fn values(&mut self, ids: &[ExprId]) -> Fallible<Vec<Value>> {
        let (mut values, mut outcome) = (Vec::with_capacity(ids.len()), Ok(()));
        for &id in ids {
            outcome = self.value(id).map(|value| values.push(value)).and(outcome);
        }
        outcome.map(|()| values)
    }

    fn conditional_value(&mut self, operands: &[ExprId; 3], at: At) -> Fallible<Value> {
        let values = self.values(operands)?;
        self.select(&values[0], &values[1], &values[2], at)
    }

    fn cast_expression(&mut self, ty: &'a TypeName, operand: ExprId, at: At) -> Fallible<Value> {
        let (ty, value) = (self.resolve(ty), self.value(operand));
        self.locate(at);
        self.cast(value?, &ty?, at)
    }

    fn construct(
        &mut self,
        written: &'a TypeName,
        arguments: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let (ty, parts) = (self.resolve(written), self.values(arguments));
        self.constructed(&ty?, parts?, at)
    }

    fn constructed(&mut self, ty: &Type, parts: Vec<Value>, at: At) -> Fallible<Value> {
        if ty.numeric().is_none() {
            self.error(at, format!("a `{ty}` has no constructor"));
            return Err(self
                .report
                .help("give a variable its members with a list in braces"));
        }
        let is_lone_scalar = matches!(&parts[..], [only] if only.ty.words() == 1);
        self.assemble(parts, ty, at).inspect_err(|_| {
            if is_lone_scalar {
                self.report
                    .help(format!("a cast repeats one value, as in `({ty})0`"));
            }
        })
    }

    /// The truth of the test of an `if` or a loop.
    pub(super) fn truth(&mut self, id: ExprId) -> Fallible<Word> {
        let (value, at) = (self.value(id)?, self.ast[id].at);
        if self.numeric(&value, at)?.shape.count() > 1 {
            self.error(
                at,
                format!(
                    "a condition must be a single value, and this is a `{}`",
                    value.ty
                ),
            );
            return Err(self.report.help("use `any(…)` or `all(…)`"));
        }
        self.locate(at);
        Ok(self.vector(&value, Kind::Bool, 1, at)?[0])
    }
}
