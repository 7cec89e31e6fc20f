//! A comment that silences one finding, and says why: `// lanewise: ignore race: the host keeps the targets apart`.
//!
//! It stands at the end of one of the finding's lines, or alone on the line above one.

use lanewise_program::finding::Finding;

const MARK: &str = "lanewise: ignore";

struct Comment<'a> {
    /// The line that it speaks of.
    line: u32,
    own_line: u32,
    kind: &'a str,
    reason: &'a str,
}

pub struct Silencers<'a>(Vec<Comment<'a>>);

impl Silencers<'_> {
    pub fn of(text: &str) -> Silencers<'_> {
        let comments = (1..).zip(text.lines()).filter_map(|(own_line, line)| {
            let (code, comment) = line.split_once("//")?;
            let (_, words) = comment.split_once(MARK)?;
            let (kind, reason) = words.split_once(':').unwrap_or((words, ""));
            let line = own_line + u32::from(code.trim().is_empty());
            Some(Comment {
                line,
                own_line,
                kind: kind.trim(),
                reason: reason.trim(),
            })
        });
        Silencers(comments.collect())
    }

    /// Why the finding is to be ignored, if a comment says so.
    pub fn reason(&self, finding: &Finding) -> Option<&str> {
        let is_about_it = |comment: &&Comment| {
            comment.kind == finding.kind.name() && finding.lines.contains(&comment.line)
        };
        self.0
            .iter()
            .filter(is_about_it)
            .map(|comment| comment.reason)
            .find(|reason| !reason.is_empty())
    }

    /// A warning for each comment that gives no reason.
    pub fn warnings(&self) -> impl Iterator<Item = Finding> {
        self.0
            .iter()
            .filter(|comment| comment.reason.is_empty())
            .map(|comment| {
                let fix =
                    format!("Write `// {MARK} race: why it is harmless`, with the finding's kind.");
                Finding::usage(
                    comment.own_line,
                    "This comment gives no reason, so it silences nothing.",
                    fix,
                )
            })
    }
}
