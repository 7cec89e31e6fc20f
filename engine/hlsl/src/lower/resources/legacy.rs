//! `tex2D` and the other sampling functions of Direct3D 9.

use std::rc::Rc;

use super::method::Call;
use super::textures;
use crate::ast::Ident;
use crate::ir::Word;
use crate::lower::context::Context;
use crate::lower::data::place::Argument;
use crate::lower::data::value::Value;
use crate::lower::memory::texels;
use crate::report::{At, Fallible};
use crate::types::{Family, Kind, Object, Type};
use lanewise_program::isa::Operation;

/// `tex2D` and its like, on a texture that has its own sampler. `None` for any other function.
pub fn legacy_sample(
    cx: &mut Context,
    name: &Ident,
    arguments: &[Argument],
    at: At,
) -> Option<Fallible<Value>> {
    let rest = name.name.strip_prefix("tex")?;
    let form = ["1D", "2D", "3D", "CUBE"]
        .into_iter()
        .find_map(|shape| rest.strip_prefix(shape))?;
    let (opcode, count) = match (form, arguments.len()) {
        ("grad", _) | ("", 4) => (Operation::SampleD, 4),
        ("" | "proj", _) => (Operation::Sample, 2),
        ("bias", _) => (Operation::SampleB, 2),
        ("lod", _) => (Operation::SampleL, 2),
        _ => return None,
    };
    Some(match arguments.first().map(|first| &first.value.ty) {
        Some(Type::Object(object))
            if matches!(object.family, Family::Combined(_)) && arguments.len() == count =>
        {
            sample_combined(cx, object, (name, form, opcode), arguments, at)
        }
        _ => Err(cx.error(
            at,
            format!(
                "`{}` takes a `sampler{}` and {} more",
                name.name,
                &rest[..rest.len() - form.len()],
                count - 1
            ),
        )),
    })
}

fn sample_combined(
    cx: &mut Context,
    object: &Rc<Object>,
    (name, form, opcode): (&Ident, &str, Operation),
    given: &[Argument],
    at: At,
) -> Fallible<Value> {
    let handle = [given[0].value.words[0], given[0].value.words[1]];
    let sampler = [
        cx.out.word(Operation::Iadd, handle[0], Word::Constant(1)),
        handle[1],
    ];
    let mut values = vec![Value::new(given[0].value.ty.clone(), sampler[..].into())];
    values.extend(given[1..].iter().map(|argument| argument.value.clone()));
    // The fourth coordinate is the bias, the level, or what the others are divided by.
    if matches!(form, "proj" | "bias" | "lod") {
        let words = texels::coordinate_words(cx, &values[1], Kind::Float, 4, given[1].at)?;
        if form == "proj" {
            values[1] = Value::new(
                Type::vector(Kind::Float, 3),
                cx.out
                    .componentwise(Operation::Div, &[&words[..3], &words[3..]]),
            );
        } else {
            values.push(Value::scalar(Kind::Float, words[3]));
        }
    }
    let arguments = Argument::of_values(values, at);
    textures::sample(
        cx,
        &Call {
            object,
            handle,
            name,
            arguments: &arguments,
            at,
        },
        opcode,
        arguments.len() - 2,
    )
}
