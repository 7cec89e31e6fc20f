//! Numbers that are not 32 bits wide.
//!
//! - A 64-bit integer is two words, low first. Its arithmetic has instructions of its own, and bitwise operators
//!   take a word at a time.
//! - A 16-bit number is computed in 32 bits, and then wrapped or rounded to the nearest that 16 bits hold.

use crate::ir::{Builder, Word, Words};
use crate::types::Kind;
use lanewise_program::isa::Operation::{self, *};
use lanewise_program::program::Scalar;

/// The low words of 64-bit numbers, and the high.
pub fn halves(words: &[Word]) -> [Words; 2] {
    [0, 1].map(|half| words.iter().copied().skip(half).step_by(2).collect())
}

fn pairs(low: &[Word], high: &[Word]) -> Words {
    low.iter()
        .zip(high)
        .flat_map(|(&low, &high)| [low, high])
        .collect()
}

/// Applies to 64-bit integers what `operation` does to those of 32 bits.
pub fn apply(out: &mut Builder, operation: Operation, sources: &[&[Word]]) -> Words {
    let wide = match operation {
        Iadd => Iadd64,
        Imul => Imul64,
        Imin => Imin64,
        Imax => Imax64,
        Umin => Umin64,
        Umax => Umax64,
        Ieq => Ieq64,
        Ine => Ine64,
        Ilt => Ilt64,
        Ige => Ige64,
        Ult => Ult64,
        Uge => Uge64,
        Ishl => Ishl64,
        Ishr => Ishr64,
        Ushr => Ushr64,
        _ => {
            debug_assert!(matches!(operation, And | Or | Xor));
            return out.componentwise(operation, sources);
        }
    };
    out.doubles(wide, sources, &|_| {})
}

pub fn subtract(out: &mut Builder, a: &[Word], b: &[Word]) -> Words {
    out.doubles(Isub64, &[a, b], &|_| {})
}

pub fn divide(
    out: &mut Builder,
    kind: Kind,
    a: &[Word],
    b: &[Word],
    wants_remainder: bool,
) -> Words {
    let operation = match (kind, wants_remainder) {
        (Kind::Int64, false) => Idiv64,
        (Kind::Int64, true) => Irem64,
        (_, false) => Udiv64,
        (_, true) => Urem64,
    };
    out.doubles(operation, &[a, b], &|_| {})
}

/// Converts to a 64-bit integer.
pub fn widen(out: &mut Builder, words: &[Word], from: Kind, to: Kind) -> Words {
    let from_double = if to == Kind::Int64 { Dtoi64 } else { Dtou64 };
    let zeros = Word::ZERO.times(words.len());
    match from.scalar() {
        _ if from.is_wide_integer() => words.into(),
        Scalar::Bool => pairs(
            &out.componentwise(And, &[words, &[Word::Constant(1)]]),
            &zeros,
        ),
        Scalar::Uint => pairs(words, &zeros),
        Scalar::Int => pairs(
            words,
            &out.componentwise(Ishr, &[words, &[Word::Constant(31)]]),
        ),
        Scalar::Float => {
            let doubles = out.doubles(Ftod, &[words], &|_| {});
            out.doubles(from_double, &[&doubles], &|_| {})
        }
        Scalar::Double => out.doubles(from_double, &[words], &|_| {}),
    }
}

/// Converts from a 64-bit integer to any other sort of number.
pub fn from_wide(out: &mut Builder, words: &[Word], from: Kind, to: Kind) -> Words {
    let operation = match (to.scalar(), from) {
        (Scalar::Bool, _) => return apply(out, Ine, &[words, &Word::ZERO.times(words.len())]),
        (Scalar::Int | Scalar::Uint, _) => {
            let [low, _] = halves(words);
            return low;
        }
        (Scalar::Float, Kind::Int64) => I64tof,
        (Scalar::Float, _) => U64tof,
        (Scalar::Double, Kind::Int64) => I64tod,
        (Scalar::Double, _) => U64tod,
    };
    out.doubles(operation, &[words], &|_| {})
}

pub fn count_bits(out: &mut Builder, words: &[Word]) -> Words {
    let [low, high] = halves(&out.componentwise(Countbits, &[words]));
    out.componentwise(Iadd, &[&low, &high])
}

