//! What the search for a fix ends with.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Repair {
    Fixed(Fix),
    /// The search of the shader as it stands found no error.
    NothingToCure(Check),
    Declined(Refusal),
}

impl Repair {
    pub fn fix(&self) -> Option<&Fix> {
        match self {
            Repair::Fixed(fix) => Some(fix),
            _ => None,
        }
    }
}

/// Edits that together cure every error of a shader.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// The whole edited source.
    pub text: String,
    /// Each edit in words, by the lines of the unedited source: "`sync_g_t` before line 15".
    pub changes: Vec<String>,
    /// The hunks of a unified diff. Each line starts with `@@`, `-`, `+` or a space.
    pub diff: String,
    /// Whether every smaller set of barriers, fences and qualifiers was ruled out.
    pub fewest: bool,
    pub check: Check,
}

/// How far a search went that found no error.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// Whether it covered every order.
    pub proved: bool,
    pub sentence: String,
    /// The lines of the unedited source with a write, an atomic or a barrier that no thread reached.
    pub unreached: Vec<u32>,
}

/// Why no edit is offered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Refusal {
    pub reason: String,
    /// What would cure the errors that no edit did.
    pub advice: Vec<String>,
}

/// "line 3", or "lines 3, 5 and 8".
pub fn name_lines(lines: &[u32]) -> String {
    const MOST_NAMED: usize = 8;
    let mut names: Vec<String> = lines.iter().take(MOST_NAMED).map(u32::to_string).collect();
    if lines.len() > MOST_NAMED {
        names.push(format!("{} more", lines.len() - MOST_NAMED));
    }
    match &names[..] {
        [rest @ .., last] if !rest.is_empty() => format!("lines {} and {last}", rest.join(", ")),
        one => format!("line {}", one.concat()),
    }
}

pub fn diff(old: &str, new: &str) -> String {
    let lines = similar::TextDiff::from_lines(old, new);
    let mut unified = lines.unified_diff();
    unified
        .context_radius(2)
        .missing_newline_hint(false)
        .to_string()
}
