//! Puts what the machine finds into sentences.

mod ending;
mod hang;
mod problem;
mod race;
mod spinner;
mod waiting;

pub(crate) use hang::HangCause;
pub(super) use problem::problem;
pub(super) use race::race;
use rustc_hash::FxHashSet;
pub(super) use waiting::divergence;

use super::Fault;
use super::code::Code;
use super::wave::Problem;
use crate::race::ConflictingAccess;
use lanewise_program::finding::{Distinct, Finding, Severity};
use lanewise_program::program::Stage;
use lanewise_scenario::Language;

/// The findings of a run. A fault that a million threads make is put into words once.
#[derive(Clone)]
pub(super) struct Log {
    pub findings: Vec<Finding>,
    distinct: Distinct,
    races: FxHashSet<(usize, u32, u32, Severity)>,
    problems: FxHashSet<(usize, u32, Option<Fault>, bool)>,
}

impl Log {
    pub fn new(warnings: &[Finding]) -> Log {
        Log {
            findings: warnings.to_vec(),
            distinct: Distinct::of(warnings),
            races: FxHashSet::default(),
            problems: FxHashSet::default(),
        }
    }

    pub fn add(&mut self, finding: Finding) {
        if self.distinct.is_new(&finding) {
            self.findings.push(finding);
        }
    }

    pub fn knows_race(&self, pass: usize, pc: u32, conflict: ConflictingAccess) -> bool {
        self.races
            .contains(&(pass, pc, conflict.summary.pc, conflict.severity))
    }

    pub fn is_new_race(&mut self, pass: usize, pc: u32, conflict: ConflictingAccess) -> bool {
        self.races
            .insert((pass, pc, conflict.summary.pc, conflict.severity))
    }

    pub fn is_new_problem(&mut self, pass: usize, pc: u32, problem: Problem) -> bool {
        self.problems
            .insert((pass, pc, problem.fault(), problem.spoils()))
    }
}

/// "thread 5", with its group or pixel where that tells more.
pub(crate) fn who(code: &Code, thread: u32) -> String {
    match code.launch.pixel(thread) {
        Some(pixel) => format!("thread {thread} (pixel {}, {})", pixel.x, pixel.y),
        None if code.layout.groups > 1 && code.program().profile.stage == Stage::Compute => {
            format!(
                "thread {thread} (group {})",
                code.layout.locate(thread).group
            )
        }
        None => format!("thread {thread}"),
    }
}

/// "thread 1", "threads 1 and 2", or "threads 1, 2, 3 and 60 more".
fn several(noun: &str, numbers: impl Iterator<Item = u32>) -> (String, bool) {
    let numbers: Vec<_> = numbers.collect();
    let named = |numbers: &[u32]| {
        numbers
            .iter()
            .map(u32::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let text = match numbers.as_slice() {
        [one] => format!("{noun} {one}"),
        [most @ .., last] if most.len() < 4 => format!("{noun}s {} and {last}", named(most)),
        all => format!(
            "{noun}s {} and {} more",
            named(&all[..all.len().min(3)]),
            all.len().saturating_sub(3)
        ),
    };
    (text, numbers.len() == 1)
}

/// A group of numbers with a verb that agrees: "thread 1 waits", "threads 1 and 2 wait".
fn doing(noun: &str, numbers: impl Iterator<Item = u32>, one: &str, many: &str) -> String {
    let (subject, is_one) = several(noun, numbers);
    format!("{subject} {}", if is_one { one } else { many })
}

/// The words for something in the language that the shader is written in.
pub(crate) fn spelled<'a>(code: &Code, assembly: &'a str, hlsl: &'a str) -> &'a str {
    match code.scenario.language {
        Language::Assembly => assembly,
        Language::Hlsl => hlsl,
    }
}
