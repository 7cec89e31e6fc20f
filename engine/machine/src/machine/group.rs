//! A loaded group: its waves, its `g#`, and its barrier.
//!
//! A barrier lets the group pass when all its threads wait at that one `sync`. If every unfinished wave waits and that
//! is not so, the group is stuck (spec 22.17.7).

use super::code::Code;
use super::spin::SpinWatch;
use super::store::{Bank, Store};
use super::wave::{State, Wave};
use crate::race::GroupOrder;
use lanewise_program::program::Sync;
use lanewise_program::word::{Cause, Origin, Word};

/// What a `g#` holds before its first write (spec 18.6.6).
pub(crate) const FRESH_SHARED: Word = Word::undefined(Cause::new(Origin::SharedMemory, 0));

#[derive(Clone)]
pub(crate) struct Group {
    pub id: u32,
    pub waves: Vec<Wave>,
    pub watches: Vec<SpinWatch>,
    pub shared: Vec<Bank>,
    pub order: GroupOrder,
    /// It has made a shared access.
    pub started: bool,
    pub stuck: bool,
    /// A bit for each wave that has an access to make.
    ready: Vec<u64>,
    waiting: u32,
    finished: u32,
}

/// The barrier that a group passes next, if all its threads wait at one.
pub(crate) fn common_barrier<'a>(
    code: &Code,
    mut waves: impl Iterator<Item = &'a Wave>,
) -> Option<Sync> {
    let barrier = waves.next()?.whole_at_barrier(code)?;
    waves
        .all(|wave| wave.whole_at_barrier(code) == Some(barrier))
        .then_some(barrier.1)
}

impl Group {
    /// A group before its waves are added.
    pub fn new(code: &Code, id: u32, shared: Vec<Bank>) -> Group {
        let layout = &code.layout;
        let count = code.layout.waves_per_group as usize;
        Group {
            id,
            waves: Vec::with_capacity(count),
            watches: vec![SpinWatch::default(); count],
            shared,
            order: GroupOrder::new(
                layout.first_thread(id, 0),
                layout.group_size,
                code.sharing.release_acquire,
            ),
            started: false,
            stuck: false,
            ready: vec![0; count.div_ceil(64)],
            waiting: 0,
            finished: 0,
        }
    }

    /// Every `g#` of a program, untouched.
    pub fn fresh_shared(code: &Code) -> Vec<Bank> {
        code.program()
            .shared
            .iter()
            .map(|shared| Bank::new(Store::filled(shared.bytes / 4, FRESH_SHARED)))
            .collect()
    }

    /// Counts a wave in its new state. It did not wait at a barrier before.
    #[inline]
    pub fn note(&mut self, wave: u32) {
        let state = self.waves[wave as usize].state;
        let ready = &mut self.ready[wave as usize / 64];
        *ready = *ready & !(1 << (wave % 64)) | u64::from(state == State::Access) << (wave % 64);
        self.waiting += u32::from(state == State::Barrier);
        self.finished += u32::from(state == State::Finished);
    }

    pub fn end_wait(&mut self) {
        self.waiting = 0;
    }

    pub fn is_finished(&self) -> bool {
        self.finished as usize == self.waves.len()
    }

    /// Whether every unfinished wave waits at a barrier.
    pub fn all_wait(&self) -> bool {
        self.waiting > 0 && (self.waiting + self.finished) as usize == self.waves.len()
    }

    /// The first wave from `from` on that has an access to make.
    #[inline]
    pub fn next_ready(&self, from: u32) -> Option<u32> {
        let mut skipped = from % 64;
        (from / 64..)
            .zip(self.ready.iter().skip(from as usize / 64))
            .find_map(|(index, ready)| {
                let ready = ready & u64::MAX << std::mem::take(&mut skipped);
                (ready != 0).then(|| index * 64 + ready.trailing_zeros())
            })
    }

    /// Whether the group will go on as it is for as long as memory does.
    pub fn is_idle(&self, changes: u64) -> bool {
        let waves = || self.waves.iter().zip(&self.watches);
        let never_comes = |(wave, watch): (&Wave, &SpinWatch)| {
            wave.state == State::Spinning || (watch.repeats(changes) && !watch.met)
        };
        let mut barrier_is_shut = None;
        !self.stuck
            && waves().all(|(wave, watch)| match wave.state {
                State::Finished | State::Spinning => true,
                _ if watch.repeats(changes) => true,
                State::Barrier => *barrier_is_shut.get_or_insert_with(|| waves().any(never_comes)),
                _ => false,
            })
    }

    pub fn bytes(&self) -> usize {
        let waves: usize = self
            .waves
            .iter()
            .map(|wave| size_of::<Wave>() + size_of::<SpinWatch>() + wave.registers.bytes())
            .sum();
        waves + self.shared.iter().map(Bank::own_bytes).sum::<usize>() + self.order.bytes()
    }
}
