//! Semantics to registers. Each vector takes a register of its own, in the order of the signature.

use std::rc::Rc;

use super::Pipeline;
use crate::ast::{Ident, Modifiers};
use crate::ir::{Base, Port, Word, Words};
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::value::Value;
use crate::lower::names::functions::Parameter;
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Type};
use lanewise_program::program::Stage::*;
use lanewise_program::program::{File, Index, Register, Stage, Varying};

/// A parameter as the pipeline sees it, with `ty` for its type.
pub fn declared<'d>(parameter: &'d Parameter, ty: &'d Type) -> Declared<'d> {
    let declarator = parameter.declarator;
    Declared {
        ty,
        name: &declarator.name,
        semantic: declarator.bindings.semantic.as_ref(),
        modifiers: parameter.modifiers,
    }
}

/// One vector of a parameter, and the semantic that it has.
struct Element {
    /// In capitals, without its index.
    name: String,
    index: u32,
    kind: Kind,
    count: u32,
    modifiers: Modifiers,
    at: At,
}

/// Where one vector of a value goes, and how many of its words the register takes.
pub struct Output {
    port: u32,
    words: usize,
    taken: usize,
}

/// What the entry point writes when it returns.
pub struct Outputs {
    pub result: Rc<[Output]>,
    pub parameters: Vec<Rc<[Output]>>,
}

/// A parameter or result as the pipeline sees it.
#[derive(Clone, Copy)]
pub struct Declared<'d> {
    pub ty: &'d Type,
    pub name: &'d Ident,
    pub semantic: Option<&'d Ident>,
    pub modifiers: Modifiers,
}

/// The system values that have a register file of their own: the stages, and how many components.
const OWN_INPUTS: [(&str, &[Stage], File, u32); 10] = [
    ("SV_DispatchThreadID", &[Compute], File::ThreadId, 3),
    ("SV_GroupID", &[Compute], File::ThreadGroupId, 3),
    ("SV_GroupThreadID", &[Compute], File::ThreadIdInGroup, 3),
    (
        "SV_GroupIndex",
        &[Compute],
        File::ThreadIdInGroupFlattened,
        1,
    ),
    ("SV_Coverage", &[Pixel], File::InputCoverage, 1),
    ("SV_InnerCoverage", &[Pixel], File::InnerCoverage, 1),
    (
        "SV_PrimitiveID",
        &[Geometry, Hull, Domain],
        File::PrimitiveId,
        1,
    ),
    ("SV_GSInstanceID", &[Geometry], File::GsInstanceId, 1),
    (
        "SV_OutputControlPointID",
        &[Hull],
        File::OutputControlPointId,
        1,
    ),
    ("SV_DomainLocation", &[Domain], File::DomainPoint, 3),
];

const OWN_OUTPUTS: [(&str, File); 6] = [
    ("SV_Depth", File::OutputDepth),
    ("DEPTH", File::OutputDepth),
    ("SV_DepthGreaterEqual", File::OutputDepthGreaterEqual),
    ("SV_DepthLessEqual", File::OutputDepthLessEqual),
    ("SV_Coverage", File::OutputCoverage),
    ("SV_StencilRef", File::OutputStencilRef),
];

/// The system values in `v#` and `o#`: as a declaration spells them, and the stages that are given them.
const SYSTEM_VALUES: [(&str, &str, &[Stage]); 10] = [
    ("SV_Position", "position", &[Pixel, Geometry]),
    ("SV_ClipDistance", "clip_distance", &[Pixel, Geometry]),
    ("SV_CullDistance", "cull_distance", &[Pixel, Geometry]),
    (
        "SV_RenderTargetArrayIndex",
        "rendertarget_array_index",
        &[Pixel],
    ),
    ("SV_ViewportArrayIndex", "viewport_array_index", &[Pixel]),
    ("SV_PrimitiveID", "primitive_id", &[Pixel]),
    ("SV_IsFrontFace", "is_front_face", &[Pixel]),
    ("SV_SampleIndex", "sampleIndex", &[Pixel]),
    ("SV_VertexID", "vertex_id", &[Vertex]),
    ("SV_InstanceID", "instance_id", &[Vertex]),
];

