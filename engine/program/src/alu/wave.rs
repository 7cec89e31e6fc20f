//! Wave and quad operations (HLSL's wave intrinsics of Shader Model 6.0, `WaveMatch` and `WaveMultiPrefix*` of 6.5,
//! and `QuadAny`, `QuadAll` and `WaveOpsIncludeHelperLanes` of 6.7).
//!
//! - Only the lanes that run the instruction take part. Helper and discarded pixels take no part in a wave operation,
//!   and their own result is undefined, unless the program includes them. They always take part in a quad's.
//! - Reading one particular lane that takes no part gives an undefined value. So does a vote of a quad that is not whole.
//! - An undefined value in any lane that is read makes the result undefined.
//! - A prefix leaves the lane's own value out, so the lowest lane gets 0 from a sum and 1 from a product.
//! - Direct3D does not say in what order floats are combined. Here it is from the lowest lane up.

use super::{double, float, truth};
use crate::isa::{Combine, Number, Sources, ValueType, WaveOp};
use crate::lanes::{LaneMask, has_lane, lanes_of};
use crate::program::Instruction;
use crate::word::{Cause, Word};

/// The lanes of a wave as it runs one instruction.
#[derive(Clone, Copy)]
pub struct Lanes {
    /// Those that run it.
    pub active: LaneMask,
    /// Helper and discarded pixels.
    pub helpers: LaneMask,
    /// Whether those take part in wave operations.
    pub include_helpers: bool,
    /// The wave size, which a small group does not fill.
    pub count: u32,
}

/// What one lane brings to an exchange: a value of up to four words, and a lane's number or a mask of lanes.
#[derive(Clone, Copy, Default)]
pub struct Offer {
    pub value: u128,
    pub value_cause: Cause,
    pub selector: u64,
    pub selector_cause: Cause,
}

/// Where one component of a result comes from.
pub struct Plan {
    /// The positions of the first source that make up a lane's value, low word first.
    pub value: std::ops::Range<u8>,
    /// The positions of the last source that choose the lanes.
    pub selector: std::ops::Range<u8>,
    /// Which word of the combined value the component is.
    pub word: u8,
}

pub fn plan(instruction: &Instruction, op: WaveOp, component: u8) -> Plan {
    let WaveOp::Exchange(sources, combine) = op else {
        return Plan {
            value: 0..0,
            selector: 0..0,
            word: 0,
        };
    };
    let roles = instruction.operation().info().operands;
    let (value, word) = match combine {
        Combine::Ballot => (0..1, component),
        Combine::Match => (0..4, component),
        _ if roles[1].value == ValueType::Double => {
            let low = double::places(instruction, component)[0].1;
            let is_pair = roles[0].value == ValueType::Double;
            (low..low + 2, if is_pair { component % 2 } else { 0 })
        }
        _ => (component..component + 1, 0),
    };
    Plan {
        value,
        selector: 0..sources.selector_words(),
        word,
    }
}

impl Lanes {
    /// The lanes that take part in an operation.
    pub fn taking_part(self, op: WaveOp) -> LaneMask {
        let helpers_count = match op {
            WaveOp::Exchange(sources, _) => sources.is_quad(),
            WaveOp::IsFirstLane => false,
            WaveOp::LaneIndex | WaveOp::LaneCount | WaveOp::IsHelperLane => true,
        };
        if helpers_count || self.include_helpers {
            self.active
        } else {
            self.active & !self.helpers
        }
    }
}

/// The lanes whose values `lane` reads, or `None` if it names one that takes no part.
pub fn sources_of(
    sources: Sources,
    taking_part: LaneMask,
    lane: u32,
    selector: u64,
) -> Option<LaneMask> {
    let lower = taking_part & ((1 << lane) - 1);
    let quad_start = lane & !3;
    let named = match sources {
        Sources::Active => return Some(taking_part),
        Sources::Lower => return Some(lower),
        Sources::LowerInMask => return Some(lower & selector),
        Sources::First => LaneMask::checked_shl(1, taking_part.trailing_zeros())?,
        Sources::Indexed => LaneMask::checked_shl(1, selector as u32)?,
        Sources::Quad => 0b1111 << quad_start,
        Sources::QuadAcross(flip) => 1 << (lane ^ u32::from(flip)),
        Sources::QuadIndexed if selector < 4 => 1 << (quad_start + selector as u32),
        Sources::QuadIndexed => return None,
    };
    (named & !taking_part == 0).then_some(named)
}

