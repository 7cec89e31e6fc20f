//! What names mean: locals from the innermost block outwards, then members, then namespaces from the innermost.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::place::Place;
use crate::ast::Ident;
use crate::ir::Op;
use crate::lexer::Name;
use crate::report::{At, Reported};
use crate::types::Type;

#[derive(Clone)]
pub enum Symbol {
    Variable(Rc<Place>),
    /// By its index in `Lowerer::statics`.
    Static(usize),
    Type(Type),
    /// By its index in `Lowerer::functions`.
    Function(usize),
    /// Its declaration was wrong, so its uses are not reported.
    Broken,
}

struct Global {
    symbol: Symbol,
    at: At,
    /// How many globals were declared before it.
    order: u32,
}

struct Local {
    name: Ident,
    symbol: Symbol,
    /// The earlier local of the same name.
    shadows: Option<usize>,
    /// It was declared in the head of a `for`. As in fxc it outlives the loop, and may be declared again.
    is_counter: bool,
}

#[derive(Default)]
pub struct Scopes {
    /// By name, with namespaces.
    globals: FxHashMap<Name, Vec<Global>>,
    declared: u32,
    locals: Vec<Local>,
    latest: FxHashMap<Name, usize>,
    /// Where the innermost block's locals begin.
    block: usize,
    /// Locals that cannot be seen just now: a loop body's, while a `continue` runs the loop's step.
    pub hidden: Range<usize>,
}

/// The point of the file from which names are looked up.
#[derive(Clone, Default)]
pub struct Viewpoint {
    /// Empty, or ending in `::`.
    pub namespace: Name,
    /// How many globals can be seen; `None` for all so far.
    pub horizon: Option<u32>,
}

/// What to restore when a block ends.
pub struct Outer {
    block: usize,
    variables: usize,
}

impl Scopes {
    pub fn local_count(&self) -> usize {
        self.locals.len()
    }

    /// Marks the locals from `first` on as a loop's counters.
    pub fn mark_counters(&mut self, first: usize) {
        self.locals[first..]
            .iter_mut()
            .for_each(|local| local.is_counter = true);
    }

    /// Every meaning of a name with its namespaces, wherever it is declared.
    pub fn qualified(&self, name: &str) -> impl Iterator<Item = &Symbol> {
        self.globals
            .get(name)
            .into_iter()
            .flatten()
            .map(|global| &global.symbol)
    }
}

