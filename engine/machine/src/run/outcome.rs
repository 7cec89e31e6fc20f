//! The memory that a run leaves.

use serde::{Deserialize, Serialize};

use lanewise_program::finding::{Address, Space};
use lanewise_scenario::Setup;

/// A final memory, as its differences from the first, and an order that leads to it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    /// Sorted, counters last. `None` is undefined.
    pub changes: Vec<(Address, Option<u32>)>,
    pub schedule: String,
    /// The indices of the expectations that it breaks.
    pub broken: Vec<u32>,
}

impl Outcome {
    fn changes_in(&self, space: Space) -> &[(Address, Option<u32>)] {
        let start = self
            .changes
            .partition_point(|(address, _)| address.space < space);
        &self.changes[start
            ..self
                .changes
                .partition_point(|(address, _)| address.space <= space)]
    }

    /// The words of a UAV, by its index in the bindings.
    pub fn memory(&self, setup: &Setup, binding: usize) -> Vec<Option<u32>> {
        let mut words: Vec<_> = setup.bindings[binding]
            .words
            .iter()
            .map(|word| word.value())
            .collect();
        for &(address, value) in self.changes_in(Space::Uav(binding as u16)) {
            words[address.word as usize] = value;
        }
        words
    }

    /// `None` where no instruction uses the UAV's counter.
    pub fn counter(&self, setup: &Setup, binding: usize) -> Option<u32> {
        let changed = self
            .changes_in(Space::Counter(binding as u16))
            .first()
            .and_then(|change| change.1);
        setup.bindings[binding]
            .counter
            .map(|initial| changed.unwrap_or(initial))
    }
}
