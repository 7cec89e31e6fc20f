//! The memory in a condition: `u0[3]`, `u0[1..4]`, `u0.counter`, `table[3].key`, `image[2, 1]`, a constant's name.
//!
//! A register counts flat unsigned words. A name from the source counts its elements, and gives each word its type.

use std::rc::Rc;

use super::code::{Action, Memory, Pick, Place, Read as Reading};
use super::number::Number;
use super::parse::{Parser, Shape};
use super::tokens::Token;
use crate::header::{Problem, Read};
use crate::resources::{fields_under, parse_slot};
use crate::setup::axes_of;
use crate::{Binding, Setup, limits};
use lanewise_program::program::{Class, Field, Scalar};
use lanewise_program::word::Word;

/// Longer than the path of any member.
const LONGEST_PATH: usize = 4096;

/// What all the conditions of a scenario share.
pub struct Memories<'a> {
    setup: &'a Setup,
    copies: Vec<Option<Rc<[Word]>>>,
    reads: usize,
    words_read: u64,
}

/// How a name leads to a binding.
#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Register,
    Resource,
    Constant,
}

impl<'a> Memories<'a> {
    pub fn new(setup: &'a Setup) -> Memories<'a> {
        Memories {
            setup,
            copies: vec![None; setup.bindings.len()],
            reads: 0,
            words_read: 0,
        }
    }

    fn find(&self, name: &str) -> Option<(usize, Naming)> {
        let bindings = || self.setup.bindings.iter();
        let is_constants = |binding: &Binding| binding.slot.class == Class::ConstantBuffer;
        let by_register = parse_slot(name).and_then(|slot| self.setup.binding(slot));
        let by_name = || bindings().position(|binding| binding.name.as_deref() == Some(name));
        let by_constant = || {
            bindings().position(|it| is_constants(it) && !fields_under(&it.fields, name).is_empty())
        };
        (by_register.map(|index| (index, Naming::Register)))
            .or_else(|| by_name().map(|index| (index, Naming::Resource)))
            .or_else(|| by_constant().map(|index| (index, Naming::Constant)))
    }

    fn unknown(&self, name: &str, place: Place) -> Problem {
        let names = self
            .setup
            .bindings
            .iter()
            .flat_map(|binding| [Some(binding.slot.to_string()), binding.name.clone()]);
        let names: Vec<String> = names.flatten().collect();
        let problem = Problem::new(place, format!("no resource is named `{name}`"));
        if name
            .strip_prefix('g')
            .is_some_and(|number| number.parse::<u32>().is_ok())
        {
            return problem
                .help("shared memory ends with its group: copy what you want to check into a UAV");
        }
        problem.suggest(name, &names.iter().map(String::as_str).collect::<Vec<_>>())
    }

    fn memory(&mut self, index: usize) -> Memory {
        let binding = &self.setup.bindings[index];
        if binding.slot.class == Class::Uav {
            return Memory::Uav(index as u16);
        }
        Memory::Fixed(
            self.copies[index]
                .get_or_insert_with(|| binding.words.as_slice().into())
                .clone(),
        )
    }
}

impl Parser<'_, '_> {
    pub fn resource(&mut self, name: &str, place: Place) -> Read<Shape> {
        let start = place.start;
        self.memories.reads += 1;
        if self.memories.reads > limits::CONDITION_READS {
            let message = format!(
                "the conditions name resources more often than the limit of {}",
                limits::CONDITION_READS
            );
            return Err(Problem::new(place, message)
                .help("compare a slice with a list: `u0[0..3] == [1, 2, 3]`"));
        }
        let (index, naming) = self
            .memories
            .find(name)
            .ok_or_else(|| self.memories.unknown(name, place))?;
        let binding = &self.memories.setup.bindings[index];
        let is_record = naming != Naming::Register && binding.slot.class == Class::ConstantBuffer;
        let (size, element_words) = match naming {
            _ if is_record => ([1; 3], binding.words.len() as u32),
            Naming::Register => ([binding.words.len() as u32, 1, 1], 1),
            _ => (binding.size, binding.element_words()),
        };
        let memory = self.memories.memory(index);
        let label = name.to_owned();
        let slot = binding.slot.to_string();
        let mut read = Reading {
            memory,
            label,
            slot,
            size,
            element_words,
            pick: Pick::All,
            members: Vec::new(),
            high_words: Vec::new(),
            is_list: true,
        };
        let known = if is_record {
            Some(Vec::new())
        } else {
            self.pick(&mut read, binding)?
        };
        let path = self.path(if naming == Naming::Constant { name } else { "" })?;
        let fields = if naming == Naming::Register {
            &[][..]
        } else {
            &binding.fields
        };
        if path == ".counter"
            && read.pick == Pick::All
            && (binding.counter.is_some() || fields_under(fields, &path).is_empty())
        {
            return self.counter(index, binding, start);
        }
        let problem = |message: String| Problem::new(start..self.end, message);
        let whole = &self.text[start..self.end];
        read.members = members(fields, &path, element_words).ok_or_else(|| {
            let known: Vec<&str> = fields.iter().map(|field| field.path.as_str()).collect();
            problem(format!("`{name}` has no member `{path}`")).suggest(&path, &known)
        })?;
        let is_one = is_record || matches!(read.pick, Pick::One | Pick::Texel(_));
        read.high_words = high_words(fields, &path, &read.members);
        read.is_list = !is_one || read.members.len() - read.high_words.len() != 1;
        let elements = match known {
            Some(numbers) => read
                .elements_at(&numbers)
                .map_err(|why| problem(format!("`{whole}` {why}")))?
                .len(),
            None if is_one => 1,
            None => read.elements() as usize,
        };
        self.memories.words_read += elements.max(1) as u64 * read.members.len() as u64;
        if self.memories.words_read > limits::CONDITION_WORDS {
            return Err(problem(format!(
                "the conditions read more words than the limit of {}",
                limits::CONDITION_WORDS
            )));
        }
        let shape = if read.is_list {
            Shape::List
        } else {
            Shape::Number
        };
        self.emit(Action::Read(Rc::new(read)), start);
        Ok(shape)
    }

