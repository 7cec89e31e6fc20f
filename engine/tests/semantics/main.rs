//! Small scenarios that pin each rule of docs/semantics.md and docs/instructions.md.
//!
//! Expected values are worked out from the rules, never copied from a run.

mod atomics;
mod atomics_64;
mod bounds;
mod causes;
mod compare_max_and;
mod coverage;
mod every_order;
mod execution;
mod flow;
mod hangs;
mod harness;
mod hlsl;
mod order_graph;
mod ordering;
mod pixels;
mod races;
mod refusals;
mod registers;
mod relaxed;
mod search;
mod stages;
mod textures;
mod undefined;
mod waves;
