//! Influence through branches, loops and calls.

use lanewise_program::isa::Operation;
use lanewise_program::program::{Instruction, MAX_CALL_DEPTH};

use super::{Origins, Walker, grow};

/// One component of a temporary.
#[derive(Clone, Copy, Default)]
pub struct Component {
    pub origins: Origins,
    pub written_at: u32,
}

/// Four components for each temporary.
pub type Registers = Vec<Component>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    If,
    Switch,
    Loop,
    Routine,
}

pub struct Block {
    kind: Kind,
    /// The instruction that opened it: for a routine, the call.
    pc: usize,
    opened_at: u32,
    /// Its own test, and those of the jumps to its end so far.
    condition: Origins,
    /// The registers of threads that have yet to take another branch of it.
    waiting: Option<Registers>,
    at_end: Option<Registers>,
    /// The registers at each `continue`.
    at_next_turn: Option<Registers>,
}

/// What a loop's later instructions mean for its earlier ones.
#[derive(Default)]
pub struct LoopSummary {
    exits: Origins,
    /// For each component that the loop writes, what it brings to the next turn.
    carried: Vec<Option<Origins>>,
}

fn join(into: &mut Option<Registers>, other: Option<Registers>) {
    match (into.as_mut(), other) {
        (Some(ours), Some(theirs)) => {
            for (ours, theirs) in ours.iter_mut().zip(theirs) {
                ours.origins |= theirs.origins;
                ours.written_at = ours.written_at.max(theirs.written_at);
            }
        }
        (None, other) => *into = other,
        (Some(_), None) => {}
    }
}

