//! The base orders: in turn, and seeded. Stored schedules rest on them, so what they pick must never change.
//!
//! Both load groups in ascending order and keep at most 64 loaded, doubling that when those can change nothing.

use crate::machine::code::Code;
use crate::machine::{Machine, ThreadLocation, lanes_of};
use lanewise_scenario::schedule::{Base, SplitMix64};

const WINDOW: usize = 64;
/// The window shrinks so that its groups fit in the first, and stops growing at the second.
const WINDOW_BYTES: [usize; 2] = [128 << 20, 512 << 20];

/// An access that can be made now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pick {
    /// Where the group stands among the loaded ones.
    pub at: usize,
    pub wave: u32,
    pub lane: u32,
    pub alternative: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    Access(Pick),
    Load(u32),
    /// A group that is stuck at a barrier has its turn.
    Stuck,
    /// No loaded group can move.
    Nobody,
}

#[derive(Clone)]
pub(super) struct Scheduler {
    window: usize,
    /// The last access, and whether its wave had more to make at that instruction.
    last: Option<(ThreadLocation, bool)>,
}

impl Scheduler {
    pub fn new(code: &Code) -> Scheduler {
        Scheduler {
            window: (WINDOW_BYTES[0] / code.group_bytes()).clamp(1, WINDOW),
            last: None,
        }
    }

    pub fn note(&mut self, location: ThreadLocation, unfinished: bool) {
        self.last = Some((location, unfinished));
    }

    /// Whether the last access ended its wave's instruction.
    pub fn is_between_instructions(&self) -> bool {
        self.last.is_none_or(|(_, unfinished)| !unfinished)
    }

    #[inline]
    pub fn has_room(&self, machine: &Machine) -> bool {
        machine.groups.len() < self.window
    }

    /// Makes room for more groups, if memory allows.
    pub fn widen(&mut self, machine: &Machine) -> bool {
        let most = Scheduler::most_groups(machine.code());
        if !self.has_room(machine) {
            self.window = (machine.groups.len() * 2).min(most);
        }
        self.has_room(machine)
    }

    pub fn most_groups(code: &Code) -> usize {
        (WINDOW_BYTES[1] / code.group_bytes()).max(2)
    }

    #[inline]
    pub fn pick(&self, machine: &Machine, base: Base, accesses: u64) -> Turn {
        let admit = || {
            machine
                .next_unloaded()
                .filter(|_| self.has_room(machine) && machine.has_free_slot())
        };
        match base {
            Base::InTurn => {
                let (at, wave) = self.resume(machine);
                let later = (at..machine.groups.len()).find_map(|index| {
                    turn(machine, index, if index == at { wave } else { 0 }, None)
                });
                let from_start =
                    || (0..machine.groups.len()).find_map(|index| turn(machine, index, 0, None));
                later
                    .or_else(|| admit().map(Turn::Load))
                    .or_else(from_start)
            }
            Base::Seeded(seed) => admit()
                .map(Turn::Load)
                .or_else(|| self.at_random(machine, seed, accesses)),
        }
        .unwrap_or(Turn::Nobody)
    }

    /// The group and wave whose turn it is.
    #[inline]
    fn resume(&self, machine: &Machine) -> (usize, u32) {
        match self.last.map(|(location, unfinished)| {
            (
                machine.position(location.group),
                location.wave + u32::from(!unfinished),
            )
        }) {
            Some((Ok(at), wave)) => (at, wave),
            Some((Err(at), _)) => (at, 0),
            None => (0, 0),
        }
    }

    /// Some seeds switch waves at nearly every access and others seldom, as bugs need either.
    fn at_random(&self, machine: &Machine, seed: u64, accesses: u64) -> Option<Turn> {
        let random = &mut SplitMix64::new(seed, accesses);
        let count = machine.groups.len();
        let stays = random.below(8) < [0, 4, 7][(seed % 3) as usize];
        let last = self.last.filter(|_| stays).and_then(|(location, _)| {
            Some((machine.position(location.group).ok()?, location.wave))
        });
        let (at, wave) = last.unwrap_or_else(|| {
            (
                random.below(count as u32) as usize,
                random.below(machine.layout().waves_per_group),
            )
        });
        (at..count).chain(0..at).find_map(|at| {
            turn(machine, at, wave, Some(random)).or_else(|| turn(machine, at, 0, Some(random)))
        })
    }
}

/// What a group does with its turn, from one of its waves on: its first possible access, or a random one of that wave's.
#[inline]
fn turn(
    machine: &Machine,
    at: usize,
    from: u32,
    mut random: Option<&mut SplitMix64>,
) -> Option<Turn> {
    let group = &machine.groups[at];
    if group.stuck {
        return Some(Turn::Stuck);
    }
    if !machine.can_go(group) {
        return None;
    }
    let mut nth = |count: usize| {
        random
            .as_mut()
            .map_or(0, |random| random.below(count as u32) as usize)
    };
    if !machine.code().sharing.relaxed {
        let wave = group.next_ready(from)?;
        let pending = group.waves[wave as usize].pending();
        let lane = lanes_of(pending).nth(nth(pending.count_ones() as usize))?;
        return Some(Turn::Access(Pick {
            at,
            wave,
            lane,
            alternative: 0,
        }));
    }
    (from..group.waves.len() as u32)
        .find_map(|wave| relaxed_turn(machine, at, wave, random.as_deref_mut()))
}

/// The default order never reorders, so it needs no look at what is in flight.
fn relaxed_turn(
    machine: &Machine,
    at: usize,
    wave: u32,
    random: Option<&mut SplitMix64>,
) -> Option<Turn> {
    let (lane, alternative) = match random {
        None => (machine.lanes_in_order(at, wave).next()?, 0),
        Some(random) => {
            let mut landings = machine.landings(at, wave);
            landings.retain(|landing| landing.allowed);
            let landing = landings.get(random.below(landings.len() as u32) as usize)?;
            (landing.flight.lane, landing.alternative)
        }
    };
    Some(Turn::Access(Pick {
        at,
        wave,
        lane,
        alternative,
    }))
}
