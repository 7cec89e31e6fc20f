//! Follows the notes in the code to say where each variable is before each instruction.
//!
//! A variable is shown only where it is sure to be right: from a note until its register is next written.

use std::cmp::Reverse;
use std::ops::Range;

use super::registers::Registers;
use crate::ir::{self, Base, Instr, Op, Operand, Shader};
use crate::optimize::Liveness;
use crate::types::Layout;
use lanewise_program::isa::Operation;
use lanewise_program::program::{Field, Home, Variable};

/// How many words all the stretches may list together.
const LISTED_WORDS: usize = 1 << 18;

struct Tracked {
    /// Each word is numbered as it lies in registers.
    fields: Vec<Field>,
    homes: Vec<Option<Home>>,
    type_name: String,
    /// The index in the output of its stretch that has not ended.
    stretch: Option<usize>,
}

/// A component of an `r#`.
#[derive(Clone, Default)]
struct Cell {
    slot: Option<usize>,
    /// The variables and words that have been noted as being here.
    tenants: Vec<(u32, usize)>,
}

fn cell(register: u32, component: u8) -> usize {
    register as usize * 4 + usize::from(component)
}

pub struct Variables<'a> {
    shader: &'a Shader,
    spans: &'a [Range<u32>],
    partners: Vec<usize>,
    /// Those in scope, in the order of their numbers.
    tracked: Vec<(u32, Tracked)>,
    /// Four for each register.
    cells: Vec<Cell>,
    changed: Vec<u32>,
    output: Vec<Variable>,
    listed: usize,
}

