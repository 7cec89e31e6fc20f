//! Stable sorting with one copy of the algorithm.
//!
//! The standard sorts are compiled again for each type and key, which adds one or two kilobytes to the page's download
//! each time. Use these wherever sorting is not the hot loop.

use std::cmp::Ordering;

pub trait Arrange<T> {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn arrange_by_key<Key: Ord>(&mut self, key: impl Fn(&T) -> Key) {
        self.arrange_by(|a, b| key(a).cmp(&key(b)));
    }

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if let Some(origins) = origins(self.len(), &|a, b| compare(&self[a], &self[b])) {
            permute(origins, &mut |a, b| self.swap(a, b));
        }
    }
}

/// For each place, where its item is now. `None` if all are in place.
#[inline(never)]
fn origins(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Option<Vec<usize>> {
    (1..len).find(|&place| compare(place - 1, place).is_gt())?;
    let mut origins: Vec<usize> = (0..len).collect();
    origins.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    Some(origins)
}

/// Goes once round each cycle of the permutation.
#[inline(never)]
fn permute(mut origins: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..origins.len() {
        let mut place = start;
        loop {
            let origin = std::mem::replace(&mut origins[place], place);
            if origin == start || origin == place {
                break;
            }
            swap(place, origin);
            place = origin;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Arrange;

    #[test]
    fn agrees_with_the_standard_stable_sort() {
        for len in 0..200_u32 {
            let mut items: Vec<_> = (0..len)
                .map(|at| ((at + len).wrapping_mul(2_654_435_761) >> 28, at))
                .collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.arrange_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
