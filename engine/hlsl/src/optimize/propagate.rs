//! One pass forwards: uses constants and the originals of copies, drops code that cannot run, and unrolls on request.

use super::facts::Facts;
use super::{Budget, TooMuchWork};
use crate::ir::{self, Base, Indexed, Instr, MOVE, Op, Operand, Role, Shader};
use crate::limits;
use lanewise_program::isa::{Operation, ValueType};
use lanewise_program::program::Class;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Construct {
    If,
    /// An `if` whose test is constant, so that only one side is kept.
    Decided,
    Switch,
    Loop,
    Once,
    /// A loop whose turns are being copied into a `Once`. `is_counted` says that this turn's test was constant.
    Unrolled {
        turns: u32,
        is_counted: bool,
        continues: bool,
    },
}

struct Frame {
    construct: Construct,
    /// Where it starts in the input, in the output, and among the facts.
    start: usize,
    output: usize,
    mark: usize,
    breaks: u32,
}

struct Pass<'a> {
    shader: &'a Shader,
    input: Vec<Instr>,
    /// A loop may be unrolled, so an instruction may be visited again.
    keeps_input: bool,
    partners: Vec<usize>,
    facts: Facts<'a>,
    frames: Vec<Frame>,
    output: Vec<Instr>,
    next: usize,
    /// False after a jump, until another path joins.
    is_reachable: bool,
    budget: &'a mut Budget,
}

/// `unroll` marks loops by the index of their first instruction.
pub fn run(
    shader: &mut Shader,
    indexed: &[Option<u32>],
    unroll: &[bool],
    budget: &mut Budget,
) -> Result<(), TooMuchWork> {
    let input = std::mem::take(&mut shader.code);
    let keeps_input = !unroll.is_empty();
    let partners = ir::partners(&input);
    let facts = Facts::new(indexed);
    let frames = Vec::new();
    let output = Vec::with_capacity(input.len());
    let mut pass = Pass {
        shader,
        input,
        keeps_input,
        partners,
        facts,
        frames,
        output,
        next: 0,
        is_reachable: true,
        budget,
    };
    while pass.next < pass.input.len() {
        pass.budget.spend(1)?;
        if pass.output.len() > 2 * limits::INSTRUCTIONS {
            return Err(TooMuchWork);
        }
        let instr = pass.take();
        pass.visit(instr, unroll.get(pass.next - 1) == Some(&true))?;
    }
    shader.code = pass.output;
    Ok(())
}

