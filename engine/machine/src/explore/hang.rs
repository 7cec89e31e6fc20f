//! Hangs: a reachable cycle of states in which every promised wave that can move does move.
//!
//! Promised are the waves of these unfinished groups: `fair` all; `obe` those that have started; `hsa` the lowest;
//! `hsa+obe` both; `lobe` all up to the highest that has started (Sorensen et al., OOPSLA 2021).
//!
//! Within a set of states that all reach each other, no group starts or finishes, and a wave that never moves stays
//! as it is. So one cycle through all of the set's steps is a hang if any is, and one state tells who is promised.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::ids::{StateId, WaveStateId};
use super::limits::Limit;
use super::model::{DONE, Model, Step, WAVES};
use super::symmetry::Symmetry;
use super::visited::Visited;
use crate::machine::wave::State;
use lanewise_scenario::Progress;

/// The most states that the look for one wave's cycle visits.
const MOST_UNFOLDED: usize = 2_000_000;

/// The waves that go round in a hang, if there is one in which the waves that `moves` accepts can.
pub(super) fn spinners(
    model: &Model,
    state: &[u32],
    moves: impl Fn(u32) -> bool,
) -> Option<Vec<u32>> {
    let wave_states = model.wave_state_ids(state);
    let per_group = model.code(state).layout.waves_per_group;
    let state_of = |wave: u32| model.wave_state(state, wave).state;
    let mut waves = promised_movers(model, state, None, &moves)?;
    // A group whose accesses change nothing counts as not started, but it is once it goes round.
    if waves.is_empty() {
        waves = (0..wave_states.len() as u32)
            .filter(|&wave| moves(wave) || state_of(wave) == State::Spinning)
            .find_map(|wave| {
                let starts = (state_of(wave) != State::Spinning).then_some(wave / per_group);
                let mut waves = promised_movers(model, state, starts, &moves)?;
                if let Err(at) = waves.binary_search(&wave) {
                    waves.insert(at, wave);
                }
                Some(waves)
            })?;
    }
    Some(waves)
}

/// The promised waves that can move, if they all do.
#[inline]
fn promised_movers(
    model: &Model,
    state: &[u32],
    also_started: Option<u32>,
    moves: impl Fn(u32) -> bool,
) -> Option<Vec<u32>> {
    let code = model.code(state);
    let pass = model.pass(state);
    let groups = 0..code.layout.groups;
    let progress = code.setup().progress;
    let started = |group: u32| model.is_started(state, group) || also_started == Some(group);
    let lowest = groups
        .clone()
        .find(|&group| !model.is_group_finished(state, group));
    let highest = groups
        .clone()
        .rfind(|&group| progress == Progress::Lobe && started(group));
    let promised = |&group: &u32| match progress {
        Progress::Fair => true,
        Progress::Obe => started(group),
        Progress::Hsa => Some(group) == lowest,
        Progress::HsaObe => started(group) || Some(group) == lowest,
        Progress::Lobe => Some(group) <= highest,
    };
    let mut waves = Vec::new();
    let free_slot = model.has_free_slot(state);
    for group in groups.filter(promised) {
        // A stuck group's next move is to stop the run.
        if pass.has_barriers && model.all_wait(state, group) {
            return None;
        }
        for at in Model::group_span(code, group).filter(|&at| state[at] != DONE) {
            let wave = (at - WAVES) as u32;
            match pass.wave_states.get(WaveStateId(state[at])).state {
                State::Spinning => waves.push(wave),
                State::Access if !started(group) && !free_slot => {}
                State::Access if moves(wave) => waves.push(wave),
                State::Access => return None,
                _ => {}
            }
        }
    }
    Some(waves)
}

/// A set of remembered states that all reach each other.
pub(super) struct Component<'a> {
    pub model: &'a mut Model,
    pub symmetry: &'a mut Symmetry,
    pub visited: &'a mut Visited,
    /// Ascending.
    pub members: &'a [StateId],
}

impl Component<'_> {
    /// The steps from a state that stay within the set, and where they lead.
    fn inner_steps(
        &mut self,
        state: &[u32],
        only: Option<u32>,
    ) -> Result<Vec<(Step, Vec<u32>)>, Limit> {
        let codes = self.model.codes.clone();
        let mut inner = Vec::new();
        for step in self.model.steps(state, only, true) {
            let mut next = state.to_vec();
            if self.model.idle_on(state, step)?.is_none() {
                self.model
                    .apply_quietly(&codes[usize::from(step.pass)], &mut next, step)?;
            }
            let number = self.visited.find(self.symmetry.key(self.model, &next));
            if number.is_some_and(|number| self.members.binary_search(&number).is_ok()) {
                inner.push((step, next));
            }
        }
        Ok(inner)
    }

    /// The wave states from which some wave moves within the set. Under symmetry, that is all that the keys can tell.
    pub fn moving_wave_states(&mut self) -> Result<FxHashSet<WaveStateId>, Limit> {
        let mut moving = FxHashSet::default();
        for &member in self.members {
            let state = self.visited.get(member, self.model.cells.end);
            moving.extend(
                self.inner_steps(&state, None)?
                    .iter()
                    .map(|(step, _)| Model::wave_state_id(&state, step.wave)),
            );
        }
        Ok(moving)
    }

    /// A shortest way from a state back to itself in which one wave, by its real name, moves.
    pub fn cycle(&mut self, root: &[u32], wave: u32) -> Result<Option<Vec<Step>>, Limit> {
        match self.unfold(root, wave, Some(wave))? {
            None => self.unfold(root, wave, None),
            alone => Ok(alone),
        }
    }

    fn unfold(
        &mut self,
        root: &[u32],
        wave: u32,
        only: Option<u32>,
    ) -> Result<Option<Vec<Step>>, Limit> {
        let marked = |state: &[u32], moved: bool| [&[u32::from(moved)], state].concat();
        let mut seen = Visited::default();
        let (start, _) = seen.insert(&marked(root, false));
        let (goal, _) = seen.insert(&marked(root, true));
        let mut queue = VecDeque::from([(start, root.to_vec(), false)]);
        let mut ways: Vec<Option<(StateId, Step)>> = vec![None; 2];
        while let Some((number, state, moved)) = queue.pop_front() {
            for (step, next) in self.inner_steps(&state, only)? {
                let moved = moved || step.wave == wave;
                let (reached, is_new) = seen.insert(&marked(&next, moved));
                if reached == goal {
                    let back = std::iter::successors(Some((number, step)), |&(from, _)| {
                        ways[from.index()]
                    });
                    let mut steps: Vec<_> = back.map(|(_, step)| step).collect();
                    steps.reverse();
                    return Ok(Some(steps));
                }
                if is_new {
                    ways.push(Some((number, step)));
                    queue.push_back((reached, next, moved));
                }
            }
            if seen.len() > MOST_UNFOLDED || queue.len() * root.len() > 1 << 25 {
                return Err(self.model.out_of_memory());
            }
        }
        Ok(None)
    }
}
