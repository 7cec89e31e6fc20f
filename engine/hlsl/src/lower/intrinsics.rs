//! The intrinsic functions that map to instructions. Those made of others are in `library.hlsl`.

use super::call::Argument;
use super::library::BuiltIn;
use super::operators::{arithmetic, by_kind};
use super::scope;
use super::{Lowerer, Value};
use crate::ast::{self, Binary, ExprId, ExprKind, Ident};
use crate::few::Four;
use crate::ir::{Op, Role, Word, Words};
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Numeric, Type};
use crate::{BARRIERS, Barrier, INTERLOCKED};
use lanewise_program::isa::Opcode::{self, *};
use lanewise_program::program::{Scalar, Stage};
use lanewise_program::prose::counted;

/// Functions of one argument that are one instruction: the kind that they take and give, and which of its results.
const SINGLE: [(&str, Opcode, [Kind; 2], u8); 23] = {
    const FLOATS: [Kind; 2] = [Kind::Float; 2];
    [
        ("ceil", RoundPi, FLOATS, 0),
        ("floor", RoundNi, FLOATS, 0),
        ("round", RoundNe, FLOATS, 0),
        ("trunc", RoundZ, FLOATS, 0),
        ("frac", Frc, FLOATS, 0),
        ("sqrt", Sqrt, FLOATS, 0),
        ("rsqrt", Rsq, FLOATS, 0),
        ("exp2", Exp, FLOATS, 0),
        ("log2", Log, FLOATS, 0),
        ("sin", Sincos, FLOATS, 0),
        ("cos", Sincos, FLOATS, 1),
        ("ddx", DerivRtx, FLOATS, 0),
        ("ddy", DerivRty, FLOATS, 0),
        ("ddx_coarse", DerivRtxCoarse, FLOATS, 0),
        ("ddy_coarse", DerivRtyCoarse, FLOATS, 0),
        ("ddx_fine", DerivRtxFine, FLOATS, 0),
        ("ddy_fine", DerivRtyFine, FLOATS, 0),
        ("EvaluateAttributeCentroid", EvalCentroid, FLOATS, 0),
        ("countbits", Countbits, [Kind::Uint; 2], 0),
        ("reversebits", Bfrev, [Kind::Uint; 2], 0),
        ("firstbitlow", FirstbitLo, [Kind::Uint; 2], 0),
        ("f16tof32", F16tof32, [Kind::Uint, Kind::Float], 0),
        ("f32tof16", F32tof16, [Kind::Float, Kind::Uint], 0),
    ]
};

/// The others, and how many arguments each takes.
const SPECIAL: [(&str, usize); 26] = [
    ("select", 3),
    ("abs", 1),
    ("saturate", 1),
    ("rcp", 1),
    ("min", 2),
    ("max", 2),
    ("pow", 2),
    ("fma", 3),
    ("all", 1),
    ("any", 1),
    ("clip", 1),
    ("firstbithigh", 1),
    ("msad4", 3),
    ("asfloat", 1),
    ("asint", 1),
    ("asuint", 1),
    ("asdouble", 2),
    ("dot", 2),
    ("mul", 2),
    ("transpose", 1),
    ("EvaluateAttributeAtSample", 2),
    ("EvaluateAttributeSnapped", 2),
    ("GetRenderTargetSampleCount", 0),
    ("GetRenderTargetSamplePosition", 1),
    ("abort", 0),
    ("noise", 1),
];

fn is_shader_model_6(name: &str) -> bool {
    const PREFIXES: &str = "WaveActive WavePrefix WaveRead WaveIs WaveGet WaveMatch WaveMulti QuadRead DispatchRays dot4add_ \
        pack_u8 pack_s8 pack_clamp_ unpack_u8 unpack_s8 InterlockedCompareExchangeFloat InterlockedCompareStoreFloat";
    const NAMES: &str = "QuadAny QuadAll dot2add asfloat16 asint16 asuint16 TraceRay ReportHit CallShader IgnoreHit \
        AcceptHitAndEndSearch WorldRayOrigin WorldRayDirection ObjectRayOrigin ObjectRayDirection RayTMin RayTCurrent \
        InstanceID PrimitiveIndex DispatchMesh SetMeshOutputCounts GetAttributeAtVertex IsHelperLane Barrier";
    NAMES.split(' ').any(|known| known == name)
        || PREFIXES.split(' ').any(|prefix| name.starts_with(prefix))
}