impl<'a> Variables<'a> {
    pub fn new(shader: &'a Shader, liveness: &'a Liveness, registers: u32) -> Variables<'a> {
        let spans = &liveness.spans[..];
        let partners = ir::partners(&shader.code);
        let cells = vec![Cell::default(); registers as usize * 4];
        Variables {
            shader,
            spans,
            partners,
            tracked: Vec::new(),
            cells,
            changed: Vec::new(),
            output: Vec::new(),
            listed: 0,
        }
    }

    /// Takes the instruction at `index`, which will be at `position` in the program.
    pub fn before(&mut self, index: usize, position: usize, registers: &Registers) {
        let instr = &self.shader.code[index];
        match instr.op {
            Op::Note {
                variable,
                row,
                valid,
                ..
            } if self.listed < LISTED_WORDS => {
                for place in 0..instr.sources[0].components().len() {
                    let find = |choice: usize| {
                        self.home(&instr.sources[choice], place, index, registers)
                            .filter(|_| valid[choice] >> place & 1 == 1)
                    };
                    let home = find(0).or_else(|| find(1));
                    self.set(
                        variable,
                        (row * 4) as usize + usize::from(instr.picks[place]),
                        home,
                    );
                }
            }
            Op::Note { variable, .. } | Op::Leave(variable) => self.leave(variable, position),
            _ => self.flush(position),
        }
        if instr.op == Op::Flow(Operation::Loop) {
            // On a later turn, whatever the loop writes anywhere has been written.
            for inner in &self.shader.code[index..self.partners[index]] {
                self.write(inner, false, registers);
            }
        }
    }

    pub fn after(&mut self, instr: &Instr, registers: &Registers) {
        self.write(instr, true, registers);
    }

    pub fn finish(mut self, end: usize) -> Vec<Variable> {
        self.leave(0, end);
        self.output.retain(|variable| !variable.visible.is_empty());
        self.output
    }

    fn home(
        &self,
        source: &Operand,
        place: usize,
        index: usize,
        registers: &Registers,
    ) -> Option<Home> {
        let number = source.components()[place];
        match source.base {
            Base::Literal => Some(Home::Constant(number)),
            Base::Port(port) => {
                let register = &self.shader.ports[port as usize].register;
                (register.indices.len() < 2).then(|| Home::Input {
                    file: register.file,
                    register: register.number(),
                    component: number as u8,
                })
            }
            Base::Temp(temp) => {
                let slot = (temp * 4 + number) as usize;
                let home = registers.home(slot)?;
                let Home::Temp {
                    register,
                    component,
                } = home
                else {
                    return Some(home);
                };
                let lingers = self.cells[cell(register, component)].slot == Some(slot);
                (lingers || self.spans[slot].contains(&(2 * index as u32 + 1))).then_some(home)
            }
            Base::Row { .. } => None,
        }
    }

    fn find(&self, variable: u32) -> Result<usize, usize> {
        self.tracked
            .binary_search_by_key(&variable, |&(number, _)| number)
    }

    fn set(&mut self, variable: u32, word: usize, home: Option<Home>) {
        let index = self.find(variable).unwrap_or_else(|index| {
            let ty = &self.shader.variables[variable as usize].1;
            let fields = ty.fields(Layout::Registers, 0, "");
            let homes = vec![None; ty.size(Layout::Registers) as usize];
            self.tracked.insert(
                index,
                (
                    variable,
                    Tracked {
                        fields,
                        homes,
                        type_name: ty.to_string(),
                        stretch: None,
                    },
                ),
            );
            index
        });
        if std::mem::replace(&mut self.tracked[index].1.homes[word], home) != home {
            if self.changed.last() != Some(&variable) {
                self.changed.push(variable);
            }
            if let Some(Home::Temp {
                register,
                component,
            }) = home
            {
                self.cells[cell(register, component)]
                    .tenants
                    .push((variable, word));
            }
        }
    }

    /// `is_certain` is false for a write that only may have happened.
    fn write(&mut self, instr: &Instr, is_certain: bool, registers: &Registers) {
        let Some(dest) = &instr.dest else { return };
        for slot in dest.slots() {
            let home @ Some(Home::Temp {
                register,
                component,
            }) = registers.home(slot)
            else {
                continue;
            };
            let written = cell(register, component);
            self.cells[written].slot = is_certain.then_some(slot);
            while let Some((variable, word)) = self.cells[written].tenants.pop() {
                if self
                    .find(variable)
                    .is_ok_and(|index| self.tracked[index].1.homes[word] == home)
                {
                    self.set(variable, word, None);
                }
            }
        }
    }

    fn leave(&mut self, first: u32, position: usize) {
        while let Some((_, gone)) = self.tracked.pop_if(|(number, _)| *number >= first) {
            if let Some(stretch) = gone.stretch {
                self.output[stretch].visible.end = position;
            }
        }
    }

    /// Starts a new stretch for each variable that has moved.
    fn flush(&mut self, position: usize) {
        if self.changed.is_empty() {
            return;
        }
        self.changed.sort_by_key(|&variable| Reverse(variable));
        self.changed.dedup();
        while let Some(variable) = self.changed.pop() {
            let Ok(index) = self.find(variable) else {
                continue;
            };
            let Tracked {
                fields,
                homes,
                type_name,
                stretch,
            } = &mut self.tracked[index].1;
            let found = || {
                (0..)
                    .zip(fields.iter())
                    .filter_map(|(word, field)| Some((word, field, homes[field.word as usize]?)))
            };
            if let Some(last) = stretch.map(|stretch| &mut self.output[stretch]) {
                if last
                    .words
                    .iter()
                    .map(|(field, home)| (field.word, *home))
                    .eq(found().map(|(word, _, home)| (word, home)))
                {
                    continue;
                }
                last.visible.end = position;
            }
            let mut words = Vec::with_capacity(found().count());
            words.extend(found().map(|(word, field, home)| {
                (
                    Field {
                        word,
                        ..field.clone()
                    },
                    home,
                )
            }));
            self.listed += words.len();
            *stretch = (!words.is_empty()).then_some(self.output.len());
            let name = &self.shader.variables[variable as usize].0;
            let visible = position..position;
            self.output.extend(stretch.map(|_| Variable {
                name: String::from(&**name),
                type_name: type_name.clone(),
                visible,
                words,
            }));
        }
    }
}
