//! Which entries and threads are drawn, and where.

use super::View;
use super::labels::{Wording, heading, label, mark_width, text_width};
use crate::session::{Entry, Session};
use lanewise_machine::launch::Launch;
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;

pub const HEAD_HEIGHT: u32 = 20;
/// With more threads than this, only those that act in the drawn stretch get a row.
const MAX_FIXED_ROWS: u32 = 32;
const LANE_HEIGHTS: [i32; 2] = [18, 32];
/// Room above a row for the lines of a reordering, and below the rows for a caption.
const CROSSING_HEIGHT: i32 = 38;
pub(super) const CAPTION_HEIGHT: i32 = 18;
const GAP: i32 = 6;

pub(super) struct Column {
    pub entry: Entry,
    pub x: i32,
    pub width: i32,
    pub label: String,
    /// `None` where it would repeat the one before.
    pub heading: Option<String>,
}

pub(super) struct Row {
    pub thread: u32,
    pub top: i32,
    pub bottom: i32,
    /// It has room for crossings above its marks.
    pub reordered: bool,
}

pub(super) struct Race<'a> {
    pub finding: &'a Finding,
    pub steps: [u64; 2],
}

pub(super) struct Layout<'a> {
    pub columns: Vec<Column>,
    pub next: Option<u64>,
    pub rows: Vec<Row>,
    pub races: Vec<Race<'a>>,
    pub gutter: i32,
    pub width: i32,
    lane_height: i32,
    caption: i32,
}

