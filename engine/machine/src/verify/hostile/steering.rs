//! Turns a plan for an order into a choice at each access.

use std::collections::VecDeque;

use crate::machine::{Machine, ThreadLocation};
use crate::run::Run;
use lanewise_program::finding::Address;
use lanewise_scenario::schedule::SplitMix64;

const CHANGE_POINTS: usize = 3;
/// How many groups that cannot go are looked at before the default order decides.
const MOST_BLOCKED_GROUPS: usize = 64;

/// Accesses are numbered as in the default order, which a plan follows up to `from`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Plan {
    Seeded(u64),
    /// The default order of waves, with the highest lane first.
    ReversedLanes,
    /// The group and wave of the highest rank go for as long as they can.
    Ranked(Ranking),
    /// A thread goes as soon as it can, until it has accessed `word`, or else to its end.
    Hurry {
        from: u64,
        thread: u32,
        word: Option<Address>,
    },
    /// A thread waits until access `until`, or until nobody else can go.
    Delay {
        from: u64,
        thread: u32,
        until: u64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Ranking {
    Reversed {
        groups: bool,
        waves: bool,
        lanes: bool,
    },
    GroupFirst(u32),
    GroupLast(u32),
    /// At a few of the first `accesses`, whoever is in the lead drops to the lowest rank.
    Random {
        seed: u64,
        accesses: u64,
    },
}

pub(super) enum Decision {
    /// This thread makes the next access.
    Access(u32),
    /// This group is loaded first.
    Load(u32),
    /// The default order takes over for good.
    LetGo,
}

pub(super) struct Steering {
    plan: Plan,
    /// The pass of the last decision.
    pass: Option<usize>,
    ranks: Ranks,
    has_arrived: bool,
}

/// Highest first.
#[derive(Default)]
struct Ranks {
    groups: VecDeque<u32>,
    waves: VecDeque<u32>,
    /// Lanes go in the order of their numbers, with these bits flipped.
    lane_flips: u32,
    change_points: Vec<u64>,
}

impl Steering {
    pub fn new(plan: Plan) -> Steering {
        Steering {
            plan,
            pass: None,
            ranks: Ranks::default(),
            has_arrived: false,
        }
    }

    pub fn first_access(&self) -> u64 {
        match self.plan {
            Plan::Hurry { from, .. } | Plan::Delay { from, .. } => from,
            Plan::Seeded(_) | Plan::ReversedLanes | Plan::Ranked(_) => 0,
        }
    }

    /// `default` is the thread that the default order would pick.
    pub fn decide(&mut self, run: &Run, default: u32) -> Decision {
        let machine = run.machine();
        let last_pass = self.pass.replace(machine.pass());
        let is_new_pass = last_pass != self.pass;
        let decision = match self.plan {
            Plan::Seeded(_) => return Decision::LetGo,
            Plan::ReversedLanes => {
                let ThreadLocation { group, wave, .. } = machine.layout().locate(default);
                let at = machine.position(group).ok();
                at.and_then(|at| ready_threads(machine, at, wave).last())
                    .map(Decision::Access)
            }
            Plan::Ranked(ranking) => {
                if is_new_pass {
                    self.ranks = Ranks::new(ranking, machine);
                }
                self.ranks.decide(machine, run.accesses())
            }
            _ if self.has_arrived || (is_new_pass && last_pass.is_some()) => {
                return Decision::LetGo;
            }
            Plan::Hurry { thread, word, .. } => {
                Some(self.hurry(machine, thread, word).unwrap_or(Decision::LetGo))
            }
            Plan::Delay { until, .. } if run.accesses() >= until => return Decision::LetGo,
            Plan::Delay { thread, .. } if thread != default => None,
            Plan::Delay { thread, .. } => {
                Some(anyone_but(machine, thread).unwrap_or(Decision::LetGo))
            }
        };
        decision.unwrap_or(Decision::Access(default))
    }

    /// The thread itself, or else whoever it waits for: the other lanes of its wave, then the other waves of its group.
    fn hurry(&mut self, machine: &Machine, thread: u32, word: Option<Address>) -> Option<Decision> {
        let ThreadLocation { group, wave, .. } = machine.layout().locate(thread);
        if !machine.was_loaded(group) {
            return Some(Decision::Load(group));
        }
        let at = machine.position(group).ok()?;
        if machine.wave(group, wave)?.is_finished() {
            return None;
        }
        if ready_threads(machine, at, wave).any(|ready| ready == thread) {
            let next = machine.alternatives(thread);
            self.has_arrived =
                word.is_some() && next.first().is_some_and(|next| next.address == word);
            return Some(Decision::Access(thread));
        }
        let mut waves = std::iter::once(wave).chain(0..machine.layout().waves_per_group);
        waves
            .find_map(|wave| ready_threads(machine, at, wave).next())
            .map(Decision::Access)
    }
}

/// The threads of a wave that can make an access now, ascending.
fn ready_threads(machine: &Machine, at: usize, wave: u32) -> impl Iterator<Item = u32> {
    let group = &machine.groups[at];
    let first = machine.layout().first_thread(group.id, wave);
    let can_go = machine.can_go(group) && !group.stuck;
    machine
        .lanes_in_order(at, wave)
        .filter(move |_| can_go)
        .map(move |lane| first + lane)
}

/// The next thread in turn after one that is held back.
fn anyone_but(machine: &Machine, held: u32) -> Option<Decision> {
    let layout = machine.layout();
    let ThreadLocation { group, wave, .. } = layout.locate(held);
    let own = machine.position(group).ok()?;
    let in_group = |at: usize, from: u32| {
        let mut threads =
            (from..layout.waves_per_group).flat_map(|wave| ready_threads(machine, at, wave));
        threads.find(|&thread| thread != held).map(Decision::Access)
    };
    let unloaded = || machine.next_unloaded().filter(|_| machine.has_free_slot());
    in_group(own, wave)
        .or_else(|| (own + 1..machine.groups.len()).find_map(|at| in_group(at, 0)))
        .or_else(|| (0..=own).find_map(|at| in_group(at, 0)))
        .or_else(|| unloaded().map(Decision::Load))
}

impl Ranks {
    fn new(ranking: Ranking, machine: &Machine) -> Ranks {
        let layout = machine.layout();
        let mut groups: Vec<u32> = (0..layout.groups).collect();
        let mut waves: Vec<u32> = (0..layout.waves_per_group).collect();
        let mut ranks = Ranks::default();
        match ranking {
            Ranking::Reversed {
                groups: by_group,
                waves: by_wave,
                lanes,
            } => {
                if by_group {
                    groups.reverse();
                }
                if by_wave {
                    waves.reverse();
                }
                ranks.lane_flips = if lanes { u32::MAX } else { 0 };
            }
            Ranking::GroupFirst(first) => groups.sort_by_key(|&group| group != first),
            Ranking::GroupLast(last) => groups.sort_by_key(|&group| group == last),
            Ranking::Random { seed, accesses } => {
                let mut random = SplitMix64::new(seed, machine.pass() as u64);
                groups.sort_by_cached_key(|_| random.below(u32::MAX));
                waves.sort_by_cached_key(|_| random.below(u32::MAX));
                ranks.lane_flips = random.below(u32::MAX);
                let bound = u32::try_from(accesses).unwrap_or(u32::MAX);
                ranks.change_points = (0..CHANGE_POINTS)
                    .map(|_| random.below(bound).into())
                    .collect();
            }
        }
        Ranks {
            groups: groups.into(),
            waves: waves.into(),
            ..ranks
        }
    }

    fn decide(&mut self, machine: &Machine, accesses: u64) -> Option<Decision> {
        let mut rank = 0;
        while let Some(&group) = self.groups.get(rank).filter(|_| rank < MOST_BLOCKED_GROUPS) {
            match machine.position(group) {
                Err(_) if machine.was_loaded(group) => {
                    self.groups.remove(rank);
                    continue;
                }
                Err(_) if machine.has_free_slot() => return Some(Decision::Load(group)),
                Err(_) => {}
                Ok(at) => {
                    if let Some((wave_rank, thread)) = self.first_ready(machine, at) {
                        if self.change_points.contains(&accesses) {
                            demote(&mut self.groups, rank);
                            demote(&mut self.waves, wave_rank);
                        }
                        return Some(Decision::Access(thread));
                    }
                }
            }
            rank += 1;
        }
        None
    }

    /// The rank of a group's first wave that can go, and its first thread.
    fn first_ready(&self, machine: &Machine, at: usize) -> Option<(usize, u32)> {
        self.waves.iter().enumerate().find_map(|(rank, &wave)| {
            let first =
                ready_threads(machine, at, wave).min_by_key(|thread| thread ^ self.lane_flips);
            Some((rank, first?))
        })
    }
}

fn demote(ranked: &mut VecDeque<u32>, rank: usize) {
    let demoted = ranked.remove(rank);
    ranked.extend(demoted);
}
