//! The findings, for scripts.

use lanewise::bugs::Bug;
use lanewise::remedy::{Check, Fix};
use serde::Serialize;

use super::Hunted;
use crate::json::Found;

#[derive(Serialize)]
pub struct Files<'a> {
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
pub struct File<'a> {
    file: &'a str,
    findings: Vec<Finding<'a>>,
    silenced: Vec<Finding<'a>>,
    unreached: &'a [u32],
    trials: u64,
    finished: bool,
    refused: Vec<&'a str>,
    summary: String,
}

#[derive(Serialize)]
struct Finding<'a> {
    #[serde(flatten)]
    found: Found,
    settings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    assumption: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    checked_fix: Option<CheckedFix<'a>>,
}

#[derive(Serialize)]
struct CheckedFix<'a> {
    changes: &'a [String],
    diff: &'a str,
    check: &'a Check,
}

impl<'a> Files<'a> {
    pub fn of(all: &'a [Hunted]) -> Files<'a> {
        Files {
            files: all.iter().map(File::of).collect(),
        }
    }
}

impl<'a> File<'a> {
    pub fn of(hunted: &'a Hunted) -> File<'a> {
        let Hunted {
            input, findings, ..
        } = hunted;
        let (silenced, shown) = findings
            .bugs
            .iter()
            .map(|bug| Finding::of(bug, hunted.fix_of(bug)))
            .partition(|finding| finding.reason.is_some());
        File {
            file: &input.name,
            findings: shown,
            silenced,
            unreached: &findings.unreached,
            trials: findings.trials,
            finished: findings.is_finished,
            refused: findings
                .refused
                .iter()
                .map(|refused| refused.kernel.as_str())
                .collect(),
            summary: findings.summary().join(" "),
        }
    }
}

impl<'a> Finding<'a> {
    fn of(bug: &'a Bug, fix: Option<&'a Fix>) -> Finding<'a> {
        Finding {
            found: Found::of(bug.diagnosis.clone()),
            settings: &bug.diagnosis.settings,
            assumption: bug.assumption.as_deref(),
            reason: bug.silenced.as_deref(),
            checked_fix: fix.map(|fix| CheckedFix {
                changes: &fix.changes,
                diff: &fix.diff,
                check: &fix.check,
            }),
        }
    }
}
