//! The `Interlocked*` functions.
//!
//! - The destination is an `int` or `uint` in a UAV or in shared memory, and its type chooses signed or unsigned.
//!   A byte-address buffer has no type, so there the value's type chooses.
//! - Shader Model 6.6 adds 64-bit integers, and floats for the exchange and the `FloatBitwise` compares. A
//!   byte-address buffer has methods for them whose names end in `64` or `Float`.
//! - `InterlockedCompareExchange` also takes a local variable, where it is plain arithmetic (R22).
//! - In a compute shader's `for` or `while` loop, fxc needs `[allow_uav_condition]` for it (R25).

use crate::ast::Ident;
use crate::ir::{Op, Role, Word, Words};
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::place::{Argument, Handle, Place, Root};
use crate::lower::data::value::Value;
use crate::lower::memory::access;
use crate::reference::INTERLOCKED;
use crate::reference::Interlocked;
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Type};
use lanewise_program::finding;
use lanewise_program::finding::{Edit, Finding, Severity};
use lanewise_program::isa::Operation;
use lanewise_program::program::{Scalar, Stage};

const COMPARE_EXCHANGE: &str = "InterlockedCompareExchange";
const EXCHANGE: &str = "InterlockedExchange";

/// What the end of a function's name says that it takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Suffix {
    None,
    Wide,
    Float,
}

/// An `Interlocked*` function or method, as one of the nine of Shader Model 5 and a suffix.
#[derive(Clone, Copy)]
pub struct Atomic {
    pub function: &'static Interlocked,
    suffix: Suffix,
}

impl Atomic {
    /// `is_method` says that the name is that of a byte-address buffer's method.
    pub fn named(name: &str, is_method: bool) -> Option<Atomic> {
        INTERLOCKED.iter().find_map(|function| {
            let compares = function.inputs.len() == 2;
            let suffix = match name.strip_prefix(function.name)? {
                "" => Suffix::None,
                "64" if is_method => Suffix::Wide,
                "Float" if is_method && function.name == EXCHANGE => Suffix::Float,
                "FloatBitwise" if compares => Suffix::Float,
                _ => return None,
            };
            Some(Atomic { function, suffix })
        })
    }

    fn takes(self, kind: Kind) -> bool {
        match self.suffix {
            Suffix::Float => kind == Kind::Float,
            _ => {
                kind.is_integer() && !kind.has_16_bits()
                    || kind == Kind::Float && self.function.name == EXCHANGE
            }
        }
    }
}

pub fn interlocked(
    cx: &mut Context,
    called: Atomic,
    name: &Ident,
    arguments: &[Argument],
    at: At,
) -> Fallible<Value> {
    let function = called.function;
    check_call(cx, called, name, arguments, at)?;
    let target = &arguments[0];
    let rest = &arguments[1..];
    let place = target.to_place();
    let Some(kind) = place
        .ty
        .numeric()
        .filter(|n| called.takes(n.kind) && n.shape.count() == 1)
        .map(|n| n.kind)
    else {
        if called.suffix == Suffix::Float {
            return Err(cx.error(
                target.at,
                format!(
                    "the destination of `{}` must be a `float`, and this is a `{}`",
                    name.name, place.ty
                ),
            ));
        }
        return Err(not_an_integer(cx, function, &place.ty, target.at));
    };
    if kind == Kind::Float {
        cx.require_model_6(target.at, "an atomic on a `float`")?;
    }
    if place.bits.is_some() {
        return Err(cx.error(
            target.at,
            "an atomic takes a whole word, and this is a bit field",
        ));
    }
    access::require_writable(cx, &place, target.at)?;
    let offset = place.leaves()[0].offsets[0];
    let (handle, address) = match (
        &place.root,
        access::address(cx, &place, offset).filter(|_| place.choice.is_none()),
    ) {
        (_, Some(address)) => (
            address.handle,
            address.index.into_iter().chain([address.bytes]).collect(),
        ),
        (Root::Texel(texel), _) if texel.object.element.words() == kind.words() => {
            (texel.handle, texel.address.clone())
        }
        (Root::Texel(texel), _) => {
            let ty = Type::Object(texel.object.clone());
            cx.error(
                target.at,
                format!(
                    "`{}` needs a resource with one component, and this is a `{ty}`",
                    function.name
                ),
            );
            return Err(cx
                .report
                .help("a structured buffer allows atomics on any of its words"));
        }
        _ if function.name == COMPARE_EXCHANGE && kind.is_integer() && kind.words() == 1 => {
            return exchange_locally(cx, &place, kind, rest, at);
        }
        _ => {
            cx.error(
                target.at,
                format!(
                    "the destination of `{}` must be in a UAV or `groupshared`",
                    function.name
                ),
            );
            return Err(cx
                .report
                .help("no other thread can see a local variable or a parameter, which is a copy"));
        }
    };
    atomic(cx, function, (handle, address), kind, rest, at)
}

