//! What a hunt has found, and what it has tried.

use lanewise_machine::diagnosis::{Cause, Diagnosis};
use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::finding::{Finding, Severity};
use lanewise_program::prose::{counted, listed};
use serde::{Deserialize, Serialize};

use super::trials::STEPS_OF_A_TRIAL;

/// How many items a sentence lists.
pub(super) const MOST_NAMED: usize = 12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bug {
    /// Its `settings` are the header lines under which its finding's schedule replays it.
    pub diagnosis: Diagnosis,
    /// What made-up inputs it rests on, as "only if two elements of `target` are equal". It is then a warning.
    pub assumption: Option<String>,
    /// The reason in a comment that silences it.
    pub silenced: Option<String>,
}

impl Bug {
    pub(super) fn new(diagnosis: Diagnosis) -> Bug {
        Bug {
            diagnosis,
            assumption: None,
            silenced: None,
        }
    }

    pub(super) fn assuming(mut diagnosis: Diagnosis, assumption: &str) -> Bug {
        diagnosis.finding.severity = Severity::Warning;
        diagnosis.finding.message += &format!(" This happens {assumption}.");
        Bug {
            assumption: Some(assumption.to_owned()),
            ..Bug::new(diagnosis)
        }
    }

    pub fn finding(&self) -> &Finding {
        &self.diagnosis.finding
    }

    /// Whether it is an error that no comment silences.
    pub fn is_error(&self) -> bool {
        self.finding().is_error() && self.silenced.is_none()
    }

    /// A load and a store that race also make the store race with itself, which is no further bug.
    fn stands_for(&self, other: &Bug) -> bool {
        let [ours, theirs] = [self, other].map(Bug::finding);
        let space = |finding: &Finding| finding.address.map(|address| address.space);
        let has_more_lines = ours.lines.len() > theirs.lines.len()
            && theirs.lines.iter().all(|line| ours.lines.contains(line));
        self.diagnosis.cause == Some(Cause::LostUpdate)
            && has_more_lines
            && space(ours) == space(theirs)
            && ours.severity <= theirs.severity
    }

    /// Of two reports of one bug, the lesser is kept.
    fn rank(&self) -> impl Ord + use<> {
        let settings = &self.diagnosis.settings;
        (
            self.finding().severity,
            self.assumption.is_none(),
            settings.len(),
            settings.concat().len(),
        )
    }
}

/// A kernel that did not compile, in a file where another did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Refused {
    pub kernel: String,
    pub errors: Vec<Diagnostic>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// Errors first, then by line.
    pub bugs: Vec<Bug>,
    /// The lines with a write, an atomic or a barrier that no trial reached.
    pub unreached: Vec<u32>,
    pub trials: u64,
    /// How many of the trials were stopped at their limit of steps.
    pub cut_trials: u64,
    /// The entry points that were tried, where the file has several.
    pub kernels: Vec<String>,
    pub refused: Vec<Refused>,
    /// Whether it ended because nothing new turned up, and was not stopped.
    pub is_finished: bool,
    pub(super) reached: Vec<u32>,
    /// What the trials differed in, in words.
    pub(super) varied: Vec<String>,
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, more: Vec<T>) {
    for item in more {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

impl Findings {
    /// Joins the findings of the shards of one hunt.
    pub fn merged(shards: impl IntoIterator<Item = Findings>) -> Findings {
        let mut all = Findings {
            is_finished: true,
            ..Findings::default()
        };
        for shard in shards {
            all.bugs.extend(shard.bugs);
            all.trials += shard.trials;
            all.cut_trials += shard.cut_trials;
            all.is_finished &= shard.is_finished;
            all.unreached.extend(shard.unreached);
            all.reached.extend(shard.reached);
            add_new(&mut all.kernels, shard.kernels);
            add_new(&mut all.refused, shard.refused);
            add_new(&mut all.varied, shard.varied);
        }
        for lines in [&mut all.unreached, &mut all.reached] {
            lines.sort_unstable();
            lines.dedup();
        }
        all.unreached
            .retain(|line| all.reached.binary_search(line).is_err());
        let place = |bug: &Bug| (bug.finding().lines.clone(), bug.finding().kind);
        all.bugs.sort_by_cached_key(|bug| (place(bug), bug.rank()));
        all.bugs.dedup_by_key(|bug| place(bug));
        let bugs = all.bugs.clone();
        all.bugs
            .retain(|bug| !bugs.iter().any(|other| other.stands_for(bug)));
        all.bugs.sort_by_key(|bug| bug.finding().severity);
        all
    }

    pub fn has_error(&self) -> bool {
        self.bugs.iter().any(Bug::is_error)
    }

    /// The result, what was tried and what was never reached, a sentence each. A clean result never reads as a proof.
    pub fn summary(&self) -> Vec<String> {
        let mut sentences = vec![self.result()];
        if !self.varied.is_empty() {
            sentences.push(format!(
                "The trials varied {}.",
                listed(&self.varied, MOST_NAMED)
            ));
        }
        if !self.unreached.is_empty() {
            let noun = if self.unreached.len() == 1 {
                "line"
            } else {
                "lines"
            };
            sentences.push(format!(
                "No trial reached {noun} {}, so nothing is known of that code.",
                listed(&self.unreached, MOST_NAMED)
            ));
        }
        if self.cut_trials > 0 {
            sentences.push(format!(
                "{} stopped unfinished, at the limit of {STEPS_OF_A_TRIAL} steps.",
                counted(self.cut_trials, "trial")
            ));
        }
        for refused in &self.refused {
            sentences.push(format!(
                "`{}` does not compile, and was not tried.",
                refused.kernel
            ));
        }
        if !self.is_finished {
            sentences.push("It was stopped with trials still to make.".to_owned());
        }
        sentences
    }

    fn result(&self) -> String {
        let (silenced, shown): (Vec<&Bug>, Vec<&Bug>) =
            self.bugs.iter().partition(|bug| bug.silenced.is_some());
        let errors = shown.iter().filter(|bug| bug.is_error()).count() as u64;
        let warnings = shown.len() as u64 - errors;
        let mut tally = Vec::new();
        tally.extend((errors > 0).then(|| counted(errors, "error")));
        tally.extend((warnings > 0).then(|| counted(warnings, "warning")));
        tally.extend(
            (!silenced.is_empty()).then(|| counted(silenced.len() as u64, "silenced finding")),
        );
        tally.extend((errors == 0).then(|| "no error".to_owned()));
        let kernels: Vec<String> = self
            .kernels
            .iter()
            .map(|kernel| format!("`{kernel}`"))
            .collect();
        let of_kernels = if kernels.is_empty() {
            String::new()
        } else {
            format!(" of {}", listed(&kernels, MOST_NAMED))
        };
        let caveat = if errors == 0 {
            " That is no proof: other inputs or orders may fail."
        } else {
            ""
        };
        format!(
            "{}{of_kernels} found {}.{caveat}",
            counted(self.trials, "trial"),
            listed(&tally, MOST_NAMED)
        )
    }
}
