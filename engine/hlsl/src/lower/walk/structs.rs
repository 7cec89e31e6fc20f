//! Defines structs: their bases, members and methods.

use super::Lowerer;
use crate::ast;
use crate::ast::{Declaration, Ident, Item, Modifiers};
use crate::lower::names::scope;
use crate::lower::names::scope::Symbol;
use crate::report::{Fallible, Reported};
use crate::types::{Member, Type};

impl<'a> Lowerer<'a> {
    pub(super) fn define_struct(
        &mut self,
        name: &Ident,
        definition: &'a ast::Struct,
    ) -> Fallible<Type> {
        if let Some(ty) = self.structs.get(&std::ptr::from_ref(definition)).cloned() {
            self.scopes
                .declare(&mut self.cx, name, Symbol::Type(ty.clone()));
            return Ok(ty);
        }
        let inner = format!("{}::", self.scopes.qualify(&name.name)).into();
        let outer = std::mem::replace(&mut self.scopes.visibility.view.namespace, inner);
        let ty = self.struct_type(name, definition, &outer);
        let inner = std::mem::replace(&mut self.scopes.visibility.view.namespace, outer);
        self.scopes.declare(
            &mut self.cx,
            name,
            ty.clone().map_or(Symbol::Broken, Symbol::Type),
        );
        let ty = ty?;
        self.structs.insert(definition, ty.clone());
        let outer = std::mem::replace(&mut self.scopes.visibility.view.namespace, inner);
        self.declare_methods(&ty, &definition.members);
        self.scopes.visibility.view.namespace = outer;
        Ok(ty)
    }

    fn struct_type(
        &mut self,
        name: &Ident,
        definition: &'a ast::Struct,
        namespace: &str,
    ) -> Fallible<Type> {
        let base = match definition
            .base
            .as_ref()
            .map(|base| (base, self.scopes.find(&base.name, scope::is_type)))
        {
            None => None,
            Some((_, Some(Symbol::Type(Type::Struct(base))))) => Some(base),
            Some((_, Some(Symbol::Broken))) => return Err(Reported),
            Some((base, _)) => {
                return Err(self
                    .cx
                    .error(base.at, format!("`{}` is not a struct", base.name)));
            }
        };
        let mut members = base
            .as_ref()
            .map_or(Vec::new(), |base| base.members.clone());
        let inherited = members.len();
        let mut outcome = Ok(());
        for item in &definition.members {
            match item {
                Item::Variables(declaration)
                    if !declaration.ty.modifiers.has(Modifiers::STATIC) =>
                {
                    outcome = self
                        .members(declaration, inherited, &mut members)
                        .and(outcome);
                }
                Item::Variables(_) | Item::Typedef(_) => self.item(item),
                Item::Function(_) => {}
                Item::Buffer(_) | Item::Namespace(..) => {
                    outcome = Err(self
                        .cx
                        .error(name.at, "a struct cannot hold a `cbuffer` or a namespace"));
                }
            }
        }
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
                .find(|member| member.name.name == name.name)
            {
                return Err(self.cx.declared_twice(name, first.name.at));
            }
            if let Some(initial) = declarator.initial {
                return Err(self.cx.error(
                    self.ast[initial].at,
                    "a struct's member cannot have an initial value",
                ));
            }
            let modifiers = declaration.ty.modifiers;
            let semantic = declarator.bindings.semantic.clone();
            members.push(Member {
                name: name.clone(),
                ty,
                modifiers,
                semantic,
                offsets: [0; 4],
            });
        }
        Ok(())
    }
}
