//! The same search at several wave sizes, and which of them hide a bug.

use std::collections::BTreeSet;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::verdict::Answer;
use super::verifier::{Goal, Verifier};
use crate::explore::Options;
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::Scenario;

const SIZES: [u32; 4] = [1, 4, 32, 64];
/// For a shader with wave operations, to which each size that Direct3D allows is different.
const LEGAL_SIZES: [u32; 5] = [4, 8, 16, 32, 64];
/// For each size, so that one large search does not hold up the others for long.
const MOST_STATES: u64 = 2_000_000;

/// What is known at one wave size.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepRow {
    pub wave: u32,
    /// Its search has ended.
    pub is_over: bool,
    pub answer: Answer,
    /// How many outcomes were listed, how many of them break an expectation, and whether that is all of them.
    pub outcomes: u64,
    pub failing: u64,
    pub complete: bool,
    /// The kinds of error, sorted.
    pub errors: Vec<Kind>,
    /// The first error, whose schedule replays at this size.
    pub witness: Option<Finding>,
    /// As in a verdict.
    pub unreached: Vec<u32>,
    /// Another size shows a bug that this one is known not to show.
    pub hides: bool,
}

/// A search at each wave size in turn, which can be put down and taken up.
pub struct Sweep {
    scenario: Rc<Scenario>,
    options: Options,
    goal: Goal,
    rows: Vec<SweepRow>,
    /// For the first row that is not over.
    verifier: Option<Verifier>,
}

/// The sizes worth trying, of those that the shader allows.
fn sizes(scenario: &Scenario) -> Vec<u32> {
    let programs = || scenario.passes.iter().map(|pass| &pass.program);
    let sees_its_wave =
        programs().any(|program| program.has_wave_operations() || program.wave_size().is_some());
    if !sees_its_wave {
        return SIZES.into();
    }
    let is_allowed = |&lanes: &u32| {
        programs().all(|program| program.wave_size().is_none_or(|size| size.allows(lanes)))
    };
    let allowed: Vec<u32> = LEGAL_SIZES.into_iter().filter(is_allowed).collect();
    if allowed.is_empty() {
        vec![scenario.setup.wave]
    } else {
        allowed
    }
}

impl Sweep {
    pub fn new(scenario: Rc<Scenario>, options: Options, goal: Goal) -> Sweep {
        let max_states = options.max_states.min(MOST_STATES);
        let rows = sizes(&scenario)
            .into_iter()
            .map(|wave| SweepRow {
                wave,
                ..SweepRow::default()
            })
            .collect();
        Sweep {
            scenario,
            options: Options {
                max_states,
                ..options
            },
            goal,
            rows,
            verifier: None,
        }
    }

    pub fn rows(&self) -> &[SweepRow] {
        &self.rows
    }

    /// Works for about `work` microseconds, and says whether every size is over.
    pub fn advance(&mut self, work: u64) -> bool {
        let Some(row) = self.rows.iter().find(|row| !row.is_over) else {
            return true;
        };
        let verifier = self.verifier.get_or_insert_with(|| {
            let mut scenario = Scenario::clone(&self.scenario);
            scenario.setup.wave = row.wave;
            Verifier::new(Rc::new(scenario), self.options.clone(), self.goal)
        });
        let is_over = verifier.advance(work);
        self.update(is_over);
        self.rows.iter().all(|row| row.is_over)
    }

    /// Ends the search at the size in hand, as at a time limit. The next size follows.
    pub fn skip(&mut self) {
        if let Some(verifier) = &mut self.verifier {
            verifier.stop();
        }
        self.update(true);
    }

    /// `None` until every size is over.
    pub fn conclusion(&self) -> Option<String> {
        if !self.rows.iter().all(|row| row.is_over) {
            return None;
        }
        let hiding = self.rows.iter().filter(|row| row.hides);
        let hiding: Vec<String> = hiding.map(|row| row.wave.to_string()).collect();
        let all_are = |answer| self.rows.iter().all(|row| row.answer == answer);
        Some(match &hiding[..] {
            [one] => format!("Wave size {one} hides a bug."),
            [rest @ .., last] => format!("Wave sizes {} and {last} hide a bug.", rest.join(", ")),
            [] if all_are(Answer::Safe)
                && self.rows.iter().any(|row| !row.unreached.is_empty()) =>
            {
                "No error at any of these wave sizes, in the lines that ran.".to_owned()
            }
            [] if all_are(Answer::Safe) => "No error at any of these wave sizes.".to_owned(),
            [] if all_are(Answer::Error) => "None of these wave sizes hides the bug.".to_owned(),
            [] => {
                "Some searches were cut short, so they settle nothing about what they did not find."
                    .to_owned()
            }
        })
    }

    fn update(&mut self, is_over: bool) {
        let Some(row) = self.rows.iter_mut().find(|row| !row.is_over) else {
            return;
        };
        row.is_over = is_over;
        if let Some(verifier) = &self.verifier {
            let report = verifier.report();
            let errors = || report.findings.iter().filter(|finding| finding.is_error());
            let new_outcomes = report.outcomes[row.outcomes as usize..].iter();
            row.failing += new_outcomes
                .filter(|outcome| !outcome.broken.is_empty())
                .count() as u64;
            row.outcomes = report.outcomes.len() as u64;
            row.complete = report.complete;
            let verdict = verifier.verdict();
            row.answer = verdict.answer;
            row.unreached = verdict.unreached;
            row.errors = Vec::from_iter(errors().map(|error| error.kind).collect::<BTreeSet<_>>());
            row.witness = errors().next().cloned();
        }
        if is_over {
            self.verifier = None;
        }
        self.mark_hiding();
    }

    fn mark_hiding(&mut self) {
        let anywhere: BTreeSet<Kind> = self
            .rows
            .iter()
            .flat_map(|row| row.errors.clone())
            .collect();
        let race_changes_result =
            anywhere.contains(&Kind::Race) && self.rows.iter().any(|row| row.outcomes > 1);
        for row in &mut self.rows {
            let knows_all_errors = row.is_over && (row.complete || row.answer == Answer::Safe);
            // A race is reported at every size, but lockstep can keep it from changing the result.
            let masks_race = race_changes_result && row.outcomes == 1 && row.failing == 0;
            row.hides = knows_all_errors && (masks_race || row.errors.len() < anywhere.len());
        }
    }
}
