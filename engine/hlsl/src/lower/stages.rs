//! What each stage takes from the entry point's attributes, and the phases and streams that some stages have.

use std::rc::Rc;

use super::function::{Function, Parameter};
use super::place::Handle;
use super::{Lowerer, Value, entry};
use crate::ast::{self, ExprKind};
use crate::ir::{Op, Word, Words};
use crate::report::Fallible;
use crate::types::{Family, Object};
use lanewise_program::isa::Opcode;
use lanewise_program::program::{File, Setting, Stage};

/// For each domain, the declarations' names for its edge and inside factors.
const FACTORS: [(&str, [&[&str]; 2]); 3] = [
    (
        "tri",
        [
            &[
                "finalTriUeq0EdgeTessFactor",
                "finalTriVeq0EdgeTessFactor",
                "finalTriWeq0EdgeTessFactor",
            ],
            &["finalTriInsideTessFactor"],
        ],
    ),
    (
        "quad",
        [
            &[
                "finalQuadUeq0EdgeTessFactor",
                "finalQuadVeq0EdgeTessFactor",
                "finalQuadUeq1EdgeTessFactor",
                "finalQuadVeq1EdgeTessFactor",
            ],
            &["finalQuadUInsideTessFactor", "finalQuadVInsideTessFactor"],
        ],
    ),
    (
        "isoline",
        [
            &["finalLineDensityTessFactor", "finalLineDetailTessFactor"],
            &[],
        ],
    ),
];

const NO_FACTORS: [&[&str]; 2] = [&[], &[]];

/// The stage that a function's attributes show it to be for.
pub fn implied(function: &ast::Function) -> Stage {
    let signs = [
        ("numthreads", Stage::Compute),
        ("patchconstantfunc", Stage::Hull),
        ("domain", Stage::Domain),
        ("maxvertexcount", Stage::Geometry),
    ];
    signs
        .into_iter()
        .find(|(name, _)| function.attribute(name).is_some())
        .map_or(Stage::Pixel, |(_, stage)| stage)
}

impl<'a> Lowerer<'a> {
    pub(super) fn stage(&mut self, function: &Rc<Function<'a>>) -> Fallible<()> {
        let syntax = function.head;
        self.frame.view = function.view.clone();
        self.out.shader.thread_group = [1; 3];
        self.out.shader.tests_depth_early =
            syntax.attribute("earlydepthstencil").is_some() && self.profile.stage == Stage::Pixel;
        match self.profile.stage {
            Stage::Hull => return self.hull(function),
            Stage::Domain => {
                self.text_setting(syntax, "domain", "dcl_tessellator_domain", "domain_")
            }
            Stage::Geometry => {
                self.number_setting(syntax, "instance", "dcl_gsinstances")?;
                self.number_setting(syntax, "maxvertexcount", "dcl_maxout")?;
            }
            Stage::Vertex | Stage::Pixel | Stage::Compute => {}
        }
        let outcome = self.run_function(function, NO_FACTORS);
        // By now a `static` that never changes is a constant, which fxc allows here.
        if self.profile.stage == Stage::Compute {
            self.thread_group(syntax)?;
        }
        outcome
    }

    fn thread_group(&mut self, syntax: &ast::Function) -> Fallible<()> {
        const MOST: [u32; 3] = [1024, 1024, 64];
        let Some(attribute) = syntax.attribute("numthreads") else {
            return Err(self.error(
                syntax.name.at,
                "a compute shader needs `[numthreads(x, y, z)]` before its function",
            ));
        };
        if attribute.arguments.len() != 3 {
            return Err(self.wrong_count(
                &attribute.name,
                "3 arguments",
                attribute.arguments.len(),
                attribute.name.at,
            ));
        }
        for (axis, &argument) in attribute.arguments.iter().enumerate() {
            let size = self.integer_constant(argument)?;
            if !(1..=MOST[axis]).contains(&size) {
                let message = format!(
                    "a group has 1 to {} threads along {}, not {}",
                    MOST[axis],
                    &"xyz"[axis..=axis],
                    size as i32
                );
                return Err(self.error(self.ast[argument].at, message));
            }
            self.out.shader.thread_group[axis] = size;
        }
        match self.out.shader.thread_group.iter().product::<u32>() {
            threads if threads > MOST[0] => Err(self.error(
                attribute.name.at,
                format!("a group has at most {} threads, not {threads}", MOST[0]),
            )),
            _ => Ok(()),
        }
    }

    fn setting(&mut self, keyword: &'static str, value: String) {
        self.out.shader.settings.push(Setting {
            keyword,
            value,
            phase: 0,
        });
    }

