//! The accesses, fences and barriers of one unbroken stretch of steps, in 48 bytes each.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use lanewise_machine::machine::{Access, Action, Event};
use lanewise_program::finding::{Address, Side, Space};
use lanewise_program::word::Word;

/// Past this the log drops its oldest entries, and records them again if the session goes back there.
pub const MAX_LOG_ENTRIES: usize = 1 << 20;

/// A log that grows this long takes all its room at once, as copying a long one would hold up the page.
const RESERVED_FROM: usize = 1 << 15;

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
    /// It is the second record of a 64-bit atomic, which only a question about its own word finds.
    is_high_word: bool,
    address: Address,
    /// An access's old value, operand, comparand, new value and result; otherwise the wave's lanes.
    values: [u32; 5],
}

/// The address of a record that accesses nothing.
const NOWHERE: Address = Address {
    space: Space::Counter(u16::MAX),
    word: 0,
};

pub(super) struct Log {
    capacity: usize,
    /// Every step after `start`, up to and including `end`, was offered.
    start: u64,
    end: u64,
    records: VecDeque<Record>,
    templates: Templates,
    contention: RefCell<Contention>,
    /// The answer of the last search for a word, which the next steps extend.
    touching: RefCell<Option<Touching>>,
}

/// Brought up to date only when it is asked for, as a jump may pass a million records.
#[derive(Default)]
struct Contention {
    /// Accesses to each word of each UAV, among the first `counted` records.
    counts: Vec<Vec<u32>>,
    counted: usize,
}

impl Contention {
    fn count(&mut self, record: &Record, change: i32) {
        if let Address {
            space: Space::Uav(uav),
            word,
        } = record.address
        {
            let count = grown(grown(&mut self.counts, uav.into()), word as usize);
            *count = count.wrapping_add_signed(change);
        }
    }

    fn move_to(&mut self, wanted: usize, records: &VecDeque<Record>) {
        let change = if wanted < self.counted { -1 } else { 1 };
        records
            .range(wanted.min(self.counted)..wanted.max(self.counted))
            .for_each(|record| self.count(record, change));
        self.counted = wanted;
    }
}

struct Touching {
    address: Address,
    /// Among the first `searched` records.
    found: Rc<Vec<usize>>,
    searched: usize,
}

impl Log {
    pub fn new(capacity: usize) -> Log {
        let (records, templates, contention, touching) = Default::default();
        Log {
            capacity,
            start: 0,
            end: 0,
            records,
            templates,
            contention,
            touching,
        }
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
        *self = Log {
            start: step,
            end: step,
            ..Log::new(self.capacity)
        };
    }

    /// `high_word` is what the latest access did to its second word, if it had one.
    pub fn record(&mut self, step: u64, event: &Event, high_word: Option<&Access>) {
        if step <= self.end {
            return;
        }
        self.end = step;
        if !Entry::is_notable(event) {
            return;
        }
        let record = self.templates.pack(step, *event);
        self.push(record);
        if let (Action::Access(_), Some(&access)) = (event.action, high_word) {
            let record = self.templates.pack(
                step,
                Event {
                    action: Action::Access(access),
                    ..*event
                },
            );
            self.push(Record {
                is_high_word: true,
                ..record
            });
        }
    }

    fn push(&mut self, record: Record) {
        if self.records.len() == self.capacity {
            self.drop_oldest();
        } else if self.records.len() == RESERVED_FROM {
            self.records.reserve_exact(self.capacity - RESERVED_FROM);
        }
        self.records.push_back(record);
    }

    fn drop_oldest(&mut self) {
        let (Some(oldest), contention) = (self.records.pop_front(), self.contention.get_mut())
        else {
            return;
        };
        if contention.counted > 0 {
            contention.counted -= 1;
            contention.count(&oldest, -1);
        }
        (self.start, *self.touching.get_mut()) = (oldest.step.into(), None);
    }

    pub fn forget_after(&mut self, step: u64) {
        let kept = self.count_through(step);
        let contention = self.contention.get_mut();
        contention.move_to(kept.min(contention.counted), &self.records);
        self.records.truncate(kept);
        (self.end, *self.touching.get_mut()) = (step, None);
    }

