//! Declares templates and makes their instances.
//!
//! - A body is checked only for the instances that are called, and sees the names declared by then.
//! - Of the specialisations of a struct that match, the one with the fewest parameters is taken.

use std::rc::Rc;

use super::Lowerer;
use super::function::Frame;
use crate::ast::{self, Ident, Item, Modifiers, TemplateArgument, TemplateParameter};
use crate::lexer::Name;
use crate::limits;
use crate::lower::arithmetic::convert;
use crate::lower::data::place::Place;
use crate::lower::data::value::Value;
use crate::lower::names::scope::{Symbol, Viewpoint};
use crate::lower::names::templates::{Deduction, Meaning, Template};
use crate::report::{At, Fallible};
use crate::types::{Kind, Type};
use lanewise_program::prose::counted;

/// The name that a template declares, and the arguments after it if it is a specialisation.
fn head(syntax: &ast::Template) -> Option<(&Ident, Option<&[TemplateArgument]>)> {
    match &*syntax.item {
        Item::Function(function) => Some((&function.name, function.arguments.as_deref())),
        Item::Variables(declaration) if declaration.declarators.is_empty() => {
            Some((&declaration.ty.name, declaration.ty.arguments.as_deref()))
        }
        Item::Typedef(alias) => Some((&alias.declarators.first()?.name, None)),
        _ => None,
    }
}

pub fn function_of(syntax: &ast::Template) -> Option<&ast::Function> {
    if let Item::Function(function) = &*syntax.item {
        Some(function)
    } else {
        None
    }
}

