//! Checks types and makes code, in one walk that is taken twice.
//!
//! First each function is walked alone, with unknown arguments, and no code is kept. That finds the errors, and
//! which variables ever change. Then the entry point is walked with every call inlined. A variable that never changes
//! is only a name for its value; the others get registers.
//!
//! Each job imports only from those above it here:
//!
//! | Job | Its state |
//! |---|---|
//! | [`data`]: values and places | |
//! | [`context`]: the code so far, open branches, errors and limits | `Context`, `Flow` |
//! | [`arithmetic`], [`memory`], [`resources`], [`paths`]: the code of one operation | none: they write to the context |
//! | [`intrinsics`]: built-in functions | `Library` |
//! | [`names`]: scopes and overloads | `Scopes`, `Functions` |
//! | [`pipeline`]: inputs, outputs and streams | `Pipeline` |
//! | [`walk`]: the syntax tree | `Lowerer`, `Frame` |

mod arithmetic;
mod context;
mod data;
mod intrinsics;
mod memory;
mod names;
mod paths;
mod pipeline;
mod resources;
mod walk;

pub use intrinsics::library::libraries;

use crate::ast::{Ast, Item};
use crate::ir::Shader;
use crate::limits;
use crate::options::NEWEST_MODEL;
use crate::report::{At, Fallible, Report};
use context::Context;
use lanewise_program::finding::Finding;
use lanewise_program::program::Profile;
use walk::Lowerer;

pub struct Request<'a> {
    pub entry: Option<&'a str>,
    pub profile: Option<Profile>,
    /// The file has a `#pragma kernel`.
    pub is_unity: bool,
}

pub struct Lowered {
    pub shader: Shader,
    pub profile: Profile,
    /// The entry point's name.
    pub entry: At,
    pub warnings: Vec<Finding>,
}

/// Errors that are already in `report` are those of syntax, and stop it after the first walk.
pub fn run(
    ast: &Ast,
    [library, items]: [&[Item]; 2],
    request: &Request,
    report: &mut Report,
) -> Fallible<Lowered> {
    let syntax_errors = report.count();
    let model = if report.is_model_6() {
        NEWEST_MODEL
    } else {
        (5, 0)
    };
    let assumed = request.profile.unwrap_or(Profile {
        model,
        ..Profile::default()
    });
    let mut cx = Context::new(assumed, ast.declarators, report);
    cx.written_globals = request.is_unity.then(Default::default);
    let mut lowerer = Lowerer::new(ast, library, cx);
    lowerer.file(library, items);
    lowerer.cx.report.drop_echoes(syntax_errors);
    lowerer.cx.report.verdict()?;

    let likely_length = ast.expressions.len().min(limits::INSTRUCTIONS);
    lowerer.cx.out.shader.code.reserve(likely_length);
    let entry = lowerer.entry_point(request.entry, request.profile.is_some())?;
    let mut cx = lowerer.cx;
    cx.report.verdict()?;
    cx.warn_of_chosen_components();
    Ok(Lowered {
        shader: cx.out.shader,
        profile: cx.profile,
        entry,
        warnings: cx.warnings,
    })
}
