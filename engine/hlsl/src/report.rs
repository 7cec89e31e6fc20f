//! Places in the source, and the errors found at them.

use super::limits;
use lanewise_program::diagnostic::{Diagnostic, Span, nearest};

/// A place in one of the files that were read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct At {
    pub file: u32,
    pub span: Span,
}

impl At {
    /// The scenario's own file.
    pub const MAIN: u32 = 0;
    /// Text that is in no file: built-in functions and the `defines` option.
    pub const BUILT_IN: u32 = 1;

    /// From the start of this place to the end of the other, if they share a line.
    pub fn to(self, end: At) -> At {
        if self.file != end.file
            || self.span.line != end.span.line
            || end.span.column < self.span.column
        {
            return self;
        }
        let length = (end.span.column + end.span.length - self.span.column).max(self.span.length);
        At {
            span: Span {
                length,
                ..self.span
            },
            ..self
        }
    }

    /// The character that follows.
    pub fn after(self) -> At {
        At {
            span: Span::new(self.span.line, self.span.column + self.span.length, 1),
            ..self
        }
    }
}

/// Proof that an error is on the list.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Fallible<T> = Result<T, Reported>;

struct SourceFile {
    path: String,
    /// The `#include` in the scenario's own file that led to it.
    included_at: Span,
}

pub struct Report {
    files: Vec<SourceFile>,
    errors: Vec<(At, Diagnostic)>,
    /// A limit was passed, so all work stops.
    stopped: bool,
    /// The latest error was a repeat, and is not on the list.
    skipped: bool,
    /// The source is being read as Shader Model 6.
    is_model_6: bool,
    /// An error says that it must be.
    needs_model_6: bool,
    /// The source names a macro that only DXC defines.
    has_tested_model: bool,
    has_passed_limit: bool,
}

impl Report {
    pub fn new(is_model_6: bool) -> Report {
        let unnamed = || SourceFile {
            path: String::new(),
            included_at: Span::default(),
        };
        Report {
            files: vec![unnamed(), unnamed()],
            errors: Vec::new(),
            stopped: false,
            skipped: false,
            is_model_6,
            needs_model_6: false,
            has_tested_model: false,
            has_passed_limit: false,
        }
    }

    pub fn add_file(&mut self, path: String, included_at: At) -> u32 {
        let included_at = self.main_span(included_at);
        self.files.push(SourceFile { path, included_at });
        self.files.len() as u32 - 1
    }

    pub fn path(&self, file: u32) -> &str {
        &self.files[file as usize].path
    }

    /// The place in the scenario's own file that stands for this one.
    pub fn main_span(&self, at: At) -> Span {
        if at.file == At::MAIN {
            at.span
        } else {
            self.files[at.file as usize].included_at
        }
    }

    /// As in "line 4" or "line 4 of common.hlsli".
    pub fn describe(&self, at: At) -> String {
        match self.path(at.file) {
            "" => format!("line {}", at.span.line),
            path => format!("line {} of {path}", at.span.line),
        }
    }

    pub fn error(&mut self, at: At, message: impl Into<String>) -> Reported {
        self.record(at, message.into())
    }

    fn record(&mut self, at: At, message: String) -> Reported {
        let message = with_articles(&message);
        self.skipped = self.stopped || self.errors.iter().any(|(other, _)| *other == at);
        if !self.skipped {
            let span = if at.file == At::BUILT_IN {
                Span::default()
            } else {
                at.span
            };
            let file = (at.file > At::BUILT_IN).then(|| self.path(at.file).to_owned());
            self.errors.push((
                at,
                Diagnostic {
                    file,
                    ..Diagnostic::new(span, message)
                },
            ));
            self.stopped = self.errors.len() >= limits::ERRORS;
        }
        Reported
    }

    /// Adds advice to the latest error.
    pub fn help(&mut self, help: impl Into<String>) -> Reported {
        if let (false, Some((_, error))) = (self.skipped, self.errors.last_mut()) {
            error.help = Some(with_articles(&help.into()));
        }
        Reported
    }

    /// Adds to the latest error the candidate nearest to a mistyped word, if one is near.
    pub fn suggest(&mut self, typed: &str, candidates: &[&str]) -> Reported {
        let plausible = candidates
            .iter()
            .copied()
            .filter(|word| word.len().abs_diff(typed.len()) < 8);
        match nearest(typed, plausible) {
            Some(word) if word != typed && typed.len() > 1 => {
                self.help(format!("did you mean `{word}`?"))
            }
            _ => Reported,
        }
    }

