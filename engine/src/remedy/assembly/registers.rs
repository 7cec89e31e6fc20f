//! Which components of the `r#` registers an instruction reads and writes.

use lanewise_program::isa::{Operation, RoleKind};
use lanewise_program::program::{File, Instruction, Operand, Selection};
use lanewise_program::validate::componentwise_positions;

/// One component of one `r#`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Component {
    register: u32,
    pub index: u8,
}

/// What a source supplies at one position, as an operand of its own.
pub fn scalar(operand: &Operand, position: u8) -> Operand {
    let component = operand.selection.swizzle()[usize::from(position)];
    let mut scalar = operand.clone();
    match operand.register.file {
        File::Vector(words) => scalar.register.file = File::Scalar(words[usize::from(component)]),
        File::Scalar(_) => {}
        _ if operand.selection == Selection::Whole
            && operand.register.indices.is_empty()
            && component == 0 => {}
        _ => scalar.selection = Selection::One(component),
    }
    scalar
}

pub fn is_same(a: &Operand, b: &Operand) -> bool {
    a.to_string() == b.to_string()
}

/// The components of `r#` that an operand reads at these positions, its indices included.
pub fn components(operand: &Operand, positions: u8) -> Vec<Component> {
    let indices = operand.register.indices.iter();
    let relatives = indices.filter_map(|index| index.relative.as_deref());
    let mut read: Vec<Component> = relatives
        .flat_map(|relative| components(relative, 1))
        .collect();
    if operand.register.file == File::Temp {
        let register = operand.register.number();
        let swizzle = operand.selection.swizzle();
        let used = (0..4).filter(|position| positions >> position & 1 == 1);
        read.extend(used.map(|position| Component {
            register,
            index: swizzle[position],
        }));
    }
    read
}

pub fn reads(instruction: &Instruction) -> Vec<Component> {
    let positions = componentwise_positions(instruction).unwrap_or(0b1111);
    let roles = instruction.operation().info().operands;
    let operands = instruction.arguments().iter().zip(roles);
    operands
        .flat_map(|(operand, role)| {
            components(
                operand,
                if role.kind == RoleKind::Source {
                    positions
                } else {
                    0
                },
            )
        })
        .collect()
}

pub fn destinations(instruction: &Instruction) -> &[Operand] {
    &instruction.arguments()[..instruction.operation().info().destinations]
}

pub fn writes(instruction: &Instruction) -> Vec<Component> {
    let temps = destinations(instruction)
        .iter()
        .filter(|it| it.register.file == File::Temp);
    temps
        .flat_map(|it| components(it, it.selection.mask()))
        .collect()
}

/// Whether it can change which instruction runs next.
pub fn steers(instruction: &Instruction) -> bool {
    let operation = instruction.operation();
    let is_plain = matches!(operation, Operation::Sync | Operation::Nop);
    operation.info().destinations == 0 && operation.memory_operand().is_none() && !is_plain
}
