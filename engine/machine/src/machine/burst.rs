//! The fast paths: a wave's local instructions in a row, and all of its accesses at one instruction, lanes in order.
//!
//! They take the same steps as [`Machine::step_locally`] and [`Machine::access`] would; tests hold them to that.

use super::code::{Bound, Code, Memory, MemoryOp};
use super::device::Bank;
use super::request::{Area, effect};
use super::wave::{State, Wave};
use super::{AccessKind, Machine, Work, lanes_of};
use crate::race::{AccessSummary, ConflictingAccess, RaceContext};
use lanewise_program::isa::AtomicOp;
use lanewise_program::word::Word;

/// The memory and each lane's first word, if the wave has made none of its accesses and all are defined and in bounds.
#[inline]
fn plan(code: &Code, wave: &Wave, memory: &MemoryOp, lanes: u64) -> Option<(Area, [u32; 64])> {
    let site = &memory.site;
    let binding = match site.memory {
        Memory::View(Bound::Fixed(binding)) | Memory::Counter(Bound::Fixed(binding)) => binding,
        Memory::Shared(_) => None,
        _ => return None,
    };
    let untouched = (0..4).all(|word| {
        wave.left[word]
            == if site.words >> word & 1 == 1 {
                lanes
            } else {
                0
            }
    });
    let sources = site
        .address
        .iter()
        .chain(&memory.values)
        .chain([&memory.compare]);
    if !untouched
        || sources.fold(0, |undefined, &source| {
            undefined | wave.registers.undefined(source)
        }) & lanes
            != 0
    {
        return None;
    }
    let (extent, bits) = (code.extent(site.memory, binding), |part: usize| {
        wave.registers.bits(code, site.address[part])
    });
    Some((
        extent.area()?,
        extent.resolve_all([bits(0), bits(1), bits(2)], lanes, site.last_word())?,
    ))
}

/// The accesses of some lanes to one word each.
struct Sweep<'a> {
    bank: &'a mut Bank,
    context: Option<&'a RaceContext<'a>>,
    summary: AccessSummary,
    first_thread: u32,
    words: &'a [u32; 64],
    nth: u32,
    operands: &'a [u32],
    compares: &'a [u32],
    results: &'a mut [u32; 64],
    changed: &'a mut bool,
}

/// Why a sweep stopped after a lane's access.
struct Stop {
    lane: u32,
    result: Word,
    conflict: Option<ConflictingAccess>,
}

impl Sweep<'_> {
    /// Stops at a race or an undefined result. It is compiled once for each common kind of access.
    #[inline(always)]
    fn of_kind(&mut self, kind: AccessKind, lanes: u64) -> Option<Stop> {
        for lane in lanes_of(lanes) {
            let (word, operand) = (
                self.words[lane as usize] + self.nth,
                self.operands[lane as usize],
            );
            let old = self.bank.store.get(word);
            let (new, result) = effect(
                kind,
                old,
                Word::new(operand),
                Word::new(self.compares[lane as usize]),
            );
            if new != old {
                self.bank.store.set(word, new);
                *self.changed = true;
            }
            self.results[lane as usize] = result.bits;
            let mut conflict = None;
            if let Some(context) = self.context {
                let summary = AccessSummary {
                    value: if kind == AccessKind::Store {
                        operand
                    } else {
                        0
                    },
                    ..self.summary
                };
                conflict =
                    self.bank
                        .shadow(word)
                        .access(context, self.first_thread + lane, summary);
            }
            if conflict.is_some() || !result.is_defined() {
                return Some(Stop {
                    lane,
                    result,
                    conflict,
                });
            }
        }
        None
    }

    fn run(&mut self, kind: AccessKind, lanes: u64) -> Option<Stop> {
        match kind {
            AccessKind::Load => self.of_kind(AccessKind::Load, lanes),
            AccessKind::Store => self.of_kind(AccessKind::Store, lanes),
            AccessKind::Atomic(AtomicOp::Iadd) => {
                self.of_kind(AccessKind::Atomic(AtomicOp::Iadd), lanes)
            }
            _ => self.of_kind(kind, lanes),
        }
    }
}

