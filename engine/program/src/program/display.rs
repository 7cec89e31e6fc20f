//! Instructions and operands as fxc spells them, with literals that keep every bit.

use std::fmt::{self, Display, Formatter, Write};

use super::spelling::mask_letters;
use super::{
    Dimension, File, Index, InfoType, Instruction, Operand, Register, ReturnType, Selection, Sync,
};
use crate::isa::{Operation, RoleKind, ValueType};

impl Display for Instruction {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_opcode(out, self)?;
        let roles = self.operation().info().operands;
        for (at, operand) in self.arguments().iter().enumerate() {
            out.write_str(if at == 0 { " " } else { ", " })?;
            let role = roles.get(at);
            let written = role.is_some_and(|role| {
                role.kind == RoleKind::Destination || (at == 0 && self.operation().is_store())
            });
            write_operand(
                out,
                operand,
                role.map_or(ValueType::Bits, |role| role.value),
                written,
            )?;
        }
        Ok(())
    }
}

fn write_opcode(out: &mut Formatter, instruction: &Instruction) -> fmt::Result {
    let operation = instruction.operation();
    let controls = &instruction.controls;
    if operation == Operation::Sync {
        return controls.sync.fmt(out);
    }
    out.write_str(operation.mnemonic())?;
    let offset = controls.texel_offset != [0; 3];
    let suffixes = [
        (
            operation.is_conditional(),
            if controls.nonzero { "_nz" } else { "_z" },
        ),
        (controls.saturate, "_sat"),
        (offset, "_aoffimmi"),
        (controls.indexable.is_some(), "_indexable"),
    ];
    suffixes
        .iter()
        .filter(|suffix| suffix.0)
        .try_for_each(|suffix| out.write_str(suffix.1))?;
    if offset {
        let [u, v, w] = controls.texel_offset;
        write!(out, "({u},{v},{w})")?;
    }
    if let Some((dimension, returns)) = controls.indexable {
        match dimension {
            Dimension::Structured(stride) => write!(out, "(structured_buffer, stride={stride})")?,
            _ => write!(out, "({})", dimension.keyword())?,
        }
        out.write_str(&return_types(returns))?;
    }
    out.write_str(match controls.info_type {
        InfoType::Float => "",
        InfoType::RcpFloat => "_rcpfloat",
        InfoType::Uint => "_uint",
    })?;
    match controls.precise {
        0 => Ok(()),
        0b1111 => out.write_str(" [precise]"),
        mask => write!(out, " [precise({})]", mask_letters(mask)),
    }
}

/// `(uint,uint,uint,uint)`.
pub fn return_types(returns: [ReturnType; 4]) -> String {
    format!("({})", returns.map(ReturnType::keyword).join(","))
}

/// The whole mnemonic: `sync_ugroup_t`.
impl Display for Sync {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let flags = [
            (self.uglobal, "_uglobal"),
            (self.ugroup, "_ugroup"),
            (self.shared, "_g"),
            (self.threads, "_t"),
        ];
        out.write_str("sync")?;
        flags
            .iter()
            .filter(|flag| flag.0)
            .try_for_each(|flag| out.write_str(flag.1))
    }
}

impl Display for Operand {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_operand(
            out,
            self,
            ValueType::Bits,
            matches!(self.selection, Selection::Mask(_)),
        )
    }
}

fn write_operand(
    out: &mut Formatter,
    operand: &Operand,
    value: ValueType,
    written: bool,
) -> fmt::Result {
    let file = operand.register.file;
    let bar = if operand.absolute { "|" } else { "" };
    write!(out, "{}{bar}", if operand.negate { "-" } else { "" })?;
    let pick = |words: [u32; 4]| {
        operand
            .selection
            .swizzle()
            .map(|component| words[usize::from(component)])
    };
    match file {
        File::Scalar(word) => write!(out, "l({})", literal(word, value))?,
        File::Vector(words) => write!(
            out,
            "l({})",
            pick(words).map(|word| literal(word, value)).join(", ")
        )?,
        File::Doubles(words) => {
            let [a, b, c, d] = pick(words);
            write!(out, "d({}, {})", double(a, b), double(c, d))?;
        }
        _ => {
            operand.register.fmt(out)?;
            write_selection(out, operand, written)?;
        }
    }
    out.write_str(bar)
}

fn write_selection(out: &mut Formatter, operand: &Operand, written: bool) -> fmt::Result {
    let letter = |component: u8| char::from(b"xyzw"[usize::from(component & 3)]);
    let file = operand.register.file;
    match operand.selection {
        _ if file == File::Null || (written && file.has_one_component()) => Ok(()),
        selection if written => write!(out, ".{}", mask_letters(selection.mask())),
        Selection::Whole | Selection::Mask(_) => Ok(()),
        Selection::One(component) => write!(out, ".{}", letter(component)),
        Selection::Swizzle(swizzle) => {
            out.write_char('.')?;
            swizzle
                .iter()
                .try_for_each(|&component| out.write_char(letter(component)))
        }
    }
}

impl Display for Register {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let ranged = self.file.class().is_some()
            && self.indices.len() > 1 + usize::from(self.file == File::ConstantBuffer);
        let name = self.file.name();
        out.write_str(&if ranged {
            name.to_ascii_uppercase()
        } else {
            name.to_owned()
        })?;
        let bracketed = self.file == File::ImmediateConstants
            || (self.file.is_stage_input() && self.indices.len() > 1);
        for (at, Index { offset, relative }) in self.indices.iter().enumerate() {
            match relative {
                Some(relative) => write!(out, "[{relative} + {}]", offset.cast_signed())?,
                None if at == 0 && !bracketed => write!(out, "{offset}")?,
                None => write!(out, "[{offset}]")?,
            }
        }
        Ok(())
    }
}

/// The most readable text that reads back as exactly this word.
pub fn literal(word: u32, value: ValueType) -> String {
    let float = f32::from_bits(word);
    let as_float = format!("{float:?}");
    let is_float = match value {
        ValueType::Float => float.is_normal() || float == 0.0,
        ValueType::Bits => (1e-4..1e7).contains(&float.abs()) && as_float.len() <= 8,
        ValueType::Int | ValueType::Uint | ValueType::Double => false,
    };
    match word.cast_signed() {
        _ if is_float => as_float,
        small @ -10_000..=100_000 => small.to_string(),
        _ => format!("{word:#010x}"),
    }
}

fn double(low: u32, high: u32) -> String {
    let bits = u64::from(high) << 32 | u64::from(low);
    let value = f64::from_bits(bits);
    if value.is_finite() {
        format!("{value:?}l")
    } else {
        format!("{bits:#018x}")
    }
}
