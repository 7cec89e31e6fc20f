//! DXGI formats: how a texel's words become four 32-bit channels, and back.
//!
//! - A missing channel reads as 0, and a missing alpha as 1 of the format's type (19.1.3.3).
//! - UNORM, SNORM and sRGB clamp, take NaN to 0 and round half away from zero (3.2.3.3–8).
//! - Integers clamp to the channel's range (3.2.3.13), and small floats round toward zero (3.2.2).
//! - A 32-bit channel keeps its bits, denormals and NaNs too (22.4.6).
//! - DXGI has no 32-bit UNORM or SNORM. Ours stand for a view whose width is not known: they hold floats, and clamp.

use lanewise_program::alu::small_float;
use lanewise_program::program::ReturnType;
use lanewise_program::word::{Cause, Word};

/// What a format's channels hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Uint,
    Sint,
    Float,
    Unorm,
    Snorm,
    /// UNORM, with a gamma curve on red, green and blue.
    Srgb,
}

/// A DXGI format. A texel takes a whole number of words, its channels packed from the low bit of the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    name: &'static str,
    /// For red, green, blue and alpha: the first bit and the width, which is 0 where the channel is missing.
    places: [(u8, u8); 4],
    encoding: Encoding,
}

/// Reads the layout from the name, whose first part lists each channel and its width from the low bit up.
const fn format(name: &'static str, encoding: Encoding) -> Format {
    let letters = name.as_bytes();
    let mut places = [(0, 0); 4];
    let mut at = 0;
    let mut bit = 0;
    while letters[at] != b'_' {
        let channel = letters[at];
        let mut width = 0;
        at += 1;
        while letters[at].is_ascii_digit() {
            width = width * 10 + (letters[at] - b'0');
            at += 1;
        }
        match channel {
            b'R' => places[0] = (bit, width),
            b'G' => places[1] = (bit, width),
            b'B' => places[2] = (bit, width),
            b'A' => places[3] = (bit, width),
            _ => {}
        }
        bit += width;
    }
    Format {
        name,
        places,
        encoding,
    }
}

use Encoding::{Float, Sint, Snorm, Srgb, Uint, Unorm};

impl Format {
    pub const ALL: &[Format] = &[
        format("R32_UINT", Uint),
        format("R32G32_UINT", Uint),
        format("R32G32B32_UINT", Uint),
        format("R32G32B32A32_UINT", Uint),
        format("R32_SINT", Sint),
        format("R32G32_SINT", Sint),
        format("R32G32B32_SINT", Sint),
        format("R32G32B32A32_SINT", Sint),
        format("R32_FLOAT", Float),
        format("R32G32_FLOAT", Float),
        format("R32G32B32_FLOAT", Float),
        format("R32G32B32A32_FLOAT", Float),
        format("R16_UINT", Uint),
        format("R16G16_UINT", Uint),
        format("R16G16B16A16_UINT", Uint),
        format("R16_SINT", Sint),
        format("R16G16_SINT", Sint),
        format("R16G16B16A16_SINT", Sint),
        format("R16_FLOAT", Float),
        format("R16G16_FLOAT", Float),
        format("R16G16B16A16_FLOAT", Float),
        format("R16_UNORM", Unorm),
        format("R16G16_UNORM", Unorm),
        format("R16G16B16A16_UNORM", Unorm),
        format("R16_SNORM", Snorm),
        format("R16G16_SNORM", Snorm),
        format("R16G16B16A16_SNORM", Snorm),
        format("R8_UINT", Uint),
        format("R8G8_UINT", Uint),
        format("R8G8B8A8_UINT", Uint),
        format("R8_SINT", Sint),
        format("R8G8_SINT", Sint),
        format("R8G8B8A8_SINT", Sint),
        format("R8_UNORM", Unorm),
        format("R8G8_UNORM", Unorm),
        format("R8G8B8A8_UNORM", Unorm),
        format("R8_SNORM", Snorm),
        format("R8G8_SNORM", Snorm),
        format("R8G8B8A8_SNORM", Snorm),
        format("R8G8B8A8_UNORM_SRGB", Srgb),
        format("B8G8R8A8_UNORM", Unorm),
        format("B8G8R8A8_UNORM_SRGB", Srgb),
        format("B8G8R8X8_UNORM", Unorm),
        format("B8G8R8X8_UNORM_SRGB", Srgb),
        format("A8_UNORM", Unorm),
        format("R10G10B10A2_UINT", Uint),
        format("R10G10B10A2_UNORM", Unorm),
        format("R11G11B10_FLOAT", Float),
        format("B5G6R5_UNORM", Unorm),
        format("B5G5R5A1_UNORM", Unorm),
        format("B4G4R4A4_UNORM", Unorm),
        format("R24_UNORM_X8_TYPELESS", Unorm),
        format("R32_UNORM", Unorm),
        format("R32G32_UNORM", Unorm),
        format("R32G32B32_UNORM", Unorm),
        format("R32G32B32A32_UNORM", Unorm),
        format("R32_SNORM", Snorm),
        format("R32G32_SNORM", Snorm),
        format("R32G32B32_SNORM", Snorm),
        format("R32G32B32A32_SNORM", Snorm),
    ];

