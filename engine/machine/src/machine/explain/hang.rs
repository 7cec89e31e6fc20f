//! Why waves go round a loop for ever, told from what the loop's exits depend on and from who could still write that.

use std::collections::BTreeSet;

use super::waiting::threads;
use super::{doing, several, spelled};
use crate::machine::code::{Code, Flow, Follow, Memory, Slicer};
use crate::machine::wave::{Block, State, Wave};
use crate::machine::{AccessKind, GroupState, Machine, lanes_of};
use lanewise_program::finding::{Address, Finding, Kind, Severity, Side};
use lanewise_program::prose::capitalised;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HangCause {
    EndlessLoop,
    InactivePixel,
    WithinWave,
    BehindBarrier,
    OtherGroup,
    StaleLoad,
    NeverSatisfied,
}

impl HangCause {
    const ALL: [HangCause; 7] = [
        HangCause::EndlessLoop,
        HangCause::InactivePixel,
        HangCause::WithinWave,
        HangCause::BehindBarrier,
        HangCause::OtherGroup,
        HangCause::StaleLoad,
        HangCause::NeverSatisfied,
    ];

    /// A finding has no field for it, but each cause has advice of its own.
    pub fn of(finding: &Finding) -> Option<HangCause> {
        HangCause::ALL
            .into_iter()
            .find(|cause| cause.advice() == finding.fix)
    }

    pub fn title(self) -> &'static str {
        match self {
            HangCause::EndlessLoop => "Endless loop",
            HangCause::InactivePixel => "A helper pixel that never stops",
            HangCause::WithinWave => "Waiting inside a wave",
            HangCause::BehindBarrier => "Waiting across a barrier",
            HangCause::OtherGroup => "Waiting for another group",
            HangCause::StaleLoad => "Waiting on a stale value",
            HangCause::NeverSatisfied => "A wait that never ends",
        }
    }

    fn advice(self) -> &'static str {
        match self {
            HangCause::EndlessLoop => {
                "Make sure that each turn brings the loop's exit condition closer to coming true."
            }
            HangCause::InactivePixel => {
                "Keep helper and discarded pixels out of the loop, or give it a limit on its turns."
            }
            HangCause::WithinWave => {
                "Lanes of one wave cannot wait for each other: use a single atomic, or a retry loop that needs no lock."
            }
            HangCause::BehindBarrier => {
                "A thread cannot wait for something that comes after a barrier which it has not reached."
            }
            HangCause::OtherGroup => {
                "Groups have no promised order or progress: do the second half of the work in a later dispatch."
            }
            HangCause::StaleLoad => {
                "Read the word with an atomic, which always sees the latest value."
            }
            HangCause::NeverSatisfied => {
                "Check that the value which ends the loop is written on every path, and that the test for it can come true."
            }
        }
    }
}

/// A wave that goes round for ever.
#[derive(Clone, Copy)]
struct Spinner<'a> {
    first_thread: u32,
    wave: &'a Wave,
}

impl Spinner<'_> {
    fn line(self, code: &Code) -> u32 {
        let in_loop = self
            .wave
            .loop_pc(code)
            .filter(|_| self.wave.state != State::Access);
        code.op(in_loop.unwrap_or(self.wave.pc)).line
    }

    /// The word that it is about to access.
    fn polled(self, code: &Code) -> Option<Address> {
        let lane = lanes_of(self.wave.pending()).next()?;
        let request = self.wave.request(code, lane, self.wave.next_word(lane));
        Some(
            request
                .place()?
                .address(code.layout.locate(self.first_thread).group),
        )
    }
}

fn threads_in<'a>(
    spinners: &'a [Spinner],
    lanes: fn(&Wave) -> u64,
) -> impl Iterator<Item = u32> + 'a {
    spinners
        .iter()
        .flat_map(move |it| lanes_of(lanes(it.wave)).map(move |lane| it.first_thread + lane))
}

/// What the loops of the spinning waves wait for.
struct Wait {
    /// The reads of shared memory that their exits depend on.
    reads: Vec<u32>,
    /// The other instructions that write those memories.
    writes: BTreeSet<u32>,
}

