//! `lanewise check`: read and validate only.

use serde::Serialize;

use crate::input::Input;
use crate::print::{self, DIM, GOOD};
use crate::{Refusal, Verdict, arguments, json};

#[derive(Serialize)]
struct Report {
    findings: Vec<json::Found>,
}

pub fn check(options: &arguments::Search) -> Result<Verdict, Refusal> {
    let input = Input::open(&options.scenario)?;
    if input.blocks().is_some() {
        return super::markdown::check(&input, options);
    }
    let scenario = input.load()?;
    if options.json {
        json::write(&Report {
            findings: json::findings(&scenario, &scenario.warnings),
        })?;
    } else {
        print::styled(&mut |out| {
            print::findings(out, &input, &scenario, &scenario.warnings, &mut |_, _| {
                Ok(())
            })?;
            let name = print::tame(&input.name);
            let profile = scenario.passes[0].program.profile;
            let warnings = print::count(scenario.warnings.len() as u64, "warning");
            writeln!(
                out,
                "{GOOD}{name} is a valid {profile} shader, with {warnings}.{GOOD:#}"
            )?;
            writeln!(
                out,
                "{DIM}It was not run: `lanewise explore` looks for races and hangs.{DIM:#}"
            )
        })?;
    }
    Ok(Verdict::of(&scenario.warnings, false))
}
