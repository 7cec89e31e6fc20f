//! Finds the scenarios in a Markdown text: its fenced blocks whose language is `lanewise`.
//!
//! Words after the language say more about a block. `lanewise errors=race`, mdBook's `lanewise,errors=race` and
//! MkDocs' `{.lanewise errors="race"}` read the same.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::finding::Kind;
use lanewise_scenario::Scenario;

/// Makes a scenario of a block's text.
pub type Loader<'a> = &'a dyn Fn(&str) -> Result<Scenario, Vec<Diagnostic>>;

const ERROR_KINDS: [Kind; 7] = [
    Kind::Race,
    Kind::Hang,
    Kind::DivergentBarrier,
    Kind::OutOfBounds,
    Kind::Unaligned,
    Kind::Undefined,
    Kind::Expectation,
];

/// One fenced block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub text: String,
    /// The line of the file that holds the first line of `text`.
    pub line: u32,
    /// How many columns of indentation or quoting stand before each line in the file.
    pub column: u32,
    /// The language, then the words after it.
    words: Vec<String>,
    /// The bytes of the file that it takes up, fences included.
    pub(super) range: Range<usize>,
}

/// What a block's author says that it does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Intent {
    /// It shows exactly these kinds of error, which are sorted. With none, it is clean.
    Errors(Vec<Kind>),
    /// It does not load.
    Refused,
    /// It is not to be checked.
    Ignore,
}

impl Block {
    /// Whether the fence has this bare word after its language.
    pub fn has(&self, word: &str) -> bool {
        self.words.iter().skip(1).any(|written| written == word)
    }

    /// What follows `key=` on the fence.
    pub fn value(&self, key: &str) -> Option<&str> {
        let value = self
            .words
            .iter()
            .find_map(|word| word.strip_prefix(key)?.strip_prefix('='))?;
        Some(value.trim_matches(['"', '\'']))
    }

    pub fn intent(&self) -> Result<Intent, Diagnostic> {
        if self.has("ignore") {
            return Ok(Intent::Ignore);
        }
        if self.has("refused") {
            return Ok(Intent::Refused);
        }
        let names = self
            .value("errors")
            .unwrap_or_default()
            .split([',', ' '])
            .filter(|name| !name.is_empty());
        let mut kinds = names
            .map(|name| self.error_kind(name))
            .collect::<Result<Vec<_>, _>>()?;
        kinds.sort_unstable();
        kinds.dedup();
        Ok(Intent::Errors(kinds))
    }

    /// Blank lines stand in for the text above the block, so that every line is counted as in the file.
    pub fn load(&self, loader: Loader) -> Result<Scenario, Vec<Diagnostic>> {
        let text = "\n".repeat(self.line as usize - 1) + &self.text;
        loader(&text).map_err(|errors| errors.into_iter().map(|error| self.place(error)).collect())
    }

    /// Moves a diagnostic about the loaded block to its column in the file, or to the fence if it has no place.
    pub(super) fn place(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        match diagnostic.file {
            None if diagnostic.span.line < self.line => diagnostic.span = self.fence(),
            None => diagnostic.span.column += self.column,
            Some(_) => {}
        }
        diagnostic
    }

    /// Where the opening fence is.
    pub fn fence(&self) -> Span {
        Span::new(self.line - 1, self.column + 1, 3)
    }

    pub(super) fn language(&self) -> &str {
        self.words
            .first()
            .map_or("", |word| word.trim_start_matches('.'))
    }

    pub(super) fn is_scenario(&self) -> bool {
        self.language().eq_ignore_ascii_case("lanewise")
    }

    pub(super) fn error_kind(&self, name: &str) -> Result<Kind, Diagnostic> {
        ERROR_KINDS
            .into_iter()
            .find(|kind| kind.name() == name)
            .ok_or_else(|| {
                Diagnostic::new(self.fence(), format!("`{name}` is not a kind of error"))
                    .help(format!(
                        "the kinds are {}",
                        ERROR_KINDS.map(Kind::name).join(", ")
                    ))
                    .suggest(name, ERROR_KINDS.map(Kind::name))
            })
    }
}

