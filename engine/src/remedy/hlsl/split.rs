//! Parts a statement that reads other threads' words of an array from its store to that array, so that a barrier fits
//! between the two. A scan in place needs this: `if (i >= step) sums[i] += sums[i - step];`.

use super::atomics::Writer;
use super::expression::{has_effect, mentions, substitute};
use super::statements::{Kind, Statements};
use super::update::{Word, lone_guard, read_store};
use crate::remedy::patch::{Change, LINE, Text};
use crate::remedy::stores::Store;

pub fn split(statements: &Statements, text: &Text, store: &Store) -> Option<Change> {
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
