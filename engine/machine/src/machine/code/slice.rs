//! Backward slices: the instructions that a value, or the running of an instruction, can depend on.
//!
//! A slice follows rows back along one thread's paths, so it may hold more than any run uses. It is meant for
//! explanations. No proof may rest on one, because a slice that reaches [`MOST_WORK`] is cut short.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Bound, Effect, Flow, Memory, MemoryOp, Micro, Op, Row, Site, Src, Structure, Table};
use crate::machine::event::AccessKind;

/// How many pairs of an instruction and a row one slice visits.
const MOST_WORK: usize = 200_000;

/// How far a slice goes. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Follow {
    /// To the instructions that wrote the rows, and no further.
    Definitions,
    /// Through operands and addresses.
    Values,
    /// Through the branches that decide whether an instruction of the slice runs.
    Branches,
    /// From a read of shared memory to every write of that memory.
    Memory,
}

/// An instruction that leaves a block early.
struct Jump {
    pc: u32,
    /// The instructions that it can keep from running.
    skips: Range<u32>,
    /// The loop or switch that it leaves; `None` for a return.
    target: Option<u32>,
}

pub(crate) struct Slicer<'a> {
    ops: &'a [Op],
    structure: &'a Structure,
    first_temp: Row,
    predecessors: Vec<Vec<u32>>,
    /// For each instruction, the `if`, `loop`, `switch` or label that it stands in.
    parents: Vec<Option<u32>>,
    jumps: Vec<Jump>,
}

impl<'a> Slicer<'a> {
    pub fn new(ops: &'a [Op], structure: &'a Structure, first_temp: Row) -> Slicer<'a> {
        let mut slicer = Slicer {
            ops,
            structure,
            first_temp,
            predecessors: vec![Vec::new(); ops.len()],
            parents: Vec::with_capacity(ops.len()),
            jumps: Vec::new(),
        };
        let mut parent = None;
        for (pc, op) in (0..).zip(ops) {
            for &next in &structure.successors[pc as usize] {
                slicer.predecessors[next as usize].push(pc);
            }
            slicer.parents.push(parent);
            match op.flow() {
                Some(Flow::If | Flow::Loop | Flow::Switch(_)) => parent = Some(pc),
                Some(Flow::Boundary { .. }) => {
                    slicer.parents[pc as usize] = None;
                    parent = Some(pc);
                }
                Some(Flow::EndIf | Flow::EndLoop | Flow::EndSwitch) => {
                    parent = parent.and_then(|block| slicer.parents[block as usize]);
                }
                Some(flow) => slicer.jumps.extend(slicer.jump(pc, flow)),
                None => {}
            }
        }
        slicer
    }

    fn jump(&self, pc: u32, flow: Flow) -> Option<Jump> {
        let is_switch = |block: &u32| matches!(self.flow(*block), Some(Flow::Switch(_)));
        let (skips, target) = match flow {
            Flow::Break => {
                let mut blocks = self.blocks_around(pc);
                let block = blocks.find(|block| self.is_loop(*block) || is_switch(block))?;
                let from = if self.is_loop(block) { block } else { pc };
                (from..self.end_of(block), Some(block))
            }
            Flow::Continue => {
                let block = self.loops_around(pc).next()?;
                (pc..self.end_of(block), Some(block))
            }
            Flow::Return | Flow::Discard => {
                let from = self.loops_around(pc).last().unwrap_or(pc);
                let body_end = match flow {
                    Flow::Return => self.structure.successors[pc as usize][0],
                    _ => self.ops.len() as u32,
                };
                (from..body_end, None)
            }
            _ => return None,
        };
        Some(Jump { pc, skips, target })
    }

    fn flow(&self, pc: u32) -> Option<Flow> {
        self.ops[pc as usize].flow()
    }

    fn is_loop(&self, pc: u32) -> bool {
        self.flow(pc) == Some(Flow::Loop)
    }

    pub fn end_of(&self, block: u32) -> u32 {
        self.structure.links[block as usize].partner
    }

    /// The blocks that an instruction stands in, innermost first.
    pub fn blocks_around(&self, pc: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.parents[pc as usize], |&block| {
            self.parents[block as usize]
        })
    }

    pub fn loops_around(&self, pc: u32) -> impl Iterator<Item = u32> {
        self.blocks_around(pc).filter(|&block| self.is_loop(block))
    }

    /// The jumps that can end a loop.
    pub fn exits_of(&self, block: u32) -> impl Iterator<Item = u32> {
        let body = block..self.end_of(block);
        let leaves = move |jump: &&Jump| match self.flow(jump.pc) {
            Some(Flow::Break) => jump.target == Some(block),
            Some(Flow::Return) => body.contains(&jump.pc),
            _ => false,
        };
        self.jumps.iter().filter(leaves).map(|jump| jump.pc)
    }

    /// Every instruction that reaches shared memory.
    pub fn accesses(&self) -> impl Iterator<Item = (u32, &'a MemoryOp)> + use<'a> {
        let numbered = (0..).zip(self.ops);
        numbered.filter_map(|(pc, op)| Some((pc, op.memory()?)))
    }

    /// The stores and atomics that can reach a memory.
    pub fn writes_to(&self, memory: Memory) -> impl Iterator<Item = (u32, &'a MemoryOp)> + use<'a> {
        self.accesses().filter(move |(_, access)| {
            access.kind != AccessKind::Load && access.site.memory.is_same_as(memory)
        })
    }

    pub fn slice(&self, follow: Follow) -> Slice<'_> {
        Slice {
            slicer: self,
            follow,
            stops: &[],
            found: BTreeSet::new(),
            wanted: Vec::new(),
            visited: FxHashSet::default(),
            guarded: FxHashSet::default(),
            work: 0,
        }
    }
}

