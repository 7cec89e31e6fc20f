//! Reading and writing places. In memory, each vector is one instruction, and only the words named are touched.
//!
//! A `bool` is 0 or all ones in a register, and 0 or 1 in memory, where any other word reads as true.

use smallvec::SmallVec;

use super::place::{Place, Root, Storage};
use super::{Lowerer, Value};
use crate::few::{Few, Four};
use crate::ir::{Base, Indexed, Instr, Op, Operand, Role, Word, Words};
use crate::report::{At, Fallible};
use crate::types::{Kind, Layout, Leaf};
use lanewise_program::isa::Opcode;
use lanewise_program::program::Class;

/// Words that one instruction can reach.
pub struct Run {
    /// The offset of the row, or of the first word.
    pub start: u32,
    /// Each word's distance from there, and its position in the value.
    pub components: Four<u32>,
    positions: Four<usize>,
    is_bool: bool,
}

impl Run {
    pub fn words(&self, value: &[Word]) -> Words {
        self.positions
            .iter()
            .map(|&position| value[position])
            .collect()
    }

    fn picks(&self) -> [u8; 4] {
        std::array::from_fn(|lane| {
            self.components
                .get(lane)
                .map_or(0, |&component| component as u8)
        })
    }
}

/// A store to packed memory cannot skip a word.
pub fn runs(leaves: &[Leaf], layout: Layout, is_store: bool) -> SmallVec<[Run; 1]> {
    let (mut runs, mut first_position) = (SmallVec::<[Run; 1]>::new(), 0);
    for leaf in leaves {
        let mut words: Few<(u32, usize)> =
            leaf.offsets.iter().copied().zip(first_position..).collect();
        if !leaf.offsets.is_sorted() {
            words.sort();
        }
        let first_run = runs.len();
        for &(offset, position) in &words {
            let reaches = |run: &Run| match layout {
                Layout::Packed if is_store && offset != run.start + run.components.len() as u32 => {
                    false
                }
                Layout::Packed => offset < run.start + leaf.run.min(4),
                _ => offset < run.start + 4,
            };
            if !runs[first_run..]
                .last()
                .is_some_and(|run| run.components.len() < 4 && reaches(run))
            {
                let start = if layout == Layout::Packed {
                    offset
                } else {
                    offset / 4 * 4
                };
                runs.push(Run {
                    start,
                    components: Four::default(),
                    positions: Four::default(),
                    is_bool: leaf.kind == Kind::Bool,
                });
            }
            if let Some(run) = runs.last_mut() {
                run.components.push(offset - run.start);
                run.positions.push(position);
            }
        }
        first_position += leaf.offsets.len();
    }
    runs
}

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

