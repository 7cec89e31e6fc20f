//! Operators, component by component.

use super::convert;
use super::sized;
use crate::ast::{Binary, Unary};
use crate::ir::{Instr, Word, Words};
use crate::lower::context::Context;
use crate::lower::data::shapes::{arithmetic, common_kind, common_shape};
use crate::lower::data::value::Value;
use crate::report::{At, Fallible, Reported};
use crate::types::Shape;
use crate::types::{Kind, Numeric, Type};
use lanewise_program::isa::Operation;
use lanewise_program::isa::Operation::*;
use lanewise_program::program::Scalar;

pub fn negate(instr: &mut Instr) {
    instr.sources[0].negate = true;
}

/// The one of `[int, uint, float, double]` that suits a kind.
pub fn by_kind(kind: Kind, [int, uint, float, double]: [Operation; 4]) -> Operation {
    match kind.scalar() {
        Scalar::Bool | Scalar::Int => int,
        Scalar::Uint => uint,
        Scalar::Float => float,
        Scalar::Double => double,
    }
}

/// In Shader Model 6, arithmetic on whole literals is done in 64 bits, so `1 << 40` keeps its bit.
fn exact_whole(operator: Binary, a: i64, b: i64) -> Option<i64> {
    match operator {
        Binary::Add => a.checked_add(b),
        Binary::Subtract => a.checked_sub(b),
        Binary::Multiply => a.checked_mul(b),
        Binary::ShiftLeft => a.checked_shl(b.try_into().ok()?),
        Binary::ShiftRight => a.checked_shr(b.try_into().ok()?),
        _ => None,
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

/// Combines all the words by halves.
pub fn reduce(cx: &mut Context, opcode: Operation, words: &[Word]) -> Word {
    let mut words = Words::from_slice(words);
    while words.len() > 1 {
        let half = words.len() / 2;
        let mut combined = cx
            .out
            .componentwise(opcode, &[&words[..half], &words[half..2 * half]]);
        combined.extend_from_slice(&words[2 * half..]);
        words = combined;
    }
    words[0]
}

/// Applies an opcode to operands of one kind and length.
pub fn apply(cx: &mut Context, kind: Kind, opcodes: [Operation; 4], sources: &[&[Word]]) -> Words {
    let opcode = by_kind(kind, opcodes);
    if kind == Kind::Double {
        cx.out.doubles(opcode, sources, &|_| {})
    } else if kind.is_wide_integer() {
        sized::apply(&mut cx.out, opcode, sources)
    } else {
        cx.out.componentwise(opcode, sources)
    }
}

/// Changes floats or doubles by a modifier.
pub fn modify(cx: &mut Context, kind: Kind, words: &[Word], change: &dyn Fn(&mut Instr)) -> Words {
    if kind == Kind::Double {
        cx.out.doubles(Dmov, &[words], change)
    } else {
        cx.out.modified(words, change)
    }
}

pub fn negated(cx: &mut Context, kind: Kind, words: &[Word]) -> Words {
    if kind.is_real() {
        modify(cx, kind, words, &negate)
    } else if kind.is_wide_integer() {
        sized::subtract(&mut cx.out, &Word::ZERO.times(words.len()), words)
    } else {
        cx.out.componentwise(Ineg, &[words])
    }
}

pub fn unary_value(cx: &mut Context, operator: Unary, value: Value, at: At) -> Fallible<Value> {
    let Numeric { kind, shape, .. } = convert::numeric(cx, &value, at)?;
    cx.locate(at);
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
            return Err(needs_integers(cx, "~", &value.ty, at));
        }
        (Unary::Not, _) => {
            let zeros = Word::ZERO.times(value.words.len());
            (
                Kind::Bool,
                apply(cx, kind, [Ieq, Ieq, Eq, Deq], &[&value.words, &zeros]),
            )
        }
        _ => {
            let words = convert::change_kind(cx, &value.words, kind, arithmetic(kind), None);
            (
                arithmetic(kind),
                if operator == Unary::Minus {
                    negated(cx, kind, &words)
                } else {
                    cx.out.componentwise(Not, &[&words])
                },
            )
        }
    };
    let words = sized::narrow(&mut cx.out, kind, words);
    Ok(Value::new(Type::new(kind, shape), words))
}

