//! Which cells a card shows: only those in which the outcomes differ.

use std::collections::BTreeMap;

use lanewise::finding::Address;
use lanewise::scenario::Scenario;
use yew::prelude::*;

use crate::ui::reading::Reading;
use crate::worker::{Card, Difference, MAX_DIFFERENCES, Results};

const MAX_SHOWN: usize = MAX_DIFFERENCES;
/// Neighbours in one array share a chip, if there are this many.
const MIN_RANGE: usize = 3;
const MAX_CHIPS: usize = 8;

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
        abridged: results
            .cards
            .first()
            .is_some_and(|card| card.changed > MAX_SHOWN),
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
        let cells: Vec<Chip> = (self.values.iter())
            .map(|&(address, value)| Chip {
                name: scenario.name(scenario.passes.len() - 1, address),
                value: Reading::declared(&scenario.setup, address).value(value),
            })
            .collect();
        let chips = join_neighbours(&cells);
        let chip = |Chip { name, value }: &Chip| {
            let class = classes!(
                "final-cell",
                value.contains("undefined").then_some("tone-undefined")
            );
            html!(<><span {class}>{name}{" = "}<b>{value}</b></span>{" "}</>)
        };
        html! {
            <span class="final-cells">
                {for chips.iter().take(MAX_CHIPS).map(chip)}
                if self.abridged || chips.len() > MAX_CHIPS {
                    <span class="muted">{"and more"}</span>
                } else if chips.is_empty() {
                    <span class="muted">{"Memory ends as it began."}</span>
                }
            </span>
        }
    }
}

/// One cell, or a range of them.
#[derive(Clone)]
struct Chip {
    name: String,
    value: String,
}

impl Chip {
    /// The array and the index, of a name such as `list[3]`.
    fn element(&self) -> Option<(&str, u32)> {
        let (array, index) = self.name.strip_suffix(']')?.rsplit_once('[')?;
        Some((array, index.parse().ok()?))
    }
}

fn join_neighbours(cells: &[Chip]) -> Vec<Chip> {
    let are_neighbours = |a: &Chip, b: &Chip| {
        a.element()
            .is_some_and(|(array, index)| b.element() == Some((array, index + 1)))
    };
    let mut chips = Vec::new();
    for range in cells.chunk_by(are_neighbours) {
        match range[0].element() {
            Some((array, first)) if range.len() >= MIN_RANGE => chips.push(Chip {
                name: format!("{array}[{first}…{}]", first as usize + range.len() - 1),
                value: sequence(range),
            }),
            _ => chips.extend_from_slice(range),
        }
    }
    chips
}

/// The values of a range, shortened where they are all alike or evenly spaced.
fn sequence(range: &[Chip]) -> String {
    let values: Vec<&str> = range.iter().map(|cell| cell.value.as_str()).collect();
    let step = |pair: &[&str]| Some(pair[1].parse::<i64>().ok()? - pair[0].parse::<i64>().ok()?);
    let is_even = values
        .windows(2)
        .all(|pair| step(pair).is_some() && step(pair) == step(&values));
    match values[..] {
        [first, ..] if values.iter().all(|&value| value == first) => format!("all {first}"),
        [first, second, _, _, .., last] if is_even => {
            format!("{first}, {second} … {last}")
        }
        _ => values.join(", "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn joined(cells: &[(&str, i32)]) -> Vec<String> {
        let chip = |&(name, value): &(&str, i32)| Chip {
            name: name.to_owned(),
            value: value.to_string(),
        };
        let cells: Vec<Chip> = cells.iter().map(chip).collect();
        let text = |chip: &Chip| format!("{} = {}", chip.name, chip.value);
        join_neighbours(&cells).iter().map(text).collect()
    }

    #[test]
    fn neighbours_in_one_array_become_a_range() {
        let cells = [
            ("a[0]", 2),
            ("a[1]", 0),
            ("a[2]", 1),
            ("a[4]", 5),
            ("b[5]", 5),
            ("b[6]", 5),
        ];
        assert_eq!(
            joined(&cells),
            ["a[0…2] = 2, 0, 1", "a[4] = 5", "b[5] = 5", "b[6] = 5"]
        );
    }

    #[test]
    fn regular_values_are_shortened() {
        let names = ["a[1]", "a[2]", "a[3]", "a[4]", "a[5]"];
        assert_eq!(joined(&names.map(|name| (name, 7))), ["a[1…5] = all 7"]);
        let counting: Vec<_> = names.into_iter().zip((10..).step_by(2)).collect();
        assert_eq!(joined(&counting), ["a[1…5] = 10, 12 … 18"]);
    }
}
