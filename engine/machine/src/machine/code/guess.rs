//! Tells a load that is only a guess for a compare-exchange from one whose value gets out unchecked.
//!
//! A compare-exchange *checks* a load if its comparand is made from it. A load is *published* if the value or address of
//! any other write is made from it, along a path that passes no such check. A write in a loop with the check is spared:
//! it is made again when the guess fails, as when a node is linked to a stack's old top.

use super::{Effect, Follow, Op, Row, Slicer, Structure};
use crate::machine::event::AccessKind;
use lanewise_program::isa::AtomicOp;

/// How many guesses of one program are examined. The rest stay guesses.
const MOST_EXAMINED: usize = 64;

/// Takes the mark of a guess from each load that is published.
pub(super) fn unmark_published(ops: &mut [Op], structure: &Structure, first_temp: Row) {
    let is_guess = |&pc: &u32| ops[pc as usize].memory().is_some_and(|load| load.guess);
    let mut published: Vec<u32> = (0..ops.len() as u32)
        .filter(is_guess)
        .take(MOST_EXAMINED)
        .collect();
    if published.is_empty() {
        return;
    }
    let slicer = Slicer::new(ops, structure, first_temp);
    published.retain(|&load| is_published(&slicer, ops, load));
    for pc in published {
        if let Effect::Memory(load) = &mut ops[pc as usize].effect {
            load.guess = false;
        }
    }
}

fn is_published(slicer: &Slicer, ops: &[Op], load: u32) -> bool {
    let Some(memory) = ops[load as usize].memory().map(|it| it.site.memory) else {
        return false;
    };
    let mut checks = Vec::new();
    let exchanges = slicer
        .writes_to(memory)
        .filter(|(_, it)| it.kind == AccessKind::Atomic(AtomicOp::CmpExch));
    for (pc, exchange) in exchanges
        .filter(|&(pc, _)| pc > load || slicer.loops_around(pc).next().is_some())
        .take(MOST_EXAMINED)
    {
        let mut comparand = slicer.slice(Follow::Values);
        comparand.add_operands(pc, &exchange.compare);
        if comparand.finish().contains(&load) {
            checks.push(pc);
        }
    }
    let retry_loops: Vec<u32> = checks
        .iter()
        .filter_map(|&pc| slicer.loops_around(pc).next())
        .collect();
    let mut written = slicer.slice(Follow::Values).stopping_at(&checks);
    for (pc, write) in slicer
        .accesses()
        .filter(|(_, it)| it.kind != AccessKind::Load)
    {
        let is_retried = slicer
            .loops_around(pc)
            .any(|block| retry_loops.contains(&block));
        if !checks.contains(&pc) && !is_retried {
            written.add_operands(pc, &write.values);
            written.add_operands(pc, &write.site.address);
        }
    }
    written.finish().contains(&load)
}
