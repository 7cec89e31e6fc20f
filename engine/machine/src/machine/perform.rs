//! The one function that performs an access, for the stepper, its fast path and the explorer.
//!
//! - An access is indivisible: nothing comes between its read and its write (spec 7.14.1), nor between the two words
//!   of a 64-bit atomic.
//! - An access that reaches no word leaves memory alone, or makes a whole memory undefined. [`super::bounds`] says which.
//! - Where loads can be stale, every access moves its own group's view of the word forward (7.14.4).
//!
//! Each caller keeps memory in its own way, behind [`Storage`], and tells its own race detector.

use super::effect::{effect, effect_64};
use super::event::AccessKind;
use super::relaxed::Views;
use super::request::{Area, HighWords, Place, Request, Returned, Target};
use lanewise_program::isa::AtomicOp;
use lanewise_program::word::{Cause, Word};

/// Memory, as the thread that makes an access sees it.
pub(crate) trait Storage {
    fn get(&mut self, place: Place) -> Word;

    /// Called only with a word that differs from the one there.
    fn set(&mut self, place: Place, word: Word);

    /// Makes every word of an area undefined, and forgets its stale values.
    fn spoil(&mut self, area: Area, cause: Cause);

    /// How many `g#` the thread's group has.
    fn shared_areas(&self) -> u16;

    /// If loads from the area can be stale, calls `change` with the views and the number of the thread's own.
    fn change_views(&mut self, area: Area, change: impl FnOnce(&mut Views, u32));
}

/// What an access did to one word.
#[derive(Clone, Copy)]
pub(crate) struct WordChange {
    pub old: Word,
    pub new: Word,
    pub result: Word,
}

#[derive(Clone, Copy)]
pub(crate) struct Performed {
    pub low: WordChange,
    /// Only for a 64-bit atomic.
    pub high: Option<WordChange>,
}

impl Performed {
    /// An access that found this word, changed nothing and returns it.
    #[inline(always)]
    fn finding(word: Word, request: &Request) -> Performed {
        let change = WordChange {
            old: word,
            new: word,
            result: word,
        };
        Performed {
            low: change,
            high: request.high.map(|_| change),
        }
    }

    #[inline(always)]
    pub fn returned(&self) -> Returned {
        Returned {
            low: self.low.result,
            high: self.high.map_or(Word::ZERO, |high| high.result),
        }
    }
}

/// Makes an access. A load may be told to see one of its group's stale values.
#[inline(always)]
pub(crate) fn perform(
    storage: &mut impl Storage,
    request: &Request,
    stale: Option<usize>,
) -> Performed {
    let place = match request.target {
        Target::Word(place) => place,
        Target::Miss(result) => return Performed::finding(result, request),
        Target::Spoil(area, cause) => {
            spoil(storage, area, cause);
            return Performed::finding(Word::undefined(cause), request);
        }
    };
    if let (AccessKind::Atomic(op), Some(high)) = (request.kind, request.high) {
        return atomic_64(storage, op, place, request, high);
    }
    let mut old = storage.get(place);
    if let Some(nth) = stale {
        storage.change_views(place.area, |views, viewer| {
            old = views.load_stale(place, viewer, nth)
        });
        return Performed::finding(old, request);
    }
    let (new, result) = effect(request.kind, old, request.operand, request.compare);
    let low = WordChange { old, new, result };
    commit(storage, place, low);
    Performed { low, high: None }
}

#[inline(always)]
fn commit(storage: &mut impl Storage, place: Place, WordChange { old, new, .. }: WordChange) {
    if new != old {
        storage.set(place, new);
    }
    storage.change_views(place.area, |views, viewer| {
        views.observe(place, viewer, old, new)
    });
}

#[inline(never)]
fn atomic_64(
    storage: &mut impl Storage,
    op: AtomicOp,
    place: Place,
    request: &Request,
    high: HighWords,
) -> Performed {
    let old = [storage.get(place), storage.get(place.next())];
    let new = effect_64(
        op,
        old,
        [request.operand, high.operand],
        [request.compare, high.compare],
    );
    let [low, high] = [0, 1].map(|half| WordChange {
        old: old[half],
        new: new[half],
        result: old[half],
    });
    commit(storage, place, low);
    commit(storage, place.next(), high);
    Performed {
        low,
        high: Some(high),
    }
}

/// `None` stands for all of the group's `g#`.
#[cold]
fn spoil(storage: &mut impl Storage, area: Option<Area>, cause: Cause) {
    match area {
        Some(area) => storage.spoil(area, cause),
        None => {
            for index in 0..storage.shared_areas() {
                storage.spoil(Area::Shared(index), cause);
            }
        }
    }
}
