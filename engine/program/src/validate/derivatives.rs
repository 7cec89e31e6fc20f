//! Values read from a UAV must not feed a derivative (spec 16.13), since helper pixels do not get them right.
//!
//! This follows such values through registers, component by component and along every path, until nothing changes.

use rustc_hash::FxHashMap;

use super::Checker;
use super::calls::label_of;
use super::declared::Declared;
use super::instruction::{components_at, componentwise_positions};
use crate::coordinates;
use crate::diagnostic::Span;
use crate::isa::{Operation, RoleKind};
use crate::program::{File, Instruction, Operand, Program, ResourceKind, Stage};

/// Each sweep carries values once more round every loop and call. Any left after these are not reported.
const MAX_SWEEPS: usize = 16;

/// One bit for each `x#`, then one for each component of each `r#`.
#[derive(Clone, Default)]
struct Tainted(Vec<u64>);

impl Tainted {
    fn get(&self, bit: usize) -> bool {
        self.0
            .get(bit / 64)
            .is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    fn set(&mut self, bit: usize, value: bool) {
        if value != self.get(bit) {
            self.0.resize(self.0.len().max(bit / 64 + 1), 0);
            self.0[bit / 64] ^= 1 << (bit % 64);
        }
    }

    /// Whether it gained anything.
    fn join(&mut self, other: &Tainted) -> bool {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0
            .iter_mut()
            .zip(&other.0)
            .fold(false, |gained, (word, &more)| {
                let new = more & !*word;
                *word |= more;
                gained || new != 0
            })
    }
}

/// A place that is reached from further down the code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meeting {
    LoopTop(usize),
    Entry(u32),
    Return(u32),
}

struct Block {
    operation: Operation,
    pc: usize,
    /// What holds on the paths that have not yet gone into it.
    before: Tainted,
    /// What holds on the paths that have left it.
    after: Tainted,
}

struct Sweep<'a> {
    program: &'a Program,
    declared: &'a Declared<'a>,
    now: Tainted,
    blocks: Vec<Block>,
    routine: Option<u32>,
    meetings: FxHashMap<Meeting, Tainted>,
    changed: bool,
}

impl Checker<'_> {
    pub(super) fn derivatives(&mut self) {
        let program = self.program;
        if program.profile.stage != Stage::Pixel || !program.code.iter().any(reads_uav) {
            return;
        }
        let (now, meetings) = Default::default();
        let mut sweep = Sweep {
            program,
            declared: &self.declared,
            now,
            blocks: Vec::new(),
            routine: None,
            meetings,
            changed: true,
        };
        let mut fed = Vec::new();
        for _ in 0..MAX_SWEEPS {
            if std::mem::take(&mut sweep.changed) {
                fed = sweep.run();
            }
        }
        for (operation, span) in fed {
            let message = format!(
                "`{}` takes a derivative of a value that comes from a UAV, which Direct3D does not allow.",
                operation.mnemonic()
            );
            self.warn(
                span,
                message,
                "Read the value from a `t#`, or sample with `sample_l`, which needs no derivative.",
            );
        }
    }
}

fn reads_uav(instruction: &Instruction) -> bool {
    let operation = instruction.operation();
    let is_uav = operation
        .memory_operand()
        .is_some_and(|at| instruction.arguments()[at].register.file == File::Uav);
    is_uav
        && operation.info().destinations > 0
        && !matches!(operation, Operation::Bufinfo | Operation::Resinfo)
}

