//! Typed buffers and textures: texels, sampling, gathers and sizes.

use super::method;
use super::method::Call;
use crate::ir::{Op, Operand, Role, Word, Words};
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::place::{Argument, Handle, Texel};
use crate::lower::data::value::Value;
use crate::lower::memory::texels;
use crate::lower::memory::texels::{axes, coordinates, dimension, is_cube, is_multisampled, sizes};
use crate::report::{At, Fallible};
use crate::types::{Family, Kind, Object, Type};
use lanewise_program::isa::Operation;
use lanewise_program::program::Dimension::*;
use lanewise_program::program::{Dimension, InfoType};

/// Each way to sample, and how many arguments it has between the coordinates and the offset.
const SAMPLES: [(&str, Operation, usize); 6] = [
    ("Sample", Operation::Sample, 0),
    ("SampleBias", Operation::SampleB, 1),
    ("SampleLevel", Operation::SampleL, 1),
    ("SampleGrad", Operation::SampleD, 2),
    ("SampleCmp", Operation::SampleC, 1),
    ("SampleCmpLevelZero", Operation::SampleCLz, 1),
];

const GATHERS: [&str; 10] = [
    "Gather",
    "GatherRed",
    "GatherGreen",
    "GatherBlue",
    "GatherAlpha",
    "GatherCmp",
    "GatherCmpRed",
    "GatherCmpGreen",
    "GatherCmpBlue",
    "GatherCmpAlpha",
];

pub fn texture_methods(dimension: Dimension, is_writable: bool) -> Vec<&'static str> {
    let mut methods = vec!["GetDimensions"];
    methods.extend((!is_cube(dimension)).then_some("Load"));
    if is_multisampled(dimension) {
        methods.push("GetSamplePosition");
    } else if !is_writable && dimension != Buffer {
        methods.extend(
            SAMPLES
                .map(|sample| sample.0)
                .into_iter()
                .chain(["CalculateLevelOfDetail", "CalculateLevelOfDetailUnclamped"]),
        );
        methods.extend(
            GATHERS
                .into_iter()
                .filter(|_| axes(dimension) == 2 || is_cube(dimension)),
        );
    }
    methods
}

/// The position from which the arguments are written: sizes, or a last one for the status.
pub fn texture_first_out(object: &Object, name: &str, count: usize) -> usize {
    let dimension = dimension(object);
    let sample = SAMPLES.iter().find(|sample| sample.0 == name);
    let offsets = usize::from(!is_cube(dimension));
    match (name, sample) {
        ("GetDimensions", _) => usize::from(count == sizes(dimension) + 2),
        ("Load", _) if object.is_writable() || dimension == Buffer => 1,
        ("Load", _) => 2 + usize::from(is_multisampled(dimension)),
        (_, Some(&(_, opcode, extras))) => {
            2 + extras
                + offsets
                + usize::from(!matches!(opcode, Operation::SampleL | Operation::SampleCLz))
        }
        _ if name.starts_with("Gather") => {
            let first_offset = 2 + usize::from(name.contains("Cmp"));
            first_offset
                + if count >= first_offset + 4 {
                    4
                } else {
                    offsets
                }
        }
        _ => count,
    }
}

pub fn texture_method(cx: &mut Context, call: &Call) -> Fallible<Value> {
    let name = &*call.name.name;
    let value = match (name, SAMPLES.iter().find(|sample| sample.0 == name)) {
        ("GetDimensions", _) if dimension(call.object) == Buffer => {
            return method::buffer_size(cx, call);
        }
        ("GetDimensions", _) => return texture_size(cx, call),
        ("GetSamplePosition", _) => {
            method::require_count(cx, call, 1, 1)?;
            sample_position(cx, Some(call.handle), &call.arguments[0].value, call.at)
        }
        ("Load", _) => load_method(cx, call),
        (_, Some(&(_, opcode, extras))) => sample(cx, call, opcode, extras),
        _ if name.starts_with("Gather") => gather(cx, call),
        _ => level_of_detail(cx, call),
    }?;
    method::write_status(cx, call).map(|()| value)
}

fn require_inputs(cx: &mut Context, call: &Call, least: usize) -> Fallible<()> {
    method::require_count(
        cx,
        call,
        least,
        texture_first_out(call.object, &call.name.name, call.arguments.len()) + 1,
    )
}

/// The offset at this position, if the call has one.
fn offset(cx: &mut Context, call: &Call, position: usize) -> Fallible<Option<Words>> {
    let dimension = dimension(call.object);
    let given = call
        .arguments
        .get(position)
        .filter(|argument| argument.place.is_none() && !is_cube(dimension));
    given
        .map(|offset| {
            texels::coordinate_words(cx, &offset.value, Kind::Int, axes(dimension), offset.at)
        })
        .transpose()
}

