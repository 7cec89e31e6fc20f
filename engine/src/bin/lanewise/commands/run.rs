//! `lanewise run`: one order of the threads.

use std::io::{self, Write};

use lanewise::coverage::Gaps;
use lanewise::run::{Outcome, Run, Status};
use serde::Serialize;

use crate::input::Input;
use crate::print::{self, BAD, DIM, UNSURE};
use crate::{Refusal, Verdict, arguments, json};

#[derive(Serialize)]
struct Report<'a> {
    status: &'static str,
    memory: json::Memory<'a>,
    counters: json::Counters<'a>,
    findings: Vec<json::Found>,
    unreached: Vec<u32>,
    schedule: String,
    steps: u64,
    model: json::Model,
}

pub fn run(options: &arguments::Run) -> Result<Verdict, Refusal> {
    let input = Input::open(&options.scenario)?;
    let scenario = input.load()?;
    let order = input.order(&scenario, &options.order)?;
    let mut run = Run::new(scenario.clone(), order.schedule.clone());
    run.advance(options.max_steps)
        .map_err(|error| input.refuse_order(&scenario, &order, &error.to_string()))?;
    let outcome = run.outcome();
    let setup = &scenario.setup;
    if options.json {
        json::write(&Report {
            status: match run.status() {
                Status::Finished => "finished",
                Status::Hang => "hang",
                Status::Running | Status::Limit => "limit",
            },
            memory: json::Memory(setup, &outcome),
            counters: json::Counters(setup, &outcome),
            findings: json::findings(&scenario, run.findings()),
            unreached: run.coverage().unreached_lines(&scenario),
            schedule: run.schedule().to_string(),
            steps: run.steps(),
            model: json::Model::of(&scenario),
        })?;
    } else {
        print::styled(&mut |out| describe(out, &input, &run, &outcome, options))?;
    }
    Ok(Verdict::of(
        run.findings(),
        matches!(run.status(), Status::Running | Status::Limit),
    ))
}

fn describe(
    out: &mut dyn Write,
    input: &Input,
    run: &Run,
    outcome: &Outcome,
    options: &arguments::Run,
) -> io::Result<()> {
    let scenario = run.scenario();
    print::title(out, scenario)?;
    if options.story && run.status() != Status::Running {
        print::story(out, scenario, &run.schedule().to_string(), None)?;
        writeln!(out)?;
    }
    print::findings(out, input, scenario, run.findings(), &mut |_, _| Ok(()))?;
    print::memory(out, &scenario.setup, outcome)?;
    let steps = print::count(run.steps(), "step");
    let tally = print::tally(run.findings());
    let gaps = Gaps::of(scenario, run.coverage());
    let (style, scope) = print::qualified(run.findings(), &gaps);
    match run.status() {
        Status::Finished => writeln!(
            out,
            "{style}Finished after {steps}, with {tally}{scope}.{style:#}"
        )?,
        Status::Hang => writeln!(out, "{BAD}Stuck after {steps}, with {tally}.{BAD:#}")?,
        Status::Limit => {
            let limit = "the limit on groups under way at once";
            writeln!(
                out,
                "{UNSURE}Stopped unfinished after {steps}, at {limit}, with {tally} so far.{UNSURE:#}"
            )?;
        }
        Status::Running => {
            writeln!(
                out,
                "{UNSURE}Stopped unfinished at the limit of {steps}, with {tally} so far.{UNSURE:#} Raise --max-steps to go on."
            )?;
        }
    }
    print::gaps(out, &gaps)?;
    writeln!(
        out,
        "{DIM}This was one order, --schedule {}; `lanewise explore` tries them all.{DIM:#}",
        run.schedule()
    )?;
    print::offer_of_fix(out, run.findings())?;
    print::memory_model(out, scenario)
}
