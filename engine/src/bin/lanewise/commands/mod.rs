//! One module for each subcommand.

mod asm;
mod check;
mod explore;
mod find_bugs;
mod fix;
mod link;
mod markdown;
mod run;
mod sweep;

pub use asm::asm;
pub use check::check;
pub use explore::explore;
pub use find_bugs::find_bugs;
pub use fix::fix;
pub use link::link;
pub use run::run;
