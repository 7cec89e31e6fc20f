//! Doubles (3.1.4, 22.14–22.17), and the 64-bit integers of Shader Model 6, which lie in registers as doubles do.
//!
//! - A register holds two, in `.xy` and `.zw`, low word first. Denormals are kept, and `dfma` rounds once.
//! - A 32-bit result goes to the mask's first component for the first double, and to its second for the second.
//! - A 32-bit source gives its first position to `.xy`, and its second to `.zw`.
//! - Integers wrap, shift counts use their low six bits, and dividing by 0 gives all ones.

use super::{Kernel, MAX_INPUTS, float, truth};
use crate::isa::{Operation, ValueType};
use crate::program::Instruction;

const NAN: u64 = 0x7ff8_0000_0000_0000;

/// One lane's inputs.
struct Lane([u32; MAX_INPUTS]);

impl Lane {
    /// The bits of the double whose low word is this input.
    fn bits(&self, low: usize) -> u64 {
        u64::from(self.0[low + 1]) << 32 | u64::from(self.0[low])
    }

    fn unsigned(&self, number: usize) -> u64 {
        self.bits(2 * number)
    }

    fn signed(&self, number: usize) -> i64 {
        self.unsigned(number).cast_signed()
    }

    /// Divides the first signed source by the second.
    fn divide(&self, division: fn(i64, i64) -> i64) -> u64 {
        match self.signed(1) {
            0 => u64::MAX,
            divisor => division(self.signed(0), divisor).cast_unsigned(),
        }
    }

    /// A source, where all sources are doubles.
    fn source(&self, number: usize) -> f64 {
        f64::from_bits(self.bits(2 * number))
    }
}

/// Doubles are rare, so they share one loop and keep the download small.
#[inline(never)]
fn each_lane(
    out: &mut [u32],
    inputs: &[&[u32]],
    operation: fn(&Lane) -> u64,
    finish: fn(u64) -> u32,
) {
    for (lane, out) in out.iter_mut().enumerate() {
        let word = |input: usize| {
            inputs
                .get(input)
                .and_then(|words| words.get(lane))
                .copied()
                .unwrap_or(0)
        };
        *out = finish(operation(&Lane(std::array::from_fn(word))));
    }
}

