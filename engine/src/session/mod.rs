//! A run with a past.
