//! Notices a run that keeps changing memory but only ever comes back to where it has been.
//!
//! It looks ahead on a copy, at a fixed small cost and ever more seldom. The default order has one future to follow. A
//! seeded order may take any, so every one of them has to come round.

use std::hash::{DefaultHasher, Hasher};

use rustc_hash::FxHashSet;

use super::base::{Pick, Scheduler, Turn};
use crate::machine::{Machine, ThreadLocation};
use lanewise_scenario::schedule::Base;

/// The first look comes after this many accesses, and each later one after four times as many.
pub(super) const FIRST_LOOK: u64 = 4096;
/// What one look may cost, in units of about a small wave's state.
const BUDGET: usize = 4096;

/// Whether a machine that awaits a choice, and can start no further group, will never get anywhere new.
pub(super) fn is_trapped(start: &Machine, scheduler: &Scheduler, base: Base) -> bool {
    let code = start.code();
    let groups = start.groups.len();
    let words: usize = code
        .setup()
        .uavs()
        .iter()
        .map(|binding| binding.words.len())
        .sum();
    let cost = 1 + groups * code.group_bytes().div_ceil(2048) + words / 1024;
    if cost > BUDGET / 8 || (code.sharing.relaxed && base != Base::InTurn) {
        return false;
    }
    // Nothing comes round before every waiting lane has had its turn.
    if every_pick(start).len() * cost > BUDGET {
        return false;
    }
    let mut seen = FxHashSet::default();
    let mut work = vec![(start.clone(), scheduler.clone())];
    let mut spent = 0;
    while let Some((machine, scheduler)) = work.pop() {
        let picks = match scheduler.pick(&machine, Base::InTurn, 0) {
            Turn::Access(pick) if base == Base::InTurn => vec![pick],
            Turn::Access(_) => every_pick(&machine),
            _ => return false,
        };
        let copies = std::iter::repeat_n((machine, scheduler), picks.len());
        for (Pick { at, wave, lane, .. }, (mut machine, mut scheduler)) in
            picks.into_iter().zip(copies)
        {
            let group = &machine.groups[at];
            scheduler.note(
                ThreadLocation {
                    group: group.id,
                    wave,
                    lane,
                },
                group.waves[wave as usize].accesses_left() > 1,
            );
            let mut hasher = DefaultHasher::new();
            if base == Base::InTurn {
                hasher.write_u64(u64::from(group.id) << 32 | u64::from(wave));
            }
            machine.access(code, at, wave, lane);
            spent += cost;
            while spent <= BUDGET && !machine.awaits_choice() {
                spent += (0..16)
                    .take_while(|_| machine.step_locally(code).is_some())
                    .count()
                    / 16;
            }
            if spent > BUDGET
                || machine.groups.len() != groups
                || machine.groups.iter().any(|group| group.stuck)
            {
                return false;
            }
            machine.hash_state(&mut hasher, true, Some(start));
            if seen.insert(hasher.finish()) {
                work.push((machine, scheduler));
            }
        }
    }
    true
}

fn every_pick(machine: &Machine) -> Vec<Pick> {
    let mut picks = Vec::new();
    for (at, group) in machine
        .groups
        .iter()
        .enumerate()
        .filter(|(_, group)| machine.can_go(group))
    {
        for wave in 0..group.waves.len() as u32 {
            picks.extend(machine.lanes_in_order(at, wave).map(|lane| Pick {
                at,
                wave,
                lane,
                alternative: 0,
            }));
        }
    }
    picks
}
