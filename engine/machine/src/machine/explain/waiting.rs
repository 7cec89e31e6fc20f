//! Who waits for whom: at a barrier that cannot be passed, and in a hang.

use super::{doing, several, spelled};
use crate::machine::code::{Code, Flow};
use crate::machine::group::Group;
use crate::machine::wave::{State, Wave};
use crate::machine::{GroupState, Machine, lanes_of};
use lanewise_program::finding::{Address, Finding, Kind, Severity, Side};
use lanewise_program::prose::capitalised;

type Lanes<'a> = &'a dyn Fn(&Wave) -> u64;

/// The threads of a group in the lanes that `chosen` picks from each wave.
fn threads<'a>(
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
    let (pc, line) = (barriers[0], code.op(barriers[0]).line);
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

impl Machine {
    /// The waves that can move, each as its group and number.
    pub(crate) fn movers(&self) -> Vec<(u32, u32)> {
        let mut movers = Vec::new();
        for group in &self.groups {
            let moves = |wave: &Wave| {
                wave.state == State::Spinning || (wave.state == State::Access && self.can_go(group))
            };
            movers.extend(
                (0..)
                    .zip(&group.waves)
                    .filter(|(_, wave)| moves(wave))
                    .map(|(index, _)| (group.id, index)),
            );
        }
        movers
    }

    /// Explains a hang in which these waves go round for ever.
    pub(crate) fn hang(&self, spinners: &[(u32, u32)]) -> Finding {
        let code = self.code();
        let waves = spinners.iter().filter_map(|&(group, index)| {
            Some((
                code.layout.first_thread(group, index),
                self.group(group)?.waves.get(index as usize)?,
            ))
        });
        let line_of = |wave: &Wave| {
            code.op(if wave.state == State::Access {
                wave.pc
            } else {
                wave.loop_pc(code).unwrap_or(wave.pc)
            })
            .line
        };
        let in_lanes = |lanes: fn(&Wave) -> u64| {
            waves
                .clone()
                .flat_map(move |(first, wave)| lanes_of(lanes(wave)).map(move |lane| first + lane))
        };
        let mut sides: Vec<_> = waves
            .clone()
            .take(1)
            .map(|(first, wave)| Side {
                thread: first + wave.active.trailing_zeros(),
                line: line_of(wave),
            })
            .collect();
        let address = waves
            .clone()
            .find_map(|(first, wave)| polled(code, first, wave));
        let on = address.map_or(String::new(), |address| {
            format!(" on {}", code.scenario.name(code.pass, address))
        });
        let line = sides.first().map_or(0, |side| side.line);
        let mut message = capitalised(format!(
            "{} for ever{on} (line {line})",
            doing("thread", in_lanes(|wave| wave.active), "spins", "spin")
        ));
        let mut fix = "Make sure that the loop's exit condition can come true.";
        let held = waves.clone().find_map(|(first, wave)| {
            Some((
                first,
                wave.stack
                    .iter()
                    .rfind(|block| block.later | block.done != 0)?,
            ))
        });
        if let Some((first, block)) = held {
            let is_loop = code.op(block.pc).flow() == Some(Flow::Loop);
            let end = if is_loop {
                spelled(code, "at `endloop`", "at the end of the loop")
            } else {
                "masked off"
            };
            let masked = doing(
                "thread",
                in_lanes(|wave| wave.unfinished() & !wave.active),
                "waits",
                "wait",
            );
            message += &format!(", while {masked} {end} for the rest of the wave");
            let resumes = code
                .op(if is_loop {
                    code.structure.links[block.pc as usize].partner
                } else {
                    block.pc
                })
                .line;
            sides.push(Side {
                thread: first + (block.later | block.done).trailing_zeros(),
                line: resumes,
            });
            fix = "Lanes of one wave cannot wait for each other: use a single atomic, or a retry loop that needs no lock.";
        } else if let Some((cause, mend)) = self.absentees(spinners) {
            message += &format!(", while {cause}");
            fix = mend;
        }
        let lines = waves.map(|(_, wave)| line_of(wave)).collect();
        Finding {
            sides,
            address,
            ..Finding::new(Kind::Hang, Severity::Error, lines, message + ".", fix)
        }
    }

    /// Who else is unfinished, and why they do not help.
    fn absentees(&self, spinners: &[(u32, u32)]) -> Option<(String, &'static str)> {
        const SPLIT: &str = "Groups have no promised order or progress: do the second half of the work in a later dispatch.";
        let code = self.code();
        let spins = |group: u32| {
            spinners
                .binary_search_by_key(&group, |spinner| spinner.0)
                .is_ok()
        };
        let at_barrier = |wave: &Wave| {
            if wave.state == State::Barrier && wave.loop_pc(code).is_none() {
                wave.active
            } else {
                0
            }
        };
        let mut waiters = self
            .groups
            .iter()
            .filter(|group| spins(group.id))
            .flat_map(|group| threads(code, group, at_barrier))
            .peekable();
        if waiters.peek().is_some() {
            let fix = "A thread cannot wait for something that comes after a barrier which it has not reached.";
            return Some((
                doing("thread", waiters, "waits at a barrier", "wait at a barrier"),
                fix,
            ));
        }
        let with_state = |state| {
            (0..code.layout.groups)
                .filter(move |&group| self.group_state(group) == state && !spins(group))
        };
        let unstarted = || with_state(GroupState::NotStarted).take(1 << 16);
        if unstarted().next().is_some() {
            let (groups, _) = several("group", unstarted());
            return Some(match self.has_free_slot() {
                true => (format!("{groups} may never start"), SPLIT),
                false => (
                    format!(
                        "{groups} cannot start, as every slot is taken (resident = {})",
                        code.resident
                    ),
                    SPLIT,
                ),
            });
        }
        with_state(GroupState::UnderWay).next()?;
        Some((
            format!(
                "{} may never run again",
                several("group", with_state(GroupState::UnderWay)).0
            ),
            SPLIT,
        ))
    }
}

/// The word that a wave is about to access.
fn polled(code: &Code, first: u32, wave: &Wave) -> Option<Address> {
    let lane = lanes_of(wave.pending()).next()?;
    Some(
        wave.request(code, lane, wave.next_word(lane))
            .place()?
            .address(code.layout.locate(first).group),
    )
}
