//! Gives registers their rows, and turns operands into rows and the micro-operations that fill them.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::sharing::in_range;
use super::{Array, Bound, Compute, Given, Micro, Offset, Row, Src, Table};
use lanewise_program::alu::{self, Kernel};
use lanewise_program::lanes::lanes_of;
use lanewise_program::program::{
    File, Index, Instruction, Operand, Program, Register, ResourceKind, Slot,
};
use lanewise_scenario::Setup;

#[derive(Default)]
pub(super) struct RowPlan {
    pub arrays: Vec<Array>,
    pub first_temp: Row,
    pub count: u32,
    pub constants: Vec<u32>,
    pub given: Vec<(Row, Given)>,
}

pub(super) struct Operands<'a> {
    pub program: &'a Program,
    pub setup: &'a Setup,
    /// Whether every lane has the three neighbours that a derivative needs.
    pub has_quads: bool,
    pub rows: RowPlan,
    /// What the instruction in hand needs so far.
    pub micros: Vec<Micro>,
    constants: FxHashMap<u32, u32>,
    given: FxHashMap<Given, Row>,
    scratch: Vec<Row>,
    scratch_used: usize,
}

pub(super) fn binding_at(
    setup: &Setup,
    first: Slot,
    count: Option<u32>,
    register: u32,
) -> Option<u16> {
    let slot = Slot { register, ..first };
    let found = setup
        .bindings
        .binary_search_by_key(&slot, |binding| binding.slot)
        .ok();
    found
        .filter(|_| in_range(slot, first, count))
        .map(|index| index as u16)
}

/// The components that a destination writes.
pub(super) fn written(operand: &Operand) -> impl Iterator<Item = u8> + use<> {
    let mask = if operand.register.file == File::Null {
        0
    } else {
        operand.selection.mask()
    };
    lanes_of(mask.into()).map(|component| component as u8)
}

impl<'a> Operands<'a> {
    pub fn new(program: &'a Program, setup: &'a Setup, has_quads: bool) -> Operands<'a> {
        let mut rows = RowPlan::default();
        for temp in &program.indexable_temps {
            rows.arrays.push(Array {
                first: rows.first_temp,
                len: temp.len,
                components: temp.components.into(),
            });
            rows.first_temp += temp.len * u32::from(temp.components);
        }
        rows.count = rows.first_temp + program.temps * 4;