pub fn reverse_bits(out: &mut Builder, words: &[Word]) -> Words {
    let [low, high] = halves(&out.componentwise(Bfrev, &[words]));
    pairs(&high, &low)
}

/// All ones, which stands for no bit, stays so when 32 is set in it, and is the largest unsigned number.
pub fn first_bit_low(out: &mut Builder, words: &[Word]) -> Words {
    let [low, high] = halves(&out.componentwise(FirstbitLo, &[words]));
    let high = out.componentwise(Or, &[&high, &[Word::Constant(32)]]);
    out.componentwise(Umin, &[&low, &high])
}

/// Of a negative number, it is the highest bit that is clear.
pub fn first_bit_high(out: &mut Builder, kind: Kind, words: &[Word]) -> Words {
    let mut bits = Words::from_slice(words);
    if kind == Kind::Int64 {
        let signs = out.componentwise(Ishr, &[&halves(words)[1], &[Word::Constant(31)]]);
        bits = out.componentwise(Xor, &[words, &pairs(&signs, &signs)]);
    }
    let [low, high] = halves(&highest_bit(out, FirstbitHi, &bits));
    let high = out.componentwise(Or, &[&high, &[Word::Constant(32)]]);
    out.componentwise(Imax, &[&low, &high])
}

/// The instruction counts from the top bit of a word, and `firstbithigh` from bit 0.
pub fn highest_bit(out: &mut Builder, operation: Operation, words: &[Word]) -> Words {
    let from_top = out.componentwise(operation, &[words]);
    let is_absent = out.componentwise(Ieq, &[&from_top, &[Word::TRUE]]);
    let position = out.componentwise(Xor, &[&from_top, &[Word::Constant(31)]]);
    out.componentwise(Or, &[&position, &is_absent])
}

/// Makes 32-bit results fit a 16-bit kind. Other kinds are left alone.
pub fn narrow(out: &mut Builder, kind: Kind, words: Words) -> Words {
    match kind {
        Kind::Uint16 => out.componentwise(And, &[&words, &[Word::Constant(0xffff)]]),
        Kind::Int16 => out.componentwise(Ibfe, &[&[Word::Constant(16)], &[Word::ZERO], &words]),
        Kind::Float16 => round_to_half(out, &words),
        _ => words,
    }
}

/// `f32tof16` rounds toward zero, so this first rounds to the nearest even: adding and subtracting 2^13 times a
/// number's own power of two drops its 13 lowest bits.
fn round_to_half(out: &mut Builder, words: &[Word]) -> Words {
    const SIGN: u32 = 1 << 31;
    const EXPONENT: u32 = 0xff << 23;
    const SMALLEST_NORMAL: f32 = 1.0 / 16384.0;
    const LARGEST_POWER: f32 = 32768.0;
    const LARGEST: f32 = 65504.0;
    let mut with = |operation, a: &[Word], b: &[Word]| out.componentwise(operation, &[a, b]);
    let power = with(And, words, &[Word::Constant(EXPONENT)]);
    let power = with(Umax, &power, &[Word::float(SMALLEST_NORMAL)]);
    let power = with(Umin, &power, &[Word::float(LARGEST_POWER)]);
    let up = with(Iadd, &power, &[Word::Constant(13 << 23)]);
    let down = with(Or, &up, &[Word::Constant(SIGN)]);
    let size = with(And, words, &[Word::Constant(!SIGN)]);
    let raised = with(Add, &size, &up);
    let rounded = with(Add, &raised, &down);
    let sign = with(And, words, &[Word::Constant(SIGN)]);
    let overflows = with(Lt, &[Word::float(LARGEST)], &rounded);
    let size = out.componentwise(Movc, &[&overflows, &[Word::float(f32::INFINITY)], &rounded]);
    out.componentwise(Or, &[&size, &sign])
}

/// `asuint16` and its like: the same 16 bits as another kind.
pub fn reinterpret_16(out: &mut Builder, words: &[Word], from: Kind, to: Kind) -> Words {
    match (from.is_real(), to.is_real()) {
        (true, true) => words.into(),
        (false, true) => out.componentwise(F16tof32, &[words]),
        (true, false) => {
            let bits = out.componentwise(F32tof16, &[words]);
            narrow(out, to, bits)
        }
        (false, false) => narrow(out, to, words.into()),
    }
}
