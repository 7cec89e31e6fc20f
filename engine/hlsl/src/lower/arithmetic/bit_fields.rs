//! Reads and replaces the bit fields of a word, and fills them from a list in braces.

use super::{convert, operators};
use crate::ast::Binary;
use crate::ir::{Word, Words};
use crate::lower::context::Context;
use crate::lower::data::value::Value;
use crate::report::{At, Fallible};
use crate::types::{BitField, Kind, Member, Type};
use lanewise_program::program::Scalar;
use lanewise_program::prose::counted;

/// The kind in which a field's bits are moved: one or two whole words, with the field's sign.
fn carrier(field: BitField) -> Kind {
    match (field.kind.is_wide_integer(), field.kind.scalar()) {
        (true, _) => field.kind,
        (false, Scalar::Int) => Kind::Int,
        (false, _) => Kind::Uint,
    }
}

fn with_constant(
    cx: &mut Context,
    operator: Binary,
    kind: Kind,
    words: &[Word],
    constant: u64,
) -> Words {
    let constant = Value::wide(constant, Kind::Uint64).words;
    operators::operate(cx, operator, kind, words, &constant[..words.len()])
}

pub fn extract(cx: &mut Context, unit: &[Word], field: BitField) -> Value {
    let kind = carrier(field);
    let spare = u64::from(32 * kind.words() - field.width);
    let at_top = with_constant(
        cx,
        Binary::ShiftLeft,
        kind,
        unit,
        spare - u64::from(field.offset),
    );
    let words = with_constant(cx, Binary::ShiftRight, kind, &at_top, spare);
    Value::new(
        Type::scalar(field.kind),
        convert::change_kind(cx, &words, kind, field.kind, None),
    )
}

/// The unit with the field replaced by `value`, which is of the field's kind.
pub fn insert(cx: &mut Context, unit: &[Word], field: BitField, value: &[Word]) -> Words {
    let kind = carrier(field);
    let mask = u64::MAX >> (64 - field.width) << field.offset;
    let value = convert::change_kind(cx, value, field.kind, kind, None);
    let moved = with_constant(cx, Binary::ShiftLeft, kind, &value, field.offset.into());
    let new = with_constant(cx, Binary::BitAnd, kind, &moved, mask);
    let kept = with_constant(cx, Binary::BitAnd, kind, unit, !mask);
    operators::operate(cx, Binary::BitOr, kind, &kept, &new)
}

fn named_fields(member: &Member) -> impl Iterator<Item = BitField> {
    member
        .bit_fields
        .iter()
        .filter(|(name, _)| !name.is_empty())
        .map(|(_, field)| *field)
}

/// How many items of a list in braces a type takes. Each bit field takes one.
pub fn list_length(ty: &Type) -> usize {
    match ty {
        Type::Array(array) if ty.summary().has_bit_fields => {
            array.length as usize * list_length(&array.element)
        }
        Type::Struct(structure) if ty.summary().has_bit_fields => {
            let length = |member: &Member| {
                if member.bit_fields.is_empty() {
                    list_length(&member.ty)
                } else {
                    named_fields(member).count()
                }
            };
            structure.members.iter().map(length).sum()
        }
        _ => ty.kinds().len(),
    }
}

/// [`convert::assemble`] where bit fields take part.
pub fn assemble(cx: &mut Context, parts: &[Value], ty: &Type, at: At) -> Fallible<Value> {
    if ty.summary().has_objects || parts.iter().any(|part| part.ty.summary().has_objects) {
        return Err(cx.error(at, "a list cannot hold both bit fields and resources"));
    }
    let mut scalars = Vec::new();
    for part in parts {
        flatten(cx, &part.ty, &part.words, &mut scalars);
    }
    if scalars.len() != list_length(ty) {
        return Err(cx.error(
            at,
            format!(
                "a `{ty}` has {}, but this list has {}",
                counted(list_length(ty), "component"),
                scalars.len()
            ),
        ));
    }
    let mut words = Words::new();
    fill(cx, ty, &mut scalars.into_iter(), &mut words);
    Ok(Value::new(ty.clone(), words))
}

/// A scalar's kind and words.
type Item = (Kind, Words);

fn flatten(cx: &mut Context, ty: &Type, mut words: &[Word], scalars: &mut Vec<Item>) {
    match ty {
        Type::Numeric(numeric) => scalars.extend(
            words
                .chunks(numeric.kind.words() as usize)
                .map(|scalar| (numeric.kind, scalar.into())),
        ),
        Type::Array(array) => {
            for element in words.chunks(array.element.words().max(1) as usize) {
                flatten(cx, &array.element, element, scalars);
            }
        }
        Type::Struct(structure) => {
            for member in &structure.members {
                let (own, rest) = words.split_at(member.ty.words() as usize);
                words = rest;
                if member.bit_fields.is_empty() {
                    flatten(cx, &member.ty, own, scalars);
                }
                for field in named_fields(member) {
                    scalars.push((field.kind, extract(cx, own, field).words));
                }
            }
        }
        Type::Void | Type::Object(_) => {}
    }
}

fn fill(cx: &mut Context, ty: &Type, scalars: &mut dyn Iterator<Item = Item>, words: &mut Words) {
    match ty {
        Type::Numeric(numeric) => {
            for (kind, scalar) in scalars.take(numeric.shape.count() as usize) {
                words.extend(convert::change_kind(cx, &scalar, kind, numeric.kind, None));
            }
        }
        Type::Array(array) => {
            for _ in 0..array.length {
                fill(cx, &array.element, scalars, words);
            }
        }
        Type::Struct(structure) => {
            for member in &structure.members {
                if member.bit_fields.is_empty() {
                    fill(cx, &member.ty, scalars, words);
                    continue;
                }
                let mut unit = Word::ZERO.times(member.ty.words() as usize);
                for (field, (kind, scalar)) in named_fields(member).zip(&mut *scalars) {
                    let value = convert::change_kind(cx, &scalar, kind, field.kind, None);
                    unit = insert(cx, &unit, field, &value);
                }
                words.extend(unit);
            }
        }
        Type::Void | Type::Object(_) => {}
    }
}
