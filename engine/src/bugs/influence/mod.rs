//! Which ids and inputs influence each instruction: whether it runs, the address that it uses, and what it computes.
//!
//! This is a taint analysis over structured control flow. It errs towards too much influence:
//!
//! - A result comes from all of its sources.
//! - Where paths meet, a register that one of them wrote also comes from what chose the path.
//! - A load comes from the resource's contents, from the inputs in its address, and from all that is stored there.
//! - In a program that is too large to follow, everything also comes from something untraced.

mod flow;
mod inputs;
mod values;

use lanewise_program::program::{Instruction, Program, Slot};
use lanewise_scenario::Scenario;
use rustc_hash::FxHashMap;

use flow::{Block, LoopSummary, Registers};
pub use inputs::{Input, InputId, InputTable, Origins};
pub use values::{Memory, memory_of};

/// How many instructions one round may visit, and registers copy.
const MOST_WORK: usize = 4_000_000;
/// The same for all the rounds that carry influences round a program's loops and through its memory.
const MOST_WORK_IN_ALL: usize = 4 * MOST_WORK;

/// What influences one instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Influence {
    /// What decides which threads run it, and how often.
    pub guard: Origins,
    /// The part of `guard` that ends the loops around it.
    pub loop_exits: Origins,
    pub address: Origins,
    /// What a store or an atomic puts in memory.
    pub stored: Origins,
}

/// Hears each instruction, with the origins of its sources by operand and position.
pub type Listener<'a> = &'a mut dyn FnMut(&Instruction, &[[Origins; 4]]);

pub struct Influences {
    pub inputs: InputTable,
    /// By pass, then by instruction.
    pub passes: Vec<Vec<Influence>>,
}

impl Influences {
    pub fn of(scenario: &Scenario, listener: Listener) -> Influences {
        let mut influences = Influences {
            inputs: InputTable::default(),
            passes: Vec::new(),
        };
        let mut stored_in_uavs = FxHashMap::default();
        let mut is_complete = true;
        for pass in &scenario.passes {
            let mut walker =
                Walker::new(&pass.program, &mut influences.inputs, &mut stored_in_uavs);
            let mut work = 0;
            while walker.walk(&mut |_, _| {}) && work <= MOST_WORK_IN_ALL {
                work += walker.work;
            }
            walker.walk(listener);
            // A later pass reads what this one stores.
            is_complete &= !walker.has_grown && walker.work <= MOST_WORK;
            if !is_complete {
                for influence in &mut walker.influences {
                    influence.guard.has_untraced = true;
                }
            }
            influences.passes.push(walker.influences);
        }
        influences
    }
}

struct Walker<'a> {
    program: &'a Program,
    inputs: &'a mut InputTable,
    influences: Vec<Influence>,
    stored_in_uavs: &'a mut FxHashMap<Slot, Origins>,
    stored_in_shared: FxHashMap<u32, Origins>,
    stored_in_arrays: FxHashMap<u32, Origins>,
    /// By the index of the `loop`.
    loops: FxHashMap<usize, LoopSummary>,
    /// `None` where no thread can be.
    registers: Option<Registers>,
    blocks: Vec<Block>,
    /// Counts the instructions visited in this round, and so dates each write.
    clock: u32,
    work: usize,
    /// Whether this round has added to anything that an earlier instruction reads.
    has_grown: bool,
}

impl<'a> Walker<'a> {
    fn new(
        program: &'a Program,
        inputs: &'a mut InputTable,
        stored_in_uavs: &'a mut FxHashMap<Slot, Origins>,
    ) -> Walker<'a> {
        Walker {
            program,
            inputs,
            influences: vec![Influence::default(); program.code.len()],
            stored_in_uavs,
            stored_in_shared: FxHashMap::default(),
            stored_in_arrays: FxHashMap::default(),
            loops: FxHashMap::default(),
            registers: None,
            blocks: Vec::new(),
            clock: 0,
            work: 0,
            has_grown: false,
        }
    }

    /// Visits each instruction once for each call that leads to it. Says whether another round is needed.
    fn walk(&mut self, listener: Listener) -> bool {
        self.has_grown = false;
        self.work = 0;
        self.begin();
        let program = self.program;
        let mut next = Some(0);
        while let Some(pc) = next.filter(|_| self.work <= MOST_WORK) {
            let Some(instruction) = program.code.get(pc) else {
                next = self.leave_routine();
                continue;
            };
            self.clock += 1;
            self.work += 1;
            let sources = self.sources(instruction);
            listener(instruction, &sources);
            if self.registers.is_some() {
                self.note_guard(pc);
                self.compute(pc, instruction, &sources);
            }
            let condition = sources.first().map(|first| first[0]).unwrap_or_default();
            next = self.follow_flow(pc, instruction, condition);
        }
        self.has_grown && self.work <= MOST_WORK
    }
}

/// Adds to a set, and says whether that changed it.
fn grow(set: &mut Origins, more: Origins) -> bool {
    let before = *set;
    *set |= more;
    *set != before
}
