//! The `lanewise` command: it reads files, drives the library, and prints for people or for scripts.

mod arguments;
mod commands;
mod input;
mod json;
mod print;
mod search;

use std::io::{self, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;
use lanewise::finding::Finding;

/// The exit status. When several apply, the latest of these wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Clean,
    Limit,
    Error,
    BadInput,
}

impl Verdict {
    fn of(findings: &[Finding], is_cut: bool) -> Verdict {
        match (findings.iter().any(Finding::is_error), is_cut) {
            (true, _) => Verdict::Error,
            (false, true) => Verdict::Limit,
            (false, false) => Verdict::Clean,
        }
    }

    fn status(self) -> u8 {
        match self {
            Verdict::Clean => 0,
            Verdict::Error => 1,
            Verdict::BadInput => 2,
            Verdict::Limit => 3,
        }
    }
}

/// Why the command cannot go on, ready for standard error.
struct Refusal(String);

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Refusal {
        print::refusal(&format!("cannot write the output: {error}"), None)
    }
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Run(options) => commands::run(&options),
        Command::Explore(options) => commands::explore(&options),
        Command::FindBugs(options) => commands::find_bugs(&options),
        Command::Check(options) => commands::check(&options),
        Command::Fix(options) => commands::fix(&options),
        Command::Asm(options) => commands::asm(&options),
        Command::Link(options) => commands::link(&options),
    };
    let verdict = result.unwrap_or_else(|refusal| {
        refusal.report();
        Verdict::BadInput
    });
    ExitCode::from(verdict.status())
}

impl Refusal {
    fn report(&self) {
        // With standard error closed there is nobody left to tell.
        let _ = writeln!(anstream::stderr(), "{}", self.0);
    }
}
