//! Indexing a resource, and the methods of buffers.

use super::atomics::Atomic;
use std::rc::Rc;

use super::method::Call;
use super::{atomics, method, textures};
use crate::ast::Ident;
use crate::ir::{Op, Role, Word};
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::place::{Handle, Place, Root, Texel};
use crate::lower::data::value::Value;
use crate::lower::memory::access::Address;
use crate::lower::memory::{access, texels};
use crate::reference::INTERLOCKED;
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Kind, Object, Type};
use lanewise_program::isa::Operation;
use lanewise_program::program::Dimension;

const READ_ONLY: &str = "its resource is read-only (the writable types begin with `RW`)";

fn methods(object: &Object) -> Vec<&'static str> {
    let (always, if_writable): (&[&str], Vec<&str>) = match (object.family, object.dimension()) {
        (Family::Stream(_), _) => (&["Append", "RestartStrip"], Vec::new()),
        (Family::Append, _) => (&["Append", "GetDimensions"], Vec::new()),
        (Family::Consume, _) => (&["Consume", "GetDimensions"], Vec::new()),
        (Family::Constants { .. } | Family::Sampler { .. } | Family::Combined(_), _)
        | (_, None) => (&[], Vec::new()),
        (_, Some(Dimension::Raw)) => {
            let writes = ["Store", "Store2", "Store3", "Store4"]
                .into_iter()
                .chain(INTERLOCKED.map(|function| function.name));
            (
                &["Load", "Load2", "Load3", "Load4", "GetDimensions"],
                writes.collect(),
            )
        }
        (_, Some(Dimension::Structured(_))) => (
            &["Load", "GetDimensions"],
            vec!["IncrementCounter", "DecrementCounter"],
        ),
        (_, Some(dimension)) => return textures::texture_methods(dimension, object.is_writable()),
    };
    always
        .iter()
        .copied()
        .chain(if_writable.into_iter().filter(|_| object.is_writable()))
        .collect()
}

/// The position from which a method's arguments are written.
pub fn first_out(object: &Object, name: &str, count: usize) -> usize {
    match (name, Atomic::named(name, true)) {
        (_, Some(atomic)) => atomic.function.inputs.len() + 1,
        _ if object.family.is_typed() => textures::texture_first_out(object, name, count),
        ("GetDimensions", _) => 0,
        _ if name.starts_with("Load") => 1,
        _ => count,
    }
}

pub fn subscript(
    cx: &mut Context,
    base: &Place,
    object: &Rc<Object>,
    index: Value,
    at: At,
) -> Fallible<Place> {
    let (handle, level) = match base.root {
        Root::Levels(handle, None) => {
            let level = convert::index_word(cx, index, at)?;
            return Ok(Place::new(
                base.ty.clone(),
                Root::Levels(handle, Some(level)),
            ));
        }
        Root::Levels(handle, Some(level)) => (handle, level),
        _ => (access::handle(cx, base, at)?, Word::ZERO),
    };
    let root = match object.family {
        Family::View {
            dimension: Dimension::Structured(_),
            ..
        } => {
            access::require_storable(cx, &object.element, at)?;
            Root::Structured {
                handle,
                index: convert::vector(cx, &index, Kind::Uint, 1, at)?[0],
            }
        }
        Family::View { dimension, .. }
            if methods(object).contains(&"Load") && dimension != Dimension::Raw =>
        {
            let address = texels::texel_address(cx, &index, texels::coordinates(dimension), at)?;
            Root::Texel(Rc::new(Texel {
                object: object.clone(),
                handle,
                address,
                level,
            }))
        }
        _ => {
            cx.error(at, format!("a `{}` cannot be indexed", base.ty));
            let others: Vec<&str> = methods(object)
                .into_iter()
                .filter(|name| matches!(*name, "Load" | "Store" | "Append" | "Consume" | "Sample"))
                .collect();
            return Err(if others.is_empty() {
                Reported
            } else {
                cx.report
                    .help(format!("use its method `{}`", others.join("` or `")))
            });
        }
    };
    Ok(Place {
        read_only: (!object.is_writable()).then_some(READ_ONLY),
        ..Place::new(object.element.clone(), root)
    })
}

pub fn require_method(cx: &mut Context, object: &Rc<Object>, name: &Ident) -> Fallible<()> {
    let known = methods(object);
    let text = &*name.name;
    let plain_name = Atomic::named(text, true).map_or(text, |atomic| atomic.function.name);
    if known.contains(&plain_name) {
        return Ok(());
    }
    let is_atomic = text.starts_with("Interlocked");
    if object.family == Family::Unsimulated {
        return Err(cx.unsimulated(name.at, &format!("`{}`", object.name)));
    }
    if matches!(
        text,
        "SampleCmpLevel" | "SampleCmpBias" | "SampleCmpGrad" | "GatherRaw"
    ) {
        return Err(cx.unsimulated(name.at, &format!("`{text}`")));
    }
    cx.no_method(&Type::Object(object.clone()), name);
    Err(match object.dimension() {
        _ if !object.is_writable() && (is_atomic || text.starts_with("Store")) => {
            cx.report.help(READ_ONLY)
        }
        Some(dimension) if is_atomic && dimension != Dimension::Raw => cx.report.help(format!(
            "pass an element to the function, as in `{text}(buffer[index], …)`"
        )),
        _ => cx.report.suggest(text, &known),
    })
}

