//! Variables, functions, buffers and namespaces. What only the effects framework reads is skipped.

use super::Parser;
use crate::ast::*;
use crate::lexer::Lexeme;
use crate::limits;
use crate::report::{At, Fallible};

const EFFECT_BLOCKS: [&str; 4] = ["technique", "technique10", "technique11", "fxgroup"];

const EFFECT_TYPES: [&str; 13] = [
    "BlendState",
    "DepthStencilState",
    "RasterizerState",
    "DepthStencilView",
    "RenderTargetView",
    "VertexShader",
    "PixelShader",
    "GeometryShader",
    "HullShader",
    "DomainShader",
    "ComputeShader",
    "string",
    "texture",
];

/// What a library of Shader Model 6 declares for the runtime alone.
const SUBOBJECTS: [&str; 9] = [
    "GlobalRootSignature",
    "LocalRootSignature",
    "SubobjectToExportsAssociation",
    "StateObjectConfig",
    "RaytracingShaderConfig",
    "RaytracingPipelineConfig",
    "RaytracingPipelineConfig1",
    "TriangleHitGroup",
    "ProceduralPrimitiveHitGroup",
];

impl Parser<'_> {
    /// Up to a `}` or the end.
    pub(super) fn items(&mut self) -> Vec<Item> {
        let mut items = Vec::new();
        while !self.is_at_end() && !self.peek().is("}") {
            let start = self.position;
            if self.item(&mut items).is_err() {
                self.recover(start);
            }
        }
        items
    }

    pub(super) fn braced_items(&mut self) -> Fallible<Vec<Item>> {
        let open = self.expect("{")?;
        self.descend()?;
        let items = self.items();
        self.depth -= 1;
        self.close_brace(open);
        Ok(items)
    }

    pub(super) fn close_brace(&mut self, open: At) -> At {
        if !self.eat("}") {
            self.report
                .error(self.peek().at, "expected `}`, but the text ends");
            self.report.help(format!(
                "the `{{` on {} is never closed",
                self.report.describe(open)
            ));
        }
        self.previous()
    }

    pub(super) fn item(&mut self, items: &mut Vec<Item>) -> Fallible<()> {
        let attributes = self.attributes()?;
        let first = self.peek().clone();
        let is_among = |words: &[&str]| {
            words
                .iter()
                .any(|word| word.eq_ignore_ascii_case(&first.text))
        };
        match &*first.text {
            ";" => drop(self.advance()),
            "shared" | "single" if self.ahead(1).is("cbuffer") => drop(self.advance()),
            "cbuffer" | "tbuffer" => self.buffer(items)?,
            "namespace" => {
                self.advance();
                let name = self.word("the namespace's name")?.name;
                let members = self.braced_items()?;
                items.push(Item::Namespace(name, members));
            }
            // A promise of a struct only lets casts name it.
            "struct" | "class"
                if self.ahead(2).is(";") && !self.templates.contains(&self.ahead(1).text) =>
            {
                self.advance();
                let name = self.word("the struct's name")?.name;
                self.type_names.insert(name);
            }
            "typedef" => items.push(Item::Typedef(*self.typedef()?)),
            "template" => self.template(items)?,
            "using" => items.push(self.using()?),
            _ if self.type_names.contains(&first.text) => {
                self.function_or_variables(attributes, items)?
            }
            word if SUBOBJECTS.contains(&word) => {
                self.report
                    .require_model_6(first.at, &format!("`{word}`"))?;
                self.skip_effect(";")?;
            }
            _ if is_among(&EFFECT_BLOCKS) => self.skip_effect("}")?,
            _ if is_among(&EFFECT_TYPES) => self.skip_effect(";")?,
            _ => self.function_or_variables(attributes, items)?,
        }
        Ok(())
    }

    /// Skips to the end of a technique, at `}`, or of a state object, at `;`.
    fn skip_effect(&mut self, end: &str) -> Fallible<()> {
        while !self.eat(";") {
            match &*self.peek().text {
                _ if self.is_at_end() => return Err(self.expected(&format!("`{end}`"))),
                "<" => self.skip_group("<", ">")?,
                "{" if end == "}" => return self.skip_group("{", "}"),
                "{" => self.skip_group("{", "}")?,
                _ => drop(self.advance()),
            }
        }
        Ok(())
    }

    /// `[name]` and `[name(a, b)]`. Those in double brackets are for other compilers.
    pub(super) fn attributes(&mut self) -> Fallible<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while self.peek().is("[") {
            if self.ahead(1).is("[") {
                self.skip_group("[", "]")?;
                continue;
            }
            self.advance();
            let name = self.path("an attribute's name")?;
            let arguments = if self.eat("(") {
                self.arguments(")")?
            } else {
                Vec::new()
            };
            self.expect("]")?;
            attributes.push(Attribute { name, arguments });
        }
        Ok(attributes)
    }

    fn buffer(&mut self, items: &mut Vec<Item>) -> Fallible<()> {
        let is_texture = self.peek().is("tbuffer");
        let at = self.advance();
        let name = if self.peek().is_word() {
            self.word("the buffer's name")?
        } else {
            Ident {
                name: "".into(),
                at,
            }
        };
        let bindings = self.bindings()?;
        let members = self.braced_items()?;
        items.push(Item::Buffer(Buffer {
            name,
            is_texture,
            bindings,
            members,
        }));
        Ok(())
    }

    pub(super) fn typedef(&mut self) -> Fallible<Box<Declaration>> {
        self.advance();
        let ty = self.type_name()?;
        let declaration = self.variables(*ty)?;
        self.type_names.extend(
            declaration
                .declarators
                .iter()
                .map(|declarator| declarator.name.name.clone()),
        );
        Ok(declaration)
    }

    fn function_or_variables(
        &mut self,
        attributes: Vec<Attribute>,
        items: &mut Vec<Item>,
    ) -> Fallible<()> {
        let ty = self.type_name()?;
        let is_specialisation = self.names_template && self.ahead(1).is("<");
        let is_named_function = self.peek().is_word()
            && (self.ahead(1).is("(") || self.ahead(1).is("::") || is_specialisation);
        if is_named_function || self.is_at_operator_name() {
            self.function(attributes, *ty, items)
        } else {
            items.push(Item::Variables(*self.variables(*ty)?));
            Ok(())
        }
    }

    fn function(
        &mut self,
        attributes: Vec<Attribute>,
        returns: TypeName,
        items: &mut Vec<Item>,
    ) -> Fallible<()> {
        let name = if self.is_at_operator_name() {
            self.operator_name()?
        } else {
            self.path("the function's name")?
        };
        let mut arguments = None;
        if std::mem::take(&mut self.names_template) {
            self.templates.insert(name.name.clone());
            if self.peek().is("<") {
                arguments = Some(self.template_arguments(false)?);
            }
        }
        if !self.peek().is("(") {
            // `static const int S::N = 4;` gives a value to a member that its struct has declared.
            let declarators = vec![self.declarator_named(name)?];
            items.push(Item::Variables(Declaration {
                ty: returns,
                declarators,
            }));
            return self.semicolon();
        }
        let parameters = self.parameters()?;
        self.eat("const");
        let semantic = self.bindings()?.semantic;
        let body = if self.eat(";") {
            None
        } else {
            Some(self.block()?)
        };
        let end = self.previous();
        items.push(Item::Function(Function {
            attributes,
            returns,
            name,
            arguments,
            parameters,
            semantic,
            body,
            end,
        }));
        Ok(())
    }

    fn parameters(&mut self) -> Fallible<Vec<(TypeName, Declarator)>> {
        let open = self.expect("(")?;
        let mut parameters = Vec::new();
        if self.peek().is("void") && self.ahead(1).is(")") {
            self.advance();
        }
        while !self.eat(")") {
            if parameters.len() == limits::PARAMETERS {
                return Err(self.report.limit(
                    open,
                    "this function has too many parameters",
                    limits::PARAMETERS,
                ));
            }
            if !parameters.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            self.attributes()?;
            let ty = self.type_name()?;
            let is_unnamed = self.peek().is(",") || self.peek().is(")");
            let name = if is_unnamed {
                Ident {
                    name: "".into(),
                    at: ty.name.at,
                }
            } else {
                self.word("a name")?
            };
            parameters.push((*ty, self.declarator_named(name)?));
        }
        Ok(parameters)
    }

    /// The declarators that follow a type, and the `;`.
    pub(super) fn variables(&mut self, ty: TypeName) -> Fallible<Box<Declaration>> {
        let mut declarators = Vec::new();
        let starts_another =
            self.peek().is("[") || self.ahead(1).is_word() || self.ahead(1).is("<");
        let is_bare = self.peek().is(";")
            || (ty.definition.is_some() || ty.enumeration.is_some()) && starts_another;
        while !is_bare && (declarators.is_empty() || self.eat(",")) {
            let name = if self.peek().is(":") {
                self.unnamed()
            } else {
                self.word("a name")?
            };
            declarators.push(self.declarator_named(name)?);
        }
        self.semicolon()?;
        Ok(Box::new(Declaration { ty, declarators }))
    }

    pub(super) fn declarator_named(&mut self, name: Ident) -> Fallible<Declarator> {
        let lengths = self.lengths()?;
        let bindings = self.bindings()?;
        let mut initial = None;
        if self.eat("=") {
            let is_state = self.eat("sampler_state") || self.is_state_block();
            initial = if is_state {
                None
            } else {
                Some(self.assignment()?)
            };
        }
        if initial.is_none() && self.peek().is("{") {
            self.skip_group("{", "}")?;
        }
        self.ast.declarators += 1;
        Ok(Declarator {
            number: self.ast.declarators - 1,
            name,
            lengths,
            bindings,
            initial,
        })
    }

    /// `{ sampler_state { … }, … }`.
    fn is_state_block(&self) -> bool {
        self.peek().is("{") && self.ahead(1).is("sampler_state")
    }

    /// Semantics, registers and offsets, and then any annotations.
    fn bindings(&mut self) -> Fallible<Bindings> {
        let mut bindings = Bindings::default();
        while self.eat(":") {
            if self.peek().lexeme == Lexeme::Number || self.peek().is("(") {
                self.report.require_model_6(self.peek().at, "a bit field")?;
                bindings.bits = Some(self.value_in_angles()?);
                continue;
            }
            let word = self.word("a semantic, `register` or `packoffset`")?;
            match &*word.name {
                "register" => bindings.registers.push(self.register()?),
                "packoffset" => bindings.offset = Some(self.packoffset()?),
                _ if self.peek().is("(") => {
                    self.report.error(
                        word.at,
                        format!(
                            "expected `register` or `packoffset`, but found `{}`",
                            word.name
                        ),
                    );
                    return Err(self.report.suggest(&word.name, &["register", "packoffset"]));
                }
                _ => bindings.semantic = Some(word),
            }
        }
        if self.peek().is("<") {
            self.skip_group("<", ">")?;
        }
        Ok(bindings)
    }

    /// `(u1)`, `(u1, space2)`, `(space2)`, `(ps_5_0, t3)` or `(t0[2])`.
    fn register(&mut self) -> Fallible<RegisterName> {
        self.expect("(")?;
        let mut register = RegisterName {
            slot: None,
            space: 0,
            at: self.peek().at,
        };
        loop {
            let word = self.word("a register such as `u0`")?;
            let text = word.name.to_ascii_lowercase();
            match (text.strip_prefix("space").map(str::parse), numbered(&text)) {
                (Some(Ok(space)), _) => register.space = space,
                (_, Some((letter, number))) => {
                    register.slot = Some((letter, number.saturating_add(self.register_offset()?)));
                    register.at = word.at;
                }
                _ if register.slot.is_none() && self.peek().is(",") => {}
                _ => {
                    return Err(self.report.error(
                        word.at,
                        format!("expected a register such as `u0`, but found `{text}`"),
                    ));
                }
            }
            if !self.eat(",") {
                return self.expect(")").map(|_| register);
            }
        }
    }

    fn register_offset(&mut self) -> Fallible<u32> {
        if !self.eat("[") {
            return Ok(0);
        }
        let Ok(offset) = self.peek().text.parse() else {
            return Err(self.expected("a number"));
        };
        self.advance();
        self.expect("]").map(|_| offset)
    }

    /// `(c1)` or `(c1.y)`.
    fn packoffset(&mut self) -> Fallible<(u32, At)> {
        self.expect("(")?;
        let start = self.peek().at;
        let Some(('c', row)) = numbered(&self.peek().text.to_ascii_lowercase()) else {
            return Err(self.expected("a row such as `c0`"));
        };
        self.advance();
        let mut component = 0;
        if self.eat(".") {
            let Some(found) = ["x", "y", "z", "w", "r", "g", "b", "a"]
                .iter()
                .position(|name| self.peek().is(name))
            else {
                return Err(self.expected("`x`, `y`, `z` or `w`"));
            };
            component = found as u32 % 4;
            self.advance();
        }
        let at = start.to(self.previous());
        self.expect(")")
            .map(|_| (row.min(limits::REGISTERS) * 4 + component, at))
    }
}

/// The letter and number of `u12`. A letter alone has number 0.
fn numbered(text: &str) -> Option<(char, u32)> {
    let (letter, digits) = text.split_at_checked(1)?;
    Some((
        letter.chars().next()?,
        if digits.is_empty() {
            0
        } else {
            digits.parse().ok()?
        },
    ))
}
