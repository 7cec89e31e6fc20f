//! Finds the races between a finding's lines in a few traces, and notes which causes they fit.
//!
//! Each trace is judged under two happens-before orders: the real one, and the one that there would be if every lock,
//! flag and ticket had its fences. A hand-over counts as the cause only if that second order leaves no race between
//! the lines in any trace. One that orders them only in some traces does so by luck.

use rustc_hash::FxHashMap;

use super::suspects::Suspects;
use super::trace::{Step, StepKind, Trace, Traces};
use super::{Cause, Update};
use crate::machine::code::Code;
use crate::machine::request::Area;
use crate::machine::{AccessKind, lanes_of};
use crate::race::{AccessRole, AccessSummary, GroupOrder, MemoryClass, Order};
use lanewise_program::finding::{Address, Finding, Severity};
use lanewise_program::program::Sync;

/// Of one instruction's accesses to one word, the first and the latest few are kept.
const KEPT_OF_INSTRUCTION: usize = 4;
const KEPT_OF_WORD: usize = 32;

const FULL_FENCE: Sync = Sync {
    uglobal: true,
    ugroup: false,
    shared: true,
    threads: false,
};

#[derive(Clone, Copy, Default)]
pub(super) struct RaceSide {
    pub thread: u32,
    pub pc: u32,
    /// The update of this word that the access is one half of.
    pub update: Option<Update>,
    /// How many turns its wave has made of the loops around both lines.
    turn: u32,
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
    races: FxHashMap<Cause, Race>,
    /// The release and the acquire of the race that lacks a fence.
    pub hand_over: Option<[Signal; 2]>,
    /// Some race would be left even if every hand-over had its fences.
    outlasts_fences: bool,
    /// Some race's order is not fixed by lockstep, or is fixed without being meant.
    escapes_lockstep: bool,
    pub within_a_turn: bool,
    pub with_next_turn: bool,
    /// A barrier that stands between the two accesses, but does not cover their memory.
    pub wrong_barrier: Option<u32>,
}

