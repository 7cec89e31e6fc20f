//! The memory that all groups share, and how one access lands in it or in a `g#`.

use super::code::Code;
use super::group::Group;
use super::relaxed::Views;
use super::request::{Area, Place, Request, Target, effect};
use super::store::{Paged, Store};
use super::{Access, AccessKind};
use crate::race::{AccessSummary, ConflictingAccess, Order, RaceContext, Shadow};
use lanewise_program::program::Class;
use lanewise_program::word::Word;
use lanewise_scenario::Setup;

/// The words of one memory, and for each the accesses that could still race.
#[derive(Clone)]
pub(crate) struct Bank {
    pub store: Store,
    shadows: Option<Paged<Shadow>>,
}

impl Bank {
    pub fn new(store: Store) -> Bank {
        Bank {
            store,
            shadows: None,
        }
    }

    #[inline(always)]
    pub fn shadow(&mut self, word: u32) -> &mut Shadow {
        let len = self.store.len() as usize;
        self.shadows
            .get_or_insert_with(|| Paged::filled(len, Shadow::default()))
            .get_mut(word)
    }

    pub fn own_bytes(&self) -> usize {
        self.store.own_bytes() + self.shadows.as_ref().map_or(0, Paged::own_bytes)
    }
}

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
        self.uavs.iter_mut().for_each(|bank| bank.shadows = None);
        (self.order, self.views) = Default::default();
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
    ) -> Access {
        let Request {
            kind,
            operand,
            compare,
            fault,
            ..
        } = *request;
        let (old, new, result) = match request.target {
            Target::Word(place) => self.access_word(code, group, thread, request, place, stale),
            Target::Miss(result) => (result, result, result),
            Target::Spoil(area, cause) => {
                let every_shared = (0..group.shared.len() as u16)
                    .map(Area::Shared)
                    .filter(|_| area.is_none());
                for area in area.into_iter().chain(every_shared) {
                    self.changes +=
                        u64::from(self.bank(&mut group.shared, area).store.spoil(cause));
                    self.views.forget_area(area);
                }
                (
                    Word::undefined(cause),
                    Word::undefined(cause),
                    Word::undefined(cause),
                )
            }
        };
        let address = request.place().map(|place| place.address(group.id));
        Access {
            kind,
            address,
            old,
            operand,
            compare,
            new,
            result,
            fault,
            overtaken: 0,
            stale: stale.is_some(),
        }
    }

    fn access_word(
        &mut self,
        code: &Code,
        group: &mut Group,
        thread: u32,
        request: &Request,
        place: Place,
        stale: Option<usize>,
    ) -> (Word, Word, Word) {
        if let Some(nth) = stale {
            self.changes += 1;
            let word = self
                .views
                .load_stale(place, code.layout.order_group(thread), nth);
            return (word, word, word);
        }
        let store = &mut self.bank(&mut group.shared, place.area).store;
        let old = store.get(place.word);
        let (new, result) = effect(request.kind, old, request.operand, request.compare);
        if new != old {
            store.set(place.word, new);
            self.changes += 1;
        }
        if code.sharing.can_be_stale(place.area) {
            self.views
                .observe(place, code.layout.order_group(thread), old, new);
        }
        self.acquire_and_release(code, group, thread, request);
        (old, new, result)
    }

    pub fn acquire_and_release(
        &mut self,
        code: &Code,
        group: &mut Group,
        thread: u32,
        request: &Request,
    ) {
        let Some(address) = request
            .place()
            .filter(|_| code.sharing.release_acquire)
            .map(|place| place.address(group.id))
        else {
            return;
        };
        match request.kind {
            AccessKind::Atomic(_) => self.order.acquire_and_release(
                &mut group.order,
                code.layout.order_group(thread),
                thread,
                address,
            ),
            AccessKind::Store => self.order.end_release_sequence(address),
            AccessKind::Load => {}
        }
    }

    /// Shows the race detector an access. It must see each thread's accesses in program order.
    pub fn check(
        &mut self,
        code: &Code,
        group: &mut Group,
        thread: u32,
        request: &Request,
    ) -> Option<ConflictingAccess> {
        let place = request
            .place()
            .filter(|place| code.sharing.usage(place.area).can_race())?;
        let context = RaceContext::new(code, &group.order, place.area, self.order.now);
        self.bank(&mut group.shared, place.area)
            .shadow(place.word)
            .access(&context, thread, AccessSummary::of(code, request))
    }

    pub fn own_bytes(&self) -> usize {
        self.uavs.iter().map(Bank::own_bytes).sum::<usize>()
            + self.order.bytes()
            + self.views.bytes()
    }
}
