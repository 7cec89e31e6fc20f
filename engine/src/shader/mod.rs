//! The front door: load a shader, then run it or explore it.

mod error;
mod loader;
mod results;

use std::rc::Rc;

use lanewise_machine::diagnosis::{Diagnoser, Diagnosis};
use lanewise_machine::explore::Options;
use lanewise_machine::gaps::Gaps;
use lanewise_machine::run::{DEFAULT_MAX_STEPS, Run, Status};
use lanewise_machine::verify::{Goal, Verifier};
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

pub use error::Error;
pub use loader::{Loader, load};
pub use results::{Execution, Exploration, Outcome};

/// How much work a search does between two questions to its caller: about a fiftieth of a second.
const SLICE: u64 = 20_000;

/// A shader with its dispatch and its memory, ready to run.
#[derive(Clone, Debug)]
pub struct Shader {
    scenario: Rc<Scenario>,
}

impl Shader {
    /// The warnings that the text alone gives.
    pub fn warnings(&self) -> &[Finding] {
        &self.scenario.warnings
    }

    /// Runs one order of the threads: the header's `schedule`, or else each wave in turn.
    ///
    /// It fails only if that schedule does not fit the shader. A race or a hang is a finding, and no failure.
    pub fn run(&self) -> Result<Execution, Error> {
        match &self.scenario.schedule {
            Some(schedule) => self.replay(schedule),
            None => self.replay(&Schedule::default().to_string()),
        }
    }

    /// Runs the order that a finding or an outcome gives as its schedule.
    pub fn replay(&self, schedule: &str) -> Result<Execution, Error> {
        let schedule = schedule.parse().map_err(Error::of_schedule)?;
        let mut run = Run::new(self.scenario.clone(), schedule);
        run.advance(DEFAULT_MAX_STEPS)
            .map_err(|error| Error::of_schedule(error.to_string()))?;
        Ok(Execution {
            is_finished: run.status() == Status::Finished,
            outcome: Outcome::new(&self.scenario, run.outcome()),
            findings: self.diagnose(run.findings()),
            gaps: Gaps::of(&self.scenario, run.coverage()),
        })
    }

    /// Looks for an error in any order of the threads, or a proof that there is none, and lists the outcomes.
    pub fn explore(&self) -> Exploration {
        self.explore_while(|| true)
    }

    /// As [`Shader::explore`], but it stops when `go_on` says no. The library has no clock, so a time limit goes here.
    pub fn explore_while(&self, mut go_on: impl FnMut() -> bool) -> Exploration {
        let mut verifier = Verifier::new(self.scenario.clone(), Options::default(), Goal::Outcomes);
        while go_on() && !verifier.advance(SLICE) {}
        verifier.stop();
        let gaps = Gaps::of(&self.scenario, verifier.coverage());
        let (verdict, report) = verifier.finish();
        let outcomes = report.outcomes.into_iter();
        Exploration {
            verdict,
            is_complete: report.complete,
            outcomes: outcomes
                .map(|outcome| Outcome::new(&self.scenario, outcome))
                .collect(),
            findings: self.diagnose(&report.findings),
            gaps,
        }
    }

    fn diagnose(&self, findings: &[Finding]) -> Vec<Diagnosis> {
        let diagnoser = Diagnoser::new(self.scenario.clone());
        findings
            .iter()
            .map(|finding| diagnoser.diagnose(finding))
            .collect()
    }
}