    fn counter(&mut self, index: usize, binding: &Binding, start: usize) -> Read<Shape> {
        if binding.counter.is_none() {
            let message = format!("no instruction uses a counter of `{}`", binding.label());
            return Err(Problem::new(start..self.end, message));
        }
        self.emit(Action::Counter(index as u16), start);
        Ok(Shape::Number)
    }

    /// Reads the brackets after a name, if any. Gives their numbers, unless one depends on the run.
    fn pick(&mut self, read: &mut Reading, binding: &Binding) -> Read<Option<Vec<Number>>> {
        if !self.accept("[")? {
            return Ok(Some(Vec::new()));
        }
        let mut numbers = vec![self.bound(&["..", ":"], 0)?];
        read.pick = Pick::One;
        if self.accept("..")? || self.accept(":")? {
            numbers.push(self.bound(&["]"], read.elements())?);
            read.pick = Pick::Slice;
        } else if self.is_at(",") {
            while numbers.len() < axes_of(binding.dimension) && self.accept(",")? {
                numbers.push(self.bound(&[], 0)?);
            }
            (read.pick, read.size, read.element_words) = (
                Pick::Texel(numbers.len()),
                binding.size,
                binding.element_words(),
            );
        }
        self.require("]")?;
        Ok(numbers.into_iter().collect())
    }

    /// An index, or `default` where one of `ends` comes first.
    fn bound(&mut self, ends: &[&'static str], default: u32) -> Read<Option<Number>> {
        let from = self.code.len();
        if ends.iter().any(|sign| self.is_at(sign)) {
            self.emit(Action::Literal(Number::Uint(default)), self.end);
        } else {
            self.number()?;
        }
        Ok(self.constant(from))
    }

    /// Members and their fixed indices: `.weights[2]`.
    fn path(&mut self, first: &str) -> Read<String> {
        let mut path = first.to_owned();
        loop {
            if self.accept(".")? {
                let Token::Name(member) = self.token else {
                    return Err(self.unexpected("the name of a member"));
                };
                path = format!("{path}.{member}");
                self.advance()?;
            } else if self.accept("[")? {
                let Token::Number(Number::Int(index)) = self.token else {
                    return Err(self.unexpected("a fixed index"));
                };
                path = format!("{path}[{index}]");
                self.advance()?;
                self.require("]")?;
            } else {
                return Ok(path);
            }
            if path.len() > LONGEST_PATH {
                let message = format!(
                    "the path of this member is longer than the limit of {LONGEST_PATH} bytes"
                );
                return Err(Problem::new(self.place.clone(), message));
            }
        }
    }
}

/// The places among `members` of the high words whose low words are read too.
fn high_words(fields: &[Field], path: &str, members: &[(u32, Scalar)]) -> Vec<usize> {
    let named = fields_under(fields, path);
    let ends_pair = |&at: &usize| {
        named
            .get(at - 1..=at)
            .is_some_and(|pair| pair[0].is_low_word_of(pair[1]))
    };
    (1..members.len()).filter(ends_pair).collect()
}

fn members(fields: &[Field], path: &str, element_words: u32) -> Option<Vec<(u32, Scalar)>> {
    let named = fields_under(fields, path)
        .into_iter()
        .filter(|field| field.word < element_words);
    let named: Vec<_> = named.map(|field| (field.word, field.scalar)).collect();
    if !named.is_empty() {
        return Some(named);
    }
    let plain = |word| (word, Scalar::Uint);
    match path.strip_prefix(".word") {
        Some(word) => word
            .parse()
            .ok()
            .filter(|&word| word < element_words)
            .map(|word| vec![plain(word)]),
        None => path
            .is_empty()
            .then(|| (0..element_words).map(plain).collect()),
    }
}
