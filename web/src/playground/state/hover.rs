//! Pointing at a lane, a cell or a line lights the other two.

use lanewise::finding::Address;
use lanewise::machine::LaneState;
use lanewise::session::Session;

use super::State;
use super::waves::{self, Wave};

/// How many threads around the watched one are asked what they do next.
const NEARBY_THREADS: u32 = 1024;
/// How many of the latest accesses count.
const RECENT_ACCESSES: usize = 1024;

/// What the pointer is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hover {
    Thread(u32),
    Cell(Address),
    Line(u32),
}

/// A thread on a line, with the word that it accesses there.
#[derive(Clone, Copy, PartialEq)]
pub struct Link {
    pub thread: u32,
    pub line: u32,
    pub address: Option<Address>,
}

impl State {
    /// The source lines to light.
    pub fn hovered_lines(&self) -> Vec<u32> {
        let mut lines: Vec<u32> = self.hovered_links().iter().map(|link| link.line).collect();
        lines.sort();
        lines.dedup();
        lines
    }

    /// All that the hovered thing has to do with. For a thread, that is only what it does next, or else did last.
    pub fn hovered_links(&self) -> Vec<Link> {
        let (Some(hover), Some(session)) = (self.selection.hover, self.session()) else {
            return Vec::new();
        };
        let layout = session.run().machine().layout();
        if let Hover::Thread(thread) = hover {
            let upcoming = (thread < layout.threads)
                .then(|| upcoming(&session, Wave::of(layout, thread)))
                .into_iter()
                .flatten();
            let own = upcoming
                .chain(past(&session))
                .find(|link| link.thread == thread);
            return own.into_iter().collect();
        }
        let page_size = (NEARBY_THREADS / layout.wave).max(1);
        let nearby = waves::page(layout, self.watched_thread(), page_size);
        let links = nearby
            .flat_map(|wave| upcoming(&session, wave))
            .chain(past(&session));
        links
            .filter(|link| {
                hover == Hover::Line(link.line) || Some(hover) == link.address.map(Hover::Cell)
            })
            .collect()
    }
}

/// Where each unfinished lane of a wave stands.
fn upcoming(session: &Session, wave: Wave) -> impl Iterator<Item = Link> {
    let machine = session.run().machine();
    let standing = wave.line(machine);
    wave.threads().filter_map(move |thread| {
        let access = machine.alternatives(thread).first().copied();
        let is_here = matches!(
            wave.lane(machine, thread - wave.first_thread),
            LaneState::Active | LaneState::Waiting
        );
        Some(Link {
            thread,
            line: access
                .map(|access| access.line)
                .or(standing.filter(|_| is_here))?,
            address: access.and_then(|access| access.address),
        })
    })
}

/// The latest accesses of this pass, latest first.
fn past(session: &Session) -> impl Iterator<Item = Link> {
    let pass = session.run().machine().pass();
    let recent = session
        .entries_before(session.steps())
        .take(RECENT_ACCESSES);
    recent
        .filter(move |entry| entry.event.pass == pass && entry.access().is_some())
        .map(|entry| Link {
            thread: entry.event.thread,
            line: entry.event.line,
            address: entry.address(),
        })
}
