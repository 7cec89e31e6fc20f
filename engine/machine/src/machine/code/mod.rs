//! A pass made ready to run: its instructions lowered to operations on rows, and what analysis says of them.

mod accesses;
mod guess;
mod liveness;
mod lower;
mod op;
mod operands;
mod sharing;
mod slice;
mod structure;
mod summary;

use std::cell::OnceCell;
use std::rc::Rc;

pub(crate) use liveness::{Liveness, Rows};
pub(crate) use op::*;
pub(crate) use sharing::Sharing;
pub(crate) use slice::{Follow, Slicer};
pub(crate) use structure::Structure;

use super::bounds::Extent;
use crate::launch::Launch;
use crate::layout::Layout;
use lanewise_program::program::{File, Program, Slot};
use lanewise_scenario::{Scenario, Setup};

/// What a row holds when its wave starts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Given {
    Input {
        file: File,
        indices: [u32; 2],
        component: u8,
    },
    Thread,
}

pub(crate) struct Code {
    pub scenario: Rc<Scenario>,
    pub pass: usize,
    pub launch: Launch,
    pub layout: Layout,
    /// How many groups can be under way at once.
    pub resident: u32,
    /// One for each instruction, then a boundary.
    pub ops: Vec<Op>,
    pub structure: Structure,
    pub sharing: Sharing,
    /// Rows of one repeated word, so that a kernel reads literals as it reads registers.
    pub constants: Vec<u32>,
    pub given: Vec<(Row, Given)>,
    /// Rows hold every `x#`, then every `r#`, then inputs and scratch values.
    pub arrays: Vec<Array>,
    pub first_temp: Row,
    pub rows: u32,
    /// Some instruction reads the registers of lanes that do not run it, as a derivative does. A register can then
    /// matter after its own lane has done with it, so liveness cannot be told lane by lane.
    pub reads_inactive_lanes: bool,
    /// Some instruction's result depends on where a lane stands in its wave, so lanes are not interchangeable.
    pub observes_lane_order: bool,
    /// It is a hull shader with phases: lanes that have returned run again, with the registers that they had.
    pub has_phases: bool,
    /// What `WaveGetLaneCount` gives, which in a small group is more than [`Layout::wave`].
    pub wave_size: u32,
    pub wave_ops_include_helpers: bool,
    liveness: OnceCell<Option<Liveness>>,
}

impl Code {
    /// Every pass of a scenario.
    pub fn all(scenario: &Rc<Scenario>) -> Rc<[Code]> {
        (0..scenario.passes.len())
            .map(|pass| Code::new(scenario, pass))
            .collect()
    }

    pub fn new(scenario: &Rc<Scenario>, pass: usize) -> Code {
        let setup = &scenario.setup;
        let program = &scenario.passes[pass].program;
        let launch = Launch::new(setup, &scenario.passes[pass]);
        let layout = Layout::new(setup, &scenario.passes[pass], launch.threads());
        let mut lowered = lower::lower(program, setup, layout.has_quads(program.profile));
        let structure = Structure::new(&lowered.ops, &lowered.labels);
        sharing::mark_guesses(&mut lowered.ops, &lowered.resources, &structure.successors);
        let rows = lowered.rows;
        guess::unmark_published(&mut lowered.ops, &structure, rows.first_temp);
        let operations = || {
            program
                .code
                .iter()
                .map(|instruction| instruction.operation())
        };
        let has_derivatives =
            operations().any(|operation| operation.differentiated_operand().is_some());
        Code {
            scenario: scenario.clone(),
            pass,
            launch,
            layout,
            resident: setup.resident.unwrap_or(u32::MAX).min(layout.groups),
            sharing: Sharing::new(&lowered.ops, program, setup, &layout),
            structure,
            constants: rows
                .constants
                .iter()
                .flat_map(|&word| std::iter::repeat_n(word, layout.wave as usize))
                .collect(),
            given: rows.given,
            arrays: rows.arrays,
            first_temp: rows.first_temp,
            rows: rows.count,
            reads_inactive_lanes: has_derivatives,
            observes_lane_order: has_derivatives || program.has_wave_operations(),
            wave_size: Layout::wave_size(setup, program.profile.stage),
            wave_ops_include_helpers: program.wave_ops_include_helper_lanes(),
            has_phases: operations().any(|operation| operation.is_phase()),
            ops: lowered.ops,
            liveness: OnceCell::new(),
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.scenario.setup
    }

    pub fn program(&self) -> &Program {
        &self.scenario.passes[self.pass].program
    }

    #[inline]
    pub fn op(&self, pc: u32) -> &Op {
        &self.ops[pc as usize]
    }

    /// The instruction that an access belongs to.
    #[inline]
    pub fn memory_op(&self, pc: u32) -> &MemoryOp {
        self.op(pc)
            .memory()
            .expect("only memory instructions make accesses")
    }

    pub fn liveness(&self) -> Option<&Liveness> {
        self.liveness.get_or_init(|| Liveness::new(self)).as_ref()
    }

    pub fn slicer(&self) -> Slicer<'_> {
        Slicer::new(&self.ops, &self.structure, self.first_temp)
    }

    /// The binding at a register of a Shader Model 5.1 range.
    pub fn binding_at(&self, first: Slot, count: Option<u32>, register: u32) -> Option<u16> {
        operands::binding_at(self.setup(), first, count, register)
    }

    #[inline]
    pub fn extent(&self, memory: Memory, binding: Option<u16>) -> Extent<'_> {
        match (memory, binding) {
            (Memory::Shared(index), _) => {
                let shared = &self.program().shared[usize::from(index)];
                Extent::Shared {
                    index,
                    stride: shared.stride,
                    bytes: shared.bytes,
                }
            }
            (Memory::View(_), Some(binding)) => {
                Extent::View(binding, &self.setup().bindings[usize::from(binding)])
            }
            (Memory::Counter(_), Some(binding)) => Extent::Counter(binding),
            (_, None) => Extent::Unbound,
        }
    }

    /// About how much memory one loaded group takes.
    pub fn group_bytes(&self) -> usize {
        let wave = 400 + self.rows as usize * (8 + 4 * self.layout.wave as usize);
        let shared: usize = self
            .program()
            .shared
            .iter()
            .map(|shared| (shared.bytes as usize).next_multiple_of(1024))
            .sum();
        400 + wave * self.layout.waves_per_group as usize + shared * 16
    }
}
