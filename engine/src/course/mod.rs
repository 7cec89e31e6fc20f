//! Lessons and their challenges, written in Markdown and judged by the engine.
//!
//! Whatever needs the explorer asks a [`Searcher`] for its reports, so that the command can search on the spot and
//! the page in its worker.

mod blocks;
mod challenge;
mod check;
mod draft;
mod fix;
mod generators;
mod lesson;
mod predict;
mod search;

pub use blocks::{Block, FileReader, Intent, Loader, markdown_parser, scenario_blocks};
pub use challenge::{Attempt, Challenge, Verdict, Witness};
pub use check::{Checked, check, check_challenges, check_with, check_with_files};
pub use draft::Draft;
pub use lesson::{Lesson, MAX_LESSON_BYTES, Part, Shader, Topic};
pub use search::{Search, Searcher};
