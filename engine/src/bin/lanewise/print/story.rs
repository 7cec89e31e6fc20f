//! A witness, as the story of its accesses.

use std::io::{self, Write};
use std::rc::Rc;

use lanewise::finding::Finding;
use lanewise::scenario::Scenario;
use lanewise::story;

use super::{DIM, tame};

/// Tells a schedule up to the finding, or else to its end.
pub fn story(
    out: &mut dyn Write,
    scenario: &Rc<Scenario>,
    schedule: &str,
    finding: Option<&Finding>,
) -> io::Result<()> {
    let told = schedule.parse().and_then(|schedule| {
        story::tell(scenario.clone(), schedule, finding).map_err(|error| error.to_string())
    });
    match told {
        Ok(story) => story
            .to_string()
            .lines()
            .try_for_each(|line| writeln!(out, "    {}", tame(line))),
        Err(why) => writeln!(out, "    {DIM}The story cannot be told: {why}{DIM:#}"),
    }
}
