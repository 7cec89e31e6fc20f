//! What a step does to a state: the access, the wave's way to its next one, and any barrier or pass that this ends.

use super::happens_before::Change;
use super::{DONE, HISTORY, Model, PASS, Pass, Step, Symptom, VIEWS, WAVES};
use crate::explore::cells::GroupMemory;
use crate::explore::ids::{ArrayId, CellId, HistoryId, MoveId, NotesId, WaveStateId};
use crate::explore::limits::{Limit, MOST_BARRIERS};
use crate::explore::wave_states::{Note, Transition};
use crate::machine::code::Code;
use crate::machine::group::common_barrier;
use crate::machine::perform::{Storage, perform};
use crate::machine::relaxed::Views;
use crate::machine::request::{Area, Place};
use lanewise_program::word::{Cause, Word};

/// The most numbers in one state.
const LONGEST_STATE: usize = 1 << 22;

/// The memory of one state, as a step's thread sees it.
struct StateStorage<'a> {
    model: &'a mut Model,
    code: &'a Code,
    state: &'a mut Vec<u32>,
    step: Step,
    /// The first word that the step reaches, whose cell is known already.
    first: Option<(u32, CellId)>,
}

impl StateStorage<'_> {
    #[inline(always)]
    fn cell(&mut self, place: Place) -> CellId {
        match self.first {
            Some((word, cell)) if word == place.word => cell,
            _ => self.model.cells.number(self.code, place),
        }
    }
}

impl Storage for StateStorage<'_> {
    #[inline(always)]
    fn get(&mut self, place: Place) -> Word {
        let cell = self.cell(place);
        self.model.cells.read(self.state, cell, self.step.group)
    }

    #[inline(always)]
    fn set(&mut self, place: Place, word: Word) {
        let cell = self.cell(place);
        self.model
            .cells
            .write(self.state, cell, self.step.group, word);
    }

    fn spoil(&mut self, area: Area, cause: Cause) {
        self.model
            .spoil(self.code, self.state, self.step.group, area, cause);
    }

    fn shared_areas(&self) -> u16 {
        self.code.program().shared.len() as u16
    }

    #[inline(always)]
    fn change_views(&mut self, area: Area, change: impl FnOnce(&mut Views, u32)) {
        if self.code.sharing.can_be_stale(area) {
            let viewer = self
                .code
                .layout
                .order_group(self.model.choice(self.step).thread);
            self.model
                .change_views(self.code, self.state, |views| change(views, viewer));
        }
    }
}

impl Model {
    #[inline]
    pub fn apply(&mut self, code: &Code, state: &mut Vec<u32>, step: Step) -> Result<(), Limit> {
        self.apply_within_pass(code, state, step)?;
        self.leave_pass_if_finished(code, state)
    }

