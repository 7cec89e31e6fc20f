//! A source on its way to being fixed.

use std::rc::Rc;

use super::patch::{Change, Patch, Text};
use lanewise_program::diagnostic::Diagnostic;
use lanewise_scenario::{Scenario, Source};

#[derive(Clone)]
pub struct Draft {
    pub scenario: Rc<Scenario>,
    overrides: Rc<[String]>,
    /// The edits so far, in words, each with the line that it names.
    changes: Vec<(u32, String)>,
    /// For each line, its number in the text that the person wrote.
    first_lines: Rc<[u32]>,
    /// What made it from the draft before.
    pub last_patch: Patch,
}

impl Draft {
    pub fn new(scenario: Rc<Scenario>, overrides: &[String]) -> Draft {
        let lines = Text::new(&scenario.source.text).line_count();
        Draft {
            scenario,
            overrides: overrides.into(),
            changes: Vec::new(),
            first_lines: (1..=lines).collect(),
            last_patch: Patch::default(),
        }
    }

    pub fn text(&self) -> Text<'_> {
        Text::new(&self.scenario.source.text)
    }

    /// The edits so far, in words and in the order of the text.
    pub fn changes(&self) -> Vec<String> {
        let mut changes = self.changes.clone();
        changes.sort_by_key(|&(line, _)| line);
        changes.into_iter().map(|(_, words)| words).collect()
    }

    /// The lines that these came from in the text that the person wrote.
    pub fn first_lines(&self, lines: &[u32]) -> Vec<u32> {
        let first_line = |&line: &u32| {
            self.first_lines
                .get((line as usize).checked_sub(1)?)
                .copied()
        };
        let mut first_lines: Vec<u32> = lines.iter().filter_map(first_line).collect();
        first_lines.dedup();
        first_lines
    }

    /// `None` if the changes overlap, or the front end refuses them.
    pub fn with(&self, changes: &[Change]) -> Option<Draft> {
        let patch = Change::patch(changes)?;
        let scenario = self.load(&patch).ok()?;
        let old = self.text();
        let new = Text::new(&scenario.source.text);
        let first_line = |at: usize| self.first_lines[old.line_of(at) as usize - 1];
        let first_lines = (1..=new.line_count())
            .map(|line| first_line(patch.origin_of(new.line(line).start)))
            .collect();
        let mut described = self.changes.clone();
        for change in changes {
            let line = first_line(change.at);
            described.push((line, change.describe(line)));
        }
        Some(Draft {
            scenario: Rc::new(scenario),
            overrides: self.overrides.clone(),
            changes: described,
            first_lines,
            last_patch: patch,
        })
    }

    pub fn load(&self, patch: &Patch) -> Result<Scenario, Vec<Diagnostic>> {
        let source = Source {
            text: patch.apply(&self.scenario.source.text),
            files: self.scenario.source.files.clone(),
        };
        Scenario::load_with(&source, &self.overrides, &|_| None)
    }

    /// About how many microseconds it takes to load an edited copy.
    pub fn load_cost(&self) -> u64 {
        let passes = &self.scenario.passes;
        let instructions: usize = passes.iter().map(|pass| pass.program.code.len()).sum();
        (500 + self.scenario.source.bytes() / 16 + instructions * 4) as u64
    }
}
