//! Indexing a resource, and the methods of buffers and streams.

use std::rc::Rc;

use super::call::Argument;
use super::memory::Address;
use super::place::{Handle, Place, Root, Texel};
use super::{Lowerer, Value, textures};
use crate::INTERLOCKED;
use crate::ast::{ExprId, Ident};
use crate::ir::{Op, Role, Word};
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Kind, Object, Type};
use lanewise_program::isa::Opcode;
use lanewise_program::program::Dimension;
use lanewise_program::prose::counted;

/// A call of a resource's method.
pub struct Call<'c> {
    pub object: &'c Rc<Object>,
    pub handle: Handle,
    pub name: &'c Ident,
    pub arguments: &'c [Argument],
    pub at: At,
}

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
        (_, Some(dimension)) => return textures::methods(dimension, object.is_writable()),
    };
    always
        .iter()
        .copied()
        .chain(if_writable.into_iter().filter(|_| object.is_writable()))
        .collect()
}

/// The position from which a method's arguments are written.
fn first_out(object: &Object, name: &str, count: usize) -> usize {
    match (
        name,
        INTERLOCKED.iter().find(|function| function.name == name),
    ) {
        (_, Some(function)) => function.inputs.len() + 1,
        _ if object.family.is_typed() => textures::first_out(object, name, count),
        ("GetDimensions", _) => 0,
        _ if name.starts_with("Load") => 1,
        _ => count,
    }
}

