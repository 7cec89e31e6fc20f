//! Conversions, implicit and by cast, and the type in which mixed operands meet.

use super::sized;
use crate::ast::Ident;
use crate::ir::{Binding, Content};
use crate::lower::data::shapes::is_descriptor_for;
use smallvec::SmallVec;

use crate::ir::{Word, Words};
use crate::lower::context::Context;
use crate::lower::data::shapes::{common_kind, common_shape, converts_whole, objects, reshaping};
use crate::lower::data::value::{Value, double};
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Layout, Numeric, Shape, Type};
use lanewise_program::isa::Operation;
use lanewise_program::program::Scalar;
use lanewise_program::prose::counted;

pub fn numeric(cx: &mut Context, value: &Value, at: At) -> Fallible<Numeric> {
    value.ty.numeric().ok_or_else(|| {
        cx.error(
            at,
            format!(
                "expected a scalar, vector or matrix, but found a `{}`",
                value.ty
            ),
        )
    })
}

/// The type in which all these values meet.
pub fn common(cx: &mut Context, values: &[&Value], at: At) -> Fallible<Numeric> {
    let mut common = numeric(cx, values[0], at)?;
    let mut is_literal = values[0].literal.is_some();
    for value in &values[1..] {
        let next = numeric(cx, value, at)?;
        let Some(shape) = common_shape(common.shape, next.shape) else {
            return Err(cx.error(
                at,
                format!(
                    "a `{}` and a `{}` do not fit together",
                    Type::Numeric(common),
                    value.ty
                ),
            ));
        };
        common = Numeric::new(
            common_kind(
                (common.kind, is_literal),
                (next.kind, value.literal.is_some()),
            ),
            shape,
        );
        is_literal &= value.literal.is_some();
    }
    Ok(common)
}

/// The words of a value as so many components of one kind.
pub fn vector(cx: &mut Context, value: &Value, kind: Kind, count: u32, at: At) -> Fallible<Words> {
    Ok(convert(cx, value.clone(), &Type::vector(kind, count), at)?.words)
}

pub fn convert(cx: &mut Context, value: Value, to: &Type, at: At) -> Fallible<Value> {
    if value.ty == *to {
        return Ok(Value::new(to.clone(), value.words));
    }
    match (value.ty.numeric(), to.numeric()) {
        (Some(given), Some(wanted)) => {
            let Some(components) = reshaping(given.shape, wanted.shape) else {
                return Err(cannot_convert(cx, &value.ty, to, at));
            };
            // A scalar is converted once and then spread.
            let width = given.kind.words() as usize;
            let mut kept = Words::new();
            for at in components.take(given.shape.count() as usize) {
                kept.extend_from_slice(&value.words[at as usize * width..][..width]);
            }
            let mut words = change_kind(cx, &kept, given.kind, wanted.kind, value.literal);
            for earlier in 0..(to.words() as usize).saturating_sub(words.len()) {
                words.push(words[earlier]);
            }
            Ok(Value::new(to.clone(), words))
        }
        _ if is_descriptor_for(&value.ty, to) => view_descriptor(cx, &value, to, at),
        _ if converts_whole(&value.ty, to) => recast(cx, &[value], to, at),
        _ => Err(cannot_convert(cx, &value.ty, to, at)),
    }
}

