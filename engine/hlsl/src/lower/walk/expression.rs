//! Expressions, from left to right.

use crate::ast::TemplateArgument;
use crate::ir::Binding;
use crate::types::Object;
use smallvec::SmallVec;

use super::Lowerer;
use crate::ast::{Binary, ExprId, ExprKind, Ident, TypeName, Unary};
use crate::ir::{Content, Word};
use crate::lexer::Name;
use crate::lower::arithmetic::{convert, operators};
use crate::lower::data::place::{Place, Root};
use crate::lower::data::value::Value;
use crate::lower::memory::access;
use crate::lower::names::scope;
use crate::lower::names::scope::Symbol;
use crate::lower::paths;
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Kind, Layout, Type};

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, id: ExprId) -> Fallible<Value> {
        self.cx.descend(self.ast[id].at)?;
        let value = self.value_within_limit(id);
        self.cx.ascend();
        value
    }

    fn value_within_limit(&mut self, id: ExprId) -> Fallible<Value> {
        let at = self.ast[id].at;
        match &self.ast[id].kind {
            ExprKind::Name(_)
            | ExprKind::Scoped(..)
            | ExprKind::Member(..)
            | ExprKind::Index(..) => self.read(id),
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
            ExprKind::Integer(number, Some(kind)) if kind.is_wide_integer() => {
                Value::wide(*number, *kind)
            }
            ExprKind::Integer(number, suffix)
                if self.cx.is_model_6()
                    && (*suffix != Some(Kind::Uint) || *number > u32::MAX.into()) =>
            {
                match i64::try_from(*number) {
                    Ok(number) if *suffix != Some(Kind::Uint) => Value::whole(number),
                    _ => Value::wide(*number, Kind::Uint64),
                }
            }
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
            ExprKind::SizeOf(operand) => {
                let ty = self.type_of(operand)?;
                access::require_storable(&mut self.cx, &ty, at)?;
                Value::scalar(Kind::Uint, Word::Constant(ty.size(Layout::Packed) * 4))
            }
            ExprKind::Text(_) => return Err(self.cx.error(at, "a string cannot be used here")),
            _ => {
                return Err(self.cx.error(
                    at,
                    "a list in braces can only be a variable's initial value",
                ));
            }
        })
    }

    /// The operand of `sizeof` is not evaluated.
    fn type_of(&mut self, operand: &'a TemplateArgument) -> Fallible<Type> {
        match operand {
            TemplateArgument::Type(written) => self.resolve(written),
            TemplateArgument::Value(id) => {
                let start = self.cx.out.shader.code.len();
                let place = self.place(*id);
                self.cx.out.shader.code.truncate(start);
                Ok(place?.ty)
            }
        }
    }

    fn read(&mut self, id: ExprId) -> Fallible<Value> {
        if let ExprKind::Name(name) = &self.ast[id].kind
            && let Some(Symbol::Variable(place)) = self.scopes.find_local(name, scope::is_variable)
            && matches!(place.root, Root::Values(_) | Root::Variable(_))
        {
            return access::load(&mut self.cx, &place, self.ast[id].at);
        }
        let place = self.place(id)?;
        access::load(&mut self.cx, &place, self.ast[id].at)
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
        let mut first = id;
        let mut steps = SmallVec::<[_; 4]>::new();
        while let Some(base) = inner(&first) {
            steps.push(std::mem::replace(&mut first, base));
        }
        let mut place = match &ast[first].kind {
            ExprKind::Name(name) => self.named_place(name, ast[first].at),
            ExprKind::Scoped(owner, name) => self.scoped_place(owner, name),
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
        self.cx.descend(at)?;
        let ty = self.resolve(written);
        let place = self.place(operand);
        self.cx.ascend();
        let ty = ty?;
        let place = place?;
        if let Some(view) = place.viewed_as(&ty) {
            return Ok(view);
        }
        let value = access::load(&mut self.cx, &place, at)?;
        convert::cast(&mut self.cx, value, &ty, at).map(Place::of)
    }

    fn follow(&mut self, base: Fallible<Place>, step: ExprId) -> Fallible<Place> {
        let at = self.ast[step].at;
        self.cx.spend(4, at)?;
        match &self.ast[step].kind {
            ExprKind::Index(_, index) => {
                let index = self.value(*index)?;
                let base = base?;
                if let Type::Struct(_) = base.ty
                    && let Some(element) = self.overloaded_operator("[]", &base, Some(&index), at)
                {
                    return element.map(Place::of);
                }
                paths::index(&mut self.cx, base, index, at)
            }
            ExprKind::Member(_, name) => paths::member(&mut self.cx, base?, name),
            _ => base,
        }
    }

    fn scoped_place(&mut self, owner: &'a TypeName, name: &Ident) -> Fallible<Place> {
        let owner = self.resolve(owner)?;
        match self
            .static_members(&owner, &name.name, scope::is_variable)
            .pop()
        {
            Some(symbol) => self.symbol_place(&symbol),
            None => Err(self.cx.error(
                name.at,
                format!("`{owner}` has no static member `{}`", name.name),
            )),
        }
    }

    fn is_member_of_this(&self, name: &str) -> bool {
        let owner = self.frame.this.as_ref().map(|this| &this.ty);
        matches!(owner, Some(Type::Struct(owner)) if owner.members.iter().any(|member| member.has_name(name)))
    }

    pub(super) fn is_variable(&self, name: &str) -> bool {
        self.is_member_of_this(name) || self.scopes.find(name, scope::is_variable).is_some()
    }

    pub(super) fn named_place(&mut self, name: &Name, at: At) -> Fallible<Place> {
        let local = self.scopes.find_local(name, scope::is_variable);
        if let (None, Some(this)) = (&local, &self.frame.this) {
            let is_member = self.is_member_of_this(name);
            match Place::clone(this) {
                this if is_member => {
                    return paths::member(
                        &mut self.cx,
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
        match local.or_else(|| self.scopes.find_global(name, scope::is_variable)) {
            Some(symbol) => self.symbol_place(&symbol),
            None if matches!(&**name, "ResourceDescriptorHeap" | "SamplerDescriptorHeap") => {
                self.descriptor_heap(name, at)
            }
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
            let bindings = &mut self.cx.out.shader.bindings[id as usize..];
            let has_sampler = matches!(&bindings[0].content, Content::Object(object) if matches!(object.family, Family::Combined(_)));
            for binding in bindings.iter_mut().take(1 + usize::from(has_sampler)) {
                binding.mentioned = true;
            }
        }
        Ok(place)
    }

    /// An unbounded array. Its elements get a binding when they are converted to a resource's type.
    fn descriptor_heap(&mut self, name: &str, at: At) -> Fallible<Place> {
        self.cx.require_model_6(at, &format!("`{name}`"))?;
        let family = Family::Descriptor {
            is_sampler: name.starts_with("Sampler"),
        };
        let ty = Type::array(Object::bare("descriptor", family), 0);
        Ok(Place::new(ty, Root::Resources(Binding::GLOBALS)).read_only("it is a descriptor heap"))
    }

    fn unknown_variable(&mut self, name: &str, at: At) -> Reported {
        if self.library.has(name) || self.scopes.find(name, scope::is_function).is_some() {
            self.cx
                .error(at, format!("`{name}` is a function, not a variable"));
            return self.cx.report.help(format!("call it with `{name}(…)`"));
        }
        self.cx.error(at, format!("unknown name `{name}`"));
        self.scopes.suggest_name(
            &mut self.cx,
            name,
            scope::is_variable,
            &["true", "false", "break", "continue", "return", "discard"],
        );
        self.cx.report.suggest_macro(name, "1")
    }

    /// `a + b + c …` leans left however long it is, so its left edge is followed in a loop.
    fn chain(&mut self, id: ExprId) -> Fallible<Value> {
        let mut first = id;
        let mut steps = SmallVec::<[_; 4]>::new();
        while let ExprKind::Binary(_, left, _) = self.ast[first].kind {
            steps.push(std::mem::replace(&mut first, left));
        }
        let mut left = self.value(first);
        for &step in steps.iter().rev() {
            let ExprKind::Binary(operator, _, right) = self.ast[step].kind else {
                continue;
            };
            let at = self.ast[step].at;
            if matches!(operator, Binary::And | Binary::Or)
                && let Ok(test) = &left
                && self.short_circuits(test)
            {
                left = self.logical(operator, test, right, at);
                continue;
            }
            let right = self.value(right);
            left = left.and_then(|left| self.binary_operator(operator, left, right?, at));
        }
        left
    }

    fn binary_operator(
        &mut self,
        operator: Binary,
        left: Value,
        right: Value,
        at: At,
    ) -> Fallible<Value> {
        if let Type::Struct(_) = left.ty
            && let Some(result) = self.overloaded_operator(
                operator.symbol(),
                &Place::of(left.clone()),
                Some(&right),
                at,
            )
        {
            return result;
        }
        if operator == Binary::Remainder {
            self.cx.locate(at);
            let common = convert::common(&mut self.cx, &[&left, &right], at)?;
            if common.kind.is_real() {
                let ty = Type::Numeric(common);
                let left = convert::convert(&mut self.cx, left, &ty, at)?;
                let right = convert::convert(&mut self.cx, right, &ty, at)?;
                return self.call_library("fmod", vec![left, right], at);
            }
        }
        operators::binary(&mut self.cx, operator, left, right, at)
    }

    fn step(
        &mut self,
        operator: Binary,
        target: ExprId,
        gives_old: bool,
        at: At,
    ) -> Fallible<Value> {
        let place = self.place(target)?;
        access::require_writable(&mut self.cx, &place, self.ast[target].at)?;
        let old = access::load(&mut self.cx, &place, at)?;
        let new =
            self.binary_operator(operator, old.clone(), Value::number(1.0, None, true), at)?;
        let new = access::assign(&mut self.cx, &place, new, at)?;
        Ok(if gives_old { old } else { new })
    }

    fn assignment(
        &mut self,
        operator: Option<Binary>,
        target: ExprId,
        source: ExprId,
        at: At,
    ) -> Fallible<Value> {
        let place = self.place(target);
        let value = self.value(source);
        let place = place?;
        let mut value = value?;
        access::require_writable(&mut self.cx, &place, self.ast[target].at)?;
        if let Some(operator) = operator {
            let old = access::load(&mut self.cx, &place, self.ast[target].at)?;
            value = self.binary_operator(operator, old, value, at)?;
        }
        access::assign(&mut self.cx, &place, value, at)
    }

    fn values(&mut self, ids: &[ExprId]) -> Fallible<Vec<Value>> {
        let mut values = Vec::with_capacity(ids.len());
        let mut outcome = Ok(());
        for &id in ids {
            outcome = self.value(id).map(|value| values.push(value)).and(outcome);
        }
        outcome.map(|()| values)
    }

    fn cast_expression(&mut self, ty: &'a TypeName, operand: ExprId, at: At) -> Fallible<Value> {
        let ty = self.resolve(ty);
        let value = self.value(operand);
        self.cx.locate(at);
        convert::cast(&mut self.cx, value?, &ty?, at)
    }

    fn construct(
        &mut self,
        written: &'a TypeName,
        arguments: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let ty = self.resolve(written);
        let parts = self.values(arguments);
        self.constructed(&ty?, parts?, at)
    }

    fn constructed(&mut self, ty: &Type, parts: Vec<Value>, at: At) -> Fallible<Value> {
        if ty.numeric().is_none() {
            self.cx.error(at, format!("a `{ty}` has no constructor"));
            return Err(self
                .cx
                .report
                .help("give a variable its members with a list in braces"));
        }
        let is_lone_scalar = matches!(&parts[..], [only] if only.ty.words() == 1);
        convert::assemble(&mut self.cx, parts, ty, at).inspect_err(|_| {
            if is_lone_scalar {
                self.cx
                    .report
                    .help(format!("a cast repeats one value, as in `({ty})0`"));
            }
        })
    }

    /// The truth of the test of an `if` or a loop.
    pub(super) fn truth(&mut self, id: ExprId) -> Fallible<Word> {
        let value = self.value(id)?;
        let at = self.ast[id].at;
        if convert::numeric(&mut self.cx, &value, at)?.shape.count() > 1 {
            self.cx.error(
                at,
                format!(
                    "a condition must be a single value, and this is a `{}`",
                    value.ty
                ),
            );
            return Err(self.cx.report.help("use `any(…)` or `all(…)`"));
        }
        self.cx.locate(at);
        Ok(convert::vector(&mut self.cx, &value, Kind::Bool, 1, at)?[0])
    }

    fn unary(&mut self, operator: Unary, operand: ExprId, at: At) -> Fallible<Value> {
        let value = self.value(operand)?;
        if let Type::Struct(_) = value.ty
            && let Some(result) =
                self.overloaded_operator(operator.symbol(), &Place::of(value.clone()), None, at)
        {
            return result;
        }
        operators::unary_value(&mut self.cx, operator, value, at)
    }
}
