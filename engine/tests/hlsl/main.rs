//! The HLSL front end: compiled shaders are run and their values checked, and listings and errors are pinned.
//!
//! Expected values are worked out from the language's rules, never copied from a run.

mod atomics;
mod errors;
mod flow;
mod generated;
mod harness;
mod intrinsics;
mod limits;
mod listings;
mod model_6;
mod preprocessor;
mod resources;
mod stages;
mod templates;
mod values;
mod warnings;
mod waves;
