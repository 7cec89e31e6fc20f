//! Waves, numbered flat across a pass as threads are.

use std::ops::Range;

use lanewise::machine::{GroupState, LaneState, Layout, Machine};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wave {
    pub number: u32,
    pub group: u32,
    /// Its place in the group.
    pub index: u32,
    pub first_thread: u32,
    pub lanes: u32,
}

impl Wave {
    fn numbered(layout: Layout, number: u32) -> Wave {
        let group = number / layout.waves_per_group;
        let index = number % layout.waves_per_group;
        Wave {
            number,
            group,
            index,
            first_thread: layout.first_thread(group, index),
            lanes: layout.lanes(group, index),
        }
    }

    pub fn of(layout: Layout, thread: u32) -> Wave {
        let location = layout.locate(thread);
        Wave::numbered(
            layout,
            location.group * layout.waves_per_group + location.wave,
        )
    }

    pub fn threads(self) -> Range<u32> {
        self.first_thread..self.first_thread + self.lanes
    }

    /// The machine holds no state for a wave whose group has not started, and may have let go of a finished one.
    pub fn lane(self, machine: &Machine, lane: u32) -> LaneState {
        match machine.wave(self.group, self.index) {
            Some(view) => view.lane(lane),
            None if machine.group_state(self.group) == GroupState::Finished => LaneState::Finished,
            None => LaneState::Active,
        }
    }

    /// The source line that it stands before; `None` once it has finished.
    pub fn line(self, machine: &Machine) -> Option<u32> {
        let instruction = machine.program().code.get(self.pc(machine)?)?;
        Some(instruction.span.line)
    }

    /// The instruction that it stands before; `None` once it has finished.
    pub fn pc(self, machine: &Machine) -> Option<usize> {
        match machine.wave(self.group, self.index) {
            Some(view) => (0..self.lanes)
                .any(|lane| view.lane(lane) != LaneState::Finished)
                .then(|| view.pc()),
            None => (machine.group_state(self.group) != GroupState::Finished).then_some(0),
        }
    }
}

/// Cuts the waves into pages of `size`, and gives the one that holds the thread.
pub fn page(layout: Layout, thread: u32, size: u32) -> impl Iterator<Item = Wave> {
    let total = layout.groups * layout.waves_per_group;
    let first = if total == 0 {
        0
    } else {
        Wave::of(layout, thread).number / size * size
    };
    (first..total.min(first + size)).map(move |number| Wave::numbered(layout, number))
}