impl Sweep<'_> {
    /// The derivatives that UAV data reaches.
    fn run(&mut self) -> Vec<(Operation, Span)> {
        (self.now, self.routine) = (Tainted::default(), None);
        let mut fed = Vec::new();
        for (pc, instruction) in self.program.code.iter().enumerate() {
            let positions = componentwise_positions(instruction);
            if instruction
                .operation()
                .differentiated_operand()
                .is_some_and(|at| self.uses(instruction, at, positions))
            {
                fed.push((instruction.operation(), instruction.span));
            }
            self.write(instruction, positions.is_some());
            self.branch(instruction, pc);
        }
        fed
    }

    /// Whether a source is tainted at these positions, or by default at those that the instruction reads.
    fn uses(&self, instruction: &Instruction, at: usize, positions: Option<u8>) -> bool {
        let operation = instruction.operation();
        let texture = operation.memory_operand().and_then(|memory| {
            self.declared
                .resource(&instruction.arguments()[memory].register)
        });
        let positions =
            positions.unwrap_or(match (operation, texture.map(|texture| texture.kind)) {
                (Operation::Dp2, _) => 0b11,
                (Operation::Dp3, _) => 0b111,
                (_, Some(ResourceKind::View { dimension, .. })) if operation.reads_texture() => {
                    coordinates::positions_read(instruction, dimension, at)
                }
                _ => 0b1111,
            });
        self.is_tainted(&instruction.arguments()[at], positions)
    }

    fn is_tainted(&self, operand: &Operand, positions: u8) -> bool {
        let mut relatives = operand
            .register
            .indices
            .iter()
            .filter_map(|index| index.relative.as_deref());
        let components = components_at(operand.selection, positions);
        relatives.any(|relative| self.is_tainted(relative, 1))
            || (0..4).any(|component| {
                components >> component & 1 == 1
                    && self
                        .bit(operand, component)
                        .is_some_and(|bit| self.now.get(bit))
            })
    }

    fn bit(&self, operand: &Operand, component: usize) -> Option<usize> {
        let (arrays, number) = (&self.program.indexable_temps, operand.register.number());
        match operand.register.file {
            File::IndexableTemp => self.declared.place(&operand.register),
            File::Temp => Some(arrays.len() + number as usize * 4 + component),
            _ => None,
        }
    }

    fn write(&mut self, instruction: &Instruction, is_componentwise: bool) {
        let info = instruction.operation().info();
        if info.destinations == 0 {
            return;
        }
        let results = [0, 1, 2, 3].map(|component| {
            let mut sources =
                (0..info.operands.len()).filter(|&at| info.operands[at].kind == RoleKind::Source);
            reads_uav(instruction)
                || sources.any(|at| {
                    self.uses(instruction, at, is_componentwise.then_some(1 << component))
                })
        });
        for operand in &instruction.arguments()[..info.destinations] {
            for component in
                (0..4).filter(|component| operand.selection.mask() >> component & 1 == 1)
            {
                // One element of an array does not clear the rest.
                let stays = operand.register.file == File::IndexableTemp && !results[component];
                if let Some(bit) = self.bit(operand, component).filter(|_| !stays) {
                    self.now.set(bit, results[component]);
                }
            }
        }
    }

    fn send(&mut self, meeting: Meeting) {
        self.changed |= self.meetings.entry(meeting).or_default().join(&self.now);
    }

    fn received(&self, meeting: Meeting) -> Tainted {
        self.meetings.get(&meeting).cloned().unwrap_or_default()
    }

    fn branch(&mut self, instruction: &Instruction, pc: usize) -> Option<()> {
        use Operation::*;
        let operation = instruction.operation();
        let block = |before| Block {
            operation,
            pc,
            before,
            after: Tainted::default(),
        };
        match operation {
            If | Switch => self.blocks.push(block(self.now.clone())),
            Loop => {
                self.now.join(&self.received(Meeting::LoopTop(pc)));
                self.blocks.push(block(Tainted::default()));
            }
            Else => {
                let block = self.blocks.last_mut()?;
                block.after = std::mem::replace(&mut self.now, std::mem::take(&mut block.before));
            }
            Case | Default => _ = self.now.join(&self.blocks.last()?.before),
            Endif | Endswitch => {
                let block = self.blocks.pop()?;
                self.now.join(&block.before);
                self.now.join(&block.after);
            }
            Endloop => {
                let block = self.blocks.pop()?;
                self.send(Meeting::LoopTop(block.pc));
                self.now = block.after;
            }
            Break | Breakc => {
                _ = self
                    .blocks
                    .iter_mut()
                    .rfind(|block| block.operation != If)?
                    .after
                    .join(&self.now)
            }
            Continue | Continuec => self.send(Meeting::LoopTop(
                self.blocks
                    .iter()
                    .rfind(|block| block.operation == Loop)?
                    .pc,
            )),
            Call | Callc => {
                let label = label_of(instruction)?;
                self.send(Meeting::Entry(label));
                self.now.join(&self.received(Meeting::Return(label)));
            }
            Label => {
                self.routine = label_of(instruction);
                self.now = self.received(Meeting::Entry(self.routine?));
            }
            Ret | Retc => self
                .routine
                .into_iter()
                .for_each(|label| self.send(Meeting::Return(label))),
            _ => {}
        }
        if matches!(operation, Break | Continue | Ret) {
            self.now = Tainted::default();
        }
        Some(())
    }
}