impl Lowerer<'_> {
    pub(super) fn viewpoint(&self) -> Viewpoint {
        Viewpoint {
            horizon: self.frame.view.horizon.or(Some(self.scopes.declared)),
            ..self.frame.view.clone()
        }
    }

    /// The name with the present namespace.
    pub(super) fn qualify(&self, name: &Name) -> Name {
        if self.frame.view.namespace.is_empty() {
            name.clone()
        } else {
            format!("{}{name}", self.frame.view.namespace).into()
        }
    }

    pub(super) fn enter_block(&mut self) -> Outer {
        let block = std::mem::replace(&mut self.scopes.block, self.scopes.locals.len());
        Outer {
            block,
            variables: self.out.shader.variables.len(),
        }
    }

    pub(super) fn leave_block(&mut self, outer: Outer) {
        while self.scopes.locals.len() > self.scopes.block
            && let Some(local) = self.scopes.locals.pop()
        {
            match local.shadows {
                Some(earlier) => self.scopes.latest.insert(local.name.name, earlier),
                None => self.scopes.latest.remove(&local.name.name),
            };
        }
        self.scopes.block = outer.block;
        if self.out.shader.variables.len() > outer.variables {
            self.flow.forget_variables(outer.variables as u32);
            self.out.emit(Op::Leave(outer.variables as u32), Vec::new());
        }
    }

    /// Declares a name in the innermost block, or outside functions in the present namespace.
    pub(super) fn declare(&mut self, name: &Ident, symbol: Symbol) {
        if name.name.is_empty() {
            return;
        }
        if self.frame.function.is_none() {
            return self.declare_global(name, symbol);
        }
        let shadows = self
            .scopes
            .latest
            .insert(name.name.clone(), self.scopes.locals.len());
        let rival = shadows
            .filter(|&index| index >= self.scopes.block)
            .map(|index| &self.scopes.locals[index]);
        if let Some(first) = rival
            .filter(|rival| !rival.is_counter && !self.frame.is_in_loop_head)
            .map(|rival| rival.name.at)
        {
            self.declared_twice(name, first);
        }
        self.scopes.locals.push(Local {
            name: name.clone(),
            symbol,
            shadows,
            is_counter: false,
        });
    }

    pub(super) fn declare_global(&mut self, name: &Ident, symbol: Symbol) {
        let meanings = self
            .scopes
            .globals
            .entry(self.qualify(&name.name))
            .or_default();
        let clashes = |other: &&Global| match (&other.symbol, &symbol) {
            (Symbol::Type(earlier), Symbol::Type(later)) => earlier != later,
            (Symbol::Variable(_) | Symbol::Static(_), Symbol::Variable(_) | Symbol::Static(_)) => {
                true
            }
            _ => false,
        };
        if let Some(first) = meanings.iter().find(clashes).map(|first| first.at) {
            self.declared_twice(name, first);
        } else if meanings.len() < 2 * crate::limits::PARAMETERS {
            meanings.push(Global {
                symbol,
                at: name.at,
                order: self.scopes.declared,
            });
            self.scopes.declared += 1;
        }
    }

    pub(super) fn declared_twice(&mut self, name: &Ident, first: At) -> Reported {
        self.error(name.at, format!("`{}` is declared twice", name.name));
        self.report
            .help(format!("the first is on {}", self.report.describe(first)))
    }

    /// The innermost local of this name that is of the wanted sort.
    pub(super) fn find_local(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Option<Symbol> {
        let chain = std::iter::successors(self.scopes.latest.get(name).copied(), |&index| {
            self.scopes.locals[index].shadows
        });
        let seen = chain
            .take_while(|&index| index >= self.frame.floor)
            .filter(|index| !self.scopes.hidden.contains(index));
        seen.map(|index| &self.scopes.locals[index].symbol)
            .find(|symbol| wanted(symbol))
            .cloned()
    }

    /// The meanings of the wanted sort in the innermost namespace that has any.
    pub(super) fn find_globals(
        &self,
        name: &str,
        wanted: fn(&Symbol) -> bool,
    ) -> impl Iterator<Item = &Symbol> {
        let horizon = self.frame.view.horizon.unwrap_or(u32::MAX);
        let is_meant = move |global: &&Global| global.order < horizon && wanted(&global.symbol);
        let (mut namespace, name) = name
            .strip_prefix("::")
            .map_or((&*self.frame.view.namespace, name), |name| ("", name));
        loop {
            let joined = if namespace.is_empty() {
                None
            } else {
                Some([namespace, name].concat())
            };
            let meanings = self
                .scopes
                .globals
                .get(joined.as_deref().unwrap_or(name))
                .map_or(&[][..], Vec::as_slice);
            if namespace.is_empty() || meanings.iter().any(|global| is_meant(&global)) {
                return meanings
                    .iter()
                    .filter(is_meant)
                    .map(|global| &global.symbol);
            }
            namespace = &namespace[..namespace[..namespace.len() - 2]
                .rfind("::")
                .map_or(0, |end| end + 2)];
        }
    }

    pub(super) fn find_global(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Option<Symbol> {
        self.find_globals(name, wanted).last().cloned()
    }

    pub(super) fn find(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Option<Symbol> {
        self.find_local(name, wanted)
            .or_else(|| self.find_global(name, wanted))
    }

    /// Adds to the latest error the nearest name of the wanted sort, or of `others`.
    pub(super) fn suggest_name(
        &mut self,
        typed: &str,
        wanted: fn(&Symbol) -> bool,
        others: &[&str],
    ) -> Reported {
        let locals = self.scopes.locals[self.frame.floor..]
            .iter()
            .rev()
            .filter(|local| wanted(&local.symbol));
        let globals = self
            .scopes
            .globals
            .iter()
            .filter(|(_, meanings)| meanings.iter().any(|global| wanted(&global.symbol)));
        let names = locals
            .map(|local| &*local.name.name)
            .chain(globals.map(|(name, _)| &**name));
        const MOST: usize = 4096;
        self.report.suggest(
            typed,
            &names
                .take(MOST)
                .chain(others.iter().copied())
                .collect::<Vec<_>>(),
        )
    }
}

pub fn is_variable(symbol: &Symbol) -> bool {
    matches!(
        symbol,
        Symbol::Variable(_) | Symbol::Static(_) | Symbol::Broken
    )
}

pub fn is_type(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Type(_) | Symbol::Broken)
}

pub fn is_function(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Function(_) | Symbol::Broken)
}

pub fn function_index(symbol: &Symbol) -> Option<usize> {
    if let Symbol::Function(index) = symbol {
        Some(*index)
    } else {
        None
    }
}
