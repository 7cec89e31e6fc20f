//! Texels as colours, for drawing a resource as a picture.

use super::format::to_gamma;
use super::{Encoding, Format};
use lanewise_program::word::Word;

/// Maps the texels of one resource to colours.
///
/// Values from 0 to 1 show as they are. Where a resource holds others, as integers do, its range is stretched to fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Palette {
    format: Format,
    /// The values that show as black and as full brightness.
    pub range: (f64, f64),
}

impl Palette {
    /// Fits the range to these words, which are whole texels.
    pub fn fit(format: Format, words: &[Word]) -> Palette {
        let mut palette = Palette {
            format,
            range: (0.0, 1.0),
        };
        let mut last = &[][..];
        for texel in words
            .chunks(format.words() as usize)
            .filter(|&texel| std::mem::replace(&mut last, texel) != texel)
        {
            for value in palette
                .shown(texel)
                .into_iter()
                .flatten()
                .filter(|value| value.is_finite())
            {
                palette.range = (palette.range.0.min(value), palette.range.1.max(value));
            }
        }
        palette
    }

    /// Red, green and blue of the texel that starts at `words`, or `None` if one of them is undefined.
    /// A format of one channel is grey. Alpha is left out, as most resources keep other data there.
    pub fn colour(&self, words: &[Word]) -> Option<[u8; 3]> {
        let (low, high) = self.range;
        let brightness = |value: f64| {
            let share = ((value - low) / (high - low)) as f32;
            let share = if self.format.encoding() == Encoding::Srgb {
                to_gamma(share)
            } else {
                share
            };
            (share * 255.0).round() as u8
        };
        let [red, green, blue] = self.shown(words)?.map(brightness);
        Some([
            red,
            green,
            if self.format.channels() == 2 { 0 } else { blue },
        ])
    }

    fn shown(&self, words: &[Word]) -> Option<[f64; 3]> {
        let texel = self.format.decode(words);
        let value = |channel: usize| {
            texel[channel]
                .value()
                .map(|bits| match self.format.encoding() {
                    Encoding::Uint => f64::from(bits),
                    Encoding::Sint => f64::from(bits as i32),
                    _ => f64::from(f32::from_bits(bits)),
                })
        };
        if self.format.channels() == 1 {
            return Some(
                [value(if self.format.word_of(0).is_some() {
                    0
                } else {
                    3
                })?; 3],
            );
        }
        Some([value(0)?, value(1)?, value(2)?])
    }
}
