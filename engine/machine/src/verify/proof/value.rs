//! How a value depends on the order, and how arithmetic passes that on.
//!
//! The audit gives each draw the lowest ticket that it could get. So the bits in a register are those for a *shift* of
//! 0, where the shift is how much higher the tickets behind it really are. Whatever is marked as varying, short of
//! [`Value::Unusable`], is defined in every order.

use std::ops::RangeInclusive;

use crate::machine::code::Compute;
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Instruction};

/// One add to a contended counter, whose result is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DrawId(pub u32);

/// The tickets that a value rests on: one from a UAV, one from groupshared memory, or the sum of both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Draws {
    pub device: Option<DrawId>,
    pub shared: Option<DrawId>,
    pub largest_shift: u32,
}

/// The bits, plus `scale` times the shift, modulo 2³².
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ticket {
    pub draws: Draws,
    pub scale: u32,
}

/// The bits up to `last_shift`, and `beyond` for any larger shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Test {
    pub draws: Draws,
    pub last_shift: u32,
    pub beyond: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Value {
    /// The same in every order.
    #[default]
    Fixed,
    Ticket(Ticket),
    Test(Test),
    /// Nothing is known of it, and its bits in the audit mean nothing.
    Varies,
    /// As `Varies`, and it may be undefined.
    Unusable,
}

impl Value {
    pub fn ticket(draws: Draws, scale: u32) -> Value {
        if scale == 0 || draws.largest_shift == 0 {
            Value::Fixed
        } else {
            Value::Ticket(Ticket { draws, scale })
        }
    }

    pub fn is_fixed(self) -> bool {
        self == Value::Fixed
    }
}

impl Ticket {
    /// How much it changes with each step of the shift.
    pub fn step(self) -> i64 {
        i64::from(self.scale.cast_signed())
    }

    /// Its value at a shift, if it gets there without wrapping, as a signed or as an unsigned number.
    pub fn at(self, bits: u32, shift: u32) -> Option<u32> {
        let first = i64::from(bits);
        let last = first + self.step() * i64::from(shift);
        let unwrapped = 0..=i64::from(i32::MAX);
        (unwrapped.contains(&first) && unwrapped.contains(&last)).then_some(last as u32)
    }

    /// All its values lie in this range, if it never wraps.
    fn range(self, bits: u32) -> Option<RangeInclusive<u32>> {
        let last = self.at(bits, self.draws.largest_shift)?;
        Some(bits.min(last)..=bits.max(last))
    }

    fn plus(self, other: Ticket) -> Option<Ticket> {
        let a = self.draws;
        let b = other.draws;
        if a == b {
            return Some(Ticket {
                scale: self.scale.wrapping_add(other.scale),
                ..self
            });
        }
        let one_of_each = a.device.and(b.device).is_none() && a.shared.and(b.shared).is_none();
        let draws = Draws {
            device: a.device.or(b.device),
            shared: a.shared.or(b.shared),
            largest_shift: a.largest_shift.checked_add(b.largest_shift)?,
        };
        (one_of_each && self.scale == other.scale).then_some(Ticket { draws, ..self })
    }
}

/// What is known of a computation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Copy,
    /// Of an integer.
    Negation,
    Sum,
    /// Of the first two inputs, plus the third if there is one.
    Product,
    ShiftLeft,
    Select,
    /// A quotient, a remainder or a minimum, which leave a small enough first input as it is.
    Limit,
    Mask,
    Inequality,
    Equality,
    Other,
}

impl Shape {
    pub fn of(instruction: &Instruction, compute: &Compute) -> Shape {
        let arguments = instruction.arguments();
        // An operand's modifier is a computation of its own, with one input.
        if compute.inputs.len() == 1 {
            if instruction.controls.saturate || arguments.iter().any(|it| it.absolute) {
                return Shape::Other;
            }
            return match instruction.operation() {
                // A move negates as a float does.
                Operation::Mov if !arguments.iter().any(|it| it.negate) => Shape::Copy,
                Operation::Ineg | Operation::Iadd | Operation::Imad | Operation::Imul => {
                    Shape::Negation
                }
                _ => Shape::Other,
            };
        }
        match instruction.operation() {
            Operation::Iadd => Shape::Sum,
            Operation::Imad | Operation::Umad => Shape::Product,
            Operation::Imul | Operation::Umul if arguments[0].register.file == File::Null => {
                Shape::Product
            }
            Operation::Ishl => Shape::ShiftLeft,
            Operation::Movc => Shape::Select,
            Operation::Udiv | Operation::Umin | Operation::Imin => Shape::Limit,
            Operation::And => Shape::Mask,
            Operation::Ult | Operation::Uge | Operation::Ilt | Operation::Ige => Shape::Inequality,
            Operation::Ieq | Operation::Ine => Shape::Equality,
            _ => Shape::Other,
        }
    }
}

