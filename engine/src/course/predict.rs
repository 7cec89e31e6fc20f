//! Judges a prediction: the list of everything that one cell can end with.

use super::challenge::Verdict;
use super::search::{Search, Searcher};
use lanewise_machine::run::Outcome;
use lanewise_program::finding::{Address, Kind, Space};
use lanewise_scenario::Scenario;

/// A question can name only this many of a UAV's first words by their names in the source.
const MOST_NAMED_WORDS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Word(u32),
    Undefined,
    Hang,
}

pub(super) fn judge(
    start: &Scenario,
    ask: &str,
    prediction: &str,
    searcher: Searcher,
) -> Result<Verdict, String> {
    let items = prediction
        .split([',', ';', ' ', '\t', '\n'])
        .filter(|item| !["", "or", "and"].contains(item));
    let predicted = items
        .map(|item| Ok((item, read_ending(item)?)))
        .collect::<Result<Vec<_>, String>>()?;
    if predicted.is_empty() {
        return Err("Type a value, or several with commas between them.".to_owned());
    }
    let possible = endings(start, ask, searcher)?;
    let is_possible =
        |readings: &[Ending]| readings.iter().any(|reading| possible.contains(reading));
    if let Some((item, _)) = predicted
        .iter()
        .find(|(_, readings)| !is_possible(readings))
    {
        return Ok(Verdict::fail(format!("No order ends with `{item}`.")));
    }
    let is_predicted = |ending: &Ending| {
        predicted
            .iter()
            .any(|(_, readings)| readings.contains(ending))
    };
    let missing = possible
        .iter()
        .filter(|ending| !is_predicted(ending))
        .count();
    Ok(match missing {
        0 if possible.len() == 1 => Verdict::pass("Right: every order ends that way."),
        0 => Verdict::pass("Right: each of those can happen, and nothing else can."),
        1 => Verdict::fail("That can happen, but there is one more possibility."),
        _ => Verdict::fail(format!(
            "That can happen, but there are {missing} more possibilities."
        )),
    })
}

/// The right prediction, as a student would type it.
pub(super) fn solve(start: &Scenario, ask: &str, searcher: Searcher) -> Result<String, String> {
    let written = endings(start, ask, searcher)?
        .into_iter()
        .map(|ending| match ending {
            Ending::Word(word) => write_word(word),
            Ending::Undefined => "undefined".to_owned(),
            Ending::Hang => "hang".to_owned(),
        });
    Ok(written.collect::<Vec<_>>().join(", "))
}

/// Small numbers of either sign in decimal, and bit patterns in hex.
fn write_word(word: u32) -> String {
    if (word as i32).unsigned_abs() < 1 << 24 {
        (word as i32).to_string()
    } else {
        format!("{word:#010x}")
    }
}

/// What one item of a prediction can mean: `2` is the integer, or the float 2.0.
fn read_ending(item: &str) -> Result<Vec<Ending>, String> {
    let text = item.to_lowercase().replace('−', "-");
    let integer = match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text
            .parse::<u32>()
            .ok()
            .or_else(|| text.parse::<i32>().ok().map(|signed| signed as u32)),
    };
    let float = text.parse::<f32>().ok().map(f32::to_bits);
    match text.as_str() {
        "undefined" | "?" => Ok(vec![Ending::Undefined]),
        "hang" | "hangs" => Ok(vec![Ending::Hang]),
        _ if integer.or(float).is_some() => {
            Ok(integer.into_iter().chain(float).map(Ending::Word).collect())
        }
        _ => Err(format!("`{item}` is not a number, `undefined` or `hang`.")),
    }
}

fn endings(start: &Scenario, ask: &str, searcher: Searcher) -> Result<Vec<Ending>, String> {
    let (address, initial) =
        find_cell(start, ask).ok_or_else(|| format!("The shader has no UAV cell `{ask}`."))?;
    let report = searcher(Search::of(&start.source));
    if !report.complete {
        return Err(
            "The shader has too many orders to try them all, so a prediction cannot be judged."
                .to_owned(),
        );
    }
    let ending = |outcome: &Outcome| {
        let changed = outcome.changes.iter().find(|(at, _)| *at == address);
        changed
            .map_or(initial, |&(_, word)| word)
            .map_or(Ending::Undefined, Ending::Word)
    };
    let mut endings: Vec<Ending> = report.outcomes.iter().map(ending).collect();
    if report
        .findings
        .iter()
        .any(|finding| matches!(finding.kind, Kind::Hang | Kind::DivergentBarrier))
    {
        endings.push(Ending::Hang);
    }
    endings.sort_unstable();
    endings.dedup();
    Ok(endings)
}

/// The cell with this name, flat or as the source has it, and what it starts with.
fn find_cell(scenario: &Scenario, name: &str) -> Option<(Address, Option<u32>)> {
    let mut cells = scenario
        .setup
        .uavs()
        .iter()
        .enumerate()
        .flat_map(|(index, binding)| {
            let at = |space, word| Address { space, word };
            let words = binding.words.iter().take(MOST_NAMED_WORDS).zip(0..);
            let counter = binding
                .counter
                .map(|count| (at(Space::Counter(index as u16), 0), Some(count)));
            words
                .map(move |(held, word)| (at(Space::Uav(index as u16), word), held.value()))
                .chain(counter)
        });
    cells.find(|&(address, _)| {
        scenario.name(0, address) == name || scenario.flat_name(0, address) == name
    })
}
