//! Parts a statement or a branch in two, so that a barrier fits between its halves in uniform flow.

use super::expression::{
    Assignment, declares, has_effect, may_write, mentions, names, occurrences, substitute,
};
use super::statements::{Kind, StatementId, Statements};
use super::update::{Word, lone_guard, read_store};
use super::writer::Writer;
use crate::remedy::patch::{Change, LINE, Replacement, Text};
use crate::remedy::stores::Store;

/// Parts the loads of other threads' words from the store, as a scan in place needs: `sums[i] += sums[i - step];`.
pub fn statement(statements: &Statements, text: &Text, store: &Store) -> Option<Change> {
    let id = statements
        .at(store.at)
        .filter(|&id| statements[id].kind == Kind::Simple)?;
    let (word, value) = read_store(statements.text_of(id))?;
    let own_word = word.load();
    let reads_other_words = mentions(&substitute(&value, &own_word, ""), &store.resource);
    let whole = lone_guard(statements, id).unwrap_or(id);
    let test = &statements.text[statements[whole].head.clone()];
    // The test is made twice, so the first half must not be able to change its answer.
    let is_test_steady = !has_effect(test) && !mentions(test, &store.resource);
    if !reads_other_words || !is_test_steady || has_effect(&own_word) {
        return None;
    }

    let word_type = store.type_name()?;
    let next = statements.fresh_name("next");
    let write = match word {
        Word::Element(element) => format!("{element} = {next};"),
        Word::Raw { buffer, offset } => format!("{buffer}.Store({offset}, {next});"),
    };
    let lines = if whole == id {
        vec![format!("{word_type} {next} = {value};"), write]
    } else {
        let test = format!("if ({})", test.trim());
        vec![
            format!("{word_type} {next} = 0;"),
            format!("{test} {next} = {value};"),
            format!("{test} {write}"),
        ]
    };
    let writer = Writer {
        statements,
        text,
        word_type: &word_type,
    };
    Some(Change {
        replacements: vec![writer.replace(whole, &lines)],
        words: format!("a variable between the loads and the store of line {LINE}"),
        at: statements[whole].range.start,
    })
}

/// Closes the `if` that holds both of two accesses before the later one, and opens it again.
///
/// `shared` names the memories that threads share, on which a test that is made twice must not depend.
pub fn branch(
    statements: &Statements,
    text: &Text,
    accesses: [usize; 2],
    shared: &[&str],
) -> Option<Change> {
    let [earlier, later] = accesses;
    let holds_earlier = |id: StatementId| statements[id].range.contains(&earlier);
    let outwards = statements.ancestry(statements.at(later)?);
    let second_half = outwards.take_while(|&id| !holds_earlier(id)).last()?;
    let block = statements[second_half].parent?;
    let guard = statements[block].parent?;
    let is_plain_if = statements[guard].kind == Kind::If && statements[guard].children.len() == 1;
    if !is_plain_if || statements[block].kind != Kind::Block || !statements.is_in_block(guard) {
        return None;
    }
    let start = statements[guard].range.start;
    let inside = statements[block].range.start + 1;
    let middle = statements[second_half].range.start;
    let test = &text.all[statements[guard].head.clone()];
    let may_change =
        |name: &&str| shared.contains(name) || may_write(&text.all[inside..middle], name);
    if has_effect(test) || names(test).iter().any(may_change) {
        return None;
    }

    let first_half = statements[block]
        .children
        .iter()
        .take_while(|&&id| id != second_half);
    let first_half: Vec<StatementId> = first_half.copied().collect();
    let mut replacements = Vec::new();
    for &id in &first_half {
        replacements.extend(hoist(statements, text, id, middle)?);
    }
    let last_end = statements[*first_half.last()?].range.end;
    let opening = &text.all[start..inside];
    replacements.push(if text.line_of(last_end) == text.line_of(middle) {
        Replacement::insertion(middle, format!("}} {opening} "))
    } else {
        let indentation = text.indentation(start);
        let line_end = last_end + text.after(last_end).len();
        Replacement::insertion(
            line_end,
            format!("\n{indentation}}}\n{indentation}{opening}"),
        )
    });
    Some(Change {
        replacements,
        words: format!("the `if` of line {LINE} in two halves"),
        at: start,
    })
}

/// Declares before the `if` what a statement of its first half declares and its second half, from `middle`, uses.
fn hoist(
    statements: &Statements,
    text: &Text,
    id: StatementId,
    middle: usize,
) -> Option<Vec<Replacement>> {
    let block = statements[id].parent?;
    let guard = &statements[statements[block].parent?].range;
    let code = statements.text_of(id);
    let is_needed = |name: &&str| mentions(&text.all[middle..guard.end], name);
    let declared = || names(code).into_iter().filter(|name| declares(code, name));
    let is_declaration = statements[id].kind == Kind::Simple && declared().next().is_some();
    let Some(assignment) = Assignment::read(code).filter(|_| is_declaration) else {
        // Several variables in one declaration, or one with no value, are left to the person.
        let is_in_the_way = is_declaration && names(code).iter().skip(1).any(is_needed);
        return (!is_in_the_way).then(Vec::new);
    };
    let name = assignment.target;
    if !is_needed(&name) {
        return Some(Vec::new());
    }
    // In the wider scope, the name must not hide another.
    let function = &statements[statements.ancestry(id).last()?].range;
    let outside = [function.start..guard.start, guard.end..function.end];
    if outside
        .into_iter()
        .any(|part| mentions(&text.all[part], name))
    {
        return None;
    }
    let kind = assignment.declares?;
    let is_built_in = kind.starts_with(|c: char| c.is_ascii_lowercase());
    let zero = if is_built_in {
        "0".to_owned()
    } else {
        format!("({kind})0")
    };
    let declaration = format!("{kind} {name} = {zero};{}", text.separator(guard.start));
    let start = statements[id].range.start;
    let name_start = start + occurrences(code, name).first()?.start;
    Some(vec![
        Replacement::insertion(guard.start, declaration),
        Replacement::new(start..name_start, ""),
    ])
}
