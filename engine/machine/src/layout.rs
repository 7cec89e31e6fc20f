//! How a pass's threads fall into groups and waves.
//!
//! Direct3D 11 defines groups (spec 18.6), but says nothing of waves. Here a wave is consecutive threads of one group, and
//! the last may be short. Outside compute there are no groups: each wave is scheduled by itself, and no barrier orders
//! two threads.

use lanewise_program::program::{Profile, Stage};
use lanewise_scenario::{Pass, Setup};

/// Threads are numbered flat across a pass. Outside compute, each wave is scheduled as a group of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub threads: u32,
    pub groups: u32,
    pub group_size: u32,
    /// Lanes in a full wave; never more than a group has.
    pub wave: u32,
    pub waves_per_group: u32,
    /// Threads that count as one group for ordering: 1 outside compute.
    pub(crate) order_size: u32,
}

/// Where a thread is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ThreadLocation {
    pub group: u32,
    pub wave: u32,
    pub lane: u32,
}

impl Layout {
    pub(crate) fn new(setup: &Setup, pass: &Pass, threads: u32) -> Layout {
        let stage = pass.program.profile.stage;
        let wave_size = Layout::wave_size(setup, stage);
        let (group_size, order_size) = match stage {
            Stage::Compute => {
                let size = pass.program.thread_group.iter().product();
                (size, size)
            }
            _ => (wave_size.min(threads.max(1)), 1),
        };
        let wave = wave_size.min(group_size);
        let groups = threads.div_ceil(group_size);
        let waves_per_group = group_size.div_ceil(wave);
        Layout {
            threads,
            groups,
            group_size,
            wave,
            waves_per_group,
            order_size,
        }
    }

    /// The lanes of a wave that has threads enough. A wave of pixels holds whole quads.
    pub(crate) fn wave_size(setup: &Setup, stage: Stage) -> u32 {
        match stage {
            Stage::Pixel => setup.wave.next_multiple_of(4),
            _ => setup.wave,
        }
    }

    /// Whether every lane has the three neighbours that a derivative needs.
    pub(crate) fn has_quads(&self, profile: Profile) -> bool {
        let fills_quads = self.wave.is_multiple_of(4) && self.group_size.is_multiple_of(4);
        match profile.stage {
            Stage::Pixel => true,
            Stage::Compute => profile.model >= (6, 6) && fills_quads,
            _ => false,
        }
    }

    #[doc(hidden)]
    pub fn seat(&self, thread: u32) -> ThreadLocation {
        self.locate(thread)
    }

    /// The group, wave and lane of a thread.
    pub fn locate(&self, thread: u32) -> ThreadLocation {
        let within = thread % self.group_size;
        ThreadLocation {
            group: thread / self.group_size,
            wave: within / self.wave,
            lane: within % self.wave,
        }
    }

    #[inline]
    pub fn first_thread(&self, group: u32, wave: u32) -> u32 {
        group * self.group_size + wave * self.wave
    }

    /// How many lanes a wave has: the last of a group, or of a draw, may be short.
    pub fn lanes(&self, group: u32, wave: u32) -> u32 {
        self.wave
            .min(self.group_size - wave * self.wave)
            .min(self.threads - self.first_thread(group, wave))
    }

    /// The group of a thread for ordering.
    pub(crate) fn order_group(&self, thread: u32) -> u32 {
        thread / self.order_size
    }

    pub(crate) fn first_in_order_group(&self, thread: u32) -> u32 {
        thread - thread % self.order_size
    }
}
