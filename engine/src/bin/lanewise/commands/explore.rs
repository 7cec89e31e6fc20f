//! `lanewise explore`: every order of the threads.

use std::io::{self, Write};
use std::rc::Rc;

use lanewise::coverage::Gaps;
use lanewise::explore;
use lanewise::finding::Finding;
use lanewise::remedy;
use lanewise::scenario::Scenario;
use serde::Serialize;

use crate::input::Input;
use crate::print::{self, BAD, DIM, UNSURE};
use crate::{Refusal, Verdict, arguments, json, search};

const MOST_STORIES: usize = 8;

#[derive(Serialize)]
struct Report<'a> {
    complete: bool,
    limit: Option<String>,
    states: u64,
    sampled: u64,
    outcomes: Vec<Outcome<'a>>,
    findings: Vec<json::Found>,
    unreached: &'a [u32],
    model: json::Model,
}

#[derive(Serialize)]
struct Outcome<'a> {
    memory: json::Memory<'a>,
    counters: json::Counters<'a>,
    schedule: &'a str,
    broken: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    relaxed: Option<Relaxed<'a>>,
}

/// Of an outcome that the sequential search did not reach.
#[derive(Serialize)]
struct Relaxed<'a> {
    message: String,
    remedy: Option<&'a [String]>,
}

pub fn explore(
    arguments::Explore {
        search: options,
        remedies,
    }: &arguments::Explore,
) -> Result<Verdict, Refusal> {
    let input = Input::open(&options.scenario)?;
    let scenario = input.load()?;
    let (report, coverage) = search::explore_with_coverage(&scenario, options.max_states);
    let gaps = Gaps::of(&scenario, &coverage);
    let mut verdicts = Vec::new();
    if *remedies || !options.json {
        verdicts = search::remedies(&scenario, input.overrides, &report, options.max_states);
    }
    if options.json {
        json::write(&for_scripts(&scenario, &report, &gaps, &verdicts))?;
    } else {
        print::styled(&mut |out| describe(out, &input, &scenario, &report, &gaps, &verdicts))?;
    }
    Ok(Verdict::of(&report.findings, !report.complete))
}

fn for_scripts<'a>(
    scenario: &'a Rc<Scenario>,
    report: &'a explore::Report,
    gaps: &'a Gaps,
    verdicts: &'a [remedy::Verdict],
) -> Report<'a> {
    let setup = &scenario.setup;
    let outcomes = report.outcomes.iter().map(|outcome| Outcome {
        memory: json::Memory(setup, outcome),
        counters: json::Counters(setup, outcome),
        schedule: &outcome.schedule,
        broken: outcome
            .broken
            .iter()
            .map(|&index| setup.expect[index as usize].text.as_str())
            .collect(),
        relaxed: None,
    });
    let mut outcomes: Vec<Outcome> = outcomes.collect();
    for verdict in verdicts {
        let remedy = verdict.remedy().map(|remedy| remedy.changes.as_slice());
        outcomes[verdict.outcome].relaxed = Some(Relaxed {
            message: verdict.to_string(),
            remedy,
        });
    }
    Report {
        complete: report.complete,
        limit: report.limit.as_ref().map(ToString::to_string),
        states: report.states,
        sampled: report.sampled,
        outcomes,
        findings: json::findings(scenario, &report.findings),
        unreached: &gaps.unreached,
        model: json::Model::of(scenario),
    }
}

fn describe(
    out: &mut dyn Write,
    input: &Input,
    scenario: &Rc<Scenario>,
    report: &explore::Report,
    gaps: &Gaps,
    verdicts: &[remedy::Verdict],
) -> io::Result<()> {
    print::title(out, scenario)?;
    let mut stories = 0;
    let schedules = print::Schedules::default();
    print::findings(
        out,
        input,
        scenario,
        &report.findings,
        &mut |out, finding| {
            if finding.schedule.is_empty() {
                return Ok(());
            }
            writeln!(
                out,
                "  {DIM}Witness, which `lanewise run` replays with {}{DIM:#}",
                schedules.option(&finding.schedule)
            )?;
            stories += 1;
            let is_told = finding.is_error() && stories <= MOST_STORIES;
            if is_told {
                print::story(out, scenario, &finding.schedule, Some(finding))
            } else {
                Ok(())
            }
        },
    )?;
    print::outcomes(out, scenario, &report.outcomes, verdicts, &schedules)?;
    conclusion(out, report, gaps)?;
    print::gaps(out, gaps)?;
    let (lanes, progress) = (
        print::count(scenario.setup.wave.into(), "lane"),
        scenario.setup.progress.name(),
    );
    writeln!(
        out,
        "{DIM}This holds for waves of {lanes}, and the progress model \"{progress}\".{DIM:#}"
    )?;
    print::memory_model(out, scenario)
}

fn conclusion(out: &mut dyn Write, report: &explore::Report, gaps: &Gaps) -> io::Result<()> {
    let (states, outcomes) = (
        print::count(report.states, "state"),
        print::count(report.outcomes.len() as u64, "outcome"),
    );
    let (tally, has_error) = (
        print::tally(&report.findings),
        report.findings.iter().any(Finding::is_error),
    );
    if report.complete {
        let (style, scope) = print::qualified(&report.findings, gaps);
        return writeln!(
            out,
            "{style}The search is complete: {states}, {outcomes}, {tally}{scope}.{style:#}"
        );
    }
    let limit = report
        .limit
        .as_ref()
        .map_or("a limit".into(), ToString::to_string);
    let sampled = print::count(report.sampled, "random order");
    writeln!(
        out,
        "{UNSURE}The search was cut short by {limit}.{UNSURE:#} After {states} it sampled {sampled}."
    )?;
    if has_error {
        writeln!(
            out,
            "{BAD}It found {outcomes} and {tally}, and there may be more.{BAD:#}"
        )
    } else {
        writeln!(
            out,
            "{UNSURE}The result is unknown: it found {outcomes}, and an order that it did not try may fail.{UNSURE:#}"
        )
    }
}
