//! The statements of each function, as a tree over the text.

use std::ops::Range;

use super::tokens::{Token, after_group, extent, tokens};

/// Anything deeper is left unread, and so unedited.
const MAX_DEPTH: usize = 100;

/// An index into [`Statements::all`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StatementId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It ends with its `;`.
    Simple,
    Block,
    If,
    Loop,
    Switch,
    /// `case 1:` or `default:`.
    Label,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: Kind,
    /// In bytes, with its attributes.
    pub range: Range<usize>,
    /// What stands between the brackets of an `if`, `for`, `while` or `switch`; empty for others.
    pub head: Range<usize>,
    /// `None` for the body of a function.
    pub parent: Option<StatementId>,
    pub children: Vec<StatementId>,
}

pub struct Statements<'a> {
    pub text: &'a str,
    tokens: Vec<Token<'a>>,
    /// In the order of their starts.
    all: Vec<Statement>,
}

impl std::ops::Index<StatementId> for Statements<'_> {
    type Output = Statement;

    fn index(&self, id: StatementId) -> &Statement {
        &self.all[id.0]
    }
}

impl<'a> Statements<'a> {
    pub fn read(text: &'a str) -> Statements<'a> {
        let mut statements = Statements {
            text,
            tokens: tokens(text),
            all: Vec::new(),
        };
        let mut next = 0;
        while next < statements.tokens.len() {
            next = if statements.opens_function(next) {
                statements.statement(next, None, 0)
            } else {
                next + 1
            };
        }
        statements
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = StatementId> + use<> {
        (0..self.all.len()).map(StatementId)
    }

    pub fn text_of(&self, id: StatementId) -> &'a str {
        &self.text[self[id].range.clone()]
    }

    /// The innermost statement that holds a byte.
    pub fn at(&self, byte: usize) -> Option<StatementId> {
        self.ids().rfind(|&id| self[id].range.contains(&byte))
    }

    /// The statement itself, then those that hold it, outwards.
    pub fn ancestry(&self, id: StatementId) -> impl Iterator<Item = StatementId> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    /// Whether another statement can be put beside it with no new braces.
    pub fn is_in_block(&self, id: StatementId) -> bool {
        self[id]
            .parent
            .is_some_and(|parent| self[parent].kind == Kind::Block)
    }

    /// Whether it comes straight after `#else` or `#elif`, and so may be another ending for the statement above.
    pub fn follows_else_directive(&self, id: StatementId) -> bool {
        let start = self[id].range.start;
        let earlier = &self.tokens[..self.tokens.partition_point(|token| token.start < start)];
        let gap = &self.text[earlier.last().map_or(0, Token::end)..start];
        let mut directives = gap
            .lines()
            .filter_map(|line| line.trim_start().strip_prefix('#'));
        directives.any(|directive| directive.trim_start().starts_with("el"))
    }

    /// Where the declaration that holds a byte begins.
    pub fn declaration_start(&self, byte: usize) -> Option<usize> {
        let count = self.tokens.partition_point(|token| token.start <= byte);
        let ends_another = |token: &Token| matches!(token.text, ";" | "{" | "}");
        let mut first = self.tokens[..count]
            .iter()
            .rposition(ends_another)
            .map_or(0, |end| end + 1);
        while self.word(first) == "[" {
            first = after_group(&self.tokens, first);
        }
        Some(self.tokens.get(first)?.start)
    }

    /// A name like `wanted` that the text does not use yet.
    pub fn fresh_name(&self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let mut number = 1;
        while self.tokens.iter().any(|token| token.text == name) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }

    fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    /// Whether this is the brace after a list of parameters, or after the semantic that follows one.
    fn opens_function(&self, index: usize) -> bool {
        let back = |count: usize| self.word(index.wrapping_sub(count));
        self.word(index) == "{" && (back(1) == ")" || (back(2) == ":" && back(3) == ")"))
    }

    /// Reads the statement that begins at a token, and gives the token after it.
    fn statement(&mut self, first: usize, parent: Option<StatementId>, depth: usize) -> usize {
        if first >= self.tokens.len() {
            return first;
        }
        let keyword = self.past_attributes(first);
        let kind = match self.word(keyword) {
            _ if depth > MAX_DEPTH => Kind::Simple,
            "{" => Kind::Block,
            "if" => Kind::If,
            "for" | "while" | "do" => Kind::Loop,
            "switch" => Kind::Switch,
            "case" | "default" => Kind::Label,
            _ => Kind::Simple,
        };
        let id = StatementId(self.all.len());
        self.all.push(Statement {
            kind,
            range: 0..0,
            head: 0..0,
            parent,
            children: Vec::new(),
        });
        if let Some(parent) = parent {
            self.all[parent.0].children.push(id);
        }
        let end = self.inside(id, keyword, depth + 1);
        let end = end.clamp(first + 1, self.tokens.len());
        self.all[id.0].range = extent(&self.tokens[first..end]);
        end
    }

    /// Reads what follows a statement's attributes.
    fn inside(&mut self, id: StatementId, keyword: usize, depth: usize) -> usize {
        match self[id].kind {
            Kind::Simple => self.past(keyword, ";"),
            Kind::Label => self.past(keyword, ":"),
            Kind::Block => {
                let mut next = keyword + 1;
                while !matches!(self.word(next), "}" | "") {
                    next = self.statement(next, Some(id), depth);
                }
                next + 1
            }
            Kind::Loop if self.word(keyword) == "do" => {
                let test = self.statement(keyword + 1, Some(id), depth);
                self.past(test, ";")
            }
            Kind::If | Kind::Loop | Kind::Switch => {
                let body = after_group(&self.tokens, keyword + 1);
                if let Some([open, .., close]) = self.tokens.get(keyword + 1..body) {
                    self.all[id.0].head = open.end()..close.start;
                }
                let next = self.statement(body, Some(id), depth);
                if self[id].kind == Kind::If && self.word(next) == "else" {
                    return self.statement(next + 1, Some(id), depth);
                }
                next
            }
        }
    }

    /// Skips `[unroll]` and its kin, also where a macro spells them.
    fn past_attributes(&self, mut index: usize) -> usize {
        let is_keyword = |word| matches!(word, "if" | "for" | "while" | "do" | "switch");
        while self.word(index) == "[" {
            index = after_group(&self.tokens, index);
        }
        let is_macro = self
            .word(index)
            .starts_with(|c: char| c.is_ascii_uppercase());
        index + usize::from(is_macro && is_keyword(self.word(index + 1)))
    }

    /// The token after the next `end` outside brackets, or else the brace that closes the block.
    fn past(&self, mut index: usize, end: &str) -> usize {
        while !matches!(self.word(index), "}" | "") {
            if self.word(index) == end {
                return index + 1;
            }
            index = after_group(&self.tokens, index);
        }
        index
    }
}

#[cfg(test)]
mod tests {
    use super::Statements;

    #[test]
    fn statements_in_blocks_start_where_another_fits() {
        for expected in [
            "void f() { ^a = 1; ^if (a) b = 1; else c = 1; ^[loop] for (i = 0; i < 2; i++) { ^d = 1; } }",
            "float4 f() : SV_Target { ^uint v[2] = { a[0], b[0] }; /* é; */ ^x = c ? 1 : 2; // y;\n^z = 1; }",
            "#define A x; \\\n  y;\nvoid f() { ^switch (a) { ^case 1: ^b = 1; ^break; ^default: ^c = 1; } }",
            "struct S { uint a; }; void f() { ^do a++; while (a); ^UNROLL while (a) { ^a--; } ^b = 1",
        ] {
            let mut text = expected.replace('^', "");
            let statements = Statements::read(&text);
            let ids = statements
                .ids()
                .rev()
                .filter(|&id| statements.is_in_block(id));
            let starts: Vec<usize> = ids.map(|id| statements[id].range.start).collect();
            for start in starts {
                text.insert(start, '^');
            }
            assert_eq!(text, expected);
        }
    }
}
