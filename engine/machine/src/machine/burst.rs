//! The fast paths: a wave's local instructions in a row, and all of its accesses at one instruction, lanes in order.
//!
//! They take the same steps as [`Machine::step_locally`] and [`Machine::access`] would; tests hold them to that.

use super::code::{Bound, Code, Memory, MemoryOp};
use super::perform::{Storage, perform};
use super::relaxed::Views;
use super::request::{Area, Place, Request, Returned, Target};
use super::store::Bank;
use super::wave::{State, Wave};
use super::{AccessKind, Machine, Work};
use crate::race::{AccessSummary, ConflictingAccess, RaceContext};
use lanewise_program::isa::AtomicOp;
use lanewise_program::lanes::{LaneMask, MAX_LANES, PerLane, lanes_of};
use lanewise_program::word::{Cause, Word};

/// The memory and each lane's first word, if the wave has made none of its accesses and all are defined and in bounds.
#[inline]
fn plan(
    code: &Code,
    wave: &Wave,
    memory: &MemoryOp,
    lanes: LaneMask,
) -> Option<(Area, PerLane<u32>)> {
    let site = &memory.site;
    if site.is_64_bit {
        return None;
    }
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
        .chain(&memory.compare[..1]);
    let undefined = sources.fold(0, |undefined, &source| {
        undefined | wave.registers.undefined(source)
    });
    if !untouched || undefined & lanes != 0 {
        return None;
    }
    let extent = code.extent(site.memory, binding);
    let bits = |part: usize| wave.registers.bits(code, site.address[part]);
    Some((
        extent.area()?,
        extent.resolve_all([bits(0), bits(1), bits(2)], lanes, site.last_word())?,
    ))
}

/// The accesses of some lanes to one word each.
struct Sweep<'a> {
    area: Area,
    bank: &'a mut Bank,
    context: Option<&'a RaceContext<'a>>,
    summary: AccessSummary,
    first_thread: u32,
    words: &'a PerLane<u32>,
    nth: u32,
    operands: &'a [u32],
    compares: &'a [u32],
    results: &'a mut PerLane<u32>,
    changed: &'a mut bool,
}

/// Why a sweep stopped after a lane's access.
struct Stop {
    lane: u32,
    result: Word,
    conflict: Option<ConflictingAccess>,
}

/// A sweep stays inside one area, and is never used under relaxed memory.
impl Storage for Sweep<'_> {
    #[inline(always)]
    fn get(&mut self, place: Place) -> Word {
        self.bank.store.get(place.word)
    }

    #[inline(always)]
    fn set(&mut self, place: Place, word: Word) {
        self.bank.store.set(place.word, word);
        *self.changed = true;
    }

    fn spoil(&mut self, _: Area, _: Cause) {
        unreachable!("a sweep is planned only when every address is good");
    }

    fn shared_areas(&self) -> u16 {
        0
    }

    #[inline(always)]
    fn change_views(&mut self, _: Area, _: impl FnOnce(&mut Views, u32)) {}
}

impl Sweep<'_> {
    /// Stops at a race or an undefined result. It is compiled once for each common kind of access.
    #[inline(always)]
    fn of_kind(&mut self, kind: AccessKind, lanes: LaneMask) -> Option<Stop> {
        for lane in lanes_of(lanes) {
            let word = self.words[lane as usize] + self.nth;
            let operand = self.operands[lane as usize];
            let request = Request {
                pc: self.summary.pc,
                kind,
                target: Target::Word(Place {
                    area: self.area,
                    word,
                }),
                operand: Word::new(operand),
                compare: Word::new(self.compares[lane as usize]),
                high: None,
                fault: None,
            };
            let result = perform(self, &request, None).low.result;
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

    fn run(&mut self, kind: AccessKind, lanes: LaneMask) -> Option<Stop> {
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
        let wave = &mut self.groups[at].waves[index as usize];
        let mut steps = 0;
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
        let pc = wave.pc;
        let lanes = wave.pending();
        let count = wave.accesses_left();
        if count > most || code.sharing.relaxed || code.sharing.release_acquire {
            return None;
        }
        let memory = code.memory_op(pc);
        let (area, words) = plan(code, wave, memory, lanes)?;
        self.start(at, index);
        let group = &mut *self.groups[at];
        let first_thread = code.layout.first_thread(group.id, index);
        let wave = &mut group.waves[index as usize];
        let can_race = code.sharing.usage(area).can_race();
        let context =
            can_race.then(|| code.race_context(&group.order, area, self.device.order.now));
        let bank = self.device.bank(&mut group.shared, area);
        let mut results = [0; MAX_LANES];
        let mut changed = false;
        let mut last = 0;
        let mut race = None;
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
                area,
                bank,
                context: context.as_ref(),
                summary: AccessSummary::defined(memory, pc),
                first_thread,
                words: &words,
                nth,
                operands: wave.registers.bits(code, memory.values[nth as usize]),
                compares: wave.registers.bits(code, memory.compare[0]),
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
                let returned = Returned {
                    low: result,
                    high: Word::ZERO,
                };
                wave.take_result(memory, lane, nth, returned.first_used_at(code.op(pc).line));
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
