//! The sizes past which a scenario is refused.

/// The text and its included files together.
pub const SOURCE_BYTES: usize = 16 << 20;
/// Of the text itself.
pub const SOURCE_LINES: usize = 1_000_000;
/// The `//!` lines.
pub const HEADER_BYTES: usize = 4 << 20;
/// At any depth.
pub const HEADER_KEYS: usize = 16_384;
/// Lists, tables and dotted keys inside one another.
pub const HEADER_NESTING: usize = 16;
/// Every UAV, texture and constant buffer together.
pub const MEMORY_WORDS: u64 = 1 << 25;
pub const BINDINGS: usize = 4096;
/// Direct3D's own limit (18.6.2).
pub const GROUPS_PER_AXIS: u32 = 65_535;
/// In one pass.
pub const THREADS: u64 = 1 << 31;
pub const PASSES: usize = 64;
/// Where there are several passes, the instructions of them all.
pub const INSTRUCTIONS_OF_PASSES: usize = 1 << 19;
/// Of all primitives in `draw`, covered or not.
pub const PIXELS: usize = 1 << 22;
pub const DEFINES: usize = 4096;
pub const CONDITIONS: usize = 4096;
/// Brackets, calls and prefix operators inside one another.
pub const CONDITION_NESTING: usize = 64;
/// Places where the conditions name a resource.
pub const CONDITION_READS: usize = 16_384;
/// Words that one check of all conditions may read.
pub const CONDITION_WORDS: u64 = 1 << 24;
/// Errors reported at once.
pub(super) const ERRORS: usize = 20;
