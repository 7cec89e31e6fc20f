//! That blocks nest and close (spec 7.12, 22.7).
//!
//! `if`, `loop` and `switch` nest at most 64 deep in a subroutine. Only an empty `case` may fall through (22.7.18).

use rustc_hash::FxHashSet;

use super::Checker;
use crate::diagnostic::{Diagnostic, Span};
use crate::isa::Operation;
use crate::program::{File, Instruction};

pub const MAX_NESTING: usize = 64;

struct Block {
    operation: Operation,
    span: Span,
    has_else: bool,
    /// Whether lanes reach its end from somewhere other than the line above.
    is_left_early: bool,
    /// The values of its cases, with `None` for `default`.
    cases: FxHashSet<Option<u32>>,
    last_case: Option<Span>,
}

impl Block {
    fn closer(&self) -> String {
        format!("end{}", self.operation.mnemonic())
    }

    fn place(&self) -> String {
        format!(
            "the `{}` of line {}",
            self.operation.mnemonic(),
            self.span.line
        )
    }
}

/// The blocks that are open at one line.
#[derive(Default)]
struct Nesting {
    blocks: Vec<Block>,
    /// Whether the line above always jumps away.
    has_jumped: bool,
    previous: Option<Operation>,
    /// The cases that run on into the next.
    fall_throughs: Vec<Span>,
}

impl Checker<'_> {
    /// Stops at the first error, since the rest would follow from it.
    pub(super) fn flow(&mut self) {
        let mut nesting = Nesting::default();
        for instruction in self
            .program
            .code
            .iter()
            .take_while(|instruction| instruction.span.line < self.gaps.instruction)
        {
            if let Err(error) = nesting.step(instruction) {
                return self.errors.push(error);
            }
            nesting.previous = Some(instruction.operation());
        }
        for &span in &nesting.fall_throughs {
            let message = "This case has code but no `break`, which Direct3D does not allow. It runs on into what follows.";
            self.warn(span, message, "End it with `break`.");
        }
        let may_lack_its_end = self.gaps.lacks_instruction()
            || self.gaps.lacks_declaration()
            || !self.errors.is_empty();
        if !may_lack_its_end
            && let Some(block) = nesting.blocks.last()
            && let Some(last) = self.program.code.last()
        {
            let help = format!("add `{}`", block.closer());
            self.refuse(
                block.span,
                format!("this `{}` is never closed", block.operation.mnemonic()),
                &help,
            );
            self.refuse(
                last.span,
                format!("the shader ends inside {}", block.place()),
                help,
            );
        }
    }
}

