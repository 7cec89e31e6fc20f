//! Order as sets, for a search: each access that could still race, and who is ordered after it.
//!
//! There are no clocks, and an access does not name its thread, so a state that repeats has the same history.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::{Reach, Touch, Use};
use lanewise_program::finding::{Address, Severity, Space};
use lanewise_program::program::Sync;

/// The thread's next access is ordered after the record.
const AFTER: u8 = 1;
/// It has fenced since, so its atomics hand the record over within its group.
const FENCED: u8 = 2;
/// That fence was `_uglobal`, so they hand it to other groups too.
const PUBLISHED: u8 = 4;
/// One of its atomics has picked the record up, for its next fence to take in.
const PICKED: u8 = 8;
const PICKED_FROM_DEVICE: u8 = 16;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Record {
    address: Address,
    touch: Touch,
    reach: Reach,
    /// By thread, ascending.
    marks: Vec<(u32, u8)>,
    /// The words that carry it, each to one group or (`None`) to all.
    cargo: Vec<(Address, Option<u32>)>,
}

impl Record {
    fn mark(&self, thread: u32) -> u8 {
        self.marks
            .binary_search_by_key(&thread, |mark| mark.0)
            .map_or(0, |index| self.marks[index].1)
    }

    fn set_mark(&mut self, thread: u32, mark: u8) {
        match self.marks.binary_search_by_key(&thread, |mark| mark.0) {
            Ok(index) => self.marks[index].1 = mark,
            Err(index) if mark != 0 => self.marks.insert(index, (thread, mark)),
            Err(_) => {}
        }
    }

    fn takes_in(&self, mark: u8, sync: Sync) -> bool {
        mark & (AFTER | PICKED) != 0 || (mark & PICKED_FROM_DEVICE != 0 && sync.uglobal)
    }