impl Machine {
    /// Takes up to `most` local steps of the wave in hand, stopping when it has something to tell. Returns how many.
    #[inline]
    pub(crate) fn run_locally(&mut self, code: &Code, most: u64) -> u64 {
        let Some(Work::Wave {
            at,
            wave: index,
            rest,
        }) = self.work
        else {
            return 0;
        };
        let (wave, mut steps) = (&mut self.groups[at].waves[index as usize], 0);
        while steps < most && wave.state == State::Local && self.signals.is_empty() {
            wave.step(code, &mut self.signals);
            steps += 1;
        }
        self.moved(code, at, index);
        self.find_work(code, at, index, rest);
        steps
    }

    /// Makes a wave's accesses, if they are plain and no more than `most`. Stops after one that makes a new finding.
    /// Returns how many it made, and the lane of the last.
    pub(crate) fn burst(
        &mut self,
        code: &Code,
        at: usize,
        index: u32,
        most: u64,
    ) -> Option<(u64, u32)> {
        let wave = &self.groups[at].waves[index as usize];
        let (pc, lanes, count) = (wave.pc, wave.pending(), wave.accesses_left());
        if count > most || code.sharing.relaxed || code.sharing.release_acquire {
            return None;
        }
        let memory = code.memory_op(pc);
        let (area, words) = plan(code, wave, memory, lanes)?;
        self.start(at, index);
        let group = &mut *self.groups[at];
        let (first_thread, wave) = (
            code.layout.first_thread(group.id, index),
            &mut group.waves[index as usize],
        );
        let can_race = code.sharing.usage(area).can_race();
        let context =
            can_race.then(|| RaceContext::new(code, &group.order, area, self.device.order.now));
        let bank = self.device.bank(&mut group.shared, area);
        let (mut results, mut changed, mut last, mut race) = ([0; 64], false, 0, None);
        while wave.pending() != 0 && race.is_none() {
            // A lane with several words takes them all before the next lane goes.
            let pending = wave.pending();
            let mut swept = if memory.site.words.is_power_of_two() {
                pending
            } else {
                1 << pending.trailing_zeros()
            };
            let nth = wave.next_word(pending.trailing_zeros());
            let mut sweep = Sweep {
                bank,
                context: context.as_ref(),
                summary: AccessSummary::defined(memory, pc),
                first_thread,
                words: &words,
                nth,
                operands: wave.registers.bits(code, memory.values[nth as usize]),
                compares: wave.registers.bits(code, memory.compare),
                results: &mut results,
                changed: &mut changed,
            };
            let stop = sweep.run(memory.kind, swept);
            last = stop.as_ref().map_or(swept.ilog2(), |stop| stop.lane);
            if let Some(Stop {
                lane,
                result,
                conflict,
            }) = stop
            {
                let conflict =
                    conflict.filter(|&conflict| !self.log.knows_race(code.pass, pc, conflict));
                race = conflict.map(|conflict| (conflict, wave.request(code, lane, nth)));
                wave.take_result(
                    memory,
                    lane,
                    nth,
                    Word {
                        cause: result.cause.first_used_at(code.op(pc).line),
                        ..result
                    },
                );
                swept &= (1 << lane) - 1;
            }
            wave.left[nth as usize] &= !swept;
            if let Some(row) = memory.results[nth as usize] {
                wave.registers.set_lanes(row, swept, &results);
            }
        }
        let made = count - wave.accesses_left();
        self.device.changes += u64::from(changed);
        if let Some((conflict, request)) = race {
            self.report_race(code, at, first_thread + last, &request, conflict);
        }
        self.groups[at].waves[index as usize].finish_accesses(code, &mut self.signals);
        self.moved(code, at, index);
        self.find_work(code, at, index, false);
        Some((made, last))
    }
}
