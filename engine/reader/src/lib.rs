//! From what a person wrote to a scenario that is ready to run: the front ends, the header, and the resources.

pub mod asm;
pub mod dxbc;
pub mod scenario;
pub mod schedule;
pub mod stage;
pub mod text;
pub mod texture;
pub mod validate;

pub use lanewise_hlsl as hlsl;
use lanewise_program::{alu, arrange, diagnostic, finding, isa, program, prose, word};
