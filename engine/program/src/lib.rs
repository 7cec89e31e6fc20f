//! What every part of the engine shares: the instruction table, programs, words, findings and arithmetic.

pub mod alu;
pub mod arrange;
pub mod diagnostic;
pub mod finding;
pub mod isa;
pub mod program;
pub mod prose;
pub mod word;
