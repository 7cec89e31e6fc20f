//! Finds the scenarios in a Markdown text: its fenced blocks whose language is `lanewise`.
//!
//! Words after the language say more about a block. `lanewise errors=race`, mdBook's `lanewise,errors=race` and
//! MkDocs' `{.lanewise errors="race"}` read the same. A block may also stand in an admonition or a MyST directive,
//! and may include its text from a file.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::generators::{self, Directive, Include};
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::finding::Kind;
use lanewise_scenario::{Scenario, limits};

/// Makes a scenario of a block's text.
pub type Loader<'a> = &'a dyn Fn(&str) -> Result<Scenario, Vec<Diagnostic>>;

/// Gives the text of a file that a block includes, or why it cannot.
pub type FileReader<'a> = &'a dyn Fn(&str) -> Result<String, String>;

/// Directives inside one another.
const MOST_NESTING: u32 = 8;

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
    /// Once files are included, the file and line of each line of `text`. `None` is the Markdown file.
    origins: Vec<(Option<String>, u32)>,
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
        let lists = self
            .words
            .iter()
            .filter_map(|word| word.strip_prefix("errors="));
        let names = lists
            .flat_map(|list| list.split([',', ' ', '"', '\'']))
            .filter(|name| !name.is_empty());
        let mut kinds = names
            .map(|name| self.error_kind(name))
            .collect::<Result<Vec<_>, _>>()?;
        kinds.sort_unstable();
        kinds.dedup();
        Ok(Intent::Errors(kinds))
    }

    /// The block with the text of each file that it includes. Its lines are then counted from its own first.
    pub fn with_includes(&self, read: FileReader) -> Result<Block, Diagnostic> {
        let mut block = self.clone();
        if self.text.lines().all(|line| Include::of(line).is_none()) {
            return Ok(block);
        }
        block.text.clear();
        for (number, line) in (self.line..).zip(self.text.lines()) {
            let Some(include) = Include::of(line) else {
                // A directive's options leave blank lines, which would put the file's own numbers out.
                if !line.is_empty() || !block.text.is_empty() {
                    block.push_line(line, None, number);
                }
                continue;
            };
            let refuse = |why: String| Diagnostic::new(Span::new(number, self.column + 1, 0), why);
            let text = read(include.file).map_err(refuse)?;
            for (number, line) in include.select(&text).map_err(refuse)? {
                block.push_line(line, Some(include.file), number);
            }
            if block.text.len() > limits::SOURCE_BYTES {
                let limit = limits::SOURCE_BYTES >> 20;
                return Err(refuse(format!(
                    "the included files are larger than the limit of {limit} MiB"
                )));
            }
        }
        Ok(block)
    }

    fn push_line(&mut self, line: &str, file: Option<&str>, number: u32) {
        self.text += line;
        self.text.push('\n');
        self.origins.push((file.map(str::to_owned), number));
    }

    /// Blank lines stand in for the text above the block, so that every line is counted as in the file.
    pub fn load(&self, loader: Loader) -> Result<Scenario, Vec<Diagnostic>> {
        let above = if self.origins.is_empty() {
            self.line - 1
        } else {
            0
        };
        let text = "\n".repeat(above as usize) + &self.text;
        loader(&text).map_err(|errors| errors.into_iter().map(|error| self.place(error)).collect())
    }

    /// Moves a diagnostic about the loaded block to its column in the file, or to the fence if it has no place.
    pub(super) fn place(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let origin = self
            .origins
            .get((diagnostic.span.line as usize).wrapping_sub(1));
        if let (None, Some((file, line))) = (&diagnostic.file, origin) {
            diagnostic.file = file.clone();
            diagnostic.span.line = *line;
        }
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

    /// A directive's options become words of its fence.
    fn take_options(&mut self) {
        for (key, value) in generators::take_options(&mut self.text) {
            match key.as_str() {
                "language" => self.words.insert(0, value),
                // Sphinx allows no options of ours, but any class: `errors-race` for `errors=race`.
                "class" => self.words.extend(
                    value
                        .split_whitespace()
                        .map(|class| class.replacen("errors-", "errors=", 1)),
                ),
                _ if value.is_empty() => self.words.push(key),
                _ => self.words.push(format!("{key}={value}")),
            }
        }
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
    let mut blocks = Vec::new();
    gather_scenarios(markdown, None, MOST_NESTING, &mut blocks);
    blocks
}

/// `outer` is the directive whose body `markdown` is.
fn gather_scenarios(markdown: &str, outer: Option<&Block>, depth: u32, blocks: &mut Vec<Block>) {
    for (info, mut block) in fences(&generators::admonitions_as_lists(markdown)) {
        if let Some(outer) = outer {
            block.line += outer.line - 1;
            block.column += outer.column;
            block.range = outer.range.clone();
        }
        match Directive::of(&info) {
            Directive::None => {}
            Directive::Container if depth == 0 => {}
            Directive::Container => gather_scenarios(&block.text, Some(&block), depth - 1, blocks),
            Directive::Code(rest) => {
                block.words = fence_words(rest);
                block.take_options();
            }
            Directive::Include(file) => {
                block.words.clear();
                block.take_options();
                block.text = format!("{{{{#include {file}}}}}\n");
            }
        }
        if block.is_scenario() {
            blocks.push(block);
        }
    }
}

/// Reads Markdown in the one dialect that lessons, `about` and checked documents share: CommonMark with tables.
pub fn markdown_parser(markdown: &str) -> Parser<'_> {
    Parser::new_ext(markdown, Options::ENABLE_TABLES)
}

