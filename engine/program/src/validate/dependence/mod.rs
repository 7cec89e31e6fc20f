//! What each value and each branch depends on: the thread that computes it, and data from a UAV.
//!
//! This is a uniformity analysis (naga and WGSL use the same word) and a taint analysis in one. Its rules:
//!
//! - Literals, constants and the group's id are the same for a whole group. A thread id varies along each axis on which
//!   the group has more than one thread.
//! - A result varies if a source does. So a load varies only if its address does, as memory may hold one value for all.
//!   An atomic that hands each thread a ticket always varies, and so does a wave operation, as a group has many waves.
//! - Flow varies from a branch on a varying value until its threads meet again. After a `break`, `continue` or `ret`
//!   that only some take, they meet at the end of the loop, the turn or the routine.
//! - Where paths meet, a register that they left different depends on whatever chose the path.
//!
//! It walks the code as a thread would, into each call and round each loop until nothing more changes. The program
//! must have passed validation.

mod flow;
mod state;
mod values;

use rustc_hash::FxHashMap;

use super::declared::Declared;
use crate::program::Program;
use flow::{Block, LoopSummary};
use state::State;
pub(super) use values::reads_uav;

/// How many instructions may be visited, and registers copied, before the analysis gives up.
const MAX_WORK: usize = 4_000_000;

/// What is known of one instruction, over every way to reach it.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub is_reached: bool,
    /// The line of a branch at which the group's threads part on the way here.
    pub parted_at: Option<u32>,
    /// For a `loop` whose end depends on UAV data: the line at which the threads parted before they entered it.
    pub uav_loop_parted_at: Option<u32>,
    pub differentiates_uav_data: bool,
}

pub(super) struct Dependence {
    /// One for each instruction. What they affirm holds even if the analysis gave up.
    pub facts: Vec<Facts>,
    pub is_complete: bool,
}

impl Dependence {
    pub fn of(program: &Program) -> Dependence {
        Dependence::analyse(program, false)
    }

    /// Takes whatever is read from a UAV or group shared memory to vary, as another thread may change it.
    pub fn distrusting_memory(program: &Program) -> Dependence {
        Dependence::analyse(program, true)
    }

    fn analyse(program: &Program, memory_varies: bool) -> Dependence {
        let mut walker = Walker {
            program,
            memory_varies,
            declared: Declared::new(program),
            routines: flow::routines(program),
            now: Some(State::new(program)),
            blocks: Vec::new(),
            loops: FxHashMap::default(),
            facts: vec![Facts::default(); program.code.len()],
            work: 0,
        };
        walker.enter_main();
        let mut next = Some(0);
        while let Some(pc) = next.filter(|_| walker.work < MAX_WORK) {
            next = walker.step(pc);
        }
        Dependence {
            facts: walker.facts,
            is_complete: next.is_none(),
        }
    }
}

struct Walker<'a> {
    program: &'a Program,
    memory_varies: bool,
    declared: Declared<'a>,
    /// The first instruction after each label.
    routines: FxHashMap<u32, usize>,
    /// `None` where no thread can be, as after a `break`.
    now: Option<State>,
    /// The open blocks and calls, outermost first.
    blocks: Vec<Block>,
    /// By [`Walker::site`]. Keeping these spares an inner loop from starting afresh in each turn of an outer one.
    loops: FxHashMap<u64, LoopSummary>,
    facts: Vec<Facts>,
    work: usize,
}

impl Walker<'_> {
    /// Visits one instruction, and gives the next.
    fn step(&mut self, pc: usize) -> Option<usize> {
        self.work += 1;
        let Some(instruction) = self.program.code.get(pc) else {
            return self.leave_routine();
        };
        if let Some(state) = &self.now {
            let facts = &mut self.facts[pc];
            facts.is_reached = true;
            facts.parted_at = facts.parted_at.or(state.parted_at());
            self.compute(instruction, pc);
        }
        self.branch(instruction, pc)
    }

    /// Names an instruction together with the calls that led to it.
    fn site(&self, pc: usize) -> u64 {
        state::number((self.blocks.last().map(Block::calls), pc))
    }
}