    #[inline]
    pub(super) fn leave_pass_if_finished(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
    ) -> Result<(), Limit> {
        if code.pass + 1 < self.codes.len() && self.is_finished(state) {
            self.begin_passes(state, code.pass + 1)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn apply_within_pass(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
        step: Step,
    ) -> Result<(), Limit> {
        let group = step.group;
        if !step.is_ahead_of_start {
            self.set_started(state, group, true);
        }
        let wave_states = &mut self.passes[code.pass].wave_states;
        let made = &wave_states.moves[step.made.index()];
        let request = made.flight.request;
        let cell = made.cell;
        let mut may_race = false;
        let mut synchronizes = false;
        for id in made.footprints() {
            let footprint = &mut wave_states.footprints[id];
            footprint.relied_on = true;
            may_race |= footprint.tracked;
            synchronizes |= footprint.synchronizes;
        }
        let tracked = may_race && self.watches_races;
        let mut storage = StateStorage {
            model: self,
            code,
            state,
            step,
            first: request.place().map(|place| (place.word, cell)),
        };
        let result = perform(&mut storage, &request, step.stale.map(usize::from)).returned();
        if self.cells.end > LONGEST_STATE {
            return Err(self.out_of_memory());
        }
        let transition = self.passes[code.pass].wave_states.after(
            code,
            &mut self.cells,
            step.made,
            result,
            step.hidden,
        )?;
        self.enter(
            code,
            state,
            (step.wave, group),
            transition,
            (tracked || synchronizes).then_some((step.made, tracked)),
        );
        if self.passes[code.pass].has_barriers {
            self.pass_barriers(code, state, group)?;
        }
        Ok(())
    }

    /// Takes a step off the search's path: what it comes upon is left for the search to come upon.
    pub fn apply_quietly(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
        step: Step,
    ) -> Result<(), Limit> {
        self.quiet = true;
        let result = self.apply(code, state, step);
        self.quiet = false;
        result
    }

    /// Stops early if the state grows too long, which the caller then reports.
    #[cold]
    fn spoil(&mut self, code: &Code, state: &mut Vec<u32>, group: u32, area: Area, cause: Cause) {
        let words = match area {
            Area::Uav(binding) => code.setup().bindings[usize::from(binding)].words.len() as u32,
            Area::Counter(_) => 1,
            Area::Shared(index) => code.program().shared[usize::from(index)].bytes / 4,
        };
        for word in 0..words {
            let cell = self.cells.number(code, Place { area, word });
            let old = self.cells.read(state, cell, group);
            if old.is_defined() {
                self.cells.write(state, cell, group, Word { cause, ..old });
            }
            if self.cells.end > LONGEST_STATE {
                return;
            }
        }
        self.passes[code.pass].wave_states.work += u64::from(words / 32);
        self.change_views(code, state, |views| views.forget_area(area));
    }

    fn change_views(&mut self, code: &Code, state: &mut [u32], change: impl FnOnce(&mut Views)) {
        let layout = &code.layout;
        let mut views = self.views[state[VIEWS]].clone();
        change(&mut views);
        let viewers = 0..layout.threads.div_ceil(layout.order_size);
        let unfinished = |viewer: &u32| {
            !self.is_group_finished(state, layout.locate(viewer * layout.order_size).group)
        };
        views.keep_for(&viewers.filter(unfinished).collect::<Vec<_>>());
        let bytes = views.bytes();
        let (number, is_new) = self.views.number(views);
        state[VIEWS] = number;
        self.views_bytes += if is_new { 100 + bytes } else { 0 };
    }

    /// Moves a wave to its next wave state. `made` is the move that took it there, if the history must see that, and
    /// whether it can race.
    #[inline]
    fn enter(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
        (wave, group): (u32, u32),
        transition: Transition,
        made: Option<(MoveId, bool)>,
    ) {
        let Transition {
            to,
            notes,
            has_problem,
        } = transition;
        state[WAVES + wave as usize] = to.0;
        let finishes = to == WaveStateId::FINISHED;
        let ends_group = finishes && self.is_group_finished(state, group);
        if made.is_some() || notes != NotesId::NONE || finishes {
            let change = Change::Wave {
                wave,
                made: made.map(|made| made.0),
                tracked: made.is_some_and(|made| made.1),
                notes,
                finishes,
                ends_group,
            };
            self.change_history(code, state, group, change);
        }
        if has_problem {
            for note in self.passes[code.pass].wave_states.notes[notes.0].clone() {
                if let Note::Problem(pc, fault, spoils) = note {
                    self.note_symptom(code.pass, group, Symptom::Problem(pc, fault, spoils));
                }
            }
        }
        if ends_group {
            // A finished group's `g#` no longer matters.
            self.cells
                .set_array(state, GroupMemory::Shared, group, ArrayId::ZEROS);
            if state[VIEWS] != 0 {
                self.change_views(code, state, |_| {});
            }
        }
    }

    #[inline(always)]
    pub(super) fn change_history(
        &mut self,
        code: &Code,
        state: &mut [u32],
        group: u32,
        change: Change,
    ) {
        if let Some(changes) = &mut self.recorded_changes {
            changes.push(change);
        }
        let stays_empty = Model::history(state) == HistoryId::EMPTY
            && !(self.watches_races && change.may_add_access(code));
        if stays_empty {
            return;
        }
        match self.passes[code.pass]
            .histories
            .known_after(Model::history(state), change)
        {
            Some(known) => state[HISTORY] = known.0,
            None => self.work_out_history(code, state, group, change),
        }
    }

    #[cold]
    fn work_out_history(&mut self, code: &Code, state: &mut [u32], group: u32, change: Change) {
        let Pass {
            histories,
            wave_states,
            ..
        } = &mut self.passes[code.pass];
        let mut races = Vec::new();
        let history = histories.after(
            code,
            wave_states,
            Model::history(state),
            change,
            &mut races,
            self.quiet,
        );
        state[HISTORY] = history.0;
        for race in races {
            self.note_symptom(code.pass, group, Symptom::Race(race));
        }
    }

    /// Lets a group pass barriers for as long as all its threads wait at one.
    fn pass_barriers(
        &mut self,
        code: &Code,
        state: &mut Vec<u32>,
        group: u32,
    ) -> Result<(), Limit> {
        let span = Model::group_span(code, group);
        let waves = (span.start - WAVES) as u32..(span.end - WAVES) as u32;
        let mut earlier = Vec::new();
        let mut barriers_passed = 0u64;
        while self.all_wait(state, group) {
            let wave_states = &self.passes[code.pass].wave_states;
            let own = &state[span.clone()];
            let unfinished = own
                .iter()
                .filter_map(|&wave_state| wave_states.wave(WaveStateId(wave_state)));
            let Some(sync) =
                common_barrier(code, unfinished.clone()).filter(|_| !own.contains(&DONE))
            else {
                let mut barriers: Vec<_> = unfinished.map(|wave| wave.pc).collect();
                barriers.sort_unstable();
                barriers.dedup();
                self.note_symptom(code.pass, group, Symptom::Stuck(barriers));
                break;
            };
            if earlier == own {
                for wave_state in &mut state[span] {
                    *wave_state = self.passes[code.pass]
                        .wave_states
                        .spinning(code, &mut self.cells, WaveStateId(*wave_state))?
                        .0;
                }
                break;
            }
            barriers_passed += 1;
            if barriers_passed.is_power_of_two() {
                earlier = own.to_vec();
            }
            if barriers_passed > MOST_BARRIERS || self.bytes() > self.max_bytes {
                return Err(if barriers_passed > MOST_BARRIERS {
                    Limit::LocalSteps
                } else {
                    self.out_of_memory()
                });
            }
            self.change_history(code, state, group, Change::Barrier { group, sync });
            for wave in waves.clone() {
                let wave_state = Model::wave_state_id(state, wave);
                let transition = self.passes[code.pass].wave_states.released(
                    code,
                    &mut self.cells,
                    wave_state,
                    sync,
                )?;
                self.enter(code, state, (wave, group), transition, None);
            }
        }
        Ok(())
    }

    /// Begins a pass, and the next ones too while they have no access to make.
    pub(super) fn begin_passes(&mut self, state: &mut Vec<u32>, first: usize) -> Result<(), Limit> {
        let codes = self.codes.clone();
        for code in &codes[first..] {
            if self.passes.len() == code.pass {
                self.passes
                    .push(Pass::new(code, &mut self.cells, self.max_bytes)?);
            }
            state[..self.cells_at].fill(0);
            state[PASS] = code.pass as u32;
            let beginnings = self.passes[code.pass].first.clone();
            for (wave, transition) in (0..).zip(beginnings) {
                self.enter(
                    code,
                    state,
                    (wave, wave / code.layout.waves_per_group),
                    transition,
                    None,
                );
            }
            for group in 0..code.layout.groups {
                self.pass_barriers(code, state, group)?;
            }
            if !self.is_finished(state) {
                break;
            }
        }
        Ok(())
    }
}
