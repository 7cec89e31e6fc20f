//! Checks that a Markdown text is true: each scenario does what its fence says, and each challenge can be met.

use super::blocks::{Block, FileReader, Intent, Loader, scenario_blocks};
use super::challenge::{Attempt, Challenge, replay};
use super::lesson::{Lesson, Part, Shader};
use super::search::{Search, Searcher, error_kinds, has_every_error};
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
            (Ok(scenario), Intent::Errors(intended)) => {
                self.check_errors(block, scenario, &intended, searcher)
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
        intended: &[Kind],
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
            (
                report.findings.clone(),
                has_every_error(&report, || Some(scenario)),
            )
        };
        for error in findings
            .iter()
            .filter(|found| found.is_error() && !intended.contains(&found.kind))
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
        for kind in intended.iter().filter(|kind| !shown.contains(kind)) {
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
    let mut problems = Vec::new();
    for part in &lesson.parts {
        for shader in &part.shaders {
            if let Err(problem) = check_challenge(part, shader, searcher) {
                problems.push(Diagnostic::new(shader.block.fence(), problem));
            }
        }
    }
    problems
}

/// A challenge is sound if its solution passes and doing nothing fails.
fn check_challenge(part: &Part, shader: &Shader, searcher: Searcher) -> Result<(), String> {
    let Some(challenge) = &shader.challenge else {
        return Ok(());
    };
    let start = shader.source();
    if let Some(solution) = solution(part, shader, challenge, searcher)? {
        let verdict = challenge.judge(&start, &solution, searcher);
        if !verdict.passed {
            return Err(format!("The solution does not pass. {}", verdict.message));
        }
    }
    let (doing_nothing, problem) = match challenge {
        Challenge::Predict { .. } => return Ok(()),
        Challenge::Break => {
            let schedule = Scenario::load(&start).ok().and_then(|it| it.schedule);
            (
                Attempt::Order(schedule.unwrap_or_default()),
                "The shader fails in the order that it opens with, so there is nothing to find.",
            )
        }
        Challenge::Fix { .. } => (
            Attempt::Shader(start.clone()),
            "The shader passes as it is, so there is nothing to fix.",
        ),
    };
    if challenge.judge(&start, &doing_nothing, searcher).passed {
        return Err(problem.to_owned());
    }
    Ok(())
}

/// The solution that the lesson gives, or else the one that a search finds. A fix may have neither.
fn solution(
    part: &Part,
    shader: &Shader,
    challenge: &Challenge,
    searcher: Searcher,
) -> Result<Option<Attempt>, String> {
    match (challenge, shader.block.value("answer")) {
        (Challenge::Predict { .. }, Some(answer)) => {
            Ok(Some(Attempt::Prediction(answer.to_owned())))
        }
        (Challenge::Predict { .. } | Challenge::Break, _) => {
            challenge.solve(&shader.source(), searcher).map(Some)
        }
        (Challenge::Fix { .. }, _) => {
            let fixed = part.solution(shader);
            Ok(fixed.map(|fixed| Attempt::Shader(fixed.source())))
        }
    }
}
