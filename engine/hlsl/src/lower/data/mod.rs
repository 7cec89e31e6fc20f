//! What the other jobs hand to each other: values and places. Nothing here makes code.

pub mod place;
pub mod runs;
pub mod shapes;
pub mod value;
