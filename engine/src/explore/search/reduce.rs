//! Which of a state's steps the search has to try.
//!
//! A step that commutes with everything that others can do before it is taken alone. Where the shader can go round in
//! circles, that must not change who is promised progress, nor let a cycle put off the others for ever.

use std::iter::Chain;
use std::ops::Range;

use super::{Cycles, Search};
use crate::explore::Limit;
use crate::explore::locals::DONE;
use crate::explore::model::{Model, Step, WAVES};
use crate::machine::code::Code;
use crate::machine::wave::State;
use crate::scenario::Progress;

/// What [`Search::expand`] has put on the stack of steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expansion {
    /// One independent step.
    Reduced,
    /// Every step that changes something. The others are in `idle`.
    Full,
    /// Nothing: there are at least two, and the caller only wanted to know that.
    Forks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    UnlessItForks,
    Enough,
    All,
}

impl Search {
    /// The wave that moved last comes first, so that witnesses switch threads seldom.
    #[inline]
    pub(super) fn expand(&mut self, code: &Code, wanted: Wanted) -> Result<Expansion, Limit> {
        let last = self.path.last().filter(|step| usize::from(step.pass) == code.pass).map_or(0, |step| step.wave);
        let count = self.model.locals(&self.state).len() as u32;
        self.idle.clear();
        self.spins = false;
        self.expand_waves(code, wanted, (last..count).chain(0..last))
    }

    /// Expands the state after the only step of a full expansion. If that step has left the idle ones as they were,
    /// only its own wave is looked at: a lock's holder goes on without a new look at all who wait.
    #[inline]
    pub(super) fn expand_after(&mut self, code: &Code, step: Step) -> Result<Expansion, Limit> {
        let alone = !self.model.pass(&self.state).has_barriers && !code.sharing.relaxed && !Model::has_few_slots(code);
        let undisturbed =
            |cell| self.idle.iter().all(|&idle| idle.wave != step.wave && self.model.cell(idle) != Some(cell));
        if alone && usize::from(step.pass) == code.pass && self.model.cell(step).is_some_and(undisturbed) {
            self.expand_waves(code, Wanted::UnlessItForks, (step.wave..step.wave + 1).chain(0..0))
        } else {
            self.expand(code, Wanted::UnlessItForks)
        }
    }

    #[inline]
    fn expand_waves(
        &mut self,
        code: &Code,
        wanted: Wanted,
        waves: Chain<Range<u32>, Range<u32>>,
    ) -> Result<Expansion, Limit> {
        let (state, base, per_group) = (&self.state[..], self.steps.len(), code.layout.waves_per_group);
        let (few_slots, free_slot) = (Model::has_few_slots(code), self.model.has_free_slot(state));
        let progress = code.setup().progress;
        let starts_matter = matches!(progress, Progress::Obe | Progress::HsaObe | Progress::Lobe);
        // Under `hsa` an unpromised group can finish, and so free a slot for a promised one.
        let frees_matter = few_slots && progress == Progress::Hsa;
        // What may pass a group's fence depends on all that the group has in flight.
        let hides = code.sharing.relaxed && code.sharing.group_fences && code.layout.order_size > 1;
        let reduces = wanted != Wanted::All && !hides && (self.cycles == Cycles::None || !frees_matter);
        let reduces_starts = !few_slots && (self.cycles == Cycles::None || !starts_matter);
        for wave in waves {
            let local = state[WAVES + wave as usize];
            if local == DONE {
                continue;
            }
            let group = if per_group == 1 { wave } else { wave / per_group };
            if !few_slots && let Some(step) = self.model.known_idle(code, state, wave, group) {
                self.idle.push(step);
                continue;
            }
            self.spins |= self.model.pass(state).locals.get(local).state == State::Spinning;
            let started = self.model.is_started(state, group);
            self.offered.clear();
            if started || free_slot {
                self.model.steps_of(state, wave, group, true, &mut self.offered);
            }
            for &step in &self.offered {
                if self.model.is_idle(state, step)? {
                    self.idle.push(step);
                } else if reduces && (started || reduces_starts) && self.model.is_independent(step) {
                    self.hoped_for_no_cycle |= frees_matter || (!started && starts_matter);
                    self.steps.truncate(base);
                    self.steps.push(step);
                    return Ok(Expansion::Reduced);
                } else {
                    self.steps.push(step);
                }
            }
            if wanted == Wanted::UnlessItForks && self.steps.len() > base + 1 {
                self.steps.truncate(base);
                return Ok(Expansion::Forks);
            }
        }
        // The stack is taken from its top.
        self.steps[base..].reverse();
        self.busy = self.steps[base..].last().copied();
        Ok(Expansion::Full)
    }

    pub(super) fn idle_step(&self, wave: u32) -> Option<Step> {
        self.idle.iter().find(|step| step.wave == wave).copied()
    }
}
