//! A depth-first search that can be put down and taken up. It finds strongly connected components as it goes (Tarjan,
//! "Depth-first search and linear graph algorithms", 1972), because a hang lies within one.
//!
//! A state with only one way on is passed through without being remembered, until the shader shows a long cycle.

mod ample;
mod cycles;

use std::rc::Rc;

use ample::{Expansion, Wanted};
use cycles::Cycles;
use rustc_hash::FxHashSet;

use super::ids::StateId;
use super::limits::{Limit, Options};
use super::model::{Idler, Model, Step, Taken};
use super::replay;
use super::symmetry::Symmetry;
use super::visited::Visited;
use super::witness::Witnesses;
use crate::coverage::Coverage;
use crate::machine::code::Code;

/// After this many accesses, a state is remembered, so that a cycle of states passed through is noticed.
const LONGEST_CHAIN: usize = 64;

/// How often the search looks at its limits and its assumptions, in sixteenths of a unit of work.
const WORK_BETWEEN_CHECKS: u64 = 1024;

/// A remembered state on the way from the first one to the one in hand.
struct Frame {
    number: StateId,
    /// The earliest open state that it is known to reach.
    low: StateId,
    /// Where its state, its untried steps and the way to it end on their stacks.
    state: std::ops::Range<usize>,
    steps_from: usize,
    path_len: usize,
    reduced: bool,
    reaches_itself: bool,
}

pub(super) struct Search {
    model: Model,
    symmetry: Symmetry,
    visited: Visited,
    /// For each remembered state: all that it reaches has been searched.
    closed: Vec<bool>,
    open: Vec<StateId>,
    frames: Vec<Frame>,
    states: Vec<u32>,
    steps: Vec<Step>,
    path: Vec<Taken>,
    /// The state in hand, and what its last expansion found.
    state: Vec<u32>,
    idle: Vec<Idler>,
    busy: Option<Step>,
    spins: bool,
    /// The final memories that have been replayed.
    endings: Visited,
    hangs: FxHashSet<(usize, Vec<u32>)>,
    cycles: Cycles,
    assumes_acyclic: bool,
    assumes_no_hang: bool,
    must_restart: bool,
    /// The work of this attempt, in sixteenths of a unit, and how much it may do once it is outdated.
    work: u64,
    deadline: Option<u64>,
    max_states: u64,
    max_bytes: usize,
    max_outcomes: usize,
}

impl Search {
    pub fn new(codes: Rc<[Code]>, options: &Options) -> Search {
        // Stale views name their groups.
        let symmetry = Symmetry::new(!codes[0].sharing.relaxed);
        Search {
            model: Model::new(codes, options.max_bytes),
            symmetry,
            visited: Visited::default(),
            closed: Vec::new(),
            open: Vec::new(),
            frames: Vec::new(),
            states: Vec::new(),
            steps: Vec::new(),
            path: Vec::new(),
            state: Vec::new(),
            idle: Vec::new(),
            busy: None,
            spins: false,
            endings: Visited::default(),
            hangs: FxHashSet::default(),
            cycles: Cycles::None,
            assumes_acyclic: false,
            assumes_no_hang: false,
            must_restart: true,
            work: 0,
            deadline: None,
            max_states: options.max_states.min(u32::MAX.into()),
            max_bytes: options.max_bytes.min(3 << 30),
            max_outcomes: options.max_outcomes,
        }
    }

    pub fn states(&self) -> u64 {
        self.visited.len() as u64
    }

    /// The work of the latest attempt.
    #[cfg(test)]
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn add_coverage_to(&self, coverage: &mut Coverage) {
        for pass in &self.model.passes {
            coverage.merge(&pass.wave_states.coverage);
        }
    }

