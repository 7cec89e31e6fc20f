//! Lanewise runs a Direct3D shader over simulated threads, and tries every order of them, to show what GPU atomics do.
//!
//! ```
//! use lanewise::{Answer, Cause};
//!
//! let text = "//! wave = 1
//!             RWStructuredBuffer<uint> count;
//!             [numthreads(3, 1, 1)]
//!             void main() { count[0] += 1; }";
//!
//! let shader = lanewise::load(text)?;
//! let run = shader.run()?;
//! let search = shader.explore();
//!
//! // All three threads load 0 before any of them stores.
//! assert_eq!(run.outcome.word("count", 0), Some(1));
//! // Other orders end with 2 or 3, and all of them have the race.
//! assert_eq!(search.outcomes.len(), 3);
//! assert_eq!(search.verdict.answer, Answer::Error);
//! assert_eq!(search.findings[0].cause, Some(Cause::LostUpdate));
//! # Ok::<(), lanewise::Error>(())
//! ```
//!
//! The library has no clock and does no I/O. The default feature `cli` builds the command, and a library needs none of it.

mod shader;

pub use shader::{Error, Execution, Exploration, Loader, Outcome, Shader, load};

#[doc(inline)]
pub use {
    lanewise_machine::diagnosis::{Cause, Diagnosis},
    lanewise_machine::gaps::Gaps,
    lanewise_machine::verify::{Answer, Method, Verdict},
    lanewise_program::diagnostic::{Diagnostic, Span},
    lanewise_program::finding::{Finding, Kind, Severity},
};

// What follows serves the command and the page. It is hidden from the docs, and stays as it was released.

#[doc(hidden)]
pub mod bugs;
#[doc(hidden)]
pub mod course;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod reference;
#[doc(hidden)]
pub mod remedy;
#[doc(hidden)]
pub mod session;
#[doc(hidden)]
pub mod story;
#[doc(hidden)]
pub mod timeline;

mod internals;

#[doc(hidden)]
pub use internals::*;
