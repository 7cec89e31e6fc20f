//! A schedule told as a short list of accesses, and where two schedules part.

mod fold;
mod parting;
mod slice;

use std::fmt;
use std::rc::Rc;

pub use parting::{Parting, parting};
use rustc_hash::FxHashMap;

use crate::session::{Entry, group_size};
use lanewise_machine::machine::Action;
use lanewise_machine::run::{DEFAULT_MAX_STEPS, Run, ScheduleError};
use lanewise_program::finding::{Finding, Kind};
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

/// A story begins at most this many steps before its end.
const MAX_TOLD_STEPS: u64 = 200_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Story {
    pub lead_in: Vec<Passage>,
    /// For a hang: one turn of what repeats for ever.
    pub cycle: Vec<Passage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Passage {
    /// The step at which it is over.
    pub step: u64,
    pub text: String,
}

/// Tells a schedule up to the step that shows the finding, or else to its end.
pub fn tell(
    scenario: Rc<Scenario>,
    schedule: Schedule,
    finding: Option<&Finding>,
) -> Result<Story, ScheduleError> {
    let mut run = Run::new(scenario.clone(), schedule);
    let end = match finding {
        Some(finding) => finding.step,
        None => length(run.clone())?,
    };
    let skipped = end.saturating_sub(MAX_TOLD_STEPS);
    run.advance(skipped)?;
    let mut lead_in = Vec::new();
    if skipped > 0 {
        lead_in.push(Passage {
            step: skipped,
            text: format!("(The first {skipped} steps are left out.)"),
        });
    }
    let cycle_from = finding
        .and_then(|finding| finding.cycle_from)
        .unwrap_or(end);
    let mut told = entries(&mut run, cycle_from)?;
    let mut key_steps = Vec::new();
    if let Some(relevant) = finding.and_then(|finding| slice::relevant(&run, &told, finding)) {
        let left_out = told.len() - relevant.entries.len();
        if left_out > 0 {
            lead_in.push(Passage {
                step: skipped,
                text: format!("(Only what matters to it is told, with {left_out} more left out.)"),
            });
        }
        told = relevant.entries;
        key_steps = relevant.key_steps;
    }
    lead_in.extend(fold::passages(&scenario, &told, finding, key_steps));
    let mut cycle = fold::passages(&scenario, &entries(&mut run, end)?, finding, Vec::new());
    if cycle.is_empty() && finding.is_some_and(|finding| finding.kind == Kind::Hang) {
        cycle.push(Passage {
            step: end,
            text: "No new state is ever reached.".to_owned(),
        });
    }
    Ok(Story { lead_in, cycle })
}

fn length(mut run: Run) -> Result<u64, ScheduleError> {
    run.advance(DEFAULT_MAX_STEPS)?;
    Ok(run.steps())
}

/// What is worth telling of the steps up to `end`. A barrier is told once, when its group passes it.
fn entries(run: &mut Run, end: u64) -> Result<Vec<Entry>, ScheduleError> {
    let (mut entries, mut waiting) = (Vec::new(), FxHashMap::<u32, Vec<usize>>::default());
    while run.steps() < end {
        let Some(event) = run.step()? else { break };
        let group = || event.thread / group_size(run.scenario(), event.pass);
        match event.action {
            Action::Arrive(_) => waiting.entry(group()).or_default().push(entries.len()),
            Action::Release(_) => waiting
                .remove(&group())
                .into_iter()
                .flatten()
                .for_each(|index| entries[index] = None),
            _ => {}
        }
        if Entry::is_notable(&event) {
            entries.push(Some(Entry {
                step: run.steps(),
                event,
            }));
        }
    }
    Ok(entries.into_iter().flatten().collect())
}

impl fmt::Display for Story {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, passage) in self.lead_in.iter().chain(&self.cycle).enumerate() {
            if index == self.lead_in.len() {
                writeln!(
                    out,
                    "{}",
                    if index == 0 {
                        "For ever:"
                    } else {
                        "Then, for ever:"
                    }
                )?;
            }
            writeln!(out, "{:>3}. {}", index + 1, passage.text)?;
        }
        Ok(())
    }
}
