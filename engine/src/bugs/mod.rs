//! Finds bugs in a shader that comes with no header, by choosing all that a header would say.
//!
//! ```text
//! influence, usage ─▶ candidates ─▶ plan ─▶ trials ─▶ blame ─▶ shrink ─▶ report
//!                                    ▲─ coverage ─┘
//! ```
//!
//! It is coverage-guided fuzzing of the shader's inputs. A trial is an ordinary run under some header lines, so each
//! finding replays. What the header states is never changed.

mod blame;
mod candidates;
mod influence;
mod kernel;
mod kernel_hunt;
mod plan;
mod report;
mod shrink;
mod silence;
mod trials;
mod usage;
mod values;

use std::rc::Rc;

use lanewise_machine::diagnosis::Diagnoser;
use lanewise_program::diagnostic::Diagnostic;
use lanewise_scenario::{Scenario, Source};

use kernel::{Kernel, entry_setting};
use kernel_hunt::KernelHunt;
pub use lanewise_scenario::edit::set_lines as write_settings;
pub use report::{Bug, Findings, Refused};
use silence::Silencers;

/// In one file.
pub const MOST_KERNELS: usize = 64;
/// Of one kernel in one shard.
pub const MOST_TRIALS: usize = 5000;
/// Errors of one kernel in one shard, and as many warnings.
pub const MOST_FINDINGS: usize = 20;

/// One of several hunts that share the trials between them, each on a core of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };

    pub fn new(index: usize, count: usize) -> Shard {
        Shard { index, count }
    }
}

pub struct Hunt {
    kernels: Vec<KernelHunt>,
    refused: Vec<Refused>,
    first: Rc<Scenario>,
}

impl Hunt {
    /// The arguments are those of [`Scenario::load_with`]. It fails if no kernel of the file loads.
    pub fn new(
        source: &Source,
        overrides: &[String],
        disk: &dyn Fn(&str) -> Option<String>,
        shard: Shard,
    ) -> Result<Hunt, Vec<Diagnostic>> {
        let mut kernels = Vec::new();
        let mut refused = Vec::new();
        for entry in lanewise_scenario::entries_to_choose(source, overrides, disk)
            .into_iter()
            .take(MOST_KERNELS)
        {
            let overrides = [overrides, &[entry_setting(&entry)]].concat();
            match Scenario::load_with(source, &overrides, disk) {
                Ok(scenario) => kernels.push(Kernel::new(Some(entry), scenario, overrides)),
                Err(errors) => refused.push(Refused {
                    kernel: entry,
                    errors,
                }),
            }
        }
        if kernels.is_empty() {
            if let Some(first) = refused.first() {
                return Err(first.errors.clone());
            }
            let scenario = Scenario::load_with(source, overrides, disk)?;
            kernels.push(Kernel::new(None, scenario, overrides.to_vec()));
        }
        let first = kernels[0].scenario.clone();
        let kernels = kernels
            .into_iter()
            .map(|kernel| KernelHunt::new(kernel, shard))
            .collect();
        Ok(Hunt {
            kernels,
            refused,
            first,
        })
    }

    /// Works for about `work` microseconds, shared evenly among the kernels, and says whether the hunt is over.
    pub fn advance(&mut self, mut work: u64) -> bool {
        const SLICE: u64 = 20_000;
        while let Some(kernel) = self
            .kernels
            .iter_mut()
            .filter(|kernel| !kernel.is_done)
            .min_by_key(|kernel| kernel.work)
        {
            if work == 0 {
                return false;
            }
            work = work.saturating_sub(kernel.advance(work.min(SLICE)));
        }
        true
    }

    pub fn has_error(&self) -> bool {
        self.kernels.iter().any(KernelHunt::has_error)
    }

    /// Makes the most of the trials that are under way, as at a time limit.
    pub fn stop(&mut self) {
        for kernel in &mut self.kernels {
            kernel.stop();
        }
    }

    /// What has been found so far.
    pub fn report(&mut self) -> Findings {
        let silencers = Silencers::of(&self.first.source.text);
        let diagnoser = Diagnoser::new(self.first.clone());
        let of_file = Findings {
            bugs: silencers
                .warnings()
                .map(|warning| Bug::new(diagnoser.diagnose(&warning)))
                .collect(),
            refused: self.refused.clone(),
            is_finished: true,
            ..Findings::default()
        };
        let mut findings = Findings::merged(
            self.kernels
                .iter_mut()
                .map(KernelHunt::findings)
                .chain([of_file]),
        );
        for bug in &mut findings.bugs {
            bug.silenced = silencers.reason(bug.finding()).map(str::to_owned);
        }
        findings
    }
}