impl Walker<'_> {
    pub(super) fn begin(&mut self) {
        self.clock = 0;
        self.blocks.clear();
        self.registers = Some(vec![Component::default(); 4 * self.program.temps as usize]);
        self.open(Kind::Routine, 0, Origins::default());
    }

    pub(super) fn note_guard(&mut self, pc: usize) {
        let influence = &mut self.influences[pc];
        for block in &self.blocks {
            influence.guard |= block.condition;
            if block.kind == Kind::Loop {
                influence.loop_exits |= self.loops[&block.pc].exits;
            }
        }
    }

    /// Gives the next instruction, or `None` at the end of the program.
    pub(super) fn follow_flow(
        &mut self,
        pc: usize,
        instruction: &Instruction,
        first_source: Origins,
    ) -> Option<usize> {
        use Operation::*;
        let operation = instruction.operation();
        let is_tested = operation.is_conditional();
        let condition = if is_tested || operation == Switch {
            first_source
        } else {
            Origins::default()
        };
        match operation {
            If => self.open(Kind::If, pc, condition),
            Switch => self.open(Kind::Switch, pc, condition),
            Loop => self.open_loop(pc),
            Else => {
                let block = self.blocks.last_mut()?;
                join(&mut block.at_end, self.registers.take());
                self.registers = block.waiting.take();
            }
            Case | Default => join(&mut self.registers, self.blocks.last()?.waiting.clone()),
            Endif | Endswitch => self.close()?,
            Endloop => self.close_loop()?,
            Break | Breakc => self.jump(&[Kind::Loop, Kind::Switch], condition, is_tested)?,
            Ret | Retc => self.jump(&[Kind::Routine], condition, is_tested)?,
            Continue | Continuec => self.skip_to_next_turn(condition, is_tested)?,
            Discard => self.blocks.first_mut()?.condition |= condition,
            Call | Callc => return self.call(pc, instruction, condition),
            Label => return self.leave_routine(),
            _ => {}
        }
        Some(pc + 1)
    }

    fn copy_registers(&mut self) -> Option<Registers> {
        self.work += self.program.temps as usize;
        self.registers.clone()
    }

    fn open(&mut self, kind: Kind, pc: usize, condition: Origins) {
        let can_be_skipped = matches!(kind, Kind::If | Kind::Switch);
        let waiting = if can_be_skipped {
            self.copy_registers()
        } else {
            None
        };
        self.blocks.push(Block {
            kind,
            pc,
            opened_at: self.clock,
            condition,
            waiting,
            at_end: None,
            at_next_turn: None,
        });
    }

    fn close(&mut self) -> Option<()> {
        let block = self.blocks.pop()?;
        join(&mut self.registers, block.waiting);
        join(&mut self.registers, block.at_end);
        for component in self.registers.iter_mut().flatten() {
            if component.written_at >= block.opened_at {
                component.origins |= block.condition;
            }
        }
        Some(())
    }

    fn open_loop(&mut self, pc: usize) {
        let summary = self.loops.entry(pc).or_default();
        for (component, carried) in self.registers.iter_mut().flatten().zip(&summary.carried) {
            if let Some(carried) = *carried {
                component.origins |= carried;
                component.written_at = self.clock;
            }
        }
        let exits = summary.exits;
        self.open(Kind::Loop, pc, exits);
    }

    fn close_loop(&mut self) -> Option<()> {
        let block = self.blocks.last_mut()?;
        join(&mut block.at_next_turn, self.registers.take());
        let summary = self.loops.get_mut(&block.pc)?;
        if let Some(registers) = block.at_next_turn.take() {
            summary.carried.resize(registers.len(), None);
            for (carried, component) in summary.carried.iter_mut().zip(registers) {
                if component.written_at >= block.opened_at {
                    self.has_grown |= carried.is_none();
                    self.has_grown |= grow(carried.get_or_insert_default(), component.origins);
                }
            }
        }
        self.close()
    }

    /// The innermost block of one of these kinds, and all that decides whether a thread jumps to it from here.
    fn target(&self, kinds: &[Kind], condition: Origins) -> Option<(usize, Origins)> {
        let target = self
            .blocks
            .iter()
            .rposition(|block| kinds.contains(&block.kind))?;
        let inner = self.blocks[target + 1..].iter();
        Some((
            target,
            inner.fold(condition, |all, block| all | block.condition),
        ))
    }

    fn departing(&mut self, is_tested: bool) -> Option<Registers> {
        if is_tested {
            self.copy_registers()
        } else {
            self.registers.take()
        }
    }

    fn jump(&mut self, kinds: &[Kind], condition: Origins, is_tested: bool) -> Option<()> {
        let (target, condition) = self.target(kinds, condition)?;
        let departing = self.departing(is_tested);
        join(&mut self.blocks[target].at_end, departing);
        self.blocks[target].condition |= condition;
        for block in self.blocks[target..]
            .iter()
            .filter(|block| block.kind == Kind::Loop)
        {
            self.has_grown |= grow(&mut self.loops.get_mut(&block.pc)?.exits, condition);
        }
        Some(())
    }

    fn skip_to_next_turn(&mut self, condition: Origins, is_tested: bool) -> Option<()> {
        let (target, condition) = self.target(&[Kind::Loop], condition)?;
        let departing = self.departing(is_tested);
        join(&mut self.blocks[target].at_next_turn, departing);
        self.blocks[target].condition |= condition;
        Some(())
    }

    /// A call is taken as an `if` around the routine.
    fn call(&mut self, pc: usize, call: &Instruction, condition: Origins) -> Option<usize> {
        let depth = self
            .blocks
            .iter()
            .filter(|block| block.kind == Kind::Routine)
            .count();
        if depth > MAX_CALL_DEPTH {
            return Some(pc + 1);
        }
        let label =
            |instruction: &Instruction| Some(instruction.arguments().last()?.register.number());
        let is_callee = |other: &Instruction| {
            other.operation() == Operation::Label && label(other) == label(call)
        };
        let start = self.program.code.iter().position(is_callee)?;
        self.work += start / 16;
        self.open(Kind::If, pc, condition);
        self.open(Kind::Routine, pc, Origins::default());
        Some(start + 1)
    }

    /// Gives the instruction after the call, or `None` at the end of the main routine.
    pub(super) fn leave_routine(&mut self) -> Option<usize> {
        self.close()?;
        let call = self.blocks.last()?.pc;
        self.close()?;
        Some(call + 1)
    }
}
