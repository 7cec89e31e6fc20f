//! Picks the accesses that matter to a finding, so that a long witness tells only those.
//!
//! A race needs its two threads' accesses to the word, and whatever of theirs might have ordered them. A wrong value
//! needs the writes that made it, what the last writer had read, and the writes that made that.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::{Entry, group_size};
use lanewise_machine::machine::{AccessKind, Action};
use lanewise_machine::run::Run;
use lanewise_program::finding::{Address, Finding, Kind};

/// A story of no more entries than this is told whole.
const SHORT: usize = 24;
/// With no more words than this to explain, the last write to each is never folded into a crowd.
const FEW_WORDS: usize = 4;

pub(super) struct Relevant {
    pub entries: Vec<Entry>,
    /// The steps that must be told one by one.
    pub key_steps: Vec<u64>,
}

/// `run` stands at the finding. `None` if the whole story should be told.
pub(super) fn relevant(run: &Run, entries: &[Entry], finding: &Finding) -> Option<Relevant> {
    let kept = match finding.kind {
        _ if entries.len() <= SHORT => return None,
        Kind::Hang | Kind::DivergentBarrier | Kind::Usage => return None,
        Kind::Race => Relevant {
            entries: of_race(run, entries, finding),
            key_steps: Vec::new(),
        },
        Kind::Expectation => of_values(entries, expected_words(run, finding), finding),
        Kind::OutOfBounds | Kind::Unaligned | Kind::Undefined => {
            of_values(entries, finding.address.into_iter().collect(), finding)
        }
    };
    (!kept.entries.is_empty()).then_some(kept)
}

fn of_race(run: &Run, entries: &[Entry], finding: &Finding) -> Vec<Entry> {
    let pass = entries.last().map_or(0, |entry| entry.event.pass);
    let size = group_size(run.scenario(), pass);
    let matters = |entry: &&Entry| {
        let event = &entry.event;
        let is_involved = |thread: u32| match event.action {
            Action::Release(_) => thread / size == event.thread / size,
            Action::Access(access) => {
                let can_order = matches!(access.kind, AccessKind::Atomic(_));
                thread == event.thread && (access.address == finding.address || can_order)
            }
            _ => thread
                .checked_sub(event.thread)
                .and_then(|lane| event.lanes.checked_shr(lane))
                .is_some_and(|lanes| lanes & 1 == 1),
        };
        event.pass == pass && finding.sides.iter().any(|side| is_involved(side.thread))
    };
    entries.iter().filter(matters).cloned().collect()
}

/// The words that the broken expectation reads.
fn expected_words(run: &Run, finding: &Finding) -> Vec<Address> {
    let conditions = run.scenario().setup.expect.iter();
    let broken =
        conditions.filter(|condition| finding.message.contains(&format!("`{}`", condition.text)));
    let readings: Vec<_> = broken
        .flat_map(|condition| condition.readings(&|address| run.machine().word(address)))
        .collect();
    readings
        .iter()
        .flat_map(|reading| reading.addresses())
        .collect()
}

/// Goes back from the end, with the words whose values are still to be explained.
fn of_values(entries: &[Entry], words: Vec<Address>, finding: &Finding) -> Relevant {
    let has_few_words = words.len() <= FEW_WORDS;
    // For each word, whether its next writer is traced to what it had read.
    let mut wanted: FxHashMap<Address, bool> = words.into_iter().map(|word| (word, true)).collect();
    let pass = entries.last().map_or(0, |entry| entry.event.pass);
    let mut traced: FxHashSet<(usize, u32)> = finding
        .sides
        .iter()
        .map(|side| (pass, side.thread))
        .collect();
    let mut relevant = Relevant {
        entries: Vec::new(),
        key_steps: Vec::new(),
    };
    for entry in entries.iter().rev() {
        let Action::Access(access) = entry.event.action else {
            continue;
        };
        let thread = (entry.event.pass, entry.event.thread);
        let is_store = access.kind == AccessKind::Store;
        let is_traced = traced.contains(&thread) && (!is_store || access.fault.is_some());
        let mut is_key = is_traced;
        let mut matters = is_traced;
        if let Some(word) = access.address {
            if let Some(traces_writer) = wanted
                .get_mut(&word)
                .filter(|_| is_store || access.new != access.old)
            {
                matters = true;
                if std::mem::take(traces_writer) {
                    is_key = true;
                    traced.insert(thread);
                }
                if is_store {
                    wanted.remove(&word);
                }
            }
            if is_traced && !is_store {
                wanted.entry(word).or_insert(false);
            }
        }
        if matters {
            relevant.entries.push(*entry);
        }
        if is_key && has_few_words && relevant.key_steps.len() < SHORT / 2 {
            relevant.key_steps.push(entry.step);
        }
    }
    relevant.entries.reverse();
    relevant
}
