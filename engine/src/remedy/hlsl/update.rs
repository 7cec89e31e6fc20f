//! Finds the statements of a load-modify-store, from its store.

use super::expression::{
    Assignment, Shape, as_operand, has_effect, may_write, mentions, names, occurrences, shape,
};
use super::form::{Derived, Form};
use super::statements::{Kind, StatementId, Statements};
use super::tokens::tokens;

/// How many statements may lie between the load and the store.
const MAX_DISTANCE: usize = 64;

/// One word of memory, as the source names it.
pub enum Word<'a> {
    /// `count[0]`, `cells[i].hits` or a groupshared variable.
    Element(&'a str),
    Raw {
        buffer: &'a str,
        offset: &'a str,
    },
}

impl Word<'_> {
    pub fn load(&self) -> String {
        match self {
            Word::Element(element) => (*element).to_owned(),
            Word::Raw { buffer, offset } => format!("{buffer}.Load({offset})"),
        }
    }

    /// The statement that calls an `Interlocked` function on it.
    pub fn atomic(&self, function: &str, arguments: &[&str]) -> String {
        let arguments = arguments.join(", ");
        match self {
            Word::Element(element) => format!("{function}({element}, {arguments});"),
            Word::Raw { buffer, offset } => format!("{buffer}.{function}({offset}, {arguments});"),
        }
    }
}

/// The word that a statement stores to, and the value.
pub fn read_store(statement: &str) -> Option<(Word<'_>, String)> {
    if let Some(assignment) = Assignment::read(statement) {
        let is_store = assignment.declares.is_none();
        return is_store.then_some((Word::Element(assignment.target), assignment.value));
    }
    let Shape::Call { callee, arguments } = shape(statement.strip_suffix(';')?) else {
        return None;
    };
    let buffer = callee.strip_suffix("Store")?.trim_end().strip_suffix('.')?;
    match arguments[..] {
        [offset, value] => Some((Word::Raw { buffer, offset }, value.to_owned())),
        _ => None,
    }
}

/// A statement that gives a variable something made from the load.
pub struct Link<'a> {
    pub id: StatementId,
    pub assignment: Assignment<'a>,
    pub form: Form,
}

pub struct Update<'a> {
    pub word: Word<'a>,
    /// From the load on. Empty where the last statement loads the word itself.
    pub chain: Vec<Link<'a>>,
    /// The other statements between the load and the store.
    pub bystanders: Vec<StatementId>,
    /// The store, or an `if` that tests the old value and holds only the store.
    pub last: StatementId,
    /// What the word holds afterwards.
    pub value: String,
    pub derived: Derived<'a>,
}