/// Each type that descriptors are taken as is an unbounded range, in a register space of its own.
fn view_descriptor(cx: &mut Context, descriptor: &Value, to: &Type, at: At) -> Fallible<Value> {
    const FIRST_SPACE: u32 = 5000;
    cx.spend(cx.heap_views.len(), at)?;
    let known = cx.heap_views.iter().find(|(ty, _)| ty == to);
    let id = match (known, to) {
        (Some(&(_, id)), _) => id,
        (None, Type::Object(object)) if object.family.class().is_some() => {
            let spelled = to.to_string();
            let parts: Vec<&str> = spelled
                .split(|letter: char| !letter.is_ascii_alphanumeric())
                .filter(|part| !part.is_empty())
                .collect();
            let name = Ident {
                name: format!("heap_{}", parts.join("_")).into(),
                at,
            };
            let binding = Binding {
                register: Some(0),
                space: FIRST_SPACE + cx.heap_views.len() as u32,
                mentioned: true,
                ..Binding::new(name, Content::Object(object.clone()), vec![0])
            };
            let id = cx.add_binding(binding)?;
            cx.heap_views.push((to.clone(), id));
            id
        }
        _ => Binding::GLOBALS,
    };
    Ok(Value::new(
        to.clone(),
        Words::from_slice(&[Word::Constant(id), descriptor.words[1]]),
    ))
}

fn cannot_convert(cx: &mut Context, from: &Type, to: &Type, at: At) -> Reported {
    cx.error(at, format!("cannot convert a `{from}` to a `{to}`"));
    match (from.numeric(), to) {
        (
            Some(Numeric {
                shape: Shape::Scalar,
                ..
            }),
            Type::Struct(_) | Type::Array(_),
        ) => cx
            .report
            .help(format!("a cast fills every member, as in `({to})0`")),
        (
            Some(Numeric {
                shape: Shape::Vector(_),
                ..
            }),
            Type::Numeric(Numeric {
                shape: Shape::Vector(_),
                ..
            }),
        ) => cx
            .report
            .help(format!("give the other components with `{to}(…)`")),
        _ => Reported,
    }
}

pub fn cast(cx: &mut Context, value: Value, to: &Type, at: At) -> Fallible<Value> {
    cx.charge_value(to, at)?;
    let given = value.ty.kinds().len();
    let wanted = to.kinds().len();
    match (value.ty.numeric(), to) {
        (_, Type::Void) => Ok(Value::void()),
        (Some(_), Type::Numeric(_)) | (_, Type::Object(_)) => convert(cx, value, to, at),
        (Some(numeric), _) if given == 1 => {
            let mut words = Words::new();
            to.walk(Layout::Value, 0, None, &mut |leaf, _, _| {
                let one = leaf
                    .numeric()
                    .map(|to| change_kind(cx, &value.words, numeric.kind, to.kind, value.literal));
                words.extend(
                    one.unwrap_or(Word::ZERO.times(1))
                        .iter()
                        .copied()
                        .cycle()
                        .take(leaf.words() as usize),
                );
            });
            Ok(Value::new(to.clone(), words))
        }
        _ if given >= wanted && (wanted > 0 || matches!(to, Type::Struct(_))) => {
            recast(cx, &[value], to, at)
        }
        _ => Err(cannot_convert(cx, &value.ty, to, at)),
    }
}

/// Fills a type from the components of values laid end to end, of which there are enough.
fn recast(cx: &mut Context, parts: &[Value], to: &Type, at: At) -> Fallible<Value> {
    let wanted = to.kinds();
    if to.summary().has_objects || parts.iter().any(|part| part.ty.summary().has_objects) {
        let mut given = objects(parts.iter().map(|part| &part.ty));
        given.retain(|(component, _)| *component < wanted.len());
        if given != objects([to].into_iter()) {
            return Err(cx.error(
                at,
                format!("the resources here do not match those of a `{to}`"),
            ));
        }
    }
    let mut words = Words::new();
    let mut wanted = wanted.into_iter();
    for part in parts {
        let pairs: SmallVec<[(Kind, Kind); 4]> =
            part.ty.kinds().into_iter().zip(wanted.by_ref()).collect();
        let mut rest = &part.words[..];
        for run in pairs.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(4)) {
            let (taken, after) = rest.split_at(run.len() * run[0].0.words() as usize);
            words.extend(change_kind(cx, taken, run[0].0, run[0].1, part.literal));
            rest = after;
        }
    }
    Ok(Value::new(to.clone(), words))
}

