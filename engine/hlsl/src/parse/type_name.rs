//! Types as written: modifiers, a name, arguments in angle brackets, and structs defined on the spot.

use super::Parser;
use crate::ast::{ExprId, Ident, Modifiers, Struct, TypeName};
use crate::report::Fallible;
use crate::types;

/// The flag of a modifier; 0 for one that changes nothing here.
fn modifier(word: &str) -> Option<u32> {
    Some(match word {
        "const" => Modifiers::CONST,
        "static" => Modifiers::STATIC,
        "uniform" => Modifiers::UNIFORM,
        "groupshared" => Modifiers::GROUPSHARED,
        "globallycoherent" => Modifiers::COHERENT,
        "in" => Modifiers::IN,
        "out" => Modifiers::OUT,
        "inout" => Modifiers::IN | Modifiers::OUT,
        "row_major" => Modifiers::ROW_MAJOR,
        "column_major" => Modifiers::COLUMN_MAJOR,
        "unorm" => Modifiers::UNORM,
        "snorm" => Modifiers::SNORM,
        "nointerpolation" => Modifiers::FLAT,
        "noperspective" => Modifiers::NO_PERSPECTIVE,
        "centroid" => Modifiers::CENTROID,
        "sample" => Modifiers::SAMPLE,
        "point" | "line" | "triangle" | "lineadj" | "triangleadj" => Modifiers::PRIMITIVE,
        "extern" | "shared" | "volatile" | "precise" | "inline" | "linear" | "export" => 0,
        _ => return None,
    })
}

