//! The memory that all groups of a run share, with its clocks and its stale views.
//!
//! A UAV and its counter last through every pass. The end of a pass orders all accesses, and refreshes every view
//! (spec 7.14).

use super::code::Code;
use super::event::AccessKind;
use super::group::Group;
use super::perform::{Performed, Storage, perform};
use super::relaxed::Views;
use super::request::{Area, Place, Request};
use super::store::{Bank, Store};
use crate::race::{AccessSummary, ConflictingAccess, Order};
use lanewise_program::program::Class;
use lanewise_program::word::{Cause, Word};
use lanewise_scenario::Setup;

#[derive(Clone)]
pub(crate) struct Device {
    pub uavs: Vec<Bank>,
    pub counters: Vec<Bank>,
    pub order: Order,
    pub views: Views,
    /// Counts every access that changed what someone can see.
    pub changes: u64,
}

impl Device {
    pub fn new(setup: &Setup) -> Device {
        let uavs = || {
            setup
                .bindings
                .iter()
                .filter(|binding| binding.slot.class == Class::Uav)
        };
        Device {
            uavs: uavs()
                .map(|binding| Bank::new(Store::from_words(&binding.words)))
                .collect(),
            counters: uavs()
                .map(|binding| Bank::new(Store::filled(1, Word::new(binding.counter.unwrap_or(0)))))
                .collect(),
            order: Order::default(),
            views: Views::default(),
            changes: 0,
        }
    }

    /// The end of a pass orders everything, and refreshes every view.
    pub fn end_pass(&mut self) {
        for bank in self.uavs.iter_mut() {
            bank.forget_accesses();
        }
        self.order = Order::default();
        self.views = Views::default();
    }

    #[inline(always)]
    pub fn bank<'a>(&'a mut self, shared: &'a mut [Bank], area: Area) -> &'a mut Bank {
        match area {
            Area::Uav(binding) => &mut self.uavs[usize::from(binding)],
            Area::Counter(binding) => &mut self.counters[usize::from(binding)],
            Area::Shared(index) => &mut shared[usize::from(index)],
        }
    }

    /// Makes an access. A load may be told to see one of its group's stale values.
    pub fn land(
        &mut self,
        code: &Code,
        group: &mut Group,
        thread: u32,
        request: &Request,
        stale: Option<usize>,
    ) -> Performed {
        let mut storage = ThreadStorage {
            code,
            device: self,
            shared: &mut group.shared,
            thread,
        };
        let performed = perform(&mut storage, request, stale);
        // A stale load moves its group's view forward.
        self.changes += u64::from(stale.is_some());
        self.acquire_and_release(code, group, thread, request);
        performed
    }

    /// Shows the clocks an access: an atomic acquires and releases through its words, and a store ends that.
    pub fn acquire_and_release(
        &mut self,
        code: &Code,
        group: &mut Group,
        thread: u32,
        request: &Request,
    ) {
        if !code.sharing.release_acquire {
            return;
        }
        for place in request.places() {
            let address = place.address(group.id);
            match request.kind {
                AccessKind::Atomic(_) => {
                    let order_group = code.layout.order_group(thread);
                    self.order
                        .acquire_and_release(&mut group.order, order_group, thread, address);
                }
                AccessKind::Store => self.order.end_release_sequence(address),
                AccessKind::Load => {}
            }
        }
    }

    /// Shows the race detector an access to one word. It must see each thread's accesses in program order.
    #[inline]
    pub fn check(
        &mut self,
        code: &Code,
        group: &mut Group,
        thread: u32,
        request: &Request,
        place: Place,
    ) -> Option<ConflictingAccess> {
        if !code.sharing.usage(place.area).can_race() {
            return None;
        }
        let context = code.race_context(&group.order, place.area, self.order.now);
        let shadow = self.bank(&mut group.shared, place.area).shadow(place.word);
        shadow.access(&context, thread, AccessSummary::of(code, request))
    }

    pub fn own_bytes(&self) -> usize {
        self.uavs.iter().map(Bank::own_bytes).sum::<usize>()
            + self.order.bytes()
            + self.views.bytes()
    }
}

/// The device's memory and one group's `g#`.
struct ThreadStorage<'a> {
    code: &'a Code,
    device: &'a mut Device,
    shared: &'a mut [Bank],
    thread: u32,
}

impl Storage for ThreadStorage<'_> {
    #[inline(always)]
    fn get(&mut self, place: Place) -> Word {
        self.device
            .bank(self.shared, place.area)
            .store
            .get(place.word)
    }

    #[inline(always)]
    fn set(&mut self, place: Place, word: Word) {
        self.device
            .bank(self.shared, place.area)
            .store
            .set(place.word, word);
        self.device.changes += 1;
    }

    fn spoil(&mut self, area: Area, cause: Cause) {
        let changed = self.device.bank(self.shared, area).store.spoil(cause);
        self.device.changes += u64::from(changed);
        self.device.views.forget_area(area);
    }

    fn shared_areas(&self) -> u16 {
        self.shared.len() as u16
    }

    #[inline(always)]
    fn change_views(&mut self, area: Area, change: impl FnOnce(&mut Views, u32)) {
        if self.code.sharing.can_be_stale(area) {
            change(
                &mut self.device.views,
                self.code.layout.order_group(self.thread),
            );
        }
    }
}
