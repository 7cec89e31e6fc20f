//! Pieces that several panels use.
//!
//! Yew matches children from the last, and `{option}` and `{for …}` change how many there are. After an element that
//! holds focus, scroll or a drawing, use an `if` block or a single `Html`, or that element is made anew.

mod after_render;
mod batch;
mod code;
mod controls;
mod dialog;
pub mod highlight;
mod icon;
pub mod markdown;
mod paging;
mod panel;
mod popover;
pub mod reading;
mod size;
mod snapshot;
mod split;
mod threads_figure;
mod words;

pub use after_render::{use_after_render, use_scrolling};
pub use batch::Batch;
pub use code::{Code, coloured_lines};
pub use controls::{FileButton, Select, TextField, sift};
pub use dialog::Dialog;
pub use icon::{Icon, icon};
pub use paging::use_paging;
pub use panel::{Panel, use_fold};
pub use popover::Popover;
pub use size::use_size;
pub use snapshot::snapshot;
pub use split::{Direction, Split};
pub use words::{count, grouped, listed, with_code};
