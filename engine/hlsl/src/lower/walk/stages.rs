//! What each stage takes from the entry point's attributes, and a hull shader's phases.

use std::rc::Rc;

use super::Lowerer;
use crate::ast;
use crate::ast::ExprKind;
use crate::lower::names::functions::Function;
use crate::lower::pipeline::streams;
use crate::lower::pipeline::streams::NO_FACTORS;
use crate::report::Fallible;
use lanewise_program::isa::Operation;
use lanewise_program::program::Stage;
use lanewise_program::program::WaveSize;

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
        self.scopes.visibility.view = function.view.clone();
        self.cx.out.shader.thread_group = [1; 3];
        self.cx.out.shader.tests_depth_early = syntax.attribute("earlydepthstencil").is_some()
            && self.cx.profile.stage == Stage::Pixel;
        match self.cx.profile.stage {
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
        if self.cx.profile.stage == Stage::Compute {
            self.thread_group(syntax)?;
            self.wave_size(syntax)?;
        }
        self.cx.out.shader.wave_ops_include_helpers =
            self.cx.is_model_6() && syntax.attribute("waveopsincludehelperlanes").is_some();
        outcome
    }

    /// What kind of shader the attributes ask for, if it is one that Lanewise lacks.
    pub(super) fn unsimulated_stage(&self, syntax: &ast::Function) -> Option<String> {
        const SIMULATED: [&str; 6] = ["compute", "pixel", "vertex", "geometry", "hull", "domain"];
        if syntax.attribute("numthreads").is_some() && syntax.attribute("outputtopology").is_some()
        {
            return Some("mesh shaders".to_owned());
        }
        let stage = self
            .text(syntax, "shader")
            .filter(|stage| !SIMULATED.contains(stage))?;
        Some(format!("`{stage}` shaders"))
    }

    fn thread_group(&mut self, syntax: &ast::Function) -> Fallible<()> {
        const MOST: [u32; 3] = [1024, 1024, 64];
        let Some(attribute) = syntax.attribute("numthreads") else {
            return Err(self.cx.error(
                syntax.name.at,
                "a compute shader needs `[numthreads(x, y, z)]` before its function",
            ));
        };
        if attribute.arguments.len() != 3 {
            return Err(self.cx.wrong_count(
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
                return Err(self.cx.error(self.ast[argument].at, message));
            }
            self.cx.out.shader.thread_group[axis] = size;
        }
        match self.cx.out.shader.thread_group.iter().product::<u32>() {
            threads if threads > MOST[0] => Err(self.cx.error(
                attribute.name.at,
                format!("a group has at most {} threads, not {threads}", MOST[0]),
            )),
            _ => Ok(()),
        }
    }

    /// Shader Model 5 has no `[WaveSize]`, and passes over it.
    fn wave_size(&mut self, syntax: &ast::Function) -> Fallible<()> {
        let Some(attribute) = syntax
            .attribute("wavesize")
            .filter(|_| self.cx.is_model_6())
        else {
            return Ok(());
        };
        let mut numbers = Vec::new();
        for &argument in &attribute.arguments {
            numbers.push(self.integer_constant(argument)?);
        }
        let at = attribute.name.at;
        let size = WaveSize::new(&numbers, at.span).map_err(|error| {
            self.cx.error(at, error.message);
            self.cx.report.help(error.help.unwrap_or_default())
        })?;
        self.cx.out.shader.settings.push(size.setting());
        Ok(())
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
            streams::setting(&mut self.cx, keyword, [prefix, text].concat());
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
            streams::setting(&mut self.cx, keyword, number.to_string());
        }
        Ok(())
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
                self.cx.error(at, "a hull shader needs `[patchconstantfunc(\"name\")]`, naming a function of this file")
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
        self.cx.out.flow(Operation::HsDecls);
        for (marker, function) in [
            (Operation::HsControlPointPhase, function),
            (Operation::HsForkPhase, &patch),
        ] {
            self.cx.locate(function.syntax.name.at);
            self.cx.out.flow(marker);
            self.pipeline.phase += 1;
            self.run_function(function, factors)?;
        }
        Ok(())
    }
}
