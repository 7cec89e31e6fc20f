//! What the analysis says of one outcome.

use std::fmt;

use serde::{Deserialize, Serialize};

use lanewise_program::finding::Edit;
use lanewise_scenario::edit;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verdict {
    /// The index in the report's outcomes.
    pub outcome: usize,
    pub standing: Standing,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    /// The sequential search was cut, so sequential memory may allow it too.
    Unsure,
    /// Only relaxed memory allows it, and no remedy has been looked for yet.
    Pending,
    Removed(Remedy),
    /// With every fence and qualifier it is still reached, or a race is.
    Remains,
    /// The searches of edited sources were cut.
    Unchecked,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remedy {
    /// Insertions, in the order of the text.
    pub edits: Vec<Edit>,
    /// Each edit in words: "`sync_uglobal` before line 15".
    pub changes: Vec<String>,
    /// Whether every smaller set was ruled out.
    pub smallest: bool,
}

impl Remedy {
    pub fn apply(&self, text: &str) -> String {
        self.edits
            .iter()
            .rev()
            .fold(text.to_owned(), |text, change| edit::apply(&text, change))
    }
}

impl Verdict {
    pub fn remedy(&self) -> Option<&Remedy> {
        match &self.standing {
            Standing::Removed(remedy) => Some(remedy),
            _ => None,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let opening = if self.standing == Standing::Unsure {
            ""
        } else {
            "Only relaxed memory allows this. "
        };
        write!(out, "{opening}{}", self.standing)
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Standing::Unsure => {
                "The sequential search did not reach this, but was cut, so it may have missed it."
            }
            Standing::Pending => "What removes it is not known yet.",
            Standing::Removed(remedy) => return remedy.fmt(out),
            Standing::Remains => {
                "With every fence and qualifier that fits between statements, it remains or a race does."
            }
            Standing::Unchecked => "No remedy was confirmed within the limits of the search.",
        })
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let changes = match &self.changes[..] {
            [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
            one => one.concat(),
        };
        write!(
            out,
            "Adding {changes} removes it, as a complete search of the edited shader shows."
        )?;
        if self.smallest || self.changes.len() == 1 {
            Ok(())
        } else {
            out.write_str(" Fewer changes may be enough.")
        }
    }
}
