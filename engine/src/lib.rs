//! Lanewise runs a Direct3D Shader Model 5 shader one step at a time, and can try every order of its threads.
//!
//! A front end ([`asm`], [`dxbc`], [`hlsl`]) makes a [`program::Program`], and [`scenario`] joins it with its header.
//! The library has no clock and does no I/O: long work takes a budget and can be resumed.

pub mod alu;
pub mod asm;
pub mod course;
pub mod diagnostic;
pub mod dxbc;
pub mod explore;
pub mod finding;
pub mod hlsl;
pub mod isa;
pub mod link;
pub mod machine;
pub mod program;
mod race;
pub mod reference;
pub mod remedy;
pub mod run;
pub mod scenario;
pub mod schedule;
pub mod session;
pub mod stage;
pub mod story;
pub mod text;
pub mod texture;
pub mod timeline;
pub mod validate;
pub mod word;