impl Pass<'_> {
    fn take(&mut self) -> Instr {
        let instr = &mut self.input[self.next];
        self.next += 1;
        Instr {
            sources: if self.keeps_input {
                instr.sources.clone()
            } else {
                std::mem::take(&mut instr.sources)
            },
            ..*instr
        }
    }

    fn visit(&mut self, instr: Instr, unrolls: bool) -> Result<(), TooMuchWork> {
        use Operation::*;
        match instr.op {
            Op::Flow(Else | Endif | Case | Default | Endswitch) => self.join(instr)?,
            Op::Flow(Endloop) | Op::EndOnce => self.end_loop(instr)?,
            Op::Flow(opcode) if opcode.is_phase() => {
                self.is_reachable = true;
                self.output.push(instr);
            }
            Op::Leave(_) => self.output.push(instr),
            _ if !self.is_reachable => self.skip(),
            Op::Flow(Loop) if unrolls => {
                self.open(Construct::Unrolled {
                    turns: 0,
                    is_counted: false,
                    continues: false,
                });
                self.output.push(Instr {
                    op: Op::Once,
                    ..instr
                });
            }
            Op::Flow(Loop) => self.begin_loop()?,
            Op::Flow(_) | Op::Once => self.flow(self.resolved(instr)),
            _ => self.plain(self.resolved(instr)),
        }
        Ok(())
    }

    /// Passes over the instruction just taken, and all that it holds.
    fn skip(&mut self) {
        while self.partners[self.next - 1] >= self.next {
            self.next = self.partners[self.next - 1] + 1;
        }
    }

    fn resolved(&self, mut instr: Instr) -> Instr {
        // A note keeps its first source, as the variable's own register is the best place to find it.
        for (index, source) in instr
            .sources
            .iter_mut()
            .enumerate()
            .skip(matches!(instr.op, Op::Note { .. }).into())
        {
            if source.temp().is_none() {
                continue;
            }
            let takes_modifiers = match instr.op {
                MOVE => true,
                Op::Componentwise(Operation::Movc, _) => index > 0,
                Op::Componentwise(opcode, _) | Op::Dot(opcode) => {
                    opcode.info().operands[opcode.info().destinations + index].value
                        == ValueType::Float
                }
                _ => false,
            };
            *source = self.facts.resolve(source, takes_modifiers);
        }
        instr
    }

    fn plain(&mut self, mut instr: Instr) {
        self.fix_index(&mut instr);
        ir::simplify(&mut instr);
        let copies_itself = instr.is_plain_move() && instr.dest == Some(instr.sources[0]);
        let never_discards =
            instr.op == Op::Effect(Operation::Discard) && is_taken(&instr) == Some(false);
        if !copies_itself && !never_discards {
            self.facts.record(&instr);
            self.output.push(instr);
        }
    }

    /// Turns an indexed read or write into a `mov` once its index is a constant within bounds.
    fn fix_index(&self, instr: &mut Instr) {
        let (from, row) = match instr.op {
            Op::Fetch { from, row } => (from, row),
            Op::Put { array, row } => (Indexed::Array(array), row),
            _ => return,
        };
        let Some(row) = instr
            .sources
            .last()
            .and_then(Operand::uniform)
            .map(|index| index.wrapping_add(row))
        else {
            return;
        };
        let mut components = instr.picks.map(u32::from);
        let base = match from {
            Indexed::Array(array) => self.shader.arrays[array as usize]
                .clone()
                .nth(row as usize)
                .map(Base::Temp),
            Indexed::Table => self.shader.table.get(row as usize).map(|words| {
                components = components.map(|component| words[component as usize]);
                Base::Literal
            }),
            Indexed::Constants => self.constant_row(&instr.sources, row),
        };
        let Some(base) = base else { return };
        let fixed = Operand::new(
            base,
            &components[..instr.dest.unwrap_or(instr.sources[0]).components().len()],
            Role::PerComponent,
        );
        if instr.dest.is_some() {
            instr.sources.clear();
            instr.sources.push(fixed);
        } else {
            instr.dest = Some(fixed);
            instr.sources.truncate(1);
        }
        instr.op = MOVE;
    }

    fn constant_row(&self, handle: &[Operand], row: u32) -> Option<Base> {
        let binding = handle[0].uniform()?;
        let element = handle[1].uniform()?;
        let declared = self.shader.bindings.get(binding as usize)?;
        let is_buffer = declared.class() == Some(Class::ConstantBuffer);
        let binding = binding.try_into().ok()?;
        (is_buffer && row < limits::REGISTERS).then_some(Base::Row {
            binding,
            element,
            row: row as u16,
        })
    }

    fn open(&mut self, construct: Construct) {
        let start = self.next - 1;
        let output = self.output.len();
        let mark = self.facts.mark();
        self.frames.push(Frame {
            construct,
            start,
            output,
            mark,
            breaks: 0,
        });
    }

    fn begin_loop(&mut self) -> Result<(), TooMuchWork> {
        let body = &self.input[self.next - 1..self.partners[self.next - 1]];
        self.budget.spend(body.len() / 4)?;
        for dest in body.iter().filter_map(|instr| instr.dest.as_ref()) {
            for slot in dest.slots() {
                self.facts.forget(slot);
            }
        }
        let start = body[0].clone();
        self.open(Construct::Loop);
        self.output.push(start);
        Ok(())
    }

    fn flow(&mut self, mut instr: Instr) {
        use Operation::*;
        match (instr.op, is_taken(&instr)) {
            (Op::Flow(If), Some(taken)) => return self.decide(taken),
            (Op::Flow(If), None) => self.open(Construct::If),
            (Op::Flow(Switch), _) => self.open(Construct::Switch),
            (Op::Once, _) => self.open(Construct::Once),
            (Op::Flow(Breakc), Some(false)) => return self.count_turn(),
            (Op::Flow(Continuec), Some(false)) => return,
            (Op::Flow(opcode @ (Breakc | Continuec)), Some(true)) => {
                instr = Instr {
                    op: Op::Flow(if opcode == Breakc { Break } else { Continue }),
                    ..instr
                };
                instr.sources = Vec::new();
                instr.controls.nonzero = false;
            }
            _ => {}
        }
        let mut outwards = self
            .frames
            .iter_mut()
            .rev()
            .filter(|f| !matches!(f.construct, Construct::If | Construct::Decided));
        match instr.op {
            Op::Flow(Break | Breakc) => {
                for frame in outwards.take(1) {
                    frame.breaks += 1;
                }
            }
            Op::Flow(Continue | Continuec) => {
                let innermost = outwards.find(|frame| frame.construct != Construct::Switch);
                if let Some(Frame {
                    construct: Construct::Unrolled { continues, .. },
                    ..
                }) = innermost
                {
                    *continues = true;
                }
            }
            _ => {}
        }
        self.is_reachable = !matches!(instr.op, Op::Flow(Break | Continue | Ret));
        self.output.push(instr);
    }

    fn decide(&mut self, taken: bool) {
        self.open(Construct::Decided);
        if !taken {
            let other_side = self.partners[self.next - 1];
            self.next =
                other_side + usize::from(self.input[other_side].op == Op::Flow(Operation::Else));
        }
    }

    fn count_turn(&mut self) {
        if let Some(Frame {
            construct: Construct::Unrolled { is_counted, .. },
            ..
        }) = self.frames.last_mut()
        {
            *is_counted = true;
        }
    }

    /// The parts of an `if` or a `switch` that more than one path reaches.
    fn join(&mut self, instr: Instr) -> Result<(), TooMuchWork> {
        let (Some(frame), op) = (self.frames.last_mut(), instr.op) else {
            return Ok(());
        };
        if frame.construct != Construct::Decided {
            self.budget.spend((self.facts.mark() - frame.mark) / 8)?;
            self.facts
                .forget_since(std::mem::replace(&mut frame.mark, self.facts.mark()));
            self.is_reachable = true;
            self.output.push(instr);
        } else if op == Op::Flow(Operation::Else) {
            self.next = self.partners[self.next - 1];
        }
        if matches!(op, Op::Flow(Operation::Endif | Operation::Endswitch)) {
            self.frames.pop();
        }
        Ok(())
    }

    fn end_loop(&mut self, instr: Instr) -> Result<(), TooMuchWork> {
        let Some(mut frame) = self.frames.pop() else {
            return Ok(());
        };
        if let Construct::Unrolled {
            turns,
            is_counted,
            continues,
        } = frame.construct
        {
            if self.is_reachable && is_counted && !continues && turns < limits::UNROLLED_TURNS {
                frame.construct = Construct::Unrolled {
                    turns: turns + 1,
                    is_counted: false,
                    continues,
                };
                self.next = frame.start + 1;
                self.frames.push(frame);
                return Ok(());
            }
            if self.is_reachable || continues {
                self.output.truncate(frame.output);
                self.facts.forget_since(frame.mark);
                self.next = frame.start + 1;
                self.is_reachable = true;
                return self.begin_loop();
            }
        }
        if frame.construct == Construct::Loop {
            self.output.push(instr);
        } else if self.unwrap_once(&frame) {
            return Ok(());
        } else {
            self.output.push(Instr {
                op: Op::EndOnce,
                ..instr
            });
        }
        self.facts.forget_since(frame.mark);
        self.is_reachable = true;
        Ok(())
    }

    /// Removes a `Once` that nothing leaves early, and says whether it did.
    fn unwrap_once(&mut self, frame: &Frame) -> bool {
        let last = self
            .output
            .iter()
            .rposition(|instr| !instr.is_note())
            .unwrap_or(frame.output);
        let ends_with_break = self.output[last].op == Op::Flow(Operation::Break);
        if frame.breaks != u32::from(ends_with_break) {
            return false;
        }
        if ends_with_break {
            self.output.remove(last);
            self.is_reachable = true;
        }
        self.output.remove(frame.output);
        true
    }
}

/// Whether a conditional instruction's test holds, where that is known.
fn is_taken(instr: &Instr) -> Option<bool> {
    instr
        .sources
        .first()?
        .uniform()
        .map(|bits| (bits != 0) == instr.controls.nonzero)
}
