//! The fast path: all of a wave's accesses at one instruction, lanes in order, when nothing unusual is involved.
//!
//! It makes the same accesses as [`Machine::access`] would, one by one; tests hold it to that.

use super::code::{Bound, Code, Memory, MemoryOp};
use super::request::{Area, effect};
use super::wave::Wave;
use super::{AccessKind, Machine, lanes_of};
use crate::race::{Touch, Vantage};
use crate::word::Word;

/// Each lane's first word, if every access is defined, aligned and in bounds.
#[inline]
fn first_words(code: &Code, wave: &Wave, memory: &MemoryOp, lanes: u64) -> Option<(Area, [u32; 64])> {
    let site = &memory.site;
    let binding = match site.memory {
        Memory::View(Bound::Fixed(binding)) | Memory::Counter(Bound::Fixed(binding)) => binding,
        Memory::Shared(_) => None,
        _ => return None,
    };
    let sources = site.address.iter().chain(&memory.values).chain([&memory.compare]);
    if sources.fold(0, |undefined, &source| undefined | wave.registers.undefined(source)) & lanes != 0 {
        return None;
    }
    let (extent, last) = (code.extent(site.memory, binding), site.last_word());
    let [x, y, z] = site.address.map(|part| wave.registers.bits(code, part));
    let mut words = [0; 64];
    for lane in lanes_of(lanes).map(|lane| lane as usize) {
        let (Some(word), None) = extent.reach([x[lane], y[lane], z[lane]], last, last) else { return None };
        words[lane] = word - last;
    }
    Some((extent.area()?, words))
}

impl Machine {
    /// Makes a wave's accesses, if they are plain and no more than `most`. Stops after one that makes a finding.
    /// Returns how many it made, and the lane of the last.
    pub(crate) fn burst(&mut self, code: &Code, at: usize, index: u32, most: u64) -> Option<(u64, u32)> {
        let wave = &self.groups[at].waves[index as usize];
        let (pc, lanes) = (wave.pc, wave.pending());
        let memory = code.op(pc).memory()?;
        let count = u64::from(lanes.count_ones() * memory.site.words.count_ones());
        let untouched =
            (0..4).all(|word| wave.left[word] == if memory.site.words >> word & 1 == 1 { lanes } else { 0 });
        if !untouched || count > most || code.sharing.relaxed || code.sharing.hand_overs {
            return None;
        }
        let (area, words) = first_words(code, wave, memory, lanes)?;
        self.start(at, index);
        let group = &mut *self.groups[at];
        let (first, wave) = (code.layout.first_thread(group.id, index), &mut group.waves[index as usize]);
        let vantage =
            code.sharing.usage(area).can_race().then(|| Vantage::new(code, &group.order, area, self.device.order.now));
        let bank = self.device.bank(&mut group.shared, area);
        let touch = Touch::defined(memory, pc);
        let (mut made, mut changed, mut last, mut race) = (0, false, 0, None);
        'lanes: for lane in lanes_of(lanes) {
            last = lane;
            for nth in lanes_of(memory.site.words.into()) {
                let read = |source| Word::new(wave.registers.bits(code, source)[lane as usize]);
                let (word, operand) = (words[lane as usize] + nth, read(memory.values[nth as usize]));
                let old = bank.store.get(word);
                let (new, result) = effect(memory.kind, old, operand, read(memory.compare));
                if new != old {
                    bank.store.set(word, new);
                    changed = true;
                }
                made += 1;
                let touch = Touch { value: if memory.kind == AccessKind::Store { operand.bits } else { 0 }, ..touch };
                let rival = vantage.as_ref().and_then(|vantage| bank.shadow(word).access(vantage, first + lane, touch));
                let rival = rival.filter(|&rival| !self.log.knows_race(code.pass, pc, rival));
                race = rival.map(|rival| (rival, wave.request(code, lane, nth)));
                wave.take_result(
                    memory,
                    lane,
                    nth,
                    Word { cause: result.cause.first_used_at(code.op(pc).line), ..result },
                );
                if race.is_some() {
                    break 'lanes;
                }
            }
        }
        self.device.changes += u64::from(changed);
        if let Some((rival, request)) = race {
            self.report_race(code, at, first + last, &request, rival);
        }
        self.groups[at].waves[index as usize].finish_accesses(code, &mut self.signals);
        self.moved(code, at, index);
        self.find_work(code, at, index, false);
        Some((made, last))
    }
}