/// The method of a byte-address buffer.
pub fn raw_interlocked(
    cx: &mut Context,
    called: Atomic,
    name: &Ident,
    handle: Handle,
    arguments: &[Argument],
    at: At,
) -> Fallible<Value> {
    let function = called.function;
    check_call(cx, called, name, arguments, at)?;
    let address = convert::vector(cx, &arguments[0].value, Kind::Uint, 1, arguments[0].at)?;
    let value = &arguments[function.inputs.len()];
    let is_signed = convert::numeric(cx, &value.value, value.at)?.kind.scalar() == Scalar::Int;
    let kind = match (called.suffix, is_signed) {
        (Suffix::Float, _) => Kind::Float,
        (Suffix::Wide, true) => Kind::Int64,
        (Suffix::Wide, false) => Kind::Uint64,
        (Suffix::None, true) => Kind::Int,
        (Suffix::None, false) => Kind::Uint,
    };
    atomic(cx, function, (handle, address), kind, &arguments[1..], at)
}

/// Checks the shader model, and the number of arguments.
fn check_call(
    cx: &mut Context,
    called: Atomic,
    name: &Ident,
    arguments: &[Argument],
    at: At,
) -> Fallible<()> {
    if called.suffix != Suffix::None {
        cx.require_model_6(name.at, &format!("`{}`", name.name))?;
    }
    let function = called.function;
    let least = function.inputs.len() + 1;
    let counts = [
        function.plain.map(|_| least),
        function.returning.map(|_| least + 1),
    ];
    if counts.contains(&Some(arguments.len())) {
        return Ok(());
    }
    let counts: Vec<String> = counts
        .into_iter()
        .flatten()
        .map(|count| count.to_string())
        .collect();
    cx.wrong_count(
        name,
        &format!("{} arguments", counts.join(" or ")),
        arguments.len(),
        at,
    );
    Err(cx.report.help(format!("it is `{}`", function.signature())))
}

fn not_an_integer(cx: &mut Context, function: &Interlocked, ty: &Type, at: At) -> Reported {
    cx.error(
        at,
        format!(
            "the destination of `{}` must be an `int` or a `uint`, and this is a `{ty}`",
            function.name
        ),
    );
    match ty.numeric() {
        Some(numeric) if numeric.kind.is_real() => cx.report.help(
            "keep the float's bits in a `uint`, and update them with a loop round `InterlockedCompareExchange`",
        ),
        Some(numeric) if numeric.shape.count() > 1 => cx.report.help("update one component at a time"),
        _ => Reported,
    }
}

fn atomic_inputs(cx: &mut Context, kind: Kind, inputs: &[Argument]) -> Fallible<Words> {
    let mut words = Words::new();
    for input in inputs {
        let value = access::argument_value(cx, input)?;
        words.extend(convert::vector(cx, &value, kind, 1, input.at)?);
    }
    Ok(words)
}

