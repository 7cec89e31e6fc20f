//! The templates of a file, their instances, and the deduction of their arguments.
//!
//! An instance is a namespace, such as `Queue<uint, 4>::`, in which each parameter names its argument. The template's
//! syntax is then read there like any other declaration.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::functions::Function;
use crate::ast::{self, Ast, ExprId, ExprKind, TemplateArgument, TemplateParameter, TypeName};
use crate::lexer::Name;
use crate::types::{Shape, Type};

/// What one parameter stands for in an instance.
#[derive(Clone, PartialEq)]
pub enum Meaning {
    Type(Type),
    Number(i64),
}

impl fmt::Display for Meaning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Meaning::Type(ty) => ty.fmt(out),
            Meaning::Number(number) => number.fmt(out),
        }
    }
}

pub struct Template<'a> {
    pub syntax: &'a ast::Template,
    pub name: Name,
    pub namespace: Name,
    /// The struct of which it is a method.
    pub owner: Option<Type>,
    pub specialisations: Vec<&'a ast::Template>,
    pub types: Vec<(Vec<Meaning>, Type)>,
    pub functions: Vec<(Vec<Meaning>, Rc<Function<'a>>)>,
}

#[derive(Default)]
pub struct Templates<'a> {
    pub declared: Vec<Template<'a>>,
    /// The arguments of each instance, by its name with its namespaces.
    instances: FxHashMap<Name, Vec<Meaning>>,
    /// How many instances are being made within one another.
    pub depth: usize,
    /// A signature is being tried, which a missing member type only rules out, as with `enable_if`.
    pub is_trying: bool,
}

impl Templates<'_> {
    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// Gives a new instance a name that no other has, without its namespaces.
    pub fn name_instance(&mut self, index: usize, meanings: &[Meaning]) -> Name {
        const LONGEST: usize = 96;
        let template = &self.declared[index];
        let spelled: Vec<String> = meanings.iter().map(Meaning::to_string).collect();
        let mut spelled = spelled.join(", ").replace("::", ".");
        spelled.truncate(LONGEST);
        let mut name = format!("{}<{spelled}>", template.name);
        if self
            .instances
            .contains_key(&*format!("{}{name}", template.namespace))
        {
            name = format!("{name}#{}", self.instances.len());
        }
        self.instances.insert(
            format!("{}{name}", template.namespace).into(),
            meanings.to_vec(),
        );
        name.into()
    }

    /// What a type would have between its angle brackets.
    fn arguments_of(&self, ty: &Type) -> Vec<Meaning> {
        match ty {
            Type::Numeric(numeric) => {
                let mut arguments = vec![Meaning::Type(Type::scalar(numeric.kind))];
                let (rows, columns) = numeric.shape.grid();
                if numeric.shape.is_matrix() {
                    arguments.push(Meaning::Number(rows.into()));
                }
                arguments.push(Meaning::Number(columns.into()));
                arguments
            }
            Type::Object(object) => vec![Meaning::Type(object.element.clone())],
            Type::Struct(structure) => self
                .instances
                .get(&structure.name)
                .cloned()
                .unwrap_or_default(),
            Type::Void | Type::Array(_) => Vec::new(),
        }
    }
}

/// Works out a template's arguments by laying types as written over types as meant. The first meaning found holds;
/// whether the rest then fit is for the caller to see.
pub struct Deduction<'d, 'a> {
    pub ast: &'a Ast,
    pub templates: &'d Templates<'a>,
    pub parameters: &'a [TemplateParameter],
    pub meanings: Vec<Option<Meaning>>,
}

impl Deduction<'_, '_> {
    /// `lengths` are those that follow the name of a parameter.
    pub fn match_type(
        &mut self,
        written: &TypeName,
        lengths: &[Option<ExprId>],
        mut actual: &Type,
    ) {
        for length in lengths.iter().chain(&written.lengths) {
            let Type::Array(array) = actual else { return };
            if let Some(length) = length {
                self.match_number(*length, array.length.into());
            }
            actual = &array.element;
        }
        match &written.arguments {
            None => self.bind(&written.name.name, Meaning::Type(actual.clone())),
            Some(arguments) if written.nested.is_none() && has_form(&written.name.name, actual) => {
                self.match_arguments(arguments, &self.templates.arguments_of(actual))
            }
            Some(_) => {}
        }
    }

    pub fn match_arguments(&mut self, written: &[TemplateArgument], actual: &[Meaning]) {
        for pair in written.iter().zip(actual) {
            match pair {
                (TemplateArgument::Type(written), Meaning::Type(actual)) => {
                    self.match_type(written, &[], actual)
                }
                (TemplateArgument::Value(written), Meaning::Number(actual)) => {
                    self.match_number(*written, *actual)
                }
                _ => {}
            }
        }
    }

    fn match_number(&mut self, written: ExprId, actual: i64) {
        if let ExprKind::Name(name) = &self.ast[written].kind {
            self.bind(name, Meaning::Number(actual));
        }
    }

    fn bind(&mut self, name: &str, meaning: Meaning) {
        if let Some(position) = self
            .parameters
            .iter()
            .position(|parameter| &*parameter.name.name == name)
        {
            self.meanings[position].get_or_insert(meaning);
        }
    }
}

/// Whether a type is one that `name<…>` could be.
fn has_form(name: &str, ty: &Type) -> bool {
    match ty {
        Type::Numeric(numeric) => matches!(
            (name, numeric.shape),
            ("vector", Shape::Vector(_)) | ("matrix", Shape::Matrix(..))
        ),
        Type::Object(object) => &*object.name == name,
        Type::Struct(structure) => {
            let own = structure
                .name
                .rsplit("::")
                .next()
                .and_then(|last| last.split('<').next());
            own == name.rsplit("::").next()
        }
        Type::Void | Type::Array(_) => false,
    }
}
