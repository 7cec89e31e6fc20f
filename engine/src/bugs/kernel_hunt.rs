//! The hunt in one kernel: run a trial, judge what it shows, and shrink what stands.

use std::collections::VecDeque;
use std::rc::Rc;

use lanewise_machine::coverage::Coverage;
use lanewise_machine::diagnosis::{Cause, Diagnoser, Diagnosis};
use lanewise_program::finding::{Finding, Kind, Severity};
use rustc_hash::FxHashMap;

use super::blame::{Blame, Case};
use super::kernel::{Kernel, Trial};
use super::plan::{Plan, Planned};
use super::report::{Bug, Findings};
use super::shrink::Shrinker;
use super::trials::{Trials, Untried};
use super::{MOST_FINDINGS, MOST_TRIALS, Shard};

/// How often a finding that was not the shader's fault is judged again, under other inputs.
const MOST_JUDGEMENTS: u32 = 3;

/// How many findings are reported that there was no time to judge.
const MOST_UNCONFIRMED: u32 = 3;

/// A finding that is to be reported.
struct Suspect {
    finding: Finding,
    trial: Trial,
    blame: Blame,
    is_shrunk: bool,
    diagnosis: Option<Diagnosis>,
}

impl Suspect {
    fn is_error(&self) -> bool {
        self.finding.is_error() && matches!(self.blame, Blame::Shader { .. })
    }
}

struct Unjudged {
    finding: Finding,
    trial: Trial,
    is_plausible: bool,
}

pub struct KernelHunt {
    kernel: Kernel,
    shard: Shard,
    plan: Plan,
    trials: Trials,
    /// The planned trial whose result is awaited.
    planned: Option<Planned>,
    unjudged: VecDeque<Unjudged>,
    judgements: FxHashMap<(Kind, Severity, Vec<u32>), u32>,
    suspects: Vec<Suspect>,
    diagnosers: FxHashMap<Trial, Diagnoser>,
    pub work: u64,
    pub is_done: bool,
}

impl KernelHunt {
    pub fn new(kernel: Kernel, shard: Shard) -> KernelHunt {
        KernelHunt {
            plan: Plan::new(&kernel, shard),
            kernel,
            shard,
            trials: Trials::default(),
            planned: None,
            unjudged: VecDeque::new(),
            judgements: FxHashMap::default(),
            suspects: Vec::new(),
            diagnosers: FxHashMap::default(),
            work: 0,
            is_done: false,
        }
    }

    /// Does one piece of work, of at most about this much, and gives how much it was.
    pub fn advance(&mut self, most: u64) -> u64 {
        let work = match self.trials.advance(most) {
            Some(work) => work,
            None => match self.decide() {
                Ok(()) => 20,
                Err(Untried(trial)) => self.trials.start(&self.kernel, trial),
            },
        };
        self.is_done |= self.trials.count() >= MOST_TRIALS;
        self.work += work;
        work
    }

    pub fn has_error(&self) -> bool {
        self.suspects.iter().any(Suspect::is_error)
    }

    /// Judges what can be judged with no more trials. An error that cannot is kept as a warning.
    pub fn stop(&mut self) {
        self.trials.stop();
        if let Some(planned) = self.planned.take() {
            let _ = self.collect(planned);
        }
        let mut room = MOST_UNCONFIRMED;
        while !self.unjudged.is_empty() {
            if self.judge().is_err() {
                let assumption =
                    "with these inputs, and there was no time to try others".to_owned();
                self.pass_judgement(if room > 0 {
                    Blame::Assumption(assumption)
                } else {
                    Blame::Inputs
                });
                room = room.saturating_sub(1);
            }
        }
        for index in 0..self.suspects.len() {
            if !self.suspects[index].is_shrunk && self.suspects[index].diagnosis.is_some() {
                let (trial, finding, _) = self.shrunk_so_far(index);
                self.adopt(index, trial, finding);
            }
        }
    }

    /// Errors matter most, so judging comes first. Shrinking waits until the plausible inputs have been tried.
    fn decide(&mut self) -> Result<(), Untried> {
        if let Some(planned) = self.planned.clone() {
            return self.collect(planned);
        }
        if !self.unjudged.is_empty() {
            return self.judge();
        }
        let unshrunk = |is_error: bool| {
            self.suspects
                .iter()
                .position(|suspect| !suspect.is_shrunk && suspect.is_error() == is_error)
        };
        if let Some(index) = unshrunk(true).filter(|_| !self.plan.has_openings()) {
            return self.shrink(index);
        }
        let warning = unshrunk(false);
        self.planned = self.plan.next(&self.kernel);
        match warning {
            _ if self.planned.is_some() => {}
            Some(index) => self.shrink(index)?,
            None => self.is_done = true,
        }
        Ok(())
    }

