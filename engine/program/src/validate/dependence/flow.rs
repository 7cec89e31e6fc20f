//! How branches, loops and calls part the threads of a group, and where they meet again.

use rustc_hash::FxHashMap;

use super::Walker;
use super::state::{Identity, Split, State, Taint, Value};
use crate::isa::Operation;
use crate::program::{Instruction, MAX_CALL_DEPTH, Program};
use crate::validate::calls::label_of;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    If,
    Switch,
    /// What `break` leaves.
    Loop,
    /// One turn of a loop: what `continue` leaves.
    Turn,
    /// What `ret` leaves.
    Routine,
}

pub struct Block {
    kind: Kind,
    /// The instruction that opened it.
    pc: usize,
    site: u64,
    /// Names the calls that lead to the code inside it.
    calls: u64,
    /// The state in which threads entered it.
    entry: Option<State>,
    /// Whether threads can go from its start straight to its end.
    can_be_skipped: bool,
    /// The states in which threads reach its end.
    arrivals: Vec<State>,
    /// What decides by which way, or in which turn, a thread reaches its end.
    choice: Taint,
    /// Threads that jump out of it while others wait at its end, and so are missing afterwards.
    escapes: Vec<Split>,
}

impl Block {
    pub fn calls(&self) -> u64 {
        self.calls
    }
}

/// What the later turns of a loop bring to its top.
#[derive(Default)]
pub struct LoopSummary {
    /// The registers that change from turn to turn, by their slots.
    carried: FxHashMap<usize, Taint>,
    splits: Vec<Split>,
}

pub fn routines(program: &Program) -> FxHashMap<u32, usize> {
    let code = program.code.iter().enumerate();
    code.filter(|(_, instruction)| instruction.operation() == Operation::Label)
        .filter_map(|(pc, instruction)| Some((label_of(instruction)?, pc + 1)))
        .collect()
}

