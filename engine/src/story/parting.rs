//! The first access at which two schedules differ.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::session::Entry;
use lanewise_machine::machine::Action;
use lanewise_machine::run::Run;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

/// Each schedule is followed for at most this many steps.
const MAX_COMPARED_STEPS: u64 = 200_000;
const SHOWN_BEFORE: usize = 3;
const SHOWN_AFTER: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub struct Parting {
    /// How many accesses the two have in common.
    pub shared: u64,
    /// The last few of those.
    pub before: Vec<Entry>,
    /// The next few accesses of each. The first is where they part.
    pub after: [Vec<Entry>; 2],
}

/// `None` when the two make the same accesses for as long as they are compared.
pub fn parting(scenario: Rc<Scenario>, schedules: [Schedule; 2]) -> Option<Parting> {
    let mut sides = schedules.map(|schedule| accesses(Run::new(scenario.clone(), schedule)));
    let mut shared = 0;
    let mut before = VecDeque::new();
    loop {
        match sides.each_mut().map(Iterator::next) {
            [Some(a), Some(b)] if same(&a, &b) => {
                shared += 1;
                before.push_back(a);
                before.drain(..before.len().saturating_sub(SHOWN_BEFORE));
            }
            [Some(a), Some(b)] => {
                let [left, right] = sides;
                let after = [(a, left), (b, right)]
                    .map(|(at, rest)| [at].into_iter().chain(rest).take(SHOWN_AFTER).collect());
                return Some(Parting {
                    shared,
                    before: before.into(),
                    after,
                });
            }
            _ => return None,
        }
    }
}

fn same(a: &Entry, b: &Entry) -> bool {
    (a.event.thread, a.event.pc, a.event.action) == (b.event.thread, b.event.pc, b.event.action)
}

fn accesses(mut run: Run) -> impl Iterator<Item = Entry> {
    let steps = std::iter::from_fn(move || {
        Some(Entry {
            event: run.step().ok()??,
            step: run.steps(),
        })
    });
    steps
        .take(MAX_COMPARED_STEPS as usize)
        .filter(|entry| matches!(entry.event.action, Action::Access(_)))
}
