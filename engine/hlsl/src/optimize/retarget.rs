//! Turns `add t, a, b` and `mov v, t` into `add v, a, b`, where nothing else needs `t` or the old `v`.

use smallvec::SmallVec;

use crate::ir::{Base, Instr, MOVE, Op, Operand, Shader};
use lanewise_program::isa::{Operation, ValueType};

#[derive(Clone, Copy, Default)]
struct Slot {
    reads: u8,
    writes: u8,
    /// The components of its temporary that notes name together with it; none if no note names it.
    noted_with: u8,
    /// One more than the index in the output of the last instruction that wrote it, and of the last that named it.
    written_at: u32,
    touched_at: u32,
    /// The slot that holds its value now.
    moved_to: Option<u32>,
}

struct Pass {
    slots: Vec<Slot>,
    indexed: Vec<Option<u32>>,
    output: Vec<Instr>,
    block_start: usize,
}

pub fn run(shader: &mut Shader) {
    let slots = count(shader);
    let indexed = shader.indexed_temps();
    let mut pass = Pass {
        slots,
        indexed,
        output: Vec::with_capacity(shader.code.len()),
        block_start: 0,
    };
    for instr in std::mem::take(&mut shader.code) {
        if pass.absorb(&instr).is_none() {
            pass.keep(instr);
        }
    }
    for note in pass.output.iter_mut().filter(|instr| instr.is_note()) {
        for source in &mut note.sources {
            follow(source, &pass.slots);
        }
    }
    shader.code = pass.output;
}

fn count(shader: &Shader) -> Vec<Slot> {
    let mut slots = vec![Slot::default(); shader.temps as usize * 4];
    for instr in &shader.code {
        let is_note = instr.is_note();
        for source in &instr.sources {
            for slot in source.slots() {
                let slot = &mut slots[slot];
                slot.reads = slot.reads.saturating_add(u8::from(!is_note));
                if is_note {
                    slot.noted_with |= source.mask();
                }
            }
        }
        if let Some(dest) = &instr.dest {
            for slot in dest.slots() {
                slots[slot].writes = slots[slot].writes.saturating_add(1);
            }
        }
    }
    slots
}

/// Points a note at where its value went, if all its components went to one register.
fn follow(source: &mut Operand, slots: &[Slot]) {
    while source
        .slots()
        .next()
        .is_some_and(|slot| slots[slot].moved_to.is_some())
        && let Some(moved) = source
            .slots()
            .map(|slot| slots[slot].moved_to)
            .collect::<Option<SmallVec<[u32; 4]>>>()
    {
        let Some(temp) = moved
            .first()
            .map(|slot| slot / 4)
            .filter(|temp| moved.iter().all(|slot| slot / 4 == *temp))
        else {
            return;
        };
        let components: SmallVec<[u32; 4]> = moved.iter().map(|slot| slot % 4).collect();
        *source = Operand::new(Base::Temp(temp), &components, source.role);
    }
}

impl Pass {
    fn keep(&mut self, instr: Instr) {
        let position = self.output.len() as u32 + 1;
        for source in &instr.sources {
            for slot in source.slots() {
                self.slots[slot].touched_at = position;
            }
        }
        if let Some(dest) = &instr.dest {
            for slot in dest.slots() {
                (self.slots[slot].touched_at, self.slots[slot].written_at) = (position, position)
            }
        }
        if instr.ends_block() {
            self.block_start = self.output.len();
        }
        self.output.push(instr);
    }

    /// Makes the instruction that computed a `mov`'s source write its destination instead.
    fn absorb(&mut self, copy: &Instr) -> Option<()> {
        let (MOVE, Some(dest), Some(source)) = (copy.op, &copy.dest, copy.sources.first()) else {
            return None;
        };
        let position = self.slots[source.slots().next()?].written_at;
        let maker = &self.output[(position as usize)
            .checked_sub(1)
            .filter(|&index| index >= self.block_start)?];
        let made = maker.dest?;
        let is_indexed = |operand: &Operand| {
            operand
                .temp()
                .is_some_and(|temp| self.indexed[temp].is_some())
        };
        let is_only_use = source
            .slots()
            .map(|slot| self.slots[slot])
            .all(|slot| (slot.reads, slot.writes) == (1, 1));
        let noted = source
            .slots()
            .fold(0, |mask, slot| mask | self.slots[slot].noted_with);
        let is_named = noted != 0;
        // A note can follow only if all that it names moves.
        let notes_can_follow = noted & !source.mask() == 0;
        let is_written_once =
            dest.temp().is_some() && dest.slots().all(|slot| self.slots[slot].writes == 1);
        let fits = is_only_use
            && notes_can_follow
            && made.mask() == source.mask()
            && !source.is_modified()
            && !is_indexed(source)
            && !is_indexed(dest)
            && (!is_named || is_written_once && !copy.controls.saturate)
            && dest
                .slots()
                .all(|slot| self.slots[slot].touched_at <= position)
            && can_write(maker, dest, copy.controls.saturate);
        if !fits {
            return None;
        }
        let order = made.components().iter().filter_map(|component| {
            source
                .components()
                .iter()
                .position(|other| other == component)
        });
        let maker_dest = dest.pick(
            &order
                .map(|position| position as u32)
                .collect::<SmallVec<[u32; 4]>>(),
        );
        for (from, to) in source.slots().zip(dest.slots()) {
            self.slots[from].moved_to = Some(to as u32).filter(|_| is_named);
            self.slots[to] = Slot {
                written_at: position,
                touched_at: position,
                ..self.slots[to]
            };
            if is_named {
                self.slots[to].noted_with |= dest.mask();
            }
        }
        let maker = &mut self.output[position as usize - 1];
        maker.dest = Some(maker_dest);
        maker.controls.saturate |= copy.controls.saturate;
        Some(())
    }
}

fn can_write(maker: &Instr, dest: &Operand, saturates: bool) -> bool {
    match maker.op {
        Op::Componentwise(Operation::Mov | Operation::Movc, _) => true,
        Op::Componentwise(opcode, _) | Op::Dot(opcode) => {
            !saturates || opcode.info().operands[0].value == ValueType::Float
        }
        Op::Doubles(_) | Op::WholeWave(_) => false,
        _ => !saturates && dest.temp().is_some(),
    }
}