impl Walker<'_> {
    pub(super) fn enter_main(&mut self) {
        self.open(Kind::Routine, self.program.code.len(), Taint::default());
    }

    /// Follows an instruction's effect on flow, and gives the next instruction.
    pub(super) fn branch(&mut self, instruction: &Instruction, pc: usize) -> Option<usize> {
        use Operation::*;
        let operation = instruction.operation();
        let condition = if operation.is_conditional() || operation == Switch {
            self.read(&instruction.arguments()[0], 0).taint.as_control()
        } else {
            Taint::default()
        };
        match operation {
            If => self.open(Kind::If, pc, condition),
            Switch => {
                self.open(Kind::Switch, pc, condition);
                self.now = None;
            }
            Else => self.begin_else()?,
            Case | Default => self.begin_case(pc, operation == Default)?,
            Endif | Endswitch => self.close()?,
            Loop => {
                self.open(Kind::Loop, pc, condition);
                self.begin_turn()?;
            }
            Endloop => return self.end_turn(pc),
            Break | Breakc => self.jump(&[Kind::Loop, Kind::Switch], instruction, condition)?,
            Continue | Continuec => self.jump(&[Kind::Turn], instruction, condition)?,
            Ret | Retc => self.jump(&[Kind::Routine], instruction, condition)?,
            Call | Callc => return self.call(instruction, pc, condition),
            Label => return self.leave_routine(),
            _ => {}
        }
        Some(pc + 1)
    }

    fn copy_of_now(&mut self) -> Option<State> {
        self.work += self.now.as_ref().map_or(0, |state| state.values.len() / 4);
        self.now.clone()
    }

    fn open(&mut self, kind: Kind, pc: usize, choice: Taint) {
        let until = self.blocks.len();
        if let Some(state) = self.now.as_mut().filter(|_| choice.varies) {
            let line = self.program.code[pc].span.line;
            state.add_split(Split { until, line });
        }
        let site = super::state::number((self.site(pc), kind as u8));
        let calls = match self.blocks.last() {
            Some(outer) if kind != Kind::Routine => outer.calls,
            _ => site,
        };
        let entry = self.copy_of_now();
        self.blocks.push(Block {
            kind,
            pc,
            site,
            calls,
            entry,
            can_be_skipped: matches!(kind, Kind::If | Kind::Switch),
            arrivals: Vec::new(),
            choice,
            escapes: Vec::new(),
        });
    }

    fn begin_else(&mut self) -> Option<()> {
        let block = self.blocks.last_mut()?;
        block.arrivals.extend(self.now.take());
        block.can_be_skipped = false;
        self.now = block.entry.take();
        Some(())
    }

    fn begin_case(&mut self, pc: usize, is_default: bool) -> Option<()> {
        let site = self.site(pc);
        let block = self.blocks.last_mut()?;
        block.can_be_skipped &= !is_default;
        if let Some(entry) = &block.entry {
            self.work += entry.values.len() / 4;
            let state = self.now.get_or_insert_with(|| entry.clone());
            state.join(entry, site, block.choice);
        }
        Some(())
    }

    /// Ends the innermost block, and joins the paths that meet there.
    fn close(&mut self) -> Option<()> {
        let mut block = self.blocks.pop()?;
        block.arrivals.extend(self.now.take());
        if block.can_be_skipped {
            block.arrivals.extend(block.entry.take());
        }
        let Some(mut state) = block.arrivals.pop() else {
            return Some(());
        };
        for other in &block.arrivals {
            state.join(other, block.site, block.choice);
        }
        // Threads may leave by one way and still in different turns, with what each turn computed.
        let is_left_in_any_turn = matches!(block.kind, Kind::Loop | Kind::Routine);
        if let Some(entry) = block.entry.filter(|_| is_left_in_any_turn) {
            for (value, before) in state.values.iter_mut().zip(entry.values) {
                let is_literal = matches!(value.identity, Identity::Literal(_));
                if value.identity != before.identity && !is_literal {
                    value.taint |= block.choice;
                }
            }
        }
        state.splits.retain(|split| split.until < self.blocks.len());
        for split in block.escapes {
            state.add_split(split);
        }
        self.now = Some(state);
        Some(())
    }

    /// Sends threads to the end of the innermost block of one of these kinds.
    fn jump(&mut self, kinds: &[Kind], instruction: &Instruction, condition: Taint) -> Option<()> {
        let target = (self.blocks.iter()).rposition(|block| kinds.contains(&block.kind))?;
        let Some(state) = self.copy_of_now() else {
            return Some(());
        };
        let left_behind: Vec<Split> = (state.splits.iter().copied())
            .filter(|split| split.until > target)
            .collect();
        let mut choice = condition;
        choice.varies |= !left_behind.is_empty();
        for block in self.blocks[target..].iter_mut().rev() {
            // An `if` passes its own condition outwards, and each loop on the way out ends by this jump.
            choice.uav_control |= block.choice.uav_control;
            if block.kind == Kind::Loop {
                block.choice.uav_control |= choice.uav_control;
            }
        }
        self.blocks[target].choice |= choice;
        self.blocks[target].arrivals.push(state);

        if !instruction.operation().is_conditional() {
            self.now = None;
        }
        if choice.varies {
            let split = Split {
                until: target,
                line: left_behind
                    .first()
                    .map_or(instruction.span.line, |split| split.line),
            };
            for waiting in left_behind {
                self.blocks[waiting.until].escapes.push(split);
            }
            if let Some(state) = &mut self.now {
                state.add_split(split);
            }
        }
        Some(())
    }

    /// Starts a turn of the innermost loop, in a state that stands for every turn seen so far.
    fn begin_turn(&mut self) -> Option<()> {
        let block = self.blocks.last_mut()?;
        block.arrivals.clear();
        self.now = block.entry.clone();
        if let Some((state, summary)) = self.now.as_mut().zip(self.loops.get(&block.site)) {
            for (&slot, &taint) in &summary.carried {
                let taint = taint | state.values[slot].taint;
                state.values[slot] = Value::computed((block.site, "top", slot), taint);
            }
            for &split in &summary.splits {
                state.add_split(split);
            }
        }
        let pc = block.pc;
        self.open(Kind::Turn, pc, Taint::default());
        Some(())
    }

    /// Goes round again if this turn brought something new to the top, and otherwise leaves the loop.
    fn end_turn(&mut self, pc: usize) -> Option<usize> {
        let top = self.blocks.last_mut()?.entry.take();
        self.close()?;
        let block = self.blocks.last()?;
        let start = block.pc;
        if let Some((top, bottom)) = top.zip(self.now.take())
            && self
                .loops
                .entry(block.site)
                .or_default()
                .absorb(top, &bottom)
        {
            self.begin_turn()?;
            return Some(start + 1);
        }
        if block.choice.uav_control {
            let parted_at = block.entry.as_ref().and_then(State::parted_at);
            let known = &mut self.facts[start].uav_loop_parted_at;
            *known = known.or(parted_at);
        }
        self.close()?;
        Some(pc + 1)
    }

    fn call(&mut self, instruction: &Instruction, pc: usize, condition: Taint) -> Option<usize> {
        self.work += self.blocks.len() / 4;
        let routines = self
            .blocks
            .iter()
            .filter(|block| block.kind == Kind::Routine);
        if self.now.is_none() || routines.count() > MAX_CALL_DEPTH {
            return Some(pc + 1);
        }
        // A call is taken as an `if` around the routine, which a plain `call` never skips.
        self.open(Kind::If, pc, condition);
        self.blocks.last_mut()?.can_be_skipped = instruction.operation() == Operation::Callc;
        self.open(Kind::Routine, pc, Taint::default());
        self.routines.get(&label_of(instruction)?).copied()
    }

    /// Gives the instruction after the call, or `None` at the end of the main routine.
    pub(super) fn leave_routine(&mut self) -> Option<usize> {
        self.close()?;
        let call = self.blocks.last()?.pc;
        self.close()?;
        Some(call + 1)
    }
}

impl LoopSummary {
    /// Adds what a turn changed between its top and its bottom, and says whether any of it is new.
    fn absorb(&mut self, mut top: State, bottom: &State) -> bool {
        let mut has_grown = false;
        for (slot, (before, after)) in top.values.iter().zip(&bottom.values).enumerate() {
            if before != after {
                let taint = before.taint | after.taint;
                has_grown |= self.carried.insert(slot, taint) != Some(taint);
            }
        }
        for &split in &bottom.splits {
            if top.add_split(split) {
                self.splits.push(split);
                has_grown = true;
            }
        }
        has_grown
    }
}
