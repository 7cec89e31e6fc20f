//! The intrinsic functions that map to instructions. Those made of others are in `library.hlsl`.

use crate::lower::arithmetic::sized;
use crate::types::Numeric;
use smallvec::SmallVec;

use crate::ast::Binary;
use crate::ir::{Op, Role, Word, Words};
use crate::lower::arithmetic::operators::by_kind;
use crate::lower::arithmetic::{convert, linear, operators};
use crate::lower::context::Context;
use crate::lower::data::place::Argument;
use crate::lower::data::shapes::arithmetic;
use crate::lower::data::value::Value;
use crate::lower::memory::access;
use crate::lower::resources::textures;
use crate::reference::{BARRIERS, Barrier};
use crate::report::{At, Fallible};
use crate::types::{Kind, Type};
use lanewise_program::isa::Operation;
use lanewise_program::isa::Operation::*;
use lanewise_program::program::{Scalar, Stage};

/// Functions of one argument that are one instruction: the kind that they take and give, and which of its results.
const SINGLE: [(&str, Operation, [Kind; 2], u8); 23] = {
    const FLOATS: [Kind; 2] = [Kind::Float; 2];
    [
        ("ceil", RoundPi, FLOATS, 0),
        ("floor", RoundNi, FLOATS, 0),
        ("round", RoundNe, FLOATS, 0),
        ("trunc", RoundZ, FLOATS, 0),
        ("frac", Frc, FLOATS, 0),
        ("sqrt", Sqrt, FLOATS, 0),
        ("rsqrt", Rsq, FLOATS, 0),
        ("exp2", Exp, FLOATS, 0),
        ("log2", Log, FLOATS, 0),
        ("sin", Sincos, FLOATS, 0),
        ("cos", Sincos, FLOATS, 1),
        ("ddx", DerivRtx, FLOATS, 0),
        ("ddy", DerivRty, FLOATS, 0),
        ("ddx_coarse", DerivRtxCoarse, FLOATS, 0),
        ("ddy_coarse", DerivRtyCoarse, FLOATS, 0),
        ("ddx_fine", DerivRtxFine, FLOATS, 0),
        ("ddy_fine", DerivRtyFine, FLOATS, 0),
        ("EvaluateAttributeCentroid", EvalCentroid, FLOATS, 0),
        ("countbits", Countbits, [Kind::Uint; 2], 0),
        ("reversebits", Bfrev, [Kind::Uint; 2], 0),
        ("firstbitlow", FirstbitLo, [Kind::Uint; 2], 0),
        ("f16tof32", F16tof32, [Kind::Uint, Kind::Float], 0),
        ("f32tof16", F32tof16, [Kind::Float, Kind::Uint], 0),
    ]
};

/// The others, and how many arguments each takes.
const SPECIAL: [(&str, usize); 29] = [
    ("asfloat16", 1),
    ("asint16", 1),
    ("asuint16", 1),
    ("select", 3),
    ("abs", 1),
    ("saturate", 1),
    ("rcp", 1),
    ("min", 2),
    ("max", 2),
    ("pow", 2),
    ("fma", 3),
    ("all", 1),
    ("any", 1),
    ("clip", 1),
    ("firstbithigh", 1),
    ("msad4", 3),
    ("asfloat", 1),
    ("asint", 1),
    ("asuint", 1),
    ("asdouble", 2),
    ("dot", 2),
    ("mul", 2),
    ("transpose", 1),
    ("EvaluateAttributeAtSample", 2),
    ("EvaluateAttributeSnapped", 2),
    ("GetRenderTargetSampleCount", 0),
    ("GetRenderTargetSamplePosition", 1),
    ("abort", 0),
    ("noise", 1),
];

/// The name of each intrinsic that maps to instructions, and a number of arguments that it takes.
pub fn primitives() -> impl Iterator<Item = (&'static str, usize)> {
    SINGLE.iter().map(|single| (single.0, 1)).chain(SPECIAL)
}

