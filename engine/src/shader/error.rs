//! Bad input, as an error that works with `?`.

use std::fmt;

use lanewise_program::diagnostic::{Diagnostic, Span};

/// Why a shader or a schedule was refused. It prints each reason, with its place, on a line of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(super) fn new(diagnostics: Vec<Diagnostic>) -> Error {
        Error { diagnostics }
    }

    pub(super) fn of_schedule(why: String) -> Error {
        Error::new(vec![Diagnostic::new(Span::default(), why)])
    }

    /// The reasons, for a caller that shows them in its own way. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (
            index,
            Diagnostic {
                file,
                span,
                message,
                help,
            },
        ) in self.diagnostics.iter().enumerate()
        {
            if index > 0 {
                writeln!(out)?;
            }
            if let Some(file) = file {
                write!(out, "{file}, ")?;
            }
            if span.line > 0 {
                write!(out, "line {}, column {}: ", span.line, span.column)?;
            }
            write!(out, "{message}")?;
            if let Some(help) = help {
                write!(out, " ({help})")?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
