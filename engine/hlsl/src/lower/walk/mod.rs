//! Walks the syntax tree, and calls on the other jobs for the code of each node.
//!
//! Expressions, statements, calls and types hold one another, so these files share one type.

mod built_in;
mod call;
mod choice;
mod entry;
mod expression;
mod function;
mod function_instances;
mod globals;
mod instances;
mod locals;
mod resolve;
mod stages;
mod statement;
mod statics;
mod structs;

use std::rc::Rc;

use super::context::Context;
use super::data::place::Place;
use super::intrinsics::library::Library;
use super::names::functions::{BodyId, Functions};
use super::names::scope::Scopes;
use super::names::templates::Templates;
use super::pipeline::Pipeline;
use crate::ast::{self, Ast, Item};

pub struct Lowerer<'a> {
    ast: &'a Ast,
    pub cx: Context<'a>,
    scopes: Scopes,
    library: Library<'a>,
    functions: Functions<'a>,
    templates: Templates<'a>,
    pipeline: Pipeline,
    frame: function::Frame<'a>,
    /// The bodies being inlined, outermost first.
    callers: Vec<BodyId>,
    statics: Vec<statics::Static<'a>>,
    /// The numbers in `$Globals` that are not `const`.
    bare_globals: Vec<(&'a ast::Declarator, Rc<Place>)>,
    structs: structs::Structs<'a>,
}

impl<'a> Lowerer<'a> {
    pub fn new(ast: &'a Ast, library: &'a [Item], cx: Context<'a>) -> Lowerer<'a> {
        Lowerer {
            ast,
            cx,
            scopes: Scopes::default(),
            library: Library::new(library),
            functions: Functions::default(),
            templates: Templates::default(),
            pipeline: Pipeline::default(),
            frame: function::Frame::default(),
            callers: Vec::new(),
            statics: Vec::new(),
            bare_globals: Vec::new(),
            structs: structs::Structs::default(),
        }
    }
}
