//! Order as clocks, for one run. Time moves on at each sync, and an access is stamped with the time.

use rustc_hash::FxHashMap;

use super::Reach;
use super::knowledge::Knowledge;
use crate::machine::Layout;
use lanewise_program::finding::Address;
use lanewise_program::program::Sync;

/// One knowledge for each [`Reach`].
type ByReach = [Knowledge; 3];

#[derive(Clone, Default)]
struct ThreadOrder {
    /// What is ordered before the thread's next access. As of its last fence, this is what its atomics hand over.
    known: ByReach,
    /// What they hand to other groups: as of its last `_uglobal`.
    published: Knowledge,
    /// What its atomics have picked up, for its next fence to take in.
    picked: ByReach,
    picked_from_device: Knowledge,
}

/// What a word hands over to later atomics.
#[derive(Clone, Default)]
struct Cargo {
    device: Knowledge,
    groups: FxHashMap<u32, ByReach>,
}

#[derive(Clone, Default)]
pub(crate) struct GroupOrder {
    /// When the group last passed a barrier that covers each reach.
    met: [u32; 3],
    /// Empty unless the program can hand over.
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
    pub fn new(first_thread: u32, size: u32, hand_overs: bool) -> GroupOrder {
        let threads = vec![ThreadOrder::default(); if hand_overs { size as usize } else { 0 }];
        GroupOrder {
            met: [0; 3],
            threads,
            first_thread,
        }
    }

    #[inline]
    pub fn met(&self, reach: Reach) -> u32 {
        self.met[reach as usize]
    }

    fn thread(&mut self, thread: u32) -> Option<&mut ThreadOrder> {
        self.threads.get_mut((thread - self.first_thread) as usize)
    }

    /// Whether what thread `earlier` did at `time` is ordered before what `thread`, of this group, does now.
    #[inline]
    pub fn orders(
        &self,
        layout: &Layout,
        reach: Reach,
        (earlier, time): (u32, u32),
        thread: u32,
    ) -> bool {
        let met =
            time < self.met(reach) && earlier.wrapping_sub(self.first_thread) < layout.order_size;
        let knows = |order: &ThreadOrder| {
            let known = &order.known[reach as usize];
            time < known.time(thread_key(earlier))
                || time < known.time(group_key(layout.order_group(earlier)))
        };
        earlier == thread
            || met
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
    cargo: FxHashMap<Address, Cargo>,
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
            for reach in Reach::ALL
                .into_iter()
                .filter(|reach| reach.covered_by(sync))
            {
                order.take_in(reach, sync);
                order.known[reach as usize].add(thread_key(thread), self.now);
            }
            order.publish(sync);
        }
    }

    /// A whole group passes a barrier: a fence before the meeting, and one after.
    pub fn meet(&mut self, group: &mut GroupOrder, id: u32, sync: Sync) {
        self.now = self.now.saturating_add(1);
        for reach in Reach::ALL
            .into_iter()
            .filter(|reach| reach.covered_by(sync))
        {
            group.met[reach as usize] = self.now;
            if group.threads.is_empty() {
                continue;
            }
            let mut pooled = Knowledge::default();
            for order in &mut group.threads {
                order.take_in(reach, sync);
                pooled.learn(&order.known[reach as usize]);
            }
            pooled.add(group_key(id), self.now);
            group
                .threads
                .iter_mut()
                .for_each(|order| order.known[reach as usize] = pooled.clone());
        }
        group
            .threads
            .iter_mut()
            .for_each(|order| order.publish(sync));
    }

    /// An atomic picks up what the word carries, and leaves what its thread has fenced.
    pub fn hand_over(
        &mut self,
        group: &mut GroupOrder,
        order_group: u32,
        thread: u32,
        address: Address,
    ) {
        let Some(order) = group.thread(thread) else {
            return;
        };
        if order.known.iter().all(Knowledge::is_empty) && !self.cargo.contains_key(&address) {
            return;
        }
        let cargo = self.cargo.entry(address).or_default();
        order.picked_from_device.learn(&cargo.device);
        cargo.device.learn(&order.published);
        for (reach, carried) in cargo
            .groups
            .entry(order_group)
            .or_default()
            .iter_mut()
            .enumerate()
        {
            order.picked[reach].learn(carried);
            carried.learn(&order.known[reach]);
        }
    }

    /// A plain store breaks the chain.
    pub fn drop_cargo(&mut self, address: Address) {
        self.cargo.remove(&address);
    }

    pub fn bytes(&self) -> usize {
        self.cargo
            .values()
            .map(|cargo| 80 + cargo.groups.len() * 32)
            .sum()
    }
}

impl ThreadOrder {
    fn take_in(&mut self, reach: Reach, sync: Sync) {
        let known = &mut self.known[reach as usize];
        known.learn(&std::mem::take(&mut self.picked[reach as usize]));
        if reach == Reach::Coherent && sync.uglobal {
            known.learn(&std::mem::take(&mut self.picked_from_device));
        }
    }

    fn publish(&mut self, sync: Sync) {
        if sync.uglobal {
            self.published = self.known[Reach::Coherent as usize].clone();
        }
    }
}
