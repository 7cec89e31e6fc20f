//! Diagnoses findings without holding up the page. Each diagnosis replays some orders, so it is made once.

use std::cell::RefCell;
use std::rc::Rc;

use lanewise::diagnosis::{Diagnoser, Diagnosis};
use lanewise::finding::{Finding, Kind};
use yew::prelude::*;

use crate::playground::state::State;
use crate::worker::{Diagnosed, Phase, Request, use_task};

/// The races of a larger dispatch are diagnosed in a worker.
const MAX_THREADS_IN_PAGE: u32 = 1024;
/// Past this many, the diagnoses that were kept are forgotten.
const MAX_KEPT: usize = 10_000;

/// The diagnoses of one scenario's findings.
struct Diagnoses {
    diagnoser: Option<Diagnoser>,
    kept: RefCell<Vec<(Finding, Rc<Diagnosis>)>>,
}

impl Diagnoses {
    fn get(&self, finding: &Finding) -> Option<Rc<Diagnosis>> {
        let kept = self.kept.borrow();
        let (_, diagnosis) = kept.iter().find(|(known, _)| known == finding)?;
        Some(diagnosis.clone())
    }

    fn keep(&self, finding: &Finding, diagnosis: Diagnosis) {
        let mut kept = self.kept.borrow_mut();
        if kept.len() == MAX_KEPT {
            kept.clear();
        }
        kept.push((finding.clone(), Rc::new(diagnosis)));
    }
}

/// One for each finding, or `None` while it waits for a worker, or for a long run to rest.
#[hook]
pub fn use_diagnoses(state: &State, findings: Vec<&Finding>) -> Vec<Option<Rc<Diagnosis>>> {
    let diagnoses = use_memo(state.scenario_version, |_| Diagnoses {
        diagnoser: state.scenario().map(Diagnoser::new),
        kept: RefCell::default(),
    });
    let task = use_task::<Diagnosed>();
    let asked_version = use_mut_ref(|| None);
    let progress = task
        .progress()
        .filter(|_| *asked_version.borrow() == Some(state.scenario_version));
    for (finding, diagnosis) in progress.iter().flat_map(|it| it.values().flatten()) {
        if diagnoses.get(finding).is_none() {
            diagnoses.keep(finding, diagnosis.clone());
        }
    }

    let threads = state
        .session()
        .map_or(0, |session| session.run().machine().layout().threads);
    let has_failed = progress.is_some_and(|progress| matches!(progress.phase, Phase::Failed(_)));
    let uses_worker = threads > MAX_THREADS_IN_PAGE && !has_failed;
    let mut for_worker = Vec::new();
    for &finding in findings.iter().filter(|it| diagnoses.get(it).is_none()) {
        // Only a race takes replays.
        let is_costly = finding.kind == Kind::Race;
        match &diagnoses.diagnoser {
            _ if is_costly && state.is_running() => {}
            _ if is_costly && uses_worker => for_worker.push(finding.clone()),
            Some(diagnoser) => diagnoses.keep(finding, diagnoser.diagnose(finding)),
            None => {}
        }
    }

    let scenario = state.scenario();
    use_effect_with(
        (state.scenario_version, for_worker),
        move |(version, findings)| match scenario.filter(|_| !findings.is_empty()) {
            Some(scenario) => {
                asked_version.replace(Some(*version));
                task.start(&[Request::Diagnose(scenario.source.clone(), findings.clone())]);
            }
            None => task.stop(),
        },
    );
    findings
        .iter()
        .map(|finding| diagnoses.get(finding))
        .collect()
}
