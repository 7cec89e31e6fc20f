//! What Explore and Find bugs were asked, and what they have told the rest of the page.

use std::rc::Rc;

use lanewise::coverage::Gaps;
use lanewise::explore::Report;
use lanewise::run::Status;
use lanewise::scenario::Source;

use super::State;

#[derive(Clone, Default)]
pub struct Search {
    /// Counts the presses of Explore.
    pub requests: u32,
    /// What the latest search of the loaded scenario has found.
    pub found: Option<Found>,
    /// Counts the presses of Find bugs.
    pub hunt_requests: u32,
    /// It lasts until the person changes the text.
    pub hunt: Option<Hunt>,
}

#[derive(Clone)]
pub struct Found {
    pub report: Rc<Report>,
    /// It is proved that no order has an error.
    pub is_safe: bool,
    /// Empty until the search has its verdict, or has ended.
    pub gaps: Rc<Gaps>,
}

/// One press of Find bugs.
#[derive(Clone)]
pub struct Hunt {
    /// The text without the settings of any bug.
    pub source: Rc<Source>,
    /// The settings of the bug that is open.
    pub opened: Option<Vec<String>>,
    /// The lines of `source` that no trial reached.
    pub untried: Vec<u32>,
}

impl Search {
    /// For another document. The counts go on, so that no panel takes a new request for an old one.
    pub(super) fn cleared(&self) -> Search {
        Search {
            found: None,
            hunt: None,
            ..*self
        }
    }
}

impl State {
    /// The lines with a write, an atomic or a barrier that the result on show does not cover.
    pub fn unreached_lines(&self) -> Vec<u32> {
        let Some(session) = self.session() else {
            return Vec::new();
        };
        let of_run = || session.coverage().unreached_lines(session.scenario());
        let mut lines = match (&self.search.found, &self.search.hunt) {
            (Some(found), _) => found.gaps.unreached.clone(),
            _ if session.run().status() == Status::Finished => return of_run(),
            (_, Some(hunt)) if hunt.opened.is_none() => return hunt.untried.clone(),
            _ => Vec::new(),
        };
        // An order chosen by hand may reach what a search that was cut short did not.
        if !lines.is_empty() {
            let of_run = of_run();
            lines.retain(|line| of_run.contains(line));
        }
        lines
    }

    /// The text need not load, as a file of several kernels does not until one is chosen.
    pub(super) fn find_bugs(&mut self) {
        self.search.hunt_requests += 1;
        self.search.hunt = Some(Hunt {
            source: self.text.source.clone(),
            opened: None,
            untried: Vec::new(),
        });
    }

    /// Changes the text and keeps the hunt, which any other change ends.
    pub(super) fn open_bug(&mut self, text: String, settings: Option<Vec<String>>) {
        if let Some(hunt) = self.search.hunt.take() {
            self.set_text(text);
            self.search.hunt = Some(Hunt {
                opened: settings,
                ..hunt
            });
        }
    }

    pub(super) fn list_bugs(&mut self) {
        if let Some(hunt) = &self.search.hunt {
            self.open_bug(hunt.source.text.clone(), None);
        }
    }
}