    fn collect(&mut self, planned: Planned) -> Result<(), Untried> {
        let seen = self.trials.observe(&planned.trial)?;
        self.planned = None;
        let overrun = self.axes_that_overrun_shared_memory(&seen.findings);
        if overrun != 0 && planned.is_plausible {
            self.restart(self.kernel.free_axes & !overrun);
            return Ok(());
        }
        let mut found_something = false;
        // Inputs that are needed to reach a line are plausible for that line.
        let is_plausible = planned.is_plausible || self.plan.is_new(&seen.coverage);
        // An expectation speaks of the header's own inputs.
        let applies = |finding: &&Finding| {
            overrun == 0 && (finding.kind != Kind::Expectation || planned.trial.has_stated_inputs())
        };
        for finding in seen.findings.iter().filter(applies) {
            let is_settled = self.suspects.iter().any(|suspect| {
                suspect.finding.same_as(finding) && matches!(suspect.blame, Blame::Shader { .. })
            });
            let judgements = self
                .judgements
                .entry((finding.kind, finding.severity, finding.lines.clone()))
                .or_default();
            if !is_settled && *judgements < MOST_JUDGEMENTS {
                found_something |= *judgements == 0;
                *judgements += 1;
                self.unjudged.push_back(Unjudged {
                    finding: finding.clone(),
                    trial: planned.trial.clone(),
                    is_plausible,
                });
            }
        }
        self.unjudged
            .make_contiguous()
            .sort_by_key(|unjudged| unjudged.finding.severity);
        self.plan
            .note(&planned.trial, &seen.coverage, found_something);
        Ok(())
    }

    /// A kernel that indexes groupshared memory by the dispatch id is meant for one group.
    fn axes_that_overrun_shared_memory(&self, findings: &[Finding]) -> u8 {
        let mut axes = 0;
        for finding in findings
            .iter()
            .filter(|finding| finding.kind == Kind::OutOfBounds)
        {
            let is_past_first_group =
                |thread: u32| thread >= self.kernel.grid.group_size.iter().product();
            for site in self.kernel.sites_on(&finding.lines) {
                let address = site.influence.address;
                let is_by_id_alone = self.kernel.unknowns_in(address).is_empty();
                if site.is_shared()
                    && is_by_id_alone
                    && finding
                        .sides
                        .iter()
                        .all(|side| is_past_first_group(side.thread))
                {
                    axes |= address.group_axes;
                }
            }
        }
        axes & self.kernel.free_axes
    }

    fn restart(&mut self, axes: u8) {
        self.kernel.free_dispatch_along(axes);
        self.plan = Plan::new(&self.kernel, self.shard);
        self.judgements.clear();
        self.suspects.clear();
    }

    fn judge(&mut self) -> Result<(), Untried> {
        if let Some(Unjudged { finding, trial, .. }) = self.unjudged.front() {
            let case = Case {
                kernel: &self.kernel,
                trials: &self.trials,
                trial,
                finding,
            };
            self.pass_judgement(case.blame()?);
        }
        Ok(())
    }

    /// Settles the first of the unjudged findings.
    fn pass_judgement(&mut self, blame: Blame) {
        let Some(Unjudged {
            finding,
            trial,
            is_plausible,
        }) = self.unjudged.pop_front()
        else {
            return;
        };
        let is_reported = match blame {
            Blame::Shader { .. } => finding.is_error() || is_plausible,
            // Odd inputs break most shaders in some way, and saying so would bury what matters.
            Blame::Assumption(_) => finding.is_error() && is_plausible,
            Blame::Inputs => false,
        };
        if is_reported {
            self.keep(Suspect {
                finding,
                trial,
                blame,
                is_shrunk: false,
                diagnosis: None,
            });
        }
    }

