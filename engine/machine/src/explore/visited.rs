//! The states seen so far, packed into bytes and numbered in the order of their coming.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::ids::StateId;

const MOST_BYTES_A_WORD: usize = 5;

#[derive(Default)]
pub(super) struct Visited {
    bytes: Vec<u8>,
    /// Where each state ends in `bytes`.
    ends: Vec<u32>,
    /// A state's number, with enough of its hash to move it when the table grows.
    numbers: HashTable<(StateId, u32)>,
    /// The state in hand, in its first `packed_len` bytes.
    packed: Vec<u8>,
    packed_len: usize,
}

fn widen(hash: u32) -> u64 {
    u64::from(hash)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(26)
}

impl Visited {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len() + self.ends.capacity() * 4 + self.numbers.capacity() * 16
    }

    /// Seven bits a byte. A run of zeros is a zero and its length, and is left out at the end.
    fn pack(&mut self, state: &[u32]) -> u32 {
        if self.packed.len() < state.len() * MOST_BYTES_A_WORD {
            self.packed.resize(state.len() * MOST_BYTES_A_WORD, 0);
        }
        let packed = &mut self.packed[..];
        let mut len = 0;
        let mut zeros = 0;
        for &word in state {
            if word == 0 {
                zeros += 1;
                continue;
            }
            if zeros > 0 {
                packed[len] = 0;
                len = put(packed, len + 1, std::mem::take(&mut zeros));
            }
            len = put(packed, len, word);
        }
        self.packed_len = len;
        FxBuildHasher.hash_one(&packed[..len]) as u32
    }

    fn stored(&self, number: StateId) -> &[u8] {
        let start = number
            .0
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start as usize..self.ends[number.index()] as usize]
    }

    fn look_up(&self, hash: u32) -> Option<StateId> {
        let same = |&(number, own): &(StateId, u32)| {
            own == hash && self.stored(number) == &self.packed[..self.packed_len]
        };
        self.numbers.find(widen(hash), same).map(|found| found.0)
    }

    pub fn find(&mut self, state: &[u32]) -> Option<StateId> {
        let hash = self.pack(state);
        self.look_up(hash)
    }

    /// The state's number, and whether it is new.
    pub fn insert(&mut self, state: &[u32]) -> (StateId, bool) {
        let hash = self.pack(state);
        if let Some(number) = self.look_up(hash) {
            return (number, false);
        }
        let number = StateId(self.ends.len() as u32);
        self.bytes
            .extend_from_slice(&self.packed[..self.packed_len]);
        self.ends.push(self.bytes.len() as u32);
        self.numbers
            .insert_unique(widen(hash), (number, hash), |&(_, hash)| widen(hash));
        (number, true)
    }

    /// A state again, at least `len` words long.
    pub fn get(&self, number: StateId, len: usize) -> Vec<u32> {
        let mut state = Vec::with_capacity(len);
        let mut bytes = self.stored(number).iter().copied();
        while let Some(word) = take(&mut bytes) {
            let count = if word == 0 {
                take(&mut bytes).unwrap_or(0)
            } else {
                1
            };
            state.extend(std::iter::repeat_n(word, count as usize));
        }
        state.resize(state.len().max(len), 0);
        state
    }
}

/// Writes a word at `at`, and returns where it ends.
#[inline(always)]
fn put(bytes: &mut [u8], mut at: usize, mut word: u32) -> usize {
    while word >= 0x80 {
        bytes[at] = word as u8 | 0x80;
        at += 1;
        word >>= 7;
    }
    bytes[at] = word as u8;
    at + 1
}

fn take(bytes: &mut impl Iterator<Item = u8>) -> Option<u32> {
    let mut word = 0;
    for shift in (0..).step_by(7) {
        let byte = bytes.next()?;
        word |= u32::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Some(word)
}
