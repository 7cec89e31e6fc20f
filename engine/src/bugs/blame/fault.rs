//! The blame for a bad address, an undefined value or an endless loop.
//!
//! An address past a made-up size is not reported, nor is what follows from it. Any other fault is an error only if no
//! made-up value is needed to show it.

use lanewise_program::finding::{Finding, Kind};
use lanewise_program::isa::OperationClass;
use lanewise_program::word::{Cause, Origin};

use super::{Blame, Case, Evidence};
use crate::bugs::influence::Memory;
use crate::bugs::kernel::{Site, Unknown};
use crate::bugs::trials::Untried;
use crate::bugs::usage::Literal;
use crate::bugs::values::{Fill, Value};

const BAD_ADDRESSES: [Origin; 5] = [
    Origin::OutOfBounds,
    Origin::Unaligned,
    Origin::Spoiled,
    Origin::UndefinedAddress,
    Origin::Unbound,
];

impl Case<'_> {
    pub(super) fn blame_for_fault(&self) -> Result<Blame, Untried> {
        let others = &self.trials.observe(self.trial)?.findings;
        let suspects = self.fault_suspects();
        let is_made_up = |place: &usize| {
            let is_lock_at_zero = self.kernel.unknowns[*place].usage.has_atomics
                && self.trial.values[*place].is_none();
            !is_lock_at_zero
        };
        let has_made_up_address = self
            .unknowns(|site| site.influence.address)
            .iter()
            .any(is_made_up);
        match self.finding.kind {
            Kind::OutOfBounds if self.is_past_a_made_up_size() => return Ok(Blame::Inputs),
            Kind::Undefined if self.is_a_consequence(others) => return Ok(Blame::Inputs),
            Kind::Hang if suspects.iter().any(is_made_up) => {
                return Ok(self.only_for_some_values(&suspects));
            }
            Kind::OutOfBounds | Kind::Unaligned | Kind::Usage if has_made_up_address => {
                return Ok(Blame::Inputs);
            }
            _ => {}
        }
        let choices = suspects
            .iter()
            .map(|&place| self.kernel.unknowns[place].candidates.len());
        for choice in 0..choices.max().unwrap_or(0) {
            let mut trial = self.trial.clone();
            for &place in &suspects {
                trial.values[place] = fair_value(&self.kernel.unknowns[place], choice);
            }
            if self.evidence(&trial)? == Evidence::Clean {
                return Ok(self.only_for_some_values(&suspects));
            }
        }
        Ok(Blame::Shader { needs: Vec::new() })
    }

    fn fault_suspects(&self) -> Vec<usize> {
        let unknowns = &self.kernel.unknowns;
        let is_array_index = self.sites().iter().all(|site| site.memory.is_none());
        let mut suspects = match self.finding.kind {
            Kind::Hang => self.unknowns(|site| site.influence.loop_exits),
            // These can have come a long way.
            kind if kind == Kind::Undefined || is_array_index => (0..unknowns.len()).collect(),
            _ => self.unknowns(|site| site.influence.address | site.influence.guard),
        };
        suspects.retain(|&place| {
            unknowns[place].usage.is_in_guard || unknowns[place].usage.is_in_address()
        });
        suspects
    }

    fn is_past_a_made_up_size(&self) -> bool {
        let sites = self.sites();
        let writes_shared = |site: &Site| {
            site.is_shared() && site.instruction.operation().class() != OperationClass::Load
        };
        // Past the end of a resource an access only warns, so an error on such a line is the groupshared one's.
        if self.finding.is_error() && sites.iter().any(writes_shared) {
            return false;
        }
        sites.iter().any(|site| {
            let has_made_up_size = matches!(site.memory, Some(Memory::Resource(slot)) if self.kernel.unstated.lacks_size(slot));
            let has_made_up_groups = self.trial.dispatch.is_some() && site.influence.address.group_axes != 0;
            has_made_up_size || has_made_up_groups
        })
    }

    /// Whether an undefined value follows from a race, which is the thing to mend, or from a made-up address.
    fn is_a_consequence(&self, others: &[Finding]) -> bool {
        let is_race = |other: &Finding| other.kind == Kind::Race && other.is_error();
        let is_made_up_address = |finding: &Finding| {
            let case = Case { finding, ..*self };
            let unknowns = case.unknowns(|site| site.influence.address | site.influence.guard);
            let is_bad_address = matches!(
                finding.kind,
                Kind::OutOfBounds | Kind::Unaligned | Kind::Usage
            );
            is_bad_address && (case.is_past_a_made_up_size() || !unknowns.is_empty())
        };
        // A finding holds the origin of its value only in words.
        let comes_from = |origin| {
            self.finding
                .message
                .contains(&Cause::new(origin, 0).explain())
        };
        others.iter().any(is_race)
            || (BAD_ADDRESSES.into_iter().any(comes_from) && others.iter().any(is_made_up_address))
    }
}

/// One of an unknown's candidates. A lock may be free at another value than zero, but only at one that the code names.
fn fair_value(unknown: &Unknown, choice: usize) -> Option<Value> {
    let value = unknown.candidate(choice)?;
    let is_named = |literal: &Literal| matches!(*literal, Literal::Int(int) if value == Value::Fill(Fill::all(int, 1.0)));
    (!unknown.usage.has_atomics || unknown.usage.literals.iter().any(is_named)).then_some(value)
}