        Operands {
            program,
            setup,
            has_quads,
            rows,
            micros: Vec::new(),
            constants: FxHashMap::default(),
            given: FxHashMap::default(),
            scratch: Vec::new(),
            scratch_used: 0,
        }
    }

    pub fn next_instruction(&mut self) {
        self.scratch_used = 0;
    }

    fn new_row(&mut self) -> Row {
        self.rows.count += 1;
        self.rows.count - 1
    }

    /// A row that lasts for one instruction.
    pub fn scratch(&mut self) -> Row {
        if self.scratch_used == self.scratch.len() {
            let row = self.new_row();
            self.scratch.push(row);
        }
        self.scratch_used += 1;
        self.scratch[self.scratch_used - 1]
    }

    pub fn constant(&mut self, word: u32) -> Src {
        Src::Const(*self.constants.entry(word).or_insert_with(|| {
            self.rows.constants.push(word);
            self.rows.constants.len() as u32 - 1
        }))
    }

    fn given(&mut self, given: Given) -> Row {
        if let Some(&row) = self.given.get(&given) {
            return row;
        }
        let row = self.new_row();
        self.given.insert(given, row);
        self.rows.given.push((row, given));
        row
    }

    pub fn offset(&mut self, index: Option<&Index>) -> Offset {
        let base = match index.and_then(|index| index.relative.as_deref()) {
            Some(relative) => self.source(relative, 0),
            None => self.constant(0),
        };
        Offset {
            base,
            plus: index.map_or(0, |index| index.offset),
        }
    }

    /// Whether resources are named by range and register, as in Shader Model 5.1.
    fn has_ranges(register: &Register) -> bool {
        register.indices.len()
            > if register.file == File::ConstantBuffer {
                2
            } else {
                1
            }
    }

    /// The first slot of a resource operand's declaration, its count, and the index of its register.
    pub fn slot(&mut self, register: &Register) -> Option<(Slot, Option<u32>, Offset)> {
        let resource = self.program.resource(register)?;
        let index = match Operands::has_ranges(register) {
            true => self.offset(register.indices.get(1)),
            false => Offset {
                base: self.constant(0),
                plus: resource.slot.register,
            },
        };
        Some((resource.slot, resource.count, index))
    }

    pub fn bound(&mut self, register: &Register) -> Bound {
        match self.slot(register) {
            Some((first, count, index)) => match self.fixed(index) {
                Some(register) => Bound::Fixed(binding_at(self.setup, first, count, register)),
                None => Bound::Indexed {
                    first,
                    count,
                    index,
                },
            },
            None => Bound::Fixed(None),
        }
    }

    fn fixed(&self, offset: Offset) -> Option<u32> {
        match offset.base {
            Src::Const(index) => {
                Some(self.rows.constants[index as usize].wrapping_add(offset.plus))
            }
            Src::Row(_) => None,
        }
    }

    fn array(&self, register: &Register) -> Array {
        let found = self
            .program
            .indexable_temps
            .iter()
            .position(|temp| temp.register == register.number());
        found.map_or(
            Array {
                first: 0,
                len: 0,
                components: 0,
            },
            |index| self.rows.arrays[index],
        )
    }

    fn fetch(&mut self, table: Table, index: Offset, component: u8) -> Src {
        let to = self.scratch();
        self.micros.push(Micro::Fetch {
            table,
            index,
            component,
            to,
        });
        Src::Row(to)
    }

    /// What a source supplies at one position, before its modifiers.
    pub fn source(&mut self, operand: &Operand, position: u8) -> Src {
        let component = operand.selection.swizzle()[usize::from(position)];
        let register = &operand.register;
        match register.file {
            File::Scalar(word) => self.constant(word),
            File::Vector(words) | File::Doubles(words) => {
                self.constant(words[usize::from(component)])
            }
            File::Temp => {
                Src::Row(self.rows.first_temp + register.number() * 4 + u32::from(component))
            }
            File::IndexableTemp => {
                let array = self.array(register);
                let index = self.offset(register.indices.get(1));
                match self
                    .fixed(index)
                    .and_then(|element| array.row(element, component))
                {
                    Some(row) => Src::Row(row),
                    None => self.fetch(Table::Indexable(array), index, component),
                }
            }
            File::ImmediateConstants => {
                let index = self.offset(register.indices.first());
                self.fetch(Table::Immediate, index, component)
            }
            File::ConstantBuffer => self.constant_buffer(register, component),
            file => {
                let [outer, inner] = [0, 1].map(|nth| self.offset(register.indices.get(nth)));
                if let (Some(outer), Some(inner)) = (self.fixed(outer), self.fixed(inner)) {
                    return Src::Row(self.given(Given::Input {
                        file,
                        indices: [outer, inner],
                        component,
                    }));
                }
                let thread = self.given(Given::Thread);
                self.fetch(
                    Table::Input {
                        file,
                        thread,
                        inner,
                    },
                    outer,
                    component,
                )
            }
        }
    }

    fn constant_buffer(&mut self, register: &Register, component: u8) -> Src {
        let bound = self.bound(register);
        let index = self.offset(register.indices.last());
        let declared_rows = match self
            .program
            .resource(register)
            .map(|resource| resource.kind)
        {
            // A size of 0 declares a buffer of unknown length.
            Some(ResourceKind::Constants {
                rows: rows @ 1.., ..
            }) => rows,
            _ => u32::MAX,
        };
        if let (Bound::Fixed(Some(binding)), Some(row)) =
            (bound, self.fixed(index).filter(|&row| row < declared_rows))
        {
            let words = &self.setup.bindings[usize::from(binding)].words;
            let word = (row as usize)
                .checked_mul(4)
                .and_then(|first| words.get(first + usize::from(component)));
            if let Some(bits) = word.and_then(|word| word.value()) {
                return self.constant(bits);
            }
        }
        self.fetch(
            Table::Constants {
                bound,
                declared_rows,
            },
            index,
            component,
        )
    }

    pub fn modified(&mut self, source: Src, modifier: Option<Kernel>) -> Src {
        let Some(kernel) = modifier else {
            return source;
        };
        let to = self.scratch();
        self.micros.push(Micro::Compute(Compute {
            kernel,
            inputs: smallvec![source],
            needs: None,
            across_quad: None,
            to,
        }));
        Src::Row(to)
    }

    /// What one of an instruction's sources supplies at a position.
    pub fn read(&mut self, instruction: &Instruction, operand: usize, position: u8) -> Src {
        let source = self.source(&instruction.arguments()[operand], position);
        self.modified(source, alu::modifier(instruction, operand, position))
    }

    /// The row of a destination's component, where it can be written directly.
    pub fn fixed_row(&mut self, operand: &Operand, component: u8) -> Option<Row> {
        let register = &operand.register;
        match register.file {
            File::Temp => Some(self.rows.first_temp + register.number() * 4 + u32::from(component)),
            File::IndexableTemp => {
                let index = register
                    .indices
                    .get(1)
                    .filter(|index| index.relative.is_none())?;
                self.array(register).row(index.offset, component)
            }
            _ => None,
        }
    }

    /// Writes values to destinations. Every index is read before anything is written. Outputs go nowhere.
    pub fn assign(&mut self, values: &[(&Operand, u8, Src)]) {
        let mut writes = Vec::new();
        for &(operand, component, from) in values {
            if let Some(to) = self.fixed_row(operand, component) {
                writes.push(Micro::Copy { from, to });
            } else if operand.register.file == File::IndexableTemp {
                let array = self.array(&operand.register);
                let index = self.offset(operand.register.indices.get(1));
                let kept = self.scratch();
                self.micros.push(Micro::Copy {
                    from: index.base,
                    to: kept,
                });
                writes.push(Micro::Put {
                    array,
                    index: Offset {
                        base: Src::Row(kept),
                        ..index
                    },
                    component,
                    from,
                });
            }
        }
        self.micros.append(&mut writes);
    }
}
