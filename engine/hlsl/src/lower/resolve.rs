//! Types as written to types as meant.

use std::rc::Rc;

use super::Lowerer;
use super::scope::{self, Symbol};
use crate::ast::{self, Declaration, ExprId, Ident, Item, Modifiers, TypeName};
use crate::limits;
use crate::report::{At, Fallible, Reported};
use crate::types::{self, Family, Kind, Layout, Member, Numeric, Object, Shape, Type};
use lanewise_program::program::{Dimension, ReturnType};

impl<'a> Lowerer<'a> {
    pub(super) fn resolve(&mut self, written: &'a TypeName) -> Fallible<Type> {
        let ty = match &written.definition {
            Some(definition) => self.define_struct(&written.name, definition)?,
            None => self.named_type(written)?,
        };
        self.with_all_lengths(
            ordered(ty, written.modifiers),
            &written.lengths,
            written.name.at,
        )
    }

    fn named_type(&mut self, written: &'a TypeName) -> Fallible<Type> {
        let Ident { name, at } = &written.name;
        let plain = match (Numeric::named(name), self.find(name, scope::is_type)) {
            (_, Some(Symbol::Type(ty))) => ty,
            (Some(numeric), _) => Type::Numeric(numeric),
            (_, Some(_)) => return Err(Reported),
            _ if &**name == "void" => Type::Void,
            _ if name.eq_ignore_ascii_case("float") => Type::scalar(Kind::Float),
            _ => return self.generic_type(written),
        };
        if written.element.is_some() {
            return Err(self.error(*at, format!("`{name}` takes nothing in angle brackets")));
        }
        Ok(plain)
    }

    fn generic_type(&mut self, written: &'a TypeName) -> Fallible<Type> {
        let Ident { name, at } = &written.name;
        if types::is_shader_model_6(name) {
            return Err(self.report.shader_model_6(*at, &format!("`{name}`")));
        }
        let element = written
            .element
            .as_ref()
            .map(|element| self.resolve(element))
            .transpose()?;
        let numbers = written
            .numbers
            .iter()
            .map(|&number| self.count(number))
            .collect::<Fallible<Vec<_>>>()?;
        let kind = element
            .as_ref()
            .and_then(Type::numeric)
            .filter(|n| n.shape == Shape::Scalar)
            .map(|n| n.kind);
        match (&**name, kind, element, &numbers[..]) {
            (_, _, None, []) if name.eq_ignore_ascii_case("vector") => {
                Ok(Type::vector(Kind::Float, 4))
            }
            (_, _, None, []) if name.eq_ignore_ascii_case("matrix") => {
                Ok(Type::new(Kind::Float, Shape::Matrix(4, 4)))
            }
            ("vector", Some(kind), _, &[count @ 1..=4]) => {
                Ok(Type::new(kind, Shape::Vector(count)))
            }
            ("matrix", Some(kind), _, &[rows @ 1..=4, columns @ 1..=4]) => {
                Ok(Type::new(kind, Shape::Matrix(rows, columns)))
            }
            ("InputPatch" | "OutputPatch", _, Some(element), &[count @ 1..=32]) => {
                self.bounded(Type::array(element, count), *at)
            }
            ("vector" | "matrix", ..) => Err(self.error(
                *at,
                format!("`{name}` takes a scalar type, then sizes from 1 to 4"),
            )),
            ("InputPatch" | "OutputPatch", ..) => Err(self.error(
                *at,
                format!("`{name}` takes a type, then a size from 1 to 32"),
            )),
            (_, _, element, _) => match Family::named(name) {
                Some(family) => self.object_type(
                    written,
                    family,
                    element,
                    numbers.first().copied().unwrap_or(0),
                ),
                None => Err(self.unknown_type(&written.name)),
            },
        }
    }

    fn unknown_type(&mut self, Ident { name, at }: &Ident) -> Reported {
        self.error(*at, format!("unknown type `{name}`"));
        let from_glsl = [
            ("vec", "float"),
            ("ivec", "int"),
            ("uvec", "uint"),
            ("bvec", "bool"),
        ]
        .into_iter()
        .find_map(|(glsl, hlsl)| {
            Some(format!(
                "{hlsl}{}",
                name.strip_prefix(glsl)?.parse::<u8>().ok()?
            ))
        });
        match from_glsl {
            Some(meant) => self.report.help(format!("did you mean `{meant}`?")),
            None => self.suggest_name(
                name,
                scope::is_type,
                &types::common_names()
                    .iter()
                    .map(String::as_str)
                    .collect::<Vec<_>>(),
            ),
        }
    }

