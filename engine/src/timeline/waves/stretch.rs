//! Which accesses a timeline by wave draws, and in which column.
//!
//! The accesses that one wave makes in a row at one instruction are a burst. Where the next burst is a later wave's,
//! at the same instruction, it shares the column. So time runs down each column, and then to the right.

use std::mem::discriminant;

use lanewise_machine::machine::Action;
use lanewise_program::program::Stage;
use lanewise_scenario::Scenario;

use crate::session::{Entry, group_size};

/// A stretch ends where one more wave would need a row.
const MAX_ROWS: usize = 32;
/// Four words in each of 64 lanes. A wave that spins at one instruction makes several bursts.
const MAX_BURST: u32 = 256;
const ACCESS_WIDTH: i32 = 104;
const WALL_WIDTH: i32 = 22;

/// How a pass's threads fall into waves, which are numbered flat across it.
#[derive(Clone, Copy)]
pub(super) struct Numbering {
    group_size: u32,
    wave_size: u32,
}

impl Numbering {
    pub fn of(scenario: &Scenario, pass: usize) -> Numbering {
        let wave = scenario.setup.wave;
        let (group_size, wave_size) = match scenario.passes[pass].program.profile.stage {
            Stage::Compute => (group_size(scenario, pass), wave),
            Stage::Pixel => (wave.next_multiple_of(4), wave.next_multiple_of(4)),
            _ => (wave, wave),
        };
        Numbering {
            group_size,
            wave_size,
        }
    }

    pub fn wave(self, thread: u32) -> u32 {
        let in_group = thread % self.group_size / self.wave_size;
        thread / self.group_size * self.waves_per_group() + in_group
    }

    pub fn group(self, wave: u32) -> u32 {
        wave / self.waves_per_group()
    }

    fn waves_per_group(self) -> u32 {
        self.group_size.div_ceil(self.wave_size)
    }
}

pub(super) struct Burst {
    pub wave: u32,
    pub first: Entry,
    pub last: Entry,
    pub count: u32,
}

impl Burst {
    pub fn holds(&self, step: u64) -> bool {
        (self.first.step..=self.last.step).contains(&step)
    }
}

pub(super) struct Column {
    pub x: i32,
    pub width: i32,
    pub bursts: Vec<Burst>,
}

impl Column {
    pub fn centre(&self) -> i32 {
        self.x + self.width / 2
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    /// For measuring only: all is mirrored, so a burst's `last` is its earliest entry.
    Backward,
}

pub(super) struct Stretch {
    pub columns: Vec<Column>,
    /// The waves that act in it, ascending.
    pub waves: Vec<u32>,
    /// The step of the first entry that does not fit.
    pub next: Option<u64>,
    pub right: i32,
}

impl Stretch {
    /// Takes entries while they fit between `left` and `width`.
    pub fn fill(
        scenario: &Scenario,
        entries: impl Iterator<Item = Entry>,
        direction: Direction,
        [left, width]: [i32; 2],
    ) -> Stretch {
        let mut stretch = Stretch {
            columns: Vec::new(),
            waves: Vec::new(),
            next: None,
            right: left,
        };
        // A wave's wait shows as the room before its group's barrier.
        for entry in entries.filter(|entry| !matches!(entry.event.action, Action::Arrive(_))) {
            let wave = Numbering::of(scenario, entry.event.pass).wave(entry.event.thread);
            if !stretch.take(entry, wave, direction, width) {
                stretch.next = Some(entry.step);
                break;
            }
        }
        stretch
    }

    /// Whether there was room for it.
    fn take(&mut self, entry: Entry, wave: u32, direction: Direction, limit: i32) -> bool {
        let new_row = self.waves.binary_search(&wave).err();
        if new_row.is_some() && self.waves.len() == MAX_ROWS {
            return false;
        }
        if !self.joins_last_column(entry, wave, direction) {
            let width = match entry.event.action {
                Action::Access(_) | Action::Suppressed(_) => ACCESS_WIDTH,
                _ => WALL_WIDTH,
            };
            if self.right + width > limit && !self.columns.is_empty() {
                return false;
            }
            self.columns.push(Column {
                x: self.right,
                width,
                bursts: vec![burst_of(entry, wave)],
            });
            self.right += width;
        }
        if let Some(index) = new_row {
            self.waves.insert(index, wave);
        }
        true
    }

    fn joins_last_column(&mut self, entry: Entry, wave: u32, direction: Direction) -> bool {
        let Some(bursts) = self.columns.last_mut().map(|column| &mut column.bursts) else {
            return false;
        };
        let Some(burst) = bursts.last_mut() else {
            return false;
        };
        let previous = burst.last;
        // A write that an inactive pixel does not make is no part of the burst around it.
        let is_same_instruction = previous.event.pass == entry.event.pass
            && previous.event.pc == entry.event.pc
            && discriminant(&previous.event.action) == discriminant(&entry.event.action);
        // A loop's next turn has local steps before it.
        let is_adjacent = previous.step.abs_diff(entry.step) == 1;
        let is_further_down = match direction {
            Direction::Forward => wave > burst.wave,
            Direction::Backward => wave < burst.wave,
        };
        if is_same_instruction && wave == burst.wave && is_adjacent && burst.count < MAX_BURST {
            burst.last = entry;
            burst.count += 1;
            return true;
        }
        if is_same_instruction && is_further_down {
            bursts.push(burst_of(entry, wave));
            return true;
        }
        false
    }

    pub fn bursts(&self) -> impl DoubleEndedIterator<Item = (&Column, &Burst)> {
        self.columns
            .iter()
            .flat_map(|column| column.bursts.iter().map(move |burst| (column, burst)))
    }
}

fn burst_of(entry: Entry, wave: u32) -> Burst {
    Burst {
        wave,
        first: entry,
        last: entry,
        count: 1,
    }
}
