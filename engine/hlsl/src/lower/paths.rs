//! Members, swizzles and indices. Each only narrows a place, so `table[i].key` touches one word of memory and not the
//! whole element.

use smallvec::SmallVec;

use crate::ast::Ident;
use crate::ir::Word;
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::place::{Place, Root};
use crate::lower::data::value::Value;
use crate::lower::memory::{access, variables};
use crate::lower::resources::{buffers, textures};
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Kind, Layout, Numeric, Shape, Type};
use lanewise_program::prose::counted;

/// `_m00_m12` counts from 0, and `_11_23` from 1.
fn matrix_components(name: &str, rows: u32, columns: u32) -> Option<SmallVec<[u32; 4]>> {
    let component = |part: &str| {
        let (row, column) = match *part.as_bytes() {
            [b'm', row @ b'0'..=b'3', column @ b'0'..=b'3'] => {
                (u32::from(row - b'0'), u32::from(column - b'0'))
            }
            [row @ b'1'..=b'4', column @ b'1'..=b'4'] => {
                (u32::from(row - b'1'), u32::from(column - b'1'))
            }
            _ => return None,
        };
        (row < rows && column < columns).then_some(row * columns + column)
    };
    name.strip_prefix('_')?.split('_').map(component).collect()
}

pub fn member(cx: &mut Context, base: Place, name: &Ident) -> Fallible<Place> {
    let base = make_choice(cx, base, name.at)?;
    match (&base.ty.clone(), &*name.name) {
        (Type::Numeric(numeric), _) => swizzle(cx, base, *numeric, name),
        (Type::Array(array), "Length") => Ok(Place::of(Value::scalar(
            Kind::Uint,
            Word::Constant(array.length),
        ))),
        (Type::Struct(structure), _) => {
            cx.spend(structure.members.len() / 4, name.at)?;
            let Some(member) = structure
                .members
                .iter()
                .rfind(|member| member.has_name(&name.name))
            else {
                no_member(cx, &base.ty, name);
                return Err(cx.report.suggest(
                    &name.name,
                    &structure
                        .members
                        .iter()
                        .map(|m| &*m.name.name)
                        .collect::<Vec<_>>(),
                ));
            };
            let bits = member.bit_field(&name.name);
            Ok(Place {
                ty: bits.map_or_else(|| member.ty.clone(), |field| Type::scalar(field.kind)),
                bits,
                start: base.start + member.offsets[base.root.layout() as usize],
                ..base
            })
        }
        (Type::Object(object), _) if matches!(object.family, Family::Constants { .. }) => {
            let root = Root::Constants(access::handle(cx, &base, name.at)?);
            member(cx, Place::new(object.element.clone(), root), name)
        }
        (Type::Object(object), "mips" | "sample")
            if object.family.is_typed() && !object.is_writable() =>
        {
            Ok(Place::new(
                base.ty.clone(),
                Root::Levels(access::handle(cx, &base, name.at)?, None),
            ))
        }
        (Type::Object(object), "Length") if object.dimension().is_some() => {
            let handle = access::handle(cx, &base, name.at)?;
            Ok(Place::of(textures::resource_length(cx, object, handle)))
        }
        (ty, _) => Err(no_member(cx, ty, name)),
    }
}

fn no_member(cx: &mut Context, ty: &Type, name: &Ident) -> Reported {
    cx.error(name.at, format!("`{ty}` has no member `{}`", name.name))
}

/// Makes a pending run-time choice or reads a bit field, which leaves a value.
fn make_choice(cx: &mut Context, place: Place, at: At) -> Fallible<Place> {
    if place.choice.is_some() || place.bits.is_some() {
        access::load(cx, &place, at).map(Place::of)
    } else {
        Ok(place)
    }
}

fn swizzle(cx: &mut Context, base: Place, numeric: Numeric, name: &Ident) -> Fallible<Place> {
    let components = match numeric.shape {
        Shape::Matrix(rows, columns) => matrix_components(&name.name, rows, columns),
        shape => [b"xyzw", b"rgba"].into_iter().find_map(|letters| {
            let component =
                |letter: u8| (0..shape.count()).find(|&at| letters[at as usize] == letter);
            name.name.bytes().map(component).collect()
        }),
    };
    let Some(components) = components.filter(|components| (1..=4).contains(&components.len()))
    else {
        no_member(cx, &base.ty, name);
        let (rows, columns) = numeric.shape.grid();
        return Err(cx.report.help(match numeric.shape {
            Shape::Matrix(..) => {
                format!("its elements are `_m00` to `_m{}{}`", rows - 1, columns - 1)
            }
            _ => format!(
                "a swizzle of it is one to four of the letters `{}`",
                &"xyzw"[..columns as usize]
            ),
        }));
    };
    Ok(base.pick(numeric.kind, Shape::of(components.len() as u32), components))
}

pub fn index(cx: &mut Context, base: Place, index: Value, at: At) -> Fallible<Place> {
    let base = make_choice(cx, base, at)?;
    cx.locate(at);
    match &base.ty.clone() {
        Type::Object(object) => buffers::subscript(cx, &base, object, index, at),
        Type::Array(array) => {
            let index = convert::index_word(cx, index, at)?;
            element(cx, base, &array.element, array.length, index, at)
        }
        Type::Numeric(numeric) if numeric.shape != Shape::Scalar => {
            let index = convert::index_word(cx, index, at)?;
            component(cx, base, *numeric, index, at)
        }
        ty => Err(cx.error(at, format!("a `{ty}` cannot be indexed"))),
    }
}

