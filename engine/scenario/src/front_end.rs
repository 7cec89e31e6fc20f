//! The reader of one language, as a value, so that the page can download only the one that a text needs.

use super::{Language, Runtime};
use lanewise_asm as asm;
use lanewise_hlsl as hlsl;
use lanewise_program::diagnostic::Diagnostic;

pub(super) type Compiler = fn(&str, &hlsl::Options) -> Result<hlsl::Compiled, Vec<Diagnostic>>;

#[derive(Clone, Copy)]
pub(super) enum Reader {
    Assembly(fn(&str, Runtime) -> Result<asm::Loaded, Vec<Diagnostic>>),
    Hlsl(Compiler),
}

#[derive(Clone, Copy)]
pub struct FrontEnd(pub(super) Reader);

impl FrontEnd {
    pub const ASSEMBLY: FrontEnd = FrontEnd(Reader::Assembly(asm::load));
    pub const HLSL: FrontEnd = FrontEnd(Reader::Hlsl(hlsl::compile));

    pub(super) fn of(language: Language) -> FrontEnd {
        match language {
            Language::Assembly => FrontEnd::ASSEMBLY,
            Language::Hlsl => FrontEnd::HLSL,
        }
    }

    pub(super) fn language(self) -> Language {
        match self.0 {
            Reader::Assembly(_) => Language::Assembly,
            Reader::Hlsl(_) => Language::Hlsl,
        }
    }
}
