//! A plain load from a UAV without `_glc` may miss other groups' writes (spec 7.14.4). A group's view of a word only
//! moves forward, and is never older than the group's own last access to it.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::machine::request::{Area, Place};
use lanewise_program::word::Word;

/// How many older values of a word stay visible: the first of the pass, and the latest others.
pub const STALE_DEPTH: u32 = 4;
/// Words to a page.
const PAGE: u32 = 64;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Past {
    word: u32,
    older: Vec<Word>,
    /// For each group that has looked, in order, how many of the older values it has left behind.
    passed: Vec<(u32, u8)>,
}

impl Past {
    fn place_of(&self, group: u32) -> Result<usize, usize> {
        self.passed.binary_search_by_key(&group, |entry| entry.0)
    }

    fn passed_by(&self, group: u32) -> usize {
        self.place_of(group)
            .map_or(0, |place| self.passed[place].1.into())
    }

    fn pass(&mut self, group: u32, count: usize) {
        match self.place_of(group) {
            Ok(place) => self.passed[place].1 = count as u8,
            Err(place) => self.passed.insert(place, (group, count as u8)),
        }
    }
}

/// In copy-on-write pages, so that a checkpoint costs only what has changed since the last.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Views {
    /// By each page's first place. A page is in the order of its words, and is never empty.
    pages: BTreeMap<Place, Rc<Vec<Past>>>,
}

fn page_of(place: Place) -> Place {
    Place {
        word: place.word - place.word % PAGE,
        ..place
    }
}

fn search(page: &[Past], place: Place) -> Result<usize, usize> {
    page.binary_search_by_key(&place.word, |past| past.word)
}

impl Views {
    fn past(&self, place: Place) -> Option<&Past> {
        let page = self.pages.get(&page_of(place))?;
        Some(&page[search(page, place).ok()?])
    }

    fn past_mut(&mut self, place: Place) -> &mut Past {
        let page = Rc::make_mut(self.pages.entry(page_of(place)).or_default());
        let at = search(page, place).unwrap_or_else(|at| {
            page.insert(
                at,
                Past {
                    word: place.word,
                    ..Past::default()
                },
            );
            at
        });
        &mut page[at]
    }

    /// The older values that a group may still load, oldest first.
    pub fn stale(&self, place: Place, group: u32) -> &[Word] {
        self.past(place)
            .map_or(&[], |past| &past.older[past.passed_by(group)..])
    }

    /// A group loads the `nth` of its stale values.
    pub fn load_stale(&mut self, place: Place, group: u32, nth: usize) -> Word {
        let word = self.stale(place, group)[nth];
        let past = self.past_mut(place);
        past.pass(group, past.passed_by(group) + nth);
        word
    }

    /// A group finds `old` in memory, and leaves `new`.
    pub fn observe(&mut self, place: Place, group: u32, old: Word, new: Word) {
        if old == new && self.stale(place, group).is_empty() {
            return;
        }
        let past = self.past_mut(place);
        if old != new {
            past.older.push(old);
            if past.older.len() > STALE_DEPTH as usize {
                past.older.remove(1);
                for (_, passed) in past.passed.iter_mut().filter(|(_, passed)| *passed > 1) {
                    *passed -= 1;
                }
                past.passed.retain(|&(_, passed)| passed > 0);
            }
        }
        past.pass(group, past.older.len());
    }

    pub fn forget_area(&mut self, area: Area) {
        self.pages.retain(|place, _| place.area != area);
    }

    /// Keeps only what the given groups can still see.
    pub fn keep_for(&mut self, groups: &[u32]) {
        self.pages.retain(|_, page| {
            Rc::make_mut(page).retain_mut(|past| {
                past.passed
                    .retain(|(group, passed)| *passed > 0 && groups.contains(group));
                groups.iter().any(|&group| {
                    past.place_of(group).is_err() || past.passed_by(group) < past.older.len()
                })
            });
            !page.is_empty()
        });
    }

    /// Hashes how these differ from the views that they were copied from.
    pub fn hash_changes(&self, original: Option<&Views>, hasher: &mut impl Hasher) {
        for (place, page) in &self.pages {
            let is_changed = original.and_then(|original| original.pages.get(place)) != Some(page);
            (place, is_changed.then_some(page)).hash(hasher);
        }
    }

    /// The bytes that no copy shares.
    pub fn bytes(&self) -> usize {
        let own = self
            .pages
            .values()
            .filter(|page| Rc::strong_count(page) == 1);
        self.pages.len() * 32 + own.map(|page| page.len() * 200).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lanewise_program::finding::Space;

    #[test]
    fn a_copy_owns_only_the_page_that_it_changes() {
        let place = |word| Place {
            area: Area::of(Space::Uav(0)),
            word,
        };
        let [one, two] = [1, 2].map(|bits| Word { bits, ..Word::ZERO });
        let mut views = Views::default();
        for word in (0..10_000).rev() {
            views.observe(place(word), 0, Word::ZERO, one);
        }
        let whole = views.bytes();
        let mut copy = views.clone();
        copy.observe(place(PAGE), 0, one, two);
        assert!(copy.bytes() < whole / 50);
        assert_eq!(copy.stale(place(PAGE), 1), [Word::ZERO, one]);
        assert_eq!(copy.stale(place(PAGE + 1), 1), [Word::ZERO]);
        assert_eq!(views.stale(place(PAGE), 1), [Word::ZERO]);
        assert_eq!(views.stale(place(PAGE), 0), []);
    }
}
