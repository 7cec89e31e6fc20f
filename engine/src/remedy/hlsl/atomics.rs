//! Writes a load-modify-store as one `Interlocked` call, or else as a compare-exchange loop.

use super::expression::{self, Assignment, find_step, has_effect, mentions, names, substitute};
use super::form::{Form, Operator};
use super::statements::{Kind, StatementId, Statements};
use super::tokens::comments;
use super::update::{Update, Word};
use crate::remedy::patch::{Change, LINE, Replacement, Text};
use crate::remedy::stores::{Rewrites, Store};

pub fn rewrites(statements: &Statements, text: &Text, store: &Store) -> Option<Rewrites> {
    let id = statements
        .at(store.at)
        .filter(|&id| statements[id].kind == Kind::Simple)?;
    let writer = Writer {
        statements,
        text,
        word_type: store.integer_type()?,
    };
    if let Some(atomic) = writer.inner_step(id, &store.resource) {
        return Some(Rewrites {
            atomic: Some(atomic),
            retry_loop: None,
        });
    }
    let update = Update::find(statements, id)?;
    if has_effect(&update.derived.load) {
        return None;
    }
    Some(Rewrites {
        atomic: writer.one_call(&update),
        retry_loop: writer.retry_loop(&update),
    })
}

pub struct Writer<'a> {
    pub statements: &'a Statements<'a>,
    pub text: &'a Text<'a>,
    /// The type of the word in memory.
    pub word_type: &'a str,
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
        let replacements = if update.has_other_readers(self.statements) {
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
        let is_needed_sooner =
            |&id: &StatementId| update.derived.has_variable_in(statements.text_of(id));
        let can_wait =
            is_plain_load && rest.is_empty() && !update.bystanders.iter().any(is_needed_sooner);
        can_wait.then(|| self.in_place_of(update, &lines))
    }

    /// For `slot = count[0]++;` and `list[count[0]++] = item;`.
    fn inner_step(&self, id: StatementId, resource: &str) -> Option<Change> {
        let statement = self.statements.text_of(id);
        let step = find_step(statement, resource)?;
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

    /// The first guess is 0, as a plain load would race with the other threads' exchanges.
    fn retry_loop(&self, update: &Update) -> Option<Change> {
        let statements = self.statements;
        let is_repeatable = |value: &str| !has_effect(value) && !self.may_call_for_effect(value);
        let can_move = update.chain.iter().all(|link| {
            let value = &link.assignment.value;
            is_repeatable(value)
                && !update.is_disturbed_after(statements, value, statements[link.id].range.start)
        });
        if !can_move || !is_repeatable(&update.value) || update.has_other_readers(statements) {
            return None;
        }
        let expected = statements.fresh_name("expected");
        let found = statements.fresh_name("found");
        let with_guess = |text: &str| substitute(text, &update.derived.load, &expected);
        let mut body = vec![format!("{expected} = {found};")];
        body.extend(
            update
                .chain
                .iter()
                .map(|link| with_guess(statements.text_of(link.id))),
        );
        let arguments = [expected.as_str(), &with_guess(&update.value), &found];
        body.push(update.word.atomic("InterlockedCompareExchange", &arguments));

        let indent = self.indent_unit(update.last);
        let mut lines = vec![
            format!("{} {expected}, {found} = 0;", self.word_type),
            "[allow_uav_condition] do {".to_owned(),
        ];
        lines.extend(body.iter().map(|line| format!("{indent}{line}")));
        lines.push(format!("}} while ({found} != {expected});"));
        Some(self.change(
            self.in_place_of(update, &lines),
            "a compare-exchange loop",
            update.last,
        ))
    }

    /// Whether it calls a function of this file that has an `out` parameter, or writes anything but its own variables.
    fn may_call_for_effect(&self, value: &str) -> bool {
        let statements = self.statements;
        let mut bodies = statements
            .ids()
            .filter(|&id| statements[id].parent.is_none());
        bodies.any(|body| {
            let range = &statements[body].range;
            let start = statements
                .declaration_start(range.start - 1)
                .unwrap_or(range.start);
            let signature = &statements.text[start.min(range.start)..range.start];
            let name = names(signature.split('(').next().unwrap_or_default()).pop();
            if !name.is_some_and(|name| mentions(value, name)) {
                return false;
            }
            let code = statements.text_of(body);
            let whole = &statements.text[start.min(range.start)..range.end];
            let writes_outside =
                |name: &&str| expression::assigns(code, name) && !expression::declares(whole, name);
            mentions(signature, "out")
                || mentions(signature, "inout")
                || code.contains("Interlocked")
                || names(code).iter().any(writes_outside)
        })
    }

    fn change(&self, replacements: Vec<Replacement>, what: &str, last: StatementId) -> Change {
        Change {
            replacements,
            words: format!("{what} for the update on line {LINE}"),
            at: self.statements[last].range.start,
        }
    }

    /// Takes out the whole update, and puts these lines where it ended.
    fn in_place_of(&self, update: &Update, lines: &[String]) -> Vec<Replacement> {
        let removals = update.chain.iter().map(|link| self.remove(link.id));
        removals.chain([self.replace(update.last, lines)]).collect()
    }

    fn remove(&self, id: StatementId) -> Replacement {
        if comments(self.statements.text_of(id)).next().is_some() {
            return self.replace(id, &[]);
        }
        self.text.removal(self.statements[id].range.clone())
    }

    /// One level of indentation, as the text has it.
    fn indent_unit(&self, id: StatementId) -> &'static str {
        let start = self.statements[id].range.start;
        match self.text.indentation(start) {
            _ if !self.text.starts_line(start) => "",
            indentation if indentation.contains('\t') => "\t",
            _ => "    ",
        }
    }

    /// Keeps the statement's comments, and adds braces where several statements take the place of a lone one.
    pub fn replace(&self, id: StatementId, lines: &[String]) -> Replacement {
        let range = self.statements[id].range.clone();
        let indentation = self.text.indentation(range.start);
        let separator = self.text.separator(range.start);
        let mut code = lines.join(&separator);
        if lines.len() > 1 && !self.statements.is_in_block(id) {
            let unit = self.indent_unit(id);
            let inner = lines.join(&format!("{separator}{unit}"));
            code = format!("{{{separator}{unit}{inner}{separator}}}");
        }
        let mut new = String::new();
        for comment in
            comments(self.statements.text_of(id)).filter(|&comment| !code.contains(comment))
        {
            new += &format!("{comment}\n{indentation}");
        }
        Replacement::new(range, new + &code)
    }
}
