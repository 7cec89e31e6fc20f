//! Where a result cannot depend on some input, so that an undefined one does not spread.
//!
//! Only a defined input can rule another out. Float arithmetic has no such case: 0 times NaN is not 0.

use super::Needs;
use crate::isa::Operation;
use crate::word::Word;

const ALL: u32 = u32::MAX;

pub fn of(operation: Operation, destination: usize) -> Option<Needs> {
    use Operation::*;
    Some(match (operation, destination) {
        (Swapc, 0) => |inputs| choice(inputs, 2, 1, 1),
        (Movc | Swapc, _) => |inputs| choice(inputs, 1, 2, 1),
        (Dmovc, _) => |inputs| choice(inputs, 1, 3, 2),
        (And | Imul | Umul | Umin, _) | (Uaddc, 1) => |inputs| either_is(inputs, 0),
        (Or | Umax, _) => |inputs| either_is(inputs, u32::MAX),
        (Imin, _) => |inputs| either_is(inputs, i32::MIN as u32),
        (Imax, _) => |inputs| either_is(inputs, i32::MAX as u32),
        (Imad | Umad, _) => |inputs| either_is(inputs, 0) | 0b100,
        (Ishl | Ishr | Ushr, _) => |inputs| alone_if(inputs, 0, 0),
        (Udiv | Ult | Uge, _) | (Usubb, 1) => |inputs| alone_if(inputs, 1, 0),
        (Ubfe | Ibfe, _) => |inputs| if has_no_width(inputs) { 0b001 } else { ALL },
        (Bfi, _) => |inputs| if has_no_width(inputs) { 0b1001 } else { ALL },
        (Msad, _) => |inputs| alone_if(inputs, 0, 0) | 0b100,
        _ => return None,
    })
}

fn value(inputs: &[Word], input: usize) -> Option<u32> {
    inputs.get(input)?.value()
}

/// One input settles the result when it holds these bits.
fn alone_if(inputs: &[Word], input: usize, bits: u32) -> u32 {
    if value(inputs, input) == Some(bits) {
        1 << input
    } else {
        ALL
    }
}

fn either_is(inputs: &[Word], bits: u32) -> u32 {
    alone_if(inputs, 0, bits).min(alone_if(inputs, 1, bits))
}

fn has_no_width(inputs: &[Word]) -> bool {
    value(inputs, 0).is_some_and(|width| width & 31 == 0)
}

/// The first input picks the `words` inputs that start at `if_set`, or those at `if_clear`.
fn choice(inputs: &[Word], if_set: usize, if_clear: usize, words: usize) -> u32 {
    let side = |first: usize| ((1 << words) - 1) << first;
    let sides_agree =
        || (0..words).all(|word| value(inputs, if_set + word) == value(inputs, if_clear + word));
    match value(inputs, 0) {
        Some(0) => 1 | side(if_clear),
        Some(_) => 1 | side(if_set),
        None if sides_agree() => side(if_set) | side(if_clear),
        None => ALL,
    }
}
