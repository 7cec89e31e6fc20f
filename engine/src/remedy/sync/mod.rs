//! Barriers, fences and coherence: where each can go, and how it is written.

mod candidate;
mod place;
mod survey;

pub use candidate::{Candidate, changes, chosen, coherence};
pub use survey::{Strategy, Survey};
