//! How the blocks of a program nest, and where one thread can go from each instruction.

use rustc_hash::FxHashMap;

use super::{Effect, Flow, Op};

#[derive(Clone, Copy, Default)]
pub(crate) struct Links {
    /// The next `else`, `case`, `default` or end of the innermost block, from here on.
    pub rejoin: u32,
    /// For what opens a block, its end. For a call, the label.
    pub partner: u32,
    /// This branch can end a loop or keep it going.
    pub decides_loop: bool,
}

pub(crate) struct Structure {
    pub links: Vec<Links>,
    pub successors: Vec<Vec<u32>>,
}

impl Structure {
    pub fn new(ops: &[Op], labels: &FxHashMap<u32, u32>) -> Structure {
        let mut links = link_blocks(ops);
        for (link, op) in links.iter_mut().zip(ops) {
            if let Some(Flow::Call { label }) = op.flow() {
                link.partner = labels.get(&label).copied().unwrap_or(ops.len() as u32 - 1);
            }
        }
        let successors = trace(ops, &mut links, labels.len());
        Structure { links, successors }
    }

    /// The `case` and `default` lines of a `switch`, and its end.
    pub fn arms(links: &[Links], switch: u32) -> impl Iterator<Item = u32> {
        let end = links[switch as usize].partner;
        let next = move |after: u32| links[after as usize + 1].rejoin;
        std::iter::successors(Some(next(switch)), move |&arm| {
            (arm != end).then(|| next(arm))
        })
    }
}

fn link_blocks(ops: &[Op]) -> Vec<Links> {
    let mut links = vec![Links::default(); ops.len()];
    // Each open block, seen from below: its end and its nearest marker.
    let mut blocks: Vec<(u32, u32)> = Vec::new();
    for (pc, op) in (0..ops.len() as u32).zip(ops).rev() {
        match (op.flow(), blocks.last_mut()) {
            (Some(Flow::EndIf | Flow::EndLoop | Flow::EndSwitch), _) => blocks.push((pc, pc)),
            (Some(Flow::Else | Flow::Case(_) | Flow::Default), Some(block)) => block.1 = pc,
            (Some(Flow::If | Flow::Loop | Flow::Switch(_)), Some(&mut (end, _))) => {
                links[pc as usize].partner = end;
                blocks.pop();
            }
            _ => {}
        }
        links[pc as usize].rejoin = blocks.last().map_or(0, |block| block.1);
    }
    links
}

fn trace(ops: &[Op], links: &mut [Links], subroutines: usize) -> Vec<Vec<u32>> {
    let mut returns_to: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    for (pc, _) in (0..)
        .zip(ops)
        .filter(|(_, op)| matches!(op.flow(), Some(Flow::Call { .. })))
    {
        returns_to
            .entry(links[pc as usize].partner)
            .or_default()
            .push(pc + 1);
    }
    let mut open = Vec::<u32>::new();
    let mut body_end = 0;
    let mut callers = Vec::new();
    let mut successors = Vec::with_capacity(ops.len());
    for (pc, op) in (0..).zip(ops) {
        let Effect::Flow(flow, test) = op.effect else {
            successors.push(vec![pc + 1]);
            continue;
        };
        let innermost = |wanted: fn(Flow) -> bool| {
            open.iter()
                .rposition(|&pc| ops[pc as usize].flow().is_some_and(wanted))
        };
        let leaves = match flow {
            Flow::Break => innermost(|flow| matches!(flow, Flow::Loop | Flow::Switch(_))),
            Flow::Continue | Flow::Return => innermost(|flow| flow == Flow::Loop),
            _ => None,
        };
        let end_of =
            |depth: Option<usize>| depth.map_or(pc, |depth| links[open[depth] as usize].partner);
        let mut next = match flow {
            Flow::If => vec![links[pc as usize + 1].rejoin + 1],
            Flow::Else => vec![links[pc as usize + 1].rejoin],
            Flow::EndLoop => open.last().map(|start| start + 1).into_iter().collect(),
            Flow::Break => vec![end_of(leaves) + 1],
            Flow::Continue => vec![end_of(leaves)],
            Flow::Switch(_) => Structure::arms(links, pc).collect(),
            Flow::Call { .. } => vec![(links[pc as usize].partner + 1).min(ops.len() as u32 - 1)],
            // Every return goes by way of the end of its body, so that the edges stay few.
            Flow::Return => {
                if body_end <= pc {
                    let is_end =
                        |pc: &u32| matches!(ops[*pc as usize].flow(), Some(Flow::Boundary { .. }));
                    body_end = (pc..).find(is_end).unwrap_or(pc);
                }
                vec![body_end]
            }
            Flow::Boundary { phase } => {
                let ended =
                    std::mem::replace(&mut callers, returns_to.remove(&pc).unwrap_or_default());
                ended.into_iter().chain(phase.then_some(pc + 1)).collect()
            }
            _ => vec![pc + 1],
        };
        if test.is_some()
            || (matches!(flow, Flow::Call { .. })
                && subroutines > lanewise_program::program::MAX_CALL_DEPTH)
        {
            next.push(pc + 1);
        }
        successors.push(next);
        if let Some(depth) =
            leaves.filter(|&depth| ops[open[depth] as usize].flow() == Some(Flow::Loop))
        {
            for &branch in open[depth + 1..].iter().chain([&pc]) {
                links[branch as usize].decides_loop = true;
            }
        }
        match flow {
            Flow::If | Flow::Loop | Flow::Switch(_) => open.push(pc),
            Flow::EndIf | Flow::EndLoop | Flow::EndSwitch => drop(open.pop()),
            _ => {}
        }
    }
    successors
}

/// Runs a backward analysis to its fixed point. `update` redoes one instruction, and says whether it changed.
pub(super) fn solve_backward(successors: &[Vec<u32>], mut update: impl FnMut(usize) -> bool) {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (pc, next) in successors.iter().enumerate() {
        for &next in next.iter() {
            predecessors[next as usize].push(pc);
        }
    }
    let mut work: std::collections::BinaryHeap<usize> = (0..successors.len()).collect();
    let mut queued = vec![true; successors.len()];
    while let Some(pc) = work.pop() {
        queued[pc] = false;
        if update(pc) {
            work.extend(
                predecessors[pc]
                    .iter()
                    .filter(|&&pc| !std::mem::replace(&mut queued[pc], true)),
            );
        }
    }
}
