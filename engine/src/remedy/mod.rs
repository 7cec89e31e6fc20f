//! Edits to a shader that a search has checked.
//!
//! [`Fixer`] cures a shader's errors, and [`Analysis`] removes the outcomes that only relaxed memory allows. Both work
//! the same way: the text suggests candidates, each edited source is loaded and searched, and the smallest set that
//! passes is offered. Nothing is offered on the strength of the text alone.

mod assembly;
mod draft;
mod fixer;
mod hlsl;
mod patch;
mod relaxed;
mod smallest;
mod stores;
mod sync;

pub use fixer::{Check, Fix, Fixer, Refusal, Repair};
pub use relaxed::{Analysis, Remedy, Standing, Verdict};

/// How many edited sources are searched in all.
pub const MAX_TRIALS: usize = 400;
/// The work that all the searches of edited sources may take, in the explorer's units of about a microsecond.
pub const MAX_WORK: u64 = 20_000_000;
