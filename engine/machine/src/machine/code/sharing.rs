//! What the text of a program says about how its threads share memory. Each fact lets the machine skip work:
//!
//! - A memory can have a race only if the code stores to it, or both loads from it and aims an atomic at it.
//! - Release and acquire need an atomic and a fence. Without both, barriers give all the order that there is.
//! - Only a UAV without `_glc` can give stale loads (spec 7.14.4), and only between groups under relaxed memory.

use rustc_hash::FxHashMap;

use super::structure::solve_backward;
use super::{Bound, Memory, Op};
use crate::layout::Layout;
use crate::machine::event::AccessKind;
use crate::machine::request::Area;
use crate::race::MemoryClass;
use lanewise_program::isa::AtomicOp;
use lanewise_program::program::{Class, Program, Slot};
use lanewise_scenario::{MemoryModel, Setup};

#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    loads: bool,
    stores: bool,
    atomics: bool,
    coherent: bool,
}

impl Usage {
    /// Whether two accesses could race; if not, none needs to be remembered.
    pub fn can_race(self) -> bool {
        self.stores || (self.loads && self.atomics)
    }
}

pub(crate) struct Sharing {
    uavs: Vec<Usage>,
    shared: Vec<Usage>,
    /// Whether a fence and an atomic can order anything that barriers do not.
    pub release_acquire: bool,
    /// Whether a fence can hold for a thread's own group and not for others.
    pub group_fences: bool,
    pub relaxed: bool,
    several_groups: bool,
}

impl Sharing {
    pub fn new(ops: &[Op], program: &Program, setup: &Setup, layout: &Layout) -> Sharing {
        let mut uavs = vec![
            Usage::default();
            setup
                .bindings
                .iter()
                .filter(|b| b.slot.class == Class::Uav)
                .count()
        ];
        for resource in program
            .resources
            .iter()
            .filter(|resource| resource.coherent)
        {
            for binding in bindings_in(setup, resource.slot, resource.count) {
                uavs[binding].coherent = true;
            }
        }
        let mut shared = vec![Usage::default(); program.shared.len()];
        let mut atomics = false;
        for memory in ops.iter().filter_map(Op::memory) {
            atomics |= matches!(memory.kind, AccessKind::Atomic(_));
            let note = |usage: &mut Usage| match memory.kind {
                AccessKind::Load => usage.loads = true,
                AccessKind::Store => usage.stores = true,
                AccessKind::Atomic(_) => usage.atomics = true,
            };
            match memory.site.memory {
                Memory::Shared(index) => note(&mut shared[usize::from(index)]),
                Memory::View(Bound::Fixed(Some(binding))) => note(&mut uavs[usize::from(binding)]),
                Memory::View(Bound::Indexed { first, count, .. }) => {
                    for binding in bindings_in(setup, first, count) {
                        note(&mut uavs[binding]);
                    }
                }
                _ => {}
            }
        }
        let several_groups = layout.threads > layout.order_size;
        let between_groups =
            several_groups && uavs.iter().any(|usage| usage.coherent && usage.can_race());
        let mut syncs = ops.iter().filter_map(Op::sync);
        let fences = syncs
            .clone()
            .any(|sync| !sync.threads || (sync.uglobal && between_groups));
        Sharing {
            release_acquire: atomics
                && fences
                && uavs.iter().chain(&shared).any(|usage| usage.can_race()),
            group_fences: several_groups && syncs.any(|sync| sync.ugroup && !sync.uglobal),
            relaxed: setup.memory == MemoryModel::Relaxed,
            uavs,
            shared,
            several_groups,
        }
    }

    #[inline]
    pub fn usage(&self, area: Area) -> Usage {
        match area {
            Area::Uav(binding) => self.uavs[usize::from(binding)],
            Area::Shared(index) => self.shared[usize::from(index)],
            Area::Counter(_) => Usage::default(),
        }
    }

    #[inline]
    pub fn memory_class(&self, area: Area) -> MemoryClass {
        match area {
            Area::Shared(_) => MemoryClass::Shared,
            _ if self.usage(area).coherent => MemoryClass::Coherent,
            _ => MemoryClass::Uav,
        }
    }

    /// Whether a group can load an older value than the area holds.
    #[inline]
    pub fn can_be_stale(&self, area: Area) -> bool {
        self.relaxed
            && self.several_groups
            && self.memory_class(area) == MemoryClass::Uav
            && self.usage(area).loads
    }
}

pub(super) fn in_range(slot: Slot, first: Slot, count: Option<u32>) -> bool {
    let within = slot
        .register
        .checked_sub(first.register)
        .is_some_and(|nth| count.is_none_or(|count| nth < count));
    (slot.class, slot.space) == (first.class, first.space) && within
}

pub(super) fn bindings_in(
    setup: &Setup,
    first: Slot,
    count: Option<u32>,
) -> impl Iterator<Item = usize> {
    let from = setup
        .bindings
        .partition_point(|binding| binding.slot < first);
    (from..setup.bindings.len())
        .take_while(move |&index| in_range(setup.bindings[index].slot, first, count))
}

/// Marks the loads whose thread's next write to that resource can be a compare-exchange and nothing else.
pub(super) fn mark_guesses(
    ops: &mut [Op],
    resource_of: &[Option<(bool, u32)>],
    successors: &[Vec<u32>],
) {
    const EXCHANGE: u8 = 1;
    const OTHER: u8 = 2;
    let kind = |op: &Op| op.memory().map(|memory| memory.kind);
    let mut next_writes: FxHashMap<(bool, u32), Vec<u8>> = FxHashMap::default();
    for (op, resource) in ops.iter().zip(resource_of) {
        if let (Some(AccessKind::Atomic(AtomicOp::CmpExch)), Some(resource)) = (kind(op), resource)
            && op
                .memory()
                .is_some_and(|memory| memory.results[0].is_some())
        {
            next_writes
                .entry(*resource)
                .or_insert_with(|| vec![0; ops.len()]);
        }
    }
    for (&resource, next) in &mut next_writes {
        solve_backward(successors, |pc| {
            let writes = match ops[pc]
                .memory()
                .filter(|_| resource_of[pc] == Some(resource))
            {
                Some(memory) if memory.kind != AccessKind::Load => {
                    let exchange = memory.kind == AccessKind::Atomic(AtomicOp::CmpExch)
                        && memory.results[0].is_some();
                    if exchange { EXCHANGE } else { OTHER }
                }
                _ => successors[pc]
                    .iter()
                    .fold(0, |writes, &pc| writes | next[pc as usize]),
            };
            std::mem::replace(&mut next[pc], writes) != writes
        });
    }
    for (pc, op) in ops.iter_mut().enumerate() {
        if let (super::Effect::Memory(memory), Some(resource)) = (&mut op.effect, resource_of[pc]) {
            memory.guess = memory.kind == AccessKind::Load
                && next_writes
                    .get(&resource)
                    .is_some_and(|n| n[pc] == EXCHANGE);
        }
    }
}
