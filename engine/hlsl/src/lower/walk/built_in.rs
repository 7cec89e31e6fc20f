//! Calls of intrinsics, and the instances of those that are written in HLSL.

use crate::lower::arithmetic::sized;
use std::rc::Rc;

use super::Lowerer;
use super::function::Frame;
use crate::ast;
use crate::ast::{ExprId, ExprKind, Ident};
use crate::lower::arithmetic::convert;
use crate::lower::data::place::Argument;
use crate::lower::data::shapes;
use crate::lower::data::value::Value;
use crate::lower::intrinsics::library::BuiltIn;
use crate::lower::intrinsics::{primitives, waves};
use crate::lower::memory::variables;
use crate::lower::names::functions::Function;
use crate::lower::names::scope;
use crate::lower::names::scope::{Symbol, Viewpoint};
use crate::lower::resources::{atomics, legacy};
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Numeric, Type};
use crate::wave_functions::WaveFunction;
use lanewise_program::prose::counted;

/// The functions that `model_6.hlsl` adds, by how their names begin.
fn is_shader_model_6(name: &str) -> bool {
    const PREFIXES: &str =
        "dot2add dot4add_ pack_u8 pack_s8 pack_clamp_ unpack_u8 unpack_s8 AddUint64";
    PREFIXES.split(' ').any(|prefix| name.starts_with(prefix))
}

/// The functions of Shader Model 6 that Lanewise lacks, after what they belong to.
const UNSIMULATED: [(&str, &str); 4] = [
    (
        "ray tracing",
        "TraceRay ReportHit CallShader IgnoreHit AcceptHitAndEndSearch DispatchRaysIndex \
        DispatchRaysDimensions WorldRayOrigin WorldRayDirection ObjectRayOrigin ObjectRayDirection RayTMin RayTCurrent \
        RayFlags InstanceID InstanceIndex GeometryIndex PrimitiveIndex HitKind ObjectToWorld ObjectToWorld3x4 \
        ObjectToWorld4x3 WorldToObject WorldToObject3x4 WorldToObject4x3",
    ),
    ("mesh shaders", "DispatchMesh SetMeshOutputCounts"),
    ("barycentrics", "GetAttributeAtVertex"),
    ("barriers with flags", "Barrier"),
];

fn unsimulated_feature(name: &str) -> Option<&'static str> {
    let has_it = |(_, names): &(&str, &str)| names.split(' ').any(|known| known == name);
    UNSIMULATED
        .into_iter()
        .find(has_it)
        .map(|(feature, _)| feature)
}

impl<'a> Lowerer<'a> {
    pub(super) fn call_library(
        &mut self,
        name: &str,
        values: Vec<Value>,
        at: At,
    ) -> Fallible<Value> {
        let arguments = Argument::of_values(values, at);
        self.apply_intrinsic(
            &Ident {
                name: name.into(),
                at,
            },
            &arguments,
            at,
        )
    }

    /// Calls a function of the built-in library, in which `T` stands for the floats that its arguments meet in, and
    /// `N` for numbers of any kind.
    fn instantiate(
        &mut self,
        syntax: &'a ast::Function,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Value> {
        self.cx.locate(at);
        let meant = self.generic_meaning(syntax, arguments, at)?;
        let key = (
            std::ptr::from_ref(syntax),
            meant.map(|(_, numeric)| (numeric.kind, numeric.shape)),
        );
        let Some(function) = self.functions.instances.get(&key).cloned() else {
            let function = Rc::new(self.generic_signature(syntax, meant)?);
            let value = self.invoke(&function, None, arguments, at)?;
            if self.cx.report.count() == 0 {
                self.functions.instances.insert(key, function);
            }
            return Ok(value);
        };
        // With no constant to fold and no code to keep, walking the body again would only tell its type.
        let is_opaque = !self.cx.out.is_recording
            && meant.is_some()
            && arguments.iter().all(|argument| argument.place.is_none())
            && arguments[0]
                .value
                .words
                .iter()
                .all(|word| word.constant().is_none());
        match &function.returns {
            Some(ty @ Type::Numeric(_)) if is_opaque => {
                self.inputs(&function, arguments, at)?;
                variables::unknown(&mut self.cx, ty, at)
            }
            _ => self.invoke(&function, None, arguments, at),
        }
    }

    /// The letter that a function's parameters use, and what it stands for in this call.
    fn generic_meaning(
        &mut self,
        syntax: &'a ast::Function,
        arguments: &[Argument],
        at: At,
    ) -> Fallible<Option<(&'a Ident, Numeric)>> {
        let mut letter = None;
        let mut values = Vec::with_capacity(arguments.len());
        for ((ty, _), argument) in syntax.parameters.iter().zip(arguments) {
            if matches!(ty.name.name.as_bytes(), b"T" | b"N")
                && !ty.modifiers.has(ast::Modifiers::OUT)
            {
                letter = letter.or(Some(&ty.name));
                values.push(&argument.value);
            }
        }
        let Some(letter) = letter else {
            return Ok(None);
        };
        let common = convert::common(&mut self.cx, &values, at)?;
        let needs_floats = &*letter.name == "T" && !common.kind.is_real();
        let kind = if needs_floats {
            Kind::Float
        } else {
            shapes::arithmetic(common.kind)
        };
        Ok(Some((letter, Numeric::new(kind, common.shape))))
    }