    /// One suspect stands for all of a kind on the same lines, and an error outranks a warning.
    fn keep(&mut self, suspect: Suspect) {
        let is_alike = |other: &&mut Suspect| {
            other.finding.kind == suspect.finding.kind
                && other.finding.lines == suspect.finding.lines
        };
        let rank = |suspect: &Suspect| (suspect.is_error(), suspect.finding.is_error());
        let peers = self
            .suspects
            .iter()
            .filter(|other| other.is_error() == suspect.is_error());
        let has_room = peers.count() < MOST_FINDINGS;
        match self.suspects.iter_mut().find(is_alike) {
            Some(other) if rank(&suspect) > rank(other) => *other = suspect,
            None if has_room => self.suspects.push(suspect),
            _ => {}
        }
    }

    fn shrink(&mut self, index: usize) -> Result<(), Untried> {
        let (trial, finding, progress) = self.shrunk_so_far(index);
        progress?;
        self.adopt(index, trial, finding);
        Ok(())
    }

    /// The smallest trial that is known to show a suspect, its finding there, and the trial that is needed to go on.
    fn shrunk_so_far(&mut self, index: usize) -> (Trial, Finding, Result<(), Untried>) {
        let cause = self.diagnose(index).cause;
        let suspect = &self.suspects[index];
        let mut shrinker = Shrinker {
            kernel: &self.kernel,
            trials: &self.trials,
            trial: suspect.trial.clone(),
            finding: suspect.finding.clone(),
            needs: match &suspect.blame {
                Blame::Shader { needs } => needs,
                Blame::Assumption(_) | Blame::Inputs => &[],
            },
            needs_groups: matches!(cause, Some(Cause::AcrossGroups | Cause::NotCoherent)),
        };
        let progress = shrinker.shrink();
        (shrinker.trial, shrinker.finding, progress)
    }

    fn adopt(&mut self, index: usize, trial: Trial, finding: Finding) {
        let suspect = &mut self.suspects[index];
        if suspect.trial != trial {
            suspect.diagnosis = None;
        }
        suspect.trial = trial;
        suspect.finding = finding;
        suspect.is_shrunk = true;
    }

    fn diagnose(&mut self, index: usize) -> &Diagnosis {
        let kernel = &self.kernel;
        let Suspect {
            finding,
            trial,
            diagnosis,
            ..
        } = &mut self.suspects[index];
        diagnosis.get_or_insert_with(|| {
            let diagnoser = self.diagnosers.entry(trial.clone()).or_insert_with(|| {
                // A trial that showed a finding did load.
                let scenario = kernel
                    .scenario_of(trial)
                    .map_or_else(|_| kernel.scenario.clone(), Rc::new);
                Diagnoser::new(scenario)
            });
            let mut diagnosis = diagnoser.diagnose(finding);
            diagnosis.settings = kernel.settings(trial);
            diagnosis
        })
    }

    pub fn findings(&mut self) -> Findings {
        let mut bugs = Vec::new();
        for index in 0..self.suspects.len() {
            let diagnosis = self.diagnose(index).clone();
            bugs.push(match &self.suspects[index].blame {
                Blame::Assumption(assumption) => Bug::assuming(diagnosis, assumption),
                Blame::Shader { .. } | Blame::Inputs => Bug::new(diagnosis),
            });
        }
        let scenario = &self.kernel.scenario;
        let diagnoser = Diagnoser::new(scenario.clone());
        for warning in &scenario.warnings {
            let mut diagnosis = diagnoser.diagnose(warning);
            diagnosis.settings = self.kernel.settings(&self.kernel.as_stated());
            bugs.push(Bug::new(diagnosis));
        }
        let unreached = self.trials.coverage.unreached_lines(scenario);
        let mut reached = Coverage::default().unreached_lines(scenario);
        reached.retain(|line| !unreached.contains(line));
        Findings {
            bugs,
            unreached,
            reached,
            trials: self.trials.count() as u64,
            cut_trials: self.trials.cut as u64,
            kernels: self.kernel.entry.iter().cloned().collect(),
            varied: self.varied(),
            is_finished: self.is_done,
            ..Findings::default()
        }
    }

    fn varied(&self) -> Vec<String> {
        let kernel = &self.kernel;
        let fixed_parts = [
            ("the dispatch", kernel.free_axes != 0),
            ("the wave size", !kernel.wave_sizes.is_empty()),
            ("the order", kernel.unstated.lacks("schedule")),
        ];
        let parts = fixed_parts
            .into_iter()
            .filter(|part| part.1)
            .map(|part| part.0.to_owned());
        parts
            .chain(
                kernel
                    .unknowns
                    .iter()
                    .map(|unknown| format!("`{}`", unknown.name)),
            )
            .collect()
    }
}
