//! Arithmetic, a whole wave at a time.

pub(crate) mod float;
pub(crate) mod small_float;
