//! Tokens to a syntax tree, by recursive descent. After an error it picks up at the next statement or declaration.

mod declaration;
mod expression;
mod statement;
mod template;
mod type_name;

use rustc_hash::FxHashSet;

use super::ast::{Ast, ExprId, Ident, Item};
use super::lexer::{Lexeme, Name, Token, is_same};
use super::limits;
use super::report::{At, Fallible, Report, Reported};

struct Parser<'a> {
    /// The last is the end of the text.
    tokens: Vec<Token>,
    position: usize,
    ast: &'a mut Ast,
    report: &'a mut Report,
    /// The structs and typedefs so far, which tell a cast from brackets.
    type_names: FxHashSet<Name>,
    /// The templates so far, which tell an angle bracket from a comparison.
    templates: FxHashSet<Name>,
    /// Whether the next function to be named is a template.
    names_template: bool,
    /// The positions of the tokens at which `#pragma pack_matrix` changes, and whether to rows.
    matrix_orders: Vec<(usize, bool)>,
    depth: usize,
    /// Whether the innermost loop has had a `continue`.
    has_continue: bool,
}

fn is_keyword(word: &str) -> bool {
    let keywords: &[&str] = match word.len() {
        2 => &["do", "if", "in"],
        3 => &["for", "out"],
        4 => &["case", "else", "true"],
        5 => &["break", "class", "const", "false", "inout", "while"],
        6 => &["return", "static", "struct", "switch"],
        7 => &["cbuffer", "default", "discard", "typedef"],
        _ => &["continue", "groupshared", "namespace"],
    };
    keywords.iter().any(|keyword| is_same(word, keyword))
}

/// The declarations of a file. Their expressions and statements go into `ast`.
pub fn file(tokens: Vec<Token>, ast: &mut Ast, report: &mut Report) -> Vec<Item> {
    ast.expressions.reserve(tokens.len() / 2);
    let mut parser = Parser::new(tokens, ast, report);
    let mut items = parser.items();
    while !parser.is_at_end() {
        parser
            .report
            .error(parser.peek().at, "this `}` closes nothing");
        parser.advance();
        items.extend(parser.items());
    }
    items
}

pub fn lone_expression(tokens: Vec<Token>, report: &mut Report) -> Fallible<(Ast, ExprId)> {
    let mut ast = Ast::default();
    let mut parser = Parser::new(tokens, &mut ast, report);
    let root = parser.expression()?;
    if !parser.is_at_end() {
        return Err(parser.expected("an operator"));
    }
    Ok((ast, root))
}

