//! What the search does when it finds that the shader can go round in circles.
//!
//! The search assumes that there is no cycle, and restarts when it finds one that forbids a short cut that it has taken.
//! A hang is a fair cycle, as [`crate::explore::hang`] defines it. It lies within one state or one strongly connected
//! component, so each of those is checked once.

use super::Search;
use crate::explore::hang::{self, Component};
use crate::explore::ids::StateId;
use crate::explore::limits::Limit;
use crate::explore::model::{Model, Step};
use crate::explore::witness::Witnesses;
use crate::machine::code::Code;
use crate::machine::wave::State;
use lanewise_scenario::Progress;

/// The worst cycles met so far. Each level allows fewer short cuts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cycles {
    None,
    /// Single steps that change nothing.
    Idle,
    /// Such steps, and nothing else that is promised to happen.
    Hanging,
    /// Cycles through remembered states. Every state must then be remembered.
    Long,
}

impl Search {
    /// Starts again if the search has taken a short cut that such cycles forbid.
    #[inline]
    pub(super) fn note_cycles(&mut self, cycles: Cycles) {
        if cycles <= self.cycles {
            return;
        }
        self.cycles = cycles;
        let numbers_matter = !matches!(
            self.model.codes[0].setup().progress,
            Progress::Fair | Progress::Obe
        );
        self.symmetry.of_groups &= !numbers_matter;
        let has_skipped_states = cycles == Cycles::Long;
        let has_misused_symmetry = numbers_matter && self.symmetry.has_renamed_groups;
        let has_assumed_wrongly =
            self.assumes_acyclic || (self.assumes_no_hang && cycles >= Cycles::Hanging);
        self.must_restart |= has_skipped_states || has_assumed_wrongly || has_misused_symmetry;
    }

    /// Looks for a hang that never leaves the state in hand, which has been expanded in full.
    #[inline]
    pub(super) fn check_idling(&mut self, code: &Code, witnesses: &mut Witnesses) {
        if self.idle.is_empty() && !self.spins {
            return;
        }
        self.note_cycles(Cycles::Idle);
        // Nearly always some started wave has better things to do, and every model but `hsa` promises that it will.
        let is_promised = |step: Step| {
            self.model.is_started(&self.state, step.group)
                && code.setup().progress != Progress::Hsa
                && !code.sharing.relaxed
        };
        if !self.busy.is_some_and(is_promised) {
            self.look_for_idle_hang(witnesses);
        }
    }

    fn look_for_idle_hang(&mut self, witnesses: &mut Witnesses) {
        let Some(waves) = hang::spinners(&self.model, &self.state, |wave| {
            self.idle_step(wave).is_some()
        }) else {
            return;
        };
        // A step taken ahead of its group's start may have turned out dependent. The next attempt will tell.
        if self.assumes_no_hang && self.model.is_outdated() {
            return;
        }
        self.note_cycles(Cycles::Hanging);
        // A group that has moved ahead of its start may in truth be promised progress.
        if !self.assumes_no_hang && self.hangs.insert(self.hang_key(&waves)) {
            let cycle: Vec<_> = waves
                .iter()
                .filter_map(|&wave| self.idle_step(wave))
                .collect();
            self.report_hang(&waves, &cycle, witnesses);
        }
    }

    /// Looks for a hang among states that all reach each other. The state in hand is one of them.
    pub(super) fn check_component(
        &mut self,
        members: &[StateId],
        witnesses: &mut Witnesses,
    ) -> Result<(), Limit> {
        let state = self.state.clone();
        let moving = self.component(members).moving_wave_states()?;
        let mut unable = Vec::new();
        // Waves with one wave state may not all be able to move, so each has to show a cycle under its own name.
        'again: while let Some(waves) = {
            let moves = |wave: u32| {
                moving.contains(&Model::wave_state_id(&state, wave)) && !unable.contains(&wave)
            };
            hang::spinners(&self.model, &state, moves)
                .filter(|waves| !self.hangs.contains(&self.hang_key(waves)))
        } {
            let mut cycle: Vec<Step> = Vec::new();
            for &wave in &waves {
                let spins = self.model.wave_state(&state, wave).state == State::Spinning;
                if spins || cycle.iter().any(|step| step.wave == wave) {
                    continue;
                }
                let Some(steps) = self.component(members).cycle(&state, wave)? else {
                    unable.push(wave);
                    continue 'again;
                };
                cycle.extend(steps);
            }
            self.hangs.insert(self.hang_key(&waves));
            self.report_hang(&waves, &cycle, witnesses);
        }
        Ok(())
    }

    fn component<'a>(&'a mut self, members: &'a [StateId]) -> Component<'a> {
        Component {
            model: &mut self.model,
            symmetry: &mut self.symmetry,
            visited: &mut self.visited,
            members,
        }
    }

    /// Hangs in the same loops are one hang.
    fn hang_key(&self, waves: &[u32]) -> (usize, Vec<u32>) {
        let code = self.model.code(&self.state);
        let wave_states = &self.model.pass(&self.state).wave_states;
        let loop_of = |&wave: &u32| {
            wave_states
                .wave(Model::wave_state_id(&self.state, wave))?
                .outer_loop_pc(code)
        };
        let mut loops: Vec<_> = waves.iter().filter_map(loop_of).collect();
        loops.sort_unstable();
        loops.dedup();
        (Model::pass_of(&self.state), loops)
    }

    fn report_hang(&self, waves: &[u32], cycle: &[Step], witnesses: &mut Witnesses) {
        let per_group = self.model.code(&self.state).layout.waves_per_group;
        let mut spinners: Vec<_> = waves
            .iter()
            .chain(cycle.iter().map(|step| &step.wave))
            .map(|wave| (wave / per_group, wave % per_group))
            .collect();
        spinners.sort_unstable();
        spinners.dedup();
        let cycle: Vec<_> = cycle.iter().map(|&step| self.model.choice(step)).collect();
        witnesses.hang(self.model.choices(&self.path), &cycle, &spinners);
    }
}
