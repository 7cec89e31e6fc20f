//! Calls of the wave and quad intrinsics.
//!
//! - Each becomes an [`Op::Wave`] or [`Op::WholeWave`], even of a constant: `WaveActiveSum(1)` counts the lanes.
//! - A vector or matrix is taken a component at a time, except by `WaveMatch`, which compares all of it.
//! - A mask of lanes is a `uint4`. No wave here has more than 64 lanes, so its z and w are 0.

use crate::ir::{Op, Operand, Role, Word, Words};
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::place::Argument;
use crate::lower::data::shapes::arithmetic;
use crate::lower::data::value::Value;
use crate::lower::memory::access;
use crate::report::{At, Fallible};
use crate::types::{Kind, Type};
use crate::wave_functions::{Form, WaveFunction};
use lanewise_program::isa::{Operation, ValueType};
use lanewise_program::program::Scalar;

/// The words of a mask that can name a lane.
const MASK_WORDS: usize = 2;

/// The number of arguments has been checked.
pub fn call(
    cx: &mut Context,
    function: &WaveFunction,
    arguments: &[Argument],
    at: At,
) -> Fallible<Value> {
    if let Form::Ask(operation, kind) = function.form {
        cx.locate(at);
        let instr = cx.out.instr(Op::Wave(operation), Vec::new());
        return Ok(Value::scalar(kind, cx.out.result(instr, 1)[0]));
    }
    let value = access::argument_value(cx, &arguments[0])?;
    let given = convert::numeric(cx, &value, arguments[0].at)?;
    let ty = match function.form {
        Form::Vote(..) | Form::Ballot => Type::scalar(Kind::Bool),
        Form::Bitwise(_) if given.kind.is_real() => {
            let message = format!(
                "`{}` takes integers, and this is a `{}`",
                function.name, value.ty
            );
            cx.error(arguments[0].at, message);
            return Err(cx.report.help("`asuint` gives the bits of a float"));
        }
        Form::Bitwise(_) | Form::Arithmetic(_) => Type::new(arithmetic(given.kind), given.shape),
        _ => value.ty.clone(),
    };
    let words = convert::convert(cx, value, &ty, arguments[0].at)?.words;
    let selector = selector(cx, function, arguments)?;
    cx.locate(at);
    let mut apply = |operation| exchange(cx, operation, &words, selector);
    Ok(match function.form {
        Form::Ask(operation, kind) | Form::Vote(operation, kind) => {
            Value::scalar(kind, apply(operation)[0])
        }
        Form::Read(operation) | Form::Bitwise(operation) => Value::new(ty, apply(operation)),
        Form::Arithmetic(operations) => {
            Value::new(ty, apply(for_kind(operations, arithmetic(given.kind))))
        }
        Form::AllEqual => Value::new(
            Type::new(Kind::Bool, given.shape),
            all_equal(cx, given.kind, &words),
        ),
        Form::Ballot => lane_mask(cx, Operation::WaveBallot, &words),
        Form::Match => lane_mask(cx, Operation::WaveMatch, &words),
    })
}

/// The second argument: a lane's number, or a mask of lanes.
fn selector(
    cx: &mut Context,
    function: &WaveFunction,
    arguments: &[Argument],
) -> Fallible<Option<Operand>> {
    let Some(argument) = arguments.get(1) else {
        return Ok(None);
    };
    let value = access::argument_value(cx, argument)?;
    Ok(Some(if function.parameters().contains(&"mask") {
        let mask = convert::vector(cx, &value, Kind::Uint, 4, argument.at)?;
        cx.out.operand(&mask[..MASK_WORDS], Role::Vector)
    } else {
        let lane = convert::vector(cx, &value, Kind::Uint, 1, argument.at)?;
        cx.out.scalar(lane[0])
    }))
}

fn for_kind([int, uint, float, double, int64, uint64]: [Operation; 6], kind: Kind) -> Operation {
    match (kind, kind.scalar()) {
        (Kind::Int64, _) => int64,
        (Kind::Uint64, _) => uint64,
        (_, Scalar::Double) => double,
        (_, Scalar::Float) => float,
        (_, Scalar::Uint) => uint,
        (_, Scalar::Int | Scalar::Bool) => int,
    }
}

/// One instruction for each register's worth of words.
fn exchange(
    cx: &mut Context,
    operation: Operation,
    words: &[Word],
    selector: Option<Operand>,
) -> Words {
    let is_pair = |operand: usize| operation.info().operands[operand].value == ValueType::Double;
    let (op, role) = match is_pair(1) {
        true => (Op::WholeWave(operation), Role::Doubles),
        false => (Op::Wave(operation), Role::PerComponent),
    };
    let words_per_result = if is_pair(1) && !is_pair(0) { 2 } else { 1 };
    let mut results = Words::new();
    for part in words.chunks(4) {
        let mut sources = vec![cx.out.operand(part, role)];
        sources.extend(selector);
        let instr = cx.out.instr(op, sources);
        results.extend(cx.out.result(instr, part.len() / words_per_result));
    }
    results
}

fn all_equal(cx: &mut Context, kind: Kind, words: &[Word]) -> Words {
    let operation = match kind.scalar() {
        Scalar::Float => Operation::WaveAllEq,
        Scalar::Double => Operation::WaveAllDeq,
        _ => Operation::WaveAllIeq,
    };
    let equal = exchange(cx, operation, words, None);
    if !kind.is_wide_integer() {
        return equal;
    }
    let halves = equal.chunks(2);
    halves
        .map(|half| cx.out.word(Operation::And, half[0], half[1]))
        .collect()
}

/// A ballot, or the lanes that match in every register's worth of words.
fn lane_mask(cx: &mut Context, operation: Operation, words: &[Word]) -> Value {
    let mut mask: Option<Words> = None;
    for part in words.chunks(4) {
        let role = if part.len() == 1 {
            Role::Scalar
        } else {
            Role::Vector
        };
        let sources = vec![cx.out.operand(part, role)];
        let instr = cx.out.instr(Op::WholeWave(operation), sources);
        let lanes = cx.out.result(instr, MASK_WORDS);
        mask = Some(match mask {
            Some(so_far) => cx.out.componentwise(Operation::And, &[&so_far, &lanes]),
            None => lanes,
        });
    }
    let mut mask = mask.unwrap_or_default();
    mask.resize(4, Word::ZERO);
    Value::new(Type::vector(Kind::Uint, 4), mask)
}