    /// In any letter case, with or without `DXGI_FORMAT_`.
    pub fn from_name(name: &str) -> Option<Format> {
        let name = name.to_ascii_uppercase();
        let name = name.strip_prefix("DXGI_FORMAT_").unwrap_or(&name);
        Format::ALL
            .iter()
            .copied()
            .find(|format| format.name == name)
    }

    /// The format of 32 bits a channel that suits a declared type.
    pub fn plain(returns: ReturnType, channels: u8) -> Format {
        let first = match returns {
            ReturnType::Sint => 4,
            ReturnType::Float | ReturnType::Unorm | ReturnType::Snorm => 8,
            _ => 0,
        };
        Format::ALL[first + usize::from(channels.clamp(1, 4)) - 1]
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn encoding(self) -> Encoding {
        self.encoding
    }

    /// Whether a shader sees its channels as integers, and not as floats.
    pub fn is_integer(self) -> bool {
        matches!(self.encoding, Uint | Sint)
    }

    /// Whether it is `R32_UINT` or `R32_SINT`, the formats that atomics take.
    pub fn takes_atomics(self) -> bool {
        self.is_integer() && self.places == [(0, 32), (0, 0), (0, 0), (0, 0)]
    }

    pub fn words(self) -> u32 {
        self.places
            .iter()
            .map(|&(_, width)| u32::from(width))
            .sum::<u32>()
            .div_ceil(32)
    }

    pub fn channels(self) -> u32 {
        self.places.iter().filter(|&&(_, width)| width > 0).count() as u32
    }

    /// The word of a texel that holds a channel, unless the format lacks that channel.
    pub(super) fn word_of(self, channel: usize) -> Option<u32> {
        self.places
            .get(channel)
            .filter(|&&(_, width)| width > 0)
            .map(|&(bit, _)| u32::from(bit / 32))
    }

    /// What an out-of-bounds load gives: zeros, and the default of each missing channel.
    pub fn outside(self) -> [Word; 4] {
        self.decode(&[])
    }

    /// The texel that starts at `words`, as a shader sees it. Words past the slice's end count as 0.
    pub fn decode(self, words: &[Word]) -> [Word; 4] {
        std::array::from_fn(|channel| match self.places[channel] {
            (_, 0) if channel < 3 => Word::ZERO,
            (_, 0) => Word::new(if self.is_integer() { 1 } else { 1f32.to_bits() }),
            (bit, width) => {
                let word = words
                    .get(usize::from(bit / 32))
                    .copied()
                    .unwrap_or_default();
                let stored = (word.bits >> (bit % 32)) & ones(width);
                Word {
                    bits: widen(self.encoding_of(channel), width, stored),
                    cause: word.cause,
                }
            }
        })
    }

    /// The words that a store leaves: the first [`Format::words`] of them. A word is undefined if a channel in it is.
    pub fn encode(self, channels: [Word; 4]) -> [Word; 4] {
        let mut words = [Word {
            bits: 0,
            cause: Cause::NONE,
        }; 4];
        for (channel, (bit, width)) in self
            .places
            .into_iter()
            .enumerate()
            .filter(|(_, place)| place.1 > 0)
        {
            let word = &mut words[usize::from(bit / 32)];
            word.bits |=
                narrow(self.encoding_of(channel), width, channels[channel].bits) << (bit % 32);
            word.cause = word.cause.or(channels[channel].cause);
        }
        words
    }

    /// A border colour as filtering sees it: only the format's channels, clamped to its range (7.18.9.1).
    pub(super) fn border(self, colour: [f32; 4]) -> [Word; 4] {
        let mut texel = self.outside();
        for channel in (0..4).filter(|&channel| self.word_of(channel).is_some()) {
            let value = colour[channel];
            texel[channel].bits = match self.encoding {
                Uint => value as u32,
                Sint => value as i32 as u32,
                Float => value.to_bits(),
                Snorm => value.clamp(-1.0, 1.0).to_bits(),
                Unorm | Srgb => value.clamp(0.0, 1.0).to_bits(),
            };
        }
        texel
    }

    fn encoding_of(self, channel: usize) -> Encoding {
        if self.encoding == Srgb && channel == 3 {
            Unorm
        } else {
            self.encoding
        }
    }
}

fn ones(width: u8) -> u32 {
    u32::MAX >> (32 - width)
}

fn widen(encoding: Encoding, width: u8, stored: u32) -> u32 {
    let signed = (stored << (32 - width)) as i32 >> (32 - width);
    match (encoding, width) {
        (Uint, _) | (_, 32) => stored,
        (Sint, _) => signed as u32,
        (Float, 16) => small_float::from_half(stored),
        (Float, _) => small_float::widen(stored, u32::from(width) - 5),
        (Unorm, _) => (stored as f32 / ones(width) as f32).to_bits(),
        (Snorm, _) => (signed as f32 / ones(width - 1) as f32).max(-1.0).to_bits(),
        (Srgb, _) => from_gamma(stored as f32 / ones(width) as f32).to_bits(),
    }
}

fn narrow(encoding: Encoding, width: u8, bits: u32) -> u32 {
    let value = f32::from_bits(bits);
    // A cast takes NaN to 0.
    let scale = |value: f32, top: u32| (f64::from(value) * f64::from(top)).round() as i32 as u32;
    match (encoding, width) {
        (Unorm | Snorm, 32) if value.is_nan() => 0,
        (Unorm, 32) if value <= 0.0 => 0,
        (Unorm, 32) => value.min(1.0).to_bits(),
        (Snorm, 32) => value.clamp(-1.0, 1.0).to_bits(),
        (_, 32) => bits,
        (Uint, _) => bits.min(ones(width)),
        (Sint, _) => {
            (bits as i32).clamp(-1 << (width - 1), ones(width - 1) as i32) as u32 & ones(width)
        }
        (Float, 16) => small_float::to_half(bits),
        (Float, _) if value < 0.0 => 0,
        (Float, _) => small_float::narrow(bits, u32::from(width) - 5),
        (Unorm, _) => scale(value.clamp(0.0, 1.0), ones(width)),
        (Snorm, _) => scale(value.clamp(-1.0, 1.0), ones(width - 1)) & ones(width),
        (Srgb, _) => scale(to_gamma(value.clamp(0.0, 1.0)), ones(width)),
    }
}

fn from_gamma(value: f32) -> f32 {
    if value <= 0.04045 {
        value / 12.92
    } else {
        libm::powf((value + 0.055) / 1.055, 2.4)
    }
}

pub(super) fn to_gamma(value: f32) -> f32 {
    if value <= 0.003_130_8 {
        value * 12.92
    } else {
        1.055 * libm::powf(value, 1.0 / 2.4) - 0.055
    }
}
