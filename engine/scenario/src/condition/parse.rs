//! Reads a condition with C's precedence, and checks that lists and numbers each stand where they can.

use super::code::{Action, FUNCTIONS, Function, Op, Place};
use super::eval::Evaluator;
use super::number::{Arithmetic, Comparison, Number};
use super::resource::Memories;
use super::tokens::{self, Token};
use crate::header::{Problem, Read};
use crate::limits;
use lanewise_program::word::Word;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Number,
    List,
    /// What `sorted` and `distinct` give.
    Either,
}

pub struct Parser<'a, 'b> {
    pub text: &'a str,
    pub token: Token<'a>,
    pub place: Place,
    /// The byte after the last token taken.
    pub end: usize,
    pub code: Vec<Op>,
    pub memories: &'a mut Memories<'b>,
    depth: usize,
}

/// How tightly a sign binds, and what it does.
fn binary(sign: &str) -> Option<(u8, Action)> {
    use Arithmetic::*;
    let arithmetic = |level, operator| (level, Action::Arithmetic(operator));
    let compare = |level, outcomes| (level, Action::Compare(Comparison(outcomes)));
    Some(match sign {
        "||" => (1, Action::Either),
        "&&" => (2, Action::Both),
        "|" => arithmetic(3, Or),
        "^" => arithmetic(4, Xor),
        "&" => arithmetic(5, And),
        "==" => compare(6, Comparison::EQUAL.0),
        "!=" => compare(6, Comparison::UNEQUAL.0),
        "<" => compare(7, [true, false, false]),
        "<=" => compare(7, [true, true, false]),
        ">" => compare(7, [false, false, true]),
        ">=" => compare(7, [false, true, true]),
        "<<" => arithmetic(8, ShiftLeft),
        ">>" => arithmetic(8, ShiftRight),
        "+" => arithmetic(9, Add),
        "-" => arithmetic(9, Subtract),
        "*" => arithmetic(10, Multiply),
        "/" => arithmetic(10, Divide),
        "%" => arithmetic(10, Remainder),
        _ => return None,
    })
}

/// Problems are placed by bytes of `text`.
pub fn parse(text: &str, memories: &mut Memories) -> Read<Vec<Op>> {
    let (token, place) = tokens::next(text, 0)?;
    let mut parser = Parser {
        text,
        token,
        place,
        end: 0,
        code: Vec::new(),
        memories,
        depth: 0,
    };
    let shape = parser.expression()?;
    match parser.token {
        Token::End => parser.need_number(shape, 0).map(|()| parser.code),
        Token::Sign("=") => Err(parser.unexpected("an operator").help("compare with `==`")),
        _ => Err(parser.unexpected("an operator")),
    }
}

impl Parser<'_, '_> {
    pub fn advance(&mut self) -> Read<()> {
        self.end = self.place.end;
        (self.token, self.place) = tokens::next(self.text, self.end)?;
        Ok(())
    }

    pub fn is_at(&self, sign: &'static str) -> bool {
        self.token == Token::Sign(sign)
    }

