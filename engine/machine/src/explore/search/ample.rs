//! Partial-order reduction by ample sets: which of a state's steps the search has to try (Peled, "All from one, one for
//! all", 1993).
//!
//! An ample set here is one step, or steps of every group. One step is enough if:
//!
//! - it is independent of everything that others can do before it, as its footprint says;
//! - taking it first does not change which groups may start, or are promised progress ([`AmpleConditions`]); and
//! - it does not close a cycle, which would put off the others for ever (`Search::close_cycle`).
//!
//! Where starting a group promises it progress, a group's first step fails the second condition: a hang may need the
//! group never to start. But until there is a sign of a hang, the search takes independent steps *ahead of the start*,
//! and still counts their group as not started. That loses no sign. Take a state that hangs, and let the groups that
//! have not started make their independent steps: whoever was idle still is, and nobody more is promised progress. At
//! the first sign the search starts again without this short cut, so it reports only hangs that are real.
//!
//! Where a start cannot be taken alone, one independent step still stands for all the ways to start its group: any
//! other starts the group just the same, and can follow it.

use super::{Cycles, Search};
use crate::explore::limits::Limit;
use crate::explore::model::{Idler, Model, Step};
use crate::machine::code::Code;
use crate::machine::wave::State;
use lanewise_scenario::Progress;

/// What [`Search::expand`] has put on the stack of steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expansion {
    /// One independent step.
    Reduced,
    /// The steps of every group that change something. The others are in `idle`.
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
struct AmpleConditions {
    /// For a step of a group that has started.
    for_started: bool,
    /// For a step that starts its group.
    for_starts: bool,
    /// That is right only while the shader shows no cycle.
    needs_acyclic: bool,
    /// A group is promised progress once it has started.
    start_promises: bool,
}

impl AmpleConditions {
    #[inline]
    fn new(code: &Code, cycles: Cycles) -> AmpleConditions {
        let progress = code.setup().progress;
        let few_slots = Model::has_few_slots(code);
        let start_promises = matches!(progress, Progress::Obe | Progress::HsaObe | Progress::Lobe);
        // Under `hsa` an unpromised group can finish, and so free a slot for a promised one.
        let needs_acyclic = few_slots && progress == Progress::Hsa;
        // What may pass a group's fence depends on all that the group has in flight.
        let fences_hide_accesses =
            code.sharing.relaxed && code.sharing.group_fences && code.layout.order_size > 1;
        let for_started = !fences_hide_accesses && (cycles == Cycles::None || !needs_acyclic);
        let for_starts = for_started && !few_slots && (cycles < Cycles::Hanging || !start_promises);
        AmpleConditions {
            for_started,
            for_starts,
            needs_acyclic,
            start_promises,
        }
    }
}

impl Search {
    /// Whether a group's private steps may be taken as one macro step. With one group, none would come up twice.
    pub(super) fn allows_macro_steps(&mut self, code: &Code) -> bool {
        let ample = AmpleConditions::new(code, self.cycles);
        // The look for a hang in a long cycle follows single steps, and needs every state on the way.
        let allows = ample.for_started
            && self.cycles != Cycles::Long
            && !code.sharing.relaxed
            && code.layout.groups > 1;
        self.assumes_acyclic |= allows && ample.needs_acyclic;
        allows
    }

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
        let state = &self.state[..];
        let base = self.steps.len();
        let per_group = code.layout.waves_per_group;
        let last = self
            .path
            .last()
            .map(|taken| taken.step)
            .filter(|step| usize::from(step.pass) == code.pass)
            .map_or(0, |step| step.wave);
        let ample = AmpleConditions::new(code, self.cycles);
        let free_slot = self.model.has_free_slot(state);
        let count = self.model.wave_state_ids(state).len() as u32;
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
                self.spins |= self.model.wave_state(state, wave).state == State::Spinning;
                let mut next = self.steps.len();
                if started || free_slot {
                    self.model
                        .steps_of(state, wave, group, true, &mut self.steps);
                }
                let reduces = wanted != Wanted::All
                    && if started {
                        ample.for_started
                    } else {
                        ample.for_starts
                    };
                while let Some(&step) = self.steps.get(next) {
                    if let Some(cell) = self.model.idle_on(state, step)? {
                        self.idle.push(Idler {
                            wave,
                            made: step.made,
                            cell,
                        });
                        self.steps.remove(next);
                    } else if reduces && self.model.is_independent(step) {
                        let is_ahead_of_start = !started && ample.start_promises;
                        self.assumes_acyclic |= ample.needs_acyclic;
                        self.assumes_no_hang |= is_ahead_of_start;
                        self.steps.truncate(base);
                        self.steps.push(Step {
                            is_ahead_of_start,
                            ..step
                        });
                        return Ok(Expansion::Reduced);
                    } else {
                        next += 1;
                    }
                }
                if wanted == Wanted::UnlessItForks && self.steps.len() > base + 1 {
                    self.steps.truncate(base);
                    return Ok(Expansion::Forks);
                }
            }
        }
        if wanted == Wanted::Enough && ample.for_started && !ample.for_starts {
            self.assumes_acyclic |= ample.needs_acyclic;
            self.start_each_group_one_way(base);
        }
        // The stack is taken from its top.
        self.steps[base..].reverse();
        self.busy = self.steps[base..].last().copied();
        Ok(Expansion::Full)
    }

    /// Thins the steps from `base` on. Any independent one among them starts its group, and stands for that group's.
    fn start_each_group_one_way(&mut self, base: usize) {
        let steps = self.steps.split_off(base);
        for of_group in steps.chunk_by(|a, b| a.group == b.group) {
            match of_group
                .iter()
                .find(|&&step| self.model.is_independent(step))
            {
                Some(&step) => self.steps.push(step),
                None => self.steps.extend_from_slice(of_group),
            }
        }
    }

    pub(super) fn idle_step(&self, wave: u32) -> Option<Step> {
        let code = self.model.code(&self.state);
        let idle = self.idle.iter().find(|idle| idle.wave == wave)?;
        Some(Step::in_order(
            code,
            wave,
            wave / code.layout.waves_per_group,
            idle.made,
        ))
    }
}
