//! Runs trials, and remembers what each showed.

use std::rc::Rc;

use lanewise_machine::coverage::Coverage;
use lanewise_machine::run::{Run, Status};
use lanewise_program::finding::Finding;
use lanewise_scenario::schedule::Schedule;
use rustc_hash::FxHashMap;

use super::kernel::{Kernel, Trial};

/// A trial is cut short here. What it has shown by then still counts.
pub const STEPS_OF_A_TRIAL: u64 = 2_000_000;
/// About how many steps take a microsecond.
const STEPS_PER_WORK: u64 = 4;

#[derive(Default)]
pub struct Observation {
    /// Without those that the text alone shows.
    pub findings: Vec<Finding>,
    pub coverage: Coverage,
    pub is_cut: bool,
}

/// A question that cannot be answered until this trial has been run.
pub struct Untried(pub Trial);

#[derive(Default)]
pub struct Trials {
    observed: FxHashMap<Trial, Rc<Observation>>,
    running: Option<(Trial, Run)>,
    pub coverage: Coverage,
    /// How many reached [`STEPS_OF_A_TRIAL`].
    pub cut: usize,
}

impl Trials {
    pub fn count(&self) -> usize {
        self.observed.len()
    }

    pub fn observe(&self, trial: &Trial) -> Result<Rc<Observation>, Untried> {
        self.observed
            .get(trial)
            .cloned()
            .ok_or_else(|| Untried(trial.clone()))
    }

    /// Gives the work that setting it up took.
    pub fn start(&mut self, kernel: &Kernel, trial: Trial) -> u64 {
        // Made-up values can ask for more memory than there is. Such a trial shows nothing.
        let Ok(scenario) = kernel.scenario_of(&trial) else {
            self.observed.insert(trial, Rc::default());
            return 100;
        };
        let words: usize = scenario
            .setup
            .bindings
            .iter()
            .map(|binding| binding.words.len())
            .sum();
        let instructions: usize = scenario
            .passes
            .iter()
            .map(|pass| pass.program.code.len())
            .sum();
        let stated = || scenario.schedule.as_deref()?.parse().ok();
        let schedule = trial
            .seed
            .map(Schedule::seeded)
            .or_else(stated)
            .unwrap_or_default();
        self.running = Some((trial, Run::new(Rc::new(scenario), schedule)));
        (100 + words / 50 + 4 * instructions) as u64
    }

    /// Goes on with the trial that was started, and gives the work done. `None` if there is none.
    pub fn advance(&mut self, work: u64) -> Option<u64> {
        let (trial, mut run) = self.running.take()?;
        let before = run.steps();
        let steps = work
            .saturating_mul(STEPS_PER_WORK)
            .clamp(1, STEPS_OF_A_TRIAL - before);
        let fits = run.advance(steps).is_ok();
        let done = 1 + (run.steps() - before) / STEPS_PER_WORK;
        if fits && run.status() == Status::Running && run.steps() < STEPS_OF_A_TRIAL {
            self.running = Some((trial, run));
            return Some(done);
        }
        self.record(trial, &run);
        Some(done)
    }

    /// Ends the trial that is under way where it stands.
    pub fn stop(&mut self) {
        if let Some((trial, run)) = self.running.take() {
            self.record(trial, &run);
        }
    }

    fn record(&mut self, trial: Trial, run: &Run) {
        let observation = Observation {
            findings: run
                .findings()
                .iter()
                .filter(|finding| !finding.schedule.is_empty())
                .cloned()
                .collect(),
            coverage: run.coverage().clone(),
            is_cut: matches!(run.status(), Status::Running | Status::Limit),
        };
        self.cut += usize::from(observation.is_cut && run.steps() >= STEPS_OF_A_TRIAL);
        self.coverage.merge(&observation.coverage);
        self.observed.insert(trial, Rc::new(observation));
    }
}
