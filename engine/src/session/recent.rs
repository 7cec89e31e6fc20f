//! What has just happened: the accesses of one wave's instruction, and the updates of one word.
//!
//! Each looks a bounded way back through the log, so it is cheap enough to ask after every step.

use lanewise_machine::machine::{Access, AccessKind};
use lanewise_program::finding::Address;
use lanewise_program::isa::AtomicOp;
use lanewise_program::program::Scalar;
use lanewise_program::prose::capitalised;
use lanewise_program::word::Word;

use super::sentence::{declared_type, describe, describe_together, value_at};
use super::{Entry, Session};

/// How many entries of the log are searched for a word's updates.
const SEARCHED_ENTRIES: usize = 1 << 14;
/// How many are searched for the rest of an instruction: four words in each of 64 lanes.
const INSTRUCTION_ENTRIES: usize = 256;

/// One write to a word.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Update {
    pub step: u64,
    pub thread: u32,
    pub old: Word,
    pub new: Word,
    /// A store replaced its value before any thread had read it.
    pub is_overwritten_unread: bool,
}

/// A compare that fails leaves the word alone.
fn writes(access: &Access) -> bool {
    match access.kind {
        AccessKind::Load => false,
        AccessKind::Atomic(AtomicOp::CmpExch) => access.old.bits == access.compare.bits,
        AccessKind::Store | AccessKind::Atomic(_) => true,
    }
}

impl Session {
    /// The accesses that the last one's wave has made at the same instruction, latest first.
    pub fn instruction_accesses(&self) -> Vec<Entry> {
        let Some(last) = self.last_access() else {
            return Vec::new();
        };
        let layout = self.run.machine().layout();
        let wave_of = |entry: &Entry| {
            let location = layout.locate(entry.event.thread);
            (location.group, location.wave)
        };
        let of_wave = self
            .entries_before(last.step)
            .take(INSTRUCTION_ENTRIES)
            .take_while(|entry| entry.event.pass == self.run.machine().pass())
            .filter(|entry| wave_of(entry) == wave_of(&last));
        let mut accesses: Vec<Entry> = Vec::new();
        for entry in of_wave {
            // A lane's accesses to the words of a vector are consecutive steps. Any other repeat is a loop's turn before.
            let later = accesses
                .iter()
                .rfind(|later| later.event.thread == entry.event.thread);
            let is_earlier_turn = later.is_some_and(|later| later.step != entry.step + 1);
            if entry.event.pc != last.event.pc || is_earlier_turn {
                break;
            }
            accesses.extend(entry.access().map(|_| entry));
        }
        accesses
    }

    /// The latest updates of a word, up to the present and in order.
    pub fn updates(&self, address: Address, most: usize) -> Vec<Update> {
        let mut updates = Vec::new();
        // Whether the next access that meets the word's value is a store.
        let mut store_follows = false;
        for entry in self.recent_accesses(address) {
            let Some(access) = entry.access().filter(|access| !access.stale) else {
                continue;
            };
            if updates.len() == most {
                break;
            }
            if writes(access) {
                updates.push(Update {
                    step: entry.step,
                    thread: entry.event.thread,
                    old: access.old,
                    new: access.new,
                    is_overwritten_unread: store_follows,
                });
            }
            store_follows = access.kind == AccessKind::Store;
        }
        updates.reverse();
        updates
    }

    /// The recent accesses to a word, latest first.
    pub fn recent_accesses(&self, address: Address) -> impl Iterator<Item = Entry> {
        self.log.recent(address, self.steps(), SEARCHED_ENTRIES)
    }

    /// The type that the source declares for a word, as which the narration reads it.
    pub fn declared_type(&self, pass: usize, address: Address) -> Option<Scalar> {
        declared_type(&self.scenario, pass, address)
    }

    /// The step that led to the present, in words, with what it overwrote unread.
    pub fn narrate(&self) -> Option<String> {
        if let Some(sentence) = self.narrate_model_6() {
            return Some(sentence);
        }
        let sentence = describe(&self.scenario, self.event.as_ref()?);
        Some(match self.overwritten() {
            Some(remark) => format!("{sentence} {remark}"),
            None => sentence,
        })
    }

    /// The same, for all the accesses that the step's wave has made at that instruction.
    pub fn narrate_instruction(&self) -> Option<String> {
        let accesses = self.instruction_accesses();
        match &accesses[..] {
            [last, _, ..] if last.step == self.steps() => {
                describe_together(&self.scenario, &accesses).or_else(|| self.narrate())
            }
            _ => self.narrate(),
        }
    }

    /// Speaks of another thread's update that the last step replaced unread.
    fn overwritten(&self) -> Option<String> {
        let last = self
            .last_access()
            .filter(|last| last.step == self.steps())?;
        let address = last.address()?;
        let [earlier, latest] = self.updates(address, 2)[..] else {
            return None;
        };
        let replaces_another = latest.step == last.step && earlier.thread != latest.thread;
        if !replaces_another || !earlier.is_overwritten_unread {
            return None;
        }
        let own_last = self
            .recent_accesses(address)
            .skip(1)
            .find(|entry| entry.event.thread == latest.thread);
        let had_loaded = own_last.is_some_and(|entry| {
            entry.event.pass == last.event.pass
                && entry.access().is_some_and(|it| it.kind == AccessKind::Load)
        });
        let value = value_at(&self.scenario, last.event.pass, Some(address), earlier.new);
        let whose = capitalised(format!("thread {}'s {value}", earlier.thread));
        Some(if had_loaded {
            format!("{whose} is overwritten unread: that update is lost.")
        } else {
            format!("{whose} is overwritten unread.")
        })
    }
}
