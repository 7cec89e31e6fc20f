//! The rows, the headings, and each column's mark. Shape and wording tell the kinds apart, as well as colour.

use super::View;
use super::labels::mark_width;
use super::layout::{Column, HEAD_HEIGHT, Layout, Row};
use super::svg::{Node, Tone};
use crate::session::{describe, group_size};
use lanewise_machine::machine::{Access, AccessKind, Action, Event, lanes_of};
use lanewise_scenario::Scenario;

pub(super) fn rows(layout: &Layout, view: &View) -> Vec<Node> {
    let row = |(
        index,
        &Row {
            thread,
            top,
            bottom,
            ..
        },
    ): (usize, &Row)| {
        let marked = view.marked.contains(&thread);
        let tone = if marked { Tone::ACCENT } else { Tone::MUTED };
        let stripe = Node::rect(0, top, layout.width, bottom - top);
        let name = tone.text(
            layout.gutter - 8,
            layout.middle(thread),
            "end",
            format!("T{thread}"),
        );
        let name = if marked {
            name.with("font-weight", "bold")
                .with("text-decoration", "underline")
        } else {
            name
        };
        tone.group(
            "row",
            (marked || index % 2 == 0)
                .then(|| tone.wash(stripe))
                .into_iter()
                .chain([name])
                .collect(),
        )
    };
    layout.rows.iter().enumerate().map(row).collect()
}

/// Each name once, over a rule that spans its columns.
pub(super) fn headings(layout: &Layout) -> Vec<Node> {
    let heading = |span: &[Column]| {
        let first = &span[0];
        let last = &span[span.len() - 1];
        let bottom = HEAD_HEIGHT as i32 - 2;
        let tone = if first.label.is_empty() {
            Tone::FENCE
        } else {
            Tone::MUTED
        };
        let left = first.x + 3;
        let right = last.x + last.width - 3;
        let rule = tone.line(
            format!("M{left} {}V{bottom}H{right}V{}", bottom + 2, bottom + 2),
            1.0,
        );
        let name = tone.text(
            (left + right) / 2,
            bottom - 9,
            "middle",
            first.heading.clone().unwrap_or_default(),
        );
        tone.group("heading", vec![rule, name])
    };
    layout
        .columns
        .chunk_by(|_, next| next.heading.is_none())
        .map(heading)
        .collect()
}

pub(super) fn column(scenario: &Scenario, layout: &Layout, column: &Column, view: &View) -> Node {
    let step = column.entry.step;
    let event = &column.entry.event;
    let (tone, mut parts) = match &event.action {
        Action::Access(access) | Action::Suppressed(access) => {
            let tone = if let Action::Suppressed(_) = event.action {
                Tone::MUTED
            } else {
                tone(access)
            };
            let centre = [column.centre(), layout.middle(event.thread)];
            (
                tone,
                access_mark(
                    access.kind,
                    tone,
                    &column.label,
                    centre,
                    layout.half_height(),
                ),
            )
        }
        _ => (Tone::FENCE, bars(scenario, layout, column)),
    };
    parts.insert(
        0,
        Node::title(format!("Step {step}: {}", describe(scenario, event))),
    );
    let role = match view.present {
        Some(present) if present < step => "mark future",
        Some(present) if present == step => "mark current",
        _ => "mark",
    };
    tone.group(role, parts).with("data-step", step)
}

pub(super) fn tone(access: &Access) -> Tone {
    match access.kind {
        _ if access.fault.is_some() => Tone::ERROR,
        _ if access.stale => Tone::STALE,
        AccessKind::Load => Tone::LOAD,
        AccessKind::Store => Tone::STORE,
        AccessKind::Atomic(_) => Tone::ATOMIC,
    }
}

/// A load is round, a store square and an atomic pointed.
pub(super) fn access_mark(
    kind: AccessKind,
    tone: Tone,
    label: &str,
    [x, y]: [i32; 2],
    half_height: i32,
) -> Vec<Node> {
    let width = mark_width(label);
    let left = x - width / 2;
    let right = x - width / 2 + width;
    let top = y - half_height;
    let bottom = y + half_height;
    let outline = match kind {
        AccessKind::Load => Node::rect(left, top, width, 2 * half_height).with("rx", half_height),
        AccessKind::Store => Node::rect(left, top, width, 2 * half_height).with("rx", 1),
        AccessKind::Atomic(_) => {
            let start = left + 5;
            let end = right - 5;
            Node::new("path").with(
                "d",
                format!("M{left} {y}L{start} {top}H{end}L{right} {y}L{end} {bottom}H{start}Z"),
            )
        }
    };
    vec![tone.shape(outline), tone.text(x, y, "middle", label)]
}

/// A fence is a wall in each of its threads' rows, as tall as a crossing would be. A barrier is a double wall
/// through the group, and waiting at one a hollow wall.
fn bars(scenario: &Scenario, layout: &Layout, column: &Column) -> Vec<Node> {
    let event = &column.entry.event;
    let x = column.centre();
    let bar = |rows: &[Row]| {
        let top = rows[0].top;
        let height = rows[rows.len() - 1].bottom - rows[0].top;
        match event.action {
            Action::Release(_) => [x - 4, x + 1]
                .map(|x| Tone::FENCE.solid(Node::rect(x, top + 1, 3, height - 2)))
                .into(),
            Action::Arrive(_) => vec![Tone::FENCE.shape(Node::rect(x - 3, top + 2, 6, height - 4))],
            _ => vec![Tone::FENCE.solid(Node::rect(x - 2, top + 2, 5, height - 4).with("rx", 2))],
        }
    };
    let part = |row: &Row| takes_part(scenario, event, row.thread);
    layout
        .rows
        .chunk_by(|a, b| part(a) == part(b))
        .filter(|rows| part(&rows[0]))
        .flat_map(bar)
        .collect()
}

fn takes_part(scenario: &Scenario, event: &Event, thread: u32) -> bool {
    match event.action {
        Action::Release(_) => {
            thread / group_size(scenario, event.pass)
                == event.thread / group_size(scenario, event.pass)
        }
        _ => lanes_of(event.lanes).any(|lane| event.thread + lane == thread),
    }
}
