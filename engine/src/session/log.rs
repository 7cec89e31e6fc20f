//! The accesses, fences and barriers of one unbroken stretch of steps, in 44 bytes each.

use std::borrow::Cow;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::finding::{Address, Side, Space};
use crate::machine::{Access, Action, Event};
use crate::word::Word;

/// Past this the log drops its oldest entries, and records them again if the session goes back there.
pub const MAX_LOG_ENTRIES: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    /// Seeking this step shows the event just done.
    pub step: u64,
    pub event: Event,
}

impl Entry {
    pub fn access(&self) -> Option<&Access> {
        match &self.event.action {
            Action::Access(access) => Some(access),
            _ => None,
        }
    }

    /// The word that it accesses, or that an inactive pixel would have written.
    pub fn address(&self) -> Option<Address> {
        match &self.event.action {
            Action::Access(access) | Action::Suppressed(access) => access.address,
            _ => None,
        }
    }

    /// Whether the event is one that other threads could notice.
    pub fn is_notable(event: &Event) -> bool {
        !matches!(event.action, Action::Local | Action::Finish)
    }
}

/// What varies between the events of one instruction. The rest is in a shared template.
struct Record {
    step: u32,
    thread: u32,
    template: u32,
    address: Address,
    /// An access's old value, operand, comparand, new value and result; otherwise the wave's lanes.
    values: [u32; 5],
}

/// The address of a record that accesses nothing.
const NOWHERE: Address = Address { space: Space::Counter(u16::MAX), word: 0 };

pub(super) struct Log {
    capacity: usize,
    /// Every step after `start`, up to and including `end`, was offered.
    start: u64,
    end: u64,
    records: VecDeque<Record>,
    templates: Templates,
    /// Accesses to each word of each UAV, among the first `counted` records.
    counts: Vec<Vec<u32>>,
    counted: usize,
}

impl Log {
    pub fn new(capacity: usize) -> Log {
        let (records, templates) = (VecDeque::new(), Templates::default());
        Log { capacity, start: 0, end: 0, records, templates, counts: Vec::new(), counted: 0 }
    }

    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn restart(&mut self, step: u64) {
        *self = Log { start: step, end: step, ..Log::new(self.capacity) };
    }

    pub fn record(&mut self, step: u64, event: &Event) {
        if step <= self.end {
            return;
        }
        self.end = step;
        if !Entry::is_notable(event) {
            return;
        }
        if self.records.len() == self.capacity {
            self.drop_oldest();
        }
        self.records.push_back(self.templates.pack(step, *event));
    }

    fn drop_oldest(&mut self) {
        if self.counted > 0 {
            self.counted -= 1;
            self.count(0, -1);
        }
        self.start = self.records.pop_front().map_or(self.start, |oldest| oldest.step.into());
    }

    pub fn forget_after(&mut self, step: u64) {
        self.count_contention_through(step);
        self.records.truncate(self.counted);
        self.end = step;
    }

    /// How many entries there are up to and including that step.
    pub fn count_through(&self, step: u64) -> usize {
        self.records.partition_point(|record| u64::from(record.step) <= step)
    }

    pub fn entry(&self, index: usize) -> Entry {
        self.templates.unpack(&self.records[index])
    }

    pub fn touching(&self, address: Address) -> impl Iterator<Item = usize> {
        self.records.iter().enumerate().filter(move |(_, record)| record.address == address).map(|(index, _)| index)
    }

    /// The step of that side's last access to a word, at or before `through`.
    pub fn latest(&self, address: Address, side: Side, through: u64) -> Option<u64> {
        let line = |record: &Record| self.templates.events[record.template as usize].line;
        let mut earlier = self.records.range(..self.count_through(through));
        let found = earlier.rfind(|r| r.thread == side.thread && r.address == address && line(r) == side.line)?;
        Some(found.step.into())
    }

    pub fn count_contention_through(&mut self, step: u64) {
        let wanted = self.count_through(step);
        (self.counted..wanted).for_each(|index| self.count(index, 1));
        (wanted..self.counted).for_each(|index| self.count(index, -1));
        self.counted = wanted;
    }

    fn count(&mut self, index: usize, change: i32) {
        if let Address { space: Space::Uav(uav), word } = self.records[index].address {
            let count = grown(grown(&mut self.counts, uav.into()), word as usize);
            *count = count.wrapping_add_signed(change);
        }
    }

    pub fn contention(&self, space: Space) -> Cow<'_, [u32]> {
        if let Space::Uav(uav) = space {
            return Cow::Borrowed(self.counts.get(usize::from(uav)).map_or(&[], Vec::as_slice));
        }
        // Counts for every group's shared memory could outweigh the log, so they are made on demand.
        let mut counts = Vec::new();
        for record in self.records.range(..self.counted).filter(|record| record.address.space == space) {
            *grown(&mut counts, record.address.word as usize) += 1;
        }
        Cow::Owned(counts)
    }
}

fn grown<T: Default>(items: &mut Vec<T>, index: usize) -> &mut T {
    if index >= items.len() {
        items.resize_with(index + 1, T::default);
    }
    &mut items[index]
}

/// The distinct events that remain once thread, address and values are taken out.
#[derive(Default)]
struct Templates {
    events: Vec<Event>,
    numbers: FxHashMap<Event, u32>,
    latest: u32,
}

impl Templates {
    fn pack(&mut self, step: u64, mut event: Event) -> Record {
        use std::mem::take;
        let thread = take(&mut event.thread);
        let (address, values) = match &mut event.action {
            Action::Access(access) => {
                (access.address.take().unwrap_or(NOWHERE), values(access).map(|word| take(&mut word.bits)))
            }
            _ => {
                let lanes = take(&mut event.lanes);
                (NOWHERE, [lanes as u32, (lanes >> 32) as u32, 0, 0, 0])
            }
        };
        Record { step: u32::try_from(step).unwrap_or(u32::MAX), thread, template: self.number(event), address, values }
    }

    fn number(&mut self, template: Event) -> u32 {
        if self.events.get(self.latest as usize) != Some(&template) {
            self.latest = *self.numbers.entry(template).or_insert_with(|| {
                self.events.push(template);
                self.events.len() as u32 - 1
            });
        }
        self.latest
    }

    fn unpack(&self, record: &Record) -> Entry {
        let mut event = Event { thread: record.thread, ..self.events[record.template as usize] };
        match &mut event.action {
            Action::Access(access) => {
                access.address = Some(record.address).filter(|&address| address != NOWHERE);
                values(access).into_iter().zip(record.values).for_each(|(word, bits)| word.bits = bits);
            }
            _ => event.lanes = u64::from(record.values[0]) | u64::from(record.values[1]) << 32,
        }
        Entry { step: record.step.into(), event }
    }
}

fn values(access: &mut Access) -> [&mut Word; 5] {
    [&mut access.old, &mut access.operand, &mut access.compare, &mut access.new, &mut access.result]
}
