//! The HLSL front end: source for Shader Model 5 or 6 to a [`Program`].
//!
//! ```text
//! text ─ lexer, preprocess ─▶ tokens ─ parse ─▶ ast ─ lower ─▶ ir ─ optimize ─▶ ir ─ emit ─▶ Program
//! ```
//!
//! Each access to a buffer, a texture or shared memory in the source is one access in the program, in the same order.

mod ast;
mod emit;

mod ir;
mod kernels;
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
mod wave_functions;

pub use kernels::kernels;
pub use options::Options;
pub use reference::{BARRIERS, Barrier, INTERLOCKED, Interlocked};
pub use report::missing_macro;
#[doc(hidden)]
pub use wave_functions::{WAVE_FUNCTIONS, WaveFunction};

use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::finding::Finding;
use lanewise_program::program::{Program, Resource};
use lower::Lowered;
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
/// With no profile, the source is Shader Model 5 unless it fails as that, and either uses something of Shader
/// Model 6 or asks the preprocessor about it.
/// An error on line 0 is about the options.
pub fn compile(text: &str, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    let (lowered, mut report) = read_in_either_model(text, options).map_err(Report::finish)?;
    generate(lowered, options, &mut report).map_err(|_| report.finish())
}

/// Where both models fail, the errors are those of Shader Model 5 unless the source plainly needs 6.
fn read_in_either_model(text: &str, options: &Options) -> Result<(Lowered, Report), Report> {
    let mut first = Report::new(options.asks_for_model_6());
    if let Ok(lowered) = read(text, options, &mut first) {
        return Ok((lowered, first));
    }
    let may_be_model_6 = first.needs_model_6() || first.has_tested_model();
    if options.profile.is_some() || first.has_passed_limit() || !may_be_model_6 {
        return Err(first);
    }
    let mut second = Report::new(true);
    match read(text, options, &mut second) {
        Ok(lowered) => Ok((lowered, second)),
        Err(_) if first.needs_model_6() => Err(second),
        Err(_) => Err(first),
    }
}

fn read(text: &str, options: &Options, report: &mut Report) -> Fallible<Lowered> {
    let mut ast = ast::Ast::default();
    let mut library = Vec::new();
    for text in lower::libraries(report.is_model_6()) {
        library.extend(parse::file(
            lexer::tokens(text, At::BUILT_IN),
            &mut ast,
            report,
        ));
    }
    let source = preprocess::run(text, options, report);
    let items = parse::file(source.tokens, &mut ast, report);
    let request = lower::Request {
        entry: source.entry.as_deref(),
        profile: options.profile,
        is_unity: !source.unity_kernels.is_empty(),
    };
    lower::run(&ast, [&library, &items], &request, report)
}

fn generate(lowered: Lowered, options: &Options, report: &mut Report) -> Fallible<Compiled> {
    let Lowered {
        mut shader,
        profile,
        entry,
        warnings,
    } = lowered;
    let Ok(liveness) = optimize::run(&mut shader, profile.model) else {
        return Err(report.limit(
            entry,
            "this shader takes too much work to optimise",
            limits::WORK,
        ));
    };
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
