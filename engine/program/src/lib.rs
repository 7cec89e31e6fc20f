//! A shader as every front end leaves it: the instruction table, programs, their arithmetic and their validation.

pub mod alu;
pub mod coordinates;
pub mod diagnostic;
pub mod finding;
pub mod isa;
pub mod lanes;
pub mod program;
pub mod prose;
pub mod validate;
pub mod word;
