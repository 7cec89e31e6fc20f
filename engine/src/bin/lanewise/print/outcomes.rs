//! The outcomes of a search: failing ones first, each with only the words in which outcomes differ.

use std::collections::BTreeSet;
use std::io::{self, Write};

use lanewise::finding::{Address, Space};
use lanewise::remedy::Verdict;
use lanewise::run::Outcome;
use lanewise::scenario::Scenario;

use super::memory::{memory, word};
use super::{BAD, BOLD, DIM, Schedules, UNSURE, count, tame, wrap};

const MOST_OUTCOMES: usize = 16;
const MOST_WORDS: usize = 12;

pub fn outcomes(
    out: &mut dyn Write,
    scenario: &Scenario,
    outcomes: &[Outcome],
    verdicts: &[Verdict],
    schedules: &Schedules,
) -> io::Result<()> {
    match outcomes {
        [] => return Ok(()),
        [only] => {
            writeln!(
                out,
                "{BOLD}1 outcome{BOLD:#}  {DIM}{}{DIM:#}",
                schedules.option(&only.schedule)
            )?;
            broken(out, scenario, only)?;
            writeln!(out)?;
            return memory(out, &scenario.setup, only);
        }
        _ => {}
    }
    let differing = differing(outcomes);
    let how_many = count(outcomes.len() as u64, "outcome");
    let words = count(differing.len() as u64, "word");
    writeln!(out, "{BOLD}{how_many}{BOLD:#}, which differ in {words}")?;
    let relaxed: BTreeSet<usize> = verdicts.iter().map(|verdict| verdict.outcome).collect();
    let mut order: Vec<usize> = (0..outcomes.len()).collect();
    order.sort_by_key(|index| {
        (
            outcomes[*index].broken.is_empty(),
            !relaxed.contains(index),
            &outcomes[*index].changes,
        )
    });
    for (&index, number) in order.iter().take(MOST_OUTCOMES).zip(1..) {
        let outcome = &outcomes[index];
        let mut cells: Vec<_> = differing
            .iter()
            .take(MOST_WORDS)
            .map(|&at| cell(scenario, outcome, at))
            .collect();
        cells.extend((differing.len() > MOST_WORDS).then(|| "…".to_owned()));
        writeln!(
            out,
            "  {number:>2}. {}  {DIM}{}{DIM:#}",
            cells.join(", "),
            schedules.option(&outcome.schedule)
        )?;
        broken(out, scenario, outcome)?;
        for verdict in verdicts.iter().filter(|verdict| verdict.outcome == index) {
            let lines = wrap(&tame(&verdict.to_string()), 16).replace('\n', "\n      ");
            writeln!(out, "      {UNSURE}relaxed:{UNSURE:#} {lines}")?;
        }
    }
    if outcomes.len() > MOST_OUTCOMES {
        let rest = count((outcomes.len() - MOST_OUTCOMES) as u64, "outcome");
        writeln!(out, "  {DIM}{rest} left out; --json has them all{DIM:#}")?;
    }
    writeln!(out)
}

fn broken(out: &mut dyn Write, scenario: &Scenario, outcome: &Outcome) -> io::Result<()> {
    let mut conditions = outcome
        .broken
        .iter()
        .map(|&index| tame(&scenario.setup.expect[index as usize].text));
    conditions.try_for_each(|text| writeln!(out, "      {BAD}breaks{BAD:#} {text}"))
}

fn change(outcome: &Outcome, address: Address) -> Option<Option<u32>> {
    outcome
        .changes
        .binary_search_by_key(&address, |change| change.0)
        .ok()
        .map(|at| outcome.changes[at].1)
}

fn differing(outcomes: &[Outcome]) -> BTreeSet<Address> {
    let first = &outcomes[0];
    let mut differing = BTreeSet::new();
    for other in &outcomes[1..] {
        for (one, rival) in [(first, other), (other, first)] {
            differing.extend(
                one.changes
                    .iter()
                    .filter(|it| change(rival, it.0) != Some(it.1))
                    .map(|it| it.0),
            );
        }
    }
    differing
}

fn cell(scenario: &Scenario, outcome: &Outcome, address: Address) -> String {
    let value = match address.space {
        Space::Uav(index) => {
            let binding = &scenario.setup.bindings[usize::from(index)];
            let initial = binding.words[address.word as usize].value();
            word(
                binding,
                address.word,
                change(outcome, address).unwrap_or(initial),
            )
        }
        Space::Counter(index) => outcome
            .counter(&scenario.setup, index.into())
            .unwrap_or_default()
            .to_string(),
        Space::Shared { .. } => String::new(),
    };
    format!("{} = {value}", tame(&scenario.name(0, address)))
}
