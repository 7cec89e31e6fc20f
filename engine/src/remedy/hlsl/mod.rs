//! Reads HLSL as it was written, macros and comments in place, far enough to edit it.
//!
//! Macros can mislead this reading, so no edit rests on it alone: each is compiled and searched before it is offered.

pub mod atomics;
mod exchange;
mod expression;
mod form;
pub mod split;
pub mod statements;
mod tokens;
mod update;
mod writer;