    pub fn accept(&mut self, sign: &'static str) -> Read<bool> {
        let found = self.is_at(sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn require(&mut self, sign: &'static str) -> Read<()> {
        if self.accept(sign)? {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{sign}`")))
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Problem {
        let message = match self.token {
            Token::End => format!("the condition ends where {wanted} should follow"),
            _ => format!(
                "expected {wanted} in this condition, not `{}`",
                &self.text[self.place.clone()]
            ),
        };
        Problem::new(self.place.clone(), message)
    }

    /// Adds the action that computes the text from `start` to here.
    pub fn emit(&mut self, action: Action, start: usize) {
        self.code.push(Op {
            action,
            place: start..self.end.max(start),
        });
    }

    fn need_number(&self, shape: Shape, start: usize) -> Read<()> {
        if shape != Shape::List {
            return Ok(());
        }
        let message = format!(
            "`{}` is a list, where a number is needed",
            &self.text[start..self.end]
        );
        Err(Problem::new(start..self.end, message)
            .help("pick one word with `[0]`, add them with `sum(…)`, or compare it"))
    }

    pub fn number(&mut self) -> Read<()> {
        let start = self.place.start;
        let shape = self.expression()?;
        self.need_number(shape, start)
    }

    /// The value of the code from `from` on, unless it depends on a run.
    pub fn constant(&self, from: usize) -> Option<Number> {
        let code = &self.code[from..];
        if code
            .iter()
            .any(|op| matches!(op.action, Action::Read(_) | Action::Counter(_)))
        {
            return None;
        }
        let evaluator = Evaluator {
            text: self.text,
            memory: &|_, words| words.fill(Word::ZERO),
            explains: false,
        };
        Some(evaluator.run(code)?.value.ok()?.number())
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Read<Shape>) -> Read<Shape> {
        if self.depth > limits::CONDITION_NESTING {
            let message = format!(
                "the condition nests deeper than the limit of {} levels",
                limits::CONDITION_NESTING
            );
            return Err(Problem::new(self.place.clone(), message));
        }
        self.depth += 1;
        let shape = inner(self)?;
        self.depth -= 1;
        Ok(shape)
    }

    fn expression(&mut self) -> Read<Shape> {
        self.nested(|parser| {
            let start = parser.place.start;
            let shape = parser.operations()?;
            if !parser.is_at("?") {
                return Ok(shape);
            }
            parser.need_number(shape, start)?;
            parser.advance()?;
            parser.number()?;
            parser.require(":")?;
            parser.number()?;
            parser.emit(Action::Choose, start);
            Ok(Shape::Number)
        })
    }

    /// Operands with binary operators between. Operators wait in a list, so that precedence costs no recursion.
    fn operations(&mut self) -> Read<Shape> {
        let mut waiting: Vec<(u8, Action, usize)> = Vec::new();
        loop {
            let mut start = self.place.start;
            let mut shape = self.unary()?;
            let next = if let Token::Sign(sign) = self.token {
                binary(sign)
            } else {
                None
            };
            let level = next.as_ref().map_or(0, |next| next.0);
            while let Some((_, action, left)) = waiting.pop_if(|earlier| earlier.0 >= level) {
                self.need_operand(&action, shape, start)?;
                self.emit(action, left);
                (shape, start) = (Shape::Number, left);
            }
            let Some((level, action)) = next else {
                return Ok(shape);
            };
            self.need_operand(&action, shape, start)?;
            waiting.push((level, action, start));
            self.advance()?;
        }
    }

    fn need_operand(&self, action: &Action, shape: Shape, start: usize) -> Read<()> {
        if matches!(action, Action::Compare(_)) {
            Ok(())
        } else {
            self.need_number(shape, start)
        }
    }

    fn unary(&mut self) -> Read<Shape> {
        let start = self.place.start;
        let action = match self.token {
            Token::Sign("-") => Some(Action::Negate),
            Token::Sign("~") => Some(Action::Complement),
            Token::Sign("!") => Some(Action::Not),
            Token::Sign("+") => None,
            _ => return self.primary(),
        };
        self.advance()?;
        let operand = self.place.start;
        let shape = self.nested(Self::unary)?;
        self.need_number(shape, operand)?;
        action
            .into_iter()
            .for_each(|action| self.emit(action, start));
        Ok(Shape::Number)
    }

    fn primary(&mut self) -> Read<Shape> {
        let token = self.token;
        let place = self.place.clone();
        if !matches!(
            token,
            Token::Number(_) | Token::Name(_) | Token::Sign("(" | "[")
        ) {
            return Err(self.unexpected("a value"));
        }
        self.advance()?;
        let literal = match token {
            Token::Number(number) => number,
            Token::Name(truth @ ("true" | "false")) => (truth == "true").into(),
            Token::Name(name) if self.is_at("(") => return self.call(name, place),
            Token::Name(name) => return self.resource(name, place),
            Token::Sign("[") => return self.list(place.start),
            _ => {
                return self
                    .expression()
                    .and_then(|shape| self.require(")").map(|()| shape));
            }
        };
        self.emit(Action::Literal(literal), place.start);
        Ok(Shape::Number)
    }

    /// Numbers with commas between, up to a closing bracket, after `count` that were already read.
    fn items(&mut self, mut count: usize, close: &'static str, start: usize) -> Read<()> {
        while !self.is_at(close) {
            self.number()?;
            count += 1;
            if !self.accept(",")? {
                break;
            }
        }
        self.require(close)?;
        self.emit(Action::List(count), start);
        Ok(())
    }

    fn list(&mut self, start: usize) -> Read<Shape> {
        self.items(0, "]", start).map(|()| Shape::List)
    }

    /// Several numbers as arguments count as a list of them.
    fn call(&mut self, name: &str, place: Place) -> Read<Shape> {
        let Some(&(_, function)) = FUNCTIONS
            .iter()
            .find(|known| known.0 == name.strip_prefix("as").unwrap_or(name))
        else {
            let problem = Problem::new(place, format!("unknown function `{name}`"));
            return Err(problem.suggest(name, &FUNCTIONS.map(|known| known.0)));
        };
        self.advance()?;
        let start = self.place.start;
        let mut shape = self.expression()?;
        if self.is_at(",") {
            self.need_number(shape, start)?;
            self.advance()?;
            self.items(1, ")", start)?;
            shape = Shape::List;
        } else {
            self.require(")")?;
        }
        self.emit(Action::Call(function), place.start);
        Ok(match function {
            Function::Sorted | Function::Distinct => Shape::Either,
            Function::As(_) | Function::Abs if shape != Shape::Number => Shape::List,
            _ => Shape::Number,
        })
    }
}
