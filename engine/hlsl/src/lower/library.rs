//! Every built-in function by name: those written in HLSL, and how the others are called.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::function::Function;
use super::intrinsics;
use crate::ast::{self, Item, Modifiers};
use crate::types::{Kind, Shape};
use crate::{BARRIERS, INTERLOCKED};

/// The intrinsics that are written in HLSL.
pub const LIBRARY: &str = include_str!("library.hlsl");

#[derive(Default)]
pub struct BuiltIn<'a> {
    /// A bit for each number of arguments that it takes.
    counts: u32,
    /// A bit for each argument that it writes.
    written: u32,
    /// Its overloads in [`LIBRARY`].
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

/// A definition, and what its `T` or `N` stands for.
type Instance = (*const ast::Function, Option<(Kind, Shape)>);

#[derive(Default)]
pub struct Library<'a> {
    /// In the order in which they are suggested for a mistyped name.
    pub names: Vec<&'a str>,
    by_name: FxHashMap<&'a str, BuiltIn<'a>>,
    /// Those whose bodies have been walked without an error.
    pub instances: FxHashMap<Instance, Rc<Function<'a>>>,
}

impl<'a> Library<'a> {
    /// `items` are those of [`LIBRARY`].
    pub fn new(items: &'a [Item]) -> Library<'a> {
        let mut library = Library::default();
        for (name, count) in intrinsics::primitives() {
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
