//! Joins the entry point to the pipeline: its inputs, outputs and streams.

pub mod semantics;
pub mod streams;

use std::rc::Rc;

#[derive(Default)]
pub struct Pipeline {
    /// The outputs of each of a geometry shader's streams.
    streams: Vec<Rc<[semantics::Output]>>,
    /// How many phases of a hull shader have begun.
    pub phase: u32,
}
