//! Operators, component by component.

use super::convert::{common_kind, common_shape};
use super::{Lowerer, Value};
use crate::ast::{Binary, ExprId, Unary};
use crate::ir::{Instr, Word, Words};
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Numeric, Type};
use lanewise_program::isa::Opcode::{self, *};
use lanewise_program::program::Scalar;

pub fn negate(instr: &mut Instr) {
    instr.sources[0].negate = true;
}

/// The one of `[int, uint, float, double]` that suits a kind.
pub fn by_kind(kind: Kind, [int, uint, float, double]: [Opcode; 4]) -> Opcode {
    match kind.scalar() {
        Scalar::Bool | Scalar::Int => int,
        Scalar::Uint => uint,
        Scalar::Float => float,
        Scalar::Double => double,
    }
}

/// Arithmetic on a `bool` is that of an `int`.
pub fn arithmetic(kind: Kind) -> Kind {
    if kind == Kind::Bool { Kind::Int } else { kind }
}

impl Lowerer<'_> {
    /// Applies an opcode to operands of one kind and length.
    pub(super) fn apply(&mut self, kind: Kind, opcodes: [Opcode; 4], sources: &[&[Word]]) -> Words {
        let opcode = by_kind(kind, opcodes);
        if kind == Kind::Double {
            self.out.doubles(opcode, sources, &|_| {})
        } else {
            self.out.lanes(opcode, sources)
        }
    }

    /// Changes floats or doubles by a modifier.
    pub(super) fn modify(
        &mut self,
        kind: Kind,
        words: &[Word],
        change: &dyn Fn(&mut Instr),
    ) -> Words {
        if kind == Kind::Double {
            self.out.doubles(Dmov, &[words], change)
        } else {
            self.out.modified(words, change)
        }
    }

    pub(super) fn negated(&mut self, kind: Kind, words: &[Word]) -> Words {
        if kind.is_real() {
            self.modify(kind, words, &negate)
        } else {
            self.out.lanes(Ineg, &[words])
        }
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: ExprId, at: At) -> Fallible<Value> {
        let value = self.value(operand)?;
        self.unary_value(operator, value, at)
    }

    fn unary_value(&mut self, operator: Unary, value: Value, at: At) -> Fallible<Value> {
        let Numeric { kind, shape, .. } = self.numeric(&value, at)?;
        self.locate(at);
        let (kind, words) = match (operator, value.literal) {
            (Unary::Plus, _) => return Ok(value),
            (Unary::Minus, Some(number)) => {
                return Ok(Value::number(
                    if kind.is_real() {
                        -number
                    } else {
                        0.0 - number
                    },
                    None,
                    !kind.is_real(),
                ));
            }
            (Unary::Complement, _) if kind.is_real() => {
                return Err(self.needs_integers("~", &value.ty, at));
            }
            (Unary::Not, _) => {
                let zeros = Word::ZERO.times(value.words.len());
                (
                    Kind::Bool,
                    self.apply(kind, [Ieq, Ieq, Eq, Deq], &[&value.words, &zeros]),
                )
            }
            _ => {
                let words = self.change_kind(&value.words, kind, arithmetic(kind), None);
                (
                    arithmetic(kind),
                    if operator == Unary::Minus {
                        self.negated(kind, &words)
                    } else {
                        self.out.lanes(Not, &[&words])
                    },
                )
            }
        };
        Ok(Value::new(Type::new(kind, shape), words))
    }

    fn needs_integers(&mut self, symbol: &str, ty: &Type, at: At) -> Reported {
        self.error(
            at,
            format!("`{symbol}` takes `int` or `uint`, and this is a `{ty}`"),
        );
        self.report
            .help("`asuint(…)` gives a float's bits, and `(uint)` its whole part")
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: Value,
        right: Value,
        at: At,
    ) -> Fallible<Value> {
        use Binary::*;
        if operator == Comma {
            return Ok(right);
        }
        self.locate(at);
        let common = self.common(&[&left, &right], at)?;
        let kind = match operator {
            And | Or => Kind::Bool,
            ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor if common.kind.is_real() => {
                return Err(self.needs_integers(operator.symbol(), &Type::Numeric(common), at));
            }
            ShiftLeft | ShiftRight => arithmetic(self.numeric(&left, at)?.kind),
            Equal | Unequal | BitAnd | BitOr | BitXor => common.kind,
            _ => arithmetic(common.kind),
        };
        let literals = left.literal.zip(right.literal);
        if let Some(exact) = literals
            .filter(|_| kind.is_real())
            .and_then(|(a, b)| exact(operator, a, b))
        {
            return Ok(Value::number(exact, None, false));
        }
        let ty = Type::new(kind, common.shape);
        let (a, b) = (self.convert(left, &ty, at)?, self.convert(right, &ty, at)?);
        if operator == Remainder && kind.is_real() {
            return self.call_library("fmod", vec![a, b], at);
        }
        let words = self.operate(operator, kind, &a.words, &b.words);
        if matches!(
            operator,
            Less | Greater | AtMost | AtLeast | Equal | Unequal
        ) {
            return Ok(Value::new(Type::new(Kind::Bool, common.shape), words));
        }
        let whole = words[0]
            .constant()
            .filter(|_| literals.is_some() && kind.is_integer());
        let literal = whole.map(|bits| {
            if kind == Kind::Int {
                f64::from(bits as i32)
            } else {
                f64::from(bits)
            }
        });
        Ok(Value { ty, words, literal })
    }

    /// Both operands are of this kind, and of one length.
    pub(super) fn operate(
        &mut self,
        operator: Binary,
        kind: Kind,
        a: &[Word],
        b: &[Word],
    ) -> Words {
        let (opcodes, a, b) = match operator {
            Binary::Subtract => {
                let negated = self.negated(kind, b);
                return self.operate(Binary::Add, kind, a, &negated);
            }
            Binary::Divide | Binary::Remainder if !kind.is_real() => {
                return self.divide(kind, a, b, operator == Binary::Remainder);
            }
            Binary::Add => ([Iadd, Iadd, Add, Dadd], a, b),
            Binary::Multiply => ([Imul, Imul, Mul, Dmul], a, b),
            Binary::Divide | Binary::Remainder => ([Div, Div, Div, Ddiv], a, b),
            Binary::Less => ([Ilt, Ult, Lt, Dlt], a, b),
            Binary::Greater => ([Ilt, Ult, Lt, Dlt], b, a),
            Binary::AtLeast => ([Ige, Uge, Ge, Dge], a, b),
            Binary::AtMost => ([Ige, Uge, Ge, Dge], b, a),
            Binary::Equal => ([Ieq, Ieq, Eq, Deq], a, b),
            Binary::Unequal => ([Ine, Ine, Ne, Dne], a, b),
            Binary::ShiftLeft => ([Ishl; 4], a, b),
            Binary::ShiftRight => ([Ishr, Ushr, Ushr, Ushr], a, b),
            Binary::BitAnd | Binary::And => ([And; 4], a, b),
            Binary::BitOr | Binary::Or => ([Or; 4], a, b),
            Binary::BitXor => ([Xor; 4], a, b),
            Binary::Comma => return b.into(),
        };
        self.apply(kind, opcodes, &[a, b])
    }

    /// The machine divides only unsigned numbers. A quotient rounds toward zero, and a remainder has the sign of `a`.
    fn divide(&mut self, kind: Kind, a: &[Word], b: &[Word], wants_remainder: bool) -> Words {
        if kind.scalar() == Scalar::Uint {
            return self.out.lanes_of(Udiv, wants_remainder.into(), &[a, b]);
        }
        let is_positive = b
            .iter()
            .all(|word| word.constant().is_some_and(|bits| bits as i32 >= 0));
        let signs = if wants_remainder || is_positive {
            a.into()
        } else {
            self.out.lanes(Xor, &[a, b])
        };
        let is_negative = self.out.lanes(Ilt, &[&signs, &[Word::ZERO]]);
        let (a, b) = (self.magnitude(a), self.magnitude(b));
        let result = self.out.lanes_of(Udiv, wants_remainder.into(), &[&a, &b]);
        let negated = self.out.lanes(Ineg, &[&result]);
        self.out.lanes(Movc, &[&is_negative, &negated, &result])
    }

    /// The absolute value of signed integers.
    pub(super) fn magnitude(&mut self, words: &[Word]) -> Words {
        let negated = self.out.lanes(Ineg, &[words]);
        self.out.lanes(Imax, &[words, &negated])
    }

    /// `test ? yes : no`.
    pub(super) fn select(
        &mut self,
        test: &Value,
        yes: &Value,
        no: &Value,
        at: At,
    ) -> Fallible<Value> {
        self.locate(at);
        let test_shape = self.numeric(test, at)?.shape;
        let ty = match (yes.ty.numeric(), no.ty.numeric()) {
            (Some(a), Some(b)) => {
                let kind = common_kind(
                    (a.kind, yes.literal.is_some()),
                    (b.kind, no.literal.is_some()),
                );
                common_shape(a.shape, b.shape)
                    .and_then(|shape| common_shape(shape, test_shape))
                    .map(|shape| Type::new(kind, shape))
            }
            _ => Some(yes.ty.clone()).filter(|ty| *ty == no.ty && test_shape.count() == 1),
        };
        let Some(ty) = ty else {
            return Err(self.error(
                at,
                format!(
                    "a `{}` cannot choose between a `{}` and a `{}`",
                    test.ty, yes.ty, no.ty
                ),
            ));
        };
        let shape = ty.numeric().map_or(test_shape, |numeric| numeric.shape);
        let tests = self
            .convert(test.clone(), &Type::new(Kind::Bool, shape), at)?
            .words;
        let (yes, no) = (
            self.convert(yes.clone(), &ty, at)?.words,
            self.convert(no.clone(), &ty, at)?.words,
        );
        let mut words = Words::new();
        // Each vector is chosen on its own, so that it stays in one register.
        for leaf in ty.leaves(crate::types::Layout::Value, 0) {
            let range = words.len()..words.len() + leaf.offsets.len();
            let tests: Words = range
                .clone()
                .map(|word| tests[word / leaf.kind.words() as usize % tests.len()])
                .collect();
            words.extend(
                self.out
                    .lanes(Movc, &[&tests, &yes[range.clone()], &no[range]]),
            );
        }
        Ok(Value::new(ty, words))
    }
}

/// Arithmetic on literals is done in double precision, and rounded once.
fn exact(operator: Binary, a: f64, b: f64) -> Option<f64> {
    match operator {
        Binary::Add => Some(a + b),
        Binary::Subtract => Some(a - b),
        Binary::Multiply => Some(a * b),
        Binary::Divide => Some(a / b),
        _ => None,
    }
    .filter(|result| !result.is_nan())
}
