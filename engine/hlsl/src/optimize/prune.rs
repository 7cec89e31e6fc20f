//! Drops what liveness found needless, and tidies the `if`s that are left.

use super::Liveness;
use crate::ir::{self, Instr, Op, Operand, Shader};
use lanewise_program::isa::Operation;

/// Says whether any instruction changed.
pub fn run(shader: &mut Shader, liveness: &Liveness) -> bool {
    let mut has_narrowed = false;
    let mut output = Output {
        code: Vec::with_capacity(shader.code.len()),
        open_ifs: Vec::new(),
    };
    // For each slot, the block in which its latest write was, if that was kept.
    let mut fresh = vec![0; shader.temps as usize * 4];
    let mut block = 1_u32;
    for (mut instr, &needed) in std::mem::take(&mut shader.code)
        .into_iter()
        .zip(&liveness.needed)
    {
        block += u32::from(instr.ends_block());
        if let Op::Note { valid, .. } = &mut instr.op {
            let fresh_components = |source: &Operand| {
                (0..)
                    .zip(source.slots())
                    .fold(0, |components, (position, slot)| {
                        components | u8::from(fresh[slot] == block) << position
                    })
            };
            valid[0] &= needed | fresh_components(&instr.sources[0]);
            valid[1] &= needed >> 4 | fresh_components(&instr.sources[1]);
        }
        if let Some(dest) = instr.dest {
            for (position, slot) in dest.slots().enumerate() {
                fresh[slot] = if needed >> position & 1 == 1 {
                    block
                } else {
                    0
                };
            }
            let kept = (needed & ((1 << dest.components().len()) - 1)).count_ones() as usize;
            if (1..dest.components().len()).contains(&kept) {
                instr.narrow(&dest.positions(needed));
                ir::simplify(&mut instr);
                has_narrowed = true;
            }
        }
        output.add(instr, needed != 0);
    }
    shader.code = output.code;
    has_narrowed || shader.code.len() != liveness.needed.len()
}

struct Output {
    code: Vec<Instr>,
    /// Whether each `if` that has not ended was kept.
    open_ifs: Vec<bool>,
}

impl Output {
    fn add(&mut self, instr: Instr, is_needed: bool) {
        match instr.op {
            Op::Flow(Operation::If) => {
                self.open_ifs.push(is_needed);
                self.code.extend(is_needed.then_some(instr));
            }
            Op::Flow(Operation::Else) if self.open_ifs.last() == Some(&true) => {
                match self.last_is(Operation::If) {
                    Some(test) => self.code[test].controls.nonzero ^= true,
                    None => self.code.push(instr),
                }
            }
            Op::Flow(Operation::Else) => {}
            Op::Flow(Operation::Endif) => self.end_if(instr),
            _ if is_needed || instr.is_note() => self.code.push(instr),
            _ => {}
        }
    }

    /// The last instruction before `end` that is no note.
    fn real_before(&self, end: usize) -> Option<usize> {
        self.code[..end].iter().rposition(|instr| !instr.is_note())
    }

    fn last_is(&self, opcode: Operation) -> Option<usize> {
        self.real_before(self.code.len())
            .filter(|&index| self.code[index].op == Op::Flow(opcode))
    }

    fn end_if(&mut self, end: Instr) {
        if self.open_ifs.pop() != Some(true) {
            return;
        }
        if let Some(empty_else) = self.last_is(Operation::Else) {
            self.code.remove(empty_else);
        }
        if self.merge_into_test().is_none() {
            self.code.push(end);
        }
    }

    /// Turns an `if` that holds only a jump into a conditional jump.
    fn merge_into_test(&mut self) -> Option<()> {
        let only = self.real_before(self.code.len())?;
        let test = self
            .real_before(only)
            .filter(|&index| self.code[index].op == Op::Flow(Operation::If))?;
        self.code[test].op = match self.code[only].op {
            Op::Flow(Operation::Break) => Op::Flow(Operation::Breakc),
            Op::Flow(Operation::Continue) => Op::Flow(Operation::Continuec),
            op @ Op::Effect(Operation::Discard)
                if self.code[only].sources[0].uniform().is_some() =>
            {
                op
            }
            _ => return None,
        };
        self.code.remove(only);
        Some(())
    }
}
