//! Reads and prints Shader Model 4 and 5 assembly, in the spellings of fxc, 3Dmigoto, RenderDoc, vkd3d and the
//! reference pages.

mod constants;
mod cursor;
mod declaration;
mod instruction;
mod lines;
mod names;
mod number;
mod operand;
mod print;
mod reader;
mod resource;
mod tables;

pub use lines::looks_like;
pub use print::{listing, print};

use crate::diagnostic::Diagnostic;
use crate::dxbc;
use crate::finding::Finding;
use crate::program::Program;
use crate::scenario::Runtime;
use crate::{text, validate};
use reader::Reading;

/// A program that was read and validated.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub program: Program,
    pub warnings: Vec<Finding>,
}

/// Reads and validates a listing. Errors of both kinds come together, in the order of their lines.
pub fn load(text: &str, runtime: Runtime) -> Result<Loaded, Vec<Diagnostic>> {
    let Reading {
        program,
        mut errors,
        mut warnings,
        gaps,
    } = read(text)?;
    match validate::check_partial(&program, runtime, gaps) {
        Ok(more) => warnings.extend(more),
        Err(more) => errors.extend(more),
    }
    validate::verdict(errors, warnings).map(|warnings| Loaded { program, warnings })
}

/// Reads a listing without validating it.
pub fn parse(text: &str) -> Result<Program, Vec<Diagnostic>> {
    let reading = read(text)?;
    validate::verdict(reading.errors, Vec::new()).map(|_| reading.program)
}

fn read(text: &str) -> Result<Reading, Vec<Diagnostic>> {
    let text = text::clean(text);
    let Some(array) = dxbc::embedded(&text) else {
        return reader::read(&text);
    };
    let mut binary = dxbc::read(&array.bytes).map_err(|error| {
        vec![Diagnostic {
            span: array.span,
            ..error
        }]
    })?;
    let mut warnings = Vec::new();
    match listing_of(&text[..array.start], &binary) {
        Some(Ok(reading)) => return Ok(reading),
        Some(Err(difference)) => warnings.push(Finding::usage(
            array.span.line,
            format!("These bytes are what runs, and the listing above does not match them: {difference}."),
            "Delete the array to run the listing.",
        )),
        None => {}
    }
    binary.move_to(array.span);
    Ok(Reading {
        program: binary,
        errors: Vec::new(),
        warnings,
        gaps: validate::Gaps::NONE,
    })
}

/// The listing in a `/Fh` header, with the binary's exact floats, or how the two differ. `None` if there is none.
fn listing_of(text: &str, binary: &Program) -> Option<Result<Reading, String>> {
    let mut reading = reader::read(text).ok()?;
    Some(match reading.errors.first() {
        Some(error) => Err(format!("line {} does not read", error.span.line)),
        None => reading.program.match_binary(binary).map(|()| reading),
    })
}

/// Whether `text` lists exactly this binary.
pub(crate) fn lists(text: &str, binary: &Program) -> bool {
    matches!(listing_of(&text::clean(text), binary), Some(Ok(_)))
}
