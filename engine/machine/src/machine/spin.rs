//! Notices a wave that goes round a loop and comes back to the same state, while memory stays as it is.
//!
//! A wave is deterministic, so it then goes round for as long as memory stays so. Dead registers are left out of the
//! comparison. Only a repeat is ever taken as proof: a loop that is merely long is not called a hang.

use super::code::Code;
use super::wave::Wave;

#[derive(Clone, Default)]
pub(crate) struct SpinWatch {
    /// The count of changes to memory when the watch began.
    changes: u64,
    laps: u64,
    snapshot: Option<Box<Wave>>,
    repeats: bool,
    /// Since the snapshot, the wave has made an access.
    pub accessed: bool,
    /// Since the snapshot, it has passed a barrier.
    pub met: bool,
}

impl SpinWatch {
    /// Whether the wave will go round for as long as memory stays as it is now.
    pub fn repeats(&self, changes: u64) -> bool {
        self.repeats && self.changes == changes
    }

    /// Brent's method, comparing only a few laps after each snapshot, so that honest loops pay little.
    pub fn lap(&mut self, wave: &Wave, code: &Code, changes: u64) {
        if self.changes != changes {
            *self = SpinWatch {
                changes,
                ..SpinWatch::default()
            };
        }
        self.laps += 1;
        let first = if code.layout.threads <= 1024 { 2 } else { 64 };
        if self.repeats || self.laps < first {
            return;
        }
        let snapshot_lap = 1 << self.laps.ilog2();
        if self.laps - snapshot_lap > (snapshot_lap / 16).max(2) {
            return;
        }
        let mut now = wave.clone();
        now.forget_dead(code);
        self.repeats = self.snapshot.as_deref() == Some(&now);
        if !self.repeats && self.laps == snapshot_lap {
            self.snapshot = Some(Box::new(now));
            self.accessed = false;
            self.met = false;
        }
    }
}
