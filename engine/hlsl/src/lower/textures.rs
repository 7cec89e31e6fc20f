//! Typed buffers and textures: texels, sampling, gathers and sizes.

use std::rc::Rc;

use super::buffers::Call;
use super::call::Argument;
use super::place::{Handle, Texel};
use super::{Lowerer, Value};
use crate::ast::Ident;
use crate::ir::{Op, Operand, Role, Word, Words};
use crate::report::{At, Fallible};
use crate::types::{Family, Kind, Leaf, Object, Type};
use lanewise_program::isa::Opcode;
use lanewise_program::program::Dimension::{self, *};
use lanewise_program::program::InfoType;

/// Each way to sample, and how many arguments it has between the coordinates and the offset.
const SAMPLES: [(&str, Opcode, usize); 6] = [
    ("Sample", Opcode::Sample, 0),
    ("SampleBias", Opcode::SampleB, 1),
    ("SampleLevel", Opcode::SampleL, 1),
    ("SampleGrad", Opcode::SampleD, 2),
    ("SampleCmp", Opcode::SampleC, 1),
    ("SampleCmpLevelZero", Opcode::SampleCLz, 1),
];

const GATHERS: [&str; 10] = [
    "Gather",
    "GatherRed",
    "GatherGreen",
    "GatherBlue",
    "GatherAlpha",
    "GatherCmp",
    "GatherCmpRed",
    "GatherCmpGreen",
    "GatherCmpBlue",
    "GatherCmpAlpha",
];

/// How many directions a texture has, leaving out array slices.
fn axes(dimension: Dimension) -> u32 {
    match dimension {
        Texture2d | Texture2dArray | Texture2dMs | Texture2dMsArray => 2,
        Texture3d | TextureCube | TextureCubeArray => 3,
        _ => 1,
    }
}

pub fn coordinates(dimension: Dimension) -> u32 {
    axes(dimension)
        + u32::from(matches!(
            dimension,
            Texture1dArray | Texture2dArray | Texture2dMsArray | TextureCubeArray
        ))
}

fn is_cube(dimension: Dimension) -> bool {
    matches!(dimension, TextureCube | TextureCubeArray)
}

fn is_multisampled(dimension: Dimension) -> bool {
    matches!(dimension, Texture2dMs | Texture2dMsArray)
}

/// How many sizes `GetDimensions` gives, before the count of levels or samples.
fn sizes(dimension: Dimension) -> usize {
    (coordinates(dimension) - u32::from(is_cube(dimension))) as usize
}

fn dimension(object: &Object) -> Dimension {
    object.dimension().unwrap_or(Buffer)
}

pub fn methods(dimension: Dimension, is_writable: bool) -> Vec<&'static str> {
    let mut methods = vec!["GetDimensions"];
    methods.extend((!is_cube(dimension)).then_some("Load"));
    if is_multisampled(dimension) {
        methods.push("GetSamplePosition");
    } else if !is_writable && dimension != Buffer {
        methods.extend(
            SAMPLES
                .map(|sample| sample.0)
                .into_iter()
                .chain(["CalculateLevelOfDetail", "CalculateLevelOfDetailUnclamped"]),
        );
        methods.extend(
            GATHERS
                .into_iter()
                .filter(|_| axes(dimension) == 2 || is_cube(dimension)),
        );
    }
    methods
}

/// The position from which the arguments are written: sizes, or a last one for the status.
pub fn first_out(object: &Object, name: &str, count: usize) -> usize {
    let (dimension, sample) = (
        dimension(object),
        SAMPLES.iter().find(|sample| sample.0 == name),
    );
    let offsets = usize::from(!is_cube(dimension));
    match (name, sample) {
        ("GetDimensions", _) => usize::from(count == sizes(dimension) + 2),
        ("Load", _) if object.is_writable() || dimension == Buffer => 1,
        ("Load", _) => 2 + usize::from(is_multisampled(dimension)),
        (_, Some(&(_, opcode, extras))) => {
            2 + extras
                + offsets
                + usize::from(!matches!(opcode, Opcode::SampleL | Opcode::SampleCLz))
        }
        _ if name.starts_with("Gather") => {
            let first_offset = 2 + usize::from(name.contains("Cmp"));
            first_offset
                + if count >= first_offset + 4 {
                    4
                } else {
                    offsets
                }
        }
        _ => count,
    }
}