/// A constant index within bounds. One outside them is an error where it is written so; where only inlining makes
/// it constant, it may lie on a path that is never taken, and is left to run time.
fn fixed_index(
    cx: &mut Context,
    index: Word,
    ty: &Type,
    length: u32,
    at: At,
) -> Fallible<Option<u32>> {
    match index.constant() {
        Some(index) if index >= length && cx.is_checking && !cx.is_dead => {
            let index = index as i32;
            let length = counted(length as usize, "element");
            Err(cx.error(
                at,
                format!("the index {index} is out of bounds: a `{ty}` has {length}"),
            ))
        }
        index => Ok(index.filter(|&index| index < length)),
    }
}

fn element(
    cx: &mut Context,
    mut base: Place,
    element: &Type,
    length: u32,
    index: Word,
    at: At,
) -> Fallible<Place> {
    let leaves = || element.peeled().1.into_iter().fold(1, u32::saturating_mul);
    match &mut base.root {
        Root::Shared {
            index: Some(sum),
            dimensions: dimensions @ 1..,
            ..
        } => {
            *sum = cx.out.scaled(index, leaves(), *sum);
            *dimensions -= 1;
        }
        Root::Resources(_) => {
            fixed_index(
                cx,
                index,
                &base.ty,
                if length == 0 { u32::MAX } else { length },
                at,
            )?;
            base.shift = cx.out.scaled(index, leaves(), base.shift);
        }
        _ => match fixed_index(cx, index, &base.ty, length, at)? {
            Some(index) => {
                base.start += index * base.root.layout().stride(element.size(base.root.layout()))
            }
            None => {
                base = indexable(cx, base, at)?;
                let stride = base.root.layout().stride(element.size(base.root.layout()));
                shift(cx, &mut base, index, stride);
            }
        },
    }
    Ok(Place {
        ty: element.clone(),
        ..base
    })
}

fn shift(cx: &mut Context, place: &mut Place, index: Word, words: u32) {
    let scale = if place.root.layout() == Layout::Packed {
        words
    } else {
        words / 4
    };
    place.shift = cx.out.scaled(index, scale, place.shift);
}

/// Moves a value to where it can be indexed at run time: constants to the table, others to an array.
fn indexable(cx: &mut Context, place: Place, at: At) -> Fallible<Place> {
    if place.root.layout() != Layout::Value {
        return Ok(place);
    }
    let value = access::load(cx, &place, at)?;
    let why = place.read_only.unwrap_or("it is part of a texel");
    if let Some(row) = tabulate(cx, &value) {
        return Ok(Place {
            start: row * 4,
            ..Place::new(value.ty, Root::Table)
        }
        .read_only(why));
    }
    let storage = variables::registers_for(cx, &value.ty, at)?;
    let copy = Place::new(value.ty, Root::Variable(storage));
    access::write_variable(cx, &copy, storage, &value.words);
    Ok(copy.read_only(why))
}

/// The row at which a constant lies in the table, if it is one and there is room.
fn tabulate(cx: &mut Context, value: &Value) -> Option<u32> {
    if cx.is_checking {
        return Some(0);
    }
    let mut words = vec![0; value.ty.size(Layout::Registers) as usize];
    for (offset, word) in value
        .ty
        .leaves(Layout::Registers, 0)
        .into_iter()
        .flat_map(|leaf| leaf.offsets)
        .zip(&value.words)
    {
        words[offset as usize] = word.constant()?;
    }
    cx.tables.row_of(words, &mut cx.out.shader.table)
}

/// A component of a vector, or a row of a matrix.
fn component(
    cx: &mut Context,
    mut base: Place,
    numeric: Numeric,
    index: Word,
    at: At,
) -> Fallible<Place> {
    let (length, shape) = match numeric.shape {
        Shape::Matrix(rows, columns) => (rows, Shape::Vector(columns)),
        shape => (shape.count(), Shape::Scalar),
    };
    let count = shape.count();
    let mut fixed = fixed_index(cx, index, &base.ty, length, at)?;
    if fixed.is_none() && length > 1 {
        // In memory only the chosen words are touched, so the index must go into the address.
        let offsets = base.leaves().swap_remove(0).offsets;
        let size = (count * numeric.kind.words()) as usize;
        let step = offsets[size].wrapping_sub(offsets[0]);
        let is_even = offsets
            .iter()
            .zip(&offsets[size..])
            .all(|(first, next)| next.wrapping_sub(*first) == step);
        let is_addressable = match base.root {
            Root::Structured { .. } | Root::Shared { .. } => true,
            Root::Variable(_) | Root::Table | Root::Constants(_) => {
                step > 0 && step <= 8 && step.is_multiple_of(4)
            }
            _ => false,
        };
        if is_even && is_addressable {
            shift(cx, &mut base, index, step);
            fixed = Some(0);
        }
    }
    Ok(match fixed {
        Some(index) => base.pick(numeric.kind, shape, index * count..(index + 1) * count),
        None => Place {
            choice: Some(index),
            ..base.pick(numeric.kind, shape, 0..length * count)
        },
    })
}