const OTHER_NAMES: [&str; 3] = ["SV_Target", "SV_TessFactor", "SV_InsideTessFactor"];

impl Element {
    fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    fn interpolation(&self) -> String {
        if !self.kind.is_real() || self.modifiers.has(Modifiers::FLAT) {
            return "constant".to_owned();
        }
        let is_flat_in_space =
            self.modifiers.has(Modifiers::NO_PERSPECTIVE) || self.is("SV_Position");
        let places = [
            (Modifiers::SAMPLE, " sample"),
            (Modifiers::CENTROID, " centroid"),
        ];
        let place = places
            .into_iter()
            .find(|&(flag, _)| self.modifiers.has(flag))
            .map_or("", |(_, word)| word);
        format!(
            "linear{}{place}",
            if is_flat_in_space {
                " noperspective"
            } else {
                ""
            }
        )
    }
}

fn indexed(file: File, indices: &[u32]) -> Register {
    Register {
        file,
        indices: indices
            .iter()
            .map(|&offset| Index {
                offset,
                relative: None,
            })
            .collect(),
    }
}

fn blank(register: Register, components: u32) -> Varying {
    let mask = (1 << components) - 1;
    let span = Default::default();
    Varying {
        register,
        mask,
        system_value: None,
        interpolation: None,
        semantic: None,
        phase: 0,
        span,
    }
}

fn elements(cx: &mut Context, declared: Declared) -> Fallible<Vec<Element>> {
    let mut elements = Vec::new();
    cx.charge_value(declared.ty, declared.name.at)?;
    flatten(cx, declared, &mut 0, &mut elements).map(|()| elements)
}

/// `taken` counts the vectors that have had this semantic so far. An outer semantic overrides those of members.
fn flatten(
    cx: &mut Context,
    declared: Declared,
    taken: &mut u32,
    elements: &mut Vec<Element>,
) -> Fallible<()> {
    match (declared.ty, declared.semantic) {
        (Type::Void, _) => Ok(()),
        (Type::Array(array), _) => (0..array.length).try_for_each(|_| {
            flatten(
                cx,
                Declared {
                    ty: &array.element,
                    ..declared
                },
                taken,
                elements,
            )
        }),
        (Type::Struct(structure), outer) => structure.members.iter().try_for_each(|member| {
            let modifiers = Modifiers(declared.modifiers.0 | member.modifiers.0);
            let inner = Declared {
                ty: &member.ty,
                name: &member.name,
                semantic: outer.or(member.semantic.as_ref()),
                modifiers,
            };
            let mut own = 0;
            flatten(
                cx,
                inner,
                if outer.is_some() {
                    &mut *taken
                } else {
                    &mut own
                },
                elements,
            )
        }),
        (Type::Numeric(numeric), Some(semantic)) if numeric.kind.words() == 1 => {
            let name = semantic
                .name
                .trim_end_matches(|letter: char| letter.is_ascii_digit());
            check_semantic(cx, name, semantic.at)?;
            let first = semantic.name[name.len()..].parse::<u16>().unwrap_or(0);
            let (rows, count) = numeric.shape.grid();
            for index in *taken..*taken + rows {
                let name = name.to_ascii_uppercase();
                let index = index + u32::from(first);
                elements.push(Element {
                    name,
                    index,
                    kind: numeric.kind,
                    count,
                    modifiers: declared.modifiers,
                    at: semantic.at,
                });
            }
            *taken += rows;
            Ok(())
        }
        (Type::Numeric(_), None) => {
            cx.error(
                declared.name.at,
                format!(
                    "`{}` needs a semantic, as the pipeline passes it",
                    declared.name.name
                ),
            );
            let example = if cx.profile.stage == Compute {
                "SV_DispatchThreadID"
            } else {
                "TEXCOORD0` or `: SV_Target"
            };
            Err(cx
                .report
                .help(format!("write one after it, such as `: {example}`")))
        }
        (ty, _) => Err(cx.error(
            declared.name.at,
            format!("the pipeline cannot pass a `{ty}` between stages"),
        )),
    }
}