/// The name of each intrinsic that maps to instructions, and a number of arguments that it takes.
pub fn primitives() -> impl Iterator<Item = (&'static str, usize)> {
    SINGLE.iter().map(|single| (single.0, 1)).chain(SPECIAL)
}

impl<'a> Lowerer<'a> {
    pub(super) fn is_intrinsic(&self, name: &str) -> bool {
        self.library.get(name).is_some()
    }

    pub(super) fn intrinsic_takes(&self, name: &str, count: usize) -> bool {
        self.library
            .get(name)
            .is_some_and(|built_in| built_in.takes(count))
    }

    /// Whether an intrinsic's argument is one that it writes.
    pub(super) fn intrinsic_writes(&self, name: &str, position: usize) -> bool {
        self.library
            .get(name.strip_prefix("::").unwrap_or(name))
            .is_some_and(|built_in| built_in.writes(position))
    }

    pub(super) fn intrinsic(&mut self, name: &Ident, ids: &[ExprId], at: At) -> Fallible<Value> {
        // Messages go to a debugging device, and change nothing.
        let is_message = matches!(&*name.name, "printf" | "errorf")
            && ids
                .first()
                .is_some_and(|&id| matches!(self.ast[id].kind, ExprKind::Text(_)));
        let arguments = self.arguments(&ids[is_message.into()..], &|lowerer, position| {
            lowerer.intrinsic_writes(&name.name, position)
        });
        if is_message {
            arguments.map(|_| Value::void())
        } else {
            self.apply_intrinsic(name, &arguments?, at)
        }
    }

    pub(super) fn apply_intrinsic(
        &mut self,
        name: &Ident,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        let text = name.name.strip_prefix("::").unwrap_or(&name.name);
        self.locate(at);
        if let Some(function) = self.library_function(text, arguments) {
            return self.instantiate(function, arguments, at);
        }
        self.primitive(name, text, arguments, at)
    }

