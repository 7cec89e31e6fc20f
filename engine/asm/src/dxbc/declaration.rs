//! Declarations, by their opcode numbers.

use super::tokens::{Decoded, Tokens, bit, bits};
use lanewise_program::diagnostic::Span;
use lanewise_program::isa::ValueType;
use lanewise_program::program::builder::Builder;
use lanewise_program::program::display::literal;
use lanewise_program::program::spelling::{INTERPOLATIONS, SETTINGS, SYSTEM_VALUES, SettingValue};
use lanewise_program::program::{
    Class, Dimension, IndexableTemp, Resource, ResourceKind, ReturnType, Slot, Stage,
};

const RESOURCE: u32 = 88;
const CONSTANT_BUFFER: u32 = 89;
const SAMPLER: u32 = 90;
/// Then `_sgv` and `_siv`; then the same three for pixel inputs, and for outputs.
const INPUT: u32 = 95;
const OUTPUT_SIV: u32 = 103;
const TEMPS: u32 = 104;
const INDEXABLE_TEMP: u32 = 105;
const THREAD_GROUP: u32 = 155;
const UAV_TYPED: u32 = 156;
const UAV_RAW: u32 = 157;
const UAV_STRUCTURED: u32 = 158;
const SHARED_RAW: u32 = 159;
const SHARED_STRUCTURED: u32 = 160;
const RESOURCE_RAW: u32 = 161;
const RESOURCE_STRUCTURED: u32 = 162;

pub fn read(builder: &mut Builder, token: u32, tokens: &mut Tokens) -> Decoded<()> {
    let number = bits(token, 0, 11);
    let span = Span::default();
    builder.count_declaration(span)?;
    match number {
        RESOURCE | RESOURCE_RAW | RESOURCE_STRUCTURED => {
            resource(builder, Class::Texture, token, tokens)?
        }
        UAV_TYPED | UAV_RAW | UAV_STRUCTURED => resource(builder, Class::Uav, token, tokens)?,
        CONSTANT_BUFFER => resource(builder, Class::ConstantBuffer, token, tokens)?,
        SAMPLER => resource(builder, Class::Sampler, token, tokens)?,
        INPUT..=OUTPUT_SIV => varying(builder, token, tokens)?,
        TEMPS => builder.declare_temps(tokens.word()?, span),
        INDEXABLE_TEMP => {
            let register = tokens.word()?;
            let len = tokens.word()?;
            let components = tokens.word()?.min(255) as u8;
            builder.declare_indexable(IndexableTemp {
                register,
                len,
                components,
                span,
            });
        }
        THREAD_GROUP if builder.program.profile.stage == Stage::Compute => {
            builder.program.thread_group = [tokens.word()?, tokens.word()?, tokens.word()?];
        }
        SHARED_RAW | SHARED_STRUCTURED => {
            let register = tokens.operand()?.register.number();
            let stride = (number == SHARED_STRUCTURED)
                .then(|| tokens.word())
                .transpose()?;
            builder.declare_shared(register, stride, tokens.word()?, span);
        }
        _ => match SETTINGS.iter().find(|row| row.0 == number) {
            Some(&(_, keywords, kind)) => {
                builder.declare_setting(keywords[0], setting(kind, token, tokens)?)
            }
            None => return Err(tokens.damaged(&format!("has an unknown opcode, {number}"))),
        },
    }
    Ok(())
}

fn resource(builder: &mut Builder, class: Class, token: u32, tokens: &mut Tokens) -> Decoded<()> {
    let is_range = builder.program.profile.model >= (5, 1);
    let register = tokens.operand()?.register;
    let index = |at: usize| register.indices.get(at).map_or(0, |index| index.offset);
    let untyped = |dimension| ResourceKind::View {
        dimension,
        returns: [ReturnType::Mixed; 4],
        samples: 0,
    };
    let kind = match bits(token, 0, 11) {
        SAMPLER => ResourceKind::Sampler {
            comparison: bits(token, 11, 4) == 1,
        },
        CONSTANT_BUFFER => ResourceKind::Constants {
            rows: if is_range { tokens.word()? } else { index(1) },
            dynamic: bit(token, 11),
        },
        UAV_RAW | RESOURCE_RAW => untyped(Dimension::Raw),
        UAV_STRUCTURED | RESOURCE_STRUCTURED => untyped(Dimension::Structured(tokens.word()?)),
        _ => {
            let dimension = tokens.dimension(bits(token, 11, 5))?;
            let returns = tokens.word()?;
            let samples = if dimension.has_samples() {
                bits(token, 16, 7)
            } else {
                0
            };
            ResourceKind::View {
                dimension,
                returns: tokens.return_types(returns)?,
                samples,
            }
        }
    };
    let mut resource = Resource::plain(
        Slot {
            class,
            space: 0,
            register: index(0),
        },
        kind,
        Span::default(),
    );
    if class == Class::Uav {
        [
            resource.coherent,
            resource.rasterizer_ordered,
            resource.ordered_counter,
        ] = [16, 17, 23].map(|at| bit(token, at));
    }
    if is_range {
        resource.set_range(index(1), index(2))?;
        resource.slot.space = tokens.word()?;
    }
    builder.program.resources.push(resource);
    Ok(())
}

fn varying(builder: &mut Builder, token: u32, tokens: &mut Tokens) -> Decoded<()> {
    let form = bits(token, 0, 11) - INPUT;
    let operand = tokens.operand()?;
    let file = operand.register.file;
    if !file.is_stage_input() && !file.is_stage_output() {
        return Err(tokens.damaged("declares an input or output that is neither"));
    }
    let name = if form.is_multiple_of(3) {
        0
    } else {
        bits(tokens.word()?, 0, 16)
    };
    let system_value = (name > 0)
        .then(|| tokens.pick(&SYSTEM_VALUES, name, "system value"))
        .transpose()?;
    let mode = if form / 3 == 1 { bits(token, 11, 4) } else { 0 };
    let interpolation = (mode > 0)
        .then(|| tokens.pick(&INTERPOLATIONS, mode, "interpolation"))
        .transpose()?;
    builder.declare_varying(operand, system_value, interpolation);
    Ok(())
}

fn setting(kind: SettingValue, token: u32, tokens: &mut Tokens) -> Decoded<String> {
    let small = bits(token, 11, 6) as usize;
    Ok(match kind {
        SettingValue::Flags(flags) => {
            let set = flags
                .iter()
                .zip(11..)
                .filter(|&(_, at)| bit(token, at))
                .map(|(&flag, _)| flag);
            set.collect::<Vec<_>>().join(" | ")
        }
        SettingValue::Choice(words) => match words.get(small) {
            Some(&word) => word.to_owned(),
            None => format!("patch{}", small + 1 - words.len()),
        },
        SettingValue::SmallCount => small.to_string(),
        SettingValue::Count => tokens.word()?.to_string(),
        SettingValue::Float => format!("l({})", literal(tokens.word()?, ValueType::Float)),
        SettingValue::Operand => {
            let operand = tokens.operand()?;
            tokens.word().map_or_else(
                |_| operand.to_string(),
                |count| format!("{operand} {count}"),
            )
        }
    })
}
