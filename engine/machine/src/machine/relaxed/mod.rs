//! What Direct3D allows beyond interleaving (spec 7.14): accesses that land out of order, and stale loads.

mod views;
mod window;

pub use views::STALE_DEPTH;
pub(crate) use views::Views;
pub use window::IN_FLIGHT;
pub(crate) use window::{Flight, Landing, Window, is_hidden_from, landings};
