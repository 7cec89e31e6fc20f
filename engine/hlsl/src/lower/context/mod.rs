//! What every job writes to: the code so far, the errors and warnings, and the count of work.

pub mod flow;
mod fxc;

use crate::ir::Binding;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

use crate::ast::Ident;
use crate::ir::{Builder, Word};
use crate::limits;
use crate::report::{At, Fallible, Report, Reported};
use crate::types::Type;
use flow::Flow;
use lanewise_program::finding::Finding;
use lanewise_program::program::Profile;

pub struct Context<'a> {
    pub out: Builder,
    pub flow: Flow<'a>,
    pub tables: Tables,
    pub profile: Profile,
    /// Whether this is the first walk.
    pub is_checking: bool,
    /// Whether the code being checked lies under an `if` that is never taken.
    pub is_dead: bool,
    /// For each declarator, whether its variable is written after its declaration.
    pub changes: Vec<bool>,
    /// In a Unity file, the offsets in `$Globals` that some function writes.
    pub written_globals: Option<BTreeSet<u32>>,
    /// The types that descriptors have been taken as, each with its binding.
    pub heap_views: Vec<(Type, u32)>,
    /// Whether a function is being checked, which the entry point may never call.
    pub is_in_unreached_code: bool,
    /// The index and line of each write to a component that is chosen at run time.
    chosen_components: Vec<(Word, u32)>,
    pub report: &'a mut Report,
    pub warnings: Vec<Finding>,
    budget: Budget,
}

/// How much of [`limits::INLINE_DEPTH`] and [`limits::WORK`] is used.
#[derive(Default)]
struct Budget {
    depth: usize,
    work: usize,
}

/// The row of the immediate constant buffer at which each table of constants begins.
#[derive(Default)]
pub struct Tables(FxHashMap<Vec<u32>, u32>);

impl Tables {
    /// Appends the words to `rows` unless they are there already. `None` if there is no room.
    pub fn row_of(&mut self, words: Vec<u32>, rows: &mut Vec<[u32; 4]>) -> Option<u32> {
        if let Some(&row) = self.0.get(&words) {
            return Some(row);
        }
        if rows.len() + words.len() / 4 > limits::REGISTERS as usize {
            return None;
        }
        let row = rows.len() as u32;
        rows.extend(words.as_chunks::<4>().0);
        self.0.insert(words, row);
        Some(row)
    }
}

impl<'a> Context<'a> {
    pub fn new(profile: Profile, declarators: u32, report: &'a mut Report) -> Context<'a> {
        Context {
            out: Builder::default(),
            flow: Flow::default(),
            tables: Tables::default(),
            profile,
            is_checking: true,
            is_dead: false,
            changes: vec![false; declarators as usize],
            written_globals: None,
            heap_views: Vec::new(),
            is_in_unreached_code: false,
            chosen_components: Vec::new(),
            report,
            warnings: Vec::new(),
            budget: Budget::default(),
        }
    }

    pub fn no_method(&mut self, ty: &Type, name: &Ident) -> Reported {
        self.error(name.at, format!("`{ty}` has no method `{}`", name.name))
    }

    pub fn wrong_count(&mut self, name: &Ident, wanted: &str, given: usize, at: At) -> Reported {
        self.error(at, format!("`{}` takes {wanted}, not {given}", name.name))
    }

    /// What goes wrong in a built-in function is shown where it is called.
    fn visible(&self, at: At) -> At {
        if at.file == At::BUILT_IN {
            self.out.origin.at
        } else {
            at
        }
    }

    pub fn error(&mut self, at: At, message: impl Into<String>) -> Reported {
        self.report.error(self.visible(at), message)
    }

    pub fn limit(&mut self, at: At, what: &str, most: usize) -> Reported {
        self.report.limit(self.visible(at), what, most)
    }

    pub fn is_model_6(&self) -> bool {
        self.report.is_model_6()
    }

    /// Refuses `what` in Shader Model 5. With no profile, the source is then compiled again as Shader Model 6.
    pub fn require_model_6(&mut self, at: At, what: &str) -> Fallible<()> {
        self.report.require_model_6(self.visible(at), what)
    }

    /// Gives up on a part of Shader Model 6 that Lanewise lacks. That is an error only where the entry point reaches it.
    pub fn unsimulated(&mut self, at: At, what: &str) -> Reported {
        if self.require_model_6(at, what).is_err() || self.is_in_unreached_code || self.is_dead {
            return Reported;
        }
        self.error(at, format!("Lanewise does not simulate {what}"))
    }

    /// Says where the next instructions come from. Those of an included file keep the place that calls them.
    pub fn locate(&mut self, at: At) {
        self.out.origin.at = self.visible(at);
        if at.file == At::MAIN {
            self.out.origin.span = at.span;
        }
    }

    pub fn warn(&mut self, warning: Finding) {
        if !self.warnings.iter().any(|other| other.same_as(&warning))
            && self.warnings.len() < limits::ERRORS
        {
            self.warnings.push(warning);
        }
    }

    /// Gives its index.
    pub fn add_binding(&mut self, binding: Binding) -> Fallible<u32> {
        let id = self.out.shader.bindings.len();
        if id > limits::RESOURCES {
            return Err(self.limit(
                binding.name.at,
                "this file declares too many resources",
                limits::RESOURCES,
            ));
        }
        self.out.shader.bindings.push(binding);
        Ok(id as u32)
    }

    pub fn spend(&mut self, work: usize, at: At) -> Fallible<()> {
        self.budget.work += work;
        if self.budget.work > limits::WORK {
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

    /// Goes one level down. The caller comes up again with [`Context::ascend`].
    pub fn descend(&mut self, at: At) -> Fallible<()> {
        const WORK_OF_A_NODE: usize = 8;
        self.spend(WORK_OF_A_NODE, at)?;
        if self.budget.depth == limits::INLINE_DEPTH {
            return Err(self.limit(
                at,
                "calls, statements and expressions are nested too deeply",
                limits::INLINE_DEPTH,
            ));
        }
        self.budget.depth += 1;
        Ok(())
    }

    pub fn ascend(&mut self) {
        self.budget.depth -= 1;
    }

    /// Accounts for handling a whole value of this type, which must fit a thread's registers.
    pub fn charge_value(&mut self, ty: &Type, at: At) -> Fallible<()> {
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

    pub fn declared_twice(&mut self, name: &Ident, first: At) -> Reported {
        self.error(name.at, format!("`{}` is declared twice", name.name));
        self.report
            .help(format!("the first is on {}", self.report.describe(first)))
    }
}
