//! Why a finding happens, and what to do about it.
//!
//! A [`Finding`] is what the machine saw: for a race, the first two accesses that met. Its cause depends on all the
//! races between its lines, so a [`Diagnoser`] replays a few short orders ([`trace`]), finds the races that they show
//! ([`walk`]), and takes the first [`Cause`] that fits any of them. The words follow from that ([`words`]).

mod clocks;
mod evidence;
mod model;
mod suspects;
mod trace;
mod update;
mod walk;
mod words;

use std::cell::OnceCell;
use std::rc::Rc;

pub use model::{Cause, Diagnosis, RaceAccess, RaceAccessKind, Update};

use crate::machine::code::Code;
use crate::machine::{AccessKind, HangCause};
use evidence::Race;
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::{MemoryModel, Scenario};
use suspects::Suspects;
use trace::Traces;

/// Lockstep is said to hide a race only in a run with at most this many, since each has to be examined.
const MOST_HIDDEN_RACES: usize = 32;

/// Diagnoses the findings of one scenario, from a run or from a search. Keep it, as it reuses its replays.
pub struct Diagnoser {
    scenario: Rc<Scenario>,
    traces: OnceCell<Traces>,
    lockstep_hides_all: OnceCell<bool>,
}

impl Diagnoser {
    /// It does no work until it meets a race.
    pub fn new(scenario: Rc<Scenario>) -> Diagnoser {
        Diagnoser {
            scenario,
            traces: OnceCell::new(),
            lockstep_hides_all: OnceCell::new(),
        }
    }

    pub fn diagnose(&self, finding: &Finding) -> Diagnosis {
        let mut diagnosis = Diagnosis {
            finding: finding.clone(),
            cause: None,
            title: title(finding).to_owned(),
            accesses: Vec::new(),
            updates: Vec::new(),
            settings: Vec::new(),
        };
        if finding.kind == Kind::Race {
            self.explain_race(&mut diagnosis);
        }
        diagnosis
    }

    fn traces(&self) -> &Traces {
        self.traces.get_or_init(|| Traces::new(&self.scenario))
    }

    fn explain_race(&self, diagnosis: &mut Diagnosis) -> Option<()> {
        let traces = self.traces();
        let finding = &mut diagnosis.finding;
        let candidates = traces.codes().iter();
        let mut candidates = candidates.filter_map(|code| Suspects::new(code, finding));
        // A finding does not name its pass, so each pass with accesses on its lines is tried in turn.
        let first = candidates.next()?;
        let first_evidence = walk::gather(&first, traces, finding);
        let mut later = candidates.map(|it| (walk::gather(&it, traces, finding), it));
        let (mut evidence, suspects) = match first_evidence.is_empty() {
            true => later.find(|(evidence, _)| !evidence.is_empty()),
            false => None,
        }
        .unwrap_or((first_evidence, first));
        // The detector credits a release when its wave catches up with it, which can be after another thread has acquired.
        let may_be_handed_over = evidence.is_empty()
            && self.scenario.setup.memory == MemoryModel::Relaxed
            && suspects.code.sharing.release_acquire;
        evidence.add_finding(&suspects, finding);

        let (cause, race) = evidence.cause()?;
        let words = words::race(&suspects, &evidence, cause, race, finding);
        let mut sentence = words.sentence;
        if finding.is_error() && evidence.is_hidden_by_lockstep() && self.is_result_right() {
            sentence += &words::lockstep(suspects.code);
        }
        if may_be_handed_over {
            sentence += words::ONLY_REORDERED;
        }
        if !finding.message.contains(&sentence) {
            // An error's cause matters more than the machine's remarks. A warning's builds on them.
            let first_end = finding.message.find(". ").filter(|_| finding.is_error());
            let at = first_end.map_or(finding.message.len(), |end| end + 1);
            finding.message.insert_str(at, &format!(" {sentence}"));
        }
        finding.fix = words.advice;
        diagnosis.cause = Some(cause);
        diagnosis.title = words.title.to_owned();
        diagnosis.accesses = accesses(suspects.code, race);
        if cause == Cause::LostUpdate {
            diagnosis.updates = race.sides.iter().filter_map(|side| side.update()).collect();
            diagnosis.updates.dedup();
        }
        Some(())
    }

    /// Whether the default order ends with nothing wrong but races that lockstep hides.
    fn is_result_right(&self) -> bool {
        *self.lockstep_hides_all.get_or_init(|| {
            let traces = self.traces();
            let Some(findings) = traces.findings_of_default_order() else {
                return false;
            };
            let is_hidden = |finding: &Finding| {
                let passes = traces.codes().iter();
                let mut suspects = passes.filter_map(|code| Suspects::new(code, finding));
                suspects.all(|it| {
                    let evidence = walk::gather(&it, traces, finding);
                    evidence.is_empty() || evidence.is_hidden_by_lockstep()
                })
            };
            let errors: Vec<_> = findings.iter().filter(|it| it.is_error()).collect();
            errors.len() <= MOST_HIDDEN_RACES
                && errors
                    .iter()
                    .all(|it| it.kind == Kind::Race && is_hidden(it))
        })
    }
}

fn accesses(code: &Code, race: &Race) -> Vec<RaceAccess> {
    let sides = race.sides.iter().map(|side| RaceAccess {
        thread: side.thread,
        pass: code.pass,
        instruction: side.pc as usize,
        line: code.op(side.pc).line,
        kind: match code.memory_op(side.pc).kind {
            AccessKind::Load => RaceAccessKind::Load,
            AccessKind::Store => RaceAccessKind::Store,
            AccessKind::Atomic(_) => RaceAccessKind::Atomic,
        },
        space: race.address.space,
    });
    sides.collect()
}

fn title(finding: &Finding) -> &'static str {
    match finding.kind {
        Kind::Race => "Race",
        Kind::Hang => HangCause::of(finding).map_or("Hang", HangCause::title),
        Kind::DivergentBarrier => "A barrier that some threads miss",
        Kind::OutOfBounds => "Out of bounds",
        Kind::Unaligned => "Unaligned address",
        Kind::Undefined => "Undefined value",
        Kind::Expectation => "Wrong result",
        Kind::Usage => "Against the rules of Direct3D",
    }
}
