//! What runs a scenario: the machine, its race detector, single runs and the explorer.

pub mod explore;
pub mod machine;
mod race;
pub mod run;

use lanewise_program::{alu, finding, isa, program, prose, word};
use lanewise_reader::{scenario, schedule, stage, texture};
