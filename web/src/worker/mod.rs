//! The search, which runs in a worker: `client` is the page's side, and `serve` the worker's.

mod client;
mod connection;
mod outcome;
mod protocol;
mod results;
mod serve;
mod spread;
mod standing;
mod stream;

pub use client::*;
pub use connection::NOT_STARTED;
pub use protocol::{
    Card, Difference, Drawing, Job, MAX_ABRIDGED_CHANGES, MAX_DIFFERENCES, Standing,
};
pub use results::{Phase, Results};
use wasm_split_helpers::wasm_split;

use crate::browser::lazy::{Lazy, Loaded};

/// What a worker calls to take jobs.
pub static SERVER: Lazy<fn()> = Lazy::new(|| Box::pin(load_server()));

#[wasm_split(search, fallible)]
fn load_server() -> Loaded<fn()> {
    Ok(serve::listen)
}