/// A slice in the making: name what it starts from, then call [`Slice::finish`].
pub(crate) struct Slice<'a> {
    slicer: &'a Slicer<'a>,
    follow: Follow,
    /// No path goes back through these instructions.
    stops: &'a [u32],
    found: BTreeSet<u32>,
    /// Rows whose values just after an instruction matter.
    wanted: Vec<(u32, Row)>,
    visited: FxHashSet<(u32, Row)>,
    /// Instructions whose guards have been added.
    guarded: FxHashSet<u32>,
    work: usize,
}

impl<'a> Slice<'a> {
    pub fn stopping_at(self, stops: &'a [u32]) -> Slice<'a> {
        Slice { stops, ..self }
    }

    /// Starts from operands of an instruction's access or test.
    pub fn add_operands(&mut self, pc: u32, operands: &[Src]) {
        let mut rows = Vec::new();
        self.read(&mut rows, operands);
        self.undo(&self.slicer.ops[pc as usize].before, &mut rows);
        self.want_before(pc, &rows);
    }

    /// Starts from a row as it is before an instruction.
    pub fn add_row(&mut self, pc: u32, row: Row) {
        self.want_before(pc, &[row]);
    }

    /// Starts from a branch: its test, and the tests of the blocks that it stands in.
    pub fn add_branch(&mut self, pc: u32) {
        for branch in [pc].into_iter().chain(self.slicer.blocks_around(pc)) {
            let test = match self.slicer.ops[branch as usize].effect {
                Effect::Flow(Flow::Switch(selector), _) => selector,
                Effect::Flow(_, Some(test)) => test.value,
                _ => continue,
            };
            if self.found.insert(branch) {
                self.add_operands(branch, &[test]);
            }
        }
    }

    /// Starts from the branches that decide whether an instruction runs.
    pub fn add_guards(&mut self, pc: u32) {
        if self.work > MOST_WORK || !self.guarded.insert(pc) {
            return;
        }
        let slicer = self.slicer;
        self.work += slicer.jumps.len() / 16;
        self.add_branch(pc);
        for jump in &slicer.jumps {
            if jump.skips.contains(&pc) {
                self.add_branch(jump.pc);
            }
        }
        let outermost = slicer.blocks_around(pc).last();
        let label = outermost.filter(|&it| matches!(slicer.flow(it), Some(Flow::Boundary { .. })));
        let Some(label) = label else { return };
        for &caller in slicer
            .predecessors
            .get(label as usize + 1)
            .into_iter()
            .flatten()
        {
            // Calls cannot be recursive, but a chain of them can be long.
            let is_call = matches!(slicer.flow(caller), Some(Flow::Call { .. }));
            self.work += MOST_WORK / 256;
            if is_call {
                self.add_guards(caller);
            }
        }
    }

    /// Starts from the exits of every loop that ends before an instruction, as a wait for a lock or flag does.
    pub fn add_waits(&mut self, pc: u32) {
        let slicer = self.slicer;
        self.work += slicer.jumps.len() / 16;
        for jump in &slicer.jumps {
            let ends_before = |block| slicer.is_loop(block) && slicer.end_of(block) < pc;
            if jump.target.is_some_and(ends_before) {
                self.add_branch(jump.pc);
            }
        }
    }

    /// The instructions of the slice.
    pub fn finish(mut self) -> BTreeSet<u32> {
        while let Some((pc, row)) = self.wanted.pop()
            && self.work <= MOST_WORK
        {
            self.work += 1;
            self.visit(pc, row);
        }
        self.found
    }

    fn visit(&mut self, pc: u32, row: Row) {
        let op = &self.slicer.ops[pc as usize];
        let mut rows = vec![row];
        let mut defines = false;
        if let Some(access) = op.memory() {
            defines = self.undo(&access.after, &mut rows);
            let results: Vec<Row> = access.results.iter().flatten().copied().collect();
            if self.write(&mut rows, &results) {
                self.read_site(&mut rows, &access.site);
                if self.follow == Follow::Memory && !self.found.contains(&pc) {
                    self.add_writes_to(access.site.memory);
                }
            }
        }
        defines |= self.undo(&op.before, &mut rows);
        if defines {
            self.found.insert(pc);
            match self.follow {
                Follow::Definitions => return,
                Follow::Values => {}
                Follow::Branches | Follow::Memory => self.add_guards(pc),
            }
        }
        self.want_before(pc, &rows);
    }

    fn add_writes_to(&mut self, memory: Memory) {
        self.work += self.slicer.ops.len() / 16;
        for (pc, write) in self.slicer.writes_to(memory) {
            // An atomic is in the slice only if its result is.
            self.found
                .extend((write.kind == AccessKind::Store).then_some(pc));
            self.add_operands(pc, &write.values);
            self.add_guards(pc);
        }
    }

    fn want_before(&mut self, pc: u32, rows: &[Row]) {
        for &earlier in &self.slicer.predecessors[pc as usize] {
            for &row in rows {
                if !self.stops.contains(&earlier) && self.visited.insert((earlier, row)) {
                    self.wanted.push((earlier, row));
                }
            }
        }
    }

    /// Row 0 stands for every row of every `x#`, since their indices are not known.
    fn tracked(&self, row: Row) -> Row {
        if row < self.slicer.first_temp { 0 } else { row }
    }

    /// Goes back over a write, and says whether it was to a wanted row.
    fn write(&self, rows: &mut Vec<Row>, written: &[Row]) -> bool {
        let is_wanted = written.iter().any(|&row| rows.contains(&self.tracked(row)));
        rows.retain(|row| *row < self.slicer.first_temp || !written.contains(row));
        is_wanted
    }

    fn read(&self, rows: &mut Vec<Row>, sources: &[Src]) {
        for &source in sources {
            if let Src::Row(row) = source
                && !rows.contains(&self.tracked(row))
            {
                rows.push(self.tracked(row));
            }
        }
    }

    fn read_site(&self, rows: &mut Vec<Row>, site: &Site) {
        self.read(rows, &site.address);
        if let Memory::View(Bound::Indexed { index, .. }) = site.memory {
            self.read(rows, &[index.base]);
        }
    }

    /// Turns the rows wanted after micro-operations into those wanted before, and says whether any was written.
    fn undo(&self, micros: &[Micro], rows: &mut Vec<Row>) -> bool {
        let mut defines = false;
        for micro in micros.iter().rev() {
            let (written, sources) = footprint(micro);
            if self.write(rows, written) {
                defines = true;
                self.read(rows, &sources);
            }
        }
        defines
    }
}

/// The rows that a micro-operation writes, and what it makes them from.
fn footprint(micro: &Micro) -> (&[Row], Vec<Src>) {
    use std::slice::from_ref as one;
    match micro {
        Micro::Compute(compute) => (one(&compute.to), compute.inputs.to_vec()),
        Micro::Wave(wave) => (
            one(&wave.to),
            [&wave.value[..], &wave.selector[..]].concat(),
        ),
        Micro::Copy { from, to } => (one(to), vec![*from]),
        Micro::Fetch {
            table: Table::Indexable(array),
            index,
            to,
            ..
        } => (one(to), vec![index.base, Src::Row(array.first)]),
        Micro::Fetch { index, to, .. } => (one(to), vec![index.base]),
        Micro::Put {
            array, index, from, ..
        } => (one(&array.first), vec![index.base, *from]),
        Micro::Read { site, to, .. } => (one(to), site.address.to_vec()),
        Micro::Texture(read) => (&read.to, read.sources.concat()),
        Micro::Encode { from, to, .. } | Micro::Decode { from, to, .. } => (to, from.to_vec()),
    }
}

impl Memory {
    /// Whether two operands name one memory, or one range of them.
    pub fn is_same_as(self, other: Memory) -> bool {
        match (self, other) {
            (Memory::Shared(a), Memory::Shared(b)) => a == b,
            (Memory::View(a), Memory::View(b)) | (Memory::Counter(a), Memory::Counter(b)) => {
                match (a, b) {
                    (Bound::Fixed(a), Bound::Fixed(b)) => a == b,
                    (Bound::Indexed { first: a, .. }, Bound::Indexed { first: b, .. }) => a == b,
                    _ => false,
                }
            }
            _ => false,
        }
    }
}
