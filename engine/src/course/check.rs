//! Checks that a Markdown text is true: each scenario does what its fence says, and each challenge can be met.

use super::blocks::{Block, FileReader, Intent, Loader, scenario_blocks};
use super::challenge::{Attempt, Challenge, replay};
use super::lesson::{Lesson, Part, Shader};
use super::search::{Search, Searcher, error_kinds};
use lanewise_machine::run::Status;
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::{Scenario, Source};

/// Each block is loaded under as many lines as stand above it, so the work grows with the product of the two.
const MOST_BLOCKS: usize = 500;
const MOST_LINES: u32 = 20_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Checked {
    /// How many scenarios were checked.
    pub blocks: usize,
    /// In the lines of the Markdown.
    pub problems: Vec<Diagnostic>,
    /// The first lines of the scenarios whose search or run hit a limit, which may hide an error.
    pub cut: Vec<u32>,
    /// The errors behind some of the problems: those that a block shows without meaning to.
    pub findings: Vec<Finding>,
    /// Whether one of the problems is a block or a fence that cannot be read.
    pub has_bad_input: bool,
}

pub fn check(markdown: &str, searcher: Searcher) -> Checked {
    check_with(
        markdown,
        &|text| Scenario::load(&Source::new(text)),
        searcher,
    )
}

/// As [`check`], for a caller that has more to give a scenario than its text.
pub fn check_with(markdown: &str, loader: Loader, searcher: Searcher) -> Checked {
    let no_files = |name: &str| Err(format!("`{name}` cannot be included here"));
    check_with_files(markdown, loader, &no_files, searcher)
}

/// As [`check_with`], for a caller that can read the files that blocks include.
pub fn check_with_files(
    markdown: &str,
    loader: Loader,
    read: FileReader,
    searcher: Searcher,
) -> Checked {
    let mut checked = Checked::default();
    let blocks = scenario_blocks(markdown);
    if let Some(block) = blocks
        .get(MOST_BLOCKS)
        .or(blocks.iter().find(|block| block.line > MOST_LINES))
    {
        let message = format!(
            "this is past the limit of {MOST_BLOCKS} scenarios in the first {MOST_LINES} lines"
        );
        checked.refuse(vec![
            Diagnostic::new(block.fence(), message).help("split the file"),
        ]);
        return checked;
    }
    for block in &blocks {
        match block.with_includes(read) {
            _ if block.has("ignore") => {}
            Ok(block) => checked.check_block(&block, loader, searcher),
            Err(problem) => checked.refuse(vec![problem]),
        }
    }
    if checked.problems.is_empty() {
        checked.problems = check_challenges(markdown, searcher);
    }
    checked
}

impl Checked {
    fn check_block(&mut self, block: &Block, loader: Loader, searcher: Searcher) {
        let intent = match block.intent() {
            Ok(Intent::Ignore) => return,
            Ok(intent) => intent,
            Err(problem) => return self.refuse(vec![problem]),
        };
        self.blocks += 1;
        match (block.load(loader), intent) {
            (Ok(scenario), Intent::Errors(meant)) => {
                self.check_errors(block, scenario, &meant, searcher)
            }
            (Ok(_), _) => self.problems.push(Diagnostic::new(
                block.fence(),
                "the block is marked `refused`, but loads",
            )),
            (Err(_), Intent::Refused) => {}
            (Err(errors), _) => self.refuse(errors),
        }
    }

    fn refuse(&mut self, errors: Vec<Diagnostic>) {
        self.has_bad_input = true;
        self.problems.extend(errors);
    }

    fn check_errors(
        &mut self,
        block: &Block,
        scenario: Scenario,
        meant: &[Kind],
        searcher: Searcher,
    ) {
        let (findings, complete) = if block.has("run") {
            let schedule = scenario.schedule.clone().unwrap_or_default();
            match replay(scenario, &schedule) {
                Ok(run) => (
                    run.findings().to_vec(),
                    matches!(run.status(), Status::Finished | Status::Hang),
                ),
                Err(why) => return self.refuse(vec![Diagnostic::new(block.fence(), why)]),
            }
        } else {
            let report = searcher(Search::of(&scenario.source));
            (report.findings.clone(), report.complete)
        };
        for error in findings
            .iter()
            .filter(|found| found.is_error() && !meant.contains(&found.kind))
        {
            let line = error.lines.first().copied().unwrap_or_default();
            let problem = Diagnostic::new(Span::new(line, 1, 0), error.message.clone());
            let help = format!(
                "if the block means to show this, list `{}` in its `errors=`",
                error.kind.name()
            );
            self.problems.push(block.place(problem.help(help)));
            self.findings.push(error.clone());
        }
        if !complete {
            return self.cut.push(block.line);
        }
        let shown = error_kinds(&findings);
        for kind in meant.iter().filter(|kind| !shown.contains(kind)) {
            let message = format!(
                "the block lists `{}` in its `errors=`, but does not show it",
                kind.name()
            );
            self.problems.push(Diagnostic::new(block.fence(), message));
        }
    }
}

/// What is wrong with the challenges of a text. One without challenges need not be shaped like a lesson.
pub fn check_challenges(markdown: &str, searcher: Searcher) -> Vec<Diagnostic> {
    if scenario_blocks(markdown)
        .iter()
        .all(|block| Challenge::of(block) == Ok(None))
    {
        return Vec::new();
    }
    let lesson = match Lesson::read(markdown) {
        Ok(lesson) => lesson,
        Err(problem) => return vec![problem],
    };
    let shaders = lesson
        .parts
        .iter()
        .flat_map(|part| part.shaders.iter().map(move |shader| (part, shader)));
    let problems = shaders.filter_map(|(part, shader)| {
        let problem = check_challenge(part, shader, searcher).err()?;
        Some(Diagnostic::new(shader.block.fence(), problem))
    });
    problems.collect()
}

/// A challenge is sound if doing nothing fails and its solution passes.
fn check_challenge(part: &Part, shader: &Shader, searcher: Searcher) -> Result<(), String> {
    let Some(challenge) = &shader.challenge else {
        return Ok(());
    };
    let start = shader.source();
    let (untouched, solution) = match challenge {
        Challenge::Predict { .. } => {
            let stated = shader
                .block
                .value("answer")
                .map(|answer| Attempt::Prediction(answer.to_owned()));
            (
                None,
                Some(stated.map_or_else(|| challenge.solve(&start, searcher), Ok)),
            )
        }
        Challenge::Break => {
            let opening = Scenario::load(&start)
                .ok()
                .and_then(|scenario| scenario.schedule)
                .unwrap_or_default();
            (
                Some(Attempt::Order(opening)),
                Some(challenge.solve(&start, searcher)),
            )
        }
        Challenge::Fix { .. } => {
            let solution = part
                .solution(shader)
                .map(|solution| Ok(Attempt::Shader(solution.source())));
            (Some(Attempt::Shader(start.clone())), solution)
        }
    };
    let solved = solution
        .transpose()?
        .map(|solution| challenge.judge(&start, &solution, searcher));
    let is_free =
        untouched.is_some_and(|attempt| challenge.judge(&start, &attempt, searcher).passed);
    match (solved, challenge) {
        (Some(verdict), _) if !verdict.passed => {
            Err(format!("The solution does not pass. {}", verdict.message))
        }
        (_, Challenge::Break) if is_free => Err(
            "The shader fails in the order that it opens with, so there is nothing to find."
                .to_owned(),
        ),
        _ if is_free => Err("The shader passes as it is, so there is nothing to fix.".to_owned()),
        _ => Ok(()),
    }
}
