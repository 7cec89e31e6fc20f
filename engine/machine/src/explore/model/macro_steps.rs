//! Macro steps: what a group does in its own memory between two contended accesses is worked out once, and not once
//! for each state of the other groups.
//!
//! A step is *private* if it is independent, and its word is in one of its group's arrays ([`crate::explore::cells`]).
//! Each private step is an ample set by itself, so the search may take all that a group has, one after another.
//!
//! Which steps those are, and where they lead, depends only on the group's *part* of the state: its wave states and its
//! arrays. Outside that part they change only the happens-before history, which they never read. So a macro step is
//! kept as the part that it leaves and a list of changes to the history, and holds wherever the same part comes up.
//!
//! That fails under relaxed memory, where steps depend on the stale views. The search must not take macro steps there.

use super::happens_before::Change;
use super::{Model, Step};
use crate::explore::cells::GroupMemory;
use crate::explore::ids::{ArrayId, MacroStepId};
use crate::explore::limits::Limit;
use crate::explore::visited::Visited;
use crate::machine::code::Code;

/// The most accesses in a macro step. The search checks its limits, and notices cycles, only between them.
const LONGEST: usize = 1024;

struct MacroStep {
    /// Who makes each access.
    threads: Vec<u32>,
    changes: Vec<Change>,
    /// The group's part afterwards.
    part: Vec<u32>,
}

#[derive(Default)]
pub(super) struct MacroSteps {
    /// The parts that they start from, numbered as `all` is.
    starts: Visited,
    all: Vec<MacroStep>,
    bytes: usize,
    /// The part in hand.
    part: Vec<u32>,
}

impl MacroSteps {
    pub fn bytes(&self) -> usize {
        self.bytes + self.starts.bytes() + self.all.capacity() * size_of::<MacroStep>()
    }

    /// Who makes each access of a macro step.
    pub fn threads(&self, id: MacroStepId) -> &[u32] {
        &self.all[id.index()].threads
    }
}

impl Model {
    /// Whether a step is private. If no other wave is known to use its word, its group first tries to claim that.
    #[inline]
    pub fn claim(&mut self, step: Step) -> bool {
        let wave_states = &self.passes[usize::from(step.pass)].wave_states;
        let made = &wave_states.moves[step.made.index()];
        let request = &made.flight.request;
        !wave_states.footprints[made.footprint].is_common
            && self.is_independent(step)
            && request.high.is_none()
            && (request.place().is_none() || self.cells.claim(made.cell, step.group))
    }

    /// Takes a private step, and then all that its group has. Returns the macro step of those, and its length.
    pub fn apply_with_private_steps(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
        step: Step,
    ) -> Result<(MacroStepId, usize), Limit> {
        let group = step.group;
        self.apply_within_pass(code, state, step)?;
        self.read_part(code, state, group);
        let (number, is_new) = self.macro_steps.starts.insert(&self.macro_steps.part);
        let id = MacroStepId(number.0);
        if is_new {
            self.work_out_macro_step(code, state, group)?;
        } else {
            self.repeat_macro_step(code, state, group, id);
        }
        self.leave_pass_if_finished(code, state)?;
        Ok((id, self.macro_steps.threads(id).len()))
    }

    /// A part is the two arrays, the wave states, and then whose they are.
    fn read_part(&mut self, code: &Code, state: &[u32], group: u32) {
        let part = &mut self.macro_steps.part;
        part.clear();
        part.push(self.cells.array(state, GroupMemory::Shared, group).0);
        part.push(self.cells.array(state, GroupMemory::Claimed, group).0);
        part.extend_from_slice(&state[Model::group_span(code, group)]);
        part.extend_from_slice(&[code.pass as u32, group]);
    }

    fn repeat_macro_step(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
        group: u32,
        id: MacroStepId,
    ) {
        let MacroStep { part, changes, .. } = &self.macro_steps.all[id.index()];
        let span = Model::group_span(code, group);
        self.cells
            .set_array(state, GroupMemory::Shared, group, ArrayId(part[0]));
        self.cells
            .set_array(state, GroupMemory::Claimed, group, ArrayId(part[1]));
        state[span.clone()].copy_from_slice(&part[2..][..span.len()]);
        self.passes[code.pass].histories.work += changes.len() as u64 / 64;
        for nth in 0..changes.len() {
            let change = self.macro_steps.all[id.index()].changes[nth];
            self.change_history(code, state, group, change);
        }
    }

    #[cold]
    fn work_out_macro_step(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
        group: u32,
    ) -> Result<(), Limit> {
        let mut threads = Vec::new();
        let mut last = 0;
        self.recorded_changes = Some(Vec::new());
        while threads.len() < LONGEST
            && self.bytes() <= self.max_bytes
            && let Some(step) = self.next_private_step(code, state, group, last)?
        {
            threads.push(self.choice(step).thread);
            last = step.wave % code.layout.waves_per_group;
            // Whether the group has started lies outside its part, and the step before these has settled it.
            let step = Step {
                is_ahead_of_start: true,
                ..step
            };
            self.apply_within_pass(code, state, step)?;
        }
        let changes = self.recorded_changes.take().unwrap_or_default();
        self.passes[code.pass].wave_states.work += 1 + threads.len() as u64 / 4;
        self.read_part(code, state, group);
        let part = self.macro_steps.part.clone();
        self.macro_steps.bytes +=
            (threads.capacity() + part.len()) * 4 + changes.capacity() * size_of::<Change>();
        self.macro_steps.all.push(MacroStep {
            threads,
            changes,
            part,
        });
        Ok(())
    }

    /// The group's wave that moved `last` comes first, so that witnesses switch threads seldom.
    fn next_private_step(
        &mut self,
        code: &Code,
        state: &[u32],
        group: u32,
        last: u32,
    ) -> Result<Option<Step>, Limit> {
        let per_group = code.layout.waves_per_group;
        let mut steps = Vec::new();
        for index in last..last + per_group {
            let wave = group * per_group + index % per_group;
            self.steps_of(state, wave, group, false, &mut steps);
            for step in steps.drain(..) {
                if self.claim(step) && self.idle_on(state, step)?.is_none() {
                    return Ok(Some(step));
                }
            }
        }
        Ok(None)
    }
}
