//! Happens-before as vector clocks, for one run. Time moves on at each sync, and an access is stamped with the time.
//!
//! An atomic releases what its thread knew at its last fence, into the word's release clock. A later atomic on that word
//! picks the clock up, and its thread's next fence acquires it. A plain store ends the word's release sequence.

use rustc_hash::FxHashMap;

use super::MemoryClass;
use super::vector_clock::VectorClock;
use crate::layout::Layout;
use lanewise_program::finding::Address;
use lanewise_program::program::Sync;

/// One clock for each [`MemoryClass`].
type ClockByClass = [VectorClock; 3];

#[derive(Clone, Default)]
struct ThreadOrder {
    /// What is ordered before the thread's next access. As of its last fence, this is what its atomics release.
    clock: ClockByClass,
    /// What they release to other groups: as of its last `_uglobal`.
    published: VectorClock,
    /// What its atomics have picked up, for its next fence to acquire.
    acquiring: ClockByClass,
    acquiring_from_device: VectorClock,
}

/// What has been released through a word, for later atomics to acquire.
#[derive(Clone, Default)]
struct ReleaseClock {
    device: VectorClock,
    groups: FxHashMap<u32, ClockByClass>,
}

#[derive(Clone, Default)]
pub(crate) struct GroupOrder {
    /// When the group last passed a barrier that covers each class of memory.
    last_barrier: [u32; 3],
    /// Empty unless the program can release and acquire.
    threads: Vec<ThreadOrder>,
    first_thread: u32,
}

fn thread_key(thread: u32) -> u32 {
    thread << 1
}

fn group_key(group: u32) -> u32 {
    group << 1 | 1
}

impl GroupOrder {
    pub fn new(first_thread: u32, size: u32, release_acquire: bool) -> GroupOrder {
        let threads = vec![ThreadOrder::default(); if release_acquire { size as usize } else { 0 }];
        GroupOrder {
            last_barrier: [0; 3],
            threads,
            first_thread,
        }
    }

    #[inline]
    pub fn last_barrier(&self, memory_class: MemoryClass) -> u32 {
        self.last_barrier[memory_class as usize]
    }

    fn thread(&mut self, thread: u32) -> Option<&mut ThreadOrder> {
        self.threads.get_mut((thread - self.first_thread) as usize)
    }

    /// Whether what thread `earlier` did at `time` happens before what `thread`, of this group, does now.
    #[inline]
    pub fn happens_before(
        &self,
        layout: &Layout,
        memory_class: MemoryClass,
        (earlier, time): (u32, u32),
        thread: u32,
    ) -> bool {
        let last_barrier = time < self.last_barrier(memory_class)
            && earlier.wrapping_sub(self.first_thread) < layout.order_size;
        let knows = |order: &ThreadOrder| {
            let clock = &order.clock[memory_class as usize];
            time < clock.time(thread_key(earlier))
                || time < clock.time(group_key(layout.order_group(earlier)))
        };
        earlier == thread
            || last_barrier
            || self
                .threads
                .get((thread - self.first_thread) as usize)
                .is_some_and(knows)
    }

    pub fn bytes(&self) -> usize {
        self.threads.len() * size_of::<ThreadOrder>()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Order {
    pub now: u32,
    /// How many nodes of vector clocks have been joined, which is what keeping the order costs.
    pub work: u64,
    release_clocks: FxHashMap<Address, ReleaseClock>,
}

impl Order {
    pub fn fence(
        &mut self,
        group: &mut GroupOrder,
        threads: impl Iterator<Item = u32>,
        sync: Sync,
    ) {
        if group.threads.is_empty() {
            return;
        }
        self.now = self.now.saturating_add(1);
        for thread in threads {
            let Some(order) = group.thread(thread) else {
                continue;
            };
            for memory_class in MemoryClass::ALL
                .into_iter()
                .filter(|memory_class| memory_class.covered_by(sync))
            {
                order.acquire(memory_class, sync, &mut self.work);
                order.clock[memory_class as usize].add(
                    thread_key(thread),
                    self.now,
                    &mut self.work,
                );
            }
            order.publish(sync);
        }
    }

    /// A whole group passes a barrier: a fence before the meeting, and one after.
    pub fn pass_barrier(&mut self, group: &mut GroupOrder, id: u32, sync: Sync) {
        self.now = self.now.saturating_add(1);
        for memory_class in MemoryClass::ALL
            .into_iter()
            .filter(|memory_class| memory_class.covered_by(sync))
        {
            group.last_barrier[memory_class as usize] = self.now;
            if group.threads.is_empty() {
                continue;
            }
            let mut pooled = VectorClock::default();
            for order in &mut group.threads {
                order.acquire(memory_class, sync, &mut self.work);
                pooled.join(&order.clock[memory_class as usize], &mut self.work);
            }
            pooled.add(group_key(id), self.now, &mut self.work);
            for order in group.threads.iter_mut() {
                order.clock[memory_class as usize] = pooled.clone();
            }
        }
        for order in group.threads.iter_mut() {
            order.publish(sync);
        }
    }

    /// An atomic picks up what the word carries, and leaves what its thread has fenced.
    pub fn acquire_and_release(
        &mut self,
        group: &mut GroupOrder,
        order_group: u32,
        thread: u32,
        address: Address,
    ) {
        let Some(order) = group.thread(thread) else {
            return;
        };
        if order.clock.iter().all(VectorClock::is_empty)
            && !self.release_clocks.contains_key(&address)
        {
            return;
        }
        let release_clocks = self.release_clocks.entry(address).or_default();
        order
            .acquiring_from_device
            .join(&release_clocks.device, &mut self.work);
        release_clocks.device.join(&order.published, &mut self.work);
        for (memory_class, carried) in release_clocks
            .groups
            .entry(order_group)
            .or_default()
            .iter_mut()
            .enumerate()
        {
            order.acquiring[memory_class].join(carried, &mut self.work);
            carried.join(&order.clock[memory_class], &mut self.work);
        }
    }

    /// A plain store ends the word's release sequence.
    pub fn end_release_sequence(&mut self, address: Address) {
        self.release_clocks.remove(&address);
    }

    pub fn bytes(&self) -> usize {
        self.release_clocks
            .values()
            .map(|release_clocks| 80 + release_clocks.groups.len() * 32)
            .sum()
    }
}

impl ThreadOrder {
    fn acquire(&mut self, memory_class: MemoryClass, sync: Sync, work: &mut u64) {
        let clock = &mut self.clock[memory_class as usize];
        clock.join(
            &std::mem::take(&mut self.acquiring[memory_class as usize]),
            work,
        );
        if memory_class == MemoryClass::Coherent && sync.uglobal {
            clock.join(&std::mem::take(&mut self.acquiring_from_device), work);
        }
    }

    fn publish(&mut self, sync: Sync) {
        if sync.uglobal {
            self.published = self.clock[MemoryClass::Coherent as usize].clone();
        }
    }
}
