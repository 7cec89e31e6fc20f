//! Keeps each variable in view for all of its scope: its value is computed even if nothing reads it, and its
//! register is not given away before the scope ends.
//!
//! That must change no result. So it revives only arithmetic, and nothing that could be refused, be out of bounds or
//! make the program declare more: a variable that needs such an instruction, and is never used, stays out of view.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Budget, Liveness, TooMuchWork};
use crate::ir::{Base, Instr, Op, Operand, Shader};
use crate::limits;
use lanewise_program::isa::Stages;
use lanewise_program::program::File;

/// Reading one of these inputs changes nothing about how a shader runs.
const THREAD_IDS: [File; 4] = [
    File::ThreadId,
    File::ThreadGroupId,
    File::ThreadIdInGroup,
    File::ThreadIdInGroupFlattened,
];

/// Marks what the notes hold, and gives the liveness that follows. `lean` is the liveness with nothing held.
pub fn mark(
    shader: &mut Shader,
    lean: &Liveness,
    budget: &mut Budget,
) -> Result<Option<Liveness>, TooMuchWork> {
    let words = shader.variables.iter().map(|(_, ty)| ty.words() as usize);
    if words.sum::<usize>() > limits::HELD_WORDS as usize {
        return Ok(None);
    }
    let must_stay_dead = must_stay_dead(shader, lean);
    let writes = count_writes(shader);
    // For each slot, whether its latest value needs an instruction that must stay dead.
    let mut is_lost = vec![false; shader.temps as usize * 4];
    for (index, instr) in shader.code.iter_mut().enumerate() {
        if let Op::Note { held, .. } = &mut instr.op {
            *held = choose_source(&mut instr.sources, &writes, &is_lost);
        } else if let Some(dest) = &instr.dest {
            let needs_lost = lean.needed[index] == 0
                && instr
                    .sources
                    .iter()
                    .flat_map(Operand::slots)
                    .any(|slot| is_lost[slot]);
            for slot in dest.slots() {
                is_lost[slot] = must_stay_dead[index] || needs_lost;
            }
        }
    }
    // A branch's test, or a value from a loop's earlier turn, can still revive one.
    let liveness = Liveness::without_spans(shader, budget)?;
    let revives = must_stay_dead
        .iter()
        .zip(&liveness.needed)
        .any(|(&is_dead, &needed)| is_dead && needed != 0);
    if !revives {
        return Ok(Some(liveness));
    }
    for instr in &mut shader.code {
        if let Op::Note { held, .. } = &mut instr.op {
            *held = 0;
        }
    }
    Ok(None)
}

/// For each instruction, whether it is not needed and is more than arithmetic on what the program has anyway.
fn must_stay_dead(shader: &Shader, lean: &Liveness) -> Vec<bool> {
    let declaration = |source: &Operand| match source.base {
        Base::Row {
            binding, element, ..
        } => Some((Some(binding), element)),
        Base::Port(port) => Some((None, shader.ports[port as usize].varying as u32)),
        Base::Literal | Base::Temp(_) => None,
    };
    let with_needs = || shader.code.iter().zip(&lean.needed);
    let live = with_needs().filter(|(instr, needed)| **needed != 0 && !instr.is_note());
    let declared: FxHashSet<_> = live
        .flat_map(|(instr, _)| instr.sources.iter().filter_map(declaration))
        .collect();
    let is_thread_id = |source: &Operand| matches!(source.base, Base::Port(port) if THREAD_IDS.contains(&shader.ports[port as usize].register.file));
    let is_harmless = |instr: &Instr| match instr.op {
        Op::Componentwise(operation, _) | Op::Dot(operation) | Op::Doubles(operation) => {
            let is_at_hand = |source| {
                is_thread_id(source) || declaration(source).is_none_or(|it| declared.contains(&it))
            };
            operation.info().stages == Stages::ALL && instr.sources.iter().all(is_at_hand)
        }
        _ => instr.dest.is_none(),
    };
    with_needs()
        .map(|(instr, &needed)| needed == 0 && !is_harmless(instr))
        .collect()
}

fn count_writes(shader: &Shader) -> Vec<u8> {
    let mut writes = vec![0_u8; shader.temps as usize * 4];
    for dest in shader.code.iter().filter_map(|instr| instr.dest.as_ref()) {
        for slot in dest.slots() {
            writes[slot] = writes[slot].saturating_add(1);
        }
    }
    writes
}

/// A note's second source is the original of which the first is a copy. An original that never changes spares the
/// copy. Gives the positions to hold.
fn choose_source(sources: &mut [Operand], writes: &[u8], is_lost: &[bool]) -> u8 {
    let original = sources[1];
    match original.base {
        Base::Literal | Base::Port(_) => return 0,
        Base::Temp(_) if original.slots().all(|slot| writes[slot] == 1) => sources[0] = original,
        _ => {}
    }
    let positions = sources[0].slots().enumerate();
    positions.fold(0, |held, (position, slot)| {
        held | u8::from(!is_lost[slot]) << position
    })
}

/// Makes each held slot last until its variable moves or its scope ends.
pub fn extend_spans(shader: &Shader, liveness: &mut Liveness) {
    let mut slots: BTreeMap<(u32, u32), usize> = BTreeMap::new();
    for (index, instr) in shader.code.iter().enumerate() {
        let mut release = |slot: usize| {
            let span = &mut liveness.spans[slot];
            if span.end > 0 {
                span.end = span.end.max(2 * index as u32 + 2);
            }
        };
        match instr.op {
            Op::Note {
                variable,
                row,
                held,
                ..
            } => {
                let mut own = instr.sources[0].slots();
                for position in 0..instr.sources[0].components().len() {
                    let word = (variable, row * 4 + u32::from(instr.picks[position]));
                    let earlier = match own.next().filter(|_| held >> position & 1 == 1) {
                        Some(slot) => slots.insert(word, slot),
                        None => slots.remove(&word),
                    };
                    if let Some(slot) = earlier {
                        release(slot);
                    }
                }
            }
            Op::Leave(first) => {
                for slot in slots.split_off(&(first, 0)).into_values() {
                    release(slot);
                }
            }
            _ => {}
        }
    }
}
