//! The findings of one file, for people.

use std::io::{self, Write};

use lanewise::bugs::Bug;

use super::Hunted;
use crate::print::{self, BAD, BOLD, DIM, UNSURE};

pub fn describe(out: &mut dyn Write, hunted: &Hunted) -> io::Result<()> {
    let Hunted {
        input, findings, ..
    } = hunted;
    let mut shown_diffs = Vec::new();
    let lines: Vec<&str> = input.text().split('\n').collect();
    for bug in findings.bugs.iter().filter(|bug| bug.silenced.is_none()) {
        writeln!(
            out,
            "{}",
            print::finding(&input.name, &lines, &bug.diagnosis)
        )?;
        settings(out, bug)?;
        writeln!(out)?;
        match hunted.fix_of(bug) {
            Some(fix) if shown_diffs.contains(&&fix.diff) => {
                writeln!(out, "  {DIM}A fix above cures this too.{DIM:#}\n")?
            }
            Some(fix) => {
                shown_diffs.push(&fix.diff);
                print::diff(out, &input.name, fix)?;
                let check = format!(
                    "This fix was checked with those settings. {}",
                    fix.check.sentence
                );
                writeln!(out, "{}\n", print::wrap(&print::tame(&check), 0))?;
            }
            None => {}
        }
    }
    let style = match (findings.has_error(), findings.unreached.is_empty()) {
        (true, _) => BAD,
        (false, true) => BOLD,
        (false, false) => UNSURE,
    };
    for (index, sentence) in findings.summary().iter().enumerate() {
        match index {
            0 => writeln!(
                out,
                "{style}{}{style:#}",
                print::wrap(&print::tame(&format!("{}: {sentence}", input.name)), 0)
            )?,
            _ => writeln!(out, "{}", print::wrap(&print::tame(sentence), 0))?,
        }
    }
    Ok(())
}

/// The header lines that show it, ready to paste.
fn settings(out: &mut dyn Write, bug: &Bug) -> io::Result<()> {
    let schedule = &bug.finding().schedule;
    let is_default_order = *schedule == lanewise::schedule::Schedule::default().to_string();
    let mut lines = bug.diagnosis.settings.clone();
    lines.extend((!is_default_order).then(|| format!("schedule = \"{schedule}\"")));
    match lines.as_slice() {
        _ if schedule.is_empty() => {}
        [] => writeln!(
            out,
            "  {DIM}`lanewise run` shows it as the file stands.{DIM:#}"
        )?,
        _ => {
            writeln!(
                out,
                "  {DIM}`lanewise run` shows it with these header lines:{DIM:#}"
            )?;
            for line in &lines {
                writeln!(out, "    //! {}", print::tame(line))?;
            }
        }
    }
    Ok(())
}
