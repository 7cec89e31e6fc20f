//! Loads and stores of whole texels, and the coordinates that each kind of texture takes.

use crate::ir::{Op, Operand, Role, Word, Words};
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::place::Texel;
use crate::lower::data::value::Value;
use crate::report::{At, Fallible};
use crate::types::Layout;
use crate::types::{Kind, Leaf, Object, Type};
use lanewise_program::isa::Operation;
use lanewise_program::program::Dimension;
use lanewise_program::program::Dimension::*;

/// How many directions a texture has, leaving out array slices.
pub fn axes(dimension: Dimension) -> u32 {
    match dimension {
        Texture2d | Texture2dArray | Texture2dMs | Texture2dMsArray => 2,
        Texture3d | TextureCube | TextureCubeArray => 3,
        _ => 1,
    }
}

pub fn coordinates(dimension: Dimension) -> u32 {
    axes(dimension)
        + u32::from(matches!(
            dimension,
            Texture1dArray | Texture2dArray | Texture2dMsArray | TextureCubeArray
        ))
}

pub fn is_cube(dimension: Dimension) -> bool {
    matches!(dimension, TextureCube | TextureCubeArray)
}

pub fn is_multisampled(dimension: Dimension) -> bool {
    matches!(dimension, Texture2dMs | Texture2dMsArray)
}

/// How many sizes `GetDimensions` gives, before the count of levels or samples.
pub fn sizes(dimension: Dimension) -> usize {
    (coordinates(dimension) - u32::from(is_cube(dimension))) as usize
}

pub fn dimension(object: &Object) -> Dimension {
    object.dimension().unwrap_or(Buffer)
}

/// As in fxc, one number serves for every coordinate, and spare coordinates are cut.
pub fn texel_address(cx: &mut Context, index: &Value, count: u32, at: At) -> Fallible<Words> {
    coordinate_words(cx, index, Kind::Int, count, at)
}

pub fn coordinate_words(
    cx: &mut Context,
    value: &Value,
    kind: Kind,
    count: u32,
    at: At,
) -> Fallible<Words> {
    let given = convert::numeric(cx, value, at)?.shape.count();
    if given > 1 && given < count {
        return Err(cx.error(
            at,
            format!(
                "this needs {count} coordinates, and a `{}` has {given}",
                value.ty
            ),
        ));
    }
    convert::vector(cx, value, kind, count, at)
}

pub fn load_texel(cx: &mut Context, texel: &Texel, offset: Option<Operand>) -> Words {
    let dimension = dimension(&texel.object);
    let mut address = texel.address.clone();
    let opcode = match dimension {
        _ if texel.object.is_writable() => Operation::LdUavTyped,
        Texture2dMs | Texture2dMsArray => Operation::LdMs,
        Buffer => Operation::Ld,
        _ => {
            address.resize(4, texel.level);
            Operation::Ld
        }
    };
    let mut sources = vec![cx.out.operand(&address, Role::Vector)];
    sources.extend(cx.out.handle(&texel.handle, Role::Resource));
    sources.extend(
        is_multisampled(dimension)
            .then(|| cx.out.scalar(texel.level))
            .into_iter()
            .chain(offset),
    );
    let words = cx.out.result(
        cx.out.instr(Op::Effect(opcode), sources),
        texel.object.element.words() as usize,
    );
    let is_bool = texel.object.element.kinds()[0] == Kind::Bool;
    if is_bool {
        cx.out
            .componentwise(Operation::Ine, &[&words, &[Word::ZERO]])
    } else {
        words
    }
}

/// `leaves` say which channel each of the words is for.
pub fn store_texel(
    cx: &mut Context,
    texel: &Texel,
    leaves: &[Leaf],
    words: &[Word],
    at: At,
) -> Fallible<()> {
    let count = texel.object.element.words();
    if words.len() != count as usize && cx.is_model_6() {
        // DXC loads the texel and stores it back whole, so threads that write its other channels race.
        let mut channels = load_texel(cx, texel, None);
        for (&channel, &word) in leaves.iter().flat_map(|leaf| &leaf.offsets).zip(words) {
            channels[channel as usize] = word;
        }
        return store_texel(
            cx,
            texel,
            &texel.object.element.leaves(Layout::Value, 0),
            &channels,
            at,
        );
    }
    if words.len() != count as usize {
        cx.error(
            at,
            format!(
                "a store to a `{}` must write all its components",
                Type::Object(texel.object.clone())
            ),
        );
        return Err(cx
            .report
            .help("load the element into a variable, change that, and store it back"));
    }
    let is_bool = leaves[0].kind == Kind::Bool;
    let words = if is_bool {
        cx.out
            .componentwise(Operation::And, &[words, &[Word::Constant(1)]])
    } else {
        words.into()
    };
    let mut channels = words[0].times(4);
    for (&channel, word) in leaves.iter().flat_map(|leaf| &leaf.offsets).zip(words) {
        channels[channel as usize] = word;
    }
    let mut sources = cx.out.handle(&texel.handle, Role::Resource).to_vec();
    sources.extend([
        cx.out.operand(&texel.address, Role::Vector),
        cx.out.operand(&channels, Role::Vector),
    ]);
    cx.out.emit(Op::Effect(Operation::StoreUavTyped), sources);
    Ok(())
}
