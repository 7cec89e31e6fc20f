//! Reads and prints assembly.