impl Lowerer<'_> {
    pub(super) fn load(&mut self, place: &Place, at: At) -> Fallible<Value> {
        self.admit(&place.ty, at)?;
        self.locate(at);
        if let (Root::Values(words), None) = (&place.root, &place.picks) {
            let words = Words::from(&words[place.start as usize..][..place.ty.words() as usize]);
            return Ok(Value::new(place.ty.clone(), words));
        }
        if let Some(words) = self.load_register(place) {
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
                let channels = self.load_texel(texel, None);
                offsets.map(|offset| channels[offset]).collect()
            }
            Root::Resources(id) => {
                let element = |element| {
                    [
                        Word::Constant(*id),
                        self.out
                            .word(Opcode::Iadd, place.shift, Word::Constant(element)),
                    ]
                };
                (0..place.ty.words() / 2).flat_map(element).collect()
            }
            Root::Levels(..) => {
                return Err(self.error(
                    at,
                    "this needs two indices: the level or sample, then the position",
                ));
            }
            root => {
                let mut words = Word::ZERO.times(offsets.count());
                for run in runs(&leaves, root.layout(), false) {
                    run.positions
                        .iter()
                        .zip(self.load_run(place, &run))
                        .for_each(|(&position, word)| words[position] = word);
                }
                words
            }
        };
        if let Some(index) = place.choice {
            words = self.choose(&words, place.ty.words() as usize, index);
        }
        Ok(Value::new(place.ty.clone(), words))
    }

    /// The commonest load: a scalar or vector that is the whole of a variable's register.
    fn load_register(&mut self, place: &Place) -> Option<Words> {
        let (Root::Variable(storage), Some(components)) = (&place.root, whole_register(place))
        else {
            return None;
        };
        Some(
            self.out
                .read(Base::Temp(storage.first + place.start / 4), components),
        )
    }

    fn load_run(&mut self, place: &Place, run: &Run) -> Words {
        let (row, count) = (run.start / 4, run.components.len());
        let fetch = |from| Op::Fetch { from, row };
        let (op, sources) = match &place.root {
            Root::Variable(storage) if place.shift == Word::ZERO => {
                return self
                    .out
                    .read(Base::Temp(storage.first + row), &run.components);
            }
            Root::Variable(storage) => (
                fetch(Indexed::Array(storage.array)),
                vec![self.out.scalar(place.shift)],
            ),
            Root::Constants(handle) if self.is_texture_buffer(handle[0]) => {
                let row = self
                    .out
                    .word(Opcode::Iadd, place.shift, Word::Constant(row));
                let [resource, element] = self.out.handle(handle, Role::Resource);
                (
                    Op::Effect(Opcode::Ld),
                    vec![self.out.operand(&[row], Role::Vector), resource, element],
                )
            }
            Root::Constants(handle) => {
                let [resource, element] = self.out.handle(handle, Role::Resource);
                (
                    fetch(Indexed::Constants),
                    vec![resource, element, self.out.scalar(place.shift)],
                )
            }
            _ => match self.address(place, run.start) {
                Some(address) => self.memory_load(&address),
                None => (fetch(Indexed::Table), vec![self.out.scalar(place.shift)]),
            },
        };
        let words = self.out.result(
            Instr {
                picks: run.picks(),
                ..self.out.instr(op, sources)
            },
            count,
        );
        if run.is_bool && place.root.layout() != Layout::Registers {
            self.out.lanes(Opcode::Ine, &[&words, &[Word::ZERO]])
        } else {
            words
        }
    }

    fn is_texture_buffer(&self, id: Word) -> bool {
        let binding = id
            .constant()
            .and_then(|id| self.out.shader.bindings.get(id as usize));
        binding.is_some_and(|binding| binding.class() == Some(Class::Texture))
    }

    /// Where the word at this offset of a place lies, if that is in a structured buffer or shared memory.
    pub(super) fn address(&mut self, place: &Place, mut offset: u32) -> Option<Address> {
        let (handle, index) = match place.root {
            Root::Structured { handle, index } => (handle, Some(index)),
            Root::Shared {
                id, index, stride, ..
            } => {
                let index = index.map(|index| {
                    self.out
                        .word(Opcode::Iadd, index, Word::Constant(offset / stride))
                });
                offset %= stride;
                ([Word::Constant(id), Word::ZERO], index)
            }
            _ => return None,
        };
        Some(Address {
            handle,
            index,
            bytes: self.out.scaled(place.shift, 4, Word::Constant(offset * 4)),
        })
    }

    fn address_operands(&mut self, address: &Address) -> Vec<Operand> {
        const MOST_SOURCES: usize = 4;
        let mut operands = Vec::with_capacity(MOST_SOURCES);
        operands.extend(
            address
                .index
                .into_iter()
                .chain([address.bytes])
                .map(|word| self.out.scalar(word)),
        );
        operands
    }

    pub(super) fn memory_load(&mut self, address: &Address) -> (Op, Vec<Operand>) {
        let mut sources = self.address_operands(address);
        sources.extend(self.out.handle(&address.handle, Role::Resource));
        (
            Op::Effect(if address.index.is_some() {
                Opcode::LdStructured
            } else {
                Opcode::LdRaw
            }),
            sources,
        )
    }

    pub(super) fn memory_store(&mut self, address: &Address, words: &[Word]) {
        let mut sources = self.out.handle(&address.handle, Role::Resource).to_vec();
        sources.extend(self.address_operands(address));
        sources.push(self.out.operand(
            words,
            if words.len() == 1 {
                Role::Scalar
            } else {
                Role::Vector
            },
        ));
        self.out.emit(
            Op::Effect(if address.index.is_some() {
                Opcode::StoreStructured
            } else {
                Opcode::StoreRaw
            }),
            sources,
        );
    }

    /// Refuses a place that cannot be written, and remembers that its variable changes.
    pub(super) fn require_writable(&mut self, place: &Place, at: At) -> Fallible<()> {
        let repeats = place
            .picks
            .as_ref()
            .is_some_and(|picks| (1..picks.len()).any(|end| picks[..end].contains(&picks[end])));
        let why = match &place.root {
            Root::Constants(_) => {
                self.error(at, "this cannot be written: it is in a constant buffer");
                return Err(self
                    .report
                    .help("a global is a constant unless it is `static` or `groupshared`"));
            }
            _ if place.fixed.is_some() => place.fixed,
            _ if repeats => Some("its swizzle repeats a component"),
            Root::Levels(..) => Some("its resource is read-only"),
            _ => None,
        };
        if let Some(why) = why {
            return Err(self.error(at, format!("this cannot be written: {why}")));
        }
        self.note_change(place);
        Ok(())
    }

    pub(super) fn note_change(&mut self, place: &Place) {
        if let Root::Variable(Storage {
            declarator: Some(declarator),
            ..
        }) = place.root
        {
            self.changes[declarator as usize] = true;
        }
    }

    /// Converts a value to the place's type and writes it there. Gives back what was written.
    pub(super) fn assign(&mut self, place: &Place, value: Value, at: At) -> Fallible<Value> {
        self.require_writable(place, at)?;
        self.admit(&place.ty, at)?;
        let value = self.convert(value, &place.ty, at)?;
        self.locate(at);
        let words = match place.choice {
            Some(index) => self.replace_chosen(place, &value.words, index, at)?,
            None => value.words.clone(),
        };
        match &place.root {
            Root::Variable(storage) => self.write_variable(place, *storage, &words),
            Root::Texel(texel) => self.store_texel(texel, &place.leaves(), &words, at)?,
            _ => {
                for run in runs(&place.leaves(), Layout::Packed, true) {
                    let words = run.words(&words);
                    let words = if run.is_bool {
                        self.out.lanes(Opcode::And, &[&words, &[Word::Constant(1)]])
                    } else {
                        words
                    };
                    self.address(place, run.start)
                        .into_iter()
                        .for_each(|address| self.memory_store(&address, &words));
                }
            }
        }
        Ok(value)
    }

    /// All the candidates of a run-time choice, with the chosen one replaced.
    fn replace_chosen(
        &mut self,
        place: &Place,
        new: &[Word],
        index: Word,
        at: At,
    ) -> Fallible<Words> {
        if !matches!(place.root, Root::Variable(_)) {
            return Err(self.error(
                at,
                "this component is chosen at run time, so it cannot be written alone",
            ));
        }
        let old = self
            .load(
                &Place {
                    choice: None,
                    ..place.clone()
                },
                at,
            )?
            .words;
        let tests = self.choices(old.len() / new.len(), index);
        let tests: Words = (0..old.len()).map(|word| tests[word / new.len()]).collect();
        let new: Words = new.iter().copied().cycle().take(old.len()).collect();
        Ok(self.out.lanes(Opcode::Movc, &[&tests, &new, &old]))
    }

    pub(super) fn write_variable(&mut self, place: &Place, storage: Storage, value: &[Word]) {
        if self.is_checking {
            return;
        }
        for run in runs(&place.leaves(), Layout::Registers, true) {
            let (row, words) = (run.start / 4, run.words(value));
            if place.shift == Word::ZERO {
                self.out
                    .write(Base::Temp(storage.first + row), &run.components, &words);
                storage
                    .variable
                    .into_iter()
                    .for_each(|variable| self.note_row(variable, storage, row, &run.components));
            } else {
                let sources = vec![
                    self.out.operand(&words, Role::Lanes),
                    self.out.scalar(place.shift),
                ];
                self.out.push(Instr {
                    picks: run.picks(),
                    ..self.out.instr(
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
            self.note_variable(variable);
        }
        self.flow.note_write(storage);
    }
}
