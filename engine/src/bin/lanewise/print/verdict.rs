//! What a search concludes.

use std::io::{self, Write};

use anstyle::Style;
use lanewise::explore::Report;
use lanewise::verify::{Answer, Method, SweepRow, Verdict};

use super::{BAD, BOLD, GOOD, UNSURE, count, tally, tame, wrap};

/// "Safe" is never bare or green while lines are unreached.
fn safe(unreached: &[u32]) -> (Style, &'static str) {
    if unreached.is_empty() {
        (GOOD, "")
    } else {
        (UNSURE, " in the lines that ran")
    }
}

/// A proof, with what the outcomes have in common.
pub fn proof(out: &mut dyn Write, verdict: &Verdict) -> io::Result<()> {
    let (style, scope) = safe(&verdict.unreached);
    writeln!(out, "{style}Safe: no order has an error{scope}.{style:#}")?;
    writeln!(out, "{}", wrap(&tame(&verdict.reason), 0))?;
    facts(out, verdict)
}

fn facts(out: &mut dyn Write, verdict: &Verdict) -> io::Result<()> {
    for fact in &verdict.facts {
        writeln!(out, "  - {}", tame(fact))?;
    }
    Ok(())
}

/// `limit` is what cut the search short, if anything did.
pub fn conclusion(
    out: &mut dyn Write,
    verdict: &Verdict,
    report: &Report,
    limit: Option<&str>,
) -> io::Result<()> {
    let states = count(report.states, "state");
    let outcomes = count(report.outcomes.len() as u64, "outcome");
    let tally = tally(&report.findings);
    if verdict
        .method
        .is_some_and(|method| method != Method::Exhaustive)
    {
        proof(out, verdict)?;
        return match limit {
            _ if report.complete => writeln!(out, "The result is complete, with {outcomes}."),
            Some(limit) => writeln!(out, "Not every outcome is listed, because of {limit}."),
            None => writeln!(out, "Not every outcome is listed."),
        };
    }
    if report.complete {
        let (style, scope) = match verdict.answer {
            Answer::Safe => safe(&verdict.unreached),
            _ => (BAD, ""),
        };
        return writeln!(
            out,
            "{style}The search is complete: {states}, {outcomes}, {tally}{scope}.{style:#}"
        );
    }
    let Some(limit) = limit else {
        return writeln!(
            out,
            "{BAD}The search stopped at {tally}, and there may be more.{BAD:#}"
        );
    };
    let sampled = match report.sampled {
        0 => String::new(),
        sampled => format!(
            " After {states} it sampled {}.",
            count(sampled, "random order")
        ),
    };
    writeln!(
        out,
        "{UNSURE}The search was cut short by {limit}.{UNSURE:#}{sampled}"
    )?;
    if verdict.answer == Answer::Error {
        return writeln!(
            out,
            "{BAD}It found {outcomes} and {tally}, and there may be more.{BAD:#}"
        );
    }
    writeln!(out, "{UNSURE}The result is unknown.{UNSURE:#}")?;
    writeln!(out, "{}", wrap(&tame(&verdict.reason), 0))?;
    if !verdict.facts.is_empty() {
        writeln!(out, "This much is proved:")?;
    }
    facts(out, verdict)
}

/// One line of the table of wave sizes.
pub fn sweep_row(out: &mut dyn Write, row: &SweepRow) -> io::Result<()> {
    let errors: Vec<&str> = row.errors.iter().map(|kind| kind.name()).collect();
    let (style, answer) = match row.answer {
        Answer::Error => (BAD, errors.join(", ")),
        Answer::Safe => {
            let (style, scope) = safe(&row.unreached);
            (style, format!("safe{scope}"))
        }
        _ => (UNSURE, "unknown".to_owned()),
    };
    write!(
        out,
        "{BOLD}wave = {:<2}{BOLD:#}  {style}{answer}{style:#}",
        row.wave
    )?;
    if row.complete {
        write!(out, ", {}", count(row.outcomes, "outcome"))?;
    }
    writeln!(out)
}
