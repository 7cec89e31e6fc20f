//! Arithmetic across a pixel quad, whose lanes are top left, top right, bottom left and bottom right.
//!
//! - A fine derivative uses the pixel's own row or column (22.5.4–5).
//! - A coarse one uses the top row or the left column (22.5.2–3), and so do those of Shader Model 4.
//! - Inputs are linear across a quad, so `eval_snapped` follows their derivatives from the centre (22.4.25).

use super::{Kernel, float};
use crate::isa::Operation;

/// Given a lane's place in its quad, the mask of the places that it uses.
type Places = fn(u8) -> u8;

const TOP_ROW: u8 = 0b0011;
const LEFT_COLUMN: u8 = 0b0101;

fn own_row(place: u8) -> u8 {
    TOP_ROW << (place & 2)
}

fn own_column(place: u8) -> u8 {
    LEFT_COLUMN << (place & 1)
}

pub fn kernel(operation: Operation) -> Option<(Kernel, Places)> {
    use Operation::*;
    Some(match operation {
        DerivRtx | DerivRtxCoarse => (|out, inputs| derive(out, inputs, |_| TOP_ROW), |_| TOP_ROW),
        DerivRty | DerivRtyCoarse => (
            |out, inputs| derive(out, inputs, |_| LEFT_COLUMN),
            |_| LEFT_COLUMN,
        ),
        DerivRtxFine => (|out, inputs| derive(out, inputs, own_row), own_row),
        DerivRtyFine => (|out, inputs| derive(out, inputs, own_column), own_column),
        EvalSnapped => (evaluate_snapped, |place| own_row(place) | own_column(place)),
        _ => return None,
    })
}

/// The values at the two places of `pair`, in the quad that holds `lane`.
fn ends(values: &[u32], lane: usize, pair: Places) -> [u32; 2] {
    let pair = pair(lane as u8 & 3);
    [pair.trailing_zeros(), pair.ilog2()].map(|place| {
        values
            .get((lane & !3) + place as usize)
            .copied()
            .unwrap_or(0)
    })
}

fn derive(out: &mut [u32], inputs: &[&[u32]], pair: Places) {
    let Some(values) = inputs.first() else { return };
    for (lane, out) in out.iter_mut().enumerate() {
        let [from, to] = ends(values, lane, pair);
        *out = float::sub(to, from);
    }
}

fn evaluate_snapped(out: &mut [u32], inputs: &[&[u32]]) {
    let &[values, x, y, ..] = inputs else { return };
    for (lane, (out, &centre)) in out.iter_mut().zip(values).enumerate() {
        *out = centre;
        for (offsets, pair) in [(x, own_row as Places), (y, own_column)] {
            let [from, to] = ends(values, lane, pair);
            let sixteenths = offsets
                .get(lane)
                .map_or(0, |&offset| (offset as i32) << 28 >> 28);
            // A constant input keeps its bits, so it can be an integer.
            if from != to {
                *out = float::add(
                    *out,
                    float::mul(float::sub(to, from), (sixteenths as f32 / 16.0).to_bits()),
                );
            }
        }
    }
}
