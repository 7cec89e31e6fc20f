//! Proofs that no order has an error, from one run or a few.
//!
//! Each rests on an *audit*: a run in which every value is marked with how it depends on the order (`value`), and every
//! access is compared with the earlier ones to its word (`ordering`). The argument is an induction over any other order
//! (after Leung et al., "Verifying GPU kernels by test amplification", PLDI 2012). Suppose that each thread has so far
//! done what it did in the audit. Then its next branch, and the address of its next access, are the audit's too, as they
//! rest only on values that no order changes. The writes that this access can see are those that were ordered before it
//! in the audit, so it gets the audit's value, or one that is marked as varying. So every order makes the same accesses,
//! passes the same barriers, and ends. It has no race, as each conflicting pair is ordered without help from luck, and
//! no undefined value or bad address that the audit did not have.
//!
//! `slots` relaxes this for addresses that come from tickets, `guards` for tests of a capacity, and `election` for a
//! counter that picks the last group. `ending` then holds the expectations to what can vary. Whatever the audit does
//! not understand is an [`Obstacle`], and never an assumption.
//!
//! A first, unmarked run (the *survey*) learns which atomics contend. The audit checks all that it takes from there.

mod access;
mod audit;
mod election;
mod ending;
mod guards;
mod memory;
mod obstacle;
mod ordering;
mod pools;
mod prover;
mod registers;
mod slots;
mod summary;
mod value;

pub(super) use obstacle::Obstacle;
pub(super) use prover::Prover;
pub(super) use summary::{Outcomes, Proof, race_free_memory};
