//! What running and exploring give.

use std::fmt;
use std::rc::Rc;

use lanewise_machine::diagnosis::Diagnosis;
use lanewise_machine::gaps::Gaps;
use lanewise_machine::run;
use lanewise_machine::verify::Verdict;
use lanewise_scenario::Scenario;

/// What one order of the threads did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Execution {
    /// False if it hung, or reached the limit of steps.
    pub is_finished: bool,
    /// Memory as the run left it.
    pub outcome: Outcome,
    pub findings: Vec<Diagnosis>,
    /// What the run did not test.
    pub gaps: Gaps,
}

/// What holds for every order of the threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    pub verdict: Verdict,
    /// Whether `outcomes` lists them all. A shader can be proved safe and have too many to list.
    pub is_complete: bool,
    pub outcomes: Vec<Outcome>,
    /// Each has a schedule that [`Shader::replay`](crate::Shader::replay) takes.
    pub findings: Vec<Diagnosis>,
    /// What the verdict does not cover.
    pub gaps: Gaps,
}

/// A final memory, and an order that leads to it. A UAV is named as in the source, or by its register: `u0`.
#[derive(Clone)]
pub struct Outcome {
    scenario: Rc<Scenario>,
    inner: run::Outcome,
}

impl Outcome {
    pub(super) fn new(scenario: &Rc<Scenario>, inner: run::Outcome) -> Outcome {
        Outcome {
            scenario: scenario.clone(),
            inner,
        }
    }

    pub fn schedule(&self) -> &str {
        &self.inner.schedule
    }

    /// All the words of a UAV, with `None` for an undefined one. `None` if the shader uses no such UAV.
    pub fn words(&self, uav: &str) -> Option<Vec<Option<u32>>> {
        Some(self.inner.memory(&self.scenario.setup, self.binding(uav)?))
    }

    /// One word of a UAV, by flat index. `None` if there is no such word, or it is undefined.
    pub fn word(&self, uav: &str, index: usize) -> Option<u32> {
        *self.words(uav)?.get(index)?
    }

    /// The hidden counter of a UAV. `None` if no instruction uses it.
    pub fn counter(&self, uav: &str) -> Option<u32> {
        self.inner.counter(&self.scenario.setup, self.binding(uav)?)
    }

    fn binding(&self, name: &str) -> Option<usize> {
        let uavs = self.scenario.setup.uavs();
        let by_name = uavs
            .iter()
            .position(|uav| uav.name.as_deref() == Some(name));
        by_name.or_else(|| uavs.iter().position(|uav| uav.slot.to_string() == name))
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.inner.fmt(out)
    }
}
