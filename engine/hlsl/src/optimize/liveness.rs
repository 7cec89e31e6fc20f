//! Which components of which temporaries can still matter, by a pass backwards that repeats each loop until it
//! agrees with itself.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Budget, TooMuchWork};
use crate::ir::{Indexed, Instr, Op, Operand, Role, Shader};
use lanewise_program::isa::Operation;

pub struct Liveness {
    /// For each instruction, 0 if it can go, else the components of its destination that are used or must be written.
    /// For a note, the components of its two sources that are live, four bits each.
    pub needed: Vec<u8>,
    /// For each slot, from its first to its last moment. Instruction `i` reads at `2i + 1` and writes at `2i + 2`.
    pub spans: Vec<Range<u32>>,
}

/// Temporaries and their live components.
type Snapshot = Vec<(u32, u8)>;

/// A set that is quick to change, to list and to empty.
struct Live {
    masks: Vec<u8>,
    /// Every temporary whose mask is not empty, and some that were lately, perhaps twice.
    members: Vec<u32>,
}

impl Live {
    fn add(&mut self, temp: u32, mask: u8) {
        if self.masks[temp as usize] == 0 {
            self.members.push(temp);
        }
        self.masks[temp as usize] |= mask;
    }

    fn take(&mut self) -> Snapshot {
        let mut snapshot = Vec::with_capacity(self.members.len());
        for &temp in &self.members {
            match std::mem::take(&mut self.masks[temp as usize]) {
                0 => {}
                mask => snapshot.push((temp, mask)),
            }
        }
        self.members.clear();
        snapshot
    }

    fn join(&mut self, other: &Snapshot) {
        for &(temp, mask) in other {
            self.add(temp, mask);
        }
    }

    fn snapshot(&mut self) -> Snapshot {
        let snapshot = self.take();
        self.join(&snapshot);
        snapshot
    }

    /// The components of an operand that are live.
    fn components(&self, operand: &Operand) -> u8 {
        operand
            .temp()
            .map_or(0b1111, |temp| operand.positions_in(self.masks[temp]))
    }
}

/// A construct whose end has been passed, going backwards.
struct Frame {
    end: usize,
    op: Op,
    after: Snapshot,
    /// What is live where its `else` or its cases begin.
    branches: Snapshot,
    /// It has an `else` or a `default`.
    is_exhaustive: bool,
    kept_before: usize,
}

struct Analysis<'a> {
    shader: &'a Shader,
    indexed: Vec<Option<u32>>,
    live: Live,
    frames: Vec<Frame>,
    /// What is live where each loop begins, by the index of its end.
    headers: FxHashMap<usize, Snapshot>,
    /// The instructions before this one are yet to be visited.
    next: usize,
    arrays_read: Vec<bool>,
    kept: usize,
    /// An array was found to be read, so writes to it that have been passed are needed after all.
    has_grown: bool,
    result: Liveness,
}

impl Liveness {
    pub(super) fn of(shader: &Shader, budget: &mut Budget) -> Result<Liveness, TooMuchWork> {
        Liveness::find(shader, vec![0..0; shader.temps as usize * 4], budget)
    }

    /// Enough to prune by.
    pub(super) fn without_spans(
        shader: &Shader,
        budget: &mut Budget,
    ) -> Result<Liveness, TooMuchWork> {
        Liveness::find(shader, Vec::new(), budget)
    }

