//! The steps that a state allows: any lane with an access pending may go next (spec 7.14), if its group has started or
//! a resident slot is free.
//!
//! Two kinds are left out. A lane that is interchangeable with a lower one leads to a symmetric state, and an *idle*
//! step, which changes nothing, leads back to the same state.

use std::ops::Range;

use super::{DONE, Model, VIEWS, WAVES};
use crate::explore::ids::{CellId, MacroStepId, MoveId, WaveStateId};
use crate::explore::limits::Limit;
use crate::explore::wave_states::Idle;
use crate::machine::code::Code;
use crate::machine::effect::effect;
use crate::machine::relaxed::{Window, landings};
use crate::machine::request::Returned;
use lanewise_scenario::schedule::Choice;

/// One access, by one wave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::explore) struct Step {
    pub pass: u16,
    pub wave: u32,
    pub group: u32,
    /// A number among the moves of the pass's wave states.
    pub made: MoveId,
    pub alternative: u16,
    pub stale: Option<u8>,
    pub hidden: bool,
    /// Its group does not count as started by it: see `search::ample`.
    pub is_ahead_of_start: bool,
}

/// A step on the search's path, and the private steps that its group took after it.
#[derive(Clone, Copy)]
pub(in crate::explore) struct Taken {
    pub step: Step,
    pub then: Option<MacroStepId>,
}

/// A wave whose one step changes nothing, as long as its cell stays as it is.
#[derive(Clone, Copy)]
pub(in crate::explore) struct Idler {
    pub wave: u32,
    pub made: MoveId,
    pub cell: CellId,
}

impl Step {
    #[inline]
    pub fn in_order(code: &Code, wave: u32, group: u32, made: MoveId) -> Step {
        Step {
            pass: code.pass as u16,
            wave,
            group,
            made,
            alternative: 0,
            stale: None,
            hidden: false,
            is_ahead_of_start: false,
        }
    }
}

impl Model {
    /// The steps of every wave that may go, or of only one.
    pub fn steps(&mut self, state: &[u32], only: Option<u32>, twins: bool) -> Vec<Step> {
        let per_group = self.code(state).layout.waves_per_group;
        let free_slot = self.has_free_slot(state);
        let mut steps = Vec::new();
        for wave in only.map_or(0..self.wave_state_ids(state).len() as u32, |wave| {
            wave..wave + 1
        }) {
            if free_slot || self.is_started(state, wave / per_group) {
                self.steps_of(state, wave, wave / per_group, twins, &mut steps);
            }
        }
        steps
    }

    /// Adds the steps of one wave. With `twins`, a lane is left out if a lower one is interchangeable with it.
    #[inline(always)]
    pub fn steps_of(
        &mut self,
        state: &[u32],
        wave: u32,
        group: u32,
        twins: bool,
        steps: &mut Vec<Step>,
    ) {
        let index = Model::pass_of(state);
        let code = &self.codes[index];
        let pass = &mut self.passes[index];
        if code.sharing.relaxed {
            return self.landings_of(state, wave, steps);
        }
        for number in pass
            .wave_states
            .get(Model::wave_state_id(state, wave))
            .moves()
        {
            let made = &pass.wave_states.moves[number.index()];
            let stands_in = |twin: u8| {
                let first = code.layout.first_thread(
                    wave / code.layout.waves_per_group,
                    wave % code.layout.waves_per_group,
                );
                pass.histories.is_symmetric(
                    code,
                    Model::history(state),
                    first + u32::from(twin),
                    first + made.flight.lane,
                )
            };
            if made.is_next && !(twins && made.twin.is_some_and(stands_in)) {
                steps.push(Step::in_order(code, wave, group, number));
            }
        }
    }

    fn landings_of(&self, state: &[u32], wave: u32, steps: &mut Vec<Step>) {
        let code = self.code(state);
        let wave_states = &self.pass(state).wave_states;
        let group = wave / code.layout.waves_per_group;
        let index = wave % code.layout.waves_per_group;
        let own = Model::wave_state_id(state, wave);
        let nothing = Window::default();
        let Some(own_wave) = wave_states
            .wave(own)
            .filter(|_| !self.all_wait(state, group))
        else {
            return;
        };
        // A finished wave has nothing in flight, and nothing hidden; the window says so, and any wave can stand in.
        let finished = std::cell::LazyCell::new(|| {
            let mut wave = own_wave.clone();
            wave.early.clear();
            wave
        });
        let mate = |&id: &u32| {
            let wave_state = WaveStateId(id);
            (
                wave_states.wave(wave_state).unwrap_or_else(|| &finished),
                wave_states
                    .get(wave_state)
                    .window
                    .as_deref()
                    .unwrap_or(&nothing),
            )
        };
        let waves: Vec<_> = state[Model::group_span(code, group)]
            .iter()
            .map(mate)
            .collect();
        let found = landings(
            code,
            &waves,
            index,
            code.layout.first_thread(group, index),
            &self.views[state[VIEWS]],
        );
        steps.extend(
            found
                .iter()
                .filter(|landing| landing.allowed)
                .map(|landing| Step {
                    pass: code.pass as u16,
                    wave,
                    group,
                    made: wave_states.get(own).move_at(landing.position),
                    alternative: landing.alternative as u16,
                    stale: landing.stale.map(|nth| nth as u8),
                    hidden: landing.hidden,
                    is_ahead_of_start: false,
                }),
        );
    }

