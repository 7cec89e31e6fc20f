//! Checks types and makes code, in one walk that is taken twice.
//!
//! First each function is walked alone, with unknown arguments, and no code is kept. That finds the errors, and
//! which variables ever change. Then the entry point is walked with every call inlined. A variable that never changes
//! is only a name for its value; the others get registers.

mod atomics;
mod buffers;
mod call;
mod convert;
mod entry;
mod expression;
mod flow;
mod function;
mod globals;
mod intrinsics;
mod library;
mod linear;
mod memory;
mod operators;
mod place;
mod resolve;
mod scope;
mod semantics;
mod stages;
mod statement;
mod textures;
mod variable;

use std::rc::Rc;

pub use library::LIBRARY;
use rustc_hash::FxHashMap;

use super::ast::{self, Ast, Item};
use super::ir::{Builder, Shader, Word, Words};
use super::limits;
use super::report::{At, Fallible, Report, Reported};
use super::types::{Kind, Type};
use lanewise_program::finding::Finding;
use lanewise_program::program::Profile;

pub struct Lowered {
    pub shader: Shader,
    pub profile: Profile,
    /// The entry point's name.
    pub entry: At,
    pub warnings: Vec<Finding>,
}

#[derive(Clone)]
struct Value {
    ty: Type,
    words: Words,
    /// The exact number, where it is written with no suffix. It takes the type of whatever it meets.
    literal: Option<f64>,
}

impl Value {
    fn void() -> Value {
        Value::new(Type::Void, Words::new())
    }

    fn new(ty: Type, words: Words) -> Value {
        Value {
            ty,
            words,
            literal: None,
        }
    }

    fn scalar(kind: Kind, word: Word) -> Value {
        Value::new(Type::scalar(kind), word.times(1))
    }

    fn is_constant(&self) -> bool {
        self.words.iter().all(|word| word.constant().is_some())
    }
}

struct Lowerer<'a> {
    ast: &'a Ast,
    report: &'a mut Report,
    out: Builder,
    /// Whether this is the first walk.
    is_checking: bool,
    /// Whether the code being checked lies under an `if` that is never taken.
    is_dead: bool,
    profile: Profile,
    scopes: scope::Scopes,
    library: library::Library<'a>,
    functions: Vec<Rc<function::Function<'a>>>,
    /// Functions whose bodies are yet to be checked.
    unchecked: Vec<usize>,
    frame: function::Frame<'a>,
    /// The bodies being inlined, outermost first.
    callers: Vec<ast::StmtId>,
    flow: flow::Flow<'a>,
    /// For each declarator, whether its variable is written after its declaration.
    changes: Vec<bool>,
    statics: Vec<globals::Static<'a>>,
    /// The structs that were defined, by the address of their definition, as an inlined body is walked many times.
    structs: FxHashMap<*const ast::Struct, Type>,
    /// The row at which each table of constants begins.
    tables: FxHashMap<Vec<u32>, u32>,
    streams: Vec<Rc<[semantics::Output]>>,
    /// How many phases of a hull shader have begun.
    phase: u32,
    warnings: Vec<Finding>,
    depth: usize,
    work: usize,
}

/// Errors that are already in `report` are those of syntax, and stop it after the first walk.
pub fn run(
    ast: &Ast,
    [library, items]: [&[Item]; 2],
    entry: Option<&str>,
    profile: Option<Profile>,
    report: &mut Report,
) -> Fallible<Lowered> {
    let syntax_errors = report.count();
    let mut lowerer = Lowerer {
        ast,
        report,
        out: Builder::default(),
        is_checking: true,
        is_dead: false,
        profile: profile.unwrap_or(Profile {
            model: (5, 0),
            ..Profile::default()
        }),
        scopes: scope::Scopes::default(),
        library: library::Library::new(library),
        functions: Vec::new(),
        unchecked: Vec::new(),
        frame: function::Frame::default(),
        callers: Vec::new(),
        flow: flow::Flow::default(),
        changes: vec![false; ast.declarators as usize],
        statics: Vec::new(),
        structs: FxHashMap::default(),
        tables: FxHashMap::default(),
        streams: Vec::new(),
        phase: 0,
        warnings: Vec::new(),
        depth: 0,
        work: 0,
    };
    lowerer.file(items);
    lowerer.report.drop_echoes(syntax_errors);
    lowerer.report.verdict()?;
    lowerer
        .out
        .shader
        .code
        .reserve(ast.expressions.len().min(limits::INSTRUCTIONS));
    let entry = lowerer.entry_point(entry, profile.is_some())?;
    lowerer.report.verdict()?;
    Ok(Lowered {
        shader: lowerer.out.shader,
        profile: lowerer.profile,
        entry,
        warnings: lowerer.warnings,
    })
}

impl Lowerer<'_> {
    /// What goes wrong in a built-in function is shown where it is called.
    fn visible(&self, at: At) -> At {
        if at.file == At::BUILT_IN {
            self.out.origin.at
        } else {
            at
        }
    }

    fn error(&mut self, at: At, message: impl Into<String>) -> Reported {
        self.report.error(self.visible(at), message)
    }

    fn limit(&mut self, at: At, what: &str, most: usize) -> Reported {
        self.report.limit(self.visible(at), what, most)
    }

    /// Says where the next instructions come from. Those of an included file keep the place that calls them.
    fn locate(&mut self, at: At) {
        self.out.origin.at = self.visible(at);
        if at.file == At::MAIN {
            self.out.origin.span = at.span;
        }
    }

    fn warn(&mut self, warning: Finding) {
        if !self.warnings.iter().any(|other| other.same_as(&warning))
            && self.warnings.len() < limits::ERRORS
        {
            self.warnings.push(warning);
        }
    }

    fn spend(&mut self, work: usize, at: At) -> Fallible<()> {
        self.work += work;
        if self.work > limits::WORK {
            return Err(self.limit(
                at,
                "this shader takes too much work once its functions are inlined",
                limits::WORK,
            ));
        }
        if self
            .out
            .shader
            .code
            .len()
            .max(self.out.shader.temps as usize)
            > limits::INSTRUCTIONS
        {
            return Err(self.limit(
                at,
                "inlining functions makes too many instructions",
                limits::INSTRUCTIONS,
            ));
        }
        if self.report.is_stopped() {
            Err(Reported)
        } else {
            Ok(())
        }
    }

    /// Goes one level down. The caller comes up again with `self.depth -= 1`.
    fn descend(&mut self, at: At) -> Fallible<()> {
        const WORK_OF_A_NODE: usize = 8;
        self.spend(WORK_OF_A_NODE, at)?;
        if self.depth == limits::INLINE_DEPTH {
            return Err(self.limit(
                at,
                "calls, statements and expressions are nested too deeply",
                limits::INLINE_DEPTH,
            ));
        }
        self.depth += 1;
        Ok(())
    }

    /// Accounts for handling a whole value of this type, which must fit a thread's registers.
    fn admit(&mut self, ty: &Type, at: At) -> Fallible<()> {
        if let Type::Numeric(_) = ty {
            return self.spend(2 * (ty.words() + 1) as usize, at);
        }
        if matches!(ty, Type::Array(array) if array.length == 0) {
            return Err(self.error(at, "an unbounded array can only be indexed"));
        }
        if ty.words() > limits::REGISTERS * 4 {
            return Err(self.limit(
                at,
                &format!("a `{ty}` has too many words to be a value"),
                limits::REGISTERS as usize * 4,
            ));
        }
        self.spend(2 * (ty.words() + ty.summary().parts) as usize, at)
    }
}
