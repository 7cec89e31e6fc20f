//! Turns each instruction of a validated program into an [`Op`], by its class in the instruction table.
//!
//! An instruction reads all its sources before it writes any destination, so `mov r0.xy, r0.yx` swaps.

use rustc_hash::FxHashMap;

use super::op::{Compute, Effect, Flow, Micro, Op, Src, Test, WaveMicro};
use super::operands::{Operands, RowPlan, written};
use crate::machine::event::AccessKind;
use lanewise_program::alu;
use lanewise_program::isa::{AtomicOp, Operation, OperationClass, WaveOp};
use lanewise_program::program::{File, Instruction, Program};
use lanewise_scenario::Setup;

pub(super) struct Lowered {
    pub ops: Vec<Op>,
    pub rows: RowPlan,
    /// Where each label stands.
    pub labels: FxHashMap<u32, u32>,
    /// For each op, the memory that its text names: whether it is a `g#`, and its number.
    pub resources: Vec<Option<(bool, u32)>>,
}

pub(super) fn lower(program: &Program, setup: &Setup, has_quads: bool) -> Lowered {
    let mut operands = Operands::new(program, setup, has_quads);
    let mut ops = Vec::new();
    let mut labels = FxHashMap::default();
    let mut resources = Vec::new();
    for (pc, instruction) in (0..).zip(&program.code) {
        operands.next_instruction();
        ops.push(operands.instruction(instruction));
        if instruction.operation() == Operation::Label {
            labels.insert(instruction.arguments()[0].register.number(), pc);
        }
        let memory = instruction
            .operation()
            .memory_operand()
            .map(|index| &instruction.arguments()[index].register);
        let counts = matches!(
            instruction.operation().atomic(),
            Some(AtomicOp::Alloc | AtomicOp::Consume)
        );
        resources.push(
            memory
                .filter(|_| !counts)
                .map(|memory| (memory.file == File::Shared, memory.number())),
        );
    }
    let line = ops.last().map_or(program.profile_span.line, |op| op.line);
    ops.push(Op {
        before: Vec::new(),
        effect: Effect::Flow(Flow::Boundary { phase: false }, None),
        line,
    });
    resources.push(None);
    Lowered {
        ops,
        rows: operands.rows,
        labels,
        resources,
    }
}

