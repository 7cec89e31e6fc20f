//! The numbers of a condition, and C's operators on them.
//!
//! A word is an unsigned integer of 32 bits, and wraps as in C. A sum, and a literal too large for 32 bits, is wide: it
//! has 64 bits, and so does whatever is computed from it. So has a 64-bit integer of the source, and an unsigned one makes
//! what it meets unsigned.

use std::cmp::Ordering;
use std::fmt;

use lanewise_program::program::Scalar;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i32),
    Uint(u32),
    Wide(i64),
    UnsignedWide(u64),
    Float(f32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

/// Which of less, equal and greater it holds for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison(pub [bool; 3]);

impl Comparison {
    pub const EQUAL: Comparison = Comparison([false, true, false]);
    pub const UNEQUAL: Comparison = Comparison([true, false, true]);

    pub fn holds(self, a: Number, b: Number) -> bool {
        a.compare(b).map_or(self == Comparison::UNEQUAL, |order| {
            self.0[(order as i8 + 1) as usize]
        })
    }
}

impl From<bool> for Number {
    fn from(truth: bool) -> Number {
        Number::Int(truth.into())
    }
}

impl Number {
    pub fn of(bits: u32, scalar: Scalar) -> Number {
        match scalar {
            Scalar::Int => Number::Int(bits as i32),
            Scalar::Float => Number::Float(f32::from_bits(bits)),
            _ => Number::Uint(bits),
        }
    }

    /// The 64-bit integer that has this low word, and `high` as its high word.
    pub fn joined(self, high: Number) -> Number {
        let bits = u64::from(high.bits()) << 32 | u64::from(self.bits());
        match high {
            Number::Int(_) => Number::Wide(bits.cast_signed()),
            _ => Number::UnsignedWide(bits),
        }
    }

    /// The value of an integer, whatever its width and sign.
    fn exact(self) -> i128 {
        match self {
            Number::UnsignedWide(n) => n.into(),
            other => other.integer().into(),
        }
    }

    pub fn is_unsigned_wide(self) -> bool {
        matches!(self, Number::UnsignedWide(_))
    }

    /// An `Int` where it fits.
    pub fn signed(value: i64) -> Number {
        i32::try_from(value).map_or(Number::Wide(value), Number::Int)
    }

    pub fn bits(self) -> u32 {
        match self {
            Number::Float(x) => x.to_bits(),
            other => other.integer() as u32,
        }
    }

    /// A float is cut toward zero.
    pub fn integer(self) -> i64 {
        match self {
            Number::Int(n) => n.into(),
            Number::Uint(n) => n.into(),
            Number::Wide(n) => n,
            Number::UnsignedWide(n) => n.cast_signed(),
            Number::Float(x) => x as i64,
        }
    }

    fn float(self) -> f32 {
        if let Number::Float(x) = self {
            x
        } else {
            self.exact() as f32
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Number::Float(_))
    }

    pub fn is_true(self) -> bool {
        self.float() != 0.0
    }

    fn is_unsigned_with(self, other: Number) -> bool {
        matches!(
            (self, other),
            (Number::Uint(_), Number::Uint(_) | Number::Int(_)) | (Number::Int(_), Number::Uint(_))
        )
    }

    fn compare(self, other: Number) -> Option<Ordering> {
        if self.is_float() || other.is_float() {
            self.float().partial_cmp(&other.float())
        } else if self.is_unsigned_wide() || other.is_unsigned_wide() {
            Some(
                self.integer()
                    .cast_unsigned()
                    .cmp(&other.integer().cast_unsigned()),
            )
        } else if self.is_unsigned_with(other) {
            Some(self.bits().cmp(&other.bits()))
        } else {
            Some(self.integer().cmp(&other.integer()))
        }
    }

    /// A total order by value, for sorting. The two zeros of a float are one.
    pub fn order(&self, other: &Number) -> Ordering {
        if !self.is_float() && !other.is_float() {
            return self.exact().cmp(&other.exact());
        }
        let value = |number: &Number| {
            if let Number::Float(x) = number {
                f64::from(*x) + 0.0
            } else {
                number.exact() as f64
            }
        };
        value(self).total_cmp(&value(other))
    }

    pub fn negated(self) -> Number {
        match self {
            Number::Uint(n) => Number::Uint(n.wrapping_neg()),
            Number::Int(n) => Number::signed(-i64::from(n)),
            Number::Wide(n) => Number::Wide(n.wrapping_neg()),
            Number::UnsignedWide(n) => Number::UnsignedWide(n.wrapping_neg()),
            Number::Float(x) => Number::Float(-x),
        }
    }

    pub fn apply(self, operator: Arithmetic, other: Number) -> Result<Number, &'static str> {
        use Arithmetic::*;
        if self.is_float() || other.is_float() {
            let a = self.float();
            let b = other.float();
            return match operator {
                Add => Ok(Number::Float(a + b)),
                Subtract => Ok(Number::Float(a - b)),
                Multiply => Ok(Number::Float(a * b)),
                Divide => Ok(Number::Float(a / b)),
                _ => Err("uses an operator for integers on a float"),
            };
        }
        let is_shift = matches!(operator, ShiftLeft | ShiftRight);
        let partner = if is_shift { self } else { other };
        let is_unsigned = self.is_unsigned_with(partner);
        let value = |number: Number| {
            if is_unsigned && !is_shift {
                number.bits().into()
            } else {
                number.integer()
            }
        };
        let (a, b): (i64, i64) = (value(self), value(other));
        let is_unsigned_wide = self.is_unsigned_wide() || partner.is_unsigned_wide();
        let result = match operator {
            Add => a.wrapping_add(b),
            Subtract => a.wrapping_sub(b),
            Multiply => a.wrapping_mul(b),
            Divide | Remainder if b == 0 => return Err("divides by zero"),
            Divide if is_unsigned_wide => (a as u64 / b as u64) as i64,
            Remainder if is_unsigned_wide => (a as u64 % b as u64) as i64,
            Divide => a.wrapping_div(b),
            Remainder => a.wrapping_rem(b),
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            _ if !(0..64).contains(&b) => return Err("shifts by less than 0 or more than 63 bits"),
            ShiftLeft => a << b,
            ShiftRight if is_unsigned_wide => (a as u64 >> b) as i64,
            ShiftRight => a >> b,
        };
        Ok(match (self, partner) {
            _ if is_unsigned_wide => Number::UnsignedWide(result.cast_unsigned()),
            _ if is_unsigned => Number::Uint(result as u32),
            (Number::Int(_), Number::Int(_)) => Number::signed(result),
            _ => Number::Wide(result),
        })
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Float(x) => write!(out, "{x:?}"),
            other => write!(out, "{}", other.exact()),
        }
    }
}