impl Wait {
    fn of(code: &Code, slicer: &Slicer, spinners: &[Spinner]) -> Wait {
        let blocks = spinners
            .iter()
            .flat_map(|it| &it.wave.stack)
            .map(|block| block.pc);
        let loops: BTreeSet<u32> = blocks
            .filter(|&pc| code.op(pc).flow() == Some(Flow::Loop))
            .collect();
        let mut exits = slicer.slice(Follow::Branches);
        for exit in loops.iter().flat_map(|&block| slicer.exits_of(block)) {
            exits.add_branch(exit);
        }
        // What was read before the loop cannot change while it turns.
        let is_repeated = |pc: u32| {
            let in_subroutine = slicer
                .blocks_around(pc)
                .any(|it| matches!(code.op(it).flow(), Some(Flow::Boundary { .. })));
            in_subroutine || slicer.loops_around(pc).any(|block| loops.contains(&block))
        };
        let exits = exits.finish().into_iter();
        let reads: Vec<u32> = exits
            .filter(|&pc| code.op(pc).memory().is_some() && is_repeated(pc))
            .collect();
        let is_read = |memory: Memory| {
            reads
                .iter()
                .any(|&pc| code.memory_op(pc).site.memory.is_same_as(memory))
        };
        let writes = slicer.accesses().filter(|(pc, it)| {
            it.kind != AccessKind::Load && !reads.contains(pc) && is_read(it.site.memory)
        });
        let writes = writes.map(|(pc, _)| pc).collect();
        Wait { reads, writes }
    }

    /// Whether a thread that goes on from an instruction can come to one of the writes.
    fn can_end_from(&self, code: &Code, start: u32, passes_barriers: bool) -> bool {
        let mut seen = vec![false; code.ops.len()];
        let mut work = vec![start];
        while let Some(pc) = work.pop() {
            if self.writes.contains(&pc) {
                return true;
            }
            let is_barrier = code.op(pc).sync().is_some_and(|sync| sync.threads);
            if !std::mem::replace(&mut seen[pc as usize], true) && (passes_barriers || !is_barrier)
            {
                work.extend(&code.structure.successors[pc as usize]);
            }
        }
        false
    }
}

impl Machine {
    /// The waves that can move, each as its group and number.
    pub(crate) fn movers(&self) -> Vec<(u32, u32)> {
        let mut movers = Vec::new();
        for group in &self.groups {
            for (index, wave) in (0..).zip(&group.waves) {
                if wave.state == State::Spinning
                    || (wave.state == State::Access && self.can_go(group))
                {
                    movers.push((group.id, index));
                }
            }
        }
        movers
    }

    /// Explains a hang in which these waves go round for ever.
    pub(crate) fn hang(&self, waves: &[(u32, u32)]) -> Finding {
        let code = self.code();
        let spinner = |&(group, index): &(u32, u32)| {
            Some(Spinner {
                first_thread: code.layout.first_thread(group, index),
                wave: self.group(group)?.waves.get(index as usize)?,
            })
        };
        let spinners: Vec<Spinner> = waves.iter().filter_map(spinner).collect();
        let wait = Wait::of(code, &code.slicer(), &spinners);
        let mut sides = Vec::from_iter(spinners.first().map(|it| Side {
            thread: it.first_thread + it.wave.active.trailing_zeros(),
            line: it.line(code),
        }));
        let line = sides.first().map_or(0, |side| side.line);
        let address = spinners.iter().find_map(|it| it.polled(code));
        let active = || threads_in(&spinners, |wave| wave.active);

        let (cause, message) = if wait.reads.is_empty() {
            let subject = doing("thread", active(), "never leaves", "never leave");
            let reason = "Its exit does not depend on anything that another thread could change";
            (
                HangCause::EndlessLoop,
                format!("{subject} the loop at line {line}. {reason}"),
            )
        } else {
            let (cause, reason) = self.why_waiting(waves, &spinners, &wait, &mut sides);
            let subject = doing("thread", active(), "spins", "spin");
            let on = address.map_or(String::new(), |it| {
                format!(" on {}", code.scenario.name(code.pass, it))
            });
            (
                cause,
                format!("{subject} for ever{on} (line {line}){reason}"),
            )
        };
        let lines = spinners.iter().map(|it| it.line(code)).collect();
        let message = capitalised(message) + ".";
        Finding {
            sides,
            address,
            ..Finding::new(Kind::Hang, Severity::Error, lines, message, cause.advice())
        }
    }

