//! Finds the races between a finding's lines in a few traces, and notes which causes they fit.
//!
//! Each trace is judged under two happens-before orders: the real one, and the one that there would be if every lock,
//! flag and ticket had its fences. A hand-over counts as the cause only if that second order leaves no race between
//! the lines in any trace. One that orders them only in some traces does so by luck.

use rustc_hash::FxHashMap;

use super::clocks::Clocks;
use super::evidence::{Evidence, Race, RaceSide, Signal, wave_of};
use super::model::Cause;
use super::suspects::Suspects;
use super::trace::{Step, StepKind, Trace, Traces};
use super::update::{self, Rewrite};
use crate::machine::request::Area;
use crate::machine::{AccessKind, lanes_of};
use crate::race::{AccessRole, AccessSummary, MemoryClass};
use lanewise_program::finding::{Address, Finding, Severity};
use lanewise_program::program::Sync;

/// Of one instruction's accesses to one word, the first and the latest few are kept.
const KEPT_OF_INSTRUCTION: usize = 4;
const KEPT_OF_WORD: usize = 32;

/// A fence joins vector clocks, which can have a node for each thread. So the walks for all of a scenario's findings
/// may visit this many nodes, and after that each gets only a few.
const SHARED_CLOCK_WORK: u64 = 4_000_000;
const LEAST_CLOCK_WORK: u64 = 20_000;

const FULL_FENCE: Sync = Sync {
    uglobal: true,
    ugroup: false,
    shared: true,
    threads: false,
};

pub(super) fn gather(suspects: &Suspects, traces: &Traces, finding: &Finding) -> Evidence {
    let mut evidence = Evidence::default();
    let walk = |trace: &Trace, evidence: &mut Evidence| {
        let spent = traces.clock_work.get();
        let most_work = SHARED_CLOCK_WORK
            .saturating_sub(spent)
            .max(LEAST_CLOCK_WORK);
        let work = Walk::new(suspects, trace, finding.severity).add_races_to(evidence, most_work);
        traces.clock_work.set(spent + work);
    };
    let witness = traces.witness(finding);
    let fixed = [
        witness.as_deref(),
        Some(traces.default_order()),
        traces.few_groups(),
    ];
    for trace in fixed.into_iter().flatten() {
        walk(trace, &mut evidence);
    }
    let is_open =
        |it: &Evidence| it.is_empty() || (suspects.may_hand_over() && !it.outlasts_fences);
    if is_open(&evidence) {
        for trace in traces.random_orders() {
            walk(trace, &mut evidence);
        }
    }
    evidence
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

    /// Gives what it spent on vector clocks.
    fn add_races_to(mut self, evidence: &mut Evidence, most_work: u64) -> u64 {
        let suspects = self.suspects;
        let rewrites = update::in_trace(suspects, self.steps, self.severity);
        for (index, &step) in self.steps.iter().enumerate() {
            if self.clock_work() > most_work {
                break;
            }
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
                        let record = self.record(index, value, rewrites.get(&index).copied());
                        self.access(address, record, evidence);
                    }
                    if self.real.has_hand_overs {
                        self.signal(step, address);
                    }
                }
            }
        }
        self.clock_work()
    }

    fn clock_work(&self) -> u64 {
        self.real.order.work + self.fenced.order.work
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

    fn record(&self, index: usize, value: Option<u32>, rewrite: Option<Rewrite>) -> Record {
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
                rewrite,
                turn,
            },
            summary,
            index,
            real_time: self.real.order.now,
            fenced_time: self.fenced.order.now,
        }
    }

    fn access(&mut self, address: Address, new: Record, evidence: &mut Evidence) {
        let code = self.suspects.code;
        let lines = self.suspects.lines;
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
        let earlier = old.side.thread;
        let later = new.side.thread;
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

#[cfg(test)]
mod tests {
    use lanewise_scenario::schedule::Schedule;

    use super::*;
    use crate::diagnosis::Diagnoser;
    use crate::explore::tests::load;
    use crate::run::Run;

    /// Each load decides a branch, so it may be a flag, and soon every thread's clock holds every other thread.
    const SORT_WITHOUT_BARRIERS: &str = "
        RWStructuredBuffer<uint> sorted;
        groupshared uint keys[2048];
        [numthreads(1024, 1, 1)] void main(uint id : SV_GroupIndex) {
            keys[id] = id * 7919 % 1021;
            keys[id + 1024] = id * 6007 % 1019;
            for (uint size = 2; size <= 2048; size *= 2) {
                for (uint gap = size / 2; gap > 0; gap /= 2) {
                    uint low = (id & ~(gap - 1)) * 2 | id & (gap - 1);
                    uint a = keys[low];
                    uint b = keys[low ^ gap];
                    if (a < b) {
                        keys[low] = b;
                        keys[low ^ gap] = a;
                    }
                }
            }
            sorted[id] = keys[id];
        }";

    #[test]
    fn large_vector_clocks_do_not_outgrow_the_budget() {
        let scenario = load(SORT_WITHOUT_BARRIERS);
        let mut run = Run::new(scenario.clone(), Schedule::default());
        run.advance(1_000_000).unwrap();
        let diagnoser = Diagnoser::new(scenario);
        let causes: Vec<_> = (run.findings().iter())
            .filter_map(|finding| diagnoser.diagnose(finding).cause)
            .collect();
        assert!(causes.contains(&Cause::MissingBarrier), "{causes:?}");
        let spent = diagnoser.traces().clock_work.get();
        assert!(
            (SHARED_CLOCK_WORK..3 * SHARED_CLOCK_WORK).contains(&spent),
            "{spent}"
        );
    }
}