    fn object_type(
        &mut self,
        written: &TypeName,
        family: Family,
        element: Option<Type>,
        samples: u32,
    ) -> Fallible<Type> {
        let Ident { name, at } = &written.name;
        let is_bare = matches!(
            family,
            Family::Sampler { .. }
                | Family::View {
                    dimension: Dimension::Raw,
                    ..
                }
        );
        let element = match element {
            None if is_bare => Type::Void,
            None if family.is_typed() => Type::vector(Kind::Float, 4),
            None => {
                return Err(self.error(
                    *at,
                    format!("`{name}` needs the type of its elements, as in `{name}<uint>`"),
                ));
            }
            Some(_) if is_bare => {
                return Err(self.error(*at, format!("`{name}` takes nothing in angle brackets")));
            }
            Some(element) if element.words() == 0 || element.summary().has_objects => {
                return Err(self.error(*at, format!("`{name}` cannot hold a `{element}`")));
            }
            Some(element) if family.is_typed() && element.words() > 4 => {
                self.error(
                    *at,
                    format!("an element of `{name}` has at most four 32-bit components, and `{element}` has more"),
                );
                return Err(self
                    .report
                    .help("a `StructuredBuffer` holds larger elements"));
            }
            Some(element) => element,
        };
        let modifiers = written
            .element
            .as_ref()
            .map_or(Modifiers::default(), |element| element.modifiers);
        let normalized = [
            (Modifiers::UNORM, ReturnType::Unorm),
            (Modifiers::SNORM, ReturnType::Snorm),
        ];
        let normalized = normalized
            .into_iter()
            .find(|&(flag, _)| modifiers.has(flag))
            .map(|(_, returns)| returns);
        Ok(Type::Object(Rc::new(Object {
            name: name.clone(),
            family,
            element,
            normalized,
            samples,
        })))
    }

    /// The value of a constant that counts something.
    pub(super) fn count(&mut self, expression: ExprId) -> Fallible<u32> {
        let at = self.ast[expression].at;
        match self.integer_constant(expression)? {
            count if count as i32 >= 0 => Ok(count),
            count => Err(self.error(
                at,
                format!("this size cannot be negative, and is {}", count as i32),
            )),
        }
    }

    pub(super) fn integer_constant(&mut self, expression: ExprId) -> Fallible<u32> {
        let (value, at) = (self.value(expression)?, self.ast[expression].at);
        self.index_word(value, at)?.constant().ok_or_else(|| {
            self.error(at, "this must be a constant");
            self.report.help(
                "only literals, macros and `static const` or local `const` variables are constants",
            )
        })
    }

    /// Wraps a type in arrays. The outermost may be `[]`, which gives length 0.
    pub(super) fn with_lengths(
        &mut self,
        mut ty: Type,
        lengths: &[Option<ExprId>],
        at: At,
    ) -> Fallible<Type> {
        for (position, length) in lengths.iter().enumerate().rev() {
            let length = match *length {
                None if position == 0 => 0,
                None => return Err(self.error(at, "only an array's first length may be left out")),
                Some(length) => match self.count(length)? {
                    0 => {
                        return Err(
                            self.error(self.ast[length].at, "an array needs at least one element")
                        );
                    }
                    count => count,
                },
            };
            if ty == Type::Void {
                return Err(self.error(at, "there are no arrays of `void`"));
            }
            ty = self.bounded(Type::array(ty, length), at)?;
        }
        Ok(ty)
    }

    fn with_all_lengths(&mut self, ty: Type, lengths: &[Option<ExprId>], at: At) -> Fallible<Type> {
        if lengths.contains(&None) {
            return Err(self.error(at, "only a variable's array may leave its length out"));
        }
        self.with_lengths(ty, lengths, at)
    }

    pub(super) fn bounded(&mut self, ty: Type, at: At) -> Fallible<Type> {
        if ty.summary().depth > limits::TYPE_DEPTH {
            return Err(self.limit(
                at,
                "structs and arrays are nested too deeply",
                limits::TYPE_DEPTH as usize,
            ));
        }
        let is_resources = matches!(ty.peeled().0, Type::Object(_));
        if ty.size(Layout::Packed).max(ty.summary().parts) > limits::TYPE_WORDS && !is_resources {
            return Err(self.limit(
                at,
                "this type has too many words",
                limits::TYPE_WORDS as usize,
            ));
        }
        Ok(ty)
    }

