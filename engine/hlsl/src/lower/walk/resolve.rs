//! Types as written to types as meant.

use crate::ast::TemplateArgument;
use crate::ir::Word;
use std::rc::Rc;

use super::Lowerer;
use crate::ast::{Declaration, ExprId, Ident, Modifiers, TypeName};
use crate::lower::arithmetic::convert;
use crate::lower::names::scope;
use crate::lower::names::scope::Symbol;
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Kind, Layout, Numeric, Object, Shape, Type};
use crate::{limits, types};
use lanewise_program::program::{Dimension, ReturnType};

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

impl<'a> Lowerer<'a> {
    pub(super) fn resolve(&mut self, written: &'a TypeName) -> Fallible<Type> {
        let ty = match (&written.definition, &written.enumeration) {
            (Some(definition), _) => self.define_struct(&written.name, definition)?,
            (_, Some(enumeration)) => self.define_enum(&written.name, enumeration)?,
            _ => self.named_type(written)?,
        };
        self.with_all_lengths(
            ordered(ty, written.modifiers),
            &written.lengths,
            written.name.at,
        )
    }

    fn named_type(&mut self, written: &'a TypeName) -> Fallible<Type> {
        let Ident { name, at } = &written.name;
        if let Some(arguments) = &written.arguments
            && let Some(Symbol::TypeTemplate(index)) =
                self.scopes.find(name, scope::is_type_template)
        {
            self.cx.descend(*at)?;
            let instance = self.type_instance(index, &written.name, arguments);
            self.cx.ascend();
            return match &written.nested {
                Some(nested) => self.member_type(&instance?, nested),
                None => instance,
            };
        }
        let declared = self.scopes.find(name, scope::is_type);
        if declared.is_none() && types::is_shader_model_6(name) {
            self.cx.require_model_6(*at, &format!("`{name}`"))?;
        }
        let plain = match (Numeric::named(name), declared) {
            (_, Some(Symbol::Type(ty))) => ty,
            (Some(numeric), _) => Type::Numeric(numeric),
            (_, Some(_)) => return Err(Reported),
            _ if &**name == "void" => Type::Void,
            _ if name.eq_ignore_ascii_case("float") => Type::scalar(Kind::Float),
            _ => return self.generic_type(written),
        };
        if written.arguments.is_some() {
            return Err(self
                .cx
                .error(*at, format!("`{name}` takes nothing in angle brackets")));
        }
        Ok(plain)
    }

    fn member_type(&mut self, owner: &Type, name: &Ident) -> Fallible<Type> {
        match self.static_members(owner, &name.name, scope::is_type).pop() {
            Some(Symbol::Type(ty)) => Ok(ty),
            None if !self.templates.is_trying => Err(self
                .cx
                .error(name.at, format!("`{owner}` has no type `{}`", name.name))),
            _ => Err(Reported),
        }
    }

