//! `lanewise check` of a Markdown file: each `lanewise` block must do what its fence says.

use std::io::{self, Write};
use std::rc::Rc;

use lanewise::course::{self, Checked, Search};
use serde::Serialize;

use crate::input::Input;
use crate::print::{self, BAD, GOOD, UNSURE};
use crate::{Refusal, Verdict, arguments, json, search};

#[derive(Serialize)]
struct Report<'a> {
    complete: bool,
    blocks: usize,
    findings: Vec<json::Found>,
    problems: Vec<Problem<'a>>,
}

#[derive(Serialize)]
struct Problem<'a> {
    /// An included file, where the problem is not in the document itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    line: u32,
    message: &'a str,
}

pub fn check(input: &Input, options: &arguments::Search) -> Result<Verdict, Refusal> {
    let mut searcher = |Search { source, wave }| {
        let Ok(mut scenario) = input.try_load(&source.text) else {
            return Rc::default();
        };
        scenario.setup.wave = wave.unwrap_or(scenario.setup.wave);
        Rc::new(search::explore(&Rc::new(scenario), options.max_states))
    };
    let checked = course::check_with_files(
        input.text(),
        &|text| input.try_load(text),
        &|name| input.read_included(name),
        &mut searcher,
    );
    if checked.has_bad_input {
        return Err(print::errors(input, &checked.problems));
    }
    if options.json {
        json::write(&Report {
            complete: checked.cut.is_empty(),
            blocks: checked.blocks,
            findings: checked
                .findings
                .iter()
                .cloned()
                .map(json::Found::undiagnosed)
                .collect(),
            problems: checked
                .problems
                .iter()
                .map(|it| Problem {
                    file: it.file.as_deref(),
                    line: it.span.line,
                    message: &it.message,
                })
                .collect(),
        })?;
    } else {
        print::styled(&mut |out| describe(out, input, &checked))?;
    }
    Ok(if checked.problems.is_empty() {
        Verdict::of(&[], !checked.cut.is_empty())
    } else {
        Verdict::Error
    })
}

fn describe(out: &mut dyn Write, input: &Input, checked: &Checked) -> io::Result<()> {
    let name = print::tame(&input.name);
    let scenarios = print::count(checked.blocks as u64, "scenario");
    for problem in &checked.problems {
        let (file, text) = input.file(problem.file.as_deref());
        writeln!(out, "{}\n", print::error(&file, &text, problem))?;
    }
    for line in &checked.cut {
        let advice = "Raise --max-states, or add `run` to its fence to try one order.";
        writeln!(
            out,
            "{UNSURE}{name}:{line}: this scenario reached a limit, so its result is unknown.{UNSURE:#} {advice}"
        )?;
    }
    match (
        checked.blocks,
        checked.problems.len() as u64,
        checked.cut.len(),
    ) {
        (0, ..) => writeln!(out, "{name} has no `lanewise` blocks to check."),
        (_, 0, 0) => writeln!(
            out,
            "{GOOD}{name}: {scenarios}, each as its fence says.{GOOD:#}"
        ),
        (_, 0, cut) => writeln!(
            out,
            "{UNSURE}{name}: {scenarios}, {cut} of them not fully checked.{UNSURE:#}"
        ),
        (_, problems, _) => {
            writeln!(
                out,
                "{BAD}{name}: {scenarios}, with {}.{BAD:#}",
                print::count(problems, "problem")
            )
        }
    }
}
