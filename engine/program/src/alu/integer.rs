//! Moves, integer arithmetic and bit operations (22.6, 22.9, 22.11, 22.12).
//!
//! - Sums and products wrap. Shift counts, field widths and field offsets use their low five bits.
//! - Dividing by 0 gives all ones, as quotient and as remainder.
//! - `firstbit_hi` and `firstbit_shi` count from the top. A search that finds nothing gives all ones.

use super::{Kernel, truth};
use crate::isa::Operation;

pub fn kernel(operation: Operation, destination: usize) -> Option<Kernel> {
    use Operation::*;
    Some(match (operation, destination) {
        // A pixel has one sample, at its centre, which is where its inputs already are.
        (Mov | EvalCentroid | EvalSampleIndex, _) => lanes!(|a| a),
        (Swapc, 0) => lanes!(|condition, a, b| if condition != 0 { b } else { a }),
        (Movc | Swapc, _) => lanes!(|condition, a, b| if condition != 0 { a } else { b }),

        (Iadd, _) | (Uaddc, 0) => lanes!(|a, b| a.wrapping_add(b)),
        (Uaddc, _) => lanes!(|a, b| u32::from(a.wrapping_add(b) < a)),
        (Usubb, 0) => lanes!(|a, b| a.wrapping_sub(b)),
        (Usubb, _) => lanes!(|a, b| u32::from(a < b)),
        (Ineg, _) => lanes!(|a| a.wrapping_neg()),
        (Imul, 0) => lanes!(|a, b| ((i64::from(a as i32) * i64::from(b as i32)) >> 32) as u32),
        (Umul, 0) => lanes!(|a, b| ((u64::from(a) * u64::from(b)) >> 32) as u32),
        (Imul | Umul, _) => lanes!(|a, b| a.wrapping_mul(b)),
        (Imad | Umad, _) => lanes!(|a, b, c| a.wrapping_mul(b).wrapping_add(c)),
        (Udiv, 0) => lanes!(|a, b| a.checked_div(b).unwrap_or(u32::MAX)),
        (Udiv, _) => lanes!(|a, b| a.checked_rem(b).unwrap_or(u32::MAX)),
        (Imax, _) => lanes!(|a, b| (a as i32).max(b as i32) as u32),
        (Imin, _) => lanes!(|a, b| (a as i32).min(b as i32) as u32),
        (Umax, _) => lanes!(|a, b| a.max(b)),
        (Umin, _) => lanes!(|a, b| a.min(b)),
        (Msad, _) => lanes!(
            |reference, source, sum| masked_differences(reference, source).saturating_add(sum)
        ),

        (Ieq, _) => lanes!(|a, b| truth(a == b)),
        (Ine, _) => lanes!(|a, b| truth(a != b)),
        (Ige, _) => lanes!(|a, b| truth(a as i32 >= b as i32)),
        (Ilt, _) => lanes!(|a, b| truth((a as i32) < b as i32)),
        (Uge, _) => lanes!(|a, b| truth(a >= b)),
        (Ult, _) => lanes!(|a, b| truth(a < b)),

        (And, _) => lanes!(|a, b| a & b),
        (Or, _) => lanes!(|a, b| a | b),
        (Xor, _) => lanes!(|a, b| a ^ b),
        (Not, _) => lanes!(|a| !a),
        (Ishl, _) => lanes!(|a, count| a.wrapping_shl(count)),
        (Ishr, _) => lanes!(|a, count| (a as i32).wrapping_shr(count) as u32),
        (Ushr, _) => lanes!(|a, count| a.wrapping_shr(count)),
        (Countbits, _) => lanes!(|a| a.count_ones()),
        (Bfrev, _) => lanes!(|a| a.reverse_bits()),
        (FirstbitHi, _) => lanes!(|a| found(a.leading_zeros())),
        (FirstbitLo, _) => lanes!(|a| found(a.trailing_zeros())),
        (FirstbitShi, _) => lanes!(|a| found((a ^ (a as i32 >> 31) as u32).leading_zeros())),
        (Ubfe, _) => lanes!(|width, offset, value| value.wrapping_shr(offset) & low_bits(width)),
        (Ibfe, _) => lanes!(|width, offset, value| extract_signed(width, offset, value)),
        (Bfi, _) => lanes!(|width, offset, value, base| {
            let field = low_bits(width).wrapping_shl(offset);
            value.wrapping_shl(offset) & field | base & !field
        }),
        _ => return None,
    })
}

#[inline]
fn low_bits(width: u32) -> u32 {
    1u32.wrapping_shl(width) - 1
}

#[inline]
fn found(position: u32) -> u32 {
    if position == 32 { u32::MAX } else { position }
}

#[inline]
fn extract_signed(width: u32, offset: u32, value: u32) -> u32 {
    // Shifting with the sign first also covers a field that runs past bit 31.
    let field = (value as i32).wrapping_shr(offset);
    let spare = width.wrapping_neg();
    if width & 31 == 0 {
        0
    } else {
        field.wrapping_shl(spare).wrapping_shr(spare) as u32
    }
}

fn masked_differences(reference: u32, source: u32) -> u32 {
    let pairs = reference
        .to_le_bytes()
        .into_iter()
        .zip(source.to_le_bytes());
    pairs
        .filter(|&(reference, _)| reference != 0)
        .map(|(reference, source)| u32::from(reference.abs_diff(source)))
        .sum()
}
