//! Which entries and threads are drawn, and where.

use super::View;
use crate::finding::Finding;
use crate::machine::{Access, AccessKind, Action};
use crate::scenario::Scenario;
use crate::session::{Entry, Session};
use crate::stage::Launch;
use crate::word::Word;

pub const HEAD_HEIGHT: u32 = 20;
/// With more threads than this, only those that act in the drawn stretch get a row.
const MAX_FIXED_ROWS: u32 = 32;
const MAX_HEADING: usize = 20;
const ROW_HEIGHTS: [i32; 2] = [18, 32];
/// Room above each row for the lines of a reordering, and below the rows for a caption.
pub(super) const CROSSING_HEIGHT: i32 = 28;
pub(super) const CAPTION_HEIGHT: i32 = 18;
const GAP: i32 = 6;
/// The most room that the threads' names take.
const MAX_GUTTER: i32 = 76;

pub(super) struct Column {
    pub entry: Entry,
    pub x: i32,
    pub width: i32,
    pub label: String,
    /// `None` where it would repeat the one before.
    pub heading: Option<String>,
}

pub(super) struct Race<'a> {
    pub finding: &'a Finding,
    pub steps: [u64; 2],
}

pub(super) struct Layout<'a> {
    pub columns: Vec<Column>,
    pub next: Option<u64>,
    /// Threads, ascending.
    pub rows: Vec<u32>,
    pub races: Vec<Race<'a>>,
    pub gutter: i32,
    pub width: i32,
    pub row_height: i32,
    /// The part of `row_height` that is kept for crossings.
    pub crossing: i32,
    caption: i32,
}

impl<'a> Layout<'a> {
    pub fn new(session: &'a Session, view: &View) -> Layout<'a> {
        let scenario = session.scenario();
        let threads =
            scenario.passes.iter().map(|pass| Launch::new(&scenario.setup, pass).threads()).max().unwrap_or(0);
        let gutter = text_width(&format!("T{}", threads.saturating_sub(1))) + 2 * GAP + 4;
        let (columns, next) = columns(scenario, session.entries_from(view.from), gutter, view.width as i32);
        let races = races(session, &columns);
        let mut rows: Vec<u32> = if threads <= MAX_FIXED_ROWS || columns.is_empty() {
            (0..threads.min(MAX_FIXED_ROWS)).collect()
        } else {
            let racers = races.iter().flat_map(|race| race.finding.sides.iter().map(|side| side.thread));
            columns.iter().map(|column| column.entry.event.thread).chain(racers).collect()
        };
        rows.sort_unstable();
        rows.dedup();
        let reordered = columns.iter().any(|column| column.entry.access().is_some_and(|access| access.overtaken > 0));
        let crossing = if reordered { CROSSING_HEIGHT } else { 0 };
        let caption = if view.cycle.is_some() || view.parting.is_some() { CAPTION_HEIGHT } else { 0 };
        let room = (view.height as i32 - HEAD_HEIGHT as i32 - caption) / rows.len().max(1) as i32;
        let row_height = (room - crossing).clamp(ROW_HEIGHTS[0], ROW_HEIGHTS[1]) + crossing;
        Layout { columns, next, rows, races, gutter, width: view.width as i32, row_height, crossing, caption }
    }

    pub fn rows_height(&self) -> i32 {
        self.rows.len() as i32 * self.row_height
    }

    pub fn height(&self) -> i32 {
        self.rows_height() + self.caption
    }

    pub fn row_top(&self, thread: u32) -> Option<i32> {
        Some(self.rows.binary_search(&thread).ok()? as i32 * self.row_height)
    }

    /// The height at which a thread's marks are centred.
    pub fn middle(&self, thread: u32) -> i32 {
        self.row_top(thread).unwrap_or(0) + (self.row_height + self.crossing) / 2
    }

    /// Half the height of a mark.
    pub fn reach(&self) -> i32 {
        ((self.row_height - self.crossing) / 2 - 3).clamp(7, 10)
    }

    pub fn column_at(&self, step: u64) -> Option<&Column> {
        self.columns.iter().find(|column| column.entry.step == step)
    }

    /// The edge between the columns up to that step and those after it.
    pub fn edge_after(&self, step: u64) -> i32 {
        self.columns.iter().rfind(|column| column.entry.step <= step).map_or(self.gutter, |last| last.x + last.width)
    }
}

impl Column {
    pub fn centre(&self) -> i32 {
        self.x + self.width / 2
    }
}

/// The first step of the longest stretch that ends at `step` and fits that width.
pub fn start_to_end_at(session: &Session, step: u64, width: u32) -> u64 {
    let scenario = session.scenario();
    let (mut start, mut used) = (step, MAX_GUTTER);
    let mut earlier = session.entries_before(step).peekable();
    while let Some(entry) = earlier.next() {
        let name = heading(scenario, &entry);
        let repeats = earlier.peek().is_some_and(|before| heading(scenario, before) == name);
        // Whichever column comes first shows its heading.
        if used + column_width(&label(&entry), Some(&name)) > width as i32 && start < step {
            return start;
        }
        used += column_width(&label(&entry), (!repeats).then_some(&name));
        start = entry.step;
    }
    0
}

fn columns(
    scenario: &Scenario,
    entries: impl Iterator<Item = Entry>,
    mut x: i32,
    end: i32,
) -> (Vec<Column>, Option<u64>) {
    let (mut columns, mut previous) = (Vec::new(), String::new());
    for entry in entries {
        let (label, name) = (label(&entry), heading(scenario, &entry));
        let heading = (name != previous).then(|| name.clone());
        let width = column_width(&label, heading.as_ref());
        if x + width > end && !columns.is_empty() {
            return (columns, Some(entry.step));
        }
        columns.push(Column { entry, x, width, label, heading });
        (x, previous) = (x + width, name);
    }
    (columns, None)
}

/// The races with an access among the columns.
fn races<'a>(session: &'a Session, columns: &[Column]) -> Vec<Race<'a>> {
    let drawn = |step: &u64| columns.iter().any(|column| column.entry.step == *step);
    let on_a_drawn_word = |finding: &&Finding| columns.iter().any(|column| column.entry.address() == finding.address);
    let findings = session.findings().iter().filter(on_a_drawn_word);
    let races = findings.filter_map(|finding| Some(Race { finding, steps: session.race_steps(finding)? }));
    races.filter(|race| race.steps.iter().any(drawn)).collect()
}

