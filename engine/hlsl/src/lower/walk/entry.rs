//! The entry point: choosing it and its stage, and joining its parameters to the pipeline.

use std::rc::Rc;

use super::function::Frame;
use super::{Lowerer, stages};
use crate::ast::Modifiers;
use crate::ir::{Binding, Words};
use crate::lower::data::value::Value;
use crate::lower::memory::access;
use crate::lower::names::functions::{Function, Parameter, is_kernel};
use crate::lower::pipeline::semantics::{Declared, Outputs, declared};
use crate::lower::pipeline::{semantics, streams};
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Type};
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Stage};

/// Where an error about the options is.
const NOWHERE: At = At {
    file: At::MAIN,
    span: lanewise_program::diagnostic::Span::new(0, 0, 0),
};

impl<'a> Lowerer<'a> {
    /// The second walk. Gives the place of the entry point's name.
    pub fn entry_point(&mut self, name: Option<&str>, has_profile: bool) -> Fallible<At> {
        let function = self.choose_entry(name)?;
        let at = function.syntax.name.at;
        if let Some(stage) = self.unsimulated_stage(function.head) {
            return Err(self.cx.unsimulated(at, &stage));
        }
        if self.cx.profile.model.0 < 4 {
            return Err(self.cx.error(
                NOWHERE,
                format!(
                    "the profile `{}` is older than Shader Model 4",
                    self.cx.profile
                ),
            ));
        }
        if !has_profile {
            self.cx.profile.stage = stages::implied(function.head);
        }
        self.cx.is_checking = false;
        self.cx.out.is_recording = true;
        self.cx.out.origin.span = self.cx.report.main_span(at);
        self.cx.locate(at);
        self.stage(&function).map(|()| at)
    }