pub fn buffer_method(cx: &mut Context, call: &Call) -> Fallible<Value> {
    let name = &*call.name.name;
    let handle = call.handle;
    let at = call.at;
    if let Some(atomic) = Atomic::named(name, true) {
        return atomics::raw_interlocked(cx, atomic, call.name, handle, call.arguments, at);
    }
    if name != "GetDimensions" {
        access::require_storable(cx, &call.object.element, at)?;
    }
    let element = |index| {
        Place::new(
            call.object.element.clone(),
            Root::Structured { handle, index },
        )
    };
    match (name, call.object.dimension()) {
        ("GetDimensions", _) => method::buffer_size(cx, call),
        // DXC takes the type from the value, where fxc converts it to a `uint`.
        ("Store", Some(Dimension::Raw)) if cx.is_model_6() && call.arguments.len() == 2 => {
            typed_access(cx, call, &call.arguments[1].value.ty)
        }
        (_, Some(Dimension::Raw)) => raw_access(cx, call),
        ("Load", _) => {
            method::require_count(cx, call, 1, 2)?;
            let index = convert::vector(
                cx,
                &call.arguments[0].value,
                Kind::Uint,
                1,
                call.arguments[0].at,
            )?[0];
            let value = access::load(cx, &element(index), at)?;
            method::write_status(cx, call).map(|()| value)
        }
        ("Append", _) => {
            method::require_count(cx, call, 1, 1)?;
            let value = convert::convert(
                cx,
                call.arguments[0].value.clone(),
                &call.object.element,
                call.arguments[0].at,
            )?;

            let index = step_counter(cx, Operation::ImmAtomicAlloc, handle);
            access::assign(cx, &element(index), value, at).map(|_| Value::void())
        }
        _ => {
            method::require_count(cx, call, 0, 0)?;

            let index = step_counter(
                cx,
                if name == "IncrementCounter" {
                    Operation::ImmAtomicAlloc
                } else {
                    Operation::ImmAtomicConsume
                },
                handle,
            );
            if name == "Consume" {
                access::load(cx, &element(index), at)
            } else {
                Ok(Value::scalar(Kind::Uint, index))
            }
        }
    }
}

fn step_counter(cx: &mut Context, opcode: Operation, handle: Handle) -> Word {
    let sources = cx.out.handle(&handle, Role::Resource).to_vec();
    cx.out.result(cx.out.instr(Op::Effect(opcode), sources), 1)[0]
}

/// `Load`, `Store` and their wider forms, whose names end in how many words they move.
fn raw_access(cx: &mut Context, call: &Call) -> Fallible<Value> {
    let is_store = call.name.name.starts_with("Store");
    let count = call
        .name
        .name
        .chars()
        .last()
        .and_then(|last| last.to_digit(10))
        .unwrap_or(1);
    method::require_count(cx, call, 1 + usize::from(is_store), 2)?;
    let bytes = convert::vector(
        cx,
        &call.arguments[0].value,
        Kind::Uint,
        1,
        call.arguments[0].at,
    )?[0];
    let address = Address {
        handle: call.handle,
        index: None,
        bytes,
    };
    if is_store {
        let words = convert::vector(
            cx,
            &call.arguments[1].value,
            Kind::Uint,
            count,
            call.arguments[1].at,
        )?;
        access::memory_store(cx, &address, &words);
        return Ok(Value::void());
    }
    let (op, sources) = access::memory_load(cx, &address);
    let words = cx.out.result(cx.out.instr(op, sources), count as usize);
    method::write_status(cx, call).map(|()| Value::new(Type::vector(Kind::Uint, count), words))
}

/// `Load<T>` and `Store<T>`, which lay a value out as a structured buffer does.
pub fn typed_access(cx: &mut Context, call: &Call, ty: &Type) -> Fallible<Value> {
    let is_store = &*call.name.name == "Store";
    let is_raw = call.object.dimension() == Some(Dimension::Raw);
    if !is_raw || !is_store && &*call.name.name != "Load" {
        return Err(cx.error(
            call.name.at,
            "only `Load` and `Store` of a byte-address buffer take a type",
        ));
    }
    method::require_count(cx, call, 1 + usize::from(is_store), 2)?;
    if ty.words() == 0 || ty.summary().has_objects {
        return Err(cx.error(call.at, format!("a buffer cannot hold a `{ty}`")));
    }
    access::require_storable(cx, ty, call.at)?;
    let address = &call.arguments[0];
    let bytes = convert::vector(cx, &address.value, Kind::Uint, 1, address.at)?[0];
    let place = Place::new(
        ty.clone(),
        Root::Raw {
            handle: call.handle,
            bytes,
        },
    );
    if is_store {
        access::assign(cx, &place, call.arguments[1].value.clone(), call.at)?;
        return Ok(Value::void());
    }
    let value = access::load(cx, &place, call.at)?;
    method::write_status(cx, call)?;
    Ok(value)
}
