//! Lessons and their challenges, written in Markdown and judged by the engine.

mod blocks;

pub use blocks::{Block, Intent, markdown_parser, scenario_blocks};
