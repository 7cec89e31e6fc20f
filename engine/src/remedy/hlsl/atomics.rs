//! Writes a load-modify-store as the `Interlocked` call that does the same.

use super::expression::{
    self, Assignment, find_step, has_effect, mentions, occurrences, substitute,
};
use super::form::{Form, Operator};
use super::statements::{Kind, StatementId, Statements};
use super::update::{Update, Word};
use super::writer::Writer;
use crate::remedy::patch::{Change, Replacement, Text};
use crate::remedy::stores::{Rewrites, Store};

pub fn rewrites(statements: &Statements, text: &Text, store: &Store) -> Option<Rewrites> {
    let id = statements.at(store.at)?;
    let (word_type, width) = store.stored_type()?;
    let writer = Writer {
        statements,
        text,
        word_type,
    };
    let is_simple = statements[id].kind == Kind::Simple;
    let update = is_simple.then(|| Update::find(statements, id)).flatten();
    let retry_loop = || writer.retry_loop(update.as_ref()?);
    let has_float_exchange = store.program.profile.model >= (6, 6);
    let (atomic, retry_loop) = match (word_type, width) {
        ("float", 1) if has_float_exchange => (None, retry_loop()),
        ("float", _) => return None,
        (_, 1) => {
            let atomic = writer.inner_step(id, &store.resource);
            let atomic = atomic.or_else(|| writer.one_call(update.as_ref()?));
            (atomic.or_else(|| writer.claim(id)), retry_loop())
        }
        _ => (
            writer.call_for_each_component(update.as_ref()?, width),
            None,
        ),
    };
    Some(Rewrites { atomic, retry_loop })
}

