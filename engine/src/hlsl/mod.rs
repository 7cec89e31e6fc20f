//! The HLSL front end.

mod reference;

pub use reference::{BARRIERS, Barrier, INTERLOCKED, Interlocked};

use crate::diagnostic::{Diagnostic, Span};
use crate::finding::Finding;
use crate::program::{Profile, Program};

pub struct Options<'a> {
    /// By default the only kernel, else `main`.
    pub entry: Option<&'a str>,
    /// By default `cs_5_0` where the entry point has `numthreads`, else `ps_5_0`.
    pub profile: Option<Profile>,
    pub defines: &'a [(String, String)],
    /// Gives the text of an included file, by its path joined to the includer's folder.
    pub include: &'a dyn Fn(&str) -> Option<String>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options { entry: None, profile: None, defines: &[], include: &|_| None }
    }
}

#[derive(Clone, Debug)]
pub struct Compiled {
    pub program: Program,
    pub warnings: Vec<Finding>,
}

/// Compiles one entry point. A resource gets the same slot whichever entry point is chosen.
pub fn compile(_text: &str, _options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    Err(vec![Diagnostic::new(Span::new(1, 1, 1), "HLSL cannot be compiled yet")])
}