    /// The cause, and the end of the sentence. A masked lane that is to blame joins the sides.
    fn why_waiting(
        &self,
        waves: &[(u32, u32)],
        spinners: &[Spinner],
        wait: &Wait,
        sides: &mut Vec<Side>,
    ) -> (HangCause, String) {
        let code = self.code();
        let are_inactive = |it: &Spinner| it.wave.active & !it.wave.inactive_pixels() == 0;
        let polls_atomically = wait
            .reads
            .iter()
            .any(|&pc| code.memory_op(pc).kind != AccessKind::Load);
        if polls_atomically && spinners.iter().all(are_inactive) {
            let reason = ", because the atomics of a helper or discarded pixel write nothing and return undefined values";
            return (HangCause::InactivePixel, reason.to_owned());
        }
        if let Some((side, place)) = spinners
            .iter()
            .find_map(|&it| masked_writer(code, it, wait))
        {
            sides.push(side);
            let masked = threads_in(spinners, |wave| wave.unfinished() & !wave.active);
            let masked = doing("thread", masked, "waits", "wait");
            let reason = format!(
                ", while {masked} {place} for the rest of the wave, and so never gets to the write that would end the loop"
            );
            let reason = if masked.ends_with('s') {
                reason
            } else {
                reason.replace("never gets", "never get")
            };
            return (HangCause::WithinWave, reason);
        }
        let spins = |group: u32| waves.binary_search_by_key(&group, |wave| wave.0).is_ok();
        let at_barrier = |wave: &Wave| {
            let is_held = wave.state == State::Barrier && wait.can_end_from(code, wave.pc, true);
            if is_held { wave.active } else { 0 }
        };
        let blocked = self.groups.iter().filter(|group| spins(group.id));
        let waiters: Vec<u32> = blocked
            .flat_map(|group| threads(code, group, at_barrier))
            .take(1 << 16)
            .collect();
        let reads_uav = wait
            .reads
            .iter()
            .any(|&pc| !matches!(code.memory_op(pc).site.memory, Memory::Shared(_)));
        if reads_uav
            && !wait.writes.is_empty()
            && let Some(absent) = self.absent_groups(&spins)
        {
            return (HangCause::OtherGroup, format!(", while {absent}"));
        }
        if !waiters.is_empty() {
            let waiters = doing("thread", waiters.into_iter(), "waits", "wait");
            return (
                HangCause::BehindBarrier,
                format!(", while {waiters} at a barrier before the write that would end the loop"),
            );
        }
        let can_be_stale = |it: &Spinner| {
            let area = lanes_of(it.wave.pending())
                .next()
                .and_then(|lane| it.wave.area(code, lane));
            area.is_some_and(|area| code.sharing.can_be_stale(area))
        };
        if !polls_atomically && !wait.writes.is_empty() && spinners.iter().any(can_be_stale) {
            let qualifier = spelled(code, "_glc", "globallycoherent");
            let reason = format!(
                ". Without `{qualifier}`, a plain load may never see another group's write"
            );
            return (HangCause::StaleLoad, reason);
        }
        (
            HangCause::NeverSatisfied,
            ", and the loop's test never comes true".to_owned(),
        )
    }

    /// The unfinished groups that do not spin, and why they do not help.
    fn absent_groups(&self, spins: &dyn Fn(u32) -> bool) -> Option<String> {
        let code = self.code();
        let with_state = |state| {
            let groups = (0..code.layout.groups)
                .filter(move |&it| self.group_state(it) == state && !spins(it));
            groups.take(1 << 16)
        };
        if with_state(GroupState::NotStarted).next().is_some() {
            let (groups, _) = several("group", with_state(GroupState::NotStarted));
            return Some(match self.has_free_slot() {
                true => format!("{groups} may never start"),
                false => format!(
                    "{groups} cannot start, as every slot is taken (resident = {})",
                    code.resident
                ),
            });
        }
        with_state(GroupState::UnderWay).next()?;
        let (groups, _) = several("group", with_state(GroupState::UnderWay));
        Some(format!("{groups} may never run again"))
    }
}

/// A masked lane of the wave that could end the wait if it ran, and where it is held.
fn masked_writer(code: &Code, spinner: Spinner, wait: &Wait) -> Option<(Side, &'static str)> {
    let wave = spinner.wave;
    let blocks = wave.stack.iter().flat_map(|block| [block, block]);
    let held: Vec<(&Block, (u64, u32))> = blocks.zip(wave.held(code)).collect();
    let mut held = held.into_iter().rev();
    let (block, (lanes, _)) =
        held.find(|&(_, (lanes, resumes))| lanes != 0 && wait.can_end_from(code, resumes, false))?;
    let (pc, place) = if code.op(block.pc).flow() == Some(Flow::Loop) {
        let end = code.structure.links[block.pc as usize].partner;
        (end, spelled(code, "at `endloop`", "at the end of the loop"))
    } else {
        (block.pc, "masked off")
    };
    let side = Side {
        thread: spinner.first_thread + lanes.trailing_zeros(),
        line: code.op(pc).line,
    };
    Some((side, place))
}
