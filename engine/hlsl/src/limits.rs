//! The sizes that input controls. Each is refused by name, and has a row in docs/limits.md.

/// Tokens read from files or made by macros.
pub const TOKENS: usize = 2_000_000;
/// Bytes of included files, counting each time one is read, and of text made by `#` and `##`.
pub const TEXT_BYTES: usize = 32 << 20;
/// Bytes of one name or number.
pub const NAME_BYTES: usize = 1024;
pub const INCLUDE_DEPTH: usize = 64;
/// Macro calls within the arguments of macro calls.
pub const MACRO_DEPTH: usize = 64;
/// Brackets, blocks and prefix operators within each other, in the text.
pub const SYNTAX_DEPTH: usize = 160;
/// Expressions, statements and calls within each other, once functions are inlined.
pub const INLINE_DEPTH: usize = 320;
/// Structs and arrays within each other.
pub const TYPE_DEPTH: u32 = 32;
/// Words of one type in memory.
pub const TYPE_WORDS: u32 = 1 << 20;
/// Registers of one thread, and rows of one constant buffer (spec 7.3, 7.5).
pub const REGISTERS: u32 = 4096;
/// Instructions before optimisation, once functions are inlined and loops unrolled.
pub const INSTRUCTIONS: usize = 500_000;
/// Expressions, statements and words handled, once functions are inlined; also the optimiser's own count of work.
pub const WORK: usize = 20_000_000;
pub const UNROLLED_TURNS: u32 = 1024;
/// Parameters of one macro, function or template, and overloads of one function.
pub const PARAMETERS: usize = 256;
/// Resources that one file declares.
pub const RESOURCES: usize = 16_384;
/// Errors reported at once.
pub const ERRORS: usize = 50;
/// Instances of templates in one file.
pub const INSTANCES: usize = 4096;
/// Instances of templates that are needed to make one another.
pub const TEMPLATE_DEPTH: usize = 32;
/// Different `using namespace` directives and `using` declarations in one file.
pub const USINGS: usize = 256;
/// Words of all variables together, counting each inlined call, up to which they are kept for all of their scope.
pub const HELD_WORDS: u32 = 512;