pub fn kernel(instruction: &Instruction, component: u8) -> Option<Kernel> {
    macro_rules! word {
        (|$lane:ident| $value:expr) => {
            |out, inputs| each_lane(out, inputs, |$lane| u64::from($value), low)
        };
    }
    macro_rules! double {
        ($operation:expr) => {{
            const OPERATION: fn(&Lane) -> u64 = $operation;
            match (component % 2, instruction.controls.saturate) {
                (0, false) => |out, inputs| each_lane(out, inputs, OPERATION, low),
                (_, false) => |out, inputs| each_lane(out, inputs, OPERATION, high),
                (0, true) => {
                    |out, inputs| each_lane(out, inputs, OPERATION, |bits| low(saturate(bits)))
                }
                (_, true) => {
                    |out, inputs| each_lane(out, inputs, OPERATION, |bits| high(saturate(bits)))
                }
            }
        }};
    }
    use Operation::*;
    Some(match instruction.operation() {
        Dadd => double!(|lane| write(lane.source(0) + lane.source(1))),
        Dmul => double!(|lane| write(lane.source(0) * lane.source(1))),
        Ddiv => double!(|lane| write(lane.source(0) / lane.source(1))),
        Dfma => double!(|lane| write(libm::fma(lane.source(0), lane.source(1), lane.source(2)))),
        Drcp => double!(|lane| write(1.0 / lane.source(0))),
        Dmin => double!(|lane| write(min(lane.source(0), lane.source(1)))),
        Dmax => double!(|lane| write(-min(-lane.source(0), -lane.source(1)))),
        Dmov => double!(|lane| lane.bits(0)),
        Dmovc => double!(|lane| lane.bits(if lane.0[0] != 0 { 1 } else { 3 })),
        Ftod => double!(|lane| write(float::read(lane.0[0]).into())),
        Itod => double!(|lane| write((lane.0[0] as i32).into())),
        Utod => double!(|lane| write(lane.0[0].into())),
        Deq => word!(|lane| truth(lane.source(0) == lane.source(1))),
        Dne => word!(|lane| truth(lane.source(0) != lane.source(1))),
        Dge => word!(|lane| truth(lane.source(0) >= lane.source(1))),
        Dlt => word!(|lane| truth(lane.source(0) < lane.source(1))),
        Dtof => word!(|lane| float::write(lane.source(0) as f32)),
        Dtoi => word!(|lane| lane.source(0) as i32 as u32),
        Dtou => word!(|lane| lane.source(0) as u32),
        Iadd64 => double!(|lane| lane.unsigned(0).wrapping_add(lane.unsigned(1))),
        Isub64 => double!(|lane| lane.unsigned(0).wrapping_sub(lane.unsigned(1))),
        Imul64 => double!(|lane| lane.unsigned(0).wrapping_mul(lane.unsigned(1))),
        Udiv64 => double!(|lane| lane
            .unsigned(0)
            .checked_div(lane.unsigned(1))
            .unwrap_or(u64::MAX)),
        Urem64 => double!(|lane| lane
            .unsigned(0)
            .checked_rem(lane.unsigned(1))
            .unwrap_or(u64::MAX)),
        Idiv64 => double!(|lane| lane.divide(i64::wrapping_div)),
        Irem64 => double!(|lane| lane.divide(i64::wrapping_rem)),
        Umin64 => double!(|lane| lane.unsigned(0).min(lane.unsigned(1))),
        Umax64 => double!(|lane| lane.unsigned(0).max(lane.unsigned(1))),
        Imin64 => double!(|lane| lane.signed(0).min(lane.signed(1)) as u64),
        Imax64 => double!(|lane| lane.signed(0).max(lane.signed(1)) as u64),
        Ishl64 => double!(|lane| lane.unsigned(0).wrapping_shl(lane.unsigned(1) as u32)),
        Ushr64 => double!(|lane| lane.unsigned(0).wrapping_shr(lane.unsigned(1) as u32)),
        Ishr64 => double!(|lane| lane.signed(0).wrapping_shr(lane.signed(1) as u32) as u64),
        I64tod => double!(|lane| write(lane.signed(0) as f64)),
        U64tod => double!(|lane| write(lane.unsigned(0) as f64)),
        Dtoi64 => double!(|lane| lane.source(0) as i64 as u64),
        Dtou64 => double!(|lane| lane.source(0) as u64),
        Ieq64 => word!(|lane| truth(lane.unsigned(0) == lane.unsigned(1))),
        Ine64 => word!(|lane| truth(lane.unsigned(0) != lane.unsigned(1))),
        Ult64 => word!(|lane| truth(lane.unsigned(0) < lane.unsigned(1))),
        Uge64 => word!(|lane| truth(lane.unsigned(0) >= lane.unsigned(1))),
        Ilt64 => word!(|lane| truth(lane.signed(0) < lane.signed(1))),
        Ige64 => word!(|lane| truth(lane.signed(0) >= lane.signed(1))),
        I64tof => word!(|lane| float::write(lane.signed(0) as f32)),
        U64tof => word!(|lane| float::write(lane.unsigned(0) as f32)),
        _ => return None,
    })
}

/// The operand and position of each input: both words of a double source, and one of any other.
pub fn places(instruction: &Instruction, component: u8) -> Vec<(usize, u8)> {
    let roles = instruction.operation().info().operands;
    let written = instruction
        .arguments()
        .first()
        .map_or(0, |destination| destination.selection.mask());
    let which = match roles[0].value {
        ValueType::Double => component / 2,
        _ => u8::from(written & ((1 << component) - 1) != 0),
    };
    let mut places = Vec::new();
    for (operand, role) in roles.iter().enumerate().skip(1) {
        match role.value {
            ValueType::Double => places.extend([(operand, 2 * which), (operand, 2 * which + 1)]),
            _ => places.push((operand, which)),
        }
    }
    places
}

fn low(bits: u64) -> u32 {
    bits as u32
}

fn high(bits: u64) -> u32 {
    (bits >> 32) as u32
}

pub fn write(value: f64) -> u64 {
    if value.is_nan() { NAN } else { value.to_bits() }
}

pub fn min(a: f64, b: f64) -> f64 {
    if a < b || b.is_nan() || (a == b && a.is_sign_negative()) {
        a
    } else {
        b
    }
}

fn saturate(bits: u64) -> u64 {
    let value = f64::from_bits(bits);
    if value > 0.0 {
        value.min(1.0).to_bits()
    } else {
        0
    }
}
