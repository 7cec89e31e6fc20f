//! Sampling and gathering.
//!
//! - A coordinate is scaled to texels and rounded to eight bits of fraction. Offsets come before address modes
//!   (7.18.5–9). A slice is rounded to nearest even and clamped (22.4.15).
//! - Cubes ignore address modes and offsets. A filter crosses their edges, and the texel that is missing at a corner
//!   is the mean of the other three (7.18.12).
//! - A comparison turns each texel into 1 or 0 before the filter (22.4.19).
//! - A texel of weight 0 has no effect, even if it is undefined or NaN. Integer formats are never blended.

use super::layout::{self, texel_index};
use super::sampler::Filter;
use super::{Encoding, Sampler, cube};
use crate::Binding;
use lanewise_program::alu::float;
use lanewise_program::coordinates;
use lanewise_program::program::Dimension;
use lanewise_program::word::{Cause, Word};

type Texel = [Word; 4];

const SUBTEXELS: i64 = 256;

/// One lane's place in a texture.
pub struct Lookup<'a> {
    binding: &'a Binding,
    sampler: &'a Sampler,
    /// In texels, before the offset.
    position: [f64; 3],
    offset: [i32; 3],
    /// For a cube, the slice of its first face.
    slice: u32,
    face: Option<usize>,
    reference: Option<f32>,
}

