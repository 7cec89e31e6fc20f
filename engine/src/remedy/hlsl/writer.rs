//! Puts new statements in place of old ones, in the layout of the text around them.

use super::statements::{StatementId, Statements};
use super::tokens::comments;
use super::update::Update;
use crate::remedy::patch::{Change, LINE, Replacement, Text};

pub struct Writer<'a> {
    pub statements: &'a Statements<'a>,
    pub text: &'a Text<'a>,
    /// The type of the word in memory.
    pub word_type: &'a str,
}

impl Writer<'_> {
    pub fn change(&self, replacements: Vec<Replacement>, what: &str, last: StatementId) -> Change {
        Change {
            replacements,
            words: format!("{what} for the update on line {LINE}"),
            at: self.statements[last].range.start,
        }
    }

    /// Takes out the whole update, and puts these lines where it ended.
    pub fn in_place_of(&self, update: &Update, lines: &[String]) -> Vec<Replacement> {
        let removals = update.chain.iter().map(|link| self.remove(link.id));
        removals.chain([self.replace(update.last, lines)]).collect()
    }

    pub fn remove(&self, id: StatementId) -> Replacement {
        if comments(self.statements.text_of(id)).next().is_some() {
            return self.replace(id, &[]);
        }
        self.text.removal(self.statements[id].range.clone())
    }

    /// For a statement that stands in a block.
    pub fn insert_before(&self, id: StatementId, lines: &[String]) -> Replacement {
        let start = self.statements[id].range.start;
        let separator = self.text.separator(start);
        Replacement::insertion(start, lines.join(&separator) + &separator)
    }

    /// One level of indentation, as the text has it.
    pub fn indent_unit(&self, id: StatementId) -> &'static str {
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