    fn generic_type(&mut self, written: &'a TypeName) -> Fallible<Type> {
        let Ident { name, at } = &written.name;
        if types::is_shader_model_6(name) {
            return Ok(Object::bare(name, Family::Unsimulated));
        }
        let element = written
            .element()
            .map(|element| self.resolve(element))
            .transpose()?;
        let mut numbers = Vec::new();
        for argument in written.arguments.iter().flatten().skip(1) {
            match argument {
                TemplateArgument::Value(number) => numbers.push(self.count(*number)?),
                TemplateArgument::Type(ty) => {
                    return Err(self
                        .cx
                        .error(ty.name.at, "expected a number, but found a type"));
                }
            }
        }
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
            ("vector" | "matrix", ..) => Err(self.cx.error(
                *at,
                format!("`{name}` takes a scalar type, then sizes from 1 to 4"),
            )),
            ("InputPatch" | "OutputPatch", ..) => Err(self.cx.error(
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
        if self.templates.is_trying && name.contains("::") {
            return Reported;
        }
        if self.scopes.find(name, scope::is_type_template).is_some() {
            return self.cx.error(
                *at,
                format!("the template `{name}` needs its arguments in angle brackets"),
            );
        }
        self.cx.error(*at, format!("unknown type `{name}`"));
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
            Some(meant) => self.cx.report.help(format!("did you mean `{meant}`?")),
            None => self.scopes.suggest_name(
                &mut self.cx,
                name,
                scope::is_type,
                &types::common_names()
                    .iter()
                    .map(String::as_str)
                    .collect::<Vec<_>>(),
            ),
        };
        self.cx.report.suggest_macro(name, "\"uint\"")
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
                return Err(self.cx.error(
                    *at,
                    format!("`{name}` needs the type of its elements, as in `{name}<uint>`"),
                ));
            }
            Some(_) if is_bare => {
                return Err(self
                    .cx
                    .error(*at, format!("`{name}` takes nothing in angle brackets")));
            }
            Some(element) if element.words() == 0 || element.summary().has_objects => {
                return Err(self
                    .cx
                    .error(*at, format!("`{name}` cannot hold a `{element}`")));
            }
            Some(element) if family.is_typed() && element.words() > 4 => {
                self.cx.error(
                    *at,
                    format!("an element of `{name}` has at most four 32-bit components, and `{element}` has more"),
                );
                return Err(self
                    .cx
                    .report
                    .help("a `StructuredBuffer` holds larger elements"));
            }
            Some(element) => element,
        };
        let modifiers = written
            .element()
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
            count => Err(self.cx.error(
                at,
                format!("this size cannot be negative, and is {}", count as i32),
            )),
        }
    }

    pub(super) fn integer_constant(&mut self, expression: ExprId) -> Fallible<u32> {
        let value = self.value(expression)?;
        let at = self.ast[expression].at;
        let word = convert::index_word(&mut self.cx, value, at)?;
        word.constant().ok_or_else(|| self.not_a_constant(at))
    }

    pub(super) fn wide_constant(&mut self, expression: ExprId) -> Fallible<i64> {
        let value = self.value(expression)?;
        let at = self.ast[expression].at;
        match convert::vector(&mut self.cx, &value, Kind::Int64, 1, at)?[..] {
            [Word::Constant(low), Word::Constant(high)] => {
                Ok(i64::from(high) << 32 | i64::from(low))
            }
            _ => Err(self.not_a_constant(at)),
        }
    }

    fn not_a_constant(&mut self, at: At) -> Reported {
        self.cx.error(at, "this must be a constant");
        self.cx.report.help(
            "only literals, macros and `static const` or local `const` variables are constants",
        )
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
                None => {
                    return Err(self
                        .cx
                        .error(at, "only an array's first length may be left out"));
                }
                Some(length) => match self.count(length)? {
                    0 => {
                        return Err(self
                            .cx
                            .error(self.ast[length].at, "an array needs at least one element"));
                    }
                    count => count,
                },
            };
            if ty == Type::Void {
                return Err(self.cx.error(at, "there are no arrays of `void`"));
            }
            ty = self.bounded(Type::array(ty, length), at)?;
        }
        Ok(ty)
    }

    fn with_all_lengths(&mut self, ty: Type, lengths: &[Option<ExprId>], at: At) -> Fallible<Type> {
        if lengths.contains(&None) {
            return Err(self
                .cx
                .error(at, "only a variable's array may leave its length out"));
        }
        self.with_lengths(ty, lengths, at)
    }

    pub(super) fn bounded(&mut self, ty: Type, at: At) -> Fallible<Type> {
        if ty.summary().depth > limits::TYPE_DEPTH {
            return Err(self.cx.limit(
                at,
                "structs and arrays are nested too deeply",
                limits::TYPE_DEPTH as usize,
            ));
        }
        let is_resources = matches!(ty.peeled().0, Type::Object(_));
        if ty.size(Layout::Packed).max(ty.summary().parts) > limits::TYPE_WORDS && !is_resources {
            return Err(self.cx.limit(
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
            self.scopes.declare(
                &mut self.cx,
                &declarator.name,
                ty.map_or(Symbol::Broken, Symbol::Type),
            );
        }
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
        Err(self.cx.error(*at, message))
    }
}
