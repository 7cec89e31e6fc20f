//! Reads memory from outcomes, which list only the words that changed.

use lanewise::finding::{Address, Space};
use lanewise::run::Outcome;
use lanewise::scenario::Setup;

use super::protocol::Difference;

/// The words in which two outcomes differ, by address.
pub fn differences(setup: &Setup, first: &Outcome, other: &Outcome) -> Vec<Difference> {
    let mut changed: Vec<Address> = first
        .changes
        .iter()
        .chain(&other.changes)
        .map(|change| change.0)
        .collect();
    changed.sort();
    changed.dedup();
    let difference = |address| Difference {
        address,
        here: final_value(setup, other, address),
        first: final_value(setup, first, address),
    };
    changed
        .into_iter()
        .map(difference)
        .filter(|difference| difference.here != difference.first)
        .collect()
}

/// `None` if the word ends undefined.
pub fn final_value(setup: &Setup, outcome: &Outcome, address: Address) -> Option<u32> {
    match (
        outcome
            .changes
            .binary_search_by_key(&address, |change| change.0),
        address.space,
    ) {
        (Ok(found), _) => outcome.changes[found].1,
        (_, Space::Uav(uav)) => {
            setup.bindings[usize::from(uav)].words[address.word as usize].value()
        }
        (_, Space::Counter(uav)) => setup.bindings[usize::from(uav)].counter,
        (_, Space::Shared { .. }) => None,
    }
}
