//! Why waves go round a loop for ever, told from what the loop's exits depend on and from who could still write that.

use super::spinner::{Spinner, Wait, masked_lanes_are_no_help, masked_writer, threads_in};
use super::waiting::threads;
use super::{doing, several, spelled};
use crate::machine::code::Memory;
use crate::machine::wave::{State, Wave};
use crate::machine::{AccessKind, GroupState, Machine, lanes_of};
use lanewise_program::finding::{Finding, Kind, Severity, Side};
use lanewise_program::prose::capitalised;

/// In a large dispatch, the first few spinning waves stand for all.
const MOST_WAVES_EXAMINED: usize = 32;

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
        let blames_own_wave = |&it: &Spinner| {
            masked_writer(code, it, wait).filter(|_| {
                !masked_lanes_are_no_help(code, it, wait, &|address| self.word(address))
            })
        };
        if let Some((side, place)) = spinners
            .iter()
            .take(MOST_WAVES_EXAMINED)
            .find_map(blames_own_wave)
        {
            sides.push(side);
            let masked = threads_in(spinners, |wave| wave.unfinished() & !wave.active);
            let masked = doing("thread", masked, "waits", "wait");
            let reason = format!(
                ", while {masked} {place} for the rest of the wave. The write that would end the loop is never reached"
            );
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
