//! Floats with five bits of exponent: 16-bit halves, and the 11 and 10-bit channels of a texel (3.1.5, 3.1.6).
//!
//! Narrowing rounds toward zero, so a finite value never becomes infinite. Denormals are kept both ways (3.2.2).

use super::float::{NAN, SIGN};

const INFINITY: u32 = 0x7f80_0000;
/// The difference between the two exponent biases, in place.
const REBIAS: u32 = (127 - 15) << 23;
const SMALLEST_NORMAL: u32 = REBIAS + (1 << 23);

/// How many of the smallest denormal make 1.
fn denormals_in_one(fraction_bits: u32) -> f32 {
    (1u32 << (14 + fraction_bits)) as f32
}

/// The magnitude of a 32-bit float, with `fraction_bits` of fraction.
pub fn narrow(bits: u32, fraction_bits: u32) -> u32 {
    let infinity = 31 << fraction_bits;
    match bits & !SIGN {
        magnitude @ ..SMALLEST_NORMAL => {
            (f32::from_bits(magnitude) * denormals_in_one(fraction_bits)) as u32
        }
        magnitude @ SMALLEST_NORMAL..INFINITY => {
            ((magnitude - REBIAS) >> (23 - fraction_bits)).min(infinity - 1)
        }
        INFINITY => infinity,
        _ => infinity | 1 << (fraction_bits - 1),
    }
}

/// The 32-bit float that a magnitude with `fraction_bits` of fraction stands for.
pub fn widen(magnitude: u32, fraction_bits: u32) -> u32 {
    match magnitude >> fraction_bits {
        0 => (magnitude as f32 / denormals_in_one(fraction_bits)).to_bits(),
        31 if magnitude == 31 << fraction_bits => INFINITY,
        31 => NAN,
        _ => (magnitude << (23 - fraction_bits)) + REBIAS,
    }
}

pub fn to_half(bits: u32) -> u32 {
    (bits & SIGN) >> 16 | narrow(bits, 10)
}

/// Reads the low 16 bits.
pub fn from_half(half: u32) -> u32 {
    match widen(half & 0x7fff, 10) {
        NAN => NAN,
        magnitude => (half << 16) & SIGN | magnitude,
    }
}
