//! The steps that a state allows.

use super::{HISTORY, Model, VIEWS, WAVES};
use crate::explore::Limit;
use crate::explore::locals::Idle;
use crate::machine::code::Code;
use crate::machine::relaxed::{Window, landings};
use crate::machine::request::{Target, effect};
use crate::schedule::Choice;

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

impl Step {
    #[inline]
    fn in_order(code: &Code, wave: u32, group: u32, made: u32) -> Step {
        Step { pass: code.pass as u16, wave, group, made, alternative: 0, stale: None, hidden: false }
    }
}

impl Model {
    /// The steps of every wave that may go, or of only one.
    pub fn steps(&mut self, state: &[u32], only: Option<u32>, twins: bool) -> Vec<Step> {
        let (per_group, free_slot) = (self.code(state).layout.waves_per_group, self.has_free_slot(state));
        let mut steps = Vec::new();
        for wave in only.map_or(0..self.locals(state).len() as u32, |wave| wave..wave + 1) {
            if free_slot || self.is_started(state, wave / per_group) {
                self.steps_of(state, wave, wave / per_group, twins, &mut steps);
            }
        }
        steps
    }

    /// Adds the steps of one wave. With `twins`, a lane is left out if a lower one is interchangeable with it.
    #[inline]
    pub fn steps_of(&mut self, state: &[u32], wave: u32, group: u32, twins: bool, steps: &mut Vec<Step>) {
        let index = Model::pass_of(state);
        let (code, pass) = (&self.codes[index], &mut self.passes[index]);
        if code.sharing.relaxed {
            return self.landings_of(state, wave, steps);
        }
        for number in pass.locals.get(state[WAVES + wave as usize]).moves.clone() {
            let made = &pass.locals.moves[number as usize];
            let stands_in = |twin: u8| {
                let first =
                    code.layout.first_thread(wave / code.layout.waves_per_group, wave % code.layout.waves_per_group);
                pass.histories.is_symmetric(code, state[HISTORY], first + u32::from(twin), first + made.flight.lane)
            };
            if made.is_next && !(twins && made.twin.is_some_and(stands_in)) {
                steps.push(Step::in_order(code, wave, group, number));
            }
        }
    }

    fn landings_of(&self, state: &[u32], wave: u32, steps: &mut Vec<Step>) {
        let (code, locals) = (self.code(state), &self.pass(state).locals);
        let (group, index) = (wave / code.layout.waves_per_group, wave % code.layout.waves_per_group);
        let (own, nothing) = (state[WAVES + wave as usize], Window::default());
        let Some(own_wave) = locals.wave(own).filter(|_| !self.all_wait(state, group)) else { return };
        // A finished wave has nothing in flight, and nothing hidden; the window says so, and any wave can stand in.
        let finished = std::cell::LazyCell::new(|| {
            let mut wave = own_wave.clone();
            wave.early.clear();
            wave
        });
        let mate = |&local: &u32| {
            (locals.wave(local).unwrap_or_else(|| &finished), locals.get(local).window.as_deref().unwrap_or(&nothing))
        };
        let waves: Vec<_> = state[Model::group_span(code, group)].iter().map(mate).collect();
        let found = landings(code, &waves, index, code.layout.first_thread(group, index), &self.views[state[VIEWS]]);
        steps.extend(found.iter().filter(|landing| landing.allowed).map(|landing| Step {
            pass: code.pass as u16,
            wave,
            group,
            made: locals.get(own).moves.start + landing.position as u32,
            alternative: landing.alternative as u16,
            stale: landing.stale.map(|nth| nth as u8),
            hidden: landing.hidden,
        }));
    }

    /// Whether a step changes nothing, the wave itself included. Leaving it out of an order loses no outcome and no
    /// race, as all that it could add is order; nor does it start a group, unless that takes up a scarce slot.
    #[inline]
    pub fn is_idle(&mut self, state: &[u32], step: Step) -> Result<bool, Limit> {
        let (code, locals) = (&self.codes[usize::from(step.pass)], &mut self.passes[usize::from(step.pass)].locals);
        let made = &locals.moves[step.made as usize];
        let (request, print, from) = (&made.flight.request, made.print as usize, made.local);
        if !made.may_repeat || locals.footprints.prints[print].tracked {
            return Ok(false);
        }
        let (group, cell) = (step.group, made.cell);
        let (old, result) = match request.target {
            Target::Word(place) if !code.sharing.can_be_stale(place.area) => {
                let old = self.cells.read(state, cell, group);
                match effect(request.kind, old, request.operand, request.compare) {
                    (new, result) if new == old => (old, result),
                    _ => return Ok(false),
                }
            }
            _ => return Ok(false),
        };
        let transition = locals.after(code, &mut self.cells, step.made, result, false)?;
        let idle = transition.to == from && !transition.has_problem;
        if idle {
            locals.footprints.prints[print].relied_on = true;
            locals.idles[from as usize] = Some(Idle { made: step.made, cell, word: old });
        }
        Ok(idle && (!Model::has_few_slots(code) || self.is_started(state, group)))
    }

    /// A wave's one step, if it was idle the last time that its word held what it holds now.
    #[inline]
    pub fn known_idle(&self, code: &Code, state: &[u32], wave: u32, group: u32) -> Option<Step> {
        let idle = self.passes[code.pass].locals.idles[state[WAVES + wave as usize] as usize]?;
        let holds = !code.sharing.relaxed && self.cells.read(state, idle.cell, group) == idle.word;
        holds.then(|| Step::in_order(code, wave, group, idle.made))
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
        step.alternative == 0 && !made.crowded && !locals.footprints.prints[made.print as usize].conflicts
    }

    pub fn choice(&self, step: Step) -> Choice {
        let (layout, locals) =
            (&self.codes[usize::from(step.pass)].layout, &self.passes[usize::from(step.pass)].locals);
        let first = layout.first_thread(step.wave / layout.waves_per_group, step.wave % layout.waves_per_group);
        Choice { thread: first + locals.moves[step.made as usize].flight.lane, alternative: step.alternative.into() }
    }

    pub fn line(&self, step: Step) -> u32 {
        let made = &self.passes[usize::from(step.pass)].locals.moves[step.made as usize];
        self.codes[usize::from(step.pass)].op(made.flight.request.pc).line
    }
}