/// In a 12-pixel monospace font.
pub(super) fn text_width(text: &str) -> i32 {
    (text.chars().count() as i32 * 29 + 3) / 4
}

pub(super) fn mark_width(label: &str) -> i32 {
    text_width(label) + 12
}

fn column_width(label: &str, heading: Option<&String>) -> i32 {
    mark_width(label).max(heading.map_or(0, |heading| text_width(heading) + GAP)) + GAP
}

fn heading(scenario: &Scenario, entry: &Entry) -> String {
    let name = match (entry.event.action, entry.address()) {
        (_, Some(address)) => scenario.name(entry.event.pass, address),
        (Action::Fence(_), _) => "fence".to_owned(),
        (Action::Arrive(_), _) => "wait".to_owned(),
        (Action::Release(_), _) => "barrier".to_owned(),
        _ => "no word".to_owned(),
    };
    // The index at the end says more than the start of a long name.
    match name.chars().count().checked_sub(MAX_HEADING) {
        Some(excess @ 1..) => ['…'].into_iter().chain(name.chars().skip(excess + 1)).collect(),
        _ => name,
    }
}

fn label(entry: &Entry) -> String {
    match &entry.event.action {
        Action::Access(access) if access.address.is_some() => effect(access),
        Action::Access(access) => format!("{} !", letter(access)),
        Action::Suppressed(access) => format!("no {}", letter(access)),
        _ => String::new(),
    }
}

fn effect(access: &Access) -> String {
    let value = |word: Word| word.value().map_or("?".to_owned(), |bits| bits.to_string());
    let values = match access.kind {
        AccessKind::Load if access.stale => format!("{} stale", value(access.old)),
        AccessKind::Load => value(access.old),
        AccessKind::Atomic(_) if access.old != access.new => format!("{}→{}", value(access.old), value(access.new)),
        AccessKind::Store | AccessKind::Atomic(_) => value(access.new),
    };
    format!("{} {values}", letter(access))
}

fn letter(access: &Access) -> char {
    match access.kind {
        AccessKind::Load => 'R',
        AccessKind::Store => 'W',
        AccessKind::Atomic(_) => 'A',
    }
}