/// Calls an intrinsic that maps to instructions. The number of arguments has been checked.
pub fn primitive(cx: &mut Context, text: &str, arguments: &[Argument], at: At) -> Fallible<Value> {
    if let Some(barrier) = BARRIERS.iter().find(|barrier| barrier.name == text) {
        return call_barrier(cx, barrier, at);
    }
    let mut values = Vec::with_capacity(arguments.len());
    for argument in arguments.iter().take(if text == "asuint" { 1 } else { 3 }) {
        values.push(access::argument_value(cx, argument)?);
    }
    // `select` also chooses between structs.
    let numbers = if text == "select" { 1 } else { values.len() };
    for (value, argument) in values.iter().zip(arguments).take(numbers) {
        convert::numeric(cx, value, argument.at)?;
    }
    cx.locate(at);
    match (text, &values[..]) {
        ("asuint", [value]) if arguments.len() == 3 => split_double(cx, value, &arguments[1..], at),
        ("select", [test, yes, no]) => operators::select(cx, test, yes, no, at),
        ("dot", [a, b]) => linear::dot_product(cx, a, b, at),
        ("mul", [a, b]) => linear::product(cx, a, b, at),
        ("transpose", [matrix]) => linear::transpose(cx, matrix, at),
        ("pow", [base, exponent]) => power(cx, base, exponent, at),
        ("msad4", [reference, source, sum]) => masked_differences(cx, reference, source, sum, at),
        ("EvaluateAttributeAtSample", [input, sample]) => {
            evaluate_input(cx, EvalSampleIndex, input, sample, at)
        }
        ("EvaluateAttributeSnapped", [input, offset]) => {
            evaluate_input(cx, EvalSnapped, input, offset, at)
        }
        ("GetRenderTargetSampleCount", _) => {
            Ok(Value::scalar(Kind::Uint, textures::sample_count(cx, None)))
        }
        ("GetRenderTargetSamplePosition", [index]) => {
            textures::sample_position(cx, None, index, at)
        }
        ("abort", _) => Ok(Value::void()),
        ("noise", _) => Err(cx.error(
            at,
            "`noise` is only for texture shaders, which Direct3D 10 and later do not have",
        )),
        _ => componentwise(cx, text, &values, at),
    }
}

fn call_barrier(cx: &mut Context, barrier: &Barrier, at: At) -> Fallible<Value> {
    let mut instr = cx.out.instr(Op::Effect(Sync), Vec::new());
    let stage = cx.profile.stage;
    if stage != Stage::Compute && !cx.is_checking && (barrier.sync.threads || barrier.sync.shared) {
        cx.error(
            at,
            format!(
                "only a compute shader can call `{}`, and this is a {} shader",
                barrier.name,
                stage.name()
            ),
        );
        return Err(cx.report.help("`DeviceMemoryBarrier` works in every stage"));
    }
    instr.controls.sync = barrier.sync;
    cx.out.push(instr);
    Ok(Value::void())
}

/// The intrinsics whose arguments meet in one type.
fn componentwise(cx: &mut Context, name: &str, values: &[Value], at: At) -> Fallible<Value> {
    let common = convert::common(cx, &values.iter().collect::<Vec<_>>(), at)?;
    if let Some(value) = sized_intrinsic(cx, name, &values[0], common, at)? {
        return Ok(value);
    }
    if common.kind == Kind::Bool && matches!(name, "asfloat" | "asint" | "asuint") {
        cx.fxc_refuses(
            at,
            &format!("`{name}` of a `bool` (X3013)"),
            "Cast it to `uint` first, which gives 0 or 1.",
        );
    }
    let single = SINGLE.iter().find(|single| single.0 == name);
    let kind = match (name, single) {
        (_, Some((_, _, [Kind::Float, _], _))) if common.kind.scalar() == Scalar::Float => {
            common.kind
        }
        ("firstbitlow", _) if common.kind.is_integer() => common.kind,
        (_, Some((_, _, [taken, _], _))) => *taken,
        ("all" | "any", _) => Kind::Bool,
        ("asdouble", _) => Kind::Uint,
        ("saturate" | "rcp" | "clip" | "fma", _) if !common.kind.is_real() => Kind::Float,
        ("firstbithigh", _) if common.kind.is_real() => Kind::Uint,
        _ => arithmetic(common.kind),
    };
    let ty = Type::new(kind, common.shape);
    let mut converted = [Words::new(), Words::new(), Words::new()];
    for (words, value) in converted.iter_mut().zip(values) {
        *words = convert::convert(cx, value.clone(), &ty, at)?.words;
    }
    let operands: SmallVec<[&[Word]; 4]> = converted[..values.len()]
        .iter()
        .map(|words| &words[..])
        .collect();
    let (kind, words) = match (name, single) {
        ("all" | "any", _) => {
            return Ok(Value::scalar(
                Kind::Bool,
                operators::reduce(cx, if name == "all" { And } else { Or }, operands[0]),
            ));
        }
        ("clip", _) => return clip(cx, kind, operands[0]),
        ("asfloat" | "asint" | "asuint", _) if kind.words() == 2 => {
            cx.error(
                at,
                format!("`{name}` takes 32-bit values, and this is a `{ty}`"),
            );
            return Err(cx
                .report
                .help("`asuint(value, low, high)` gives the two words of a double"));
        }
        (_, Some(&(_, opcode, [taken, given], result))) => (
            if taken == given { kind } else { given },
            cx.out.componentwise_result(opcode, result, &operands),
        ),
        _ => other_componentwise(cx, name, kind, &operands),
    };
    Ok(Value::new(Type::new(kind, common.shape), words))
}

