//! The chunk of code: its version, its length, then declarations and instructions.

use super::tokens::{Decoded, Tokens, bit, bits};
use super::{damaged, declaration};
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::isa::Opcode;
use lanewise_program::program::builder::{Builder, class_linkage, dxil};
use lanewise_program::program::{
    Controls, InfoType, Instruction, Profile, Program, ReturnType, Stage, Sync,
};

const CUSTOM_DATA: u32 = 53;
const IMMEDIATE_CONSTANTS: u32 = 3;
const CLASS_LINKAGE: [u32; 4] = [120, 144, 145, 146];
const CHECK_ACCESS_FULLY_MAPPED: u32 = 234;

/// The reads whose forms with a status for tiled resources are numbered from 219.
const WITH_STATUS: [Opcode; 15] = {
    use Opcode::*;
    [
        Gather4,
        Gather4C,
        Gather4Po,
        Gather4PoC,
        Ld,
        LdMs,
        LdUavTyped,
        LdRaw,
        LdStructured,
        SampleL,
        SampleCLz,
        Sample,
        SampleB,
        SampleD,
        SampleC,
    ]
};

pub fn read(words: &[u32]) -> Decoded<Program> {
    let &[version, length, ..] = words else {
        return Err(damaged("its code is empty"));
    };
    let words = words
        .get(..length as usize)
        .ok_or_else(|| damaged("its code is cut short"))?;
    let Some(&stage) = Stage::ALL.get(version as usize >> 16) else {
        return Err(Diagnostic::new(
            Span::default(),
            "this DXBC file is a library, not a shader of one stage",
        )
        .help("compile one entry point, as in `fxc /T cs_5_0`"));
    };
    let model = (bits(version, 4, 4) as u8, bits(version, 0, 4) as u8);
    if model.0 >= 6 {
        return Err(dxil(Span::default()));
    }
    let mut builder = Builder::new(Profile { stage, model }, Span::default())?;
    let mut start = 2;
    while let Some(&token) = words.get(start) {
        let number = bits(token, 0, 11);
        if CLASS_LINKAGE.contains(&number) {
            return Err(class_linkage(Span::default()));
        }
        let mut tokens = Tokens {
            rest: &words[start + 1..],
            start,
        };
        let (length, taken) = if number == CUSTOM_DATA {
            (tokens.word()?, 2)
        } else {
            (bits(token, 24, 7), 1)
        };
        let body = length
            .checked_sub(taken)
            .and_then(|body| tokens.rest.get(..body as usize));
        tokens.rest = body.ok_or_else(|| tokens.damaged("has a wrong length"))?;
        start += length as usize;
        match number {
            CUSTOM_DATA if token >> 11 == IMMEDIATE_CONSTANTS => {
                builder.declare_constants(tokens.rest, Span::default())?
            }
            // Comments, debug information and messages for a debugger.
            CUSTOM_DATA => {}
            _ => statement(&mut builder, token, &mut tokens)?,
        }
    }
    Ok(builder.finish())
}

fn statement(builder: &mut Builder, token: u32, tokens: &mut Tokens) -> Decoded<()> {
    let number = bits(token, 0, 11);
    let with_status = WITH_STATUS.get(number.wrapping_sub(219) as usize).copied();
    let plain = if number == CHECK_ACCESS_FULLY_MAPPED {
        Some(Opcode::Mov)
    } else {
        Opcode::from_token(number)
    };
    let Some(opcode) = with_status.or(plain) else {
        return declaration::read(builder, token, tokens);
    };
    let mut controls = controls(opcode, token);
    let mut last = token;
    while bit(last, 31) {
        last = tokens.word()?;
        if opcode.memory_operand().is_some() {
            extend(&mut controls, last, tokens)?;
        }
    }
    // fxc leaves a spare word after some instructions, so the table says how many operands there are.
    let count = opcode.info().operands.len() + usize::from(with_status.is_some());
    let operands = (0..count)
        .map(|_| tokens.operand())
        .collect::<Decoded<_>>()?;
    let instruction = Instruction {
        opcode,
        operands,
        controls,
        span: Span::default(),
    };
    if with_status.is_some() {
        builder.push_with_status(instruction)
    } else {
        builder.push(instruction)
    }
}

fn controls(opcode: Opcode, token: u32) -> Controls {
    let mut controls = Controls::default();
    if opcode.info().destinations > 0 {
        controls.saturate = bit(token, 13);
        controls.precise = bits(token, 19, 4) as u8;
    }
    controls.nonzero = opcode.is_conditional() && bit(token, 18);
    match (opcode, bits(token, 11, 2)) {
        (Opcode::Sync, _) => {
            let [threads, shared, ugroup, uglobal] = [11, 12, 13, 14].map(|at| bit(token, at));
            controls.sync = Sync {
                uglobal,
                ugroup,
                shared,
                threads,
            };
        }
        (Opcode::Resinfo, 1) => controls.info_type = InfoType::RcpFloat,
        (Opcode::Resinfo, 2) | (Opcode::SampleInfo, 1) => controls.info_type = InfoType::Uint,
        _ => {}
    }
    controls
}

/// Applies an extended opcode token: texel offsets, a dimension or return types.
fn extend(controls: &mut Controls, token: u32, tokens: &Tokens) -> Decoded<()> {
    match (bits(token, 0, 6), &mut controls.indexable) {
        (1, _) => {
            controls.texel_offset = [9, 13, 17].map(|low| ((bits(token, low, 4) << 4) as i8) >> 4)
        }
        (2, indexable) => {
            let dimension = tokens
                .dimension(bits(token, 6, 5))?
                .with_stride(bits(token, 11, 12));
            *indexable = Some((dimension, [ReturnType::Float; 4]));
        }
        (3, Some((_, returns))) => *returns = tokens.return_types(token >> 6)?,
        _ => {}
    }
    Ok(())
}
