//! Says in a few sentences how memory can end, over all the outcomes of a search.

use std::collections::{BTreeMap, BTreeSet};

use lanewise::finding::{Address, Space};
use lanewise::run::Outcome;
use lanewise::scenario::Scenario;

use super::outcome::{differences, final_value};
use crate::ui::reading::Reading;
use crate::ui::{grouped, listed};

/// A word with more values than this is given as a range.
const MAX_LISTED_VALUES: usize = 4;
/// A memory with more words to tell of is summed up.
const MAX_NAMED_WORDS: usize = 2;
const MAX_SENTENCES: usize = 4;

/// The words in which some outcome differs from the first, with their values.
#[derive(Default)]
pub struct Spread {
    varying: BTreeMap<Address, Values>,
}

/// The first few values that were seen, and the extremes of all. `None` is undefined.
#[derive(Default)]
struct Values {
    some: Vec<Option<u32>>,
    range: Option<[u32; 2]>,
    can_be_undefined: bool,
}

impl Values {
    fn add(&mut self, value: Option<u32>, reading: Reading) {
        if self.some.len() <= MAX_LISTED_VALUES && !self.some.contains(&value) {
            self.some.push(value);
        }
        let Some(bits) = value else {
            self.can_be_undefined = true;
            return;
        };
        let [least, most] = self.range.get_or_insert([bits; 2]);
        *least = std::cmp::min_by_key(*least, bits, |&bits| rank(bits, reading));
        *most = std::cmp::max_by_key(*most, bits, |&bits| rank(bits, reading));
    }

    fn describe(&self, reading: Reading) -> String {
        if let Some([least, most]) = self.range.filter(|_| self.some.len() > MAX_LISTED_VALUES) {
            let undefined = if self.can_be_undefined {
                ", or undefined"
            } else {
                ""
            };
            return format!(
                "values from {} to {}{undefined}",
                reading.bits(least),
                reading.bits(most)
            );
        }
        let mut values = self.some.clone();
        values.sort_by_key(|value| value.map_or(i64::MAX, |bits| rank(bits, reading)));
        let shown: Vec<String> = values.iter().map(|&value| reading.value(value)).collect();
        listed(&shown, "or")
    }
}

/// Orders words as the numbers that they are read as.
fn rank(bits: u32, reading: Reading) -> i64 {
    match reading {
        Reading::Signed => bits.cast_signed().into(),
        Reading::Float if bits.cast_signed() < 0 => -i64::from(bits << 1 >> 1),
        _ => bits.into(),
    }
}

impl Spread {
    pub fn add(&mut self, scenario: &Scenario, first: &Outcome, outcome: &Outcome) {
        for difference in differences(&scenario.setup, first, outcome) {
            let reading = Reading::declared(&scenario.setup, difference.address);
            let values = self.varying.entry(difference.address).or_default();
            values.add(difference.first, reading);
            values.add(difference.here, reading);
        }
    }

    /// What varies comes first. "Always" is said only of a complete search.
    pub fn sentences(&self, scenario: &Scenario, first: &Outcome, complete: bool) -> Vec<String> {
        let varying: Vec<Address> = self.varying.keys().copied().collect();
        let fixed: Vec<Address> = (first.changes.iter().map(|&(address, _)| address))
            .filter(|address| !self.varying.contains_key(address))
            .collect();
        let same_memory = |a: &Address, b: &Address| a.space == b.space;
        let mut sentences = Vec::new();
        for words in varying.chunk_by(same_memory) {
            sentences.extend(self.describe_varying(scenario, words));
        }
        let varying_memories: BTreeSet<Space> = varying.iter().map(|word| word.space).collect();
        for words in fixed.chunk_by(same_memory) {
            // The rest of a memory that varies is of little interest, unless it is a word or two.
            if words.len() <= MAX_NAMED_WORDS || !varying_memories.contains(&words[0].space) {
                sentences.extend(describe_fixed(scenario, first, words, complete));
            }
        }
        sentences.truncate(MAX_SENTENCES);
        sentences
    }

