//! The machine as a search needs it: a state is a short list of numbers, and a step is a few look-ups.
//!
//! A state holds the pass, the race history, the stale views, each wave's local, a bit for each started group, and
//! the words of memory that have changed. All semantics come from the machine's own waves and accesses.

mod apply;
mod cells;
mod moves;
mod ordering;
mod pass;

use std::ops::Range;
use std::rc::Rc;

pub(super) use cells::Cells;
pub(super) use moves::{Idler, Step};
pub(super) use ordering::Histories;
pub(super) use pass::Pass;
use rustc_hash::FxHashSet;

use super::intern::Interned;
use super::locals::{DONE, Idle};
use super::{Limit, MOST_WAVES};
use crate::machine::Fault;
use crate::machine::code::Code;
use crate::machine::relaxed::Views;
use crate::machine::wave::State;

const PASS: usize = 0;
pub(super) const HISTORY: usize = 1;
const VIEWS: usize = 2;
pub(super) const WAVES: usize = 3;

/// Something that a run would report, so far as it tells findings apart.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Sighting {
    Race(ordering::Race),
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
    /// Where the started bits, and then the cells, begin in a state.
    started_at: usize,
    pub cells_at: usize,
    max_bytes: usize,
    pub watches_races: bool,
    quiet: bool,
    seen: FxHashSet<(usize, Sighting)>,
    /// A thread for each new sighting. The order up to here is worth replaying, with that thread's group loaded.
    pub news: Vec<u32>,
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
        let cells_at = started_at + most(|code| code.layout.groups.into()).div_ceil(32);
        Model {
            cells: Cells::new(cells_at, codes.len()),
            codes,
            passes: Vec::new(),
            views: Interned::starting_with(Views::default()),
            views_bytes: 0,
            started_at,
            cells_at,
            max_bytes,
            watches_races: true,
            quiet: false,
            seen: FxHashSet::default(),
            news: Vec::new(),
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
            .map(|pass| pass.locals.bytes() + pass.histories.bytes())
            .sum();
        passes + self.cells.bytes() + self.views_bytes
    }

    pub fn out_of_memory(&self) -> Limit {
        Limit::Memory(self.max_bytes as u64)
    }

    /// The work done on things that are worked out once, since the last call.
    pub fn take_work(&mut self) -> u64 {
        self.passes
            .iter_mut()
            .map(|pass| {
                std::mem::take(&mut pass.locals.work) + std::mem::take(&mut pass.histories.work)
            })
            .sum()
    }

    /// Whether the search has relied on something that has turned out false.
    pub fn is_outdated(&self) -> bool {
        self.passes
            .iter()
            .any(|pass| pass.locals.footprints.outdated)
    }

    pub fn start_again(&mut self) {
        for pass in &mut self.passes {
            pass.locals.footprints.start_again();
            pass.locals.idles.fill(Idle::UNKNOWN);
            pass.histories = Histories::new();
        }
        self.seen
            .retain(|(_, sighting)| !matches!(sighting, Sighting::Race(_)));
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

    /// Each wave's local.
    #[inline]
    pub fn locals<'a>(&self, state: &'a [u32]) -> &'a [u32] {
        &state[WAVES..][..self.pass(state).first.len()]
    }

    /// Where a group's locals stand in a state.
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
            .all(|&local| local == DONE)
    }

    #[inline]
    pub fn is_finished(&self, state: &[u32]) -> bool {
        self.locals(state).iter().rev().all(|&local| local == DONE)
    }

    /// Also true of a wave that the state's pass does not have.
    #[inline]
    pub fn has_finished(&self, state: &[u32], wave: u32) -> bool {
        state[WAVES + wave as usize] == DONE
    }

    /// Whether every unfinished wave of a group waits. In a state that has settled, the group is then stuck.
    pub fn all_wait(&self, state: &[u32], group: u32) -> bool {
        let locals = &state[Model::group_span(self.code(state), group)];
        let waits = |&local: &u32| {
            local == DONE || self.pass(state).locals.get(local).state == State::Barrier
        };
        locals.iter().rev().all(waits) && locals.iter().any(|&local| local != DONE)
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
        let under_way =
            |&group: &u32| self.is_started(state, group) && !self.is_group_finished(state, group);
        !Model::has_few_slots(code)
            || ((0..code.layout.groups).filter(under_way).count() as u32) < code.resident
    }

    fn sight(&mut self, pass: usize, wave: u32, sighting: Sighting) {
        if !self.quiet && self.seen.insert((pass, sighting)) {
            let layout = &self.codes[pass].layout;
            self.news
                .push(layout.first_thread(wave / layout.waves_per_group, 0));
        }
    }
}
