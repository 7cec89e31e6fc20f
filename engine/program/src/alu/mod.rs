//! Arithmetic, a whole wave at a time.
//!
//! Each component that an instruction writes has a [`Recipe`]: which source components it needs, and a [`Kernel`] that
//! computes it for all lanes. Registers, masks and undefined marks are the machine's business.
//!
//! `-` is two's complement on integers, and flips the sign bit after `abs` on floats, doubles and moves (22.18).

/// A kernel from an expression over one lane's inputs. The lengths are checked first, so that the loop vectorises.
macro_rules! lanes {
    (|$($input:ident),+| $value:expr) => {
        |out: &mut [u32], inputs: &[&[u32]]| {
            let &[$($input),+, ..] = inputs else { return };
            $(let Some($input) = $input.get(..out.len()) else { return };)+
            for lane in 0..out.len() {
                $(let $input = $input[lane];)+
                out[lane] = $value;
            }
        }
    };
}

mod double;
#[doc(hidden)]
pub mod float;
mod integer;
mod needs;
mod quad;
#[doc(hidden)]
pub mod small_float;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod wave;

use float::SIGN;

use crate::isa::{Operation, OperationClass, ValueType};
use crate::program::Instruction;
use crate::word::Word;

/// Computes one component for all lanes. The slices have equal length.
pub type Kernel = fn(out: &mut [u32], inputs: &[&[u32]]);

/// Given one lane's inputs after their modifiers, sets bit `i` if the result depends on input `i`.
pub type Needs = fn(inputs: &[Word]) -> u32;

/// The most inputs that a recipe has: those of `dp4`.
pub const MAX_INPUTS: usize = 8;

/// `_sat`, as a kernel of one input.
pub const SATURATE: Kernel = lanes!(|a| float::saturate(a));

/// One source component.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    /// An index in the instruction's operands.
    pub operand: usize,
    /// Before the swizzle.
    pub position: u8,
    /// `-` and `abs`: a kernel of one input.
    pub modifier: Option<Kernel>,
}

/// How to compute one component of one destination.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub kernel: Kernel,
    pub inputs: Vec<Input>,
    /// `_sat`: a kernel of one input, for the result. A double's own kernel saturates, as that takes both words.
    pub saturate: Option<Kernel>,
    /// `None` where the result always depends on every input.
    pub needs: Option<Needs>,
    /// For a kernel that reads across a quad: given a lane's place in it, the mask of the places that it uses.
    pub across_quad: Option<fn(lane_in_quad: u8) -> u8>,
}

/// `None` when the instruction is not arithmetic.
pub fn recipe(instruction: &Instruction, destination: usize, component: u8) -> Option<Recipe> {
    let operation = instruction.operation();
    let doubles = double::kernel(instruction, component);
    let (kernel, across_quad) = match quad::kernel(operation) {
        Some((kernel, places)) => (kernel, Some(places)),
        None => {
            let words = || {
                integer::kernel(operation, destination)
                    .or_else(|| float::kernel(operation, destination))
            };
            (doubles.or_else(words)?, None)
        }
    };
    let writes_doubles = operation.info().operands[0].value == ValueType::Double;
    let places = if doubles.is_some() {
        double::places(instruction, component)
    } else {
        places(operation, component)
    };
    let input = |(operand, position)| Input {
        operand,
        position,
        modifier: modifier(instruction, operand, position),
    };
    Some(Recipe {
        kernel,
        inputs: places.into_iter().map(input).collect(),
        saturate: (instruction.controls.saturate && !writes_doubles).then_some(SATURATE),
        needs: needs::of(operation, destination),
        across_quad,
    })
}

/// Whether the table says that an instruction is arithmetic, and yet no kernel computes it.
pub(crate) fn lacks_kernel(instruction: &Instruction) -> bool {
    let operation = instruction.operation();
    let needs_kernel = matches!(
        operation.class(),
        OperationClass::Arithmetic | OperationClass::Derivative
    );
    let has_kernel = |destination| {
        integer::kernel(operation, destination).is_some()
            || float::kernel(operation, destination).is_some()
            || double::kernel(instruction, 0).is_some()
            || quad::kernel(operation).is_some()
    };
    needs_kernel && !(0..operation.info().destinations.max(1)).all(has_kernel)
}

/// The operand and position of each input.
fn places(operation: Operation, component: u8) -> Vec<(usize, u8)> {
    let dot = |terms| {
        (0..terms)
            .flat_map(|position| [(1, position), (2, position)])
            .collect()
    };
    match operation {
        Operation::Dp2 => dot(2),
        Operation::Dp3 => dot(3),
        Operation::Dp4 => dot(4),
        Operation::EvalSnapped => vec![(1, component), (2, 0), (2, 1)],
        Operation::EvalSampleIndex => vec![(1, component)],
        _ => (operation.info().destinations..operation.info().operands.len())
            .map(|operand| (operand, component))
            .collect(),
    }
}

/// The `-` and `abs` of one position of a source of any instruction, as a kernel of one input.
pub fn modifier(instruction: &Instruction, operand: usize, position: u8) -> Option<Kernel> {
    let source = instruction.arguments().get(operand)?;
    let has_sign_bit = match instruction.operation().info().operands.get(operand)?.value {
        ValueType::Double if position.is_multiple_of(2) => return None,
        ValueType::Float | ValueType::Double => true,
        ValueType::Bits => matches!(
            instruction.operation(),
            Operation::Mov | Operation::Movc | Operation::Swapc
        ),
        ValueType::Int | ValueType::Uint => false,
    };
    Some(match (has_sign_bit, source.negate, source.absolute) {
        (_, false, false) => return None,
        (true, true, false) => lanes!(|a| a ^ SIGN),
        (true, false, true) => lanes!(|a| a & !SIGN),
        (true, true, true) => lanes!(|a| a | SIGN),
        (false, true, false) => lanes!(|a| a.wrapping_neg()),
        (false, false, true) => lanes!(|a| (a as i32).unsigned_abs()),
        (false, true, true) => lanes!(|a| (a as i32).unsigned_abs().wrapping_neg()),
    })
}

/// What a comparison writes.
#[inline]
fn truth(holds: bool) -> u32 {
    if holds { u32::MAX } else { 0 }
}
