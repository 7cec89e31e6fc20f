//! What documentation generators add to Markdown: MkDocs' admonitions, MyST's directives, and included files.

use std::ops::Range;

/// MyST directives whose body is code, with the language as their argument.
const CODE_DIRECTIVES: [&str; 4] = ["code-block", "code", "code-cell", "sourcecode"];
/// MyST directives whose body is neither Markdown nor a shader.
const OPAQUE_DIRECTIVES: [&str; 6] = ["eval-rst", "raw", "math", "mermaid", "toctree", "csv-table"];

/// The same bytes, but each MkDocs admonition or tab opens a list item, whose body is indented by four columns too.
pub fn admonitions_as_lists(markdown: &str) -> String {
    let mut text = String::with_capacity(markdown.len());
    for line in markdown.split_inclusive('\n') {
        let opening = line.trim_start_matches(' ');
        let is_admonition = ["!!! ", "??? ", "???+ ", "=== \""]
            .iter()
            .any(|mark| opening.starts_with(mark));
        match opening.get(5..) {
            Some(title) if is_admonition && !title.is_empty() => {
                text += &line[..line.len() - opening.len()];
                text += "-   a";
                text += title;
            }
            _ => text += line,
        }
    }
    text
}

/// What a fence holds in MyST, where its first word may name a directive.
pub enum Directive<'a> {
    None,
    /// Code. These are the words after the directive's name, the language first.
    Code(&'a str),
    /// The code is in this file.
    Include(&'a str),
    /// More Markdown, as in a note.
    Container,
}

impl Directive<'_> {
    pub fn of(info: &str) -> Directive<'_> {
        let Some((name, rest)) = info.strip_prefix('{').and_then(|rest| rest.split_once('}'))
        else {
            return Directive::None;
        };
        let is_name = name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == ':');
        match name {
            _ if !is_name || OPAQUE_DIRECTIVES.contains(&name) => Directive::None,
            _ if CODE_DIRECTIVES.contains(&name) => Directive::Code(rest),
            "lanewise" => Directive::Code(info),
            "literalinclude" => Directive::Include(rest.trim()),
            _ => Directive::Container,
        }
    }
}

/// Takes the options off the top of a directive's body, leaving blank lines. They are `:key: value` lines, or
/// `key: value` lines between two of `---`.
pub fn take_options(body: &mut String) -> Vec<(String, String)> {
    let is_rule = |line: &str| line.trim_end() == "---";
    let has_rules = body.lines().next().is_some_and(is_rule);
    let count = if has_rules {
        body.lines()
            .skip(1)
            .position(is_rule)
            .map_or(0, |between| between + 2)
    } else {
        body.lines()
            .take_while(|line| line.starts_with(':'))
            .count()
    };
    let options = body.lines().take(count).filter_map(|line| {
        let (key, value) = line.trim_start_matches(':').split_once(':')?;
        Some((key.trim().to_owned(), value.trim().to_owned()))
    });
    let options: Vec<_> = options.collect();
    let length: usize = body.split_inclusive('\n').take(count).map(str::len).sum();
    body.replace_range(..length, &"\n".repeat(count));
    options
}

/// A line that stands for a file: mdBook's `{{#include FILE}}` or MkDocs' `--8<-- "FILE"`. After the name may come
/// `:ANCHOR`, `:LINE` or `:FIRST:LAST`.
pub struct Include<'a> {
    pub file: &'a str,
    part: &'a str,
}

impl Include<'_> {
    pub fn of(line: &str) -> Option<Include<'_>> {
        let line = line.trim();
        let mdbook = || {
            line.strip_prefix("{{")?
                .trim_start()
                .strip_prefix("#include")?
                .strip_suffix("}}")
        };
        let mkdocs = || line.strip_prefix("--8<-- \"")?.strip_suffix('"');
        let target = mdbook().or_else(mkdocs)?.trim();
        let (file, part) = target.split_once(':').unwrap_or((target, ""));
        Some(Include { file, part })
    }

    /// The lines of the file's text that are meant, each with its number. The error says what is missing.
    pub fn select<'t>(&self, text: &'t str) -> Result<Vec<(u32, &'t str)>, String> {
        let lines: Vec<&str> = text.lines().collect();
        let range = self
            .line_range()
            .map_or_else(|| self.anchored(&lines), Ok)?;
        let numbered = (1..).zip(lines).take(range.end).skip(range.start);
        Ok(numbered.collect())
    }

    fn line_range(&self) -> Option<Range<usize>> {
        let (first, last) = self.part.split_once(':').unwrap_or((self.part, self.part));
        let number = |text: &str, default| {
            if text.is_empty() {
                Some(default)
            } else {
                text.parse().ok()
            }
        };
        Some(number(first, 1_usize)?.saturating_sub(1)..number(last, usize::MAX)?)
    }

    fn anchored(&self, lines: &[&str]) -> Result<Range<usize>, String> {
        let name = self.part;
        let find = |mdbook: &str, mkdocs: &str| {
            lines.iter().position(|line| {
                let anchor = line
                    .split_once(mdbook)
                    .and_then(|(_, rest)| rest.split_whitespace().next());
                anchor == Some(name) || line.contains(&format!("[{mkdocs}:{name}]"))
            })
        };
        let start = find("ANCHOR:", "start")
            .ok_or_else(|| format!("`{}` has no anchor `{name}`", self.file))?;
        Ok(start + 1..find("ANCHOR_END:", "end").unwrap_or(lines.len()))
    }
}
