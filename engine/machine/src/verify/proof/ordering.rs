//! Whether the accesses to one word give the same values in every order, and never race.
//!
//! They do if any two of them commute, or are *ordered*: by program order, the end of a pass, or a barrier of their
//! group that covers the word (spec 7.14, 22.17.7). Lockstep orders nothing. Nor do fences and atomics, as who goes first
//! is then luck; [`super::election`] has the one exception.
//!
//! A word's accesses fall into *batches* of one class, which commute. Each access must be ordered after all of the batch
//! before its own, and so, as order is transitive, after all earlier batches. Groups run one after another, so a few
//! numbers sum a batch up.

use lanewise_program::isa::AtomicOp;

/// Accesses of one class leave the same word in either order, and do not race as an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Class {
    Load,
    /// Of this value.
    Store(u32),
    /// Of this value. Its result depends on the order.
    Exchange(u32),
    /// Adds, or another operation that is commutative and associative. Their results depend on the order.
    Update(AtomicOp),
    /// The same on 64 bits, which are always aligned.
    Update64(AtomicOp),
    /// Atomics of any kind, on a word that is taken to vary.
    AnyAtomic,
    /// It commutes with nothing.
    #[default]
    Alone,
}

#[derive(Clone, Copy)]
pub(super) struct Accessor {
    pub group: u32,
    /// Within its group.
    pub thread: u32,
    /// How many barriers that cover the word its group has passed.
    pub phase: u32,
    /// No other group can reach the word.
    pub owns_word: bool,
    /// All that other groups have done to the word is ordered before this access.
    pub follows_other_groups: bool,
}

const SEVERAL_THREADS: u32 = u32::MAX;

/// Who made the accesses of a batch: the latest group, its latest phase, and its thread in that phase.
#[derive(Clone, Copy)]
struct Batch {
    group: u32,
    phase: u32,
    thread: u32,
    has_other_groups: bool,
}

impl Batch {
    fn of(who: Accessor) -> Batch {
        Batch {
            group: who.group,
            phase: who.phase,
            thread: who.thread,
            has_other_groups: false,
        }
    }

    fn precedes(self, who: Accessor) -> bool {
        let is_own_group = self.group == who.group;
        let own_group_precedes =
            !is_own_group || self.phase < who.phase || self.thread == who.thread;
        let others_precede = who.follows_other_groups || (is_own_group && !self.has_other_groups);
        own_group_precedes && others_precede
    }

    /// Whether it also precedes whoever else comes to the word from now on.
    fn is_closed_for(self, who: Accessor) -> bool {
        let is_past_barrier = self.group != who.group || self.phase < who.phase;
        is_past_barrier && (who.owns_word || who.follows_other_groups)
    }

    fn with(self, who: Accessor) -> Batch {
        let is_same_phase = (self.group, self.phase) == (who.group, who.phase);
        Batch {
            thread: if is_same_phase && self.thread != who.thread {
                SEVERAL_THREADS
            } else {
                who.thread
            },
            has_other_groups: self.has_other_groups || self.group != who.group,
            ..Batch::of(who)
        }
    }

    /// The thread whose accesses no barrier has yet put behind the whole group.
    fn open_thread(self, phase: u32) -> Option<u32> {
        (self.phase == phase).then_some(self.thread)
    }
}

/// Where an access stands among those to its word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// It begins a batch.
    First,
    /// It joins a batch, and is ordered after all of it.
    InTurn,
    /// It joins a batch, and could have come before some of it.
    Contending,
    /// It could have come before an access that it does not commute with.
    Conflicting,
}

/// The accesses to one word in one pass.
#[derive(Clone, Copy, Default)]
pub(super) struct Accesses {
    class: Class,
    current: Option<Batch>,
    previous: Option<Batch>,
    /// How many batches have begun.
    pub batches: u32,
}

impl Accesses {
    pub fn add(&mut self, class: Class, who: Accessor) -> Standing {
        let precedes = |batch: Option<Batch>| batch.is_none_or(|batch| batch.precedes(who));
        let commutes = class == self.class && class != Class::Alone;
        let follows_current = precedes(self.current);
        match self.current {
            Some(current) if commutes && !current.is_closed_for(who) => {
                self.current = Some(current.with(who));
                match (precedes(self.previous), follows_current) {
                    (false, _) => Standing::Conflicting,
                    (true, true) => Standing::InTurn,
                    (true, false) => Standing::Contending,
                }
            }
            _ => {
                self.class = class;
                self.previous = self.current.replace(Batch::of(who));
                self.batches += 1;
                if follows_current {
                    Standing::First
                } else {
                    Standing::Conflicting
                }
            }
        }
    }

    /// For a groupshared word: all that decides whether a later access of its group conflicts.
    pub fn open_accesses(&self, phase: u32) -> Option<(Class, u32, Option<u32>)> {
        let previous = self.previous.and_then(|batch| batch.open_thread(phase));
        Some((self.class, self.current?.open_thread(phase)?, previous))
    }
}
