//! What spans several columns: races, reorderings, a hang's cycle, passes, and the present.

use super::View;
use super::labels::text_width;
use super::layout::{CAPTION_HEIGHT, Column, Layout, Race, Row};
use super::svg::{Node, Tone};

/// A line from the earlier access along the edge of its row, then up or down the later one's column, which is empty.
pub(super) fn race(layout: &Layout, race: &Race) -> Node {
    let tone = if race.finding.is_error() {
        Tone::ERROR
    } else {
        Tone::WARNING
    };
    let [from, to] = [0, 1].map(|side| layout.middle(race.finding.sides[side].thread));
    let [earlier, later] = race
        .steps
        .map(|step| layout.column_at(step).map(Column::centre));
    let towards = (to - from).signum();
    let edge = from + towards * (layout.half_height() + 3);
    let dot = |x: i32, y: i32| {
        tone.solid(
            Node::new("circle")
                .with("cx", x)
                .with("cy", y)
                .with("r", 2.5),
        )
    };
    let start = from + towards * (layout.half_height() + 1);
    let end = to - towards * (layout.half_height() + 1);
    let path = earlier.map_or(format!("M{} {edge}", layout.gutter), |x| {
        format!("M{x} {start}V{edge}")
    }) + &later.map_or(format!("H{}", layout.width), |x| format!("H{x}V{end}"));
    let mut parts = vec![
        Node::title(race.finding.message.clone()),
        tone.line(path, 2.0),
    ];
    parts.extend(earlier.map(|x| dot(x, start)));
    parts.extend(later.map(|x| dot(x, end)));
    parts.extend(later.map(|x| {
        tone.text(x, from, "middle", "race")
            .with("font-weight", "bold")
    }));
    tone.group("race", parts)
}

/// Above a thread's accesses, their lines in the program's order, each joined to where it landed.
pub(super) fn crossings(layout: &Layout) -> Vec<Node> {
    let mut nodes = Vec::new();
    for &Row { thread, top, .. } in layout.rows.iter().filter(|row| row.reordered) {
        let own = |column: &&Column| {
            column.entry.event.thread == thread && column.entry.access().is_some()
        };
        let landed: Vec<&Column> = layout.columns.iter().filter(own).collect();
        let places = program_order(
            landed
                .iter()
                .filter_map(|column| Some(column.entry.access()?.overtaken as usize)),
        );
        let bottom = layout.middle(thread) - layout.half_height();
        for (index, (column, place)) in landed.iter().zip(&places).enumerate() {
            let passes = |other: usize| (other < index) != (places[other] < *place);
            if *place == index && !(0..landed.len()).any(passes) {
                continue;
            }
            // What it passed has not landed yet, so its place is beyond the thread's last column.
            let beyond =
                || landed[landed.len() - 1].centre() + 64 * (place + 1 - landed.len()) as i32;
            let from = landed.get(*place).map_or_else(beyond, |slot| slot.centre());
            let to = column.centre();
            let line = Tone::STALE.line(
                format!(
                    "M{from} {}V{}L{to} {}V{bottom}",
                    top + 15,
                    top + 17,
                    bottom - 3
                ),
                1.5,
            );
            let roomy = landed
                .iter()
                .all(|column| column.width >= text_width("line 100"));
            let name = format!(
                "{}{}",
                if roomy { "line " } else { "" },
                column.entry.event.line
            );
            let name = Tone::STALE.text(from, top + 8, "middle", name);
            let title = format!(
                "Line {} lands out of the program's order.",
                column.entry.event.line
            );
            nodes.push(Tone::STALE.group("crossing", vec![Node::title(title), line, name]));
        }
    }
    nodes
}

/// Each access's place in the program's order, from how many earlier ones it overtook.
fn program_order(overtaken: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut places = Vec::new();
    for passed in overtaken {
        let place = (0..).filter(|place| !places.contains(place)).nth(passed);
        places.extend(place);
    }
    places
}

pub(super) fn cycle(layout: &Layout, view: &View) -> Option<Node> {
    let [from, to] = view.cycle?;
    let left = layout.edge_after(from);
    let right = layout.edge_after(to);
    let visible = to >= view.from && layout.next.is_none_or(|next| next > from + 1);
    let caption = if from < to {
        "↻ repeats for ever"
    } else {
        "stuck for ever"
    };
    visible.then(|| {
        band(
            layout,
            Tone::ERROR,
            "cycle",
            [left, right.max(left + 24)],
            caption,
        )
    })
}

pub(super) fn parting(layout: &Layout, view: &View) -> Option<Node> {
    let column = layout.column_at(view.parting?)?;
    Some(band(
        layout,
        Tone::ACCENT,
        "parting",
        [column.x, column.x + column.width],
        "the orders part here",
    ))
}

fn band(layout: &Layout, tone: Tone, role: &str, [left, right]: [i32; 2], caption: &str) -> Node {
    let area = tone
        .shape(Node::rect(left, 1, right - left, layout.rows_height() - 1))
        .with("stroke-dasharray", "4 3");
    let x = left.min(layout.width - text_width(caption)).max(0);
    let caption = tone
        .text(
            x,
            layout.rows_height() + CAPTION_HEIGHT / 2,
            "start",
            caption,
        )
        .with("font-weight", "bold");
    tone.group(role, vec![area, caption])
}

pub(super) fn passes(layout: &Layout) -> Vec<Node> {
    let boundaries = layout
        .columns
        .windows(2)
        .filter(|pair| pair[0].entry.event.pass != pair[1].entry.event.pass);
    let boundary = |pair: &[Column]| {
        let line = Tone::FENCE.line(format!("M{} 0V{}", pair[1].x, layout.rows_height()), 3.0);
        let title = Node::title(format!("Pass {} begins.", pair[1].entry.event.pass + 1));
        Tone::FENCE.group("pass", vec![title, line.with("stroke-dasharray", "6 3")])
    };
    boundaries.map(boundary).collect()
}

pub(super) fn present(layout: &Layout, view: &View) -> Option<Node> {
    let step = view
        .present
        .filter(|&step| step >= view.from && layout.next.is_none_or(|next| step < next))?;
    let x = layout.edge_after(step);
    let pointer = Tone::ACCENT.solid(Node::new("path").with("d", format!("M{} 0h10l-5 6z", x - 5)));
    Some(Tone::ACCENT.group(
        "present",
        vec![
            Tone::ACCENT.line(format!("M{x} 0V{}", layout.rows_height()), 2.0),
            pointer,
        ],
    ))
}

#[cfg(test)]
mod tests {
    use super::program_order;

    #[test]
    fn the_program_order_follows_from_what_each_access_overtook() {
        assert_eq!(program_order([0, 0, 0].into_iter()), [0, 1, 2]);
        assert_eq!(program_order([1, 0, 0].into_iter()), [1, 0, 2]);
        assert_eq!(program_order([2, 1, 0].into_iter()), [2, 1, 0]);
        assert_eq!(program_order([1, 1].into_iter()), [1, 2]);
    }
}
