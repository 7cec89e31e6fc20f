//! Memory in copy-on-write pages, so that a checkpoint of a million words costs little.

use std::rc::Rc;

use crate::race::Shadow;
use lanewise_program::word::{Cause, Word};

const PAGE: usize = 256;

#[derive(Clone)]
pub(crate) struct Paged<T> {
    /// A page that has never been written holds `fill` throughout.
    pages: Vec<Option<Rc<[T; PAGE]>>>,
    fill: T,
}

impl<T: Clone> Paged<T> {
    pub fn filled(len: usize, fill: T) -> Paged<T> {
        Paged {
            pages: vec![None; len.div_ceil(PAGE)],
            fill,
        }
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> &T {
        self.pages[index as usize / PAGE]
            .as_ref()
            .map_or(&self.fill, |page| &page[index as usize % PAGE])
    }

    #[inline(always)]
    pub fn get_mut(&mut self, index: u32) -> &mut T {
        let page = &mut self.pages[index as usize / PAGE];
        if page.as_ref().is_none_or(|page| Rc::strong_count(page) > 1) {
            Paged::own(page, &self.fill);
        }
        match page.as_mut().and_then(Rc::get_mut) {
            Some(page) => &mut page[index as usize % PAGE],
            None => unreachable!("the page has just been made this copy's own"),
        }
    }

    #[cold]
    #[inline(never)]
    fn own(page: &mut Option<Rc<[T; PAGE]>>, fill: &T) {
        let copy: Rc<[T]> = match page {
            Some(shared) => shared.iter().cloned().collect(),
            None => (0..PAGE).map(|_| fill.clone()).collect(),
        };
        *page = copy.try_into().ok();
    }

    /// The bytes of the pages that no copy shares.
    pub fn own_bytes(&self) -> usize {
        let own = self
            .pages
            .iter()
            .flatten()
            .filter(|page| Rc::strong_count(page) == 1);
        self.pages.len() * 8 + own.count() * size_of::<[T; PAGE]>()
    }
}

/// The words of one memory, and for each the accesses that could still race.
#[derive(Clone)]
pub(crate) struct Bank {
    pub store: Store,
    shadows: Option<Paged<Shadow>>,
}

impl Bank {
    pub fn new(store: Store) -> Bank {
        Bank {
            store,
            shadows: None,
        }
    }

    #[inline(always)]
    pub fn shadow(&mut self, word: u32) -> &mut Shadow {
        let len = self.store.len() as usize;
        self.shadows
            .get_or_insert_with(|| Paged::filled(len, Shadow::default()))
            .get_mut(word)
    }

    pub fn forget_accesses(&mut self) {
        self.shadows = None;
    }

    pub fn own_bytes(&self) -> usize {
        self.store.own_bytes() + self.shadows.as_ref().map_or(0, Paged::own_bytes)
    }
}

/// The words of one UAV, counter or `g#`.
#[derive(Clone)]
pub(crate) struct Store {
    words: Paged<Word>,
    len: u32,
    /// Once spoiled, the words written since: a million bad writes must not each cost a sweep.
    mended: Option<Vec<u32>>,
}

impl Store {
    pub fn filled(len: u32, word: Word) -> Store {
        Store {
            words: Paged::filled(len as usize, word),
            len,
            mended: None,
        }
    }

    pub fn from_words(words: &[Word]) -> Store {
        let mut store = Store::filled(words.len() as u32, Word::ZERO);
        for (index, &word) in (0..).zip(words).filter(|&(_, &word)| word != Word::ZERO) {
            store.set(index, word);
        }
        store
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> Word {
        *self.words.get(index)
    }

    #[inline(always)]
    pub fn set(&mut self, index: u32, word: Word) {
        *self.words.get_mut(index) = word;
        match &mut self.mended {
            Some(mended) if mended.len() < self.len as usize => mended.push(index),
            Some(_) => self.mended = None,
            None => {}
        }
    }

    /// Makes every word undefined, over the bits that it held. Returns whether any changed.
    pub fn spoil(&mut self, cause: Cause) -> bool {
        let suspects = self
            .mended
            .replace(Vec::new())
            .unwrap_or_else(|| (0..self.len).collect());
        let mut changed = false;
        for index in suspects {
            if self.get(index).is_defined() {
                self.words.get_mut(index).cause = cause;
                changed = true;
            }
        }
        changed
    }

    /// The words that differ from those of a store that this one was copied from.
    pub fn changes_from<'a>(
        &'a self,
        original: &'a Store,
    ) -> impl Iterator<Item = (u32, Word)> + 'a {
        self.changes_in(original, |_| true)
    }

    /// The same, in only the pages that are wanted.
    pub fn changes_in<'a>(
        &'a self,
        original: &'a Store,
        wanted: fn(&[Word]) -> bool,
    ) -> impl Iterator<Item = (u32, Word)> + 'a {
        let pages = (0..).zip(self.words.pages.iter().zip(&original.words.pages));
        let written = pages
            .filter(|(_, (own, other))| {
                own.as_ref().map(Rc::as_ptr) != other.as_ref().map(Rc::as_ptr)
            })
            .filter(move |(_, (own, _))| own.as_ref().is_none_or(|page| wanted(&page[..])))
            .map(|(page, _)| page * PAGE as u32);
        let indices = written.flat_map(|first| first..self.len.min(first + PAGE as u32));
        indices
            .map(|index| (index, self.get(index)))
            .filter(|&(index, word)| word != original.get(index))
    }

    pub fn own_bytes(&self) -> usize {
        self.words.own_bytes()
    }
}
