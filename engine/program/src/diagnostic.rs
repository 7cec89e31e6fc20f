//! Why input is refused, as data that each face renders.

use serde::{Deserialize, Serialize};

/// A stretch of one source line. Lines and columns count characters from 1; line 0 means no place.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Span {
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

impl Span {
    pub const fn new(line: u32, column: u32, length: u32) -> Span {
        Span {
            line,
            column,
            length,
        }
    }
}

/// One reason why input is refused.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    /// The included file that `span` is in; `None` for the scenario itself.
    pub file: Option<String>,
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            file: None,
            span,
            message: message.into(),
            help: None,
        }
    }

    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// Suggests the candidate nearest to a mistyped word, if one is near.
    #[must_use]
    pub fn suggest<'a>(
        self,
        typed: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        match nearest(typed, candidates) {
            Some(word) => self.help(format!("did you mean `{word}`?")),
            None => self,
        }
    }
}

/// The candidate that a person most likely meant.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = typed
        .chars()
        .take(64)
        .collect::<String>()
        .to_ascii_lowercase();
    let distances = candidates.into_iter().map(|word| {
        (
            strsim::osa_distance(&typed, &word.to_ascii_lowercase()),
            word,
        )
    });
    distances
        .min_by_key(|&(distance, _)| distance)
        .filter(|&(distance, _)| distance <= typed.len() / 3 + 1)
        .map(|c| c.1)
}