impl Parser<'_> {
    /// Many modifiers are also fair names, so one counts only where another word follows.
    fn modifier_at(&self, ahead: usize) -> Option<u32> {
        modifier(&self.ahead(ahead).text).filter(|_| self.ahead(ahead + 1).is_word())
    }

    /// How far ahead the last word is of the path that begins `ahead`.
    pub(super) fn path_end(&self, ahead: usize) -> usize {
        let mut end = ahead + usize::from(self.ahead(ahead).is("::"));
        while self.ahead(end + 1).is("::") && self.ahead(end + 2).is_word() {
            end += 2;
        }
        end
    }

    pub(super) fn is_type_at(&self, ahead: usize) -> bool {
        let last = self.ahead(self.path_end(ahead));
        last.is_word()
            && (self.modifier_at(ahead).is_some()
                || matches!(&*last.text, "unsigned" | "struct" | "typename")
                || types::is_built_in(&last.text)
                || self.type_names.contains(&last.text))
    }

    /// Whether a statement that begins here declares something.
    pub(super) fn is_declaration(&self) -> bool {
        let end = self.path_end(0);
        let last = self.ahead(end);
        let next = self.ahead(end + 1);
        last.is_word()
            && (next.is_word()
                || next.is("<") && types::takes_arguments(&last.text)
                || self.is_template_at(end) && self.ahead(self.type_end(0) + 1).is_word()
                || (last.is("struct") || last.is("enum")) && (next.is("{") || next.is(":")))
    }

    /// Whether the `(` here opens a cast, and not an expression that begins with a constructor or a shadowing name.
    pub(super) fn is_cast(&self) -> bool {
        let end = self.path_end(1);
        let next = self.ahead(end + 1);
        let after = self.ahead(end + 2);
        if self.is_template_at(end) {
            let last = self.type_end(1);
            let is_value =
                self.ahead(last).is_word() && !self.type_names.contains(&self.ahead(last).text);
            return self.is_type_at(1) && !is_value && self.ahead(last + 1).is(")");
        }
        let is_resource = self.report.is_model_6()
            && types::takes_arguments(&self.ahead(end).text)
            && (next.is(")") || next.is("<"));
        (self.is_type_at(1) || is_resource)
            && match &*next.text {
                ")" => !matches!(
                    &*after.text,
                    "." | ")" | ";" | "," | "*" | "/" | "[" | "=" | "?" | ":"
                ),
                "<" => {
                    types::takes_arguments(&self.ahead(end).text)
                        && !self.is_constructor_at(end + 1)
                }
                "[" => true,
                _ => next.is_word(),
            }
    }

    /// Whether the angle brackets that open `ahead` are followed by `(`.
    fn is_constructor_at(&self, ahead: usize) -> bool {
        const LONGEST: usize = 32;
        (ahead..ahead + LONGEST)
            .find(|&at| self.ahead(at).is(">"))
            .is_some_and(|close| self.ahead(close + 1).is("("))
    }

    fn modifiers(&mut self) -> u32 {
        let mut flags = 0;
        while let Some(flag) = self.modifier_at(0) {
            flags |= flag;
            self.advance();
            // What a mesh shader's parameter holds. These words are fair names anywhere else.
            let is_role = matches!(
                &*self.peek().text,
                "vertices" | "indices" | "primitives" | "payload"
            );
            if is_role
                && flag & (Modifiers::IN | Modifiers::OUT) != 0
                && self.ahead(1).is_word()
                && self.ahead(2).is_word()
            {
                self.advance();
            }
        }
        flags
    }

    pub(super) fn type_name(&mut self) -> Fallible<Box<TypeName>> {
        self.descend()?;
        let parsed = self.type_name_within_limit();
        self.depth -= 1;
        parsed
    }

    fn type_name_within_limit(&mut self) -> Fallible<Box<TypeName>> {
        let pragmas = self
            .matrix_orders
            .partition_point(|&(position, _)| position <= self.position);
        let by_rows = self.matrix_orders[..pragmas]
            .last()
            .is_some_and(|&(_, rows)| rows);
        let flags = self.modifiers()
            | if by_rows {
                Modifiers::ROWS_BY_DEFAULT
            } else {
                0
            };
        if self.report.is_model_6() {
            self.eat("typename");
        }
        let mut ty = Box::new(match &*self.peek().text {
            "struct" | "class" | "interface" => self.structure()?,
            "enum" => self.enumeration()?,
            "unsigned" => TypeName::plain(self.unsigned()),
            _ => self.named_type()?,
        });
        ty.modifiers = Modifiers(flags);
        if !self.ahead(1).is(":") {
            ty.modifiers.0 |= self.modifiers();
        }
        Ok(ty)
    }

    fn named_type(&mut self) -> Fallible<TypeName> {
        let is_template = self.templates.contains(&self.ahead(self.path_end(0)).text);
        let mut ty = TypeName::plain(self.path("a type")?);
        if !self.peek().is("<") {
            return Ok(ty);
        }
        if &*ty.name.name == "RayQuery" {
            return self.skip_group("<", ">").map(|()| ty);
        }
        ty.arguments = Some(self.template_arguments(!is_template)?);
        if is_template && self.eat("::") {
            ty.nested = Some(self.path("a member's name")?);
        }
        Ok(ty)
    }

    /// `unsigned`, `unsigned int`, `unsigned int3`.
    fn unsigned(&mut self) -> Ident {
        let start = self.advance();
        let shape = self
            .peek()
            .text
            .strip_prefix("int")
            .filter(|_| types::is_built_in(&self.peek().text));
        let name = format!("uint{}", shape.unwrap_or(""));
        let is_followed = shape.is_some();
        Ident {
            name: name.into(),
            at: if is_followed {
                start.to(self.advance())
            } else {
                start
            },
        }
    }

    /// Takes one `>`, even from the front of a `>>`.
    pub(super) fn close_angle(&mut self) -> Fallible<()> {
        if self.peek().is(">>") {
            self.tokens[self.position].text = ">".into();
            return Ok(());
        }
        self.expect(">").map(drop)
    }

    fn structure(&mut self) -> Fallible<TypeName> {
        let is_interface = self.peek().is("interface");
        let at = self.advance();
        let name = if self.peek().is("{") {
            Ident {
                name: "".into(),
                at,
            }
        } else {
            self.path("the struct's name")?
        };
        self.type_names.insert(name.name.clone());
        let mut ty = TypeName::plain(name);
        if self.peek().is("<") && self.templates.contains(&ty.name.name) {
            ty.arguments = Some(self.template_arguments(false)?);
        }
        let base = if self.eat(":") {
            Some(Box::new(self.named_type()?))
        } else {
            None
        };
        while base.is_some() && self.eat(",") {
            self.path("an interface's name")?;
        }
        if !self.peek().is("{") {
            return Ok(ty);
        }
        let members = self.braced_items()?;
        ty.definition = Some(Box::new(Struct {
            base,
            is_interface,
            members,
        }));
        Ok(ty)
    }

    /// Any number of `[n]` and `[]`.
    pub(super) fn lengths(&mut self) -> Fallible<Vec<Option<ExprId>>> {
        let mut lengths = Vec::new();
        while self.eat("[") {
            lengths.push(if self.peek().is("]") {
                None
            } else {
                Some(self.expression()?)
            });
            self.expect("]")?;
        }
        Ok(lengths)
    }
}