impl Evidence {
    pub fn gather(suspects: &Suspects, traces: &Traces, finding: &Finding) -> Evidence {
        let mut evidence = Evidence::default();
        let witness = traces.witness(finding);
        let fixed = [
            witness.as_deref(),
            Some(traces.default_order()),
            traces.few_groups(),
        ];
        for trace in fixed.into_iter().flatten() {
            Walk::new(suspects, trace, finding.severity).add_races_to(&mut evidence);
        }
        let is_open =
            |it: &Evidence| it.is_empty() || (suspects.may_hand_over() && !it.outlasts_fences);
        if is_open(&evidence) {
            for trace in traces.random_orders() {
                Walk::new(suspects, trace, finding.severity).add_races_to(&mut evidence);
            }
        }
        evidence
    }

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
            update: super::update::apparent(suspects, on_line).filter(|_| self.is_empty()),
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
    fn add(&mut self, suspects: &Suspects, race: Race) {
        let code = suspects.code;
        let [a, b] = race.sides;
        if is_lost_update(suspects, &race) {
            self.races.entry(Cause::LostUpdate).or_insert(race);
        }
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
            let is_one_step = a.pc == b.pc && a.turn == b.turn;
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
    let (Some(first), Some(second)) = (a.update, b.update) else {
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

fn wave_of(code: &Code, thread: u32) -> u32 {
    thread - code.layout.locate(thread).lane
}

/// A happens-before order, with the state of each group that the trace has shown.
struct Clocks<'a> {
    code: &'a Code,
    has_hand_overs: bool,
    order: Order,
    groups: FxHashMap<u32, GroupOrder>,
}

impl<'a> Clocks<'a> {
    fn new(code: &'a Code, has_hand_overs: bool) -> Clocks<'a> {
        Clocks {
            code,
            has_hand_overs,
            order: Order::default(),
            groups: FxHashMap::default(),
        }
    }

    fn of(&mut self, thread: u32) -> (&mut Order, &mut GroupOrder) {
        let layout = &self.code.layout;
        let id = thread / layout.group_size;
        let new = || {
            GroupOrder::new(
                layout.first_thread(id, 0),
                layout.group_size,
                self.has_hand_overs,
            )
        };
        (&mut self.order, self.groups.entry(id).or_insert_with(new))
    }

    fn fence(&mut self, first_thread: u32, lanes: u64, sync: Sync) {
        let (order, group) = self.of(first_thread);
        order.fence(group, lanes_of(lanes).map(|lane| first_thread + lane), sync);
    }

    fn pass_barrier(&mut self, thread: u32, sync: Sync) {
        let id = self.code.layout.order_group(thread);
        let (order, group) = self.of(thread);
        order.pass_barrier(group, id, sync);
    }

    fn acquire_and_release(&mut self, thread: u32, address: Address) {
        let id = self.code.layout.order_group(thread);
        let (order, group) = self.of(thread);
        order.acquire_and_release(group, id, thread, address);
    }

    fn orders(&mut self, class: MemoryClass, earlier: (u32, u32), thread: u32) -> bool {
        let layout = self.code.layout;
        self.of(thread)
            .1
            .happens_before(&layout, class, earlier, thread)
    }
}

/// An access on one of the finding's lines.
#[derive(Clone, Copy)]
struct Record {
    side: RaceSide,
    summary: AccessSummary,
    /// Its index in the trace.
    index: usize,
    real_time: u32,
    fenced_time: u32,
}

/// One pass over one trace.
struct Walk<'a> {
    suspects: &'a Suspects<'a>,
    steps: &'a [Step],
    severity: Severity,
    real: Clocks<'a>,
    /// The order that there would be if every hand-over had its fences, and every barrier covered all memory.
    fenced: Clocks<'a>,
    /// By a wave's first thread.
    turns: FxHashMap<u32, u32>,
    /// By group, the index of its latest barrier.
    barriers: FxHashMap<u32, usize>,
    records: FxHashMap<Address, Vec<Record>>,
}

impl<'a> Walk<'a> {
    fn new(suspects: &'a Suspects<'a>, trace: &'a Trace, severity: Severity) -> Walk<'a> {
        let code = suspects.code;
        let pass = code.pass as u32;
        let start = trace.steps.partition_point(|step| step.pass < pass);
        let end = trace.steps.partition_point(|step| step.pass <= pass);
        Walk {
            suspects,
            steps: &trace.steps[start..end],
            severity,
            real: Clocks::new(
                code,
                code.sharing.release_acquire || suspects.may_hand_over(),
            ),
            fenced: Clocks::new(code, suspects.may_hand_over()),
            turns: FxHashMap::default(),
            barriers: FxHashMap::default(),
            records: FxHashMap::default(),
        }
    }

    fn add_races_to(mut self, evidence: &mut Evidence) {
        let suspects = self.suspects;
        let updates = super::update::in_trace(suspects, self.steps, self.severity);
        for (index, &step) in self.steps.iter().enumerate() {
            let thread = step.thread;
            match step.kind {
                StepKind::Fence(sync, lanes) => self.real.fence(thread, lanes, sync),
                StepKind::Barrier(sync) => {
                    self.real.pass_barrier(thread, sync);
                    self.fenced.pass_barrier(thread, FULL_FENCE);
                    self.barriers
                        .insert(suspects.code.layout.order_group(thread), index);
                }
                StepKind::LoopEnd if suspects.loop_ends.contains(&step.pc) => {
                    *self.turns.entry(thread).or_default() += 1;
                }
                StepKind::LoopEnd => {}
                StepKind::Access(address, value) => {
                    if suspects.accesses.contains(&step.pc) {
                        let record = self.record(index, value, updates.get(&index).copied());
                        self.access(address, record, evidence);
                    }
                    if self.real.has_hand_overs {
                        self.signal(step, address);
                    }
                }
            }
        }
    }

    fn signal(&mut self, Step { thread, pc, .. }: Step, address: Address) {
        match self.suspects.kind(pc) {
            AccessKind::Atomic(_) => self.real.acquire_and_release(thread, address),
            AccessKind::Store => self.real.order.end_release_sequence(address),
            AccessKind::Load => {}
        }
        let releases = self.suspects.releases.contains(&pc);
        let acquires = self.suspects.acquires.contains(&pc);
        if releases {
            self.fenced.fence(thread, 1, FULL_FENCE);
        }
        if releases || acquires {
            self.fenced.acquire_and_release(thread, address);
        }
        if acquires {
            self.fenced.fence(thread, 1, FULL_FENCE);
        }
    }

    fn record(&self, index: usize, value: Option<u32>, update: Option<Update>) -> Record {
        let code = self.suspects.code;
        let Step { thread, pc, .. } = self.steps[index];
        let mut summary = AccessSummary::defined(code.memory_op(pc), pc);
        match (summary.role, value) {
            (AccessRole::Store, Some(value)) => summary.value = value,
            (AccessRole::Store, None) => summary.role = AccessRole::StoreUndefined,
            _ => {}
        }
        let turn = self.turns.get(&wave_of(code, thread)).copied().unwrap_or(0);
        Record {
            side: RaceSide {
                thread,
                pc,
                update,
                turn,
            },
            summary,
            index,
            real_time: self.real.order.now,
            fenced_time: self.fenced.order.now,
        }
    }

    fn access(&mut self, address: Address, new: Record, evidence: &mut Evidence) {
        let (code, lines) = (self.suspects.code, self.suspects.lines);
        let mut records = std::mem::take(self.records.entry(address).or_default());
        for old in records.iter().rev() {
            let spans_lines =
                lines[0] == lines[1] || code.op(old.side.pc).line != code.op(new.side.pc).line;
            if spans_lines && old.summary.conflicts_with(new.summary) == Some(self.severity) {
                self.judge(address, old, &new, evidence);
            }
        }
        let alike = || (0..records.len()).filter(|&at| records[at].side.pc == new.side.pc);
        let dropped = match alike().count() {
            KEPT_OF_INSTRUCTION.. => alike().nth(1),
            _ => (records.len() >= KEPT_OF_WORD).then_some(0),
        };
        if let Some(at) = dropped {
            records.remove(at);
        }
        records.push(new);
        self.records.insert(address, records);
    }

    /// Adds two conflicting accesses to the evidence, unless they are ordered.
    fn judge(&mut self, address: Address, old: &Record, new: &Record, evidence: &mut Evidence) {
        let code = self.suspects.code;
        let class = code.sharing.memory_class(Area::of(address.space));
        let (earlier, later) = (old.side.thread, new.side.thread);
        if self.real.orders(class, (earlier, old.real_time), later) {
            return;
        }
        let race = Race {
            address,
            sides: [old.side, new.side],
        };
        evidence.add(self.suspects, race);

        let group = code.layout.order_group(later);
        let is_one_group = code.layout.order_group(earlier) == group;
        let coherent = match class {
            MemoryClass::Shared => MemoryClass::Shared,
            MemoryClass::Uav | MemoryClass::Coherent => MemoryClass::Coherent,
        };
        let barrier = self.barriers.get(&group).copied();
        if let Some(barrier) = barrier.filter(|&at| is_one_group && at > old.index) {
            evidence.wrong_barrier.get_or_insert(self.steps[barrier].pc);
        } else if self.real.orders(coherent, (earlier, old.real_time), later) {
            evidence.races.entry(Cause::NotCoherent).or_insert(race);
        } else if !self
            .fenced
            .orders(coherent, (earlier, old.fenced_time), later)
        {
            evidence.outlasts_fences = true;
        } else if !evidence.fits(Cause::MissingFence) {
            evidence.races.insert(Cause::MissingFence, race);
            evidence.hand_over = self.hand_over(old, new, class, is_one_group);
        }
    }

    /// The first release after the earlier access, and the last acquire before the later one.
    fn hand_over(
        &self,
        old: &Record,
        new: &Record,
        class: MemoryClass,
        is_one_group: bool,
    ) -> Option<[Signal; 2]> {
        let layout = &self.suspects.code.layout;
        let between = &self.steps[old.index..new.index];
        // A thread of the same group can signal for another, with a barrier between them.
        let distance = |step: &Step, side: RaceSide| {
            let is_mate = layout.order_group(step.thread) == layout.order_group(side.thread);
            is_mate.then_some(step.thread != side.thread)
        };
        let signals = |side: RaceSide, is_release: bool| {
            let wanted = if is_release {
                &self.suspects.releases
            } else {
                &self.suspects.acquires
            };
            between
                .iter()
                .enumerate()
                .filter_map(move |(at, step)| match step.kind {
                    StepKind::Access(address, _) if wanted.contains(&step.pc) => {
                        let is_atomic =
                            matches!(self.suspects.kind(step.pc), AccessKind::Atomic(_));
                        Some(((!is_atomic, distance(step, side)?), at, address))
                    }
                    _ => None,
                })
        };
        let acquires: Vec<_> = signals(new.side, false).collect();
        let acquired: rustc_hash::FxHashSet<Address> = acquires.iter().map(|it| it.2).collect();
        let releases = signals(old.side, true);
        let (_, release, word) =
            releases.min_by_key(|&(_, at, address)| (!acquired.contains(&address), at))?;
        let acquires = acquires.into_iter().rev();
        let (_, acquire, acquired_word) =
            acquires.min_by_key(|&(rank, _, address)| (address != word, rank))?;

        let has_fence = |steps: &[Step], thread: u32| {
            steps.iter().any(|step| {
                let (sync, is_passed) = match step.kind {
                    StepKind::Fence(sync, lanes) => (
                        sync,
                        lanes_of(lanes).any(|lane| step.thread + lane == thread),
                    ),
                    StepKind::Barrier(sync) => (
                        sync,
                        layout.order_group(step.thread) == layout.order_group(thread),
                    ),
                    _ => return false,
                };
                is_passed && class.covered_by(sync) && (is_one_group || sync.uglobal)
            })
        };
        Some([
            Signal {
                pc: between[release].pc,
                address: word,
                is_fenced: has_fence(&between[..release], old.side.thread),
            },
            Signal {
                pc: between[acquire].pc,
                address: acquired_word,
                is_fenced: has_fence(&between[acquire..], between[acquire].thread),
            },
        ])
    }
}
