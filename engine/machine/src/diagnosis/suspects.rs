//! What the text of one pass says about the accesses on a race's lines.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::machine::AccessKind;
use crate::machine::code::{Bound, Code, Flow, Follow, Memory, MemoryOp, Slicer, Structure};
use lanewise_program::finding::{Finding, Space};
use lanewise_program::isa::Operation;

/// How many stores are examined for being the second half of an update.
const MOST_STORES: usize = 64;

/// The loads that a store follows from, all of the memory that it writes.
#[derive(Default)]
pub(super) struct Sources {
    /// Its value is made from these.
    pub value: BTreeSet<u32>,
    /// These decide whether it is made, or what it stores.
    pub decision: BTreeSet<u32>,
}

pub(super) struct Suspects<'a> {
    pub code: &'a Code,
    pub slicer: Slicer<'a>,
    /// The finding's two lines, which may be the same.
    pub lines: [u32; 2],
    /// The accesses on those lines.
    pub accesses: BTreeSet<u32>,
    /// The loads of the memories that the lines touch.
    pub loads: BTreeSet<u32>,
    /// By store, for the stores to the memories that the lines touch.
    pub sources: FxHashMap<u32, Sources>,
    /// Reads that can make one of the accesses wait, or pick its address: those of a lock, a flag or a ticket.
    pub acquires: BTreeSet<u32>,
    /// Writes to the memories of those reads.
    pub releases: BTreeSet<u32>,
    /// The ends of the loops that hold both lines.
    pub loop_ends: BTreeSet<u32>,
}

