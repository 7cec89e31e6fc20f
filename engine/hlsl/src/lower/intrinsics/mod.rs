//! The built-in functions.

pub mod library;
pub mod primitives;
pub mod waves;
