//! Writes an update with a compare-exchange: once if it tests for one value, and otherwise in a loop.

use super::expression::{
    self, Shape, has_effect, mentions, names, occurrences, shape, substitute, without_brackets,
};
use super::form::Form;
use super::statements::{Kind, StatementId};
use super::update::Update;
use super::writer::Writer;
use crate::remedy::patch::{Change, Replacement};

const COMPARE_EXCHANGE: &str = "InterlockedCompareExchange";

impl Writer<'_> {
    /// For `if (word == free) { word = mine; … }`, whose store is `store`.
    pub fn claim(&self, store: StatementId) -> Option<Change> {
        let statements = self.statements;
        let mut outer = statements.ancestry(store).skip(1).take(2);
        let guard = outer.find(|&id| statements[id].kind == Kind::If)?;
        let taken = *statements[guard].children.first()?;
        let is_first = taken == store || statements[taken].children.first() == Some(&store);
        let update = Update::seen_from(statements, store)?;
        let test = &statements.text[statements[guard].head.clone()];
        let free = update.compared_with(test)?;
        let is_independent = |text: &str| !update.derived.is_used_by(text) && !has_effect(text);
        if !is_first || !is_independent(free) || !is_independent(&update.value) {
            return None;
        }

        let is_alone =
            statements[guard].children.len() == 1 && statements[taken].children.len() <= 1;
        let call = |result: &str| {
            update
                .word
                .atomic(COMPARE_EXCHANGE, &[free, &update.value, result])
        };
        let mut replacements = Vec::new();
        if !update.derived.has_variable_in(test) {
            if is_alone {
                let call = update
                    .word
                    .atomic("InterlockedCompareStore", &[free, &update.value]);
                let replacements = vec![self.replace(guard, &[call])];
                return Some(self.change(replacements, "`InterlockedCompareStore`", store));
            }
            if !statements.is_in_block(guard) {
                return None;
            }
            let original = statements.fresh_name("original");
            let lines = [format!("{} {original};", self.word_type), call(&original)];
            let new_test = substitute(test, &update.derived.load, &original);
            replacements.push(self.insert_before(guard, &lines));
            replacements.push(Replacement::new(statements[guard].head.clone(), new_test));
        } else {
            let [load] = &update.chain[..] else {
                return None;
            };
            let is_beside = statements[load.id].parent == statements[guard].parent;
            if !is_beside || !update.bystanders.is_empty() {
                return None;
            }
            let name = load.assignment.target;
            let mut lines = Vec::from_iter(
                load.assignment
                    .declares
                    .map(|kind| format!("{kind} {name};")),
            );
            lines.push(call(name));
            replacements.push(self.replace(load.id, &lines));
        }
        replacements.push(match (is_alone, taken == store) {
            (true, _) => self.remove(guard),
            (false, true) => self.replace(store, &["{ }".to_owned()]),
            (false, false) => self.remove(store),
        });
        Some(self.change(replacements, &format!("`{COMPARE_EXCHANGE}`"), store))
    }

    /// The first guess is 0, as a plain load would race with the other threads' exchanges.
    pub fn retry_loop(&self, update: &Update) -> Option<Change> {
        let statements = self.statements;
        let is_repeatable = |value: &str| !has_effect(value) && !self.may_call_for_effect(value);
        let can_move = update.chain.iter().all(|link| {
            let value = &link.assignment.value;
            is_repeatable(value)
                && !update.is_disturbed_after(statements, value, statements[link.id].range.start)
        });
        // Variables that are read elsewhere are declared before the loop, and have their values only after it.
        let is_shared = update.has_other_readers(statements);
        let can_share =
            update.always_stores(statements) && !update.is_read_before_store(statements);
        if !can_move || !is_repeatable(&update.value) || (is_shared && !can_share) {
            return None;
        }
        let expected = statements.fresh_name("expected");
        let found = statements.fresh_name("found");
        let with_guess = |text: &str| substitute(text, &update.derived.load, &expected);
        let mut body = vec![format!("{expected} = {found};")];
        let mut lines = Vec::new();
        for link in &update.chain {
            let mut statement = statements.text_of(link.id);
            if let Some(kind) = link.assignment.declares.filter(|_| is_shared) {
                let name = link.assignment.target;
                lines.push(format!("{kind} {name};"));
                statement = &statement[occurrences(statement, name).first()?.start..];
            }
            body.push(with_guess(statement));
        }
        let arguments = [expected.as_str(), &with_guess(&update.value), &found];
        // A float is compared by its bits, or a NaN would never equal itself.
        let (function, has_changed) = match self.word_type {
            "float" => (
                format!("{COMPARE_EXCHANGE}FloatBitwise"),
                format!("asuint({found}) != asuint({expected})"),
            ),
            _ => (
                COMPARE_EXCHANGE.to_owned(),
                format!("{found} != {expected}"),
            ),
        };
        body.push(update.word.atomic(&function, &arguments));

        let indent = self.indent_unit(update.last);
        lines.push(format!("{} {expected}, {found} = 0;", self.word_type));
        lines.push("[allow_uav_condition] do {".to_owned());
        lines.extend(body.iter().map(|line| format!("{indent}{line}")));
        lines.push(format!("}} while ({has_changed});"));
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
}

impl Update<'_> {
    /// The value that a test asks the old one to equal.
    fn compared_with<'t>(&self, test: &'t str) -> Option<&'t str> {
        let test = without_brackets(test);
        let is_old = |text: &str| self.derived.form(text) == Form::Old;
        match shape(test) {
            Shape::Binary {
                left,
                operator: "==",
                right,
            } if is_old(left) => Some(right),
            Shape::Binary {
                left,
                operator: "==",
                right,
            } if is_old(right) => Some(left),
            Shape::Other if test.strip_prefix('!').is_some_and(is_old) => Some("0"),
            _ => None,
        }
    }
}