    /// Where the library has several of a name, the first argument's shape chooses.
    fn library_function(&self, name: &str, arguments: &[Argument]) -> Option<&'a ast::Function> {
        let definitions = &self.library.get(name)?.definitions;
        let named = || {
            definitions
                .iter()
                .copied()
                .filter(|function| function.parameters.len() == arguments.len())
        };
        let first = named().next()?;
        if definitions.len() == 1 {
            return Some(first);
        }
        let shape = arguments
            .first()
            .and_then(|argument| argument.value.ty.numeric())
            .map(|numeric| numeric.shape);
        let fits = |function: &&ast::Function| {
            Numeric::named(&function.parameters[0].0.name.name).map(|numeric| numeric.shape)
                == shape
        };
        let cut = |function: &&ast::Function| {
            let wanted = Numeric::named(&function.parameters[0].0.name.name).map(Type::Numeric);
            wanted.is_none_or(|wanted| {
                super::convert::distance(&arguments[0].value, &wanted).is_some()
            })
        };
        Some(
            named()
                .find(fits)
                .or_else(|| named().rfind(cut))
                .unwrap_or(first),
        )
    }

    fn primitive(
        &mut self,
        name: &Ident,
        text: &str,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        if let Some(function) = INTERLOCKED.iter().find(|function| function.name == text) {
            return self.interlocked(function, name, arguments, at);
        }
        if let Some(value) = self.legacy_sample(name, arguments, at) {
            return value;
        }
        if !self.intrinsic_takes(text, arguments.len()) {
            return Err(self.no_intrinsic(name, arguments.len(), at));
        }
        if let Some(barrier) = BARRIERS.iter().find(|barrier| barrier.name == text) {
            return self.barrier(barrier, at);
        }
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments.iter().take(if text == "asuint" { 1 } else { 3 }) {
            values.push(self.argument_value(argument)?);
        }
        for (value, argument) in values.iter().zip(arguments) {
            self.numeric(value, argument.at)?;
        }
        self.locate(at);
        match (text, &values[..]) {
            ("asuint", [value]) if arguments.len() == 3 => {
                self.split_double(value, &arguments[1..], at)
            }
            ("select", [test, yes, no]) => self.select(test, yes, no, at),
            ("dot", [a, b]) => self.dot_product(a, b, at),
            ("mul", [a, b]) => self.product(a, b, at),
            ("transpose", [matrix]) => self.transpose(matrix, at),
            ("pow", [base, exponent]) => self.power(base, exponent, at),
            ("msad4", [reference, source, sum]) => {
                self.masked_differences(reference, source, sum, at)
            }
            ("EvaluateAttributeAtSample", [input, sample]) => {
                self.evaluate_input(EvalSampleIndex, input, sample, at)
            }
            ("EvaluateAttributeSnapped", [input, offset]) => {
                self.evaluate_input(EvalSnapped, input, offset, at)
            }
            ("GetRenderTargetSampleCount", _) => {
                Ok(Value::scalar(Kind::Uint, self.sample_count(None)))
            }
            ("GetRenderTargetSamplePosition", [index]) => self.sample_position(None, index, at),
            ("abort", _) => Ok(Value::void()),
            ("noise", _) => Err(self.error(
                at,
                "`noise` is only for texture shaders, which Direct3D 10 and later do not have",
            )),
            _ => self.by_component(text, &values, at),
        }
    }

    fn no_intrinsic(&mut self, name: &Ident, given: usize, at: At) -> Reported {
        let text = &*name.name;
        match self.library.get(text).map(BuiltIn::fewest_arguments) {
            Some(count) => self.wrong_count(name, &counted(count, "argument"), given, at),
            None if self.find(text, scope::is_variable).is_some() => {
                self.error(name.at, format!("`{text}` is a variable, not a function"))
            }
            None if is_shader_model_6(text) => {
                self.report.shader_model_6(name.at, &format!("`{text}`"))
            }
            None if text.starts_with("Process") && text.contains("TessFactors") => self.error(
                name.at,
                format!("`{text}` works for the tessellator, which Lanewise does not simulate"),
            ),
            None => {
                self.error(name.at, format!("unknown function `{text}`"));
                let from_glsl = [
                    ("mix", "lerp"),
                    ("fract", "frac"),
                    ("mod", "fmod"),
                    ("inversesqrt", "rsqrt"),
                    ("atomicAdd", "InterlockedAdd"),
                    ("barrier", "GroupMemoryBarrierWithGroupSync"),
                ];
                match from_glsl.into_iter().find(|(glsl, _)| *glsl == text) {
                    Some((_, meant)) => self.report.help(format!("did you mean `{meant}`?")),
                    None => {
                        self.suggest_name(text, scope::is_function, &self.library.names.clone())
                    }
                }
            }
        }
    }

    fn barrier(&mut self, barrier: &Barrier, at: At) -> Fallible<Value> {
        let (mut instr, stage) = (
            self.out.instr(Op::Effect(Sync), Vec::new()),
            self.profile.stage,
        );
        if stage != Stage::Compute
            && !self.is_checking
            && (barrier.sync.threads || barrier.sync.shared)
        {
            self.error(
                at,
                format!(
                    "only a compute shader can call `{}`, and this is a {} shader",
                    barrier.name,
                    stage.name()
                ),
            );
            return Err(self
                .report
                .help("`DeviceMemoryBarrier` works in every stage"));
        }
        instr.controls.sync = barrier.sync;
        self.out.push(instr);
        Ok(Value::void())
    }

    /// The intrinsics whose arguments meet in one type.
    fn by_component(&mut self, name: &str, values: &[Value], at: At) -> Fallible<Value> {
        let common = self.common(&values.iter().collect::<Vec<_>>(), at)?;
        let single = SINGLE.iter().find(|single| single.0 == name);
        let kind = match (name, single) {
            (_, Some((_, _, [Kind::Float, _], _))) if common.kind.scalar() == Scalar::Float => {
                common.kind
            }
            ("firstbitlow", _) if common.kind.is_integer() => common.kind,
            (_, Some((_, _, [taken, _], _))) => *taken,
            ("all" | "any", _) => Kind::Bool,
            ("asdouble", _) => Kind::Uint,
            ("saturate" | "rcp" | "clip" | "fma", _) if !common.kind.is_real() => Kind::Float,
            ("firstbithigh", _) if common.kind.is_real() => Kind::Uint,
            _ => arithmetic(common.kind),
        };
        let ty = Type::new(kind, common.shape);
        let mut converted = [Words::new(), Words::new(), Words::new()];
        for (words, value) in converted.iter_mut().zip(values) {
            *words = self.convert(value.clone(), &ty, at)?.words;
        }
        let operands: Four<&[Word]> = converted[..values.len()]
            .iter()
            .map(|words| &words[..])
            .collect();
        let (kind, words) = match (name, single) {
            ("all" | "any", _) => {
                return Ok(Value::scalar(
                    Kind::Bool,
                    self.reduce(if name == "all" { And } else { Or }, operands[0]),
                ));
            }
            ("clip", _) => return self.clip(kind, operands[0]),
            ("asfloat" | "asint" | "asuint", _) if kind == Kind::Double => {
                self.error(
                    at,
                    format!("`{name}` takes 32-bit values, and this is a `{ty}`"),
                );
                return Err(self
                    .report
                    .help("`asuint(value, low, high)` gives the two words of a double"));
            }
            (_, Some(&(_, opcode, [taken, given], result))) => (
                if taken == given { kind } else { given },
                self.out.lanes_of(opcode, result, &operands),
            ),
            _ => self.special(name, kind, &operands),
        };
        Ok(Value::new(Type::new(kind, common.shape), words))
    }

    fn special(&mut self, name: &str, kind: Kind, operands: &[&[Word]]) -> (Kind, Words) {
        let words = operands[0];
        let words = match name {
            "asfloat" => return (Kind::Float, words.into()),
            "asint" => return (Kind::Int, words.into()),
            "asuint" => return (Kind::Uint, words.into()),
            "asdouble" => {
                return (
                    Kind::Double,
                    words
                        .iter()
                        .zip(operands[1])
                        .flat_map(|(&low, &high)| [low, high])
                        .collect(),
                );
            }
            "min" => self.apply(kind, [Imin, Umin, Min, Dmin], operands),
            "max" => self.apply(kind, [Imax, Umax, Max, Dmax], operands),
            "fma" => self.apply(kind, [Imad, Imad, Mad, Dfma], operands),
            "rcp" if self.profile.model.0 < 5 && kind != Kind::Double => {
                self.out.lanes(Div, &[&[Word::float(1.0)], words])
            }
            "rcp" => self.apply(kind, [Rcp, Rcp, Rcp, Drcp], operands),
            "saturate" => self.modify(kind, words, &|instr| instr.controls.saturate = true),
            "abs" if kind.is_real() => {
                self.modify(kind, words, &|instr| instr.sources[0].absolute = true)
            }
            "abs" if kind.scalar() == Scalar::Int => self.magnitude(words),
            "firstbithigh" => {
                // The instruction counts from the top bit, and the function from bit 0.
                let from_top = self.out.lanes(
                    by_kind(kind, [FirstbitShi, FirstbitHi, FirstbitHi, FirstbitHi]),
                    &[words],
                );
                let is_absent = self.out.lanes(Ieq, &[&from_top, &[Word::TRUE]]);
                let position = self.out.lanes(Xor, &[&from_top, &[Word::Constant(31)]]);
                self.out.lanes(Or, &[&position, &is_absent])
            }
            _ => words.into(),
        };
        (kind, words)
    }

    /// Combines all the words by halves.
    pub(super) fn reduce(&mut self, opcode: Opcode, words: &[Word]) -> Word {
        let mut words = Words::from(words);
        while words.len() > 1 {
            let half = words.len() / 2;
            let mut combined = self
                .out
                .lanes(opcode, &[&words[..half], &words[half..2 * half]]);
            combined.extend_from_slice(&words[2 * half..]);
            words = combined;
        }
        words[0]
    }

    fn clip(&mut self, kind: Kind, words: &[Word]) -> Fallible<Value> {
        let is_negative = self.operate(Binary::Less, kind, words, &Word::ZERO.times(words.len()));
        let any = self.reduce(Or, &is_negative);
        self.out.branch(Op::Effect(Discard), any, true);
        Ok(Value::void())
    }

    /// As in fxc, a small whole power is a product, so that a negative base has one.
    fn power(&mut self, base: &Value, exponent: &Value, at: At) -> Fallible<Value> {
        const LARGEST_PRODUCT: f32 = 8.0;
        let common = self.common(&[base, exponent], at)?;
        let ty = Type::new(
            if common.kind.scalar() == Scalar::Float {
                common.kind
            } else {
                Kind::Float
            },
            common.shape,
        );
        let (base, exponent) = (
            self.convert(base.clone(), &ty, at)?.words,
            self.convert(exponent.clone(), &ty, at)?.words,
        );
        let constant = exponent[0]
            .constant()
            .filter(|_| exponent.iter().all(|word| *word == exponent[0]))
            .map(f32::from_bits);
        let words = match constant
            .filter(|power| power.fract() == 0.0 && (0.0..=LARGEST_PRODUCT).contains(power))
        {
            Some(power) => (0..4)
                .rev()
                .fold(Word::float(1.0).times(base.len()), |product, bit| {
                    let square = self.out.lanes(Mul, &[&product, &product]);
                    if power as u32 >> bit & 1 == 1 {
                        self.out.lanes(Mul, &[&square, &base])
                    } else {
                        square
                    }
                }),
            None => {
                let logarithm = self.out.lanes(Log, &[&base]);
                let scaled = self.out.lanes(Mul, &[&logarithm, &exponent]);
                self.out.lanes(Exp, &[&scaled])
            }
        };
        Ok(Value::new(ty, words))
    }

    fn split_double(&mut self, value: &Value, halves: &[Argument], at: At) -> Fallible<Value> {
        let shape = self.numeric(value, at)?.shape;
        let words = self
            .convert(value.clone(), &Type::new(Kind::Double, shape), at)?
            .words;
        for (half, argument) in halves.iter().enumerate() {
            self.give(
                argument,
                Value::new(
                    Type::new(Kind::Uint, shape),
                    words.iter().copied().skip(half).step_by(2).collect(),
                ),
            )?;
        }
        Ok(Value::void())
    }

    /// `msad4` compares the reference with the source's bytes at four alignments.
    fn masked_differences(
        &mut self,
        reference: &Value,
        source: &Value,
        sum: &Value,
        at: At,
    ) -> Fallible<Value> {
        let (reference, source) = (
            self.vector(reference, Kind::Uint, 1, at)?,
            self.vector(source, Kind::Uint, 2, at)?,
        );
        let sum = self.vector(sum, Kind::Uint, 4, at)?;
        let (widths, offsets) = (
            [0, 8, 16, 24].map(Word::Constant),
            [0, 24, 16, 8].map(Word::Constant),
        );
        let low = self.out.lanes(Ushr, &[&source[..1], &widths]);
        let aligned = self
            .out
            .lanes(Bfi, &[&widths, &offsets, &source[1..], &low]);
        Ok(Value::new(
            Type::vector(Kind::Uint, 4),
            self.out.lanes(Msad, &[&reference, &aligned, &sum]),
        ))
    }

    fn evaluate_input(
        &mut self,
        opcode: Opcode,
        input: &Value,
        place: &Value,
        at: At,
    ) -> Fallible<Value> {
        let (count, role) = if opcode == EvalSnapped {
            (2, Role::Vector)
        } else {
            (1, Role::Scalar)
        };
        let (place, mut words) = (self.vector(place, Kind::Int, count, at)?, Words::new());
        for part in input.words.chunks(4) {
            let sources = vec![
                self.out.operand(part, Role::Lanes),
                self.out.operand(&place, role),
            ];
            words.extend(
                self.out
                    .result(self.out.instr(Op::Lanes(opcode, 0), sources), part.len()),
            );
        }
        Ok(Value::new(input.ty.clone(), words))
    }
}