fn check_semantic(cx: &mut Context, name: &str, at: At) -> Fallible<()> {
    let is = |known: &&str| known.eq_ignore_ascii_case(name);
    let own = OWN_INPUTS
        .iter()
        .map(|input| input.0)
        .chain(OWN_OUTPUTS.map(|output| output.0));
    let known: Vec<&str> = own
        .chain(SYSTEM_VALUES.map(|value| value.0))
        .chain(OTHER_NAMES)
        .collect();
    if [
        "SV_Barycentrics",
        "SV_ViewID",
        "SV_ShadingRate",
        "SV_CullPrimitive",
    ]
    .iter()
    .any(is)
    {
        return Err(cx.unsimulated(at, &format!("`{name}`")));
    }
    if name.to_ascii_uppercase().starts_with("SV_") && !known.iter().any(is) {
        cx.error(at, format!("unknown system value `{name}`"));
        return Err(cx.report.suggest(name, &known));
    }
    Ok(())
}

fn misplaced(cx: &mut Context, element: &Element, direction: &str) -> Reported {
    let stage = cx.profile.stage;
    cx.error(
        element.at,
        format!(
            "a {} shader has no {direction} with this semantic",
            stage.name()
        ),
    );
    match stage {
        Compute if direction == "input" => cx.report
            .help("its inputs are `SV_DispatchThreadID`, `SV_GroupID`, `SV_GroupThreadID` and `SV_GroupIndex`"),
        Compute => cx.report.help("it writes its results to UAVs"),
        _ if OWN_INPUTS[..4].iter().any(|input| element.is(input.0)) => {
            cx.report.help("a compute shader needs `[numthreads(x, y, z)]` before its function")
        }
        _ => cx.report.help("the header's `profile` chooses the stage, as in `profile = \"vs_5_0\"`"),
    }
}

fn port(cx: &mut Context, varying: usize, vertex: Option<u32>) -> u32 {
    let mut register = cx.out.shader.varyings[varying].0.register.clone();
    for (index, vertex) in register.indices.iter_mut().zip(vertex) {
        index.offset = vertex;
    }
    cx.out.shader.ports.push(Port { register, varying });
    cx.out.shader.ports.len() as u32 - 1
}

pub fn write_outputs(cx: &mut Context, outputs: &[Output], value: &Value) {
    let mut rest = &value.words[..];
    for output in outputs {
        let Some((words, after)) = rest.split_at_checked(output.words) else {
            return;
        };
        cx.out.write(
            Base::Port(output.port),
            &[0, 1, 2, 3],
            &words[..output.taken],
        );
        rest = after;
    }
}

impl Pipeline {
    /// The declaration of this semantic in this file, which is made if there is none yet. `make` gives its register
    /// from the first number that is free.
    fn varying(
        &mut self,
        cx: &mut Context,
        element: &Element,
        file: File,
        is_output: bool,
        make: &dyn Fn(u32) -> Varying,
    ) -> Fallible<usize> {
        let is_numbered = matches!(
            file,
            File::Input
                | File::Output
                | File::InputControlPoint
                | File::OutputControlPoint
                | File::PatchConstant
        );
        let semantic = is_numbered.then(|| format!("{}{}", element.name, element.index));
        cx.spend(cx.out.shader.varyings.len(), element.at)?;
        let varyings = &mut cx.out.shader.varyings;
        let is_sibling = |(varying, _): &&(Varying, bool)| {
            varying.register.file == file && varying.phase == self.phase
        };
        let same = varyings
            .iter()
            .position(|entry| is_sibling(&entry) && entry.0.semantic == semantic);
        let fresh = make(varyings.iter().filter(is_sibling).count() as u32);
        let index = same.unwrap_or_else(|| {
            varyings.push((
                Varying {
                    semantic,
                    phase: self.phase,
                    span: cx.report.main_span(element.at),
                    ..fresh.clone()
                },
                is_output,
            ));
            varyings.len() - 1
        });
        varyings[index].0.mask |= fresh.mask;
        Ok(index)
    }