/// The `lanewise` blocks of a Markdown text, in order.
pub fn scenario_blocks(markdown: &str) -> Vec<Block> {
    fenced_blocks(markdown)
        .into_iter()
        .filter(Block::is_scenario)
        .collect()
}

/// Reads Markdown in the one dialect that lessons, `about` and checked documents share: CommonMark with tables.
pub fn markdown_parser(markdown: &str) -> Parser<'_> {
    Parser::new_ext(markdown, Options::ENABLE_TABLES)
}

pub(super) fn fenced_blocks(markdown: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut open: Option<Block> = None;
    let (mut counted, mut line) = (0, 1);
    for (event, range) in markdown_parser(markdown).into_offset_iter() {
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                line += markdown[counted..range.start].matches('\n').count() as u32;
                counted = range.start;
                let column = markdown[..range.start]
                    .chars()
                    .rev()
                    .take_while(|&c| c != '\n')
                    .count() as u32;
                open = Some(Block {
                    text: String::new(),
                    line: line + 1,
                    column,
                    words: words(&info),
                    range,
                });
            }
            (Event::Text(text), Some(block)) => block.text.push_str(&text),
            (Event::End(TagEnd::CodeBlock), _) => blocks.extend(open.take()),
            _ => {}
        }
    }
    blocks
}

/// Splits a fence's info string. A comma parts words too, except in a value, where it makes a list.
fn words(info: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let (mut quoted, mut in_value) = (false, false);
    for c in info.chars() {
        quoted ^= c == '"';
        if !quoted && (c.is_whitespace() || c == '{' || c == '}' || (c == ',' && !in_value)) {
            words.push(String::new());
            in_value = false;
        } else if let Some(word) = words.last_mut() {
            in_value |= c == '=';
            word.push(c);
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    fn intent(info: &str) -> Result<Intent, Diagnostic> {
        scenario_blocks(&format!("```{info}\nret\n```\n"))[0].intent()
    }

    #[test]
    fn finds_blocks_wherever_markdown_allows_them() {
        let text = "# T\n\n```rust\nno\n```\n\n- item\n\n  ```lanewise\n  a\n  b\n  ```\n\n> ~~~lanewise\n> c\n> ~~~\n\n\
                    ````markdown\n```lanewise\nquoted\n```\n````\n";
        let found: Vec<_> = scenario_blocks(text)
            .into_iter()
            .map(|b| (b.text, b.line, b.column))
            .collect();
        assert_eq!(
            found,
            [("a\nb\n".to_owned(), 10, 2), ("c\n".to_owned(), 15, 2)]
        );
    }

    #[test]
    fn reads_the_intent_in_each_site_generators_syntax() {
        for info in [
            "lanewise errors=hang,race",
            "lanewise,errors=race,hang",
            "{ .lanewise errors=\"race, hang\" }",
        ] {
            assert_eq!(
                intent(info),
                Ok(Intent::Errors(vec![Kind::Race, Kind::Hang])),
                "{info}"
            );
        }
        assert_eq!(intent("lanewise"), Ok(Intent::Errors(vec![])));
        assert_eq!(intent("lanewise,refused"), Ok(Intent::Refused));
        assert_eq!(intent("lanewise ignore"), Ok(Intent::Ignore));
    }

    #[test]
    fn a_mistyped_kind_gets_a_suggestion() {
        assert_eq!(
            intent("lanewise errors=rase").unwrap_err().help.as_deref(),
            Some("did you mean `race`?")
        );
    }

    #[test]
    fn places_a_diagnostic_in_the_file() {
        let block = &scenario_blocks("text\r\n\r\n> ```lanewise\r\n> a\r\n> b\r\n> ```\r\n")[0];
        assert_eq!(block.text, "a\nb\n");
        assert_eq!(
            block.place(Diagnostic::new(Span::new(5, 1, 1), "")).span,
            Span::new(5, 3, 1)
        );
        assert_eq!(block.place(Diagnostic::default()).span.line, 3);
    }
}
