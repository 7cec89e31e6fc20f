//! Makes the code that reads and writes places, and gives variables their registers.

pub mod access;
pub mod texels;
pub mod variables;
