//! The machine as a search needs it: a state is a short list of numbers, and a step is a few look-ups.
//!
//! A state holds the pass, the race history, the stale views, each wave's state, a bit for each started group, and
//! memory as [`super::cells`] keeps it. All semantics come from the machine's own waves and accesses.

mod apply;
mod happens_before;
mod macro_steps;
mod moves;
mod pass;

use std::ops::Range;
use std::rc::Rc;

pub(super) use happens_before::Histories;
use macro_steps::MacroSteps;
pub(super) use moves::{Idler, Step, Taken};
pub(super) use pass::Pass;
use rustc_hash::FxHashSet;

use super::cells::Cells;
use super::ids::{HistoryId, WaveStateId};
use super::intern::Interned;
use super::limits::{Limit, MOST_WAVES};
use super::wave_states::{Idle, WaveState};
use crate::machine::Fault;
use crate::machine::code::Code;
use crate::machine::relaxed::Views;
use crate::machine::wave::State;

const PASS: usize = 0;
pub(super) const HISTORY: usize = 1;
const VIEWS: usize = 2;
pub(super) const WAVES: usize = 3;

/// What a state holds for a finished wave.
pub(super) const DONE: u32 = WaveStateId::FINISHED.0;

/// Something that a run would report, so far as it tells findings apart.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Symptom {
    Race(happens_before::Race),
    Problem(u32, Option<Fault>, bool),
    Stuck(Vec<u32>),
}

pub(super) struct Model {
    pub codes: Rc<[Code]>,
    /// Those that the search has come to.
    pub passes: Vec<Pass>,
    pub cells: Cells,
    views: Interned<Views>,
    views_bytes: usize,
    macro_steps: MacroSteps,
    /// While a macro step is worked out, its changes to the history.
    recorded_changes: Option<Vec<happens_before::Change>>,
    /// Where the started bits, and then the cells, begin in a state.
    started_at: usize,
    pub cells_at: usize,
    max_bytes: usize,
    pub watches_races: bool,
    quiet: bool,
    seen: FxHashSet<(usize, Symptom)>,
    /// A thread for each new symptom. The order up to here is worth replaying, with that thread's group loaded.
    pub to_replay: Vec<u32>,
}

impl Model {
    pub fn new(codes: Rc<[Code]>, max_bytes: usize) -> Model {
        let most = |count: fn(&Code) -> u64| {
            codes
                .iter()
                .map(count)
                .max()
                .unwrap_or(0)
                .min(MOST_WAVES.into()) as usize
        };
        let started_at = WAVES + most(pass::wave_count);
        let groups = most(|code| code.layout.groups.into());
        let cells_at = started_at + groups.div_ceil(32);
        Model {
            cells: Cells::new(cells_at, groups),
            codes,
            passes: Vec::new(),
            views: Interned::starting_with(Views::default()),
            views_bytes: 0,
            macro_steps: MacroSteps::default(),
            recorded_changes: None,
            started_at,
            cells_at,
            max_bytes,
            watches_races: true,
            quiet: false,
            seen: FxHashSet::default(),
            to_replay: Vec::new(),
        }
    }

    pub fn first_state(&mut self) -> Result<Vec<u32>, Limit> {
        let mut state = vec![0; self.cells_at];
        self.begin_passes(&mut state, 0)?;
        Ok(state)
    }

    pub fn bytes(&self) -> usize {
        let passes: usize = self
            .passes
            .iter()
            .map(|pass| pass.wave_states.bytes() + pass.histories.bytes())
            .sum();
        passes + self.cells.bytes() + self.views_bytes + self.macro_steps.bytes()
    }

    pub fn out_of_memory(&self) -> Limit {
        Limit::Memory(self.max_bytes as u64)
    }

    /// The work done on things that are worked out once, since the last call.
    pub fn take_work(&mut self) -> u64 {
        self.passes
            .iter_mut()
            .map(|pass| {
                std::mem::take(&mut pass.wave_states.work)
                    + std::mem::take(&mut pass.histories.work)
            })
            .sum()
    }

    /// Whether the search has relied on something that has turned out false.
    pub fn is_outdated(&self) -> bool {
        self.passes
            .iter()
            .any(|pass| pass.wave_states.footprints.outdated)
    }

