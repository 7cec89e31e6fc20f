//! 32-bit float arithmetic on bit patterns.
//!
//! - Denormals flush to a zero of their sign, on the way in and out (3.1.3.2).
//! - Every computed NaN is `0x7fc00000`, and `mad` and the dot products round after each operation.
//! - `min` and `max` pass over one NaN, and put −0 below +0 (22.10.10–11).
//! - Transcendentals come from `libm`, so that every platform gives the same bits.

use super::{Kernel, small_float, truth};
use crate::isa::Operation;

pub const SIGN: u32 = 0x8000_0000;
pub const NAN: u32 = 0x7fc0_0000;
const EXPONENT: u32 = 0x7f80_0000;
const BELOW_ONE: f32 = f32::from_bits(0x3f7f_ffff);

pub(super) fn kernel(operation: Operation, destination: usize) -> Option<Kernel> {
    use Operation::*;
    Some(match operation {
        Add => lanes!(|a, b| add(a, b)),
        Mul => lanes!(|a, b| mul(a, b)),
        Mad => lanes!(|a, b, c| add(mul(a, b), c)),
        Div => lanes!(|a, b| write(read(a) / read(b))),
        Dp2 | Dp3 | Dp4 => dot,
        Min => lanes!(|a, b| min(a, b)),
        Max => lanes!(|a, b| max(a, b)),

        Rcp => lanes!(|a| write(1.0 / read(a))),
        Sqrt => lanes!(|a| write(read(a).sqrt())),
        Rsq => lanes!(|a| write((1.0 / f64::from(read(a)).sqrt()) as f32)),
        Exp => lanes!(|a| write(libm::exp2f(read(a)))),
        Log => lanes!(|a| write(libm::log2f(read(a)))),
        Sincos if destination == 0 => lanes!(|a| write(libm::sinf(read(a)))),
        Sincos => lanes!(|a| write(libm::cosf(read(a)))),

        Frc => lanes!(|a| fraction(a)),
        RoundNe => lanes!(|a| write(read(a).round_ties_even())),
        RoundNi => lanes!(|a| write(read(a).floor())),
        RoundPi => lanes!(|a| write(read(a).ceil())),
        RoundZ => lanes!(|a| write(read(a).trunc())),

        Eq => lanes!(|a, b| truth(read(a) == read(b))),
        Ne => lanes!(|a, b| truth(read(a) != read(b))),
        Ge => lanes!(|a, b| truth(read(a) >= read(b))),
        Lt => lanes!(|a, b| truth(read(a) < read(b))),

        // Rust's casts truncate, clamp and take NaN to 0, as 22.13.3–4 do.
        Ftoi => lanes!(|a| f32::from_bits(a) as i32 as u32),
        Ftou => lanes!(|a| f32::from_bits(a) as u32),
        Itof => lanes!(|a| (a as i32 as f32).to_bits()),
        Utof => lanes!(|a| (a as f32).to_bits()),
        F32tof16 => lanes!(|a| small_float::to_half(a)),
        F16tof32 => lanes!(|a| small_float::from_half(a)),
        _ => return None,
    })
}

#[inline]
fn flush(bits: u32) -> u32 {
    if bits & EXPONENT == 0 {
        bits & SIGN
    } else {
        bits
    }
}

/// The value that arithmetic sees.
#[inline]
pub fn read(bits: u32) -> f32 {
    f32::from_bits(flush(bits))
}

/// The bits that arithmetic leaves.
#[inline]
pub fn write(value: f32) -> u32 {
    if value.is_nan() {
        NAN
    } else {
        flush(value.to_bits())
    }
}

#[inline]
pub fn add(a: u32, b: u32) -> u32 {
    write(read(a) + read(b))
}

#[inline]
pub fn sub(a: u32, b: u32) -> u32 {
    write(read(a) - read(b))
}

#[inline]
pub fn mul(a: u32, b: u32) -> u32 {
    write(read(a) * read(b))
}

#[inline]
pub(super) fn min(a: u32, b: u32) -> u32 {
    let a = read(a);
    let b = read(b);
    write(if a < b || b.is_nan() || (a == b && a.is_sign_negative()) {
        a
    } else {
        b
    })
}

#[inline]
pub(super) fn max(a: u32, b: u32) -> u32 {
    let a = read(a);
    let b = read(b);
    write(if a > b || b.is_nan() || (a == b && a.is_sign_positive()) {
        a
    } else {
        b
    })
}

/// `_sat`: NaN and −0 become +0 (22.19.1).
#[inline]
pub fn saturate(bits: u32) -> u32 {
    let value = read(bits);
    if value > 0.0 {
        value.min(1.0).to_bits()
    } else {
        0
    }
}

/// Stays below 1 even where the subtraction rounds up to it (22.10.7).
#[inline]
fn fraction(bits: u32) -> u32 {
    let fraction = read(bits) - read(bits).floor();
    write(if fraction == 1.0 { BELOW_ONE } else { fraction })
}

/// The inputs come in pairs, which are multiplied and summed from the first on.
fn dot(out: &mut [u32], inputs: &[&[u32]]) {
    // −0 is the one value that leaves whatever is added to it unchanged.
    out.fill(SIGN);
    for pair in inputs.chunks_exact(2) {
        for ((sum, &a), &b) in out.iter_mut().zip(pair[0]).zip(pair[1]) {
            *sum = add(*sum, mul(a, b));
        }
    }
}