pub fn change_kind(
    cx: &mut Context,
    words: &[Word],
    from: Kind,
    to: Kind,
    literal: Option<f64>,
) -> Words {
    let words = match literal {
        _ if from == to => return words.into(),
        Some(number) if to.is_wide_integer() => Value::wide(number as i128 as u64, to).words,
        _ if to.is_wide_integer() => sized::widen(&mut cx.out, words, from, to),
        _ if from.is_wide_integer() => sized::from_wide(&mut cx.out, words, from, to),
        _ => change_scalar(cx, words, from, to, literal),
    };
    sized::narrow(&mut cx.out, to, words)
}

/// Converts among the kinds of Shader Model 5.
fn change_scalar(
    cx: &mut Context,
    words: &[Word],
    from: Kind,
    to: Kind,
    literal: Option<f64>,
) -> Words {
    use Scalar::*;
    let opcode = match (from.scalar(), to.scalar(), literal) {
        (_, Float, Some(number)) => return Word::float(number as f32).times(1),
        (_, Double, Some(number)) => return double(number),
        (Bool, Bool, _) | (Int | Uint, Int | Uint, _) | (Float, Float, _) | (Double, Double, _) => {
            return words.into();
        }
        (Bool, Int | Uint, _) => {
            return cx
                .out
                .componentwise(Operation::And, &[words, &[Word::Constant(1)]]);
        }
        (Bool, Float, _) => {
            return cx
                .out
                .componentwise(Operation::And, &[words, &[Word::float(1.0)]]);
        }
        (Bool, Double, _) => {
            let numbers = change_kind(cx, words, from, Kind::Uint, None);
            return cx.out.doubles(Operation::Utod, &[&numbers], &|_| {});
        }
        (Int | Uint, Bool, _) => {
            return cx
                .out
                .componentwise(Operation::Ine, &[words, &[Word::ZERO]]);
        }
        (Float, Bool, _) => return cx.out.componentwise(Operation::Ne, &[words, &[Word::ZERO]]),
        (Double, Bool, _) => {
            return cx.out.doubles(
                Operation::Dne,
                &[words, &Word::ZERO.times(words.len())],
                &|_| {},
            );
        }
        (Int, Float, _) => Operation::Itof,
        (Uint, Float, _) => Operation::Utof,
        (Float, Int, _) => Operation::Ftoi,
        (Float, Uint, _) => Operation::Ftou,
        (Int, Double, _) => Operation::Itod,
        (Uint, Double, _) => Operation::Utod,
        (Float, Double, _) => Operation::Ftod,
        (Double, Int, _) => Operation::Dtoi,
        (Double, Uint, _) => Operation::Dtou,
        (Double, Float, _) => Operation::Dtof,
    };
    if from.max(to) == Kind::Double {
        cx.out.doubles(opcode, &[words], &|_| {})
    } else {
        cx.out.componentwise(opcode, &[words])
    }
}

pub fn index_word(cx: &mut Context, index: Value, at: At) -> Fallible<Word> {
    match index.ty.numeric() {
        Some(numeric) if numeric.shape.count() == 1 => {
            Ok(convert(cx, index, &Type::scalar(Kind::Int), at)?.words[0])
        }
        _ => Err(cx.error(
            at,
            format!("expected a single number, but found a `{}`", index.ty),
        )),
    }
}

/// Joins the components of several values into one, as a constructor or a list does.
pub fn assemble(cx: &mut Context, parts: Vec<Value>, ty: &Type, at: At) -> Fallible<Value> {
    let given = parts
        .iter()
        .map(|part| part.ty.kinds().len())
        .sum::<usize>();
    let wanted = ty.kinds().len();
    if given != wanted {
        let wanted = counted(wanted, "component");
        let verb = if given == 1 { "is" } else { "are" };
        return Err(cx.error(
            at,
            format!("a `{ty}` has {wanted}, but {given} {verb} given"),
        ));
    }
    cx.locate(at);
    recast(cx, &parts, ty, at)
}