fn needs_integers(cx: &mut Context, symbol: &str, ty: &Type, at: At) -> Reported {
    cx.error(
        at,
        format!("`{symbol}` takes `int` or `uint`, and this is a `{ty}`"),
    );
    cx.report
        .help("`asuint(…)` gives a float's bits, and `(uint)` its whole part")
}

/// The remainder of floats is left to the caller, as the library computes it.
pub fn binary(
    cx: &mut Context,
    operator: Binary,
    left: Value,
    right: Value,
    at: At,
) -> Fallible<Value> {
    use Binary::*;
    if operator == Comma {
        return Ok(right);
    }
    cx.locate(at);
    let common = convert::common(cx, &[&left, &right], at)?;
    let kind = match operator {
        And | Or => Kind::Bool,
        ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor if common.kind.is_real() => {
            return Err(needs_integers(
                cx,
                operator.symbol(),
                &Type::Numeric(common),
                at,
            ));
        }
        ShiftLeft | ShiftRight if left.literal.is_some() && common.kind.is_wide_integer() => {
            common.kind
        }
        ShiftLeft | ShiftRight => arithmetic(convert::numeric(cx, &left, at)?.kind),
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
    if cx.is_model_6()
        && kind.is_integer()
        && let Some(exact) = literals.and_then(|(a, b)| exact_whole(operator, a as i64, b as i64))
    {
        return Ok(Value::whole(exact));
    }
    let ty = Type::new(kind, common.shape);
    let a = convert::convert(cx, left, &ty, at)?;
    let b = convert::convert(cx, right, &ty, at)?;

    if matches!(operator, Divide | Remainder) && kind.is_integer() && b.words.contains(&Word::ZERO)
    {
        cx.fxc_refuses_here(
            "an integer division by a constant zero (X4010)",
            "Give the divisor another value, or test it first.",
        );
    }
    let words = operate(cx, operator, kind, &a.words, &b.words);
    if matches!(
        operator,
        Less | Greater | AtMost | AtLeast | Equal | Unequal
    ) {
        return Ok(Value::new(Type::new(Kind::Bool, common.shape), words));
    }
    let words = sized::narrow(&mut cx.out, kind, words);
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
pub fn operate(cx: &mut Context, operator: Binary, kind: Kind, a: &[Word], b: &[Word]) -> Words {
    let (opcodes, a, b) = match operator {
        Binary::Subtract if kind.is_wide_integer() => return sized::subtract(&mut cx.out, a, b),
        Binary::ShiftLeft | Binary::ShiftRight if kind.has_16_bits() => {
            let count = cx.out.componentwise(And, &[b, &[Word::Constant(15)]]);
            let as_word = if kind == Kind::Int16 {
                Kind::Int
            } else {
                Kind::Uint
            };
            return operate(cx, operator, as_word, a, &count);
        }
        Binary::Subtract => {
            let negated = negated(cx, kind, b);
            return operate(cx, Binary::Add, kind, a, &negated);
        }
        Binary::Divide | Binary::Remainder if !kind.is_real() => {
            return divide(cx, kind, a, b, operator == Binary::Remainder);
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
    apply(cx, kind, opcodes, &[a, b])
}

/// The machine divides only unsigned numbers. A quotient rounds toward zero, and a remainder has the sign of `a`.
fn divide(cx: &mut Context, kind: Kind, a: &[Word], b: &[Word], wants_remainder: bool) -> Words {
    if kind.is_wide_integer() {
        return sized::divide(&mut cx.out, kind, a, b, wants_remainder);
    }
    if kind.scalar() == Scalar::Uint {
        return cx
            .out
            .componentwise_result(Udiv, wants_remainder.into(), &[a, b]);
    }
    let is_positive = b
        .iter()
        .all(|word| word.constant().is_some_and(|bits| bits as i32 >= 0));
    let signs = if wants_remainder || is_positive {
        a.into()
    } else {
        cx.out.componentwise(Xor, &[a, b])
    };
    let is_negative = cx.out.componentwise(Ilt, &[&signs, &[Word::ZERO]]);
    let a = magnitude(cx, a);
    let b = magnitude(cx, b);
    let result = cx
        .out
        .componentwise_result(Udiv, wants_remainder.into(), &[&a, &b]);
    let negated = cx.out.componentwise(Ineg, &[&result]);
    cx.out
        .componentwise(Movc, &[&is_negative, &negated, &result])
}

/// The absolute value of signed integers.
pub fn magnitude(cx: &mut Context, words: &[Word]) -> Words {
    let negated = cx.out.componentwise(Ineg, &[words]);
    cx.out.componentwise(Imax, &[words, &negated])
}

/// The type of `test ? yes : no`.
pub fn selected_type(
    cx: &mut Context,
    test: &Value,
    yes: &Value,
    no: &Value,
    at: At,
) -> Fallible<Type> {
    let test_shape = convert::numeric(cx, test, at)?.shape;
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
    ty.ok_or_else(|| {
        cx.error(
            at,
            format!(
                "a `{}` cannot choose between a `{}` and a `{}`",
                test.ty, yes.ty, no.ty
            ),
        )
    })
}

/// `test ? yes : no`, once all three have been evaluated.
pub fn select(cx: &mut Context, test: &Value, yes: &Value, no: &Value, at: At) -> Fallible<Value> {
    cx.locate(at);
    let ty = selected_type(cx, test, yes, no, at)?;
    let shape = ty.numeric().map_or(Shape::Scalar, |numeric| numeric.shape);
    let tests = convert::convert(cx, test.clone(), &Type::new(Kind::Bool, shape), at)?.words;
    let yes = convert::convert(cx, yes.clone(), &ty, at)?.words;
    let no = convert::convert(cx, no.clone(), &ty, at)?.words;
    let mut words = Words::new();
    // Each vector is chosen on its own, so that it stays in one register.
    for leaf in ty.leaves(crate::types::Layout::Value, 0) {
        let range = words.len()..words.len() + leaf.offsets.len();
        let tests: Words = range
            .clone()
            .map(|word| tests[word / leaf.kind.words() as usize % tests.len()])
            .collect();
        words.extend(
            cx.out
                .componentwise(Movc, &[&tests, &yes[range.clone()], &no[range]]),
        );
    }
    // Two elements of one array of resources have a binding in common, which must stay a constant.
    if ty.summary().has_objects {
        for (word, (yes, no)) in words.iter_mut().zip(yes.iter().zip(&no)) {
            if yes == no {
                *word = *yes;
            }
        }
    }
    Ok(Value::new(ty, words))
}

/// The one of several equal stretches of words that an index chooses; the first if it chooses none.
pub fn choose(cx: &mut Context, candidates: &[Word], size: usize, index: Word) -> Words {
    let tests = choices(cx, candidates.len() / size, index);
    let rest = candidates.chunks(size).zip(tests).skip(1);
    rest.fold(candidates[..size].into(), |chosen, (next, test)| {
        cx.out
            .componentwise(Operation::Movc, &[&[test], next, &chosen])
    })
}

/// Whether the index equals each number below `count`.
pub fn choices(cx: &mut Context, count: usize, index: Word) -> Words {
    cx.out.componentwise(
        Operation::Ieq,
        &[
            &[index],
            &(0..count as u32).map(Word::Constant).collect::<Words>(),
        ],
    )
}
