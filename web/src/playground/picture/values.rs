//! The values that a thread holds: its registers, its variables, and the one that matters most just now.

use lanewise::machine::{Machine, WaveView};
use lanewise::program::{Field, File, Home, Instruction, Program, Scalar};
use lanewise::word::Word;

use crate::ui::reading::Reading;

/// How many instructions before a thread's next are searched for the value that it holds.
const SEARCHED_INSTRUCTIONS: usize = 32;

/// A word that a thread holds, or the few of an integer vector.
#[derive(Clone)]
pub struct Row {
    pub name: String,
    pub homes: Vec<Home>,
    pub scalar: Option<Scalar>,
}

fn components(mask: u8) -> impl Iterator<Item = (u8, char)> {
    (0..4)
        .zip(['x', 'y', 'z', 'w'])
        .filter(move |(component, _)| mask >> component & 1 == 1)
}

/// The temporary registers that an instruction writes, each with its mask.
fn destinations(instruction: &Instruction) -> impl Iterator<Item = (u32, u8)> {
    let written = instruction
        .arguments()
        .iter()
        .take(instruction.operation().info().destinations);
    let temporaries = written.filter(|operand| operand.register.file == File::Temp);
    temporaries.map(|operand| (operand.register.number(), operand.selection.mask()))
}

pub fn writes(instruction: &Instruction, home: Home) -> bool {
    let Home::Temp {
        register,
        component,
    } = home
    else {
        return false;
    };
    destinations(instruction)
        .any(|(written, mask)| written == register && mask >> component & 1 == 1)
}

/// The components that the code writes, then the inputs, then the arrays.
pub fn registers(program: &Program) -> Vec<Row> {
    let mut written = vec![0_u8; program.temps as usize];
    for (register, mask) in program.code.iter().flat_map(destinations) {
        written[register as usize] |= mask;
    }
    let mut rows = Vec::new();
    let mut add = |name: String, mask: u8, home: &dyn Fn(u8) -> Home| {
        rows.extend(components(mask).map(|(at, letter)| Row {
            name: format!("{name}.{letter}"),
            homes: vec![home(at)],
            scalar: None,
        }));
    };
    for (register, mask) in (0..).zip(written) {
        add(format!("r{register}"), mask, &|component| Home::Temp {
            register,
            component,
        });
    }
    for input in program
        .inputs
        .iter()
        .filter(|input| input.register.indices.len() < 2)
    {
        let file = input.register.file;
        let register = input.register.number();
        add(
            input.register.to_string(),
            input.mask.max(1),
            &|component| Home::Input {
                file,
                register,
                component,
            },
        );
    }
    for array in &program.indexable_temps {
        for element in 0..array.len {
            let home = |component| Home::Indexable {
                register: array.register,
                element,
                component,
            };
            add(
                format!("x{}[{element}]", array.register),
                (1 << array.components) - 1,
                &home,
            );
        }
    }
    rows
}

/// The source's variables that can be read before that instruction.
pub fn variables(program: &Program, pc: usize) -> impl Iterator<Item = Row> {
    let visible = program
        .variables
        .iter()
        .filter(move |variable| variable.visible.contains(&pc));
    visible.flat_map(|variable| {
        let rows = variable
            .words
            .chunk_by(|(a, _), (b, _)| vector_of(a).is_some() && vector_of(a) == vector_of(b));
        rows.map(|words| {
            let first = &words[0].0;
            let path = vector_of(first).filter(|_| words.len() > 1 && first.path.ends_with('x'));
            let name = format!("{}{}", variable.name, path.unwrap_or(&first.path));
            Row {
                name,
                homes: words.iter().map(|word| word.1).collect(),
                scalar: Some(first.scalar),
            }
        })
    })
}

/// The path of the integer vector that a word is part of. Floats are too wide to share a row.
fn vector_of(field: &Field) -> Option<&str> {
    let vector = field
        .path
        .strip_suffix(['x', 'y', 'z', 'w'])?
        .strip_suffix('.');
    vector.filter(|_| matches!(field.scalar, Scalar::Uint | Scalar::Int | Scalar::Bool))
}

