//! What runs a scenario: the machine, its race detector, single runs and the explorer.

pub mod coverage;
pub mod diagnosis;
pub mod explore;
pub mod gaps;
pub mod launch;
mod layout;
pub mod machine;
mod race;
pub mod run;
pub mod verify;
