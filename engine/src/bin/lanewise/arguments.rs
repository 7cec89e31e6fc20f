//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use lanewise::explore::DEFAULT_MAX_STATES;
use lanewise::run::DEFAULT_MAX_STEPS;
use lanewise::verify::Goal;

const AFTER_HELP: &str = "\
Exit status:
  0  no error found
  1  an error found
  2  bad input
  3  a limit was reached, and no error found";

const AFTER_FIX_HELP: &str = "\
The shader goes to standard output, and a diff to standard error.

Exit status:
  0  cured, or nothing to cure
  1  no local edit cures it
  2  bad input";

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
    /// Prove that no order has an error or find one that has, and list the outcomes
    #[command(after_help = AFTER_HELP)]
    Explore(Explore),
    /// Choose the inputs that the header leaves unsaid, and print each bug with the settings that show it
    #[command(
        after_help = "Exit status:\n  0  no error found\n  1  an error found\n  2  bad input"
    )]
    FindBugs(FindBugs),
    /// Read and validate a shader, or explore each `lanewise` block of a Markdown file
    #[command(after_help = AFTER_HELP)]
    Check(Search),
    /// Print the shader with the fewest edits that cure its errors, each checked by a search
    #[command(after_help = AFTER_FIX_HELP)]
    Fix(Fix),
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
    /// Stop after this many seconds, with what is known by then
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub time_limit: Option<Duration>,
    /// Stop at the first error or proof, and do not go on to list the outcomes
    #[arg(long)]
    pub verdict_only: bool,
    /// Give a verdict at each of several wave sizes, and say which of them hide a bug
    #[arg(long, conflicts_with = "remedies")]
    pub wave_sizes: bool,
}

impl Explore {
    pub fn goal(&self) -> Goal {
        if self.verdict_only {
            Goal::Verdict
        } else {
            Goal::Outcomes
        }
    }
}

fn duration(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "it must be a number of seconds above 0".to_owned())
}

#[derive(Args)]
pub struct FindBugs {
    /// Assembly, DXBC or HLSL; `-` for standard input; or a link
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A header line for every file, which then stays fixed (repeatable)
    #[arg(long = "set", value_name = "LINE")]
    overrides: Vec<String>,
    /// Another folder to look in for `#include` (repeatable)
    #[arg(short = 'I', long = "include", value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// Stop after this long on each file
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    pub time_limit: Duration,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// The same as `--format json`
    #[arg(long, conflicts_with = "format")]
    pub json: bool,
}

impl FindBugs {
    pub fn scenarios(&self) -> Vec<Scenario> {
        let scenario = |file: &PathBuf| Scenario {
            file: file.clone(),
            overrides: self.overrides.clone(),
            folders: self.folders.clone(),
        };
        self.files.iter().map(scenario).collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// For scripts
    Json,
    /// For code hosts, which show each finding on its line
    Sarif,
}

#[derive(Args)]
pub struct Fix {
    #[command(flatten)]
    pub scenario: Scenario,
    /// Change the file, and do not print the shader
    #[arg(long)]
    pub write: bool,
    /// Print JSON, for scripts
    #[arg(long)]
    pub json: bool,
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

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "give a number of seconds, such as 5 or 0.5".to_owned())
}