    fn find(
        shader: &Shader,
        spans: Vec<Range<u32>>,
        budget: &mut Budget,
    ) -> Result<Liveness, TooMuchWork> {
        let temps = shader.temps as usize;
        let count = shader.code.len();
        let mut analysis = Analysis {
            shader,
            indexed: shader.indexed_temps(),
            live: Live {
                masks: vec![0; temps],
                members: Vec::new(),
            },
            frames: Vec::new(),
            headers: FxHashMap::default(),
            next: 0,
            arrays_read: vec![false; shader.arrays.len()],
            kept: 0,
            has_grown: true,
            result: Liveness {
                needed: vec![0; count],
                spans,
            },
        };
        while std::mem::take(&mut analysis.has_grown) {
            analysis.next = count;
            while let Some(index) = analysis.next.checked_sub(1) {
                let instr = &shader.code[index];
                analysis.next = index;
                analysis.visit(index, instr);
                budget.spend(if instr.ends_block() {
                    1 + analysis.live.members.len() / 2
                } else {
                    1
                })?;
            }
            analysis.begin(0);
        }
        Ok(analysis.result)
    }
}

impl Analysis<'_> {
    fn extend(&mut self, temp: u32, mask: u8, moment: usize) {
        let mut mask = if self.result.spans.is_empty() {
            0
        } else {
            mask
        };
        let moment = moment as u32;
        while mask != 0 {
            let span = &mut self.result.spans[(temp * 4 + mask.trailing_zeros()) as usize];
            mask &= mask - 1;
            *span = if span.end == 0 {
                moment..moment + 1
            } else {
                span.start.min(moment)..span.end.max(moment + 1)
            };
        }
    }

    /// What is live where the shader begins is read before it is written. It keeps a register that nothing has
    /// touched, so that the machine sees it as undefined.
    fn begin(&mut self, moment: usize) {
        for (temp, mask) in self.live.take() {
            self.extend(temp, mask, moment);
        }
    }

    fn array(&self, operand: &Operand) -> Option<u32> {
        self.indexed[operand.temp()?]
    }

    fn visit(&mut self, index: usize, instr: &Instr) {
        let needed = match instr.op {
            Op::Leave(_) => 1,
            Op::Note { held, .. } => {
                let own = &instr.sources[0];
                if let Some(temp) = own.temp()
                    && held != 0
                    && self.indexed[temp].is_none()
                {
                    self.live.add(temp as u32, own.mask_at(held));
                    self.extend(temp as u32, own.mask_at(held), 2 * index + 1);
                }
                let components = |source| {
                    self.array(source).map_or_else(
                        || self.live.components(source),
                        |array| self.kept_components(array),
                    )
                };
                components(&instr.sources[0]) | components(&instr.sources[1]) << 4
            }
            Op::Flow(_) | Op::Once | Op::EndOnce => u8::from(self.flow(index, instr.op)),
            _ => self.written(index, instr),
        };
        self.result.needed[index] = needed;
        if needed == 0 || instr.is_note() {
            return;
        }
        self.kept += usize::from(!matches!(
            instr.op,
            Op::Flow(Operation::Else | Operation::Endif)
        ));
        if let Op::Fetch {
            from: Indexed::Array(array),
            ..
        } = instr.op
        {
            self.read_array(array);
        }
        for source in &instr.sources {
            let Some(temp) = source.temp() else { continue };
            if let Some(array) = self.indexed[temp] {
                self.read_array(array);
                continue;
            }
            let mask = source.mask_at(if source.role == Role::PerComponent {
                needed
            } else {
                0b1111
            });
            self.live.add(temp as u32, mask);
            self.extend(temp as u32, mask, 2 * index + 1);
        }
    }

    /// An array that is read anywhere keeps all its writes, and one that is not keeps none.
    fn kept_components(&self, array: u32) -> u8 {
        if self.arrays_read[array as usize] {
            0b1111
        } else {
            0
        }
    }

    fn read_array(&mut self, array: u32) {
        self.has_grown |= !std::mem::replace(&mut self.arrays_read[array as usize], true);
    }

    /// The components that an instruction must write. Its destination is dead above it.
    fn written(&mut self, index: usize, instr: &Instr) -> u8 {
        let array = if let Op::Put { array, .. } = instr.op {
            Some(array)
        } else {
            instr.dest.and_then(|d| self.array(&d))
        };
        if let Some(array) = array {
            return self.kept_components(array);
        }
        let Some((dest, temp)) = instr.dest.and_then(|dest| Some((dest, dest.temp()?))) else {
            return 0b1111;
        };
        let used = self.live.components(&dest);
        let needed = match instr.op {
            // The channels of a texel are one access, so those that are not used need no register.
            Op::Effect(opcode) if opcode.reads_texture() => used.max(1),
            Op::Effect(_) => 0b1111,
            Op::Doubles(_) | Op::WholeWave(_) if used != 0 => 0b1111,
            _ => used,
        };
        self.extend(temp as u32, dest.mask_at(needed), 2 * index + 2);
        self.live.masks[temp] &= !dest.mask();
        needed
    }

    /// Says whether the instruction is needed: an `if` with nothing in it is not.
    fn flow(&mut self, index: usize, op: Op) -> bool {
        use Operation::*;
        match op {
            Op::Flow(Endif | Endswitch | Endloop) | Op::EndOnce => {
                let after = if op == Op::Flow(Endloop) {
                    self.live.take()
                } else {
                    self.live.snapshot()
                };
                if let Some(header) = self.headers.get(&index) {
                    self.live.join(header);
                }
                let branches = Vec::new();
                let kept_before = self.kept;
                self.frames.push(Frame {
                    end: index,
                    op,
                    after,
                    branches,
                    is_exhaustive: false,
                    kept_before,
                });
            }
            Op::Flow(Else | Case | Default) => self.branch(op),
            Op::Flow(If | Switch | Loop) | Op::Once => return self.open(index),
            Op::Flow(Break | Breakc | Continue | Continuec) => self.jump(op),
            Op::Flow(Ret) => drop(self.live.take()),
            _ => self.begin(2 * index),
        }
        true
    }

    fn branch(&mut self, op: Op) {
        let Some(frame) = self.frames.last_mut() else {
            return;
        };
        frame.is_exhaustive |= op != Op::Flow(Operation::Case);
        let here = self.live.snapshot();
        self.live.join(&frame.branches);
        frame.branches = self.live.take();
        self.live.join(if op == Op::Flow(Operation::Else) {
            &frame.after
        } else {
            &here
        });
    }

    fn jump(&mut self, op: Op) {
        use Operation::*;
        if matches!(op, Op::Flow(Break | Continue)) {
            self.live.take();
        }
        let mut outwards = self.frames.iter().rev();
        let target = match op {
            Op::Flow(Break | Breakc) => outwards
                .find(|frame| frame.op != Op::Flow(Endif))
                .map(|frame| &frame.after),
            _ => outwards
                .find(|frame| frame.op == Op::Flow(Endloop))
                .and_then(|frame| self.headers.get(&frame.end)),
        };
        if let Some(target) = target {
            self.live.join(target);
        }
    }

    fn open(&mut self, index: usize) -> bool {
        let Some(frame) = self.frames.pop() else {
            return true;
        };
        if frame.op == Op::Flow(Operation::Endloop) {
            let header = self.live.snapshot();
            for &(temp, mask) in &header {
                self.extend(temp, mask, 2 * index + 1);
                self.extend(temp, mask, 2 * frame.end + 1);
            }
            let size = |snapshot: &Snapshot| {
                snapshot
                    .iter()
                    .map(|(_, mask)| mask.count_ones())
                    .sum::<u32>()
            };
            if size(&header)
                > self
                    .headers
                    .insert(frame.end, header)
                    .as_ref()
                    .map_or(0, size)
            {
                self.live.take();
                self.live.join(&frame.after);
                self.next = frame.end + 1;
                self.kept = frame.kept_before;
            }
        } else if frame.op != Op::EndOnce {
            self.live.join(&frame.branches);
            if !frame.is_exhaustive {
                self.live.join(&frame.after);
            }
        }
        self.shader.code[index].op != Op::Flow(Operation::If) || self.kept > frame.kept_before
    }
}
