//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use lanewise::explore::DEFAULT_MAX_STATES;
use lanewise::run::DEFAULT_MAX_STEPS;

const AFTER_HELP: &str = "\
Exit status:
  0  no error found
  1  an error found
  2  bad input
  3  a limit was reached, and no error found";

/// Shows what GPU atomics do: runs a Direct3D shader in one order of its threads, or in all of them
#[derive(Parser)]
#[command(name = "lanewise", version, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run one order of the threads, and print the final memory and the findings
    #[command(after_help = AFTER_HELP)]
    Run(Run),
    /// Try every order, and print each outcome and finding with a schedule that replays it
    #[command(after_help = AFTER_HELP)]
    Explore(Explore),
    /// Read and validate a shader, or explore each `lanewise` block of a Markdown file
    #[command(after_help = AFTER_HELP)]
    Check(Search),
    /// Print the shader as canonical assembly
    Asm(Asm),
    /// Print a link that opens the scenario in the playground
    Link(Link),
}

#[derive(Args)]
pub struct Scenario {
    /// Assembly, DXBC or HLSL; `-` for standard input; or a link
    pub file: PathBuf,
    /// A header line that overrides the file's, such as 'wave = 1' (repeatable)
    #[arg(long = "set", value_name = "LINE")]
    pub overrides: Vec<String>,
    /// Another folder to look in for `#include` (repeatable)
    #[arg(short = 'I', long = "include", value_name = "FOLDER")]
    pub folders: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Order {
    /// Pick the order at random, from this seed
    #[arg(long, value_name = "N", conflicts_with = "schedule")]
    pub seed: Option<u64>,
    /// Replay a recorded order
    #[arg(long, value_name = "S")]
    pub schedule: Option<String>,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub scenario: Scenario,
    #[command(flatten)]
    pub order: Order,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS)]
    pub max_steps: u64,
    /// Also tell the run as a story of its accesses
    #[arg(long, conflicts_with = "json")]
    pub story: bool,
    /// Print JSON, for scripts
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    pub scenario: Scenario,
    /// Stop a search after this many states, and go on by trying orders at random
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STATES)]
    pub max_states: u64,
    /// Print JSON, for scripts
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Explore {
    #[command(flatten)]
    pub search: Search,
    /// Add to JSON what removes each outcome that only relaxed memory allows; this takes more searches
    #[arg(long)]
    pub remedies: bool,
}

#[derive(Args)]
pub struct Asm {
    #[command(flatten)]
    pub scenario: Scenario,
    /// Print only this pass, counted from 1
    #[arg(long, value_name = "N")]
    pub pass: Option<usize>,
}

#[derive(Args)]
pub struct Link {
    #[command(flatten)]
    pub scenario: Scenario,
    #[command(flatten)]
    pub order: Order,
    /// Where the playground is hosted
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:8080/")]
    pub base: String,
    /// Link to the view for an iframe
    #[arg(long)]
    pub embed: bool,
}
