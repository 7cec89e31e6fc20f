//! Reading and writing places. In memory, each vector is one instruction, and only the words named are touched.
//!
//! A `bool` is 0 or all ones in a register, and 0 or 1 in memory, where any other word reads as true.

use super::texels;
use crate::ir::Binding;
use crate::ir::{Base, Indexed, Instr, Op, Operand, Role, Word, Words};
use crate::lower::arithmetic::bit_fields;
use crate::lower::arithmetic::{convert, operators};
use crate::lower::context::Context;
use crate::lower::data::place::{Argument, Handle, Place, Root, Storage};
use crate::lower::data::runs::{Run, runs};
use crate::lower::data::value::Value;
use crate::report::{At, Fallible};
use crate::types::Layout;
use crate::types::Type;
use lanewise_program::isa::Operation;
use lanewise_program::program::Class;

/// The components of a place that starts a register and ends within it.
fn whole_register(place: &Place) -> Option<&'static [u32]> {
    let is_vector = place
        .ty
        .numeric()
        .is_some_and(|numeric| !numeric.shape.is_matrix());
    let is_plain = is_vector
        && place.picks.is_none()
        && place.shift == Word::ZERO
        && place.start.is_multiple_of(4);
    [0, 1, 2, 3]
        .get(..place.ty.words() as usize)
        .filter(|_| is_plain)
}

/// A word of a structured buffer or of shared memory.
pub struct Address {
    pub handle: [Word; 2],
    /// `None` in raw memory.
    pub index: Option<Word>,
    pub bytes: Word,
}

pub fn argument_value(cx: &mut Context, argument: &Argument) -> Fallible<Value> {
    argument.place.as_ref().map_or_else(
        || Ok(argument.value.clone()),
        |place| load(cx, place, argument.at),
    )
}

/// Writes an `out` argument.
pub fn write_argument(cx: &mut Context, argument: &Argument, value: Value) -> Fallible<()> {
    let place = argument.to_place();
    assign(cx, &place, value, argument.at).map(drop)
}

pub fn load(cx: &mut Context, place: &Place, at: At) -> Fallible<Value> {
    cx.charge_value(&place.ty, at)?;
    cx.locate(at);
    if let Some(field) = place.bits {
        let unit = load(cx, &place.bit_unit(field), at)?;
        return Ok(bit_fields::extract(cx, &unit.words, field));
    }
    if let (Root::Values(words), None) = (&place.root, &place.picks) {
        let words = Words::from_slice(&words[place.start as usize..][..place.ty.words() as usize]);
        return Ok(Value::new(place.ty.clone(), words));
    }
    if matches!(place.root, Root::Constants(_)) {
        require_storable(cx, &place.ty, at)?;
    }
    if let Some(words) = load_register(cx, place) {
        return Ok(Value::new(place.ty.clone(), words));
    }
    let leaves = place.leaves();
    let offsets = leaves
        .iter()
        .flat_map(|leaf| &leaf.offsets)
        .map(|&offset| offset as usize);
    let mut words: Words = match &place.root {
        Root::Values(words) => offsets.map(|offset| words[offset]).collect(),
        Root::Texel(texel) => {
            let channels = texels::load_texel(cx, texel, None);
            offsets.map(|offset| channels[offset]).collect()
        }
        Root::Resources(id) => {
            let element = |element| {
                [
                    Word::Constant(*id),
                    cx.out
                        .word(Operation::Iadd, place.shift, Word::Constant(element)),
                ]
            };
            (0..place.ty.words() / 2).flat_map(element).collect()
        }
        Root::Levels(..) => {
            return Err(cx.error(
                at,
                "this needs two indices: the level or sample, then the position",
            ));
        }
        root => {
            let mut words = Word::ZERO.times(offsets.count());
            for run in runs(&leaves, root.layout(), false) {
                for (&position, word) in run.positions.iter().zip(load_run(cx, place, &run)) {
                    words[position] = word;
                }
            }
            words
        }
    };
    if let Some(index) = place.choice {
        words = operators::choose(cx, &words, place.ty.words() as usize, index);
    }
    Ok(Value::new(place.ty.clone(), words))
}

/// Memory is simulated by the word, so two 16-bit numbers cannot share one.
pub fn require_storable(cx: &mut Context, ty: &Type, at: At) -> Fallible<()> {
    if ty.summary().has_16_bits {
        return Err(cx.unsimulated(
            at,
            &format!("16-bit numbers in a buffer, such as this `{ty}`"),
        ));
    }
    Ok(())
}

/// The commonest load: a scalar or vector that is the whole of a variable's register.
fn load_register(cx: &mut Context, place: &Place) -> Option<Words> {
    let (Root::Variable(storage), Some(components)) = (&place.root, whole_register(place)) else {
        return None;
    };
    Some(
        cx.out
            .read(Base::Temp(storage.first + place.start / 4), components),
    )
}

