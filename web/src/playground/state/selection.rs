//! What the person is looking at, which several panels mark.

use lanewise::finding::Address;

use super::{Hover, State};
use crate::ui::reading::Reading;

#[derive(Clone, Default)]
pub struct Selection {
    pub focus: Focus,
    /// The person chose the focus's cell, and not a finding that names it.
    pub has_chosen_cell: bool,
    /// The lane that the person chose to watch; `None` follows the steps.
    pub thread: Option<u32>,
    pub hover: Option<Hover>,
    /// How words are shown; `None` follows their declared types.
    pub reading: Option<Reading>,
}

/// What Source, Lanes and Memory mark: the parts of a finding, or a chosen cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Focus {
    pub lines: Vec<u32>,
    pub threads: Vec<u32>,
    pub address: Option<Address>,
}

impl State {
    /// The thread whose registers are shown: the chosen one, a finding's, or the one that moved last or moves next.
    pub fn watched_thread(&self) -> u32 {
        let Some(session) = self.session() else {
            return 0;
        };
        let run = session.run();
        let pass = session.run().machine().pass();
        let moved = session
            .event()
            .filter(|event| event.pass == pass)
            .map(|event| event.thread);
        let thread = self
            .selection
            .thread
            .or(self.selection.focus.threads.last().copied())
            .or(moved)
            .or(run.next().map(|next| next.thread));
        thread
            .unwrap_or(0)
            .min(run.machine().layout().threads.saturating_sub(1))
    }
}
