//! Errors and findings, each over the lines of source that it is about.

use annotate_snippets::{Annotation, AnnotationKind, Element, Group, Level, Renderer, Snippet};
use lanewise::diagnosis::Diagnosis;
use lanewise::diagnostic::Diagnostic;
use lanewise::finding::{Finding, Kind};

use super::{tame, wrap};
use crate::Refusal;
use crate::input::Input;

/// The most characters in a mark, and after it.
const MARGIN: usize = 100;
const MOST_LINES: usize = 6;

fn render(group: Group) -> String {
    Renderer::styled().render(&[group])
}

fn help(text: &str) -> Element<'static> {
    Level::HELP.message(wrap(&tame(text), 12)).into()
}

/// Bad input that has no place in a file.
pub fn refusal(message: &str, hint: Option<&str>) -> Refusal {
    Refusal(render(
        Level::ERROR
            .primary_title(tame(message))
            .elements(hint.map(help)),
    ))
}

pub fn errors(input: &Input, errors: &[Diagnostic]) -> Refusal {
    let render = |diagnostic: &Diagnostic| {
        let (name, text) = input.file(diagnostic.file.as_deref());
        error(&name, &text, diagnostic)
    };
    Refusal(errors.iter().map(render).collect::<Vec<_>>().join("\n\n"))
}

pub fn error(name: &str, text: &str, error: &Diagnostic) -> String {
    let line = error.span.line.max(1) as usize;
    let start = error.span.column.saturating_sub(1) as usize;
    let end = start
        + if error.span.length == 0 {
            MARGIN
        } else {
            MARGIN.min(error.span.length as usize)
        };
    let mut shown: Vec<char> = text
        .split('\n')
        .nth(line - 1)
        .unwrap_or_default()
        .chars()
        .take(end + MARGIN)
        .collect();
    shown.resize(shown.len().max(start + 1), ' ');
    let bytes = |count: usize| {
        shown
            .iter()
            .take(count)
            .map(|c| c.len_utf8())
            .sum::<usize>()
    };
    let snippet = Snippet::source(String::from_iter(&shown))
        .path(tame(name))
        .line_start(line);
    let snippet = snippet.annotation(AnnotationKind::Primary.span(bytes(start)..bytes(end)));
    render(
        Level::ERROR
            .primary_title(tame(&error.message))
            .element(snippet)
            .elements(error.help.as_deref().map(help)),
    )
}

/// `lines` are those of the file that `name` refers to.
pub fn finding(name: &str, lines: &[&str], diagnosis: &Diagnosis) -> String {
    let finding = &diagnosis.finding;
    // Other titles would only repeat the kind.
    let message = match finding.kind {
        Kind::Race | Kind::Hang => format!("{}. {}", diagnosis.title, finding.message),
        _ => finding.message.clone(),
    };
    let level = if finding.is_error() {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let title = level
        .secondary_title(wrap(&tame(&message), 10 + finding.kind.name().len()))
        .id(finding.kind.name());
    let snippet = marked_lines(lines, finding).map(|snippet| snippet.path(tame(name)));
    render(
        Group::with_title(title)
            .elements(snippet)
            .elements((!finding.fix.is_empty()).then(|| help(&finding.fix))),
    )
}

/// The stretch from a finding's first line to its last. The renderer folds away what is not marked.
fn marked_lines(
    lines: &[&str],
    finding: &Finding,
) -> Option<Snippet<'static, Annotation<'static>>> {
    let exists = |line: &u32| (1..=lines.len()).contains(&(*line as usize));
    let marked: Vec<u32> = finding
        .lines
        .iter()
        .copied()
        .filter(exists)
        .take(MOST_LINES)
        .collect();
    let mut source = String::new();
    let mut marks = Vec::new();
    for line in *marked.first()?..=*marked.last()? {
        let text: String = lines[line as usize - 1].chars().take(2 * MARGIN).collect();
        if marked.contains(&line) {
            let start = source.len() + text.len() - text.trim_start().len();
            let code = text.trim();
            let code = code
                .split("//")
                .next()
                .filter(|code| !code.is_empty())
                .unwrap_or(code)
                .trim_end();
            let label = Some(threads_at(finding, line)).filter(|label| !label.is_empty());
            marks.push(
                AnnotationKind::Primary
                    .span(start..start + code.len())
                    .label(label),
            );
        }
        source.extend([text.as_str(), "\n"]);
    }
    Some(
        Snippet::source(source)
            .line_start(marked[0] as usize)
            .annotations(marks),
    )
}

fn threads_at(finding: &Finding, line: u32) -> String {
    let threads: Vec<_> = finding
        .sides
        .iter()
        .filter(|side| side.line == line)
        .map(|side| side.thread.to_string())
        .collect();
    match threads.as_slice() {
        [] => String::new(),
        [one] => format!("thread {one}"),
        [first, second] => format!("threads {first} and {second}"),
        [first, second, rest @ ..] => format!("threads {first}, {second} and {} more", rest.len()),
    }
}
