//! Stands in for the assembly front end until it lands.

pub mod asm {
    use crate::diagnostic::{Diagnostic, Span};

    pub fn parse(_: &str) -> Result<crate::program::Program, Vec<Diagnostic>> {
        Err(vec![Diagnostic::new(Span::new(1, 1, 1), "assembly cannot be read yet")])
    }

    pub fn looks_like(_: &str) -> bool {
        true
    }
}

pub mod text {
    pub fn clean(text: &str) -> String {
        text.to_owned()
    }
}

pub mod validate {
    use crate::{diagnostic::Diagnostic, finding::Finding, program::Program, scenario::Runtime};

    pub fn check(_: &Program, _: Runtime) -> Result<Vec<Finding>, Vec<Diagnostic>> {
        Ok(Vec::new())
    }
}
