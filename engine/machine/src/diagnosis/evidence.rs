//! The races that were seen between a finding's lines, and the causes that they fit.

use rustc_hash::FxHashMap;

use super::model::{Cause, Update};
use super::suspects::Suspects;
use super::update::{self, Rewrite};
use crate::machine::AccessKind;
use crate::machine::code::Code;
use lanewise_program::finding::{Address, Finding};

#[derive(Clone, Copy, Default)]
pub(super) struct RaceSide {
    pub thread: u32,
    pub pc: u32,
    /// The rewrite of this word that the access is one half of.
    pub rewrite: Option<Rewrite>,
    /// How many turns its wave has made of the loops around both lines.
    pub turn: u32,
}

impl RaceSide {
    pub fn update(&self) -> Option<Update> {
        match self.rewrite? {
            Rewrite::Update(update) => Some(update),
            Rewrite::Swap { .. } => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Race {
    pub address: Address,
    /// The earlier access, then the later.
    pub sides: [RaceSide; 2],
}

/// One end of a hand-over.
#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub pc: u32,
    pub address: Address,
    /// A wide enough fence stands between it and the racing access.
    pub is_fenced: bool,
}

#[derive(Default)]
pub(super) struct Evidence {
    /// The first race that fits each cause, whether or not an earlier cause fits it too.
    pub races: FxHashMap<Cause, Race>,
    /// The release and the acquire of the race that lacks a fence.
    pub hand_over: Option<[Signal; 2]>,
    /// Some race would be left even if every hand-over had its fences.
    pub outlasts_fences: bool,
    /// Some race's order is not fixed by lockstep, or is fixed without being meant.
    escapes_lockstep: bool,
    /// Two threads swap values with one word at once, by the same load and store.
    pub has_swaps: bool,
    pub within_a_turn: bool,
    pub with_next_turn: bool,
    /// A barrier that stands between the two accesses, but does not cover their memory.
    pub wrong_barrier: Option<u32>,
}

impl Evidence {
    pub fn is_empty(&self) -> bool {
        self.races.is_empty()
    }

    /// Adds the finding's own race, for what the traces were too short to see. Its instructions are told from the text.
    pub fn add_finding(&mut self, suspects: &Suspects, finding: &Finding) -> Option<()> {
        let address = finding.address?;
        let &[first, second] = &finding.sides[..] else {
            return None;
        };
        let layout = &suspects.code.layout;
        let is_across_groups =
            layout.order_group(first.thread) != layout.order_group(second.thread);
        self.escapes_lockstep |= is_across_groups || self.is_empty();
        let is_news = is_across_groups && !self.races.contains_key(&Cause::AcrossGroups);
        if !self.is_empty() && !is_news {
            return None;
        }
        let [earlier, later] = [first, second].map(|it| suspects.on_line(it.line, address.space));
        let writes = |pc: u32| suspects.kind(pc) != AccessKind::Load;
        let pairs = earlier
            .iter()
            .flat_map(|&a| later.iter().map(move |&b| [a, b]));
        let pcs = pairs.into_iter().find(|&[a, b]| writes(a) || writes(b))?;
        let side = |thread, pc, on_line: &[u32]| RaceSide {
            thread,
            pc,
            rewrite: update::apparent(suspects, on_line)
                .filter(|_| self.is_empty())
                .map(Rewrite::Update),
            turn: 0,
        };
        let sides = [
            side(first.thread, pcs[0], &earlier),
            side(second.thread, pcs[1], &later),
        ];
        self.add(suspects, Race { address, sides });
        Some(())
    }

    /// The first cause that fits any race, and such a race.
    pub fn cause(&self) -> Option<(Cause, &Race)> {
        let is_luck = |cause| {
            self.outlasts_fences && matches!(cause, Cause::NotCoherent | Cause::MissingFence)
        };
        let races = self.races.iter().map(|(&cause, race)| (cause, race));
        races
            .filter(|&(cause, _)| !is_luck(cause))
            .min_by_key(|&(cause, _)| cause)
    }

    pub fn fits(&self, cause: Cause) -> bool {
        self.races.contains_key(&cause)
    }

    /// Whether the lanes of one wave make every pair of accesses in the order that the code gives them.
    pub fn is_hidden_by_lockstep(&self) -> bool {
        let cause = self.cause().map(|(cause, _)| cause);
        !self.escapes_lockstep
            && matches!(
                cause,
                Some(Cause::MissingBarrier | Cause::ConflictingWrites)
            )
    }

    /// Notes the causes that do not depend on hand-overs.
    pub fn add(&mut self, suspects: &Suspects, race: Race) {
        let code = suspects.code;
        let [a, b] = race.sides;
        if is_lost_update(suspects, &race) {
            self.races.entry(Cause::LostUpdate).or_insert(race);
        }
        self.has_swaps |= matches!(a.rewrite, Some(Rewrite::Swap { .. }))
            && a.rewrite == b.rewrite
            && a.turn == b.turn;
        let are_stores = [a, b]
            .iter()
            .all(|it| suspects.kind(it.pc) == AccessKind::Store);
        let cause = if code.layout.order_group(a.thread) != code.layout.order_group(b.thread) {
            Cause::AcrossGroups
        } else if are_stores {
            Cause::ConflictingWrites
        } else {
            self.within_a_turn |= a.turn == b.turn;
            self.with_next_turn |= a.turn != b.turn;
            Cause::MissingBarrier
        };
        self.races.entry(cause).or_insert(race);
        if !self.escapes_lockstep {
            let is_one_step = (a.pc == b.pc && a.turn == b.turn) || self.has_swaps;
            // Without an expectation, nothing says that the order which lockstep picks is the right one.
            let is_arbitrary = are_stores || suspects.are_alternatives(a.pc, b.pc);
            self.escapes_lockstep = wave_of(code, a.thread) != wave_of(code, b.thread)
                || is_one_step
                || (is_arbitrary && code.setup().expect.is_empty());
        }
    }
}

fn is_lost_update(suspects: &Suspects, race: &Race) -> bool {
    let [a, b] = race.sides;
    let (Some(first), Some(second)) = (a.update(), b.update()) else {
        return false;
    };
    // A sort or a scan rewrites a word from its neighbours, and hands it to another thread in a later round. Its
    // threads are meant to take turns, so they lack a barrier, and no atomic could do their work.
    let mixes_words = |update: Update| suspects.sources[&(update.store as u32)].decision.len() > 1;
    let is_same_round = first == second && a.turn == b.turn;
    let layout = &suspects.code.layout;
    let is_one_group = layout.order_group(a.thread) == layout.order_group(b.thread);
    is_same_round || !is_one_group || !(mixes_words(first) && mixes_words(second))
}

pub(super) fn wave_of(code: &Code, thread: u32) -> u32 {
    thread - code.layout.locate(thread).lane
}
