//! Making a list of accesses short: the turns of a spin, the lanes of one instruction, and at last the middle.

use super::Passage;
use crate::session::{Entry, describe, thread_list};
use lanewise_machine::machine::{AccessKind, Action};
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;

/// The longest turn, in entries, that is recognised as repeating: two accesses by each lane of a full wave.
const MAX_TURN: usize = 128;
/// Fewer accesses by one instruction than this are told one by one.
const MIN_CROWD: usize = 5;
/// What a long story keeps of its start and its end.
const OPENING: usize = 8;
const CLOSING: usize = 16;

enum Part<'a> {
    One(&'a Entry),
    /// Consecutive accesses by one instruction.
    Crowd(&'a [Entry]),
    /// Further turns, each the same as the `parts` told just before.
    Repeats {
        entries: &'a [Entry],
        parts: usize,
        turns: usize,
    },
    LeftOut {
        count: usize,
        step: u64,
    },
}

/// The accesses at `kept_steps` are never folded away.
pub(super) fn passages(
    scenario: &Scenario,
    entries: &[Entry],
    finding: Option<&Finding>,
    mut kept_steps: Vec<u64>,
) -> Vec<Passage> {
    kept_steps.extend(
        finding
            .into_iter()
            .flat_map(|finding| key_steps(entries, finding)),
    );
    let is_key = |entry: &Entry| kept_steps.contains(&entry.step);
    let mut parts = Vec::new();
    let mut told = 0;
    let mut index = 0;
    while index < entries.len() {
        let Some((turn, turns)) = repetition(&entries[index..], is_key) else {
            index += 1;
            continue;
        };
        gather(&entries[told..index], is_key, &mut parts);
        let before = parts.len();
        gather(&entries[index..index + turn], is_key, &mut parts);
        told = index + turn * (turns + 1);
        parts.push(Part::Repeats {
            entries: &entries[index + turn..told],
            parts: parts.len() - before,
            turns,
        });
        index = told;
    }
    gather(&entries[told..], is_key, &mut parts);
    shortened(parts, is_key)
        .iter()
        .map(|part| part.passage(scenario))
        .collect()
}

/// The steps of the finding's own accesses, which are never folded away.
fn key_steps(entries: &[Entry], finding: &Finding) -> Vec<u64> {
    if finding.address.is_none() || finding.cycle_from.is_some() {
        return Vec::new();
    }
    let on_word = || {
        entries
            .iter()
            .filter(|entry| entry.address() == finding.address)
    };
    let last_of = |thread, line| {
        on_word().rfind(|entry| (entry.event.thread, entry.event.line) == (thread, line))
    };
    finding
        .sides
        .iter()
        .filter_map(|side| last_of(side.thread, side.line))
        .map(|entry| entry.step)
        .collect()
}

/// The length of the shortest turn that the entries begin with, and how many more times it follows.
fn repetition(entries: &[Entry], is_key: impl Fn(&Entry) -> bool) -> Option<(usize, usize)> {
    (1..=MAX_TURN.min(entries.len() / 2)).find_map(|turn| {
        let pairs = entries.iter().zip(&entries[turn..]);
        let same = pairs
            .take_while(|(first, again)| first.event == again.event && !is_key(again))
            .count();
        (same >= turn.max(2)).then_some((turn, same / turn))
    })
}

fn gather<'a>(entries: &'a [Entry], is_key: impl Fn(&Entry) -> bool, parts: &mut Vec<Part<'a>>) {
    let site = |entry: &Entry| {
        let plain = entry
            .access()
            .filter(|access| access.fault.is_none() && !access.stale && access.overtaken == 0);
        plain
            .filter(|_| !is_key(entry))
            .map(|access| (entry.event.pass, entry.event.pc, access.kind))
    };
    for run in entries.chunk_by(|a, b| site(a).is_some() && site(a) == site(b)) {
        if run.len() >= MIN_CROWD {
            parts.push(Part::Crowd(run));
        } else {
            parts.extend(run.iter().map(Part::One));
        }
    }
}

