//! What runs a scenario: the machine, its race detector, single runs and the explorer.

pub mod explore;
pub mod launch;
mod layout;
pub mod machine;
mod race;
pub mod run;
pub mod verify;
