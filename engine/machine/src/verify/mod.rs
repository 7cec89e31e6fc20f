//! A verdict on a scenario at its real size: an error with its witness, a proof that no order has one, or neither.
//!
//! Cheap steps come first: the default order, the proofs, and then hostile orders in turn with the exhaustive search.
//! Every error comes from an ordinary run, so it replays.

mod hostile;
mod proof;
mod shrink;
mod sweep;
#[cfg(test)]
mod tests;
mod verdict;
mod verifier;
mod work;

pub use hostile::HostileOrders;
pub use shrink::shrink;
pub use sweep::{Sweep, SweepRow};
pub use verdict::{Answer, Method, Verdict};
pub use verifier::{Goal, Verifier, is_proved_safe};
