//! What names mean: locals from the innermost block outwards, then members, then namespaces from the innermost.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ast::Ident;
use crate::ir::Op;
use crate::lexer::Name;
use crate::lower::context::Context;
use crate::lower::data::place::Place;

use crate::report::{At, Reported};
use crate::types::{Struct, Type};

#[derive(Clone)]
pub enum Symbol {
    Variable(Rc<Place>),
    /// By its index in `Lowerer::statics`.
    Static(usize),
    Type(Type),
    /// By its index in `Functions`.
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
    pub visibility: Visibility,
}

/// What the code being walked can see.
#[derive(Default)]
pub struct Visibility {
    pub view: Viewpoint,
    /// Where the locals of the present function begin.
    pub floor: usize,
    pub is_in_function: bool,
    pub is_in_loop_head: bool,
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
        for local in &mut self.locals[first..] {
            local.is_counter = true;
        }
    }

    /// Makes the global that means `old` mean `new`, even to the functions that are already declared.
    pub fn redirect(&mut self, old: &Rc<Place>, new: &Symbol) {
        for global in self.globals.values_mut().flatten() {
            if matches!(&global.symbol, Symbol::Variable(place) if Rc::ptr_eq(place, old)) {
                global.symbol = new.clone();
            }
        }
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

impl Scopes {
    /// The methods of this name in a struct, or else in the nearest of its bases that has any.
    pub fn methods(&self, owner: &Rc<Struct>, name: &str) -> Vec<Symbol> {
        let owners = std::iter::successors(Some(owner), |owner| owner.base.as_ref());
        let own = |owner: &Rc<Struct>| -> Vec<Symbol> {
            self.qualified(&format!("{}::{name}", owner.name))
                .filter(|symbol| is_function(symbol))
                .cloned()
                .collect()
        };
        owners
            .map(own)
            .find(|methods| !methods.is_empty())
            .unwrap_or_default()
    }

    /// The functions of a name with its namespaces.
    pub fn overloads(&self, name: &str) -> Vec<usize> {
        self.qualified(name).filter_map(function_index).collect()
    }

    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint {
            horizon: self.visibility.view.horizon.or(Some(self.declared)),
            ..self.visibility.view.clone()
        }
    }

    /// The name with the present namespace.
    pub fn qualify(&self, name: &Name) -> Name {
        if self.visibility.view.namespace.is_empty() {
            name.clone()
        } else {
            format!("{}{name}", self.visibility.view.namespace).into()
        }
    }

    pub fn enter_block(&mut self, cx: &mut Context) -> Outer {
        let block = std::mem::replace(&mut self.block, self.locals.len());
        Outer {
            block,
            variables: cx.out.shader.variables.len(),
        }
    }

    pub fn leave_block(&mut self, cx: &mut Context, outer: Outer) {
        while self.locals.len() > self.block
            && let Some(local) = self.locals.pop()
        {
            match local.shadows {
                Some(earlier) => self.latest.insert(local.name.name, earlier),
                None => self.latest.remove(&local.name.name),
            };
        }
        self.block = outer.block;
        if cx.out.shader.variables.len() > outer.variables {
            cx.flow.forget_variables(outer.variables as u32);
            cx.out.emit(Op::Leave(outer.variables as u32), Vec::new());
        }
    }

    /// Declares a name in the innermost block, or outside functions in the present namespace.
    pub fn declare(&mut self, cx: &mut Context, name: &Ident, symbol: Symbol) {
        if name.name.is_empty() {
            return;
        }
        if !self.visibility.is_in_function {
            return self.declare_global(cx, name, symbol);
        }
        let shadows = self.latest.insert(name.name.clone(), self.locals.len());
        let rival = shadows
            .filter(|&index| index >= self.block)
            .map(|index| &self.locals[index]);
        if let Some(first) = rival
            .filter(|rival| !rival.is_counter && !self.visibility.is_in_loop_head)
            .map(|rival| rival.name.at)
        {
            cx.declared_twice(name, first);
        }
        self.locals.push(Local {
            name: name.clone(),
            symbol,
            shadows,
            is_counter: false,
        });
    }

    pub fn declare_global(&mut self, cx: &mut Context, name: &Ident, symbol: Symbol) {
        let qualified = self.qualify(&name.name);
        let meanings = self.globals.entry(qualified).or_default();
        let clashes = |other: &&Global| match (&other.symbol, &symbol) {
            (Symbol::Type(earlier), Symbol::Type(later)) => earlier != later,
            (Symbol::Variable(_) | Symbol::Static(_), Symbol::Variable(_) | Symbol::Static(_)) => {
                true
            }
            _ => false,
        };
        if let Some(first) = meanings.iter().find(clashes).map(|first| first.at) {
            cx.declared_twice(name, first);
        } else if meanings.len() < 2 * crate::limits::PARAMETERS {
            meanings.push(Global {
                symbol,
                at: name.at,
                order: self.declared,
            });
            self.declared += 1;
        }
    }

    /// The innermost local of this name that is of the wanted sort.
    pub fn find_local(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Option<Symbol> {
        let chain = std::iter::successors(self.latest.get(name).copied(), |&index| {
            self.locals[index].shadows
        });
        let seen = chain
            .take_while(|&index| index >= self.visibility.floor)
            .filter(|index| !self.hidden.contains(index));
        seen.map(|index| &self.locals[index].symbol)
            .find(|symbol| wanted(symbol))
            .cloned()
    }

    /// The meanings of the wanted sort in the innermost namespace that has any.
    pub fn find_globals(
        &self,
        name: &str,
        wanted: fn(&Symbol) -> bool,
    ) -> impl Iterator<Item = &Symbol> {
        let horizon = self.visibility.view.horizon.unwrap_or(u32::MAX);
        let is_meant = move |global: &&Global| global.order < horizon && wanted(&global.symbol);
        let (mut namespace, name) = name
            .strip_prefix("::")
            .map_or((&*self.visibility.view.namespace, name), |name| ("", name));
        loop {
            let joined = if namespace.is_empty() {
                None
            } else {
                Some([namespace, name].concat())
            };
            let meanings = self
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

    pub fn find_global(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Option<Symbol> {
        self.find_globals(name, wanted).last().cloned()
    }

    pub fn find(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Option<Symbol> {
        self.find_local(name, wanted)
            .or_else(|| self.find_global(name, wanted))
    }

    /// Adds to the latest error the nearest name of the wanted sort, or of `others`.
    pub fn suggest_name(
        &mut self,
        cx: &mut Context,
        typed: &str,
        wanted: fn(&Symbol) -> bool,
        others: &[&str],
    ) -> Reported {
        let locals = self.locals[self.visibility.floor..]
            .iter()
            .rev()
            .filter(|local| wanted(&local.symbol));
        let globals = self
            .globals
            .iter()
            .filter(|(_, meanings)| meanings.iter().any(|global| wanted(&global.symbol)));
        let names = locals
            .map(|local| &*local.name.name)
            .chain(globals.map(|(name, _)| &**name));
        const MOST: usize = 4096;
        cx.report.suggest(
            typed,
            &names
                .take(MOST)
                .chain(others.iter().copied())
                .collect::<Vec<_>>(),
        )
    }
}
