//! What HLSL 2021 takes from C++: templates and their angle brackets, `using`, `enum` and the names of operators.

use super::Parser;
use crate::ast::*;
use crate::lexer::{Lexeme, Name};
use crate::report::Fallible;
use crate::{limits, types};

impl Parser<'_> {
    pub(super) fn template(&mut self, items: &mut Vec<Item>) -> Fallible<()> {
        self.report.require_model_6(self.peek().at, "`template`")?;
        self.descend()?;
        let mut type_parameters = Vec::new();
        let parsed = self.template_within_limit(&mut type_parameters);
        for name in type_parameters {
            self.type_names.remove(&name);
        }
        self.names_template = false;
        self.depth -= 1;
        items.push(Item::Template(parsed?));
        Ok(())
    }

    /// `added` gets the names that are types only until the template ends.
    fn template_within_limit(&mut self, added: &mut Vec<Name>) -> Fallible<Template> {
        let at = self.advance();
        self.expect("<")?;
        let mut parameters = Vec::new();
        while !self.peek().is(">") && (parameters.is_empty() || self.eat(",")) {
            if parameters.len() == limits::PARAMETERS {
                return Err(self.report.limit(
                    at,
                    "this template has too many parameters",
                    limits::PARAMETERS,
                ));
            }
            let parameter = self.template_parameter()?;
            if parameter.ty.is_none() && self.type_names.insert(parameter.name.name.clone()) {
                added.push(parameter.name.name.clone());
            }
            parameters.push(parameter);
        }
        self.close_angle()?;
        if matches!(&*self.peek().text, "struct" | "class" | "using") {
            self.templates.insert(self.ahead(1).text.clone());
        } else {
            self.names_template = true;
        }
        let mut items = Vec::new();
        self.item(&mut items)?;
        let item = items.pop().ok_or_else(|| {
            self.report
                .error(at, "expected a function, a struct or `using` after this")
        })?;
        Ok(Template {
            at,
            parameters,
            item: Box::new(item),
        })
    }

    fn template_parameter(&mut self) -> Fallible<TemplateParameter> {
        let is_type = matches!(&*self.peek().text, "typename" | "class")
            && !matches!(&*self.ahead(2).text, "<" | "::");
        let ty = if is_type {
            self.advance();
            None
        } else {
            Some(self.type_name()?)
        };
        let name = if self.peek().is_word() {
            self.word("a name")?
        } else {
            self.unnamed()
        };
        let default = if self.eat("=") {
            Some(self.template_argument(is_type)?)
        } else {
            None
        };
        Ok(TemplateParameter { name, ty, default })
    }

    pub(super) fn unnamed(&self) -> Ident {
        Ident {
            name: "".into(),
            at: self.previous(),
        }
    }

    /// `<a, b>`. `starts_with_type` is for the built-in types, whose first argument always is one.
    pub(super) fn template_arguments(
        &mut self,
        starts_with_type: bool,
    ) -> Fallible<Vec<TemplateArgument>> {
        self.expect("<")?;
        let mut arguments = Vec::new();
        if starts_with_type {
            arguments.push(self.template_argument(true)?);
        }
        while !self.peek().is(">")
            && !self.peek().is(">>")
            && (arguments.is_empty() || self.eat(","))
        {
            arguments.push(self.template_argument(self.is_type_argument())?);
        }
        self.close_angle()?;
        Ok(arguments)
    }

    fn template_argument(&mut self, is_type: bool) -> Fallible<TemplateArgument> {
        if !is_type {
            return self.value_in_angles().map(TemplateArgument::Value);
        }
        let mut ty = self.type_name()?;
        ty.lengths = self.lengths()?;
        Ok(TemplateArgument::Type(ty))
    }

    pub(super) fn is_type_argument(&self) -> bool {
        if self.peek().is("typename") {
            return true;
        }
        let name_end = self.path_end(0);
        let end = self.type_end(0);
        let last = self.ahead(end);
        let is_type = if end > name_end && last.is_word() {
            self.type_names.contains(&last.text)
        } else {
            self.is_type_at(0) || types::takes_arguments(&self.ahead(name_end).text)
        };
        is_type && !self.ahead(end + 1).is("(")
    }

    /// Whether the word `ahead` names a template of the source, and is followed by its arguments.
    pub(super) fn is_template_at(&self, ahead: usize) -> bool {
        self.ahead(ahead + 1).is("<")
            && self.templates.contains(&self.ahead(ahead).text)
            && self.angle_end(ahead + 1).is_some()
    }

    /// How far ahead the token is that closes the `<` that lies `ahead`.
    pub(super) fn angle_end(&self, ahead: usize) -> Option<usize> {
        const LONGEST: usize = 256;
        let mut angles = 0;
        let mut brackets = 0;
        for at in ahead..ahead + LONGEST {
            match (&*self.ahead(at).text, brackets) {
                (";" | "{" | "}", _) | (")", 0) => return None,
                ("(", _) => brackets += 1,
                (")", _) => brackets -= 1,
                ("<", 0) => angles += 1,
                (">", 0) => angles -= 1,
                (">>", 0) => angles -= 2,
                _ => {}
            }
            if angles <= 0 {
                return Some(at);
            }
        }
        None
    }

    /// How far ahead the last token is of a name that begins `ahead`, with any `<…>` and `::name` after it.
    pub(super) fn type_end(&self, ahead: usize) -> usize {
        let end = self.path_end(ahead);
        let close = self
            .ahead(end + 1)
            .is("<")
            .then(|| self.angle_end(end + 1))
            .flatten();
        match close {
            Some(close) if self.ahead(close + 1).is("::") => self.path_end(close + 1),
            Some(close) => close,
            None => end,
        }
    }

    /// `using A = B;` gives an [`Item::Typedef`], and the other forms an [`Item::Using`].
    pub(super) fn using(&mut self) -> Fallible<Item> {
        self.report.require_model_6(self.peek().at, "`using`")?;
        self.advance();
        let is_namespace = self.eat("namespace");
        let path = self.path("a name")?;
        if is_namespace || !self.eat("=") {
            self.semicolon()?;
            return Ok(Item::Using(Using { path, is_namespace }));
        }
        let ty = *self.type_name()?;
        self.type_names.insert(path.name.clone());
        let declarators = vec![self.declarator_named(path)?];
        self.semicolon()?;
        Ok(Item::Typedef(Declaration { ty, declarators }))
    }

    pub(super) fn enumeration(&mut self) -> Fallible<TypeName> {
        self.report.require_model_6(self.peek().at, "`enum`")?;
        self.advance();
        let is_scoped = self.eat("class") || self.eat("struct");
        let name = if self.peek().is_word() {
            self.path("the enum's name")?
        } else {
            self.unnamed()
        };
        self.type_names.insert(name.name.clone());
        let underlying = if self.eat(":") {
            Some(self.type_name()?)
        } else {
            None
        };
        if !self.eat("{") {
            return Ok(TypeName::plain(name));
        }
        let mut members = Vec::new();
        while !self.eat("}") {
            let member = self.word("a name")?;
            let value = if self.eat("=") {
                Some(self.assignment()?)
            } else {
                None
            };
            members.push((member, value));
            if !self.peek().is("}") {
                self.expect(",")?;
            }
        }
        Ok(TypeName {
            enumeration: Some(Box::new(Enum {
                is_scoped,
                underlying,
                members,
            })),
            ..TypeName::plain(name)
        })
    }

    pub(super) fn is_at_operator_name(&self) -> bool {
        let symbol = self.ahead(1);
        let is_function = self.ahead(2).is("(")
            || self.ahead(3).is("(") && matches!(&*self.ahead(2).text, "]" | ")");
        self.peek().is("operator") && symbol.lexeme == Lexeme::Symbol && is_function
    }

    /// `operator+`, `operator[]` or `operator()`, as one name.
    pub(super) fn operator_name(&mut self) -> Fallible<Ident> {
        let start = self.advance();
        self.report
            .require_model_6(start, "overloading an operator")?;
        let mut name = format!("operator{}", self.peek().text);
        self.advance();
        if name.ends_with(['[', '(']) {
            name.push_str(&self.peek().text);
            self.advance();
        }
        Ok(Ident {
            name: name.into(),
            at: start.to(self.previous()),
        })
    }
}
