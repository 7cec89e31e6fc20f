//! The 2×2 quads that a draw launches (16.2). They start at even coordinates.

use super::Pixel;

#[derive(Clone, Copy, Debug)]
pub struct Quad {
    primitive: u32,
    left: u32,
    top: u32,
    /// Top left, top right, bottom left, bottom right.
    covered: [bool; 4],
}

impl Quad {
    pub fn pixel(&self, place: u32) -> Pixel {
        let helper = !self.covered[place as usize];
        Pixel {
            primitive: self.primitive,
            x: self.left + place % 2,
            y: self.top + place / 2,
            helper,
        }
    }
}

/// For each primitive in turn, the quads that hold a covered pixel, row by row.
pub fn cover(draw: &[Vec<Vec<bool>>]) -> Vec<Quad> {
    let mut quads = Vec::new();
    for (primitive, rows) in (0..).zip(draw) {
        for (top, pair) in (0..).step_by(2).zip(rows.chunks(2)) {
            for left in (0..pair.iter().map(Vec::len).max().unwrap_or(0)).step_by(2) {
                let covers = |place: usize| {
                    pair.get(place / 2)
                        .and_then(|row| row.get(left + place % 2))
                        == Some(&true)
                };
                let covered = std::array::from_fn(covers);
                if covered.contains(&true) {
                    quads.push(Quad {
                        primitive,
                        left: left as u32,
                        top,
                        covered,
                    });
                }
            }
        }
    }
    quads
}