    fn fenced(&self, mark: u8, sync: Sync, hand_overs: bool) -> u8 {
        let published = if sync.uglobal && self.reach == Reach::Coherent {
            PUBLISHED
        } else {
            mark & PUBLISHED
        };
        if hand_overs {
            AFTER | FENCED | published
        } else {
            AFTER
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct History {
    records: Vec<Record>,
    /// Words that have had a race of the worst severity, and need no more watching.
    settled: Vec<Address>,
}

fn group_of(address: Address) -> Option<u32> {
    match address.space {
        Space::Shared { group, .. } => Some(group),
        _ => None,
    }
}

impl History {
    /// Notes an access, and returns the instructions that it races with.
    pub fn access(
        &mut self,
        thread: u32,
        address: Address,
        reach: Reach,
        touch: Touch,
    ) -> Vec<(u32, Severity)> {
        if self.settled.contains(&address) {
            return Vec::new();
        }
        let unordered = self
            .records
            .iter()
            .filter(|record| record.address == address && record.mark(thread) & AFTER == 0);
        let races: Vec<_> = unordered
            .filter_map(|record| Some((record.touch.pc, record.touch.clash(touch)?)))
            .collect();
        if races
            .iter()
            .any(|&(_, severity)| severity == Severity::Error)
        {
            self.records.retain(|record| record.address != address);
            self.settled.push(address);
            return races;
        }
        let followed =
            |record: &Record| record.address == address && record.mark(thread) & AFTER != 0;
        // Whoever races with an overwritten store races with stores of two values, so its own value no longer matters.
        let overwritten = |record: &Record| {
            followed(record)
                && (record.touch.how, touch.how) == (Use::Store, Use::Store)
                && record.touch.value != touch.value
        };
        if self.records.iter().any(overwritten) {
            self.records
                .retain(|record| !(followed(record) && record.touch.how == Use::StoreUndefined));
            for record in self.records.iter_mut().filter(|record| overwritten(record)) {
                record.touch = Touch {
                    how: Use::StoreUndefined,
                    value: 0,
                    ..record.touch
                };
            }
        }
        self.records
            .retain(|record| !(followed(record) && record.touch.how == touch.how));
        self.records.push(Record {
            address,
            touch,
            reach,
            marks: vec![(thread, AFTER)],
            cargo: Vec::new(),
        });
        races
    }

    /// An atomic picks up what the word carries, and leaves what its thread has fenced.
    pub fn hand_over(&mut self, thread: u32, group: u32, word: Address) {
        for record in &mut self.records {
            let mut mark = record.mark(thread);
            for (to, handing, picked) in [
                (Some(group), FENCED, PICKED),
                (None, PUBLISHED, PICKED_FROM_DEVICE),
            ] {
                let carried = record.cargo.contains(&(word, to));
                if mark & handing != 0 && !carried {
                    record.cargo.push((word, to));
                } else if carried && mark & AFTER == 0 {
                    mark |= picked;
                }
            }
            record.set_mark(thread, mark);
        }
    }

    /// A plain store breaks the chain.
    pub fn drop_cargo(&mut self, word: Address) {
        self.records
            .iter_mut()
            .for_each(|record| record.cargo.retain(|cargo| cargo.0 != word));
    }

    pub fn fence(&mut self, thread: u32, sync: Sync) {
        for record in self
            .records
            .iter_mut()
            .filter(|record| record.reach.covered_by(sync))
        {
            let mark = record.mark(thread);
            if record.takes_in(mark, sync) {
                record.set_mark(thread, record.fenced(mark, sync, true));
            }
        }
    }

    /// A group passes a barrier. When it is `alone` in its pass, nobody else can race with what it has done.
    pub fn meet(
        &mut self,
        group: u32,
        threads: Range<u32>,
        sync: Sync,
        alone: bool,
        hand_overs: bool,
    ) {
        self.records.retain_mut(|record| {
            let known = record
                .marks
                .iter()
                .any(|&(thread, mark)| threads.contains(&thread) && record.takes_in(mark, sync));
            if !record.reach.covered_by(sync) {
                return true;
            }
            let private = alone || group_of(record.address) == Some(group);
            for thread in threads.clone().filter(|_| known && !private) {
                record.set_mark(thread, record.fenced(record.mark(thread), sync, hand_overs));
            }
            !private
        });
    }

    pub fn finish_threads(&mut self, threads: Range<u32>) {
        self.records
            .iter_mut()
            .for_each(|record| record.marks.retain(|mark| !threads.contains(&mark.0)));
    }

    /// Forgets a group's `g#`, and what words carry to the ordering groups in the range.
    pub fn finish_group(&mut self, group: u32, order_groups: Range<u32>) {
        self.settled
            .retain(|&address| group_of(address) != Some(group));
        self.records
            .retain(|record| group_of(record.address) != Some(group));
        let lasts = |&(word, to): &(Address, Option<u32>)| {
            group_of(word) != Some(group) && to.is_none_or(|to| !order_groups.contains(&to))
        };
        self.records
            .iter_mut()
            .for_each(|record| record.cargo.retain(lasts));
    }

    /// Puts the history in its one form. Call it after changes, before comparing.
    pub fn tidy(&mut self) {
        for record in &mut self.records {
            record.marks.sort_unstable();
            record.cargo.sort_unstable();
        }
        self.records.sort_unstable();
        self.records.dedup();
        self.settled.sort_unstable();
    }

    /// The same history, with threads and groups renumbered. `order_size` is that of the layout.
    pub fn renamed(
        &self,
        thread: impl Fn(u32) -> u32,
        group: impl Fn(u32) -> u32,
        order_size: u32,
    ) -> History {
        let rename = |address: &mut Address| {
            if let Space::Shared { group: owner, .. } = &mut address.space {
                *owner = group(*owner);
            }
        };
        let mut renamed = self.clone();
        renamed.settled.iter_mut().for_each(rename);
        for record in &mut renamed.records {
            rename(&mut record.address);
            record
                .marks
                .iter_mut()
                .for_each(|mark| mark.0 = thread(mark.0));
            for (word, to) in &mut record.cargo {
                rename(word);
                *to = to.map(|to| thread(to * order_size) / order_size);
            }
        }
        renamed.tidy();
        renamed
    }

    /// Each mark, as its thread and a hash that renumbering leaves alone.
    pub fn traits(&self) -> impl Iterator<Item = (u32, u64)> {
        self.records.iter().flat_map(|record| {
            let about = (record.address.word, record.touch, record.marks.len());
            record
                .marks
                .iter()
                .map(move |&(thread, mark)| (thread, FxBuildHasher.hash_one((about, mark))))
        })
    }

    pub fn bytes(&self) -> usize {
        let each = |record: &Record| {
            size_of::<Record>() + 32 + record.marks.len() * 8 + record.cargo.len() * 24
        };
        size_of::<History>()
            + self.records.iter().map(each).sum::<usize>()
            + self.settled.len() * size_of::<Address>()
    }
}