    /// Says whether the search is complete.
    pub fn advance(&mut self, work: u64, witnesses: &mut Witnesses) -> Result<bool, Limit> {
        let codes = self.model.codes.clone();
        let mut left = work.saturating_mul(16).max(1);
        while left > 0 {
            if self.must_restart {
                self.restart(&codes, witnesses)?;
            }
            let before = self.work;
            while self.work - before < left.min(WORK_BETWEEN_CHECKS)
                && !self.must_restart
                && !self.frames.is_empty()
            {
                self.try_next(&codes, witnesses)?;
            }
            self.work += 16 * self.model.take_work();
            left = left.saturating_sub(self.work - before + 1);
            if self.bytes() + witnesses.bytes() > self.max_bytes {
                return Err(self.model.out_of_memory());
            }
            if self.model.is_outdated() {
                // Going on for a while turns up more that is shared, and so saves further starts.
                let deadline = *self.deadline.get_or_insert(2 * self.work);
                self.must_restart |= self.work > deadline || self.frames.is_empty();
            }
            if self.frames.is_empty() && !self.must_restart {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn bytes(&self) -> usize {
        let stacks = self.frames.capacity() * size_of::<Frame>()
            + self.steps.capacity() * size_of::<Step>()
            + self.path.capacity() * size_of::<Taken>();
        let numbers = self.closed.capacity() + (self.open.capacity() + self.states.capacity()) * 4;
        self.model.bytes() + self.visited.bytes() + self.endings.bytes() + stacks + numbers
    }

    fn restart(&mut self, codes: &[Code], witnesses: &mut Witnesses) -> Result<(), Limit> {
        self.model.start_again();
        self.visited = Visited::default();
        self.endings = Visited::default();
        self.closed = Vec::new();
        self.open = Vec::new();
        self.frames = Vec::new();
        self.states = Vec::new();
        self.steps = Vec::new();
        self.path = Vec::new();
        self.must_restart = false;
        self.assumes_acyclic = false;
        self.assumes_no_hang = false;
        self.work = 0;
        self.deadline = None;
        self.state = self.model.first_state()?;
        self.arrive(codes, 0, witnesses)
    }

    /// Takes the next untried step of the last frame, or else leaves that frame.
    #[inline]
    fn try_next(&mut self, codes: &[Code], witnesses: &mut Witnesses) -> Result<(), Limit> {
        let Some(frame) = self.frames.last() else {
            return Ok(());
        };
        if self.steps.len() == frame.steps_from {
            return self.leave(witnesses);
        }
        self.return_to_frame();
        let private_steps = self.take_step(codes)?;
        self.arrive(codes, private_steps, witnesses)
    }

    #[inline]
    fn return_to_frame(&mut self) {
        let Some(frame) = self.frames.last() else {
            return;
        };
        self.state.clear();
        self.state
            .extend_from_slice(&self.states[frame.state.clone()]);
        self.path.truncate(frame.path_len);
    }

    /// Takes the top step. If it is private, the group's next private steps go with it; returns how many they are.
    #[inline]
    fn take_step(&mut self, codes: &[Code]) -> Result<usize, Limit> {
        let Some(step) = self.steps.pop() else {
            return Ok(0);
        };
        let code = &codes[usize::from(step.pass)];
        if self.model.claim(step) && self.allows_macro_steps(code) {
            return self.take_macro_step(code, step);
        }
        self.path.push(Taken { step, then: None });
        self.model.apply(code, &mut self.state, step)?;
        Ok(0)
    }

    #[inline(never)]
    fn take_macro_step(&mut self, code: &Code, step: Step) -> Result<usize, Limit> {
        let (id, len) = self
            .model
            .apply_with_private_steps(code, &mut self.state, step)?;
        self.path.push(Taken {
            step,
            then: Some(id),
        });
        Ok(len)
    }

    /// Goes on from the state in hand until it forks, ends or has been seen. `chain` counts the accesses so far.
    #[inline]
    fn arrive(
        &mut self,
        codes: &[Code],
        mut chain: usize,
        witnesses: &mut Witnesses,
    ) -> Result<(), Limit> {
        let mut after_full = None;
        loop {
            self.work += 2 + self.state.len() as u64 / 16;
            if !self.model.to_replay.is_empty() {
                self.report_symptoms(witnesses);
            }
            let may_end = self
                .path
                .last()
                .is_none_or(|taken| self.model.has_finished(&self.state, taken.step.wave));
            if may_end && self.model.is_finished(&self.state) {
                return self.finish(witnesses);
            }
            if self.cycles == Cycles::Long || chain >= LONGEST_CHAIN || self.frames.is_empty() {
                break;
            }
            let base = self.steps.len();
            let code = &codes[Model::pass_of(&self.state)];
            let expansion = match after_full.take() {
                Some(step) => self.expand_after(code, step)?,
                None => self.expand(code, Wanted::UnlessItForks)?,
            };
            match expansion {
                Expansion::Forks => break,
                Expansion::Full => {
                    self.check_idling(code, witnesses);
                    after_full = self.busy;
                }
                Expansion::Reduced => {}
            }
            if self.steps.len() == base {
                return Ok(());
            }
            let private_steps = self.take_step(codes)?;
            after_full = after_full.filter(|_| private_steps == 0);
            chain += 1 + private_steps;
        }
        self.remember(codes, witnesses)
    }

    #[inline]
    fn remember(&mut self, codes: &[Code], witnesses: &mut Witnesses) -> Result<(), Limit> {
        let code = &codes[Model::pass_of(&self.state)];
        let key = self.symmetry.key(&mut self.model, &self.state);
        if self.visited.len() as u64 >= self.max_states && self.visited.find(key).is_none() {
            return Err(Limit::States(self.max_states));
        }
        let (number, is_new) = self.visited.insert(key);
        if !is_new {
            return if self.closed[number.index()] {
                Ok(())
            } else {
                self.close_cycle(code, number, witnesses)
            };
        }
        self.closed.push(false);
        self.open.push(number);
        let state = self.states.len()..self.states.len() + self.state.len();
        let steps_from = self.steps.len();
        self.states.extend_from_slice(&self.state);
        let reduced = self.expand(code, Wanted::Enough)? == Expansion::Reduced;
        self.frames.push(Frame {
            number,
            low: number,
            state,
            steps_from,
            path_len: self.path.len(),
            reduced,
            reaches_itself: false,
        });
        if !reduced {
            self.check_idling(code, witnesses);
        }
        Ok(())
    }

    /// The last step has led back to a state that is still open.
    fn close_cycle(
        &mut self,
        code: &Code,
        number: StateId,
        witnesses: &mut Witnesses,
    ) -> Result<(), Limit> {
        self.note_cycles(Cycles::Long);
        let Some(frame) = self.frames.last_mut().filter(|_| !self.must_restart) else {
            return Ok(());
        };
        frame.low = frame.low.min(number);
        frame.reaches_itself |= frame.number == number;
        // The cycle proviso: one wave's independent steps must not go round for ever while the others' are put off.
        if std::mem::take(&mut frame.reduced) {
            self.return_to_frame();
            self.expand(code, Wanted::All)?;
            self.check_idling(code, witnesses);
        }
        Ok(())
    }

    fn leave(&mut self, witnesses: &mut Witnesses) -> Result<(), Limit> {
        let Some(&Frame {
            number,
            low,
            reaches_itself,
            ..
        }) = self.frames.last()
        else {
            return Ok(());
        };
        self.work += 1;
        if low == number {
            let first = self
                .open
                .iter()
                .rposition(|&open| open == number)
                .unwrap_or(0);
            if reaches_itself || first + 1 < self.open.len() {
                self.return_to_frame();
                let members = self.open[first..].to_vec();
                self.work += 64 * members.len() as u64;
                self.check_component(&members, witnesses)?;
            }
            for member in self.open.drain(first..) {
                self.closed[member.index()] = true;
            }
        }
        if let Some(frame) = self.frames.pop() {
            self.states.truncate(frame.state.start);
        }
        if let Some(parent) = self.frames.last_mut() {
            parent.low = parent.low.min(low);
        }
        Ok(())
    }

    fn replay(&mut self, witnesses: &mut Witnesses) -> crate::run::Run {
        let run = witnesses.replay(self.model.choices(&self.path));
        self.work += 64 + 2 * run.steps();
        run
    }

    #[cold]
    fn report_symptoms(&mut self, witnesses: &mut Witnesses) {
        let mut run = self.replay(witnesses);
        for thread in self.model.to_replay.drain(..) {
            replay::load(&mut run, thread);
        }
        witnesses.collect_findings(&run);
    }

    fn finish(&mut self, witnesses: &mut Witnesses) -> Result<(), Limit> {
        if self.endings.insert(&self.state[self.model.cells_at..]).1 {
            let run = self.replay(witnesses);
            let is_full = witnesses.report.outcomes.len() >= self.max_outcomes;
            if is_full && !witnesses.has_outcome(&run.outcome()) {
                return Err(Limit::Outcomes(self.max_outcomes as u64));
            }
            self.work += witnesses.collect(&run);
        }
        Ok(())
    }
}
