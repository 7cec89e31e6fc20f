//! One module for each subcommand.

mod asm;
mod check;
mod link;
mod run;

pub use asm::asm;
pub use check::check;
pub use link::link;
pub use run::run;
