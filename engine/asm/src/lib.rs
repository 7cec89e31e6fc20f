//! Reads and prints Shader Model 4 and 5 assembly, in the spellings of fxc, 3Dmigoto, RenderDoc, vkd3d and the
//! reference pages. [`dxbc`] reads the compiled form.

mod constants;
mod cursor;
mod declaration;
pub mod dxbc;
mod instruction;
mod lines;
mod names;
mod number;
mod operand;
pub mod paste;
mod print;
mod reader;
mod resource;
mod tables;

pub use lines::looks_like;
pub use print::{listing, print};

use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::finding::Finding;
use lanewise_program::program::Program;
use lanewise_program::validate::{self, Runtime};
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
    let text = paste::clean(text);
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

/// A `/Fh` header whose listing does not match its bytes becomes a listing of the bytes. Any other text stays.
pub fn follow_embedded_bytes(text: String) -> Result<String, Diagnostic> {
    let Some(array) = dxbc::embedded(&text) else {
        return Ok(text);
    };
    let binary = dxbc::read(&array.bytes).map_err(|error| Diagnostic {
        span: array.span,
        ..error
    })?;
    if matches!(
        listing_of(&paste::clean(&text[..array.start]), &binary),
        Some(Ok(_))
    ) {
        return Ok(text);
    }
    let header = text
        .split_inclusive('\n')
        .filter(|line| line.trim_start().starts_with("//!"));
    Ok(header
        .flat_map(|line| [line.trim_end(), "\n"])
        .collect::<String>()
        + &print(&binary))
}
