//! The entry point: choosing it and its stage, and joining its parameters to the pipeline.

use std::rc::Rc;

use super::function::{Frame, Function, Parameter};
use super::semantics::{Declared, Outputs};
use super::{Lowerer, Value};
use crate::ast::Modifiers;
use crate::ir::{Binding, Words};
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Type};
use lanewise_program::isa::Opcode;
use lanewise_program::program::{File, Stage};

/// Where an error about the options is.
const NOWHERE: At = At {
    file: At::MAIN,
    span: lanewise_program::diagnostic::Span::new(0, 0, 0),
};

impl<'a> Lowerer<'a> {
    /// Gives the place of its name.
    pub(super) fn entry_point(&mut self, name: Option<&str>, has_profile: bool) -> Fallible<At> {
        let function = self.choose_entry(name)?;
        let at = function.syntax.name.at;
        if self.profile.model.0 >= 6 {
            return Err(self
                .report
                .shader_model_6(NOWHERE, &format!("the profile `{}`", self.profile)));
        }
        if self.profile.model.0 < 4 {
            return Err(self.error(
                NOWHERE,
                format!(
                    "the profile `{}` is older than Shader Model 4",
                    self.profile
                ),
            ));
        }
        if !has_profile {
            self.profile.stage = super::stages::implied(function.head);
        }
        (self.is_checking, self.out.is_recording) = (false, true);
        self.out.origin.span = self.report.main_span(at);
        self.locate(at);
        self.stage(&function).map(|()| at)
    }

    /// The last function of this name that has a body.
    pub(super) fn defined(&self, name: &str) -> Option<Rc<Function<'a>>> {
        let overloads = self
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
                self.error(
                    NOWHERE,
                    format!("there is no function `{name}` to be the entry point"),
                );
                if !names.is_empty() {
                    self.report.help(format!("the file has `{listed}`"));
                }
                self.report.suggest(name, &names)
            }
            (None, []) => {
                let start = At {
                    span: lanewise_program::diagnostic::Span::new(1, 1, 1),
                    ..NOWHERE
                };
                self.error(start, "there is no function to run");
                self.report
                    .help("write one, such as `[numthreads(4, 1, 1)] void main(uint3 id : SV_DispatchThreadID) { }`")
            }
            (None, [first, rest @ ..]) => {
                match rest.first().filter(|_| is_kernel(first)) {
                    Some(second) => self.error(
                        second.syntax.name.at,
                        format!("there are several kernels (`{listed}`) and none is `main`"),
                    ),
                    None => self.error(
                        first.syntax.name.at,
                        "no function has `[numthreads]` or is named `main`",
                    ),
                };
                self.report.help(format!(
                    "choose one in the header: `//! entry = \"{}\"`",
                    names[0]
                ))
            }
        }
    }

    /// Makes the code of a function that the pipeline calls. `factors` is as for [`Lowerer::output`].
    pub(super) fn run_function(
        &mut self,
        function: &Rc<Function<'a>>,
        factors: [&[&str]; 2],
    ) -> Fallible<()> {
        let (syntax, outer) = (function.syntax, self.enter_block());
        self.start_statics(0)?;
        self.frame.view = function.view.clone();
        let ty = function.returns.as_ref().unwrap_or(&Type::Void);
        let result = Declared {
            ty,
            name: &syntax.name,
            semantic: syntax.semantic.as_ref(),
            modifiers: syntax.returns.modifiers,
        };
        let result = self.output(result, factors);
        let (mut arguments, mut parameters) = (Vec::new(), Vec::new());
        for parameter in &function.parameters {
            self.locate(parameter.declarator.name.at);
            arguments.push(
                parameter
                    .is_in()
                    .then(|| self.entry_argument(function, parameter))
                    .transpose(),
            );
            parameters.extend(
                parameter
                    .is_out()
                    .then(|| self.output(declared(parameter, &parameter.ty), factors)),
            );
        }
        let outputs = Outputs {
            result: result?,
            parameters: parameters.into_iter().collect::<Fallible<_>>()?,
        };
        let frame = Frame {
            outputs: Some(Rc::new(outputs)),
            ..Frame::default()
        };
        self.callers = syntax.body.into_iter().collect();
        self.inline(
            function,
            frame,
            arguments.into_iter().collect::<Fallible<_>>()?,
        )?;
        self.leave_block(outer);
        Ok(())
    }

    fn entry_argument(
        &mut self,
        function: &Function<'a>,
        parameter: &Parameter<'a>,
    ) -> Fallible<Value> {
        let (ty, stage, at) = (
            &parameter.ty,
            self.profile.stage,
            parameter.declarator.name.at,
        );
        let written = function
            .syntax
            .parameters
            .iter()
            .find(|(_, declarator)| declarator.number == parameter.declarator.number);
        let vertices = match (written.map(|(ty, _)| &*ty.name.name), stage) {
            (Some("OutputPatch"), Stage::Hull) => Some(File::OutputControlPoint),
            (Some("InputPatch"), Stage::Hull) if self.phase == 1 => Some(File::Input),
            (Some("InputPatch" | "OutputPatch"), Stage::Hull | Stage::Domain) => {
                Some(File::InputControlPoint)
            }
            (_, Stage::Geometry) => Some(File::Input),
            _ => None,
        };
        let words = match (ty, vertices) {
            (Type::Object(object), _) if matches!(object.family, Family::Stream(_)) => {
                self.stream(parameter, object)?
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
                return self.load(&place, at);
            }
            (Type::Array(array), Some(file)) => {
                self.primitive_setting(array.length, file);
                let vertex = |vertex| {
                    self.input(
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
            _ => self.input(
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
        self.locate(at);
        result
            .iter()
            .for_each(|result| self.write_outputs(&outputs.result, result));
        for (outputs, value) in outputs.parameters.iter().zip(self.out_values(&function)?) {
            self.write_outputs(outputs, &value);
        }
        self.out.flow(Opcode::Ret);
        Ok(())
    }
}

fn is_kernel(function: &Function) -> bool {
    function.head.attribute("numthreads").is_some()
}

pub fn declared<'d>(parameter: &'d Parameter, ty: &'d Type) -> Declared<'d> {
    let declarator = parameter.declarator;
    Declared {
        ty,
        name: &declarator.name,
        semantic: declarator.bindings.semantic.as_ref(),
        modifiers: parameter.modifiers,
    }
}
