//! What names mean: locals from the innermost block outwards, then members, then namespaces from the innermost.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ast::{self, Ident};
use crate::ir::Op;
use crate::lexer::Name;
use crate::limits;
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
    /// By their index in `Templates`.
    FunctionTemplate(usize),
    TypeTemplate(usize),
    /// Its declaration was wrong, so its uses are not reported.
    Broken,
}

pub type Symbols = SmallVec<[Symbol; 1]>;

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
    usings: Vec<Using>,
}

/// A namespace that is searched for the names that are found nowhere else.
#[derive(PartialEq)]
struct Using {
    /// Where the `using` stands.
    within: Name,
    namespace: String,
    /// The one name that a declaration brings in.
    only: Option<String>,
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

impl Viewpoint {
    /// An instance of a template is a namespace whose name has the arguments in angle brackets.
    pub fn is_in_template(&self) -> bool {
        self.namespace.contains('<')
    }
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
    matches!(
        symbol,
        Symbol::Function(_) | Symbol::FunctionTemplate(_) | Symbol::Broken
    )
}

pub fn is_type_template(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::TypeTemplate(_))
}

pub fn function_index(symbol: &Symbol) -> Option<usize> {
    if let Symbol::Function(index) = symbol {
        Some(*index)
    } else {
        None
    }
}

impl Scopes {
    /// The methods, static members or types of this name in a struct, or else in the nearest of its bases that has any.
    pub fn members(&self, owner: &Rc<Struct>, name: &str, wanted: fn(&Symbol) -> bool) -> Symbols {
        let owners = std::iter::successors(Some(owner), |owner| owner.base.as_ref());
        let own = |owner: &Rc<Struct>| -> Symbols {
            self.qualified(&format!("{}::{name}", owner.name))
                .filter(|symbol| wanted(symbol))
                .cloned()
                .collect()
        };
        owners
            .map(own)
            .find(|members| !members.is_empty())
            .unwrap_or_default()
    }

    pub fn add_using(&mut self, cx: &mut Context, written: &ast::Using) {
        let path = &*written.path.name;
        let (namespace, only) = match path.rsplit_once("::") {
            Some((namespace, name)) if !written.is_namespace => (namespace, Some(name.to_owned())),
            _ => (path, None),
        };
        let using = Using {
            within: self.visibility.view.namespace.clone(),
            namespace: namespace.to_owned(),
            only,
        };
        if self.usings.contains(&using) {
            return;
        }
        if self.usings.len() == limits::USINGS {
            cx.limit(
                written.path.at,
                "this file has too many `using`s",
                limits::USINGS,
            );
            return;
        }
        self.usings.push(using);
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
        } else if meanings.len() < 2 * limits::PARAMETERS {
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

    /// The meanings of the wanted sort in the innermost namespace that has any; else in the struct that the path's
    /// head stands for, as in `T::name`; else in the namespaces that `using` names.
    pub fn find_globals(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Symbols {
        const LONGEST_HEAD: usize = 8;
        let found = self.search_outwards(name, wanted);
        if !found.is_empty() {
            return found;
        }
        if let Some((head, member)) = name.rsplit_once("::")
            && head.matches("::").count() < LONGEST_HEAD
            && let Some(Symbol::Type(Type::Struct(owner))) = self.find(head, is_type)
        {
            return self.members(&owner, member, wanted);
        }
        let applies = |using: &&Using| {
            self.visibility.view.namespace.starts_with(&*using.within)
                && using
                    .only
                    .as_ref()
                    .is_none_or(|only| name.split("::").next() == Some(only))
        };
        let usings = self.usings.iter().filter(applies);
        let mut sets = usings
            .map(|using| self.search_outwards(&format!("{}::{name}", using.namespace), wanted));
        sets.find(|found| !found.is_empty()).unwrap_or_default()
    }

    fn search_outwards(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Symbols {
        let horizon = self.visibility.view.horizon.unwrap_or(u32::MAX);
        let (mut namespace, name) = match name.strip_prefix("::") {
            Some(name) => ("", name),
            None => (&*self.visibility.view.namespace, name),
        };
        loop {
            let meanings = if namespace.is_empty() {
                self.globals.get(name)
            } else {
                self.globals.get(&*[namespace, name].concat())
            };
            let visible = meanings
                .into_iter()
                .flatten()
                .filter(|global| global.order < horizon && wanted(&global.symbol));
            let found: Symbols = visible.map(|global| global.symbol.clone()).collect();
            let Some(inner) = namespace.strip_suffix("::").filter(|_| found.is_empty()) else {
                return found;
            };
            namespace = &inner[..inner.rfind("::").map_or(0, |end| end + 2)];
        }
    }

    pub fn find_global(&self, name: &str, wanted: fn(&Symbol) -> bool) -> Option<Symbol> {
        self.find_globals(name, wanted).pop()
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
