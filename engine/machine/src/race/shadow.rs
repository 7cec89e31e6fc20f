//! The accesses to one word that a later one could still race with.
//!
//! Every word with a race yields one of its worst severity. Where only barriers give order, two accesses of each kind
//! stand for all: the latest, and one by another group or else another thread. So the cost of an access is constant.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{AccessRole, AccessSummary, ConflictingAccess, GroupOrder, MemoryClass};
use crate::layout::Layout;
use lanewise_program::finding::Severity;

/// A use, and for a store whether it is of the latest value. Stores of that value must not hide earlier ones.
type Kind = (AccessRole, bool);

#[derive(Clone, Copy)]
struct Record {
    kind: Kind,
    /// The word has had an error, beside which a warning would only mislead.
    after_error: bool,
    value: u32,
    pc: u32,
    thread: u32,
    time: u32,
}

impl Record {
    fn summary(&self) -> AccessSummary {
        AccessSummary {
            role: self.kind.0,
            value: self.value,
            pc: self.pc,
        }
    }
}

/// Sorted by kind, then oldest first.
#[derive(Default)]
pub(crate) struct Shadow {
    records: SmallVec<[Record; 2]>,
}

impl Clone for Shadow {
    /// A plain copy: the derived one goes record by record, and every group copies hundreds of these.
    #[inline]
    fn clone(&self) -> Shadow {
        if self.records.is_empty() {
            Shadow::default()
        } else {
            Shadow {
                records: SmallVec::from_slice(&self.records),
            }
        }
    }
}

/// What orders earlier accesses to one memory before those that a group makes now.
pub(crate) struct RaceContext<'a> {
    layout: &'a Layout,
    order: &'a GroupOrder,
    memory_class: MemoryClass,
    now: u32,
    /// What came before this time is ordered before whatever anyone does from now on.
    horizon: u32,
    release_acquire: bool,
}

impl<'a> RaceContext<'a> {
    #[inline]
    pub fn new(
        layout: &'a Layout,
        order: &'a GroupOrder,
        memory_class: MemoryClass,
        now: u32,
        release_acquire: bool,
    ) -> RaceContext<'a> {
        let horizon = if memory_class == MemoryClass::Shared || layout.groups == 1 {
            order.last_barrier(memory_class)
        } else {
            0
        };
        RaceContext {
            layout,
            order,
            memory_class,
            now,
            horizon,
            release_acquire,
        }
    }

    #[inline]
    fn follows(&self, record: &Record, thread: u32) -> bool {
        self.order.happens_before(
            self.layout,
            self.memory_class,
            (record.thread, record.time),
            thread,
        )
    }
}

impl Shadow {
    /// Notes an access, and returns the worst race that it makes.
    #[inline(always)]
    pub fn access(
        &mut self,
        context: &RaceContext,
        thread: u32,
        summary: AccessSummary,
    ) -> Option<ConflictingAccess> {
        let new = Record {
            kind: (summary.role, true),
            after_error: false,
            value: summary.value,
            pc: summary.pc,
            thread,
            time: context.now,
        };
        match self.records.as_mut_slice() {
            [] => self.records.push(new),
            [only] if only.time < context.horizon => *only = new,
            _ => return self.access_contested(context, new),
        }
        None
    }

    fn access_contested(
        &mut self,
        context: &RaceContext,
        new: Record,
    ) -> Option<ConflictingAccess> {
        let forgotten = self
            .records
            .iter()
            .rev()
            .all(|record| record.time < context.horizon);
        let conflict = if forgotten {
            None
        } else {
            self.worst_conflict(context, &new)
        };
        let is_error = conflict.is_some_and(|conflict| conflict.severity == Severity::Error);
        let new = Record {
            after_error: is_error || (!forgotten && self.records[0].after_error),
            ..new
        };
        if forgotten || is_error {
            self.records.clear();
            self.records.push(new);
        } else {
            self.remember(context, new);
        }
        conflict.filter(|_| is_error || !new.after_error)
    }

    fn of_kind(&self, kind: Kind) -> Range<usize> {
        self.records.partition_point(|record| record.kind < kind)
            ..self.records.partition_point(|record| record.kind <= kind)
    }

    fn worst_conflict(&self, context: &RaceContext, new: &Record) -> Option<ConflictingAccess> {
        let mut worst = None;
        let mut rest = &self.records[..];
        while let Some(last) = rest.last() {
            let alike;
            (rest, alike) = rest.split_at(rest.partition_point(|record| record.kind < last.kind));
            if last.summary().conflicts_with(new.summary()).is_some()
                && let Some(record) = alike
                    .iter()
                    .rfind(|record| !context.follows(record, new.thread))
                && let Some(severity) = record.summary().conflicts_with(new.summary())
                && worst.is_none_or(|worst: ConflictingAccess| severity < worst.severity)
            {
                worst = Some(ConflictingAccess {
                    thread: record.thread,
                    summary: record.summary(),
                    severity,
                });
            }
        }
        worst
    }

    fn remember(&mut self, context: &RaceContext, new: Record) {
        let mut alike = self.of_kind(new.kind);
        if self.records[alike.clone()]
            .last()
            .is_some_and(|last| last.value != new.value)
        {
            for record in self.records[alike].iter_mut() {
                record.kind.1 = false;
            }
            if !context.release_acquire {
                self.sum_up(context.layout, self.of_kind((AccessRole::Store, false)));
            }
            alike = self.of_kind(new.kind);
        }
        self.records.insert(alike.end, new);
        match context.release_acquire {
            true => self.thin(context, alike),
            false => self.sum_up(context.layout, alike.start..alike.end + 1),
        }
    }

    /// Of the records in the range, keeps the latest and the one most unlike it.
    fn sum_up(&mut self, layout: &Layout, range: Range<usize>) {
        let Some((latest, others @ [_, ..])) = self.records[range.clone()].split_last() else {
            return;
        };
        let latest_group = layout.first_in_order_group(latest.thread);
        let distance = |record: &Record| {
            u8::from(record.thread != latest.thread)
                + u8::from(record.thread.wrapping_sub(latest_group) >= layout.order_size)
        };
        let kept = others
            .iter()
            .max_by_key(|record| distance(record))
            .filter(|record| distance(record) > 0)
            .copied();
        if let Some(kept) = kept {
            self.records[range.start] = kept;
        }
        self.records
            .drain(range.start + usize::from(kept.is_some())..range.end - 1);
    }

    /// With release and acquire any record may matter, bar those that a later one of their kind follows.
    fn thin(&mut self, context: &RaceContext, earlier: Range<usize>) {
        let thread = self.records[earlier.end].thread;
        let followed = self.records[earlier.clone()]
            .iter()
            .rev()
            .take_while(|record| context.follows(record, thread))
            .count();
        self.records.drain(earlier.end - followed..earlier.end);
        if self.records.len() >= 16 && self.records.len() == self.records.capacity() {
            let mut seen = FxHashSet::default();
            self.records.reverse();
            self.records
                .retain(|record| seen.insert((record.thread, record.kind)));
            self.records.reverse();
            self.records.reserve(self.records.len());
        }
    }
}