/// The functions of bits, where a value has 16 or 64 of them. `None` for any other call.
fn sized_intrinsic(
    cx: &mut Context,
    name: &str,
    value: &Value,
    Numeric { kind, shape, .. }: Numeric,
    at: At,
) -> Fallible<Option<Value>> {
    let words = &value.words[..];
    let is_wide = kind.is_wide_integer();
    let is_short = kind.has_16_bits() && kind.is_integer();
    let (kind, words) = match name {
        "asfloat16" | "asint16" | "asuint16" => {
            cx.require_model_6(at, &format!("`{name}`"))?;
            let to = match name {
                "asfloat16" => Kind::Float16,
                "asint16" => Kind::Int16,
                _ => Kind::Uint16,
            };
            let from = if kind.is_real() {
                Kind::Float16
            } else {
                Kind::Uint16
            };
            let words = convert::change_kind(cx, words, kind, from, value.literal);
            (to, sized::reinterpret_16(&mut cx.out, &words, from, to))
        }
        "countbits" if is_wide => (Kind::Uint, sized::count_bits(&mut cx.out, words)),
        "reversebits" if is_wide => (kind, sized::reverse_bits(&mut cx.out, words)),
        "firstbitlow" if is_wide => (Kind::Uint, sized::first_bit_low(&mut cx.out, words)),
        "firstbithigh" if is_wide => (Kind::Uint, sized::first_bit_high(&mut cx.out, kind, words)),
        "countbits" if is_short => {
            let bits = sized::narrow(&mut cx.out, Kind::Uint16, words.into());
            (Kind::Uint, cx.out.componentwise(Countbits, &[&bits]))
        }
        "reversebits" if is_short => {
            let bits = cx.out.componentwise(Bfrev, &[words]);
            (
                kind,
                cx.out.componentwise(Ushr, &[&bits, &[Word::Constant(16)]]),
            )
        }
        "firstbitlow" if is_short => (Kind::Uint, cx.out.componentwise(FirstbitLo, &[words])),
        "firstbithigh" if is_short => (
            Kind::Uint,
            sized::highest_bit(&mut cx.out, FirstbitShi, words),
        ),
        _ => return Ok(None),
    };
    Ok(Some(Value::new(Type::new(kind, shape), words)))
}

fn other_componentwise(
    cx: &mut Context,
    name: &str,
    kind: Kind,
    operands: &[&[Word]],
) -> (Kind, Words) {
    let words = operands[0];
    let words = match name {
        "asfloat" => return (Kind::Float, words.into()),
        "asint" => return (Kind::Int, words.into()),
        "asuint" => return (Kind::Uint, words.into()),
        "asdouble" => {
            return (
                Kind::Double,
                words
                    .iter()
                    .zip(operands[1])
                    .flat_map(|(&low, &high)| [low, high])
                    .collect(),
            );
        }
        "min" => operators::apply(cx, kind, [Imin, Umin, Min, Dmin], operands),
        "max" => operators::apply(cx, kind, [Imax, Umax, Max, Dmax], operands),
        "fma" => operators::apply(cx, kind, [Imad, Imad, Mad, Dfma], operands),
        "rcp" if cx.profile.model.0 < 5 && kind != Kind::Double => {
            cx.out.componentwise(Div, &[&[Word::float(1.0)], words])
        }
        "rcp" => operators::apply(cx, kind, [Rcp, Rcp, Rcp, Drcp], operands),
        "saturate" => operators::modify(cx, kind, words, &|instr| instr.controls.saturate = true),
        "abs" if kind.is_real() => {
            operators::modify(cx, kind, words, &|instr| instr.sources[0].absolute = true)
        }
        "abs" if kind == Kind::Int64 => {
            let negated = operators::negated(cx, kind, words);
            sized::apply(&mut cx.out, Imax, &[words, &negated])
        }
        "abs" if kind.scalar() == Scalar::Int => operators::magnitude(cx, words),
        "firstbithigh" => {
            let operation = by_kind(kind, [FirstbitShi, FirstbitHi, FirstbitHi, FirstbitHi]);
            sized::highest_bit(&mut cx.out, operation, words)
        }
        _ => words.into(),
    };
    (kind, words)
}