    /// Refuses input that is past a limit, and stops all work.
    pub fn limit(&mut self, at: At, what: &str, most: usize) -> Reported {
        self.record(at, format!("{what}: the limit is {most}"));
        self.has_passed_limit = true;
        self.stop()
    }

    pub fn stop(&mut self) -> Reported {
        self.stopped = true;
        Reported
    }

    pub fn is_model_6(&self) -> bool {
        self.is_model_6
    }

    pub fn needs_model_6(&self) -> bool {
        self.needs_model_6
    }

    pub fn has_tested_model(&self) -> bool {
        self.has_tested_model
    }

    pub fn note_model_test(&mut self) {
        self.has_tested_model = true;
    }

    pub fn has_passed_limit(&self) -> bool {
        self.has_passed_limit
    }

    /// Refuses `what` unless the source is being read as Shader Model 6.
    pub fn require_model_6(&mut self, at: At, what: &str) -> Fallible<()> {
        if self.is_model_6 {
            return Ok(());
        }
        self.needs_model_6 = true;
        self.record(at, format!("{what} needs Shader Model 6"));
        Err(self.help("set `profile` to \"cs_6_6\" or its like, or leave it out"))
    }

    /// Adds to the latest error that an unknown name in capitals may be a macro, which `example` could define.
    pub fn suggest_macro(&mut self, name: &str, example: &str) -> Reported {
        let is_capitals = name.len() > 1
            && name.bytes().any(|byte| byte.is_ascii_uppercase())
            && !name
                .bytes()
                .any(|byte| byte.is_ascii_lowercase() || byte == b':');
        if !is_capitals {
            return Reported;
        }
        let advice = format!(
            "if the program sets it as a macro, set it in the header: {DEFINES_LINE}{name} = {example} }}`"
        );
        match self
            .errors
            .last()
            .and_then(|(_, error)| error.help.as_ref())
        {
            Some(guess) => self.help(format!("{guess} Or, {advice}")),
            None => self.help(advice),
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped
    }

    pub fn verdict(&self) -> Fallible<()> {
        if self.errors.is_empty() {
            Ok(())
        } else {
            Err(Reported)
        }
    }

    pub fn count(&self) -> usize {
        self.errors.len()
    }

    /// Drops the errors since the first `count` that are not above all of those: they may only be their echoes.
    pub fn drop_echoes(&mut self, count: usize) {
        let line = |at: &At| self.main_span(*at).line;
        let Some(first) = self.errors[..count].iter().map(|(at, _)| line(at)).min() else {
            return;
        };
        let later: Vec<_> = self.errors[count..]
            .iter()
            .filter(|(at, _)| line(at) < first)
            .cloned()
            .collect();
        self.errors.truncate(count);
        self.errors.extend(later);
    }

    /// The errors, in the order of the text.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        let errors = std::mem::take(&mut self.errors);
        let mut order: Vec<(Span, usize)> = errors
            .iter()
            .map(|(at, _)| self.main_span(*at))
            .zip(0..)
            .collect();
        order.sort();
        order
            .into_iter()
            .map(|(_, index)| errors[index].1.clone())
            .collect()
    }
}

/// How the header line in the advice of [`Report::suggest_macro`] begins.
const DEFINES_LINE: &str = "`//! defines = { ";

/// The name of the macro that an error of [`compile`](crate::compile) suggests defining, if it does.
pub fn missing_macro(error: &Diagnostic) -> Option<&str> {
    let (_, line) = error.help.as_ref()?.split_once(DEFINES_LINE)?;
    line.split(' ').next()
}

/// Messages put "a" before a type's name, which may begin with a vowel. That of `uint` is not sounded.
fn with_articles(text: &str) -> String {
    let mut pieces = text.split("a `");
    let first = pieces.next().unwrap_or("").to_owned();
    pieces.fold(first, |before, rest| {
        let is_article = before.is_empty() || before.ends_with(' ');
        let is_vowel =
            rest.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']) || rest.starts_with("RW");
        [
            before.as_str(),
            if is_article && is_vowel {
                "an `"
            } else {
                "a `"
            },
            rest,
        ]
        .concat()
    })
}
