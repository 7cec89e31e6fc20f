//! Happens-before as sets, for a search: each access that could still race, and who is ordered after it.
//!
//! There are no clocks, and an access does not name its thread, so a state that repeats has the same history.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::{AccessRole, AccessSummary, MemoryClass};
use lanewise_program::finding::{Address, Severity, Space};
use lanewise_program::program::Sync;

/// The thread's next access is ordered after the record.
const AFTER: u8 = 1;
/// It has fenced since, so its atomics release the record within its group.
const FENCED: u8 = 2;
/// That fence was `_uglobal`, so they release it to other groups too.
const PUBLISHED: u8 = 4;
/// One of its atomics has picked the record up, for its next fence to acquire.
const ACQUIRING: u8 = 8;
const ACQUIRING_FROM_DEVICE: u8 = 16;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Record {
    address: Address,
    summary: AccessSummary,
    memory_class: MemoryClass,
    /// By thread, ascending.
    marks: Vec<(u32, u8)>,
    /// The words that carry it, each to one group or (`None`) to all.
    released_to: Vec<(Address, Option<u32>)>,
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

    fn acquires(&self, mark: u8, sync: Sync) -> bool {
        mark & (AFTER | ACQUIRING) != 0 || (mark & ACQUIRING_FROM_DEVICE != 0 && sync.uglobal)
    }

    fn fenced(&self, mark: u8, sync: Sync, release_acquire: bool) -> u8 {
        let published = if sync.uglobal && self.memory_class == MemoryClass::Coherent {
            PUBLISHED
        } else {
            mark & PUBLISHED
        };
        if release_acquire {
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
    already_raced: Vec<Address>,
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
        memory_class: MemoryClass,
        summary: AccessSummary,
    ) -> Vec<(u32, Severity)> {
        if self.already_raced.contains(&address) {
            return Vec::new();
        }
        let unordered = self
            .records
            .iter()
            .filter(|record| record.address == address && record.mark(thread) & AFTER == 0);
        let races: Vec<_> = unordered
            .filter_map(|record| Some((record.summary.pc, record.summary.conflicts_with(summary)?)))
            .collect();
        if races
            .iter()
            .any(|&(_, severity)| severity == Severity::Error)
        {
            self.records.retain(|record| record.address != address);
            self.already_raced.push(address);
            return races;
        }
        let followed =
            |record: &Record| record.address == address && record.mark(thread) & AFTER != 0;
        // Whoever races with an overwritten store races with stores of two values, so its own value no longer matters.
        let overwritten = |record: &Record| {
            followed(record)
                && (record.summary.role, summary.role) == (AccessRole::Store, AccessRole::Store)
                && record.summary.value != summary.value
        };
        if self.records.iter().any(overwritten) {
            self.records.retain(|record| {
                !(followed(record) && record.summary.role == AccessRole::StoreUndefined)
            });
            for record in self.records.iter_mut().filter(|record| overwritten(record)) {
                record.summary = AccessSummary {
                    role: AccessRole::StoreUndefined,
                    value: 0,
                    ..record.summary
                };
            }
        }
        self.records
            .retain(|record| !(followed(record) && record.summary.role == summary.role));
        self.records.push(Record {
            address,
            summary,
            memory_class,
            marks: vec![(thread, AFTER)],
            released_to: Vec::new(),
        });
        races
    }

    /// An atomic picks up what the word carries, and leaves what its thread has fenced.
    pub fn acquire_and_release(&mut self, thread: u32, group: u32, word: Address) {
        for record in &mut self.records {
            let mut mark = record.mark(thread);
            for (to, releasing, acquiring) in [
                (Some(group), FENCED, ACQUIRING),
                (None, PUBLISHED, ACQUIRING_FROM_DEVICE),
            ] {
                let carried = record.released_to.contains(&(word, to));
                if mark & releasing != 0 && !carried {
                    record.released_to.push((word, to));
                } else if carried && mark & AFTER == 0 {
                    mark |= acquiring;
                }
            }
            record.set_mark(thread, mark);
        }
    }

    /// A plain store ends the word's release sequence.
    pub fn end_release_sequence(&mut self, word: Address) {
        for record in self.records.iter_mut() {
            record
                .released_to
                .retain(|released_to| released_to.0 != word);
        }
    }

    pub fn fence(&mut self, thread: u32, sync: Sync) {
        for record in self
            .records
            .iter_mut()
            .filter(|record| record.memory_class.covered_by(sync))
        {
            let mark = record.mark(thread);
            if record.acquires(mark, sync) {
                record.set_mark(thread, record.fenced(mark, sync, true));
            }
        }
    }

    /// A group passes a barrier. When it is `alone` in its pass, nobody else can race with what it has done.
    pub fn pass_barrier(
        &mut self,
        group: u32,
        threads: Range<u32>,
        sync: Sync,
        alone: bool,
        release_acquire: bool,
    ) {
        self.records.retain_mut(|record| {
            let known = record
                .marks
                .iter()
                .any(|&(thread, mark)| threads.contains(&thread) && record.acquires(mark, sync));
            if !record.memory_class.covered_by(sync) {
                return true;
            }
            let private = alone || group_of(record.address) == Some(group);
            for thread in threads.clone().filter(|_| known && !private) {
                record.set_mark(
                    thread,
                    record.fenced(record.mark(thread), sync, release_acquire),
                );
            }
            !private
        });
    }

    pub fn finish_threads(&mut self, threads: Range<u32>) {
        for record in self.records.iter_mut() {
            record.marks.retain(|mark| !threads.contains(&mark.0));
        }
    }

    /// Forgets a group's `g#`, and what words carry to the ordering groups in the range.
    pub fn finish_group(&mut self, group: u32, order_groups: Range<u32>) {
        self.already_raced
            .retain(|&address| group_of(address) != Some(group));
        self.records
            .retain(|record| group_of(record.address) != Some(group));
        let lasts = |&(word, to): &(Address, Option<u32>)| {
            group_of(word) != Some(group) && to.is_none_or(|to| !order_groups.contains(&to))
        };
        for record in self.records.iter_mut() {
            record.released_to.retain(lasts);
        }
    }

    /// Puts the history in its one form. Call it after changes, before comparing.
    pub fn tidy(&mut self) {
        for record in &mut self.records {
            record.marks.sort_unstable();
            record.released_to.sort_unstable();
        }
        self.records.sort_unstable();
        self.records.dedup();
        self.already_raced.sort_unstable();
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
        renamed.already_raced.iter_mut().for_each(rename);
        for record in &mut renamed.records {
            rename(&mut record.address);
            for mark in record.marks.iter_mut() {
                mark.0 = thread(mark.0);
            }
            for (word, to) in &mut record.released_to {
                rename(word);
                *to = to.map(|to| thread(to * order_size) / order_size);
            }
        }
        renamed.tidy();
        renamed
    }

    /// Each mark, as its thread and a hash that renumbering leaves alone.
    pub fn thread_hashes(&self) -> impl Iterator<Item = (u32, u64)> {
        self.records.iter().flat_map(|record| {
            let about = (record.address.word, record.summary, record.marks.len());
            record
                .marks
                .iter()
                .map(move |&(thread, mark)| (thread, FxBuildHasher.hash_one((about, mark))))
        })
    }

    pub fn bytes(&self) -> usize {
        let each = |record: &Record| {
            size_of::<Record>() + 32 + record.marks.len() * 8 + record.released_to.len() * 24
        };
        size_of::<History>()
            + self.records.iter().map(each).sum::<usize>()
            + self.already_raced.len() * size_of::<Address>()
    }
}