/// Computes one word of each active lane's result. `offers` and `results` go by lane, and `line` is blamed for what
/// becomes undefined.
pub fn run(op: WaveOp, word: u8, lanes: Lanes, offers: &[Offer], line: u32, results: &mut [Word]) {
    let taking_part = lanes.taking_part(op);
    let mut fold = Fold::default();
    for lane in lanes_of(lanes.active) {
        let mut result = match op {
            WaveOp::LaneIndex => Word::new(lane),
            WaveOp::LaneCount => Word::new(lanes.count),
            WaveOp::IsFirstLane => Word::new(truth(lane == taking_part.trailing_zeros())),
            WaveOp::IsHelperLane => Word::new(truth(has_lane(lanes.helpers, lane))),
            WaveOp::Exchange(sources, combine) => {
                let own = offers[lane as usize];
                let mut found = Word::undefined(Cause::inactive_lane(line));
                if let Some(read) = sources_of(sources, taking_part, lane, own.selector) {
                    fold.extend_to(read, combine, own.value, offers);
                    let value = fold.value.unwrap_or(identity(combine));
                    found.bits = value.checked_shr(32 * u32::from(word)).unwrap_or(0) as u32;
                    found.cause = fold.cause;
                }
                found.cause = own.selector_cause.or(found.cause).first_used_at(line);
                found
            }
        };
        if !has_lane(taking_part, lane) {
            result.cause = Cause::helper_lane(line).or(result.cause);
        }
        results[lane as usize] = result;
    }
}

/// The values of some lanes, combined from the lowest up. The next lane mostly reads the same ones, or one more.
#[derive(Default)]
struct Fold {
    lanes: LaneMask,
    value: Option<u64>,
    cause: Cause,
}

impl Fold {
    fn extend_to(&mut self, lanes: LaneMask, combine: Combine, own: u128, offers: &[Offer]) {
        let covered = LaneMask::MAX
            .checked_shr(self.lanes.leading_zeros())
            .unwrap_or(0);
        let can_go_on = lanes & covered == self.lanes && combine != Combine::Match;
        if !can_go_on {
            *self = Fold::default();
        }
        for lane in lanes_of(lanes & !self.lanes) {
            let offer = offers[lane as usize];
            let bits = offer.value as u64;
            let term = match combine {
                Combine::Any | Combine::All => truth(bits != 0).into(),
                Combine::Count => u64::from(bits != 0),
                Combine::Ballot => u64::from(bits != 0) << lane,
                Combine::Match => u64::from(offer.value == own) << lane,
                Combine::AllEqual(number) => {
                    let first = offers[lanes.trailing_zeros() as usize].value as u64;
                    truth(are_equal(number, first, bits)).into()
                }
                _ => bits,
            };
            self.value = Some(self.value.map_or(term, |value| apply(combine, value, term)));
            self.cause = self.cause.or(offer.value_cause);
        }
        self.lanes = lanes;
    }
}

/// What no values at all combine to.
fn identity(combine: Combine) -> u64 {
    match combine {
        Combine::Product(Number::Float) => 1.0_f32.to_bits().into(),
        Combine::Product(Number::Double) => 1.0_f64.to_bits(),
        Combine::Product(_) => 1,
        Combine::And | Combine::All | Combine::AllEqual(_) => u64::MAX,
        _ => 0,
    }
}

fn are_equal(number: Number, a: u64, b: u64) -> bool {
    match number {
        Number::Float => float::read(a as u32) == float::read(b as u32),
        Number::Double => f64::from_bits(a) == f64::from_bits(b),
        _ => a == b,
    }
}

/// A 32-bit value is in the low half, and the high half of its result is not used.
fn apply(combine: Combine, a: u64, b: u64) -> u64 {
    use {Combine::*, Number::*};
    let floats = |operation: fn(u32, u32) -> u32| operation(a as u32, b as u32).into();
    let doubles = |operation: fn(f64, f64) -> f64| {
        double::write(operation(f64::from_bits(a), f64::from_bits(b)))
    };
    match combine {
        Copy => b,
        Any | Ballot | Match | Or => a | b,
        All | AllEqual(_) | And => a & b,
        Xor => a ^ b,
        Sum(Float) => floats(float::add),
        Sum(Double) => doubles(|a, b| a + b),
        Sum(_) | Count => a.wrapping_add(b),
        Product(Float) => floats(float::mul),
        Product(Double) => doubles(|a, b| a * b),
        Product(_) => a.wrapping_mul(b),
        Min(Float) => floats(float::min),
        Min(Double) => doubles(double::min),
        Min(Int) => (a as i32).min(b as i32) as u64,
        Min(Int64) => (a as i64).min(b as i64) as u64,
        Min(Uint | Uint64) => a.min(b),
        Max(Float) => floats(float::max),
        Max(Double) => doubles(|a, b| -double::min(-a, -b)),
        Max(Int) => (a as i32).max(b as i32) as u64,
        Max(Int64) => (a as i64).max(b as i64) as u64,
        Max(Uint | Uint64) => a.max(b),
    }
}
