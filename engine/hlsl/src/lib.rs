//! The HLSL front end: Shader Model 5 source to a [`Program`].
//!
//! ```text
//! text ─ lexer, preprocess ─▶ tokens ─ parse ─▶ ast ─ lower ─▶ ir ─ optimize ─▶ ir ─ emit ─▶ Program
//! ```
//!
//! Each access to a buffer, a texture or shared memory in the source is one access in the program, in the same order.

mod ast;
mod emit;

mod ir;
mod lexer;
mod limits;
mod lower;
mod optimize;
mod options;
mod parse;
mod preprocess;
mod reference;
mod report;
mod types;

pub use options::Options;
pub use reference::{BARRIERS, Barrier, INTERLOCKED, Interlocked};

use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::finding::Finding;
use lanewise_program::program::{Program, Resource};
use report::{At, Fallible, Report};

#[derive(Clone, Debug)]
pub struct Compiled {
    /// It declares only the resources that the entry point uses.
    pub program: Program,
    /// The other resources of the file.
    pub unused: Vec<Resource>,
    pub warnings: Vec<Finding>,
}

/// Compiles one entry point. A resource gets the same slot whichever entry point is chosen.
///
/// An error on line 0 is about the options.
pub fn compile(text: &str, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    let mut report = Report::new();
    translate(text, options, &mut report).map_err(|_| report.finish())
}

fn translate(text: &str, options: &Options, report: &mut Report) -> Fallible<Compiled> {
    let mut ast = ast::Ast::default();
    let library = parse::file(
        lexer::tokens(lower::LIBRARY, At::BUILT_IN),
        &mut ast,
        report,
    );
    let (tokens, entry) = preprocess::run(text, options, report);
    let items = parse::file(tokens, &mut ast, report);
    let lower::Lowered {
        mut shader,
        profile,
        entry,
        warnings,
    } = lower::run(
        &ast,
        [&library, &items],
        entry.as_deref(),
        options.profile,
        report,
    )?;
    let liveness = optimize::run(&mut shader, profile.model >= (5, 1)).map_err(|_| {
        report.limit(
            entry,
            "this shader takes too much work to optimise",
            limits::WORK,
        )
    })?;
    let (program, unused) = emit::run(
        &shader,
        &liveness,
        (profile, options.profile.is_some()),
        entry,
        report,
    )?;
    Ok(Compiled {
        program,
        unused,
        warnings,
    })
}
