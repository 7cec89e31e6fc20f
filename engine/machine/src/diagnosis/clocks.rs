//! A happens-before order over a trace, kept with the vector clocks that a run uses.

use rustc_hash::FxHashMap;

use crate::machine::code::Code;
use crate::machine::lanes_of;
use crate::race::{GroupOrder, MemoryClass, Order};
use lanewise_program::finding::Address;
use lanewise_program::program::Sync;

/// It holds the state of each group that the trace has shown.
pub(super) struct Clocks<'a> {
    code: &'a Code,
    pub has_hand_overs: bool,
    pub order: Order,
    groups: FxHashMap<u32, GroupOrder>,
}

impl<'a> Clocks<'a> {
    pub fn new(code: &'a Code, has_hand_overs: bool) -> Clocks<'a> {
        Clocks {
            code,
            has_hand_overs,
            order: Order::default(),
            groups: FxHashMap::default(),
        }
    }

    fn of(&mut self, thread: u32) -> (&mut Order, &mut GroupOrder) {
        let layout = &self.code.layout;
        let id = thread / layout.group_size;
        let new = || {
            GroupOrder::new(
                layout.first_thread(id, 0),
                layout.group_size,
                self.has_hand_overs,
            )
        };
        (&mut self.order, self.groups.entry(id).or_insert_with(new))
    }

    pub fn fence(&mut self, first_thread: u32, lanes: u64, sync: Sync) {
        let (order, group) = self.of(first_thread);
        order.fence(group, lanes_of(lanes).map(|lane| first_thread + lane), sync);
    }

    pub fn pass_barrier(&mut self, thread: u32, sync: Sync) {
        let id = self.code.layout.order_group(thread);
        let (order, group) = self.of(thread);
        order.pass_barrier(group, id, sync);
    }

    pub fn acquire_and_release(&mut self, thread: u32, address: Address) {
        let id = self.code.layout.order_group(thread);
        let (order, group) = self.of(thread);
        order.acquire_and_release(group, id, thread, address);
    }

    pub fn orders(&mut self, class: MemoryClass, earlier: (u32, u32), thread: u32) -> bool {
        let layout = self.code.layout;
        self.of(thread)
            .1
            .happens_before(&layout, class, earlier, thread)
    }
}