impl Lowerer<'_> {
    /// As in fxc, one number serves for every coordinate, and spare coordinates are cut.
    pub(super) fn texel_address(&mut self, index: &Value, count: u32, at: At) -> Fallible<Words> {
        self.coordinates(index, Kind::Int, count, at)
    }

    fn coordinates(&mut self, value: &Value, kind: Kind, count: u32, at: At) -> Fallible<Words> {
        let given = self.numeric(value, at)?.shape.count();
        if given > 1 && given < count {
            return Err(self.error(
                at,
                format!(
                    "this needs {count} coordinates, and a `{}` has {given}",
                    value.ty
                ),
            ));
        }
        self.vector(value, kind, count, at)
    }

    pub(super) fn load_texel(&mut self, texel: &Texel, offset: Option<Operand>) -> Words {
        let (dimension, mut address) = (dimension(&texel.object), texel.address.clone());
        let opcode = match dimension {
            _ if texel.object.is_writable() => Opcode::LdUavTyped,
            Texture2dMs | Texture2dMsArray => Opcode::LdMs,
            Buffer => Opcode::Ld,
            _ => {
                address.resize(4, texel.level);
                Opcode::Ld
            }
        };
        let mut sources = vec![self.out.operand(&address, Role::Vector)];
        sources.extend(self.out.handle(&texel.handle, Role::Resource));
        sources.extend(
            is_multisampled(dimension)
                .then(|| self.out.scalar(texel.level))
                .into_iter()
                .chain(offset),
        );
        let words = self.out.result(
            self.out.instr(Op::Effect(opcode), sources),
            texel.object.element.words() as usize,
        );
        let is_bool = texel.object.element.kinds()[0] == Kind::Bool;
        if is_bool {
            self.out.lanes(Opcode::Ine, &[&words, &[Word::ZERO]])
        } else {
            words
        }
    }

    /// `leaves` say which channel each of the words is for.
    pub(super) fn store_texel(
        &mut self,
        texel: &Texel,
        leaves: &[Leaf],
        words: &[Word],
        at: At,
    ) -> Fallible<()> {
        if words.len() != texel.object.element.words() as usize {
            self.error(
                at,
                format!(
                    "a store to a `{}` must write all its components",
                    Type::Object(texel.object.clone())
                ),
            );
            return Err(self
                .report
                .help("load the element into a variable, change that, and store it back"));
        }
        let is_bool = leaves[0].kind == Kind::Bool;
        let words = if is_bool {
            self.out.lanes(Opcode::And, &[words, &[Word::Constant(1)]])
        } else {
            words.into()
        };
        let mut channels = words[0].times(4);
        leaves
            .iter()
            .flat_map(|leaf| &leaf.offsets)
            .zip(words)
            .for_each(|(&channel, word)| channels[channel as usize] = word);
        let mut sources = self.out.handle(&texel.handle, Role::Resource).to_vec();
        sources.extend([
            self.out.operand(&texel.address, Role::Vector),
            self.out.operand(&channels, Role::Vector),
        ]);
        self.out.emit(Op::Effect(Opcode::StoreUavTyped), sources);
        Ok(())
    }

    pub(super) fn texture_method(&mut self, call: &Call) -> Fallible<Value> {
        let name = &*call.name.name;
        let value = match (name, SAMPLES.iter().find(|sample| sample.0 == name)) {
            ("GetDimensions", _) if dimension(call.object) == Buffer => {
                return self.buffer_size(call);
            }
            ("GetDimensions", _) => return self.texture_size(call),
            ("GetSamplePosition", _) => {
                self.require_count(call, 1, 1)?;
                self.sample_position(Some(call.handle), &call.arguments[0].value, call.at)
            }
            ("Load", _) => self.load_method(call),
            (_, Some(&(_, opcode, extras))) => self.sample(call, opcode, extras),
            _ if name.starts_with("Gather") => self.gather(call),
            _ => self.level_of_detail(call),
        }?;
        self.give_status(call).map(|()| value)
    }

    fn require_inputs(&mut self, call: &Call, least: usize) -> Fallible<()> {
        self.require_count(
            call,
            least,
            first_out(call.object, &call.name.name, call.arguments.len()) + 1,
        )
    }

    /// The offset at this position, if the call has one.
    fn offset(&mut self, call: &Call, position: usize) -> Fallible<Option<Words>> {
        let dimension = dimension(call.object);
        let given = call
            .arguments
            .get(position)
            .filter(|argument| argument.place.is_none() && !is_cube(dimension));
        given
            .map(|offset| self.coordinates(&offset.value, Kind::Int, axes(dimension), offset.at))
            .transpose()
    }

    fn load_method(&mut self, call: &Call) -> Fallible<Value> {
        let dimension = dimension(call.object);
        let least = 1 + usize::from(is_multisampled(dimension));
        self.require_inputs(call, least)?;
        let has_level = !call.object.is_writable() && dimension != Buffer && least == 1;
        let mut address = self.texel_address(
            &call.arguments[0].value,
            coordinates(dimension) + u32::from(has_level),
            call.arguments[0].at,
        )?;
        let level = match call.arguments[1..least].first() {
            Some(sample) => self.vector(&sample.value, Kind::Int, 1, sample.at)?[0],
            None if has_level => address.pop().unwrap_or_default(),
            None => Word::ZERO,
        };
        let offset = self
            .offset(call, least)?
            .map(|offset| self.out.operand(&offset, Role::Offset));
        let texel = Texel {
            object: call.object.clone(),
            handle: call.handle,
            address,
            level,
        };
        Ok(Value::new(
            call.object.element.clone(),
            self.load_texel(&texel, offset),
        ))
    }

    /// The coordinates, the texture and the sampler.
    fn sampling_sources(
        &mut self,
        call: &Call,
        count: u32,
        channel: Option<u8>,
    ) -> Fallible<Vec<Operand>> {
        let (sampler, place) = (&call.arguments[0], &call.arguments[1]);
        let compares = call.name.name.contains("Cmp");
        let fits = |object: &Object| {
            object.family
                == Family::Sampler {
                    comparison: compares,
                }
                || object.name.starts_with("sampler")
        };
        if !matches!(&sampler.value.ty, Type::Object(object) if fits(object)) {
            let wanted = if compares {
                "SamplerComparisonState"
            } else {
                "SamplerState"
            };
            return Err(self.error(
                sampler.at,
                format!(
                    "`{}` takes a `{wanted}` here, not a `{}`",
                    call.name.name, sampler.value.ty
                ),
            ));
        }
        let address = self.coordinates(&place.value, Kind::Float, count, place.at)?;
        let mut sources = vec![self.out.operand(&address, Role::Vector)];
        sources.extend(self.out.handle(&call.handle, Role::Resource));
        sources.extend(
            self.out
                .handle(&sampler.value.words, Role::Sampler(channel)),
        );
        Ok(sources)
    }

    fn float_operand(&mut self, argument: &Argument, count: u32, role: Role) -> Fallible<Operand> {
        let words = self.coordinates(&argument.value, Kind::Float, count, argument.at)?;
        Ok(self.out.operand(&words, role))
    }

    fn sample(&mut self, call: &Call, opcode: Opcode, extras: usize) -> Fallible<Value> {
        self.require_inputs(call, 2 + extras)?;
        let dimension = dimension(call.object);
        let mut sources = self.sampling_sources(call, coordinates(dimension), None)?;
        let (count, role) = if opcode == Opcode::SampleD {
            (axes(dimension), Role::Vector)
        } else {
            (1, Role::Scalar)
        };
        for extra in &call.arguments[2..2 + extras] {
            sources.push(self.float_operand(extra, count, role)?);
        }
        sources.extend(
            self.offset(call, 2 + extras)?
                .map(|offset| self.out.operand(&offset, Role::Offset)),
        );
        let ty = if call.name.name.contains("Cmp") {
            Type::scalar(Kind::Float)
        } else {
            call.object.element.clone()
        };
        // As in fxc, a way of sampling that this stage lacks is an error only if its result is used.
        let op = if opcode.info().stages.contains(self.profile.stage) {
            Op::Effect(opcode)
        } else {
            Op::Query(opcode)
        };
        let words = self
            .out
            .result(self.out.instr(op, sources), ty.words() as usize);
        Ok(Value::new(ty, words))
    }

    fn gather(&mut self, call: &Call) -> Fallible<Value> {
        let index = GATHERS
            .iter()
            .position(|name| **name == *call.name.name)
            .unwrap_or(0);
        let (compares, channel) = (index >= 5, (index % 5).saturating_sub(1) as u8);
        let first_offset = 2 + usize::from(compares);
        self.require_inputs(call, first_offset)?;
        let mut sources =
            self.sampling_sources(call, coordinates(dimension(call.object)), Some(channel))?;
        if compares {
            sources.push(self.float_operand(&call.arguments[2], 1, Role::Scalar)?);
        }
        let mut words = Words::new();
        // With four offsets, each texel comes from a gather of its own.
        let gathers = if call.arguments.len() >= first_offset + 4 {
            4
        } else {
            1
        };
        for turn in 0..gathers {
            let offset = self.offset(call, first_offset + turn)?;
            let is_small = |word: &Word| {
                word.constant()
                    .is_some_and(|bits| (-8..8).contains(&(bits as i32)))
            };
            let is_programmed = offset
                .as_ref()
                .is_some_and(|offset| !offset.iter().all(is_small) && self.profile.model.0 >= 5);
            let mut sources = sources.clone();
            if let Some(offset) = offset {
                sources.insert(
                    1,
                    self.out.operand(
                        &offset,
                        if is_programmed {
                            Role::Vector
                        } else {
                            Role::Offset
                        },
                    ),
                );
            }
            let opcodes = if is_programmed {
                [Opcode::Gather4Po, Opcode::Gather4PoC]
            } else {
                [Opcode::Gather4, Opcode::Gather4C]
            };
            let texels = self.out.result(
                self.out
                    .instr(Op::Effect(opcodes[usize::from(compares)]), sources),
                4,
            );
            words.extend_from_slice(if gathers == 1 {
                &texels
            } else {
                &texels[turn..=turn]
            });
        }
        let kind = if compares {
            Kind::Float
        } else {
            call.object.element.kinds()[0].min(Kind::Float)
        };
        Ok(Value::new(Type::vector(kind, 4), words))
    }

    fn level_of_detail(&mut self, call: &Call) -> Fallible<Value> {
        self.require_count(call, 2, 2)?;
        let sources = self.sampling_sources(call, axes(dimension(call.object)), None)?;
        let levels = self
            .out
            .result(self.out.instr(Op::Query(Opcode::Lod), sources), 2);
        Ok(Value::scalar(
            Kind::Float,
            levels[usize::from(call.name.name.ends_with("Unclamped"))],
        ))
    }

    fn texture_size(&mut self, call: &Call) -> Fallible<Value> {
        let dimension = dimension(call.object);
        let (count, has_samples) = (sizes(dimension), is_multisampled(dimension));
        let has_level =
            call.arguments.len() == count + 2 && !has_samples && !call.object.is_writable();
        if !has_level {
            self.require_count(
                call,
                count + usize::from(has_samples),
                count + usize::from(has_samples),
            )?;
        }
        let level = if has_level {
            self.vector(
                &call.arguments[0].value,
                Kind::Uint,
                1,
                call.arguments[0].at,
            )?[0]
        } else {
            Word::ZERO
        };
        let mut sizes = self.level_sizes(call.handle, level);
        sizes[count] = if has_samples {
            self.sample_count(Some(call.handle))
        } else {
            sizes[3]
        };
        self.give_sizes(&call.arguments[has_level.into()..], &sizes)
    }

    fn level_sizes(&mut self, handle: Handle, level: Word) -> Words {
        let mut sources = vec![self.out.scalar(level)];
        sources.extend(self.out.handle(&handle, Role::Resource));
        self.unsigned_query(Opcode::Resinfo, sources, 4)
    }

    /// `resource.Length`.
    pub(super) fn resource_length(&mut self, object: &Object, handle: Handle) -> Value {
        match dimension(object) {
            Raw | Structured(_) | Buffer => Value::scalar(Kind::Uint, self.buffer_length(handle)),
            dimension => {
                let words: Words = self.level_sizes(handle, Word::ZERO)[..sizes(dimension)].into();
                Value::new(Type::vector(Kind::Uint, words.len() as u32), words)
            }
        }
    }

    fn unsigned_query(&mut self, opcode: Opcode, sources: Vec<Operand>, count: usize) -> Words {
        let mut instr = self.out.instr(Op::Query(opcode), sources);
        instr.controls.info_type = InfoType::Uint;
        self.out.result(instr, count)
    }

    /// With no handle, it asks about the render target.
    pub(super) fn sample_count(&mut self, handle: Option<Handle>) -> Word {
        let sources = handle
            .iter()
            .flat_map(|handle| self.out.handle(handle, Role::Resource))
            .collect();
        self.unsigned_query(Opcode::SampleInfo, sources, 1)[0]
    }

    pub(super) fn sample_position(
        &mut self,
        handle: Option<Handle>,
        index: &Value,
        at: At,
    ) -> Fallible<Value> {
        let index = self.vector(index, Kind::Int, 1, at)?[0];
        let mut sources: Vec<Operand> = handle
            .iter()
            .flat_map(|handle| self.out.handle(handle, Role::Resource))
            .collect();
        sources.push(self.out.scalar(index));
        Ok(Value::new(
            Type::vector(Kind::Float, 2),
            self.out
                .result(self.out.instr(Op::Query(Opcode::SamplePos), sources), 2),
        ))
    }

    /// `tex2D` and its like, on a texture that has its own sampler. `None` for any other function.
    pub(super) fn legacy_sample(
        &mut self,
        name: &Ident,
        arguments: &[Argument],
        at: At,
    ) -> Option<Fallible<Value>> {
        let rest = name.name.strip_prefix("tex")?;
        let form = ["1D", "2D", "3D", "CUBE"]
            .into_iter()
            .find_map(|shape| rest.strip_prefix(shape))?;
        let (opcode, count) = match (form, arguments.len()) {
            ("grad", _) | ("", 4) => (Opcode::SampleD, 4),
            ("" | "proj", _) => (Opcode::Sample, 2),
            ("bias", _) => (Opcode::SampleB, 2),
            ("lod", _) => (Opcode::SampleL, 2),
            _ => return None,
        };
        Some(match arguments.first().map(|first| &first.value.ty) {
            Some(Type::Object(object))
                if matches!(object.family, Family::Combined(_)) && arguments.len() == count =>
            {
                self.sample_combined(object, (name, form, opcode), arguments, at)
            }
            _ => Err(self.error(
                at,
                format!(
                    "`{}` takes a `sampler{}` and {} more",
                    name.name,
                    &rest[..rest.len() - form.len()],
                    count - 1
                ),
            )),
        })
    }

    fn sample_combined(
        &mut self,
        object: &Rc<Object>,
        (name, form, opcode): (&Ident, &str, Opcode),
        given: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        let handle = [given[0].value.words[0], given[0].value.words[1]];
        let sampler = [
            self.out.word(Opcode::Iadd, handle[0], Word::Constant(1)),
            handle[1],
        ];
        let mut values = vec![Value::new(given[0].value.ty.clone(), sampler[..].into())];
        values.extend(given[1..].iter().map(|argument| argument.value.clone()));
        // The fourth coordinate is the bias, the level, or what the others are divided by.
        if matches!(form, "proj" | "bias" | "lod") {
            let words = self.coordinates(&values[1], Kind::Float, 4, given[1].at)?;
            if form == "proj" {
                values[1] = Value::new(
                    Type::vector(Kind::Float, 3),
                    self.out.lanes(Opcode::Div, &[&words[..3], &words[3..]]),
                );
            } else {
                values.push(Value::scalar(Kind::Float, words[3]));
            }
        }
        let arguments: Vec<Argument> = values
            .into_iter()
            .map(|value| Argument {
                value,
                place: None,
                at,
            })
            .collect();
        self.sample(
            &Call {
                object,
                handle,
                name,
                arguments: &arguments,
                at,
            },
            opcode,
            arguments.len() - 2,
        )
    }
}