fn load_run(cx: &mut Context, place: &Place, run: &Run) -> Words {
    let row = run.start / 4;
    let count = run.components.len();
    let fetch = |from| Op::Fetch { from, row };
    let (op, sources) = match &place.root {
        Root::Variable(storage) if place.shift == Word::ZERO => {
            return cx
                .out
                .read(Base::Temp(storage.first + row), &run.components);
        }
        Root::Variable(storage) => (
            fetch(Indexed::Array(storage.array)),
            vec![cx.out.scalar(place.shift)],
        ),
        Root::Constants(handle) if is_texture_buffer(cx, handle[0]) => {
            let row = cx
                .out
                .word(Operation::Iadd, place.shift, Word::Constant(row));
            let [resource, element] = cx.out.handle(handle, Role::Resource);
            (
                Op::Effect(Operation::Ld),
                vec![cx.out.operand(&[row], Role::Vector), resource, element],
            )
        }
        Root::Constants(handle) => {
            let [resource, element] = cx.out.handle(handle, Role::Resource);
            (
                fetch(Indexed::Constants),
                vec![resource, element, cx.out.scalar(place.shift)],
            )
        }
        _ => match address(cx, place, run.start) {
            Some(address) => memory_load(cx, &address),
            None => (fetch(Indexed::Table), vec![cx.out.scalar(place.shift)]),
        },
    };
    let words = cx.out.result(
        Instr {
            picks: run.picks(),
            ..cx.out.instr(op, sources)
        },
        count,
    );
    if run.is_bool && place.root.layout() != Layout::Registers {
        cx.out
            .componentwise(Operation::Ine, &[&words, &[Word::ZERO]])
    } else {
        words
    }
}

fn is_texture_buffer(cx: &Context, id: Word) -> bool {
    let binding = id
        .constant()
        .and_then(|id| cx.out.shader.bindings.get(id as usize));
    binding.is_some_and(|binding| binding.class() == Some(Class::Texture))
}

/// Where the word at this offset of a place lies, if that is in a buffer or shared memory.
pub fn address(cx: &mut Context, place: &Place, mut offset: u32) -> Option<Address> {
    let (handle, index) = match place.root {
        Root::Raw { handle, bytes } => {
            let bytes = cx
                .out
                .word(Operation::Iadd, bytes, Word::Constant(offset * 4));
            return Some(Address {
                handle,
                index: None,
                bytes,
            });
        }
        Root::Structured { handle, index } => (handle, Some(index)),
        Root::Shared {
            id, index, stride, ..
        } => {
            let index = index.map(|index| {
                cx.out
                    .word(Operation::Iadd, index, Word::Constant(offset / stride))
            });
            offset %= stride;
            ([Word::Constant(id), Word::ZERO], index)
        }
        _ => return None,
    };
    Some(Address {
        handle,
        index,
        bytes: cx.out.scaled(place.shift, 4, Word::Constant(offset * 4)),
    })
}

fn address_operands(cx: &mut Context, address: &Address) -> Vec<Operand> {
    const MOST_SOURCES: usize = 4;
    let mut operands = Vec::with_capacity(MOST_SOURCES);
    operands.extend(
        address
            .index
            .into_iter()
            .chain([address.bytes])
            .map(|word| cx.out.scalar(word)),
    );
    operands
}

pub fn memory_load(cx: &mut Context, address: &Address) -> (Op, Vec<Operand>) {
    let mut sources = address_operands(cx, address);
    sources.extend(cx.out.handle(&address.handle, Role::Resource));
    (
        Op::Effect(if address.index.is_some() {
            Operation::LdStructured
        } else {
            Operation::LdRaw
        }),
        sources,
    )
}

pub fn memory_store(cx: &mut Context, address: &Address, words: &[Word]) {
    let mut sources = cx.out.handle(&address.handle, Role::Resource).to_vec();
    sources.extend(address_operands(cx, address));
    sources.push(cx.out.operand(
        words,
        if words.len() == 1 {
            Role::Scalar
        } else {
            Role::Vector
        },
    ));
    cx.out.emit(
        Op::Effect(if address.index.is_some() {
            Operation::StoreStructured
        } else {
            Operation::StoreRaw
        }),
        sources,
    );
}

