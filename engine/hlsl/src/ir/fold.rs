//! Simplifies one instruction. Constants are folded by the machine's own arithmetic, so folding changes no result.

use smallvec::SmallVec;

use super::{Base, Instr, MOVE, Op, Operand, Role};
use lanewise_program::alu;
use lanewise_program::diagnostic::Span;
use lanewise_program::isa::{Operation, ValueType};
use lanewise_program::program::{self, Controls, File, Register, Selection};

pub fn simplify(instr: &mut Instr) {
    let (opcode, result) = match instr.op {
        Op::Componentwise(opcode, result) => (opcode, result),
        Op::Dot(opcode) | Op::Doubles(opcode) => (opcode, 0),
        _ => return,
    };
    if instr.is_plain_move() {
        return;
    }
    let is_constant = instr
        .sources
        .iter()
        .all(|source| source.base == Base::Literal);
    if let Some(bits) = is_constant
        .then(|| evaluate(instr, opcode, result))
        .flatten()
    {
        become_move(
            instr,
            Operand::new(Base::Literal, &bits, Role::PerComponent),
        );
        instr.controls = Controls::default();
    } else if matches!(instr.op, Op::Componentwise(..)) {
        absorb_modifiers(instr, opcode);
        apply_identities(instr, opcode, result);
    }
}

fn become_move(instr: &mut Instr, source: Operand) {
    instr.op = MOVE;
    instr.sources.clear();
    instr.sources.push(source);
}

fn evaluate(instr: &Instr, opcode: Operation, result: u8) -> Option<SmallVec<[u32; 4]>> {
    let count = instr.dest?.components().len() as u8;
    let operand = |file, selection, source: Option<&Operand>| program::Operand {
        register: Register {
            file,
            indices: Vec::new(),
        },
        selection,
        negate: source.is_some_and(|source| source.negate),
        absolute: source.is_some_and(|source| source.absolute),
        span: Span::default(),
    };
    let destinations = opcode.info().destinations;
    let mut operands =
        vec![operand(File::Temp, Selection::Mask((1 << count) - 1), None); destinations];
    operands.extend(instr.sources.iter().map(|source| {
        operand(
            File::Vector(source.components),
            Selection::Whole,
            Some(source),
        )
    }));
    let instruction = program::Instruction::new(opcode, operands, instr.controls, Span::default());
    let run = |kernel: alu::Kernel, inputs: &[u32]| {
        let mut out = [0];
        kernel(
            &mut out,
            &inputs.iter().map(std::slice::from_ref).collect::<Vec<_>>(),
        );
        out[0]
    };
    let component = |component| {
        let recipe = alu::recipe(&instruction, result.into(), component)?;
        if recipe.across_quad.is_some() {
            return Some(0);
        }
        let input = |input: &alu::Input| {
            let bits =
                instr.sources[input.operand - destinations].components[usize::from(input.position)];
            input
                .modifier
                .map_or(bits, |modifier| run(modifier, &[bits]))
        };
        let value = run(
            recipe.kernel,
            &recipe.inputs.iter().map(input).collect::<Vec<_>>(),
        );
        Some(
            recipe
                .saturate
                .map_or(value, |saturate| run(saturate, &[value])),
        )
    };
    (0..count).map(component).collect()
}

/// Turns `-l(1)` into `l(-1)`.
fn absorb_modifiers(instr: &mut Instr, opcode: Operation) {
    const SIGN: u32 = 1 << 31;
    let roles = &opcode.info().operands[opcode.info().destinations..];
    for (source, role) in instr.sources.iter_mut().zip(roles) {
        if !source.is_modified() || source.base != Base::Literal {
            continue;
        }
        let negate = std::mem::take(&mut source.negate);
        let absolute = std::mem::take(&mut source.absolute);
        source.components = source.components.map(|bits| match role.value {
            ValueType::Int | ValueType::Uint if negate => bits.wrapping_neg(),
            _ => (if absolute { bits & !SIGN } else { bits }) ^ if negate { SIGN } else { 0 },
        });
    }
}

fn apply_identities(instr: &mut Instr, opcode: Operation, result: u8) {
    use Operation::*;
    const ONE: u32 = 1.0_f32.to_bits();
    if matches!(
        opcode,
        Iadd | Imul | Imad | And | Or | Xor | Add | Mul | Mad
    ) && instr.sources[0].base == Base::Literal
    {
        instr.sources.swap(0, 1);
    }
    let [a, b, ..] = instr.sources[..] else {
        return;
    };
    if a.base != Base::Literal && b.base != Base::Literal && !matches!(opcode, Imad | Mad | Movc) {
        return;
    }
    let third = instr.sources.get(2).copied();
    let literal = |change: fn(u32) -> u32| Operand {
        components: b.components.map(change),
        ..b
    };
    let is_power = b.base == Base::Literal
        && b.components()
            .iter()
            .all(|component| component.is_power_of_two())
        && !a.is_modified();
    let (opcode, result, sources) = match (opcode, b.uniform(), third) {
        (Iadd, Some(0), _) if a.negate => (Ineg, 0, vec![Operand { negate: false, ..a }]),
        (Iadd | Or | Xor | Ishl | Ishr | Ushr | Add, Some(0), _) | (Imul, Some(1), _) => {
            (Mov, 0, vec![a])
        }
        (And, Some(u32::MAX), _) | (Mul | Div, Some(ONE), _) => (Mov, 0, vec![a]),
        (And | Imul, Some(0), _) | (Or, Some(u32::MAX), _) => (Mov, 0, vec![b]),
        (Imul, ..) if is_power => (Ishl, 0, vec![a, literal(u32::trailing_zeros)]),
        (Udiv, ..) if is_power && result == 0 => (Ushr, 0, vec![a, literal(u32::trailing_zeros)]),
        (Udiv, ..) if is_power => (And, 0, vec![a, literal(|power| power.wrapping_sub(1))]),
        (Imad, _, Some(c)) if c.uniform() == Some(0) => (Imul, 1, vec![a, b]),
        (Mad, _, Some(c)) if c.uniform() == Some(0) => (Mul, 0, vec![a, b]),
        (Imad, Some(1), Some(c)) => (Iadd, 0, vec![a, c]),
        (Mad, Some(ONE), Some(c)) => (Add, 0, vec![a, c]),
        (Imad, Some(0), Some(c)) => (Iadd, 0, vec![c, b]),
        (Imad | Mad, ..) if a.base == Base::Literal => {
            return split_constant_product(instr, opcode);
        }
        (Movc, _, Some(c)) if a.uniform().is_some() => {
            (Mov, 0, vec![if a.components[0] != 0 { b } else { c }])
        }
        (Movc, _, Some(c)) if b == c => (Mov, 0, vec![b]),
        _ => return,
    };
    instr.op = Op::Componentwise(opcode, result);
    instr.sources = sources;
    simplify(instr);
}

fn split_constant_product(instr: &mut Instr, opcode: Operation) {
    let (multiply, result, add) = if opcode == Operation::Mad {
        (Operation::Mul, 0, Operation::Add)
    } else {
        (Operation::Imul, 1, Operation::Iadd)
    };
    let product = Instr {
        sources: instr.sources[..2].to_vec(),
        controls: Controls::default(),
        ..instr.clone()
    };
    if let Some(bits) = evaluate(&product, multiply, result) {
        instr.sources = vec![
            instr.sources[2],
            Operand::new(Base::Literal, &bits, Role::PerComponent),
        ];
        instr.op = Op::Componentwise(add, 0);
        simplify(instr);
    }
}