impl Writer<'_> {
    fn one_call(&self, update: &Update) -> Option<Change> {
        let Form::Combined(operator, operand) = update.derived.form(&update.value) else {
            return None;
        };
        let function = operator.function();
        let last = &self.statements[update.last];
        // A test and a store each evaluated the operand, and the call does it once.
        if last.kind == Kind::If && has_effect(&operand) {
            return None;
        }
        let replacements =
            if let Some(replacements) = self.call_before_readers(update, &function, &operand) {
                replacements
            } else if update.has_other_readers(self.statements) {
                self.call_with_result(update, &function, &operand)?
            } else {
                let first_use = update.chain.iter().find(|link| link.form != Form::Old);
                let first_use = first_use.map_or(last, |link| &self.statements[link.id]);
                if update.is_disturbed_after(self.statements, &operand, first_use.range.start) {
                    return None;
                }
                let call = update.word.atomic(&function, &[&operand]);
                self.in_place_of(update, &[call])
            };
        Some(self.change(replacements, &format!("`{function}`"), update.last))
    }

    /// For `list[count[0]] = item; count[0]++;`, where the earlier loads get the atomic's result.
    fn call_before_readers(
        &self,
        update: &Update,
        function: &str,
        operand: &str,
    ) -> Option<Vec<Replacement>> {
        let statements = self.statements;
        let load = &update.derived.load;
        let readers = update.earlier_readers(statements, operand);
        let (&first, later) = readers.split_first()?;
        let plain_load = Assignment::read(statements.text_of(first)).filter(|it| {
            later.is_empty()
                && it.declares == Some(self.word_type)
                && expression::is_same(&it.value, load)
        });
        let result = plain_load.as_ref().map_or_else(
            || statements.fresh_name("original"),
            |it| it.target.to_owned(),
        );
        let lines = [
            format!("{} {result};", self.word_type),
            update.word.atomic(function, &[operand, &result]),
        ];
        if plain_load.is_some() {
            return Some(vec![self.replace(first, &lines), self.remove(update.last)]);
        }
        let mut replacements = vec![self.insert_before(first, &lines), self.remove(update.last)];
        for reader in readers {
            let start = statements[reader].range.start;
            for found in occurrences(statements.text_of(reader), load) {
                replacements.push(Replacement::new(
                    start + found.start..start + found.end,
                    &result,
                ));
            }
        }
        Some(replacements)
    }

    /// An atomic changes one word, and these operators treat each component of a vector by itself.
    fn call_for_each_component(&self, update: &Update, width: u32) -> Option<Change> {
        let (Word::Element(element), Form::Combined(operator, operand)) =
            (&update.word, update.derived.form(&update.value))
        else {
            return None;
        };
        let last_member = element.rsplit_once('.').map_or("", |(_, member)| member);
        let is_swizzled =
            !last_member.is_empty() && last_member.chars().all(|c| "xyzwrgba".contains(c));
        if is_swizzled
            || update.has_other_readers(self.statements)
            || update.is_disturbed(self.statements, &operand)
        {
            return None;
        }
        let function = operator.function();
        let name = self.statements.fresh_name("amount");
        let mut lines = vec![format!("{}{width} {name} = {operand};", self.word_type)];
        for component in "xyzw".chars().take(width as usize) {
            lines.push(format!(
                "{function}({element}.{component}, {name}.{component});"
            ));
        }
        Some(self.change(
            self.in_place_of(update, &lines),
            &format!("`{function}` on each component"),
            update.last,
        ))
    }

    /// The variable that was loaded gets the atomic's result.
    fn call_with_result(
        &self,
        update: &Update,
        function: &str,
        operand: &str,
    ) -> Option<Vec<Replacement>> {
        let statements = self.statements;
        let (first, rest) = update.chain.split_first()?;
        let loads_again = rest
            .iter()
            .any(|link| mentions(&link.assignment.value, &update.derived.load));
        if loads_again || !update.always_stores(statements) || has_effect(operand) {
            return None;
        }
        let is_plain_load = first.form == Form::Old;
        let (declares, result) = if is_plain_load {
            (
                first.assignment.declares,
                first.assignment.target.to_owned(),
            )
        } else {
            (Some(self.word_type), statements.fresh_name("original"))
        };
        let mut lines = Vec::from_iter(declares.map(|kind| format!("{kind} {result};")));
        lines.push(update.word.atomic(function, &[operand, &result]));
        if !is_plain_load {
            lines.push(substitute(
                statements.text_of(first.id),
                &update.derived.load,
                &result,
            ));
        }

        if !update.is_disturbed(statements, operand) {
            return Some(vec![
                self.replace(first.id, &lines),
                self.remove(update.last),
            ]);
        }
        // The operand is not ready at the load, so the load waits for it.
        let can_wait = is_plain_load && rest.is_empty() && !update.is_read_before_store(statements);
        can_wait.then(|| self.in_place_of(update, &lines))
    }

    /// For `slot = count[0]++;` and `list[count[0]++] = item;`.
    fn inner_step(&self, id: StatementId, resource: &str) -> Option<Change> {
        let whole = &self.statements[id];
        let statement = self.statements.text_of(id);
        let evaluated_once = match whole.kind {
            Kind::Simple => statement,
            Kind::If | Kind::Switch => &statement[..whole.head.end - whole.range.start],
            _ => return None,
        };
        let step = find_step(evaluated_once, resource)?;
        let before = &statement[..step.range.start];
        let after = &statement[step.range.end..];
        let is_whole_statement = before.is_empty() && after.trim() == ";";
        let may_be_skipped = ["&&", "||", "?"]
            .iter()
            .any(|operator| mentions(before, operator));
        if is_whole_statement || may_be_skipped {
            return None;
        }
        let function = Operator::Add.function();
        let amount = if step.operator == "++" { "1" } else { "-1" };
        let call = |result: &str| Word::Element(step.target).atomic(&function, &[amount, result]);
        let declaration = Assignment::read(statement)
            .filter(|it| {
                !step.is_prefix && expression::is_same(&it.value, &statement[step.range.clone()])
            })
            .filter(|it| it.declares == Some(self.word_type));
        let lines = match declaration {
            Some(it) => vec![
                format!("{} {};", self.word_type, it.target),
                call(it.target),
            ],
            None => {
                let original = self.statements.fresh_name("original");
                let value = match step.is_prefix {
                    true => format!("({original} {} 1)", &step.operator[..1]),
                    false => original.clone(),
                };
                vec![
                    format!("{} {original};", self.word_type),
                    call(&original),
                    format!("{before}{value}{after}"),
                ]
            }
        };
        Some(self.change(vec![self.replace(id, &lines)], &format!("`{function}`"), id))
    }
}