/// `rest` holds the inputs, and then perhaps the argument that takes the original value.
fn atomic(
    cx: &mut Context,
    function: &Interlocked,
    (handle, address): (Handle, Words),
    kind: Kind,
    rest: &[Argument],
    at: At,
) -> Fallible<Value> {
    let (inputs, original) = rest.split_at(function.inputs.len());
    // fxc turns a float into a signed number for a minimum or maximum, and an unsigned one for the others.
    let has_sign = function
        .returning
        .is_some_and(|[signed, unsigned]| signed != unsigned);
    let input_kind = match kind {
        Kind::Float | Kind::Int64 | Kind::Uint64 => kind,
        _ if has_sign => Kind::Int,
        _ => Kind::Uint,
    };
    let inputs = atomic_inputs(cx, input_kind, inputs)?;
    cx.locate(at);
    let mnemonics = if original.is_empty() {
        function.plain
    } else {
        function.returning
    };
    let (width, role) = if kind.is_wide_integer() {
        ("64", Role::Vector)
    } else {
        ("", Role::Scalar)
    };
    let opcode = mnemonics.and_then(|pair| {
        let mnemonic = pair[usize::from(kind.scalar() == Scalar::Uint)];
        Operation::from_mnemonic(&[mnemonic, width].concat())
    });
    let mut sources = cx.out.handle(&handle, Role::Resource).to_vec();
    sources.push(cx.out.operand(
        &address,
        if address.len() == 1 {
            Role::Scalar
        } else {
            Role::Vector
        },
    ));
    for input in inputs.chunks(kind.words() as usize) {
        sources.push(cx.out.operand(input, role));
    }
    let instr = cx.out.instr(Op::Effect(opcode.ok_or(Reported)?), sources);
    if function.name == COMPARE_EXCHANGE {
        check_loop(cx);
    }
    match original {
        [original] => {
            let old = cx.out.result(instr, kind.words() as usize);
            access::write_argument(cx, original, Value::new(Type::scalar(kind), old))?;
        }
        _ => cx.out.push(instr),
    }
    Ok(Value::void())
}

fn exchange_locally(
    cx: &mut Context,
    place: &Place,
    kind: Kind,
    rest: &[Argument],
    at: At,
) -> Fallible<Value> {
    let inputs = atomic_inputs(cx, kind, &rest[..2])?;
    let old = access::load(cx, place, at)?;
    check_loop(cx);
    if matches!(place.root, Root::Variable(storage) if storage.is_parameter) && !cx.is_checking {
        let message = format!(
            "This `{COMPARE_EXCHANGE}` acts on a parameter, which is this thread's own copy, so it is not atomic and every thread can win."
        );
        let fix =
            "Pass an index, and name the buffer or the `groupshared` variable in the call itself.";
        cx.warn(Finding::usage(cx.out.origin.span.line, message, fix));
    }
    let is_equal: Word = cx.out.word(Operation::Ieq, old.words[0], inputs[0]);
    let new = cx
        .out
        .componentwise(Operation::Movc, &[&[is_equal], &inputs[1..], &old.words]);
    access::assign(cx, place, Value::new(old.ty.clone(), new), at)?;
    access::write_argument(cx, &rest[2], old).map(|()| Value::void())
}

/// Warns of the innermost `for` or `while` loop, unless it or a loop inside it has the attribute.
fn check_loop(cx: &mut Context) {
    let loops = cx
        .flow
        .breakables
        .iter()
        .rev()
        .filter_map(|breakable| Some((breakable.repeats?, breakable.at, breakable.span)));
    let unmarked = loops
        .take_while(|(repeats, ..)| !repeats.allows_uav_condition)
        .find(|(repeats, ..)| repeats.keyword != "do");
    let Some((repeats, at, span)) = unmarked
        .filter(|_| !cx.is_checking && cx.profile.stage == Stage::Compute && !cx.is_model_6())
    else {
        return;
    };
    let message = format!(
        "fxc needs `[allow_uav_condition]` on a `{}` loop that calls `{COMPARE_EXCHANGE}`.",
        repeats.keyword
    );
    let fix = format!(
        "Write `[allow_uav_condition]` before the `{}` on {}.",
        repeats.keyword,
        cx.report.describe(at)
    );
    let replacement = format!("[allow_uav_condition] {}", repeats.keyword);
    let edit = (at.file == At::MAIN && repeats.is_written_out).then_some(Edit {
        span: at.span,
        replacement,
    });
    let lines = vec![span.line, cx.out.origin.span.line];
    cx.warn(Finding {
        edit,
        ..Finding::new(finding::Kind::Usage, Severity::Warning, lines, message, fix)
    });
}
