//! Holds all that a proof says to the outcomes and errors that the shader really has.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::explore::tests::{self as search_tests, naive};
use crate::explore::{Explorer, Options};
use crate::verify::proof::{Outcomes, Proof};
use lanewise_program::finding::{Address, Space};
use lanewise_scenario::Scenario;

/// The words of one memory at the end of one order. `None` is undefined.
type Contents = Vec<Option<u32>>;

/// The naive explorer's answer. For several passes, or too many states, it is that of the search which is held to it.
pub fn truth(scenario: &Rc<Scenario>) -> naive::Verdict {
    let naive = (scenario.passes.len() == 1).then(|| naive::explore(scenario, 400));
    naive.flatten().unwrap_or_else(|| {
        let report = Explorer::new(scenario.clone(), Options::default()).finish();
        assert!(report.complete);
        search_tests::verdict(&report)
    })
}

/// The error is the first claim that is false.
pub fn check(scenario: &Scenario, proof: &Proof, truth: &naive::Verdict) -> Result<(), String> {
    if !truth.errors.is_empty() {
        return Err(format!("it has {:?}", truth.errors));
    }
    let outcomes = truth.outcomes.len() as u64;
    let counts_right = match proof.outcomes {
        Outcomes::One => outcomes == 1,
        Outcomes::AtLeast(fewest) => outcomes >= fewest,
    };
    if !counts_right {
        return Err(format!("it has {outcomes} outcomes"));
    }
    for (index, binding) in (0..).zip(scenario.setup.uavs()) {
        let label = binding.label();
        let words = binding.words.iter().map(|word| word.value()).collect();
        let counter = vec![Some(binding.counter.unwrap_or(0))];
        for (space, label, initial) in [
            (Space::Counter(index), format!("{label}.counter"), counter),
            (Space::Uav(index), label, words),
        ] {
            let endings = endings(truth, space, initial);
            check_memory(proof, &label, &endings)?;
            check_named_words(scenario, proof, space, &endings)?;
        }
    }
    Ok(())
}

/// All the contents that a memory can end with.
fn endings(truth: &naive::Verdict, space: Space, initial: Contents) -> BTreeSet<Contents> {
    let mut endings = BTreeSet::new();
    for changes in &truth.outcomes {
        let mut contents = initial.clone();
        for &(address, value) in changes {
            if address.space == space {
                contents[address.word as usize] = value;
            }
        }
        endings.insert(contents);
    }
    endings
}

/// A memory that the proof does not mention is one on which it would trust any expectation, so it must not vary.
fn check_memory(proof: &Proof, label: &str, endings: &BTreeSet<Contents>) -> Result<(), String> {
    let says = |fact: &str| proof.facts.iter().any(|said| said == fact);
    let is_permuted = says(&format!("`{label}` holds the same values in any order"));
    let can_vary = says(&format!("what `{label}` holds can depend on the order"))
        || says("the result depends on which group is last");
    if can_vary && !is_permuted {
        return Ok(());
    }
    let mut kinds = BTreeSet::new();
    for mut contents in endings.iter().cloned() {
        if is_permuted {
            contents.sort_unstable();
        }
        kinds.insert(contents);
    }
    match kinds.len() {
        1 => Ok(()),
        _ => Err(format!("`{label}` can end as {endings:?}")),
    }
}

fn check_named_words(
    scenario: &Scenario,
    proof: &Proof,
    space: Space,
    endings: &BTreeSet<Contents>,
) -> Result<(), String> {
    let claims = proof.facts.iter();
    for (name, said) in claims.filter_map(|fact| fact.split_once(" is always ")) {
        for (word, value) in endings.iter().flat_map(|contents| (0..).zip(contents)) {
            let is_named = name.trim_matches('`') == scenario.name(0, Address { space, word });
            if is_named && *value != said.parse().ok() {
                return Err(format!("{name} can end as {value:?}"));
            }
        }
    }
    Ok(())
}