    fn generic_signature(
        &mut self,
        syntax: &'a ast::Function,
        meant: Option<(&Ident, Numeric)>,
    ) -> Fallible<Function<'a>> {
        let view = Viewpoint {
            horizon: Some(0),
            ..Viewpoint::default()
        };
        let mut function = Function {
            syntax,
            head: syntax,
            returns: None,
            parameters: Vec::new(),
            owner: None,
            genericity: 0,
            view: view.clone(),
        };
        let frame = Frame {
            function: Some(Rc::new(function.clone())),
            ..Frame::default()
        };
        let caller = self.enter_frame(frame, view);
        let outer = self.scopes.enter_block(&mut self.cx);
        if let Some((letter, numeric)) = meant {
            self.scopes
                .declare(&mut self.cx, letter, Symbol::Type(Type::Numeric(numeric)))
        }
        let signature = self.signature(syntax, None);
        self.scopes.leave_block(&mut self.cx, outer);
        self.leave_frame(caller);
        function = Function {
            view: function.view,
            ..signature?
        };
        Ok(function)
    }

    pub(super) fn intrinsic(&mut self, name: &Ident, ids: &[ExprId], at: At) -> Fallible<Value> {
        if let Some(feature) = unsimulated_feature(&name.name) {
            return Err(self
                .cx
                .unsimulated(name.at, &format!("`{}` ({feature})", name.name)));
        }
        // Messages go to a debugging device, and change nothing.
        let is_message = matches!(&*name.name, "printf" | "errorf")
            && ids
                .first()
                .is_some_and(|&id| matches!(self.ast[id].kind, ExprKind::Text(_)));
        let arguments = self.arguments(&ids[is_message.into()..], &|lowerer, position| {
            lowerer.library.writes(&name.name, position)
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
        self.cx.locate(at);
        if let Some(function) = self.library.definition_for(text, arguments) {
            return self.instantiate(function, arguments, at);
        }
        if let Some(atomic) = atomics::Atomic::named(text, false) {
            return atomics::interlocked(&mut self.cx, atomic, name, arguments, at);
        }
        if let Some(value) = legacy::legacy_sample(&mut self.cx, name, arguments, at) {
            return value;
        }
        if !self.library.takes(text, arguments.len()) {
            return Err(self.no_intrinsic(name, arguments.len(), at));
        }
        let mut value = match WaveFunction::named(text) {
            Some(function) => {
                self.cx.require_model_6(name.at, &format!("`{text}`"))?;
                waves::call(&mut self.cx, function, arguments, at)?
            }
            None => primitives::primitive(&mut self.cx, text, arguments, at)?,
        };
        if let Some(numeric) = value.ty.numeric() {
            value.words = sized::narrow(&mut self.cx.out, numeric.kind, value.words);
        }
        Ok(value)
    }

    fn no_intrinsic(&mut self, name: &Ident, given: usize, at: At) -> Reported {
        let text = &*name.name;
        match self.library.get(text).map(BuiltIn::fewest_arguments) {
            Some(count) => self
                .cx
                .wrong_count(name, &counted(count, "argument"), given, at),
            None if self.scopes.find(text, scope::is_variable).is_some() => self
                .cx
                .error(name.at, format!("`{text}` is a variable, not a function")),
            None if is_shader_model_6(text)
                && self
                    .cx
                    .require_model_6(name.at, &format!("`{text}`"))
                    .is_err() =>
            {
                Reported
            }
            None if text.starts_with("Process") && text.contains("TessFactors") => self.cx.error(
                name.at,
                format!("`{text}` works for the tessellator, which Lanewise does not simulate"),
            ),
            None => {
                self.cx.error(name.at, format!("unknown function `{text}`"));
                let from_glsl = [
                    ("mix", "lerp"),
                    ("fract", "frac"),
                    ("mod", "fmod"),
                    ("inversesqrt", "rsqrt"),
                    ("atomicAdd", "InterlockedAdd"),
                    ("barrier", "GroupMemoryBarrierWithGroupSync"),
                ];
                match from_glsl.into_iter().find(|(glsl, _)| *glsl == text) {
                    Some((_, meant)) => self.cx.report.help(format!("did you mean `{meant}`?")),
                    None => self.scopes.suggest_name(
                        &mut self.cx,
                        text,
                        scope::is_function,
                        &self.library.names,
                    ),
                }
            }
        }
    }
}
