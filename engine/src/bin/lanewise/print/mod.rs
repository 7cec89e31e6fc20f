//! Output for people. Colour goes only to a terminal.

mod diff;
mod excerpt;
mod memory;
mod outcomes;
mod schedules;
mod story;
mod verdict;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::rc::Rc;

use anstream::AutoStream;
use anstyle::{AnsiColor, Style};
pub use diff::diff;
pub use excerpt::{error, errors, finding, refusal};
use lanewise::coverage::Gaps;
use lanewise::diagnosis::Diagnoser;
use lanewise::finding::{Finding, Kind};
use lanewise::machine::{IN_FLIGHT, STALE_DEPTH};
use lanewise::scenario::{MemoryModel, Scenario};
pub use memory::memory;
pub use outcomes::outcomes;
pub use schedules::Schedules;
pub use story::story;
pub use verdict::{conclusion, proof, sweep_row};

use crate::input::Input;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::BrightRed.on_default().bold();
pub const UNSURE: Style = AnsiColor::Yellow.on_default().bold();

const WIDTH: usize = 100;
pub const MOST_FINDINGS: usize = 30;
const LONGEST_MESSAGE: usize = 2000;

type Writing<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
pub fn exactly(write: Writing) -> io::Result<()> {
    send(&mut io::stdout().lock(), write)
}

/// As [`exactly`], but styles are dropped where they cannot be shown.
pub fn styled(write: Writing) -> io::Result<()> {
    send(&mut AutoStream::auto(io::stdout().lock()), write)
}

fn send(stream: &mut dyn Write, write: Writing) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Text from a file or a link, with nothing in it that a terminal would obey.
pub fn tame(text: &str) -> String {
    let is_bidi = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let plain = |c: char| {
        if c.is_whitespace() {
            ' '
        } else if c.is_control() || is_bidi(c) {
            '\u{fffd}'
        } else {
            c
        }
    };
    let more = text.chars().nth(LONGEST_MESSAGE).map(|_| '…');
    text.chars()
        .take(LONGEST_MESSAGE)
        .map(plain)
        .chain(more)
        .collect()
}

/// Breaks a sentence into lines, leaving room for what stands before each.
pub fn wrap(text: &str, margin: usize) -> String {
    let mut wrapped = String::new();
    let mut used = 0;
    for word in text.split(' ') {
        let len = word.chars().count();
        if used > 0 {
            let is_full = used + len > WIDTH - margin;
            wrapped.push(if is_full { '\n' } else { ' ' });
            used = if is_full { 0 } else { used };
        }
        wrapped += word;
        used += len + 1;
    }
    wrapped
}

/// `no steps`, `1 step`, `12,345 steps`.
pub fn count(number: u64, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{} {noun}s", indicatif::HumanCount(number)),
    }
}

/// `no errors`, `1 error and 2 warnings`.
pub fn tally(findings: &[Finding]) -> String {
    let errors = findings.iter().filter(|finding| finding.is_error()).count() as u64;
    let first = count(errors, "error");
    match findings.len() as u64 - errors {
        0 => first,
        warnings => format!("{first} and {}", count(warnings, "warning")),
    }
}

pub fn title(out: &mut dyn Write, scenario: &Scenario) -> io::Result<()> {
    scenario
        .title
        .iter()
        .try_for_each(|title| writeln!(out, "{BOLD}{}{BOLD:#}\n", tame(title)))
}

/// Errors come first. `after` adds to each finding.
pub fn findings(
    out: &mut dyn Write,
    input: &Input,
    scenario: &Rc<Scenario>,
    findings: &[Finding],
    after: &mut dyn FnMut(&mut dyn Write, &Finding) -> io::Result<()>,
) -> io::Result<()> {
    let lines: Vec<&str> = input.text().split('\n').collect();
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    sorted.sort_by_key(|finding| finding.severity);
    let diagnoser = Diagnoser::new(scenario.clone());
    for found in sorted.iter().take(MOST_FINDINGS) {
        writeln!(
            out,
            "{}",
            finding(&input.name, &lines, &diagnoser.diagnose(found))
        )?;
        after(out, found)?;
        writeln!(out)?;
    }
    match sorted.len().saturating_sub(MOST_FINDINGS) {
        0 => Ok(()),
        more => writeln!(
            out,
            "{DIM}{} left out; --json has them all{DIM:#}\n",
            count(more as u64, "finding")
        ),
    }
}

/// The style of a verdict, and what it must add: "no errors" is never bare or green while lines are unreached.
pub fn qualified(findings: &[Finding], gaps: &Gaps) -> (Style, &'static str) {
    if findings.iter().any(Finding::is_error) {
        (BAD, "")
    } else if gaps.unreached.is_empty() {
        (GOOD, "")
    } else {
        (UNSURE, " in the lines that ran")
    }
}

/// Says what the result does not cover.
pub fn gaps(out: &mut dyn Write, gaps: &Gaps) -> io::Result<()> {
    let style = if gaps.unreached.is_empty() {
        DIM
    } else {
        UNSURE
    };
    for sentence in gaps.sentences() {
        writeln!(out, "{style}{}{style:#}", wrap(&tame(&sentence), 0))?;
    }
    Ok(())
}

/// Points to `lanewise fix` after the errors that it can often cure.
pub fn offer_of_fix(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    let may_be_cured = |finding: &Finding| {
        finding.is_error() && matches!(finding.kind, Kind::Race | Kind::DivergentBarrier)
    };
    if findings.iter().any(may_be_cured) {
        writeln!(
            out,
            "{DIM}`lanewise fix` looks for the fewest edits that cure this, and checks them.{DIM:#}"
        )?;
    }
    Ok(())
}

/// Says which memory model the result holds for.
pub fn memory_model(out: &mut dyn Write, scenario: &Scenario) -> io::Result<()> {
    let mut profiles = scenario.passes.iter().map(|pass| pass.program.profile);
    if let Some(profile) = profiles.find(|profile| profile.model.0 >= 6) {
        let wave = scenario.setup.wave;
        writeln!(
            out,
            "{DIM}It ran as Shader Model 6 ({profile}), with waves of {wave} lanes.{DIM:#}"
        )?;
    }
    let sentence = match scenario.setup.memory {
        MemoryModel::Sequential => {
            "Memory was sequential; --set memory=relaxed adds the reordering and stale reads that Direct3D allows."
                .into()
        }
        MemoryModel::Relaxed => format!(
            "Memory was relaxed, with at most {IN_FLIGHT} accesses of a thread in flight, \
             and {STALE_DEPTH} older values of a word in view."
        ),
    };
    writeln!(out, "{DIM}{sentence}{DIM:#}")
}
