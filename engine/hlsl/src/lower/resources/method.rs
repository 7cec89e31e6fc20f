//! What the methods of all resources share: the call, its count of arguments, and its `out` arguments.

use std::rc::Rc;

use crate::ast::Ident;
use crate::ir::{Op, Role, Word};
use crate::lower::context::Context;
use crate::lower::data::place::{Argument, Handle};
use crate::lower::data::value::Value;
use crate::lower::memory::access;
use crate::report::{At, Fallible};
use crate::types::{Kind, Object};
use lanewise_program::isa::Operation;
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

pub fn require_count(cx: &mut Context, call: &Call, least: usize, most: usize) -> Fallible<()> {
    if (least..=most).contains(&call.arguments.len()) {
        return Ok(());
    }
    let wanted = if least == most {
        counted(least, "argument")
    } else {
        format!("{least} to {most} arguments")
    };
    Err(cx.wrong_count(call.name, &wanted, call.arguments.len(), call.at))
}

/// Every tile is mapped here, so a status argument always says so.
pub fn write_status(cx: &mut Context, call: &Call) -> Fallible<()> {
    let status = call.arguments.last().filter(|last| last.place.is_some());
    status.map_or(Ok(()), |status| {
        access::write_argument(cx, status, Value::scalar(Kind::Uint, Word::TRUE))
    })
}

pub fn buffer_size(cx: &mut Context, call: &Call) -> Fallible<Value> {
    let stride = if let Some(Dimension::Structured(stride)) = call.object.dimension() {
        Some(Word::Constant(stride))
    } else {
        None
    };
    let count = 1 + usize::from(stride.is_some());
    require_count(cx, call, count, count)?;
    let length = buffer_length(cx, call.handle);
    write_sizes(
        cx,
        call.arguments,
        &[length].into_iter().chain(stride).collect::<Vec<_>>(),
    )
}

pub fn buffer_length(cx: &mut Context, handle: Handle) -> Word {
    let sources = cx.out.handle(&handle, Role::Resource).to_vec();
    cx.out
        .result(cx.out.instr(Op::Query(Operation::Bufinfo), sources), 1)[0]
}

pub fn write_sizes(cx: &mut Context, arguments: &[Argument], sizes: &[Word]) -> Fallible<Value> {
    arguments
        .iter()
        .zip(sizes)
        .try_for_each(|(argument, &size)| {
            access::write_argument(cx, argument, Value::scalar(Kind::Uint, size))
        })?;
    Ok(Value::void())
}
