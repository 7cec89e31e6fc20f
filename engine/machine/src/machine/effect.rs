//! What an access does to the word that it reaches (spec 22.17.8 to 22.17.28), or to the two words of a 64-bit atomic.
//!
//! - An immediate atomic returns the old value, except `imm_atomic_consume`, which returns the new count.
//! - An undefined value on either side makes the new value undefined, unless the other side decides it alone.
//! - In 64 bits, the low word comes first. Bitwise operations and exchanges treat each word by itself, and a sum
//!   carries only upward. A minimum, maximum or comparison depends on all the words.

use super::event::AccessKind;
use lanewise_program::isa::AtomicOp;
use lanewise_program::word::{Cause, Word};

/// The word that an access leaves, and what it returns.
#[inline(always)]
pub(crate) fn effect(kind: AccessKind, old: Word, operand: Word, compare: Word) -> (Word, Word) {
    let op = match kind {
        AccessKind::Load => return (old, old),
        AccessKind::Store => return (operand, Word::ZERO),
        AccessKind::Atomic(op) => op,
    };
    let a = old.bits;
    let b = operand.bits;
    let bits = match op {
        AtomicOp::And => a & b,
        AtomicOp::Or => a | b,
        AtomicOp::Xor => a ^ b,
        AtomicOp::Iadd => a.wrapping_add(b),
        AtomicOp::Imax => (a as i32).max(b as i32) as u32,
        AtomicOp::Imin => (a as i32).min(b as i32) as u32,
        AtomicOp::Umax => a.max(b),
        AtomicOp::Umin => a.min(b),
        AtomicOp::Exch => return (operand, old),
        AtomicOp::CmpExch => return (compare_exchange(old, operand, compare), old),
        AtomicOp::Alloc => return (Word::new(a.wrapping_add(1)), old),
        AtomicOp::Consume => return (Word::new(a.wrapping_sub(1)), Word::new(a.wrapping_sub(1))),
    };
    let cause = if old.is_defined() && operand.is_defined() {
        Cause::NONE
    } else {
        spread(op, old, operand)
    };
    (Word { bits, cause }, old)
}

#[inline]
fn compare_exchange(old: Word, operand: Word, compare: Word) -> Word {
    let chosen = if old.bits == compare.bits {
        operand
    } else {
        old
    };
    let undefined_cause = old.cause.or(compare.cause);
    // Writing back the word that is there gives the same result whichever way the comparison goes.
    if undefined_cause.is_some() && old != operand {
        Word {
            bits: chosen.bits,
            cause: undefined_cause,
        }
    } else {
        chosen
    }
}

/// An undefined side spreads, unless the other side decides the result alone.
#[cold]
fn spread(op: AtomicOp, old: Word, operand: Word) -> Cause {
    let decisive = match op {
        AtomicOp::And | AtomicOp::Umin => Some(0),
        AtomicOp::Or | AtomicOp::Umax => Some(u32::MAX),
        AtomicOp::Imax => Some(i32::MAX as u32),
        AtomicOp::Imin => Some(i32::MIN as u32),
        _ => None,
    };
    let decided = decisive.is_some() && (old.value() == decisive || operand.value() == decisive);
    if decided {
        Cause::NONE
    } else {
        old.cause.or(operand.cause)
    }
}

/// Two words, low first.
type Pair = [Word; 2];

fn bits_of([low, high]: Pair) -> u64 {
    u64::from(high.bits) << 32 | u64::from(low.bits)
}

fn cause_of([low, high]: Pair) -> Cause {
    low.cause.or(high.cause)
}

/// The words that a 64-bit atomic leaves. It returns the old ones.
pub(crate) fn effect_64(op: AtomicOp, old: Pair, operand: Pair, compare: Pair) -> Pair {
    let mut new = [0, 1].map(|half| {
        effect(
            AccessKind::Atomic(op),
            old[half],
            operand[half],
            compare[half],
        )
        .0
    });
    let either_cause = cause_of(old).or(cause_of(operand));
    // Keeps the one whose bits, after `key`, are larger. Nothing beats the largest, whatever the other may be.
    let keep_larger = |key: fn(u64) -> u64| {
        let is_largest = |pair| !cause_of(pair).is_some() && key(bits_of(pair)) == u64::MAX;
        let kept = std::cmp::max_by_key(old, operand, |&pair| key(bits_of(pair)));
        let cause = if is_largest(old) || is_largest(operand) {
            Cause::NONE
        } else {
            either_cause
        };
        kept.map(|word| Word { cause, ..word })
    };
    const SIGN: u64 = 1 << 63;
    match op {
        AtomicOp::And | AtomicOp::Or | AtomicOp::Xor | AtomicOp::Exch => new,
        AtomicOp::Iadd => {
            let sum = bits_of(old).wrapping_add(bits_of(operand));
            new[1] = Word {
                bits: (sum >> 32) as u32,
                cause: either_cause,
            };
            new
        }
        AtomicOp::Umax => keep_larger(|bits| bits),
        AtomicOp::Umin => keep_larger(|bits| !bits),
        AtomicOp::Imax => keep_larger(|bits| bits ^ SIGN),
        AtomicOp::Imin => keep_larger(|bits| !(bits ^ SIGN)),
        AtomicOp::CmpExch => {
            let chosen = if bits_of(old) == bits_of(compare) {
                operand
            } else {
                old
            };
            let undefined_cause = cause_of(old).or(cause_of(compare));
            if undefined_cause.is_some() && old != operand {
                return chosen.map(|word| Word {
                    cause: undefined_cause,
                    ..word
                });
            }
            chosen
        }
        AtomicOp::Alloc | AtomicOp::Consume => unreachable!("a counter has 32 bits"),
    }
}
