//! Why a finding happens, and what to do about it.
//!
//! A [`Finding`] is what the machine saw: for a race, the first two accesses that met. Its cause depends on all the
//! races between its lines, so a [`Diagnoser`] replays a few short orders ([`trace`]), sorts the races that they show
//! ([`evidence`]), and takes the first [`Cause`] that fits any of them. The words follow from that ([`words`]).

mod evidence;
mod suspects;
mod trace;
mod update;
mod words;

use std::cell::OnceCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::machine::code::Code;
use crate::machine::{AccessKind, HangCause};
use evidence::{Evidence, Race};
use lanewise_program::finding::{Edit, Finding, Kind, Space};
use lanewise_scenario::Scenario;
use suspects::Suspects;
use trace::Traces;

/// Lockstep is said to hide a race only in a run with at most this many, since each has to be examined.
const MOST_HIDDEN_RACES: usize = 32;

/// Why two accesses race. Where several causes fit, the first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// A fenced hand-over between groups, through a UAV that is not coherent.
    NotCoherent,
    /// A lock, flag or ticket puts the two in order whoever goes first, but a fence is missing.
    MissingFence,
    /// Both threads load the word, and each stores to it a value made from its load.
    LostUpdate,
    /// The threads are in different groups.
    AcrossGroups,
    /// In one group: a store and a load, or a plain access and an atomic.
    MissingBarrier,
    /// In one group: two stores.
    ConflictingWrites,
}

impl Cause {
    /// As JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Cause::NotCoherent => "not-coherent",
            Cause::MissingFence => "missing-fence",
            Cause::LostUpdate => "lost-update",
            Cause::AcrossGroups => "across-groups",
            Cause::MissingBarrier => "missing-barrier",
            Cause::ConflictingWrites => "conflicting-writes",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RaceAccessKind {
    Load,
    Store,
    Atomic,
}

/// One side of a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RaceAccess {
    pub thread: u32,
    pub pass: usize,
    /// An index in that pass's code.
    pub instruction: usize,
    pub line: u32,
    pub kind: RaceAccessKind,
    pub space: Space,
}

/// A load, and a store to the same word that follows from it. Both are indices in the pass's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Update {
    pub pass: usize,
    pub load: usize,
    pub store: usize,
}

/// A finding as it is told to the user.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The finding, with the message and the advice that follow from its cause.
    pub finding: Finding,
    /// Every race has one, and no other finding does.
    pub cause: Option<Cause>,
    /// A few words, such as "Lost update".
    pub title: String,
    /// The earlier and the later access of a race that shows the cause. Its threads may differ from the finding's.
    pub accesses: Vec<RaceAccess>,
    /// For a lost update, the updates that the two threads make.
    pub updates: Vec<Update>,
    /// Edits that were checked to cure it, once someone has looked for them.
    pub edits: Vec<Edit>,
    /// Header lines that it takes to show it, beyond the scenario's own.
    pub settings: Vec<String>,
}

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
            edits: Vec::new(),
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
        let first_evidence = Evidence::gather(&first, traces, finding);
        let mut later = candidates.map(|it| (Evidence::gather(&it, traces, finding), it));
        let (mut evidence, suspects) = match first_evidence.is_empty() {
            true => later.find(|(evidence, _)| !evidence.is_empty()),
            false => None,
        }
        .unwrap_or((first_evidence, first));
        evidence.add_finding(&suspects, finding);

        let (cause, race) = evidence.cause()?;
        let words = words::race(&suspects, &evidence, cause, race, finding);
        let mut sentence = words.sentence;
        if finding.is_error() && evidence.is_hidden_by_lockstep() && self.is_result_right() {
            sentence += &words::lockstep(suspects.code);
        }
        if !finding.message.ends_with(&sentence) {
            finding.message = format!("{} {sentence}", finding.message);
        }
        finding.fix = words.advice;
        diagnosis.cause = Some(cause);
        diagnosis.title = words.title.to_owned();
        diagnosis.accesses = accesses(suspects.code, race);
        if cause == Cause::LostUpdate {
            diagnosis.updates = race.sides.iter().filter_map(|side| side.update).collect();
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
                    let evidence = Evidence::gather(&it, traces, finding);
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
