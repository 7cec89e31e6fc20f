//! Defines structs, with their bases, members, bit fields and methods, and enums.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Lowerer, instances};
use crate::ast;
use crate::ast::{Declaration, Ident, Item, Modifiers};
use crate::lexer::Name;
use crate::lower::arithmetic::convert;
use crate::lower::data::place::Place;
use crate::lower::data::value::Value;
use crate::lower::names::scope;
use crate::lower::names::scope::Symbol;
use crate::report::Fallible;
use crate::types::{BitField, Kind, Shape, Struct};
use crate::types::{Member, Type};

#[derive(Default)]
pub struct Structs<'a> {
    /// By their definition and namespace, as an inlined body is walked many times.
    defined: FxHashMap<(*const ast::Struct, Name), Type>,
    /// How many are being defined within one another.
    pub depth: usize,
    /// Those whose methods wait for the struct round them to end, as they may name it. Each has its own namespace.
    pub waiting: Vec<(Type, &'a ast::Struct, Name)>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn define_struct(
        &mut self,
        name: &Ident,
        definition: &'a ast::Struct,
    ) -> Fallible<Type> {
        let key = (
            std::ptr::from_ref(definition),
            self.scopes.visibility.view.namespace.clone(),
        );
        if let Some(ty) = self.structs.defined.get(&key).cloned() {
            self.scopes
                .declare(&mut self.cx, name, Symbol::Type(ty.clone()));
            return Ok(ty);
        }
        let inner = format!("{}::", self.scopes.qualify(&name.name)).into();
        let first_waiting = self.structs.waiting.len();
        let outer = std::mem::replace(&mut self.scopes.visibility.view.namespace, inner);
        let ty = self.struct_type(name, definition, &outer);
        let inner = std::mem::replace(&mut self.scopes.visibility.view.namespace, outer);
        self.scopes.declare(
            &mut self.cx,
            name,
            ty.clone().map_or(Symbol::Broken, Symbol::Type),
        );
        if let Ok(ty) = &ty {
            self.structs.defined.insert(key, ty.clone());
            self.structs.waiting.push((ty.clone(), definition, inner));
        }
        if self.structs.depth == 0 {
            self.declare_waiting_methods(first_waiting);
        }
        ty
    }

    pub(super) fn declare_waiting_methods(&mut self, first: usize) {
        for (ty, definition, namespace) in self.structs.waiting.split_off(first) {
            let outer = std::mem::replace(&mut self.scopes.visibility.view.namespace, namespace);
            self.declare_methods(&ty, &definition.members);
            self.scopes.visibility.view.namespace = outer;
        }
    }

    pub(super) fn struct_type(
        &mut self,
        name: &Ident,
        definition: &'a ast::Struct,
        namespace: &str,
    ) -> Fallible<Type> {
        let base = definition
            .base
            .as_ref()
            .map(|base| self.base(base))
            .transpose()?;
        let mut members = base
            .as_ref()
            .map_or(Vec::new(), |base| base.members.clone());
        let inherited = members.len();
        let mut outcome = Ok(());
        self.structs.depth += 1;
        for item in &definition.members {
            match item {
                Item::Variables(declaration)
                    if !declaration.ty.modifiers.has(Modifiers::STATIC) =>
                {
                    outcome = self
                        .members(declaration, inherited, &mut members)
                        .and(outcome);
                }
                Item::Function(_) => {}
                Item::Template(template) if instances::function_of(template).is_some() => {}
                Item::Variables(_) | Item::Typedef(_) | Item::Template(_) | Item::Using(_) => {
                    self.item(item)
                }
                Item::Buffer(_) | Item::Namespace(..) => {
                    outcome = Err(self
                        .cx
                        .error(name.at, "a struct cannot hold a `cbuffer` or a namespace"));
                }
            }
        }
        self.structs.depth -= 1;
        let full_name = if name.name.is_empty() {
            name.name.clone()
        } else {
            format!("{namespace}{}", name.name).into()
        };
        outcome.and_then(|()| {
            self.bounded(
                Type::structure(full_name, base, definition.is_interface, members),
                name.at,
            )
        })
    }

    fn base(&mut self, written: &'a ast::TypeName) -> Fallible<Rc<Struct>> {
        let Ident { name, at } = &written.name;
        let is_known =
            written.arguments.is_some() || self.scopes.find(name, scope::is_type).is_some();
        if is_known && let Type::Struct(base) = self.resolve(written)? {
            return Ok(base);
        }
        Err(self.cx.error(*at, format!("`{name}` is not a struct")))
    }

    /// What `owner::name` may mean.
    pub(super) fn static_members(
        &self,
        owner: &Type,
        name: &str,
        wanted: fn(&Symbol) -> bool,
    ) -> scope::Symbols {
        match owner {
            Type::Struct(owner) => self.scopes.members(owner, name, wanted),
            _ => scope::Symbols::new(),
        }
    }

    /// An enum is its underlying integer type under another name, and its members are constants of that type.
    pub(super) fn define_enum(
        &mut self,
        name: &Ident,
        definition: &'a ast::Enum,
    ) -> Fallible<Type> {
        let ty = match &definition.underlying {
            Some(written) => self.resolve(written)?,
            None => Type::scalar(Kind::Int),
        };
        if !ty
            .numeric()
            .is_some_and(|numeric| numeric.kind.is_integer() && numeric.shape == Shape::Scalar)
        {
            return Err(self.cx.error(
                name.at,
                format!("an enum must be of an integer type, not a `{ty}`"),
            ));
        }
        self.scopes
            .declare(&mut self.cx, name, Symbol::Type(ty.clone()));
        // Each member sees the earlier ones by their short names, even in an `enum class`.
        let was_in_function = std::mem::replace(&mut self.scopes.visibility.is_in_function, true);
        let outer = self.scopes.enter_block(&mut self.cx);
        let mut symbols = Vec::new();
        let mut next = Ok(0);
        for (member, value) in &definition.members {
            let number = value.map_or(next, |value| self.wide_constant(value));
            let constant = number.and_then(|number| {
                convert::convert(
                    &mut self.cx,
                    Value::wide(number as u64, Kind::Int64),
                    &ty,
                    member.at,
                )
            });
            let symbol = constant.map_or(Symbol::Broken, |value| {
                Symbol::Variable(Rc::new(Place::named(value)))
            });
            self.scopes.declare(&mut self.cx, member, symbol.clone());
            symbols.push((member, symbol));
            next = number.map(|number| number.wrapping_add(1));
        }
        self.scopes.leave_block(&mut self.cx, outer);
        self.scopes.visibility.is_in_function = was_in_function;
        for (member, symbol) in symbols {
            if !name.name.is_empty() {
                let path = Ident {
                    name: format!("{}::{}", name.name, member.name).into(),
                    at: member.at,
                };
                self.scopes.declare(&mut self.cx, &path, symbol.clone());
            }
            if !definition.is_scoped {
                self.scopes.declare(&mut self.cx, member, symbol);
            }
        }
        Ok(ty)
    }

    /// The width after a member's colon. A name there reads as a semantic, unless it is a constant's.
    fn bit_width(&mut self, declarator: &ast::Declarator, ty: &Type) -> Fallible<Option<u32>> {
        if let Some(width) = declarator.bindings.bits {
            return self.count(width).map(Some);
        }
        let is_integer = ty
            .numeric()
            .is_some_and(|numeric| numeric.kind.is_integer() && numeric.shape == Shape::Scalar);
        let semantic = declarator
            .bindings
            .semantic
            .as_ref()
            .filter(|_| self.cx.is_model_6() && is_integer);
        let symbol =
            semantic.and_then(|semantic| self.scopes.find(&semantic.name, scope::is_variable));
        Ok(match symbol {
            Some(Symbol::Variable(place))
                if place
                    .ty
                    .numeric()
                    .is_some_and(|numeric| numeric.kind.is_integer()) =>
            {
                place.constant()
            }
            _ => None,
        })
    }

    /// Bit fields share a member while they are of one size and fit it, from its lowest bit up.
    fn add_bit_field(
        &mut self,
        name: &Ident,
        ty: &Type,
        width: u32,
        own: usize,
        members: &mut Vec<Member>,
    ) -> Fallible<()> {
        let Some(kind) = ty
            .numeric()
            .filter(|numeric| !numeric.kind.is_real() && numeric.shape == Shape::Scalar)
            .map(|numeric| numeric.kind)
        else {
            return Err(self.cx.error(
                name.at,
                format!("a bit field must be an integer, not a `{ty}`"),
            ));
        };
        let unit = BitField::unit_of(kind);
        let size = if unit.has_16_bits() {
            16
        } else {
            32 * unit.words()
        };
        if width > size || width == 0 && !name.name.is_empty() {
            return Err(self.cx.error(
                name.at,
                format!("a bit field of a `{ty}` has 1 to {size} bits, not {width}"),
            ));
        }
        let unit = Type::scalar(unit);
        let last = members[own..]
            .last()
            .filter(|last| last.ty == unit)
            .and_then(|last| last.bit_fields.last());
        let used = last.map_or(size, |(_, field)| field.offset + field.width);
        // A field of no width takes the rest of its member.
        let width = if width == 0 { size - used } else { width };
        let has_room = used + width <= size;
        if !has_room {
            members.push(Member {
                name: Ident {
                    name: "bits".into(),
                    at: name.at,
                },
                ty: unit,
                modifiers: Modifiers::default(),
                semantic: None,
                offsets: [0; 4],
                bit_fields: Vec::new(),
            });
        }
        if let Some(member) = members.last_mut().filter(|_| width > 0) {
            member.bit_fields.push((
                name.name.clone(),
                BitField {
                    kind,
                    offset: if has_room { used } else { 0 },
                    width,
                },
            ));
            if !name.name.is_empty() {
                member.name.name = format!("{}_{}", member.name.name, name.name).into();
            }
        }
        Ok(())
    }

    fn members(
        &mut self,
        declaration: &'a Declaration,
        inherited: usize,
        members: &mut Vec<Member>,
    ) -> Fallible<()> {
        let base = self.resolve(&declaration.ty)?;
        for declarator in &declaration.declarators {
            let name = &declarator.name;
            self.cx.spend(members.len() / 2, name.at)?;
            let ty = self.with_lengths(base.clone(), &declarator.lengths, name.at)?;
            self.require_complete(&ty, name)?;
            if let Some(first) = members[inherited..]
                .iter()
                .find(|member| member.has_name(&name.name))
            {
                return Err(self.cx.declared_twice(name, first.name.at));
            }
            if let Some(initial) = declarator.initial {
                return Err(self.cx.error(
                    self.ast[initial].at,
                    "a struct's member cannot have an initial value",
                ));
            }
            if let Some(width) = self.bit_width(declarator, &ty)? {
                self.add_bit_field(name, &ty, width, inherited, members)?;
                continue;
            }
            let modifiers = declaration.ty.modifiers;
            let semantic = declarator.bindings.semantic.clone();
            members.push(Member {
                name: name.clone(),
                ty,
                modifiers,
                semantic,
                offsets: [0; 4],
                bit_fields: Vec::new(),
            });
        }
        Ok(())
    }
}