impl<'a> Lookup<'a> {
    pub fn new(
        binding: &'a Binding,
        sampler: &'a Sampler,
        address: [u32; 4],
        offset: [i32; 3],
        reference: Option<u32>,
    ) -> Lookup<'a> {
        let address = address.map(float::read);
        let nearest = |slice: f32, slices: u32| {
            (slice.round_ties_even() as u32).min(slices.saturating_sub(1))
        };
        let reference = reference.map(|bits| quantize(binding, bits));
        let mut lookup = Lookup {
            binding,
            sampler,
            position: [0.0; 3],
            offset,
            slice: 0,
            face: None,
            reference,
        };
        let axes = coordinates::axes(binding.dimension);
        if coordinates::is_cube(binding.dimension) {
            let direction = [address[0], address[1], address[2]].map(f64::from);
            let face = cube::face(direction);
            let [u, v] = cube::project(direction, face)
                .map(|position| position * f64::from(binding.size[0]));
            (lookup.position, lookup.offset, lookup.face) = ([u, v, 0.0], [0; 3], Some(face));
            if binding.dimension == Dimension::TextureCubeArray {
                lookup.slice = 6 * nearest(address[3], binding.size[2] / 6);
            }
        } else {
            for (axis, &coordinate) in address.iter().enumerate().take(axes) {
                let coordinate = sampler.address[axis].reduce(coordinate);
                lookup.position[axis] = f64::from(coordinate) * f64::from(binding.size[axis]);
            }
            lookup.slice = binding
                .size
                .get(axes)
                .map_or(0, |&slices| nearest(address[axes], slices));
        }
        lookup
    }

    pub fn sample(&self) -> Texel {
        if self.sampler.filter == Filter::Point || self.holds_integers() {
            let mut texel = self
                .snap(0.0)
                .map(|position| position.div_euclid(SUBTEXELS));
            if self.face.is_some() {
                texel = texel.map(|position| position.min(i64::from(self.binding.size[0]) - 1));
            }
            return self.tap(texel).unwrap_or_default();
        }
        let axes = coordinates::axes(self.binding.dimension);
        let fractions = self
            .snap(0.5)
            .map(|position| position.rem_euclid(SUBTEXELS) as f64 / SUBTEXELS as f64);
        let weight = |corner: usize| -> f64 {
            (0..axes)
                .map(|axis| {
                    if corner >> axis & 1 == 1 {
                        fractions[axis]
                    } else {
                        1.0 - fractions[axis]
                    }
                })
                .product()
        };
        blend(
            self.footprint()
                .into_iter()
                .take(1 << axes)
                .enumerate()
                .map(|(corner, texel)| (texel, weight(corner))),
        )
    }

    /// Anticlockwise from the lower left (22.4.2).
    pub fn gather(&self, channel: usize) -> Texel {
        let footprint = self.footprint();
        [2, 3, 1, 0].map(|corner| footprint[corner][channel])
    }

    fn holds_integers(&self) -> bool {
        self.reference.is_none()
            && self
                .binding
                .format
                .is_some_and(|format| format.is_integer())
    }

    /// The position less `back` texels, plus the offset, in fixed point. NaN counts as 0 (3.2.4.1).
    fn snap(&self, back: f64) -> [i64; 3] {
        std::array::from_fn(|axis| {
            let fixed = ((self.position[axis] - back) * SUBTEXELS as f64).round_ties_even() as i64;
            fixed + i64::from(self.offset[axis]) * SUBTEXELS
        })
    }

    /// The texels that a linear filter blends. Bit `n` of an index says that it is the further one along axis `n`.
    fn footprint(&self) -> [Texel; 8] {
        let first = self
            .snap(0.5)
            .map(|position| position.div_euclid(SUBTEXELS));
        let mut taps = [None; 8];
        for (corner, tap) in taps
            .iter_mut()
            .enumerate()
            .take(1 << coordinates::axes(self.binding.dimension))
        {
            *tap = self.tap(std::array::from_fn(|axis| {
                first[axis] + (corner as i64 >> axis & 1)
            }));
        }
        let mut present = taps.into_iter().flatten();
        let missing = match self.face {
            Some(_) if !self.holds_integers() => blend(present.map(|texel| (texel, 1.0 / 3.0))),
            _ => present.next().unwrap_or_default(),
        };
        taps.map(|tap| tap.unwrap_or(missing))
    }

    /// One texel, after address modes and comparison. `None` past the corner of a cube.
    fn tap(&self, texel: [i64; 3]) -> Option<Texel> {
        let address = match self.face {
            Some(face) => {
                let (face, [x, y]) =
                    cube::resolve(face, [texel[0], texel[1]], self.binding.size[0])?;
                Some([x, y, self.slice + face as u32, 0])
            }
            None => self.resolve(texel),
        };
        let texel = match address {
            Some(address) => layout::fetch(self.binding, texel_index(self.binding, address)),
            None => self.binding.format?.border(self.sampler.border),
        };
        Some(self.reference.map_or(texel, |reference| {
            let passes = self
                .sampler
                .compare
                .passes(reference, float::read(texel[0].bits));
            [Word {
                bits: f32::from(passes).to_bits(),
                cause: texel[0].cause,
            }; 4]
        }))
    }

    /// `None` on the border.
    fn resolve(&self, texel: [i64; 3]) -> Option<[u32; 4]> {
        let mut address = [self.slice; 4];
        for axis in 0..coordinates::axes(self.binding.dimension) {
            address[axis] =
                self.sampler.address[axis].resolve(texel[axis], self.binding.size[axis])?;
        }
        Some(address)
    }
}

/// A reference value at the precision of the texels that it is compared with (22.4.19).
fn quantize(binding: &Binding, reference: u32) -> f32 {
    let rounds = binding
        .format
        .filter(|format| matches!(format.encoding(), Encoding::Unorm | Encoding::Snorm));
    float::read(rounds.map_or(reference, |format| {
        format.decode(&format.encode([Word::new(reference); 4]))[0].bits
    }))
}

/// Sums in doubles, so that a texture of one colour gives exactly that colour (7.18.16.3).
fn blend(weighted: impl Iterator<Item = (Texel, f64)>) -> Texel {
    let mut sums = [(-0.0, Cause::NONE); 4];
    for (texel, weight) in weighted.filter(|&(_, weight)| weight > 0.0) {
        for ((sum, cause), word) in sums.iter_mut().zip(texel) {
            *sum += f64::from(float::read(word.bits)) * weight;
            *cause = cause.or(word.cause);
        }
    }
    sums.map(|(sum, cause)| Word {
        bits: float::write(sum as f32),
        cause,
    })
}
