//! `lanewise find-bugs`: choose what each file's header leaves unsaid, and look for errors.

mod describe;
mod hunt;
mod json;
mod sarif;

use std::collections::BTreeMap;

use lanewise::bugs::{Bug, Findings};
use lanewise::remedy::Fix;

use crate::arguments::{self, Format};
use crate::input::Input;
use crate::{Refusal, Verdict, print};

/// What was found in one file.
struct Hunted<'a> {
    input: Input<'a>,
    findings: Findings,
    fixes: Fixes,
}

/// By the settings under which each was checked.
type Fixes = BTreeMap<Vec<String>, Fix>;

impl Hunted<'_> {
    fn fix_of(&self, bug: &Bug) -> Option<&Fix> {
        self.fixes
            .get(&bug.diagnosis.settings)
            .filter(|_| bug.is_error())
    }
}

pub fn find_bugs(options: &arguments::FindBugs) -> Result<Verdict, Refusal> {
    let format = if options.json {
        Format::Json
    } else {
        options.format
    };
    let files = options.scenarios();
    let mut verdict = Verdict::Clean;
    let mut all = Vec::new();
    for file in &files {
        // One file that does not load must not hide the findings of the others.
        match hunt::hunt(file, options.time_limit) {
            Ok(hunted) => {
                verdict = verdict.max(conclude(&hunted));
                if format == Format::Text {
                    print::styled(&mut |out| describe::describe(out, &hunted))?;
                }
                all.push(hunted);
            }
            Err(refusal) => {
                refusal.report();
                verdict = Verdict::BadInput;
            }
        }
    }
    match (format, all.as_slice()) {
        (Format::Text, _) => {}
        (Format::Json, [only]) if files.len() == 1 => crate::json::write(&json::File::of(only))?,
        (Format::Json, []) if files.len() == 1 => {}
        (Format::Json, _) => crate::json::write(&json::Files::of(&all))?,
        (Format::Sarif, _) => crate::json::write(&sarif::log(&all, verdict != Verdict::BadInput))?,
    }
    Ok(verdict)
}

/// Reports each kernel that does not compile. With no error elsewhere, that makes the file bad input.
fn conclude(
    Hunted {
        input, findings, ..
    }: &Hunted,
) -> Verdict {
    for refused in &findings.refused {
        print::errors(input, &refused.errors).report();
    }
    if findings.has_error() {
        Verdict::Error
    } else if findings.refused.is_empty() {
        Verdict::Clean
    } else {
        Verdict::BadInput
    }
}
