//! A geometry shader's streams, and the settings that declare a stage.

use super::{Pipeline, semantics};
use crate::ir::{Op, Word, Words};
use crate::lower::arithmetic::convert;
use crate::lower::context::Context;
use crate::lower::data::place::Handle;
use crate::lower::data::value::Value;
use crate::lower::names::functions::Parameter;
use crate::lower::resources::method;
use crate::lower::resources::method::Call;
use crate::report::Fallible;
use crate::types::{Family, Object};
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Setting, Stage};

pub const NO_FACTORS: [&[&str]; 2] = [&[], &[]];

pub fn setting(cx: &mut Context, keyword: &'static str, value: String) {
    cx.out.shader.settings.push(Setting {
        keyword,
        value,
        phase: 0,
    });
}

/// Declares how many vertices the stage is given.
pub fn primitive_setting(cx: &mut Context, vertices: u32, file: File) {
    let (keyword, value) = match (cx.profile.stage, vertices) {
        (Stage::Geometry, 1) => ("dcl_inputprimitive", "point".to_owned()),
        (Stage::Geometry, 2) => ("dcl_inputprimitive", "line".to_owned()),
        (Stage::Geometry, 3) => ("dcl_inputprimitive", "triangle".to_owned()),
        (Stage::Geometry, 4) => ("dcl_inputprimitive", "lineadj".to_owned()),
        (Stage::Geometry, 6) => ("dcl_inputprimitive", "triangleadj".to_owned()),
        (Stage::Geometry, _) => ("dcl_inputprimitive", format!("patch{vertices}")),
        _ => ("dcl_input_control_point_count", vertices.to_string()),
    };
    if file != File::OutputControlPoint
        && cx
            .out
            .shader
            .settings
            .iter()
            .all(|setting| setting.keyword != keyword)
    {
        setting(cx, keyword, value);
    }
}

impl Pipeline {
    /// Declares a geometry shader's stream, and gives its handle.
    pub fn stream(
        &mut self,
        cx: &mut Context,
        parameter: &Parameter,
        object: &Object,
    ) -> Fallible<Words> {
        let number = self.streams.len() as u32;
        if cx.profile.stage != Stage::Geometry || number == 4 {
            return Err(cx.error(
                parameter.declarator.name.at,
                "only a geometry shader has streams, and at most four",
            ));
        }
        if cx.profile.model.0 >= 5 {
            setting(cx, "dcl_stream", format!("m{number}"));
        }
        if let Family::Stream(topology) = object.family {
            setting(cx, "dcl_outputtopology", topology.to_owned());
        }
        let outputs = self.output(
            cx,
            semantics::declared(parameter, &object.element),
            NO_FACTORS,
        )?;
        self.streams.push(outputs);
        Ok([Word::Constant(number), Word::ZERO][..].into())
    }

    /// `Append` or `RestartStrip`.
    pub fn stream_method(&mut self, cx: &mut Context, call: &Call) -> Fallible<Value> {
        if &*call.name.name != "Append" {
            method::require_count(cx, call, 0, 0)?;
            return Ok(self.stream_effect(cx, call.handle, None));
        }
        method::require_count(cx, call, 1, 1)?;
        let vertex = &call.arguments[0];
        let vertex = convert::convert(cx, vertex.value.clone(), &call.object.element, vertex.at)?;
        Ok(self.stream_effect(cx, call.handle, Some(&vertex)))
    }

    /// Sends a vertex to a stream, or with none ends its strip.
    fn stream_effect(&mut self, cx: &mut Context, handle: Handle, vertex: Option<&Value>) -> Value {
        let number = handle[0].constant().unwrap_or(0);
        if let Some((outputs, vertex)) = self.streams.get(number as usize).cloned().zip(vertex) {
            semantics::write_outputs(cx, &outputs, vertex);
        }
        let (opcodes, sources) = match cx.profile.model.0 {
            5.. => (
                [Operation::CutStream, Operation::EmitStream],
                vec![cx.out.scalar(Word::Constant(number))],
            ),
            _ => ([Operation::Cut, Operation::Emit], Vec::new()),
        };
        cx.out
            .emit(Op::Effect(opcodes[usize::from(vertex.is_some())]), sources);
        Value::void()
    }
}