fn clip(cx: &mut Context, kind: Kind, words: &[Word]) -> Fallible<Value> {
    let is_negative = operators::operate(
        cx,
        Binary::Less,
        kind,
        words,
        &Word::ZERO.times(words.len()),
    );
    let any = operators::reduce(cx, Or, &is_negative);
    cx.out.branch(Op::Effect(Discard), any, true);
    Ok(Value::void())
}

/// As in fxc, a small whole power is a product, so that a negative base has one.
fn power(cx: &mut Context, base: &Value, exponent: &Value, at: At) -> Fallible<Value> {
    const LARGEST_PRODUCT: f32 = 8.0;
    let common = convert::common(cx, &[base, exponent], at)?;
    let ty = Type::new(
        if common.kind.scalar() == Scalar::Float {
            common.kind
        } else {
            Kind::Float
        },
        common.shape,
    );
    let base = convert::convert(cx, base.clone(), &ty, at)?.words;
    let exponent = convert::convert(cx, exponent.clone(), &ty, at)?.words;
    let constant = exponent[0]
        .constant()
        .filter(|_| exponent.iter().all(|word| *word == exponent[0]))
        .map(f32::from_bits);
    let words = match constant
        .filter(|power| power.fract() == 0.0 && (0.0..=LARGEST_PRODUCT).contains(power))
    {
        Some(power) => (0..4)
            .rev()
            .fold(Word::float(1.0).times(base.len()), |product, bit| {
                let square = cx.out.componentwise(Mul, &[&product, &product]);
                if power as u32 >> bit & 1 == 1 {
                    cx.out.componentwise(Mul, &[&square, &base])
                } else {
                    square
                }
            }),
        None => {
            let logarithm = cx.out.componentwise(Log, &[&base]);
            let scaled = cx.out.componentwise(Mul, &[&logarithm, &exponent]);
            cx.out.componentwise(Exp, &[&scaled])
        }
    };
    Ok(Value::new(ty, words))
}

fn split_double(cx: &mut Context, value: &Value, halves: &[Argument], at: At) -> Fallible<Value> {
    let shape = convert::numeric(cx, value, at)?.shape;
    let words = convert::convert(cx, value.clone(), &Type::new(Kind::Double, shape), at)?.words;
    for (half, argument) in halves.iter().enumerate() {
        access::write_argument(
            cx,
            argument,
            Value::new(
                Type::new(Kind::Uint, shape),
                words.iter().copied().skip(half).step_by(2).collect(),
            ),
        )?;
    }
    Ok(Value::void())
}

/// `msad4` compares the reference with the source's bytes at four alignments.
fn masked_differences(
    cx: &mut Context,
    reference: &Value,
    source: &Value,
    sum: &Value,
    at: At,
) -> Fallible<Value> {
    let reference = convert::vector(cx, reference, Kind::Uint, 1, at)?;
    let source = convert::vector(cx, source, Kind::Uint, 2, at)?;
    let sum = convert::vector(cx, sum, Kind::Uint, 4, at)?;
    let widths = [0, 8, 16, 24].map(Word::Constant);
    let offsets = [0, 24, 16, 8].map(Word::Constant);
    let low = cx.out.componentwise(Ushr, &[&source[..1], &widths]);
    let aligned = cx
        .out
        .componentwise(Bfi, &[&widths, &offsets, &source[1..], &low]);
    Ok(Value::new(
        Type::vector(Kind::Uint, 4),
        cx.out.componentwise(Msad, &[&reference, &aligned, &sum]),
    ))
}

fn evaluate_input(
    cx: &mut Context,
    opcode: Operation,
    input: &Value,
    place: &Value,
    at: At,
) -> Fallible<Value> {
    let (count, role) = if opcode == EvalSnapped {
        (2, Role::Vector)
    } else {
        (1, Role::Scalar)
    };
    let place = convert::vector(cx, place, Kind::Int, count, at)?;
    let mut words = Words::new();
    for part in input.words.chunks(4) {
        let sources = vec![
            cx.out.operand(part, Role::PerComponent),
            cx.out.operand(&place, role),
        ];
        words.extend(cx.out.result(
            cx.out.instr(Op::Componentwise(opcode, 0), sources),
            part.len(),
        ));
    }
    Ok(Value::new(input.ty.clone(), words))
}
