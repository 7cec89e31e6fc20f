//! Where each wire's ends lie, in pixels from the picture's top left corner.

use lanewise::finding::Address;
use web_sys::{DomRect, Element};

use super::wire::{Target, Wire};
use crate::playground::picture::access::space_key;

/// How far below its lanes a wave's values gather, as a share of the picture's height.
const HUB_DEPTH: f64 = 0.15;
const SWING: f64 = 220.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, PartialEq)]
pub struct Route {
    pub wire: Wire,
    pub from: Point,
    pub to: Point,
    /// The cell is scrolled out of view, so the route ends at the edge on its way there.
    pub is_cut_short: bool,
    /// How far it swings to the right, to get round the strips between its lane and memory.
    pub swing: f64,
}

/// A wire with an end that is not drawn at all has no route.
pub fn routes(root: &Element, wires: &[Wire]) -> Vec<Route> {
    if wires.is_empty() {
        return Vec::new();
    }
    let frame = root.get_bounding_client_rect();
    let relative = |point: Point| Point {
        x: (point.x - frame.left() - f64::from(root.client_left())).round(),
        y: (point.y - frame.top() - f64::from(root.client_top())).round(),
    };
    let route = |wire: &Wire| {
        let from = lane(root, wire.thread)?;
        let (to, is_cut_short) = match wire.target {
            Target::Cell(address) => cell(root, address, from)?,
            Target::Lane(thread) => (lane(root, thread)?, false),
            Target::Hub([first, last]) => {
                let first = lane(root, first)?;
                let last = lane(root, last)?;
                let x = first.x.midpoint(last.x);
                let y = first.y.max(last.y) + frame.height() * HUB_DEPTH;
                (Point { x, y }, false)
            }
        };
        Some(Route {
            wire: wire.clone(),
            from: relative(from),
            to: relative(to),
            is_cut_short,
            swing: swing(root, wire.thread, from.x < middle(&frame)),
        })
    };
    wires.iter().filter_map(route).collect()
}

fn swing(root: &Element, thread: u32, has_room_at_right: bool) -> f64 {
    match find(root, &format!(".overview button[data-thread='{thread}']")) {
        Some(_) if has_room_at_right => SWING,
        Some(_) => -SWING,
        None => 0.0,
    }
}

fn find(parent: &Element, selector: &str) -> Option<Element> {
    parent.query_selector(selector).ok()?
}

fn middle(rect: &DomRect) -> f64 {
    rect.left() + rect.width() / 2.0
}

/// Below the lane, and below its wave's mask stack if that is in the way.
fn lane(root: &Element, thread: u32) -> Option<Point> {
    let lane = find(root, &format!("button[data-thread='{thread}']"))?;
    let rect = lane.get_bounding_client_rect();
    let list = lane.closest(".lane-list").ok()??.get_bounding_client_rect();
    let outlet = lane.closest(".outlet").ok()?;
    let stack = outlet
        .as_ref()
        .and_then(|outlet| find(outlet, ".mask-stack"));
    let lowest = stack.or(outlet).unwrap_or(lane);
    let y = lowest.get_bounding_client_rect().bottom();
    let is_in_view = rect.width() > 0.0 && rect.bottom() > list.top() && rect.top() < list.bottom();
    is_in_view.then(|| Point {
        x: middle(&rect),
        y: y + 2.0,
    })
}

/// On the cell's top edge, towards the lane, so that the arrows into one large cell stay apart.
fn cell(root: &Element, address: Address, lane: Point) -> Option<(Point, bool)> {
    let grid = find(
        root,
        &format!("[data-space='{}']", space_key(address.space)),
    )?;
    let list = grid.closest(".resources").ok()??.get_bounding_client_rect();
    let drawn = find(&grid, &format!("[data-word='{}']", address.word));
    let point = match &drawn {
        Some(cell) => {
            let rect = cell.get_bounding_client_rect();
            let spread = (rect.width() / 2.0 - 10.0).max(0.0);
            let x = middle(&rect) + ((lane.x - middle(&rect)) * 0.14).clamp(-spread, spread);
            Point {
                x,
                y: rect.top() - 1.0,
            }
        }
        None => beyond_window(&grid, address.word)?,
    };
    let y = point.y.max(list.top() - 1.0).min(list.bottom());
    Some((Point { y, ..point }, drawn.is_none() || y != point.y))
}

/// Where the word's column leaves the grid's window, at the top or the bottom.
fn beyond_window(grid: &Element, word: u32) -> Option<Point> {
    let number = |element: &Element, name| element.get_attribute(name)?.parse::<u32>().ok();
    let first = find(grid, "[data-word]")?;
    let first_word = number(&first, "data-word")?;
    let columns = number(grid, "data-columns")?;
    let in_column = first_word - first_word % columns + word % columns;
    let column = find(grid, &format!("[data-word='{in_column}']"))?;
    let window = grid.get_bounding_client_rect();
    Some(Point {
        x: middle(&column.get_bounding_client_rect()),
        y: if word < first_word {
            window.top()
        } else {
            window.bottom()
        },
    })
}