fn load_method(cx: &mut Context, call: &Call) -> Fallible<Value> {
    let dimension = dimension(call.object);
    let least = 1 + usize::from(is_multisampled(dimension));
    require_inputs(cx, call, least)?;
    let has_level = !call.object.is_writable() && dimension != Buffer && least == 1;
    let mut address = texels::texel_address(
        cx,
        &call.arguments[0].value,
        coordinates(dimension) + u32::from(has_level),
        call.arguments[0].at,
    )?;
    let level = match call.arguments[1..least].first() {
        Some(sample) => convert::vector(cx, &sample.value, Kind::Int, 1, sample.at)?[0],
        None if has_level => address.pop().unwrap_or_default(),
        None => Word::ZERO,
    };
    let offset = offset(cx, call, least)?.map(|offset| cx.out.operand(&offset, Role::Offset));
    let texel = Texel {
        object: call.object.clone(),
        handle: call.handle,
        address,
        level,
    };
    Ok(Value::new(
        call.object.element.clone(),
        texels::load_texel(cx, &texel, offset),
    ))
}

/// The coordinates, the texture and the sampler.
fn sampling_sources(
    cx: &mut Context,
    call: &Call,
    count: u32,
    channel: Option<u8>,
) -> Fallible<Vec<Operand>> {
    let sampler = &call.arguments[0];
    let place = &call.arguments[1];
    let compares = call.name.name.contains("Cmp");
    let fits = |object: &Object| {
        object.family
            == Family::Sampler {
                comparison: compares,
            }
            || object.name.starts_with("sampler")
    };
    if !matches!(&sampler.value.ty, Type::Object(object) if fits(object)) {
        let wanted = if compares {
            "SamplerComparisonState"
        } else {
            "SamplerState"
        };
        return Err(cx.error(
            sampler.at,
            format!(
                "`{}` takes a `{wanted}` here, not a `{}`",
                call.name.name, sampler.value.ty
            ),
        ));
    }
    let address = texels::coordinate_words(cx, &place.value, Kind::Float, count, place.at)?;
    let mut sources = vec![cx.out.operand(&address, Role::Vector)];
    sources.extend(cx.out.handle(&call.handle, Role::Resource));
    sources.extend(cx.out.handle(&sampler.value.words, Role::Sampler(channel)));
    Ok(sources)
}

fn float_operand(
    cx: &mut Context,
    argument: &Argument,
    count: u32,
    role: Role,
) -> Fallible<Operand> {
    let words = texels::coordinate_words(cx, &argument.value, Kind::Float, count, argument.at)?;
    Ok(cx.out.operand(&words, role))
}

pub fn sample(cx: &mut Context, call: &Call, opcode: Operation, extras: usize) -> Fallible<Value> {
    require_inputs(cx, call, 2 + extras)?;
    let dimension = dimension(call.object);
    let mut sources = sampling_sources(cx, call, coordinates(dimension), None)?;
    let (count, role) = if opcode == Operation::SampleD {
        (axes(dimension), Role::Vector)
    } else {
        (1, Role::Scalar)
    };
    for extra in &call.arguments[2..2 + extras] {
        sources.push(float_operand(cx, extra, count, role)?);
    }
    sources
        .extend(offset(cx, call, 2 + extras)?.map(|offset| cx.out.operand(&offset, Role::Offset)));
    let ty = if call.name.name.contains("Cmp") {
        Type::scalar(Kind::Float)
    } else {
        call.object.element.clone()
    };
    // As in fxc, a way of sampling that this stage lacks is an error only if its result is used.
    let op = if opcode.suits_stage(cx.profile) {
        Op::Effect(opcode)
    } else {
        Op::Query(opcode)
    };
    let words = cx
        .out
        .result(cx.out.instr(op, sources), ty.words() as usize);
    Ok(Value::new(ty, words))
}