/// Refuses a place that cannot be written, and remembers that its variable changes.
pub fn require_writable(cx: &mut Context, place: &Place, at: At) -> Fallible<()> {
    let repeats = place
        .picks
        .as_ref()
        .is_some_and(|picks| (1..picks.len()).any(|end| picks[..end].contains(&picks[end])));
    let is_bare_global = matches!(
        place.root,
        Root::Constants([Word::Constant(Binding::GLOBALS), _])
    );
    if let Some(written) = &mut cx.written_globals
        && is_bare_global
        && cx.is_checking
    {
        written.insert(place.start);
        return Ok(());
    }
    let why = match &place.root {
        Root::Constants(_) => {
            cx.error(at, "this cannot be written: it is in a constant buffer");
            return Err(cx
                .report
                .help("a global is a constant unless it is `static` or `groupshared`"));
        }
        _ if place.read_only.is_some() => place.read_only,
        _ if repeats => Some("its swizzle repeats a component"),
        Root::Levels(..) => Some("its resource is read-only"),
        _ => None,
    };
    if let Some(why) = why {
        return Err(cx.error(at, format!("this cannot be written: {why}")));
    }
    note_change(cx, place);
    Ok(())
}

pub fn note_change(cx: &mut Context, place: &Place) {
    if let Root::Variable(Storage {
        declarator: Some(declarator),
        ..
    }) = place.root
    {
        cx.changes[declarator as usize] = true;
    }
}

/// Converts a value to the place's type and writes it there. Gives back what was written.
pub fn assign(cx: &mut Context, place: &Place, value: Value, at: At) -> Fallible<Value> {
    require_writable(cx, place, at)?;
    cx.charge_value(&place.ty, at)?;
    let value = convert::convert(cx, value, &place.ty, at)?;
    cx.locate(at);
    if let Some(field) = place.bits {
        // As on a GPU, this loads and stores the whole word, so threads that write its other fields race.
        let unit = place.bit_unit(field);
        let mut whole = load(cx, &unit, at)?;
        whole.words = bit_fields::insert(cx, &whole.words, field, &value.words);
        let whole = assign(cx, &unit, whole, at)?;
        return Ok(bit_fields::extract(cx, &whole.words, field));
    }
    let words = match place.choice {
        Some(index) => replace_chosen(cx, place, &value.words, index, at)?,
        None => value.words.clone(),
    };
    match &place.root {
        Root::Variable(storage) => write_variable(cx, place, *storage, &words),
        Root::Texel(texel) => texels::store_texel(cx, texel, &place.leaves(), &words, at)?,
        _ => {
            for run in runs(&place.leaves(), Layout::Packed, true) {
                let words = run.words(&words);
                let words = if run.is_bool {
                    cx.out
                        .componentwise(Operation::And, &[&words, &[Word::Constant(1)]])
                } else {
                    words
                };
                if let Some(address) = address(cx, place, run.start) {
                    memory_store(cx, &address, &words);
                }
            }
        }
    }
    Ok(value)
}

/// All the candidates of a run-time choice, with the chosen one replaced.
fn replace_chosen(
    cx: &mut Context,
    place: &Place,
    new: &[Word],
    index: Word,
    at: At,
) -> Fallible<Words> {
    if !matches!(place.root, Root::Variable(_)) {
        return Err(cx.error(
            at,
            "this component is chosen at run time, so it cannot be written alone",
        ));
    }
    cx.note_chosen_component(index);
    let old = load(
        cx,
        &Place {
            choice: None,
            ..place.clone()
        },
        at,
    )?
    .words;
    let tests = operators::choices(cx, old.len() / new.len(), index);
    let tests: Words = (0..old.len()).map(|word| tests[word / new.len()]).collect();
    let new: Words = new.iter().copied().cycle().take(old.len()).collect();
    Ok(cx.out.componentwise(Operation::Movc, &[&tests, &new, &old]))
}

pub fn write_variable(cx: &mut Context, place: &Place, storage: Storage, value: &[Word]) {
    if cx.is_checking {
        return;
    }
    for run in runs(&place.leaves(), Layout::Registers, true) {
        let row = run.start / 4;
        let words = run.words(value);
        if place.shift == Word::ZERO {
            cx.out
                .write(Base::Temp(storage.first + row), &run.components, &words);
            if let Some(variable) = storage.variable {
                cx.note_row(variable, storage, row, &run.components);
            }
        } else {
            let sources = vec![
                cx.out.operand(&words, Role::PerComponent),
                cx.out.scalar(place.shift),
            ];
            cx.out.push(Instr {
                picks: run.picks(),
                ..cx.out.instr(
                    Op::Put {
                        array: storage.array,
                        row,
                    },
                    sources,
                )
            });
        }
    }
    if let Some(variable) = storage.variable.filter(|_| place.shift != Word::ZERO) {
        cx.note_variable(variable);
    }
    cx.flow.note_write(storage);
}

pub fn handle(cx: &mut Context, object: &Place, at: At) -> Fallible<Handle> {
    let words = load(cx, object, at)?.words;
    Ok([words[0], words[1]])
}
