//! Which trial comes next: plausible ones first, then variations of those that reached new lines.

use lanewise_machine::coverage::Coverage;
use lanewise_scenario::schedule::SplitMix64;

use super::Shard;
use super::kernel::{Kernel, Trial, Unknown};

/// How many trials vary all the unknowns in step, before any is chosen at random.
const OPENINGS: usize = 6;
/// How many trials in a row may bring nothing new: once every line is reached, and while some are not.
const PATIENCE: [u32; 2] = [24, 400];
/// How far the dispatch is stretched to reach a line that waits for a late group or a high count.
const STRETCHES: [u32; 3] = [2, 4, 16];
const MOST_THREADS: u32 = 16_384;

pub struct Plan {
    /// In reverse order.
    openings: Vec<Trial>,
    /// The trials that reached something new.
    corpus: Vec<Trial>,
    coverage: Coverage,
    fruitless: u32,
    random: SplitMix64,
}

#[derive(Clone)]
pub struct Planned {
    pub trial: Trial,
    pub is_plausible: bool,
}

impl Plan {
    pub fn new(kernel: &Kernel, shard: Shard) -> Plan {
        let is_ours = |index: usize| index == 0 || index % shard.count.max(1) == shard.index;
        let numbered = openings(kernel).into_iter().enumerate();
        let openings = numbered
            .filter(|&(index, _)| is_ours(index))
            .map(|(_, trial)| trial)
            .rev()
            .collect();
        Plan {
            openings,
            corpus: Vec::new(),
            coverage: Coverage::default(),
            fruitless: 0,
            random: SplitMix64::new(shard.index as u64, 0),
        }
    }

    pub fn has_openings(&self) -> bool {
        !self.openings.is_empty()
    }

    /// `None` once nothing new has turned up for long enough.
    pub fn next(&mut self, kernel: &Kernel) -> Option<Planned> {
        if let Some(trial) = self.openings.pop() {
            return Some(Planned {
                trial,
                is_plausible: true,
            });
        }
        let missing = self.coverage.missing(&kernel.scenario);
        if self.fruitless >= PATIENCE[usize::from(!missing.is_empty())] {
            return None;
        }
        let mut trial = pick(&mut self.random, &self.corpus)?.clone();
        match pick(&mut self.random, &missing).filter(|_| self.random.below(4) > 0) {
            Some(&(pass, instruction)) => self.steer(kernel, &mut trial, pass, instruction),
            None => self.wander(kernel, &mut trial),
        }
        Some(Planned {
            trial,
            is_plausible: false,
        })
    }

    pub fn is_new(&self, coverage: &Coverage) -> bool {
        self.coverage.clone().merge(coverage)
    }

    pub fn note(&mut self, trial: &Trial, coverage: &Coverage, found_something: bool) {
        let reached_more = self.coverage.merge(coverage);
        if reached_more || self.corpus.is_empty() {
            self.corpus.push(trial.clone());
        }
        self.fruitless = if reached_more || found_something {
            0
        } else {
            self.fruitless + 1
        };
    }

    /// Changes what guards an instruction that no trial has reached.
    fn steer(&mut self, kernel: &Kernel, trial: &mut Trial, pass: usize, instruction: usize) {
        let guard = kernel.influences.passes[pass][instruction].guard;
        let guards = kernel.unknowns_in(guard);
        let changes = 1 + self.random.below(guards.len().max(1) as u32);
        for _ in 0..changes {
            if let Some(&place) = pick(&mut self.random, &guards) {
                self.change(trial, place, &kernel.unknowns[place]);
            }
        }
        let axes = if guard.has_ticket {
            kernel.free_axes
        } else {
            kernel.free_axes & guard.group_axes
        };
        let counts_groups = kernel
            .unknowns
            .iter()
            .any(|unknown| unknown.usage.counts_arrivals);
        if axes != 0 && !counts_groups && self.random.below(8) == 0 {
            let stretch = *pick(&mut self.random, &STRETCHES).unwrap_or(&1);
            let axes: Vec<usize> = (0..3).filter(|axis| axes >> axis & 1 == 1).collect();
            let mut groups = kernel.grid.groups;
            groups[*pick(&mut self.random, &axes).unwrap_or(&0)] *= stretch;
            if kernel.grid.threads() * stretch <= MOST_THREADS {
                trial.dispatch = Some(groups);
            }
        }
        if self.random.below(8) == 0 {
            trial.wave = pick(&mut self.random, &kernel.wave_sizes).copied();
        }
    }

    /// Changes anything.
    fn wander(&mut self, kernel: &Kernel, trial: &mut Trial) {
        for (place, unknown) in kernel.unknowns.iter().enumerate() {
            let is_counter = unknown.usage.has_atomics || unknown.usage.counts_arrivals;
            if !is_counter && self.random.below(kernel.unknowns.len() as u32) < 2 {
                self.change(trial, place, unknown);
            }
        }
        let changes_wave = self.random.below(2) == 0;
        trial.wave = pick(&mut self.random, &kernel.wave_sizes)
            .copied()
            .filter(|_| changes_wave);
        let changes_order = kernel.unstated.lacks("schedule") && self.random.below(2) == 0;
        trial.seed = changes_order.then(|| 1 + u64::from(self.random.below(99)));
    }

    fn change(&mut self, trial: &mut Trial, place: usize, unknown: &Unknown) {
        trial.values[place] = pick(&mut self.random, &unknown.candidates)
            .copied()
            .flatten();
    }
}

fn pick<'a, T>(random: &mut SplitMix64, items: &'a [T]) -> Option<&'a T> {
    items.get(random.below(items.len() as u32) as usize)
}

fn openings(kernel: &Kernel) -> Vec<Trial> {
    let can_reorder = kernel.unstated.lacks("schedule");
    let mut trials: Vec<Trial> = (0..OPENINGS)
        .map(|round| Trial {
            dispatch: (kernel.free_axes != 0).then_some(kernel.grid.groups),
            wave: round
                .checked_sub(2)
                .and_then(|index| kernel.wave_sizes.get(index).copied()),
            values: kernel
                .unknowns
                .iter()
                .map(|unknown| unknown.candidate(opening_choice(unknown, round)))
                .collect(),
            seed: (can_reorder && round >= 4).then_some(round as u64),
        })
        .collect();
    // An expectation is about the header's own inputs, so those are tried too.
    if !kernel.scenario.setup.expect.is_empty() {
        for wave in [None]
            .into_iter()
            .chain(kernel.wave_sizes.iter().copied().map(Some))
        {
            let seeds = [None, Some(1), Some(2), Some(3)]
                .into_iter()
                .filter(|seed| can_reorder || seed.is_none());
            trials.extend(seeds.map(|seed| Trial {
                wave,
                seed,
                ..kernel.as_stated()
            }));
        }
    }
    trials
}

/// Contents go through their kinds, while constants keep to their two likeliest values and counters to zero.
fn opening_choice(unknown: &Unknown, round: usize) -> usize {
    let is_count = unknown.usage.limits.is_some();
    match round {
        _ if unknown.usage.has_atomics || unknown.usage.counts_arrivals => 0,
        _ if unknown.is_contents() => round,
        1 | 4 => usize::from(is_count),
        3 | 5 => usize::from(!is_count),
        _ => 0,
    }
}