fn gather(cx: &mut Context, call: &Call) -> Fallible<Value> {
    let index = GATHERS
        .iter()
        .position(|name| **name == *call.name.name)
        .unwrap_or(0);
    let compares = index >= 5;
    let channel = (index % 5).saturating_sub(1) as u8;
    let first_offset = 2 + usize::from(compares);
    require_inputs(cx, call, first_offset)?;
    let mut sources =
        sampling_sources(cx, call, coordinates(dimension(call.object)), Some(channel))?;
    if compares {
        sources.push(float_operand(cx, &call.arguments[2], 1, Role::Scalar)?);
    }
    let mut words = Words::new();
    // With four offsets, each texel comes from a gather of its own.
    let gathers = if call.arguments.len() >= first_offset + 4 {
        4
    } else {
        1
    };
    for turn in 0..gathers {
        let offset = offset(cx, call, first_offset + turn)?;
        let is_small = |word: &Word| {
            word.constant()
                .is_some_and(|bits| (-8..8).contains(&(bits as i32)))
        };
        let is_programmed = offset
            .as_ref()
            .is_some_and(|offset| !offset.iter().all(is_small) && cx.profile.model.0 >= 5);
        let mut sources = sources.clone();
        if let Some(offset) = offset {
            sources.insert(
                1,
                cx.out.operand(
                    &offset,
                    if is_programmed {
                        Role::Vector
                    } else {
                        Role::Offset
                    },
                ),
            );
        }
        let opcodes = if is_programmed {
            [Operation::Gather4Po, Operation::Gather4PoC]
        } else {
            [Operation::Gather4, Operation::Gather4C]
        };
        let texels = cx.out.result(
            cx.out
                .instr(Op::Effect(opcodes[usize::from(compares)]), sources),
            4,
        );
        words.extend_from_slice(if gathers == 1 {
            &texels
        } else {
            &texels[turn..=turn]
        });
    }
    let kind = if compares {
        Kind::Float
    } else {
        call.object.element.kinds()[0].min(Kind::Float)
    };
    Ok(Value::new(Type::vector(kind, 4), words))
}

fn level_of_detail(cx: &mut Context, call: &Call) -> Fallible<Value> {
    method::require_count(cx, call, 2, 2)?;
    let sources = sampling_sources(cx, call, axes(dimension(call.object)), None)?;
    let levels = cx
        .out
        .result(cx.out.instr(Op::Query(Operation::Lod), sources), 2);
    Ok(Value::scalar(
        Kind::Float,
        levels[usize::from(call.name.name.ends_with("Unclamped"))],
    ))
}

fn texture_size(cx: &mut Context, call: &Call) -> Fallible<Value> {
    let dimension = dimension(call.object);
    let count = sizes(dimension);
    let has_samples = is_multisampled(dimension);
    let has_level = call.arguments.len() == count + 2 && !has_samples && !call.object.is_writable();
    if !has_level {
        method::require_count(
            cx,
            call,
            count + usize::from(has_samples),
            count + usize::from(has_samples),
        )?;
    }
    let level = if has_level {
        convert::vector(
            cx,
            &call.arguments[0].value,
            Kind::Uint,
            1,
            call.arguments[0].at,
        )?[0]
    } else {
        Word::ZERO
    };
    let mut sizes = level_sizes(cx, call.handle, level);
    sizes[count] = if has_samples {
        sample_count(cx, Some(call.handle))
    } else {
        sizes[3]
    };
    method::write_sizes(cx, &call.arguments[has_level.into()..], &sizes)
}

fn level_sizes(cx: &mut Context, handle: Handle, level: Word) -> Words {
    let mut sources = vec![cx.out.scalar(level)];
    sources.extend(cx.out.handle(&handle, Role::Resource));
    unsigned_query(cx, Operation::Resinfo, sources, 4)
}

/// `resource.Length`.
pub fn resource_length(cx: &mut Context, object: &Object, handle: Handle) -> Value {
    match dimension(object) {
        Raw | Structured(_) | Buffer => {
            Value::scalar(Kind::Uint, method::buffer_length(cx, handle))
        }
        dimension => {
            let words: Words = level_sizes(cx, handle, Word::ZERO)[..sizes(dimension)].into();
            Value::new(Type::vector(Kind::Uint, words.len() as u32), words)
        }
    }
}

fn unsigned_query(
    cx: &mut Context,
    opcode: Operation,
    sources: Vec<Operand>,
    count: usize,
) -> Words {
    let mut instr = cx.out.instr(Op::Query(opcode), sources);
    instr.controls.info_type = InfoType::Uint;
    cx.out.result(instr, count)
}

/// With no handle, it asks about the render target.
pub fn sample_count(cx: &mut Context, handle: Option<Handle>) -> Word {
    let sources = handle
        .iter()
        .flat_map(|handle| cx.out.handle(handle, Role::Resource))
        .collect();
    unsigned_query(cx, Operation::SampleInfo, sources, 1)[0]
}

pub fn sample_position(
    cx: &mut Context,
    handle: Option<Handle>,
    index: &Value,
    at: At,
) -> Fallible<Value> {
    let index = convert::vector(cx, index, Kind::Int, 1, at)?[0];
    let mut sources: Vec<Operand> = handle
        .iter()
        .flat_map(|handle| cx.out.handle(handle, Role::Resource))
        .collect();
    sources.push(cx.out.scalar(index));
    Ok(Value::new(
        Type::vector(Kind::Float, 2),
        cx.out
            .result(cx.out.instr(Op::Query(Operation::SamplePos), sources), 2),
    ))
}
