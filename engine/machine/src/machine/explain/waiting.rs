//! Who waits for whom at a barrier that cannot be passed.

use super::doing;
use crate::machine::code::Code;
use crate::machine::group::Group;
use crate::machine::lanes_of;
use crate::machine::wave::{State, Wave};
use lanewise_program::finding::{Finding, Kind, Severity, Side};
use lanewise_program::prose::capitalised;

type Lanes<'a> = &'a dyn Fn(&Wave) -> u64;

/// The threads of a group in the lanes that `chosen` picks from each wave.
pub(super) fn threads<'a>(
    code: &'a Code,
    group: &'a Group,
    chosen: impl Fn(&Wave) -> u64 + 'a,
) -> impl Iterator<Item = u32> + 'a {
    (0..).zip(&group.waves).flat_map(move |(index, wave)| {
        let first = code.layout.first_thread(group.id, index);
        lanes_of(chosen(wave)).map(move |lane| first + lane)
    })
}

pub(in crate::machine) fn divergence(code: &Code, group: &Group) -> Finding {
    let barriers: Vec<_> = group
        .waves
        .iter()
        .filter(|wave| wave.state == State::Barrier)
        .map(|wave| wave.pc)
        .collect();
    let pc = barriers[0];
    let line = code.op(barriers[0]).line;
    let here = |wave: &Wave| {
        if wave.state == State::Barrier && wave.pc == pc {
            wave.active
        } else {
            0
        }
    };
    let absent: [(Lanes, _, _); 3] = [
        (
            &|wave| wave.lanes & !wave.unfinished(),
            "has already returned",
            "have already returned",
        ),
        (
            &|wave| wave.unfinished() & !wave.active,
            "skips it",
            "skip it",
        ),
        (
            &|wave| wave.active & !here(wave),
            "waits at another barrier",
            "wait at another barrier",
        ),
    ];
    let mut sides: Vec<_> = threads(code, group, here)
        .take(1)
        .map(|thread| Side { thread, line })
        .collect();
    let mut reasons = Vec::new();
    for (lanes, one, many) in absent {
        if let Some(thread) = threads(code, group, lanes).next() {
            let stands = group.waves[code.layout.locate(thread).wave as usize].pc;
            sides.push(Side {
                thread,
                line: code.op(stands).line,
            });
            reasons.push(doing("thread", threads(code, group, lanes), one, many));
        }
    }
    let waiters = doing("thread", threads(code, group, here), "waits", "wait");
    let message = capitalised(format!(
        "{waiters} at the barrier on line {line}, but {}.",
        reasons.join(", and ")
    ));
    let lines = barriers.iter().map(|&pc| code.op(pc).line).collect();
    let fix =
        "Guard the work, not the barrier: every thread of the group must come to the same one.";
    Finding {
        sides,
        ..Finding::new(Kind::DivergentBarrier, Severity::Error, lines, message, fix)
    }
}
