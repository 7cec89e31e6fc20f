//! 32-bit float arithmetic on bit patterns.
//!
//! - Denormals flush to a zero of their sign, on the way in and out (3.1.3.2).
//! - Every computed NaN is `0x7fc00000`, and `mad` and the dot products round after each operation.
//! - `min` and `max` pass over one NaN, and put −0 below +0 (22.10.10–11).
//! - Transcendentals come from `libm`, so that every platform gives the same bits.

pub const SIGN: u32 = 0x8000_0000;
pub const NAN: u32 = 0x7fc0_0000;
const EXPONENT: u32 = 0x7f80_0000;
const BELOW_ONE: f32 = f32::from_bits(0x3f7f_ffff);

#[inline]
fn flush(bits: u32) -> u32 {
    if bits & EXPONENT == 0 { bits & SIGN } else { bits }
}

/// The value that arithmetic sees.
#[inline]
pub fn read(bits: u32) -> f32 {
    f32::from_bits(flush(bits))
}

/// The bits that arithmetic leaves.
#[inline]
pub fn write(value: f32) -> u32 {
    if value.is_nan() { NAN } else { flush(value.to_bits()) }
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
pub fn min(a: u32, b: u32) -> u32 {
    let (a, b) = (read(a), read(b));
    write(if a < b || b.is_nan() || (a == b && a.is_sign_negative()) { a } else { b })
}

#[inline]
pub fn max(a: u32, b: u32) -> u32 {
    let (a, b) = (read(a), read(b));
    write(if a > b || b.is_nan() || (a == b && a.is_sign_positive()) { a } else { b })
}

/// `_sat`: NaN and −0 become +0 (22.19.1).
#[inline]
pub fn saturate(bits: u32) -> u32 {
    let value = read(bits);
    if value > 0.0 { value.min(1.0).to_bits() } else { 0 }
}

/// Stays below 1 even where the subtraction rounds up to it (22.10.7).
#[inline]
pub fn fraction(bits: u32) -> u32 {
    let fraction = read(bits) - read(bits).floor();
    write(if fraction == 1.0 { BELOW_ONE } else { fraction })
}

/// The inputs come in pairs, which are multiplied and summed from the first on.
pub fn dot(out: &mut [u32], inputs: &[&[u32]]) {
    // −0 is the one value that leaves whatever is added to it unchanged.
    out.fill(SIGN);
    for pair in inputs.chunks_exact(2) {
        for ((sum, &a), &b) in out.iter_mut().zip(pair[0]).zip(pair[1]) {
            *sum = add(*sum, mul(a, b));
        }
    }
}
