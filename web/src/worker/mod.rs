//! Searches, checked fixes and Find bugs, which run in a worker: `client` and `task` are the page's side, and
//! `serve` the worker's.

mod client;
mod connection;
mod outcome;
mod protocol;
mod results;
mod serve;
mod spread;
mod standing;
mod stream;
mod task;

pub use client::*;
pub use connection::NOT_STARTED;
pub use protocol::{
    Card, Diagnosed, Difference, Drawing, Job, MAX_ABRIDGED_CHANGES, MAX_DIFFERENCES, Request,
    Standing, WaveSizes,
};
pub use results::{Phase, Results};
pub use task::{Progress, TaskHandle, use_task};
use wasm_split_helpers::wasm_split;

use crate::browser::lazy::{Lazy, Loaded};

/// What a worker calls to take jobs.
pub static SERVER: Lazy<fn()> = Lazy::new(|| Box::pin(load_server()));

#[wasm_split(search, fallible)]
fn load_server() -> Loaded<fn()> {
    Ok(serve::listen)
}
