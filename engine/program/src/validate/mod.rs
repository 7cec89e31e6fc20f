//! The rules that a shader's text alone can break.
//!
//! What leaves a shader with no meaning is refused: a wrong operand, an undeclared register, the wrong kind of
//! resource, broken nesting, recursion, a size past Shader Model 5. Other breaches get a `usage` warning, and run.
//! Once a program passes, the machine may trust its operand counts and kinds, its registers, nesting and labels.

mod calls;
mod declarations;
mod declared;
mod dependence;
mod derivatives;
mod downlevel;
mod flow;
mod instruction;
mod memory;
mod model_6;
mod registers;
mod resources;
mod uniformity;

pub use flow::MAX_NESTING;
pub use instruction::{componentwise_positions, wrong_operand_count};
pub use uniformity::{Uniformity, uav_loops};

use crate::diagnostic::{Diagnostic, Span};
use crate::finding::Finding;
use crate::program::{Profile, Program};
use declared::Declared;

/// The version of Direct3D whose rules apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Runtime {
    D3d11_0,
    #[default]
    D3d11_1,
}

/// How many errors, and how many warnings, are reported at once.
pub const MAX_ERRORS: usize = 100;

/// The warnings of a program that can run, or why it cannot, in the order of their lines.
pub fn check(program: &Program, runtime: Runtime) -> Result<Vec<Finding>, Vec<Diagnostic>> {
    check_partial(program, runtime, Gaps::NONE)
}

/// The first lines that the parser had to leave out. Errors that could follow from their absence are not reported.
#[derive(Clone, Copy)]
pub struct Gaps {
    pub declaration: u32,
    pub instruction: u32,
}

impl Gaps {
    pub const NONE: Gaps = Gaps {
        declaration: u32::MAX,
        instruction: u32::MAX,
    };

    fn lacks_declaration(self) -> bool {
        self.declaration != Gaps::NONE.declaration
    }

    fn lacks_instruction(self) -> bool {
        self.instruction != Gaps::NONE.instruction
    }
}

/// [`check`] for a program of which the parser could read only part.
pub fn check_partial(
    program: &Program,
    runtime: Runtime,
    gaps: Gaps,
) -> Result<Vec<Finding>, Vec<Diagnostic>> {
    let mut checker = Checker {
        program,
        declared: Declared::new(program),
        runtime,
        gaps,
        errors: Vec::new(),
        warnings: Vec::new(),
    };
    checker.declarations();
    for instruction in &program.code {
        if checker.errors.len() < MAX_ERRORS {
            checker.instruction(instruction);
        }
    }
    checker.counters();
    checker.flow();
    checker.calls();
    let is_whole = !gaps.lacks_instruction() && !gaps.lacks_declaration();
    if checker.errors.is_empty() && is_whole {
        checker.downlevel_shared_memory();
        checker.barriers();
        checker.derivatives();
    }
    verdict(checker.errors, checker.warnings)
}

/// Sorts both lists by line, with one error for each place and one warning for each line.
pub fn verdict(
    mut errors: Vec<Diagnostic>,
    mut warnings: Vec<Finding>,
) -> Result<Vec<Finding>, Vec<Diagnostic>> {
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        errors.dedup_by_key(|error| error.span);
        errors.truncate(MAX_ERRORS);
        return Err(errors);
    }
    warnings.sort_by(|a, b| a.lines.cmp(&b.lines));
    warnings.dedup_by(|later, kept| {
        let is_same = later.same_as(kept);
        if is_same && !kept.message.contains(&later.message) {
            kept.message = format!("{} {}", kept.message, later.message);
            kept.fix = format!("{} {}", kept.fix, later.fix);
        }
        is_same
    });
    warnings.truncate(MAX_ERRORS);
    Ok(warnings)
}

/// One check of one program. Each module here adds the rules of its subject.
struct Checker<'a> {
    program: &'a Program,
    declared: Declared<'a>,
    runtime: Runtime,
    gaps: Gaps,
    errors: Vec<Diagnostic>,
    warnings: Vec<Finding>,
}

impl Checker<'_> {
    fn refuse(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.errors.push(Diagnostic::new(span, message).help(help));
    }

    fn warn(&mut self, span: Span, message: impl Into<String>, fix: impl Into<String>) {
        self.report(Finding::usage(span.line, message, fix));
    }

    /// Keeps more than are shown, since those of one line become one.
    fn report(&mut self, warning: Finding) {
        if self.warnings.len() < 10 * MAX_ERRORS {
            self.warnings.push(warning);
        }
    }

    fn is_below_model_5(&self) -> bool {
        self.program.profile.model < (5, 0)
    }

    /// `cs_5_0` for a `cs_4_1` shader.
    fn profile_5(&self) -> String {
        Profile {
            model: (5, 0),
            ..self.program.profile
        }
        .to_string()
    }
}
