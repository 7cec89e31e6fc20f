//! Whether the shader is to blame for a finding, or the inputs that were made up for it.
//!
//! - A race or a divergent barrier is an error if its addresses rest on nothing made up, and no made-up contents choose
//!   which threads take part. A count or a mode may choose. It is also an error if it shows under every kind of
//!   contents that reaches its lines, distinct values among them. Otherwise it is a warning that names its assumption.
//! - An address past a made-up size is not reported, nor is what follows from it.
//! - Any other bad address, undefined value or endless loop is an error only if no made-up value is needed to show it.

use lanewise_program::finding::{Finding, Kind, Space};
use lanewise_program::isa::{Operation, OperationClass};
use lanewise_program::prose::listed;
use lanewise_program::word::{Cause, Origin};

use super::candidates;
use super::influence::{Memory, Origins};
use super::kernel::{Kernel, Site, Trial};
use super::report::MOST_NAMED;
use super::trials::{Observation, Trials, Untried};
use super::usage::Literal;
use super::values::{Fill, Value};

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
    /// It did not get there, or went out of bounds instead.
    Silent,
}

impl Case<'_> {
    pub fn blame(&self) -> Result<Blame, Untried> {
        let seen = self.trials.observe(self.trial)?;

        let has_race = seen
            .findings
            .iter()
            .any(|other| other.kind == Kind::Race && other.is_error());
        let is_all_stated = self.trial.has_stated_inputs() && self.kernel.unknowns.is_empty();
        match self.finding.kind {
            Kind::Expectation => Ok(Blame::Shader { needs: Vec::new() }),
            Kind::OutOfBounds if self.is_past_a_made_up_size() => Ok(Blame::Inputs),
            // The race is the thing to mend, and would be the cause of these.
            Kind::Undefined if has_race && !is_all_stated => Ok(Blame::Inputs),
            Kind::Undefined if self.follows_from_a_made_up_address(&seen) => Ok(Blame::Inputs),
            Kind::Race | Kind::DivergentBarrier => self.blame_for_conflict(),
            Kind::OutOfBounds | Kind::Unaligned | Kind::Undefined | Kind::Hang | Kind::Usage => {
                self.blame_for_fault()
            }
        }
    }

    /// The instructions on the finding's lines that can have a part in it.
    fn sites(&self) -> Vec<Site<'_>> {
        let scenario = &self.kernel.scenario;
        let takes_part = |site: &Site| match (
            self.finding.kind,
            self.finding.address.map(|address| address.space),
        ) {
            (Kind::Race, Some(Space::Uav(index))) => {
                site.memory
                    == Some(Memory::Resource(
                        scenario.setup.bindings[usize::from(index)].slot,
                    ))
            }
            (Kind::Race, _) => matches!(site.memory, Some(Memory::Shared(_))),
            (Kind::DivergentBarrier, _) => site.instruction.operation() == Operation::Sync,
            _ => true,
        };
        self.kernel
            .sites_on(&self.finding.lines)
            .filter(takes_part)
            .collect()
    }

    fn unknowns(&self, part: fn(&Site) -> Origins) -> Vec<usize> {
        let origins = self
            .sites()
            .iter()
            .fold(Origins::default(), |all, site| all | part(site));
        self.kernel.unknowns_in(origins)
    }

    fn is_past_a_made_up_size(&self) -> bool {
        let has_made_up_size = |site: &Site| matches!(site.memory, Some(Memory::Resource(slot)) if self.kernel.unstated.lacks_size(slot));
        let sites = self.sites();
        // Only a bad write to groupshared memory, or to an array, is an error on such a line.
        let can_spoil = |site: &Site| {
            matches!(site.memory, Some(Memory::Shared(_)))
                && site.instruction.operation().class() != OperationClass::Load
        };
        let is_spoiling = self.finding.is_error() && sites.iter().any(can_spoil);
        !is_spoiling
            && (sites.iter().any(has_made_up_size)
                || self.trial.dispatch.is_some()
                    && sites
                        .iter()
                        .any(|site| site.influence.address.group_axes != 0))
    }

    fn follows_from_a_made_up_address(&self, seen: &Observation) -> bool {
        let origins = [
            Origin::OutOfBounds,
            Origin::Unaligned,
            Origin::Spoiled,
            Origin::UndefinedAddress,
            Origin::Unbound,
        ];
        let comes_from = |origin: Origin| {
            self.finding
                .message
                .contains(&Cause::new(origin, 0).explain())
        };
        let is_made_up = |finding: &Finding| {
            let case = Case { finding, ..*self };
            let is_bad_address = matches!(
                finding.kind,
                Kind::OutOfBounds | Kind::Unaligned | Kind::Usage
            );
            is_bad_address
                && (case.is_past_a_made_up_size()
                    || !case
                        .unknowns(|site| site.influence.address | site.influence.guard)
                        .is_empty())
        };
        origins.into_iter().any(comes_from) && seen.findings.iter().any(is_made_up)
    }

    fn blame_for_conflict(&self) -> Result<Blame, Untried> {
        let unknowns = &self.kernel.unknowns;
        let in_address = self.unknowns(|site| site.influence.address);
        let (indices, constants): (Vec<usize>, Vec<usize>) = in_address
            .iter()
            .partition(|&&place| unknowns[place].is_contents());
        let mut contents = self.unknowns(|site| site.influence.address | site.influence.guard);
        // A word that every thread loads is a count or a mode, though it lies in a buffer.
        contents.retain(|place| {
            let usage = &unknowns[*place].usage;
            usage.differs_by_thread || usage.has_atomics || indices.contains(place)
        });
        let is_uav = self
            .sites()
            .iter()
            .any(|site| site.memory.is_some_and(Memory::is_uav));

        let mut plausible = self.trial.clone();
        for choice in [1, 0].into_iter().filter(|_| !constants.is_empty()) {
            for &place in &constants {
                plausible.values[place] = unknowns[place].candidates[choice];
            }
            // Out of bounds, two offsets no longer meet. That is no proof that they must.
            let evidence = self.evidence(&plausible)?;
            if evidence == Evidence::Clean
                || (evidence == Evidence::Silent && choice == 0 && is_uav)
            {
                return Ok(self.assuming("for some values of", &constants, ", such as these"));
            }
        }
        if contents.is_empty() {
            return Ok(Blame::Shader { needs: in_address });
        }
        // Counters and locks start at zero, and what they hand out is the shader's own doing.
        let (counters, contents): (Vec<usize>, Vec<usize>) = contents
            .iter()
            .partition(|&&place| unknowns[place].usage.has_atomics);
        let plausible = with(&plausible, &counters, None);
        if self.evidence(&plausible)? != Evidence::Shows && !counters.is_empty() {
            return Ok(self.assuming("for some contents of", &counters, ", such as these"));
        }
        let indices: Vec<usize> = indices
            .into_iter()
            .filter(|place| contents.contains(place))
            .collect();
        if !indices.is_empty() {
            let distinct = self.evidence(&with(&plausible, &indices, Some(Fill::rising(1, 1))))?;
            if distinct == Evidence::Clean || (distinct == Evidence::Silent && is_uav) {
                return Ok(self.assuming("if two elements of", &indices, " are equal"));
            }
            let apart = with(
                &plausible,
                &indices,
                Some(Fill::rising(0, self.kernel.grid.spacing())),
            );
            let gives_ranges = self
                .unknowns(|site| site.influence.address & site.influence.loop_exits)
                .iter()
                .any(|place| indices.contains(place));
            if is_uav && (gives_ranges || self.evidence(&apart)? != Evidence::Shows) {
                return Ok(self.assuming("if the places that", &indices, " chooses overlap"));
            }
        }
        let common = candidates::common_fills(self.kernel.grid).map(Some);
        let mut shows_with_distinct_values = contents.is_empty() || !indices.is_empty();
        for (fill, is_distinct) in [
            (common[2], true),
            (common[0], true),
            (Some(Fill::rising(1, 1)), true),
            (common[1], false),
            (None, false),
        ] {
            match self.evidence(&with(&plausible, &contents, fill))? {
                Evidence::Clean => {
                    return Ok(self.assuming("for some contents of", &contents, ", such as these"));
                }
                Evidence::Shows => shows_with_distinct_values |= is_distinct,
                Evidence::Silent => {}
            }
        }
        Ok(match shows_with_distinct_values {
            true => Blame::Shader { needs: in_address },
            false => self.assuming("for some contents of", &contents, ", such as these"),
        })
    }

    fn blame_for_fault(&self) -> Result<Blame, Untried> {
        let unknowns = &self.kernel.unknowns;
        let mut suspects = match self.finding.kind {
            Kind::Hang => self.unknowns(|site| site.influence.loop_exits),
            // An undefined value, or an index into an array, can have come a long way.
            _ if self.finding.kind == Kind::Undefined
                || self.sites().iter().all(|site| site.memory.is_none()) =>
            {
                (0..unknowns.len()).collect()
            }
            _ => self.unknowns(|site| site.influence.address | site.influence.guard),
        };
        suspects.retain(|&place| {
            unknowns[place].usage.is_in_guard || unknowns[place].usage.is_in_address()
        });
        let is_lock_at_zero = |place: &usize| {
            unknowns[*place].usage.has_atomics && self.trial.values[*place].is_none()
        };
        let made_up: Vec<usize> = suspects
            .iter()
            .copied()
            .filter(|place| !is_lock_at_zero(place))
            .collect();
        let assumption = self.assuming("for some values of", &suspects, ", such as these");
        if self.finding.kind == Kind::Hang && !made_up.is_empty() {
            return Ok(assumption);
        }
        let is_in_address = self
            .unknowns(|site| site.influence.address)
            .iter()
            .any(|place| made_up.contains(place));
        if is_in_address && self.finding.kind != Kind::Undefined {
            return Ok(Blame::Inputs);
        }
        let most_choices = suspects
            .iter()
            .map(|&place| unknowns[place].candidates.len())
            .max();
        for choice in 0..most_choices.unwrap_or(0) {
            let mut trial = self.trial.clone();
            for &place in &suspects {
                let unknown = &unknowns[place];
                let value = unknown.candidates[choice % unknown.candidates.len()];
                // A lock may be free at another value, but only at one that the code names.
                let is_named = unknown.usage.literals.iter().any(|literal| matches!(literal, Literal::Int(int) if value == Some(Value::Fill(Fill::all(*int, 1.0)))));
                trial.values[place] = value.filter(|_| !unknown.usage.has_atomics || is_named);
            }
            if self.evidence(&trial)? == Evidence::Clean {
                return Ok(assumption);
            }
        }
        Ok(Blame::Shader { needs: Vec::new() })
    }

    fn evidence(&self, trial: &Trial) -> Result<Evidence, Untried> {
        let seen = self.trials.observe(trial)?;
        let lines = &self.finding.lines;
        let shares_a_line = |other: &&Finding| other.lines.iter().any(|line| lines.contains(line));
        let mut kinds = seen
            .findings
            .iter()
            .filter(shares_a_line)
            .map(|other| other.kind);
        if kinds.clone().any(|kind| kind == self.finding.kind) {
            return Ok(Evidence::Shows);
        }
        let sites = self.sites();
        let is_unreached = |line: &u32| {
            let mut accesses = sites
                .iter()
                .filter(|site| site.instruction.span.line == *line && site.is_covered())
                .peekable();
            accesses.peek().is_some()
                && !accesses.any(|site| seen.coverage.has_reached(site.pass, site.index))
        };
        let is_astray = kinds.any(|kind| matches!(kind, Kind::OutOfBounds | Kind::Unaligned));
        let is_silent = seen.is_cut || is_astray || lines.iter().any(is_unreached);
        Ok(if is_silent {
            Evidence::Silent
        } else {
            Evidence::Clean
        })
    }

    fn assuming(&self, before: &str, places: &[usize], after: &str) -> Blame {
        let names: Vec<String> = places
            .iter()
            .map(|&place| format!("`{}`", self.kernel.unknowns[place].name))
            .collect();
        Blame::Assumption(format!(
            "only {before} {}{after}",
            listed(&names, MOST_NAMED)
        ))
    }
}

fn with(trial: &Trial, places: &[usize], fill: Option<Fill>) -> Trial {
    let mut trial = trial.clone();
    for &place in places {
        trial.values[place] = fill.map(Value::Fill);
    }
    trial
}
