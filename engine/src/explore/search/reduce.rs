//! Which of a state's steps the search has to try.
//!
//! A step that commutes with everything that others can do before it is taken alone. Where the shader can go round in
//! circles, that must not change who is promised progress, nor let a cycle put off the others for ever.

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
        let (state, base) = (&self.state[..], self.steps.len());
        let (count, per_group) = (self.model.locals(state).len() as u32, code.layout.waves_per_group);
        let last = self.path.last().filter(|step| usize::from(step.pass) == code.pass).map_or(0, |step| step.wave);
        let (few_slots, free_slot) = (Model::has_few_slots(code), self.model.has_free_slot(state));
        let progress = code.setup().progress;
        let starts_matter = matches!(progress, Progress::Obe | Progress::HsaObe | Progress::Lobe);
        // Under `hsa` an unpromised group can finish, and so free a slot for a promised one.
        let frees_matter = few_slots && progress == Progress::Hsa;
        // What may pass a group's fence depends on all that the group has in flight.
        let hides = code.sharing.relaxed && code.sharing.group_fences && code.layout.order_size > 1;
        let reduces = wanted != Wanted::All && !hides && (self.cycles == Cycles::None || !frees_matter);
        self.idle.clear();
        self.spins = false;
        self.offered.clear();
        for wave in (last..count).chain(0..last).filter(|&wave| state[WAVES + wave as usize] != DONE) {
            self.spins |= self.model.pass(state).locals.get(state[WAVES + wave as usize]).state == State::Spinning;
            let started = self.model.is_started(state, if per_group == 1 { wave } else { wave / per_group });
            if !started && !free_slot {
                continue;
            }
            let from = self.offered.len();
            self.model.steps_of(state, wave, true, &mut self.offered);
            if !reduces || !(started || (!few_slots && (self.cycles == Cycles::None || !starts_matter))) {
                continue;
            }
            for &step in &self.offered[from..] {
                if self.model.is_independent(step) && !self.model.is_idle(state, step)? {
                    self.hoped_for_no_cycle |= frees_matter || (!started && starts_matter);
                    self.steps.push(step);
                    return Ok(Expansion::Reduced);
                }
            }
        }
        for &step in &self.offered {
            if self.model.is_idle(state, step)? {
                self.idle.push(step);
            } else if wanted == Wanted::UnlessItForks && self.steps.len() > base {
                self.steps.truncate(base);
                return Ok(Expansion::Forks);
            } else {
                self.steps.push(step);
            }
        }
        // The stack is taken from its top.
        self.steps[base..].reverse();
        Ok(Expansion::Full)
    }

    pub(super) fn idle_step(&self, wave: u32) -> Option<Step> {
        self.idle.iter().find(|step| step.wave == wave).copied()
    }
}
