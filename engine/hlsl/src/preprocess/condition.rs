//! The arithmetic of `#if`, in 64-bit integers. The ordinary parser reads it.

use super::Preprocessor;
use crate::ast::{Ast, Binary, ExprId, ExprKind, Unary};
use crate::lexer::{Lexeme, Token};
use crate::parse;
use crate::report::{At, Fallible};

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, directive: At, line: &[Token]) -> Fallible<bool> {
        let tokens = self.expand(&mut line.to_vec())?;
        let mut tokens = self.replace_defined(&tokens)?;
        if tokens.is_empty() {
            return Err(self.report.error(directive, "expected a condition"));
        }
        for word in tokens.iter_mut().filter(|token| token.is_word()) {
            *word = truth(word.is("true"), word.at);
        }
        let (ast, root) = parse::lone_expression(tokens, self.report)?;
        // Operands come before their operators, so one pass gives every value.
        let mut values = Vec::with_capacity(ast.expressions.len());
        for id in 0..ast.expressions.len() {
            values.push(evaluate(&ast, ExprId(id as u32), &values));
        }
        match values[root.0 as usize] {
            Ok(value) => Ok(value != 0),
            Err((at, message)) => Err(self.report.error(at, message)),
        }
    }

    fn replace_defined(&mut self, mut rest: &[Token]) -> Fallible<Vec<Token>> {
        let mut tokens = Vec::new();
        while let [first, tail @ ..] = rest {
            let (name, after) = match tail {
                _ if !first.is("defined") => (None, tail),
                [open, name, close, after @ ..] if open.is("(") && close.is(")") => {
                    (Some(name), after)
                }
                [name, after @ ..] if name.is_word() => (Some(name), after),
                _ => {
                    return Err(self
                        .report
                        .error(first.at, "expected a macro's name after `defined`"));
                }
            };
            tokens.push(name.map_or_else(
                || first.clone(),
                |name| truth(self.macros.contains_key(&name.text), name.at),
            ));
            rest = after;
        }
        Ok(tokens)
    }
}

fn truth(value: bool, at: At) -> Token {
    Token::new(Lexeme::Number, if value { "1" } else { "0" }.into(), at)
}

/// A fault counts only if the value is used, so that `N && 8 / N` is fine.
type Outcome = Result<i64, (At, &'static str)>;

fn evaluate(ast: &Ast, id: ExprId, values: &[Outcome]) -> Outcome {
    let value = |id: &ExprId| values[id.0 as usize];
    let at = ast[id].at;
    Ok(match &ast[id].kind {
        ExprKind::Integer(number, _) => *number as i64,
        ExprKind::Unary(Unary::Plus, operand) => value(operand)?,
        ExprKind::Unary(Unary::Minus, operand) => value(operand)?.wrapping_neg(),
        ExprKind::Unary(Unary::Not, operand) => (value(operand)? == 0).into(),
        ExprKind::Unary(Unary::Complement, operand) => !value(operand)?,
        ExprKind::Choose([test, yes, no]) => value(if value(test)? != 0 { yes } else { no })?,
        ExprKind::Binary(Binary::And, a, b) => (value(a)? != 0 && value(b)? != 0).into(),
        ExprKind::Binary(Binary::Or, a, b) => (value(a)? != 0 || value(b)? != 0).into(),
        ExprKind::Binary(operator, a, b) => {
            binary(*operator, value(a)?, value(b)?).ok_or((at, "this condition divides by zero"))?
        }
        _ => return Err((at, "`#if` takes only whole numbers, macros and operators")),
    })
}

fn binary(operator: Binary, a: i64, b: i64) -> Option<i64> {
    Some(match operator {
        Binary::Add => a.wrapping_add(b),
        Binary::Subtract => a.wrapping_sub(b),
        Binary::Multiply => a.wrapping_mul(b),
        Binary::Divide => a.checked_div(b)?,
        Binary::Remainder => a.checked_rem(b)?,
        Binary::ShiftLeft => a.wrapping_shl(b as u32),
        Binary::ShiftRight => a.wrapping_shr(b as u32),
        Binary::Less => (a < b).into(),
        Binary::Greater => (a > b).into(),
        Binary::AtMost => (a <= b).into(),
        Binary::AtLeast => (a >= b).into(),
        Binary::Equal => (a == b).into(),
        Binary::Unequal => (a != b).into(),
        Binary::BitAnd | Binary::And => a & b,
        Binary::BitOr | Binary::Or => a | b,
        Binary::BitXor => a ^ b,
        Binary::Comma => b,
    })
}
