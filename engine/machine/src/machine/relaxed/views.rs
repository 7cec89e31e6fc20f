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
    /// For each group that has looked, how many of the older values it has left behind.
    passed: BTreeMap<u32, u8>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Views {
    words: BTreeMap<Place, Past>,
}

impl Views {
    /// The older values that a group may still load, oldest first.
    pub fn stale(&self, place: Place, group: u32) -> &[Word] {
        let Some(past) = self.words.get(&place) else { return &[] };
        &past.older[past.passed.get(&group).map_or(0, |&passed| passed.into())..]
    }

    /// A group loads the `nth` of its stale values.
    pub fn load_stale(&mut self, place: Place, group: u32, nth: usize) -> Word {
        let word = self.stale(place, group)[nth];
        *self.words.entry(place).or_default().passed.entry(group).or_default() += nth as u8;
        word
    }

    /// A group finds `old` in memory, and leaves `new`.
    pub fn touch(&mut self, place: Place, group: u32, old: Word, new: Word) {
        if old != new {
            let past = self.words.entry(place).or_default();
            past.older.push(old);
            if past.older.len() > STALE_DEPTH as usize {
                past.older.remove(1);
                past.passed.values_mut().filter(|passed| **passed > 1).for_each(|passed| *passed -= 1);
                past.passed.retain(|_, passed| *passed > 0);
            }
        }
        if let Some(past) = self.words.get_mut(&place) {
            past.passed.insert(group, past.older.len() as u8);
        }
    }

    pub fn forget_area(&mut self, area: Area) {
        self.words.retain(|place, _| place.area != area);
    }

    /// Keeps only what the given groups can still see.
    pub fn keep_for(&mut self, groups: &[u32]) {
        self.words.retain(|_, past| {
            past.passed.retain(|group, passed| *passed > 0 && groups.contains(group));
            groups
                .iter()
                .any(|group| past.passed.get(group).is_none_or(|&passed| usize::from(passed) < past.older.len()))
        });
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * 200
    }
}
