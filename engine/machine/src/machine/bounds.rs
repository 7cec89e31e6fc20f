//! Which word an address reaches, and what a bad one does (spec 7.13, 22.4.6-13, 22.17.8-28).
//!
//! Outside a UAV, loads give 0, writes are dropped and atomics return undefined. A byte offset that is unaligned or
//! past the stride makes a written UAV undefined, and any bad write to a `g#` makes every `g#` of the group so.
//! Addresses never wrap. A 64-bit atomic needs both its words in bounds, and is unaligned unless they start at a
//! multiple of 8 bytes.

use super::event::{AccessKind, Fault};
use super::request::{Area, Place, Target};
use lanewise_graphics::texture;
use lanewise_program::lanes::{LaneMask, MAX_LANES, PerLane, lanes_of};
use lanewise_program::program::Dimension;
use lanewise_program::word::{Cause, Origin, Word};
use lanewise_scenario::Binding;

/// The memory behind an operand, as far as addressing goes.
#[derive(Clone, Copy)]
pub(crate) enum Extent<'a> {
    View(u16, &'a Binding),
    Counter(u16),
    Shared {
        index: u16,
        stride: Option<u32>,
        bytes: u32,
    },
    Unbound,
}

impl Extent<'_> {
    pub fn area(self) -> Option<Area> {
        match self {
            Extent::View(binding, _) => Some(Area::Uav(binding)),
            Extent::Counter(binding) => Some(Area::Counter(binding)),
            Extent::Shared { index, .. } => Some(Area::Shared(index)),
            Extent::Unbound => None,
        }
    }

    /// Word `word` of an access whose last word is `last`. A `g#` can be reached in spite of a fault.
    #[inline(always)]
    pub fn resolve(self, address: [u32; 3], word: u32, last: u32) -> (Option<u32>, Option<Fault>) {
        let [x, y, z] = address;
        let within = |flat: u64, len: usize| match flat + u64::from(word) {
            flat if flat < len as u64 => (Some(flat as u32), None),
            _ => (None, Some(Fault::OutOfBounds)),
        };
        let past = |stride: u32| u64::from(y) + u64::from(last + 1) * 4 > u64::from(stride);
        let in_structure = |stride: u32| u64::from(x) * u64::from(stride / 4) + u64::from(y / 4);
        let raw = |len| {
            if x % 4 == 0 {
                within(u64::from(x / 4), len)
            } else {
                (None, Some(Fault::Unaligned))
            }
        };
        match self {
            Extent::Unbound => (None, Some(Fault::Unbound)),
            Extent::Counter(_) => (Some(0), None),
            Extent::Shared {
                stride: None,
                bytes,
                ..
            } => raw(bytes as usize / 4),
            Extent::Shared { .. } if y % 4 != 0 => (None, Some(Fault::Unaligned)),
            Extent::Shared {
                stride: Some(stride),
                bytes,
                ..
            } => match within(in_structure(stride), bytes as usize / 4) {
                (Some(flat), _) if past(stride) => (Some(flat), Some(Fault::PastStride)),
                reached => reached,
            },
            Extent::View(_, binding) => match binding.dimension {
                Dimension::Raw => raw(binding.words.len()),
                Dimension::Structured(_) if y % 4 != 0 => (None, Some(Fault::Unaligned)),
                Dimension::Structured(stride) if past(stride) => (None, Some(Fault::PastStride)),
                Dimension::Structured(stride) => within(in_structure(stride), binding.words.len()),
                _ => match texture::texel_index(binding, [x, y, z, 0]) {
                    Some(_) if word >= texel_words(binding) => (None, None),
                    Some(texel) => within(
                        u64::from(texel) * u64::from(texel_words(binding)),
                        binding.words.len(),
                    ),
                    None => (None, Some(Fault::OutOfBounds)),
                },
            },
        }
    }

    /// Each lane's first word, if no lane's access has a fault.
    #[inline]
    pub fn resolve_all(
        self,
        [x, y, z]: [&[u32]; 3],
        lanes: LaneMask,
        last: u32,
    ) -> Option<PerLane<u32>> {
        let mut words = [0; MAX_LANES];
        let stride = match self {
            Extent::Shared { stride, .. } => stride,
            Extent::View(
                _,
                Binding {
                    dimension: Dimension::Structured(stride),
                    ..
                },
            ) => Some(*stride),
            Extent::View(
                _,
                Binding {
                    dimension: Dimension::Raw,
                    ..
                },
            ) => None,
            _ => {
                for lane in lanes_of(lanes).map(|lane| lane as usize) {
                    let (Some(word), None) = self.resolve([x[lane], y[lane], z[lane]], last, last)
                    else {
                        return None;
                    };
                    words[lane] = word - last;
                }
                return Some(words);
            }
        };
        // Bytes and structures lie in order, so all lanes are in bounds if the largest index and offset together are.
        let (scale, indices, offsets) = stride.map_or((0, x, x), |stride| (stride / 4, x, y));
        let mut most_index = 0;
        let mut most_offset = 0;
        let mut low_bits = 0;
        let mut lane = |word: &mut u32, index: u32, offset: u32| {
            most_index = most_index.max(index);
            most_offset = most_offset.max(offset);
            low_bits |= offset;
            *word = index.wrapping_mul(scale).wrapping_add(offset / 4);
        };
        if lanes.count_ones() as usize == x.len() {
            for ((word, &index), &offset) in words.iter_mut().zip(indices).zip(offsets) {
                lane(word, index, offset);
            }
        } else {
            for at in lanes_of(lanes).map(|at| at as usize) {
                lane(&mut words[at], indices[at], offsets[at]);
            }
        }
        let fits = matches!(
            self.resolve([most_index, most_offset, 0], last, last),
            (Some(_), None)
        );
        (fits && low_bits % 4 == 0).then_some(words)
    }

    /// The low word of a 64-bit atomic.
    #[cold]
    fn resolve_64(self, address: [u32; 3]) -> (Option<u32>, Option<Fault>) {
        match self.resolve(address, 1, 1) {
            (Some(high), _) if high.is_multiple_of(2) => (None, Some(Fault::Unaligned)),
            (high, fault) => (high.map(|high| high - 1), fault),
        }
    }

    /// What an access to `address` comes to, and its fault. `line` is blamed for what becomes undefined.
    pub fn target(
        self,
        kind: AccessKind,
        address: [Word; 3],
        word: u32,
        last: u32,
        line: u32,
    ) -> (Target, Option<Fault>) {
        let undefined = |origin| Target::Miss(Word::undefined(Cause::new(origin, line)));
        let Some(area) = self.area() else {
            let target = if kind == AccessKind::Load {
                Target::Miss(Word::ZERO)
            } else {
                undefined(Origin::Unbound)
            };
            return (target, Some(Fault::Unbound));
        };
        let undefined_cause = address
            .iter()
            .fold(Cause::NONE, |cause, part| cause.or(part.cause));
        if undefined_cause.is_some() {
            let cause = undefined_cause.through_address(line);
            let target = match kind {
                AccessKind::Load => Target::Miss(Word::undefined(cause)),
                _ => Target::Spoil(Some(area), cause),
            };
            return (target, Some(Fault::UndefinedAddress));
        }
        let address = address.map(|part| part.bits);
        // Only a 64-bit atomic has a second word.
        let (reached, fault) = match kind {
            AccessKind::Atomic(_) if last > 0 => self.resolve_64(address),
            _ => self.resolve(address, word, last),
        };
        let dropped = fault == Some(Fault::OutOfBounds) && !area.is_shared();
        let target = match (reached, kind) {
            (Some(word), _) => Target::Word(Place { area, word }),
            (None, _) if fault.is_none() => Target::Miss(Word::ZERO),
            (None, AccessKind::Load) if dropped => Target::Miss(Word::ZERO),
            (None, AccessKind::Load) if fault == Some(Fault::Unaligned) => {
                undefined(Origin::Unaligned)
            }
            (None, AccessKind::Load) => undefined(Origin::OutOfBounds),
            (None, _) if dropped => undefined(Origin::OutOfBounds),
            (None, _) => Target::Spoil(
                (!area.is_shared()).then_some(area),
                Cause::new(Origin::Spoiled, line),
            ),
        };
        (target, fault)
    }
}

pub(crate) fn texel_words(binding: &Binding) -> u32 {
    binding.format.map_or(1, |format| format.words())
}