fn shortened<'a>(parts: Vec<Part<'a>>, is_key: impl Fn(&Entry) -> bool) -> Vec<Part<'a>> {
    if parts.len() <= OPENING + CLOSING + 2 {
        return parts;
    }
    let middle = OPENING..parts.len() - CLOSING;
    let mut kept: Vec<Part> = Vec::new();
    for (index, part) in parts.into_iter().enumerate() {
        // A repeat makes no sense without the turn before it.
        let orphan = |parts| {
            kept.iter()
                .rev()
                .take(parts)
                .any(|part| matches!(part, Part::LeftOut { .. }))
        };
        let keep = match &part {
            Part::One(entry) if is_key(entry) => true,
            Part::Repeats { parts, .. } if orphan(*parts) => false,
            _ => !middle.contains(&index),
        };
        match kept.last_mut() {
            _ if keep => kept.push(part),
            Some(Part::LeftOut { count, step }) => {
                (*count, *step) = (*count + part.len(), part.step())
            }
            _ => kept.push(Part::LeftOut {
                count: part.len(),
                step: part.step(),
            }),
        }
    }
    kept
}

impl Part<'_> {
    fn len(&self) -> usize {
        match self {
            Part::One(_) => 1,
            Part::Crowd(entries) | Part::Repeats { entries, .. } => entries.len(),
            Part::LeftOut { count, .. } => *count,
        }
    }

    fn step(&self) -> u64 {
        match self {
            Part::One(entry) => entry.step,
            Part::Crowd(entries) | Part::Repeats { entries, .. } => entries[entries.len() - 1].step,
            Part::LeftOut { step, .. } => *step,
        }
    }

    fn passage(&self, scenario: &Scenario) -> Passage {
        let times = |turns: usize| {
            if turns == 1 {
                "once more".to_owned()
            } else {
                format!("{turns} more times")
            }
        };
        let text = match self {
            Part::One(entry) => describe(scenario, &entry.event),
            Part::Crowd(entries) => crowd(scenario, entries),
            Part::Repeats {
                parts: 1, turns, ..
            } => format!("(That happens {}.)", times(*turns)),
            Part::Repeats { parts, turns, .. } => {
                format!("(The last {parts} happen {}.)", times(*turns))
            }
            Part::LeftOut { count, .. } => format!("({count} more left out.)"),
        };
        Passage {
            step: self.step(),
            text,
        }
    }
}

fn crowd(scenario: &Scenario, entries: &[Entry]) -> String {
    let first = &entries[0];
    let last = &entries[entries.len() - 1];
    let (Action::Access(opening), Action::Access(closing)) =
        (first.event.action, last.event.action)
    else {
        return describe(scenario, &last.event);
    };
    let mut threads: Vec<u32> = entries.iter().map(|entry| entry.event.thread).collect();
    threads.sort_unstable();
    threads.dedup();
    let name = |entry: &Entry| {
        entry
            .address()
            .map_or(String::new(), |word| scenario.name(entry.event.pass, word))
    };
    let value = |word: lanewise_program::word::Word| {
        word.value()
            .map_or("undefined".to_owned(), |bits| bits.to_string())
    };
    let verb = match opening.kind {
        AccessKind::Load => "read",
        AccessKind::Store => "write",
        AccessKind::Atomic(_) => "atomically update",
    };
    let object = if entries
        .iter()
        .any(|entry| entry.address() != opening.address)
    {
        format!(
            "{} first and {} last, in {} accesses",
            name(first),
            name(last),
            entries.len()
        )
    } else if opening.kind == AccessKind::Load {
        format!("{} from {}", value(opening.old), name(first))
    } else if opening.old == closing.new {
        format!(
            "{} {} times: it ends as it was, {}",
            name(first),
            entries.len(),
            value(closing.new)
        )
    } else {
        format!(
            "{} {} times: {} becomes {}",
            name(first),
            entries.len(),
            value(opening.old),
            value(closing.new)
        )
    };
    let ending = if threads.len() == 1 { "s" } else { "" };
    format!(
        "{} {verb}{ending} {object} (line {}).",
        thread_list(&threads),
        first.event.line
    )
}
