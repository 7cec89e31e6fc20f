//! Tries every order.
