//! The timeline zoomed out: a row for each wave, a mark for each of its instructions, and barriers between phases.

mod stretch;

use lanewise_machine::launch::Launch;
use lanewise_machine::machine::Action;
use lanewise_program::finding::Finding;
use lanewise_scenario::Scenario;
use stretch::{Burst, Column, Direction, Numbering, Stretch};

use super::labels::{Wording, mark_width, verb};
use super::marks::{access_mark, tone};
use super::svg::{Node, Tone};
use super::{Drawing, HEAD_HEIGHT, View};
use crate::session::{Session, describe};

/// Room for "Wave 1234".
const GUTTER: i32 = 80;
const MIN_ROW_HEIGHT: i32 = 15;
const MAX_ROW_HEIGHT: i32 = 30;
/// With no more waves than this, each has a row whether or not it acts.
const MAX_FIXED_ROWS: u32 = 8;

struct Sheet<'a> {
    scenario: &'a Scenario,
    view: &'a View,
    stretch: Stretch,
    /// The wave of each row.
    rows: Vec<u32>,
    row_height: i32,
}

fn stretch(session: &Session, view: &View) -> Stretch {
    let entries = session.entries_from(view.from);
    let span = [GUTTER, view.width as i32];
    Stretch::fill(session.scenario(), entries, Direction::Forward, span)
}

pub(super) fn measure(session: &Session, view: &View) -> (i32, Option<u64>) {
    let stretch = stretch(session, view);
    (stretch.right, stretch.next)
}

pub(super) fn start_to_end_at(session: &Session, step: u64, width: u32) -> u64 {
    let entries = session.entries_before(step);
    let span = [GUTTER, width as i32];
    let stretch = Stretch::fill(session.scenario(), entries, Direction::Backward, span);
    match (stretch.next, stretch.bursts().next_back()) {
        (Some(_), Some((_, earliest))) => earliest.last.step,
        _ => 0,
    }
}

pub(super) fn draw(session: &Session, view: &View) -> Drawing {
    let sheet = Sheet::new(session, view);
    let stretch = &sheet.stretch;
    let mut body: Vec<Node> = (0..)
        .zip(&sheet.rows)
        .map(|(index, &wave)| sheet.row(index, wave))
        .collect();
    body.extend(
        stretch
            .bursts()
            .map(|(column, burst)| sheet.mark(column, burst)),
    );
    body.extend(
        session
            .findings()
            .iter()
            .filter_map(|finding| sheet.race(session, finding)),
    );
    let present = stretch
        .bursts()
        .rfind(|(_, burst)| Some(burst.first.step) <= view.present);
    let present_row = present.map(|(_, burst)| {
        let top = sheet.middle(burst.wave) - sheet.row_height / 2;
        [top as u32, (top + sheet.row_height) as u32]
    });
    Drawing {
        head: stretch.columns.iter().filter_map(heading).collect(),
        body,
        width: view.width,
        body_height: (sheet.rows.len() as i32 * sheet.row_height) as u32,
        steps: stretch
            .columns
            .iter()
            .map(|column| column.bursts[0].first.step)
            .collect(),
        next: stretch.next,
        present_row,
    }
}

fn heading(column: &Column) -> Option<Node> {
    let first = column.bursts[0].first;
    first.access()?;
    let name = format!("line {}", first.event.line);
    let text = Tone::MUTED.text(column.centre(), HEAD_HEIGHT as i32 / 2, "middle", name);
    Some(Tone::MUTED.group("heading", vec![text]))
}

fn wave_count(scenario: &Scenario) -> u32 {
    let of_pass = |(index, pass)| {
        let last_thread = Launch::new(&scenario.setup, pass)
            .threads()
            .checked_sub(1)?;
        Some(Numbering::of(scenario, index).wave(last_thread) + 1)
    };
    let counts = scenario.passes.iter().enumerate().filter_map(of_pass);
    counts.max().unwrap_or(0)
}

