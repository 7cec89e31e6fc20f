//! Makes the code of conversions and operators, from values to values.

pub mod bit_fields;
pub mod convert;
pub mod linear;
pub mod operators;
pub mod sized;