impl Lowerer<'_> {
    pub(super) fn subscript(
        &mut self,
        base: &Place,
        object: &Rc<Object>,
        index: Value,
        at: At,
    ) -> Fallible<Place> {
        let (handle, level) = match base.root {
            Root::Levels(handle, None) => {
                let level = self.index_word(index, at)?;
                return Ok(Place::new(
                    base.ty.clone(),
                    Root::Levels(handle, Some(level)),
                ));
            }
            Root::Levels(handle, Some(level)) => (handle, level),
            _ => (self.handle(base, at)?, Word::ZERO),
        };
        let root = match object.family {
            Family::View {
                dimension: Dimension::Structured(_),
                ..
            } => Root::Structured {
                handle,
                index: self.vector(&index, Kind::Uint, 1, at)?[0],
            },
            Family::View { dimension, .. }
                if methods(object).contains(&"Load") && dimension != Dimension::Raw =>
            {
                let address = self.texel_address(&index, textures::coordinates(dimension), at)?;
                Root::Texel(Rc::new(Texel {
                    object: object.clone(),
                    handle,
                    address,
                    level,
                }))
            }
            _ => {
                self.error(at, format!("a `{}` cannot be indexed", base.ty));
                let others: Vec<&str> = methods(object)
                    .into_iter()
                    .filter(|name| {
                        matches!(*name, "Load" | "Store" | "Append" | "Consume" | "Sample")
                    })
                    .collect();
                return Err(if others.is_empty() {
                    Reported
                } else {
                    self.report
                        .help(format!("use its method `{}`", others.join("` or `")))
                });
            }
        };
        Ok(Place {
            fixed: (!object.is_writable()).then_some(READ_ONLY),
            ..Place::new(object.element.clone(), root)
        })
    }

    pub(super) fn resource_method(
        &mut self,
        base: &Place,
        name: &Ident,
        ids: &[ExprId],
        at: At,
    ) -> Fallible<Value> {
        let Type::Object(object) = &base.ty else {
            return Err(self.no_method(&base.ty, name));
        };
        self.require_method(object, name)?;
        let (handle, first_out) = (
            self.handle(base, at)?,
            first_out(object, &name.name, ids.len()),
        );
        let arguments = self.arguments(ids, &|_, position| position >= first_out)?;
        self.locate(at);
        let call = Call {
            object,
            handle,
            name,
            arguments: &arguments,
            at,
        };
        if object.family.is_typed() {
            self.texture_method(&call)
        } else {
            self.buffer_method(&call)
        }
    }

    fn require_method(&mut self, object: &Rc<Object>, name: &Ident) -> Fallible<()> {
        let (known, text) = (methods(object), &*name.name);
        if known.contains(&text) {
            return Ok(());
        }
        let is_atomic = text.starts_with("Interlocked");
        if is_atomic && (text.ends_with("64") || text.contains("Float"))
            || text.contains("Feedback")
            || matches!(text, "SampleCmpLevel" | "GatherRaw")
        {
            return Err(self.report.shader_model_6(name.at, &format!("`{text}`")));
        }
        self.no_method(&Type::Object(object.clone()), name);
        Err(match object.dimension() {
            _ if !object.is_writable() && (is_atomic || text.starts_with("Store")) => {
                self.report.help(READ_ONLY)
            }
            Some(dimension) if is_atomic && dimension != Dimension::Raw => self.report.help(
                format!("pass an element to the function, as in `{text}(buffer[index], …)`"),
            ),
            _ => self.report.suggest(text, &known),
        })
    }

    pub(super) fn require_count(&mut self, call: &Call, least: usize, most: usize) -> Fallible<()> {
        if (least..=most).contains(&call.arguments.len()) {
            return Ok(());
        }
        let wanted = if least == most {
            counted(least, "argument")
        } else {
            format!("{least} to {most} arguments")
        };
        Err(self.wrong_count(call.name, &wanted, call.arguments.len(), call.at))
    }

    /// Every tile is mapped here, so a status argument always says so.
    pub(super) fn give_status(&mut self, call: &Call) -> Fallible<()> {
        let status = call.arguments.last().filter(|last| last.place.is_some());
        status.map_or(Ok(()), |status| {
            self.give(status, Value::scalar(Kind::Uint, Word::TRUE))
        })
    }

    fn buffer_method(&mut self, call: &Call) -> Fallible<Value> {
        let (name, handle, at) = (&*call.name.name, call.handle, call.at);
        if let Some(function) = INTERLOCKED.iter().find(|function| function.name == name) {
            return self.raw_interlocked(function, call.name, handle, call.arguments, at);
        }
        let element = |index| {
            Place::new(
                call.object.element.clone(),
                Root::Structured { handle, index },
            )
        };
        match (name, call.object.dimension()) {
            ("GetDimensions", _) => self.buffer_size(call),
            (_, Some(Dimension::Raw)) => self.raw_access(call),
            ("Load", _) => {
                self.require_count(call, 1, 2)?;
                let index = self.vector(
                    &call.arguments[0].value,
                    Kind::Uint,
                    1,
                    call.arguments[0].at,
                )?[0];
                let value = self.load(&element(index), at)?;
                self.give_status(call).map(|()| value)
            }
            ("Append", dimension) => {
                self.require_count(call, 1, 1)?;
                let value = self.convert(
                    call.arguments[0].value.clone(),
                    &call.object.element,
                    call.arguments[0].at,
                )?;
                if dimension.is_none() {
                    return Ok(self.stream_effect(handle, Some(&value)));
                }
                let index = self.count_step(Opcode::ImmAtomicAlloc, handle);
                self.assign(&element(index), value, at)
                    .map(|_| Value::void())
            }
            (_, dimension) => {
                self.require_count(call, 0, 0)?;
                if dimension.is_none() {
                    return Ok(self.stream_effect(handle, None));
                }
                let index = self.count_step(
                    if name == "IncrementCounter" {
                        Opcode::ImmAtomicAlloc
                    } else {
                        Opcode::ImmAtomicConsume
                    },
                    handle,
                );
                if name == "Consume" {
                    self.load(&element(index), at)
                } else {
                    Ok(Value::scalar(Kind::Uint, index))
                }
            }
        }
    }

    fn count_step(&mut self, opcode: Opcode, handle: Handle) -> Word {
        let sources = self.out.handle(&handle, Role::Resource).to_vec();
        self.out
            .result(self.out.instr(Op::Effect(opcode), sources), 1)[0]
    }

    /// `Load`, `Store` and their wider forms, whose names end in how many words they move.
    fn raw_access(&mut self, call: &Call) -> Fallible<Value> {
        let is_store = call.name.name.starts_with("Store");
        let count = call
            .name
            .name
            .chars()
            .last()
            .and_then(|last| last.to_digit(10))
            .unwrap_or(1);
        self.require_count(call, 1 + usize::from(is_store), 2)?;
        let bytes = self.vector(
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
            let words = self.vector(
                &call.arguments[1].value,
                Kind::Uint,
                count,
                call.arguments[1].at,
            )?;
            self.memory_store(&address, &words);
            return Ok(Value::void());
        }
        let (op, sources) = self.memory_load(&address);
        let words = self.out.result(self.out.instr(op, sources), count as usize);
        self.give_status(call)
            .map(|()| Value::new(Type::vector(Kind::Uint, count), words))
    }

    pub(super) fn buffer_size(&mut self, call: &Call) -> Fallible<Value> {
        let stride = if let Some(Dimension::Structured(stride)) = call.object.dimension() {
            Some(Word::Constant(stride))
        } else {
            None
        };
        let count = 1 + usize::from(stride.is_some());
        self.require_count(call, count, count)?;
        let length = self.buffer_length(call.handle);
        self.give_sizes(
            call.arguments,
            &[length].into_iter().chain(stride).collect::<Vec<_>>(),
        )
    }

    pub(super) fn buffer_length(&mut self, handle: Handle) -> Word {
        let sources = self.out.handle(&handle, Role::Resource).to_vec();
        self.out
            .result(self.out.instr(Op::Query(Opcode::Bufinfo), sources), 1)[0]
    }

    pub(super) fn give_sizes(&mut self, arguments: &[Argument], sizes: &[Word]) -> Fallible<Value> {
        arguments
            .iter()
            .zip(sizes)
            .try_for_each(|(argument, &size)| {
                self.give(argument, Value::scalar(Kind::Uint, size))
            })?;
        Ok(Value::void())
    }
}