impl Nesting {
    fn step(&mut self, instruction: &Instruction) -> Result<(), Diagnostic> {
        use Operation::*;
        let operation = instruction.operation();
        let span = instruction.span;
        if self.previous == Some(Switch) && !matches!(operation, Case | Default | Endswitch) {
            return Err(Diagnostic::new(span, "no `case` leads to this line")
                .help("follow `switch` with `case` or `default`"));
        }
        match operation {
            If | Loop | Switch => self.open(operation, span)?,
            Else => {
                let has_jumped = std::mem::take(&mut self.has_jumped);
                let block = self.innermost(If, instruction)?;
                if block.has_else {
                    return Err(Diagnostic::new(
                        span,
                        format!("{} already has an `else`", block.place()),
                    )
                    .help("remove one"));
                }
                block.has_else = true;
                block.is_left_early = !has_jumped;
            }
            Case | Default => self.case(instruction)?,
            Endif => self.close(If, instruction)?,
            Endloop => self.close(Loop, instruction)?,
            Endswitch => {
                self.end_case();
                self.close(Switch, instruction)?;
            }
            Break | Breakc | Continue | Continuec => self.jump(instruction)?,
            Ret => self.has_jumped = true,
            _ if operation == Label || operation.is_phase() => {
                if let Some(block) = self.blocks.last() {
                    let message = format!(
                        "`{}` cannot be inside {}",
                        operation.mnemonic(),
                        block.place()
                    );
                    return Err(Diagnostic::new(span, message)
                        .help(format!("add `{}` above", block.closer())));
                }
                self.has_jumped = false;
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, operation: Operation, span: Span) -> Result<(), Diagnostic> {
        if self.blocks.len() == MAX_NESTING {
            let message = format!("blocks nest past the limit of {MAX_NESTING} deep");
            return Err(
                Diagnostic::new(span, message).help("move the inner blocks into a subroutine")
            );
        }
        let cases = FxHashSet::default();
        self.blocks.push(Block {
            operation,
            span,
            has_else: false,
            is_left_early: false,
            cases,
            last_case: None,
        });
        Ok(())
    }

    fn innermost(
        &mut self,
        wanted: Operation,
        instruction: &Instruction,
    ) -> Result<&mut Block, Diagnostic> {
        let name = instruction.operation().mnemonic();
        let opener = wanted.mnemonic();
        let error = |message: String| Diagnostic::new(instruction.span, message);
        match self.blocks.last_mut() {
            Some(block) if block.operation == wanted => Ok(block),
            Some(block) => Err(error(format!(
                "`{name}` does not belong to {}, which is still open",
                block.place()
            ))
            .help(format!("close that with `{}` first", block.closer()))),
            None => Err(
                error(format!("there is no open `{opener}` for this `{name}`"))
                    .help(format!("remove it, or add the `{opener}`")),
            ),
        }
    }

    fn close(&mut self, opener: Operation, instruction: &Instruction) -> Result<(), Diagnostic> {
        let has_jumped = self.has_jumped;
        let block = self.innermost(opener, instruction)?;
        let never_falls_out = match opener {
            Operation::If => has_jumped && block.has_else,
            Operation::Switch => has_jumped && block.cases.contains(&None),
            _ => true,
        };
        self.has_jumped = !block.is_left_early && never_falls_out;
        self.blocks.pop();
        Ok(())
    }

    fn case(&mut self, instruction: &Instruction) -> Result<(), Diagnostic> {
        self.end_case();
        self.has_jumped = false;
        let block = self.innermost(Operation::Switch, instruction)?;
        block.last_case = Some(instruction.span);
        let value = match instruction
            .arguments()
            .first()
            .map(|operand| operand.register.file)
        {
            Some(File::Scalar(value) | File::Vector([value, ..]) | File::Doubles([value, ..])) => {
                Some(value)
            }
            Some(_) => return Ok(()),
            None => None,
        };
        if block.cases.insert(value) {
            return Ok(());
        }
        Err(Diagnostic::new(
            instruction.span,
            format!("{} already has `{instruction}`", block.place()),
        )
        .help("remove one of the two"))
    }

    fn end_case(&mut self) {
        if !self.has_jumped && !matches!(self.previous, Some(Operation::Case | Operation::Default))
        {
            self.fall_throughs
                .extend(self.blocks.last().and_then(|block| block.last_case));
        }
    }

    fn jump(&mut self, instruction: &Instruction) -> Result<(), Diagnostic> {
        let operation = instruction.operation();
        let leaves = matches!(operation, Operation::Break | Operation::Breakc);
        let is_target = |block: &&mut Block| {
            block.operation == Operation::Loop || (leaves && block.operation == Operation::Switch)
        };
        let Some(target) = self.blocks.iter_mut().rfind(is_target) else {
            let message = format!(
                "`{}` is not inside a `loop`{}",
                operation.mnemonic(),
                if leaves { " or `switch`" } else { "" }
            );
            return Err(Diagnostic::new(instruction.span, message)
                .help("to finish the thread, use `ret` or `retc_nz`"));
        };
        target.is_left_early |= leaves;
        self.has_jumped |= !operation.is_conditional();
        Ok(())
    }
}