impl<'a> Suspects<'a> {
    /// `None` unless the pass has an access on each of the finding's lines.
    pub fn new(code: &'a Code, finding: &Finding) -> Option<Suspects<'a>> {
        let lines = [*finding.lines.first()?, *finding.lines.last()?];
        let on_line = |line: u32| {
            let ops = (0..).zip(&code.ops);
            ops.filter(move |(_, op)| op.line == line && op.memory().is_some())
                .map(|(pc, _)| pc)
        };
        on_line(lines[0]).next().and(on_line(lines[1]).next())?;
        let slicer = code.slicer();
        let [first_loops, second_loops] = lines.map(|line| {
            let loops = on_line(line).flat_map(|pc| slicer.loops_around(pc));
            loops
                .map(|block| slicer.end_of(block))
                .collect::<BTreeSet<u32>>()
        });
        let mut suspects = Suspects {
            code,
            slicer,
            lines,
            accesses: lines.into_iter().flat_map(on_line).collect(),
            loads: BTreeSet::new(),
            sources: FxHashMap::default(),
            acquires: BTreeSet::new(),
            releases: BTreeSet::new(),
            loop_ends: &first_loops & &second_loops,
        };
        suspects.find_sources();
        suspects.find_hand_overs();
        Some(suspects)
    }

    pub fn kind(&self, pc: u32) -> AccessKind {
        self.code.memory_op(pc).kind
    }

    fn memory(&self, pc: u32) -> Memory {
        self.code.memory_op(pc).site.memory
    }

    /// The distinct memories of some accesses.
    fn memories(&self, accesses: &BTreeSet<u32>) -> Vec<Memory> {
        let mut memories: Vec<Memory> = Vec::new();
        for memory in accesses.iter().map(|&pc| self.memory(pc)) {
            if !memories.iter().any(|known| known.is_same_as(memory)) {
                memories.push(memory);
            }
        }
        memories
    }

    fn find_sources(&mut self) {
        let memories = self.memories(&self.accesses);
        for (pc, access) in self.slicer.accesses() {
            let is_touched = memories.iter().any(|it| it.is_same_as(access.site.memory));
            if access.kind == AccessKind::Load && is_touched {
                self.loads.insert(pc);
            }
        }
        let writes = memories.iter().flat_map(|&it| self.slicer.writes_to(it));
        let mut stores: Vec<_> = writes
            .filter(|(_, it)| it.kind == AccessKind::Store)
            .collect();
        stores.sort_by_key(|(pc, _)| !self.accesses.contains(pc));
        for (pc, store) in stores.into_iter().take(MOST_STORES) {
            let mut value = self.slicer.slice(Follow::Values);
            value.add_operands(pc, &store.values);
            let mut decision = self.slicer.slice(Follow::Branches);
            decision.add_operands(pc, &store.values);
            decision.add_guards(pc);
            decision.add_waits(pc);
            let is_source = |&pc: &u32| {
                self.code.op(pc).memory().is_some_and(|load| {
                    load.kind == AccessKind::Load && load.site.memory.is_same_as(store.site.memory)
                })
            };
            let sources = Sources {
                value: value.finish().into_iter().filter(is_source).collect(),
                decision: decision.finish().into_iter().filter(is_source).collect(),
            };
            self.sources.insert(pc, sources);
        }
    }

    fn find_hand_overs(&mut self) {
        let mut gates = self.slicer.slice(Follow::Memory);
        let mut addresses = self.slicer.slice(Follow::Memory);
        for &pc in &self.accesses {
            gates.add_guards(pc);
            gates.add_waits(pc);
            addresses.add_operands(pc, &self.code.memory_op(pc).site.address);
        }
        let kind = |pc: u32| self.code.op(pc).memory().map(|access| access.kind);
        let is_atomic = |pc: &u32| matches!(kind(*pc), Some(AccessKind::Atomic(_)));
        // A plain load is taken for a flag only if it decides a branch, and is not itself a side of the race.
        let is_flag = |pc: &u32| kind(*pc) == Some(AccessKind::Load) && !self.accesses.contains(pc);
        let gates = gates
            .finish()
            .into_iter()
            .filter(|pc| is_atomic(pc) || is_flag(pc));
        let acquires = gates
            .chain(addresses.finish().into_iter().filter(is_atomic))
            .collect();
        let memories = self.memories(&acquires);
        let writes = memories.iter().flat_map(|&it| self.slicer.writes_to(it));
        let releases = writes.map(|(pc, _)| pc);
        self.releases = releases
            .filter(|pc| is_atomic(pc) || !self.accesses.contains(pc))
            .collect();
        self.acquires = acquires;
    }

    pub fn may_hand_over(&self) -> bool {
        !self.releases.is_empty()
    }

    /// Whether two instructions stand in different arms of one `if` or `switch`, so that neither is meant to go first.
    pub fn are_alternatives(&self, a: u32, b: u32) -> bool {
        let between = a.min(b)..a.max(b);
        let mut shared = self.slicer.blocks_around(a);
        let shared = shared.find(|&block| self.slicer.blocks_around(b).any(|it| it == block));
        let is_choice =
            |&block: &u32| matches!(self.code.op(block).flow(), Some(Flow::If | Flow::Switch(_)));
        shared.filter(is_choice).is_some_and(|block| {
            Structure::arms(&self.code.structure.links, block).any(|arm| between.contains(&arm))
        })
    }

    /// Whether a read is repeated until another thread changes the word, in a loop that does nothing else.
    pub fn is_poll(&self, pc: u32) -> bool {
        let Some(block) = self.slicer.loops_around(pc).next() else {
            return false;
        };
        let body = block..self.slicer.end_of(block);
        let mut exits = self.slicer.slice(Follow::Branches);
        for exit in self.slicer.exits_of(block) {
            exits.add_branch(exit);
        }
        let exits = exits.finish();
        let counts =
            |pc: &u32| self.code.program().code[*pc as usize].operation() == Operation::Iadd;
        let is_other_write = |other: u32| {
            let access = self.code.op(other).memory();
            other != pc && access.is_some_and(|it| it.kind != AccessKind::Load)
        };
        exits.contains(&pc)
            && !exits.range(body.clone()).any(counts)
            && !body.into_iter().any(is_other_write)
    }

    /// The accesses on a line that can reach a memory.
    pub fn on_line(&self, line: u32, space: Space) -> Vec<u32> {
        let reaches = |access: &MemoryOp| match (access.site.memory, space) {
            (Memory::Shared(a), Space::Shared { index, .. }) => a == index,
            (Memory::View(Bound::Fixed(a)), Space::Uav(index)) => a == Some(index),
            (Memory::View(Bound::Indexed { .. }), Space::Uav(_)) => true,
            _ => false,
        };
        let is_wanted =
            |&pc: &u32| self.code.op(pc).line == line && reaches(self.code.memory_op(pc));
        self.accesses.iter().copied().filter(is_wanted).collect()
    }
}
