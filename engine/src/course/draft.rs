//! Turns what a teacher typed into a lesson of one challenge, checked and ready to hand out.

use super::challenge::{Challenge, load};
use super::check::check_challenges;
use super::lesson::Lesson;
use super::search::{Search, Searcher, error_kinds};
use lanewise_scenario::Source;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Draft {
    pub title: String,
    /// Markdown, as are the hints and the explanation.
    pub text: String,
    pub challenge: Challenge,
    pub shader: String,
    pub hints: Vec<String>,
    pub explanation: String,
    /// For a fix: a shader that passes, which proves that there is one.
    pub solution: String,
    /// Whether that shader goes to the students too.
    pub shows_solution: bool,
}

impl Draft {
    /// The lesson's Markdown, or why the challenge is not sound.
    pub fn publish(&self, searcher: Searcher) -> Result<String, String> {
        let start = load(&Source::new(self.shader.clone()))?;
        let is_fix = matches!(self.challenge, Challenge::Fix { .. });
        if is_fix && self.solution.trim().is_empty() {
            return Err("Give a fixed shader, to show that the challenge can be met.".to_owned());
        }
        let errors: Vec<_> = error_kinds(&searcher(Search::of(&start.source)).findings)
            .iter()
            .map(|kind| kind.name())
            .collect();
        let whole = self.write(&errors, is_fix);
        let lesson = Lesson::read(&whole)
            .map_err(|problem| format!("The text is not a lesson: {}.", problem.message))?;
        let part = lesson.parts.iter().find(|part| part.is_challenge());
        let part = part.ok_or("The text hides the shader. Close its ``` block.")?;
        if is_fix
            && part
                .shaders
                .iter()
                .any(|shader| part.solution(shader).is_none())
        {
            return Err(
                "The fixed shader must be in the same language, and a hint must hold no heading."
                    .to_owned(),
            );
        }
        match check_challenges(&whole, searcher).into_iter().next() {
            Some(problem) => Err(problem.message),
            None => Ok(self.write(&errors, is_fix && self.shows_solution)),
        }
    }

    fn write(&self, errors: &[&str], with_solution: bool) -> String {
        let mut info = format!("lanewise {}", self.challenge.word());
        if let Challenge::Predict { ask } = &self.challenge {
            info += &format!(" ask=\"{}\"", ask.trim());
        }
        if !errors.is_empty() {
            info += &format!(" errors={}", errors.join(","));
        }
        let mut sections = vec![
            format!("# {}", escaped_title(&self.title)),
            self.text.clone(),
            fenced(&info, &self.shader),
        ];
        if let Challenge::Fix { trials } = &self.challenge {
            sections.extend(trials.iter().map(|trial| fenced("toml trial", trial)));
        }
        sections.extend(self.hints.iter().map(|hint| format!("### Hint\n\n{hint}")));
        if with_solution || !self.explanation.trim().is_empty() {
            sections.extend(["### Solution".to_owned(), self.explanation.clone()]);
        }
        if with_solution {
            sections.push(fenced("lanewise", &self.solution));
        }
        sections
            .iter()
            .map(|text| text.trim())
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join("\n\n")
            + "\n"
    }
}

/// A title as Markdown that reads back the same.
fn escaped_title(title: &str) -> String {
    let mut written = String::new();
    for c in title.trim().chars() {
        if "\\`*_[]<>#&".contains(c) {
            written.push('\\');
        }
        written.push(if c.is_control() { ' ' } else { c });
    }
    if written.is_empty() {
        "A challenge".to_owned()
    } else {
        written
    }
}

/// A block whose fence is longer than any run of backticks inside it.
fn fenced(info: &str, text: &str) -> String {
    let longest = text
        .split(|c| c != '`')
        .map(str::len)
        .max()
        .unwrap_or_default();
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}{info}\n{}\n{fence}", text.trim_end())
}