/// Whether it only promises a function or a struct.
fn is_prototype(syntax: &ast::Template) -> bool {
    match &*syntax.item {
        Item::Function(function) => function.body.is_none(),
        Item::Variables(declaration) => declaration.ty.definition.is_none(),
        _ => false,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_template(&mut self, syntax: &'a ast::Template, owner: Option<&Type>) {
        let Some((name, arguments)) = head(syntax).filter(|(name, _)| !name.name.contains("::"))
        else {
            self.cx.error(syntax.at, "a template must be a function, a struct or an alias, and a method must be defined in its struct");
            return;
        };
        let function = function_of(syntax);
        let namesakes: Vec<usize> = self
            .scopes
            .qualified(&self.scopes.qualify(&name.name))
            .filter_map(|symbol| match symbol {
                Symbol::FunctionTemplate(index) | Symbol::TypeTemplate(index) => Some(*index),
                _ => None,
            })
            .collect();
        if arguments.is_some() || syntax.parameters.is_empty() {
            if namesakes.is_empty() {
                self.cx.error(
                    name.at,
                    format!("there is no template `{}` to specialise", name.name),
                );
            }
            for index in namesakes {
                self.templates.declared[index].specialisations.push(syntax);
            }
            return;
        }
        let shape = |syntax: &ast::Template| {
            (
                syntax.parameters.len(),
                function_of(syntax).map(|function| function.parameters.len()),
            )
        };
        for index in namesakes {
            let earlier = &mut self.templates.declared[index];
            if is_prototype(earlier.syntax) && shape(earlier.syntax) == shape(syntax) {
                earlier.syntax = syntax;
                return;
            }
            if function.is_none() {
                let first = earlier.syntax.at;
                if !is_prototype(syntax) {
                    self.cx.declared_twice(name, first);
                }
                return;
            }
        }
        let index = self.templates.declared.len();
        let is_static =
            function.is_some_and(|function| function.returns.modifiers.has(Modifiers::STATIC));
        self.templates.declared.push(Template {
            syntax,
            name: name.name.clone(),
            namespace: self.scopes.visibility.view.namespace.clone(),
            owner: owner.filter(|_| !is_static).cloned(),
            specialisations: Vec::new(),
            types: Vec::new(),
            functions: Vec::new(),
        });
        let symbol = if function.is_some() {
            Symbol::FunctionTemplate(index)
        } else {
            Symbol::TypeTemplate(index)
        };
        self.scopes.declare_global(&mut self.cx, name, symbol);
    }

    pub(super) fn meanings(&mut self, written: &'a [TemplateArgument]) -> Fallible<Vec<Meaning>> {
        written
            .iter()
            .map(|argument| self.meaning(argument))
            .collect()
    }

    fn meaning(&mut self, written: &'a TemplateArgument) -> Fallible<Meaning> {
        match written {
            TemplateArgument::Type(ty) => self.resolve(ty).map(Meaning::Type),
            TemplateArgument::Value(id) => self.wide_constant(*id).map(Meaning::Number),
        }
    }

    /// Accounts for looking for an instance, which may need others.
    pub(super) fn charge_instance(&mut self, at: At) -> Fallible<()> {
        const WORK_OF_A_SEARCH: usize = 256;
        if self.templates.depth >= limits::TEMPLATE_DEPTH {
            return Err(self.cx.limit(
                at,
                "templates are nested too deeply",
                limits::TEMPLATE_DEPTH,
            ));
        }
        self.cx.spend(WORK_OF_A_SEARCH, at)
    }

    /// Does some work in a namespace, out of sight of the present function's names.
    fn within<R>(&mut self, namespace: Name, work: impl FnOnce(&mut Self) -> R) -> R {
        let origin = self.cx.out.origin;
        let caller = self.enter_frame(
            Frame::default(),
            Viewpoint {
                namespace,
                horizon: None,
            },
        );
        self.templates.depth += 1;
        let result = work(self);
        self.templates.depth -= 1;
        self.leave_frame(caller);
        self.cx.out.origin = origin;
        result
    }

    /// The same where a template is declared. What the work declares is forgotten afterwards.
    pub(super) fn on_trial<R>(&mut self, index: usize, work: impl FnOnce(&mut Self) -> R) -> R {
        self.within(self.templates.declared[index].namespace.clone(), |this| {
            this.scopes.visibility.is_in_function = true;
            let outer = this.scopes.enter_block(&mut this.cx);
            let result = work(this);
            this.scopes.leave_block(&mut this.cx, outer);
            result
        })
    }

    /// Declares each parameter as its meaning or else its default. `None` if one has neither, or has the wrong sort.
    pub(super) fn bind_arguments(
        &mut self,
        parameters: &'a [TemplateParameter],
        given: Vec<Option<Meaning>>,
    ) -> Fallible<Option<Vec<Meaning>>> {
        if given.len() > parameters.len() {
            return Ok(None);
        }
        let mut given = given.into_iter();
        let mut meanings = Vec::new();
        for parameter in parameters {
            let meaning = match (given.next().flatten(), &parameter.default) {
                (Some(meaning), _) => meaning,
                (None, Some(default)) => self.meaning(default)?,
                (None, None) => return Ok(None),
            };
            let symbol = match (&meaning, &parameter.ty) {
                (Meaning::Type(ty), None) => Symbol::Type(ty.clone()),
                (Meaning::Number(number), Some(written)) => {
                    let ty = self.resolve(written)?;
                    let value = convert::convert(
                        &mut self.cx,
                        Value::wide(*number as u64, Kind::Int64),
                        &ty,
                        parameter.name.at,
                    )?;
                    Symbol::Variable(Rc::new(Place::named(value)))
                }
                _ => return Ok(None),
            };
            self.scopes.declare(&mut self.cx, &parameter.name, symbol);
            meanings.push(meaning);
        }
        Ok(Some(meanings))
    }

    /// Makes the namespace of an instance, and does some work in it. The work is given the instance's name.
    pub(super) fn in_instance<R>(
        &mut self,
        index: usize,
        meanings: &[Meaning],
        at: At,
        work: impl FnOnce(&mut Self, Name) -> Fallible<R>,
    ) -> Fallible<R> {
        if self.templates.instance_count() == limits::INSTANCES {
            return Err(self
                .cx
                .limit(at, "templates have too many instances", limits::INSTANCES));
        }

        let name = self.templates.name_instance(index, meanings);
        let namespace = format!("{}{name}::", self.templates.declared[index].namespace);
        self.within(namespace.into(), |this| work(this, name))
    }

    pub(super) fn deduction(
        &self,
        parameters: &'a [TemplateParameter],
        given: &[Meaning],
    ) -> Deduction<'_, 'a> {
        let mut meanings: Vec<_> = given.iter().cloned().map(Some).collect();
        meanings.resize(parameters.len().max(given.len()), None);
        Deduction {
            ast: self.ast,
            templates: &self.templates,
            parameters,
            meanings,
        }
    }

    /// The struct or alias `name<written>`.
    pub(super) fn type_instance(
        &mut self,
        index: usize,
        name: &Ident,
        written: &'a [TemplateArgument],
    ) -> Fallible<Type> {
        self.charge_instance(name.at)?;
        let given = self.meanings(written)?.into_iter().map(Some).collect();
        let parameters = &self.templates.declared[index].syntax.parameters;
        let Some(meanings) = self.on_trial(index, |this| this.bind_arguments(parameters, given))?
        else {
            self.cx.error(
                name.at,
                format!("these arguments do not fit the template `{}`", name.name),
            );
            let sorts: Vec<&str> = parameters
                .iter()
                .map(|parameter| {
                    if parameter.ty.is_some() {
                        "a number"
                    } else {
                        "a type"
                    }
                })
                .collect();
            return Err(self.cx.report.help(format!(
                "it takes {}: {}",
                counted(sorts.len(), "argument"),
                sorts.join(", ")
            )));
        };
        let known = &self.templates.declared[index].types;
        self.cx.spend(known.len(), name.at)?;
        if let Some((_, ty)) = known.iter().find(|(other, _)| *other == meanings) {
            return Ok(ty.clone());
        }
        let was_trying = std::mem::take(&mut self.templates.is_trying);
        // The instance outlives this use, so nothing that is wrong with it may pass in silence.
        let was_unreached = std::mem::take(&mut self.cx.is_in_unreached_code);
        let was_dead = std::mem::take(&mut self.cx.is_dead);
        let struct_depth = std::mem::take(&mut self.structs.depth);
        let first_waiting = self.structs.waiting.len();
        let ty = self.new_type_instance(index, &meanings, name);
        self.within(Name::default(), |this| {
            this.declare_waiting_methods(first_waiting)
        });
        self.structs.depth = struct_depth;
        self.cx.is_in_unreached_code = was_unreached;
        self.cx.is_dead = was_dead;
        self.templates.is_trying = was_trying;
        ty
    }

    fn new_type_instance(
        &mut self,
        index: usize,
        meanings: &[Meaning],
        name: &Ident,
    ) -> Fallible<Type> {
        let (syntax, own) = self.specialisation(index, meanings, name.at)?;
        self.in_instance(index, meanings, name.at, |this, instance| {
            this.bind_arguments(&syntax.parameters, own.into_iter().map(Some).collect())?;
            let definition = match &*syntax.item {
                Item::Variables(declaration) => declaration.ty.definition.as_deref(),
                _ => None,
            };
            let ty = match (&*syntax.item, definition) {
                (Item::Typedef(alias), _) => {
                    let element = this.resolve(&alias.ty)?;
                    this.with_lengths(element, &alias.declarators[0].lengths, name.at)?
                }
                (_, Some(definition)) => {
                    let namespace = this.templates.declared[index].namespace.clone();
                    this.struct_type(
                        &Ident {
                            name: instance,
                            at: name.at,
                        },
                        definition,
                        &namespace,
                    )?
                }
                _ => {
                    return Err(this.cx.error(
                        name.at,
                        format!("`{instance}` is declared, but has no body"),
                    ));
                }
            };
            this.templates.declared[index]
                .types
                .push((meanings.to_vec(), ty.clone()));
            if let Some(definition) = definition {
                // Within the struct, the template's name alone means this instance.
                let own_name = Ident {
                    name: this.templates.declared[index].name.clone(),
                    at: syntax.at,
                };
                this.scopes
                    .declare(&mut this.cx, &own_name, Symbol::Type(ty.clone()));
                let namespace = this.scopes.visibility.view.namespace.clone();
                this.structs
                    .waiting
                    .push((ty.clone(), definition, namespace));
            }
            Ok(ty)
        })
    }

    /// The syntax that defines an instance of a struct, and the meanings of that syntax's own parameters.
    fn specialisation(
        &mut self,
        index: usize,
        meanings: &[Meaning],
        at: At,
    ) -> Fallible<(&'a ast::Template, Vec<Meaning>)> {
        let primary = self.templates.declared[index].syntax;
        let mut candidates = self.templates.declared[index].specialisations.clone();
        self.cx.spend(64 * candidates.len(), at)?;
        candidates.sort_by_key(|syntax| syntax.parameters.len());
        for syntax in candidates {
            let Some((_, Some(pattern))) = head(syntax) else {
                continue;
            };
            let mut deduction = self.deduction(&syntax.parameters, &[]);
            deduction.match_arguments(pattern, meanings);
            let deduced = deduction.meanings;
            let matched = self.on_trial(index, |this| -> Fallible<_> {
                let Some(own) = this.bind_arguments(&syntax.parameters, deduced)? else {
                    return Ok(None);
                };
                Ok(Some((own, this.meanings(pattern)?)))
            })?;
            let Some((own, stated)) = matched else {
                continue;
            };
            let stated = stated.into_iter().map(Some).collect();
            let completed = self.on_trial(index, |this| {
                this.bind_arguments(&primary.parameters, stated)
            })?;
            if completed.as_deref() == Some(meanings) {
                return Ok((syntax, own));
            }
        }
        Ok((primary, meanings.to_vec()))
    }
}
