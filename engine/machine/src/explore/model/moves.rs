//! The steps that a state allows.

use std::ops::Range;

use super::{HISTORY, Model, VIEWS, WAVES};
use crate::explore::Limit;
use crate::explore::locals::{DONE, Idle};
use crate::machine::code::Code;
use crate::machine::relaxed::{Window, landings};
use crate::machine::request::effect;
use lanewise_scenario::schedule::Choice;

/// One access, by one wave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::explore) struct Step {
    pub pass: u16,
    pub wave: u32,
    pub group: u32,
    /// A number among the moves of the pass's locals.
    pub made: u32,
    pub alternative: u16,
    pub stale: Option<u8>,
    pub hidden: bool,
}

/// A wave whose one step changes nothing, as long as its cell stays as it is.
#[derive(Clone, Copy)]
pub(in crate::explore) struct Idler {
    pub wave: u32,
    pub made: u32,
    pub cell: u32,
}

impl Step {
    #[inline]
    pub fn in_order(code: &Code, wave: u32, group: u32, made: u32) -> Step {
        Step {
            pass: code.pass as u16,
            wave,
            group,
            made,
            alternative: 0,
            stale: None,
            hidden: false,
        }
    }
}

impl Model {
    /// The steps of every wave that may go, or of only one.
    pub fn steps(&mut self, state: &[u32], only: Option<u32>, twins: bool) -> Vec<Step> {
        let (per_group, free_slot) = (
            self.code(state).layout.waves_per_group,
            self.has_free_slot(state),
        );
        let mut steps = Vec::new();
        for wave in only.map_or(0..self.locals(state).len() as u32, |wave| wave..wave + 1) {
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
        let (code, pass) = (&self.codes[index], &mut self.passes[index]);
        if code.sharing.relaxed {
            return self.landings_of(state, wave, steps);
        }
        for number in pass.locals.get(state[WAVES + wave as usize]).moves.clone() {
            let made = &pass.locals.moves[number as usize];
            let stands_in = |twin: u8| {
                let first = code.layout.first_thread(
                    wave / code.layout.waves_per_group,
                    wave % code.layout.waves_per_group,
                );
                pass.histories.is_symmetric(
                    code,
                    state[HISTORY],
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
        let (code, locals) = (self.code(state), &self.pass(state).locals);
        let (group, index) = (
            wave / code.layout.waves_per_group,
            wave % code.layout.waves_per_group,
        );
        let (own, nothing) = (state[WAVES + wave as usize], Window::default());
        let Some(own_wave) = locals.wave(own).filter(|_| !self.all_wait(state, group)) else {
            return;
        };
        // A finished wave has nothing in flight, and nothing hidden; the window says so, and any wave can stand in.
        let finished = std::cell::LazyCell::new(|| {
            let mut wave = own_wave.clone();
            wave.early.clear();
            wave
        });
        let mate = |&local: &u32| {
            (
                locals.wave(local).unwrap_or_else(|| &finished),
                locals.get(local).window.as_deref().unwrap_or(&nothing),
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
                    made: locals.get(own).moves.start + landing.position as u32,
                    alternative: landing.alternative as u16,
                    stale: landing.stale.map(|nth| nth as u8),
                    hidden: landing.hidden,
                }),
        );
    }

    /// A wave's step, if it has exactly one and that cannot be idle.
    #[inline]
    pub fn only_step(&self, code: &Code, state: &[u32], wave: u32, group: u32) -> Option<Step> {
        let locals = &self.passes[code.pass].locals;
        let moves = &locals.get(state[WAVES + wave as usize]).moves;
        let only = moves.len() == 1
            && !code.sharing.relaxed
            && !locals.moves[moves.start as usize].may_repeat;
        only.then(|| Step::in_order(code, wave, group, moves.start))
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
        let (idles, locals) = (&self.passes[code.pass].locals.idles[..], &state[WAVES..]);
        waves.find(|&wave| {
            let local = locals[wave as usize];
            let Idle {
                made,
                cell,
                at,
                holds,
            } = idles[local as usize];
            let is_idle = state
                .get(at as usize..)
                .is_some_and(|rest| rest.starts_with(&holds));
            if is_idle {
                idlers.push(Idler { wave, made, cell });
            }
            local != DONE && !is_idle
        })
    }

    /// The cell that a step polls, if it changes nothing, the wave itself included. Leaving such a step out of an order
    /// loses no outcome and no race, as all that it could add is order. Nor does it start its group, unless slots are few.
    #[inline(always)]
    pub fn idle_on(&mut self, state: &[u32], step: Step) -> Result<Option<u32>, Limit> {
        let may_repeat =
            self.passes[usize::from(step.pass)].locals.moves[step.made as usize].may_repeat;
        if may_repeat {
            self.try_idling(state, step)
        } else {
            Ok(None)
        }
    }

    fn try_idling(&mut self, state: &[u32], step: Step) -> Result<Option<u32>, Limit> {
        let (code, locals) = (
            &self.codes[usize::from(step.pass)],
            &mut self.passes[usize::from(step.pass)].locals,
        );
        let made = &locals.moves[step.made as usize];
        let (request, print, from, cell) = (
            &made.flight.request,
            made.print as usize,
            made.local,
            made.cell,
        );
        let Some(place) = request
            .place()
            .filter(|place| !code.sharing.can_be_stale(place.area))
        else {
            return Ok(None);
        };
        let old = self.cells.read(state, cell, step.group);
        let (new, result) = effect(request.kind, old, request.operand, request.compare);
        if new != old || locals.footprints.prints[print].tracked {
            return Ok(None);
        }
        let transition = locals.after(code, &mut self.cells, step.made, result, false)?;
        if transition.to != from || transition.has_problem {
            return Ok(None);
        }
        locals.footprints.prints[print].relied_on = true;
        let (at, few_slots) = (self.cells.position(cell), Model::has_few_slots(code));
        let same_for_all = !(few_slots || code.sharing.relaxed || place.area.is_shared());
        if let Some(&[bits, cause, ..]) = state.get(at as usize..).filter(|_| same_for_all) {
            locals.idles[from as usize] = Idle {
                made: step.made,
                cell,
                at,
                holds: [bits, cause],
            };
        }
        Ok((!few_slots || self.is_started(state, step.group)).then_some(cell))
    }

    /// The one word that a step touches.
    #[inline]
    pub fn cell(&self, step: Step) -> Option<u32> {
        let made = &self.passes[usize::from(step.pass)].locals.moves[step.made as usize];
        made.flight.request.place().map(|_| made.cell)
    }

    /// Whether a step commutes with all that any other thread can do before it, as far as is known.
    #[inline]
    pub fn is_independent(&self, step: Step) -> bool {
        let locals = &self.passes[usize::from(step.pass)].locals;
        let made = &locals.moves[step.made as usize];
        step.alternative == 0
            && !made.crowded
            && !locals.footprints.prints[made.print as usize].conflicts
    }

    pub fn choice(&self, step: Step) -> Choice {
        let (layout, locals) = (
            &self.codes[usize::from(step.pass)].layout,
            &self.passes[usize::from(step.pass)].locals,
        );
        let first = layout.first_thread(
            step.wave / layout.waves_per_group,
            step.wave % layout.waves_per_group,
        );
        Choice {
            thread: first + locals.moves[step.made as usize].flight.lane,
            alternative: step.alternative.into(),
        }
    }

    pub fn line(&self, step: Step) -> u32 {
        let made = &self.passes[usize::from(step.pass)].locals.moves[step.made as usize];
        self.codes[usize::from(step.pass)]
            .op(made.flight.request.pc)
            .line
    }
}
