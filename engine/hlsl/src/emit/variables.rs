//! Follows the notes in the code to say where each variable is before each instruction.
//!
//! A variable is shown only where it is sure to be right: from a note until its register is next written.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::registers::Registers;
use crate::ir::{self, Base, Instr, Op, Operand, Shader};
use crate::isa::Opcode;
use crate::optimize::Liveness;
use crate::program::{Field, Home, Variable};
use crate::types::Layout;

/// How many words all the stretches may list together.
const LISTED_WORDS: usize = 1 << 18;

struct Tracked {
    /// Each word is numbered as it lies in registers.
    fields: Vec<Field>,
    homes: Vec<Option<Home>>,
    /// The index in the output of its stretch that has not ended.
    stretch: Option<usize>,
}

/// A component of an `r#`.
#[derive(Default)]
struct Cell {
    slot: Option<usize>,
    /// The variables and words that have been noted as being here.
    tenants: Vec<(u32, usize)>,
}

pub struct Variables<'a> {
    shader: &'a Shader,
    spans: &'a [Range<u32>],
    partners: Vec<usize>,
    /// Those in scope, in the order of their numbers.
    tracked: Vec<(u32, Tracked)>,
    cells: FxHashMap<(u32, u8), Cell>,
    changed: Vec<u32>,
    output: Vec<Variable>,
    listed: usize,
}

impl<'a> Variables<'a> {
    pub fn new(shader: &'a Shader, liveness: &'a Liveness) -> Variables<'a> {
        let (spans, partners, cells) = (&liveness.spans[..], ir::partners(&shader.code), FxHashMap::default());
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
            Op::Note { variable, row, valid } if self.listed < LISTED_WORDS => {
                for lane in 0..instr.sources[0].lanes().len() {
                    let find = |choice: usize| {
                        self.home(&instr.sources[choice], lane, index, registers)
                            .filter(|_| valid[choice] >> lane & 1 == 1)
                    };
                    let home = find(0).or_else(|| find(1));
                    self.set(variable, (row * 4) as usize + usize::from(instr.picks[lane]), home);
                }
            }
            Op::Note { variable, .. } | Op::Leave(variable) => self.leave(variable, position),
            _ => self.flush(position),
        }
        if instr.op == Op::Flow(Opcode::Loop) {
            // On a later turn, whatever the loop writes anywhere has been written.
            self.shader.code[index..self.partners[index]].iter().for_each(|inner| self.write(inner, false, registers));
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

    fn home(&self, source: &Operand, lane: usize, index: usize, registers: &Registers) -> Option<Home> {
        let number = source.lanes()[lane];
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
                let Home::Temp { register, component } = home else { return Some(home) };
                let lingers = self.cells.get(&(register, component)).is_some_and(|cell| cell.slot == Some(slot));
                (lingers || self.spans[slot].contains(&(2 * index as u32 + 1))).then_some(home)
            }
            Base::Row { .. } => None,
        }
    }

    fn find(&self, variable: u32) -> Result<usize, usize> {
        self.tracked.binary_search_by_key(&variable, |&(number, _)| number)
    }

    fn set(&mut self, variable: u32, word: usize, home: Option<Home>) {
        let index = self.find(variable).unwrap_or_else(|index| {
            let ty = &self.shader.variables[variable as usize].1;
            let (fields, homes) =
                (ty.fields(Layout::Registers, 0, ""), vec![None; ty.size(Layout::Registers) as usize]);
            self.tracked.insert(index, (variable, Tracked { fields, homes, stretch: None }));
            index
        });
        if std::mem::replace(&mut self.tracked[index].1.homes[word], home) != home {
            self.changed.push(variable);
            if let Some(Home::Temp { register, component }) = home {
                self.cells.entry((register, component)).or_default().tenants.push((variable, word));
            }
        }
    }

    /// `is_certain` is false for a write that only may have happened.
    fn write(&mut self, instr: &Instr, is_certain: bool, registers: &Registers) {
        for slot in instr.dest.iter().flat_map(Operand::slots) {
            let home @ Some(Home::Temp { register, component }) = registers.home(slot) else { continue };
            let cell = self.cells.entry((register, component)).or_default();
            cell.slot = is_certain.then_some(slot);
            for (variable, word) in std::mem::take(&mut cell.tenants) {
                if self.find(variable).is_ok_and(|index| self.tracked[index].1.homes[word] == home) {
                    self.set(variable, word, None);
                }
            }
        }
    }

    fn leave(&mut self, first: u32, position: usize) {
        while let Some((_, gone)) = self.tracked.pop_if(|(number, _)| *number >= first) {
            gone.stretch.into_iter().for_each(|stretch| self.output[stretch].visible.end = position);
        }
    }

    /// Starts a new stretch for each variable that has moved.
    fn flush(&mut self, position: usize) {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable();
        changed.dedup();
        for variable in changed {
            let Ok(index) = self.find(variable) else { continue };
            let Tracked { fields, homes, stretch } = &mut self.tracked[index].1;
            let found = || {
                (0..).zip(fields.iter()).filter_map(|(word, field)| Some((word, field, homes[field.word as usize]?)))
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
            let words: Vec<_> = found().map(|(word, field, home)| (Field { word, ..field.clone() }, home)).collect();
            self.listed += words.len();
            *stretch = (!words.is_empty()).then_some(self.output.len());
            let (name, ty) = &self.shader.variables[variable as usize];
            let visible = position..position;
            self.output.extend(stretch.map(|_| Variable {
                name: name.to_string(),
                type_name: ty.to_string(),
                visible,
                words,
            }));
        }
    }
}
