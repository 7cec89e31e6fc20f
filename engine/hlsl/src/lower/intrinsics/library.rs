//! Every built-in function by name: those written in HLSL, and how the others are called.

use rustc_hash::FxHashMap;

use super::primitives;
use crate::ast;
use crate::ast::{Item, Modifiers};
use crate::lower::data::place::Argument;
use crate::lower::data::shapes;
use crate::reference::{BARRIERS, INTERLOCKED};
use crate::types::{Numeric, Type};
use crate::wave_functions::WAVE_FUNCTIONS;

/// The intrinsics, types and constants that are written in HLSL.
pub fn libraries(is_model_6: bool) -> &'static [&'static str] {
    const BOTH: [&str; 2] = [include_str!("library.hlsl"), include_str!("model_6.hlsl")];
    if is_model_6 { &BOTH } else { &BOTH[..1] }
}

#[derive(Default)]
pub struct BuiltIn<'a> {
    /// A bit for each number of arguments that it takes.
    counts: u32,
    /// A bit for each argument that it writes.
    written: u32,
    /// Its overloads in [`libraries`].
    pub definitions: Vec<&'a ast::Function>,
}

impl BuiltIn<'_> {
    pub fn takes(&self, count: usize) -> bool {
        self.counts >> count.min(31) & 1 == 1
    }

    pub fn fewest_arguments(&self) -> usize {
        self.counts.trailing_zeros() as usize
    }

    pub fn writes(&self, position: usize) -> bool {
        self.written >> position.min(31) & 1 == 1
    }
}

#[derive(Default)]
pub struct Library<'a> {
    /// In the order in which they are suggested for a mistyped name.
    pub names: Vec<&'a str>,
    by_name: FxHashMap<&'a str, BuiltIn<'a>>,
}

impl<'a> Library<'a> {
    /// `items` are those of [`libraries`].
    pub fn new(items: &'a [Item]) -> Library<'a> {
        let mut library = Library::default();
        for (name, count) in primitives::primitives() {
            library.add(name, count);
        }
        // Its longer form gives the two words of a double.
        library.add("asuint", 3).written = !1;
        for item in items {
            let Item::Function(function) = item else {
                continue;
            };
            let built_in = library.add(&function.name.name, function.parameters.len());
            built_in.definitions.push(function);
            for (position, (ty, _)) in function.parameters.iter().enumerate() {
                built_in.written |= u32::from(ty.modifiers.has(Modifiers::OUT)) << position;
            }
        }
        for function in &INTERLOCKED {
            let past_inputs = function.inputs.len() + 1;
            let count = past_inputs + usize::from(function.plain.is_none());
            library.add(function.name, count).written = 1 | u32::MAX << past_inputs;
        }
        library
            .add("InterlockedCompareStoreFloatBitwise", 3)
            .written = 1;
        library
            .add("InterlockedCompareExchangeFloatBitwise", 4)
            .written = 0b1001;
        for function in WAVE_FUNCTIONS {
            library.add(function.name, function.parameters().len());
        }
        for barrier in &BARRIERS {
            library.add(barrier.name, 0);
        }
        library
    }

    fn add(&mut self, name: &'a str, count: usize) -> &mut BuiltIn<'a> {
        self.names.push(name);
        let built_in = self.by_name.entry(name).or_default();
        built_in.counts |= 1 << count;
        built_in
    }

    pub fn get(&self, name: &str) -> Option<&BuiltIn<'a>> {
        self.by_name.get(name)
    }
}

impl<'a> Library<'a> {
    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn takes(&self, name: &str, count: usize) -> bool {
        self.get(name).is_some_and(|built_in| built_in.takes(count))
    }

    /// Whether an intrinsic's argument is one that it writes.
    pub fn writes(&self, name: &str, position: usize) -> bool {
        self.get(name.strip_prefix("::").unwrap_or(name))
            .is_some_and(|built_in| built_in.writes(position))
    }

    /// Where the library has several of a name, the first argument's shape chooses.
    pub fn definition_for(&self, name: &str, arguments: &[Argument]) -> Option<&'a ast::Function> {
        let definitions = &self.get(name)?.definitions;
        let named = || {
            definitions
                .iter()
                .copied()
                .filter(|function| function.parameters.len() == arguments.len())
        };
        let first = named().next()?;
        if definitions.len() == 1 {
            return Some(first);
        }
        let shape = arguments
            .first()
            .and_then(|argument| argument.value.ty.numeric())
            .map(|numeric| numeric.shape);
        let fits = |function: &&ast::Function| {
            Numeric::named(&function.parameters[0].0.name.name).map(|numeric| numeric.shape)
                == shape
        };
        let cut = |function: &&ast::Function| {
            let wanted = Numeric::named(&function.parameters[0].0.name.name).map(Type::Numeric);
            wanted.is_none_or(|wanted| shapes::distance(&arguments[0].value, &wanted).is_some())
        };
        Some(
            named()
                .find(fits)
                .or_else(|| named().rfind(cut))
                .unwrap_or(first),
        )
    }
}