    /// How many entries there are up to and including that step.
    pub fn count_through(&self, step: u64) -> usize {
        self.records
            .partition_point(|record| u64::from(record.step) <= step)
    }

    pub fn entry(&self, index: usize) -> Entry {
        self.templates.unpack(&self.records[index])
    }

    /// The entry, unless it is the high word of the one before.
    pub fn event_entry(&self, index: usize) -> Option<Entry> {
        (!self.records[index].is_high_word).then(|| self.entry(index))
    }

    /// What the 64-bit atomic of a step did to its high word.
    pub fn high_word(&self, step: u64) -> Option<Access> {
        let record = self.records.get(self.count_through(step).checked_sub(1)?)?;
        let is_wanted = record.is_high_word && u64::from(record.step) == step;
        is_wanted
            .then(|| self.templates.unpack(record))?
            .access()
            .copied()
    }

    /// The indices of the entries that access a word.
    pub fn touching(&self, address: Address) -> Rc<Vec<usize>> {
        let mut last = self.touching.borrow_mut();
        last.take_if(|last| last.address != address);
        let Touching {
            found, searched, ..
        } = last.get_or_insert_with(|| Touching {
            address,
            found: Rc::default(),
            searched: 0,
        });
        let unsearched = (*searched..).zip(self.records.range(*searched..));
        Rc::make_mut(found).extend(
            unsearched
                .filter(|(_, record)| record.address == address)
                .map(|(index, _)| index),
        );
        *searched = self.records.len();
        found.clone()
    }

    /// The accesses to a word among the last `window` entries up to that step, latest first.
    pub fn recent(
        &self,
        address: Address,
        through: u64,
        window: usize,
    ) -> impl Iterator<Item = Entry> {
        let earlier = self.records.range(..self.count_through(through)).rev();
        earlier
            .take(window)
            .filter(move |record| record.address == address)
            .map(|record| self.templates.unpack(record))
    }

    /// The step of that side's last access to a word, at or before `through`.
    pub fn latest(&self, address: Address, side: Side, through: u64) -> Option<u64> {
        let line = |record: &Record| self.templates.events[record.template as usize].line;
        let mut earlier = self.records.range(..self.count_through(through));
        let found = earlier
            .rfind(|r| r.thread == side.thread && r.address == address && line(r) == side.line)?;
        Some(found.step.into())
    }

    /// How often each word was accessed, up to and including that step.
    pub fn contention(&self, space: Space, step: u64) -> Vec<u32> {
        let wanted = self.count_through(step);
        if let Space::Uav(uav) = space {
            let mut contention = self.contention.borrow_mut();
            contention.move_to(wanted, &self.records);
            return contention
                .counts
                .get(usize::from(uav))
                .cloned()
                .unwrap_or_default();
        }
        // Counts for every group's shared memory could outweigh the log, so they are not kept.
        let mut counts = Vec::new();
        for record in self
            .records
            .range(..wanted)
            .filter(|record| record.address.space == space)
        {
            *grown(&mut counts, record.address.word as usize) += 1;
        }
        counts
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
            Action::Access(access) => (
                access.address.take().unwrap_or(NOWHERE),
                values(access).map(|word| take(&mut word.bits)),
            ),
            _ => {
                let lanes = take(&mut event.lanes);
                (NOWHERE, [lanes as u32, (lanes >> 32) as u32, 0, 0, 0])
            }
        };
        Record {
            step: u32::try_from(step).unwrap_or(u32::MAX),
            thread,
            template: self.number(event),
            is_high_word: false,
            address,
            values,
        }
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
        let mut event = Event {
            thread: record.thread,
            ..self.events[record.template as usize]
        };
        match &mut event.action {
            Action::Access(access) => {
                access.address = Some(record.address).filter(|&address| address != NOWHERE);
                values(access)
                    .into_iter()
                    .zip(record.values)
                    .for_each(|(word, bits)| word.bits = bits);
            }
            _ => event.lanes = u64::from(record.values[0]) | u64::from(record.values[1]) << 32,
        }
        Entry {
            step: record.step.into(),
            event,
        }
    }
}

fn values(access: &mut Access) -> [&mut Word; 5] {
    [
        &mut access.old,
        &mut access.operand,
        &mut access.compare,
        &mut access.new,
        &mut access.result,
    ]
}
