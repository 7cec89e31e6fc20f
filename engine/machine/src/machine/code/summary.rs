//! What the race detectors are told of the code: how each access counts, and what can order it.

use super::{Code, MemoryOp};
use crate::machine::event::AccessKind;
use crate::machine::request::{Area, Request};
use crate::race::{AccessRole, AccessSummary, GroupOrder, RaceContext};

impl AccessSummary {
    /// What an instruction's accesses have in common, while their values are defined.
    #[inline]
    pub fn defined(memory: &MemoryOp, pc: u32) -> AccessSummary {
        let role = match memory.kind {
            AccessKind::Store => AccessRole::Store,
            AccessKind::Atomic(_) => AccessRole::Atomic,
            AccessKind::Load if memory.guess => AccessRole::Guess,
            AccessKind::Load => AccessRole::Load,
        };
        AccessSummary { role, value: 0, pc }
    }

    #[inline]
    pub fn of(code: &Code, request: &Request) -> AccessSummary {
        let summary = AccessSummary::defined(code.memory_op(request.pc), request.pc);
        match (summary.role, request.operand.value()) {
            (AccessRole::Store, Some(value)) => AccessSummary { value, ..summary },
            (AccessRole::Store, None) => AccessSummary {
                role: AccessRole::StoreUndefined,
                ..summary
            },
            _ => summary,
        }
    }
}

impl Code {
    /// What orders earlier accesses to an area before those that a group makes at the time `now`.
    #[inline]
    pub fn race_context<'a>(
        &'a self,
        order: &'a GroupOrder,
        area: Area,
        now: u32,
    ) -> RaceContext<'a> {
        let class = self.sharing.memory_class(area);
        RaceContext::new(
            &self.layout,
            order,
            class,
            now,
            self.sharing.release_acquire,
        )
    }
}
