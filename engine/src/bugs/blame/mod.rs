//! Whether the shader is to blame for a finding, or the inputs that were made up for it.
//!
//! Each question is answered by running the trial again with some inputs changed. [`conflict`] has the rules for races
//! and barriers, and [`fault`] those for bad addresses, undefined values and endless loops.

mod conflict;
mod fault;

use lanewise_program::finding::{Finding, Kind, Space};
use lanewise_program::isa::Operation;
use lanewise_program::prose::listed;

use super::influence::{Memory, Origins};
use super::kernel::{Kernel, Site, Trial};
use super::report::MOST_NAMED;
use super::trials::{Trials, Untried};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blame {
    /// It stands as the machine reported it. The unknowns at these places must keep their values when it is shrunk.
    Shader {
        needs: Vec<usize>,
    },
    /// It is real only if this holds, which only the host knows.
    Assumption(String),
    Inputs,
}

/// A finding, and the trial that showed it.
pub struct Case<'a> {
    pub kernel: &'a Kernel,
    pub trials: &'a Trials,
    pub trial: &'a Trial,
    pub finding: &'a Finding,
}

/// What another trial says of the finding.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Shows,
    Clean,
    /// It did not get there, went out of bounds instead, or has another finding that may hide this one.
    Silent,
}

impl Case<'_> {
    pub fn blame(&self) -> Result<Blame, Untried> {
        let blame = match self.finding.kind {
            Kind::Expectation => return Ok(Blame::Shader { needs: Vec::new() }),
            Kind::Race | Kind::DivergentBarrier => self.blame_for_conflict()?,
            Kind::OutOfBounds | Kind::Unaligned | Kind::Undefined | Kind::Hang | Kind::Usage => {
                self.blame_for_fault()?
            }
        };
        if matches!(blame, Blame::Shader { .. }) && self.may_rest_on_untraced_inputs() {
            let assumption =
                "with these inputs, and the shader is too large to tell whether it needs them";
            return Ok(Blame::Assumption(assumption.to_owned()));
        }
        Ok(blame)
    }

    fn may_rest_on_untraced_inputs(&self) -> bool {
        let is_untraced =
            |site: &Site| (site.influence.address | site.influence.guard).has_untraced;
        self.sites().iter().any(is_untraced)
    }

    /// The instructions on the finding's lines that can have a part in it.
    fn sites(&self) -> Vec<Site<'_>> {
        let bindings = &self.kernel.scenario.setup.bindings;
        let space = self.finding.address.map(|address| address.space);
        let takes_part = |site: &Site| match (self.finding.kind, space) {
            (Kind::Race, Some(Space::Uav(index))) => {
                site.memory == Some(Memory::Resource(bindings[usize::from(index)].slot))
            }
            (Kind::Race, _) => site.is_shared(),
            (Kind::DivergentBarrier, _) => site.instruction.operation() == Operation::Sync,
            _ => true,
        };
        self.kernel
            .sites_on(&self.finding.lines)
            .filter(takes_part)
            .collect()
    }

    /// The places of the unknowns in one part of what influences those instructions.
    fn unknowns(&self, part: fn(&Site) -> Origins) -> Vec<usize> {
        let origins = self
            .sites()
            .iter()
            .fold(Origins::default(), |all, site| all | part(site));
        self.kernel.unknowns_in(origins)
    }

    fn evidence(&self, trial: &Trial) -> Result<Evidence, Untried> {
        let seen = self.trials.observe(trial)?;
        let lines = &self.finding.lines;
        let shares_a_line = |other: &&Finding| other.lines.iter().any(|line| lines.contains(line));
        let mut near = seen.findings.iter().filter(shares_a_line);
        let is_alike = |other: &Finding| other.kind == self.finding.kind;
        if near
            .clone()
            .any(|other| is_alike(other) && other.lines == *lines)
        {
            return Ok(Evidence::Shows);
        }
        let sites = self.sites();
        let is_unreached = |line: &u32| {
            let is_on_line =
                |site: &&Site| site.instruction.span.line == *line && site.is_covered();
            let mut accesses = sites.iter().filter(is_on_line).peekable();
            accesses.peek().is_some()
                && !accesses.any(|site| seen.coverage.has_reached(site.pass, site.index))
        };
        // A run reports a race on each word that has one, but not for each pair of lines, so another may hide it.
        let is_hidden = near.any(|other| {
            is_alike(other) || matches!(other.kind, Kind::OutOfBounds | Kind::Unaligned)
        });
        let is_silent = seen.is_cut || is_hidden || lines.iter().any(is_unreached);
        Ok(if is_silent {
            Evidence::Silent
        } else {
            Evidence::Clean
        })
    }

    fn names(&self, places: &[usize]) -> String {
        let name = |&place: &usize| format!("`{}`", self.kernel.unknowns[place].name);
        listed(&places.iter().map(name).collect::<Vec<_>>(), MOST_NAMED)
    }

    fn only_for_some_values(&self, places: &[usize]) -> Blame {
        Blame::Assumption(format!(
            "only for some values of {}, such as these",
            self.names(places)
        ))
    }
}