    fn describe_varying(&self, scenario: &Scenario, words: &[Address]) -> Vec<String> {
        let reading = |address| Reading::declared(&scenario.setup, address);
        let values = |&address: &Address| self.varying[&address].describe(reading(address));
        if words.len() <= MAX_NAMED_WORDS {
            let sentence =
                |word| format!("`{}` can end as {}.", name(scenario, word), values(word));
            return words.iter().map(sentence).collect();
        }
        let first_values = values(&words[0]);
        let are_alike = words.iter().all(|word| values(word) == first_values);
        vec![if are_alike {
            format!("{} can each end as {first_values}.", span(scenario, words))
        } else {
            format!("{} depend on the order.", span(scenario, words))
        }]
    }
}

fn describe_fixed(
    scenario: &Scenario,
    first: &Outcome,
    words: &[Address],
    complete: bool,
) -> Vec<String> {
    let setup = &scenario.setup;
    let bits = |&address: &Address| final_value(setup, first, address);
    let value = |word: &Address| Reading::declared(setup, *word).value(bits(word));
    let always = |present: &str, past: &str, ending: &str| match complete {
        true => format!("{present} always {ending}."),
        false => format!("{past} {ending} in every order tried."),
    };
    if words.len() <= MAX_NAMED_WORDS {
        let sentence = |word| {
            format!(
                "`{}` {}",
                name(scenario, word),
                always("is", "was", &value(word))
            )
        };
        return words.iter().map(sentence).collect();
    }
    let are_alike = words.iter().all(|word| bits(word) == bits(&words[0]));
    let ending = if are_alike {
        value(&words[0])
    } else {
        "the same".to_owned()
    };
    vec![format!(
        "{} {}",
        span(scenario, words),
        always("are", "were", &ending)
    )]
}

fn name(scenario: &Scenario, &address: &Address) -> String {
    scenario.name(scenario.passes.len() - 1, address)
}

/// Names several words of one memory, which are in ascending order.
fn span(scenario: &Scenario, words: &[Address]) -> String {
    let first = &words[0];
    let last = &words[words.len() - 1];
    let ends = format!("`{}` to `{}`", name(scenario, first), name(scenario, last));
    if (last.word - first.word) as usize + 1 == words.len() {
        ends
    } else {
        format!("{} of the words from {ends}", grouped(words.len() as u64))
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use lanewise::explore::{Explorer, Options};
    use lanewise::scenario::Source;

    use super::*;

    fn sentences(element: &str, threads: u32, body: &str, complete: bool) -> Vec<String> {
        let text = format!(
            "//! wave = 1\n//! b = {{ len = 8 }}\nRWStructuredBuffer<{element}> b;\n\
             [numthreads({threads}, 1, 1)] void main(uint i : SV_GroupIndex) {{ {body} }}"
        );
        let scenario = Rc::new(Scenario::load(&Source::new(text)).unwrap());
        let mut explorer = Explorer::new(scenario.clone(), Options::default());
        while !explorer.advance(10_000) {}
        let outcomes = explorer.finish().outcomes;
        let mut spread = Spread::default();
        for outcome in &outcomes {
            spread.add(&scenario, &outcomes[0], outcome);
        }
        spread.sentences(&scenario, &outcomes[0], complete)
    }

    #[test]
    fn a_few_values_are_listed_and_many_are_a_range() {
        assert_eq!(
            sentences("uint", 3, "b[0] += 1;", true),
            ["`b[0]` can end as 1, 2 or 3."]
        );
        assert_eq!(
            sentences("int", 6, "b[0] = i - 3;", true),
            ["`b[0]` can end as values from -3 to 2."]
        );
        assert_eq!(
            sentences("float", 3, "b[0] = i - 1.5;", true),
            ["`b[0]` can end as -1.5, -0.5 or 0.5."]
        );
    }

    #[test]
    fn always_is_said_only_of_a_complete_search() {
        let add = "InterlockedAdd(b[0], 1);";
        assert_eq!(sentences("uint", 4, add, true), ["`b[0]` is always 4."]);
        assert_eq!(
            sentences("uint", 4, add, false),
            ["`b[0]` was 4 in every order tried."]
        );
    }

    #[test]
    fn many_words_are_summed_up() {
        assert_eq!(
            sentences(
                "uint",
                3,
                "uint t; InterlockedAdd(b[0], 1, t); b[i + 1] = t;",
                true
            ),
            [
                "`b[1]` to `b[3]` can each end as 0, 1 or 2.",
                "`b[0]` is always 3."
            ]
        );
        assert_eq!(
            sentences("uint", 3, "b[2 * i] = 7;", true),
            ["3 of the words from `b[0]` to `b[4]` are always 7."]
        );
    }
}
