//! Statements.

use super::Parser;
use crate::ast::*;
use crate::report::{At, Fallible};

impl Parser<'_> {
    fn add_statement(&mut self, kind: StmtKind, at: At) -> StmtId {
        self.ast.statements.push(Stmt {
            kind,
            at,
            end: self.previous(),
        });
        StmtId(self.ast.statements.len() as u32 - 1)
    }

    pub(super) fn block(&mut self) -> Fallible<StmtId> {
        let at = self.peek().at;
        let statements = self.braced_statements()?;
        Ok(self.add_statement(StmtKind::Block(statements), at))
    }

    fn braced_statements(&mut self) -> Fallible<Vec<StmtId>> {
        let open = self.expect("{")?;
        let mut statements = Vec::new();
        while !self.is_at_end() && !self.peek().is("}") {
            let start = self.position;
            match self.statement() {
                Ok(statement) => statements.push(statement),
                Err(_) => self.recover(start),
            }
        }
        self.close_brace(open);
        Ok(statements)
    }

    fn statement(&mut self) -> Fallible<StmtId> {
        self.descend()?;
        let statement = self.statement_within_limit();
        self.depth -= 1;
        statement
    }

    fn statement_within_limit(&mut self) -> Fallible<StmtId> {
        let attributes = self.attributes()?;
        let at = self.peek().at;
        let kind = match &*self.peek().text {
            "{" => return self.block(),
            "if" => self.conditional(),
            "for" | "while" | "do" => self.repetition(&attributes),
            "switch" => self.switch(),
            _ => return self.simple_statement(),
        }?;
        Ok(self.add_statement(kind, at))
    }

    /// A statement that holds no other.
    fn simple_statement(&mut self) -> Fallible<StmtId> {
        let at = self.peek().at;
        let kind = match &*self.peek().text {
            ";" => self.semicolon().map(|()| StmtKind::Block(Vec::new()))?,
            "case" | "default" => self.label()?,
            "break" | "continue" | "discard" | "return" => self.jump()?,
            "typedef" => StmtKind::Typedef(self.typedef()?),
            "using" => match self.using()? {
                Item::Using(using) => StmtKind::Using(using),
                Item::Typedef(alias) => StmtKind::Typedef(Box::new(alias)),
                _ => StmtKind::Block(Vec::new()),
            },
            "else" => return Err(self.report.error(at, "this `else` has no `if`")),
            _ if self.is_declaration() => {
                let ty = self.type_name()?;
                StmtKind::Variables(self.variables(*ty)?)
            }
            _ => {
                let expression = self.expression()?;
                self.semicolon()?;
                StmtKind::Expression(expression)
            }
        };
        Ok(self.add_statement(kind, at.to(self.previous())))
    }

    fn label(&mut self) -> Fallible<StmtKind> {
        let value = if self.eat("default") {
            None
        } else {
            self.advance();
            Some(self.assignment()?)
        };
        self.expect(":").map(|_| StmtKind::Case(value))
    }

    fn jump(&mut self) -> Fallible<StmtKind> {
        let keyword = self.peek().text.clone();
        self.advance();
        self.has_continue |= &*keyword == "continue";
        let kind = match &*keyword {
            "break" => StmtKind::Break,
            "continue" => StmtKind::Continue,
            "discard" => StmtKind::Discard,
            _ => StmtKind::Return(self.expression_unless(";")?),
        };
        self.semicolon().map(|()| kind)
    }

    fn expression_unless(&mut self, end: &str) -> Fallible<Option<ExprId>> {
        if self.peek().is(end) {
            Ok(None)
        } else {
            self.expression().map(Some)
        }
    }

    /// A keyword and the expression in brackets after it.
    fn test(&mut self, keyword: &str) -> Fallible<ExprId> {
        self.expect(keyword)?;
        self.expect("(")?;
        let test = self.expression()?;
        self.expect(")").map(|_| test)
    }

    fn conditional(&mut self) -> Fallible<StmtKind> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.test("if")?, self.statement()?));
            if !self.eat("else") {
                return Ok(StmtKind::If {
                    arms,
                    otherwise: None,
                });
            }
            let start = self.position;
            self.attributes()?;
            if !self.peek().is("if") {
                self.position = start;
                return Ok(StmtKind::If {
                    arms,
                    otherwise: Some(self.statement()?),
                });
            }
        }
    }

    fn switch(&mut self) -> Fallible<StmtKind> {
        Ok(StmtKind::Switch(
            self.test("switch")?,
            self.braced_statements()?,
        ))
    }

    fn repetition(&mut self, attributes: &[Attribute]) -> Fallible<StmtKind> {
        let is_written_out = !self.peek().expanded;
        let attribute = |name| {
            attributes
                .iter()
                .find(|attribute| attribute.name.name.eq_ignore_ascii_case(name))
        };
        let allows_uav_condition = attribute("allow_uav_condition").is_some();
        let most_turns = attribute("unroll").and_then(|unroll| unroll.arguments.first().copied());
        let mut start = None;
        let mut step = None;
        let outer_has_continue = std::mem::take(&mut self.has_continue);
        let (keyword, condition, body) = if self.eat("do") {
            let body = self.statement()?;
            let condition = self.test("while")?;
            self.semicolon()?;
            ("do", Some(condition), body)
        } else if self.eat("for") {
            self.expect("(")?;
            start = Some(self.simple_statement()?);
            let condition = self.expression_unless(";")?;
            self.expect(";")?;
            step = self.expression_unless(")")?;
            self.expect(")")?;
            ("for", condition, self.statement()?)
        } else {
            ("while", Some(self.test("while")?), self.statement()?)
        };
        let has_continue = std::mem::replace(&mut self.has_continue, outer_has_continue);
        Ok(StmtKind::Loop(Loop {
            keyword,
            is_written_out,
            allows_uav_condition,
            has_continue,
            most_turns,
            start,
            condition,
            step,
            body,
        }))
    }
}