pub(super) fn fenced_blocks(markdown: &str) -> Vec<Block> {
    fences(markdown)
        .into_iter()
        .map(|(_, block)| block)
        .collect()
}

/// Each fenced block, after what is written on its fence.
fn fences(markdown: &str) -> Vec<(String, Block)> {
    let mut blocks = Vec::new();
    let mut open: Option<(String, Block)> = None;
    // The line that the byte `counted` is on, so that each line is counted once.
    let mut counted = 0;
    let mut line = 1;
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
                let block = Block {
                    text: String::new(),
                    line: line + 1,
                    column,
                    words: fence_words(&info),
                    range,
                    origins: Vec::new(),
                };
                open = Some((info.to_string(), block));
            }
            (Event::Text(text), Some((_, block))) => block.text.push_str(&text),
            (Event::End(TagEnd::CodeBlock), _) => blocks.extend(open.take()),
            _ => {}
        }
    }
    blocks
}

/// Splits a fence's info string. A comma parts words too, except in a value, where it makes a list.
fn fence_words(info: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut quoted = false;
    let mut in_value = false;
    for c in info.chars() {
        quoted ^= c == '"';
        let separates = c.is_whitespace() || c == '{' || c == '}' || (c == ',' && !in_value);
        if separates && !quoted {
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
    fn finds_blocks_in_admonitions_tabs_and_directives() {
        let text = "!!! note \"Été\"\n\n    ```lanewise\n    a\n    ```\n\n    === \"Tab\"\n        ```lanewise\n        b\n        ```\n\n\
                    ???+ tip\n    ```{.lanewise errors=\"race\"}\n    c\n    ```\n\n\
                    ````{note}\n```lanewise\nd\n```\n````\n\n:::{tip}\n```lanewise\ne\n```\n:::\n\n\
                    Plain indented code:\n\n    ```lanewise\n    quoted\n    ```\n";
        let found: Vec<_> = scenario_blocks(text)
            .into_iter()
            .map(|b| (b.text, b.line, b.column))
            .collect();
        let wanted = [
            ("a\n", 4, 4),
            ("b\n", 9, 8),
            ("c\n", 14, 4),
            ("d\n", 19, 0),
            ("e\n", 25, 0),
        ];
        assert_eq!(
            found,
            wanted.map(|(text, line, column)| (text.to_owned(), line, column))
        );
    }

    #[test]
    fn a_directives_options_are_not_part_of_the_shader() {
        for (info, options) in [
            (
                "{code-block} lanewise",
                ":caption: Lost\n:class: readonly errors-race errors-hang\n",
            ),
            ("{code} lanewise", "---\nerrors: race, hang\n---\n"),
            ("{lanewise}", ":errors: hang,race\n"),
        ] {
            let block = &scenario_blocks(&format!("```{info}\n{options}ret\n```\n"))[0];
            assert_eq!(block.text, "\n".repeat(options.lines().count()) + "ret\n");
            assert_eq!(
                block.intent(),
                Ok(Intent::Errors(vec![Kind::Race, Kind::Hang])),
                "{info}"
            );
        }
    }

    #[test]
    fn an_include_takes_a_file_or_a_part_of_it() {
        let read = |_: &str| Ok("a\n// ANCHOR: mid\nb\n// ANCHOR_END: mid\nc\n".to_owned());
        let included = |line: &str| {
            let block = &scenario_blocks(&format!("```lanewise\nown\n{line}\n```\n"))[0];
            block
                .with_includes(&read)
                .map(|block| block.text)
                .map_err(|error| (error.span.line, error.message))
        };
        assert_eq!(
            included("{{#include f}}"),
            Ok(format!("own\n{}", read("f").unwrap()))
        );
        for line in [
            "{{#include f:mid}}",
            "{{ #include f:3 }}",
            "--8<-- \"f:3:3\"",
        ] {
            assert_eq!(included(line).as_deref(), Ok("own\nb\n"), "{line}");
        }
        assert_eq!(included("{{#include f::1}}").as_deref(), Ok("own\na\n"));
        assert_eq!(included("{{#include f:5:}}").as_deref(), Ok("own\nc\n"));
        assert_eq!(
            included("{{#include f:top}}"),
            Err((3, "`f` has no anchor `top`".to_owned()))
        );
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
