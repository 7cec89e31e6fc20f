//! `lanewise explore`: a verdict on every order of the threads, and their outcomes.

use std::io::{self, Write};
use std::rc::Rc;
use std::time::Instant;

use lanewise::coverage::{Coverage, Gaps};
use lanewise::explore;
use lanewise::finding::Finding;
use lanewise::remedy;
use lanewise::scenario::Scenario;
use lanewise::verify::{self, Answer, Method, Verifier};
use serde::Serialize;

use crate::input::Input;
use crate::print::{self, DIM, MOST_FINDINGS};
use crate::{Refusal, Verdict, arguments, json, search};

const MOST_STORIES: usize = 8;

#[derive(Serialize)]
struct Report<'a> {
    verdict: Answer,
    method: Option<Method>,
    reason: &'a str,
    facts: &'a [String],
    orders_tried: u64,
    complete: bool,
    limit: Option<&'a str>,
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

/// What a search has ended with.
struct Ended<'a> {
    verdict: verify::Verdict,
    report: &'a explore::Report,
    coverage: &'a Coverage,
    /// What cut it short.
    limit: Option<String>,
    remedies: Vec<remedy::Verdict>,
}

pub fn explore(options: &arguments::Explore) -> Result<Verdict, Refusal> {
    let deadline = options
        .time_limit
        .and_then(|limit| Instant::now().checked_add(limit));
    let arguments::Search {
        max_states, json, ..
    } = options.search;
    let input = Input::open(&options.search.scenario)?;
    let scenario = input.load()?;
    if options.wave_sizes {
        return super::sweep::sweep(scenario, options);
    }
    let mut verifier = Verifier::new(
        scenario.clone(),
        search::options(max_states),
        options.goal(),
    );
    let mut printer = Printer {
        input: &input,
        scenario: &scenario,
        errors: 0,
        has_told_proof: false,
        schedules: print::Schedules::default(),
    };
    if !json {
        print::styled(&mut |out| print::title(out, &scenario))?;
    }
    let is_out_of_time = search::verify(&mut verifier, deadline, &mut |verifier, progress| {
        if json || !printer.has_news(verifier) {
            return Ok(());
        }
        progress.hidden(|| print::styled(&mut |out| printer.news(out, verifier)))
    })?;
    let report = verifier.report();
    let limit = match options
        .time_limit
        .filter(|_| is_out_of_time && !report.complete)
    {
        Some(limit) => Some(format!("the time limit of {} s", limit.as_secs_f64())),
        None => report.limit.map(|limit| limit.to_string()),
    };
    let mut ended = Ended {
        verdict: verifier.verdict(),
        report,
        coverage: verifier.coverage(),
        limit,
        remedies: Vec::new(),
    };
    if options.remedies || !(json || options.verdict_only) {
        ended.remedies = search::remedies(&scenario, input.overrides, report, max_states, deadline);
    }
    if json {
        json::write(&for_scripts(&scenario, &ended))?;
    } else {
        print::styled(&mut |out| printer.ending(out, &ended, !options.verdict_only))?;
    }
    Ok(status(ended.verdict.answer))
}

pub(super) fn status(answer: Answer) -> Verdict {
    match answer {
        Answer::Error => Verdict::Error,
        Answer::Safe => Verdict::Clean,
        _ => Verdict::Limit,
    }
}

fn for_scripts<'a>(scenario: &'a Rc<Scenario>, ended: &'a Ended) -> Report<'a> {
    let report = ended.report;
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
    for verdict in &ended.remedies {
        let remedy = verdict.remedy().map(|remedy| remedy.changes.as_slice());
        outcomes[verdict.outcome].relaxed = Some(Relaxed {
            message: verdict.to_string(),
            remedy,
        });
    }
    Report {
        verdict: ended.verdict.answer,
        method: ended.verdict.method,
        reason: &ended.verdict.reason,
        facts: &ended.verdict.facts,
        orders_tried: ended.verdict.orders_tried,
        complete: report.complete,
        limit: ended.limit.as_deref(),
        states: report.states,
        sampled: report.sampled,
        outcomes,
        findings: json::findings(scenario, &report.findings),
        unreached: &ended.verdict.unreached,
        model: json::Model::of(scenario),
    }
}

/// Prints errors and a proof as they come, and the rest at the end.
struct Printer<'a> {
    input: &'a Input<'a>,
    scenario: &'a Rc<Scenario>,
    /// How many it has printed.
    errors: usize,
    has_told_proof: bool,
    schedules: print::Schedules,
}

impl Printer<'_> {
    fn new_errors<'r>(
        &self,
        report: &'r explore::Report,
    ) -> impl Iterator<Item = &'r Finding> + use<'r> {
        report
            .findings
            .iter()
            .filter(|finding| finding.is_error())
            .skip(self.errors)
    }

    fn has_new_proof(&self, verifier: &Verifier) -> bool {
        !self.has_told_proof && verifier.is_decided() && verifier.verdict().answer == Answer::Safe
    }

    fn has_news(&self, verifier: &Verifier) -> bool {
        let has_new_error =
            self.errors < MOST_FINDINGS && self.new_errors(verifier.report()).next().is_some();
        has_new_error || self.has_new_proof(verifier)
    }

    fn news(&mut self, out: &mut dyn Write, verifier: &Verifier) -> io::Result<()> {
        let errors = self
            .new_errors(verifier.report())
            .take(MOST_FINDINGS - self.errors);
        self.findings(out, &errors.cloned().collect::<Vec<_>>())?;
        if self.has_new_proof(verifier) {
            self.has_told_proof = true;
            print::proof(out, &verifier.verdict())?;
            writeln!(
                out,
                "{DIM}Listing the outcomes now; --verdict-only stops here.{DIM:#}\n"
            )?;
        }
        Ok(())
    }

    fn findings(&mut self, out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
        print::findings(
            out,
            self.input,
            self.scenario,
            findings,
            &mut |out, finding| {
                self.errors += usize::from(finding.is_error());
                if finding.schedule.is_empty() {
                    return Ok(());
                }
                writeln!(
                    out,
                    "  {DIM}Witness, which `lanewise run` replays with {}{DIM:#}",
                    self.schedules.option(&finding.schedule)
                )?;
                if finding.is_error() && self.errors <= MOST_STORIES {
                    print::story(out, self.scenario, &finding.schedule, Some(finding))?;
                }
                Ok(())
            },
        )
    }

    fn ending(
        &mut self,
        out: &mut dyn Write,
        ended: &Ended,
        lists_outcomes: bool,
    ) -> io::Result<()> {
        let report = ended.report;
        let warnings = report.findings.iter().filter(|finding| !finding.is_error());
        let unprinted: Vec<Finding> = self.new_errors(report).chain(warnings).cloned().collect();
        self.findings(out, &unprinted)?;
        if lists_outcomes {
            print::outcomes(
                out,
                self.scenario,
                &report.outcomes,
                &ended.remedies,
                &self.schedules,
            )?;
        }
        print::conclusion(out, &ended.verdict, report, ended.limit.as_deref())?;
        print::gaps(out, &Gaps::of(self.scenario, ended.coverage))?;
        let lanes = print::count(self.scenario.setup.wave.into(), "lane");
        let progress = self.scenario.setup.progress.name();
        writeln!(
            out,
            "{DIM}This holds for waves of {lanes}, and the progress model \"{progress}\".{DIM:#}"
        )?;
        print::offer_of_fix(out, &report.findings)?;
        print::memory_model(out, self.scenario)
    }
}
