//! Short lists that need no allocation.
//!
//! In a browser, copying a run-time number of bytes is a call out of WebAssembly. These copy all four places instead,
//! which is what `smallvec` cannot do.

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// At most four items. The places beyond them hold the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Four<T> {
    items: [T; 4],
    len: u8,
}

impl<T: Copy + Default> Four<T> {
    pub fn of(items: &[T]) -> Four<T> {
        debug_assert!(items.len() <= 4);
        let item = |at: usize| items.get(at).copied().unwrap_or_default();
        Four {
            items: [item(0), item(1), item(2), item(3)],
            len: items.len() as u8,
        }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.items[usize::from(self.len)] = item;
        self.len += 1;
    }
}

impl<T> Deref for Four<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..usize::from(self.len).min(4)]
    }
}

impl<T> DerefMut for Four<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..usize::from(self.len).min(4)]
    }
}

impl<T: Copy + Default> FromIterator<T> for Four<T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Four<T> {
        let mut four = Four::default();
        for item in items {
            four.push(item);
        }
        four
    }
}

/// Any number of items, and seldom more than four. Copies of a longer list share it until one is changed.
#[derive(Clone)]
pub enum Few<T> {
    Short(Four<T>),
    Long(Rc<Vec<T>>),
}

impl<T: Copy + Default> Few<T> {
    pub fn new() -> Few<T> {
        Few::Short(Four::default())
    }

    pub fn repeat(item: T, count: usize) -> Few<T> {
        if count <= 4 {
            Few::Short(Four::of(&[item; 4][..count]))
        } else {
            Few::Long(Rc::new(vec![item; count]))
        }
    }

    pub fn push(&mut self, item: T) {
        match self {
            Few::Short(four) if four.len < 4 => four.push(item),
            _ => self.push_long(item),
        }
    }

    #[inline(never)]
    fn push_long(&mut self, item: T) {
        const WORDS_OF_A_MATRIX: usize = 16;
        if let Few::Short(four) = self {
            let mut items = Vec::with_capacity(WORDS_OF_A_MATRIX);
            items.extend(four.items);
            *self = Few::Long(Rc::new(items));
        }
        if let Few::Long(items) = self {
            Rc::make_mut(items).push(item);
        }
    }

    pub fn resize(&mut self, len: usize, filler: T) {
        *self = self
            .iter()
            .copied()
            .chain(std::iter::repeat(filler))
            .take(len)
            .collect();
    }

    pub fn pop(&mut self) -> Option<T> {
        let (&last, rest) = self.split_last()?;
        *self = rest.into();
        Some(last)
    }

    pub fn extend_from_slice(&mut self, items: &[T]) {
        for &item in items {
            self.push(item);
        }
    }
}

impl<T> Deref for Few<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Few::Short(four) => four,
            Few::Long(items) => items,
        }
    }
}

impl<T: Clone> DerefMut for Few<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Few::Short(four) => four,
            Few::Long(items) => &mut Rc::make_mut(items)[..],
        }
    }
}

impl<T: Copy + Default> From<&[T]> for Few<T> {
    fn from(items: &[T]) -> Few<T> {
        if items.len() <= 4 {
            Few::Short(Four::of(items))
        } else {
            Few::Long(Rc::new(items.to_vec()))
        }
    }
}

impl<T: Copy + Default> Extend<T> for Few<T> {
    fn extend<Items: IntoIterator<Item = T>>(&mut self, items: Items) {
        for item in items {
            self.push(item);
        }
    }
}

impl<T: Copy + Default> FromIterator<T> for Few<T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Few<T> {
        let mut few = Few::new();
        few.extend(items);
        few
    }
}

impl<T: Copy> IntoIterator for Few<T> {
    type Item = T;
    type IntoIter = Items<T>;

    fn into_iter(self) -> Items<T> {
        Items { few: self, next: 0 }
    }
}

impl<'a, T> IntoIterator for &'a Few<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

pub struct Items<T> {
    few: Few<T>,
    next: usize,
}

impl<T: Copy> Iterator for Items<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.next += 1;
        self.few.get(self.next - 1).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_keeps_its_items_when_the_original_changes() {
        for len in 1..20 {
            let mut few: Few<u32> = (0..len).collect();
            let copy = few.clone();
            few[0] = 99;
            few.push(len);
            assert!(copy.into_iter().eq(0..len));
            assert!(few.into_iter().eq([99].into_iter().chain(1..=len)));
        }
    }
}
