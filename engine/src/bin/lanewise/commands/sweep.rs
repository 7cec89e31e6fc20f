//! `lanewise explore --wave-sizes`: a verdict at each of several wave sizes.

use std::rc::Rc;
use std::time::Instant;

use lanewise::finding::Kind;
use lanewise::scenario::Scenario;
use lanewise::verify::{Answer, Sweep, SweepRow};
use serde::Serialize;

use crate::print::{self, BOLD, DIM};
use crate::search::{self, Progress, SLICE};
use crate::{Refusal, Verdict, arguments, json};

#[derive(Serialize)]
struct Report<'a> {
    verdict: Answer,
    conclusion: &'a str,
    wave_sizes: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    wave: u32,
    verdict: Answer,
    complete: bool,
    outcomes: u64,
    errors: &'a [Kind],
    hides: bool,
    unreached: &'a [u32],
    schedule: Option<&'a str>,
}

pub fn sweep(scenario: Rc<Scenario>, options: &arguments::Explore) -> Result<Verdict, Refusal> {
    let mut sweep = Sweep::new(
        scenario,
        search::options(options.search.max_states),
        options.goal(),
    );
    let sizes = sweep.rows().len();
    let share = options.time_limit.map(|limit| limit / sizes as u32);
    for index in 0..sizes {
        let progress = Progress::new();
        progress.show(format!(
            "Exploring at wave size {}",
            sweep.rows()[index].wave
        ));
        let began = Instant::now();
        while !sweep.rows()[index].is_over {
            sweep.advance(SLICE);
            if !sweep.rows()[index].is_over && share.is_some_and(|share| began.elapsed() >= share) {
                sweep.skip();
            }
        }
        drop(progress);
        if !options.search.json {
            print::styled(&mut |out| print::sweep_row(out, &sweep.rows()[index]))?;
        }
    }
    let rows = sweep.rows();
    let any_is = |answer| rows.iter().any(|row| row.answer == answer);
    let answer = [Answer::Error, Answer::Unknown]
        .into_iter()
        .find(|&answer| any_is(answer))
        .unwrap_or(Answer::Safe);
    let conclusion = sweep.conclusion().unwrap_or_default();
    if options.search.json {
        json::write(&Report {
            verdict: answer,
            conclusion: &conclusion,
            wave_sizes: rows.iter().map(row).collect(),
        })?;
    } else {
        print::styled(&mut |out| {
            writeln!(out, "\n{BOLD}{conclusion}{BOLD:#}")?;
            match rows.iter().find(|row| row.answer == Answer::Error) {
                Some(row) => writeln!(
                    out,
                    "{DIM}To see the bug, explore with --set wave={}{DIM:#}",
                    row.wave
                ),
                None => Ok(()),
            }
        })?;
    }
    Ok(super::explore::status(answer))
}

fn row(row: &SweepRow) -> Row<'_> {
    Row {
        wave: row.wave,
        verdict: row.answer,
        complete: row.complete,
        outcomes: row.outcomes,
        errors: &row.errors,
        hides: row.hides,
        unreached: &row.unreached,
        schedule: row
            .witness
            .as_ref()
            .map(|witness| witness.schedule.as_str()),
    }
}