impl<'a> Sheet<'a> {
    fn new(session: &'a Session, view: &'a View) -> Sheet<'a> {
        let scenario = session.scenario();
        let stretch = stretch(session, view);
        let waves = wave_count(scenario);
        let rows = if waves <= MAX_FIXED_ROWS || stretch.waves.is_empty() {
            (0..waves.min(MAX_FIXED_ROWS)).collect()
        } else {
            stretch.waves.clone()
        };
        let room = view.height as i32 - HEAD_HEIGHT as i32;
        let row_height = (room / rows.len().max(1) as i32).clamp(MIN_ROW_HEIGHT, MAX_ROW_HEIGHT);
        Sheet {
            scenario,
            view,
            stretch,
            rows,
            row_height,
        }
    }

    fn middle(&self, wave: u32) -> i32 {
        let index = self.rows.partition_point(|&row| row < wave);
        index as i32 * self.row_height + self.row_height / 2
    }

    fn row(&self, index: i32, wave: u32) -> Node {
        let first = self.stretch.bursts().next();
        let pass = first.map_or(0, |(_, burst)| burst.first.event.pass);
        let numbering = Numbering::of(self.scenario, pass);
        let is_marked = self
            .view
            .marked
            .iter()
            .any(|&thread| numbering.wave(thread) == wave);
        let tone = if is_marked { Tone::ACCENT } else { Tone::MUTED };
        let mut parts = Vec::new();
        if is_marked || index % 2 == 0 {
            let top = index * self.row_height;
            parts.push(tone.wash(Node::rect(0, top, self.view.width as i32, self.row_height)));
        }
        let name = if wave < 10_000 {
            format!("Wave {wave}")
        } else {
            format!("W{wave}")
        };
        parts.push(tone.text(GUTTER - 8, self.middle(wave), "end", name));
        tone.group("row", parts)
    }

    fn mark(&self, column: &Column, burst: &Burst) -> Node {
        let event = &burst.first.event;
        let centre = [column.centre(), self.middle(burst.wave)];
        let half_height = (self.row_height / 2 - 1).min(10);
        let (tone, mut parts) = match &event.action {
            Action::Access(access) | Action::Suppressed(access) => {
                let tone = burst.first.access().map_or(Tone::MUTED, tone);
                (
                    tone,
                    access_mark(access.kind, tone, &label(burst), centre, half_height),
                )
            }
            Action::Release(_) => (Tone::FENCE, self.barrier(column, burst)),
            _ => {
                let wall = Node::rect(centre[0] - 2, centre[1] - half_height, 5, 2 * half_height);
                (Tone::FENCE, vec![Tone::FENCE.solid(wall)])
            }
        };
        let sentence = describe(self.scenario, event);
        let title = match burst.count {
            1 => format!("Step {}: {sentence}", burst.first.step),
            count => format!(
                "Steps {} to {}, {count} accesses. The first: {sentence}",
                burst.first.step, burst.last.step
            ),
        };
        parts.insert(0, Node::title(title));
        let role = match self.view.present {
            Some(present) if present < burst.first.step => "mark future",
            Some(present) if burst.holds(present) => "mark current",
            _ => "mark",
        };
        tone.group(role, parts).with("data-step", burst.last.step)
    }

    /// A double wall through the rows of the group.
    fn barrier(&self, column: &Column, burst: &Burst) -> Vec<Node> {
        let numbering = Numbering::of(self.scenario, burst.first.event.pass);
        let group = numbering.group(burst.wave);
        let first = self
            .rows
            .partition_point(|&row| numbering.group(row) < group) as i32;
        let end = self
            .rows
            .partition_point(|&row| numbering.group(row) <= group) as i32;
        let top = first * self.row_height + 1;
        let height = (end - first) * self.row_height - 2;
        let wall = |x| Tone::FENCE.solid(Node::rect(x, top, 3, height));
        vec![wall(column.centre() - 4), wall(column.centre() + 1)]
    }

    /// A curve between the marks that hold a race's two accesses. One that is out of view is at the sheet's edge.
    fn race(&self, session: &Session, finding: &Finding) -> Option<Node> {
        let drawn = self.stretch.columns.first()?.bursts[0].first.step;
        // Finding the steps searches the log, so it is done only for a race that ends in view.
        let ends_in_view =
            finding.step >= drawn && self.stretch.next.is_none_or(|next| finding.step < next);
        let steps = ends_in_view.then(|| session.race_steps(finding))??;
        let [earlier, later] = steps.map(|step| {
            let (column, burst) = self.stretch.bursts().find(|(_, burst)| burst.holds(step))?;
            let half = mark_width(&label(burst)) / 2;
            Some((column.centre(), half, self.middle(burst.wave)))
        });
        let (to_x, to_half, to_y) = later?;
        let (from_x, from_half, from_y) = earlier.unwrap_or((GUTTER, 0, to_y));
        let start = from_x + from_half;
        let path = if from_x == to_x {
            let bulge = start + 22;
            let [top, bottom] = if from_y == to_y {
                [from_y - 5, to_y + 5]
            } else {
                [from_y, to_y]
            };
            format!(
                "M{start} {top}C{bulge} {top} {bulge} {bottom} {} {bottom}",
                to_x + to_half
            )
        } else {
            let end = to_x - to_half;
            let middle = (start + end) / 2;
            format!("M{start} {from_y}C{middle} {from_y} {middle} {to_y} {end} {to_y}")
        };
        let tone = if finding.is_error() {
            Tone::ERROR
        } else {
            Tone::WARNING
        };
        let parts = vec![Node::title(finding.message.clone()), tone.line(path, 2.5)];
        Some(tone.group("race", parts))
    }
}

/// "store ×32".
fn label(burst: &Burst) -> String {
    let name = match &burst.first.event.action {
        Action::Access(access) => verb(access, Wording::Words),
        _ => "not made",
    };
    match burst.count {
        1 => name.to_owned(),
        count => format!("{name} ×{count}"),
    }
}