pub fn view_of(machine: &Machine, thread: u32) -> Option<(WaveView<'_>, u32)> {
    let location = machine.layout().locate(thread);
    Some((machine.wave(location.group, location.wave)?, location.lane))
}

impl Row {
    /// Its words in one lane, as `3,0,0`. `None` if none of them is defined.
    pub fn text(&self, view: WaveView, lane: u32, chosen: Option<Reading>) -> Option<String> {
        let words = self.homes.iter().map(|&home| view.register(lane, home));
        let words: Vec<Word> = words.collect();
        let show = |word: &Word| reading_of(*word, self.scalar, chosen).short(*word);
        let texts: Vec<String> = words.iter().map(show).collect();
        words
            .iter()
            .any(|word| word.is_defined())
            .then(|| texts.join(","))
    }
}

/// A register has no type, so unless the person has chosen, its reading is a guess.
pub fn reading_of(word: Word, scalar: Option<Scalar>, chosen: Option<Reading>) -> Reading {
    chosen
        .or(scalar.map(Reading::of))
        .unwrap_or_else(|| Reading::guess(word.bits))
}

/// The first word that an instruction writes to a temporary register.
fn result_of(instruction: &Instruction) -> Option<Home> {
    let (register, mask) = destinations(instruction).next()?;
    let (component, _) = components(mask).next()?;
    Some(Home::Temp {
        register,
        component,
    })
}

/// The first word that a store writes to memory, if it is in a temporary register.
fn stored_by(instruction: &Instruction) -> Option<Home> {
    let [target, .., value] = instruction.arguments() else {
        return None;
    };
    let (position, _) = components(target.selection.mask()).next()?;
    let is_from_temp = instruction.operation().is_store() && value.register.file == File::Temp;
    is_from_temp.then(|| Home::Temp {
        register: value.register.number(),
        component: value.selection.swizzle()[usize::from(position)],
    })
}

/// What a thread is about to store, or else what it got most lately. `None` before it has anything.
///
/// In compiled code, addresses and conditions are passed over: they mean nothing to a reader of the source.
pub fn in_hand(program: &Program, view: WaveView, lane: u32, is_compiled: bool) -> Option<Row> {
    let pc = view.pc();
    let named: Vec<Row> = variables(program, pc).collect();
    let name_of = |home: Home| named.iter().rfind(|row| row.homes.contains(&home));
    let is_defined = |home: Home| view.register(lane, home).is_defined();
    let matters = |instruction: &Instruction, home: Home| {
        let operation = instruction.operation();
        let is_fetched = operation.memory_operand().is_some() || operation.wave().is_some();
        !is_compiled || is_fetched || name_of(home).is_some()
    };
    let earlier = |index: usize| {
        let instruction = &program.code[index];
        let result = result_of(instruction).filter(|&home| matters(instruction, home));
        let home = stored_by(instruction).or(result)?;
        // A register that was updated in place still holds that value, and one that was put to another use does not.
        let is_reused = program.code[index + 1..pc]
            .iter()
            .any(|later| writes(later, home) && !reads(later, home));
        (!is_reused && is_defined(home)).then_some(home)
    };
    let about_to_store = program.code.get(pc).and_then(stored_by);
    let home =
        about_to_store.or_else(|| (0..pc).rev().take(SEARCHED_INSTRUCTIONS).find_map(earlier))?;
    let name = match home {
        Home::Temp {
            register,
            component,
        } if !is_compiled => {
            format!(
                "r{register}.{}",
                ['x', 'y', 'z', 'w'][usize::from(component)]
            )
        }
        _ => String::new(),
    };
    Some(name_of(home).cloned().unwrap_or(Row {
        name,
        homes: vec![home],
        scalar: None,
    }))
}

fn reads(instruction: &Instruction, home: Home) -> bool {
    let Home::Temp {
        register,
        component,
    } = home
    else {
        return false;
    };
    let destinations = instruction.operation().info().destinations;
    instruction
        .arguments()
        .iter()
        .skip(destinations)
        .any(|source| {
            source.register.file == File::Temp
                && source.register.number() == register
                && source.selection.swizzle().contains(&component)
        })
}