    fn text(&self, syntax: &ast::Function, attribute: &str) -> Option<&'a str> {
        let argument = &self.ast[*syntax.attribute(attribute)?.arguments.first()?];
        if let ExprKind::Text(text) = &argument.kind {
            Some(text)
        } else {
            None
        }
    }

    fn text_setting(
        &mut self,
        syntax: &ast::Function,
        attribute: &str,
        keyword: &'static str,
        prefix: &str,
    ) {
        let is_word = |text: &&str| {
            text.bytes()
                .all(|byte| byte.is_ascii_alphabetic() || byte == b'_')
        };
        if let Some(text) = self.text(syntax, attribute).filter(is_word) {
            self.setting(keyword, [prefix, text].concat());
        }
    }

    fn number_setting(
        &mut self,
        syntax: &ast::Function,
        attribute: &str,
        keyword: &'static str,
    ) -> Fallible<()> {
        if let Some(&argument) = syntax
            .attribute(attribute)
            .and_then(|attribute| attribute.arguments.first())
        {
            let number = self.count(argument)?;
            self.setting(keyword, number.to_string());
        }
        Ok(())
    }

    /// Declares how many vertices the stage is given.
    pub(super) fn primitive_setting(&mut self, vertices: u32, file: File) {
        let (keyword, value) = match (self.profile.stage, vertices) {
            (Stage::Geometry, 1) => ("dcl_inputprimitive", "point".to_owned()),
            (Stage::Geometry, 2) => ("dcl_inputprimitive", "line".to_owned()),
            (Stage::Geometry, 3) => ("dcl_inputprimitive", "triangle".to_owned()),
            (Stage::Geometry, 4) => ("dcl_inputprimitive", "lineadj".to_owned()),
            (Stage::Geometry, 6) => ("dcl_inputprimitive", "triangleadj".to_owned()),
            (Stage::Geometry, _) => ("dcl_inputprimitive", format!("patch{vertices}")),
            _ => ("dcl_input_control_point_count", vertices.to_string()),
        };
        if file != File::OutputControlPoint
            && self
                .out
                .shader
                .settings
                .iter()
                .all(|setting| setting.keyword != keyword)
        {
            self.setting(keyword, value);
        }
    }

    /// The entry point is the control-point phase, and the patch-constant function a fork phase.
    fn hull(&mut self, function: &Rc<Function<'a>>) -> Fallible<()> {
        let syntax = function.head;
        let Some(patch) = self
            .text(syntax, "patchconstantfunc")
            .and_then(|name| self.defined(name))
        else {
            let at = syntax
                .attribute("patchconstantfunc")
                .map_or(syntax.name.at, |attribute| attribute.name.at);
            return Err(
                self.error(at, "a hull shader needs `[patchconstantfunc(\"name\")]`, naming a function of this file")
            );
        };
        self.number_setting(
            syntax,
            "outputcontrolpoints",
            "dcl_output_control_point_count",
        )?;
        self.text_setting(syntax, "domain", "dcl_tessellator_domain", "domain_");
        self.text_setting(
            syntax,
            "partitioning",
            "dcl_tessellator_partitioning",
            "partitioning_",
        );
        self.text_setting(
            syntax,
            "outputtopology",
            "dcl_tessellator_output_primitive",
            "output_",
        );
        let factors = FACTORS
            .into_iter()
            .find(|(domain, _)| self.text(syntax, "domain") == Some(domain))
            .map_or(NO_FACTORS, |found| found.1);
        self.out.flow(Opcode::HsDecls);
        for (marker, function) in [
            (Opcode::HsControlPointPhase, function),
            (Opcode::HsForkPhase, &patch),
        ] {
            self.locate(function.syntax.name.at);
            self.out.flow(marker);
            self.phase += 1;
            self.run_function(function, factors)?;
        }
        Ok(())
    }

    /// Declares a geometry shader's stream, and gives its handle.
    pub(super) fn stream(&mut self, parameter: &Parameter, object: &Object) -> Fallible<Words> {
        let number = self.streams.len() as u32;
        if self.profile.stage != Stage::Geometry || number == 4 {
            return Err(self.error(
                parameter.declarator.name.at,
                "only a geometry shader has streams, and at most four",
            ));
        }
        if self.profile.model.0 >= 5 {
            self.setting("dcl_stream", format!("m{number}"));
        }
        if let Family::Stream(topology) = object.family {
            self.setting("dcl_outputtopology", topology.to_owned());
        }
        let outputs = self.output(entry::declared(parameter, &object.element), NO_FACTORS)?;
        self.streams.push(outputs);
        Ok([Word::Constant(number), Word::ZERO][..].into())
    }

    /// Sends a vertex to a stream, or with none ends its strip.
    pub(super) fn stream_effect(&mut self, handle: Handle, vertex: Option<&Value>) -> Value {
        let number = handle[0].constant().unwrap_or(0);
        if let Some((outputs, vertex)) = self.streams.get(number as usize).cloned().zip(vertex) {
            self.write_outputs(&outputs, vertex);
        }
        let (opcodes, sources) = match self.profile.model.0 {
            5.. => (
                [Opcode::CutStream, Opcode::EmitStream],
                vec![self.out.scalar(Word::Constant(number))],
            ),
            _ => ([Opcode::Cut, Opcode::Emit], Vec::new()),
        };
        self.out
            .emit(Op::Effect(opcodes[usize::from(vertex.is_some())]), sources);
        Value::void()
    }
}
