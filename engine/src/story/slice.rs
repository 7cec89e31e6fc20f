//! Picks the accesses that matter to a finding, so that a long witness tells only those.
//!
//! A race needs its two threads' accesses to the word, and whatever of theirs might have ordered them. A wrong value
//! needs the writes that made it, what the last writer had read, and the writes that made that.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::{Entry, group_size};
use lanewise_machine::machine::{AccessKind, Action};
use lanewise_machine::run::Run;
use lanewise_program::finding::{Address, Finding, Kind};
use lanewise_program::isa::AtomicOp;

/// A story of no more entries than this is told whole.
const SHORT: usize = 24;
/// How many of a word's writes from the last are traced to what their threads read: the last, and the one it replaced.
const TRACED_WRITES: u8 = 2;

/// `run` stands at the finding. `None` if the whole story should be told.
pub(super) fn relevant(run: &Run, entries: &[Entry], finding: &Finding) -> Option<Vec<Entry>> {
    let kept = match finding.kind {
        _ if entries.len() <= SHORT => return None,
        Kind::Hang | Kind::DivergentBarrier | Kind::Usage => return None,
        Kind::Race => of_race(run, entries, finding),
        Kind::Expectation => of_values(entries, expected_words(run, finding), finding),
        Kind::OutOfBounds | Kind::Unaligned | Kind::Undefined => {
            of_values(entries, finding.address.into_iter().collect(), finding)
        }
    };
    (!kept.is_empty() && kept.len() < entries.len()).then_some(kept)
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
fn of_values(entries: &[Entry], words: Vec<Address>, finding: &Finding) -> Vec<Entry> {
    // For each word, how many more of its writers are traced.
    let mut wanted: FxHashMap<Address, u8> = words
        .into_iter()
        .map(|word| (word, TRACED_WRITES))
        .collect();
    let pass = entries.last().map_or(0, |entry| entry.event.pass);
    let mut traced: FxHashSet<(usize, u32)> = finding
        .sides
        .iter()
        .map(|side| (pass, side.thread))
        .collect();
    let mut kept = Vec::new();
    for entry in entries.iter().rev() {
        let Action::Access(access) = entry.event.action else {
            continue;
        };
        let thread = (entry.event.pass, entry.event.thread);
        let is_traced = traced.contains(&thread);
        let mut matters = is_traced && (access.kind != AccessKind::Store || access.fault.is_some());
        if let Some(word) = access.address {
            let overwrites = matches!(
                access.kind,
                AccessKind::Store | AccessKind::Atomic(AtomicOp::Exch)
            );
            if let Some(left) = wanted
                .get_mut(&word)
                .filter(|_| overwrites || access.new != access.old)
            {
                matters = true;
                if *left > 0 {
                    traced.insert(thread);
                }
                *left = left.saturating_sub(1);
                if overwrites && *left == 0 {
                    wanted.remove(&word);
                }
            }
            if is_traced && access.kind != AccessKind::Store {
                wanted.entry(word).or_insert(0);
            }
        }
        if matters {
            kept.push(*entry);
        }
    }
    kept.reverse();
    kept
}