/// One lane's computation. All its inputs are defined, and some are not fixed.
pub(super) struct Computation<'a> {
    pub compute: &'a Compute,
    pub shape: Shape,
    pub bits: &'a [u32],
    pub values: &'a [Value],
}

impl Computation<'_> {
    pub fn result(&self) -> Value {
        let mut varying = (0..self.values.len()).filter(|&input| !self.values[input].is_fixed());
        let first = varying.next().unwrap_or(0);
        let is_alone = varying.next().is_none();
        let known = match (self.shape, self.values[first]) {
            (Shape::Copy, value) => Some(value),
            (Shape::Select, _) if first > 0 => {
                Some(self.values[if self.bits[0] != 0 { 1 } else { 2 }])
            }
            (_, Value::Test(test)) if is_alone => Some(self.of_test(first, test)),
            (Shape::Inequality, Value::Ticket(ticket)) if is_alone => {
                self.inequality(first, ticket)
            }
            (Shape::Equality, Value::Ticket(ticket)) if is_alone => self.equality(first, ticket),
            (Shape::Limit, Value::Ticket(ticket)) if is_alone && first == 0 => {
                self.unchanged(first, ticket)
            }
            (Shape::Mask, Value::Ticket(ticket)) if is_alone => {
                let keeps_low_bits = self.bits[1 - first].wrapping_add(1).is_power_of_two();
                self.unchanged(first, ticket).filter(|_| keeps_low_bits)
            }
            (Shape::Sum | Shape::Negation, _) => self.linear(),
            (Shape::Product, _) if self.values[0].is_fixed() || self.values[1].is_fixed() => {
                self.linear()
            }
            (Shape::ShiftLeft, _) if self.values[1].is_fixed() => self.linear(),
            _ => None,
        };
        known.unwrap_or(Value::Varies)
    }

    /// The result when one input has other bits.
    fn with(&self, input: usize, bits: u32) -> u32 {
        let changed = [bits];
        let row = |nth: usize| {
            if nth == input {
                &changed[..]
            } else {
                &self.bits[nth..=nth]
            }
        };
        let inputs: smallvec::SmallVec<[&[u32]; 4]> = (0..self.bits.len()).map(row).collect();
        let mut result = [0];
        (self.compute.kernel)(&mut result, &inputs);
        result[0]
    }

    fn lowest_result(&self) -> u32 {
        self.with(0, self.bits[0])
    }

    /// The result is linear in each input that varies, so one step of the shift shows its scale.
    fn linear(&self) -> Option<Value> {
        let mut sum: Option<Ticket> = None;
        for (input, value) in self.values.iter().enumerate() {
            let ticket = match *value {
                Value::Fixed => continue,
                Value::Ticket(ticket) => ticket,
                _ => return None,
            };
            let next = self.with(input, self.bits[input].wrapping_add(ticket.scale));
            let term = Ticket {
                scale: next.wrapping_sub(self.lowest_result()),
                ..ticket
            };
            sum = Some(sum.map_or(Some(term), |sum| sum.plus(term))?);
        }
        sum.map(|sum| Value::ticket(sum.draws, sum.scale))
    }

    /// For an operation that leaves every number below one that it leaves as it is.
    fn unchanged(&self, input: usize, ticket: Ticket) -> Option<Value> {
        let highest = *ticket.range(self.bits[input])?.end();
        (self.with(input, highest) == highest).then_some(Value::Ticket(ticket))
    }

    fn of_test(&self, input: usize, test: Test) -> Value {
        let beyond = self.with(input, test.beyond);
        if beyond == self.lowest_result() {
            Value::Fixed
        } else {
            Value::Test(Test { beyond, ..test })
        }
    }

    /// An inequality changes at most once as the shift grows.
    fn inequality(&self, input: usize, ticket: Ticket) -> Option<Value> {
        let lowest = self.lowest_result();
        let result_at = |shift| Some(self.with(input, ticket.at(self.bits[input], shift)?));
        let beyond = result_at(ticket.draws.largest_shift)?;
        if beyond == lowest {
            return Some(Value::Fixed);
        }
        let mut same = 0;
        let mut changed = ticket.draws.largest_shift;
        while changed - same > 1 {
            let middle = same.midpoint(changed);
            if result_at(middle)? == lowest {
                same = middle;
            } else {
                changed = middle;
            }
        }
        Some(Value::Test(Test {
            draws: ticket.draws,
            last_shift: same,
            beyond,
        }))
    }

    fn equality(&self, input: usize, ticket: Ticket) -> Option<Value> {
        let range = ticket.range(self.bits[input])?;
        let can_be_equal = range.contains(&self.bits[1 - input]);
        (!can_be_equal).then_some(Value::Fixed)
    }
}
