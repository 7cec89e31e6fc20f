//! The search, which runs in a worker: `client` is the page's side, and `serve` the worker's.

mod client;
mod protocol;
mod results;
mod serve;
mod stream;

pub use client::*;
pub use protocol::{Card, Difference, Job, MAX_ABRIDGED_CHANGES};
pub use results::{Phase, Results};
use wasm_split_helpers::wasm_split;

use crate::browser::lazy::{Lazy, Loaded};

/// What a worker calls to take jobs.
pub static SERVER: Lazy<fn()> = Lazy::new(|| Box::pin(load_server()));

#[wasm_split(search, fallible)]
fn load_server() -> Loaded<fn()> {
    Ok(serve::listen)
}