impl Operands<'_> {
    fn instruction(&mut self, instruction: &Instruction) -> Op {
        let memory_index = || {
            let index = instruction.operation().memory_operand();
            index.expect("the table gives an access a memory operand")
        };
        let effect = match instruction.operation().class() {
            OperationClass::Arithmetic | OperationClass::Derivative => self.arithmetic(instruction),
            OperationClass::Load => self.memory(instruction, memory_index(), AccessKind::Load),
            OperationClass::Store => self.memory(instruction, memory_index(), AccessKind::Store),
            OperationClass::Atomic(op) | OperationClass::Atomic64(op) => {
                self.memory(instruction, memory_index(), AccessKind::Atomic(op))
            }
            OperationClass::Sync => Effect::Sync(instruction.controls.sync),
            OperationClass::Flow => Effect::Flow(self.flow(instruction), None),
            OperationClass::Test => {
                let test = Test {
                    value: self.read(instruction, 0, 0),
                    nonzero: instruction.controls.nonzero,
                };
                Effect::Flow(self.flow(instruction), Some(test))
            }
            OperationClass::Phase => Effect::Flow(Flow::Boundary { phase: true }, None),
            OperationClass::Texture | OperationClass::TextureWithDerivative => {
                self.texture(instruction, memory_index())
            }
            OperationClass::Wave(op) => self.wave(instruction, op),
            OperationClass::Inert => Effect::None,
        };
        Op {
            before: std::mem::take(&mut self.micros),
            effect,
            line: instruction.span.line,
        }
    }

    fn flow(&mut self, instruction: &Instruction) -> Flow {
        let operands = instruction.arguments();
        match instruction.operation() {
            Operation::If => Flow::If,
            Operation::Else => Flow::Else,
            Operation::Endif => Flow::EndIf,
            Operation::Loop => Flow::Loop,
            Operation::Endloop => Flow::EndLoop,
            Operation::Break | Operation::Breakc => Flow::Break,
            Operation::Continue | Operation::Continuec => Flow::Continue,
            Operation::Switch => Flow::Switch(self.read(instruction, 0, 0)),
            Operation::Case => match operands[0].register.file {
                File::Scalar(value) | File::Vector([value, ..]) => Flow::Case(value),
                _ => Flow::Case(0),
            },
            Operation::Default => Flow::Default,
            Operation::Endswitch => Flow::EndSwitch,
            Operation::Call | Operation::Callc => Flow::Call {
                label: operands[operands.len() - 1].register.number(),
            },
            Operation::Ret | Operation::Retc => Flow::Return,
            Operation::Discard => Flow::Discard,
            Operation::Label => Flow::Boundary { phase: false },
            other => unreachable!("`{}` is not control flow", other.mnemonic()),
        }
    }

    fn arithmetic(&mut self, instruction: &Instruction) -> Effect {
        let mut parts = Vec::new();
        for (index, destination) in instruction
            .arguments()
            .iter()
            .enumerate()
            .take(instruction.operation().info().destinations)
        {
            for component in written(destination) {
                let mut recipe = alu::recipe(instruction, index, component)
                    .expect("validation refuses arithmetic that has no kernel");
                // With no neighbours, a derivative is 0.
                if !self.has_quads && recipe.across_quad.take().is_some() {
                    recipe.kernel = |out, _| out.fill(0);
                }
                let inputs = recipe.inputs.iter().map(|input| {
                    let source =
                        self.source(&instruction.arguments()[input.operand], input.position);
                    self.modified(source, input.modifier)
                });
                let kernel = recipe.kernel;
                let needs = recipe.needs;
                let across_quad = recipe.across_quad;
                let compute = Compute {
                    kernel,
                    inputs: inputs.collect(),
                    needs,
                    across_quad,
                    to: 0,
                };
                parts.push((destination, component, compute, recipe.saturate));
            }
        }
        let indexed = parts.iter().any(|part| {
            part.0
                .register
                .indices
                .iter()
                .any(|index| index.relative.is_some())
        });
        let mut held = Vec::new();
        let mut parts = parts.into_iter();
        while let Some((destination, component, compute, saturate)) = parts.next() {
            // Every source is read before anything is written, so a row that is still to be read waits in scratch.
            let unread = |row: &u32| {
                !parts
                    .as_slice()
                    .iter()
                    .any(|later| later.2.inputs.contains(&Src::Row(*row)))
            };
            let direct = self
                .fixed_row(destination, component)
                .filter(unread)
                .filter(|_| saturate.is_none() && !indexed);
            let to = direct.unwrap_or_else(|| self.scratch());
            self.micros.push(Micro::Compute(Compute { to, ..compute }));
            if direct.is_none() {
                held.push((
                    destination,
                    component,
                    self.modified(Src::Row(to), saturate),
                ));
            }
        }
        self.assign(&held);
        Effect::None
    }

    /// Each component goes to a scratch row first, as the other lanes have yet to read the sources.
    fn wave(&mut self, instruction: &Instruction, op: WaveOp) -> Effect {
        let destination = &instruction.arguments()[0];
        let last = instruction.arguments().len() - 1;
        let saturate = instruction.controls.saturate.then_some(alu::SATURATE);
        let mut results = Vec::new();
        for component in written(destination) {
            let plan = alu::wave::plan(instruction, op, component);
            let value = plan
                .value
                .map(|position| self.read(instruction, 1, position))
                .collect();
            let selector = plan
                .selector
                .map(|position| self.read(instruction, last, position))
                .collect();
            let to = self.scratch();
            self.micros.push(Micro::Wave(Box::new(WaveMicro {
                op,
                word: plan.word,
                value,
                selector,
                to,
            })));
            results.push((
                destination,
                component,
                self.modified(Src::Row(to), saturate),
            ));
        }
        self.assign(&results);
        Effect::None
    }
}
