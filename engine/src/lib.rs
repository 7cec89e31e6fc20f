//! Lanewise runs a Direct3D Shader Model 5 shader one step at a time, and can try every order of its threads.
//!
//! A front end ([`asm`], [`dxbc`], [`hlsl`]) makes a [`program::Program`], and [`scenario`] joins it with its header.
//! The library has no clock and does no I/O: long work takes a budget and can be resumed.
//!
//! This crate is the public interface. Its parts are crates of their own, so that the page can have the machine
//! compiled for speed and the rest for size.

pub mod bugs;
pub mod course;
pub mod link;
pub mod reference;
pub mod remedy;
pub mod session;
pub mod story;
pub mod timeline;

pub use lanewise_machine::verify;
/// What a run or a search has reached, and what it leaves untested.
pub mod coverage {
    pub use lanewise_machine::coverage::Coverage;
    pub use lanewise_machine::gaps::Gaps;
}
pub use lanewise_machine::diagnosis;

mod released;
pub use released::*;
