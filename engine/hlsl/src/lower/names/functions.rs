//! The functions that a file declares, with their signatures resolved.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Viewpoint;
use crate::ast;
use crate::ast::StmtId;
use crate::ast::{Declarator, ExprId, Modifiers};
use crate::lexer::Name;
use crate::types::{Kind, Shape, Type};

pub fn is_kernel(function: &Function) -> bool {
    function.head.attribute("numthreads").is_some()
}

#[derive(Clone)]
pub struct Function<'a> {
    /// Its definition once that is seen, else its prototype.
    pub syntax: &'a ast::Function,
    /// Where its attributes are: as in fxc, a prototype's come before the definition's.
    pub head: &'a ast::Function,
    /// `None` for a built-in function that gives whatever its `return` does.
    pub returns: Option<Type>,
    pub parameters: Vec<Parameter<'a>>,
    /// The struct of which it is a method.
    pub owner: Option<Type>,
    pub view: Viewpoint,
    /// 0 unless it is made from a function template, and lower the more special that is.
    pub genericity: usize,
}

#[derive(Clone)]
pub struct Parameter<'a> {
    pub ty: Type,
    pub modifiers: Modifiers,
    pub declarator: &'a Declarator,
    pub default: Option<ExprId>,
}

/// A body, and the namespace that tells a template's instances apart.
pub type BodyId = (StmtId, Name);

impl Function<'_> {
    pub fn body(&self) -> Option<BodyId> {
        Some((self.syntax.body?, self.view.namespace.clone()))
    }
}

impl Parameter<'_> {
    pub fn is_in(&self) -> bool {
        self.modifiers.has(Modifiers::IN) || !self.modifiers.has(Modifiers::OUT)
    }

    /// An `inout` resource is the same resource afterwards.
    pub fn is_out(&self) -> bool {
        self.modifiers.has(Modifiers::OUT)
            && !(self.is_in() && matches!(self.ty.peeled().0, Type::Object(_)))
    }
}

/// A definition, and what its `T` or `N` stands for.
type Instance = (*const ast::Function, Option<(Kind, Shape)>);

/// Every function so far, by the index that its symbol holds.
#[derive(Default)]
pub struct Functions<'a> {
    declared: Vec<Rc<Function<'a>>>,
    /// Those whose bodies are yet to be checked.
    unchecked: Vec<usize>,
    /// A template's body is checked only once it is called, as it need not suit all arguments.
    called_instances: FxHashSet<BodyId>,
    unchecked_instances: Vec<Rc<Function<'a>>>,
    /// The built-in functions whose bodies have been walked without an error.
    pub instances: FxHashMap<Instance, Rc<Function<'a>>>,
}

impl<'a> Functions<'a> {
    pub fn len(&self) -> usize {
        self.declared.len()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Rc<Function<'a>>> {
        self.declared.iter()
    }

    /// Replaces the prototype at `index`, or adds a function if that is the end of the list.
    pub fn set(&mut self, index: usize, function: Function<'a>) {
        if function.syntax.body.is_some() && !function.view.is_in_template() {
            self.unchecked.push(index);
        }
        match self.declared.get_mut(index) {
            Some(prototype) => *prototype = Rc::new(function),
            None => self.declared.push(Rc::new(function)),
        }
    }

    /// Lets the functions from `first` on see what `view` does.
    pub fn set_views(&mut self, first: usize, view: &Viewpoint) {
        for function in &mut self.declared[first..] {
            Rc::make_mut(function).view = view.clone();
        }
    }

    pub fn note_call(&mut self, function: &Rc<Function<'a>>) {
        if function.view.is_in_template()
            && let Some(body) = function.body()
            && self.called_instances.insert(body)
        {
            self.unchecked_instances.push(function.clone());
        }
    }

    pub fn next_unchecked(&mut self) -> Option<Rc<Function<'a>>> {
        let declared = self
            .unchecked
            .pop()
            .map(|index| self.declared[index].clone());
        declared.or_else(|| self.unchecked_instances.pop())
    }
}

impl<'a> std::ops::Index<usize> for Functions<'a> {
    type Output = Rc<Function<'a>>;

    fn index(&self, index: usize) -> &Self::Output {
        &self.declared[index]
    }
}