    /// A wave's step, if it has exactly one and that cannot be idle.
    #[inline]
    pub fn only_step(&self, code: &Code, state: &[u32], wave: u32, group: u32) -> Option<Step> {
        let wave_states = &self.passes[code.pass].wave_states;
        let own = wave_states.get(Model::wave_state_id(state, wave));
        let first = own.move_at(0);
        let is_only = own.moves().len() == 1
            && !code.sharing.relaxed
            && !wave_states.moves[first.index()].may_repeat;
        is_only.then(|| Step::in_order(code, wave, group, first))
    }

    /// Takes waves from the range up to the first that is unfinished and not known to be idle.
    #[inline]
    pub fn next_awake(
        &self,
        code: &Code,
        state: &[u32],
        waves: &mut Range<u32>,
        idlers: &mut Vec<Idler>,
    ) -> Option<u32> {
        let idles = &self.passes[code.pass].wave_states.idles[..];
        let wave_states = &state[WAVES..];
        waves.find(|&wave| {
            let wave_state = wave_states[wave as usize];
            if wave_state == DONE {
                return false;
            }
            let Idle {
                made,
                cell,
                at,
                holds,
            } = idles[wave_state as usize];
            let is_idle = state
                .get(at as usize..)
                .is_some_and(|rest| rest.starts_with(&holds));
            if is_idle {
                idlers.push(Idler { wave, made, cell });
            }
            !is_idle
        })
    }

    /// The cell that a step polls, if it changes nothing, the wave itself included. Leaving such a step out of an order
    /// loses no outcome and no race, as all that it could add is order. Nor does it start its group, unless slots are few.
    #[inline(always)]
    pub fn idle_on(&mut self, state: &[u32], step: Step) -> Result<Option<CellId>, Limit> {
        let may_repeat =
            self.passes[usize::from(step.pass)].wave_states.moves[step.made.index()].may_repeat;
        if may_repeat {
            self.try_idling(state, step)
        } else {
            Ok(None)
        }
    }

    fn try_idling(&mut self, state: &[u32], step: Step) -> Result<Option<CellId>, Limit> {
        let code = &self.codes[usize::from(step.pass)];
        let wave_states = &mut self.passes[usize::from(step.pass)].wave_states;
        let made = &wave_states.moves[step.made.index()];
        let request = &made.flight.request;
        let footprint = made.footprint;
        let from = made.from;
        let cell = made.cell;
        let Some(place) = request
            .place()
            .filter(|place| !code.sharing.can_be_stale(place.area))
        else {
            return Ok(None);
        };
        let old = self.cells.read(state, cell, step.group);
        let (new, result) = effect(request.kind, old, request.operand, request.compare);
        if new != old || wave_states.footprints[footprint].tracked {
            return Ok(None);
        }
        let result = Returned {
            low: result,
            ..Returned::default()
        };
        let transition = wave_states.after(code, &mut self.cells, step.made, result, false)?;
        if transition.to != from || transition.has_problem {
            return Ok(None);
        }
        wave_states.footprints[footprint].relied_on = true;
        let at = self.cells.position(cell);
        let few_slots = Model::has_few_slots(code);
        let same_for_all = !(few_slots || code.sharing.relaxed || place.area.is_shared());
        if let Some(&[bits, cause, ..]) = state.get(at as usize..).filter(|_| same_for_all) {
            wave_states.idles[from.index()] = Idle {
                made: step.made,
                cell,
                at,
                holds: [bits, cause],
            };
        }
        Ok((!few_slots || self.is_started(state, step.group)).then_some(cell))
    }

    /// The word that a step touches, if it touches exactly one.
    #[inline]
    pub fn cell(&self, step: Step) -> Option<CellId> {
        let made = &self.passes[usize::from(step.pass)].wave_states.moves[step.made.index()];
        let request = &made.flight.request;
        (request.place().is_some() && request.high.is_none()).then_some(made.cell)
    }

    /// Whether a step commutes with all that any other thread can do before it, as far as is known.
    #[inline]
    pub fn is_independent(&self, step: Step) -> bool {
        let wave_states = &self.passes[usize::from(step.pass)].wave_states;
        let made = &wave_states.moves[step.made.index()];
        step.alternative == 0
            && !made.conflicts_within_wave
            && !made
                .footprints()
                .any(|id| wave_states.footprints[id].conflicts)
    }

    pub fn choice(&self, step: Step) -> Choice {
        let layout = &self.codes[usize::from(step.pass)].layout;
        let wave_states = &self.passes[usize::from(step.pass)].wave_states;
        let first = layout.first_thread(
            step.wave / layout.waves_per_group,
            step.wave % layout.waves_per_group,
        );
        Choice {
            thread: first + wave_states.moves[step.made.index()].flight.lane,
            alternative: step.alternative.into(),
        }
    }

    /// The choice at each access of a path.
    pub fn choices(&self, path: &[Taken]) -> Vec<Choice> {
        let mut choices = Vec::with_capacity(path.len());
        for taken in path {
            choices.push(self.choice(taken.step));
            let threads = taken
                .then
                .map_or(&[][..], |id| self.macro_steps.threads(id));
            choices.extend(threads.iter().map(|&thread| Choice {
                thread,
                alternative: 0,
            }));
        }
        choices
    }

    pub fn line(&self, step: Step) -> u32 {
        let made = &self.passes[usize::from(step.pass)].wave_states.moves[step.made.index()];
        self.codes[usize::from(step.pass)]
            .op(made.flight.request.pc)
            .line
    }
}