    /// The last function of this name that has a body.
    pub(super) fn defined(&self, name: &str) -> Option<Rc<Function<'a>>> {
        let overloads = self
            .scopes
            .overloads(name)
            .into_iter()
            .map(|index| &self.functions[index]);
        overloads
            .filter(|function| function.syntax.body.is_some())
            .max_by_key(|function| is_kernel(function))
            .cloned()
    }

    fn choose_entry(&mut self, name: Option<&str>) -> Fallible<Rc<Function<'a>>> {
        let bodies = || {
            self.functions
                .iter()
                .filter(|function| function.syntax.body.is_some() && function.owner.is_none())
        };
        let kernels: Vec<_> = bodies()
            .filter(|function| is_kernel(function))
            .cloned()
            .collect();
        let found = match (name, &kernels[..]) {
            (None, [only]) => Some(only.clone()),
            _ => self.defined(name.unwrap_or("main")),
        };
        found.ok_or(()).map_err(|()| {
            let likely = if kernels.is_empty() {
                self.functions.iter().rev().cloned().collect()
            } else {
                kernels
            };
            self.no_entry(name, &likely)
        })
    }

    fn no_entry(&mut self, name: Option<&str>, likely: &[Rc<Function>]) -> Reported {
        const LISTED: usize = 8;
        let names: Vec<&str> = likely
            .iter()
            .map(|function| &*function.syntax.name.name)
            .collect();
        let listed = names[..names.len().min(LISTED)].join("`, `");
        match (name, likely) {
            (Some(name), _) => {
                self.cx.error(
                    NOWHERE,
                    format!("there is no function `{name}` to be the entry point"),
                );
                if !names.is_empty() {
                    self.cx.report.help(format!("the file has `{listed}`"));
                }
                self.cx.report.suggest(name, &names)
            }
            (None, []) => {
                let start = At {
                    span: lanewise_program::diagnostic::Span::new(1, 1, 1),
                    ..NOWHERE
                };
                self.cx.error(start, "there is no function to run");
                self.cx.report
                    .help("write one, such as `[numthreads(4, 1, 1)] void main(uint3 id : SV_DispatchThreadID) { }`")
            }
            (None, [first, rest @ ..]) => {
                match rest.first().filter(|_| is_kernel(first)) {
                    Some(second) => self.cx.error(
                        second.syntax.name.at,
                        format!("there are several kernels (`{listed}`) and none is `main`"),
                    ),
                    None => self.cx.error(
                        first.syntax.name.at,
                        "no function has `[numthreads]` or is named `main`",
                    ),
                };
                self.cx.report.help(format!(
                    "choose one in the header: `//! entry = \"{}\"`",
                    names[0]
                ))
            }
        }
    }

    /// Makes the code of a function that the pipeline calls. `factors` is as for `Pipeline::output`.
    pub(super) fn run_function(
        &mut self,
        function: &Rc<Function<'a>>,
        factors: [&[&str]; 2],
    ) -> Fallible<()> {
        let syntax = function.syntax;
        let outer = self.scopes.enter_block(&mut self.cx);
        self.start_statics(0)?;
        self.scopes.visibility.view = function.view.clone();
        let ty = function.returns.as_ref().unwrap_or(&Type::Void);
        let result = Declared {
            ty,
            name: &syntax.name,
            semantic: syntax.semantic.as_ref(),
            modifiers: syntax.returns.modifiers,
        };
        let result = self.pipeline.output(&mut self.cx, result, factors);
        let mut arguments = Vec::new();
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            self.cx.locate(parameter.declarator.name.at);
            arguments.push(
                parameter
                    .is_in()
                    .then(|| self.entry_argument(function, parameter))
                    .transpose(),
            );
            parameters.extend(parameter.is_out().then(|| {
                self.pipeline
                    .output(&mut self.cx, declared(parameter, &parameter.ty), factors)
            }));
        }
        let outputs = Outputs {
            result: result?,
            parameters: parameters.into_iter().collect::<Fallible<_>>()?,
        };
        let frame = Frame {
            outputs: Some(Rc::new(outputs)),
            ..Frame::default()
        };
        self.callers = function.body().into_iter().collect();
        self.inline(
            function,
            frame,
            arguments.into_iter().collect::<Fallible<_>>()?,
        )?;
        self.scopes.leave_block(&mut self.cx, outer);
        Ok(())
    }

    fn entry_argument(
        &mut self,
        function: &Function<'a>,
        parameter: &Parameter<'a>,
    ) -> Fallible<Value> {
        let ty = &parameter.ty;
        let stage = self.cx.profile.stage;
        let at = parameter.declarator.name.at;
        let written = function
            .syntax
            .parameters
            .iter()
            .find(|(_, declarator)| declarator.number == parameter.declarator.number);
        let vertices = match (written.map(|(ty, _)| &*ty.name.name), stage) {
            (Some("OutputPatch"), Stage::Hull) => Some(File::OutputControlPoint),
            (Some("InputPatch"), Stage::Hull) if self.pipeline.phase == 1 => Some(File::Input),
            (Some("InputPatch" | "OutputPatch"), Stage::Hull | Stage::Domain) => {
                Some(File::InputControlPoint)
            }
            (_, Stage::Geometry) => Some(File::Input),
            _ => None,
        };
        let words = match (ty, vertices) {
            (Type::Object(object), _) if matches!(object.family, Family::Stream(_)) => {
                self.pipeline.stream(&mut self.cx, parameter, object)?
            }
            _ if parameter.modifiers.has(Modifiers::UNIFORM) || ty.summary().has_objects => {
                let statics = self.statics.len();
                let symbol = self.uniform(
                    parameter.declarator,
                    ty.clone(),
                    parameter.modifiers,
                    Binding::GLOBALS,
                )?;
                self.start_statics(statics)?;
                let place = self.symbol_place(&symbol)?;
                return access::load(&mut self.cx, &place, at);
            }
            (Type::Array(array), Some(file)) => {
                streams::primitive_setting(&mut self.cx, array.length, file);
                let vertex = |vertex| {
                    self.pipeline.input(
                        &mut self.cx,
                        declared(parameter, &array.element),
                        file,
                        Some((vertex, array.length)),
                    )
                };
                (0..array.length)
                    .map(vertex)
                    .collect::<Fallible<Vec<Words>>>()?
                    .into_iter()
                    .flatten()
                    .collect()
            }
            _ => self.pipeline.input(
                &mut self.cx,
                declared(parameter, ty),
                if stage == Stage::Domain {
                    File::PatchConstant
                } else {
                    File::Input
                },
                None,
            )?,
        };
        Ok(Value::new(ty.clone(), words))
    }

    /// Writes the outputs and ends the thread.
    pub(super) fn finish_entry(&mut self, result: Option<Value>, at: At) -> Fallible<()> {
        let (Some(outputs), Some(function)) =
            (self.frame.outputs.clone(), self.frame.function.clone())
        else {
            return Ok(());
        };
        self.cx.locate(at);
        if let Some(result) = &result {
            semantics::write_outputs(&mut self.cx, &outputs.result, result);
        }
        for (outputs, value) in outputs.parameters.iter().zip(self.out_values(&function)?) {
            semantics::write_outputs(&mut self.cx, outputs, &value);
        }
        self.cx.out.flow(Operation::Ret);
        Ok(())
    }
}
