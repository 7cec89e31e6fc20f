//! Paints a part of a resource: its values, or how often each word was accessed.

use lanewise::program::ReturnType;
use lanewise::session::Session;
use lanewise::texture::{Format, Palette};
use lanewise::word::Word;

use super::resource::Resource;
use crate::ui::grouped;
use crate::ui::reading::Reading;

/// The most pixels painted along each axis. A larger view is sampled, or for contention summed up by its peaks.
const RESOLUTION: [u32; 2] = [192, 96];
/// From few accesses to many. It rises in lightness, so it reads without colour.
const HEAT: [[u8; 3]; 5] = [
    [24, 28, 58],
    [98, 38, 140],
    [200, 62, 98],
    [248, 148, 46],
    [252, 246, 170],
];
const UNDEFINED: [[u8; 3]; 2] = [[232, 80, 180], [90, 20, 70]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Values,
    Contention,
}

/// The elements in view, of a resource laid out `whole` wide and high.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    pub whole: [u32; 2],
    pub corner: [u32; 2],
    pub size: [u32; 2],
}

impl View {
    /// Each level of zoom halves the view, about a centre.
    pub fn new(whole: [u32; 2], zoom: u32, centre: u32) -> View {
        let longest = whole[0].max(whole[1]) >> zoom;
        let size = [
            whole[0].min(longest),
            whole[1].min(if zoom == 0 { longest } else { longest / 2 }),
        ]
        .map(|size| size.max(1));
        let centre = [centre % whole[0], centre / whole[0]];
        let corner = [0, 1].map(|axis| {
            centre[axis]
                .saturating_sub(size[axis] / 2)
                .min(whole[axis] - size[axis])
        });
        View {
            whole,
            corner,
            size,
        }
    }

    /// The element at a place given as fractions of the view.
    pub fn element_at(self, place: [f64; 2]) -> u32 {
        let [x, y] = [0, 1].map(|axis| {
            self.corner[axis]
                + ((place[axis] * f64::from(self.size[axis])) as u32).min(self.size[axis] - 1)
        });
        y * self.whole[0] + x
    }

    /// The middle of an element as fractions of the view, if it is in view.
    pub fn place_of(self, element: u32) -> Option<[f64; 2]> {
        let at = [element % self.whole[0], element / self.whole[0]];
        let place = [0, 1].map(|axis| {
            (f64::from(at[axis]) - f64::from(self.corner[axis]) + 0.5) / f64::from(self.size[axis])
        });
        place
            .iter()
            .all(|fraction| (0.0..1.0).contains(fraction))
            .then_some(place)
    }

    pub fn pixels(self) -> [u32; 2] {
        [0, 1].map(|axis| self.size[axis].min(RESOLUTION[axis]))
    }

    /// The first element of a row or column of pixels.
    fn start(self, axis: usize, pixel: u32) -> u32 {
        self.corner[axis]
            + (u64::from(pixel) * u64::from(self.size[axis]) / u64::from(self.pixels()[axis]))
                as u32
    }

    fn each_pixel(self) -> impl Iterator<Item = [u32; 2]> {
        let [width, height] = self.pixels();
        (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]))
    }
}

pub struct Picture {
    pub rgba: Vec<u8>,
    /// What the darkest and brightest colours stand for.
    pub scale: [String; 2],
}

pub fn paint(
    session: &Session,
    resource: &Resource,
    mode: Mode,
    view: View,
    reading: Reading,
) -> Picture {
    match mode {
        Mode::Values => values(session, resource, view, reading),
        Mode::Contention => contention(session, resource, view),
    }
}

fn values(session: &Session, resource: &Resource, view: View, reading: Reading) -> Picture {
    let untyped = match reading {
        Reading::Float => ReturnType::Float,
        Reading::Signed => ReturnType::Sint,
        _ => ReturnType::Uint,
    };
    // A structure shows its first word.
    let format = resource.format.unwrap_or(Format::plain(untyped, 1));
    let machine = session.run().machine();
    let stride = resource.shape.element_words();
    let ([width, height], texel_words) = (view.pixels(), format.words());
    let columns: Vec<u32> = (0..width).map(|x| view.start(0, x)).collect();
    let mut words = Vec::with_capacity((width * height * texel_words) as usize);
    let mut inside = 0;
    for y in 0..height {
        let row = view.start(1, y) * view.whole[0];
        for first in columns.iter().map(|column| (row + column) * stride) {
            inside += usize::from(first < resource.words);
            for word in first..first + texel_words {
                words.push(if word < resource.words {
                    resource.word(machine, word)
                } else {
                    Word::ZERO
                });
            }
        }
    }
    let palette = Palette::fit(format, &words);
    let mut rgba = vec![[0; 4]; (width * height) as usize];
    let mut last = (&[][..], None);
    for ((place, pixel), texel) in (0..)
        .zip(&mut rgba[..inside])
        .zip(words.chunks(texel_words as usize))
    {
        if texel != last.0 {
            last = (texel, palette.colour(texel));
        }
        let [red, green, blue] = last
            .1
            .unwrap_or_else(|| UNDEFINED[((place % width + place / width) % 2) as usize]);
        *pixel = [red, green, blue, 255];
    }
    let end = |value: f64| {
        if format.is_integer() {
            (value as i64).to_string()
        } else {
            format!("{:?}", value as f32)
        }
    };
    Picture {
        rgba: rgba.into_flattened(),
        scale: [end(palette.range.0), end(palette.range.1)],
    }
}

fn contention(session: &Session, resource: &Resource, view: View) -> Picture {
    let counts = session.contention(resource.space);
    let stride = resource.shape.element_words() as usize;
    let peak = |[x, y]: [u32; 2]| {
        let row = |row: u32| {
            let [from, to] = [x, x + 1].map(|x| {
                ((row * view.whole[0] + view.start(0, x)) as usize * stride).min(counts.len())
            });
            counts[from..to].iter().copied().fold(0, u32::max)
        };
        (view.start(1, y)..view.start(1, y + 1))
            .map(row)
            .fold(0, u32::max)
    };
    let peaks: Vec<u32> = view.each_pixel().map(peak).collect();
    let most = peaks.iter().copied().fold(1, u32::max);
    let rgba = peaks
        .iter()
        .flat_map(|&peak| heat((peak as f32).ln_1p() / (most as f32).ln_1p()))
        .collect();
    Picture {
        rgba,
        scale: [
            "0".into(),
            format!(
                "{} {}",
                grouped(most),
                if most == 1 { "access" } else { "accesses" }
            ),
        ],
    }
}

fn heat(share: f32) -> [u8; 4] {
    let place = share * (HEAT.len() - 1) as f32;
    let below = (place as usize).min(HEAT.len() - 2);
    let mix = |channel: usize| {
        let low = f32::from(HEAT[below][channel]);
        let high = f32::from(HEAT[below + 1][channel]);
        (low + (high - low) * (place - below as f32)) as u8
    };
    [mix(0), mix(1), mix(2), 255]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zoomed_view_stays_inside_and_maps_both_ways() {
        let last = 2048 * 512 - 1;
        let view = View::new([2048, 512], 4, last);
        assert_eq!((view.corner, view.size), ([1920, 448], [128, 64]));
        assert_eq!(view.element_at(view.place_of(last).unwrap()), last);
        assert_eq!(view.place_of(0), None);
    }
}
