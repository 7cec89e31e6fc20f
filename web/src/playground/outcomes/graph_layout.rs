//! Places a graph's states in rows by depth, each near the states that lead to it. Sizes are in pixels.

use lanewise::explore::{Graph, Node};

use crate::worker::Drawing;

/// A row is squeezed into this, as far as its states stay large enough to click.
const ROOM: f32 = 1200.0;
const LEAST_PITCH: f32 = 30.0;
const BRIEF_PITCH: f32 = 62.0;
const LINE_HEIGHT: f32 = 16.0;
const CHARACTER_WIDTH: f32 = 7.25;
const ROW_GAP: f32 = 40.0;
/// Beside the rows, for the edges that lead back.
const MARGIN: f32 = 36.0;

#[derive(Clone, Copy, Default)]
pub struct Place {
    /// The middle of its top edge.
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
    pub detail: Detail,
}

/// How much a row has room to say of each state.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Detail {
    Full,
    /// A value, and what each thread does next in that thread's colour.
    Brief,
    #[default]
    Value,
}

pub struct Placement {
    /// By state.
    pub places: Vec<Place>,
    pub width: f32,
    pub height: f32,
}

pub fn place(Drawing { graph, standings }: &Drawing) -> Placement {
    let mut rows = vec![
        Vec::new();
        graph
            .nodes
            .last()
            .map_or(0, |deepest| deepest.depth as usize + 1)
    ];
    for (index, node) in graph.nodes.iter().enumerate() {
        rows[node.depth as usize].push(index);
    }
    let longest = graph
        .nodes
        .iter()
        .flat_map(lines)
        .map(|line| line.chars().count())
        .chain(
            standings
                .iter()
                .flatten()
                .map(|it| it.label().chars().count()),
        )
        .max()
        .unwrap_or(0);
    let full_pitch = longest.clamp(12, 28) as f32 * CHARACTER_WIDTH + 16.0;
    let pitch = |row: &[usize]| (ROOM / row.len() as f32).clamp(LEAST_PITCH, full_pitch);
    let width = rows
        .iter()
        .map(|row| pitch(row) * row.len() as f32)
        .fold(0.0, f32::max)
        + 2.0 * MARGIN;

    let mut places = vec![Place::default(); graph.nodes.len()];
    let mut y = 4.0;
    for mut row in rows {
        // Sorting by the mean place of their parents takes out most crossings.
        row.sort_by_cached_key(|&node| mean_parent(graph, &places, node) as u32);
        let pitch = pitch(&row);
        let are_threads_named = row
            .iter()
            .flat_map(|&node| &standings[node])
            .all(|it| it.threads.len() == 1);
        let (detail, node_width) = if pitch == full_pitch {
            (Detail::Full, pitch - 6.0)
        } else if pitch >= BRIEF_PITCH && are_threads_named {
            (Detail::Brief, (pitch - 4.0).min(80.0))
        } else {
            (Detail::Value, (pitch - 6.0).min(44.0))
        };
        let line_count = |index: usize| {
            let node = &graph.nodes[index];
            match detail {
                Detail::Full => {
                    lines(node).len() + standings[index].len() + usize::from(node.outcome.is_some())
                }
                Detail::Brief => 1 + standings[index].len(),
                Detail::Value => 1,
            }
        };
        let tallest = row.iter().map(|&node| line_count(node)).max().unwrap_or(1);
        let left = (width - pitch * row.len() as f32) / 2.0;
        let height = tallest as f32 * LINE_HEIGHT + 10.0;
        for (index, &node) in row.iter().enumerate() {
            places[node] = Place {
                x: left + (index as f32 + 0.5) * pitch,
                y,
                width: node_width,
                height,
                detail,
            };
        }
        y += height + ROW_GAP;
    }
    Placement {
        places,
        width,
        height: y - ROW_GAP + 8.0,
    }
}

fn mean_parent(graph: &Graph, places: &[Place], node: usize) -> f32 {
    let is_above = |from: usize| graph.nodes[from].depth < graph.nodes[node].depth;
    let parents = graph
        .edges
        .iter()
        .filter(|edge| edge.to == node && is_above(edge.from));
    let (sum, count) = parents.fold((0.0, 0.0), |(sum, count), edge| {
        (sum + places[edge.from].x, count + 1.0)
    });
    sum / f32::max(count, 1.0)
}

/// One line for each word that has changed. A name such as `image[2, 1]` has a comma of its own.
pub fn lines(node: &Node) -> Vec<&str> {
    let mut inside = false;
    let between = |c: char| {
        inside = c == '[' || (inside && c != ']');
        c == ',' && !inside
    };
    if node.label.contains(" = ") {
        node.label.split(between).map(str::trim).collect()
    } else {
        vec!["unchanged"]
    }
}
