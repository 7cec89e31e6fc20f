//! Which cells a card shows: only those in which the outcomes differ.

use std::collections::BTreeMap;

use lanewise::finding::Address;
use lanewise::scenario::Scenario;
use yew::prelude::*;

use crate::worker::{Card, Difference, Results};

const MAX_SHOWN: usize = 8;

pub struct Cells {
    values: Vec<(Address, Option<u32>)>,
    /// There are others that differ.
    abridged: bool,
}

/// The cells in which some of the cards differ, each with its value in the first outcome.
pub struct Varying {
    first: BTreeMap<Address, Option<u32>>,
    abridged: bool,
}

impl Varying {
    pub fn among<'a>(cards: impl Iterator<Item = &'a Card>) -> Varying {
        let mut varying = Varying {
            first: BTreeMap::new(),
            abridged: false,
        };
        for card in cards {
            varying.first.extend(
                card.differences
                    .iter()
                    .map(|cell| (cell.address, cell.first)),
            );
            varying.abridged |= card.differing > card.differences.len();
        }
        varying
    }

    /// Where too many cells vary, a card shows first those that set it apart.
    pub fn cells(&self, card: &Card) -> Cells {
        let mut values: BTreeMap<_, _> = card
            .differences
            .iter()
            .take(MAX_SHOWN)
            .map(|cell| (cell.address, cell.here))
            .collect();
        for (&address, &first) in &self.first {
            if values.len() == MAX_SHOWN {
                break;
            }
            values.entry(address).or_insert(first);
        }
        Cells {
            values: values.into_iter().collect(),
            abridged: self.abridged || self.first.len() > MAX_SHOWN,
        }
    }
}

/// A lone outcome differs from nothing, so it shows what the shader changed.
pub fn changed(results: &Results) -> Cells {
    let changes = results
        .report
        .outcomes
        .first()
        .map_or(&[][..], |outcome| &outcome.changes);
    Cells {
        values: changes.iter().take(MAX_SHOWN).copied().collect(),
        abridged: changes.len() > MAX_SHOWN,
    }
}

/// The cells in which two cards are known to differ, as each of them has them.
pub fn between(cards: [&Card; 2]) -> [Cells; 2] {
    let varying = Varying::among(cards.into_iter());
    // Past the last difference that an abridged card lists, its values are not known.
    let known = |card: &Card, address| {
        card.differing == card.differences.len()
            || card
                .differences
                .last()
                .is_some_and(|last| address <= last.address)
    };
    let value = |card: &Card, address, first| {
        card.differences
            .iter()
            .find(|cell| cell.address == address)
            .map_or(first, |&Difference { here, .. }| here)
    };
    let pairs = varying
        .first
        .iter()
        .filter(|&(&address, _)| cards.iter().all(|card| known(card, address)));
    let pairs =
        pairs.map(|(&address, &first)| (address, cards.map(|card| value(card, address, first))));
    let differing: Vec<_> = pairs.filter(|(_, [a, b])| a != b).collect();
    let abridged = varying.abridged || differing.len() > MAX_SHOWN;
    [0, 1].map(|side| Cells {
        values: differing
            .iter()
            .take(MAX_SHOWN)
            .map(|cell| (cell.0, cell.1[side]))
            .collect(),
        abridged,
    })
}

impl Cells {
    pub fn view(&self, scenario: &Scenario) -> Html {
        let cell = |&(address, value): &(Address, Option<u32>)| {
            let shown = value.map_or_else(|| "undefined".to_owned(), |value| value.to_string());
            let name = scenario.name(scenario.passes.len() - 1, address);
            let class = classes!("final-cell", value.is_none().then_some("tone-undefined"));
            html!(<><span {class}>{name}{" = "}<b>{shown}</b></span>{" "}</>)
        };
        html! {
            <span class="final-cells">
                {for self.values.iter().map(cell)}
                if self.abridged {
                    <span class="muted">{"and more"}</span>
                } else if self.values.is_empty() {
                    <span class="muted">{"Memory ends as it began."}</span>
                }
            </span>
        }
    }
}
