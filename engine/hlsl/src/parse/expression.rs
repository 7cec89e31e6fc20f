//! Expressions, with C's operators.

use super::Parser;
use crate::ast::*;
use crate::lexer::{self, Lexeme};
use crate::report::{At, Fallible};
use crate::types::{self, Kind};

impl Parser<'_> {
    /// Adds an expression that began at `start` and has just ended.
    fn add(&mut self, kind: ExprKind, start: At) -> ExprId {
        self.ast.expressions.push(Expr {
            kind,
            at: start.to(self.previous()),
        });
        ExprId(self.ast.expressions.len() as u32 - 1)
    }

    pub(super) fn expression(&mut self) -> Fallible<ExprId> {
        let start = self.peek().at;
        let mut left = self.assignment()?;
        while self.eat(",") {
            let right = self.assignment()?;
            left = self.add(ExprKind::Binary(Binary::Comma, left, right), start);
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Fallible<ExprId> {
        self.descend()?;
        let parsed = self.assignment_within_limit();
        self.depth -= 1;
        parsed
    }

    fn assignment_within_limit(&mut self) -> Fallible<ExprId> {
        let start = self.peek().at;
        let left = self.binary(false)?;
        if self.eat("?") {
            let yes = self.expression()?;
            self.expect(":")?;
            let no = self.assignment()?;
            return Ok(self.add(ExprKind::Choose([left, yes, no]), start));
        }
        let symbol = self
            .peek()
            .text
            .strip_suffix('=')
            .filter(|_| self.peek().lexeme == Lexeme::Symbol);
        let Some(operator) = symbol.map(|symbol| operator(symbol).map(|(operator, _)| operator))
        else {
            return Ok(left);
        };
        self.advance();
        let right = self.assignment()?;
        Ok(self.add(ExprKind::Assign(operator, left, right), start))
    }

    /// An expression that a `>` ends.
    pub(super) fn value_in_angles(&mut self) -> Fallible<ExprId> {
        self.descend()?;
        let parsed = self.binary(true);
        self.depth -= 1;
        parsed
    }

    /// Operators wait on a stack for their right sides, so only brackets recurse.
    fn binary(&mut self, is_in_angles: bool) -> Fallible<ExprId> {
        let mut waiting: Vec<(At, ExprId, Binary, u8)> = Vec::new();
        loop {
            let mut start = self.peek().at;
            let mut right = self.unary()?;
            let closes_angles = is_in_angles && self.peek().text.starts_with('>');
            let next = operator(&self.peek().text).filter(|_| !closes_angles);
            let binds = next.map_or(0, |(_, binds)| binds);
            while let Some((from, left, operator, _)) = waiting.pop_if(|earlier| earlier.3 >= binds)
            {
                start = from;
                right = self.add(ExprKind::Binary(operator, left, right), from);
            }
            let Some((operator, binds)) = next else {
                return Ok(right);
            };
            self.advance();
            waiting.push((start, right, operator, binds));
        }
    }

    fn unary(&mut self) -> Fallible<ExprId> {
        let is_cast = self.peek().is("(") && self.is_cast();
        if !is_cast
            && !matches!(
                self.peek().text.as_bytes(),
                b"+" | b"-" | b"!" | b"~" | b"++" | b"--"
            )
        {
            let start = self.peek().at;
            let primary = self.primary()?;
            return self.postfix(primary, start);
        }
        self.descend()?;
        let parsed = if is_cast {
            self.cast()
        } else {
            self.prefixed()
        };
        self.depth -= 1;
        parsed
    }

    fn prefixed(&mut self) -> Fallible<ExprId> {
        let symbol = self.peek().text.clone();
        let start = self.advance();
        let operand = self.unary()?;
        let kind = match &*symbol {
            "+" => ExprKind::Unary(Unary::Plus, operand),
            "-" => ExprKind::Unary(Unary::Minus, operand),
            "!" => ExprKind::Unary(Unary::Not, operand),
            "~" => ExprKind::Unary(Unary::Complement, operand),
            _ => step(&symbol, operand, false),
        };
        Ok(self.add(kind, start))
    }

    fn cast(&mut self) -> Fallible<ExprId> {
        let start = self.peek().at;
        let ty = self.bracketed_type()?;
        let operand = self.unary()?;
        Ok(self.add(ExprKind::Cast(ty, operand), start))
    }

    fn bracketed_type(&mut self) -> Fallible<Box<TypeName>> {
        self.expect("(")?;
        let mut ty = self.type_name()?;
        ty.lengths = self.lengths()?;
        self.expect(")").map(|_| ty)
    }

    fn postfix(&mut self, mut base: ExprId, start: At) -> Fallible<ExprId> {
        loop {
            let kind = match self.peek().text.as_bytes() {
                b"[" => {
                    self.advance();
                    let index = self.expression()?;
                    self.expect("]")?;
                    ExprKind::Index(base, index)
                }
                b"." => self.member(base)?,
                &[sign @ (b'+' | b'-'), second] if second == sign => {
                    let symbol = if sign == b'+' { "++" } else { "--" };
                    self.advance();
                    step(symbol, base, true)
                }
                _ => return Ok(base),
            };
            base = self.add(kind, start);
        }
    }

    fn member(&mut self, base: ExprId) -> Fallible<ExprKind> {
        self.advance();
        if self.peek().is("template") && self.ahead(1).is_word() {
            self.advance();
        }
        let is_typed_access =
            matches!(&*self.peek().text, "Load" | "Store") && self.ahead(1).is("<");
        let is_call = self.ahead(1).is("<")
            && self
                .angle_end(1)
                .is_some_and(|end| self.ahead(end + 1).is("("));
        let has_arguments = is_call && (is_typed_access || self.is_template_at(0));
        let name = self.word("a member's name")?;
        let mut arguments = None;
        if has_arguments {
            self.report
                .require_model_6(name.at, &format!("`{}<T>`", name.name))?;
            arguments = Some(self.template_arguments(false)?);
        }
        if !self.eat("(") {
            return Ok(ExprKind::Member(base, name));
        }
        let callee = Box::new(Callee {
            scope: None,
            name,
            arguments,
        });
        Ok(ExprKind::Method(base, callee, self.arguments(")")?))
    }

    /// The rest of a list whose opening bracket has been taken. Only a list in braces may end with a comma.
    pub(super) fn arguments(&mut self, close: &str) -> Fallible<Vec<ExprId>> {
        let mut arguments = Vec::new();
        while !self.eat(close) {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            if close != "}" || !self.peek().is("}") {
                arguments.push(self.assignment()?);
            }
        }
        Ok(arguments)
    }

    fn primary(&mut self) -> Fallible<ExprId> {
        let start = self.peek().at;
        let kind = if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|_| inner);
        } else if self.eat("{") {
            self.arguments("}").map(ExprKind::List)
        } else if matches!(self.peek().lexeme, Lexeme::Number | Lexeme::Quoted) {
            self.literal()
        } else {
            self.named()
        }?;
        Ok(self.add(kind, start))
    }

    fn named(&mut self) -> Fallible<ExprKind> {
        let text = self.peek().text.clone();
        if matches!(&*text, "true" | "false") {
            self.advance();
            return Ok(ExprKind::Truth(&*text == "true"));
        }
        if self.eat("sizeof") {
            return self.size_of();
        }
        let has_arguments = self.ahead(1).is("<") && types::takes_arguments(&text);
        let is_template = self.is_template_at(self.path_end(0));
        let mut scope = None;
        let name = if &*text == "unsigned"
            || has_arguments
            || (is_template || self.ahead(1).is("(")) && self.is_type_at(0)
        {
            let mut ty = self.type_name()?;
            let Some(name) = ty.nested.take() else {
                self.expect("(")?;
                return Ok(ExprKind::Construct(ty, self.arguments(")")?));
            };
            scope = Some(ty);
            name
        } else {
            self.path("an expression")?
        };
        let takes_arguments = self.peek().is("<")
            && self
                .angle_end(0)
                .is_some_and(|end| self.ahead(end + 1).is("("));
        let last_name = name.name.rsplit("::").next().unwrap_or("");
        let arguments = if takes_arguments && self.templates.contains(last_name) {
            Some(self.template_arguments(false)?)
        } else {
            None
        };
        if self.eat("(") {
            return Ok(ExprKind::Call(
                Box::new(Callee {
                    scope,
                    name,
                    arguments,
                }),
                self.arguments(")")?,
            ));
        }
        Ok(match scope {
            Some(scope) => ExprKind::Scoped(scope, name),
            None => ExprKind::Name(name.name),
        })
    }

    fn size_of(&mut self) -> Fallible<ExprKind> {
        self.expect("(")?;
        let operand = if self.is_type_argument() {
            let mut ty = self.type_name()?;
            ty.lengths = self.lengths()?;
            TemplateArgument::Type(ty)
        } else {
            TemplateArgument::Value(self.expression()?)
        };
        self.expect(")")?;
        Ok(ExprKind::SizeOf(operand))
    }

    fn literal(&mut self) -> Fallible<ExprKind> {
        let text = self.peek().text.clone();
        let at = self.advance();
        if text.starts_with('"') {
            while self.peek().lexeme == Lexeme::Quoted {
                self.advance();
            }
            return Ok(ExprKind::Text(text[1..text.len() - 1].into()));
        }
        match lexer::integer(&text) {
            // fxc takes one `l` for 32 bits, and DXC for 64.
            Some((value, suffix))
                if suffix.matches(['l', 'L']).count() + usize::from(self.report.is_model_6())
                    > 1 =>
            {
                self.report.require_model_6(at, "a 64-bit integer")?;
                let is_unsigned = suffix.contains(['u', 'U']) || i64::try_from(value).is_err();
                Ok(ExprKind::Integer(
                    value,
                    Some(if is_unsigned {
                        Kind::Uint64
                    } else {
                        Kind::Int64
                    }),
                ))
            }
            Some((value, suffix)) if suffix.contains(['u', 'U']) => {
                Ok(ExprKind::Integer(value, Some(Kind::Uint)))
            }
            Some((value, _)) => Ok(ExprKind::Integer(
                value,
                (!text.starts_with('0')).then_some(Kind::Int),
            )),
            None => (character(&text).or_else(|| real(&text)))
                .ok_or_else(|| self.report.error(at, format!("`{text}` is not a number"))),
        }
    }
}