    /// Reads an input from `file`. `vertex` is which of how many, where the stage sees a whole primitive.
    pub fn input(
        &mut self,
        cx: &mut Context,
        declared: Declared,
        file: File,
        vertex: Option<(u32, u32)>,
    ) -> Fallible<Words> {
        let stage = cx.profile.stage;
        let mut words = Words::new();
        for element in elements(cx, declared)? {
            let own = OWN_INPUTS
                .iter()
                .find(|input| element.is(input.0) && input.1.contains(&stage) && vertex.is_none());
            let system = SYSTEM_VALUES
                .iter()
                .find(|value| element.is(value.0) && value.2.contains(&stage))
                .map(|value| value.1);
            let is_foreign = OWN_INPUTS.iter().any(|input| element.is(input.0))
                && system.is_none()
                && vertex.is_none();
            let (varying, kind, count) = match own {
                Some(&(_, _, file, count)) => {
                    let plain = |_| blank(indexed(file, &[]), count);
                    (
                        self.varying(cx, &element, file, false, &plain)?,
                        if file == File::DomainPoint {
                            Kind::Float
                        } else {
                            Kind::Uint
                        },
                        count,
                    )
                }
                None if stage == Compute || is_foreign => {
                    return Err(misplaced(cx, &element, "input"));
                }
                None => {
                    let numbered = |number| Varying {
                        system_value: system.map(String::from),
                        interpolation: (stage == Pixel).then(|| element.interpolation()),
                        ..blank(
                            indexed(
                                file,
                                &vertex
                                    .map(|(_, count)| count)
                                    .into_iter()
                                    .chain([number])
                                    .collect::<Vec<_>>(),
                            ),
                            element.count,
                        )
                    };
                    let is_word = element.kind == Kind::Bool;
                    (
                        self.varying(cx, &element, file, false, &numbered)?,
                        if is_word { Kind::Uint } else { element.kind },
                        4,
                    )
                }
            };
            let port = Base::Port(port(cx, varying, vertex.map(|(vertex, _)| vertex)));
            let mut read = cx
                .out
                .read(port, &[0, 1, 2, 3][..count.min(element.count) as usize]);
            read.resize(element.count as usize, Word::ZERO);
            words.extend(convert::change_kind(cx, &read, kind, element.kind, None));
        }
        Ok(words)
    }

    /// Declares an output. `factors` names a hull shader's tessellation factors: those of the edges, then the inside.
    pub fn output(
        &mut self,
        cx: &mut Context,
        declared: Declared,
        factors: [&[&str]; 2],
    ) -> Fallible<Rc<[Output]>> {
        let stage = cx.profile.stage;
        let mut outputs = Vec::new();
        for element in elements(cx, declared)? {
            let own = OWN_OUTPUTS
                .iter()
                .find(|output| element.is(output.0) && stage == Pixel)
                .map(|output| output.1);
            let is_target = element.is("SV_Target") || stage == Pixel && element.is("COLOR");
            let factor = OTHER_NAMES[1..]
                .iter()
                .zip(factors)
                .find_map(|(name, names)| {
                    names
                        .get(element.index as usize)
                        .filter(|_| element.is(name))
                });
            let system = SYSTEM_VALUES
                .iter()
                .find(|value| element.is(value.0) && stage != Hull)
                .map(|value| &value.1)
                .or(factor);
            let varying = match own {
                Some(file) => {
                    self.varying(cx, &element, file, true, &|_| blank(indexed(file, &[]), 1))?
                }
                None if stage == Compute
                    || is_target != (stage == Pixel)
                    || is_target && element.index > 7 =>
                {
                    return Err(misplaced(cx, &element, "output"));
                }
                None => self.varying(cx, &element, File::Output, true, &|free| Varying {
                    system_value: system.map(|name| name.to_string()),
                    ..blank(
                        indexed(
                            File::Output,
                            &[if is_target { element.index } else { free }],
                        ),
                        element.count,
                    )
                })?,
            };
            let words = element.count as usize;
            outputs.push(Output {
                port: port(cx, varying, None),
                words,
                taken: if own.is_some() { 1 } else { words },
            });
        }
        Ok(outputs.into())
    }
}
