//! Gives variables their registers. One that never changes is only a name for its value.

use super::access;
use crate::ast::{Declarator, Modifiers};
use crate::ir::Word;
use crate::limits;
use crate::lower::context::Context;
use crate::lower::data::place::{Place, Root, Storage};
use crate::lower::data::value::Value;
use crate::report::{At, Fallible};
use crate::types::{Layout, Type};

/// A larger variable is not shown by name.
const SHOWN_WORDS: u32 = 256;

/// Makes a variable. One that never changes is only a name for its value, unless it may be indexed at run time.
pub fn variable(
    cx: &mut Context,
    declarator: &Declarator,
    ty: Type,
    modifiers: Modifiers,
    value: Option<Value>,
) -> Fallible<Place> {
    let at = declarator.name.at;
    let is_const = modifiers.has(Modifiers::CONST);
    // A descriptor has no declaration but the variable that takes it.
    if modifiers.has(Modifiers::COHERENT)
        && let Some(Word::Constant(id)) = value
            .as_ref()
            .and_then(|value| value.words.first().copied())
        && cx
            .heap_views
            .iter()
            .any(|view| view.1 == id && view.0 == ty)
    {
        cx.out.shader.bindings[id as usize].coherent = true;
    }
    let is_judged = !cx.is_checking || at.file == At::BUILT_IN;
    let stays = is_const
        || is_judged && !cx.changes[declarator.number as usize] && !modifiers.has(Modifiers::OUT);
    match value {
        Some(value) if stays && (value.is_constant() || !ty.summary().has_arrays) => {
            if let Some(variable) = track_variable(cx, declarator, &ty) {
                cx.note_value(variable, &value);
            }
            Ok(Place::named(Value { ty, ..value }))
        }
        value => {
            let place = storage(cx, declarator, ty, modifiers)?;
            if let Root::Variable(storage) = place.root {
                cx.flow.add_variable(storage, &place.ty);
                match value {
                    Some(value) => access::write_variable(cx, &place, storage, &value.words),
                    None => cx.note_storage(storage, &place.ty),
                }
            }
            Ok(place)
        }
    }
}

pub fn storage(
    cx: &mut Context,
    declarator: &Declarator,
    ty: Type,
    modifiers: Modifiers,
) -> Fallible<Place> {
    let storage = registers_for(cx, &ty, declarator.name.at)?;
    let storage = Storage {
        declarator: Some(declarator.number),
        variable: track_variable(cx, declarator, &ty),
        ..storage
    };
    let place = Place::new(ty, Root::Variable(storage));
    Ok(if modifiers.has(Modifiers::CONST) {
        place.read_only("it is `const`")
    } else {
        place
    })
}

/// Registers with no name.
pub fn registers_for(cx: &mut Context, ty: &Type, at: At) -> Fallible<Storage> {
    let rows = ty.size(Layout::Registers).div_ceil(4).max(1);
    if rows > limits::REGISTERS {
        return Err(cx.limit(
            at,
            &format!("a `{ty}` needs too many registers"),
            limits::REGISTERS as usize,
        ));
    }
    cx.spend(rows as usize, at)?;
    let first = cx.out.temps(rows);
    cx.out.shader.arrays.push(first..first + rows);
    Ok(Storage {
        first,
        array: cx.out.shader.arrays.len() as u32 - 1,
        declarator: None,
        is_parameter: false,
        variable: None,
    })
}

/// A value that the first walk cannot know.
pub fn unknown(cx: &mut Context, ty: &Type, at: At) -> Fallible<Value> {
    cx.charge_value(ty, at)?;
    Ok(Value::new(ty.clone(), cx.out.unknown(ty.words())))
}

/// Numbers a variable for notes, if the page can show it.
fn track_variable(cx: &mut Context, declarator: &Declarator, ty: &Type) -> Option<u32> {
    let is_shown = declarator.name.at.file == At::MAIN
        && !ty.summary().has_objects
        && ty.words() <= SHOWN_WORDS;
    (is_shown && !cx.is_checking).then(|| {
        cx.out
            .shader
            .variables
            .push((declarator.name.name.clone(), ty.clone()));
        cx.out.shader.variables.len() as u32 - 1
    })
}
