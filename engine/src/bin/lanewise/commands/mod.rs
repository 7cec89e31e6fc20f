//! One module for each subcommand.

mod asm;
mod check;
mod explore;
mod link;
mod markdown;
mod run;

pub use asm::asm;
pub use check::check;
pub use explore::explore;
pub use link::link;
pub use run::run;