fn operator(symbol: &str) -> Option<(Binary, u8)> {
    use Binary::*;
    let operator = match symbol.as_bytes() {
        b"*" => Multiply,
        b"/" => Divide,
        b"%" => Remainder,
        b"+" => Add,
        b"-" => Subtract,
        b"<<" => ShiftLeft,
        b">>" => ShiftRight,
        b"<" => Less,
        b">" => Greater,
        b"<=" => AtMost,
        b">=" => AtLeast,
        b"==" => Equal,
        b"!=" => Unequal,
        b"&" => BitAnd,
        b"^" => BitXor,
        b"|" => BitOr,
        b"&&" => And,
        b"||" => Or,
        _ => return None,
    };
    Some((operator, Binary::ALL[operator as usize].2))
}

fn step(symbol: &str, target: ExprId, gives_old: bool) -> ExprKind {
    ExprKind::Step {
        operator: if symbol == "++" {
            Binary::Add
        } else {
            Binary::Subtract
        },
        target,
        gives_old,
    }
}

fn character(text: &str) -> Option<ExprKind> {
    let code = match *text.as_bytes() {
        [b'\'', b'\\', b'n', b'\''] => b'\n',
        [b'\'', b'\\', b't', b'\''] => b'\t',
        [b'\'', b'\\', b'0', b'\''] => 0,
        [b'\'', code, b'\''] | [b'\'', b'\\', code, b'\''] => code,
        _ => return None,
    };
    Some(ExprKind::Integer(code.into(), None))
}

fn real(text: &str) -> Option<ExprKind> {
    if text.contains(".#INF") {
        return Some(ExprKind::Real(f64::INFINITY, None));
    }
    let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let kind = match &*text[digits.len()..].to_ascii_lowercase() {
        "" if digits.contains(['.', 'e', 'E']) => None,
        "f" => Some(Kind::Float),
        "h" => Some(Kind::Half),
        "l" | "lf" => Some(Kind::Double),
        _ => return None,
    };
    Some(ExprKind::Real(digits.parse().ok()?, kind))
}