impl<'a> Layout<'a> {
    pub fn new(session: &'a Session, view: &View) -> Layout<'a> {
        let threads = thread_count(session.scenario());
        let gutter = gutter(threads);
        let fill = |wording| columns(session, view, gutter, wording);
        let spelled = (view.from == 0)
            .then(|| fill(Wording::Words))
            .filter(|(_, next)| next.is_none());
        let (columns, next) = spelled.unwrap_or_else(|| fill(Wording::Letters));
        let races = races(session, &columns);
        let caption = if view.cycle.is_some() || view.parting.is_some() {
            CAPTION_HEIGHT
        } else {
            0
        };
        let room = view.height as i32 - HEAD_HEIGHT as i32 - caption;
        let (rows, lane_height) = rows(&shown_threads(threads, &columns, &races), &columns, room);
        Layout {
            columns,
            next,
            rows,
            races,
            gutter,
            width: view.width as i32,
            lane_height,
            caption,
        }
    }

    pub fn rows_height(&self) -> i32 {
        self.rows.last().map_or(0, |row| row.bottom)
    }

    pub fn height(&self) -> i32 {
        self.rows_height() + self.caption
    }

    pub fn row(&self, thread: u32) -> Option<&Row> {
        self.rows.iter().find(|row| row.thread == thread)
    }

    /// The height at which a thread's marks are centred.
    pub fn middle(&self, thread: u32) -> i32 {
        self.row(thread)
            .map_or(0, |row| row.bottom - self.lane_height / 2)
    }

    /// Half the height of a mark.
    pub fn half_height(&self) -> i32 {
        (self.lane_height / 2 - 3).clamp(7, 10)
    }

    pub fn column_at(&self, step: u64) -> Option<&Column> {
        self.columns.iter().find(|column| column.entry.step == step)
    }

    /// The edge between the columns up to that step and those after it.
    pub fn edge_after(&self, step: u64) -> i32 {
        self.columns
            .iter()
            .rfind(|column| column.entry.step <= step)
            .map_or(self.gutter, |last| last.x + last.width)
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
    let mut start = step;
    let mut used = gutter(thread_count(scenario));
    let mut earlier = session.entries_before(step).peekable();
    while let Some(entry) = earlier.next() {
        let label = label(scenario, &entry, Wording::Letters);
        let name = heading(scenario, &entry);
        let repeats = earlier
            .peek()
            .is_some_and(|before| heading(scenario, before) == name);
        // Whichever column comes first shows its heading.
        if used + column_width(&label, Some(&name)) > width as i32 && start < step {
            return start;
        }
        used += column_width(&label, (!repeats).then_some(&name));
        start = entry.step;
    }
    0
}

fn thread_count(scenario: &Scenario) -> u32 {
    scenario
        .passes
        .iter()
        .map(|pass| Launch::new(&scenario.setup, pass).threads())
        .max()
        .unwrap_or(0)
}

/// The room that the threads' names take.
fn gutter(threads: u32) -> i32 {
    text_width(&format!("T{}", threads.saturating_sub(1))) + 2 * GAP + 4
}

fn shown_threads(threads: u32, columns: &[Column], races: &[Race]) -> Vec<u32> {
    if threads <= MAX_FIXED_ROWS || columns.is_empty() {
        return (0..threads.min(MAX_FIXED_ROWS)).collect();
    }
    let racers = races
        .iter()
        .flat_map(|race| race.finding.sides.iter().map(|side| side.thread));
    let mut threads: Vec<u32> = columns
        .iter()
        .map(|column| column.entry.event.thread)
        .chain(racers)
        .collect();
    threads.sort();
    threads.dedup();
    threads
}

/// The rows, and the height that each has for its marks.
fn rows(threads: &[u32], columns: &[Column], room: i32) -> (Vec<Row>, i32) {
    let overtakes = |column: &&Column| {
        column
            .entry
            .access()
            .is_some_and(|access| access.overtaken > 0)
    };
    let is_reordered = |thread: &u32| {
        columns
            .iter()
            .filter(overtakes)
            .any(|column| column.entry.event.thread == *thread)
    };
    let reordered: Vec<u32> = threads.iter().copied().filter(is_reordered).collect();
    let each = (room - reordered.len() as i32 * CROSSING_HEIGHT) / threads.len().max(1) as i32;
    let lane_height = each.clamp(LANE_HEIGHTS[0], LANE_HEIGHTS[1]);
    let mut bottom = 0;
    let row = |&thread: &u32| {
        let top = bottom;
        let reordered = reordered.contains(&thread);
        bottom += lane_height + if reordered { CROSSING_HEIGHT } else { 0 };
        Row {
            thread,
            top,
            bottom,
            reordered,
        }
    };
    (threads.iter().map(row).collect(), lane_height)
}

/// As many as fit, and the step of the first that does not.
fn columns(
    session: &Session,
    view: &View,
    mut x: i32,
    wording: Wording,
) -> (Vec<Column>, Option<u64>) {
    let mut columns = Vec::new();
    let mut previous = String::new();
    for entry in session.entries_from(view.from) {
        let label = label(session.scenario(), &entry, wording);
        let name = heading(session.scenario(), &entry);
        let heading = (name != previous).then(|| name.clone());
        let width = column_width(&label, heading.as_ref());
        if x + width > view.width as i32 && !columns.is_empty() {
            return (columns, Some(entry.step));
        }
        columns.push(Column {
            entry,
            x,
            width,
            label,
            heading,
        });
        (x, previous) = (x + width, name);
    }
    (columns, None)
}

/// The races with an access among the columns.
fn races<'a>(session: &'a Session, columns: &[Column]) -> Vec<Race<'a>> {
    let drawn = |step: &u64| columns.iter().any(|column| column.entry.step == *step);
    let on_a_drawn_word = |finding: &&Finding| {
        columns
            .iter()
            .any(|column| column.entry.address() == finding.address)
    };
    let findings = session.findings().iter().filter(on_a_drawn_word);
    let races = findings.filter_map(|finding| {
        Some(Race {
            finding,
            steps: session.race_steps(finding)?,
        })
    });
    races.filter(|race| race.steps.iter().any(drawn)).collect()
}

fn column_width(label: &str, heading: Option<&String>) -> i32 {
    mark_width(label).max(heading.map_or(0, |heading| text_width(heading) + GAP)) + GAP
}
