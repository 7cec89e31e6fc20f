//! Finds declarations in constant time, so that checking takes no longer than the shader is long.

use rustc_hash::FxHashMap;

use crate::program::{File, Program, Register, Resource};

pub struct Declared<'a> {
    program: &'a Program,
    /// Where each resource, `x#` and `g#` is in its list.
    places: FxHashMap<(File, u32), usize>,
    /// The components of inputs and outputs, by file, count of indices and last index; `None` gathers the whole file.
    masks: FxHashMap<(File, usize, Option<u32>), u8>,
}

impl<'a> Declared<'a> {
    pub fn new(program: &'a Program) -> Declared<'a> {
        let resources = program
            .resources
            .iter()
            .map(|resource| (resource.slot.class.file(), resource.id));
        let arrays = program
            .indexable_temps
            .iter()
            .map(|array| (File::IndexableTemp, array.register));
        let shared = program
            .shared
            .iter()
            .map(|shared| (File::Shared, shared.register));
        let mut places = FxHashMap::default();
        for (at, key) in resources
            .enumerate()
            .chain(arrays.enumerate())
            .chain(shared.enumerate())
        {
            places.entry(key).or_insert(at);
        }
        let mut masks = FxHashMap::default();
        for varying in program.inputs.iter().chain(&program.outputs) {
            let Register { file, indices } = &varying.register;
            for last in [None, indices.last().map(|index| index.offset)] {
                *masks.entry((*file, indices.len(), last)).or_default() |= varying.mask;
            }
        }
        Declared {
            program,
            places,
            masks,
        }
    }

    /// Where a resource, `x#` or `g#` is in the program's list of its kind.
    pub fn place(&self, register: &Register) -> Option<usize> {
        self.places
            .get(&(register.file, register.number()))
            .copied()
    }

    pub fn resource(&self, register: &Register) -> Option<&'a Resource> {
        register
            .file
            .class()
            .and(self.place(register))
            .map(|at| &self.program.resources[at])
    }

    /// The components that are declared of an input or output; of any in its file, if it is picked at run time.
    pub fn mask(&self, register: &Register) -> u8 {
        let last = register
            .indices
            .last()
            .filter(|index| index.relative.is_none())
            .map(|index| index.offset);
        self.masks
            .get(&(register.file, register.indices.len(), last))
            .copied()
            .unwrap_or(0)
    }
}
