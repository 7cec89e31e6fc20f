//! Arithmetic, a whole wave at a time.