impl<'a> Parser<'a> {
    fn new(mut tokens: Vec<Token>, ast: &'a mut Ast, report: &'a mut Report) -> Parser<'a> {
        let mut matrix_orders = Vec::new();
        let mut kept = 0;
        tokens.retain(|token| {
            let is_pragma = token.lexeme == Lexeme::Symbol
                && matches!(&*token.text, "#row_major" | "#column_major");
            matrix_orders.extend(is_pragma.then(|| (kept, token.is("#row_major"))));
            kept += usize::from(!is_pragma);
            !is_pragma
        });
        let end = tokens.last().map_or(At::default(), |last| last.at.after());
        tokens.push(Token::new(Lexeme::End, "".into(), end));
        Parser {
            tokens,
            position: 0,
            ast,
            report,
            type_names: FxHashSet::default(),
            templates: FxHashSet::default(),
            names_template: false,
            matrix_orders,
            depth: 0,
            has_continue: false,
        }
    }

    fn ahead(&self, count: usize) -> &Token {
        &self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    #[inline]
    fn peek(&self) -> &Token {
        &self.tokens[self.position]
    }

    fn previous(&self) -> At {
        self.tokens[self.position.saturating_sub(1)].at
    }

    fn is_at_end(&self) -> bool {
        self.peek().lexeme == Lexeme::End || self.report.is_stopped()
    }

    fn advance(&mut self) -> At {
        let at = self.peek().at;
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        at
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().is(text);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Fallible<At> {
        if self.peek().is(text) {
            Ok(self.advance())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// Where a line ends without its `;`, says so and goes on as if it were there.
    fn semicolon(&mut self) -> Fallible<()> {
        let next = self.peek();
        let previous = self.previous();
        let ends_here =
            next.at.span.line != previous.span.line || next.is("}") || next.lexeme == Lexeme::End;
        if !next.is(";") && next.lexeme != Lexeme::Stray && ends_here {
            self.report.error(previous.after(), "expected `;`");
            return Ok(());
        }
        self.expect(";").map(drop)
    }

    fn expected(&mut self, what: &str) -> Reported {
        let token = self.peek().clone();
        let message = match (token.lexeme, &*token.text) {
            (Lexeme::End, _) => format!("expected {what}, but the text ends"),
            (Lexeme::Stray, "/*") => "this comment has no `*/`".to_owned(),
            (Lexeme::Stray, text) if text.starts_with('"') => {
                "this string has no closing quote".to_owned()
            }
            (Lexeme::Stray, text) => format!(
                "HLSL has no use for the character `{}`",
                text.escape_debug()
            ),
            (_, text) => format!("expected {what}, but found `{text}`"),
        };
        self.report.error(token.at, message)
    }

    fn word(&mut self, what: &str) -> Fallible<Ident> {
        if !self.peek().is_word() || is_keyword(&self.peek().text) {
            return Err(self.expected(what));
        }
        Ok(Ident {
            name: self.peek().text.clone(),
            at: self.advance(),
        })
    }

    /// `name`, `A::B::name` or `::name`.
    fn path(&mut self, what: &str) -> Fallible<Ident> {
        let start = self.peek().at;
        if !self.peek().is("::") && !self.ahead(1).is("::") {
            return self.word(what);
        }
        let mut name = if self.peek().is("::") {
            String::new()
        } else {
            self.word(what)?.name.to_string()
        };
        while self.eat("::") {
            name.push_str("::");
            name.push_str(&self.word(what)?.name);
        }
        Ok(Ident {
            name: name.into(),
            at: start.to(self.previous()),
        })
    }

    /// Goes one level down. The caller comes up again with `self.depth -= 1`.
    fn descend(&mut self) -> Fallible<()> {
        if self.depth == limits::SYNTAX_DEPTH {
            let what = "brackets, blocks and operators are nested too deeply";
            return Err(self
                .report
                .limit(self.peek().at, what, limits::SYNTAX_DEPTH));
        }
        self.depth += 1;
        Ok(())
    }

    /// Skips from an opening bracket to just past the one that closes it.
    fn skip_group(&mut self, open: &str, close: &str) -> Fallible<()> {
        let start = self.expect(open)?;
        let mut depth = 1_usize;
        while depth > 0 {
            if self.is_at_end() {
                return Err(self
                    .report
                    .error(start, format!("this `{open}` has no `{close}`")));
            }
            depth = depth + usize::from(self.peek().is(open)) - usize::from(self.peek().is(close));
            self.advance();
        }
        Ok(())
    }

    /// Skips the statement or declaration that began at `start` and went wrong.
    fn recover(&mut self, start: usize) {
        let failed_at = std::mem::replace(&mut self.position, start);
        let mut braces = 0_usize;
        let mut brackets = 0_usize;
        let is_for = self.peek().is("for") || self.peek().is("[");
        while !self.is_at_end() {
            let is_past = self.position >= failed_at;
            let is_last = match &*self.peek().text {
                "}" if braces == 0 => return,
                "{" => {
                    braces += 1;
                    brackets = 0;
                    false
                }
                "}" => {
                    braces -= 1;
                    braces == 0 && !self.ahead(1).is("else") && !self.ahead(1).is("while")
                }
                ";" => braces == 0 && !(is_for && brackets > 0) && !self.ahead(1).is("else"),
                text => {
                    brackets = (brackets + usize::from(text == "("))
                        .saturating_sub(usize::from(text == ")"));
                    false
                }
            };
            self.advance();
            if is_last && is_past {
                return;
            }
        }
    }
}
