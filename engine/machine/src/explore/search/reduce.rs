//! Which of a state's steps the search has to try.
//!
//! A step that commutes with everything that others can do before it is taken alone. Where the shader can go round in
//! circles, that must not change who is promised progress, nor let a cycle put off the others for ever.

use super::{Cycles, Search};
use crate::explore::Limit;
use crate::explore::model::{Idler, Model, Step, WAVES};
use crate::machine::code::Code;
use crate::machine::wave::State;
use lanewise_scenario::Progress;

/// What [`Search::expand`] has put on the stack of steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expansion {
    /// One independent step.
    Reduced,
    /// Every step that changes something. The others are in `idle`.
    Full,
    /// Nothing: there seem to be at least two, and the caller only wanted to know that.
    Forks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    UnlessItForks,
    Enough,
    All,
}

/// When an independent step may be taken alone.
struct Licence {
    for_started: bool,
    for_starts: bool,
    /// Using it for such a step is right only while the shader shows no cycle.
    hopes_always: bool,
    hopes_for_starts: bool,
}

impl Licence {
    #[inline]
    fn new(code: &Code, cycles: Cycles) -> Licence {
        let (progress, few_slots) = (code.setup().progress, Model::has_few_slots(code));
        let hopes_for_starts =
            matches!(progress, Progress::Obe | Progress::HsaObe | Progress::Lobe);
        // Under `hsa` an unpromised group can finish, and so free a slot for a promised one.
        let hopes_always = few_slots && progress == Progress::Hsa;
        // What may pass a group's fence depends on all that the group has in flight.
        let hides = code.sharing.relaxed && code.sharing.group_fences && code.layout.order_size > 1;
        let for_started = !hides && (cycles == Cycles::None || !hopes_always);
        let for_starts = for_started && !few_slots && (cycles == Cycles::None || !hopes_for_starts);
        Licence {
            for_started,
            for_starts,
            hopes_always,
            hopes_for_starts,
        }
    }
}

impl Search {
    /// Expands the state after the only step of a full expansion. If that step has left the idle ones as they were,
    /// a lock's holder goes on without a new look at all who wait.
    #[inline]
    pub(super) fn expand_after(&mut self, code: &Code, step: Step) -> Result<Expansion, Limit> {
        let simple =
            usize::from(step.pass) == code.pass && !self.model.pass(&self.state).has_barriers;
        if simple && !Model::has_few_slots(code) {
            let cell = self.model.cell(step);
            let woken = self
                .idle
                .iter()
                .filter(|idle| cell.is_none_or(|cell| idle.cell == cell))
                .take(2)
                .count();
            if woken > 1 {
                return Ok(Expansion::Forks);
            }
            if let Some(next) = self
                .model
                .only_step(code, &self.state, step.wave, step.group)
                .filter(|_| woken == 0)
            {
                self.steps.push(next);
                self.busy = Some(next);
                return Ok(Expansion::Full);
            }
        }
        self.expand(code, Wanted::UnlessItForks)
    }

    /// The wave that moved last comes first, so that witnesses switch threads seldom.
    pub(super) fn expand(&mut self, code: &Code, wanted: Wanted) -> Result<Expansion, Limit> {
        let (state, base, per_group) = (
            &self.state[..],
            self.steps.len(),
            code.layout.waves_per_group,
        );
        let last = self
            .path
            .last()
            .filter(|step| usize::from(step.pass) == code.pass)
            .map_or(0, |step| step.wave);
        let (licence, free_slot) = (
            Licence::new(code, self.cycles),
            self.model.has_free_slot(state),
        );
        let count = self.model.locals(state).len() as u32;
        self.idle.clear();
        self.spins = false;
        for mut waves in [last..count, 0..last] {
            while let Some(wave) = self
                .model
                .next_awake(code, state, &mut waves, &mut self.idle)
            {
                let group = if per_group == 1 {
                    wave
                } else {
                    wave / per_group
                };
                let started = self.model.is_started(state, group);
                self.spins |= self
                    .model
                    .pass(state)
                    .locals
                    .get(state[WAVES + wave as usize])
                    .state
                    == State::Spinning;
                self.offered.clear();
                if started || free_slot {
                    self.model
                        .steps_of(state, wave, group, true, &mut self.offered);
                }
                let reduces = wanted != Wanted::All
                    && if started {
                        licence.for_started
                    } else {
                        licence.for_starts
                    };
                for &step in &self.offered {
                    if let Some(cell) = self.model.idle_on(state, step)? {
                        self.idle.push(Idler {
                            wave,
                            made: step.made,
                            cell,
                        });
                    } else if reduces && self.model.is_independent(step) {
                        self.hoped_for_no_cycle |=
                            licence.hopes_always || (!started && licence.hopes_for_starts);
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
        }
        // The stack is taken from its top.
        self.steps[base..].reverse();
        self.busy = self.steps[base..].last().copied();
        Ok(Expansion::Full)
    }

    pub(super) fn idle_step(&self, wave: u32) -> Option<Step> {
        let (code, idle) = (
            self.model.code(&self.state),
            self.idle.iter().find(|idle| idle.wave == wave)?,
        );
        Some(Step::in_order(
            code,
            wave,
            wave / code.layout.waves_per_group,
            idle.made,
        ))
    }
}