    pub fn start_again(&mut self) {
        for pass in &mut self.passes {
            pass.wave_states.footprints.start_again();
            pass.wave_states.idles.fill(Idle::UNKNOWN);
            pass.histories = Histories::new();
        }
        self.cells.start_again();
        self.macro_steps = MacroSteps::default();
        self.seen
            .retain(|(_, symptom)| !matches!(symptom, Symptom::Race(_)));
    }

    #[inline]
    pub fn pass_of(state: &[u32]) -> usize {
        state[PASS] as usize
    }

    #[inline]
    pub fn code(&self, state: &[u32]) -> &Code {
        &self.codes[Model::pass_of(state)]
    }

    #[inline]
    pub fn pass(&self, state: &[u32]) -> &Pass {
        &self.passes[Model::pass_of(state)]
    }

    #[inline]
    pub fn history(state: &[u32]) -> HistoryId {
        HistoryId(state[HISTORY])
    }

    #[inline]
    pub fn wave_state_id(state: &[u32], wave: u32) -> WaveStateId {
        WaveStateId(state[WAVES + wave as usize])
    }

    #[inline]
    pub fn wave_state(&self, state: &[u32], wave: u32) -> &WaveState {
        self.pass(state)
            .wave_states
            .get(Model::wave_state_id(state, wave))
    }

    /// The number of each wave's state.
    #[inline]
    pub fn wave_state_ids<'a>(&self, state: &'a [u32]) -> &'a [u32] {
        &state[WAVES..][..self.pass(state).first.len()]
    }

    /// Where a group's wave states stand in a state.
    #[inline]
    pub fn group_span(code: &Code, group: u32) -> Range<usize> {
        let first = WAVES + (group * code.layout.waves_per_group) as usize;
        first..first + code.layout.waves_per_group as usize
    }

    #[inline]
    pub fn is_group_finished(&self, state: &[u32], group: u32) -> bool {
        state[Model::group_span(self.code(state), group)]
            .iter()
            .rev()
            .all(|&wave_state| wave_state == DONE)
    }

    #[inline]
    pub fn is_finished(&self, state: &[u32]) -> bool {
        self.wave_state_ids(state)
            .iter()
            .rev()
            .all(|&wave_state| wave_state == DONE)
    }

    /// Also true of a wave that the state's pass does not have.
    #[inline]
    pub fn has_finished(&self, state: &[u32], wave: u32) -> bool {
        state[WAVES + wave as usize] == DONE
    }

    /// Whether every unfinished wave of a group waits. In a state that has settled, the group is then stuck.
    pub fn all_wait(&self, state: &[u32], group: u32) -> bool {
        let wave_states = &state[Model::group_span(self.code(state), group)];
        let waits = |&wave_state: &u32| {
            wave_state == DONE
                || self
                    .pass(state)
                    .wave_states
                    .get(WaveStateId(wave_state))
                    .state
                    == State::Barrier
        };
        wave_states.iter().rev().all(waits)
            && wave_states.iter().any(|&wave_state| wave_state != DONE)
    }

    #[inline]
    pub fn is_started(&self, state: &[u32], group: u32) -> bool {
        state[self.started_at + group as usize / 32] >> (group % 32) & 1 == 1
    }

    #[inline]
    pub fn set_started(&self, state: &mut [u32], group: u32, started: bool) {
        let bits = &mut state[self.started_at + group as usize / 32];
        *bits = *bits & !(1 << (group % 32)) | u32::from(started) << (group % 32);
    }

    /// Whether `resident` can ever keep a group from starting.
    #[inline]
    pub fn has_few_slots(code: &Code) -> bool {
        code.resident < code.layout.groups
    }

    #[inline]
    pub fn has_free_slot(&self, state: &[u32]) -> bool {
        let code = self.code(state);
        !Model::has_few_slots(code) || self.groups_under_way(state) < code.resident
    }

    fn groups_under_way(&self, state: &[u32]) -> u32 {
        let under_way =
            |&group: &u32| self.is_started(state, group) && !self.is_group_finished(state, group);
        (0..self.code(state).layout.groups)
            .filter(under_way)
            .count() as u32
    }

    fn note_symptom(&mut self, pass: usize, group: u32, symptom: Symptom) {
        if !self.quiet && self.seen.insert((pass, symptom)) {
            let layout = &self.codes[pass].layout;
            self.to_replay.push(layout.first_thread(group, 0));
        }
    }
}