    pub(super) fn typedef(&mut self, declaration: &'a Declaration) {
        let base = self.resolve(&declaration.ty);
        for declarator in &declaration.declarators {
            let ty = base.clone().and_then(|base| {
                self.with_all_lengths(base, &declarator.lengths, declarator.name.at)
            });
            self.declare(&declarator.name, ty.map_or(Symbol::Broken, Symbol::Type));
        }
    }

    fn define_struct(&mut self, name: &Ident, definition: &'a ast::Struct) -> Fallible<Type> {
        if let Some(ty) = self.structs.get(&std::ptr::from_ref(definition)).cloned() {
            self.declare(name, Symbol::Type(ty.clone()));
            return Ok(ty);
        }
        let inner = format!("{}::", self.qualify(&name.name)).into();
        let outer = std::mem::replace(&mut self.frame.view.namespace, inner);
        let ty = self.struct_type(name, definition, &outer);
        let inner = std::mem::replace(&mut self.frame.view.namespace, outer);
        self.declare(name, ty.clone().map_or(Symbol::Broken, Symbol::Type));
        let ty = ty?;
        self.structs.insert(definition, ty.clone());
        let outer = std::mem::replace(&mut self.frame.view.namespace, inner);
        self.declare_methods(&ty, &definition.members);
        self.frame.view.namespace = outer;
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
            .map(|base| (base, self.find(&base.name, scope::is_type)))
        {
            None => None,
            Some((_, Some(Symbol::Type(Type::Struct(base))))) => Some(base),
            Some((_, Some(Symbol::Broken))) => return Err(Reported),
            Some((base, _)) => {
                return Err(self.error(base.at, format!("`{}` is not a struct", base.name)));
            }
        };
        let mut members = base
            .as_ref()
            .map_or(Vec::new(), |base| base.members.clone());
        let (inherited, mut outcome) = (members.len(), Ok(()));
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
                    outcome =
                        Err(self.error(name.at, "a struct cannot hold a `cbuffer` or a namespace"));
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
            self.spend(members.len() / 2, name.at)?;
            let ty = self.with_lengths(base.clone(), &declarator.lengths, name.at)?;
            self.require_complete(&ty, name)?;
            if let Some(first) = members[inherited..]
                .iter()
                .find(|member| member.name.name == name.name)
            {
                return Err(self.declared_twice(name, first.name.at));
            }
            if let Some(initial) = declarator.initial {
                return Err(self.error(
                    self.ast[initial].at,
                    "a struct's member cannot have an initial value",
                ));
            }
            let (modifiers, semantic) = (
                declaration.ty.modifiers,
                declarator.bindings.semantic.clone(),
            );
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

    /// Refuses a type that no variable can have.
    pub(super) fn require_complete(
        &mut self,
        ty: &Type,
        Ident { name, at }: &Ident,
    ) -> Fallible<()> {
        let message = match (ty, ty.peeled().0) {
            (Type::Void, _) => format!("`{name}` cannot be `void`"),
            (Type::Array(array), _) if array.length == 0 => {
                format!("`{name}` needs a length or an initial value")
            }
            (_, Type::Struct(structure)) if structure.is_interface => {
                format!("`{name}` is an interface, and Lanewise does not simulate class linkage")
            }
            _ => return Ok(()),
        };
        Err(self.error(*at, message))
    }
}

/// Gives a matrix, or an array of them, the order that the modifiers or the pragma ask for.
fn ordered(ty: Type, modifiers: Modifiers) -> Type {
    match &ty {
        Type::Numeric(numeric) if numeric.shape.is_matrix() => {
            let stated = modifiers
                .has(Modifiers::ROW_MAJOR | Modifiers::COLUMN_MAJOR)
                .then(|| modifiers.has(Modifiers::ROW_MAJOR));
            let row_major = stated
                .or(numeric.row_major)
                .or(modifiers.has(Modifiers::ROWS_BY_DEFAULT).then_some(true));
            Type::Numeric(Numeric {
                row_major,
                ..*numeric
            })
        }
        Type::Array(array) => Type::array(
            ordered(
                array.element.clone(),
                Modifiers(modifiers.0 & !Modifiers::ROWS_BY_DEFAULT),
            ),
            array.length,
        ),
        _ => ty,
    }
}
