//! A plain load from a UAV without `_glc` may miss other groups' writes (spec 7.14.4). A group's view of a word only
//! moves forward, and is never older than the group's own last access to it.

use std::collections::BTreeMap;

use crate::machine::request::{Area, Place};
use crate::word::Word;

/// How many older values of a word stay visible: the first of the pass, and the latest others.
pub const STALE_DEPTH: u32 = 4;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Past {
    older: Vec<Word>,
    /// For each group that has looked, in order, how many of the older values it has left behind.
    passed: Vec<(u32, u8)>,
}

impl Past {
    fn place_of(&self, group: u32) -> Result<usize, usize> {
        self.passed.binary_search_by_key(&group, |entry| entry.0)
    }

    fn passed_by(&self, group: u32) -> usize {
        self.place_of(group).map_or(0, |place| self.passed[place].1.into())
    }

    fn pass(&mut self, group: u32, count: usize) {
        match self.place_of(group) {
            Ok(place) => self.passed[place].1 = count as u8,
            Err(place) => self.passed.insert(place, (group, count as u8)),
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Views {
    words: BTreeMap<Place, Past>,
}

impl Views {
    /// The older values that a group may still load, oldest first.
    pub fn stale(&self, place: Place, group: u32) -> &[Word] {
        let Some(past) = self.words.get(&place) else { return &[] };
        &past.older[past.passed_by(group)..]
    }

    /// A group loads the `nth` of its stale values.
    pub fn load_stale(&mut self, place: Place, group: u32, nth: usize) -> Word {
        let word = self.stale(place, group)[nth];
        if let Some(past) = self.words.get_mut(&place) {
            past.pass(group, past.passed_by(group) + nth);
        }
        word
    }

    /// A group finds `old` in memory, and leaves `new`.
    pub fn touch(&mut self, place: Place, group: u32, old: Word, new: Word) {
        if old != new {
            let past = self.words.entry(place).or_default();
            past.older.push(old);
            if past.older.len() > STALE_DEPTH as usize {
                past.older.remove(1);
                past.passed.iter_mut().filter(|(_, passed)| *passed > 1).for_each(|(_, passed)| *passed -= 1);
                past.passed.retain(|&(_, passed)| passed > 0);
            }
        }
        if let Some(past) = self.words.get_mut(&place) {
            past.pass(group, past.older.len());
        }
    }

    pub fn forget_area(&mut self, area: Area) {
        self.words.retain(|place, _| place.area != area);
    }

    /// Keeps only what the given groups can still see.
    pub fn keep_for(&mut self, groups: &[u32]) {
        self.words.retain(|_, past| {
            past.passed.retain(|(group, passed)| *passed > 0 && groups.contains(group));
            groups.iter().any(|&group| past.place_of(group).is_err() || past.passed_by(group) < past.older.len())
        });
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * 200
    }
}