impl<'a> Update<'a> {
    pub fn find(statements: &Statements<'a>, store: StatementId) -> Option<Update<'a>> {
        let mut update = Update::seen_from(statements, store)?;
        update.take_in_test(statements);
        if !update.derived.has_variable_in(&update.value) {
            update.forget_load();
        }
        update.derived.is_used_by(&update.value).then_some(update)
    }

    /// A store with the nearest load of its word, whether or not its value uses that.
    pub fn seen_from(statements: &Statements<'a>, store: StatementId) -> Option<Update<'a>> {
        let (word, value) = read_store(statements.text_of(store))?;
        let mut update = Update {
            derived: Derived {
                load: word.load(),
                variables: Vec::new(),
            },
            word,
            chain: Vec::new(),
            bystanders: Vec::new(),
            last: store,
            value,
        };
        let is_followed = update.follow_load(statements).is_some();
        // The store must reach the word that was loaded.
        let load = &update.derived.load;
        if has_effect(load) {
            return None;
        }
        if !is_followed
            || update.derived.has_variable_in(load)
            || update.is_disturbed(statements, load)
        {
            update.forget_load();
        }
        Some(update)
    }

    /// The statements of the same block that load the word shortly before the update does, in the order of the text.
    pub fn earlier_readers(&self, statements: &Statements, operand: &str) -> Vec<StatementId> {
        let load = &self.derived.load;
        if !self.chain.is_empty() || has_effect(operand) {
            return Vec::new();
        }
        let is_in_between = |&id: &StatementId| {
            let text = statements.text_of(id);
            let mut needed = names(load).into_iter().chain(names(operand));
            statements[id].parent == statements[self.last].parent
                && !may_jump(text)
                && !text.contains("MemoryBarrier")
                && !needed.any(|name| may_write(text, name))
        };
        let earlier = earlier_statements(statements, self.last).into_iter();
        let mut readers: Vec<StatementId> = earlier.take_while(is_in_between).collect();
        readers.retain(|&id| mentions(statements.text_of(id), load));
        readers.reverse();
        readers
    }

    /// Follows the nearest load into a variable, if there is one, through the statements up to the store.
    fn follow_load(&mut self, statements: &Statements<'a>) -> Option<()> {
        let earlier = earlier_statements(statements, self.last);
        let to_variable = |id: StatementId| {
            Assignment::read(statements.text_of(id))
                .filter(|it| statements[id].kind == Kind::Simple && names(it.target) == [it.target])
        };
        let loads = |&id: &StatementId| {
            to_variable(id).is_some_and(|it| mentions(&it.value, &self.derived.load))
        };
        let Some(distance) = earlier.iter().position(loads) else {
            return Some(());
        };
        for &id in earlier[..=distance].iter().rev() {
            let Some(assignment) = to_variable(id).filter(|it| self.derived.is_used_by(&it.value))
            else {
                let text = statements.text_of(id);
                if self
                    .derived
                    .variables
                    .iter()
                    .any(|(name, _)| may_write(text, name))
                {
                    return None;
                }
                self.bystanders.push(id);
                continue;
            };
            let name = assignment.target;
            let adds_to_earlier_value =
                mentions(&assignment.value, name) && !self.derived.has_variable_in(name);
            if adds_to_earlier_value {
                return None;
            }
            let form = match assignment.declares {
                None
                | Some(
                    "uint" | "int" | "dword" | "uint32_t" | "int32_t" | "uint64_t" | "int64_t",
                ) => self.derived.form(&assignment.value),
                Some(_) => Form::Other,
            };
            self.derived.variables.push((name, form.clone()));
            self.chain.push(Link {
                id,
                assignment,
                form,
            });
        }
        Some(())
    }

    /// Reads `if (test) word = value;` as `word = test ? value : word;` where the test looks at the old value.
    fn take_in_test(&mut self, statements: &Statements<'a>) {
        let Some(guard) = lone_guard(statements, self.last) else {
            return;
        };
        let test = &statements.text[statements[guard].head.clone()];
        if self.derived.is_used_by(test) {
            let load = &self.derived.load;
            self.value = format!(
                "{} ? {} : {load}",
                as_operand(test),
                as_operand(&self.value)
            );
            self.last = guard;
        }
    }

    /// Leaves only the last statement in the update.
    fn forget_load(&mut self) {
        self.chain.clear();
        self.bystanders.clear();
        self.derived.variables.clear();
    }

    /// Whether a statement between the load and the store may change something that a text names.
    pub fn is_disturbed(&self, statements: &Statements, text: &str) -> bool {
        self.is_disturbed_after(statements, text, 0)
    }

    /// As [`Update::is_disturbed`], for the statements past a byte.
    pub fn is_disturbed_after(&self, statements: &Statements, text: &str, byte: usize) -> bool {
        let mut later = self
            .bystanders
            .iter()
            .filter(|&&id| statements[id].range.start > byte);
        later.any(|&id| {
            names(text)
                .iter()
                .any(|name| may_write(statements.text_of(id), name))
        })
    }

    /// Whether anything but the update itself reads one of its variables.
    pub fn has_other_readers(&self, statements: &Statements) -> bool {
        let own = self.chain.iter().map(|link| link.id).chain([self.last]);
        let own: Vec<_> = own.map(|id| statements[id].range.clone()).collect();
        self.chain.iter().any(|link| {
            let name = link.assignment.target;
            let is_declaration =
                |it: &&Link| it.assignment.target == name && it.assignment.declares.is_some();
            // A variable that is declared elsewhere may be a parameter or a global.
            let Some(declaration) = self.chain.iter().find(is_declaration) else {
                return true;
            };
            let start = statements[declaration.id].range.start;
            let block = statements[declaration.id].parent.unwrap_or(declaration.id);
            let uses = occurrences(&statements.text[start..statements[block].range.end], name);
            uses.iter()
                .any(|found| !own.iter().any(|own| own.contains(&(start + found.start))))
        })
    }

    /// Whether a statement between the load and the store uses one of the update's variables.
    pub fn is_read_before_store(&self, statements: &Statements) -> bool {
        self.bystanders.iter().any(|&id| {
            let text = statements.text_of(id);
            let only_declares =
                matches!(tokens(text)[..], [kind, name, _] if kind.is_name() && name.is_name());
            self.derived.has_variable_in(text) && (!only_declares || may_jump(text))
        })
    }

    /// Whether every thread that loads goes on to the last statement.
    pub fn always_stores(&self, statements: &Statements) -> bool {
        let jumps = |&id: &StatementId| may_jump(statements.text_of(id));
        let is_beside_last =
            |link: &Link| statements[link.id].parent == statements[self.last].parent;
        self.chain.iter().all(is_beside_last) && !self.bystanders.iter().any(jumps)
    }
}

fn may_jump(code: &str) -> bool {
    let is_jump = |word: &&str| matches!(*word, "return" | "break" | "continue" | "discard");
    names(code).iter().any(is_jump)
}

/// The `if` without an `else` that holds this statement and nothing more.
pub fn lone_guard(statements: &Statements, id: StatementId) -> Option<StatementId> {
    let outer = statements.ancestry(id).skip(1).take(2);
    let mut alone = outer.take_while(|&outer| statements[outer].children.len() == 1);
    alone
        .find(|&outer| statements[outer].kind != Kind::Block)
        .filter(|&outer| statements[outer].kind == Kind::If)
}

/// The statements that run before this one in the same turn of a loop, nearest first.
fn earlier_statements(statements: &Statements, id: StatementId) -> Vec<StatementId> {
    let mut earlier = Vec::new();
    for inner in statements.ancestry(id) {
        let Some(outer) = statements[inner].parent.map(|outer| &statements[outer]) else {
            break;
        };
        match outer.kind {
            Kind::Block => {
                let siblings = outer.children.iter().rev();
                earlier.extend(siblings.skip_while(|&&sibling| sibling != inner).skip(1));
            }
            Kind::If => {}
            _ => break,
        }
    }
    let is_before_label = |&id: &StatementId| statements[id].kind != Kind::Label;
    earlier
        .into_iter()
        .take_while(is_before_label)
        .take(MAX_DISTANCE)
        .collect()
}
